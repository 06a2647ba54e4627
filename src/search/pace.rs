//! How far the leader of a team has come in a stretch.
//!
//! Invariant: a helper learns only whether the leader's stretch is longer than some number of steps, and waits until that is
//! certain. So it learns the same in every run.

use std::sync::{Condvar, Mutex, PoisonError};

use crate::model::{Meter, Metered, Reason};

/// The steps between two reports.
const INTERVAL: u64 = 16_000;

#[derive(Default)]
struct Progress {
    steps: u64,
    has_ended: bool,
}

#[derive(Default)]
pub(super) struct Pace {
    progress: Mutex<Progress>,
    changed: Condvar,
}

/// Ends the stretch, also in a panic, which the helpers would otherwise wait for.
struct Finish<'a>(&'a Pace);

impl Drop for Finish<'_> {
    fn drop(&mut self) {
        self.0.report(|progress| progress.has_ended = true);
    }
}

impl Pace {
    fn report(&self, change: impl FnOnce(&mut Progress)) {
        change(&mut self.progress.lock().unwrap_or_else(PoisonError::into_inner));
        self.changed.notify_all();
    }

    /// Runs the leader's stretch. Returns its steps.
    pub fn set(&self, meter: &mut Meter, work: impl FnOnce(&mut Meter) -> Metered<()>) -> Metered<u64> {
        let (_finish, mut due) = (Finish(self), INTERVAL);
        let oversee = |_: &mut Meter, steps: u64| {
            if steps >= due {
                self.report(|progress| progress.steps = steps);
                due = steps.saturating_add(INTERVAL);
            }
            Ok(Some(INTERVAL))
        };
        let steps = meter.supervise(INTERVAL, oversee, |meter| work(meter).map(|()| meter.steps()))?;
        let steps = steps.ok_or(Reason::Steps)?;
        self.report(|progress| progress.steps = steps);
        Ok(steps)
    }

    /// Whether the leader's stretch takes more than so many steps.
    pub fn outlasts(&self, steps: u64) -> bool {
        let progress = self.progress.lock().unwrap_or_else(PoisonError::into_inner);
        let is_open = |progress: &mut Progress| !progress.has_ended && progress.steps <= steps;
        self.changed.wait_while(progress, is_open).unwrap_or_else(PoisonError::into_inner).steps > steps
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::AtomicBool;

    use super::*;

    fn lead(pace: &Pace, work: impl FnOnce(&mut Meter) -> Metered<()>) -> Metered<u64> {
        Meter::apart(&AtomicBool::new(false), 0, |meter| pace.set(meter, work))
    }

    #[test]
    fn a_helper_learns_the_length_of_the_stretch_to_the_step() {
        let pace = &Pace::default();
        std::thread::scope(|scope| {
            let helpers = [0, 70_000, 100_000, 100_001].map(|steps| scope.spawn(move || pace.outlasts(steps)));
            assert_eq!(lead(pace, |meter| (0..100_001).try_for_each(|_| meter.tick(1))), Ok(100_001));
            assert_eq!(helpers.map(|helper| helper.join().unwrap()), [true, true, true, false]);
        });
    }

    #[test]
    fn no_helper_waits_for_a_leader_that_has_failed() {
        let [stopped, panicked] = [(); 2].map(|()| Pace::default());
        assert_eq!(lead(&stopped, |_| Err(Reason::Memory)), Err(Reason::Memory));
        assert!(std::panic::catch_unwind(|| lead(&panicked, |_| panic!("a fault"))).is_err());
        assert!(!stopped.outlasts(5) && !panicked.outlasts(5));
    }
}
