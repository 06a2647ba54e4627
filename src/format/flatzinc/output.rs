//! Solutions, as MiniZinc reads them.

use std::io::{self, Write};

use super::lexer::{Read, fault};
use super::parser::{Declaration, Term, Type};
use super::values::Value;
use crate::{Int, Var};

pub struct Output {
    name: String,
    /// Of an array: its index sets, as they are written.
    index_sets: Option<Vec<String>>,
    is_boolean: bool,
    items: Vec<Value>,
}

fn set(runs: &[(Int, Int)]) -> String {
    let ranges: Vec<String> = runs.iter().map(|(low, high)| format!("{low}..{high}")).collect();
    if runs.is_empty() { "1..0".into() } else { ranges.join(" union ") }
}

impl Output {
    /// `None` if the declaration is not for output.
    pub fn of<'a>(declaration: &Declaration<'a>, value: &Value) -> Read<'a, Option<Output>> {
        let is_output = |term: &&Term| matches!(term, Term::Name("output_var") | Term::Call("output_array", _));
        let Some(annotation) = declaration.annotations.iter().find(is_output) else { return Ok(None) };
        let index_set = |term: &Term| if let Term::Set(runs) = term { Some(set(runs)) } else { None };
        let index_sets = match annotation {
            Term::Call(_, arguments) if let [Term::Array(sets)] = &arguments[..] => {
                sets.iter().map(index_set).collect()
            }
            _ => None,
        };
        if index_sets.is_some() != value.items().is_some() {
            return fault(
                declaration.name,
                "an array takes `output_array` with its index sets, and all else `output_var`",
            );
        }
        let items = value.items().map_or_else(|| vec![value.clone()], Vec::from);
        Ok(Some(Output {
            name: declaration.name.into(),
            index_sets,
            is_boolean: matches!(declaration.kind, Type::Bool),
            items,
        }))
    }

    pub fn vars(&self) -> impl Iterator<Item = Var> + '_ {
        self.items.iter().filter_map(Value::var)
    }

    /// `values` has those of its [`vars`](Output::vars) next.
    pub fn write<'v>(&self, out: &mut dyn Write, values: &mut impl Iterator<Item = &'v Int>) -> io::Result<()> {
        write!(out, "{} = ", self.name)?;
        if let Some(sets) = &self.index_sets {
            write!(out, "array{}d({}, [", sets.len(), sets.join(", "))?;
        }
        for (place, item) in self.items.iter().enumerate() {
            out.write_all(if place > 0 { b", " } else { b"" })?;
            match (item, item.var().and_then(|_| values.next()).or(item.number())) {
                (_, Some(value)) if self.is_boolean => write!(out, "{}", value.is_positive()),
                (_, Some(value)) => write!(out, "{value}"),
                (Value::Bool(truth), _) => write!(out, "{truth}"),
                _ => write!(out, "{}", set(item.runs().unwrap_or_default())),
            }?;
        }
        writeln!(out, "{};", if self.index_sets.is_some() { "])" } else { "" })
    }
}
