//! Proofs of answers, in files.

use std::ffi::c_char;
use std::fs::File;
use std::io::BufReader;
use std::mem::MaybeUninit;

use dioph::{Goal, Objective, Optimum, Proved, Verdict};

use crate::call::{Failure, as_text, call_into, dioph_status, invalid, null_pointer, read_text};
use crate::expr::{dioph_expr, resolve};
use crate::formulas::{dioph_formula, find_all};
use crate::queries::{DIOPH_SAT, DIOPH_UNBOUNDED, DIOPH_UNSAT, dioph_answer};
use crate::store::{Store, dioph_solver, with_store};

fn goal_of(store: &Store, cost: dioph_expr) -> Result<Option<Goal>, Failure> {
    match cost {
        0 => Ok((!store.objectives.is_empty()).then(|| Objective::goal(&store.objectives))),
        _ => resolve(store, cost).map(Goal::minimize).map(Some),
    }
}

/// As `dioph_minimize` under `count` assumptions, and writes a proof of the answer to a file. With a `cost` of 0, the objectives
/// are those of the text that the solver was read from; without any, this is `dioph_check_assuming`. `gap` is set to null, or
/// to the reason why the proof does not show the answer, which stands all the same.
///
/// # Safety
///
/// `path` is null or ends in a zero byte. `assumptions` is null or has `count` entries.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dioph_prove(
    solver: dioph_solver,
    path: *const c_char,
    count: usize,
    assumptions: *const dioph_formula,
    cost: dioph_expr,
    answer: Option<&mut MaybeUninit<dioph_answer>>,
    gap: Option<&mut MaybeUninit<*const c_char>>,
) -> dioph_status {
    call_into(answer, || {
        // SAFETY: the caller's promise.
        let (path, assumptions) = unsafe { (read_text::<String>(path)?, find_all(count, assumptions)?) };
        let gap = gap.ok_or_else(null_pointer)?;
        with_store(solver, |store| {
            let goal = goal_of(store, cost)?;
            let file = File::create(&path).map_err(|error| invalid(format!("cannot write {path}: {error}")))?;
            (store.model, store.bound) = (None, None);
            let Proved { answer, gap: why, .. } = store.solver.prove(&assumptions, goal.as_ref(), file)?;
            gap.write(why.as_ref().map_or(std::ptr::null(), as_text));
            Ok(match answer {
                Optimum::Finite(value, model) => {
                    store.bound = goal.map(|_| value);
                    store.model = Some((model, store.bound.clone()));
                    DIOPH_SAT
                }
                Optimum::Unbounded => DIOPH_UNBOUNDED,
                Optimum::Unsat => DIOPH_UNSAT,
            })
        })
    })
}

/// Checks a file from `dioph_prove`, and that it is about this solver and this question. `answer` is what it shows, and
/// `dioph_objective_bound_text` reads its optimum. A proof that is wrong or shows nothing is `DIOPH_INVALID`.
///
/// # Safety
///
/// `path` is null or ends in a zero byte. `assumptions` is null or has `count` entries.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dioph_verify(
    solver: dioph_solver,
    path: *const c_char,
    count: usize,
    assumptions: *const dioph_formula,
    cost: dioph_expr,
    answer: Option<&mut MaybeUninit<dioph_answer>>,
) -> dioph_status {
    call_into(answer, || {
        // SAFETY: the caller's promise.
        let (path, assumptions) = unsafe { (read_text::<String>(path)?, find_all(count, assumptions)?) };
        with_store(solver, |store| {
            let goal = goal_of(store, cost)?;
            let file = File::open(&path).map_err(|error| invalid(format!("cannot read {path}: {error}")))?;
            store.bound = None;
            let verdict = store.solver.verify(&assumptions, goal.as_ref(), BufReader::new(file))?;
            if let Verdict::Optimum(values) = &verdict {
                store.bound = values[0].parse().ok();
            }
            Ok(if verdict == Verdict::NoSolution { DIOPH_UNSAT } else { DIOPH_SAT })
        })
    })
}
