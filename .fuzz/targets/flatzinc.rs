//! FlatZinc files.

#![no_main]

use std::ops::ControlFlow;

use dioph::format::flatzinc::Problem;
use dioph::{Budget, Goal, Solver};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut solver = Solver::new();
    solver.set_budget(Budget::new().steps(3000));
    if let Ok((problem, constraints)) = Problem::read(text, &mut solver)
        && solver.add_constraints(constraints).is_ok()
    {
        let goal = problem.search.into_iter().fold(problem.goal.unwrap_or(Goal::minimize(0)), Goal::guide);
        assert!(solver.optimize(&goal, |_, _| ControlFlow::Continue(())).is_ok());
    }
});
