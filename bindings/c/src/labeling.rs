//! Solutions one by one.

use std::ffi::c_char;
use std::mem::MaybeUninit;
use std::sync::Mutex;

use dioph::{Branching, Int, Labeling, Selection};

use crate::call::{Failure, as_i64, as_text, call, call_into, dioph_status, invalid, read_array};
use crate::handles::{Object, locked};
use crate::queries::{DIOPH_SAT, DIOPH_UNSAT, dioph_answer};
use crate::store::{dioph_solver, dioph_var, with_store};

/// A search for the values of some variables. It holds only its position, so the solver is free between two solutions.
pub type dioph_labeling = u64;

/// The order of a labeling: at most one flag for the variable, one for the split, `DIOPH_DOWN` and
/// `DIOPH_PARTIAL`. With 0 it is lexicographic.
pub type dioph_order = i32;
/// The variable with the fewest values goes first.
pub const DIOPH_FIRST_FAIL: dioph_order = 1;
/// Among those, the one in the most constraints.
pub const DIOPH_MOST_CONSTRAINED: dioph_order = 2;
/// The variable with the least lower bound goes first.
pub const DIOPH_LEAST_BOUND: dioph_order = 4;
/// The variable with the greatest upper bound goes first.
pub const DIOPH_GREATEST_BOUND: dioph_order = 8;
/// A variable goes through all its values before another is chosen in its place.
pub const DIOPH_ENUMERATE: dioph_order = 16;
/// Domains are halved.
pub const DIOPH_BISECT: dioph_order = 32;
/// Greater values go first.
pub const DIOPH_DOWN: dioph_order = 64;
/// The other variables get no values, and only their equations and inequalities are decided, as Prolog's labeling does.
pub const DIOPH_PARTIAL: dioph_order = 128;

/// With the last solution.
struct Search(Mutex<(Labeling, Vec<Int>)>);

impl Object for Search {
    const KIND: &str = "labeling";
}

fn ordered(labeling: Labeling, order: dioph_order) -> Option<Labeling> {
    let splits = DIOPH_ENUMERATE | DIOPH_BISECT;
    let selection = match order & !splits & !DIOPH_DOWN & !DIOPH_PARTIAL {
        0 => Selection::Leftmost,
        DIOPH_FIRST_FAIL => Selection::FirstFail,
        DIOPH_MOST_CONSTRAINED => Selection::MostConstrained,
        DIOPH_LEAST_BOUND => Selection::Min,
        DIOPH_GREATEST_BOUND => Selection::Max,
        _ => return None,
    };
    let branching = match order & splits {
        0 => Branching::Step,
        DIOPH_ENUMERATE => Branching::Enumerate,
        DIOPH_BISECT => Branching::Bisect,
        _ => return None,
    };
    let labeling = labeling.selection(selection).branching(branching);
    let labeling = if order & DIOPH_PARTIAL == 0 { labeling } else { labeling.partial() };
    Some(if order & DIOPH_DOWN == 0 { labeling } else { labeling.descending() })
}

/// Makes a labeling of `count` variables.
///
/// # Safety
///
/// Each array is null or has as many entries as is said of it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dioph_labeling_new(
    solver: dioph_solver,
    count: usize,
    vars: *const dioph_var,
    order: dioph_order,
    labeling: Option<&mut MaybeUninit<dioph_labeling>>,
) -> dioph_status {
    // SAFETY: the caller's promise.
    let handles = unsafe { read_array(vars, count) };
    call_into(labeling, || {
        let vars = with_store(solver, |store| store.vars(handles?))?;
        let labeling =
            ordered(Labeling::new(vars), order).ok_or_else(|| invalid(format!("{order} is not an order")))?;
        Ok(Search(Mutex::new((labeling, Vec::new()))).register())
    })
}

/// Starts a labeling again, with its solutions by rising value of a variable, or by falling value if `maximize` is not
/// 0. Later objectives break the ties.
#[unsafe(no_mangle)]
pub extern "C" fn dioph_labeling_add_objective(
    solver: dioph_solver,
    labeling: dioph_labeling,
    var: dioph_var,
    maximize: i32,
) -> dioph_status {
    call(|| {
        let var = with_store(solver, |store| store.var(var))?;
        let with = if maximize == 0 { Labeling::minimizing } else { Labeling::maximizing };
        locked(&Search::find(labeling)?.0, |search| {
            *search = (with(search.0.clone(), var), Vec::new());
            Ok(())
        })
    })
}

/// Goes to the next solution. The answer is `DIOPH_UNSAT` if there is none.
#[unsafe(no_mangle)]
pub extern "C" fn dioph_label(
    solver: dioph_solver,
    labeling: dioph_labeling,
    answer: Option<&mut MaybeUninit<dioph_answer>>,
) -> dioph_status {
    call_into(answer, || {
        locked(&Search::find(labeling)?.0, |(labeling, values)| {
            let found = with_store(solver, |store| Ok(store.solver.label(labeling)?.map(<[Int]>::to_vec)))?;
            let answer = if found.is_some() { DIOPH_SAT } else { DIOPH_UNSAT };
            *values = found.unwrap_or_default();
            Ok(answer)
        })
    })
}

fn value_at(labeling: dioph_labeling, position: usize) -> Result<Int, Failure> {
    let missing = || invalid(format!("the labeling has no value at position {position}"));
    locked(&Search::find(labeling)?.0, |search| search.1.get(position).cloned().ok_or_else(missing))
}

/// The value of the labeled variable at a position, in the last solution.
#[unsafe(no_mangle)]
pub extern "C" fn dioph_labeling_value(
    labeling: dioph_labeling,
    position: usize,
    value: Option<&mut MaybeUninit<i64>>,
) -> dioph_status {
    call_into(value, || as_i64(&value_at(labeling, position)?))
}

/// As `dioph_labeling_value`, in decimal and of any size.
#[unsafe(no_mangle)]
pub extern "C" fn dioph_labeling_value_text(
    labeling: dioph_labeling,
    position: usize,
    text: Option<&mut MaybeUninit<*const c_char>>,
) -> dioph_status {
    call_into(text, || Ok(as_text(&value_at(labeling, position)?)))
}

/// Frees a labeling.
#[unsafe(no_mangle)]
pub extern "C" fn dioph_labeling_free(labeling: dioph_labeling) -> dioph_status {
    call(|| Search::free(labeling))
}
