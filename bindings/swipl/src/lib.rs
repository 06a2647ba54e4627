//! The foreign predicates of the SWI-Prolog pack. `prolog/dioph/store.pl` is their only caller.
//!
//! Each query is `name(Store, Token, Request, Reply)`. Variables go by number, and `[]` stands for a missing integer.
//! One that opens a frame replies `[Token, Id, Value, ...]`, with the variables that have got values.

mod domains;
mod ffi;
mod goals;
mod reader;
mod store;
mod vocabulary;

use std::ffi::{c_int, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind};

use dioph::{Branching, Check, Condition, Count, Error, Expr, Int, Labeling, Optimum, Reason, Selection, Var, Vectors};
use ffi::{Reply, Term};
use reader::Reader;
use store::Store;

/// `Ok(None)` is failure.
type Outcome = Result<Option<Reply>, Error>;

/// The store's own errors are all of other kinds.
fn malformed() -> Error {
    Error::StaleVariable
}

fn number(value: impl Into<Int>) -> Reply {
    Reply::Int(value.into())
}

fn optional(value: Option<Int>) -> Reply {
    value.map_or(Reply::List(Vec::new()), Reply::Int)
}

fn count(term: Option<Term>) -> Result<usize, Error> {
    term.and_then(|term| usize::try_from(&term.int()?).ok()).ok_or_else(malformed)
}

fn expression(store: &mut Store, term: Term) -> Result<Expr, Error> {
    Reader::new(store).expression(term).ok_or_else(malformed)
}

fn frame(store: &Store, first: Option<Reply>) -> Reply {
    let mut reply = Vec::with_capacity(8);
    reply.extend(first);
    reply.push(number(store.token()));
    store.news().for_each(|(id, value)| reply.extend([number(id), number(value)]));
    Reply::List(reply)
}

/// From `VariableCount-Goal` to a frame, or to `[]` if the goal cannot be read.
fn post(store: &mut Store, request: Term) -> Outcome {
    store.open(count(request.arg(1))?);
    match goals::read(Reader::new(store), request.arg(2).ok_or_else(malformed)?) {
        Some(constraints) => Ok(store.post(constraints)?.then(|| frame(store, None))),
        None => Ok(Some(optional(None))),
    }
}

/// From `labeling(Ids, Selection, IsDescending, Branching, Objectives)` to a frame, or to `[]` if a domain is infinite.
/// A negative number stands for an objective to maximise.
fn labeling(store: &mut Store, request: Term) -> Outcome {
    const SELECTIONS: [Selection; 5] =
        [Selection::Leftmost, Selection::FirstFail, Selection::MostConstrained, Selection::Min, Selection::Max];
    const BRANCHINGS: [Branching; 3] = [Branching::Step, Branching::Enumerate, Branching::Bisect];
    let open = |place: usize| -> Option<Vec<(Var, bool)>> {
        let ids = request.arg(place)?.map(Term::int)?;
        Some(ids.iter().filter_map(|id| Some((store.lookup(&id.abs())?.ok()?, id.is_negative()))).collect())
    };
    let (vars, objectives) = open(1).zip(open(5)).ok_or_else(malformed)?;
    let vars: Vec<Var> = vars.into_iter().map(|var| var.0).collect();
    let is_finite =
        |&var: &Var| store.solver.domain(var).is_ok_and(|domain| domain.low.is_some() && domain.high.is_some());
    if !vars.iter().all(is_finite) {
        return Ok(Some(optional(None)));
    }
    let strategy = SELECTIONS.get(count(request.arg(2))?).zip(BRANCHINGS.get(count(request.arg(4))?));
    let (&selection, &branching) = strategy.ok_or_else(malformed)?;
    let mut labeling = Labeling::new(vars.clone()).partial().selection(selection).branching(branching);
    if count(request.arg(3))? == 1 {
        labeling = labeling.descending();
    }
    for &(var, is_maximised) in &objectives {
        labeling = if is_maximised { labeling.maximizing(var) } else { labeling.minimizing(var) };
    }
    store.open(0);
    store.start(labeling, vars);
    Ok(Some(frame(store, None)))
}

/// To `[IsLast | Frame]`. Fails if the labeling has no further solution.
fn next(store: &mut Store, _: Term) -> Outcome {
    Ok(store.next_solution()?.map(|is_last| frame(store, Some(number(u32::from(is_last))))))
}

/// Succeeds if the list has as many members as the newest frame's labeling has variables, and the store open ones.
fn labels_all(store: &mut Store, request: Term) -> Outcome {
    let count = request.map(|_| Some(())).ok_or_else(malformed)?.len();
    Ok((store.open_count() == count && store.labeled().len() == count).then(|| optional(None)))
}

/// As `next`, to `[IsLast, Token | Values]`, with the values of the labeled variables.
fn next_values(store: &mut Store, _: Term) -> Outcome {
    let Some(is_last) = store.next_solution()? else { return Ok(None) };
    let mut reply = Vec::with_capacity(2 + store.values.len());
    reply.extend([number(u32::from(is_last)), number(store.token())]);
    reply.extend(store.values.drain(..).map(Reply::Int));
    Ok(Some(Reply::List(reply)))
}

/// To the variables whose domains the newest frame has narrowed.
fn narrowed(store: &mut Store, _: Term) -> Outcome {
    Ok(Some(Reply::List(store.narrowed()?.into_iter().map(number).collect())))
}

/// From `Id` to `[Size, Low, High, HoleLow, HoleHigh, ...]`.
fn domain(store: &mut Store, request: Term) -> Outcome {
    let domain = match request.int().and_then(|id| store.lookup(&id)).ok_or_else(malformed)? {
        Ok(var) => store.solver.domain(var)?,
        Err(value) => return Ok(Some(Reply::List(vec![number(1), number(value), number(value)]))),
    };
    let ends = [domain.size(), domain.low, domain.high].map(optional);
    Ok(Some(Reply::List(
        ends.into_iter().chain(domain.holes.into_iter().flat_map(|(low, high)| [number(low), number(high)])).collect(),
    )))
}

/// From an expression to its greatest lower bound under the equations and inequalities, or `[]`.
fn lower_bound(store: &mut Store, request: Term) -> Outcome {
    let expr = expression(store, request)?;
    Ok(Some(optional(store.solver.lower_bound(expr)?)))
}

/// From an expression to its least value, or `[]`. Fails if there is no solution.
fn least(store: &mut Store, request: Term) -> Outcome {
    let expr = expression(store, request)?;
    Ok(match store.solver.minimize(expr)? {
        Optimum::Finite(value, _) => Some(number(value)),
        Optimum::Unbounded => Some(optional(None)),
        Optimum::Unsat => None,
    })
}

/// Fails if there is no solution.
fn check(store: &mut Store, _: Term) -> Outcome {
    match store.solver.check()? {
        Check::Unknown(reason) => Err(reason.into()),
        answer => Ok(answer.is_sat().then(|| optional(None))),
    }
}

/// To a list of pieces `[Minimal, Basis, Free]`, over all variables.
fn solutions(store: &mut Store, _: Term) -> Outcome {
    let pieces = store.solver.pieces()?;
    let padded =
        |row: Vec<Int>| std::iter::repeat_n(Int::ZERO, store.retired_count()).chain(row).map(Reply::Int).collect();
    let list = |vectors: &Vectors| Reply::List(vectors.iter().map(|row| Reply::List(padded(row))).collect());
    let lists = pieces.iter().map(|piece| Reply::List([piece.minimal(), piece.basis(), piece.free()].map(list).into()));
    Ok(Some(Reply::List(lists.collect())))
}

/// The open variables of a list of numbers.
fn open_vars(store: &Store, ids: Option<Term>) -> Result<Vec<Var>, Error> {
    let ids = ids.and_then(|ids| ids.map(Term::int)).ok_or_else(malformed)?;
    Ok(ids.iter().filter_map(|id| store.lookup(id)?.ok()).collect())
}

/// From `Ids` to the number of their values, or `[]`.
fn solution_count(store: &mut Store, request: Term) -> Outcome {
    let vars = open_vars(store, Some(request))?;
    Ok(Some(optional(if let Count::Finite(count) = store.solver.count(&vars)? { Some(count) } else { None })))
}

/// From `Ids-Steps` to a list of cases, each a list of `[IsExcluded, Modulus, Low, High, Coefficient, Id, ...]`, and
/// then the least and greatest value of each variable if `Steps` is a limit. Fails if that is not enough.
fn projection(store: &mut Store, request: Term) -> Outcome {
    let (vars, steps) = (open_vars(store, request.arg(1))?, count(request.arg(2)).ok());
    let bounded = vars.iter().filter(|_| steps.is_some()).flat_map(|&var| [Expr::from(var), -var]);
    let found = store.within(steps, |solver| {
        Ok((solver.project(&vars)?, bounded.map(|expr| solver.minimize(expr)).collect::<Result<Vec<_>, Error>>()?))
    });
    let (projection, extremes) = match found {
        Err(Error::Exhausted(Reason::Steps | Reason::Incomplete)) if steps.is_some() => return Ok(None),
        other => other?,
    };
    let condition = |c: &Condition| {
        let head = [
            number(u32::from(c.is_excluded)),
            optional(c.modulus.clone()),
            optional(c.low.clone()),
            optional(c.high.clone()),
        ];
        Reply::List(
            head.into_iter()
                .chain(c.terms.iter().flat_map(|(var, a)| [number(a), number(store.place(*var) + 1)]))
                .collect(),
        )
    };
    let cases = projection.cases().iter().map(|case| Reply::List(case.iter().map(condition).collect()));
    let extremes = extremes
        .into_iter()
        .map(|extreme| optional(if let Optimum::Finite(value, _) = extreme { Some(value) } else { None }));
    Ok(Some(Reply::List([Reply::List(cases.collect())].into_iter().chain(extremes).collect())))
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
        Ok(Err(Error::Exhausted(Reason::Incomplete))) => {
            "error(instantiation_error, context(_, 'a constraint that is not linear needs finite domains here'))"
        }
        Ok(Err(Error::InvalidArgument(_))) => {
            "error(evaluation_error(undefined), context(_, 'the objective is unbounded'))"
        }
        Ok(Err(Error::Exhausted(_))) => "error(resource_error(memory), _)",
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
        c"solver_post" => post,
        c"solver_labeling" => labeling,
        c"solver_next" => next,
        c"solver_next_values" => next_values,
        c"solver_labels_all" => labels_all,
        c"solver_count" => solution_count,
        c"solver_projection" => projection,
        c"solver_narrowed" => narrowed,
        c"solver_domain" => domain,
        c"solver_lower_bound" => lower_bound,
        c"solver_least" => least,
        c"solver_check" => check,
        c"solver_solutions" => solutions
    );
}
