//! Global constraints, as users write them, and what they are in terms of simpler ones.

use std::sync::Arc;

use super::functions::{Automaton, Global};
use super::meter::{Meter, Metered};
use super::term::{Constraint, Edge, Expr, Form, Node, Operator};
use crate::num::Int;

/// A term of a comparison in a decomposition takes as much memory as this many numbers.
const COMPARISON_CELLS: usize = 16;

fn exprs(items: impl IntoIterator<Item = impl Into<Expr>>) -> Vec<Expr> {
    items.into_iter().map(Into::into).collect()
}

/// Global constraints. Each can stand in a Boolean combination too, but for [`circuit`](Constraint::circuit) and
/// [`automaton`](Constraint::automaton); it is then solved through its definition, which is slower.
///
/// ```
/// use dioph::{Constraint, Solver};
///
/// let mut s = Solver::new();
/// let [x, y, z] = s.nat_vars();
/// s.add_constraints([x.at_most(1), y.at_most(1), z.at_most(2), Constraint::all_distinct([x, y, z])])?;
/// assert!(s.propagate()?);
/// assert_eq!(s.domain(z)?.low, Some(2.into()));
/// # Ok::<(), dioph::Error>(())
/// ```
impl Constraint {
    fn global(global: Global, operands: Vec<Expr>) -> Constraint {
        Constraint(Form::Shared(Edge {
            node: Node::new(Operator::Global(global), Vec::new(), operands),
            negated: false,
        }))
    }

    /// No two are equal. Propagation takes the value of one that is fixed from the others.
    pub fn all_different(items: impl IntoIterator<Item = impl Into<Expr>>) -> Constraint {
        Constraint::global(Global::AllDifferent { by_matching: false }, exprs(items))
    }

    /// No two are equal. Propagation removes every value that is in no solution of this constraint, which costs more.
    pub fn all_distinct(items: impl IntoIterator<Item = impl Into<Expr>>) -> Constraint {
        Constraint::global(Global::AllDifferent { by_matching: true }, exprs(items))
    }

    /// The items, in order, are one of the rows. A row of another length is none that they can be.
    pub fn table(
        items: impl IntoIterator<Item = impl Into<Expr>>,
        rows: impl IntoIterator<Item = impl IntoIterator<Item = impl Into<Int>>>,
    ) -> Constraint {
        let (items, rows) =
            (exprs(items), rows.into_iter().map(|row| row.into_iter().map(Into::into).collect::<Vec<Int>>()));
        Constraint::global(Global::Table(Arc::new(rows.filter(|row| row.len() == items.len()).collect())), items)
    }

    /// Each item is one of the values, and each value is taken as often as its count says.
    pub fn cardinality(
        items: impl IntoIterator<Item = impl Into<Expr>>,
        counts: impl IntoIterator<Item = (impl Into<Int>, impl Into<Expr>)>,
    ) -> Constraint {
        let mut counts: Vec<(Int, Expr)> =
            counts.into_iter().map(|(value, count)| (value.into(), count.into())).collect();
        let mut repeats = Vec::new();
        counts.sort_by(|a, b| a.0.cmp(&b.0));
        counts.dedup_by(|later, first| {
            repeats.extend((later.0 == first.0).then(|| later.1.clone().equals(&first.1)));
            later.0 == first.0
        });
        let (values, counts): (Vec<Int>, Vec<Expr>) = counts.into_iter().unzip();
        Constraint::global(Global::Cardinality(values.into()), [exprs(items), counts].concat())
            .and(Constraint::all(repeats))
    }

    /// At no time do the running tasks use more than `limit`. A task is its start, its duration and its usage; it runs
    /// from its start until just before its end. Durations, usages and the limit are not negative.
    pub fn cumulative(
        tasks: impl IntoIterator<Item = (impl Into<Expr>, impl Into<Expr>, impl Into<Expr>)>,
        limit: impl Into<Expr>,
    ) -> Constraint {
        let tasks =
            tasks.into_iter().flat_map(|(start, duration, usage)| [start.into(), duration.into(), usage.into()]);
        Constraint::global(Global::Cumulative, tasks.chain([limit.into()]).collect())
    }

    /// Of any two tasks, one ends before the other starts. A task is its start and its duration.
    pub fn disjunctive(tasks: impl IntoIterator<Item = (impl Into<Expr>, impl Into<Expr>)>) -> Constraint {
        let tasks = tasks.into_iter().flat_map(|(start, duration)| [start.into(), duration.into()]);
        Constraint::global(Global::Disjunctive, tasks.collect())
    }

    /// Going from each node `i` to `successors[i]` makes one tour of all nodes. They are counted from 0.
    pub fn circuit(successors: impl IntoIterator<Item = impl Into<Expr>>) -> Constraint {
        Constraint::global(Global::Circuit, exprs(successors))
    }

    /// `first` does not come after `second` in lexicographic order. A list comes before its continuations.
    pub fn lexicographic(
        first: impl IntoIterator<Item = impl Into<Expr>>,
        second: impl IntoIterator<Item = impl Into<Expr>>,
    ) -> Constraint {
        let (first, second) = (exprs(first), exprs(second));
        let end = Constraint::from(first.len() <= second.len());
        first.into_iter().zip(second).rev().fold(end, |rest, (a, b)| a.clone().at_most(&b).and(a.less_than(b).or(rest)))
    }

    /// A finite automaton accepts the word. Each transition goes from a state, on a value, to a state; a state may have
    /// several for one value.
    pub fn automaton(
        word: impl IntoIterator<Item = impl Into<Expr>>,
        starts: impl IntoIterator<Item = usize>,
        transitions: impl IntoIterator<Item = (usize, impl Into<Int>, usize)>,
        accepting: impl IntoIterator<Item = usize>,
    ) -> Constraint {
        let mut numbers = std::collections::BTreeMap::new();
        let mut number = |state: usize| {
            let next = numbers.len();
            *numbers.entry(state).or_insert(next)
        };
        let transitions =
            transitions.into_iter().map(|(from, value, to)| (number(from), value.into(), number(to))).collect();
        let automaton = Automaton {
            starts: starts.into_iter().map(&mut number).collect(),
            transitions,
            accepting: accepting.into_iter().map(&mut number).collect(),
        };
        Constraint::global(Global::Automaton(Arc::new(automaton)), exprs(word))
    }
}

impl Global {
    pub fn name(&self) -> &'static str {
        match self {
            Global::Circuit => "a circuit",
            Global::Automaton(_) => "an automaton, which also needs values below 2^58,",
            _ => "this constraint",
        }
    }

    /// Whether it goes to the store as it is. The propagators take only values that are words.
    pub fn has_propagator(&self) -> bool {
        let is_short = |value: &Int| value.bits() <= 58;
        match self {
            Global::Table(rows) => rows.iter().flatten().all(is_short),
            Global::Cardinality(values) => values.iter().all(is_short),
            Global::Automaton(automaton) => automaton.transitions.iter().all(|transition| is_short(&transition.1)),
            Global::Disjunctive => false,
            _ => true,
        }
    }

    /// The same in terms of comparisons, if that needs no further variable.
    pub fn decomposed(&self, items: &[Expr], meter: &mut Meter) -> Metered<Option<Constraint>> {
        let item = |i: usize| items[i].clone();
        let width = items.len() + items.iter().map(|item| item.terms.len() + item.parts.len()).sum::<usize>();
        let mut each = |count: usize, make: &dyn Fn(usize) -> Constraint| -> Metered<Vec<Constraint>> {
            meter.reserve(count, COMPARISON_CELLS * width)?;
            (0..count).map(|i| meter.tick(4 * width as u64).map(|()| make(i))).collect()
        };
        Ok(Some(match self {
            Global::AllDifferent { .. } => {
                Constraint::all(each(items.len(), &|j| Constraint::all((0..j).map(|i| item(i).differs_from(item(j)))))?)
            }
            Global::Disjunctive => {
                let precedes = |i: usize, j: usize| (item(2 * i) + item(2 * i + 1)).at_most(item(2 * j));
                let is_apart = |j: usize| Constraint::all((0..j).map(|i| precedes(i, j).or(precedes(j, i))));
                Constraint::all(each(items.len() / 2, &is_apart)?)
            }
            Global::Table(rows) => {
                let is_row = |row: usize| Constraint::all(rows[row].iter().enumerate().map(|(i, x)| item(i).equals(x)));
                Constraint::any(each(rows.len(), &is_row)?)
            }
            Global::Cardinality(values) => {
                let (items, counts) = items.split_at(items.len() - values.len());
                let count = |value: &Int| items.iter().map(|item| item.clone().equals(value).indicator()).sum::<Expr>();
                let are_right = Constraint::all(each(values.len(), &|i| count(&values[i]).equals(&counts[i]))?);
                are_right.and(counts.iter().sum::<Expr>().equals(items.len()))
            }
            Global::Cumulative => {
                let (tasks, limit) = (items.as_chunks::<3>().0, &items[items.len() - 1]);
                let load = |time: &Expr, [start, duration, usage]: &[Expr; 3]| {
                    let is_running = start.clone().at_most(time).and((start.clone() + duration).greater_than(time));
                    Expr::if_then_else(is_running, usage, 0)
                };
                let fits = |i: usize| {
                    let [start, duration, usage] = &tasks[i];
                    let total: Expr = tasks.iter().map(|task| load(start, task)).sum();
                    Constraint::all([duration.clone().at_least(0), usage.clone().at_least(0), total.at_most(limit)])
                };
                Constraint::all(each(tasks.len(), &fits)?).and(limit.clone().at_least(0))
            }
            Global::Graph(_) | Global::Circuit | Global::Automaton(_) => return Ok(None),
        }))
    }

    /// The numbers that it has beside its operands.
    pub fn size(&self) -> usize {
        match self {
            Global::Table(rows) => rows.len(),
            Global::Cardinality(values) => values.len(),
            Global::Automaton(automaton) => automaton.transitions.len(),
            _ => 0,
        }
    }
}
