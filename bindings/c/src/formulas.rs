//! Constraints as objects, their Boolean combinations, and the operations that are not sums.

use std::ffi::c_char;
use std::mem::MaybeUninit;

use dioph::{Constraint, Expr, Int};

use crate::call::{Failure, call, call_into, dioph_status, invalid, read_array, read_text};
use crate::expr::{add_part, compare, dioph_expr, dioph_relation, resolve};
use crate::handles::Object;
use crate::store::{Store, dioph_solver, dioph_var, with_store};

/// A constraint that has not been added yet. It never changes, and can be used any number of times, with any solver
/// that has its variables. Freeing it does not affect what was made from it.
pub type dioph_formula = u64;

/// How two formulas are joined.
pub type dioph_connective = i32;
/// Both hold.
pub const DIOPH_AND: dioph_connective = 0;
/// One holds, or both.
pub const DIOPH_OR: dioph_connective = 1;
/// If the first holds, so does the second. With `dioph_formula_holds`, that is half reification.
pub const DIOPH_IMPLIES: dioph_connective = 2;
/// Both hold, or neither. With `dioph_formula_holds`, that is reification.
pub const DIOPH_IFF: dioph_connective = 3;

/// An operation on expressions.
pub type dioph_operation = i32;
/// The absolute value of the first. The second is not read.
pub const DIOPH_ABS: dioph_operation = 0;
/// The lesser.
pub const DIOPH_MIN: dioph_operation = 1;
/// The greater.
pub const DIOPH_MAX: dioph_operation = 2;
/// The quotient, rounded down. A comparison is false where a divisor is 0.
pub const DIOPH_DIV: dioph_operation = 3;
/// What `DIOPH_DIV` leaves. It has the sign of the divisor.
pub const DIOPH_MOD: dioph_operation = 4;
/// The quotient, rounded towards 0.
pub const DIOPH_QUOT: dioph_operation = 5;
/// What `DIOPH_QUOT` leaves. It has the sign of the dividend.
pub const DIOPH_REM: dioph_operation = 6;
/// The product.
pub const DIOPH_TIMES: dioph_operation = 7;
/// The power. A comparison is false where that is no integer.
pub const DIOPH_POW: dioph_operation = 8;
/// The bits that both have, in two's complement.
pub const DIOPH_BIT_AND: dioph_operation = 9;
/// The bits that one or both have.
pub const DIOPH_BIT_OR: dioph_operation = 10;
/// The bits that just one has.
pub const DIOPH_BIT_XOR: dioph_operation = 11;
/// The position of the first's highest 1, from 0. A comparison is false unless the first is positive.
pub const DIOPH_MSB: dioph_operation = 12;
/// The same for its lowest 1.
pub const DIOPH_LSB: dioph_operation = 13;
/// The number of the first's bits that are 1. A comparison is false where the first is negative.
pub const DIOPH_POPCOUNT: dioph_operation = 14;

struct Formula(Constraint);

impl Object for Formula {
    const KIND: &str = "formula";
}

/// `Constraint::all` makes it shared, so that each use is a copy of one pointer.
pub(crate) fn register(constraint: Constraint) -> dioph_formula {
    Formula(Constraint::all([constraint])).register()
}

pub(crate) fn find(formula: dioph_formula) -> Result<Constraint, Failure> {
    Ok(Formula::find(formula)?.0.clone())
}

/// # Safety
///
/// `formulas` is null or has `count` entries.
pub(crate) unsafe fn find_all(count: usize, formulas: *const dioph_formula) -> Result<Vec<Constraint>, Failure> {
    // SAFETY: the caller's promise.
    unsafe { read_array(formulas, count) }?.into_iter().map(find).collect()
}

pub(crate) fn make(
    solver: dioph_solver,
    build: impl FnOnce(&Store) -> Result<Constraint, Failure>,
) -> Result<dioph_formula, Failure> {
    with_store(solver, |store| build(store)).map(register)
}

/// Makes the formula `expr relation 0`.
#[unsafe(no_mangle)]
pub extern "C" fn dioph_formula_compare(
    solver: dioph_solver,
    expr: dioph_expr,
    relation: dioph_relation,
    formula: Option<&mut MaybeUninit<dioph_formula>>,
) -> dioph_status {
    call_into(formula, || make(solver, |store| compare(resolve(store, expr)?, relation)))
}

/// Makes the formula that `expr` is a multiple of `modulus`, a decimal integer.
///
/// # Safety
///
/// `modulus` is null or ends in a zero byte.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dioph_formula_congruence(
    solver: dioph_solver,
    expr: dioph_expr,
    modulus: *const c_char,
    formula: Option<&mut MaybeUninit<dioph_formula>>,
) -> dioph_status {
    // SAFETY: the caller's promise.
    let modulus = unsafe { read_text::<Int>(modulus) };
    call_into(formula, || make(solver, |store| Ok(resolve(store, expr)?.congruent(0, modulus?))))
}

/// Makes the formula that a Boolean variable is true.
#[unsafe(no_mangle)]
pub extern "C" fn dioph_formula_holds(
    solver: dioph_solver,
    var: dioph_var,
    formula: Option<&mut MaybeUninit<dioph_formula>>,
) -> dioph_status {
    call_into(formula, || make(solver, |store| Ok(store.var(var)?.holds())))
}

/// Makes the negation of a formula.
#[unsafe(no_mangle)]
pub extern "C" fn dioph_formula_not(
    a: dioph_formula,
    formula: Option<&mut MaybeUninit<dioph_formula>>,
) -> dioph_status {
    call_into(formula, || Ok(register(!find(a)?)))
}

/// A quantifier.
pub type dioph_quantifier = i32;
/// For some values.
pub const DIOPH_EXISTS: dioph_quantifier = 0;
/// For all values.
pub const DIOPH_FORALL: dioph_quantifier = 1;

/// Binds variables of a formula. Each ranges over all values of its kind, and is another variable there than outside.
///
/// # Safety
///
/// `vars` is null or has `count` entries.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dioph_formula_quantify(
    solver: dioph_solver,
    quantifier: dioph_quantifier,
    count: usize,
    vars: *const dioph_var,
    body: dioph_formula,
    formula: Option<&mut MaybeUninit<dioph_formula>>,
) -> dioph_status {
    // SAFETY: the caller's promise.
    let handles = unsafe { read_array(vars, count) };
    let build = |store: &Store| match quantifier {
        DIOPH_EXISTS => Ok(Constraint::exists(store.vars(handles?)?, find(body)?)),
        DIOPH_FORALL => Ok(Constraint::forall(store.vars(handles?)?, find(body)?)),
        _ => Err(invalid(format!("{quantifier} is no quantifier"))),
    };
    call_into(formula, || make(solver, build))
}

/// Joins two formulas.
#[unsafe(no_mangle)]
pub extern "C" fn dioph_formula_join(
    a: dioph_formula,
    connective: dioph_connective,
    b: dioph_formula,
    formula: Option<&mut MaybeUninit<dioph_formula>>,
) -> dioph_status {
    call_into(formula, || {
        let join = match connective {
            DIOPH_AND => Constraint::and,
            DIOPH_OR => Constraint::or,
            DIOPH_IMPLIES => Constraint::implies,
            DIOPH_IFF => Constraint::iff,
            _ => return Err(invalid(format!("{connective} is not a connective"))),
        };
        Ok(register(join(find(a)?, find(b)?)))
    })
}

/// Makes the formula that `then` holds if `condition` does, and `otherwise` if it does not.
#[unsafe(no_mangle)]
pub extern "C" fn dioph_formula_if(
    condition: dioph_formula,
    then: dioph_formula,
    otherwise: dioph_formula,
    formula: Option<&mut MaybeUninit<dioph_formula>>,
) -> dioph_status {
    call_into(formula, || Ok(register(Constraint::if_then_else(find(condition)?, find(then)?, find(otherwise)?))))
}

/// Frees a formula.
#[unsafe(no_mangle)]
pub extern "C" fn dioph_formula_free(formula: dioph_formula) -> dioph_status {
    call(|| Formula::free(formula))
}

/// Adds a formula as one constraint. Contradicting the store is no error.
#[unsafe(no_mangle)]
pub extern "C" fn dioph_add_formula(solver: dioph_solver, formula: dioph_formula) -> dioph_status {
    call(|| with_store(solver, |store| store.add(find(formula)?)))
}

/// Adds `coefficient * operation(a, b)` to `expr`, with `a` and `b` as they are now.
#[unsafe(no_mangle)]
pub extern "C" fn dioph_expr_add_operation(
    solver: dioph_solver,
    expr: dioph_expr,
    coefficient: i64,
    operation: dioph_operation,
    a: dioph_expr,
    b: dioph_expr,
) -> dioph_status {
    let operate = |store: &mut Store| {
        let (a, b) = (resolve(store, a)?, resolve(store, b));
        Ok(match operation {
            DIOPH_ABS => a.abs(),
            DIOPH_MIN => Expr::min(a, b?),
            DIOPH_MAX => Expr::max(a, b?),
            DIOPH_DIV => a.div_floor(b?),
            DIOPH_MOD => a.mod_floor(b?),
            DIOPH_QUOT => a.div_trunc(b?),
            DIOPH_REM => a.rem_trunc(b?),
            DIOPH_TIMES => a.times(b?),
            DIOPH_POW => a.pow(b?),
            DIOPH_BIT_AND => a.bit_and(b?),
            DIOPH_BIT_OR => a.bit_or(b?),
            DIOPH_BIT_XOR => a.bit_xor(b?),
            DIOPH_MSB => a.highest_one(),
            DIOPH_LSB => a.lowest_one(),
            DIOPH_POPCOUNT => a.count_ones(),
            _ => return Err(invalid(format!("{operation} is not an operation"))),
        })
    };
    call(|| add_part(expr, with_store(solver, operate)? * coefficient))
}

/// Adds `coefficient * (condition ? then : otherwise)` to `expr`, with both as they are now.
#[unsafe(no_mangle)]
pub extern "C" fn dioph_expr_add_if(
    solver: dioph_solver,
    expr: dioph_expr,
    coefficient: i64,
    condition: dioph_formula,
    then: dioph_expr,
    otherwise: dioph_expr,
) -> dioph_status {
    let pick =
        |store: &mut Store| Ok(Expr::if_then_else(find(condition)?, resolve(store, then)?, resolve(store, otherwise)?));
    call(|| add_part(expr, with_store(solver, pick)? * coefficient))
}
