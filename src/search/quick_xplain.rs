//! Junker's QuickXplain (2004).
//!
//! Problem: a minimal set of constraints without a solution.
//!
//! Method: halve the candidates. Find what is needed of the later half while all of the earlier one is assumed, then
//! what is needed of the earlier half given that. A set of `k` among `n` takes about `2 k log(n / k)` checks.
//!
//! Invariant: in each call, the store and all the candidates together have no solution.

use crate::model::{Meter, Metered};

/// A store to which constraints of type `C` can be added for a while.
pub(super) trait Refutable<C> {
    /// It may say so when in doubt. The result is then still without a solution, but need not be minimal.
    fn is_satisfiable(&mut self, meter: &mut Meter) -> Metered<bool>;
    fn given<R>(&mut self, assumed: &[C], query: impl FnOnce(&mut Self) -> R) -> R;
}

/// A minimal part of `candidates` that contradicts the store, given that all of them do. Early ones are
/// preferred, and the order is kept.
pub(super) fn minimal_conflict<C: Clone>(
    store: &mut impl Refutable<C>,
    candidates: &[C],
    meter: &mut Meter,
) -> Metered<Vec<C>> {
    meter.tick(4 * candidates.len() as u64)?;
    if !store.is_satisfiable(meter)? {
        return Ok(Vec::new());
    }
    if candidates.len() <= 1 {
        return Ok(candidates.to_vec());
    }
    let (early, late) = candidates.split_at(candidates.len() / 2);
    let late = store.given(early, |store| minimal_conflict(store, late, meter))?;
    let early = store.given(&late, |store| minimal_conflict(store, early, meter))?;
    Ok([early, late].concat())
}
