//! The text format: one constraint or declaration on each line. `docs/text-format.md` defines it.

mod lexer;
mod linear;
mod parser;
mod statements;
mod sums;
mod syntax;
mod whole;
mod write;

use rustc_hash::FxHashMap;

use super::ParseError;
use super::decode::is_blank;
use super::error::quoted;
use super::intake::Intake;
use crate::{Constraint, Error, Expr, Int, Model, Solver, Var};
use parser::{Parser, Words};
use syntax::{Meanings, Names, Statement};
pub use whole::Text;

/// Sees each constraint that is read, with the position of its line among those that have any.
pub type Observer<'a> = dyn FnMut(usize, &Constraint) + 'a;

/// A solver, with the names and the lines that its store came from.
#[derive(Default)]
pub struct Document {
    /// For queries and options. Add to it, push and pop only through the document.
    pub solver: Solver,
    /// What a line `maximize` or `minimize` has asked for.
    pub objective: Option<Objective>,
    variables: Vec<Variable>,
    places: FxHashMap<String, usize>,
    /// Each line that holds constraints: the position of its first, its number, and its text.
    lines: Vec<(usize, usize, String)>,
    /// The number of variables at each checkpoint.
    scopes: Vec<usize>,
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

/// The statements of a line, and its text. The words of `plain` are names if that reads; else each word is a keyword
/// where it can be; else all are names.
fn read<'a>(
    line: &'a str,
    number: usize,
    plain: Words,
    names: &mut Names,
) -> Result<(Vec<Statement>, &'a str), ParseError> {
    let sizes = names.sizes();
    let mut attempt = |plain: Words| {
        names.truncate(sizes);
        let mut parser = Parser::new(line, number, plain, names)?;
        Ok((parser.statements()?, parser.text()))
    };
    let first = (plain != Words::default()).then(|| attempt(plain).ok()).flatten();
    first
        .map_or_else(|| attempt(Words::default()), Ok)
        .or_else(|error: ParseError| attempt(Words::ALL).map_err(|_| error))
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
        self.add_showing(text, first_line, &mut |_, _| {})
    }

    pub(super) fn add_showing(
        &mut self,
        text: &str,
        first_line: usize,
        observer: &mut Observer,
    ) -> Result<(), ParseError> {
        let (mut names, mut declared, mut parsed) = (Names::default(), FxHashMap::default(), Vec::new());
        let (plain, mut objective, mut intake) = (self.words_as_names(text), None, Intake::default());
        for (line, number) in text.split('\n').zip(first_line..) {
            intake.admit(line.len()).map_err(|error| ParseError::refused(number, line, error))?;
            let (statements, shown) = read(line, number, plain, &mut names)?;
            let mut comparisons = Vec::new();
            for statement in statements {
                match statement {
                    Statement::Require(formula) => comparisons.push(formula),
                    Statement::Optimise { span, .. } if objective.is_some() => {
                        return Err(ParseError::new(number, line, span, "there can be only one objective"));
                    }
                    Statement::Optimise { sum, scale, is_maximum, .. } => objective = Some((sum, scale, is_maximum)),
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
        self.solver.reserve_vars(names.list.len()).map_err(|error| ParseError::refused(first_line, "", error))?;
        let vars: Vec<Var> = names
            .list
            .into_iter()
            .enumerate()
            .map(|(i, name)| self.variable(name, declared.get(&i).copied()))
            .collect();
        let meanings = Meanings::new(vars, names.operations);
        self.objective =
            objective.map(|(sum, scale, is_maximum)| Objective { expr: meanings.expr(sum), scale, is_maximum });
        for (number, shown, comparisons) in parsed {
            self.add_line(
                number,
                shown,
                comparisons.into_iter().map(|formula| meanings.constraint(formula)),
                observer,
            )?;
        }
        Ok(())
    }

    pub(super) fn add_line(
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

    /// The words that the store, or some line of a text, has as names beyond doubt.
    fn words_as_names(&self, text: &str) -> Words {
        let (mut names, mut intake) = (Names::default(), Intake::default());
        // Another script can spell a word too, by its normal form.
        for line in text
            .split('\n')
            .filter(|line| !line.is_ascii() || line.split(|c: char| !c.is_ascii_alphabetic()).any(Self::is_word))
        {
            let sizes = names.sizes();
            if intake.admit(line.len()).is_err() || read(line, 0, Words::default(), &mut names).is_err() {
                names.truncate(sizes);
                break;
            }
        }
        Words::among(Words::all().filter(|word| self.places.contains_key(*word)))
            .and(Words::among(names.list.iter().map(String::as_str)))
    }

    fn is_word(name: &str) -> bool {
        name.len() > 1 && Words::among([name]) != Words::default()
    }

    /// The variables of a list of names with commas between.
    pub fn variables_named(&self, list: &str) -> Result<Vec<Var>, String> {
        if let Some(vars) = self.variables_spelled(list) {
            return Ok(vars);
        }
        let mut names = Names::default();
        let read = |parser: &mut Parser| loop {
            parser.variable()?;
            if !parser.eat(',')? && matches!(parser.token, lexer::Token::End) {
                return Ok(());
            }
        };
        Parser::new(list, 1, Words::ALL, &mut names)
            .and_then(|mut parser| read(&mut parser))
            .map_err(|error: ParseError| error.message)?;
        let var = |name: &String| self.places.get(name).map(|&place| self.variables[place].var);
        names
            .list
            .iter()
            .map(|name| var(name).ok_or_else(|| format!("{} does not occur in the system", quoted(name))))
            .collect()
    }

    /// The same for names as other formats have them, which may have commas themselves.
    fn variables_spelled(&self, list: &str) -> Option<Vec<Var>> {
        let (mut vars, mut start) = (Vec::new(), 0);
        for end in list.match_indices(',').map(|comma| comma.0).chain([list.len()]) {
            if let Some(&place) = self.places.get(list[start..end].trim()) {
                vars.extend(Some(self.variables[place].var).filter(|var| !vars.contains(var)));
                start = end + 1;
            }
        }
        (start > list.len()).then_some(vars)
    }

    pub(super) fn variable(&mut self, name: String, declared_natural: Option<bool>) -> Var {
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
        let (linear, scale) = Parser::new(line, number, Words::default(), &mut names)?.expression_from(start)?;
        let unknown = |name: &String| {
            let at = line[start..].find(name.as_str()).map_or(start..line.len(), |i| start + i..start + i + name.len());
            ParseError::new(number, line, at, format!("{} does not occur in the store", quoted(name)))
        };
        let vars = names
            .list
            .iter()
            .map(|name| self.places.get(name).map(|&place| self.variables[place].var).ok_or_else(|| unknown(name)));
        Ok((Meanings::new(vars.collect::<Result<_, _>>()?, names.operations).expr(linear), scale))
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
