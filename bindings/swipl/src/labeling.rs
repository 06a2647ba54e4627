//! The queries of labeling.

use dioph::{Branching, Error, Int, Labeling, Selection, Var};

use crate::ffi::{Reply, Term};
use crate::posting::frame;
use crate::replies::{Outcome, count, malformed, nothing, number};
use crate::store::Store;

const SELECTIONS: [Selection; 6] = [
    Selection::Leftmost,
    Selection::FirstFail,
    Selection::MostConstrained,
    Selection::Min,
    Selection::Max,
    Selection::Random,
];
const BRANCHINGS: [Branching; 4] = [Branching::Step, Branching::Enumerate, Branching::Bisect, Branching::Random];

/// The open variables of a list of numbers, each with whether its number was negated.
fn signed_vars(store: &Store, ids: Option<Term>) -> Result<Vec<(Var, bool)>, Error> {
    let ids = ids.and_then(|ids| ids.map(Term::int)).ok_or_else(malformed)?;
    Ok(ids.iter().filter_map(|id| Some((store.lookup(&id.abs())?.ok()?, id.is_negative()))).collect())
}

/// Reads `labeling(Ids, Selection, IsDescending, Branching, Seed, Objectives)`. A negative number stands for an objective to
/// maximise.
fn read(store: &mut Store, request: Term) -> Result<(Labeling, Vec<Var>), Error> {
    let vars: Vec<Var> = signed_vars(store, request.arg(1))?.into_iter().map(|var| var.0).collect();
    let strategy = SELECTIONS.get(count(request.arg(2))?).zip(BRANCHINGS.get(count(request.arg(4))?));
    let (&selection, &branching) = strategy.ok_or_else(malformed)?;
    let mut labeling = Labeling::new(vars.clone()).partial().selection(selection).branching(branching);
    if count(request.arg(3))? == 1 {
        labeling = labeling.descending();
    }
    if let seed @ 1.. = count(request.arg(5))? {
        store.reseed(seed as u64);
    }
    for (var, is_maximised) in signed_vars(store, request.arg(6))? {
        labeling = if is_maximised { labeling.maximizing(var) } else { labeling.minimizing(var) };
    }
    Ok((labeling, vars))
}

/// From a labeling to `[Token]`, or to `[]` if a domain is infinite.
pub fn start(store: &mut Store, request: Term) -> Outcome {
    let (labeling, vars) = read(store, request)?;
    let is_finite =
        |&var: &Var| store.solver.domain(var).is_ok_and(|domain| domain.low.is_some() && domain.high.is_some());
    if !vars.iter().all(is_finite) {
        return Ok(Some(nothing()));
    }
    store.open();
    store.start(labeling, vars);
    Ok(Some(Reply::List(vec![number(store.token())])))
}

/// From a labeling to `[Position, Low, High]`: its first choice, with the values of the first branch.
pub fn choice(store: &mut Store, request: Term) -> Outcome {
    let (labeling, vars) = read(store, request)?;
    let (position, (low, high)) = match store.solver.choice(&labeling)? {
        Some((var, values)) => (vars.iter().position(|&other| other == var).unwrap_or(0), values.into_inner()),
        // Propagation has just fixed them all, or failed.
        None => {
            let value: Int = store.solver.domain(*vars.first().ok_or_else(malformed)?)?.low.unwrap_or_default();
            (0, (value.clone(), value))
        }
    };
    Ok(Some(Reply::List(vec![number(position), number(low), number(high)])))
}

/// To the values in the best solution that a labeling with an objective has reached, once.
pub fn best(store: &mut Store, _: Term) -> Outcome {
    Ok(store.best.take().map(|values| Reply::List(values.into_iter().map(Reply::Int).collect())))
}

/// To `[IsLast | Frame]`. Fails if the labeling has no further solution.
pub fn next(store: &mut Store, _: Term) -> Outcome {
    let Some(is_last) = store.next_solution()? else { return Ok(None) };
    Ok(Some(Reply::List(frame(store, Some(number(u32::from(is_last))))?)))
}

/// Succeeds if the list has as many members as the newest frame's labeling has variables, and the store open ones.
pub fn labels_all(store: &mut Store, request: Term) -> Outcome {
    let count = request.map(|_| Some(())).ok_or_else(malformed)?.len();
    Ok((store.open_count() == count && store.labeled().len() == count).then(nothing))
}

/// As `next`, to `[IsLast, Token | Values]`, with the values of the labeled variables.
pub fn next_values(store: &mut Store, _: Term) -> Outcome {
    let Some(is_last) = store.next_solution()? else { return Ok(None) };
    let mut reply = Vec::with_capacity(2 + store.values.len());
    reply.extend([number(u32::from(is_last)), number(store.token())]);
    reply.extend(store.values.drain(..).map(Reply::Int));
    Ok(Some(Reply::List(reply)))
}
