//! What the functions and the global constraints mean, on numbers.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::num::Int;

/// A longer power is not computed.
const LONGEST_POWER: u64 = 1 << 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Function {
    Max,
    Product,
    Power,
    /// An index from 0, then the items.
    Element,
    Remainder(Rounding),
    /// Of a division that leaves nothing.
    Quotient,
    And,
    Xor,
    /// The position of a positive number's highest one.
    HighestOne,
    /// Of a natural number.
    CountOnes,
}

/// Which way a quotient is rounded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Rounding {
    Down,
    TowardsZero,
}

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
    /// The operands end in one count for each of these values, which differ.
    Cardinality(Arc<[Int]>),
    /// The start, duration and usage of each task, then the limit.
    Cumulative,
    /// The start and duration of each task.
    Disjunctive,
    Circuit,
    Automaton(Arc<Automaton>),
}

pub(crate) fn is_power_too_long(base: &Int, exponent: &Int) -> bool {
    exponent.is_positive()
        && !base.is_unit()
        && (base.bits() as u64).saturating_mul(exponent.to_count()) > LONGEST_POWER
}

/// `None` if it is no integer, or too long.
pub(crate) fn power(base: &Int, exponent: &Int) -> Option<Int> {
    if base.is_unit() {
        return Some(if Int::from(2).divides(exponent) { Int::ONE } else { base.clone() });
    }
    match base.is_zero() {
        _ if exponent.is_negative() || is_power_too_long(base, exponent) => None,
        true => Some(u8::from(exponent.is_zero()).into()),
        false => Some(base.pow(exponent.to_count() as usize)),
    }
}

impl Function {
    /// `None` where it has no value.
    pub fn apply(self, operands: &[Int]) -> Option<Int> {
        match self {
            Function::Max => operands.iter().max().cloned(),
            Function::Product => Some(&operands[0] * &operands[1]),
            Function::Power => power(&operands[0], &operands[1]),
            Function::Remainder(_) | Function::Quotient if operands[1].is_zero() => None,
            Function::Remainder(rounding) => {
                Some(&operands[0] - rounding.divide(&operands[0], &operands[1]) * &operands[1])
            }
            Function::Quotient => Some(operands[0].div_floor(&operands[1])),
            Function::And => Some(operands[0].and(&operands[1])),
            Function::Xor => Some(operands[0].xor(&operands[1])),
            Function::HighestOne => operands[0].is_positive().then(|| Int::from(operands[0].bits() - 1)),
            Function::CountOnes => (!operands[0].is_negative()).then(|| operands[0].count_ones().into()),
            Function::Element => operands[1..].get(usize::try_from(&operands[0]).ok()?).cloned(),
        }
    }
}

impl Rounding {
    /// The divisor is not zero.
    pub fn divide(self, dividend: &Int, divisor: &Int) -> Int {
        match self {
            Rounding::TowardsZero if dividend.is_negative() != divisor.is_negative() => dividend.div_ceil(divisor),
            _ => dividend.div_floor(divisor),
        }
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
                let is_right =
                    |(key, count): (&Int, &Int)| Int::from(items.iter().filter(|&item| item == key).count()) == *count;
                keys.iter().zip(counts).all(is_right) && counts.iter().sum::<Int>() == Int::from(items.len())
            }
            Global::Cumulative => {
                let (tasks, limit) = (values.as_chunks::<3>().0, &values[values.len() - 1]);
                let is_running =
                    |[start, duration, _]: &&[Int; 3], time: &Int| start <= time && *time < start + duration;
                let load =
                    |time: &Int| tasks.iter().filter(|task| is_running(task, time)).map(|task| &task[2]).sum::<Int>();
                *limit >= 0
                    && tasks
                        .iter()
                        .all(|[start, duration, usage]| *duration >= 0 && *usage >= 0 && load(start) <= *limit)
            }
            Global::Disjunctive => {
                let tasks = values.as_chunks::<2>().0;
                let precedes = |i: usize, j: usize| &tasks[i][0] + &tasks[i][1] <= tasks[j][0];
                (0..tasks.len()).all(|j| (0..j).all(|i| precedes(i, j) || precedes(j, i)))
            }
            Global::Circuit => {
                let next = |&node: &usize| usize::try_from(values.get(node)?).ok();
                let mut tour = std::iter::successors(next(&0), next).take(values.len());
                values.is_empty() || tour.position(|node| node == 0) == Some(values.len() - 1)
            }
            Global::Automaton(automaton) => {
                let step = |states: BTreeSet<usize>, value: &Int| {
                    let taken =
                        automaton.transitions.iter().filter(|(from, on, _)| on == value && states.contains(from));
                    taken.map(|transition| transition.2).collect()
                };
                let ends = values.iter().fold(automaton.starts.iter().copied().collect(), step);
                automaton.accepting.iter().any(|state| ends.contains(state))
            }
        }
    }
}
