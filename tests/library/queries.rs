//! What an interpreter asks, against brute force.

use dioph::{Goal, Int, Optimum, Solver};
use proptest::prelude::*;

use crate::support::proofs::{assert_proved, proved_answer};
use crate::support::{ANY, LINEAR, Relation, Row, System, config, ints, point, row, system};

fn boxed(system: System) -> System {
    system.boxed(4)
}

proptest! {
    #![proptest_config(config(400))]

    #[test]
    fn extremes_and_entailment(system in system(3, 3, 4, ANY, true).prop_map(boxed), goal in row(3, 4, ANY)) {
        let ((mut solver, vars), points) = (system.solver(), system.brute_force(4));
        let values = || points.iter().map(|point| goal.value(point));
        for (optimum, expected) in [(solver.minimize(goal.expr(&vars)), values().min()), (solver.maximize(goal.expr(&vars)), values().max())] {
            match optimum.unwrap() {
                Optimum::Finite(value, model) => {
                    let point = point(&model, &vars);
                    prop_assert!(system.holds(&point) && goal.value(&point) == value && Some(value) == expected);
                }
                other => prop_assert!(matches!(other, Optimum::Unsat) && expected.is_none()),
            }
        }
        assert_proved(&solver, &[], Some(&Goal::maximize(goal.expr(&vars))));
        prop_assert_eq!(solver.entails(goal.constraint(&vars)).unwrap(), points.iter().all(|point| goal.holds(point)));
        prop_assert_eq!(solver.constraint_count(), system.rows.len());
    }

    #[test]
    fn extremes_of_unbounded_stores_agree_with_the_solution_set(system in system(3, 3, 4, LINEAR, true), goal in row(3, 4, ANY)) {
        let (mut solver, vars) = system.solver();
        let all = solver.solutions().unwrap();
        let unbounded = all.basis().iter().any(|h| goal.value(&h) < 0) || all.free().iter().any(|v| goal.value(&v) != 0);
        let least = all.minimal().iter().map(|m| goal.value(&m)).min().filter(|_| !unbounded);
        prop_assert_eq!(&solver.lower_bound(goal.expr(&vars)).unwrap(), &least);
        match proved_answer(&solver, &[], Some(&Goal::minimize(goal.expr(&vars)))) {
            Optimum::Finite(value, _) => prop_assert_eq!(Some(value), least),
            Optimum::Unbounded => prop_assert!(unbounded),
            Optimum::Unsat => prop_assert!(all.is_empty()),
        }
    }

    #[test]
    fn propagation_keeps_every_solution(system in system(3, 4, 3, ANY, true).prop_map(boxed), settle in any::<bool>()) {
        let (mut solver, points) = (Solver::new(), system.brute_force(4));
        let (vars, mark) = (system.declare(&mut solver), solver.push());
        solver.add_constraints(system.rows.iter().map(|row| row.constraint(&vars))).unwrap();
        let consistent = if settle { solver.settle() } else { solver.propagate() }.unwrap();
        prop_assert!(consistent || points.is_empty());
        if settle && system.rows.iter().all(|row| row.relation != Relation::Unequal) {
            prop_assert_eq!(consistent, !points.is_empty());
        }
        for (j, &var) in vars.iter().enumerate().filter(|_| consistent) {
            let domain = solver.domain(var).unwrap();
            let allowed = |x: &Int| domain.low.as_ref() <= Some(x) && Some(x) <= domain.high.as_ref() && domain.holes.iter().all(|(a, b)| x < a || x > b);
            prop_assert!(points.iter().all(|point| allowed(&point[j])));
            prop_assert_eq!(domain.size().unwrap(), Int::from(ints(-4..=4).iter().filter(|x| allowed(x)).count()));
            prop_assert_eq!(solver.fixed_since(mark).unwrap().iter().any(|(fixed, _)| *fixed == var), domain.low == domain.high);
        }
    }

    #[test]
    fn enumeration_lists_each_projection_once(system in system(3, 3, 3, ANY, true).prop_map(boxed), kept in 0..=3usize) {
        let (solver, vars) = system.solver();
        let kept = kept.min(vars.len());
        let mut expected: Vec<Vec<Int>> = system.brute_force(4).iter().map(|point| point[..kept].to_vec()).collect();
        expected.dedup();
        let mut found: Vec<Vec<Int>> = solver.enumerate(&vars[..kept]).unwrap().map(Result::unwrap).collect();
        found.sort();
        prop_assert_eq!(found, expected);
    }

    #[test]
    fn a_conflict_is_minimal(system in system(3, 7, 3, ANY, true)) {
        let solvable = |rows: &[usize]| System { rows: rows.iter().map(|&i| system.rows[i].clone()).collect(), ..system.clone() }.solver().0.check().unwrap().is_sat();
        match system.solver().0.conflict().unwrap() {
            None => prop_assert!(solvable(&(0..system.rows.len()).collect::<Vec<_>>())),
            Some(rows) => prop_assert!(!solvable(&rows) && (0..rows.len()).all(|i| solvable(&[&rows[..i], &rows[i + 1..]].concat()))),
        }
    }
}

#[test]
fn enumeration_is_fair_on_an_infinite_set() {
    let system = System {
        natural: vec![false, true, false],
        rows: vec![Row::new(&[1, 2, -3], Relation::Modulo(2), 1), Row::new(&[1, -1], Relation::Unequal, 0)],
    };
    let (solver, vars) = system.solver();
    let mut seen: Vec<Vec<Int>> = solver.enumerate(&vars).unwrap().take(1500).map(Result::unwrap).collect();
    assert!(
        seen.iter().all(|point| system.holds(point)) && system.brute_force(4).iter().all(|point| seen.contains(point))
    );
    seen.sort();
    seen.dedup();
    assert_eq!(seen.len(), 1500);
}

#[test]
fn settling_fixes_what_the_equations_determine() {
    let mut s = Solver::new();
    let [x, y, z] = s.int_vars();
    let mark = s.push();
    s.add_constraints([(x + y + z).equals(10), (x - y + 2 * z).equals(4)]).unwrap();
    assert!(s.settle().unwrap() && s.fixed_since(mark).unwrap().is_empty());
    for (value, fixed) in [(0, [7, 3, 0]), (2, [4, 4, 2])] {
        let branch = s.push();
        s.add_constraints([z.equals(value)]).unwrap();
        assert!(s.settle().unwrap());
        assert_eq!(s.fixed_since(branch).unwrap(), [x, y, z].into_iter().zip(ints(fixed)).collect::<Vec<_>>());
        s.pop().unwrap();
    }
}

#[test]
fn a_distant_optimum_takes_logarithmically_many_checks() {
    let far: Int = format!("1{}", "0".repeat(40)).parse().unwrap();
    let mut s = Solver::new();
    s.set_budget(dioph::Budget::new().steps(1_000_000));
    let [x, y] = s.int_vars();
    s.add_constraints([(x + y).at_most(&far), (x - y).at_most(&far + 1)]).unwrap();
    assert!(matches!(s.maximize(x).unwrap(), Optimum::Finite(most, _) if most == far));
}
