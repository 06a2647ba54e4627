//! Solvers: variables, checkpoints and budgets.

use std::collections::HashMap;
use std::ffi::{c_char, c_void};
use std::mem::MaybeUninit;
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use dioph::{Budget, Cancel, Checkpoint, Constraint, Error, Int, Model, Objective, Solver, Text, Var};

use crate::call::{Failure, call, call_into, dioph_status, read_text};
use crate::handles::{Object, bad_handle, fresh, locked};
use crate::optimum::Listener;

/// A store of constraints.
pub type dioph_solver = u64;
/// A variable of a solver, and of the clones taken from it afterwards.
pub type dioph_var = u64;
/// A state of a solver to come back to.
pub type dioph_checkpoint = u64;

#[derive(Clone, Default)]
pub(crate) struct Store {
    pub solver: Solver,
    /// The solution that the last query found, and the value of its objective.
    pub model: Option<(Model, Option<Int>)>,
    /// The bound of the last optimisation.
    pub bound: Option<Int>,
    pub listener: Option<Listener>,
    /// Those of the text that it was read from.
    pub objectives: Vec<Objective>,
    pub names: Arc<HashMap<String, Var>>,
    /// Handles rise along both lists. Released variables stay for a while.
    vars: Vec<(dioph_var, Var)>,
    /// Each with the number of variables before it.
    scopes: Vec<(dioph_checkpoint, Checkpoint, usize)>,
    /// The variables that the last sweep left in the newest scope.
    swept: usize,
    /// The limits of `dioph_set_budget`.
    budget: Budget,
    interrupt: Option<Interrupt>,
}

/// Asked about every 20 ms of a long call, on its thread. A result other than 0 stops the call. It must not use the
/// solver that asks.
pub type dioph_interrupt = Option<extern "C" fn(data: *mut c_void) -> i32>;

/// With the address of its data.
type Interrupt = (extern "C" fn(*mut c_void) -> i32, usize);

/// The flag is outside the lock, so that it can be raised during a call.
struct Shared(Mutex<Store>, Cancel);

impl Object for Shared {
    const KIND: &str = "solver";
}

impl Store {
    /// It has the text's variables and checkpoints.
    pub fn of(text: Text) -> Store {
        let vars = text.variables.iter().map(|variable| (fresh(), variable.0)).collect();
        let scopes = text.openings.iter().map(|opening| (fresh(), opening.checkpoint, opening.variables)).collect();
        let live = text.solver.variables().filter_map(|var| Some((text.solver.name(var)?.into(), var)));
        let names = Arc::new(live.chain(text.released.into_iter().map(|(var, name)| (name, var))).collect());
        Store { solver: text.solver, vars, scopes, names, objectives: text.objectives, ..Store::default() }
    }

    pub fn register(mut self) -> dioph_solver {
        let cancel = Cancel::new();
        self.apply_budget(cancel.clone());
        Shared(Mutex::new(self), cancel).register()
    }

    fn apply_budget(&mut self, cancel: Cancel) {
        let mut budget = self.budget.clone().cancel(cancel);
        if let Some((function, data)) = self.interrupt {
            budget = budget.on_progress(move |_| match function(std::ptr::with_exposed_provenance_mut(data)) {
                0 => ControlFlow::Continue(()),
                _ => ControlFlow::Break(()),
            });
        }
        self.solver.set_budget(budget);
    }

    /// The handles of variables that the solver has.
    pub fn handles(&self, vars: impl IntoIterator<Item = Var>) -> Vec<dioph_var> {
        vars.into_iter().map(|var| self.vars[self.vars.partition_point(|known| known.1 < var)].0).collect()
    }

    /// Forgets the released variables that no pop brings back, once they may be many.
    fn sweep_if_due(&mut self) {
        let first = self.scopes.last().map_or(0, |scope| scope.2);
        if self.vars.len() - first > 2 * self.swept + 64 {
            let newest = self.vars.split_off(first);
            self.vars.extend(newest.into_iter().filter(|var| self.solver.has(var.1)));
            self.swept = self.vars.len() - first;
        }
    }

    pub fn var(&self, handle: dioph_var) -> Result<Var, Failure> {
        let place = self.vars.binary_search_by_key(&handle, |var| var.0).map_err(|_| bad_handle(handle, "variable"))?;
        Ok(self.vars[place].1)
    }

    pub fn vars(&self, handles: Vec<dioph_var>) -> Result<Vec<Var>, Failure> {
        handles.into_iter().map(|handle| self.var(handle)).collect()
    }

    /// The depth of a checkpoint, and the library's name for it.
    pub fn scope(&self, handle: dioph_checkpoint) -> Result<(usize, Checkpoint), Failure> {
        let depth =
            self.scopes.binary_search_by_key(&handle, |scope| scope.0).map_err(|_| bad_handle(handle, "checkpoint"))?;
        Ok((depth, self.scopes[depth].1))
    }

    fn backtrack(&mut self, depth: usize) -> Result<(), Failure> {
        let (_, checkpoint, vars) = self.scopes[depth];
        self.solver.backtrack_to(checkpoint)?;
        self.scopes.truncate(depth);
        self.vars.truncate(vars);
        Ok(())
    }

    pub fn add(&mut self, constraint: Constraint) -> Result<(), Failure> {
        self.solver.add_constraints([constraint])?;
        self.model = None;
        Ok(())
    }
}

pub(crate) fn with_store<R>(
    solver: dioph_solver,
    body: impl FnOnce(&mut Store) -> Result<R, Failure>,
) -> Result<R, Failure> {
    let shared = Shared::find(solver)?;
    locked(&shared.0, |store| {
        shared.1.reset();
        body(store)
    })
}

/// Makes an empty solver without limits.
#[unsafe(no_mangle)]
pub extern "C" fn dioph_solver_new(solver: Option<&mut MaybeUninit<dioph_solver>>) -> dioph_status {
    call_into(solver, || Ok(Store::default().register()))
}

/// Makes an independent copy, in which the same variables and checkpoints are valid.
#[unsafe(no_mangle)]
pub extern "C" fn dioph_solver_clone(
    solver: dioph_solver,
    clone: Option<&mut MaybeUninit<dioph_solver>>,
) -> dioph_status {
    call_into(clone, || with_store(solver, |store| Ok(store.clone().register())))
}

/// Frees a solver. Its solution sets stay valid.
#[unsafe(no_mangle)]
pub extern "C" fn dioph_solver_free(solver: dioph_solver) -> dioph_status {
    call(|| Shared::free(solver))
}

/// Limits each later call. 0 means no limit. The bytes are the algorithms' estimate of their tables, and of
/// the store. On Linux, a call also stops before the system would refuse it memory.
#[unsafe(no_mangle)]
pub extern "C" fn dioph_set_budget(solver: dioph_solver, steps: u64, milliseconds: u64, bytes: usize) -> dioph_status {
    let unlimited = Budget::new();
    let budget = if steps > 0 { unlimited.steps(steps) } else { unlimited };
    let budget = if milliseconds > 0 { budget.time(Duration::from_millis(milliseconds)) } else { budget };
    let budget = if bytes > 0 { budget.memory(bytes) } else { budget };
    call(|| change_budget(solver, |store| store.budget = budget))
}

fn change_budget(solver: dioph_solver, change: impl FnOnce(&mut Store)) -> Result<(), Failure> {
    let cancel = Shared::find(solver)?.1.clone();
    with_store(solver, |store| {
        change(store);
        store.apply_budget(cancel);
        Ok(())
    })
}

/// Lets long calls ask the host whether to stop, as after a signal. `data` is passed on. A null function ends that.
/// Later clones ask too.
#[unsafe(no_mangle)]
pub extern "C" fn dioph_set_interrupt(
    solver: dioph_solver,
    function: dioph_interrupt,
    data: *mut c_void,
) -> dioph_status {
    call(|| {
        change_budget(solver, |store| store.interrupt = function.map(|function| (function, data.expose_provenance())))
    })
}

/// Stops the call that another thread is making on this solver, if there is one. It takes a lock, and so
/// is not for signal handlers; see `dioph_set_interrupt`.
#[unsafe(no_mangle)]
pub extern "C" fn dioph_cancel(solver: dioph_solver) -> dioph_status {
    call(|| Shared::find(solver).map(|shared| shared.1.cancel()))
}

/// Forces a method on `dioph_solve`, by the name that the command line uses.
///
/// # Safety
///
/// `name` is null or ends in a zero byte.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dioph_set_algorithm(solver: dioph_solver, name: *const c_char) -> dioph_status {
    // SAFETY: the caller's promise.
    let algorithm = unsafe { read_text(name) };
    call(|| with_store(solver, |store| algorithm.map(|algorithm| store.solver.set_algorithm(algorithm))))
}

/// Sets how the solver works: `auto`, or `contejean-devie`. In that mode each constraint brings the minimal solutions up
/// to date at once, from the prior ones, and each check resumes the saved stack.
///
/// # Safety
///
/// `name` is null or ends in a zero byte.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dioph_set_mode(solver: dioph_solver, name: *const c_char) -> dioph_status {
    // SAFETY: the caller's promise.
    let mode = unsafe { read_text(name) };
    call(|| with_store(solver, |store| mode.map(|mode| store.solver.set_mode(mode))))
}

fn new_var(solver: dioph_solver, make: fn(&mut Solver) -> Var) -> Result<dioph_var, Failure> {
    with_store(solver, |store| {
        store.solver.reserve_vars(1)?;
        let handle = fresh();
        store.vars.push((handle, make(&mut store.solver)));
        Ok(handle)
    })
}

/// Makes a variable over the naturals, 0 included.
#[unsafe(no_mangle)]
pub extern "C" fn dioph_nat_var(solver: dioph_solver, var: Option<&mut MaybeUninit<dioph_var>>) -> dioph_status {
    call_into(var, || new_var(solver, Solver::nat_var))
}

/// Makes a variable over the integers.
#[unsafe(no_mangle)]
pub extern "C" fn dioph_int_var(solver: dioph_solver, var: Option<&mut MaybeUninit<dioph_var>>) -> dioph_status {
    call_into(var, || new_var(solver, Solver::int_var))
}

/// Makes a variable that is 0 for false or 1 for true.
#[unsafe(no_mangle)]
pub extern "C" fn dioph_bool_var(solver: dioph_solver, var: Option<&mut MaybeUninit<dioph_var>>) -> dioph_status {
    call_into(var, || new_var(solver, Solver::bool_var))
}

/// Opens a checkpoint.
#[unsafe(no_mangle)]
pub extern "C" fn dioph_push(
    solver: dioph_solver,
    checkpoint: Option<&mut MaybeUninit<dioph_checkpoint>>,
) -> dioph_status {
    call_into(checkpoint, || {
        with_store(solver, |store| {
            let handle = fresh();
            store.scopes.push((handle, store.solver.push(), store.vars.len()));
            Ok(handle)
        })
    })
}

/// Undoes everything since the newest checkpoint, and closes it.
#[unsafe(no_mangle)]
pub extern "C" fn dioph_pop(solver: dioph_solver) -> dioph_status {
    call(|| with_store(solver, |store| store.backtrack(store.scopes.len().checked_sub(1).ok_or(Error::NothingPushed)?)))
}

/// Undoes everything since a checkpoint, and closes it and all later ones.
#[unsafe(no_mangle)]
pub extern "C" fn dioph_backtrack_to(solver: dioph_solver, checkpoint: dioph_checkpoint) -> dioph_status {
    call(|| with_store(solver, |store| store.backtrack(store.scope(checkpoint)?.0)))
}

/// Closes a checkpoint and all later ones, and keeps what was done since: Prolog's cut.
#[unsafe(no_mangle)]
pub extern "C" fn dioph_commit(solver: dioph_solver, checkpoint: dioph_checkpoint) -> dioph_status {
    call(|| {
        with_store(solver, |store| {
            let (depth, checkpoint) = store.scope(checkpoint)?;
            store.solver.commit(checkpoint)?;
            store.scopes.truncate(depth);
            store.sweep_if_due();
            Ok(())
        })
    })
}

/// Gives up a variable. Its constraints still hold, for some value of it. The handle is stale until a pop undoes this
/// call. What is no longer needed is reclaimed, as far as it was made since the newest checkpoint.
#[unsafe(no_mangle)]
pub extern "C" fn dioph_release(solver: dioph_solver, var: dioph_var) -> dioph_status {
    call(|| {
        with_store(solver, |store| {
            store.solver.release([store.var(var)?])?;
            store.sweep_if_due();
            Ok(())
        })
    })
}
