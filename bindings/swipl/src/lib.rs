//! The foreign predicates of the SWI-Prolog pack. `prolog/dioph/store.pl` is their only caller.
//!
//! A *form* is a flat list `[Coefficient, Id, ...]`. A *row* is `[Outside, Low, High | Form]`, where `Outside`
//! is 0 or 1, and a bound that is not an integer is absent. Each query is `name(Store, Token, Request, Reply)`.

mod ffi;
mod store;

use std::ffi::{c_int, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind};

use dioph::{Check, Constraint, Error, Expr, Int, Optimum, Reason, Vectors};
use ffi::{Reply, Term};
use store::{Effort, Store};

/// `Ok(None)` is failure.
type Outcome = Result<Option<Reply>, Error>;

fn malformed() -> Error {
    Error::InvalidArgument("malformed request".into())
}

fn cells(list: Term, cells: &mut Vec<Option<Int>>) -> Option<()> {
    cells.clear();
    list.for_each(|term| {
        cells.push(term.int());
        Some(())
    })
}

fn form(store: &Store, cells: &[Option<Int>]) -> Option<Expr> {
    cells.chunks(2).map(|pair| Some(store.var(pair.get(1)?.as_ref()?)? * pair[0].as_ref()?)).sum()
}

fn form_of(store: &Store, list: Term) -> Result<Expr, Error> {
    let mut numbers = Vec::new();
    cells(list, &mut numbers).and_then(|()| form(store, &numbers)).ok_or_else(malformed)
}

fn row(store: &Store, cells: &[Option<Int>]) -> Option<Constraint> {
    let [Some(outside), low, high, terms @ ..] = cells else { return None };
    let expr = form(store, terms)?;
    match (outside.is_zero(), low, high) {
        (true, Some(low), Some(high)) => Some(expr.between(low, high)),
        (true, Some(low), None) => Some(expr.at_least(low)),
        (true, None, Some(high)) => Some(expr.at_most(high)),
        (false, Some(low), Some(high)) => Some(expr.outside(low, high)),
        _ => None,
    }
}

fn number(value: impl Into<Int>) -> Reply {
    Reply::Int(value.into())
}

/// An integer, or `[]`.
fn optional(value: Option<Int>) -> Reply {
    value.map_or(Reply::List(Vec::new()), Reply::Int)
}

/// From `[VariableCount | Rows]` to `[Token, Id, Value, ...]` with the newly fixed variables.
fn post(store: &mut Store, request: Term, effort: Effort) -> Outcome {
    let (mut token, mut constraints, mut numbers) = (None, Vec::new(), Vec::new());
    let read = request.for_each(|item| {
        match token {
            None => token = Some(store.open(usize::try_from(&item.int()?).ok()?)),
            Some(_) => constraints.push(cells(item, &mut numbers).and_then(|()| row(store, &numbers))?),
        }
        Some(())
    });
    let token = read.and(token).ok_or_else(malformed)?;
    let pairs = |fixed: Vec<(usize, Int)>| fixed.into_iter().flat_map(|(id, value)| [number(id), number(value)]);
    Ok(store
        .post(constraints, effort)?
        .map(|fixed| Reply::List([number(token)].into_iter().chain(pairs(fixed)).collect())))
}

/// From `Id` to `[Size, Low, High, HoleLow, HoleHigh, ...]`.
fn domain(store: &mut Store, request: Term) -> Outcome {
    let domain = store.solver.domain(request.int().and_then(|id| store.var(&id)).ok_or_else(malformed)?)?;
    let ends = [domain.size(), domain.low, domain.high].map(optional);
    Ok(Some(Reply::List(
        ends.into_iter().chain(domain.holes.into_iter().flat_map(|(low, high)| [number(low), number(high)])).collect(),
    )))
}

/// From a form to its greatest lower bound under the equations and inequalities, or `[]`.
fn lower_bound(store: &mut Store, request: Term) -> Outcome {
    Ok(Some(optional(store.solver.lower_bound(form_of(store, request)?)?)))
}

/// From a form to its least value, or `[]`. Fails if there is no solution.
fn least(store: &mut Store, request: Term) -> Outcome {
    Ok(match store.solver.minimize(form_of(store, request)?)? {
        Optimum::Finite(value, _) => Some(number(value)),
        Optimum::Unbounded => Some(optional(None)),
        Optimum::Unsat => None,
    })
}

/// Fails if there is no solution, disequalities included.
fn check(store: &mut Store, _: Term) -> Outcome {
    match store.solver.check()? {
        Check::Unknown(reason) => Err(reason.into()),
        answer => Ok(answer.is_sat().then(|| optional(None))),
    }
}

/// To `[Minimal, Basis, Free]`, over all variables.
fn solutions(store: &mut Store, _: Term) -> Outcome {
    let all = store.solver.solutions()?;
    let list = |vectors: &Vectors| {
        Reply::List(vectors.iter().map(|row| Reply::List(row.into_iter().map(Reply::Int).collect())).collect())
    };
    Ok(Some(Reply::List([all.minimal(), all.basis(), all.free()].map(list).into())))
}

fn answer([blob, token, request, reply]: [Term; 4], query: fn(&mut Store, Term) -> Outcome) -> bool {
    let run = || {
        // It is locked only if a signal handler uses the store in the middle of a query.
        let mut store = blob.store().and_then(|store| store.try_lock().ok()).ok_or(Error::StaleCheckpoint)?;
        store.rewind(token.int().and_then(|token| u64::try_from(&token).ok()).ok_or_else(malformed)?)?;
        query(&mut store, request)
    };
    let error = match catch_unwind(AssertUnwindSafe(run)) {
        Ok(Ok(answer)) => return answer.is_some_and(|answer| reply.unify(&answer)),
        // The signal handler's exception is pending.
        Ok(Err(Error::Exhausted(Reason::Cancelled))) => return false,
        Ok(Err(Error::Exhausted(_))) => "error(resource_error(memory), _)",
        Ok(Err(Error::Disequality)) => {
            "error(permission_error(describe, solutions, disequality), context(_, 'a disequality or a hole in a domain rules out a basis'))"
        }
        Ok(Err(Error::StaleCheckpoint)) => "error(permission_error(access, dioph_store, busy), _)",
        Ok(Err(_)) | Err(_) => "error(system_error(dioph), _)",
    };
    blob.raise(error);
    false
}

extern "C" fn new_store(blob: Term, _: c_int, _: *mut c_void) -> usize {
    blob.unify_store(Store::new(ffi::interrupted).into()).into()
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
    queries!(
        c"solver_settle" => |store, request| post(store, request, Effort::Settle),
        c"solver_propagate" => |store, request| post(store, request, Effort::Propagate),
        c"solver_domain" => domain,
        c"solver_lower_bound" => lower_bound,
        c"solver_least" => least,
        c"solver_check" => check,
        c"solver_solutions" => solutions
    );
}
