//! Work on several threads. Without the feature `parallel`, or where the system refuses threads, it is done in turn.

/// Runs `job` once for each worker, each on a thread of its own.
pub(crate) fn share<W: Send>(workers: &mut [W], job: impl Fn(&mut W) + Sync) {
    if let Some((own, others)) = workers.split_first_mut() {
        beside(others, &job, || job(own));
    }
}

/// Runs `own` on this thread, and meanwhile `job` once for each helper.
pub(crate) fn beside<W: Send, R>(helpers: &mut [W], job: impl Fn(&mut W) + Sync, own: impl FnOnce() -> R) -> R {
    #[cfg(feature = "parallel")]
    if let Some(pool) = pool(helpers.len()) {
        return pool.in_place_scope(|scope| {
            for helper in helpers {
                scope.spawn(|_| job(helper));
            }
            own()
        });
    }
    let result = own();
    helpers.iter_mut().for_each(job);
    result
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
