//! Non-linear and global constraints, and labeling, against brute force.

use dioph::{
    Branching, Budget, Check, Constraint, Error, Expr, Goal, Int, Labeling, Optimum, Reason, Selection, Solver, Var,
};
use fastrand::Rng;
use proptest::prelude::*;

use crate::support::formulas::wide;
use crate::support::globals::{Maker, Test};
use crate::support::proofs::{assert_proved, certify};
use crate::support::{config, point};

const VALUES: std::ops::RangeInclusive<i128> = -2..=3;

fn ample() -> Budget {
    Budget::new().steps(2_000_000)
}

struct Problem {
    solver: Solver,
    vars: Vec<Var>,
    shift: i128,
    /// One for each open checkpoint.
    tests: Vec<Test>,
}

impl Problem {
    fn new(rng: &mut Rng, is_boxed: bool) -> Problem {
        let (mut solver, shift) = (Solver::new(), [0, 0, 0, 1, (1 << 59) - 1, 1 << 70][rng.usize(..6)]);
        let vars: Vec<Var> = (0..rng.usize(2..=4)).map(|_| solver.int_var()).collect();
        let ranges = vars.iter().filter(|_| is_boxed).map(|x| x.between(VALUES.start() + shift, VALUES.end() + shift));
        solver.add_constraints(ranges).unwrap();
        solver.set_budget(ample());
        Problem { solver, vars, shift, tests: Vec::new() }
    }

    fn step(&mut self, rng: &mut Rng) {
        while rng.usize(..4) < self.tests.len() {
            self.solver.pop().unwrap();
            self.tests.pop();
        }
        let (constraint, test) = Maker { rng, vars: &self.vars, shift: self.shift }.constraint();
        self.solver.push();
        self.solver.add_constraints([constraint]).unwrap();
        self.tests.push(test);
    }

    /// In lexicographic order.
    fn solutions(&self) -> Vec<Vec<i128>> {
        let longer =
            |points: Vec<Vec<i128>>, _| points.iter().flat_map(|p| VALUES.map(|x| [&p[..], &[x]].concat())).collect();
        let grid = self.vars.iter().fold(vec![Vec::new()], longer);
        grid.into_iter().filter(|point| self.tests.iter().all(|test| test(point))).collect()
    }

    fn unshifted(&self, values: &[Int]) -> Vec<i128> {
        wide(values).into_iter().map(|x| x - self.shift).collect()
    }

    /// With other uses of the solver, and interruptions, in between.
    fn label(&mut self, mut labeling: Labeling, rng: &mut Rng) -> Vec<Vec<i128>> {
        let mut found = Vec::new();
        loop {
            let was_exhausted = labeling.is_exhausted();
            let is_short = rng.u8(..8) == 0;
            self.solver.set_budget(if is_short { Budget::new().steps(rng.u64(..60)) } else { ample() });
            let answer = self.solver.label(&mut labeling);
            self.solver.set_budget(ample());
            match answer {
                Ok(Some(values)) if !was_exhausted => found.push(self.unshifted(values)),
                Ok(None) => return found,
                other => assert!(is_short && other == Err(Error::Exhausted(Reason::Steps)), "{other:?}"),
            }
            if rng.u8(..20) == 0 {
                self.solver.push();
                self.solver.add_constraints([self.vars[0].at_least(self.vars[1])]).unwrap();
                self.solver.settle().unwrap();
                self.solver.pop().unwrap();
            }
        }
    }
}

proptest! {
    #![proptest_config(config(400))]

    #[test]
    fn finite_domains_are_decided(seed: u64) {
        let rng = &mut Rng::with_seed(seed);
        let mut problem = Problem::new(rng, true);
        for _ in 0..6 {
            problem.step(rng);
            let solutions = problem.solutions();
            if rng.bool() {
                prop_assert!(problem.solver.settle().unwrap() || solutions.is_empty());
                for (i, &var) in problem.vars.iter().enumerate() {
                    let domain = problem.solver.domain(var).unwrap();
                    for x in solutions.iter().map(|point| Int::from(point[i] + problem.shift)) {
                        prop_assert!(domain.low <= Some(x.clone()) && domain.high >= Some(x.clone()));
                        prop_assert!(domain.holes.iter().all(|hole| x < hole.0 || x > hole.1));
                    }
                }
            }
            assert_proved(&problem.solver, &[], Some(&Goal::minimize(problem.vars[0])));
            match problem.solver.minimize(problem.vars[0]).unwrap() {
                Optimum::Finite(least, model) => {
                    prop_assert!(solutions.contains(&problem.unshifted(&point(&model, &problem.vars))));
                    prop_assert_eq!(least, Int::from(solutions[0][0] + problem.shift));
                }
                other => prop_assert!(matches!(other, Optimum::Unsat) && solutions.is_empty()),
            }
        }
    }

    #[test]
    fn propagation_evaluates_what_is_fixed(seed: u64) {
        let rng = &mut Rng::with_seed(seed);
        let is_boxed = rng.bool();
        let mut problem = Problem::new(rng, is_boxed);
        problem.step(rng);
        for _ in 0..20 {
            let point: Vec<i128> = problem.vars.iter().map(|_| rng.i128(VALUES)).collect();
            let (s, mut is_alive) = (&mut problem.solver, true);
            s.push();
            for (var, x) in problem.vars.iter().zip(&point) {
                s.add_constraints([var.equals(x + problem.shift)]).unwrap();
                is_alive = s.propagate().unwrap();
            }
            prop_assert_eq!(is_alive, problem.tests[0](&point));
            s.pop().unwrap();
        }
    }

    #[test]
    fn infinite_domains_get_no_guess(seed: u64) {
        let rng = &mut Rng::with_seed(seed);
        let mut problem = Problem::new(rng, false);
        problem.solver.set_budget(Budget::new().steps(100_000));
        for _ in 0..3 {
            problem.step(rng);
            match problem.solver.check().unwrap() {
                Check::Sat(model) => {
                    let point: Vec<Int> = point(&model, &problem.vars);
                    if point.iter().all(|x| (x - Int::from(problem.shift)).abs() < 7) {
                        prop_assert!(problem.tests.iter().all(|test| test(&problem.unshifted(&point))));
                    }
                }
                Check::Unsat => {
                    certify(&problem.solver, &[], None, 100_000);
                    prop_assert!(problem.solutions().is_empty());
                }
                Check::Unknown(_) => {}
            }
        }
    }

    #[test]
    fn labeling_gives_each_solution_once_and_in_order(seed: u64) {
        let rng = &mut Rng::with_seed(seed);
        let mut problem = Problem::new(rng, true);
        for _ in 0..3 {
            problem.step(rng);
            let count = rng.usize(1..=problem.vars.len());
            let mut wanted: Vec<Vec<i128>> = problem.solutions().iter().map(|point| point[..count].to_vec()).collect();
            wanted.dedup();
            let branching = [Branching::Step, Branching::Enumerate, Branching::Bisect][rng.usize(..3)];
            let labeling = Labeling::new(problem.vars[..count].iter().copied()).branching(branching);
            match rng.u8(..4) {
                0 => prop_assert_eq!(problem.label(labeling, rng), wanted),
                1 => prop_assert!(problem.label(labeling.descending(), rng).iter().eq(wanted.iter().rev())),
                2 => {
                    let [a, b] = [count - 1, rng.usize(..count)];
                    wanted.sort_by_key(|point| (-point[a], point[b]));
                    prop_assert_eq!(problem.label(labeling.maximizing(problem.vars[a]).minimizing(problem.vars[b]), rng), wanted);
                }
                _ => {
                    let selection = [Selection::FirstFail, Selection::MostConstrained, Selection::Min, Selection::Max][rng.usize(..4)];
                    let mut found = problem.label(labeling.selection(selection), rng);
                    found.sort();
                    prop_assert_eq!(found, wanted);
                }
            }
        }
    }

    /// Dense equations make propagation fail for long, so the complete search cuts branches off.
    #[test]
    fn cutting_branches_off_loses_no_solution(seed: u64) {
        let (rng, mut s) = (&mut Rng::with_seed(seed), Solver::new());
        let (xs @ [x, y, z], [a, b]) = (s.nat_vars(), [rng.i128(3000..9000), rng.i128(3000..9000)]);
        let (total, gap) = (rng.i128(0..19_000), rng.i128(0..300));
        s.add_constraints([x.at_most(20_000), (x + y + z).equals(total + 5), (x + y - z).congruent(gap, a), (x - y).congruent(0, b)]).unwrap();
        let points = (-(total + 5) / a - 1..=total / a + 1).flat_map(|i| (-7..=7).map(move |j| (gap + i * a, j * b)));
        let quadrupled = points.map(|(u, v)| [total + 5 + u + 2 * v, total + 5 + u - 2 * v, 2 * (total + 5 - u)]);
        let mut wanted: Vec<Vec<i128>> = quadrupled.filter(|p| p.iter().all(|&x| x >= 0 && x % 4 == 0)).map(|p| p.map(|x| x / 4).into()).collect();
        wanted.sort();
        let mut labeling = Labeling::new(xs);
        if rng.bool() {
            wanted.sort_by_key(|point| -point[1]);
            labeling = labeling.maximizing(y);
        }
        prop_assert_eq!(Problem { solver: s, vars: xs.into(), shift: 0, tests: Vec::new() }.label(labeling, rng), wanted);
    }
}

#[test]
fn failures_call_in_the_exact_tiers_whatever_the_size() {
    for size in [300, 3_000_000_000i64] {
        let mut s = Solver::new();
        let xs: [_; 6] = s.nat_vars();
        let rest: Expr = xs[1..].iter().copied().sum();
        s.add_constraints(xs.map(|x| x.at_most(size))).unwrap();
        s.add_constraints([(rest.clone() + xs[0]).equals(3 * size), (rest - xs[0]).at_most(3 * size / 2)]).unwrap();
        s.set_budget(Budget::new().steps(1_000_000));
        assert_eq!(s.label(&mut Labeling::new(xs)).unwrap().unwrap()[0], 3 * size / 4);
    }
}

#[test]
fn a_product_reaches_the_linear_tiers() {
    let mut s = Solver::new();
    let [x, y, z, w] = s.int_vars();
    s.add_constraints([x.times(y).equals(z), z.equals(2 * w + 1)]).unwrap();
    for case in [x.equals(2), x.at_least(1).and(y.at_least(1)).and(z.less_than(x))] {
        s.push();
        s.add_constraints([case]).unwrap();
        assert_eq!(s.settle(), Ok(false));
        s.pop().unwrap();
    }
    s.add_constraints([x.between(2, 8), x.congruent(0, 2)]).unwrap();
    assert!(s.check().unwrap().is_unsat());
}

#[test]
fn what_is_not_decided_is_unknown() {
    let mut s = Solver::new();
    let [x, y] = s.nat_vars();
    s.add_constraints([x.times(x).equals(2 * y.times(y)), y.at_least(1)]).unwrap();
    assert!(matches!(s.check(), Ok(Check::Unknown(Reason::Incomplete))));
}

#[test]
fn an_infinite_domain_is_not_labeled() {
    let mut s = Solver::new();
    let [x, y] = s.nat_vars();
    s.add_constraints([Constraint::all_different([x, y])]).unwrap();
    assert!(matches!(s.label(&mut Labeling::new([x])), Err(Error::InvalidArgument(_))));
}

#[test]
fn the_roots_of_a_polynomial_need_no_bounds() {
    for seed in 0..200 {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let (exponent, slope, constant) = (rng.u32(2..=5), rng.i64(-30..=30), rng.i64(-40..=40));
        let mut s = Solver::new();
        let x = s.int_var();
        let raised = if exponent == 2 && rng.bool() { x.times(x) } else { x.pow(exponent) };
        s.add_constraints([raised.equals(slope * x + constant)]).unwrap();
        s.set_budget(dioph::Budget::new().steps(5_000_000));
        for root in (-80..=80i64).filter(|x| x.pow(exponent) == slope * x + constant) {
            assert!(
                s.check().unwrap().is_sat() && s.check_assuming(&[x.equals(root)]).unwrap().is_sat(),
                "seed {seed}"
            );
            s.add_constraints([x.differs_from(root)]).unwrap();
        }
        assert!(s.check().unwrap().is_unsat(), "seed {seed}");
        if exponent == 2 {
            assert_proved(&s, &[], None);
        }
    }
}

#[test]
fn a_conflict_keeps_the_bounds_that_decide_a_product() {
    let mut s = Solver::new();
    let [x, y] = s.nat_vars();
    s.add_constraints([x.at_most(9), x.times(x).equals(2 * y.times(y) + 3)]).unwrap();
    assert_eq!(s.conflict().unwrap(), Some(vec![0, 1]));
}

#[test]
fn labeling_by_an_objective_beyond_the_words() {
    let mut s = Solver::new();
    let ([x, half], low) = (s.int_vars(), -(1i64 << 61));
    s.add_constraints([Constraint::any([low, 0, 2].map(|value| x.equals(value))), half.equals(x.div_trunc(2))])
        .unwrap();
    let mut labeling = Labeling::new([x]).partial().minimizing(half);
    let values: Vec<_> = std::iter::from_fn(|| s.label(&mut labeling).unwrap().map(<[_]>::to_vec)).take(5).collect();
    assert_eq!(values, [[low], [0], [2]]);
}

#[test]
fn a_power_that_is_too_long_is_an_error_and_no_solution() {
    let mut s = Solver::new();
    let [x, y, z] = s.nat_vars();
    s.add_constraints([z.equals(x.pow(y).mod_floor(10)), x.between(8, 9), y.equals(6_000_000)]).unwrap();
    let too_long = Err(dioph::Error::Exhausted(dioph::Reason::Memory));
    assert_eq!(s.label(&mut Labeling::new([x, z]).partial()).map(|found| found.is_some()), too_long);
    s.add_constraints([x.equals(9)]).unwrap();
    assert_eq!(s.settle(), too_long);
}

#[test]
fn one_bounded_factor_or_divisor_leaves_the_rest_linear() {
    let mut s = Solver::new();
    let [x, y, z, rest] = s.int_vars();
    s.add_constraints([x.between(2, 3), z.equals(x.times(y)), rest.equals(y.rem_trunc(x))]).unwrap();
    assert_eq!((s.count(&[z]), s.count(&[rest])), (Ok(dioph::Count::Infinite), Ok(dioph::Count::Finite(5.into()))));
    let multiples = s.project(&[z]).unwrap().constraint();
    let mut has = |value: i64| s.check_assuming(&[z.equals(value), multiples.clone()]).unwrap().is_sat();
    assert!((-7..8).all(|value| has(value) == (value % 2 == 0 || value % 3 == 0)));
}

#[test]
fn bits_propagate_on_long_numbers() {
    let mut s = Solver::new();
    let xs @ [x, y] = s.nat_vars();
    s.set_budget(Budget::new().steps(200_000));
    s.add_constraints(xs.map(|x| x.at_most(u64::MAX))).unwrap();
    s.add_constraints([
        x.bit_xor(0xdead_beef_0000_0001u64).equals(5),
        y.bit_and(x).equals(1u64 << 63),
        y.count_ones().equals(2),
    ])
    .unwrap();
    assert_eq!(
        s.label(&mut Labeling::new(xs)).unwrap().unwrap(),
        [0xdead_beef_0000_0004u64, (1 << 63) + 1].map(dioph::Int::from)
    );
}

#[test]
fn a_table_that_has_a_variable_twice_is_decided() {
    // Each column leaves the other fewer values, until there is only one.
    let stairs = [[0, 1, 5], [1, 2, 6], [2, 3, 5], [3, 4, 6]];
    for (last, is_sat) in [([9, 8, 7], false), ([2, 2, 7], true)] {
        let mut s = Solver::new();
        let [x, y] = s.int_vars();
        s.add_constraints([Constraint::table([x, x, y], stairs.into_iter().chain([last]))]).unwrap();
        assert_eq!(s.check().unwrap().is_unsat(), !is_sat);
        assert_eq!(s.count(&[x, y]), Ok(dioph::Count::Finite(i64::from(is_sat).into())));
    }
}
