//! Refutes a cycle that a repair has run around, in time that follows its length.
//!
//! Starting from the row where the repair got stuck, it adds up the rows that caused the moves, newest first,
//! so that each moved variable cancels. Every such sum follows from the store. Around `x < y < ... < x` it comes
//! to `0 < 0`, where the simplex would need a quadratic tableau.

use rustc_hash::FxHashSet;

use crate::model::{Interval, Meter, Metered, Row, merge_terms};
use crate::num::Int;
use crate::store::Store;

/// Beyond these, the sum is no longer a path.
const MOST_TERMS: usize = 8;
const MOST_BITS: usize = 128;

/// `cause` gives the time of a variable's last move, and the row that it was to repair.
pub(super) fn refutes(
    store: &Store,
    stuck: u32,
    cause: impl Fn(u32) -> Option<(u32, u32)>,
    meter: &mut Meter,
) -> Metered<bool> {
    let (mut sum, mut used) = (Row::clone(&store.rows[stuck as usize]), FxHashSet::from_iter([stuck]));
    while sum.terms.len() <= MOST_TERMS && sum.terms.iter().all(|(_, a)| a.bits() <= MOST_BITS) {
        meter.tick(12)?;
        if store.range_of(&sum.terms).intersect(&sum.range).is_empty() {
            return Ok(true);
        }
        let moves = sum.terms.iter().filter_map(|(var, a)| Some((cause(*var)?, var, a)));
        let Some(((_, id), var, a)) = moves.filter(|((_, id), ..)| !used.contains(id)).max() else { break };
        used.insert(id);
        let row = &store.rows[id as usize];
        let Some((_, b)) = row.terms.iter().find(|term| term.0 == *var).filter(|_| !row.outside) else { break };
        let parts: [(&Row, Int); 2] = [(&sum, b.clone()), (row, -a)];
        let mut terms =
            parts.iter().flat_map(|(row, factor)| row.terms.iter().map(move |(var, c)| (*var, c * factor))).collect();
        merge_terms(&mut terms);
        let end = |upper: bool| {
            parts.iter().map(|(row, factor)| Some(row.range.side(upper != factor.is_negative())? * factor)).sum()
        };
        sum = Row::within(terms, Interval { low: end(false), high: end(true) });
    }
    Ok(false)
}
