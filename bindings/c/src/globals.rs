//! Global constraints.

use std::ffi::c_char;
use std::mem::MaybeUninit;

use dioph::{Argument, Constraint, Expr};

use crate::call::{Failure, call, call_into, dioph_status, invalid, read_array, read_text};
use crate::expr::{add_part, dioph_expr, resolve};
use crate::formulas::{dioph_formula, make};
use crate::store::{Store, dioph_solver, with_store};

/// A global constraint on a list of expressions.
pub type dioph_global = i32;
/// No two are equal. One that is fixed takes its value from the others.
pub const DIOPH_ALL_DIFFERENT: dioph_global = 0;
/// No two are equal. Propagation removes every value that is in no solution of this constraint.
pub const DIOPH_ALL_DISTINCT: dioph_global = 1;
/// Going from each position to its value makes one tour.
pub const DIOPH_CIRCUIT: dioph_global = 2;
/// The start, duration and usage of each task, then the limit on the usage at any time.
pub const DIOPH_CUMULATIVE: dioph_global = 3;
/// The start and duration of each task. No two overlap.
pub const DIOPH_DISJUNCTIVE: dioph_global = 4;
/// The first half does not come after the second in lexicographic order.
pub const DIOPH_LEXICOGRAPHIC: dioph_global = 5;

fn resolve_all(store: &Store, exprs: Vec<dioph_expr>) -> Result<Vec<Expr>, Failure> {
    exprs.into_iter().map(|expr| resolve(store, expr)).collect()
}

fn global(kind: dioph_global, items: &[Expr]) -> Result<Constraint, Failure> {
    Ok(match (kind, items.as_chunks::<2>(), items.as_chunks::<3>()) {
        (DIOPH_ALL_DIFFERENT, ..) => Constraint::all_different(items),
        (DIOPH_ALL_DISTINCT, ..) => Constraint::all_distinct(items),
        (DIOPH_CIRCUIT, ..) => Constraint::circuit(items),
        (DIOPH_CUMULATIVE, _, (tasks, [limit])) => {
            Constraint::cumulative(tasks.iter().map(|[a, b, c]| (a, b, c)), limit)
        }
        (DIOPH_DISJUNCTIVE, (tasks, []), _) => Constraint::disjunctive(tasks.iter().map(|[a, b]| (a, b))),
        (DIOPH_LEXICOGRAPHIC, (pairs, []), _) => {
            Constraint::lexicographic(&items[..pairs.len()], &items[pairs.len()..])
        }
        _ => return Err(invalid(format!("{kind} is not a global constraint on {} expressions", items.len()))),
    })
}

/// Makes a global constraint on `count` expressions.
///
/// # Safety
///
/// Each array is null or has as many entries as is said of it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dioph_formula_global(
    solver: dioph_solver,
    kind: dioph_global,
    count: usize,
    items: *const dioph_expr,
    formula: Option<&mut MaybeUninit<dioph_formula>>,
) -> dioph_status {
    // SAFETY: the caller's promise.
    let items = unsafe { read_array(items, count) };
    call_into(formula, || make(solver, |store| global(kind, &resolve_all(store, items?)?)))
}

/// An argument of a global constraint: `count` expressions.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct dioph_argument {
    /// 0 for one expression, 1 for a list, and 2 for a list of rows, which lie one after another.
    pub rank: i32,
    /// The number of expressions.
    pub count: usize,
    /// The length of each row, at rank 2.
    pub width: usize,
    /// The expressions.
    pub items: *const dioph_expr,
}

fn shaped(argument: &dioph_argument, items: Vec<Expr>) -> Result<Argument, Failure> {
    let mut items: Vec<Argument> = items.into_iter().map(Argument::Item).collect();
    match (argument.rank, argument.width) {
        (0, _) if items.len() == 1 => Ok(items.remove(0)),
        (1, _) => Ok(Argument::List(items)),
        (2, width @ 1..) if items.len().is_multiple_of(width) => {
            Ok(Argument::List(items.chunks(width).map(|row| Argument::List(row.into())).collect()))
        }
        _ => Err(invalid("the rank, the count and the width of an argument do not fit")),
    }
}

/// Makes any global constraint by its name, such as "subcircuit" or "bin_packing". The message for a wrong name lists them
/// all, and that for wrong arguments names the right ones.
///
/// # Safety
///
/// `name` is null or ends in a zero byte. Each array is null or has as many entries as is said of it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dioph_formula_named(
    solver: dioph_solver,
    name: *const c_char,
    count: usize,
    arguments: *const dioph_argument,
    formula: Option<&mut MaybeUninit<dioph_formula>>,
) -> dioph_status {
    call_into(formula, || {
        // SAFETY: the caller's promise.
        let (name, arguments) = unsafe { (read_text::<String>(name)?, read_array(arguments, count)?) };
        make(solver, |store| {
            let read = |argument: &dioph_argument| {
                // SAFETY: the caller's promise.
                let items = unsafe { read_array(argument.items, argument.count) }?;
                shaped(argument, resolve_all(store, items)?)
            };
            Ok(Constraint::global(&name, arguments.iter().map(read).collect::<Result<Vec<_>, _>>()?)?)
        })
    })
}

/// Makes the formula that `count` expressions are one of `row_count` rows, which lie one after another.
///
/// # Safety
///
/// Each array is null or has as many entries as is said of it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dioph_formula_table(
    solver: dioph_solver,
    count: usize,
    items: *const dioph_expr,
    row_count: usize,
    rows: *const i64,
    formula: Option<&mut MaybeUninit<dioph_formula>>,
) -> dioph_status {
    call_into(formula, || {
        let size = count.checked_mul(row_count).ok_or_else(|| invalid("the table is too large"))?;
        // SAFETY: the caller's promise.
        let (items, cells) = unsafe { (read_array(items, count)?, read_array(rows, size)?) };
        let rows = (0..row_count.min(size.max(1))).map(|i| cells[i * count..][..count].to_vec());
        make(solver, |store| Ok(Constraint::table(resolve_all(store, items)?, rows)))
    })
}

/// Makes the formula that each of `count` expressions is one of `value_count` values, and that each value is taken as
/// often as its entry of `occurrences` says.
///
/// # Safety
///
/// Each array is null or has as many entries as is said of it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dioph_formula_cardinality(
    solver: dioph_solver,
    count: usize,
    items: *const dioph_expr,
    value_count: usize,
    values: *const i64,
    occurrences: *const dioph_expr,
    formula: Option<&mut MaybeUninit<dioph_formula>>,
) -> dioph_status {
    // SAFETY: the caller's promise.
    let (items, values, occurrences) =
        unsafe { (read_array(items, count), read_array(values, value_count), read_array(occurrences, value_count)) };
    call_into(formula, || {
        make(solver, |store| {
            Ok(Constraint::cardinality(
                resolve_all(store, items?)?,
                values?.into_iter().zip(resolve_all(store, occurrences?)?),
            ))
        })
    })
}

/// A step of an automaton: from a state, on a value, to a state.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct dioph_transition {
    /// The state before.
    pub from: usize,
    /// The value that is read.
    pub value: i64,
    /// The state after.
    pub to: usize,
}

/// Makes the formula that a word of `count` expressions leads from the state `start` to an accepting one.
///
/// # Safety
///
/// Each array is null or has as many entries as is said of it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dioph_formula_automaton(
    solver: dioph_solver,
    count: usize,
    word: *const dioph_expr,
    start: usize,
    transition_count: usize,
    transitions: *const dioph_transition,
    accepting_count: usize,
    accepting: *const usize,
    formula: Option<&mut MaybeUninit<dioph_formula>>,
) -> dioph_status {
    call_into(formula, || {
        // SAFETY: the caller's promise.
        let (word, steps, accepting) = unsafe {
            (
                read_array(word, count)?,
                read_array(transitions, transition_count)?,
                read_array(accepting, accepting_count)?,
            )
        };
        let steps = steps.iter().map(|step| (step.from, step.value, step.to));
        make(solver, |store| Ok(Constraint::automaton(resolve_all(store, word)?, [start], steps, accepting)))
    })
}

/// Adds `coefficient * items[index]` to `expr`, with `count` items. A comparison is false where the index is out of
/// range.
///
/// # Safety
///
/// Each array is null or has as many entries as is said of it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dioph_expr_add_element(
    solver: dioph_solver,
    expr: dioph_expr,
    coefficient: i64,
    index: dioph_expr,
    count: usize,
    items: *const dioph_expr,
) -> dioph_status {
    // SAFETY: the caller's promise.
    let items = unsafe { read_array(items, count) };
    let element = |store: &mut Store| Ok(Expr::element(resolve(store, index)?, resolve_all(store, items?)?));
    call(|| add_part(expr, with_store(solver, element)? * coefficient))
}
