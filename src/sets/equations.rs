//! Takes hidden variables out of equations, exactly.
//!
//! Euclid's algorithm on the hidden variables, which changes only their basis, leaves an equation one of them. That is
//! an integer exactly where a congruence on the shown variables holds, and is then substituted everywhere.

use rustc_hash::FxHashMap;

use super::atom::{Atom, Case};
use crate::lattice::sparse::{combination, entry};
use crate::model::{Interval, Meter, Metered, Row};
use crate::num::Int;

struct System<'a> {
    rows: Vec<Row>,
    /// Of hidden variables. They may name rows that no longer have them.
    occurrences: FxHashMap<u32, Vec<usize>>,
    shown: &'a [bool],
}

fn scaled(range: &Interval, factor: &Int) -> Interval {
    Interval { low: range.low.as_ref().map(|low| low * factor), high: range.high.as_ref().map(|high| high * factor) }
}

impl System<'_> {
    /// Replaces each row `r` with `a * var` by `scale * r - a * (terms - value)`.
    fn rewrite(&mut self, var: u32, scale: &Int, terms: &[(u32, Int)], value: &Int, meter: &mut Meter) -> Metered<()> {
        let mut users = self.occurrences.remove(&var).unwrap_or_default();
        users.sort_unstable();
        users.dedup();
        for i in users {
            let row = &self.rows[i];
            let Some(a) = entry(&row.terms, var) else { continue };
            meter.tick(4 + (row.terms.len() + terms.len()) as u64 * (1 + a.weight()))?;
            let range = scaled(&row.range, scale).shifted(&-(a * value));
            let new = Row::new(combination(scale, &row.terms, &-a, terms), range, row.outside);
            for &(other, _) in new.terms.iter().filter(|term| !self.shown[term.0 as usize]) {
                if other == var || entry(&row.terms, other).is_none() {
                    self.occurrences.entry(other).or_default().push(i);
                }
            }
            self.rows[i] = new;
        }
        Ok(())
    }

    fn solve(&mut self, i: usize, case: &mut Case, meter: &mut Meter) -> Metered<()> {
        while let Some(value) = self.rows[i].equation().cloned() {
            let row = self.rows[i].clone();
            let hidden = || row.terms.iter().filter(|term| !self.shown[term.0 as usize]);
            let Some((var, a)) = hidden().min_by_key(|(var, a)| (a.abs(), self.occurrences.get(var).map(Vec::len)))
            else {
                break;
            };
            if a.is_unit() || hidden().count() == 1 {
                let rest = row.terms.iter().filter(|term| term.0 != *var).cloned().collect();
                case.extend((!a.is_unit()).then(|| Atom::modular(rest, &row.range, &a.abs())));
                let sign = a.div_floor(&a.abs());
                return self.rewrite(
                    *var,
                    &a.abs(),
                    &combination(&sign, &row.terms, &sign, &[]),
                    &(value * sign),
                    meter,
                );
            }
            let others = hidden().filter(|term| term.0 != *var).map(|(other, b)| (*other, b.div_round(a)));
            let shear: Vec<_> = others.filter(|term| !term.1.is_zero()).collect();
            self.rewrite(*var, &Int::ONE, &shear, &Int::ZERO, meter)?;
        }
        Ok(())
    }
}

/// Rows with the same projection, given the congruences that this adds to `case`.
pub(super) fn without_equations(
    rows: Vec<Row>,
    shown: &[bool],
    case: &mut Case,
    meter: &mut Meter,
) -> Metered<Vec<Row>> {
    let mut system = System { rows, occurrences: FxHashMap::default(), shown };
    for (i, row) in system.rows.iter().enumerate() {
        meter.pass(4 * row.terms.len())?;
        let hidden = row.terms.iter().filter(|term| !shown[term.0 as usize]);
        hidden.for_each(|term| system.occurrences.entry(term.0).or_default().push(i));
    }
    (0..system.rows.len()).try_for_each(|i| system.solve(i, case, meter))?;
    Ok(system.rows)
}
