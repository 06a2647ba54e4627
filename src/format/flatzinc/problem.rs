//! A FlatZinc file, posted to a solver.

use std::io::{self, Write};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::lexer::{Fault, Read, fault};
use super::output::Output;
use super::parser::{Declaration, Solve, Term, Type, parse};
use super::values::{NO_FLOATS, Names, Value, Variable, membership};
use super::{annotations, builtins};
use crate::format::ParseError;
use crate::format::error::quoted;
use crate::format::limits::EXPANSION;
use crate::{Constraint, Goal, Int, Labeling, Solver, Var};

/// What a file asks of its constraints.
pub struct Problem {
    /// `None` if any solution will do.
    pub goal: Option<Goal>,
    /// The order that its annotations give.
    pub search: Option<Labeling>,
    outputs: Vec<Output>,
}

struct Reader<'a, 's> {
    solver: &'s mut Solver,
    names: Names<'a>,
    /// A Boolean and the integer that `bool2int` makes of it are one variable. Each has the other here.
    twins: FxHashMap<&'a str, &'a str>,
    constraints: Vec<Constraint>,
    outputs: Vec<Output>,
    /// The variables that were made for arrays without a value.
    expansion: usize,
}

impl Problem {
    /// Makes a file's variables in a solver, and returns its constraints too.
    ///
    /// # Errors
    ///
    /// The first mistake in the file, or the first thing that is not supported.
    pub fn read(text: &str, solver: &mut Solver) -> Result<(Problem, Vec<Constraint>), ParseError> {
        let (names, twins, constraints, outputs, expansion) = Default::default();
        let reader = Reader { solver, names, twins, constraints, outputs, expansion };
        reader.read(text).map_err(|fault| located(text, fault))
    }

    /// The variables that a solution shows, in that order.
    pub fn shown(&self) -> Vec<Var> {
        self.outputs.iter().flat_map(Output::vars).collect()
    }

    /// Writes a solution, given the values of the variables that are [`shown`](Problem::shown).
    ///
    /// # Errors
    ///
    /// Those of `out`.
    pub fn write<'v>(&self, out: &mut dyn Write, mut values: impl Iterator<Item = &'v Int>) -> io::Result<()> {
        self.outputs.iter().try_for_each(|output| output.write(out, &mut values))?;
        writeln!(out, "----------")
    }
}

fn located(file: &str, Fault { text, message }: Fault) -> ParseError {
    let start = (text.as_ptr().addr() - file.as_ptr().addr()).min(file.trim_end().len());
    let line_start = file[..start].rfind('\n').map_or(0, |end| end + 1);
    let line = file[line_start..].split('\n').next().unwrap_or_default();
    let span = start - line_start..(start - line_start + text.len()).min(line.len());
    ParseError::new(1 + file[..start].matches('\n').count(), line, span, message)
}

impl<'a> Reader<'a, '_> {
    fn read(mut self, text: &'a str) -> Read<'a, (Problem, Vec<Constraint>)> {
        let file = parse(text)?;
        for (name, arguments) in &file.constraints {
            if let ("bool2int", [Term::Name(boolean), Term::Name(integer)]) = (*name, &arguments[..]) {
                self.twins.extend([(*boolean, *integer), (*integer, *boolean)]);
            }
        }
        file.declarations.into_iter().try_for_each(|declaration| self.declare(&declaration))?;
        for (name, arguments) in file.constraints {
            let constraint = builtins::constraint(name, &self.names.values(&arguments, name)?);
            self.constraints.push(constraint.or_else(|message| fault(name, message))?);
        }
        let (goal, search) = (self.goal(&file.solve)?, annotations::labeling(&file.solve.annotations, &self.names)?);
        Ok((Problem { goal, search, outputs: self.outputs }, self.constraints))
    }

    fn goal(&self, Solve { word, objective, .. }: &Solve<'a>) -> Read<'a, Option<Goal>> {
        let Some(objective) = objective else { return Ok(None) };
        let Some(expr) = self.names.value(objective, word)?.expr() else {
            return fault(word, "the objective must be an integer");
        };
        Ok(Some(if *word == "maximize" { Goal::maximize(expr) } else { Goal::minimize(expr) }))
    }

    fn declare(&mut self, declaration: &Declaration<'a>) -> Read<'a, ()> {
        let &Declaration { name, length, is_variable, ref kind, ref value, .. } = declaration;
        if self.names.0.contains_key(name) {
            return fault(name, format!("{} is declared twice", quoted(name)));
        }
        let value = match (kind, value, length) {
            (Type::Float(text), ..) if is_variable => return fault(text, NO_FLOATS),
            (Type::Float(_), ..) => {
                self.names.0.insert(name, None);
                return Ok(());
            }
            (_, Some(term), _) => self.names.value(term, name)?,
            _ if !is_variable => return fault(name, "a parameter needs a value"),
            (Type::Set(text), ..) => {
                return fault(text, "a set variable must be decomposed: flatten with `minizinc --solver dioph`");
            }
            (_, None, None) => self.variable(name, kind),
            (_, None, Some(length)) => {
                self.expansion = self.expansion.saturating_add(length);
                if self.expansion > EXPANSION {
                    return fault(name, format!("arrays without a value may have at most {EXPANSION} variables"));
                }
                Value::Array((0..length).map(|_| self.variable("", kind)).collect())
            }
        };
        if value.items().map(<[Value]>::len) != length {
            return fault(name, format!("the value of {} has another length than its type", quoted(name)));
        }
        for item in value.items().unwrap_or(std::slice::from_ref(&value)) {
            match kind {
                Type::Bool if item.truth().is_some() => {}
                Type::Set(_) if item.runs().is_some() => {}
                Type::Int(runs) if let Some(expr) = item.expr() => {
                    self.constraints.extend(runs.iter().flat_map(|runs| membership(&expr, runs)));
                }
                _ => return fault(name, format!("the value of {} is not of its type", quoted(name))),
            }
        }
        self.outputs.extend(Output::of(declaration, &value)?);
        self.names.0.insert(name, Some(value));
        Ok(())
    }

    fn variable(&mut self, name: &str, kind: &Type) -> Value {
        let twin = self.twins.get(name).map(|twin| self.names.0.get(twin).and_then(Option::as_ref));
        if let Some(twin) = twin.flatten().filter(|twin| twin.var().is_some() && twin.truth().is_some()) {
            return twin.clone();
        }
        let variable = match kind {
            Type::Int(runs) if twin.is_none() => {
                let is_natural = runs.as_ref().and_then(|runs| runs.first()).is_some_and(|run| !run.0.is_negative());
                Variable { var: self.solver.int_var(), truth: None, is_natural }
            }
            _ => {
                let var = self.solver.bool_var();
                Variable { var, truth: Some(var.holds().shared()), is_natural: true }
            }
        };
        Value::Variable(Rc::new(variable))
    }
}
