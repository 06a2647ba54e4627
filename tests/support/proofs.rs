//! Holds an answer against the checker of proofs.

use dioph::{Budget, Constraint, Goal, Optimum, Solver, Verdict};

/// Proves the answer to a question, and verifies the proof. Returns the answer, and why there is no proof if there is none.
pub fn certify(
    solver: &Solver,
    assumptions: &[Constraint],
    goal: Option<&Goal>,
    steps: u64,
) -> Option<(Optimum, Option<String>)> {
    let (mut solver, mut proof) = (solver.clone(), Vec::new());
    solver.set_budget(Budget::new().steps(steps));
    let proved = solver.prove(assumptions, goal, &mut proof).ok()?;
    let (verdict, text) = (solver.verify(assumptions, goal, &proof[..]), String::from_utf8_lossy(&proof));
    match (&proved.answer, &proved.gap, verdict) {
        (_, Some(_), Err(error)) if error.to_string() == "the proof shows nothing" => {}
        (Optimum::Unsat, None, Ok(Verdict::NoSolution)) | (Optimum::Finite(..), None, Ok(Verdict::Solution)) => {}
        (Optimum::Finite(value, _), None, Ok(Verdict::Optimum(values))) if values[0] == value.to_string() => {}
        (answer, gap, verdict) => panic!("{answer:?}, {gap:?}, {verdict:?}\n{text}"),
    }
    Some((proved.answer, proved.gap))
}

/// There must be an answer and a proof, unless the objective has no bound or a constraint is the user's own.
#[track_caller]
pub fn proved_answer(solver: &Solver, assumptions: &[Constraint], goal: Option<&Goal>) -> Optimum {
    let (answer, gap) = certify(solver, assumptions, goal, 200_000_000).expect("no answer");
    let is_excused = |gap: &str| matches!(answer, Optimum::Unbounded) || gap.contains("of the user's own");
    assert!(gap.as_deref().is_none_or(is_excused), "{gap:?}\n{:?}\n{assumptions:?}", solver.to_text());
    answer
}

#[track_caller]
pub fn assert_proved(solver: &Solver, assumptions: &[Constraint], goal: Option<&Goal>) {
    drop(proved_answer(solver, assumptions, goal));
}
