//! Reclaims what the newest scope of a store no longer needs.
//!
//! Problem: a smaller scope with the same solutions in the variables that the user still has.
//!
//! Method: copy the scope into a draft, with the values that released variables are known to have (`folding`).
//! Eliminate the others where that is exact and makes nothing longer (`elimination`). Drop the rows that others imply
//! (`redundancy`), and the parts that have a solution and no link to the rest (`garbage`). Then undo the scope, and
//! post the draft in its place (`loading`).
//!
//! Invariants: older scopes are not touched, since a pop can return to them. A constraint that depends on no released
//! variable stays as it was posted or goes whole, so that it can still be blamed (`lineage`). The candidate and the
//! domains stay as they were.

mod draft;
mod elimination;
mod folding;
mod garbage;
mod lineage;
mod loading;
mod redundancy;
mod tail;

use self::lineage::Lineage;
use crate::model::{Meter, Metered};
use crate::search::{Engine, Mark};
use crate::store::Undo;

/// A variable, row or gate is worth this many changes of a domain.
const CHANGES_PER_ITEM: usize = 8;

/// Replaces what was done since the newest mark, or since the start, unless that would save less than a quarter.
/// Returns the old positions of the scope's variables that are left. After an error nothing has been replaced.
pub(crate) fn reclaim(
    engine: &mut Engine,
    mark: Option<Mark>,
    has_handle: &dyn Fn(u32) -> bool,
    meter: &mut Meter,
) -> Metered<Option<Vec<u32>>> {
    let _span = tracing::debug_span!("reclaim").entered();
    meter.enter("reclaiming");
    engine.tiers.propagate(true, meter)?;
    if engine.tiers.store.conflict {
        return Ok(None);
    }
    let start = mark.map(|mark| engine.start_of(mark)).unwrap_or_default();
    let lineage = Lineage::of(engine, start, has_handle, meter)?;
    let mut draft = folding::folded(engine, start, &lineage, meter)?;
    // An operation can go once its result is eliminated, and that frees its operands.
    for _ in 0..2 {
        draft.drop_unused_gates();
        elimination::eliminate(&mut draft, meter)?;
    }
    redundancy::drop_implied(&mut draft, meter)?;
    draft.drop_unused_gates();
    garbage::drop_solved_parts(&mut draft, engine, meter)?;
    let survivors = draft.survivors(has_handle);

    let store = &engine.tiers.store;
    let changes =
        store.trail[start.trail..].iter().filter(|undo| matches!(undo, Undo::Bound { .. } | Undo::Hole { .. }));
    let before = store.age() - start.vars as usize - start.extent.rows + engine.formulas.gates.len() - start.gates
        + changes.count() / CHANGES_PER_ITEM;
    let after = survivors.len() + draft.size();
    tracing::debug!(before, after);
    if 4 * after > 3 * before {
        return Ok(None);
    }
    loading::replace(engine, mark, draft, &survivors);
    Ok(Some(survivors))
}

/// The numbers of the constraints that are in the store and depend on no released variable, rising.
pub(crate) fn blamable(engine: &Engine, has_handle: &dyn Fn(u32) -> bool, meter: &mut Meter) -> Metered<Vec<usize>> {
    if !engine.tiers.store.vars.iter().any(|var| var.is_released) {
        return Ok(engine.ledger.constraints().collect());
    }
    let lineage = Lineage::of(engine, Default::default(), has_handle, meter)?;
    Ok(engine.ledger.constraints().filter(|&number| !lineage.is_granted(number)).collect())
}
