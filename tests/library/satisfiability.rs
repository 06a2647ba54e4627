//! `check` against brute force, and on the stores that make other solvers hang.

use dioph::{Budget, Check, Expr, Int, Solver, Tier, Var};
use proptest::prelude::*;

use crate::support::sessions::{Session, Shape};
use crate::support::{ANY, EQUATIONS, LINEAR, config, system};

/// A solver that fails the test where it would otherwise hang.
fn limited(steps: u64) -> Solver {
    let mut solver = Solver::new();
    solver.set_budget(Budget::new().steps(steps));
    solver
}

fn weighted(weights: &[i64], vars: &[Var]) -> Expr {
    vars.iter().zip(weights).map(|(&x, &a)| a * x).sum()
}

#[test]
fn bounded_sessions_agree_with_brute_force() {
    for seed in 0..600 {
        let shape =
            Shape { vars: 2 + seed as usize % 3, digits: [1, 1, 2, 40][seed as usize % 4], reach: Some(3), checks: 12 };
        Session::random(seed, shape).play(
            |_| {},
            |store, answer, _| {
                assert!(
                    answer.is_sat() || answer.is_unsat() && store.brute_force(3).is_empty(),
                    "seed {seed}: {store:?}"
                );
            },
        );
    }
}

#[test]
fn unbounded_sessions_are_decided_and_every_tier_takes_part() {
    let mut tiers = [0; 5];
    for seed in 0..1500 {
        let shape =
            Shape { vars: 2 + seed as usize % 5, digits: if seed % 16 == 0 { 40 } else { 1 }, reach: None, checks: 14 };
        let prepare = |solver: &mut Solver| {
            solver.set_budget(Budget::new().steps(if shape.digits == 1 { 1_000_000 } else { u64::MAX }))
        };
        Session::random(seed, shape).play(prepare, |store, answer, solver| {
            assert!(
                answer.is_sat() || answer.is_unsat() && (shape.vars > 3 || store.brute_force(5).is_empty()),
                "seed {seed}: {store:?}"
            );
            tiers[solver.statistics().tier.unwrap() as usize] += 1;
        });
    }
    assert!(tiers.iter().all(|&count| count > 50), "{tiers:?}");
}

proptest! {
    #![proptest_config(config(400))]

    /// Completion shares nothing with the tiers but the kernel, and is exact on unbounded stores too.
    #[test]
    fn check_agrees_with_the_solution_set(system in system(4, 4, 4, LINEAR, true)) {
        let (mut solver, _) = system.solver();
        solver.set_algorithm(dioph::Algorithm::Completion);
        prop_assert_eq!(solver.solutions().unwrap().is_empty(), system.solver().0.check().unwrap().is_unsat());
    }

    #[test]
    fn the_resumed_stack_ends_and_agrees(system in system(4, 3, 3, EQUATIONS, false), nonzero in any::<bool>(), homogeneous in any::<bool>()) {
        let (mut stack, mut tiers) = (Solver::new(), Solver::new());
        stack.set_stack_only(true);
        let mut vars = [Vec::new(), Vec::new()];
        for (i, mut row) in system.rows.into_iter().enumerate() {
            row.rhs *= i64::from(!homogeneous);
            let answers = [&mut stack, &mut tiers].into_iter().zip(&mut vars).map(|(solver, vars)| {
                vars.resize_with(2 + i, || solver.nat_var());
                solver.add_constraints([row.constraint(vars)]).unwrap();
                let Check::Sat(model) = if nonzero { solver.check_nonzero() } else { solver.check() }.unwrap() else { return false };
                assert!(!nonzero || model.iter().any(|(_, x)| *x != 0));
                true
            });
            let answers: Vec<bool> = answers.collect();
            prop_assert_eq!(answers[0], answers[1]);
        }
    }

    #[test]
    fn the_nonzero_question_agrees_with_brute_force(system in system(3, 3, 3, ANY, true)) {
        let (mut solver, vars) = system.solver();
        match solver.check_nonzero().unwrap() {
            Check::Sat(model) => {
                let point: Vec<Int> = vars.iter().map(|&x| model[x].clone()).collect();
                prop_assert!(system.holds(&point) && !point.iter().all(Int::is_zero));
            }
            _ => prop_assert!(system.brute_force(5).iter().flatten().all(Int::is_zero)),
        }
    }
}

#[test]
fn a_strict_cycle_does_not_count_down() {
    let mut s = limited(5_000);
    let [x, y] = s.nat_vars();
    s.add_constraints([x.at_most(i64::MAX), x.less_than(y), y.less_than(x)]).unwrap();
    assert!(s.check().unwrap().is_unsat());
}

#[test]
fn an_unbounded_prism_without_points_is_refuted() {
    // A triangle without integer points, in skew coordinates of four dimensions.
    let mut s = limited(50_000);
    let v: [Var; 4] = s.int_vars();
    let (x, y) = (weighted(&[1, 17, -40, 3], &v), weighted(&[0, 1, 29, -101], &v));
    s.add_constraints([(4 * x.clone() - &y).at_least(1), (4 * y.clone() - &x).at_least(1)]).unwrap();
    assert!(s.check().unwrap().is_sat());
    s.add_constraints([(3 * x + 4 * y).at_most(6), v[3].at_least(0)]).unwrap();
    assert!(s.check().unwrap().is_unsat());
    assert_eq!(s.statistics().tier, Some(Tier::Lattice));
}

/// Aardal and Lenstra (2004), instance cuww1, whose Frobenius number is 89,643,481.
#[test]
fn a_hard_knapsack_is_decided_on_both_sides_of_its_frobenius_number() {
    for (rhs, solvable) in [(89_643_481, false), (89_643_482, true)] {
        let mut s = limited(200_000);
        let v: [Var; 5] = s.nat_vars();
        s.add_constraints([weighted(&[12_223, 12_224, 36_674, 61_119, 85_569], &v).equals(rhs)]).unwrap();
        let answer = s.check().unwrap();
        assert_eq!((answer.is_sat(), answer.is_unsat()), (solvable, !solvable));
    }
}

#[test]
fn unrelated_disequalities_do_not_multiply_the_work() {
    let mut s = limited(2_000_000);
    for _ in 0..40 {
        let [a, b] = s.nat_vars();
        s.add_constraints([(2 * a).equals(3 * b), a.differs_from(b)]).unwrap();
    }
    let pigeons: [Var; 4] = s.nat_vars();
    for (i, &x) in pigeons.iter().enumerate() {
        s.add_constraints(pigeons[..i].iter().map(|&y| x.differs_from(y)).chain([x.at_most(2)])).unwrap();
    }
    assert!(s.check().unwrap().is_unsat());
}

#[test]
fn a_deep_recursion_costs_a_constant_for_each_step() {
    type Link = fn(Var, Var) -> dioph::Constraint;
    let links: [Link; 3] = [|n, m| n.equals(m + 3), |n, m| n.greater_than(m), |n, m| m.equals(n + 2)];
    for (link, ceiling) in links.into_iter().flat_map(|link| [(link, None), (link, Some(60_000))]) {
        let mut s = Solver::new();
        let mut n = s.nat_var();
        s.add_constraints(ceiling.map(|ceiling| n.at_most(ceiling))).unwrap();
        for _ in 0..20_000 {
            s.push();
            let m = s.nat_var();
            s.add_constraints([link(n, m)]).unwrap();
            assert!(s.check().unwrap().is_sat());
            n = m;
        }
        assert!(s.statistics().steps < 20_000 * 300, "{} steps", s.statistics().steps);
    }
}

#[test]
fn a_hard_step_does_not_pay_for_unrelated_constraints() {
    let steps = |unrelated: usize| {
        let mut s = Solver::new();
        for _ in 0..unrelated {
            let [a, b, c] = s.nat_vars();
            s.add_constraints([(7 * a + 11 * b).equals(13 * c + 1)]).unwrap();
        }
        assert!(s.check().unwrap().is_sat());
        let mut step = || {
            s.push();
            let (before, [x, y, z]) = (s.statistics().steps, s.nat_vars());
            s.add_constraints([(6 * x + 9 * y + 20 * z).equals(43)]).unwrap();
            assert!(s.check().unwrap().is_unsat());
            s.pop().unwrap();
            s.statistics().steps - before
        };
        // The first also brings the simplex up to date with the check above.
        [step(), step()][1]
    };
    assert_eq!(steps(30), steps(3000));
}
