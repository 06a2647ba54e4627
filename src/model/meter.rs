//! Counts the work of one call, and stops it when a watcher says so.
//!
//! Algorithms call [`Meter::tick`] and pass its error up. Meters nest: a slice of steps and a
//! portfolio are both a child meter whose watcher forwards to the parent.

use std::sync::atomic::{AtomicBool, Ordering};

use super::Reason;
use crate::num::slow_operations;

/// The result of work that a budget can end.
pub(crate) type Metered<T> = Result<T, Reason>;

/// The most steps between two looks at the clock and the cancel flag.
const POLL_EVERY: u64 = 512;

/// No table may claim more than this, whatever the budget, so that sizes fit 32-bit positions
/// and an absurd request is refused and not attempted.
const MOST_BYTES: usize = if usize::BITS > 32 { (1u64 << 36) as usize } else { 1 << 30 };

/// What happened since the last report.
#[derive(Clone, Copy)]
pub(super) struct Report {
    pub steps: u64,
    pub phase: &'static str,
    pub vectors: usize,
    pub bytes: usize,
}

/// What the alternative of a portfolio gets.
#[derive(Clone, Copy)]
pub(crate) struct Share {
    /// The primary's steps before its first slice.
    pub after: u64,
    /// A slice is the primary's steps so far, divided by this.
    pub divisor: u64,
}

/// Takes a report, and returns the steps that may pass before the next.
type Watcher<'a> = dyn FnMut(Report) -> Metered<u64> + 'a;

pub(crate) struct Meter<'a> {
    steps: u64,
    reported: u64,
    allowance: u64,
    /// The count of slow operations at the last report.
    slow: usize,
    phase: &'static str,
    vectors: usize,
    bytes: usize,
    watcher: &'a mut Watcher<'a>,
    /// Search nodes visited, in the sense of the running algorithm's paper.
    pub nodes: u64,
    /// The conflicts that the search has learned from.
    pub conflicts: u64,
    /// The times that a saved stack was resumed.
    pub resumed: u64,
    pub threads: usize,
    /// The searches that may run side by side.
    pub searches: usize,
    /// For choices that an answer does not depend on.
    pub rng: fastrand::Rng,
}

impl<'a> Meter<'a> {
    pub(super) fn new(watcher: &'a mut Watcher<'a>, allowance: u64, threads: usize, seed: u64) -> Meter<'a> {
        let (allowance, slow) = (allowance.min(POLL_EVERY), slow_operations());
        Meter {
            steps: 0,
            reported: 0,
            allowance,
            slow,
            phase: "solving",
            vectors: 0,
            bytes: 0,
            watcher,
            nodes: 0,
            conflicts: 0,
            resumed: 0,
            threads,
            searches: 1,
            rng: fastrand::Rng::with_seed(seed),
        }
    }

    /// Runs work on another thread than the budget's, until that raises `stop`.
    pub fn apart<R>(stop: &AtomicBool, seed: u64, work: impl FnOnce(&mut Meter) -> R) -> R {
        let mut watcher = |_| if stop.load(Ordering::Relaxed) { Err(Reason::Cancelled) } else { Ok(u64::MAX) };
        work(&mut Meter::new(&mut watcher, u64::MAX, 1, seed))
    }

    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// Counts work. The error must be passed up to whoever made this meter.
    #[inline]
    pub fn tick(&mut self, steps: u64) -> Metered<()> {
        self.steps = self.steps.saturating_add(steps);
        if self.steps - self.reported > self.allowance { self.poll() } else { self.look() }
    }

    /// Looks at the budget if there has been arithmetic on very long numbers, whatever it was counted as.
    #[inline]
    pub fn look(&mut self) -> Metered<()> {
        if self.slow == slow_operations() { Ok(()) } else { self.poll() }
    }

    /// Counts a pass over `cells` numbers.
    #[inline]
    pub fn pass(&mut self, cells: usize) -> Metered<()> {
        self.tick(1 + cells as u64 / 8)
    }

    /// Counts a pass over `cells` numbers, within work whose fixed price covers a short one.
    #[inline]
    pub fn long_pass(&mut self, cells: usize) -> Metered<()> {
        if cells < 64 { self.look() } else { self.pass(cells) }
    }

    /// Does `each` for all items, and counts a pass over `cells` numbers for each as it goes.
    #[inline]
    pub fn sweep<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        cells: usize,
        mut each: impl FnMut(T),
    ) -> Metered<()> {
        let mut untold = 0;
        for item in items {
            each(item);
            untold += cells.max(1);
            self.tick(untold as u64 / 8)?;
            untold %= 8;
        }
        Ok(())
    }

    /// Counts one search node that costs `steps`.
    #[inline]
    pub fn node(&mut self, steps: u64) -> Metered<()> {
        self.nodes += 1;
        self.tick(steps)
    }

    pub fn enter(&mut self, phase: &'static str) {
        self.phase = phase;
    }

    /// States what the running algorithm holds now.
    #[inline]
    pub fn hold(&mut self, vectors: usize, bytes: usize) {
        (self.vectors, self.bytes) = (vectors, bytes);
    }

    /// Asks whether a table of `rows` by `columns` exact integers may be allocated.
    pub fn reserve(&mut self, rows: usize, columns: usize) -> Metered<()> {
        let bytes = rows.saturating_mul(columns).saturating_mul(16);
        if bytes < 1 << 16 { Ok(()) } else { self.claim(bytes) }
    }

    /// Asks at once whether so many bytes may be held.
    pub fn claim(&mut self, bytes: usize) -> Metered<()> {
        self.bytes = bytes;
        self.poll()
    }

    #[cold]
    fn poll(&mut self) -> Metered<()> {
        let steps = self.steps - self.reported;
        self.reported = self.steps;
        (self.allowance, self.slow) = (0, slow_operations());
        if self.bytes > MOST_BYTES {
            return Err(Reason::Memory);
        }
        let report = Report { steps, phase: self.phase, vectors: self.vectors, bytes: self.bytes };
        self.allowance = (self.watcher)(report)?.min(POLL_EVERY);
        Ok(())
    }

    /// Runs `work` on a child meter. `oversee` gets this meter and the child's steps so far; it
    /// returns the steps until it wants to look again, or `None` to end the work.
    pub fn supervise<R>(
        &mut self,
        first: u64,
        mut oversee: impl FnMut(&mut Meter, u64) -> Metered<Option<u64>>,
        work: impl FnOnce(&mut Meter) -> Metered<R>,
    ) -> Metered<Option<R>> {
        let (threads, searches, phase, seed) = (self.threads, self.searches, self.phase, self.rng.u64(..));
        let first = first.min(self.allowance.saturating_sub(self.steps - self.reported));
        let (mut spent, mut ended) = (0u64, false);
        let mut watcher = |report: Report| {
            spent = spent.saturating_add(report.steps);
            self.steps = self.steps.saturating_add(report.steps);
            (self.phase, self.vectors, self.bytes) = (report.phase, report.vectors, report.bytes);
            self.poll()?;
            let next = oversee(self, spent)?;
            ended = next.is_none();
            next.map(|next| next.min(self.allowance)).ok_or(Reason::Steps)
        };
        let mut child = Meter::new(&mut watcher, first, threads, seed);
        (child.phase, child.searches) = (phase, searches);
        let result = work(&mut child);
        let Meter { steps, reported, nodes, conflicts, resumed, .. } = child;
        self.steps = self.steps.saturating_add(steps - reported);
        self.resumed += resumed;
        self.nodes += nodes;
        self.conflicts += conflicts;
        match result {
            Err(_) if ended => Ok(None),
            other => other.map(Some),
        }
    }

    /// Runs `work` for at most `steps`; `None` if that was not enough.
    pub fn slice<R>(&mut self, steps: u64, work: impl FnOnce(&mut Meter) -> Metered<R>) -> Metered<Option<R>> {
        self.supervise(steps, |_, spent| Ok(steps.checked_sub(spent)), work)
    }

    /// Runs `primary` without a break. Each time its steps have doubled, `alternative` starts afresh with a slice
    /// that `share` gives. The first answer counts; an alternative that returns `None` gives up for good.
    pub fn portfolio<R>(
        &mut self,
        Share { after, divisor }: Share,
        primary: impl FnOnce(&mut Meter) -> Metered<R>,
        mut alternative: impl FnMut(&mut Meter) -> Metered<Option<R>>,
    ) -> Metered<R> {
        let (mut due, mut early) = (after, None);
        let oversee = |meter: &mut Meter, spent: u64| {
            if spent > due {
                due = match meter.slice(spent / divisor, &mut alternative) {
                    Ok(None) => spent.saturating_mul(2),
                    Ok(Some(Some(answer))) => {
                        early = Some(answer);
                        return Ok(None);
                    }
                    // An alternative that needs too much memory must not end the primary.
                    Ok(Some(None)) | Err(Reason::Memory) => u64::MAX,
                    Err(reason) => return Err(reason),
                };
                meter.bytes = 0;
            }
            Ok(Some(due.saturating_sub(spent)))
        };
        let answer = self.supervise(after, oversee, primary)?;
        answer.or(early).ok_or(Reason::Steps)
    }
}
