//! Rounds of work on several threads. Workers do not watch the budget; their caller does, between rounds.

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

    static POOL: Mutex<Option<Arc<rayon::ThreadPool>>> = Mutex::new(None);
    if helpers == 0 {
        return None;
    }
    let mut pool = POOL.lock().ok()?;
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
