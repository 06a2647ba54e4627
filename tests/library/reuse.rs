//! Earlier work is reused, shown by counting steps.

use dioph::{Algorithm, Solver, Var};

use crate::support::{System, families};

fn steps_of(solver: &mut Solver, call: impl FnOnce(&mut Solver)) -> u64 {
    let before = solver.statistics().steps;
    call(solver);
    solver.statistics().steps - before
}

fn check(solver: &mut Solver) {
    assert!(solver.check().unwrap().is_sat());
}

fn solve(solver: &mut Solver) {
    assert!(!solver.solutions().unwrap().basis().is_empty());
}

#[test]
fn a_resumed_check_does_not_repeat_the_search() {
    let build = |s: &mut Solver| {
        s.set_stack_only(true);
        let [x, y, z]: [Var; 3] = s.nat_vars();
        s.add_constraints([(97 * x).equals(89 * y + 1), (5 * y).equals(7 * z + 2)]).unwrap();
        x
    };
    let extend = |s: &mut Solver, x: Var| {
        let w = s.nat_var();
        s.add_constraints([(w - x).at_least(-300)]).unwrap();
    };
    let mut s = Solver::new();
    let x = build(&mut s);
    let first = steps_of(&mut s, check);
    assert!(first > 1000);
    assert_eq!(steps_of(&mut s, check), 0);

    let mut fresh = Solver::new();
    let y = build(&mut fresh);
    extend(&mut fresh, y);
    let afresh = steps_of(&mut fresh, check);
    for _ in 0..3 {
        s.push();
        extend(&mut s, x);
        assert!(2 * steps_of(&mut s, check) < afresh);
        s.pop().unwrap();
        assert_eq!(steps_of(&mut s, check), 0);
        assert_eq!(steps_of(&mut s.clone(), check), 0);
    }
}

#[test]
fn new_rows_start_from_the_previous_set_and_a_pop_recomputes_nothing() {
    let system = System::homogeneous(&families::contejean_devie()[4].matrix);
    for algorithm in [Algorithm::Auto, Algorithm::Stack, Algorithm::Completion] {
        let [(mut s, v), (mut fresh, u)] = [system.solver(), system.solver()];
        s.set_algorithm(algorithm);
        fresh.set_algorithm(algorithm);
        solve(&mut s);
        let before = s.solutions().unwrap();
        s.push();
        s.add_constraints([v[3].equals(0)]).unwrap();
        fresh.add_constraints([u[3].equals(0)]).unwrap();
        if algorithm == Algorithm::Stack {
            assert!(steps_of(&mut s, solve) > 0 && s.statistics().incremental);
        }
        assert_eq!(s.solutions().unwrap().basis(), fresh.solutions().unwrap().basis());
        assert_eq!(steps_of(&mut s, |s| s.pop().map(|()| solve(s)).unwrap()), 0);
        assert_eq!(s.solutions().unwrap().basis(), before.basis());
    }
}

#[test]
fn an_update_takes_fewer_steps_than_a_fresh_start() {
    let [small, large] = [families::contejean_devie()[4].matrix.clone(), families::magic(5, true)]
        .map(|rows| System::homogeneous(&rows));
    for (algorithm, system) in [(Algorithm::Auto, &large), (Algorithm::Stack, &small), (Algorithm::Completion, &large)]
    {
        let steps = [true, false].map(|warm| {
            let (mut s, v) = system.solver();
            s.set_algorithm(algorithm);
            if warm {
                solve(&mut s);
            }
            let total = s.nat_var();
            s.add_constraints([(v[0] + v[1]).at_least(v[0]), total.at_least(0)]).unwrap();
            let steps = steps_of(&mut s, solve);
            assert_eq!(s.statistics().incremental, warm);
            steps
        });
        assert!(3 * steps[0] < steps[1], "{algorithm}: {steps:?}");
    }
}

#[test]
fn an_eager_solver_has_the_set_ready() {
    let mut s = Solver::new();
    s.set_eager(true);
    let [x, y] = s.nat_vars();
    s.add_constraints([(3 * x).equals(2 * y)]).unwrap();
    assert_eq!(steps_of(&mut s, solve), 0);
}

#[test]
fn a_set_found_after_a_push_survives_the_pop_if_the_store_is_the_same() {
    let (mut s, _) = System::homogeneous(&families::example_1()).solver();
    s.push();
    solve(&mut s);
    s.pop().unwrap();
    assert_eq!(steps_of(&mut s, solve), 0);
}
