//! What a file says, whatever its format. Its names are slices of the file, so each knows its place.

use rustc_hash::FxHashMap;

use crate::format::ParseError;
use crate::format::decode::{UNDECODED, UNDECODED_MESSAGE};
use crate::format::error::quoted;
use crate::format::fraction::Fraction;
use crate::num::Int;

/// What is wrong with a slice of the file.
pub(super) struct Fault<'a> {
    pub at: &'a str,
    pub message: String,
}

pub(super) type Read<'a, T> = Result<T, Fault<'a>>;

pub(super) fn fault<T>(at: &str, message: impl Into<String>) -> Read<'_, T> {
    Err(Fault { at, message: message.into() })
}

/// Where a slice of a text begins.
pub(super) fn offset(text: &str, slice: &str) -> usize {
    slice.as_ptr().addr().saturating_sub(text.as_ptr().addr()).min(text.len())
}

impl Fault<'_> {
    pub fn located(self, text: &str) -> ParseError {
        let start = offset(text, self.at).min(text.trim_end().len());
        let line_start = text[..start].rfind('\n').map_or(0, |end| end + 1);
        let line = text[line_start..].split('\n').next().unwrap_or_default();
        let span = start - line_start..(start - line_start + self.at.len()).min(line.len());
        let message = if self.at.contains(UNDECODED) { UNDECODED_MESSAGE.into() } else { self.message };
        ParseError::new(1 + text[..start].matches('\n').count(), line, span, message)
    }
}

pub(super) fn number(word: &str) -> Read<'_, Fraction> {
    Fraction::scientific(word).or_else(|message| fault(word, message))
}

/// An end of a range.
#[derive(Clone)]
pub(super) enum End {
    Below,
    At(Fraction),
    Above,
}

impl End {
    pub fn names_infinity(word: &str) -> bool {
        word.eq_ignore_ascii_case("inf") || word.eq_ignore_ascii_case("infinity")
    }

    /// Writers in floating point spell infinity as 1e20 or more. A number without an exponent is always itself.
    pub fn read(word: &str) -> Read<'_, End> {
        let infinity = if word.starts_with('-') { End::Below } else { End::Above };
        if End::names_infinity(word.trim_start_matches(['+', '-'])) {
            return Ok(infinity);
        }
        let value = number(word)?;
        let is_huge = word.contains(['e', 'E']) && value.top.abs() >= Int::from(10).pow(20) * &value.bottom;
        Ok(if is_huge { infinity } else { End::At(value) })
    }

    pub fn integer(value: i64) -> End {
        End::At(Int::from(value).into())
    }

    pub fn negated(self) -> End {
        match self {
            End::Below => End::Above,
            End::At(value) => End::At(value.negated()),
            End::Above => End::Below,
        }
    }
}

#[derive(Clone)]
pub(super) struct Range {
    pub low: End,
    pub high: End,
}

impl Range {
    pub const ALL: Range = Range { low: End::Below, high: End::Above };

    fn fixed(&self) -> Option<&Fraction> {
        let (End::At(low), End::At(high)) = (&self.low, &self.high) else { return None };
        (low == high).then_some(low)
    }
}

pub(super) struct Column<'a> {
    /// Where it first occurs.
    pub name: &'a str,
    pub range: Range,
    /// Where a bound was last given.
    pub bounded_at: Option<&'a str>,
    pub is_integer: bool,
    /// Whether it is also at least 0 and at most 1.
    pub is_binary: bool,
    /// Whether it may be 0 as well as within its range.
    pub is_semi: bool,
}

/// A column, or 1 less that.
#[derive(Clone, Copy)]
pub(super) struct Factor {
    pub column: usize,
    pub is_negated: bool,
}

impl From<usize> for Factor {
    fn from(column: usize) -> Factor {
        Factor { column, is_negated: false }
    }
}

#[derive(Default)]
pub(super) struct Polynomial {
    pub linear: Vec<(usize, Fraction)>,
    /// The other terms. A constant has no factors.
    pub products: Vec<(Vec<Factor>, Fraction)>,
}

pub(super) struct Row<'a> {
    /// Its name, or else its first word.
    pub at: &'a str,
    pub is_named: bool,
    pub sum: Polynomial,
    pub range: Range,
    /// It need only hold where this is 1.
    pub condition: Option<Factor>,
}

/// A special ordered set: at most `width` of its columns are not 0, and those are neighbours by their weights.
pub(super) struct OrderedSet<'a> {
    pub at: &'a str,
    pub width: usize,
    pub members: Vec<(usize, Fraction)>,
}

#[derive(Default)]
pub(super) struct Listing<'a> {
    pub columns: Vec<Column<'a>>,
    places: FxHashMap<&'a str, usize>,
    pub rows: Vec<Row<'a>>,
    pub sets: Vec<OrderedSet<'a>>,
    pub objective: Polynomial,
    pub is_maximum: bool,
    /// The names of further bits, which occur nowhere.
    pub unused_bits: Vec<String>,
}

impl<'a> Listing<'a> {
    pub fn find(&self, name: &str) -> Option<usize> {
        self.places.get(name).copied()
    }

    /// A new column is continuous, and at least 0.
    pub fn column(&mut self, name: &'a str) -> Read<'a, usize> {
        let place = *self.places.entry(name).or_insert(self.columns.len());
        if place == self.columns.len() {
            if name.contains(|c: char| c == UNDECODED || c.is_control()) {
                return fault(name, "a name may not have control characters");
            }
            let range = Range { low: End::integer(0), high: End::Above };
            self.columns.push(Column {
                name,
                range,
                bounded_at: None,
                is_integer: false,
                is_binary: false,
                is_semi: false,
            });
        }
        Ok(place)
    }

    /// A continuous column passes if it is fixed to an integer, which is how some writers give a constant.
    pub fn must_be_integer(&self) -> Read<'a, ()> {
        let is_pinned = |column: &Column| column.range.fixed().is_some_and(|value| value.bottom == 1);
        let mut is_integer: Vec<bool> =
            self.columns.iter().map(|column| column.is_integer || is_pinned(column)).collect();
        for row in self.rows.iter().filter(|row| row.sum.products.is_empty() && row.condition.is_none()) {
            if let ([(column, a)], Some(value)) = (&row.sum.linear[..], row.range.fixed()) {
                is_integer[*column] |= !a.top.is_zero() && (&a.top * &value.bottom).divides(&(&value.top * &a.bottom));
            }
        }
        let mut continuous = self.columns.iter().zip(is_integer).filter(|entry| !entry.1).map(|entry| entry.0.name);
        let Some(first) = continuous.next() else { return Ok(()) };
        let which = match continuous.count() {
            0 => format!("{} is", quoted(first)),
            more => format!("{} and {more} more are", quoted(first)),
        };
        let cure = "--all-integer (in a program: all_integer) takes all columns as integers";
        fault(first, format!("{which} continuous, and dioph solves over the integers; {cure}"))
    }
}
