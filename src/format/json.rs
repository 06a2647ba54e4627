//! Answers as JSON. Numbers are written in full, whatever their length.

use std::io::{self, Write};

use super::plain::SoFar;
use super::rows::write_rows;
use crate::{Count, Int, Reason, Solutions, Vectors};

/// A JSON string.
pub fn string(text: &str) -> String {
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

fn lists(out: &mut dyn Write, piece: Option<&Solutions>) -> io::Result<()> {
    for (key, rows) in [
        (r#""minimal""#, Solutions::minimal as fn(_) -> _),
        (r#", "basis""#, Solutions::basis),
        (r#", "free""#, Solutions::free),
    ] {
        write!(out, "{key}: ")?;
        match piece {
            Some(piece) => vectors(out, rows(piece))?,
            None => write!(out, "[]")?,
        }
    }
    Ok(())
}

/// The answer of `solve`. With `as_pieces`, even a single piece is in a list.
pub fn solutions(out: &mut dyn Write, names: &[&str], pieces: &[Solutions], as_pieces: bool) -> io::Result<()> {
    let status = if pieces.is_empty() { "unsat" } else { "sat" };
    write!(out, r#"{{"status": "{status}", "variables": {}, "#, list(names.iter().map(|name| string(name))))?;
    if !as_pieces {
        return lists(out, pieces.first()).and_then(|()| writeln!(out, "}}"));
    }
    write!(out, r#""pieces": ["#)?;
    for (i, piece) in pieces.iter().enumerate() {
        write!(out, "{}{{", if i > 0 { ", " } else { "" })?;
        lists(out, Some(piece))?;
        write!(out, "}}")?;
    }
    writeln!(out, "]}}")
}

/// An object with a value for each name.
pub fn object(values: &[(&str, Int)]) -> String {
    let members: Vec<String> = values.iter().map(|(name, value)| format!("{}: {value}", string(name))).collect();
    format!("{{{}}}", members.join(", "))
}

/// A number, or a string if it is no integer.
fn number_or_word(text: &str) -> String {
    if text.parse::<Int>().is_ok() { text.into() } else { string(text) }
}

/// The answer of `check` when there is a solution.
pub fn model(out: &mut dyn Write, values: &[(&str, Int)], objectives: &[String]) -> io::Result<()> {
    write!(out, r#"{{"status": "sat", "model": {}"#, object(values))?;
    objectives.first().into_iter().try_for_each(|first| write!(out, r#", "objective": {}"#, number_or_word(first)))?;
    if objectives.len() > 1 {
        write!(out, r#", "objectives": {}"#, list(objectives.iter().map(|value| number_or_word(value))))?;
    }
    writeln!(out, "}}")
}

/// The answer of `count`.
pub fn count(out: &mut dyn Write, count: &Count) -> io::Result<()> {
    let status = if *count == Count::Finite(Int::ZERO) { "unsat" } else { "sat" };
    writeln!(out, r#"{{"status": "{status}", "count": {}}}"#, number_or_word(&count.to_string()))
}

/// The answer of `project`, with the conditions in the text format.
pub fn projection(out: &mut dyn Write, names: &[&str], cases: &[Vec<String>]) -> io::Result<()> {
    let (status, names) = (if cases.is_empty() { "unsat" } else { "sat" }, list(names.iter().map(|name| string(name))));
    let cases = list(cases.iter().map(|case| list(case.iter().map(|text| string(text)))));
    writeln!(out, r#"{{"status": "{status}", "variables": {names}, "cases": {cases}}}"#)
}

/// The answer of `check` when there is none, with the conflicting lines if they are known.
pub fn conflict(out: &mut dyn Write, lines: Option<&[(usize, &str)]>, reason: Option<&[String]>) -> io::Result<()> {
    let reason = reason.map(|cases| format!(r#", "reason": {}"#, list(cases.iter().map(|case| string(case)))));
    let lines = lines.map(|lines| format!(r#", "conflict": {}"#, list(lines.iter().map(|(number, _)| number))));
    writeln!(out, r#"{{"status": "unsat"{}{}}}"#, lines.unwrap_or_default(), reason.unwrap_or_default())
}

/// The answer of any command that ran out of budget.
pub fn unknown(out: &mut dyn Write, reason: Reason) -> io::Result<()> {
    stopped(out, reason, &SoFar { best: None, bound: None })
}

/// The same, with what an optimisation has found.
pub fn stopped(out: &mut dyn Write, reason: Reason, SoFar { best, bound }: &SoFar) -> io::Result<()> {
    write!(out, r#"{{"status": "unknown", "reason": {}"#, string(&reason.to_string()))?;
    if let Some((objective, values)) = best {
        write!(out, r#", "model": {}, "objective": {}"#, object(values), number_or_word(objective))?;
    }
    bound.iter().try_for_each(|bound| write!(out, r#", "bound": {}"#, number_or_word(bound)))?;
    writeln!(out, "}}")
}
