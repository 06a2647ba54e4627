//! What the names of a FlatZinc file stand for.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::lexer::{Read, fault};
use super::parser::Term;
use crate::format::error::quoted;
use crate::{Constraint, Expr, Int, Var};

pub const NO_FLOATS: &str = "floats are not supported: dioph solves over integers and Booleans";

pub struct Variable {
    pub var: Var,
    /// For a Boolean: that it is true. All its uses share this.
    pub truth: Option<Constraint>,
    pub is_natural: bool,
}

#[derive(Clone)]
pub enum Value {
    Bool(bool),
    Int(Int),
    Variable(Rc<Variable>),
    Set(Rc<[(Int, Int)]>),
    Array(Rc<[Value]>),
}

impl Value {
    pub fn number(&self) -> Option<&Int> {
        if let Value::Int(number) = self { Some(number) } else { None }
    }

    pub fn var(&self) -> Option<Var> {
        if let Value::Variable(variable) = self { Some(variable.var) } else { None }
    }

    /// A Boolean is 0 or 1.
    pub fn expr(&self) -> Option<Expr> {
        match self {
            Value::Bool(truth) => Some(i64::from(*truth).into()),
            Value::Int(number) => Some(number.into()),
            _ => self.var().map(Expr::from),
        }
    }

    pub fn truth(&self) -> Option<Constraint> {
        match self {
            Value::Bool(truth) => Some((*truth).into()),
            Value::Variable(variable) => variable.truth.clone(),
            _ => None,
        }
    }

    pub fn runs(&self) -> Option<&[(Int, Int)]> {
        if let Value::Set(runs) = self { Some(runs) } else { None }
    }

    pub fn items(&self) -> Option<&[Value]> {
        if let Value::Array(items) = self { Some(items) } else { None }
    }

    pub fn list<'v, T>(&'v self, read: impl Fn(&'v Value) -> Option<T>) -> Option<Vec<T>> {
        self.items()?.iter().map(read).collect()
    }

    /// Whether its declaration shows that it is not negative.
    pub fn is_natural(&self) -> bool {
        match self {
            Value::Variable(variable) => variable.is_natural,
            _ => self.number().is_some_and(|number| !number.is_negative()),
        }
    }
}

/// The parts of `expr ∈ runs`.
pub fn membership(expr: &Expr, runs: &[(Int, Int)]) -> Vec<Constraint> {
    let Some(((low, _), (_, high))) = runs.first().zip(runs.last()) else { return vec![false.into()] };
    let holes = runs.windows(2).map(|pair| expr.clone().outside(&pair[0].1 + 1, &pair[1].0 - 1));
    [expr.clone().between(low, high)].into_iter().chain(holes).collect()
}

/// A parameter with floats has no value, and is refused only if it is used.
#[derive(Default)]
pub struct Names<'a>(pub FxHashMap<&'a str, Option<Value>>);

impl<'a> Names<'a> {
    fn named(&self, name: &'a str) -> Read<'a, Value> {
        match (name, self.0.get(name)) {
            (_, Some(Some(value))) => Ok(value.clone()),
            (_, Some(None)) => fault(name, NO_FLOATS),
            ("true" | "false", _) => Ok(Value::Bool(name == "true")),
            _ => fault(name, format!("{} is not declared", quoted(name))),
        }
    }

    /// `place` is blamed for what has no text of its own.
    pub fn value(&self, term: &Term<'a>, place: &'a str) -> Read<'a, Value> {
        match term {
            Term::Integer(number) => Ok(Value::Int(number.clone())),
            Term::Set(runs) => Ok(Value::Set(runs.iter().filter(|run| run.0 <= run.1).cloned().collect())),
            Term::Name(name) => self.named(name),
            Term::Access(name, position) => {
                let item = self.named(name)?.items().and_then(|items| items.get(position.checked_sub(1)?).cloned());
                item.map_or_else(|| fault(name, format!("{} has no item {position}", quoted(name))), Ok)
            }
            Term::Array(terms) => self.values(terms, place).map(|items| Value::Array(items.into())),
            Term::Float(text) => fault(text, NO_FLOATS),
            Term::Call(name, _) => fault(name, "only an annotation can be a call"),
            Term::String => fault(place, "only an annotation can have a string"),
        }
    }

    pub fn values(&self, terms: &[Term<'a>], place: &'a str) -> Read<'a, Vec<Value>> {
        terms.iter().map(|term| self.value(term, place)).collect()
    }
}
