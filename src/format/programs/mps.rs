//! The MPS format. A file is read as free, with blanks between its fields, and failing that by the fixed columns, in
//! which names may have blanks.

use rustc_hash::FxHashMap;

use super::listing::{End, Factor, Fault, Listing, OrderedSet, Polynomial, Range, Read, Row, fault, number, offset};
use crate::format::decode::is_blank;
use crate::format::error::quoted;
use crate::format::fraction::Fraction;
use crate::num::Int;

/// Where the fixed format's fields begin.
const FIELDS: [usize; 7] = [1, 4, 14, 24, 39, 49, usize::MAX];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Section {
    None,
    Sense,
    ObjectiveName,
    Rows,
    Columns,
    Sides,
    Ranges,
    Bounds,
    Sets,
    Indicators,
    /// Of a row or the objective, and how many halves of a square and of another product count.
    Products(Option<usize>, [i64; 2]),
}

/// A row, until its right-hand side and its range are known.
struct Draft<'a> {
    row: Row<'a>,
    kind: char,
    side: End,
    width: Option<End>,
}

#[derive(Default)]
struct Reader<'a> {
    listing: Listing<'a>,
    drafts: Vec<Draft<'a>>,
    rows: FxHashMap<&'a str, usize>,
    objective_name: Option<&'a str>,
    is_marked: bool,
    /// The columns between markers, and those that have had a lower bound.
    marked: Vec<usize>,
    has_low: Vec<bool>,
    /// The names of the first right-hand side, ranges and bounds. Only those count.
    vectors: [Option<&'a str>; 3],
}

pub(super) fn read(text: &str) -> Read<'_, Listing<'_>> {
    let free = |line| str::split(line, is_blank).filter(|field| !field.is_empty()).collect();
    Reader::default().read(text, free).or_else(|first| {
        let line_of = |fault: &Fault| text[..offset(text, fault.at)].matches('\n').count();
        // The reading that got further is the likelier one.
        Reader::default()
            .read(text, fixed_fields)
            .map_err(|second| if line_of(&second) > line_of(&first) { second } else { first })
    })
}

fn fixed_fields(line: &str) -> Vec<&str> {
    let field = |ends: &[usize]| {
        line.get(ends[0].min(line.len())..ends[1].min(line.len())).unwrap_or(line).trim_matches(is_blank)
    };
    FIELDS.windows(2).map(field).filter(|field| !field.is_empty()).collect()
}

fn is_maximum(word: &str) -> Read<'_, bool> {
    match word.get(..3).map(str::to_ascii_uppercase).as_deref() {
        Some("MAX") => Ok(true),
        Some("MIN") => Ok(false),
        _ => fault(word, "expected `MIN` or `MAX`"),
    }
}

impl<'a> Reader<'a> {
    fn read(mut self, text: &'a str, split: impl Fn(&'a str) -> Vec<&'a str>) -> Read<'a, Listing<'a>> {
        let mut section = Section::None;
        for line in text.split('\n') {
            // PuLP gives the sense in a comment.
            if let Some(sense) = line.strip_prefix("*SENSE:") {
                self.listing.is_maximum = is_maximum(sense)?;
            }
            let words: Vec<&str> = line.split(is_blank).filter(|word| !word.is_empty()).take(3).collect();
            let is_indented = line.starts_with(is_blank);
            match words[..] {
                [] => {}
                [first, ..] if first.starts_with('*') => {}
                [last] if last.eq_ignore_ascii_case("ENDATA") => return self.finish(),
                _ if !is_indented && let Some(next) = self.heading(&words)? => section = next,
                _ => self.line(section, line.trim_matches(is_blank), &split(line))?,
            }
        }
        fault(&text[text.len()..], "expected `ENDATA`, found the end of the file")
    }

    fn heading(&mut self, words: &[&'a str]) -> Read<'a, Option<Section>> {
        Ok(Some(match (words[0].to_ascii_uppercase().as_str(), &words[1..]) {
            ("NAME", _) if self.drafts.is_empty() => Section::None,
            ("OBJSENSE" | "OBJSENS", []) => Section::Sense,
            ("OBJSENSE" | "OBJSENS", [sense]) => self.line(Section::Sense, sense, &[sense]).map(|()| Section::None)?,
            ("OBJNAME", []) => Section::ObjectiveName,
            ("OBJNAME", [name]) => self.line(Section::ObjectiveName, name, &[name]).map(|()| Section::None)?,
            ("ROWS" | "LAZYCONS" | "USERCUTS", []) => Section::Rows,
            ("COLUMNS", []) => Section::Columns,
            ("RHS", []) => Section::Sides,
            ("RANGES", []) => Section::Ranges,
            ("BOUNDS", []) => Section::Bounds,
            ("SOS", []) => Section::Sets,
            ("INDICATORS", []) => Section::Indicators,
            ("QUADOBJ", []) => Section::Products(None, [1, 2]),
            ("QMATRIX", []) => Section::Products(None, [1, 1]),
            ("QCMATRIX", [row]) => Section::Products(Some(self.row(row)?), [2, 2]),
            (_, []) if is_maximum(words[0]).is_err() => {
                return fault(words[0], format!("the section {} is not supported", quoted(words[0])));
            }
            _ => return Ok(None),
        }))
    }

    fn row(&self, name: &'a str) -> Read<'a, usize> {
        self.rows.get(name).copied().map_or_else(|| fault(name, format!("ROWS has no row {}", quoted(name))), Ok)
    }

    fn column(&self, name: &'a str) -> Read<'a, usize> {
        self.listing.find(name).map_or_else(|| fault(name, format!("COLUMNS has no column {}", quoted(name))), Ok)
    }

    fn line(&mut self, section: Section, line: &'a str, fields: &[&'a str]) -> Read<'a, ()> {
        // A dollar starts a comment.
        let fields = &fields[..fields.iter().skip(2).position(|field| *field == "$").map_or(fields.len(), |i| i + 2)];
        match (section, fields) {
            (Section::None, _) => return fault(line, "expected a section, such as `ROWS`"),
            (Section::Sense, _) => self.listing.is_maximum = is_maximum(line)?,
            (Section::ObjectiveName, _) => self.objective_name = Some(line),
            (Section::Rows, &[kind, name]) => self.add_row(kind, name)?,
            (Section::Rows, _) => return fault(line, "expected a row's kind and name"),
            (Section::Columns, &[_, marker, kind]) if marker.trim_matches(['\'', '"']) == "MARKER" => {
                self.is_marked = match kind.trim_matches(['\'', '"']) {
                    "INTORG" => true,
                    "INTEND" => false,
                    _ => return fault(kind, "expected `'INTORG'` or `'INTEND'`"),
                };
            }
            (Section::Columns, &[name, ref entries @ ..]) if entries.len() % 2 == 0 => {
                self.add_entries(name, entries)?
            }
            (Section::Columns, _) => return fault(line, "expected a column, and pairs of a row and a number"),
            (Section::Sides | Section::Ranges, _) => self.add_sides(section == Section::Ranges, fields)?,
            (Section::Bounds, _) => self.add_bound(line, fields)?,
            (Section::Sets, _) => self.add_to_set(line, fields)?,
            (Section::Indicators, &["IF", row, column, value @ ("0" | "1")]) => {
                let (row, column) = (self.row(row)?, self.column(column)?);
                self.drafts[row].row.condition = Some(Factor { column, is_negated: value == "0" });
            }
            (Section::Indicators, _) => return fault(line, "expected `IF`, a row, a column, and 0 or 1"),
            (Section::Products(row, halves), &[first, second, a]) => {
                let factors = vec![self.column(first)?.into(), self.column(second)?.into()];
                let a = if halves[usize::from(first != second)] == 1 {
                    number(a)?.halved().or_else(|message| fault(a, message))?
                } else {
                    number(a)?
                };
                row.map_or(&mut self.listing.objective, |row| &mut self.drafts[row].row.sum)
                    .products
                    .push((factors, a));
            }
            (Section::Products(..), _) => return fault(line, "expected two columns and a number"),
        }
        Ok(())
    }

    fn add_row(&mut self, kind: &'a str, name: &'a str) -> Read<'a, ()> {
        let Some(letter) = "NELG".chars().find(|letter| kind.eq_ignore_ascii_case(&letter.to_string())) else {
            return fault(kind, "a row's kind is N, E, L or G");
        };
        if self.rows.insert(name, self.drafts.len()).is_some() {
            return fault(name, format!("there is already a row {}", quoted(name)));
        }
        let row = Row { at: name, is_named: true, sum: Polynomial::default(), range: Range::ALL, condition: None };
        self.drafts.push(Draft { row, kind: letter, side: End::integer(0), width: None });
        Ok(())
    }

    fn add_entries(&mut self, name: &'a str, entries: &[&'a str]) -> Read<'a, ()> {
        let column = self.listing.column(name)?;
        if self.is_marked && !std::mem::replace(&mut self.listing.columns[column].is_integer, true) {
            self.marked.push(column);
        }
        for entry in entries.chunks(2) {
            let row = self.row(entry[0])?;
            self.drafts[row].row.sum.linear.push((column, number(entry[1])?));
        }
        Ok(())
    }

    fn is_first_vector(&mut self, kind: usize, name: Option<&'a str>) -> bool {
        name.is_none_or(|name| *self.vectors[kind].get_or_insert(name) == name)
    }

    fn add_sides(&mut self, are_ranges: bool, fields: &[&'a str]) -> Read<'a, ()> {
        let (name, entries) = fields.split_at(fields.len() % 2);
        let counts = self.is_first_vector(are_ranges.into(), name.first().copied());
        for entry in entries.chunks(2) {
            let (row, value) = (self.row(entry[0])?, End::read(entry[1])?);
            match (counts, are_ranges) {
                (false, _) => {}
                (true, true) => self.drafts[row].width = Some(value),
                (true, false) => self.drafts[row].side = value,
            }
        }
        Ok(())
    }

    fn add_bound(&mut self, line: &'a str, fields: &[&'a str]) -> Read<'a, ()> {
        let kind = fields.first().unwrap_or(&line).to_ascii_uppercase();
        let has_value = !matches!(kind.as_str(), "FR" | "MI" | "PL" | "BV");
        let (vector, name, value) = match *fields {
            [_, vector, name, value] => (Some(vector), name, Some(value)),
            [_, name, value] if has_value || self.listing.find(value).is_none() && number(value).is_ok() => {
                (None, name, Some(value))
            }
            [_, vector, name] => (Some(vector), name, None),
            [_, name] if !has_value => (None, name, None),
            _ => return fault(line, "expected a bound's kind, its vector, a column and a number"),
        };
        let value = value.filter(|_| has_value).map_or(Ok(End::Above), End::read)?;
        // Some writers list a column that has no coefficient only here.
        let place = self.listing.column(name)?;
        if !self.is_first_vector(2, vector) {
            return Ok(());
        }
        self.has_low.resize(self.listing.columns.len(), false);
        let (column, has_low) = (&mut self.listing.columns[place], &mut self.has_low[place]);
        match kind.as_str() {
            "LO" | "LI" => (column.range.low, *has_low) = (value, true),
            "UP" | "UI" | "SC" | "SI" | "PL" => {
                if !*has_low && matches!(&value, End::At(high) if high.top.is_negative()) {
                    column.range.low = End::Below;
                }
                column.range.high = value;
            }
            "FX" => (column.range, *has_low) = (Range { low: value.clone(), high: value }, true),
            "FR" => (column.range, *has_low) = (Range::ALL, true),
            "MI" => (column.range.low, *has_low) = (End::Below, true),
            "BV" => column.is_binary = true,
            _ => return fault(fields[0], "a bound's kind is LO, UP, FX, FR, MI, PL, BV, LI, UI, SC or SI"),
        }
        column.is_integer |= matches!(kind.as_str(), "LI" | "UI" | "BV" | "SI");
        column.is_semi |= matches!(kind.as_str(), "SC" | "SI");
        column.bounded_at = Some(name);
        Ok(())
    }

    fn add_to_set(&mut self, line: &'a str, fields: &[&'a str]) -> Read<'a, ()> {
        let member = match *fields {
            [kind @ ("S1" | "S2"), ..] if fields.get(1).is_none_or(|next| number(next).is_err()) => {
                self.listing.sets.push(OrderedSet {
                    at: line,
                    width: 1 + usize::from(kind == "S2"),
                    members: Vec::new(),
                });
                return Ok(());
            }
            [.., name, weight] if !weight.contains(':') => Some((name, weight)),
            [.., pair] => pair.rsplit_once(':'),
            [] => None,
        };
        let Some((name, weight)) = member else { return fault(line, "expected a column and its weight") };
        let member = (self.column(name)?, number(weight)?);
        let Some(set) = self.listing.sets.last_mut() else { return fault(line, "expected `S1` or `S2`") };
        set.members.push(member);
        Ok(())
    }

    fn finish(mut self) -> Read<'a, Listing<'a>> {
        // Between markers, a column without bounds is binary.
        for &column in &self.marked {
            let column = &mut self.listing.columns[column];
            column.is_binary |= column.bounded_at.is_none();
        }
        let first_free = self.drafts.iter().position(|draft| draft.kind == 'N');
        let objective = self.objective_name.map(|name| self.row(name)).transpose()?.or(first_free);
        for (place, mut draft) in self.drafts.into_iter().enumerate() {
            if Some(place) == objective {
                let End::At(side) = draft.side else {
                    return fault(draft.row.at, "the objective's constant is infinite");
                };
                let sum = &mut self.listing.objective;
                sum.linear = draft.row.sum.linear;
                sum.products.extend(draft.row.sum.products.into_iter().chain([(Vec::new(), side.negated())]));
            } else if draft.kind != 'N' {
                draft.row.range = draft.range().or_else(|message| fault(draft.row.at, message))?;
                self.listing.rows.push(draft.row);
            }
        }
        Ok(self.listing)
    }
}

impl Draft<'_> {
    /// A range extends an inequality to its open side, and an equation by its sign.
    fn range(&self) -> Result<Range, String> {
        let is_negative = matches!(&self.width, Some(End::Below))
            || matches!(&self.width, Some(End::At(width)) if width.top.is_negative());
        let extends_down = self.kind == 'L' || self.kind == 'E' && is_negative;
        let far = match (&self.side, &self.width) {
            (_, None) if self.kind == 'E' => self.side.clone(),
            (End::At(side), Some(End::At(width))) => {
                let sign = Fraction::from(Int::from(if extends_down == is_negative { 1 } else { -1 }));
                End::At(side.plus(&width.times(&sign)?)?)
            }
            _ if extends_down => End::Below,
            _ => End::Above,
        };
        Ok(if extends_down {
            Range { low: far, high: self.side.clone() }
        } else {
            Range { low: self.side.clone(), high: far }
        })
    }
}
