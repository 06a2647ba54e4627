//! The constraints and checks of a problem as they come, on their way into a proof, or to be compared with one.

use std::io::{self, BufRead, Write};

use dioph_check::{Refusal, Verdict};

use super::answers::Model;
use crate::model::{Budget, Constraint, Expr, Reason};
use crate::search::{Finding, Prover};
use crate::statement::{Line, Statement};

/// What the solver has said to a check.
#[derive(Clone, Copy)]
pub(crate) enum Said<'a> {
    NoSolution,
    /// It is the best, if there are objectives.
    Solution(&'a Model),
    /// Nothing that a proof can show, for this reason.
    Other(&'a str),
}

pub(crate) struct Record<'w> {
    pub statement: Statement,
    /// Without one, the statement keeps all its lines.
    prover: Option<Box<Prover<'w>>>,
    /// What has ended all proving.
    failure: Option<Reason>,
}

impl<'w> Record<'w> {
    pub fn proving(out: impl Write + 'w) -> Record<'w> {
        Record { prover: Some(Box::new(Prover::new(out))), ..Record::comparing() }
    }

    pub fn comparing() -> Record<'w> {
        Record { statement: Statement::default(), prover: None, failure: None }
    }

    pub fn is_comparing(&self) -> bool {
        self.prover.is_none()
    }

    /// Each objective comes with whether it is maximised. An error says why there is no proof.
    pub fn check(
        &mut self,
        assumptions: &[Constraint],
        objectives: &[(&Expr, bool)],
        said: Said,
        budget: &Budget,
    ) -> Result<(), String> {
        let has_scope = !assumptions.is_empty() || !objectives.is_empty();
        if has_scope {
            self.statement.push();
        }
        assumptions.iter().for_each(|assumption| self.statement.post(assumption));
        let stated = self.statement.objectives(objectives.iter().copied());
        let proved = if self.is_comparing() {
            self.statement.lines.push(Line::Check(stated));
            Ok(())
        } else {
            let finding = self.finding(objectives, said);
            let proved = self.prove(&stated, finding.as_ref().ok(), budget);
            finding.and(proved.map_err(|reason| match reason {
                Reason::Incomplete => "the search for one has given up on a term that is not linear".into(),
                reason => reason.to_string(),
            }))
        };
        if has_scope {
            self.statement.pop();
        }
        proved
    }

    fn finding(&self, objectives: &[(&Expr, bool)], said: Said) -> Result<Finding, String> {
        match (said, self.statement.omission) {
            (Said::Other(why), _) | (_, Some(why)) => Err(why.into()),
            (Said::NoSolution, _) => Ok(Finding::NoSolution),
            (Said::Solution(model), _) => {
                let known =
                    self.statement.declared().map(|(var, own)| (var, own.and_then(|own| model.get(own).cloned())));
                let best = objectives.iter().map(|objective| model.value(objective.0)).collect::<Option<_>>();
                Ok(Finding::Solution(known.collect(), best.ok_or("an objective has no value")?))
            }
        }
    }

    fn prove(&mut self, objectives: &[(u32, bool)], finding: Option<&Finding>, budget: &Budget) -> Result<(), Reason> {
        let Some(prover) = &mut self.prover else { return Ok(()) };
        self.failure = self.failure.or(prover.follow(&std::mem::take(&mut self.statement.lines)).err());
        let finding = finding.filter(|_| self.failure.is_none());
        budget.run(|meter| prover.check(objectives, finding, meter))?;
        self.failure.map_or(Ok(()), Err)
    }

    /// Ends the proof.
    pub fn finish(&mut self) -> io::Result<()> {
        let lines = std::mem::take(&mut self.statement.lines);
        self.prover.as_mut().map_or(Ok(()), |prover| prover.finish(&lines))
    }

    /// Checks a proof, which must state just this problem.
    pub fn verify(&self, proof: impl BufRead) -> Result<Vec<Verdict>, Refusal> {
        let mut problem = String::new();
        for line in &self.statement.lines {
            _ = std::fmt::Write::write_fmt(&mut problem, format_args!("{line}\n"));
        }
        dioph_check::check(proof, Some(&problem))
    }
}
