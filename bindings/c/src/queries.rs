//! Questions with one solution at a time.

use std::ffi::c_char;
use std::mem::MaybeUninit;

use dioph::{Check, Error, Int, Solver};

use crate::call::{Failure, as_i64, as_text, call_into, dioph_status, fill, invalid};
use crate::expr::{compare, dioph_expr, dioph_relation, resolve};
use crate::formulas::{dioph_formula, find_all};
use crate::store::{dioph_solver, dioph_var, with_store};

/// What a query found.
pub type dioph_answer = i32;
/// There is no solution.
pub const DIOPH_UNSAT: dioph_answer = 0;
/// There is a solution; for an objective, an optimal one.
pub const DIOPH_SAT: dioph_answer = 1;
/// The objective has solutions beyond any bound.
pub const DIOPH_UNBOUNDED: dioph_answer = 2;

/// Is there a solution? After `DIOPH_SAT`, `dioph_value` reads one, until a constraint is added.
#[unsafe(no_mangle)]
pub extern "C" fn dioph_check(solver: dioph_solver, answer: Option<&mut MaybeUninit<dioph_answer>>) -> dioph_status {
    call_into(answer, || check(solver, Solver::check))
}

/// As `dioph_check`, for a solution that also satisfies `count` formulas. They are not added.
///
/// # Safety
///
/// `assumptions` is null or has `count` entries.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dioph_check_assuming(
    solver: dioph_solver,
    count: usize,
    assumptions: *const dioph_formula,
    answer: Option<&mut MaybeUninit<dioph_answer>>,
) -> dioph_status {
    call_into(answer, || {
        // SAFETY: the caller's promise.
        let assumptions = unsafe { find_all(count, assumptions) }?;
        check(solver, |solver| solver.check_assuming(&assumptions))
    })
}

fn check(
    solver: dioph_solver,
    query: impl FnOnce(&mut Solver) -> Result<Check, Error>,
) -> Result<dioph_answer, Failure> {
    with_store(solver, |store| {
        store.model = match query(&mut store.solver)? {
            Check::Sat(model) => Some((model, None)),
            Check::Unsat => None,
            Check::Unknown(reason) => return Err(Error::from(reason).into()),
        };
        Ok(store.model.is_some().into())
    })
}

fn value_of(solver: dioph_solver, var: dioph_var) -> Result<Int, Failure> {
    with_store(solver, |store| {
        let var = store.var(var)?;
        let domain = store.solver.domain(var)?;
        let fixed = domain.low.filter(|low| Some(low) == domain.high.as_ref());
        let value = store.model.as_ref().map(|(model, _)| model[var].clone()).or(fixed);
        value.ok_or_else(|| {
            invalid("the variable is not fixed, and no query has found a solution since the last constraint")
        })
    })
}

/// A variable's value in the last solution, or the one value that is left to it.
#[unsafe(no_mangle)]
pub extern "C" fn dioph_value(
    solver: dioph_solver,
    var: dioph_var,
    value: Option<&mut MaybeUninit<i64>>,
) -> dioph_status {
    call_into(value, || as_i64(&value_of(solver, var)?))
}

/// As `dioph_value`, in decimal and of any size.
#[unsafe(no_mangle)]
pub extern "C" fn dioph_value_text(
    solver: dioph_solver,
    var: dioph_var,
    text: Option<&mut MaybeUninit<*const c_char>>,
) -> dioph_status {
    call_into(text, || Ok(as_text(&value_of(solver, var)?)))
}

/// Tightens the domains without search. `consistent` is 0 if that shows that there is no solution.
#[unsafe(no_mangle)]
pub extern "C" fn dioph_propagate(solver: dioph_solver, consistent: Option<&mut MaybeUninit<i32>>) -> dioph_status {
    call_into(consistent, || with_store(solver, |store| Ok(store.solver.propagate()?.into())))
}

/// Propagates, fixes what the equations determine, and decides the equations and inequalities. Disequalities
/// only propagate. `consistent` is 0 if there is no solution.
#[unsafe(no_mangle)]
pub extern "C" fn dioph_settle(solver: dioph_solver, consistent: Option<&mut MaybeUninit<i32>>) -> dioph_status {
    call_into(consistent, || with_store(solver, |store| Ok(store.solver.settle()?.into())))
}

/// Whether every solution satisfies `expr relation 0`.
#[unsafe(no_mangle)]
pub extern "C" fn dioph_entails(
    solver: dioph_solver,
    expr: dioph_expr,
    relation: dioph_relation,
    entailed: Option<&mut MaybeUninit<i32>>,
) -> dioph_status {
    call_into(entailed, || {
        with_store(solver, |store| Ok(store.solver.entails(compare(resolve(store, expr)?, relation)?)?.into()))
    })
}

/// A minimal set of constraints without a solution, by their positions in the store, from 0. `count` gets
/// their number, which is 0 if there is a solution, and `positions` the first `capacity` of them.
///
/// # Safety
///
/// `positions` is null or has room for `capacity` entries.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dioph_conflict(
    solver: dioph_solver,
    positions: *mut usize,
    capacity: usize,
    count: Option<&mut MaybeUninit<usize>>,
) -> dioph_status {
    call_into(count, || {
        let conflict = with_store(solver, |store| Ok(store.solver.conflict()?.unwrap_or_default()))?;
        // SAFETY: the caller's promise.
        unsafe { fill(positions, capacity, conflict) }
    })
}

/// After `DIOPH_UNSAT` from `dioph_check_assuming`: a minimal set of the `count` assumptions that has no solution, by
/// their positions, from 0. `size` gets their number, which is 0 if the store has no solution by itself.
///
/// # Safety
///
/// Both arrays are null or have `count` entries.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dioph_core(
    solver: dioph_solver,
    count: usize,
    assumptions: *const dioph_formula,
    positions: *mut usize,
    size: Option<&mut MaybeUninit<usize>>,
) -> dioph_status {
    call_into(size, || {
        // SAFETY: the caller's promise.
        let assumptions = unsafe { find_all(count, assumptions) }?;
        let core = with_store(solver, |store| Ok(store.solver.core(&assumptions)?))?;
        // SAFETY: the caller's promise.
        unsafe { fill(positions, count, core.ok_or_else(|| invalid("the assumptions have a solution"))?) }
    })
}
