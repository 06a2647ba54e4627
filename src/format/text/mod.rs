//! The text format: one constraint or declaration on each line. `docs/text-format.md` defines it.

mod lexer;
mod linear;
mod parser;

use rustc_hash::FxHashMap;

use super::ParseError;
use super::decode::is_blank;
use super::error::quoted;
use crate::{Error, Expr, Int, Model, Solver, Var};
use parser::{Names, Parser, Statement};

/// A solver, with the names and the lines that its store came from.
#[derive(Default)]
pub struct Document {
    /// For queries and options. Add to it, push and pop only through the document.
    pub solver: Solver,
    variables: Vec<Variable>,
    places: FxHashMap<String, usize>,
    /// Each line that holds constraints: the position of its first, its number, and its text.
    lines: Vec<(usize, usize, String)>,
    /// The number of variables at each checkpoint.
    scopes: Vec<usize>,
}

struct Variable {
    name: String,
    var: Var,
    natural: bool,
    declared: bool,
}

impl Document {
    /// Adds the statements of `text`, whose first line has the given number; after an error, none.
    pub fn add(&mut self, text: &str, first_line: usize) -> Result<(), ParseError> {
        let (mut names, mut declared, mut parsed) = (Names::default(), FxHashMap::default(), Vec::new());
        for (line, number) in text.split('\n').zip(first_line..) {
            let mut parser = Parser::new(line, number, &mut names)?;
            let (statements, shown) = (parser.statements()?, parser.text());
            let mut comparisons = Vec::new();
            for statement in statements {
                match statement {
                    Statement::Compare(comparison) => comparisons.push(comparison),
                    Statement::Declare { name, natural, span } => {
                        let known = self.places.get(&names.list[name]).map(|&place| self.variables[place].natural);
                        if *declared.entry(name).or_insert(known.unwrap_or(natural)) != natural {
                            let kind = if natural { "an integer" } else { "a natural number" };
                            return Err(ParseError::new(
                                number,
                                line,
                                span,
                                format!("{} is already {kind}", quoted(&names.list[name])),
                            ));
                        }
                    }
                }
            }
            parsed.extend((!comparisons.is_empty()).then_some((number, shown, comparisons)));
        }
        let vars: Vec<Var> = names
            .list
            .into_iter()
            .enumerate()
            .map(|(i, name)| self.variable(name, declared.get(&i).copied()))
            .collect();
        for (number, shown, comparisons) in parsed {
            self.lines.push((self.solver.constraint_count(), number, shown.replace(is_blank, " ")));
            let constraints = comparisons.into_iter().map(|comparison| comparison.constraint(&vars));
            self.solver
                .add_constraints(constraints)
                .map_err(|error| ParseError::new(number, shown, 0..0, error.to_string()))?;
        }
        Ok(())
    }

    fn variable(&mut self, name: String, declared_natural: Option<bool>) -> Var {
        let place = *self.places.entry(name.clone()).or_insert(self.variables.len());
        if place == self.variables.len() {
            let natural = declared_natural.unwrap_or(true);
            let var = if natural { self.solver.named_nat_var(&name) } else { self.solver.named_int_var(&name) };
            self.variables.push(Variable { name, var, natural, declared: declared_natural.is_some() });
        }
        self.variables[place].var
    }

    /// Reads the expression that fills `line` from byte `start` on. It is the result over a positive
    /// denominator. Its variables must be known.
    pub fn expression(&self, line: &str, start: usize, number: usize) -> Result<(Expr, Int), ParseError> {
        let mut names = Names::default();
        let (linear, scale) = Parser::new(line, number, &mut names)?.expression_from(start)?;
        let unknown = |name: &String| {
            let at = line[start..].find(name.as_str()).map_or(start..line.len(), |i| start + i..start + i + name.len());
            ParseError::new(number, line, at, format!("{} does not occur in the store", quoted(name)))
        };
        let vars = names
            .list
            .iter()
            .map(|name| self.places.get(name).map(|&place| self.variables[place].var).ok_or_else(|| unknown(name)));
        Ok((linear.expr(&vars.collect::<Result<Vec<_>, _>>()?), scale))
    }

    /// Opens a checkpoint.
    pub fn push(&mut self) {
        self.solver.push();
        self.scopes.push(self.variables.len());
    }

    /// Goes back to the newest checkpoint.
    pub fn pop(&mut self) -> Result<(), Error> {
        self.solver.pop()?;
        for variable in self.variables.drain(self.scopes.pop().unwrap_or(0)..) {
            self.places.remove(&variable.name);
        }
        self.lines.truncate(self.lines.partition_point(|line| line.0 < self.solver.constraint_count()));
        Ok(())
    }

    /// Whether no constraint has a constant term.
    pub fn is_homogeneous(&self) -> bool {
        self.solver.store().is_homogeneous()
    }

    /// The names, in order of first appearance.
    pub fn names(&self) -> Vec<&str> {
        self.variables.iter().map(|variable| variable.name.as_str()).collect()
    }

    /// The names that were taken as naturals without a declaration.
    pub fn undeclared(&self) -> Vec<&str> {
        self.variables.iter().filter(|variable| !variable.declared).map(|variable| variable.name.as_str()).collect()
    }

    /// Each name with its value.
    pub fn values(&self, model: &Model) -> Vec<(&str, Int)> {
        self.variables.iter().map(|variable| (variable.name.as_str(), model[variable.var].clone())).collect()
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
