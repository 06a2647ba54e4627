//! The library's way in for the text format and for integer programs.

use std::io::Read;
use std::path::Path;
use std::str::FromStr;

use super::{Document, Objective};
use crate::format::decode;
use crate::format::input::read_all;
use crate::format::programs::Format;
use crate::{Constraint, Error, Solver, Var};

/// A system that was read from a text. An error is an [`Error::InvalidArgument`] with the line and the column.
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
        Text::of(&decode(text.into()), Format::Text, false)
    }
}

impl Text {
    /// Reads a file's contents by the extension of its name: `.lp`, `.mps`, `.opb`, or else the text format. They may be
    /// gzipped. A continuous column is an error, unless `all_integer` takes it as an integer.
    ///
    /// ```
    /// let file = "Maximize\n 3 x + 2.5 y\nSubject To\n x + y <= 4.5\nGeneral\n x y\nEnd";
    /// let mut text = dioph::Text::read("plan.lp", file.as_bytes(), false)?;
    /// let vars: Vec<dioph::Var> = text.variables.iter().map(|variable| variable.0).collect();
    /// assert_eq!(text.solver.count(&vars)?.to_string(), "15");
    /// # Ok::<(), dioph::Error>(())
    /// ```
    pub fn read(name: impl AsRef<Path>, contents: impl Read, all_integer: bool) -> Result<Text, Error> {
        let text = read_all(contents).map_err(|error| Error::InvalidArgument(error.to_string()))?;
        Text::of(&text, Format::of(name.as_ref()), all_integer)
    }

    fn of(text: &str, format: Format, all_integer: bool) -> Result<Text, Error> {
        let (mut document, mut constraints) = (Document::default(), Vec::new());
        document
            .read(text, format, all_integer, &mut |line, constraint| constraints.push((line, constraint.clone())))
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
