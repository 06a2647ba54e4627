//! Global constraints, as users write them.

use std::sync::Arc;

use super::custom::Propagator;
use super::meaning::{Automaton, Global};
use crate::model::term::{Constraint, Edge, Expr, Form, Node, Operator};
use crate::num::Int;

fn exprs(items: impl IntoIterator<Item = impl Into<Expr>>) -> Vec<Expr> {
    items.into_iter().map(Into::into).collect()
}

/// Global constraints. Each can be negated or stand in a Boolean combination too. It is then solved through its
/// definition, which is slower.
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
    pub(crate) fn of_global(global: Global, operands: Vec<Expr>) -> Constraint {
        Constraint(Form::Shared(Edge {
            node: Node::new(Operator::Global(global), Vec::new(), operands),
            negated: false,
        }))
    }

    /// No two are equal. Propagation takes the value of one that is fixed from the others.
    pub fn all_different(items: impl IntoIterator<Item = impl Into<Expr>>) -> Constraint {
        Constraint::of_global(Global::AllDifferent { by_matching: false }, exprs(items))
    }

    /// No two are equal. Propagation removes every value that is in no solution of this constraint, which costs more.
    pub fn all_distinct(items: impl IntoIterator<Item = impl Into<Expr>>) -> Constraint {
        Constraint::of_global(Global::AllDifferent { by_matching: true }, exprs(items))
    }

    /// The items, in order, are one of the rows. A row of another length is none that they can be.
    pub fn table(
        items: impl IntoIterator<Item = impl Into<Expr>>,
        rows: impl IntoIterator<Item = impl IntoIterator<Item = impl Into<Int>>>,
    ) -> Constraint {
        let (items, rows) =
            (exprs(items), rows.into_iter().map(|row| row.into_iter().map(Into::into).collect::<Vec<Int>>()));
        Constraint::of_global(Global::Table(Arc::new(rows.filter(|row| row.len() == items.len()).collect())), items)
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
        Constraint::of_global(Global::Cardinality(values.into()), [exprs(items), counts].concat())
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
        Constraint::of_global(Global::Cumulative, tasks.chain([limit.into()]).collect())
    }

    /// Of any two tasks, one ends before the other starts. A task is its start and its duration.
    pub fn disjunctive(tasks: impl IntoIterator<Item = (impl Into<Expr>, impl Into<Expr>)>) -> Constraint {
        Constraint::optional_disjunctive(tasks.into_iter().map(|(start, duration)| (start, duration, true.into())))
    }

    /// As [`disjunctive`](Constraint::disjunctive), among the tasks whose condition holds. A task that may be absent from
    /// a [`cumulative`](Constraint::cumulative) is one whose usage may be 0.
    pub fn optional_disjunctive(
        tasks: impl IntoIterator<Item = (impl Into<Expr>, impl Into<Expr>, Constraint)>,
    ) -> Constraint {
        let tasks = tasks
            .into_iter()
            .flat_map(|(start, duration, present)| [start.into(), duration.into(), present.indicator()]);
        Constraint::of_global(Global::Disjunctive, tasks.collect())
    }

    /// Of any two rectangles, one ends before the other starts, in one of the two directions. A rectangle is its `x`, its
    /// `y`, its width and its height.
    pub fn rectangles(
        rectangles: impl IntoIterator<Item = (impl Into<Expr>, impl Into<Expr>, impl Into<Expr>, impl Into<Expr>)>,
    ) -> Constraint {
        let sides =
            rectangles.into_iter().flat_map(|(x, y, width, height)| [x.into(), y.into(), width.into(), height.into()]);
        Constraint::of_global(Global::Rectangles, sides.collect())
    }

    /// Each item, which is its bin and its size, is in one of the bins, counted from 0. Each load is the sum of the sizes in
    /// its bin.
    pub fn bin_packing(
        items: impl IntoIterator<Item = (impl Into<Expr>, impl Into<Int>)>,
        loads: impl IntoIterator<Item = impl Into<Expr>>,
    ) -> Constraint {
        let (bins, sizes): (Vec<Expr>, Vec<Int>) =
            items.into_iter().map(|(bin, size)| (bin.into(), size.into())).unzip();
        Constraint::of_global(Global::BinPacking(sizes.into()), [bins, exprs(loads)].concat())
    }

    /// They are permutations of the positions, counted from 0, and each undoes the other.
    pub fn inverse(
        forward: impl IntoIterator<Item = impl Into<Expr>>,
        backward: impl IntoIterator<Item = impl Into<Expr>>,
    ) -> Constraint {
        let (forward, backward) = (exprs(forward), exprs(backward));
        if forward.len() != backward.len() {
            return false.into();
        }
        Constraint::of_global(Global::Inverse, [forward, backward].concat())
    }

    /// A constraint of your own on some operands; see [`Propagator`].
    pub fn custom(propagator: impl Propagator, operands: impl IntoIterator<Item = impl Into<Expr>>) -> Constraint {
        Constraint::of_global(Global::Custom(Arc::new(propagator)), exprs(operands))
    }

    /// Going from each node `i` to `successors[i]` makes one tour of all nodes. They are counted from 0.
    pub fn circuit(successors: impl IntoIterator<Item = impl Into<Expr>>) -> Constraint {
        Constraint::of_global(Global::Circuit { has_loops: false }, exprs(successors))
    }

    /// As [`circuit`](Constraint::circuit), but a node that is its own successor is left out. All may be.
    pub fn subcircuit(successors: impl IntoIterator<Item = impl Into<Expr>>) -> Constraint {
        Constraint::of_global(Global::Circuit { has_loops: true }, exprs(successors))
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
        Constraint::of_global(Global::Automaton(Arc::new(automaton)), exprs(word))
    }
}
