//! Whole goals, and among them those whose arguments are lists.

use dioph::{Constraint, Expr, Int};

use crate::domains::{intervals, within};
use crate::ffi::Term;
use crate::reader::Reader;
use crate::vocabulary::{Global, Meaning, words};

pub fn read(r: &mut Reader, goal: Term) -> Option<Constraint> {
    Some(match words().meaning(goal.functor()?)? {
        Meaning::Global(Global::Ins) => ins(r, goal)?,
        Meaning::Global(Global::Sum) => compare(r, operands(r, goal.arg(1)?)?.into_iter().sum(), goal, 2)?,
        Meaning::Global(Global::ScalarProduct) => scalar_product(r, goal)?,
        Meaning::Global(Global::AllDifferent) => Constraint::all_different(operands(r, goal.arg(1)?)?),
        Meaning::Global(Global::AllDistinct) => Constraint::all_distinct(operands(r, goal.arg(1)?)?),
        Meaning::Global(Global::Circuit) => {
            Constraint::circuit(operands(r, goal.arg(1)?)?.into_iter().map(|next| next - 1))
        }
        Meaning::Global(Global::Element) => element(r, goal)?,
        Meaning::Global(Global::LexChain) => lex_chain(r, goal)?,
        Meaning::Global(Global::Serialized) => serialized(r, goal)?,
        Meaning::Global(Global::Cardinality) => global_cardinality(r, goal)?,
        Meaning::Global(Global::Cumulative) => cumulative(r, goal)?,
        Meaning::Global(Global::Automaton) => automaton(r, goal)?,
        _ => r.truth(goal)?,
    })
}

fn operands(reader: &Reader, list: Term) -> Option<Vec<Expr>> {
    list.map(|item| reader.operand(item))
}

fn ins(reader: &mut Reader, goal: Term) -> Option<Constraint> {
    let parts = intervals(goal.arg(2)?)?;
    Some(Constraint::all(operands(reader, goal.arg(1)?)?.into_iter().map(|x| within(x, &parts))))
}

/// The relation is the argument at `place`, and the other side the next.
fn compare(reader: &mut Reader, sum: Expr, goal: Term, place: usize) -> Option<Constraint> {
    let Meaning::Compare(relation) = words().meaning(goal.arg(place)?.functor()?.with_arity(2))? else { return None };
    Some(relation(sum, reader.expression(goal.arg(place + 1)?)?))
}

fn scalar_product(reader: &mut Reader, goal: Term) -> Option<Constraint> {
    let terms = operands(reader, goal.arg(2)?)?.into_iter().zip(goal.arg(1)?.map(Term::int)?);
    compare(reader, terms.map(|(x, a)| x * a).sum(), goal, 3)
}

fn element(reader: &mut Reader, goal: Term) -> Option<Constraint> {
    let item = Expr::element(reader.operand(goal.arg(1)?)? - 1, operands(reader, goal.arg(2)?)?);
    Some(item.equals(reader.operand(goal.arg(3)?)?))
}

fn lex_chain(reader: &mut Reader, goal: Term) -> Option<Constraint> {
    let lists = goal.arg(1)?.map(|list| operands(reader, list))?;
    Some(Constraint::all(lists.windows(2).map(|pair| Constraint::lexicographic(&pair[0], &pair[1]))))
}

fn serialized(reader: &mut Reader, goal: Term) -> Option<Constraint> {
    Some(Constraint::disjunctive(operands(reader, goal.arg(1)?)?.into_iter().zip(goal.arg(2)?.map(Term::int)?)))
}

fn global_cardinality(reader: &mut Reader, goal: Term) -> Option<Constraint> {
    let counts = goal.arg(2)?.map(|pair| Some((pair.arg(1)?.int()?, reader.operand(pair.arg(2)?)?)))?;
    Some(Constraint::cardinality(operands(reader, goal.arg(1)?)?, counts))
}

/// `cumulative([task(Start, Duration, End, Usage, _), ...], [limit(Limit)])`
fn cumulative(reader: &mut Reader, goal: Term) -> Option<Constraint> {
    let tasks = goal.arg(1)?.map(|task| Some([1, 2, 3, 4].map(|place| reader.operand(task.arg(place)?))))?;
    let tasks: Vec<_> = tasks.into_iter().map(|[s, d, e, u]| Some((s?, d?, e?, u?))).collect::<Option<_>>()?;
    let limit = goal.arg(2)?.arg(1)?.arg(1)?.int()?;
    let ends = tasks
        .iter()
        .flat_map(|(start, length, end, _)| [length.clone().at_least(1), (start.clone() + length).equals(end)]);
    Some(Constraint::all(ends.chain([Constraint::cumulative(tasks.iter().map(|(s, d, _, u)| (s, d, u)), limit)])))
}

/// `automaton(Word, Starts, [[From, Value, To], ...], Accepting)`, with numbers for states.
fn automaton(reader: &mut Reader, goal: Term) -> Option<Constraint> {
    let state = |value: &Int| usize::try_from(value).ok();
    let states = |place: usize| goal.arg(place)?.map(|term| state(&term.int()?));
    let transitions = goal.arg(3)?.map(|arc| {
        let [from, value, to] = <[Int; 3]>::try_from(arc.map(Term::int)?).ok()?;
        Some((state(&from)?, value, state(&to)?))
    })?;
    Some(Constraint::automaton(operands(reader, goal.arg(1)?)?, states(2)?, transitions, states(4)?))
}
