//! Solvers and formulas as texts.

use std::ffi::{CStr, c_char};
use std::mem::MaybeUninit;

use dioph::Text;

use crate::call::{Failure, as_text, call_into, dioph_status, invalid, null_pointer, read_text};
use crate::formulas::{dioph_formula, find};
use crate::store::{Store, dioph_solver, dioph_var, with_store};

/// Makes a solver from a text, by the extension of `name`: `.lp`, `.mps`, `.opb`, or else the text format. A continuous
/// column is an error, unless `all_integer` is not 0.
///
/// # Safety
///
/// `name` and `text` are null or end in a zero byte.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dioph_solver_read(
    name: *const c_char,
    text: *const c_char,
    all_integer: i32,
    solver: Option<&mut MaybeUninit<dioph_solver>>,
) -> dioph_status {
    // SAFETY: the caller's promise, and the text is not null.
    let (name, text) = unsafe { (read_text::<String>(name), (!text.is_null()).then(|| CStr::from_ptr(text))) };
    call_into(solver, || {
        let text = Text::read(name?, text.ok_or_else(null_pointer)?.to_bytes(), all_integer != 0)?;
        Ok(Store::of(text).register())
    })
}

/// The variable that has this name in the text that the solver was read from.
///
/// # Safety
///
/// `name` is null or ends in a zero byte.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dioph_var_named(
    solver: dioph_solver,
    name: *const c_char,
    var: Option<&mut MaybeUninit<dioph_var>>,
) -> dioph_status {
    // SAFETY: the caller's promise.
    let name = unsafe { read_text::<String>(name) };
    let find = |store: &mut Store| -> Result<dioph_var, Failure> {
        let name = name?;
        let var = store.names.get(&name).filter(|&&var| store.solver.has(var));
        Ok(store.handles([*var.ok_or_else(|| invalid(format!("no variable is called `{name:.60}`")))?])[0])
    };
    call_into(var, || with_store(solver, find))
}

/// The variables, the constraints and the open checkpoints in the text format, as `dioph_solver_read` takes them.
#[unsafe(no_mangle)]
pub extern "C" fn dioph_solver_text(
    solver: dioph_solver,
    text: Option<&mut MaybeUninit<*const c_char>>,
) -> dioph_status {
    call_into(text, || with_store(solver, |store| Ok(as_text(&store.solver.to_text()?))))
}

/// A formula in the text format.
#[unsafe(no_mangle)]
pub extern "C" fn dioph_formula_text(
    solver: dioph_solver,
    formula: dioph_formula,
    text: Option<&mut MaybeUninit<*const c_char>>,
) -> dioph_status {
    call_into(text, || with_store(solver, |store| Ok(as_text(&find(formula)?.to_text(|var| store.solver.name(var))))))
}
