//! The library's way in for the text format and for integer programs.

use std::io::Read;
use std::path::Path;
use std::str::FromStr;

use rustc_hash::FxHashSet;

use super::{Document, Objective};
use crate::format::decode;
use crate::format::input::read_all;
use crate::format::programs::Format;
use crate::{Checkpoint, Constraint, Error, Solver, Var};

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
    /// The variables in order of first appearance, each with whether it is natural. The released ones are among them.
    pub variables: Vec<(Var, bool)>,
    /// Each line that has constraints, with those. They are in the solver's order.
    pub lines: Vec<(String, Vec<Constraint>)>,
    /// What the first line `maximize` or `minimize` asks for.
    pub objective: Option<Objective>,
    /// What all of them do, the most important first.
    pub objectives: Vec<Objective>,
    /// The variables of the lines `release`, in order, each with its name.
    pub released: Vec<(Var, String)>,
    /// One for each line `push`.
    pub openings: Vec<Opening>,
}

/// A checkpoint that a text has opened, and how many entries each list of its [`Text`] had before.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Opening {
    /// It is open.
    pub checkpoint: Checkpoint,
    /// Of [`Text::variables`].
    pub variables: usize,
    /// Of [`Text::lines`].
    pub lines: usize,
    /// Of [`Text::released`].
    pub released: usize,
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
        let released: FxHashSet<Var> = document.released.iter().copied().collect();
        let is_shown = |var: Var| document.solver.has(var) || released.contains(&var);
        let shown: Vec<usize> =
            (0..document.variables.len()).filter(|&place| is_shown(document.variables[place].1)).collect();
        let variables =
            shown.iter().map(|&place| document.variables[place].1).map(|var| (var, var.is_natural())).collect();
        for opening in &mut document.openings {
            opening.variables = shown.partition_point(|&place| place < opening.variables);
        }
        let name = |var: Var| document.variables[document.variables.partition_point(|entry| entry.1 < var)].0.clone();
        Ok(Text {
            released: document.released.iter().map(|&var| (var, name(var))).collect(),
            solver: document.solver,
            variables,
            lines: document.lines.into_iter().map(|line| line.2).zip(by_line).collect(),
            objective: document.objectives.first().cloned(),
            objectives: document.objectives,
            openings: document.openings,
        })
    }
}
