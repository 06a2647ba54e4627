//! What a call may spend, and how it reports on its way.

use std::fmt;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::guard::Guard;
use super::meter::{Meter, Report};
use crate::num::{Baseline, Int};

/// The least time between two progress reports, and before the first.
const REPORT_EVERY: Duration = Duration::from_millis(20);

type Observer = dyn Fn(&Progress) -> ControlFlow<()> + Send + Sync;

/// Limits for each single call. The default has none and uses one thread.
///
/// On Linux, every call also stops with [`Reason::Memory`] before it would exhaust the machine's memory, a limit of
/// `ulimit -v` or `ulimit -d`, or that of a control group.
///
/// ```
/// use std::time::Duration;
/// use dioph::{Budget, Cancel, Solver};
///
/// let cancel = Cancel::new();
/// let mut solver = Solver::new();
/// solver.set_budget(Budget::new().time(Duration::from_secs(2)).cancel(cancel.clone()));
/// ```
#[derive(Clone, Default)]
pub struct Budget {
    steps: Option<u64>,
    time: Option<Duration>,
    memory: Option<usize>,
    cancel: Option<Cancel>,
    observer: Option<Arc<Observer>>,
    threads: usize,
    searches: usize,
    seed: u64,
}

/// The limit that ended a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Reason {
    /// See [`Budget::steps`].
    #[error("the step limit was reached")]
    Steps,
    /// See [`Budget::time`].
    #[error("the time limit was reached")]
    Time,
    /// See [`Budget::memory`].
    #[error("the memory limit was reached")]
    Memory,
    /// See [`Budget::cancel`] and [`Budget::on_progress`].
    #[error("the call was cancelled")]
    Cancelled,
    /// No limit was reached, but the store is of a kind that is not decided.
    #[error("the solver cannot decide this store")]
    Incomplete,
}

/// A flag that stops calls from any thread. Its clones share it.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// A flag that is not raised.
    pub fn new() -> Cancel {
        Cancel::default()
    }

    /// Stops the running call, and later ones until [`reset`](Cancel::reset).
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Lets calls run again.
    pub fn reset(&self) {
        self.0.store(false, Ordering::Relaxed);
    }

    /// Whether the flag is raised.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// How far a long call has come.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// What is running, for people to read.
    pub phase: &'static str,
    /// Steps since the call began.
    pub steps: u64,
    /// Vectors that the running phase holds.
    pub vectors: usize,
    /// Time since the call began.
    pub elapsed: Duration,
    /// In an optimisation: the best value so far.
    pub objective: Option<Int>,
    /// In an optimisation: a value that no solution is better than.
    pub bound: Option<Int>,
}

impl Budget {
    /// No limits, one thread.
    pub fn new() -> Budget {
        Budget::default()
    }

    /// Limits the steps. A step is some tens of nanoseconds of work; on one thread, the count
    /// is the same on every run.
    #[must_use]
    pub fn steps(mut self, steps: u64) -> Budget {
        self.steps = Some(steps);
        self
    }

    /// Limits the wall-clock time. A call returns no more than 100 ms after it, unless its numbers are so
    /// long that one operation takes that. One that holds much memory stops early enough to free it.
    #[must_use]
    pub fn time(mut self, time: Duration) -> Budget {
        self.time = Some(time);
        self
    }

    /// Limits the bytes in the algorithms' tables, and those of [the store](crate::Solver::store_bytes). These are
    /// estimates, not a count of allocations.
    #[must_use]
    pub fn memory(mut self, bytes: usize) -> Budget {
        self.memory = Some(bytes);
        self
    }

    /// Stops when the flag is raised.
    #[must_use]
    pub fn cancel(mut self, flag: Cancel) -> Budget {
        self.cancel = Some(flag);
        self
    }

    /// Calls `observer` on the calling thread about every 20 ms of a long call.
    /// Returning `Break` cancels the call.
    #[must_use]
    pub fn on_progress(mut self, observer: impl Fn(&Progress) -> ControlFlow<()> + Send + Sync + 'static) -> Budget {
        self.observer = Some(Arc::new(observer));
        self
    }

    /// Lets the search for all solutions use this many threads. Without the feature `parallel`
    /// it uses one regardless. The answer does not depend on the number.
    #[must_use]
    pub fn threads(mut self, threads: usize) -> Budget {
        self.threads = threads;
        self
    }

    /// Lets optimisation run so many searches side by side, each on a thread; the default is one, and more than eight
    /// are not used. They exchange what they find at fixed counts of steps, so a run repeats exactly. Which of several
    /// best solutions it gives can depend on the number.
    #[must_use]
    pub fn searches(mut self, searches: usize) -> Budget {
        self.searches = searches;
        self
    }

    /// Sets where the search's random choices start. With one seed, each run makes the same.
    #[must_use]
    pub fn seed(mut self, seed: u64) -> Budget {
        self.seed = seed;
        self
    }

    /// The same, with `amend` run on each report before the observer gets it.
    pub(crate) fn amending(&self, amend: impl Fn(&mut Progress) + Send + Sync + 'static) -> Budget {
        let Some(observer) = self.observer.clone() else { return self.clone() };
        self.clone().on_progress(move |progress| {
            let mut amended = progress.clone();
            amend(&mut amended);
            observer(&amended)
        })
    }

    /// The same, with a time limit that is no longer than `time`.
    #[cfg(feature = "cli")]
    pub(crate) fn within(self, time: Duration) -> Budget {
        let time = self.time.map_or(time, |own| own.min(time));
        self.time(time)
    }

    #[inline]
    pub(crate) fn allows_bytes(&self, bytes: usize) -> bool {
        self.memory.is_none_or(|limit| bytes <= limit)
    }

    /// The same, without a limit on steps.
    pub(crate) fn without_steps(&self) -> Budget {
        Budget { steps: None, ..self.clone() }
    }

    /// Runs one call under this budget.
    #[inline]
    pub(crate) fn run<R>(&self, call: impl FnOnce(&mut Meter) -> R) -> R {
        self.run_with_grace(0, call)
    }

    /// The same, but only a lack of memory stops the first `grace` steps, and the clock starts after them.
    pub(crate) fn run_with_grace<R>(&self, grace: u64, call: impl FnOnce(&mut Meter) -> R) -> R {
        let now = || (Instant::now(), Baseline::now());
        // Reading the clock is much of a short call, so for an observer alone it starts at the first report.
        let mut start = (self.time.is_some() && grace == 0).then(now);
        let (mut spent, mut reported, mut guard) = (0u64, Duration::ZERO, Guard::default());
        let mut watch = |report: Report| {
            spent = spent.saturating_add(report.steps);
            if spent >= grace && self.cancel.as_ref().is_some_and(Cancel::is_cancelled) {
                return Err(Reason::Cancelled);
            }
            if self.memory.is_some_and(|limit| report.bytes > limit) || !guard.allows(spent, report.bytes) {
                return Err(Reason::Memory);
            }
            if spent < grace {
                return Ok(grace - spent);
            }
            if self.time.is_some() || self.observer.is_some() {
                let (start, baseline) = *start.get_or_insert_with(now);
                let elapsed = start.elapsed();
                if self.time.is_some_and(|limit| elapsed + baseline.time_to_free(elapsed) >= limit) {
                    return Err(Reason::Time);
                }
                if let Some(observer) = self.observer.as_ref().filter(|_| elapsed >= reported + REPORT_EVERY) {
                    reported = elapsed;
                    let Report { phase, vectors, .. } = report;
                    let progress = Progress { phase, steps: spent, vectors, elapsed, objective: None, bound: None };
                    if observer(&progress).is_break() {
                        return Err(Reason::Cancelled);
                    }
                }
            }
            self.steps.unwrap_or(u64::MAX).checked_sub(spent).ok_or(Reason::Steps)
        };
        let cancelled = self.cancel.as_ref().is_some_and(Cancel::is_cancelled);
        let allowance = if cancelled { 0 } else { self.steps.unwrap_or(u64::MAX) }.max(grace);
        let mut meter = Meter::new(&mut watch, allowance, self.threads.max(1), self.seed);
        meter.searches = if cfg!(feature = "parallel") { self.searches } else { 1 };
        call(&mut meter)
    }
}

impl fmt::Debug for Budget {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Budget")
            .field("steps", &self.steps)
            .field("time", &self.time)
            .field("memory", &self.memory)
            .field("threads", &self.threads)
            .field("searches", &self.searches)
            .finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::num::{Footprint, Int};

    fn holding(bytes: usize) -> Footprint {
        let mut footprint = Footprint::default();
        footprint.set(bytes);
        footprint
    }

    #[test]
    #[cfg(target_pointer_width = "64")]
    fn a_time_limit_leaves_time_to_free_what_the_call_holds() {
        const PETABYTE: usize = 1 << 50;
        let _held_before = holding(PETABYTE);
        Budget::new().time(Duration::from_secs(3600)).run(|meter| {
            drop(holding(PETABYTE));
            assert_eq!(meter.tick(1000), Ok(()));
            let _held = holding(PETABYTE);
            assert_eq!(meter.tick(1000), Err(Reason::Time));
        });
    }

    #[test]
    fn arithmetic_on_very_long_numbers_is_watched_without_steps() {
        let (cancel, long) = (Cancel::new(), Int::power_of_two(10_000));
        Budget::new().cancel(cancel.clone()).run(|meter| {
            cancel.cancel();
            let _ = &long * &long;
            assert_eq!(meter.look(), Err(Reason::Cancelled));
        });
    }
}
