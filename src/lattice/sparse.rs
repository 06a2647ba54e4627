//! Gauss-Jordan elimination on sparse rows, over the rationals.
//!
//! The shortest row goes first, with the column that the fewest rows have (Markowitz, 1957), which keeps the rows
//! short.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::model::{Meter, Metered, Terms};
use crate::num::Int;

#[inline]
pub(crate) fn entry(terms: &[(u32, Int)], column: u32) -> Option<&Int> {
    terms.binary_search_by_key(&column, |term| term.0).ok().map(|place| &terms[place].1)
}

/// `a * first + b * second`
pub(crate) fn combination(a: &Int, first: &[(u32, Int)], b: &Int, second: &[(u32, Int)]) -> Terms {
    let (mut sum, mut rest) = (Vec::with_capacity(first.len() + second.len()), second.iter().peekable());
    for (column, x) in first {
        while let Some((other, y)) = rest.next_if(|term| term.0 < *column) {
            sum.push((*other, b * y));
        }
        let mut value = a * x;
        if let Some((_, y)) = rest.next_if(|term| term.0 == *column) {
            value.add_product(b, y);
        }
        sum.extend((!value.is_zero()).then_some((*column, value)));
    }
    sum.extend(rest.map(|(column, y)| (*column, b * y)));
    sum
}

/// The least positive multiple of `target`, plus a multiple of `source`, that is 0 in a column which both have.
pub(crate) fn cancelled(
    target: &[(u32, Int)],
    source: &[(u32, Int)],
    column: u32,
    meter: &mut Meter,
) -> Metered<Terms> {
    let [a, b] = [source, target].map(|terms| entry(terms, column).unwrap_or(&Int::ZERO));
    meter.tick(2 + (target.len() + source.len()) as u64 * (1 + 4 * a.weight()) / 2)?;
    let gcd = if a.is_negative() { -a.gcd(b) } else { a.gcd(b) };
    let mut sum = combination(&a.div_floor(&gcd), target, &-b.div_floor(&gcd), source);
    divide_by_gcd(&mut sum);
    Ok(sum)
}

pub(crate) fn divide_by_gcd(terms: &mut Terms) {
    let gcd = Int::gcd_of(terms.iter().map(|term| &term.1));
    if gcd > 1 {
        terms.iter_mut().for_each(|term| term.1 = term.1.div_floor(&gcd));
    }
}

/// Rows of which each has a pivot column to itself.
pub(crate) struct Reduced {
    pub rows: Vec<(u32, Terms)>,
    width: usize,
}

impl Reduced {
    /// A column becomes a pivot only where none of a lower `rank` can.
    pub fn new(mut rows: Vec<Terms>, width: usize, rank: impl Fn(u32) -> u8, meter: &mut Meter) -> Metered<Reduced> {
        let key = |row: &Terms| (row.iter().map(|term| rank(term.0)).min(), row.len());
        let (mut occurrences, mut pivots) = (vec![Vec::new(); width], vec![None; rows.len()]);
        let (mut queue, mut size) = (BinaryHeap::new(), 0);
        for (i, row) in rows.iter().enumerate() {
            meter.pass(row.len())?;
            row.iter().for_each(|term| occurrences[term.0 as usize].push(i));
            queue.push(Reverse((key(row), i)));
        }
        while let Some(Reverse((known, i))) = queue.pop() {
            meter.pass(rows[i].len())?;
            let price = |(column, a): &&(u32, Int)| (rank(*column), a.bits(), occurrences[*column as usize].len());
            let Some(&(column, _)) =
                rows[i].iter().min_by_key(price).filter(|_| pivots[i].is_none() && known == key(&rows[i]))
            else {
                continue;
            };
            pivots[i] = Some(column);
            for j in std::mem::take(&mut occurrences[column as usize]) {
                if j != i && entry(&rows[j], column).is_some() {
                    let new = rows[i].iter().filter(|term| entry(&rows[j], term.0).is_none());
                    new.for_each(|term| occurrences[term.0 as usize].push(j));
                    let row = cancelled(&rows[j], &rows[i], column, meter)?;
                    size = (size + row.len()).saturating_sub(rows[j].len());
                    meter.hold(0, size * 2 * size_of::<(u32, Int)>());
                    queue.extend(pivots[j].is_none().then(|| Reverse((key(&row), j))));
                    rows[j] = row;
                }
            }
        }
        Ok(Reduced {
            rows: pivots.into_iter().zip(rows).filter_map(|(pivot, row)| Some((pivot?, row))).collect(),
            width,
        })
    }

    /// For each other column, the primitive vector of the kernel that is positive there and 0 in all the others.
    pub fn kernel(&self, meter: &mut Meter) -> Metered<Vec<(u32, Terms)>> {
        let mut parts = vec![Some(Vec::new()); self.width];
        for (pivot, row) in &self.rows {
            meter.pass(4 * row.len())?;
            let scale = entry(row, *pivot).unwrap_or(&Int::ZERO);
            parts[*pivot as usize] = None;
            row.iter().for_each(|(column, a)| {
                parts[*column as usize].iter_mut().for_each(|list| list.push((*pivot, a, scale)))
            });
        }
        let mut vectors = Vec::new();
        for (column, part) in (0..).zip(parts).filter_map(|(column, part)| Some((column, part?))) {
            meter.tick(1 + part.len() as u64)?;
            let common =
                part.iter().fold(Int::ONE, |common, (_, _, scale)| scale.abs().div_floor(&common.gcd(scale)) * common);
            let mut vector: Terms =
                part.into_iter().map(|(pivot, a, scale)| (pivot, -a * common.div_floor(scale))).collect();
            vector.push((column, common));
            vector.sort_unstable_by_key(|term| term.0);
            divide_by_gcd(&mut vector);
            vectors.push((column, vector));
        }
        Ok(vectors)
    }
}
