//! Answers for people to read.

use std::io::{self, Write};

use super::text::Document;
use crate::{Int, Standing, Vectors};

/// Up to this many parameters, a formula reads better than a table.
const MOST_PARAMETERS: usize = 8;
/// The most names in one sentence.
const MOST_NAMES: usize = 12;

/// "a", "a and b", "a, b and c".
pub fn listing(names: &[impl AsRef<str>]) -> String {
    let mut names: Vec<String> = names.iter().map(|name| name.as_ref().into()).collect();
    if names.len() > MOST_NAMES {
        let more = names.split_off(MOST_NAMES - 1).len();
        names.push(format!("{more} more"));
    }
    match names.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => names.concat(),
    }
}

/// Says which variables were not declared.
pub fn assumptions(out: &mut dyn Write, naturals: &[&str]) -> io::Result<()> {
    match naturals {
        [] => Ok(()),
        [name] => writeln!(out, "{name} is taken as a natural number (0, 1, 2, ...); `int {name}` allows negatives."),
        [first, ..] => writeln!(
            out,
            "{} are taken as natural numbers (0, 1, 2, ...); `int {first}` allows negatives.",
            listing(naturals)
        ),
    }
}

/// A sum of multiples of names, where the empty name stands for 1.
pub fn formula<'a>(terms: impl IntoIterator<Item = (Int, &'a str)>) -> String {
    let mut text = String::new();
    for (a, name) in terms.into_iter().filter(|(a, _)| !a.is_zero()) {
        text += [["", "-"], [" + ", " - "]][usize::from(!text.is_empty())][usize::from(a.is_negative())];
        text += &match (a.abs(), name) {
            (a, "") => a.to_string(),
            (a, _) if a == 1 => name.into(),
            (a, _) => format!("{a} {name}"),
        };
    }
    if text.is_empty() { "0".into() } else { text }
}

/// A fraction with a positive denominator, in lowest terms.
pub fn ratio(top: &Int, bottom: &Int) -> String {
    let gcd = top.gcd(bottom);
    if gcd == *bottom {
        top.div_floor(&gcd).to_string()
    } else {
        format!("{}/{}", top.div_floor(&gcd), bottom.div_floor(&gcd))
    }
}

/// One line `name = value` for each variable.
pub fn assignment(out: &mut dyn Write, values: &[(&str, impl std::fmt::Display)]) -> io::Result<()> {
    let width = values.iter().map(|(name, _)| name.chars().count()).max().unwrap_or(0).min(40);
    values.iter().try_for_each(|(name, value)| writeln!(out, "  {name:width$} = {value}"))
}

/// `count` names that start with `letter` and are not among `taken`.
pub fn fresh_names(letter: &str, count: usize, taken: &[&str]) -> Vec<String> {
    let mut stem = letter.to_string();
    while taken
        .iter()
        .any(|name| name.strip_prefix(&stem).is_some_and(|rest| rest.bytes().all(|byte| byte.is_ascii_digit())))
    {
        stem += letter;
    }
    if count == 1 { vec![stem] } else { (1..=count).map(|i| format!("{stem}{i}")).collect() }
}

/// Vectors in aligned columns, under their names.
pub fn table(out: &mut dyn Write, names: &[&str], vectors: &Vectors) -> io::Result<()> {
    let mut widths: Vec<usize> = names.iter().map(|name| name.chars().count()).collect();
    for row in vectors.iter() {
        widths.iter_mut().zip(row).for_each(|(width, x)| *width = x.to_string().len().max(*width));
    }
    let mut line = |cells: Vec<String>| {
        cells.iter().zip(&widths).try_for_each(|(cell, width)| write!(out, "  {cell:>0$}", *width.min(&60)))?;
        writeln!(out)
    };
    line(names.iter().map(|&name| name.into()).collect())?;
    vectors.iter().try_for_each(|row| line(row.iter().map(Int::to_string).collect()))
}

/// A set of solutions, given as minimal solutions, basis and free lattice.
pub fn solutions(out: &mut dyn Write, names: &[&str], [minimal, basis, free]: &[Vectors; 3]) -> io::Result<()> {
    let Some(first) = minimal.get(0) else { return writeln!(out, "There is no solution.") };
    if names.is_empty() {
        return writeln!(out, "There are no variables, and every constraint holds.");
    }
    if minimal.len() == 1 && (basis.len() + free.len() <= MOST_PARAMETERS || basis.is_empty()) {
        return parametric(out, names, first, basis, free);
    }
    let counted = |vectors: &Vectors, one: &str, many: &str| match vectors.len() {
        1 => format!("this {one}"),
        count => format!("{many} these {count} {one}s"),
    };
    if basis.is_empty() && free.is_empty() {
        writeln!(out, "There are {} solutions:", minimal.len())?;
    } else {
        writeln!(out, "There are infinitely many solutions. Take {}:", counted(minimal, "minimal solution", "one of"))?;
    }
    table(out, names, minimal)?;
    for (vectors, action) in
        [(basis, "add"), (free, "add or subtract")].into_iter().filter(|(vectors, _)| !vectors.is_empty())
    {
        writeln!(out, "and {action} {}, as often as you like:", counted(vectors, "vector", "any of"))?;
        table(out, names, vectors)?;
    }
    Ok(())
}

/// A union of such sets.
pub fn pieces(out: &mut dyn Write, names: &[&str], pieces: &[[Vectors; 3]]) -> io::Result<()> {
    match pieces {
        [] => writeln!(out, "There is no solution."),
        [only] => solutions(out, names, only),
        _ => {
            writeln!(out, "The solutions fall into {} pieces.", pieces.len())?;
            (1..)
                .zip(pieces)
                .try_for_each(|(i, piece)| write!(out, "Piece {i}. ").and_then(|()| solutions(out, names, piece)))
        }
    }
}

fn parametric(out: &mut dyn Write, names: &[&str], start: Vec<Int>, basis: &Vectors, free: &Vectors) -> io::Result<()> {
    let (naturals, integers) = (fresh_names("k", basis.len(), names), fresh_names("t", free.len(), names));
    let range = |names: &[String], kind: &str| {
        (!names.is_empty()).then(|| format!("any {kind}{} {}", if names.len() == 1 { "" } else { "s" }, listing(names)))
    };
    let ranges: Vec<String> =
        range(&naturals, "natural number").into_iter().chain(range(&integers, "integer")).collect();
    if ranges.is_empty() {
        writeln!(out, "There is exactly one solution:")?;
    } else {
        writeln!(out, "The solutions are, for {}:", ranges.join(" and "))?;
    }
    let labels = [""].into_iter().chain(naturals.iter().chain(&integers).map(String::as_str));
    combination(out, names, [start].into_iter().chain(basis.iter()).chain(free.iter()).zip(labels))
}

/// One line for each variable: its part of a sum of vectors, each times its label.
pub fn combination<'a>(
    out: &mut dyn Write,
    names: &[&str],
    vectors: impl Iterator<Item = (Vec<Int>, &'a str)>,
) -> io::Result<()> {
    let columns: Vec<_> = vectors.collect();
    let value = |j: usize| formula(columns.iter().map(|(vector, label)| (vector[j].clone(), *label)));
    assignment(out, &names.iter().enumerate().map(|(j, &name)| (name, value(j))).collect::<Vec<_>>())
}

/// Numbered lines of the input.
pub fn lines(out: &mut dyn Write, lines: &[(usize, &str)]) -> io::Result<()> {
    lines.iter().try_for_each(|(number, text)| writeln!(out, "  line {number}: {text}"))
}

/// What a stopped optimisation has found, in a document's terms.
pub struct SoFar<'a> {
    /// The best value, and the solution.
    pub(super) best: Option<(String, Vec<(&'a str, Int)>)>,
    pub(super) bound: Option<String>,
}

impl<'a> SoFar<'a> {
    /// The values are divided by `scale`.
    pub fn new(document: &'a Document, standing: &Standing, scale: &Int) -> SoFar<'a> {
        let best = standing.best.as_ref().map(|(value, model)| (ratio(value, scale), document.values(model)));
        SoFar { best, bound: standing.bound.as_ref().map(|bound| ratio(bound, scale)) }
    }
}

/// The best solution and the bound. Nothing, if there is no solution yet.
pub fn so_far(out: &mut dyn Write, SoFar { best, bound }: &SoFar) -> io::Result<()> {
    let Some((objective, values)) = best else { return Ok(()) };
    writeln!(out, "best so far: {objective}")?;
    bound.iter().try_for_each(|bound| writeln!(out, "bound: {bound}"))?;
    assignment(out, values)
}
