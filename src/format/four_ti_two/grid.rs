//! One of 4ti2's files: the numbers of rows and columns, then the entries.

use std::ops::Range;

use crate::Int;
use crate::format::decode::{UNDECODED, UNDECODED_MESSAGE, is_blank, plain};
use crate::format::error::quoted;
use crate::format::fraction::Fraction;
use crate::format::{ParseError, limits};

/// A word of the file, and its place.
struct Word<'a> {
    number: usize,
    line: &'a str,
    span: Range<usize>,
}

impl Word<'_> {
    fn read<T>(&self, entry: impl Fn(&str) -> Result<T, String>) -> Result<T, ParseError> {
        let text = &self.line[self.span.clone()];
        match text.is_ascii() {
            true => entry(text),
            false if text.contains(UNDECODED) => Err(UNDECODED_MESSAGE.into()),
            false => entry(&text.chars().map(plain).collect::<String>()),
        }
        .map_err(|message| self.error(message))
    }

    fn error(&self, message: String) -> ParseError {
        ParseError::new(self.number, self.line, self.span.clone(), message)
    }
}

fn words(text: &str) -> impl Iterator<Item = Word<'_>> {
    text.split('\n').zip(1..).flat_map(|(line, number)| {
        let content = line.split('#').next().unwrap_or("");
        let pieces =
            content.split(|c| is_blank(c) || c == ';').map(|word| word.strip_suffix([',', '.']).unwrap_or(word));
        pieces.filter(|word| !word.is_empty()).map(move |word| {
            let start = word.as_ptr().addr() - line.as_ptr().addr();
            Word { number, line, span: start..start + word.len() }
        })
    })
}

pub(super) struct Grid<T> {
    pub rows: usize,
    pub columns: usize,
    pub cells: Vec<T>,
}

impl<T> Grid<T> {
    /// `shape` checks the header against the other files.
    pub fn read(
        text: &str,
        shape: impl Fn(usize, usize) -> Result<(), String>,
        entry: impl Fn(&str) -> Result<T, String>,
    ) -> Result<Grid<T>, ParseError> {
        let mut words = words(text);
        let (Some(first), Some(second)) = (words.next(), words.next()) else {
            return Err(ParseError::new(
                1,
                text.split('\n').next().unwrap_or(""),
                0..0,
                "expected the numbers of rows and columns",
            ));
        };
        let size = |word: &str| match word.parse() {
            Ok(size) if size <= limits::MATRIX_SIDE => Ok(size),
            _ if word.bytes().all(|byte| byte.is_ascii_digit()) => {
                Err(format!("a matrix may have at most {} rows and columns", limits::MATRIX_SIDE))
            }
            _ => Err(format!("expected the numbers of rows and columns, found {}", quoted(word))),
        };
        let (rows, columns): (usize, usize) = (first.read(size)?, second.read(size)?);
        let count = rows.saturating_mul(columns);
        if count > limits::MATRIX_CELLS {
            return Err(first.error(format!("a matrix may have at most {} entries", limits::MATRIX_CELLS)));
        }
        shape(rows, columns).map_err(|message| first.error(message))?;

        let header = format!("the header says {rows} by {columns}");
        let (mut cells, mut lines) = (Vec::new(), Vec::<(Word, usize)>::new());
        for word in words {
            if cells.len() == count {
                return Err(word.error(format!("{header}, but there are more than {count} entries")));
            }
            cells.push(word.read(&entry)?);
            match lines.last_mut() {
                Some((first, length)) if first.number == word.number => *length += 1,
                _ => lines.push((word, 1)),
            }
        }
        // Rows may be wrapped or run together. A line for each row, or for each column, shows what was meant.
        let transposed =
            rows > 1 && columns > 1 && lines.len() == columns && lines.iter().all(|(_, length)| *length == rows);
        if let Some((word, length)) =
            lines.iter().find(|(_, length)| *length != columns).filter(|_| transposed || lines.len() == rows)
        {
            return Err(word.error(format!("{header}, but this row has {length} entries")));
        }
        if cells.len() < count {
            return Err(first.error(format!("{header}, which is {count} entries, but there are {}", cells.len())));
        }
        Ok(Grid { rows, columns, cells })
    }

    pub fn row(&self, i: usize) -> &[T] {
        &self.cells[i * self.columns..][..self.columns]
    }
}

/// An integer, an exact decimal or a fraction.
pub(super) fn number(word: &str) -> Result<Fraction, String> {
    if let Ok(small) = word.parse::<i64>() {
        return Ok(Int::from(small).into());
    }
    if word.contains(',') {
        return Err(format!(
            "{} is ambiguous; put spaces between entries, and no separators within a number",
            quoted(word)
        ));
    }
    if word.contains(['e', 'E']) && word.parse::<f64>().is_ok() {
        return Err(format!("{} may have been rounded; write all its digits", quoted(word)));
    }
    let Some((top, bottom)) = word.split_once('/') else { return Fraction::decimal(word) };
    let (top, bottom) = (Fraction::decimal(top)?, Fraction::decimal(bottom)?);
    Fraction::new(top.top * bottom.bottom, top.bottom * bottom.top)
}
