//! Shares short jobs among threads. Jobs do not watch the budget; their caller does, between rounds.

/// Runs `job(worker, i)` for every `i` below `count`, each worker on a thread of its own.
#[cfg(feature = "parallel")]
pub(super) fn share<W: Send>(workers: &mut [W], count: usize, job: impl Fn(&mut W, usize) + Sync) {
    use std::sync::atomic::{AtomicUsize, Ordering};

    let next = AtomicUsize::new(0);
    let work = |worker: &mut W| {
        std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed))
            .take_while(|&i| i < count)
            .for_each(|i| job(worker, i));
    };
    let Some((own, others)) = workers.split_first_mut() else { return };
    match pool(others.len()) {
        Some(pool) => pool.in_place_scope(|scope| {
            for worker in others {
                scope.spawn(|_| work(worker));
            }
            work(own);
        }),
        None => work(own),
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

/// Runs `job(worker, i)` for every `i` below `count`.
#[cfg(not(feature = "parallel"))]
pub(super) fn share<W: Send>(workers: &mut [W], count: usize, job: impl Fn(&mut W, usize) + Sync) {
    if let Some(own) = workers.first_mut() {
        (0..count).for_each(|i| job(own, i));
    }
}
