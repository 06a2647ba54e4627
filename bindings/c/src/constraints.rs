//! Adding constraints to a solver.

use std::ffi::c_char;

use dioph::{Expr, Int};

use crate::call::{Failure, call, dioph_status, read_array, read_text};
use crate::expr::{compare, dioph_expr, dioph_relation, resolve};
use crate::store::{dioph_solver, dioph_var, with_store};

/// Adds the constraint `expr relation 0`. Contradicting the store is no error.
#[unsafe(no_mangle)]
pub extern "C" fn dioph_add(solver: dioph_solver, expr: dioph_expr, relation: dioph_relation) -> dioph_status {
    call(|| with_store(solver, |store| store.add(compare(resolve(store, expr)?, relation)?)))
}

/// Adds the constraint that `expr` is a multiple of `modulus`, a decimal integer.
///
/// # Safety
///
/// `modulus` is null or ends in a zero byte.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dioph_add_congruence(
    solver: dioph_solver,
    expr: dioph_expr,
    modulus: *const c_char,
) -> dioph_status {
    // SAFETY: the caller's promise.
    let modulus = unsafe { read_text::<Int>(modulus) };
    call(|| with_store(solver, |store| store.add(resolve(store, expr)?.congruent(0, modulus?))))
}

/// Adds the constraint `coefficients[0] * vars[0] + ... relation rhs` in one call.
///
/// # Safety
///
/// Both arrays are null or have `count` entries.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dioph_add_row(
    solver: dioph_solver,
    count: usize,
    coefficients: *const i64,
    vars: *const dioph_var,
    relation: dioph_relation,
    rhs: i64,
) -> dioph_status {
    call(|| {
        // SAFETY: the caller's promise.
        let terms = unsafe { read_array(coefficients, count)?.into_iter().zip(read_array(vars, count)?) };
        with_store(solver, |store| {
            let left = terms.map(|(a, var)| Ok(store.var(var)? * a)).sum::<Result<Expr, Failure>>()?;
            store.add(compare(left - rhs, relation)?)
        })
    })
}
