//! The incremental solver of Contejean and Devie (1994), one constraint at a time.
//!
//! Each constraint starts from the minimal solutions of those before it, each check resumes the saved stack, and a pop
//! brings both back without computing anything. A solver that gets the same constraints at once shows what that saves.

use dioph::{Constraint, Error, Mode, Solver, Var};

fn constraints([a, b, c, d, e]: [Var; 5]) -> [Constraint; 3] {
    [(2 * a + b + 3 * c).equals(2 * d + 4 * e + 7), (a + 2 * d).equals(b + c + e), (b + e).at_least(2)]
}

fn solver() -> (Solver, [Var; 5]) {
    let mut solver = Solver::new();
    solver.set_mode(Mode::ContejeanDevie);
    let vars = solver.nat_vars();
    (solver, vars)
}

/// Adds constraints and checks. Returns the nodes of the check.
fn step(solver: &mut Solver, new: &[Constraint]) -> Result<u64, Error> {
    solver.add_constraints(new.iter().cloned())?;
    let before = solver.statistics().nodes;
    assert!(solver.check()?.is_sat());
    Ok(solver.statistics().nodes - before)
}

fn main() -> Result<(), Error> {
    let (mut incremental, vars) = solver();
    println!("constraints  vectors  default vectors reused  stack resumed  nodes of the check  afresh");
    for (count, constraint) in (1..).zip(constraints(vars)) {
        incremental.push();
        let old = incremental.statistics().clone();
        let nodes = step(&mut incremental, &[constraint])?;
        let (mut fresh, others) = solver();
        let afresh = step(&mut fresh, &constraints(others)[..count])?;

        let all = incremental.solutions()?;
        assert_eq!(all.minimal(), fresh.solutions()?.minimal());
        let vectors = all.minimal().len() + all.basis().len();
        let new = incremental.statistics();
        let (reused, is_resumed) = (new.reused - old.reused, new.resumed > old.resumed);
        println!("{count:11}  {vectors:7}  {reused:22}  {is_resumed:13}  {nodes:18}  {afresh:6}");
        assert!(count == 1 || reused > 0 && is_resumed);
    }

    incremental.pop()?;
    let before = incremental.statistics().nodes;
    let all = incremental.solutions()?;
    assert!(incremental.check()?.is_sat());
    let nodes = incremental.statistics().nodes - before;
    println!(
        "after a pop: {} vectors and a solution again, for {nodes} nodes",
        all.minimal().len() + all.basis().len()
    );
    assert_eq!(nodes, 0);
    Ok(())
}

#[test]
fn reuses_and_resumes() {
    main().unwrap();
}
