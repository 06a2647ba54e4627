//! A call that is stopped anywhere loses nothing.

use std::collections::HashMap;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use dioph::{Algorithm, Budget, Cancel, Check, Constraint, Error, Expr, Matrix, Optimum, Reason, Solver};
use proptest::prelude::*;

use crate::algorithms::lists;
use crate::support::calls::calls;
use crate::support::families::Sparse;
use crate::support::planted::Planted;
use crate::support::sessions::{Session, Shape};
use crate::support::{LINEAR, System, config, families, point, system};

/// A store whose solution set is far out of reach.
fn endless() -> Solver {
    System::homogeneous(&families::dense(&mut fastrand::Rng::with_seed(1), 4, 16, 60)).solver().0
}

proptest! {
    #![proptest_config(config(200))]

    #[test]
    fn any_algorithm_can_be_stopped_anywhere(system in system(4, 2, 4, LINEAR, true), stops in prop::collection::vec(0..3000u64, 3)) {
        let expected = lists(&system.solver().0.solutions().unwrap());
        for &algorithm in Algorithm::ALL {
            let mut solver = Solver::new();
            let vars = system.declare(&mut solver);
            solver.set_algorithm(algorithm);
            for (row, &steps) in system.rows.iter().zip(&stops) {
                solver.add_constraints([row.constraint(&vars)]).unwrap();
                solver.set_budget(Budget::new().steps(steps));
                let result = solver.solutions();
                prop_assert!(matches!(result, Ok(_) | Err(Error::Exhausted(Reason::Steps) | Error::Unsuitable { .. })), "{:?}", result);
            }
            solver.set_budget(Budget::new());
            solver.set_algorithm(Algorithm::Auto);
            prop_assert_eq!(&lists(&solver.solutions().unwrap()), &expected);
        }
    }
}

#[test]
fn any_query_can_be_stopped_anywhere() {
    let mut stopped = 0;
    for seed in 0..400 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let session = Session::random(seed, Shape { vars: 5, digits: 1 + seed as usize % 2, reach: None, checks: 12 });
        session.play(
            |solver| solver.set_budget(Budget::new().steps(0)),
            |store, _, solver| {
                let (x, (mut fresh, vars)) = (solver.variables().next().unwrap(), store.solver());
                for _ in 0..4 {
                    let most = 1 << rng.u32(1..12);
                    solver.set_budget(Budget::new().steps(rng.u64(0..most)));
                    solver.set_stack_only(rng.u8(0..4) == 0);
                    stopped += usize::from(match rng.u8(0..6) {
                        0 => solver.settle().is_err(),
                        1 => solver.minimize(x).is_err(),
                        2 => solver.entails(x.congruent(0, 2)).is_err(),
                        3 => solver.conflict().is_err(),
                        _ => matches!(solver.check().unwrap(), Check::Unknown(_)),
                    });
                }
                solver.set_stack_only(false);
                solver.set_budget(Budget::new());
                assert_eq!(solver.constraint_count(), store.rows.len());
                let least = |optimum| if let Ok(Optimum::Finite(value, _)) = optimum { Some(value) } else { None };
                assert_eq!(solver.check().unwrap().is_sat(), fresh.check().unwrap().is_sat(), "seed {seed}");
                assert_eq!(least(solver.minimize(x)), least(fresh.minimize(vars[0])), "seed {seed}");
                solver.set_budget(Budget::new().steps(rng.u64(0..50)));
            },
        );
    }
    assert!(stopped > 2000);
}

/// Here one pivot or elimination takes far more steps than a call may overrun.
#[test]
fn long_pivots_are_stopped_halfway() {
    let store = Planted::new(1, 40, 1000).equations(32, 40, i64::MAX);
    for settle in [false, true] {
        let (mut solver, vars) = store.solver();
        for steps in [1, 2, 3, 5, 8].map(|k| k * if settle { 40_000 } else { 3_000_000 }) {
            let before = solver.statistics().steps;
            solver.set_budget(Budget::new().steps(steps));
            solver.push();
            solver.add_constraints([vars[0].at_most(vars[1] + 2000)]).unwrap();
            assert!(if settle { solver.settle() != Ok(false) } else { !solver.check().unwrap().is_unsat() });
            let spent = solver.statistics().steps - before;
            assert!(spent < steps + if settle { 5_000 } else { 150_000 }, "{spent} steps for {steps}");
            solver.pop().unwrap();
        }
        solver.set_budget(Budget::new());
        assert!(solver.settle().unwrap());
        assert!(matches!(solver.check().unwrap(), Check::Sat(model) if store.holds(&point(&model, &vars))));
    }
}

/// A few bytes describe a matrix whose unit vectors alone take gigabytes. No algorithm may make them uncounted.
#[test]
fn a_wide_matrix_is_stopped_before_its_quadratic_tables() {
    const WIDTH: usize = 50_000;
    let budget = Budget::new().steps(200_000);
    let alternating: Vec<i64> = (0..WIDTH as i64).map(|j| (j % 397 + 1) * (1 - j % 2 * 2)).collect();
    for rows in [Vec::new(), vec![alternating]] {
        let matrix = Matrix::new(WIDTH, rows).unwrap();
        for &algorithm in Algorithm::ALL {
            for result in [matrix.hilbert_basis(algorithm, &budget), matrix.graver_basis(algorithm, &budget)] {
                let error = result.map(|basis| basis.len()).unwrap_err();
                assert!(
                    matches!(error, Error::Exhausted(Reason::Steps | Reason::Memory) | Error::Unsuitable { .. }),
                    "{algorithm}: {error}"
                );
            }
        }
    }
}

/// The same for other calls, and for the slack variables of many rows.
#[test]
fn calls_with_a_quadratic_answer_are_stopped() {
    let mut rng = fastrand::Rng::with_seed(1);
    let calls: HashMap<_, _> = calls().into_iter().collect();
    let wide = [
        "hilbert_basis, auto",
        "graver_basis, auto",
        "solutions of equations, auto",
        "solutions of update, auto",
        "minimal_between",
    ];
    let tall = ["solutions of inequalities, auto", "solutions of inequalities, stack", "integer_points"];
    for (system, quadratic) in
        [(Sparse::random(&mut rng, 2, 20_000, 500, 2), &wide[..]), (Sparse::random(&mut rng, 10_000, 2, 2, 4), &tall)]
    {
        for &name in quadratic {
            assert!(calls[name](&system)(&Budget::new().steps(100_000)).is_none(), "{name}");
        }
    }
}

/// Only the root's last child is a solution, so no stop among the others may lose it.
#[test]
fn the_saved_stack_is_stopped_between_two_children() {
    let mut stopped = 0;
    for steps in (0..1000).step_by(7) {
        let mut s = Solver::new();
        let even: Expr = (0..70).map(|_| 2 * s.nat_var()).sum();
        let y = s.nat_var();
        s.add_constraints([(even + 3 * y).equals(3)]).unwrap();
        s.set_stack_only(true);
        s.set_budget(Budget::new().steps(steps));
        stopped += usize::from(matches!(s.check().unwrap(), Check::Unknown(_)));
        s.set_budget(Budget::new());
        assert!(matches!(s.check().unwrap(), Check::Sat(model) if model[y] == 1), "{steps} steps");
    }
    assert!(stopped > 80);
}

#[test]
fn each_limit_gives_its_own_reason() {
    let cancelled = Cancel::new();
    cancelled.cancel();
    let limits = [
        (Budget::new().steps(100_000), Reason::Steps),
        (Budget::new().time(Duration::from_millis(20)), Reason::Time),
        (Budget::new().memory(200_000), Reason::Memory),
        (Budget::new().cancel(cancelled), Reason::Cancelled),
    ];
    for (budget, reason) in limits {
        let mut solver = endless();
        solver.set_budget(budget);
        assert_eq!(solver.solutions().unwrap_err(), Error::Exhausted(reason));
    }
}

#[test]
fn progress_is_reported_and_can_cancel() {
    let (mut solver, seen) = (endless(), Arc::new(AtomicU64::new(0)));
    let steps = seen.clone();
    solver.set_budget(Budget::new().on_progress(move |progress| match steps.swap(progress.steps, Ordering::Relaxed) {
        0 => ControlFlow::Continue(()),
        _ => ControlFlow::Break(()),
    }));
    assert_eq!(solver.solutions().unwrap_err(), Error::Exhausted(Reason::Cancelled));
    assert!(seen.load(Ordering::Relaxed) > 0);
}

#[test]
fn an_eager_addition_that_runs_out_is_undone() {
    let mut s = Solver::new();
    let [x, y, z] = s.nat_vars();
    s.set_eager(true);
    s.set_budget(Budget::new().steps(1000));
    assert_eq!(s.add_constraints([(x + y + z).equals(1000)]), Err(Error::Exhausted(Reason::Steps)));
    assert_eq!(s.constraint_count(), 0);
}

#[test]
fn an_enumeration_goes_on_after_running_out() {
    let (mut s, cancel) = (Solver::new(), Cancel::new());
    let [x, y] = s.nat_vars();
    s.add_constraints([(3 * x + 5 * y).equals(200)]).unwrap();
    s.set_budget(Budget::new().cancel(cancel.clone()));
    let (mut all, mut count) = (s.enumerate(&[x, y]).unwrap(), 0);
    while let Some(item) = all.next() {
        count += usize::from(item.is_ok());
        cancel.cancel();
        assert_eq!(all.next(), Some(Err(Error::Exhausted(Reason::Cancelled))));
        cancel.reset();
    }
    assert_eq!(count, 14);
}

#[test]
fn long_posting_is_stopped_and_short_posting_is_not() {
    let mut s = Solver::new();
    let xs: Vec<_> = (0..20_000).map(|_| s.nat_var()).collect();
    let chain = || xs.windows(2).map(|pair| pair[0].less_than(pair[1]));
    let bytes = s.store_bytes();
    s.set_budget(Budget::new().steps(0));
    assert_eq!(s.add_constraints(chain()), Err(Error::Exhausted(Reason::Steps)));
    assert_eq!(
        s.add_constraints([!Constraint::disjunctive(xs[..500].iter().map(|&x| (x, 1)))]),
        Err(Reason::Steps.into())
    );
    assert_eq!((s.constraint_count(), s.store_bytes()), (0, bytes));

    s.set_budget(Budget::new().steps(0).memory(bytes + 100_000));
    let refusal = chain().map(|link| s.add_constraints([link])).find(Result::is_err);
    assert_eq!(refusal, Some(Err(Error::Exhausted(Reason::Memory))));
    assert!(s.constraint_count() > 100 && s.store_bytes() <= bytes + 100_000);
    assert_eq!(s.reserve_vars(1000), Err(Error::Exhausted(Reason::Memory)));
}

#[test]
fn an_absurd_decomposition_is_refused() {
    let mut s = Solver::new();
    let xs: Vec<_> = (0..100_000).map(|_| s.nat_var()).collect();
    assert_eq!(s.add_constraints([!Constraint::all_different(xs)]), Err(Error::Exhausted(Reason::Memory)));
}
