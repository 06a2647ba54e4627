//! A solver as a text, between a line with the format's version and one that shows that nothing is missing.

use std::fmt::Write;
use std::path::Path;

use super::print::{Printer, word_of};
use crate::format::ParseError;
use crate::format::staged::Staged;
use crate::model::Root;
use crate::{Error, Solver, Var};

/// That of the text format.
const VERSION: u64 = 3;
const HEADER: &str = "dioph";
const FOOTER: &str = "end";
/// The names on one line.
const LONGEST_LIST: usize = 20;

/// What lies between the two lines, if the text starts as a saved solver does. Its lines keep their numbers.
pub(super) fn body(text: &str) -> Result<Option<&str>, ParseError> {
    let is_empty = |line: &&str| line.trim().is_empty() || line.trim().starts_with('#');
    let Some((index, line)) = text.split('\n').enumerate().find(|line| !is_empty(&line.1)) else { return Ok(None) };
    let [HEADER, version] = line.split_whitespace().take(3).collect::<Vec<_>>()[..] else { return Ok(None) };
    if !version.bytes().all(|byte| byte.is_ascii_digit()) {
        return Ok(None);
    }
    if !version.parse().is_ok_and(|version: u64| version <= VERSION) {
        let message = format!("this file is from a newer dioph; this one reads the format up to version {VERSION}");
        return Err(ParseError::new(index + 1, line, 0..line.len(), message));
    }
    let offset = |line: &str| line.as_ptr().addr() - text.as_ptr().addr();
    match text.rsplit('\n').find(|line| !is_empty(line)) {
        Some(last) if last.trim() == FOOTER => Ok(Some(&text[offset(line) + line.len()..offset(last)])),
        last => {
            let (last, message) =
                (last.unwrap_or(line), format!("this file is cut off: its last line must be `{FOOTER}`"));
            Err(ParseError::new(1 + text[..offset(last)].matches('\n').count(), last, last.len()..last.len(), message))
        }
    }
}

fn write_list(text: &mut String, word: &str, vars: &[Var], printer: &Printer) {
    for line in vars.chunks(LONGEST_LIST) {
        _ = writeln!(text, "{word} {}", line.iter().map(|&var| printer.name(var)).collect::<Vec<_>>().join(", "));
    }
}

impl Solver {
    /// The variables, the constraints and the open checkpoints in the text format, which [`Text`](crate::Text) reads.
    /// Constraints are in the form that the solver keeps them in. What it has learned, its budget and its mode are left out.
    ///
    /// ```
    /// let mut s = dioph::Solver::new();
    /// let [x, y] = ["x", "y"].map(|name| s.named_nat_var(name));
    /// s.add_constraints([x.times(y).equals(12)])?;
    /// s.push();
    /// s.add_constraints([x.less_than(y)])?;
    /// assert_eq!(s.to_text()?, "dioph 3\nnat x, y\nx*y = 12\npush\nx < y\nend\n");
    /// assert_eq!(s.to_text()?.parse::<dioph::Text>()?.solver.depth(), 1);
    /// # Ok::<(), dioph::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::InvalidArgument`] for what would not read back: a custom propagator, or a number of more than 10,000 digits.
    pub fn to_text(&self) -> Result<String, Error> {
        let contents = self.contents();
        let vars = || contents.layers.iter().flat_map(|layer| layer.vars.iter().copied());
        // A released variable gives way to a later one of its name.
        let mut printer =
            Printer::new(vars().filter(|var| self.has(var.0)).chain(vars().filter(|var| !self.has(var.0))));
        printer.count_uses(contents.layers.iter().flat_map(|layer| &layer.constraints).map(Root::of));
        let mut text = format!("{HEADER} {VERSION}\n");
        for (depth, layer) in contents.layers.iter().enumerate() {
            text += if depth > 0 { "push\n" } else { "" };
            let vars: Vec<Var> = layer.vars.iter().map(|var| var.0).collect();
            for run in vars.chunk_by(|a, b| a.kind() == b.kind()) {
                write_list(&mut text, word_of(run[0].kind()), run, &printer);
            }
            for constraint in &layer.constraints {
                printer
                    .define(Root::of(constraint))
                    .iter()
                    .for_each(|definition| _ = writeln!(text, "{}", definition.1));
                _ = writeln!(text, "{}", printer.statement(constraint));
            }
            write_list(&mut text, "release", &layer.released, &printer);
        }
        write_list(&mut text, "hide", &contents.hidden, &printer);
        match printer.flaw {
            Some(flaw) => Err(Error::InvalidArgument(format!("this solver cannot be saved: {flaw}"))),
            None => Ok(text + FOOTER + "\n"),
        }
    }

    /// Writes [`to_text`](Solver::to_text) to a file, which appears whole or not at all.
    ///
    /// # Errors
    ///
    /// Those of the file system; [`std::io::ErrorKind::InvalidInput`] for that of `to_text`.
    pub fn save(&self, path: impl AsRef<Path>) -> std::io::Result<()> {
        let text = self.to_text().map_err(|error| std::io::Error::new(std::io::ErrorKind::InvalidInput, error))?;
        Ok(Staged::write(path.as_ref().into(), |out| out.write_all(text.as_bytes()))?.sync()?.publish()?)
    }
}
