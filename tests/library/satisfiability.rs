//! `check` against brute force, and on the stores that make other solvers hang.

use dioph::{Budget, Check, Expr, Int, Solver, Tier, Var};
use proptest::prelude::*;

use crate::support::proofs::assert_proved;
use crate::support::sessions::{Session, Shape};
use crate::support::{ANY, EQUATIONS, LINEAR, config, point, system};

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
            |store, answer, solver| {
                if answer.is_unsat() {
                    assert_proved(solver, &[], None);
                }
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
            if answer.is_unsat() && shape.digits == 1 {
                assert_proved(solver, &[], None);
            }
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
                let point = point(&model, &vars);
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
        assert!(s.statistics().steps < 20_000 * 100, "{} steps", s.statistics().steps);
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

/// Holes that hold only under some of the cases must not be split on elsewhere.
#[test]
fn puzzles_with_a_hidden_solution_are_solved() {
    let mut rng = fastrand::Rng::with_seed(9);
    // With a stride, the domains are too wide for their values to be tried one by one.
    for (round, stride) in (0..300).zip([1, 1, 200].into_iter().cycle()) {
        let mut s = limited(200_000_000);
        let cells: Vec<(Var, i64)> =
            (0..if stride == 1 { 30 } else { 12 }).map(|_| (s.nat_var(), rng.i64(0..4))).collect();
        for (i, &(x, colour)) in cells.iter().enumerate() {
            s.add_constraints(
                (0..3).map(|k| x.outside(k * stride + 1, (k + 1) * stride - 1)).chain([x.at_most(3 * stride)]),
            )
            .unwrap();
            for &(y, other) in cells[..i].iter().filter(|_| rng.u8(..3) == 0) {
                s.add_constraints((colour != other).then(|| x.differs_from(y))).unwrap();
            }
        }
        assert!(s.check().unwrap().is_sat(), "round {round}");
    }
}

/// Arto Inkala's puzzle of 2012.
#[test]
fn a_hard_sudoku_is_solved() {
    let clues = "8..........36......7..9.2...5...7.......457.....1...3...1....68..85...1..9....4..";
    let mut s = limited(50_000_000);
    let cells: [Var; 81] = s.nat_vars();
    for (i, clue) in clues.chars().enumerate() {
        let sees = |&j: &usize| i / 9 == j / 9 || i % 9 == j % 9 || (i / 27, i % 9 / 3) == (j / 27, j % 9 / 3);
        s.add_constraints((0..i).filter(sees).map(|j| cells[i].differs_from(cells[j]))).unwrap();
        s.add_constraints([clue.to_digit(10).map_or(cells[i].between(1, 9), |digit| cells[i].equals(digit))]).unwrap();
    }
    let Check::Sat(model) = s.check().unwrap() else { panic!("it has a solution") };
    assert_eq!(cells[..9].iter().map(|&cell| model[cell].to_string()).collect::<String>(), "812753649");
}

#[test]
fn a_long_chain_posted_at_once_costs_a_constant_for_each_link() {
    type Link = fn(Var, Var) -> dioph::Constraint;
    let links: [Link; 3] = [|n, m| n.equals(m + 3), |n, m| n.greater_than(m), |n, m| m.equals(n + 2)];
    for link in links {
        let mut s = limited(10_000 * 1000);
        let chain: Vec<Var> = (0..10_000).map(|_| s.nat_var()).collect();
        s.add_constraints(chain.windows(2).map(|pair| link(pair[0], pair[1]))).unwrap();
        assert!(s.check().unwrap().is_sat());
        s.add_constraints([link(chain[9999], chain[0])]).unwrap();
        assert!(s.check().unwrap().is_unsat());
    }
}

/// Enough rows for the repair of a batch, and for cycles to be refuted without the simplex.
#[test]
fn difference_constraints_agree_with_bellman_and_ford() {
    let mut rng = fastrand::Rng::with_seed(10);
    let answers = (0..300).map(|_| {
        let mut s = Solver::new();
        let vars: Vec<Var> = (0..120).map(|_| s.int_var()).collect();
        let arcs: Vec<(usize, usize, i64)> =
            (0..rng.usize(100..200)).map(|_| (rng.usize(..120), rng.usize(..120), rng.i64(-4..=9))).collect();
        s.add_constraints(arcs.iter().map(|&(a, b, length)| (vars[b] - vars[a]).at_most(length))).unwrap();
        let mut distance = [0; 120];
        arcs.iter()
            .cycle()
            .take(121 * arcs.len())
            .for_each(|&(a, b, length)| distance[b] = distance[b].min(distance[a] + length));
        let solvable = arcs.iter().all(|&(a, b, length)| distance[b] <= distance[a] + length);
        assert_eq!(s.check().unwrap().is_sat(), solvable);
        solvable
    });
    assert!((30..270).contains(&answers.filter(|&solvable| solvable).count()));
}

/// Too many connected variables for one neighbourhood.
#[test]
fn large_stores_with_a_hidden_solution_are_solved_and_a_local_conflict_is_found() {
    let mut rng = fastrand::Rng::with_seed(11);
    for round in 0..60 {
        let mut s = limited(50_000_000);
        let cells: Vec<(Var, i64)> = (0..70).map(|_| (s.nat_var(), rng.i64(0..9))).collect();
        for _ in 0..70 {
            let terms: Vec<(i64, (Var, i64))> = (0..3).map(|_| (rng.i64(-4..=4), cells[rng.usize(..70)])).collect();
            let left: Expr = terms.iter().map(|&(a, (x, _))| a * x).sum();
            let value: i64 = terms.iter().map(|(a, (_, value))| a * value).sum();
            s.add_constraints([if rng.u8(..4) == 0 {
                left.equals(value)
            } else {
                left.at_most(value + rng.i64(0..6))
            }])
            .unwrap();
            assert!(round % 2 == 0 || s.check().unwrap().is_sat(), "round {round}");
        }
        assert!(s.check().unwrap().is_sat(), "round {round}");
        let (x, y) = (cells[0].0 - cells[1].0, cells[2].0 - cells[3].0);
        s.add_constraints([
            (4 * x.clone() - &y).at_least(1),
            (4 * y.clone() - &x).at_least(1),
            (3 * x + 4 * y).at_most(6),
        ])
        .unwrap();
        assert!(s.check().unwrap().is_unsat(), "round {round}");
    }
}

#[test]
fn disequalities_that_the_linear_rows_refute_are_not_searched_value_by_value() {
    let boxed = || {
        let mut s = limited(200_000);
        let v: [Var; 6] = s.int_vars();
        s.add_constraints(v.map(|x| x.between(-50, 50))).unwrap();
        (s, v)
    };
    let (mut s, v) = boxed();
    let sum = weighted(&[-2, 5, 2, 5, -9, 6], &v);
    s.add_constraints([sum.clone().differs_from(-7), sum.equals(-7)]).unwrap();
    assert!(s.check().unwrap().is_unsat());
    let (mut s, v) = boxed();
    s.add_constraints(v.chunks(2).flat_map(|pair| [pair[0].at_least(pair[1]), pair[0].differs_from(pair[1])])).unwrap();
    s.add_constraints([weighted(&[1, -1, 1, -1, 1, -1], &v).at_most(2)]).unwrap();
    assert!(s.check().unwrap().is_unsat());
}

/// Each level changes every value of the solution, so `settle` must do without one.
#[test]
fn a_recursion_that_doubles_costs_the_same_at_each_level() {
    let mut s = Solver::new();
    let first = s.nat_var();
    let mut last = first;
    for _ in 0..60 {
        let (next, before) = (s.nat_var(), s.statistics().steps);
        s.add_constraints([last.equals(2 * next + 1)]).unwrap();
        assert!(s.settle().unwrap() && s.statistics().steps < before + 200);
        last = next;
    }
    assert!(matches!(s.check(), Ok(dioph::Check::Sat(model)) if model[first] >= (1 << 60) - 1));
    s.add_constraints([first.less_than((1i64 << 60) - 1)]).unwrap();
    assert!(!s.settle().unwrap());
}

/// Most rows have a new variable, so that they look like definitions.
#[test]
fn settling_agrees_with_a_check_afresh() {
    for seed in 0..3000 {
        let (mut rng, mut s) = (fastrand::Rng::with_seed(seed), Solver::new());
        let vars: Vec<_> = (0..9).map(|_| if rng.bool() { s.nat_var() } else { s.int_var() }).collect();
        let (blank, mut posted) = (s.clone(), Vec::new());
        for step in 0..12 {
            let terms = (0..rng.usize(1..4))
                .map(|_| vars[(step / 2 + rng.usize(..4)) % 9] * [1, -1, 1, -1, 2, -3][rng.usize(..6)]);
            let (sum, bound) = (terms.sum::<dioph::Expr>(), rng.i64(-4..5));
            posted.push(if rng.bool() { sum.equals(bound) } else { sum.at_most(bound) });
            s.push();
            s.add_constraints(posted.last().cloned()).unwrap();
            let mut fresh = blank.clone();
            fresh.add_constraints(posted.clone()).unwrap();
            let is_solvable = fresh.check().unwrap().is_sat();
            assert!(rng.u8(..4) == 0 || s.settle().unwrap() == is_solvable, "seed {seed}");
            if !is_solvable || rng.u8(..6) == 0 {
                s.pop().unwrap();
                posted.pop();
            }
        }
    }
}
