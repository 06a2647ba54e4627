//! What the global constraints mean, on numbers.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::sync::Arc;

use super::custom::Propagator;
use crate::model::{Function, Interval, Row, Sum};
use crate::num::Int;

#[derive(Debug)]
pub(crate) struct Automaton {
    pub starts: Vec<usize>,
    /// From a state, on a value, to a state.
    pub transitions: Vec<(usize, Int, usize)>,
    pub accepting: Vec<usize>,
}

/// A constraint on a list of operands.
#[derive(Clone, Debug)]
pub(crate) enum Global {
    /// The last operand is the function of the others.
    Graph(Function),
    AllDifferent {
        by_matching: bool,
    },
    Table(Arc<Vec<Vec<Int>>>),
    /// The operands end in one count for each of these values, which rise.
    Cardinality(Arc<[Int]>),
    /// The start, duration and usage of each task, then the limit.
    Cumulative,
    /// The start and duration of each task, and 1 or 0 for whether it is there.
    Disjunctive,
    /// The `x`, `y`, width and height of each.
    Rectangles,
    /// The bins of the items that have these sizes, then the loads.
    BinPacking(Arc<[Int]>),
    /// Two lists of the same length.
    Inverse,
    Circuit {
        has_loops: bool,
    },
    Automaton(Arc<Automaton>),
    Custom(Arc<dyn Propagator>),
    /// The last operand is 1 or 0, for whether this holds of the others.
    Truth(Arc<Global>),
}

impl fmt::Debug for dyn Propagator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Propagator")
    }
}

/// A way for two tasks or rectangles to be apart: the sum of two operands is at most a third.
#[derive(Clone, Copy)]
pub(crate) struct Gap {
    pub end: [usize; 2],
    pub start: usize,
}

impl Gap {
    fn holds(self, values: &[Int]) -> bool {
        &values[self.end[0]] + &values[self.end[1]] <= values[self.start]
    }

    /// What is not negative where it holds.
    pub fn width(self, operand: impl Fn(usize) -> Sum) -> Sum {
        operand(self.start).minus(&operand(self.end[0])).minus(&operand(self.end[1]))
    }
}

fn is_within_limit(tasks: &[[Int; 3]], limit: &Int) -> bool {
    let mut changes: BTreeMap<Int, Int> = BTreeMap::new();
    for [start, duration, usage] in tasks {
        *changes.entry(start.clone()).or_default() += usage;
        *changes.entry(start + duration).or_default() -= usage;
    }
    let mut loads = changes.values().scan(Int::ZERO, |load, change| Some(std::mem::replace(load, &*load + change)));
    *limit >= 0 && tasks.iter().all(|task| task[1] >= 0 && task[2] >= 0) && loads.all(|load| load <= *limit)
}

/// The values as positions of a list, if they are.
fn positions(values: &[Int], length: usize) -> Option<Vec<usize>> {
    values.iter().map(|value| usize::try_from(value).ok().filter(|&place| place < length)).collect()
}

fn is_one_tour(next: &[usize], has_loops: bool) -> bool {
    let members: Vec<usize> = (0..next.len()).filter(|&node| !has_loops || next[node] != node).collect();
    let Some(&first) = members.first() else { return true };
    let walk = std::iter::successors(Some(next[first]), |&node| Some(next[node]));
    walk.take(members.len()).position(|node| node == first) == Some(members.len() - 1)
}

impl Automaton {
    fn accepts(&self, word: &[Int]) -> bool {
        let step = |states: BTreeSet<usize>, value: &Int| {
            let taken = self.transitions.iter().filter(|(from, on, _)| on == value && states.contains(from));
            taken.map(|transition| transition.2).collect()
        };
        let ends = word.iter().fold(self.starts.iter().copied().collect(), step);
        self.accepting.iter().any(|state| ends.contains(state))
    }
}

impl Global {
    pub fn holds(&self, values: &[Int]) -> bool {
        match self {
            Global::Graph(function) => {
                values.split_last().is_some_and(|(last, rest)| function.apply(rest).as_ref() == Some(last))
            }
            Global::AllDifferent { .. } => values.iter().collect::<BTreeSet<_>>().len() == values.len(),
            Global::Table(rows) => rows.iter().any(|row| row == values),
            Global::Cardinality(keys) => {
                let (items, counts) = values.split_at(values.len() - keys.len());
                let mut found = vec![0; keys.len()];
                items.iter().all(|item| keys.binary_search(item).map(|place| found[place] += 1).is_ok())
                    && counts.iter().zip(found).all(|(count, found)| *count == found)
            }
            Global::Cumulative => is_within_limit(values.as_chunks().0, &values[values.len() - 1]),
            Global::Disjunctive | Global::Rectangles => self.overlaps(values).next().is_none(),
            Global::BinPacking(sizes) => {
                let (bins, loads) = values.split_at(sizes.len());
                let mut found = vec![Int::ZERO; loads.len()];
                let Some(bins) = positions(bins, loads.len()) else { return false };
                bins.into_iter().zip(&sizes[..]).for_each(|(bin, size)| found[bin] += size);
                found == loads
            }
            Global::Inverse => positions(values, values.len() / 2).is_some_and(|places| {
                let (forward, backward) = places.split_at(values.len() / 2);
                (0..forward.len()).all(|i| backward[forward[i]] == i)
            }),
            Global::Circuit { has_loops } => {
                positions(values, values.len()).is_some_and(|next| is_one_tour(&next, *has_loops))
            }
            Global::Automaton(automaton) => automaton.accepts(values),
            Global::Custom(propagator) => propagator.holds(values),
            Global::Truth(global) => {
                values.split_last().is_some_and(|(last, rest)| *last == i64::from(global.holds(rest)))
            }
        }
    }

    /// Whether it goes to the store as it is. The propagators take only values that are words.
    pub fn has_propagator(&self) -> bool {
        let is_short = |value: &Int| value.bits() <= 58;
        match self {
            Global::Table(rows) => rows.iter().flatten().all(is_short),
            Global::Cardinality(values) => values.iter().all(is_short),
            Global::Automaton(automaton) => automaton.transitions.iter().all(|transition| is_short(&transition.1)),
            _ => true,
        }
    }

    /// The numbers that it has beside its operands.
    pub fn size(&self) -> usize {
        match self {
            Global::Table(rows) => rows.len(),
            Global::Cardinality(values) | Global::BinPacking(values) => values.len(),
            Global::Automaton(automaton) => automaton.transitions.len(),
            _ => 0,
        }
    }
}

/// Tasks on a machine and rectangles, which both must be apart in pairs.
impl Global {
    /// The operands of each.
    pub fn task_width(&self) -> usize {
        if matches!(self, Global::Rectangles) { 4 } else { 3 }
    }

    pub fn gaps(&self, i: usize, j: usize) -> impl Iterator<Item = Gap> + use<> {
        let (width, axes) = (self.task_width(), self.task_width() - 2);
        let gap = move |axis: usize, a: usize, b: usize| Gap {
            end: [width * a + axis, width * a + axis + axes],
            start: width * b + axis,
        };
        (0..axes).flat_map(move |axis| [gap(axis, i, j), gap(axis, j, i)])
    }

    /// Sums of which one is not negative where two tasks of a machine are apart: the gaps, and the negated presences.
    pub fn ways_apart([i, j]: [usize; 2], operand: impl Fn(usize) -> Sum) -> Vec<Sum> {
        let absences = [i, j].map(|task| Sum::default().minus(&operand(3 * task + 2)));
        Global::Disjunctive.gaps(i, j).map(|gap| gap.width(&operand)).chain(absences).collect()
    }

    /// Pairs that are there, and of which all are apart if these are: neighbours, if there is an order in time.
    fn pairs(&self, values: &[Int]) -> impl Iterator<Item = (usize, usize)> + use<> {
        let is_machine = matches!(self, Global::Disjunctive);
        let mut tasks: Vec<usize> = (0..values.len() / self.task_width()).collect();
        tasks.retain(|&task| !is_machine || values[3 * task + 2] > 0);
        let has_order = is_machine && tasks.iter().all(|&task| values[3 * task + 1] >= 0);
        if has_order {
            tasks.sort_by_key(|&task| (&values[3 * task], &values[3 * task + 1]));
        }
        let places = (1..tasks.len()).flat_map(move |j| (if has_order { j - 1 } else { 0 }..j).map(move |i| (i, j)));
        places.map(move |(i, j)| (tasks[i], tasks[j]))
    }

    /// Some pairs that are not apart, unless all are.
    pub fn overlaps<'a>(&'a self, values: &'a [Int]) -> impl Iterator<Item = (usize, usize)> + 'a {
        self.pairs(values).filter(|&(i, j)| !self.gaps(i, j).any(|gap| gap.holds(values)))
    }

    /// If this is of that kind: linear rows that imply it, and hold at a point where it does.
    pub fn separation(&self, operands: &[Sum], point: &[Int]) -> Option<Vec<Row>> {
        if !matches!(self, Global::Disjunctive | Global::Rectangles) {
            return None;
        }
        let values: Vec<Int> = operands.iter().map(|operand| operand.value(point)).collect();
        let gaps = self.pairs(&values).filter_map(|(i, j)| self.gaps(i, j).find(|gap| gap.holds(&values)));
        let mut rows: Vec<Row> =
            gaps.map(|gap| gap.width(|i| operands[i].clone()).row(&Interval::NATURALS, false)).collect();
        let is_machine = matches!(self, Global::Disjunctive);
        for (task, values) in operands.chunks(3).zip(values.chunks(3)).filter(|_| is_machine) {
            if values[2] <= 0 {
                rows.push(task[2].clone().row(&Interval::ZERO, false));
            } else if values[1] >= 0 {
                rows.push(task[1].clone().row(&Interval::NATURALS, false));
            }
        }
        Some(rows)
    }
}
