//! The propagators of each global constraint.

use std::sync::Arc;

use super::all_different::AllDifferent;
use super::bit_count::BitCount;
use super::bitwise::Bitwise;
use super::cardinality::Cardinality;
use super::circuit::Circuit;
use super::context::Propagator;
use super::cumulative::{Cumulative, Task};
use super::element::Element;
use super::matching::AllDistinct;
use super::power::Power;
use super::product::Product;
use super::table::{Index, Table};
use crate::model::{Function, Global, Interval};
use crate::num::Int;
use crate::store::{IntVar, word_of};

/// The index of the newest table, since many constraints in a row often have the same.
#[derive(Clone, Default)]
pub(super) struct Builder(Option<(Rows, Arc<Index>)>);

type Rows = Arc<Vec<Vec<Int>>>;

/// A global constraint on variables of the search.
#[derive(Clone)]
pub(crate) struct Instance {
    pub global: Global,
    pub vars: Arc<[IntVar]>,
    /// What the operands that are positions count from.
    pub first: i64,
    pub scope: u32,
}

impl Instance {
    /// Whether the operand at `place` is the index of an element or a node of a circuit.
    pub fn is_position(global: &Global, place: usize) -> bool {
        matches!((global, place), (Global::Graph(Function::Element), 0) | (Global::Circuit, _))
    }

    /// What the propagators take for granted of the operand at `place`.
    pub fn precondition(&self, place: usize) -> Interval {
        let (count, first) = (self.vars.len(), Int::from(self.first));
        let below = |end: usize| Interval::new(Int::ZERO, Int::from(end) - 1).shifted(&first);
        match self.global {
            Global::Graph(Function::Element) if place == 0 => below(count - 2),
            Global::Graph(Function::HighestOne) if place == 0 => Interval::from(Int::ONE),
            Global::Graph(Function::HighestOne | Function::CountOnes) => Interval::NATURALS,
            Global::Circuit => below(count),
            Global::Cumulative if !place.is_multiple_of(3) || place + 1 == count => Interval::NATURALS,
            Global::Cardinality(ref values) if place + values.len() >= count => {
                Interval::new(Int::ZERO, (count - values.len()).into())
            }
            _ => Interval::ALL,
        }
    }

    /// Whether it holds for these values of its variables. `None` if one is missing.
    pub fn holds(&self, value_of: impl Fn(IntVar) -> Option<Int>) -> Option<bool> {
        let shift = |place: usize| if Instance::is_position(&self.global, place) { self.first } else { 0 };
        let values = self.vars.iter().enumerate().map(|(place, &var)| Some(value_of(var)? - shift(place)));
        Some(self.global.holds(&values.collect::<Option<Vec<Int>>>()?))
    }
}

impl Builder {
    /// The values of a table or of a cardinality constraint must be words.
    pub fn propagators(&mut self, instance: &Instance) -> Vec<Arc<dyn Propagator>> {
        let (global, vars, first) = (&instance.global, &instance.vars[..], instance.first);
        let (last, rest) = vars.split_last().map_or((0, vars), |(&last, rest)| (last, rest));
        let words = |values: &[Int]| values.iter().filter_map(word_of).collect::<Vec<i64>>();
        let by_values = || Arc::new(AllDifferent(vars.into()));
        match global {
            Global::Graph(Function::Product) => vec![Arc::new(Product { factors: [vars[0], vars[1]], product: last })],
            Global::Graph(Function::Power) => vec![Arc::new(Power { base: vars[0], exponent: vars[1], result: last })],
            Global::Graph(Function::Element) => {
                vec![Arc::new(Element { index: vars[0], first, items: rest[1..].into(), result: last })]
            }
            Global::Graph(function @ (Function::And | Function::Xor)) => {
                vec![Arc::new(Bitwise { is_xor: *function == Function::Xor, vars: [vars[0], vars[1], last] })]
            }
            Global::Graph(function @ (Function::HighestOne | Function::CountOnes)) => {
                vec![Arc::new(BitCount {
                    is_population: *function == Function::CountOnes,
                    operand: vars[0],
                    result: last,
                })]
            }
            Global::AllDifferent { by_matching: false } => vec![by_values()],
            Global::AllDifferent { by_matching: true } => vec![by_values(), Arc::new(AllDistinct(vars.into()))],
            Global::Circuit => {
                vec![by_values(), Arc::new(AllDistinct(vars.into())), Arc::new(Circuit(vars.into(), first))]
            }
            Global::Table(rows) => {
                self.0.take_if(|(known, _)| !Arc::ptr_eq(known, rows) && known != rows);
                let new =
                    || (rows.clone(), Arc::new(Index::new(rows.iter().map(|row| words(row)).collect(), vars.len())));
                vec![Arc::new(Table { vars: vars.into(), index: self.0.get_or_insert_with(new).1.clone() })]
            }
            Global::Cardinality(values) => {
                let (items, counts) = vars.split_at(vars.len() - values.len());
                vec![Arc::new(Cardinality { items: items.into(), values: words(values).into(), counts: counts.into() })]
            }
            Global::Cumulative => {
                let tasks = rest.as_chunks().0.iter().map(|&[start, duration, usage]| Task { start, duration, usage });
                vec![Arc::new(Cumulative { tasks: tasks.collect(), limit: last })]
            }
            // These are decomposed before they get here.
            Global::Graph(Function::Max | Function::Remainder(_) | Function::Quotient)
            | Global::Automaton(_)
            | Global::Disjunctive => Vec::new(),
        }
    }
}
