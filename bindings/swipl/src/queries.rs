//! The queries that ask a store something.

use dioph::{Check, Condition, Count, Error, Expr, Optimum, Reason, Var, Vectors};

use crate::ffi::{Reply, Term};
use crate::reader::Reader;
use crate::replies::{Outcome, count, malformed, nothing, number, optional};
use crate::store::Store;
use crate::vocabulary::words;

fn expression(store: &mut Store, term: Term) -> Result<Expr, Error> {
    Reader::new(store, Vec::new()).expression(term).ok_or_else(malformed)
}

/// To the variables whose domains the newest frame has narrowed.
pub fn narrowed(store: &mut Store, _: Term) -> Outcome {
    Ok(Some(Reply::List(store.narrowed()?.into_iter().map(number).collect())))
}

/// From `Id` to `[Size, Low, High, HoleLow, HoleHigh, ...]`.
pub fn domain(store: &mut Store, request: Term) -> Outcome {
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
pub fn lower_bound(store: &mut Store, request: Term) -> Outcome {
    let expr = expression(store, request)?;
    Ok(Some(optional(store.solver.lower_bound(expr)?)))
}

/// From an expression to its least value, or `[]`. Fails if there is no solution.
pub fn least(store: &mut Store, request: Term) -> Outcome {
    let expr = expression(store, request)?;
    Ok(match store.solver.minimize(expr)? {
        Optimum::Finite(value, _) => Some(number(value)),
        Optimum::Unbounded => Some(nothing()),
        Optimum::Unsat => None,
    })
}

/// Fails if there is no solution.
pub fn check(store: &mut Store, _: Term) -> Outcome {
    match store.solver.check()? {
        Check::Unknown(reason) => Err(reason.into()),
        answer => Ok(answer.is_sat().then(nothing)),
    }
}

/// To a list of pieces `[Minimal, Basis, Free]`, over all variables.
pub fn solutions(store: &mut Store, _: Term) -> Outcome {
    let pieces = store.solver.pieces()?;
    let list = |vectors: &Vectors| Reply::Vectors(store.retired_count(), vectors.clone());
    let lists = pieces.iter().map(|piece| Reply::List([piece.minimal(), piece.basis(), piece.free()].map(list).into()));
    Ok(Some(Reply::List(lists.collect())))
}

/// The open variables of a list of numbers.
fn open_vars(store: &Store, ids: Option<Term>) -> Result<Vec<Var>, Error> {
    let ids = ids.and_then(|ids| ids.map(Term::int)).ok_or_else(malformed)?;
    Ok(ids.iter().filter_map(|id| store.lookup(id)?.ok()).collect())
}

/// From `Ids` to the number of their values, or `[]`.
pub fn solution_count(store: &mut Store, request: Term) -> Outcome {
    let vars = open_vars(store, Some(request))?;
    Ok(Some(optional(if let Count::Finite(count) = store.solver.count(&vars)? { Some(count) } else { None })))
}

/// From `Ids-Steps` to a list of cases, each a list of `[IsExcluded, Modulus, Low, High, Coefficient, Id, ...]`, and
/// then the least and greatest value of each variable if `Steps` is a limit. Fails if that is not enough.
pub fn projection(store: &mut Store, request: Term) -> Outcome {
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

/// To the number of variables without a value.
pub fn open_count(store: &mut Store, _: Term) -> Outcome {
    Ok(Some(number(store.open_count())))
}

/// To `[Name, Value, ...]`.
pub fn statistics(store: &mut Store, _: Term) -> Outcome {
    let counters = store.solver.statistics().counters().chain([("store_bytes", store.bytes() as u64)]);
    Ok(Some(Reply::List(counters.flat_map(|(name, value)| [Reply::Atom(name), number(value)]).collect())))
}

/// Succeeds if the library has a global constraint with the name and the arity of a term.
pub fn is_global(_: &mut Store, goal: Term) -> Outcome {
    Ok(words().catalogue.iter().any(|entry| Some(entry.0) == goal.functor()).then(nothing))
}
