//! The best solution so far, guides, and the strategies of labeling.

use std::ops::ControlFlow::{self, Continue};
use std::sync::{Arc, Mutex};

use dioph::{
    Branching, Budget, Constraint, Error, Expr, Goal, Int, Labeling, Optimum, Outcome, Reason, Selection, Solver, Var,
};
use fastrand::Rng;
use proptest::prelude::*;

use crate::support::config;
use crate::support::formulas::wide;
use crate::support::globals::{Maker, Test};
use crate::support::proofs::assert_proved;

const SELECTIONS: [Selection; 10] = {
    use Selection::*;
    [Leftmost, FirstFail, MostConstrained, Min, Max, LastFail, MostShared, MaxRegret, Weighted, Random]
};
const BRANCHINGS: [Branching; 7] = {
    use Branching::*;
    [Step, Enumerate, Bisect, Postpone, Median, Middle, Random]
};

/// With its solutions, in lexicographic order.
fn problem(rng: &mut Rng) -> (Solver, [Var; 3], Vec<Vec<i128>>) {
    let mut s = Solver::new();
    let vars = s.int_vars();
    s.add_constraints(vars.map(|x| x.between(-2, 3))).unwrap();
    let (constraints, tests): (Vec<Constraint>, Vec<Test>) =
        (0..rng.usize(..3)).map(|_| Maker { rng, vars: &vars, shift: 0 }.constraint()).unzip();
    s.add_constraints(constraints).unwrap();
    let grid = (0..216).map(|i| vec![i / 36 - 2, i / 6 % 6 - 2, i % 6 - 2]);
    (s, vars, grid.filter(|point| tests.iter().all(|test| test(point))).collect())
}

fn strategy(vars: &[Var], rng: &mut Rng) -> Labeling {
    let cut = rng.usize(..=vars.len());
    let mut stage = |vars: &[Var]| {
        let labeling =
            Labeling::new(vars.to_vec()).selection(SELECTIONS[rng.usize(..10)]).branching(BRANCHINGS[rng.usize(..7)]);
        if rng.bool() { labeling.descending() } else { labeling }
    };
    stage(&vars[..cut]).then(stage(&vars[cut..]))
}

fn all(s: &mut Solver, mut labeling: Labeling) -> Vec<Vec<i128>> {
    std::iter::from_fn(|| s.label(&mut labeling).unwrap().map(wide)).collect()
}

/// Takes the branches as a host does.
fn by_steps(s: &mut Solver, vars: &[Var], labeling: &Labeling, found: &mut Vec<Vec<i128>>) {
    if !s.propagate().unwrap() {
        return;
    }
    let Some((var, values)) = s.choice(labeling).unwrap() else {
        let point: Vec<Int> = vars.iter().map(|&var| s.domain(var).unwrap().low.unwrap()).collect();
        return found.extend(s.check().unwrap().is_sat().then(|| wide(&point)));
    };
    let first = var.between(values.start(), values.end());
    for branch in [first.clone(), !first] {
        s.push();
        s.add_constraints([branch]).unwrap();
        by_steps(s, vars, labeling, found);
        s.pop().unwrap();
    }
}

proptest! {
    #![proptest_config(config(300))]

    #[test]
    fn each_strategy_gives_each_solution_once(seed: u64) {
        let rng = &mut Rng::with_seed(seed);
        let (mut s, vars, solutions) = problem(rng);
        let (labeling, mut stepped) = (strategy(&vars, rng), Vec::new());
        by_steps(&mut s, &vars, &labeling, &mut stepped);
        for mut found in [all(&mut s, labeling), stepped] {
            found.sort();
            prop_assert_eq!(&found, &solutions);
        }
    }

    #[test]
    fn the_optimum_lies_between_the_bound_and_the_best_so_far(seed: u64) {
        let rng = &mut Rng::with_seed(seed);
        let (mut s, vars @ [x, y, z], solutions) = problem(rng);
        let [a, b, sign] = [rng.i128(-9..9), rng.i128(-2..3), 1 - 2 * rng.i128(0..2)];
        let objective = x * a + y.times(z) * b + 7;
        let least = solutions.iter().map(|p| sign * (p[0] * a + p[1] * p[2] * b + 7)).min();
        let goal = if sign > 0 { Goal::minimize(&objective) } else { Goal::maximize(&objective) };
        let goal = [goal.clone(), goal.clone().guide(strategy(&vars, rng)), goal.guide(strategy(&vars, rng)).strictly()];
        assert_proved(&s, &[], Some(&goal[0]));
        for steps in [rng.u64(..1500), 10_000_000] {
            let mut seen = Vec::new();
            s.set_budget(Budget::new().steps(steps).seed(seed));
            let outcome = s.optimize(&goal[rng.usize(..3)], |value, model| {
                assert_eq!(model.value(&objective).as_ref(), Some(value));
                assert!(solutions.contains(&wide(&vars.map(|var| model[var].clone()))));
                seen.push(value * sign as i64);
                Continue(())
            });
            prop_assert!(seen.is_sorted_by(|a, b| a > b));
            match outcome.unwrap() {
                Outcome::Done(Optimum::Finite(value, _)) => prop_assert!(seen.last() == Some(&(value * sign as i64)) && seen.pop() == least.map(Int::from)),
                Outcome::Done(other) => prop_assert!(matches!(other, Optimum::Unsat) && least.is_none()),
                Outcome::Stopped(reason, standing) => {
                    prop_assert!(reason == Reason::Steps && steps < 1500);
                    prop_assert_eq!(standing.best.map(|best| best.0 * sign as i64), seen.pop());
                    prop_assert!(standing.bound.zip(least).is_none_or(|(bound, least)| bound * (sign as i64) <= Int::from(least)));
                }
            }
        }
    }

    #[test]
    fn a_strict_guide_finds_the_first_solution_of_its_order(seed: u64) {
        let (mut s, vars, solutions) = problem(&mut Rng::with_seed(seed));
        let goal = Goal::minimize(0).guide(Labeling::new(vars).descending()).strictly();
        let Outcome::Done(optimum) = s.optimize(&goal, |_, _| Continue(())).unwrap() else { panic!() };
        let found = if let Optimum::Finite(_, model) = optimum { Some(wide(&vars.map(|var| model[var].clone()))) } else { None };
        prop_assert_eq!(found.as_ref(), solutions.last());
    }
}

fn knapsack() -> (Solver, Vec<Var>, Expr) {
    let (mut s, rng) = (Solver::new(), &mut Rng::with_seed(1));
    let items = s.bool_vars::<120>();
    let mut weighed = || items.iter().map(|&item| item * rng.i64(1..999)).sum::<Expr>();
    s.add_constraints((0..20).map(|_| weighed().at_most(30_000))).unwrap();
    (s, items.into(), weighed())
}

#[test]
fn progress_has_the_best_value_and_the_bound() {
    let ((mut s, _, gain), shown) = (knapsack(), Arc::new(Mutex::new(None)));
    let copy = shown.clone();
    s.set_budget(Budget::new().on_progress(move |progress| {
        let mut shown = copy.lock().unwrap();
        *shown = progress.objective.clone().zip(progress.bound.clone());
        if shown.is_some() { ControlFlow::Break(()) } else { Continue(()) }
    }));
    let Ok(Outcome::Stopped(Reason::Cancelled, standing)) = s.optimize(&Goal::maximize(gain), |_, _| Continue(()))
    else {
        panic!()
    };
    assert_eq!(*shown.lock().unwrap(), standing.best.map(|best| best.0).zip(standing.bound));
}

#[test]
fn a_stopped_labeling_has_its_best_solution() {
    let (mut s, items, gain) = knapsack();
    let total = s.int_var();
    s.add_constraints([total.equals(gain)]).unwrap();
    s.set_budget(Budget::new().steps(500_000));
    let mut labeling = Labeling::new(items.clone()).maximizing(total);
    assert_eq!(s.label(&mut labeling), Err(Error::Exhausted(Reason::Steps)));
    s.add_constraints(items.iter().zip(labeling.best().unwrap()).map(|(item, value)| item.equals(value))).unwrap();
    assert!(s.check_assuming(&[total.at_least(20_000)]).unwrap().is_sat());
}

/// Each nurse has two nights, and each night needs three. Plain backtracking tries the nurses in every order.
#[test]
fn labeling_refutes_a_short_rota() {
    let mut s = Solver::new();
    let rota: Vec<[Var; 7]> = (0..10).map(|_| s.bool_vars()).collect();
    s.add_constraints(rota.iter().map(|&nights| nights.into_iter().sum::<Expr>().equals(2))).unwrap();
    s.add_constraints((0..7).map(|night| rota.iter().map(|nurse| nurse[night]).sum::<Expr>().at_least(3))).unwrap();
    s.set_budget(Budget::new().steps(1_000_000));
    assert_eq!(s.label(&mut Labeling::new(rota.concat())), Ok(None));
}

#[test]
fn one_machine_is_proved_by_overload() {
    let mut s = Solver::new();
    let (end, starts) = (s.nat_var(), s.nat_vars::<30>());
    let tasks = || (0..).zip(starts).map(|(i, start)| (start, 3 + i % 7));
    s.add_constraints(tasks().map(|(start, length)| (start + length).at_most(end))).unwrap();
    s.add_constraints([Constraint::disjunctive(tasks())]).unwrap();
    s.set_budget(Budget::new().steps(5_000_000));
    assert!(matches!(s.minimize(end), Ok(Optimum::Finite(least, _)) if least == 175));
}

/// A hidden triangle in each group of three costs one wish, which only counting them up by cores shows quickly.
#[test]
fn the_least_penalty_is_the_number_of_disjoint_conflicts() {
    let mut s = Solver::new();
    let groups: Vec<[Var; 3]> = (0..40).map(|_| s.int_vars()).collect();
    let wishes =
        |(i, &[a, b, c]): (usize, &[Var; 3])| [(a.less_than(b), 1 + i % 3), (b.less_than(c), 4), (c.less_than(a), 5)];
    s.add_constraints(groups.iter().flatten().map(|x| x.between(0, 1000))).unwrap();
    s.set_budget(Budget::new().steps(30_000_000));
    let least = s.minimize(Expr::penalty(groups.iter().enumerate().flat_map(wishes))).unwrap();
    assert!(matches!(least, Optimum::Finite(least, _) if least == (0..40).map(|i| 1 + i % 3).sum::<i64>()));
}

#[test]
fn creeping_bounds_end_in_a_proof() {
    let mut s = Solver::new();
    let [x, y, z] = s.nat_vars();
    s.add_constraints([x, y].map(|var| var.between(1, 1_000_000_000))).unwrap();
    s.set_budget(Budget::new().steps(2_000_000));
    let tied = Constraint::cumulative([(x + 0, 2, 1), (x + 1, 2, 1)], 1);
    for hopeless in [x.times(y).less_than(x), x.times(y).greater_than(z).and(y.times(x).less_than(z)), tied] {
        assert!(s.check_assuming(&[hopeless]).unwrap().is_unsat());
    }
}

#[test]
fn a_function_of_a_long_value_is_not_searched_by_its_result() {
    let (mut s, far) = (Solver::new(), 10i128.pow(30) - 1);
    let x = s.int_var();
    let ones = (x * -2).abs().count_ones();
    s.add_constraints([x.between(-2, 2).or(x.equals(far)), !ones.equals(x.div_floor(x))]).unwrap();
    s.set_budget(Budget::new().steps(2_000_000));
    assert_eq!(all(&mut s, Labeling::new([x])), [[0], [far]]);
}
