//! The library's way in for the text format.

use std::str::FromStr;

use super::{Document, Objective};
use crate::format::decode;
use crate::{Constraint, Error, Solver, Var};

/// A system that was read from the text format. An error is an [`Error::InvalidArgument`] with the line and the column.
///
/// ```
/// let mut text: dioph::Text = "3x + 5y = 22".parse()?;
/// assert_eq!(format!("{:?}", text.solver.solutions()?.minimal()), "[[4, 2]]");
/// # Ok::<(), dioph::Error>(())
/// ```
#[derive(Debug)]
#[non_exhaustive]
pub struct Text {
    /// It has the named variables and the constraints.
    pub solver: Solver,
    /// The variables in order of first appearance, each with whether it is natural.
    pub variables: Vec<(Var, bool)>,
    /// Each line that has constraints, with those. They are in the solver's order.
    pub lines: Vec<(String, Vec<Constraint>)>,
    /// What a line `maximize` or `minimize` asks for.
    pub objective: Option<Objective>,
}

impl FromStr for Text {
    type Err = Error;

    fn from_str(text: &str) -> Result<Text, Error> {
        let (mut document, mut constraints) = (Document::default(), Vec::new());
        document
            .add_showing(&decode(text.into()), 1, |line, constraint| constraints.push((line, constraint.clone())))
            .map_err(|error| Error::InvalidArgument(error.to_string()))?;
        let by_line =
            constraints.chunk_by(|a, b| a.0 == b.0).map(|line| line.iter().map(|entry| entry.1.clone()).collect());
        Ok(Text {
            solver: document.solver,
            variables: document.variables.iter().map(|variable| (variable.var, variable.natural)).collect(),
            lines: document.lines.into_iter().map(|line| line.2).zip(by_line).collect(),
            objective: document.objective,
        })
    }
}
