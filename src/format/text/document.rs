//! A solver, with the names and the lines that its store came from.

use rustc_hash::FxHashSet;

use super::parser::Known;
use super::whole::Opening;
use crate::format::ParseError;
use crate::format::decode::is_blank;
use crate::model::Kind;
use crate::{Constraint, Error, Expr, Goal, Int, Model, Solver, Var};

/// Sees each constraint that is read, with the position of its line among those that have any.
pub type Observer<'a> = dyn FnMut(usize, &Constraint) + 'a;

/// A solver, with the names and the lines that its store came from.
#[derive(Default)]
pub struct Document {
    /// For queries and options. Add to it, push and pop only through the document.
    pub solver: Solver,
    /// What the lines `maximize` and `minimize` have asked for.
    pub objectives: Vec<Objective>,
    /// In order of first appearance, the released ones too.
    pub(super) variables: Vec<(String, Var)>,
    pub(super) known: Known,
    undeclared: FxHashSet<Var>,
    /// Each line that holds constraints: the position of its first, its number, and its text.
    pub(super) lines: Vec<(usize, usize, String)>,
    pub(super) released: Vec<Var>,
    pub(super) openings: Vec<Opening>,
}

/// An expression over a positive denominator, and the way in which it is best.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Objective {
    /// The numerator.
    pub expr: Expr,
    /// The denominator.
    pub scale: Int,
    /// Whether greater is better.
    pub is_maximum: bool,
}

impl Objective {
    /// The best by the first of some objectives, among those the best by the second, and so on. Its values are the first's
    /// numerators.
    pub fn goal(objectives: &[Objective]) -> Goal {
        let goal = |one: &Objective| if one.is_maximum { Goal::maximize(&one.expr) } else { Goal::minimize(&one.expr) };
        objectives.iter().map(goal).reduce(Goal::then).unwrap_or(Goal::minimize(0))
    }
}

impl Document {
    pub(in crate::format) fn add_line(
        &mut self,
        number: usize,
        shown: &str,
        constraints: impl IntoIterator<Item = Constraint>,
        observer: &mut Observer,
    ) -> Result<(), ParseError> {
        let (first, place) = (self.solver.constraint_count(), self.lines.len());
        self.solver
            .add_input(constraints.into_iter().inspect(|constraint| observer(place, constraint)))
            .map_err(|error| ParseError::refused(number, shown, error))?;
        self.lines.push((first, number, shown.replace(is_blank, " ")));
        Ok(())
    }

    /// The variable of a name. A new one is natural unless it is declared.
    pub(in crate::format) fn variable(&mut self, name: String, declared: Option<Kind>) -> Var {
        *self.known.entry(name).or_insert_with_key(|name| {
            let var = self.solver.add_var(declared.unwrap_or(Kind::Natural), Some(name.as_str().into()));
            self.variables.push((name.clone(), var));
            self.undeclared.extend(declared.is_none().then_some(var));
            var
        })
    }

    /// Opens a checkpoint.
    pub fn push(&mut self) {
        let (variables, lines, released) = (self.variables.len(), self.lines.len(), self.released.len());
        self.openings.push(Opening { checkpoint: self.solver.push(), variables, lines, released });
    }

    /// Goes back to the newest checkpoint.
    pub fn pop(&mut self) -> Result<(), Error> {
        let opening = self.openings.pop().ok_or(Error::NothingPushed)?;
        self.solver.backtrack_to(opening.checkpoint)?;
        for (name, var) in self.variables.drain(opening.variables..) {
            self.known.remove(&name);
            self.undeclared.remove(&var);
        }
        self.lines.truncate(opening.lines);
        self.released.truncate(opening.released);
        Ok(())
    }

    /// Whether no constraint has a constant term.
    pub fn is_homogeneous(&self) -> bool {
        self.solver.store().is_homogeneous()
    }

    fn usable(&self) -> impl Iterator<Item = (&str, Var)> {
        self.variables.iter().filter(|entry| self.solver.has(entry.1)).map(|(name, var)| (name.as_str(), *var))
    }

    /// The names, in order of first appearance.
    pub fn names(&self) -> Vec<&str> {
        self.usable().map(|entry| entry.0).collect()
    }

    /// The names that were taken as naturals without a declaration.
    pub fn undeclared(&self) -> Vec<&str> {
        self.usable().filter(|entry| self.undeclared.contains(&entry.1)).map(|entry| entry.0).collect()
    }

    /// Each name with its value.
    pub fn values(&self, model: &Model) -> Vec<(&str, Int)> {
        self.usable().map(|(name, var)| (name, model[var].clone())).collect()
    }

    /// The number and the text of the lines that hold these constraints, whose positions rise.
    pub fn lines_of(&self, constraints: &[usize]) -> Vec<(usize, &str)> {
        let line = |&position: &usize| &self.lines[self.lines.partition_point(|line| line.0 <= position) - 1];
        let mut lines: Vec<_> =
            constraints.iter().map(line).map(|(_, number, text)| (*number, text.as_str())).collect();
        lines.dedup();
        lines
    }
}
