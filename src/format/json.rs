//! Answers as JSON. Numbers are written in full, whatever their length.

use std::io::{self, Write};

use super::rows::write_rows;
use crate::{Int, Reason, Solutions, Vectors};

/// A JSON string.
fn string(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

/// A JSON list of items that are JSON already.
pub fn list(items: impl IntoIterator<Item = impl ToString>) -> String {
    format!("[{}]", items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", "))
}

/// A list of lists of numbers.
pub fn vectors(out: &mut dyn Write, vectors: &Vectors) -> io::Result<()> {
    write!(out, "[")?;
    write_rows(out, vectors, ["[", ", ", "]", ", "])?;
    write!(out, "]")
}

/// The answer of `solve`.
pub fn solutions(out: &mut dyn Write, names: &[&str], all: &Solutions) -> io::Result<()> {
    let status = if all.is_empty() { "unsat" } else { "sat" };
    write!(out, r#"{{"status": "{status}", "variables": {}"#, list(names.iter().map(|name| string(name))))?;
    for (key, rows) in [("minimal", all.minimal()), ("basis", all.basis()), ("free", all.free())] {
        write!(out, r#", "{key}": "#)?;
        vectors(out, rows)?;
    }
    writeln!(out, "}}")
}

/// The answer of `check` when there is a solution.
pub fn model(out: &mut dyn Write, values: &[(&str, Int)]) -> io::Result<()> {
    let members: Vec<String> = values.iter().map(|(name, value)| format!("{}: {value}", string(name))).collect();
    writeln!(out, r#"{{"status": "sat", "model": {{{}}}}}"#, members.join(", "))
}

/// The answer of `check` when there is none, with the conflicting lines if they are known.
pub fn conflict(out: &mut dyn Write, lines: Option<&[(usize, &str)]>) -> io::Result<()> {
    let lines = lines.map(|lines| format!(r#", "conflict": {}"#, list(lines.iter().map(|(number, _)| number))));
    writeln!(out, r#"{{"status": "unsat"{}}}"#, lines.unwrap_or_default())
}

/// The answer of any command that ran out of budget.
pub fn unknown(out: &mut dyn Write, reason: Reason) -> io::Result<()> {
    writeln!(out, r#"{{"status": "unknown", "reason": {}}}"#, string(&reason.to_string()))
}
