//! From a listing to variables and constraints. Each row is scaled to integers, and its ends are rounded inwards.

use std::fmt::Write;

use super::listing::{Column, End, Factor, Fault, Listing, OrderedSet, Polynomial, Range, Row, offset};
use crate::format::ParseError;
use crate::format::fraction::common_scale;
use crate::format::text::{Document, Objective, Observer};
use crate::model::{Interval, Kind};
use crate::{Constraint, Expr, Int, Var};

/// The terms of a row that a message shows.
const SHOWN_TERMS: usize = 12;

struct Posting<'a> {
    listing: &'a Listing<'a>,
    vars: Vec<Var>,
}

/// The integers in a multiple of a range. `None` if an end is at the wrong infinity.
fn scaled(range: &Range, scale: &Int) -> Option<Interval> {
    let low = match &range.low {
        End::Below => None,
        End::At(low) => Some((&low.top * scale).div_ceil(&low.bottom)),
        End::Above => return None,
    };
    let high = match &range.high {
        End::Below => return None,
        End::At(high) => Some((&high.top * scale).div_floor(&high.bottom)),
        End::Above => None,
    };
    Some(Interval { low, high })
}

fn within(expr: Expr, range: Option<&Interval>) -> Constraint {
    match range.cloned() {
        None => false.into(),
        Some(Interval { low: Some(low), high: Some(high) }) if low == high => expr.equals(low),
        Some(Interval { low: Some(low), high: Some(high) }) => expr.between(low, high),
        Some(Interval { low: Some(low), .. }) => expr.at_least(low),
        Some(Interval { high: Some(high), .. }) => expr.at_most(high),
        Some(_) => true.into(),
    }
}

fn compared(left: &str, range: Option<&Interval>) -> String {
    match range.map(|range| (&range.low, &range.high)) {
        None => format!("{left} is infinite"),
        Some((Some(low), Some(high))) if low == high => format!("{left} = {low}"),
        Some((Some(low), Some(high))) => format!("{low} <= {left} <= {high}"),
        Some((Some(low), None)) => format!("{left} >= {low}"),
        Some((None, Some(high))) => format!("{left} <= {high}"),
        Some((None, None)) => format!("{left} is free"),
    }
}

fn bounds_of(column: &Column) -> Option<Interval> {
    let range = scaled(&column.range, &Int::ONE)?;
    Some(if column.is_binary { range.intersect(&Interval::new(Int::ZERO, Int::ONE)) } else { range })
}

pub(super) fn post(
    listing: &Listing,
    text: &str,
    document: &mut Document,
    observer: &mut Observer,
) -> Result<(), ParseError> {
    let count = listing.columns.len() + listing.unused_bits.len();
    document.solver.reserve_vars(count).map_err(|error| ParseError::refused(1, "", error))?;
    let is_natural = |column| bounds_of(column).and_then(|range| range.low).is_some_and(|low| !low.is_negative());
    let vars = listing.columns.iter().map(|column| {
        document.variable(column.name.into(), Some(if is_natural(column) { Kind::Natural } else { Kind::Integer }))
    });
    let posting = Posting { listing, vars: vars.collect() };
    let unused: Vec<Var> =
        listing.unused_bits.iter().map(|name| document.variable(name.clone(), Some(Kind::Natural))).collect();
    let line_ends: Vec<usize> = text.match_indices('\n').map(|end| end.0).collect();
    let mut add = |at: &str, (constraint, shown): (Constraint, String)| {
        let line = 1 + line_ends.partition_point(|&end| end < offset(text, at));
        document.add_line(line, &shown, [constraint], observer)
    };
    for (column, &var) in listing.columns.iter().zip(&posting.vars) {
        if let Some(bounds) = bounds(column, var) {
            add(column.bounded_at.unwrap_or(column.name), bounds)?;
        }
    }
    for (name, var) in listing.unused_bits.iter().zip(unused) {
        add(text, (var.at_most(1), format!("{name} <= 1")))?;
    }
    for row in &listing.rows {
        add(row.at, posting.row(row).map_err(|message| Fault { at: row.at, message }.located(text))?)?;
    }
    for set in &listing.sets {
        add(set.at, posting.set(set))?;
    }
    let sum = &listing.objective;
    if !sum.linear.is_empty() || sum.products.iter().any(|(_, a)| !a.top.is_zero()) {
        let (expr, scale) = posting.expr(sum).map_err(|message| Fault { at: &text[..0], message }.located(text))?;
        document.objectives.push(Objective { expr, scale, is_maximum: listing.is_maximum });
    }
    Ok(())
}

/// `None` if the variable's kind says it all.
fn bounds(column: &Column, var: Var) -> Option<(Constraint, String)> {
    let range = bounds_of(column);
    let (inside, shown) = (within(var.into(), range.as_ref()), compared(column.name, range.as_ref()));
    match range {
        Some(range) if range == Interval::ALL || range == Interval::NATURALS => None,
        _ if column.is_semi => Some((inside.or(var.equals(0)), format!("{shown} or {} = 0", column.name))),
        _ => Some((inside, shown)),
    }
}

impl Posting<'_> {
    fn factor(&self, factor: Factor) -> Expr {
        let var = Expr::from(self.vars[factor.column]);
        if factor.is_negated { Expr::from(1) - var } else { var }
    }

    /// A product of bits is a conjunction.
    fn product(&self, factors: &[Factor]) -> Expr {
        let values = factors.iter().map(|&factor| self.factor(factor));
        if factors.len() > 1 && factors.iter().all(|factor| self.listing.columns[factor.column].is_binary) {
            return Constraint::all(values.map(|value| value.at_least(1))).indicator();
        }
        values.reduce(Expr::times).unwrap_or(1.into())
    }

    /// A multiple of a sum that has integer coefficients, and the factor.
    fn expr(&self, sum: &Polynomial) -> Result<(Expr, Int), String> {
        let scale = common_scale(sum.linear.iter().map(|term| &term.1).chain(sum.products.iter().map(|term| &term.1)))?;
        let terms = sum.linear.iter().map(|(column, a)| (self.vars[*column], a.scaled(&scale))).collect();
        let mut expr = Expr { terms, ..Expr::default() };
        sum.products.iter().for_each(|(factors, a)| expr += self.product(factors) * a.scaled(&scale));
        Ok((expr, scale))
    }

    fn name(&self, factor: Factor) -> String {
        format!("{}{}", if factor.is_negated { "~" } else { "" }, self.listing.columns[factor.column].name)
    }

    fn shown(&self, sum: &Polynomial, scale: &Int) -> String {
        let linear = sum.linear.iter().map(|(column, a)| (self.name((*column).into()), a));
        let names = |factors: &[Factor]| factors.iter().map(|&factor| self.name(factor)).collect::<Vec<_>>().join("*");
        let mut terms = linear.chain(sum.products.iter().map(|(factors, a)| (names(factors), a)));
        let mut shown = String::new();
        for (name, a) in terms.by_ref().take(SHOWN_TERMS) {
            let (sign, size) = (if a.top.is_negative() { '-' } else { '+' }, a.scaled(scale).abs());
            _ = if size == 1 && !name.is_empty() {
                write!(shown, " {sign} {name}")
            } else {
                write!(shown, " {sign} {size} {name}")
            };
        }
        shown.extend(terms.next().map(|_| " + …"));
        if shown.is_empty() { "0".into() } else { shown.trim_start_matches([' ', '+']).trim_end().into() }
    }

    fn row(&self, row: &Row) -> Result<(Constraint, String), String> {
        let (expr, scale) = self.expr(&row.sum)?;
        let range = scaled(&row.range, &scale);
        let (mut constraint, mut shown) =
            (within(expr, range.as_ref()), compared(&self.shown(&row.sum, &scale), range.as_ref()));
        if let Some(condition) = row.condition {
            constraint = self.factor(condition).equals(1).implies(constraint);
            shown = format!("{} -> {shown}", self.name(condition));
        }
        Ok((constraint, if row.is_named { format!("{}: {shown}", row.at.escape_debug()) } else { shown }))
    }

    fn set(&self, set: &OrderedSet) -> (Constraint, String) {
        let mut members: Vec<_> = set.members.iter().collect();
        members.sort_by(|(_, a), (_, b)| (&a.top * &b.bottom).cmp(&(&b.top * &a.bottom)));
        let used: Vec<Constraint> = members.iter().map(|member| self.vars[member.0].differs_from(0)).collect();
        let count: Expr = used.iter().cloned().map(Constraint::indicator).sum();
        let mut constraint = count.clone().at_most(1);
        if set.width == 2 {
            let neighbours = Constraint::any(used.windows(2).map(|pair| Constraint::all(pair.to_vec())));
            constraint = constraint.or(neighbours.and(count.at_most(2)));
        }
        (constraint, format!("a special ordered set of type {}", set.width))
    }
}
