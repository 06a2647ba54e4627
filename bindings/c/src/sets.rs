//! Counting, listing and projecting.

use std::ffi::c_char;
use std::mem::MaybeUninit;
use std::sync::Mutex;

use dioph::{Condition, Int, Listing, Projection, Var};

use crate::call::{Failure, as_text, call, call_into, dioph_status, invalid, read_array};
use crate::formulas::{dioph_formula, register};
use crate::handles::{Object, locked};
use crate::store::{dioph_solver, dioph_var, with_store};

/// The number of tuples of values that some variables take in the solutions, in decimal, or `infinite`.
///
/// # Safety
///
/// `vars` is null or has `count` entries.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dioph_count_text(
    solver: dioph_solver,
    count: usize,
    vars: *const dioph_var,
    text: Option<&mut MaybeUninit<*const c_char>>,
) -> dioph_status {
    // SAFETY: the caller's promise.
    let handles = unsafe { read_array(vars, count) };
    call_into(text, || with_store(solver, |store| Ok(as_text(&store.solver.count(&store.vars(handles?)?)?))))
}

/// The solutions of a store as it was, one after another: a finite set in lexicographic order, and an infinite one
/// fairly.
pub type dioph_listing = u64;

struct Stream(Mutex<Listing>);

impl Object for Stream {
    const KIND: &str = "listing";
}

/// Starts a listing of the values of some variables. Each solution has the solver's present limits.
///
/// # Safety
///
/// `vars` is null or has `count` entries.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dioph_listing_new(
    solver: dioph_solver,
    count: usize,
    vars: *const dioph_var,
    listing: Option<&mut MaybeUninit<dioph_listing>>,
) -> dioph_status {
    // SAFETY: the caller's promise.
    let handles = unsafe { read_array(vars, count) };
    call_into(listing, || {
        with_store(solver, |store| Ok(Stream(store.solver.list(&store.vars(handles?)?)?.into()).register()))
    })
}

/// The values of the next solution, in decimal with spaces between; a null pointer if there is none.
#[unsafe(no_mangle)]
pub extern "C" fn dioph_listing_next_text(
    listing: dioph_listing,
    text: Option<&mut MaybeUninit<*const c_char>>,
) -> dioph_status {
    let joined = |values: Vec<Int>| as_text(&values.iter().map(Int::to_string).collect::<Vec<_>>().join(" "));
    call_into(text, || {
        locked(&Stream::find(listing)?.0, |listing| Ok(listing.next().transpose()?.map_or(std::ptr::null(), joined)))
    })
}

/// Frees a listing.
#[unsafe(no_mangle)]
pub extern "C" fn dioph_listing_free(listing: dioph_listing) -> dioph_status {
    call(|| Stream::free(listing))
}

/// The solutions in some variables alone: a union of cases, in each of which some conditions hold. That natural
/// variables are not negative is taken for granted.
pub type dioph_projection = u64;

/// A number of a condition. Its sum lies between two bounds, or does not, or does modulo a number.
pub type dioph_part = i32;
/// The least value.
pub const DIOPH_LOW: dioph_part = 0;
/// The greatest value.
pub const DIOPH_HIGH: dioph_part = 1;
/// The modulus.
pub const DIOPH_MODULUS: dioph_part = 2;
/// 1 if the sum lies outside the bounds, else 0.
pub const DIOPH_EXCLUDED: dioph_part = 3;
/// This plus `i` is the coefficient of variable `i` of those that were projected onto.
pub const DIOPH_COEFFICIENT: dioph_part = 4;

struct Cases(Projection, Vec<Var>);

impl Object for Cases {
    const KIND: &str = "projection";
}

impl Cases {
    fn case(&self, case: usize) -> Result<&[Condition], Failure> {
        Ok(self.0.cases().get(case).ok_or_else(|| invalid(format!("there is no case {case}")))?)
    }

    fn part(&self, case: usize, condition: usize, part: dioph_part) -> Result<Option<Int>, Failure> {
        let condition =
            self.case(case)?.get(condition).ok_or_else(|| invalid(format!("there is no condition {condition}")))?;
        let var = part.checked_sub(DIOPH_COEFFICIENT).and_then(|place| self.1.get(usize::try_from(place).ok()?));
        Ok(match (part, var) {
            (DIOPH_LOW, _) => condition.low.clone(),
            (DIOPH_HIGH, _) => condition.high.clone(),
            (DIOPH_MODULUS, _) => condition.modulus.clone(),
            (DIOPH_EXCLUDED, _) => Some(u32::from(condition.is_excluded).into()),
            (_, Some(var)) => Some(condition.terms.iter().filter(|term| term.0 == *var).map(|term| &term.1).sum()),
            _ => return Err(invalid(format!("{part} is not a part"))),
        })
    }
}

/// Projects the solutions onto some variables.
///
/// # Safety
///
/// `vars` is null or has `count` entries.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dioph_project(
    solver: dioph_solver,
    count: usize,
    vars: *const dioph_var,
    projection: Option<&mut MaybeUninit<dioph_projection>>,
) -> dioph_status {
    // SAFETY: the caller's promise.
    let handles = unsafe { read_array(vars, count) };
    call_into(projection, || {
        with_store(solver, |store| {
            let vars = store.vars(handles?)?;
            Ok(Cases(store.solver.project(&vars)?, vars).register())
        })
    })
}

/// The number of cases, which is 0 if there is no solution.
#[unsafe(no_mangle)]
pub extern "C" fn dioph_projection_cases(
    projection: dioph_projection,
    count: Option<&mut MaybeUninit<usize>>,
) -> dioph_status {
    call_into(count, || Ok(Cases::find(projection)?.0.cases().len()))
}

/// The number of conditions of a case.
#[unsafe(no_mangle)]
pub extern "C" fn dioph_projection_conditions(
    projection: dioph_projection,
    which: usize,
    count: Option<&mut MaybeUninit<usize>>,
) -> dioph_status {
    call_into(count, || Ok(Cases::find(projection)?.case(which)?.len()))
}

/// A number of a condition of a case, in decimal; a null pointer if it has none.
#[unsafe(no_mangle)]
pub extern "C" fn dioph_projection_text(
    projection: dioph_projection,
    which: usize,
    condition: usize,
    part: dioph_part,
    text: Option<&mut MaybeUninit<*const c_char>>,
) -> dioph_status {
    call_into(text, || {
        Ok(Cases::find(projection)?.part(which, condition, part)?.as_ref().map_or(std::ptr::null(), as_text))
    })
}

/// The whole projection as a formula.
#[unsafe(no_mangle)]
pub extern "C" fn dioph_projection_formula(
    projection: dioph_projection,
    formula: Option<&mut MaybeUninit<dioph_formula>>,
) -> dioph_status {
    call_into(formula, || Ok(register(Cases::find(projection)?.0.constraint())))
}

/// Frees a projection.
#[unsafe(no_mangle)]
pub extern "C" fn dioph_projection_free(projection: dioph_projection) -> dioph_status {
    call(|| Cases::free(projection))
}
