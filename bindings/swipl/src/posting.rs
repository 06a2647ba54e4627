//! The queries that change a store, or put another in its place.
//!
//! One that opens a frame replies `[Token, Id, Value, ...]`, with the variables that have got values. A value `[Id]` is
//! another variable, and the pair `0, 0` says that the store is crowded.

use dioph::{Constraint, Error, Expr, Int, Mode, Solver, Var};

use crate::domains::{intervals, within};
use crate::ffi::{Reply, Term, flag};
use crate::reader::{Reader, Variables};
use crate::replies::{Outcome, count, malformed, nothing, number};
use crate::store::{Settings, Store, budget};
use crate::vocabulary::words;
use crate::{epochs, goals};

/// The steps that it may take to show that domains imply a goal.
const IMPLICATION_STEPS: u64 = 20_000;

pub fn frame(store: &Store, first: Option<Reply>) -> Result<Vec<Reply>, Error> {
    let mut reply = Vec::with_capacity(8);
    reply.extend(first);
    reply.push(number(store.token()));
    store.news().for_each(|(id, value)| reply.extend([number(id), number(value)]));
    store.aliases()?.for_each(|[older, newer]| reply.extend([number(newer), Reply::List(vec![number(older)])]));
    Ok(reply)
}

fn settings() -> Result<Settings, Error> {
    let choice = |(name, values): (usize, [usize; 2]), error: &str| {
        // A thread that is older than the library lacks its flags.
        let place = flag(name).map_or(Some(0), |value| values.iter().position(|&known| known == value));
        place.map(|place| place == 1).ok_or_else(|| Error::InvalidArgument(error.into()))
    };
    let only_propagates = choice(words().posting, "error(domain_error(oneof([decide, propagate]), dioph_posting), _)")?;
    let is_by_the_paper = choice(words().mode, "error(domain_error(oneof([auto, contejean_devie]), dioph_mode), _)")?;
    Ok(Settings { only_propagates, mode: if is_by_the_paper { Mode::ContejeanDevie } else { Mode::Auto } })
}

/// Opens a frame, and posts what `read` gives. Replies `[]` if that is nothing.
fn in_new_frame(store: &mut Store, read: impl FnOnce(&mut Store) -> Result<Option<Vec<Constraint>>, Error>) -> Outcome {
    let before = store.bytes();
    store.open();
    let Some(constraints) = read(store)? else { return Ok(Some(nothing())) };
    if !store.post(constraints)? {
        return Ok(None);
    }
    let (mut reply, after) = (frame(store, None)?, store.bytes());
    if store.epoch.grow(before, after) {
        reply.extend([number(0), number(0)]);
    }
    Ok(Some(Reply::List(reply)))
}

/// Makes the new variables of `post(VariableCount, [Id-Domain, ...], _)`, and gives the constraints of those domains.
fn declare(store: &mut Store, request: Term) -> Result<Vec<Constraint>, Error> {
    let domains =
        request.arg(2).and_then(|list| list.map(|pair| Some((pair.arg(1)?.int()?, intervals(pair.arg(2)?)?))));
    let mut domains = domains.ok_or_else(malformed)?;
    // Default vectors are natural, and a bound that a variable has by nature needs no slack.
    let mut naturals = Vec::new();
    let first_new = Int::from(store.var_count() + 1);
    for (id, parts) in domains.iter_mut().filter(|(id, _)| store.settings.mode != Mode::Auto && *id >= first_new) {
        if parts[0][0] >= Some(Int::ZERO) && parts[0][1] != Some(Int::ZERO) {
            naturals.extend(usize::try_from(&*id));
            parts[0][0].take_if(|low| low.is_zero());
        }
    }
    naturals.sort_unstable();
    store.declare(count(request.arg(1))?, |id| naturals.binary_search(&id).is_ok())?;
    domains.iter().map(|(id, parts)| Ok(within(store.operand(id).ok_or_else(malformed)?, parts))).collect()
}

/// From `post(VariableCount, Domains, Goal)` to a frame, or to `[]` if the goal cannot be read.
pub fn post(store: &mut Store, request: Term) -> Outcome {
    store.configure(settings()?);
    in_new_frame(store, |store| {
        let domains = declare(store, request)?;
        Reader::new(store, domains).read(|reader| goals::read(reader, request.arg(3)?))
    })
}

/// The same from a goal on variables that the store has. A frame that is only a token comes as that.
pub fn post_goal(store: &mut Store, goal: Term) -> Outcome {
    store.configure(settings()?);
    let frame = in_new_frame(store, |store| Reader::new(store, Vec::new()).read(|reader| goals::read(reader, goal)))?;
    Ok(frame.map(|frame| match frame {
        Reply::List(mut parts) if parts.len() == 1 => parts.swap_remove(0),
        other => other,
    }))
}

/// The same for a list of goals on copied variables. Those are in use, so they do not crowd the store.
pub fn post_again(store: &mut Store, request: Term) -> Outcome {
    store.configure(settings()?);
    let before = store.bytes();
    in_new_frame(store, |store| {
        let domains = declare(store, request)?;
        let all = |reader: &mut Reader| Some(Constraint::all(request.arg(3)?.map(|goal| goals::read(reader, goal))?));
        Reader::new(store, domains).read(all)
    })
    .inspect(|_| store.epoch.approve(store.bytes().saturating_sub(before)))
}

/// From `Id-Value` to a frame.
pub fn assign(store: &mut Store, request: Term) -> Outcome {
    let [id, value] = [1, 2].map(|place| request.arg(place).and_then(Term::int));
    let (var, value) = id.and_then(|id| store.operand(&id)).zip(value).ok_or_else(malformed)?;
    in_new_frame(store, |_| Ok(Some(vec![var.equals(value)])))
}

/// From `carry(Ids, DeadGoals)` to a store with just those variables, in their order, or to `[]` if so little would go
/// that this store stays. Fails if only an empty store would do better.
pub fn carry(store: &mut Store, request: Term) -> Outcome {
    let place = |id: Term| usize::try_from(&id.int()?).ok()?.checked_sub(1).filter(|&place| place < store.var_count());
    let places = request.arg(1).and_then(|ids| ids.map(place)).ok_or_else(malformed)?;
    let bytes = store.bytes();
    if 4 * (count(request.arg(2))? + store.var_count() - places.len()) < store.frame_count() {
        store.epoch.approve_all(bytes);
        return Ok(Some(nothing()));
    }
    let next = (store.settings.mode == Mode::Auto).then(|| store.successor(&places)).transpose()?.flatten();
    Ok(next.filter(|next| 4 * next.bytes() <= 3 * bytes).map(|mut next| {
        next.epoch.approve_all(next.bytes());
        Reply::Store(Box::new(next))
    }))
}

/// Notes that the store has a successor. Given the bytes of Prolog's stacks and atoms, succeeds if it should now collect garbage.
pub fn supersede(store: &mut Store, request: Term) -> Outcome {
    store.epoch.supersede(store.bytes());
    Ok(epochs::is_collection_due(count(Some(request))?).then(nothing))
}

pub fn collected(_: &mut Store, _: Term) -> Outcome {
    epochs::note_collection();
    Ok(Some(nothing()))
}

/// Variables that have their domains and no other constraint, by rising number.
struct Alone {
    solver: Solver,
    vars: Vec<(Int, Var)>,
}

impl Variables for Alone {
    fn operand(&self, id: &Int) -> Option<Expr> {
        Some(self.vars[self.vars.binary_search_by(|known| known.0.cmp(id)).ok()?].1.into())
    }

    fn solver(&mut self) -> &mut Solver {
        &mut self.solver
    }

    fn may_decide(&self) -> bool {
        false
    }
}

/// From `Ids-Goals` to 1 for each goal on those variables that surely holds for all values of their domains, else 0.
pub fn implied(store: &mut Store, request: Term) -> Outcome {
    let mut alone = Alone { solver: Solver::new(), vars: Vec::new() };
    alone.solver.set_budget(budget().steps(IMPLICATION_STEPS));
    for id in request.arg(1).and_then(|ids| ids.map(Term::int)).ok_or_else(malformed)? {
        let var = alone.solver.int_var();
        match store.lookup(&id).ok_or_else(malformed)? {
            Ok(own) => {
                let domain = store.solver.domain(own)?;
                let holes = domain.holes.iter().map(|(low, high)| var.outside(low, high));
                alone.solver.add_constraints(holes.chain([within(var.into(), &[[domain.low, domain.high]])]))?;
            }
            Err(value) => alone.solver.add_constraints([var.equals(value)])?,
        }
        alone.vars.push((id, var));
    }
    alone.vars.sort();
    let mut interruption = Ok(());
    let verdicts = request.arg(2).and_then(|goals| {
        goals.map(|goal| {
            let parts = Reader::new(&mut alone, Vec::new()).read(|reader| goals::read(reader, goal));
            let verdict =
                parts.and_then(|parts| parts.map(|parts| alone.solver.entails(Constraint::all(parts))).transpose());
            if let Err(error @ Error::Exhausted(dioph::Reason::Cancelled)) = &verdict {
                interruption = Err(error.clone());
                return None;
            }
            Some(number(u32::from(verdict == Ok(Some(true)))))
        })
    });
    interruption.and(verdicts.map(Reply::List).map(Some).ok_or_else(malformed))
}
