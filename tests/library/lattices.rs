//! The lattice tier keeps its work from check to check, and a pop takes back just what it must.

use dioph::{Budget, Check, Int, Solver, Tier, Var};

use crate::support::planted::Planted;
use crate::support::{Relation, System, point};

/// Checks, holds a model against `store`, and returns the answer and its steps.
fn check(solver: &mut Solver, vars: &[Var], store: &System) -> (bool, u64) {
    let before = solver.statistics().steps;
    solver.set_budget(Budget::new().steps(20_000_000));
    let answer = solver.check().unwrap();
    if let Check::Sat(model) = &answer {
        assert!(store.holds(&point(model, vars)));
    }
    assert!(answer.is_sat() || answer.is_unsat(), "{answer:?}");
    (answer.is_sat(), solver.statistics().steps - before)
}

#[test]
fn equations_below_a_checkpoint_are_solved_once() {
    // A new equation, and a fixed variable.
    for length in [3, 1] {
        let mut planted = Planted::new(1, 16, 10_000);
        let mut store = planted.equations(6, 16, 999);
        // No check comes before the first push, so all that is kept was found above a checkpoint.
        let (mut solver, vars) = store.solver();
        let (mut kept, mut afresh, mut by_lattice) = (0, 0, 0);
        for _ in 0..30 {
            let mut row = planted.row(Relation::Equal, length, 1);
            row.rhs += planted.rng.i64(-9..=9);
            solver.push();
            solver.add_constraints([row.constraint(&vars)]).unwrap();
            store.rows.push(row);
            let (mut fresh, fresh_vars) = store.solver();
            let (ours, theirs) = (check(&mut solver, &vars, &store), check(&mut fresh, &fresh_vars, &store));
            assert_eq!(ours.0, theirs.0);
            (kept, afresh) = (kept + ours.1, afresh + theirs.1);
            by_lattice += u32::from(solver.statistics().tier == Some(Tier::Lattice));
            store.rows.pop();
            solver = solver.clone();
            solver.pop().unwrap();
        }
        assert!(by_lattice > 15 && 3 * kept < afresh, "{by_lattice} checks, {kept} steps against {afresh}");
    }
}

/// Most rows hold at a known solution, which moves, so a lattice that outlived an equation or a fixed variable would
/// refute a solvable store. Each refutation is also held against a fresh solver.
#[test]
fn no_lattice_outlives_what_it_rests_on() {
    let (mut by_lattice, mut refuted) = (0, 0);
    for seed in 0..240 {
        let (count, length, size) = [(5, 4, 40), (9, 3, 30), (45, 3, 6)][seed as usize % 3];
        let mut planted = Planted::new(seed, count, 60);
        let mut store = planted.equations(count / 3, length, size);
        let ((mut solver, mut vars), mut scopes) = (store.solver(), Vec::new());
        for _ in 0..25 {
            for _ in 0..planted.rng.usize(0..=scopes.len().min(3)) * usize::from(planted.rng.bool()) {
                solver.pop().unwrap();
                store = scopes.pop().unwrap();
                vars.truncate(store.natural.len());
                planted.point.truncate(vars.len());
            }
            solver.push();
            scopes.push(store.clone());
            if planted.rng.u8(..4) == 0 {
                vars.push(solver.nat_var());
                store.natural.push(true);
                planted.point.push(Int::ZERO);
            }
            for _ in 0..planted.rng.usize(1..=2) {
                let (relation, length) = [(Relation::Equal, 1), (Relation::Equal, length), (Relation::AtMost, length)]
                    [planted.rng.usize(..3)];
                let mut row = planted.row(relation, length, size);
                row.rhs += i64::from(planted.rng.u8(..8) == 0);
                solver.add_constraints([row.constraint(&vars)]).unwrap();
                store.rows.push(row);
            }
            solver.set_budget(Budget::new().steps(planted.rng.u64(..3000)));
            let _ = solver.settle();
            solver.set_budget(Budget::new().steps(20_000_000));
            match solver.check().unwrap() {
                Check::Sat(model) => {
                    planted.point = point(&model, &vars);
                    assert!(store.holds(&planted.point), "seed {seed}");
                    // Another solution of the stores below, for the rows to come after a pop.
                    if planted.rng.bool() {
                        let j = planted.rng.usize(..vars.len());
                        solver.push();
                        solver.add_constraints([vars[j].greater_than(&planted.point[j] + 20)]).unwrap();
                        if let Check::Sat(model) = solver.check().unwrap() {
                            planted.point = point(&model, &vars);
                        }
                        solver.pop().unwrap();
                    }
                }
                answer => {
                    assert!(answer.is_unsat() && !store.holds(&planted.point), "seed {seed}: {answer:?}");
                    assert!(store.solver().0.check().unwrap().is_unsat(), "seed {seed}");
                    refuted += 1;
                }
            }
        }
        by_lattice += solver.statistics().answered_by(Tier::Lattice);
    }
    assert!(by_lattice > 500 && refuted > 500, "{by_lattice} {refuted}");
}

/// Plain branching is hopeless on these, and must not hold up the lattices.
#[test]
fn hundreds_of_sparse_equations_are_solved() {
    for (seed, (count, equations)) in (0..).zip([(150, 90), (300, 100), (300, 180)]) {
        let store = Planted::new(seed, count, 20).equations(equations, 3, 6);
        let (mut solver, vars) = store.solver();
        assert!(check(&mut solver, &vars, &store).0);
    }
}
