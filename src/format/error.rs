//! An error in a file, with its place.

use std::fmt;

use crate::{Error, Reason};

/// The characters of a long line that are shown on either side of an error.
const CONTEXT: usize = 60;

/// What is wrong with some input, and where.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub struct ParseError {
    /// Counted from 1.
    pub line: usize,
    /// Counted in characters, from 1.
    pub column: usize,
    /// The cause, and where it can be said, the cure.
    pub message: String,
    /// The line, and below it a mark under the offending text.
    excerpt: String,
    /// Set if the line is sound, and a limit kept it out.
    pub(crate) limit: Option<Reason>,
}

impl ParseError {
    /// An error about the bytes `span` of `text`, which is line number `line`.
    pub(super) fn new(line: usize, text: &str, span: std::ops::Range<usize>, message: impl Into<String>) -> ParseError {
        let visible = |c: char| {
            if c.is_whitespace() {
                ' '
            } else if c.is_control() {
                '\u{fffd}'
            } else {
                c
            }
        };
        let column = text[..span.start].chars().count();
        let skipped = column.saturating_sub(CONTEXT);
        let shown: String = text.chars().skip(skipped).take(2 * CONTEXT).map(visible).collect();
        let mark = "^".repeat(text[span].chars().take(CONTEXT).count().max(1));
        let excerpt = format!("  {}\n  {}{mark}", shown.trim_end(), " ".repeat(column - skipped));
        ParseError { line, column: column + 1, message: message.into(), excerpt, limit: None }
    }

    /// The solver has refused a line.
    pub(super) fn refused(line: usize, text: &str, error: Error) -> ParseError {
        let limit = if let Error::Exhausted(reason) = error { Some(reason) } else { None };
        ParseError { limit, ..ParseError::new(line, text, 0..0, error.to_string()) }
    }
}

impl fmt::Display for ParseError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}: {}\n{}", self.line, self.column, self.message, self.excerpt)
    }
}

/// User's text for a message: in backquotes, and cut short if it is long.
pub(super) fn quoted(text: &str) -> String {
    let mut shown: String = text.chars().take(CONTEXT).map(|c| if c.is_control() { '\u{fffd}' } else { c }).collect();
    if text.chars().nth(CONTEXT).is_some() {
        shown.push('…');
    }
    format!("`{shown}`")
}
