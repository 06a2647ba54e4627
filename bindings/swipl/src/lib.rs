//! The foreign predicates of the SWI-Prolog pack. `prolog/dioph/store.pl` is their only caller.
//!
//! Each query is `name(Store, Token, Request, Reply)`.

mod domains;
mod epochs;
mod ffi;
mod gmp;
mod goals;
mod labeling;
mod posting;
mod queries;
mod reader;
mod replies;
mod store;
mod vocabulary;

use std::ffi::{c_int, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind};

use dioph::{Error, Reason};
use ffi::{Reply, Term};
use replies::{Outcome, malformed};
use store::Store;

fn answer([blob, token, request, reply]: [Term; 4], query: fn(&mut Store, Term) -> Outcome) -> bool {
    let run = || {
        // It is locked only if a signal handler uses the store in the middle of a query.
        let mut store = blob.store().and_then(|store| store.try_lock().ok()).ok_or(Error::StaleCheckpoint)?;
        store.rewind(token.int().and_then(|token| u64::try_from(&token).ok()).ok_or_else(malformed)?)?;
        query(&mut store, request)
    };
    let outcome = catch_unwind(AssertUnwindSafe(run));
    if let Ok(Ok(answer)) = outcome {
        return answer.is_some_and(|answer| reply.unify(answer));
    }
    let error = match &outcome {
        // The signal handler's exception is pending.
        Ok(Err(Error::Exhausted(Reason::Cancelled))) => return false,
        Ok(Err(Error::Exhausted(Reason::Incomplete))) => {
            "error(instantiation_error, context(_, 'a constraint that is not linear needs finite domains here'))"
        }
        Ok(Err(Error::InvalidArgument(term))) if term.starts_with("error(") => term,
        Ok(Err(Error::InvalidArgument(_))) => {
            "error(evaluation_error(undefined), context(_, 'the objective is unbounded'))"
        }
        Ok(Err(Error::Exhausted(_))) => "error(resource_error(memory), _)",
        Ok(Err(Error::StaleCheckpoint)) => "error(permission_error(access, dioph_store, busy), _)",
        _ => "error(system_error(dioph), _)",
    };
    blob.raise(error);
    false
}

extern "C" fn new_store(blob: Term, _: c_int, _: *mut c_void) -> usize {
    blob.unify(Reply::Store(Box::new(Store::new()))).into()
}

extern "C" fn use_gmp(_: Term, _: c_int, _: *mut c_void) -> usize {
    gmp::enable();
    1
}

/// Prolog calls this when it loads the library.
// SAFETY: no other symbol has this name.
#[unsafe(no_mangle)]
pub extern "C" fn install_dioph() {
    macro_rules! queries {
        ($($name:literal => $query:expr),*) => {$({
            extern "C" fn predicate(first: Term, _: c_int, _: *mut c_void) -> usize {
                // SAFETY: it is registered with four arguments, just below.
                answer([0, 1, 2, 3].map(|place| unsafe { first.offset(place) }), $query).into()
            }
            ffi::register($name, 4, predicate);
        })*};
    }
    ffi::register(c"solver_new", 1, new_store);
    ffi::register(c"solver_use_gmp", 0, use_gmp);
    queries!(
        c"solver_post" => posting::post,
        c"solver_post_goal" => posting::post_goal,
        c"solver_post_again" => posting::post_again,
        c"solver_assign" => posting::assign,
        c"solver_carry" => posting::carry,
        c"solver_supersede" => posting::supersede,
        c"solver_collected" => posting::collected,
        c"solver_implied" => posting::implied,
        c"solver_statistics" => queries::statistics,
        c"solver_labeling" => labeling::start,
        c"solver_choice" => labeling::choice,
        c"solver_best" => labeling::best,
        c"solver_next" => labeling::next,
        c"solver_next_values" => labeling::next_values,
        c"solver_labels_all" => labeling::labels_all,
        c"solver_is_global" => queries::is_global,
        c"solver_open_count" => queries::open_count,
        c"solver_count" => queries::solution_count,
        c"solver_projection" => queries::projection,
        c"solver_narrowed" => queries::narrowed,
        c"solver_domain" => queries::domain,
        c"solver_lower_bound" => queries::lower_bound,
        c"solver_least" => queries::least,
        c"solver_check" => queries::check,
        c"solver_solutions" => queries::solutions
    );
}
