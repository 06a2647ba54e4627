//! What a solver's calls have cost.

use std::ffi::c_char;
use std::mem::MaybeUninit;

use dioph::{Solver, Tier};

use crate::call::{call_into, dioph_status, invalid, read_text};
use crate::store::{dioph_solver, with_store};

fn counters(solver: &Solver) -> impl Iterator<Item = (String, u64)> {
    let statistics = solver.statistics();
    let tiers = Tier::ALL.iter().map(|&tier| (tier.to_string(), statistics.answered_by(tier)));
    let own = statistics.counters().chain([("store_bytes", solver.store_bytes() as u64)]);
    own.map(|(name, value)| (name.into(), value)).chain(tiers)
}

/// A counter, by its name.
///
/// - `steps`, `nodes`, `conflicts`: the work of all queries.
/// - `from_solutions`: the queries that the held solution set answered.
/// - `reused`, `resumed`: the vectors that later solution sets started from, and the times that a saved stack went on.
/// - `witness`, `propagation`, `stack`, `simplex`, `lattice`: the checks for which that was the dearest tier.
/// - `store_bytes`: an estimate of the store's size now.
///
/// # Safety
///
/// `name` is null or ends in a zero byte.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dioph_statistic(
    solver: dioph_solver,
    name: *const c_char,
    value: Option<&mut MaybeUninit<u64>>,
) -> dioph_status {
    call_into(value, || {
        // SAFETY: the caller's promise.
        let name: String = unsafe { read_text(name) }?;
        let found = with_store(solver, |store| Ok(counters(&store.solver).find(|counter| counter.0 == name)))?;
        found.map(|counter| counter.1).ok_or_else(|| invalid(format!("no counter is called `{name:.60}`")))
    })
}
