//! The best solution, and the best so far.

use std::ffi::{CString, c_char, c_void};
use std::mem::MaybeUninit;
use std::ops::ControlFlow;

use dioph::{Error, Goal, Int, Model, Objective, Optimum, Outcome};

use crate::call::{Failure, as_text, call, call_into, dioph_status, invalid, read_array};
use crate::expr::{dioph_expr, resolve};
use crate::queries::{DIOPH_SAT, DIOPH_UNBOUNDED, DIOPH_UNSAT, dioph_answer};
use crate::store::{Store, dioph_solver, dioph_var, with_store};

/// Gets each better solution: the objective's value, and those of the watched variables, in decimal. The texts last until it
/// returns. A result other than 0 stops the call. It must not use the solver that calls it.
pub type dioph_on_improvement = Option<
    extern "C" fn(data: *mut c_void, objective: *const c_char, count: usize, values: *const *const c_char) -> i32,
>;

#[derive(Clone)]
pub(crate) struct Listener {
    function: dioph_on_improvement,
    /// The address.
    data: usize,
    vars: Vec<dioph::Var>,
}

impl Listener {
    fn tell(&self, objective: &Int, model: &Model) -> ControlFlow<()> {
        let values = [objective].into_iter().chain(self.vars.iter().map(|&var| &model[var]));
        let texts: Vec<CString> = values.map(|value| CString::new(value.to_string()).unwrap_or_default()).collect();
        let pointers: Vec<*const c_char> = texts.iter().map(|text| text.as_ptr()).collect();
        let data = std::ptr::with_exposed_provenance_mut(self.data);
        match self.function.map(|function| function(data, pointers[0], self.vars.len(), pointers[1..].as_ptr())) {
            None | Some(0) => ControlFlow::Continue(()),
            Some(_) => ControlFlow::Break(()),
        }
    }
}

/// Has `dioph_minimize` and `dioph_maximize` report each better solution, with the values of `count` variables. `data` is
/// passed on. A null function ends that. Later clones report too.
///
/// # Safety
///
/// `vars` is null or has `count` entries.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dioph_set_on_improvement(
    solver: dioph_solver,
    function: dioph_on_improvement,
    data: *mut c_void,
    count: usize,
    vars: *const dioph_var,
) -> dioph_status {
    // SAFETY: the caller's promise.
    let vars = unsafe { read_array(vars, count) };
    call(|| {
        with_store(solver, |store| {
            let vars = vars?.into_iter().map(|var| store.var(var)).collect::<Result<_, _>>()?;
            store.listener = function.map(|_| Listener { function, data: data.expose_provenance(), vars });
            Ok(())
        })
    })
}

fn optimise(solver: dioph_solver, goal: impl FnOnce(&Store) -> Result<Goal, Failure>) -> Result<dioph_answer, Failure> {
    with_store(solver, |store| {
        let goal = goal(store)?;
        let tell = |value: &Int, model: &Model| {
            store.listener.as_ref().map_or(ControlFlow::Continue(()), |to| to.tell(value, model))
        };
        let (answer, best, bound) = match store.solver.optimize(&goal, tell)? {
            Outcome::Done(Optimum::Finite(value, model)) => (Ok(DIOPH_SAT), Some((value.clone(), model)), Some(value)),
            Outcome::Done(Optimum::Unbounded) => (Ok(DIOPH_UNBOUNDED), None, None),
            Outcome::Done(Optimum::Unsat) => (Ok(DIOPH_UNSAT), None, None),
            Outcome::Stopped(reason, standing) => (Err(Error::from(reason).into()), standing.best, standing.bound),
        };
        (store.model, store.bound) = (best.map(|(value, model)| (model, Some(value))), bound);
        answer
    })
}

/// Finds the least value of an expression. After `DIOPH_SAT`, `dioph_optimum_text` reads it, and
/// `dioph_value` a solution that has it. After `DIOPH_OUT_OF_BUDGET` they read the best so far, if there is one.
#[unsafe(no_mangle)]
pub extern "C" fn dioph_minimize(
    solver: dioph_solver,
    expr: dioph_expr,
    answer: Option<&mut MaybeUninit<dioph_answer>>,
) -> dioph_status {
    call_into(answer, || optimise(solver, |store| resolve(store, expr).map(Goal::minimize)))
}

/// As `dioph_minimize`, for the greatest value.
#[unsafe(no_mangle)]
pub extern "C" fn dioph_maximize(
    solver: dioph_solver,
    expr: dioph_expr,
    answer: Option<&mut MaybeUninit<dioph_answer>>,
) -> dioph_status {
    call_into(answer, || optimise(solver, |store| resolve(store, expr).map(Goal::maximize)))
}

/// As `dioph_minimize`, for the objectives of the text that the solver was read from. The value is the first one's, times
/// its common denominator.
#[unsafe(no_mangle)]
pub extern "C" fn dioph_optimize(solver: dioph_solver, answer: Option<&mut MaybeUninit<dioph_answer>>) -> dioph_status {
    call_into(answer, || optimise(solver, |store| Ok(Objective::goal(&store.objectives))))
}

/// The best value that the last query found, in decimal.
#[unsafe(no_mangle)]
pub extern "C" fn dioph_optimum_text(
    solver: dioph_solver,
    text: Option<&mut MaybeUninit<*const c_char>>,
) -> dioph_status {
    let none = || invalid("the last query found no optimum");
    call_into(text, || {
        with_store(solver, |store| {
            store.model.as_ref().and_then(|found| found.1.as_ref()).map(as_text).ok_or_else(none)
        })
    })
}

/// A value that no solution was better than in the last optimisation, in decimal. A stopped one may have none.
#[unsafe(no_mangle)]
pub extern "C" fn dioph_objective_bound_text(
    solver: dioph_solver,
    text: Option<&mut MaybeUninit<*const c_char>>,
) -> dioph_status {
    let none = || invalid("the last optimisation found no bound");
    call_into(text, || with_store(solver, |store| store.bound.as_ref().map(as_text).ok_or_else(none)))
}
