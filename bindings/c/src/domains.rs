//! What is known of the variables' values: domains, what has narrowed, and exact bounds.

use std::ffi::c_char;
use std::mem::MaybeUninit;

use dioph::{Checkpoint, Domain, Error, Int, Solver, Var};

use crate::call::{DIOPH_INFINITE, Failure, as_i64, as_text, call_into, dioph_status, fill, invalid};
use crate::expr::{dioph_expr, resolve};
use crate::store::{dioph_checkpoint, dioph_solver, dioph_var, with_store};

/// An end of a range of values.
pub type dioph_side = i32;
/// The least value.
pub const DIOPH_LOWER: dioph_side = 0;
/// The greatest value.
pub const DIOPH_UPPER: dioph_side = 1;

fn is_upper(side: dioph_side) -> Result<bool, Failure> {
    matches!(side, DIOPH_LOWER | DIOPH_UPPER)
        .then_some(side == DIOPH_UPPER)
        .ok_or_else(|| invalid(format!("{side} is not a side")))
}

fn domain(solver: dioph_solver, var: dioph_var) -> Result<Domain, Failure> {
    with_store(solver, |store| Ok(store.solver.domain(store.var(var)?)?))
}

fn finite(value: Option<Int>) -> Result<i64, Failure> {
    as_i64(&value.ok_or_else(|| Failure(DIOPH_INFINITE, "there is no bound on that side".into()))?)
}

fn text_or_null(value: Option<Int>) -> *const c_char {
    value.map_or(std::ptr::null(), |value| as_text(&value))
}

/// A domain of `n` holes has `n + 1` ranges.
fn range_end(solver: dioph_solver, var: dioph_var, range: usize, side: dioph_side) -> Result<Option<Int>, Failure> {
    let Domain { low, high, holes, .. } = domain(solver, var)?;
    match is_upper(side)? {
        _ if range > holes.len() => Err(invalid(format!("the domain has no range at position {range}"))),
        true => Ok(holes.get(range).map(|hole| &hole.0 - 1).or(high)),
        false => Ok(range.checked_sub(1).map(|before| &holes[before].1 + 1).or(low)),
    }
}

fn domain_end(solver: dioph_solver, var: dioph_var, side: dioph_side) -> Result<Option<Int>, Failure> {
    let domain = domain(solver, var)?;
    Ok(if is_upper(side)? { domain.high } else { domain.low })
}

/// An end of a variable's domain: the values that `dioph_propagate` and `dioph_settle` have left to it so far. This
/// computes nothing. Without a bound on that side, the status is `DIOPH_INFINITE`.
#[unsafe(no_mangle)]
pub extern "C" fn dioph_domain_bound(
    solver: dioph_solver,
    var: dioph_var,
    side: dioph_side,
    bound: Option<&mut MaybeUninit<i64>>,
) -> dioph_status {
    call_into(bound, || finite(domain_end(solver, var, side)?))
}

/// As `dioph_domain_bound`, in decimal and of any size. The text is null if there is no bound.
#[unsafe(no_mangle)]
pub extern "C" fn dioph_domain_bound_text(
    solver: dioph_solver,
    var: dioph_var,
    side: dioph_side,
    text: Option<&mut MaybeUninit<*const c_char>>,
) -> dioph_status {
    call_into(text, || domain_end(solver, var, side).map(text_or_null))
}

/// The number of values in a domain, or `DIOPH_INFINITE`.
#[unsafe(no_mangle)]
pub extern "C" fn dioph_domain_size(
    solver: dioph_solver,
    var: dioph_var,
    size: Option<&mut MaybeUninit<i64>>,
) -> dioph_status {
    call_into(size, || finite(domain(solver, var)?.size()))
}

/// As `dioph_domain_size`, in decimal and of any size. The text is null for an infinite domain.
#[unsafe(no_mangle)]
pub extern "C" fn dioph_domain_size_text(
    solver: dioph_solver,
    var: dioph_var,
    text: Option<&mut MaybeUninit<*const c_char>>,
) -> dioph_status {
    call_into(text, || Ok(text_or_null(domain(solver, var)?.size())))
}

/// The number of ranges that a domain consists of. They are in rising order, with gaps between them.
#[unsafe(no_mangle)]
pub extern "C" fn dioph_domain_range_count(
    solver: dioph_solver,
    var: dioph_var,
    count: Option<&mut MaybeUninit<usize>>,
) -> dioph_status {
    call_into(count, || Ok(domain(solver, var)?.holes.len() + 1))
}

/// As `dioph_domain_bound`, for the range at a position, from 0.
#[unsafe(no_mangle)]
pub extern "C" fn dioph_domain_range(
    solver: dioph_solver,
    var: dioph_var,
    range: usize,
    side: dioph_side,
    bound: Option<&mut MaybeUninit<i64>>,
) -> dioph_status {
    call_into(bound, || finite(range_end(solver, var, range, side)?))
}

/// As `dioph_domain_bound_text`, for the range at a position, from 0.
#[unsafe(no_mangle)]
pub extern "C" fn dioph_domain_range_text(
    solver: dioph_solver,
    var: dioph_var,
    range: usize,
    side: dioph_side,
    text: Option<&mut MaybeUninit<*const c_char>>,
) -> dioph_status {
    call_into(text, || range_end(solver, var, range, side).map(text_or_null))
}

fn exact_end(solver: dioph_solver, expr: dioph_expr, side: dioph_side) -> Result<Option<Int>, Failure> {
    let sign = if is_upper(side)? { -1 } else { 1 };
    with_store(solver, |store| {
        let bound = store.solver.lower_bound(resolve(store, expr)? * sign)?;
        if bound.is_none() && !store.solver.settle()? {
            return Err(invalid("the store has no solution"));
        }
        Ok(bound.map(|bound| bound * sign))
    })
}

/// The least or greatest value of an expression under what `dioph_settle` decides: exact for the equations and
/// inequalities, with no search among disequalities and choices. Without one, the status is `DIOPH_INFINITE`.
#[unsafe(no_mangle)]
pub extern "C" fn dioph_exact_bound(
    solver: dioph_solver,
    expr: dioph_expr,
    side: dioph_side,
    bound: Option<&mut MaybeUninit<i64>>,
) -> dioph_status {
    call_into(bound, || finite(exact_end(solver, expr, side)?))
}

/// As `dioph_exact_bound`, in decimal and of any size. The text is null if there is no bound.
#[unsafe(no_mangle)]
pub extern "C" fn dioph_exact_bound_text(
    solver: dioph_solver,
    expr: dioph_expr,
    side: dioph_side,
    text: Option<&mut MaybeUninit<*const c_char>>,
) -> dioph_status {
    call_into(text, || exact_end(solver, expr, side).map(text_or_null))
}

fn since(
    solver: dioph_solver,
    checkpoint: dioph_checkpoint,
    query: fn(&Solver, Checkpoint) -> Result<Vec<Var>, Error>,
) -> Result<Vec<dioph_var>, Failure> {
    with_store(solver, |store| Ok(store.handles(query(&store.solver, store.scope(checkpoint)?.1)?)))
}

/// The variables that have come down to one value since a checkpoint, oldest first. `count` gets their
/// number, and `vars` the first `capacity` of them.
///
/// # Safety
///
/// `vars` is null or has room for `capacity` entries.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dioph_fixed_since(
    solver: dioph_solver,
    checkpoint: dioph_checkpoint,
    vars: *mut dioph_var,
    capacity: usize,
    count: Option<&mut MaybeUninit<usize>>,
) -> dioph_status {
    let fixed =
        |solver: &Solver, checkpoint| Ok(solver.fixed_since(checkpoint)?.into_iter().map(|entry| entry.0).collect());
    // SAFETY: the caller's promise.
    call_into(count, || unsafe { fill(vars, capacity, since(solver, checkpoint, fixed)?) })
}

/// As `dioph_fixed_since`, for the variables whose domains have shrunk: those whose goals a Prolog system wakes.
///
/// # Safety
///
/// `vars` is null or has room for `capacity` entries.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dioph_narrowed_since(
    solver: dioph_solver,
    checkpoint: dioph_checkpoint,
    vars: *mut dioph_var,
    capacity: usize,
    count: Option<&mut MaybeUninit<usize>>,
) -> dioph_status {
    // SAFETY: the caller's promise.
    call_into(count, || unsafe { fill(vars, capacity, since(solver, checkpoint, Solver::narrowed_since)?) })
}

/// As `dioph_fixed_since`, for the pairs of variables that an equation has made equal: those that a Prolog system
/// unifies. Each pair takes two entries, and `count` gets the number of entries.
///
/// # Safety
///
/// `vars` is null or has room for `capacity` entries.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dioph_equal_since(
    solver: dioph_solver,
    checkpoint: dioph_checkpoint,
    vars: *mut dioph_var,
    capacity: usize,
    count: Option<&mut MaybeUninit<usize>>,
) -> dioph_status {
    let equal = |solver: &Solver, checkpoint| {
        Ok(solver.equal_since(checkpoint)?.into_iter().flat_map(<[Var; 2]>::from).collect())
    };
    // SAFETY: the caller's promise.
    call_into(count, || unsafe { fill(vars, capacity, since(solver, checkpoint, equal)?) })
}
