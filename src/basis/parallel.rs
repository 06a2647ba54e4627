//! Rounds of work on several threads. Workers do not watch the budget; their caller does, between rounds.

use crate::model::{Meter, Metered};

/// Runs `job` once for each worker, each on a thread of its own.
#[cfg(feature = "parallel")]
pub(super) fn share<W: Send>(workers: &mut [W], job: impl Fn(&mut W) + Sync) {
    let Some((own, others)) = workers.split_first_mut() else { return };
    match pool(others.len()) {
        Some(pool) => pool.in_place_scope(|scope| {
            for worker in others {
                scope.spawn(|_| job(worker));
            }
            job(own);
        }),
        None => workers.iter_mut().for_each(job),
    }
}

/// A pool of at least this many helpers, unless none are wanted or the system refuses them.
#[cfg(feature = "parallel")]
fn pool(helpers: usize) -> Option<std::sync::Arc<rayon::ThreadPool>> {
    use std::sync::{Arc, Mutex};

    static POOL: Mutex<(u32, Option<Arc<rayon::ThreadPool>>)> = Mutex::new((0, None));
    if helpers == 0 {
        return None;
    }
    let (process, pool) = &mut *POOL.lock().ok()?;
    // After a fork, the pool's threads are gone, and work that is given to them would wait for ever.
    if std::mem::replace(process, std::process::id()) != *process {
        std::mem::forget(pool.take());
    }
    if pool.as_ref().is_none_or(|pool| pool.current_num_threads() < helpers) {
        *pool = rayon::ThreadPoolBuilder::new().num_threads(helpers).build().ok().map(Arc::new);
    }
    pool.clone()
}

/// Runs `job` once for each worker.
#[cfg(not(feature = "parallel"))]
pub(super) fn share<W: Send>(workers: &mut [W], job: impl Fn(&mut W) + Sync) {
    workers.iter_mut().for_each(job);
}

/// Runs `job` on each item, and collects what it pushes, in the order of the items. It returns its steps.
pub(super) fn flat_map<T: Sync, R: Send>(
    items: &[T],
    meter: &mut Meter,
    job: impl Fn(&T, &mut Vec<R>) -> u64 + Sync,
) -> Metered<Vec<R>> {
    /// About the steps of one worker in one round. Less is not worth a thread.
    const ROUND: u64 = 100_000;
    let (mut results, mut rest, mut size, mut spent) = (Vec::new(), items, 1, 0);
    while !rest.is_empty() {
        let round;
        (round, rest) = rest.split_at(rest.len().min(size));
        let threads = if spent < ROUND { 1 } else { meter.threads };
        let mut workers: Vec<_> =
            round.chunks(round.len().div_ceil(threads)).map(|part| (part, Vec::new(), 0)).collect();
        share(&mut workers, |(part, found, steps)| *steps = part.iter().map(|item| job(item, found)).sum::<u64>());
        let steps: u64 = workers.iter().map(|worker| worker.2).sum();
        results.extend(workers.into_iter().flat_map(|worker| worker.1));
        meter.tick(steps)?;
        spent += steps;
        size = if steps < ROUND {
            2 * size
        } else if steps > 4 * ROUND {
            size.div_ceil(2)
        } else {
            size
        };
    }
    Ok(results)
}
