//! Work on several threads. Without the feature `parallel`, or where the system refuses threads, it is done in turn.

/// Runs `job` once for each worker, each on a thread of its own.
pub(crate) fn share<W: Send>(workers: &mut [W], job: impl Fn(&mut W) + Sync) {
    if let Some((own, others)) = workers.split_first_mut() {
        beside(others, &job, || job(own));
    }
}

/// Runs `own` on this thread, and meanwhile `job` once for each helper. A job may wait for `own`, but not the reverse.
pub(crate) fn beside<W: Send, R>(helpers: &mut [W], job: impl Fn(&mut W) + Sync, own: impl FnOnce() -> R) -> R {
    #[cfg(feature = "parallel")]
    if let Some(pool) = pools::take(helpers.len()) {
        let result = pool.in_place_scope(|scope| {
            for helper in helpers {
                scope.spawn(|_| job(helper));
            }
            own()
        });
        pools::put_back(pool);
        return result;
    }
    let result = own();
    helpers.iter_mut().for_each(job);
    result
}

/// Each call has a pool to itself. In a shared one, a job that waits for its caller could hold the very thread that a call
/// from that caller's callback needs.
#[cfg(feature = "parallel")]
mod pools {
    use std::sync::Mutex;

    use rayon::{ThreadPool, ThreadPoolBuilder};

    /// The process that made them, and the pools that are not in use.
    static IDLE: Mutex<(u32, Vec<ThreadPool>)> = Mutex::new((0, Vec::new()));

    /// One of at least so many threads, unless none are wanted or the system refuses them.
    pub fn take(threads: usize) -> Option<ThreadPool> {
        if threads == 0 {
            return None;
        }
        let (process, pools) = &mut *IDLE.lock().ok()?;
        // After a fork, the pools' threads are gone, and work that is given to them would wait for ever.
        if std::mem::replace(process, std::process::id()) != *process {
            std::mem::forget(std::mem::take(pools));
        }
        let idle = pools.pop().filter(|pool| pool.current_num_threads() >= threads);
        idle.or_else(|| ThreadPoolBuilder::new().num_threads(threads).build().ok())
    }

    pub fn put_back(pool: ThreadPool) {
        if let Ok(mut idle) = IDLE.lock() {
            idle.1.push(pool);
        }
    }
}

#[cfg(all(test, feature = "parallel"))]
mod tests {
    use std::sync::mpsc::channel;
    use std::time::Duration;

    use super::beside;

    #[test]
    fn a_waiting_helper_does_not_hold_up_a_nested_call() {
        let ((waits, is_waiting), (release, released)) = (channel(), channel());
        let mut helpers = [(released, false)];
        let wait = |helper: &mut (std::sync::mpsc::Receiver<()>, bool)| {
            waits.send(()).unwrap();
            // The limit only turns a hang into a failure.
            helper.1 = helper.0.recv_timeout(Duration::from_secs(60)).is_ok();
        };
        beside(&mut helpers, wait, || {
            is_waiting.recv().unwrap();
            beside(&mut [()], |()| release.send(()).unwrap(), || ());
        });
        assert!(helpers[0].1);
    }
}
