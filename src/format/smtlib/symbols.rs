//! What names stand for: sorts, constants and functions.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::sexp::{Fault, Sexp, Tree};
use crate::format::error::quoted;
use crate::{Constraint, Expr};

/// The sorts of the standard's other theories, and of common extensions.
const FOREIGN_SORTS: [&str; 13] = [
    "Real",
    "Array",
    "String",
    "RegLan",
    "RoundingMode",
    "Float16",
    "Float32",
    "Float64",
    "Float128",
    "Seq",
    "Set",
    "RegEx",
    "_",
];

/// A value repeats the sort of each array within it.
const DEEPEST_ARRAY: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sort {
    Int,
    Bool,
    /// Of another theory. It may be declared, but not used.
    Foreign,
    /// Within the definition of a sort.
    Parameter(usize),
}

#[derive(Clone)]
pub(super) enum Value {
    Int(Expr),
    Bool(Constraint),
}

/// What a global symbol stands for.
pub(super) enum Symbol {
    Constant(Value),
    /// Expanded at each use.
    Function {
        parameters: Vec<(String, Sort)>,
        tree: Rc<Tree>,
        body: usize,
    },
    /// Using it is a fault. The text says what it is.
    Foreign(&'static str),
}

#[derive(Default)]
pub(super) struct Symbols {
    pub terms: FxHashMap<Rc<str>, Symbol>,
    /// Each with the number of its parameters.
    pub sorts: FxHashMap<Rc<str>, (usize, Sort)>,
}

impl Sort {
    pub fn of(value: &Value) -> Sort {
        if matches!(value, Value::Int(_)) { Sort::Int } else { Sort::Bool }
    }

    pub fn name(self) -> &'static str {
        if self == Sort::Int { "Int" } else { "Bool" }
    }
}

impl Symbols {
    /// Reads a sort in which `parameters` may occur.
    pub fn sort(&self, mut sexp: Sexp, parameters: &[&str]) -> Result<Sort, Fault> {
        loop {
            let name = sexp.children().next().unwrap_or(sexp).symbol().map_err(|_| sexp.expected("a sort"))?;
            let arguments = sexp.children().count().saturating_sub(1);
            let (arity, sort) = match (parameters.iter().position(|&other| other == name), self.sorts.get(name), name) {
                (Some(i), ..) => return Ok(Sort::Parameter(i)),
                (_, Some(&known), _) => known,
                (.., "Int") => (0, Sort::Int),
                (.., "Bool") => (0, Sort::Bool),
                _ if FOREIGN_SORTS.contains(&name) => return Ok(Sort::Foreign),
                _ => return Err(sexp.fault(format!("{} is not a sort", quoted(name)))),
            };
            match sort {
                _ if arity != arguments => return Err(sexp.fault(format!("{} takes {arity} sorts", quoted(name)))),
                Sort::Parameter(i) => sexp = sexp.children().nth(i + 1).unwrap_or(sexp),
                sort => return Ok(sort),
            }
        }
    }

    /// Some value of a sort, as a model writes it. For a sort without constants, that is an abstract value.
    pub fn any_value(&self, mut sort: Sexp) -> String {
        let (mut value, mut arrays) = (String::new(), 0);
        while let Ok([head, _, element]) = sort.exactly("")
            && head.text() == "Array"
            && arrays < DEEPEST_ARRAY
        {
            value += &format!("((as const {}) ", sort.text());
            (sort, arrays) = (element, arrays + 1);
        }
        match (self.sort(sort, &[]), sort.text()) {
            (Ok(Sort::Int), _) => value += "0",
            (Ok(Sort::Bool), _) => value += "false",
            (_, "Real") => value += "0.0",
            (_, "String") => value += "\"\"",
            (_, other) => value += &format!("(as @value {other})"),
        }
        value + &")".repeat(arrays)
    }

    /// Reads `((name sort) ...)`.
    pub fn variables<'a>(&self, list: Sexp<'a>) -> Result<Vec<(&'a str, Sort)>, Fault> {
        let variable = |pair: Sexp<'a>| {
            let [name, sort] = pair.exactly("(name sort)")?;
            Ok((name.symbol()?, self.sort(sort, &[])?))
        };
        list.list()?.children().map(variable).collect()
    }
}
