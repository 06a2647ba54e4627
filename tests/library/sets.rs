//! Projections, counts, pieces and lists against brute force and closed forms, and answers from a held solution set.

use std::collections::BTreeSet;

use dioph::{Budget, Check, Constraint, Count, Expr, Int, Optimum, Projection, Solutions, Solver, Var};
use fastrand::Rng;
use proptest::prelude::*;

use crate::support::config;
use crate::support::formulas::{Formula, Kind, wide};
use crate::support::globals::Maker;

fn finite(count: impl Into<Int>) -> Count {
    Count::Finite(count.into())
}

fn ample() -> Budget {
    Budget::new().steps(200_000_000)
}

fn has(projection: &Projection, vars: &[Var], point: &[i128]) -> bool {
    let holds = |condition: &dioph::Condition| {
        let value = |var: &Var| Int::from(point[vars.iter().position(|other| other == var).unwrap()]);
        let sum = i128::try_from(&condition.terms.iter().map(|(var, a)| a * value(var)).sum::<Int>()).unwrap();
        let [low, high, modulus] = [&condition.low, &condition.high, &condition.modulus]
            .map(|x| x.as_ref().map(|x| i128::try_from(x).unwrap()));
        let sum = modulus.map_or(sum, |modulus| low.unwrap() + (sum - low.unwrap()).rem_euclid(modulus));
        (low.is_none_or(|low| low <= sum) && high.is_none_or(|high| sum <= high)) != condition.is_excluded
    };
    projection.cases().iter().any(|case| case.iter().all(holds))
}

fn store(rng: &mut Rng, reach: Option<i128>) -> (Kind, Solver, Vec<Var>, Vec<Formula>) {
    let kind = Kind {
        ints: rng.usize(2..=3),
        bools: rng.usize(..2),
        size: [0, 2, 3, 7][rng.usize(..4)],
        centre: 0,
        reach,
        depth: rng.u32(..3),
    };
    let ((mut s, vars), formulas) =
        (kind.solver(), (0..rng.usize(1..4)).map(|_| kind.formula(rng, kind.depth)).collect::<Vec<_>>());
    s.add_constraints(formulas.iter().map(|formula| formula.constraint(&vars))).unwrap();
    s.set_budget(ample());
    (kind, s, vars, formulas)
}

/// No condition follows from the others of its case.
fn assert_irredundant(projection: &Projection, vars: &[Var]) {
    for case in projection.cases() {
        for (i, condition) in case.iter().enumerate() {
            let mut free = Solver::new();
            let copies: Vec<Var> = vars.iter().map(|_| free.int_var()).collect();
            let moved = |condition: &dioph::Condition| {
                let mut condition = condition.clone();
                condition
                    .terms
                    .iter_mut()
                    .for_each(|term| term.0 = copies[vars.iter().position(|var| *var == term.0).unwrap()]);
                condition.constraint()
            };
            free.add_constraints(case[..i].iter().chain(&case[i + 1..]).map(moved)).unwrap();
            assert_eq!(free.entails(moved(condition)), Ok(false));
        }
    }
}

/// Whether a point is a minimal solution plus a few of the other vectors, which `contains` does not look at.
fn generates(piece: &Solutions, point: &[i128]) -> bool {
    let mut s = Solver::new();
    let times: Vec<Var> = (0..piece.basis().len() + piece.free().len())
        .map(|i| if i < piece.basis().len() { s.nat_var() } else { s.int_var() })
        .collect();
    let sum = |j: usize| {
        piece.basis().iter().chain(piece.free().iter()).zip(&times).map(|(vector, &k)| k * &vector[j]).sum::<Expr>()
    };
    let from = |start: Vec<Int>| Constraint::all((0..point.len()).map(|j| (sum(j) + &start[j]).equals(point[j])));
    s.check_assuming(&[Constraint::any(piece.minimal().iter().map(from))]).unwrap().is_sat()
}

proptest! {
    #![proptest_config(config(200))]

    #[test]
    fn finite_sets_agree_with_brute_force(seed: u64) {
        let rng = &mut Rng::with_seed(seed);
        let (kind, mut s, vars, formulas) = store(rng, Some(4));
        let (grid, shown) = (kind.grid(4), rng.usize(1..=vars.len()));
        let all: Vec<&Vec<i128>> = grid.iter().filter(|point| formulas.iter().all(|formula| formula.holds(point))).collect();
        let wanted: BTreeSet<&[i128]> = all.iter().map(|point| &point[..shown]).collect();
        prop_assert_eq!(s.count(&vars[..shown]).unwrap(), finite(wanted.len()));
        prop_assert!(s.list(&vars[..shown]).unwrap().map(|values| wide(&values.unwrap())).eq(wanted.iter().map(|point| point.to_vec())));
        let projection = s.project(&vars[..shown]).unwrap();
        for point in kind.grid(6) {
            prop_assert_eq!(has(&projection, &vars, &point), wanted.contains(&point[..shown]));
        }
        assert_irredundant(&projection, &vars);
        let pieces = s.pieces().unwrap();
        prop_assert!(pieces.iter().flat_map(|piece| piece.minimal().iter()).map(|point| wide(&point)).eq(all.iter().map(|&point| point.clone())));
    }

    #[test]
    fn infinite_sets_agree_with_checks(seed: u64) {
        let rng = &mut Rng::with_seed(seed);
        let (kind, mut s, vars, formulas) = store(rng, None);
        let (shown, grid) = (rng.usize(1..kind.ints), kind.grid(9));
        let (projection, pieces) = (s.project(&vars[..shown]).unwrap(), s.pieces().unwrap());
        for point in (0..25).map(|_| &grid[rng.usize(..grid.len())]) {
            let fixed: Vec<Constraint> = (0..shown).map(|i| vars[i].equals(point[i])).collect();
            prop_assert_eq!(has(&projection, &vars, point), s.check_assuming(&fixed).unwrap().is_sat());
            let owners: Vec<&Solutions> = pieces.iter().filter(|piece| piece.contains(&point.iter().map(|&x| x.into()).collect::<Vec<_>>())).collect();
            prop_assert_eq!(owners.len(), usize::from(formulas.iter().all(|formula| formula.holds(point))));
            prop_assert!(owners.iter().all(|piece| piece.minimal().len() > 50 || generates(piece, point)));
        }
        let is_infinite = pieces.iter().any(|piece| !piece.basis().is_empty() || !piece.free().is_empty());
        prop_assert_eq!(s.count(&vars).unwrap() == Count::Infinite, is_infinite);
    }

    /// Too many points for a labeling or a table of sums to come first.
    #[test]
    fn polytopes_agree_with_nested_loops(seed: u64) {
        let (rng, mut s) = (&mut Rng::with_seed(seed), Solver::new());
        let (xs @ [x, y, z], size) = (s.int_vars(), [3i64, 30, 3000][rng.usize(..3)]);
        let rows: Vec<[i64; 4]> = (0..rng.usize(1..5)).map(|_| [rng.i64(-size..=size), rng.i64(-size..=size), rng.i64(-size..=size), rng.i64(..).rem_euclid(40 * size)]).collect();
        let hole = rng.i64(-50..50);
        s.add_constraints([x.between(-60, 60), y.between(-60, 60), z.between(-1_000_000, 1_000_000), (x - z).differs_from(hole)]).unwrap();
        s.add_constraints(rows.iter().map(|[a, b, c, d]| (x * *a + y * *b + z * *c).at_most(*d))).unwrap();
        let column = |x: i64, y: i64| {
            let (low, high) = rows.iter().fold((-1_000_000, 1_000_000), |(low, high), [a, b, c, d]| match (d - a * x - b * y, c.signum()) {
                (room, 1) => (low, room.div_euclid(*c).min(high)),
                (room, -1) => ((-room.div_euclid(-c)).max(low), high),
                (room, _) => if room < 0 { (1_000_001, high) } else { (low, high) },
            });
            (high - low + 1).max(0) - i64::from((low..=high).contains(&(x - hole)))
        };
        prop_assert_eq!(s.count(&xs).unwrap(), finite((-60..=60).flat_map(|x| (-60..=60).map(move |y| column(x, y))).sum::<i64>()));
    }

    #[test]
    fn knapsacks_agree_with_a_table(seed: u64) {
        let (rng, mut s) = (&mut Rng::with_seed(seed), Solver::new());
        let items: Vec<(Var, usize, usize)> = (0..rng.usize(2..7)).map(|_| (s.nat_var(), rng.usize(1..60), [1, 7, 5000][rng.usize(..3)])).collect();
        let (high, vars) = (rng.usize(..3000), items.iter().map(|item| item.0).collect::<Vec<_>>());
        let (low, mut ways) = (if rng.bool() { high } else { rng.usize(..=high) }, [vec![1u64], vec![0; high]].concat());
        s.add_constraints(items.iter().map(|(x, _, most)| x.at_most(*most))).unwrap();
        s.add_constraints([items.iter().map(|(x, size, _)| *x * *size).sum::<Expr>().between(low, high)]).unwrap();
        for &(_, size, most) in &items {
            ways = (0..=high).map(|total| (0..=most.min(total / size)).map(|k| ways[total - k * size]).sum()).collect();
        }
        prop_assert_eq!(s.count(&vars).unwrap(), finite(ways[low..].iter().sum::<u64>()));
        // A second row that says nothing takes it to the general method.
        s.add_constraints([vars.iter().copied().sum::<Expr>().at_most(high)]).unwrap();
        prop_assert_eq!(s.count(&vars).unwrap(), finite(ways[low..].iter().sum::<u64>()));
    }

    /// The bound is too far for listing. Beyond the square of the greatest coin, the multiples of the gcd can be paid.
    #[test]
    fn amounts_agree_with_a_sieve(seed: u64) {
        let (rng, mut s) = (&mut Rng::with_seed(seed), Solver::new());
        let coins: Vec<(Var, usize)> = (0..rng.usize(2..6)).map(|_| (s.nat_var(), rng.usize(20..200))).collect();
        let (amount, scale, far) = (s.nat_var(), [1, 1_000_003][rng.usize(..2)], 10usize.pow(12));
        let (low, mut paid) = (rng.usize(..3000), vec![true]);
        let sum = coins.iter().map(|(x, size)| *x * (size * scale)).sum::<Expr>();
        s.add_constraints([amount.equals(sum), amount.between(low * scale, far * scale)]).unwrap();
        s.set_budget(ample());
        for total in 1..=40_000 {
            paid.push(coins.iter().any(|&(_, size)| size <= total && paid[total - size]));
        }
        let gcd = (1..200).rfind(|d| coins.iter().all(|coin| coin.1 % d == 0)).unwrap();
        let near = paid[low..].iter().filter(|&&is_paid| is_paid).count();
        prop_assert_eq!(s.count(&[amount]).unwrap(), finite(near + far / gcd - 40_000 / gcd));
    }

    #[test]
    fn subset_sums_agree_with_a_sieve(seed: u64) {
        let (rng, mut s) = (&mut Rng::with_seed(seed), Solver::new());
        let items: Vec<(Var, i64)> = (0..rng.usize(10..50)).map(|_| (s.nat_var(), rng.i64(-300..1000))).collect();
        let (total, high, mut sums) = (s.int_var(), rng.i64(..).rem_euclid(9000), BTreeSet::from([0]));
        s.add_constraints(items.iter().map(|(x, _)| x.at_most(1))).unwrap();
        s.add_constraints([total.equals(items.iter().map(|(x, size)| *x * *size).sum::<Expr>()), total.at_most(high)]).unwrap();
        s.set_budget(ample());
        for (_, size) in items {
            sums.extend(sums.clone().into_iter().map(|sum| sum + size));
        }
        prop_assert_eq!(s.count(&[total]).unwrap(), finite(sums.range(..=high).count()));
    }

    #[test]
    fn non_linear_sets_are_projected_on_finite_domains(seed: u64) {
        let (rng, mut s) = (&mut Rng::with_seed(seed), Solver::new());
        let vars: [Var; 3] = s.int_vars();
        let (constraint, test) = Maker { rng, vars: &vars, shift: 0 }.constraint();
        s.add_constraints(vars.map(|x| x.between(-2, 3)).into_iter().chain([constraint])).unwrap();
        let projection = s.project(&vars[..2]).unwrap();
        for [x, y] in (-2..=3).flat_map(|x| (-2..=3).map(move |y| [x, y])) {
            prop_assert_eq!(has(&projection, &vars, &[x, y]), (-2..=3).any(|z| test(&[x, y, z])));
        }
    }

    #[test]
    fn a_held_set_gives_the_answers_of_the_search(seed: u64) {
        let (rng, mut s) = (&mut Rng::with_seed(seed), Solver::new());
        let vars = [s.nat_var(), s.nat_var(), s.nat_var(), if rng.bool() { s.int_var() } else { s.nat_var() }];
        let least = if rng.bool() { 1 } else { -9 };
        let mut sum = |least: i64| vars.iter().map(|&x| x * rng.i64(least..=9)).sum::<Expr>();
        s.add_constraints([sum(least).equals(40)]).unwrap();
        let mut plain = s.clone();
        s.solutions().unwrap();
        for round in 0..3 {
            let (objective, question, new) = (sum(-9), sum(-9).at_most(60), sum(-9).at_least(10 * round));
            let value = |optimum: Optimum| if let Optimum::Finite(value, _) = optimum { Ok(value) } else { Err(matches!(optimum, Optimum::Unsat)) };
            prop_assert_eq!(value(s.minimize(&objective).unwrap()), value(plain.minimize(&objective).unwrap()));
            prop_assert_eq!(s.entails(question.clone()), plain.entails(question));
            [&mut s, &mut plain].into_iter().for_each(|s| s.add_constraints([new.clone()]).unwrap());
            match s.check().unwrap() {
                Check::Sat(model) => prop_assert_eq!(model.satisfies(&new), Some(true)),
                _ => prop_assert!(plain.check().unwrap().is_unsat()),
            }
        }
    }
}

#[test]
fn the_statistics_say_when_the_held_set_has_answered() {
    let mut s = Solver::new();
    let [x, y, z] = s.nat_vars();
    s.add_constraints([(1013 * x + 733 * y + 389 * z).equals(100_003)]).unwrap();
    let least = s.solutions().unwrap().minimal().iter().map(|point| &point[0] * 3 - &point[1] + &point[2]).min();
    assert!(matches!(s.minimize(3 * x - y + z).unwrap(), Optimum::Finite(value, _) if Some(value.clone()) == least));
    assert_eq!(s.statistics().from_solutions, 1);
}

#[test]
fn counting_takes_few_steps_on_long_numbers() {
    let (mut s, n) = (Solver::new(), Int::from(10u128.pow(38)));
    let cells: [Var; 9] = s.nat_vars();
    let line = |start: usize, step: usize| (cells[start] + cells[start + step] + cells[start + 2 * step]).equals(&n);
    s.add_constraints((0..3).flat_map(|i| [line(3 * i, 1), line(i, 3)])).unwrap();
    s.set_budget(Budget::new().steps(200_000));
    // MacMahon's formula for semi-magic squares of side 3.
    let Ok(Count::Finite(count)) = s.count(&cells) else { panic!() };
    assert_eq!(count * 8, (&n + 1) * (&n + 2) * (&n * &n + &n * 3 + 4));
}

/// The amounts up to `high` that some coins pay, with `most` of each at most, within so many steps.
fn amounts(coins: &[Int], most: Option<&Int>, high: &Int, steps: u64) -> Int {
    let mut s = Solver::new();
    let (amount, xs): (Var, Vec<Var>) = (s.nat_var(), coins.iter().map(|_| s.nat_var()).collect());
    let sum = xs.iter().zip(coins).map(|(&x, size)| x * size).sum::<Expr>();
    s.add_constraints([amount.equals(sum), amount.at_most(high)]).unwrap();
    s.add_constraints(xs.iter().filter_map(|x| Some(x.at_most(most?)))).unwrap();
    s.set_budget(Budget::new().steps(steps));
    let Count::Finite(count) = s.count(&[amount]).unwrap() else { panic!("the amounts are bounded") };
    count
}

#[test]
fn counting_a_projection_takes_few_steps_on_long_numbers() {
    for digits in [6, 12, 24, 36] {
        let (n, far) = (Int::from(10u128.pow(digits)), Int::from(10u128.pow(38)) * Int::from(10u128.pow(38)));
        // Sylvester's formula: coprime coins leave (a - 1) (b - 1) / 2 gaps.
        let (a, b) = (&n * 3 + 1, &n * 5 + 2);
        assert_eq!((&far + 1 - amounts(&[a.clone(), b.clone()], None, &far, 100_000)) * 2, (a - 1) * (b - 1));
        // With k coins of n, n + 1 and n + 2, the amounts are kn to kn + 2k.
        let row = [n.clone(), &n + 1, &n + 2];
        assert_eq!((&far + 1 - amounts(&row, None, &far, 200_000)) * 4, &n * &n);
        // Digits in base n: no two sums are equal.
        let (side, spread) = (&n - 1, [Int::ONE, n.clone(), &n * &n].map(|size| size * 7));
        assert_eq!(amounts(&spread, Some(&side), &(&far * &far), 200_000), &n * &n * &n);
    }
}

#[test]
fn coins_whose_splinters_splinter_again_are_projected() {
    // The first coins leave few runs of gaps, and the last ones many.
    let coins: [(i128, &[usize], usize); 3] =
        [(1, &[37, 41, 53, 97, 101, 250], 1), (-1, &[74, 82, 106, 194, 202, 500], 1), (-1, &[97, 101, 103, 107], 97)];
    for (sign, sizes, cases) in coins {
        let (mut s, mut paid) = (Solver::new(), vec![true]);
        let amount = s.int_var();
        let sum: Expr = sizes.iter().map(|&size| s.nat_var() * size).sum();
        s.add_constraints([(amount * sign).equals(sum + 5), amount.differs_from(sign * 203)]).unwrap();
        s.set_budget(ample());
        let projection = s.project(&[amount]).unwrap();
        assert!(projection.cases().len() <= cases, "{sizes:?}");
        for total in 1..3000 {
            paid.push(sizes.iter().any(|&size| size <= total && paid[total - size]));
        }
        for value in -50..3000 {
            let wanted = value >= 5 && value != 203 && paid[value as usize - 5];
            assert_eq!(has(&projection, &[amount], &[sign * value]), wanted, "{value}");
        }
    }
}

#[test]
fn a_projection_with_choices_is_counted() {
    let (mut s, mut paid) = (Solver::new(), vec![false; 1_000_001]);
    let [amount, a, b, c] = s.nat_vars();
    s.add_constraints([amount.equals(1009 * a + 1013 * b + 2003 * c), Constraint::all_different([a, b, c])]).unwrap();
    assert_eq!(s.count(&[amount]), Ok(Count::Infinite));
    s.add_constraints([amount.at_most(10u64.pow(15))]).unwrap();
    for (a, b) in (0..1000).flat_map(|a| (0..200).map(move |b| (a, b))).filter(|(a, b)| a != b) {
        for c in (0..500).filter(|&c| c != a && c != b).take_while(|c| 1009 * a + 1013 * b + 2003 * c <= 1_000_000) {
            paid[1009 * a + 1013 * b + 2003 * c] = true;
        }
    }
    // The gaps have long ended.
    assert!(paid[200_000..].iter().all(|&is_paid| is_paid));
    assert_eq!(s.count(&[amount]), Ok(finite(10usize.pow(15) + 1 - paid.iter().filter(|&&is_paid| !is_paid).count())));
}

#[test]
fn wide_variables_that_differ_are_counted() {
    let (mut s, n) = (Solver::new(), 1_000_000i128);
    let xs: [Var; 5] = s.nat_vars();
    s.add_constraints(xs.map(|x| x.less_than(n)).into_iter().chain([Constraint::all_different(xs)])).unwrap();
    assert_eq!(s.count(&xs), Ok(finite((0..5).map(|i| n - i).product::<i128>())));
}

#[test]
fn a_union_that_is_convex_needs_no_disjunction() {
    let mut s = Solver::new();
    let [x, y] = s.nat_vars();
    let corner = |a: i64, b: i64| x.at_most(a).and(y.at_most(b));
    s.add_constraints([Constraint::any([corner(6, 0), corner(4, 1), corner(2, 2), corner(0, 3)])]).unwrap();
    let projection = s.project(&[x, y]).unwrap();
    assert_eq!(projection.cases().iter().map(Vec::len).collect::<Vec<_>>(), [1]);
    assert_eq!(
        (&projection.cases()[0][0].terms, &projection.cases()[0][0].high),
        (&vec![(x, 1.into()), (y, 2.into())], &Some(6.into()))
    );
}

#[test]
fn a_union_of_residues_needs_no_disjunction() {
    for (modulus, residues) in
        [(6i64, &[1i64, 2, 4, 5][..]), (6, &[0, 1, 2, 3, 4]), (10, &[0, 1, 5, 6]), (12, &[0, 1, 4, 7, 9])]
    {
        let mut s = Solver::new();
        let x = s.int_var();
        s.add_constraints([Constraint::any(residues.iter().map(|&residue| x.congruent(residue, modulus)))]).unwrap();
        let projection = s.project(&[x]).unwrap();
        assert_eq!(projection.cases().len(), 1, "{residues:?}");
        for value in -modulus..modulus {
            let holds = s.check_assuming(&[x.equals(value)]).unwrap().is_sat();
            let is_described =
                Solver::new().entails(projection.constraint().substitute(|_| Some(value.into()))).unwrap();
            assert_eq!([holds, is_described], [residues.contains(&value.rem_euclid(modulus)); 2]);
        }
    }
}

#[test]
fn an_infinite_list_starts_small() {
    let mut s = dioph::Solver::new();
    let ([x, y], z) = (s.nat_vars(), s.int_var());
    s.add_constraints([(7 * x).equals(11 * y + 5), z.outside(-1, 4)]).unwrap();
    assert_eq!(s.list(&[x, y]).unwrap().take(3).collect::<Result<Vec<_>, _>>().unwrap(), [[7, 4], [18, 11], [29, 18]]);
    assert_eq!(s.list(&[z]).unwrap().next().unwrap().unwrap(), [-2]);
}
