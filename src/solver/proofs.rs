//! Answers with their proofs.

use std::io::{BufRead, Write};
use std::ops::ControlFlow;

use dioph_check::Verdict;

use super::answers::{Check, Optimum};
use super::goal::{Goal, Outcome};
use super::record::{Record, Said};
use super::store::Solver;
use crate::model::{Constraint, Error};

/// What [`Solver::prove`] has found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Proved {
    /// Without a goal, any solution has the value 0.
    pub answer: Optimum,
    /// Why the proof does not show the answer, if it does not. The answer stands all the same.
    pub gap: Option<String>,
}

impl Solver {
    /// Looks for a solution under some assumptions, or for the best by a goal, and writes a proof of the answer as it goes. The
    /// budget holds for the answer, and again for the proof.
    ///
    /// The proof states the constraints as [`to_text`](Solver::to_text) does, and [`verify`](Solver::verify) checks it.
    ///
    /// ```
    /// use dioph::{Goal, Solver, Verdict};
    ///
    /// let mut s = Solver::new();
    /// let [x, y] = s.nat_vars();
    /// s.add_constraints([(3 * x + 5 * y).at_least(38)])?;
    /// let (goal, mut proof) = (Goal::minimize(4 * x + 7 * y), Vec::new());
    /// assert_eq!(s.prove(&[], Some(&goal), &mut proof)?.gap, None);
    /// assert_eq!(s.verify(&[], Some(&goal), &proof[..])?, Verdict::Optimum(vec!["51".into()]));
    /// assert!(s.verify(&[x.at_most(9)], Some(&goal), &proof[..]).is_err());
    /// # Ok::<(), dioph::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::StaleVariable`]; [`Error::Exhausted`] if there is no answer; [`Error::Proof`] if `out` fails.
    pub fn prove(&mut self, assumptions: &[Constraint], goal: Option<&Goal>, out: impl Write) -> Result<Proved, Error> {
        let checkpoint = self.push();
        let answer = self.add_constraints(assumptions.to_vec()).and_then(|()| self.best_or_any(goal));
        let answer = self.backtrack_to(checkpoint).and(answer)?;
        let said = match &answer {
            _ if self.state.has_eliminated => Said::Other("a constraint has a quantifier"),
            Optimum::Unsat => Said::NoSolution,
            Optimum::Finite(_, model) => Said::Solution(model),
            Optimum::Unbounded => Said::Other("the objective has no bound"),
        };
        let mut record = Record::proving(out);
        record.statement.labels.extend(self.variables().filter_map(|var| Some((var, self.name(var)?.into()))));
        let gap = self.ask(&mut record, assumptions, goal, said).err();
        record.finish().map_err(|error| Error::Proof(format!("cannot write the proof: {error}")))?;
        Ok(Proved { answer, gap })
    }

    /// Checks a proof from [`prove`](Solver::prove) with a checker that shares no code with the solver, and that it is about
    /// these constraints and this question.
    ///
    /// # Errors
    ///
    /// [`Error::Proof`], with the line and the reason, for a proof that is wrong, is about something else, or shows nothing.
    pub fn verify(
        &self,
        assumptions: &[Constraint],
        goal: Option<&Goal>,
        proof: impl BufRead,
    ) -> Result<Verdict, Error> {
        let mut record = Record::comparing();
        self.ask(&mut record, assumptions, goal, Said::NoSolution).map_err(Error::Proof)?;
        let verdict = record.verify(proof).map_err(|refusal| Error::Proof(refusal.to_string()))?.pop();
        verdict
            .filter(|verdict| *verdict != Verdict::Open)
            .ok_or_else(|| Error::Proof("the proof shows nothing".into()))
    }

    fn best_or_any(&mut self, goal: Option<&Goal>) -> Result<Optimum, Error> {
        match goal {
            Some(goal) => match self.optimize(goal, |_, _| ControlFlow::Continue(()))? {
                Outcome::Done(optimum) => Ok(optimum),
                Outcome::Stopped(reason, _) => Err(reason.into()),
            },
            None => match self.check()? {
                Check::Sat(model) => Ok(Optimum::Finite(0.into(), model)),
                Check::Unsat => Ok(Optimum::Unsat),
                Check::Unknown(reason) => Err(reason.into()),
            },
        }
    }

    fn ask(
        &self,
        record: &mut Record,
        assumptions: &[Constraint],
        goal: Option<&Goal>,
        said: Said,
    ) -> Result<(), String> {
        for layer in self.contents().layers {
            layer.constraints.iter().for_each(|constraint| record.statement.post(constraint));
        }
        record.check(assumptions, &goal.map(Goal::objectives).unwrap_or_default(), said, &self.budget)
    }
}
