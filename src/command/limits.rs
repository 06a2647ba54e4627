//! Time, memory and threads: the library's budget, and a watchdog for what that does not cover, such as
//! reading a huge file.

use std::io::{IsTerminal, Write};
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use crate::format::plain;
use crate::model::Room;
use crate::{Budget, Cancel, Error, Int, Objective, Outcome, Progress, Reason, Solver};

use super::arguments::Arguments;
use super::failure::Failure;

/// How long after the time limit the watchdog steps in, and how often it looks.
const GRACE: Duration = Duration::from_millis(30);
const LONG_GRACE: Duration = Duration::from_secs(2);
const PATROL: Duration = Duration::from_millis(10);
const PROGRESS_AFTER: Duration = Duration::from_millis(500);

pub struct Watch {
    pub start: Instant,
    pub stats: bool,
    budget: Budget,
    /// For a single command, the time limit covers the whole run.
    deadline: Option<Instant>,
    memory: Option<usize>,
    /// What Ctrl-C raises in a session.
    pub cancel: Cancel,
    /// Whether the watchdog may still end the process.
    armed: Arc<Mutex<bool>>,
    shows_progress: bool,
    line: Arc<ProgressLine>,
    is_patient: Arc<AtomicBool>,
}

impl Watch {
    pub fn start(arguments: &Arguments, json: bool) -> Watch {
        let (start, command) = (Instant::now(), &arguments.command);
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let cancel = Cancel::new();
        let mut budget = Budget::new()
            .cancel(cancel.clone())
            .threads(arguments.threads.map_or_else(cores, usize::from))
            .searches(arguments.threads.map_or(1, usize::from));
        // The library counts its main tables only, and a table that grows needs room for two.
        let memory = arguments.memory.map(|bytes| bytes / 2);
        if let Some(bytes) = memory {
            budget = budget.memory(bytes);
        }
        if let Some(timeout) = arguments.timeout {
            budget = budget.time(timeout);
        }
        let line = Arc::new(ProgressLine::default());
        let shows_progress = std::io::stderr().is_terminal() && !command.project().is_some_and(|project| project.quiet);
        if shows_progress {
            let line = line.clone();
            budget = budget.on_progress(move |progress| line.show(progress));
        }
        let stats = arguments.stats || command.project().is_some_and(|project| project.verbose > 0);
        let deadline = arguments.timeout.filter(|_| !command.is_session()).map(|timeout| start + timeout);
        let watch = Watch {
            start,
            stats,
            budget,
            deadline,
            memory,
            cancel,
            armed: Arc::new(Mutex::new(true)),
            shows_progress,
            line,
            is_patient: Arc::default(),
        };
        if deadline.is_some() || arguments.memory.is_some() {
            watch.patrol(arguments.memory, json);
        }
        watch
    }

    fn patrol(&self, memory: Option<usize>, json: bool) {
        let (deadline, armed, line) = (self.deadline, self.armed.clone(), self.line.clone());
        let is_patient = self.is_patient.clone();
        let exceeded = move || {
            let used = memory.and_then(|limit| Some(memory_stats::memory_stats()?.physical_mem > limit));
            let grace = if is_patient.load(Ordering::Relaxed) { LONG_GRACE } else { GRACE };
            let late = deadline.is_some_and(|deadline| Instant::now() > deadline + grace);
            if late { Some(Reason::Time) } else { (used == Some(true)).then_some(Reason::Memory) }
        };
        // Without a thread, the library's budget still holds.
        let _ = std::thread::Builder::new().spawn(move || {
            let reason = std::iter::repeat_with(|| std::thread::sleep(PATROL)).find_map(|()| exceeded());
            let armed = armed.lock().unwrap_or_else(PoisonError::into_inner);
            if let (true, Some(reason)) = (*armed, reason) {
                line.clear();
                std::process::exit(Failure::Budget(reason).report(json, &mut std::io::stdout()).into());
            }
        });
    }

    /// The bytes that the library may hold, if that is known.
    pub fn memory(&self) -> Option<usize> {
        let room = Room::now();
        let left = Some(room.addresses.min(room.pages)).filter(|&bytes| bytes < usize::MAX);
        self.memory.into_iter().chain(left.map(|bytes| bytes / 4)).min()
    }

    /// The budget for a call that starts now.
    pub fn budget(&self) -> Budget {
        match self.deadline {
            Some(deadline) => self.budget.clone().time(deadline.saturating_duration_since(Instant::now())),
            None => self.budget.clone(),
        }
    }

    /// The same, with an observer that may end the call.
    pub fn observed(&self, observer: impl Fn(&Progress) -> ControlFlow<()> + Send + Sync + 'static) -> Budget {
        let line = self.shows_progress.then(|| self.line.clone());
        self.budget().on_progress(move |progress| {
            line.as_ref().map_or(ControlFlow::Continue(()), |line| line.show(progress))?;
            observer(progress)
        })
    }

    /// For a stream of answers, each of which is within its budget.
    pub fn check(&self) -> Result<(), Failure> {
        match self.deadline {
            _ if self.cancel.is_cancelled() => Err(Failure::Budget(Reason::Cancelled)),
            Some(deadline) if Instant::now() > deadline => Err(Failure::Budget(Reason::Time)),
            _ => Ok(()),
        }
    }

    pub fn clear_progress(&self) {
        self.line.clear();
    }

    /// Call before a search that has something to tell when it is stopped.
    pub fn leave_time_to_answer(&self) {
        self.is_patient.store(true, Ordering::Relaxed);
    }

    /// Optimises the objectives of a text.
    pub fn optimise(&self, solver: &mut Solver, objectives: &[Objective]) -> Result<Outcome, Error> {
        self.leave_time_to_answer();
        *self.line.scale.lock().unwrap_or_else(PoisonError::into_inner) =
            objectives.first().map(|first| first.scale.clone());
        solver.optimize(&Objective::goal(objectives), |_, _| ControlFlow::Continue(()))
    }

    /// Call when the answer is there: writing it is not cut short.
    pub fn finish(&self) {
        *self.armed.lock().unwrap_or_else(PoisonError::into_inner) = false;
        self.clear_progress();
    }
}

/// The line on a terminal that says how far a call has come.
#[derive(Default)]
struct ProgressLine {
    is_shown: AtomicBool,
    /// What an objective's values are divided by.
    scale: Mutex<Option<Int>>,
}

impl ProgressLine {
    fn show(&self, progress: &Progress) -> ControlFlow<()> {
        if progress.elapsed >= PROGRESS_AFTER {
            self.is_shown.store(true, Ordering::Relaxed);
            let scale = self.scale.lock().unwrap_or_else(PoisonError::into_inner).clone().unwrap_or(Int::ONE);
            let Progress { phase, steps, vectors, elapsed, objective, bound, .. } = progress;
            let figure =
                |name: &str, value: &Option<Int>| Some(format!("{name} {}", plain::ratio(value.as_ref()?, &scale)));
            let figures: Vec<String> = figure("best", objective).into_iter().chain(figure("bound", bound)).collect();
            let state = if figures.is_empty() { format!("{vectors} vectors") } else { figures.join(", ") };
            let line = format!("\r\x1b[K{:.1} s: {phase}, {state}, {steps} steps", elapsed.as_secs_f64());
            let _ = std::io::stderr().write_all(line.as_bytes());
        }
        ControlFlow::Continue(())
    }

    fn clear(&self) {
        if self.is_shown.swap(false, Ordering::Relaxed) {
            let _ = std::io::stderr().write_all(b"\r\x1b[K");
        }
    }
}
