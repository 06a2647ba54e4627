//! Expressions, built a term at a time so that a caller needs only scalars and strings.

use std::ffi::c_char;
use std::mem::MaybeUninit;
use std::sync::Mutex;

use dioph::{Constraint, Expr, Int};

use crate::call::{Failure, call, call_into, dioph_status, invalid, read_text};
use crate::handles::{Object, bad_handle, locked};
use crate::store::{Store, dioph_var};

/// An integer expression. It can be used any number of times, with any solver that has its variables.
pub type dioph_expr = u64;

/// How an expression compares with 0, or a row with its right-hand side.
pub type dioph_relation = i32;
/// `=`
pub const DIOPH_EQ: dioph_relation = 0;
/// `!=`
pub const DIOPH_NE: dioph_relation = 1;
/// `<`
pub const DIOPH_LT: dioph_relation = 2;
/// `<=`
pub const DIOPH_LE: dioph_relation = 3;
/// `>`
pub const DIOPH_GT: dioph_relation = 4;
/// `>=`
pub const DIOPH_GE: dioph_relation = 5;

#[derive(Default)]
struct Sum {
    /// No variable stands for the constant.
    terms: Vec<(Option<dioph_var>, Int)>,
    /// The operations, whose variables were looked up when they were added.
    parts: Expr,
}

#[derive(Default)]
struct Terms(Mutex<Sum>);

impl Object for Terms {
    const KIND: &str = "expression";
}

pub(crate) fn resolve(store: &Store, expr: dioph_expr) -> Result<Expr, Failure> {
    let term = |(var, a): &(Option<dioph_var>, Int)| var.map_or(Ok(a.into()), |var| Ok(store.var(var)? * a));
    locked(&Terms::find(expr)?.0, |sum| sum.terms.iter().map(term).chain([Ok(sum.parts.clone())]).sum())
}

pub(crate) fn compare(expr: Expr, relation: dioph_relation) -> Result<Constraint, Failure> {
    Ok(match relation {
        DIOPH_EQ => expr.equals(0),
        DIOPH_NE => expr.differs_from(0),
        DIOPH_LT => expr.less_than(0),
        DIOPH_LE => expr.at_most(0),
        DIOPH_GT => expr.greater_than(0),
        DIOPH_GE => expr.at_least(0),
        _ => return Err(invalid(format!("{relation} is not a relation"))),
    })
}

fn add(expr: dioph_expr, var: Option<dioph_var>, value: Int) -> Result<(), Failure> {
    if var == Some(0) {
        return Err(bad_handle(0, "variable"));
    }
    locked(&Terms::find(expr)?.0, |sum| {
        sum.terms.push((var, value));
        Ok(())
    })
}

pub(crate) fn add_part(expr: dioph_expr, part: Expr) -> Result<(), Failure> {
    locked(&Terms::find(expr)?.0, |sum| {
        sum.parts += part;
        Ok(())
    })
}

/// Makes the expression 0.
#[unsafe(no_mangle)]
pub extern "C" fn dioph_expr_new(expr: Option<&mut MaybeUninit<dioph_expr>>) -> dioph_status {
    call_into(expr, || Ok(Terms::default().register()))
}

/// Frees an expression. Constraints that were made from it stay.
#[unsafe(no_mangle)]
pub extern "C" fn dioph_expr_free(expr: dioph_expr) -> dioph_status {
    call(|| Terms::free(expr))
}

/// Adds `coefficient * var`.
#[unsafe(no_mangle)]
pub extern "C" fn dioph_expr_add_term(expr: dioph_expr, coefficient: i64, var: dioph_var) -> dioph_status {
    call(|| add(expr, Some(var), coefficient.into()))
}

/// Adds `coefficient * var`, with a decimal integer of any size.
///
/// # Safety
///
/// `coefficient` is null or ends in a zero byte.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dioph_expr_add_term_text(
    expr: dioph_expr,
    coefficient: *const c_char,
    var: dioph_var,
) -> dioph_status {
    // SAFETY: the caller's promise.
    call(|| add(expr, Some(var), unsafe { read_text(coefficient) }?))
}

/// Adds a constant.
#[unsafe(no_mangle)]
pub extern "C" fn dioph_expr_add_constant(expr: dioph_expr, constant: i64) -> dioph_status {
    call(|| add(expr, None, constant.into()))
}

/// Adds a constant, a decimal integer of any size.
///
/// # Safety
///
/// `constant` is null or ends in a zero byte.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dioph_expr_add_constant_text(expr: dioph_expr, constant: *const c_char) -> dioph_status {
    // SAFETY: the caller's promise.
    call(|| add(expr, None, unsafe { read_text(constant) }?))
}
