//! Formulas against brute force, and what the search is meant to learn.

use dioph::{Budget, Check, Constraint, Error, Expr, Goal, Int, Optimum, Solver, Var};
use fastrand::Rng;
use proptest::prelude::*;

use crate::support::formulas::{Formula, Kind, wide};
use crate::support::proofs::assert_proved;
use crate::support::{config, point};

/// Small enough for brute force. Some are at the edge of the search's machine words, or far beyond it.
fn kind(rng: &mut Rng, reach: Option<i128>) -> Kind {
    Kind {
        ints: rng.usize(2..=3),
        bools: rng.usize(0..=2),
        size: [0, 1, 1, 3, 7, 1 << 45][rng.usize(..6)],
        centre: [0, 0, 0, 1 << 59, -(1 << 59) + 1, 1 << 70][rng.usize(..6)],
        reach,
        depth: rng.u32(1..=3),
    }
}

fn solutions<'a>(grid: &'a [Vec<i128>], formulas: &'a [Formula]) -> impl Iterator<Item = &'a Vec<i128>> {
    grid.iter().filter(|point| formulas.iter().all(|formula| formula.holds(point)))
}

fn constraints(formulas: &[Formula], vars: &[Var]) -> Vec<Constraint> {
    formulas.iter().map(|formula| formula.constraint(vars)).collect()
}

/// Outside a box, brute force can only show that "no solution" is wrong.
fn assert_right(answer: Check, vars: &[Var], grid: &[Vec<i128>], formulas: &[Formula]) {
    match answer {
        Check::Sat(model) => {
            assert!(formulas.iter().all(|formula| model.satisfies(&formula.constraint(vars)) == Some(true)));
            let point = point(&model, vars);
            if point.iter().all(|x| x.abs() < Int::from(1i128 << 72)) {
                assert!(formulas.iter().all(|formula| formula.holds(&wide(&point))));
            }
        }
        Check::Unsat => assert_eq!(solutions(grid, formulas).next(), None),
        Check::Unknown(reason) => panic!("{reason}"),
    }
}

proptest! {
    #![proptest_config(config(500))]

    #[test]
    fn sessions_agree_with_brute_force(seed: u64, boxed: bool) {
        let rng = &mut Rng::with_seed(seed);
        let kind = kind(rng, boxed.then_some(2));
        let ((mut s, vars), grid, mut open) = (kind.solver(), kind.grid(2), Vec::new());
        for step in kind.session(rng, 10, 3) {
            let Some(batch) = step else {
                s.pop().unwrap();
                open.pop();
                continue;
            };
            s.push();
            s.add_constraints(constraints(&batch, &vars)).unwrap();
            open.push(batch);
            let mut formulas = open.concat();
            match rng.u8(..6) {
                0 => continue,
                1 => s = s.clone(),
                2 => {
                    s.set_budget(Budget::new().steps(rng.u64(..400)));
                    let _ = s.check().unwrap();
                    s.set_budget(Budget::new());
                }
                3 => {
                    let assumed = [kind.formula(rng, 1), kind.formula(rng, 0)];
                    formulas.extend(assumed.clone());
                    assert_right(s.check_assuming(&constraints(&assumed, &vars)).unwrap(), &vars, &grid, &formulas);
                    formulas.truncate(formulas.len() - 2);
                }
                _ => {}
            }
            let answer = s.check().unwrap();
            if answer.is_unsat() {
                assert_proved(&s, &[], None);
            }
            assert_right(answer, &vars, &grid, &formulas);
        }
    }

    #[test]
    fn optima_entailment_and_enumeration_agree_with_brute_force(seed: u64) {
        let rng = &mut Rng::with_seed(seed);
        let kind = kind(rng, Some(2));
        let ((mut s, vars), grid) = (kind.solver(), kind.grid(2));
        let (formulas, goal, claim) = ([(); 2].map(|()| kind.formula(rng, 2)), kind.term(rng, 2), kind.formula(rng, 1));
        s.add_constraints(constraints(&formulas, &vars)).unwrap();
        match (s.minimize(goal.expr(&vars)).unwrap(), solutions(&grid, &formulas).map(|point| goal.value(point)).min()) {
            (Optimum::Finite(value, model), Some(least)) => {
                prop_assert_eq!((value, model.value(&goal.expr(&vars))), (least.into(), Some(least.into())));
                assert_right(Check::Sat(model), &vars, &grid, &formulas);
            }
            (optimum, least) => prop_assert!(matches!(optimum, Optimum::Unsat) && least.is_none()),
        }
        assert_proved(&s, &[], Some(&Goal::minimize(goal.expr(&vars))));
        let entailed = solutions(&grid, &formulas).all(|point| claim.holds(point));
        prop_assert_eq!(s.entails(claim.constraint(&vars)).unwrap(), entailed);
        let mut expected: Vec<&[i128]> = solutions(&grid, &formulas).map(|point| &point[..2]).collect();
        expected.dedup();
        let mut found: Vec<_> = s.enumerate(&vars[..2]).unwrap().map(|tuple| wide(&tuple.unwrap())).collect();
        found.sort();
        prop_assert_eq!(found, expected);
    }

    /// An objective has no bound exactly when some solution is below any that a finite optimum could have.
    #[test]
    fn an_optimum_without_a_box_is_the_least(seed: u64) {
        let rng = &mut Rng::with_seed(seed);
        let kind = Kind { size: rng.i128(0..=2), centre: 0, ..kind(rng, None) };
        let ((mut s, vars), formulas) = (kind.solver(), [(); 3].map(|()| kind.formula(rng, 2)));
        let goal = kind.term(rng, 1).expr(&vars);
        s.add_constraints(constraints(&formulas, &vars)).unwrap();
        let (limit, exists) = match s.minimize(&goal).unwrap() {
            Optimum::Finite(least, _) => (least, false),
            Optimum::Unbounded => (Int::from(-1_000_000_000), true),
            Optimum::Unsat => (Int::from(1_000_000_000), false),
        };
        assert_proved(&s, &[], Some(&Goal::minimize(&goal)));
        prop_assert_eq!(s.check_assuming(&[goal.less_than(limit)]).unwrap().is_sat(), exists);
    }

    #[test]
    fn cores_are_minimal(seed: u64, count in 1..30usize, posted: bool) {
        let rng = &mut Rng::with_seed(seed);
        let kind = kind(rng, Some(2));
        let ((mut s, vars), grid) = (kind.solver(), kind.grid(2));
        let formulas: Vec<Formula> = (0..count).map(|_| kind.formula(rng, 1)).collect();
        let core = if posted {
            s.add_constraints(constraints(&formulas, &vars)).unwrap();
            let core = s.conflict_among(kind.ints..kind.ints + count).unwrap();
            core.map(|core| core.into_iter().map(|position| position - kind.ints).collect())
        } else {
            s.core(&constraints(&formulas, &vars)).unwrap()
        };
        let solvable = |part: &[usize]| {
            solutions(&grid, &part.iter().map(|&i| formulas[i].clone()).collect::<Vec<_>>()).next().is_some()
        };
        match core {
            None => prop_assert!(solutions(&grid, &formulas).next().is_some()),
            Some(core) => {
                prop_assert!(!solvable(&core) && (0..core.len()).all(|i| solvable(&[&core[..i], &core[i + 1..]].concat())));
            }
        }
    }
}

/// Each pigeon is in some hole, and no two share one, unless `excuse` holds.
fn pigeons(s: &mut Solver, holes: usize, excuse: Constraint) {
    let sits: Vec<Vec<Var>> = (0..=holes).map(|_| (0..holes).map(|_| s.bool_var()).collect()).collect();
    for (i, own) in sits.iter().enumerate() {
        s.add_constraints([Constraint::any(own.iter().map(|b| b.holds())).or(excuse.clone())]).unwrap();
        let apart = sits[..i].iter().flat_map(|other| own.iter().zip(other)).map(|(a, b)| a.implies(!b.holds()));
        s.add_constraints(apart).unwrap();
    }
}

fn conflicts_of(s: &mut Solver, call: impl FnOnce(&mut Solver)) -> u64 {
    let before = s.statistics().conflicts;
    call(s);
    s.statistics().conflicts - before
}

#[test]
fn learned_clauses_outlive_a_pop_when_what_they_rest_on_does() {
    let mut s = Solver::new();
    let [x, y] = s.nat_vars();
    pigeons(&mut s, 6, x.at_least(10).or(y.at_least(10)));
    let mut attempt = |most: i64| {
        conflicts_of(&mut s, |s| {
            s.push();
            s.add_constraints([x.at_most(most).and(y.at_most(most)).or((x + y).less_than(0))]).unwrap();
            assert!(s.check_assuming(&[x.at_most(9), y.at_most(9)]).unwrap().is_unsat());
            s.pop().unwrap();
        })
    };
    let (first, second) = (attempt(50), attempt(60));
    assert!(first > 100 && second < 3, "{first} and {second} conflicts");
    assert!(s.check().unwrap().is_sat());
}

#[test]
fn booleans_are_counted_by_the_simplex() {
    let mut s = Solver::new();
    s.set_budget(Budget::new().steps(200_000));
    let xs: Vec<Var> = (0..200).map(|_| s.int_var()).collect();
    let count: Expr = xs.iter().map(|x| x.equals(7).indicator()).sum();
    s.add_constraints([count.clone().at_least(150)]).unwrap();
    assert!(s.check().unwrap().is_sat());
    assert!(s.check_assuming(&[count.at_most(149)]).unwrap().is_unsat());
}

#[test]
fn a_deep_formula_is_built_solved_and_dropped_without_recursion() {
    let mut s = Solver::new();
    let [x, b] = [s.nat_var(), s.bool_var()];
    let deep = (0..20_000)
        .fold(x.equals(1), |inner, i| if i % 2 == 0 { inner.or(b.holds()) } else { inner.and(x.at_most(i)) });
    let counter = (0..20_000).fold(Expr::from(x), |inner, i| Expr::if_then_else(x.at_most(i % 3), inner + 1, 0));
    s.add_constraints([deep.clone(), counter.equals(20_000)]).unwrap();
    let Check::Sat(model) = s.check().unwrap() else { panic!("x = 0 and b = 1 is a solution") };
    assert_eq!((&model[x], &model[b], model.satisfies(&deep)), (&Int::ZERO, &Int::ONE, Some(true)));
}

#[test]
fn a_refused_constraint_leaves_nothing_behind() {
    let mut s = Solver::new();
    let [x, y] = s.nat_vars();
    let shared = x.at_most(1).or(y.abs().at_most(1));
    let refused = s.add_constraints([shared.clone(), !Constraint::circuit([x, Solver::new().nat_var()])]);
    assert!(matches!(refused, Err(Error::StaleVariable)) && s.constraint_count() == 0 && s.solutions().is_ok());
    s.add_constraints([shared, x.at_least(2), y.at_least(2)]).unwrap();
    assert_eq!((s.conflict(), s.solutions().err()), (Ok(Some(vec![0, 1, 2])), Some(Error::Choices)));
}

#[test]
fn remainders_and_boolean_variables_are_linear() {
    let mut s = Solver::new();
    let (x, b) = (s.nat_var(), s.bool_var());
    s.add_constraints([x.mod_floor(5).equals(3 * b), x.at_most(9)]).unwrap();
    let all = s.solutions().unwrap();
    let members = (0..20).flat_map(|x| [[x, 0], [x, 1]]).filter(|pair| all.contains(&pair.map(Int::from)));
    assert_eq!(members.collect::<Vec<_>>(), [[0, 0], [3, 1], [5, 0], [8, 1]]);
    assert_eq!((all.minimal().len(), s.constraint_count()), (4, 2));
}

/// Breadth-first search tells which markings of a random net can be reached in so many steps.
#[test]
fn unrolled_transitions_reach_what_firing_does() {
    for seed in 0..40 {
        let (rng, mut s) = (&mut Rng::with_seed(seed), Solver::new());
        let effects: Vec<[i64; 3]> = (0..rng.usize(2..5)).map(|_| [(); 3].map(|()| rng.i64(-1..=2))).collect();
        let (mut places, mut reached) = (s.nat_vars::<3>(), vec![[1, 1, 0]]);
        s.add_constraints((0..3).map(|i| places[i].equals(reached[0][i]))).unwrap();
        for _ in 0..5 {
            let next = s.nat_vars::<3>();
            let fires = |effect: &[i64; 3]| Constraint::all((0..3).map(|i| next[i].equals(places[i] + effect[i])));
            s.add_constraints([Constraint::any(effects.iter().map(fires))]).unwrap();
            let fired = reached.iter().flat_map(|from| effects.iter().map(|by| [0, 1, 2].map(|i| from[i] + by[i])));
            (places, reached) = (next, fired.filter(|marking| marking.iter().all(|&tokens| tokens >= 0)).collect());
            for target in [(); 6].map(|()| [rng.i64(..).rem_euclid(6), rng.i64(..).rem_euclid(6)]) {
                let answer = s.check_assuming(&[0, 1].map(|i| places[i].equals(target[i]))).unwrap();
                assert_eq!(answer.is_sat(), reached.iter().any(|marking| marking[..2] == target), "{seed}");
            }
        }
    }
}

/// Tasks of length 2 on `machines`, whose times and numbers count from a variable that has no bound.
#[test]
fn differences_from_a_free_origin_are_searched_as_bounds() {
    for (machines, tasks, has_stray_row, is_sat) in [(6, 24, false, true), (6, 24, true, true), (2, 9, false, false)] {
        let mut s = Solver::new();
        let zero = s.int_var();
        let all: Vec<[dioph::Var; 2]> = (0..tasks).map(|_| s.int_vars()).collect();
        for (i, &[machine, start]) in all.iter().enumerate() {
            s.add_constraints([(machine - zero).between(1, machines), (start - zero).between(0, 6)]).unwrap();
            let apart = |&[other, time]: &[dioph::Var; 2]| {
                Constraint::any([machine.differs_from(other), start.at_least(time + 2), time.at_least(start + 2)])
            };
            s.add_constraints(all[..i].iter().map(apart)).unwrap();
        }
        s.add_constraints(has_stray_row.then(|| (all[0][1] + 2 * all[1][1]).at_most(400))).unwrap();
        s.set_budget(dioph::Budget::new().steps(200_000_000));
        let answer = s.check().unwrap();
        assert_eq!((answer.is_sat(), answer.is_unsat()), (is_sat, !is_sat));
        assert_eq!(s.check_assuming(&[zero.equals(99)]).unwrap().is_sat(), is_sat);
    }
}

#[test]
fn a_chain_that_is_checked_as_it_grows_takes_linear_steps() {
    let steps = [300, 3000].map(|length| {
        let mut s = Solver::new();
        let mut last = s.nat_var();
        for _ in 0..length {
            let next = s.nat_var();
            s.add_constraints([next.equals(last + 1).or(next.equals(last + 3))]).unwrap();
            let Check::Sat(model) = s.check().unwrap() else { panic!("each link can be added") };
            assert!([1, 3].iter().any(|&step| model[next] == &model[last] + step));
            last = next;
        }
        s.statistics().steps
    });
    assert!(steps[1] < 12 * steps[0], "{steps:?}");
}
