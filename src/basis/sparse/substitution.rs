//! Takes variables out of sparse equations without changing which solutions are minimal.
//!
//! A variable goes if an equation gives it as an integer combination of others, and either it is free, or that
//! combination has no negative term and only natural variables. It is then natural by itself, and grows with them.
//! Where all terms of an equation have one sign and its constant is 0, all its variables are 0. Most places and
//! transitions of a net go in these ways.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::lattice::sparse::{combination, entry};
use crate::model::{Meter, Metered, Terms};
use crate::num::Int;

/// Equations `terms = 0`. The constant is the term of the last column, whose value is 1.
pub(super) struct Substitution {
    pub rows: Vec<Terms>,
    /// Each may have the variables of later ones.
    pub definitions: Vec<(u32, Terms)>,
}

/// The variables of a row that it can define.
fn definable<'a>(row: &'a Terms, is_free: &'a [bool]) -> impl Iterator<Item = u32> + 'a {
    let count = |test: fn(&Int) -> bool| row.iter().filter(|term| test(&term.1)).count();
    let (counts, has_free) = (
        [count(Int::is_positive), count(Int::is_negative)],
        row.iter().any(|term| is_free.get(term.0 as usize) == Some(&true)),
    );
    let suits = move |(var, a): &&(u32, Int)| match is_free.get(*var as usize) {
        None => false,
        Some(&is_free) => a.is_unit() && (is_free || !has_free && counts[usize::from(a.is_negative())] == 1),
    };
    row.iter().filter(suits).map(|term| term.0)
}

impl Substitution {
    pub fn new(mut rows: Vec<Terms>, is_free: &[bool], meter: &mut Meter) -> Metered<Substitution> {
        let (mut users, mut definitions, mut size) = (vec![Vec::new(); is_free.len() + 1], Vec::new(), 0);
        (0..rows.len()).for_each(|i| rows[i].iter().for_each(|term| users[term.0 as usize].push(i)));
        let mut queue: BinaryHeap<_> = (0..rows.len()).map(|i| Reverse((rows[i].len(), i))).collect();
        while let Some(Reverse((length, i))) = queue.pop() {
            if length != rows[i].len() || length == 0 {
                continue;
            }
            meter.tick(4 + length as u64)?;
            let (gcd, row) = (Int::gcd_of(rows[i].iter().map(|term| &term.1)), &mut rows[i]);
            row.iter_mut().filter(|_| gcd != 1).for_each(|term| term.1 = term.1.div_floor(&gcd));
            let has_one_sign = row.iter().all(|(var, a)| {
                is_free.get(*var as usize) == Some(&false) && a.is_negative() == row[0].1.is_negative()
            });
            let sources: Vec<(u32, Terms)> = match definable(row, is_free).min_by_key(|&var| users[var as usize].len())
            {
                _ if has_one_sign => row.iter().map(|term| (term.0, vec![(term.0, Int::ONE)])).collect(),
                Some(var) => vec![(var, row.clone())],
                None => continue,
            };
            row.clear();
            for (var, source) in sources {
                let sign = entry(&source, var).cloned().unwrap_or_default();
                for j in std::mem::take(&mut users[var as usize]) {
                    let Some(a) = entry(&rows[j], var) else { continue };
                    meter.tick(2 + (rows[j].len() + source.len()) as u64 * (1 + a.weight()) / 2)?;
                    source
                        .iter()
                        .filter(|term| entry(&rows[j], term.0).is_none())
                        .for_each(|term| users[term.0 as usize].push(j));
                    rows[j] = combination(&Int::ONE, &rows[j], &-(a * &sign), &source);
                    size += source.len();
                    meter.hold(0, size * size_of::<(u32, Int)>());
                    queue.push(Reverse((rows[j].len(), j)));
                }
                definitions.push((
                    var,
                    source.into_iter().filter(|term| term.0 != var).map(|(other, a)| (other, -a * &sign)).collect(),
                ));
            }
        }
        rows.retain(|row| !row.is_empty());
        Ok(Substitution { rows, definitions })
    }
}
