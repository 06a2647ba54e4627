//! Functions and global constraints, with those of their propagators whose every inference the checker's rule can confirm.

use std::sync::Arc;

use super::encoder::Encoder;
use crate::model::{Function, Global, Interval, Metered, Sum};
use crate::num::Int;
use crate::propagators::{
    self, AllDifferent, Connected, Cumulative, Disjunctive, Element, Energy, HallIntervals, Instance, Lookup,
    NoSubtour, Power, Priority, Product, Propagator, Table, TableIndex, Task,
};
use crate::search::network::Network;
use crate::search::parameters::{
    LONGEST_LOOKUP_WITH_HOLES, MOST_NAMED_VALUES, MOST_ORDERED_TASKS, MOST_VALUE_LITERALS,
};
use crate::statement::{Definition, Name, Rule};
use crate::store::{IntVar, Lit, Side, View, word_of};

/// Whether its variable is always asserted, and so needs none in the network.
pub(super) fn is_global(rule: Rule) -> bool {
    matches!(
        rule,
        Rule::AllDifferent | Rule::Table | Rule::Disjunctive | Rule::Cumulative | Rule::Circuit | Rule::Subcircuit
    )
}

fn tasks_of(views: &[View]) -> Vec<Task> {
    views.as_chunks().0.iter().map(|&[start, duration, usage]| Task { start, duration, usage }).collect()
}

impl Encoder<'_, '_> {
    pub fn constraint(&mut self, var: u32, definition: &Definition) -> Metered<()> {
        let (name, operands) = (Name::Stated(var), &definition.operands[..]);
        self.meter.tick(4 * operands.len() as u64)?;
        match definition.rule {
            Rule::Element => self.element(var, operands),
            Rule::Table => self.table(name, operands),
            Rule::AllDifferent => {
                let instance = self.instance(name, Global::AllDifferent { by_matching: false }, operands);
                self.all_different(name, &instance.operands);
            }
            Rule::Disjunctive => self.disjunctive(name, operands),
            Rule::Cumulative => self.cumulative(name, operands),
            Rule::Circuit | Rule::Subcircuit => self.circuit(name, operands, definition.rule == Rule::Subcircuit),
            rule => self.function(var, rule, operands),
        }
        Ok(())
    }

    /// An operand of the statement is a number, or a variable plus one.
    fn view(&mut self, operand: &Sum) -> View {
        let var = match (operand.terms.first(), self.tracer().zero) {
            (Some((var, _)), _) => self.int(*var),
            (None, Some(zero)) => zero,
            (None, None) => {
                let zero = self.number(Int::ZERO);
                self.tracer().zero = Some(zero);
                zero
            }
        };
        View::from(var) + operand.constant.to_i64().unwrap_or_default()
    }

    /// An operand over the variable of its own name, whatever takes its place in rows.
    fn own_sum(&mut self, operand: &Sum) -> Sum {
        let terms = operand.terms.iter().map(|(var, factor)| (self.int(*var), factor.clone())).collect();
        Sum { terms, constant: operand.constant.clone() }
    }

    /// Has solutions checked against a constraint, and makes its rule the reason.
    fn instance<'a>(&mut self, name: Name, global: Global, operands: impl IntoIterator<Item = &'a Sum>) -> Instance {
        let instance = Instance { global, operands: operands.into_iter().map(|sum| self.view(sum)).collect() };
        self.network.propagators.globals.push(instance.clone());
        self.tracer().instances.push(name);
        self.because(format!(" {name}"));
        instance
    }

    fn add(&mut self, name: Name, propagator: impl Propagator + 'static) {
        if !self.network.refuted {
            let id = self.network.propagators.add(propagator, self.network.domains.root) as usize;
            self.tracer().rules.resize(id + 1, None);
            self.tracer().rules[id] = Some(name);
        }
    }

    fn restrict_view(&mut self, view: View, range: &Interval) {
        self.network.restrict(view.var(), &range.shifted(&(-view.offset).into()));
    }

    /// Makes a literal for each value, unless that takes too many.
    fn name_values(&mut self, views: &[View]) {
        let sizes = views.iter().map(|&view| self.network.domains.size(view));
        if sizes.clone().fold(0, i64::saturating_add) <= MOST_VALUE_LITERALS && sizes.max() <= Some(MOST_NAMED_VALUES) {
            for var in views.iter().map(|view| view.var()) {
                let values: Vec<i64> = self.network.domains.values(var).collect();
                values.into_iter().for_each(|value| _ = self.network.equals(var, value));
            }
        }
    }

    /// Only a product propagates. The search tries the values of the others.
    fn function(&mut self, var: u32, rule: Rule, operands: &[Sum]) {
        let function = match rule {
            Rule::Product => Function::Product,
            Rule::Power => Function::Power,
            Rule::BitAnd => Function::And,
            Rule::BitXor => Function::Xor,
            Rule::HighestOne => Function::HighestOne,
            _ => Function::CountOnes,
        };
        let (name, own) = (Name::Stated(var), Sum::var(var));
        let instance = self.instance(name, Global::Graph(function), operands.iter().chain([&own]));
        match (function, &instance.vars().collect::<Vec<IntVar>>()[..]) {
            (Function::Product, &[base, other, result]) if base == other => {
                let exponent = self.number(2.into());
                self.add(name, Power { base, exponent, result });
            }
            (Function::Product, &[a, b, product]) => self.add(name, Product { factors: [a, b], product }),
            _ => {}
        }
    }

    fn element(&mut self, var: u32, operands: &[Sum]) {
        let (name, own, index) = (Name::Stated(var), self.int(var), self.view(&operands[0]));
        let (low, high) = (self.network.domains.low(index), self.network.domains.high(index));
        if low < 0 || high >= operands.len() as i64 - 1 {
            return self.element_by_cases(name, own, index, &operands[1..]);
        }
        let result = Sum::var(var);
        let views = self.instance(name, Global::Graph(Function::Element), operands.iter().chain([&result])).operands;
        let (items, result, domains) = (&views[1..views.len() - 1], View::from(own), &self.network.domains);
        match items.iter().map(|&item| word_of(&domains.fixed(item)?.into())).collect::<Option<Vec<i64>>>() {
            Some(numbers) => {
                let values: Vec<i64> = domains.values(index).map(|place| numbers[place as usize]).collect();
                let makes_holes = values.len() <= LONGEST_LOOKUP_WITH_HOLES;
                if makes_holes {
                    self.network.restrict_to_values(result, values);
                }
                self.add(name, Lookup::new(index, &numbers, result, makes_holes));
            }
            None => self.add(name, Element { index, items: items.into(), result, reads_holes: false }),
        }
        self.name_values(&[index]);
    }

    /// For an index that may miss the list.
    fn element_by_cases(&mut self, name: Name, own: IntVar, index: View, items: &[Sum]) {
        for (place, item) in (0..).zip(items) {
            let (guard, item) = (self.network.equals(index.var(), index.inner(place)), self.own_sum(item));
            self.equate_if(guard, name, own, &item);
        }
        let is_from = |network: &mut Network, place: i64| {
            network.at_least(Side::of(index.var(), false), &index.inner(place).into())
        };
        for guard in [!is_from(self.network, 0), is_from(self.network, items.len() as i64)] {
            self.equate_if(guard, name, own, &Sum::default());
        }
    }

    fn table(&mut self, name: Name, operands: &[Sum]) {
        let width = operands[0].constant.to_count() as usize;
        let (items, cells) = operands[1..].split_at(width);
        let rows: Vec<Vec<Int>> = cells.chunks(width).filter_map(Sum::numbers).collect();
        let index =
            Arc::new(TableIndex::new(rows.iter().map(|row| row.iter().filter_map(word_of).collect()).collect(), width));
        let views = self.instance(name, Global::Table(Arc::new(rows)), items).operands;
        if cells.is_empty() {
            return self.network.add_clause([]);
        }
        for (column, &view) in views.iter().enumerate() {
            self.network.restrict_to_values(view, index.values(column));
        }
        if width > 1 && !self.network.refuted {
            let table = Table::new(&views, index, &mut self.network.domains.cells);
            self.add(name, table);
            self.name_values(&views);
        }
    }

    fn all_different(&mut self, name: Name, views: &[View]) {
        self.add(name, AllDifferent(views.into()));
        if views.len() > 3 {
            self.add(name, HallIntervals::new(views));
        }
        self.name_values(views);
    }

    fn circuit(&mut self, name: Name, operands: &[Sum], has_loops: bool) {
        let next = self.instance(name, Global::Circuit { has_loops }, operands).operands;
        for (node, &view) in (0..).zip(next.iter()) {
            self.restrict_view(view, &Interval::new(Int::ZERO, Int::from(next.len()) - 1));
            if !has_loops && next.len() > 1 {
                self.network.exclude(view.var(), &view.inner(node).into(), &view.inner(node).into());
            }
        }
        if !self.network.refuted {
            self.all_different(name, &next);
            self.add(name, NoSubtour(next[..].into()));
            self.add(name, Connected::new(&next));
        }
    }

    fn disjunctive(&mut self, name: Name, operands: &[Sum]) {
        let instance = self.instance(name, Global::Disjunctive, operands);
        let tasks = tasks_of(&instance.operands);
        let has_order_in_time = tasks.iter().all(|task| self.network.domains.low(task.duration) >= 0);
        let sums: Vec<Sum> = operands.iter().map(|operand| self.own_sum(operand)).collect();
        let has_pairs = tasks.len() <= MOST_ORDERED_TASKS || !has_order_in_time;
        for (i, j) in (0..tasks.len()).flat_map(|j| (0..j).map(move |i| (i, j))).take_while(|_| has_pairs) {
            let gaps = Global::ways_apart([i, j], |place| sums[place].clone());
            self.network.because_apart(&instance, [i, j], &gaps);
            let clause: Vec<Lit> = gaps.into_iter().map(|gap| self.is_natural(gap)).collect();
            self.images.circuit.require(self.network, &clause);
        }
        if has_order_in_time && tasks.len() > 2 {
            let priority = if has_pairs { Priority::Redundant } else { Priority::Costly };
            self.add(name, Disjunctive::new(&tasks, propagators::Rule::Precedences, priority));
            self.add(name, Disjunctive::new(&tasks, propagators::Rule::EdgeFinding, Priority::Redundant));
        }
    }

    fn is_natural(&mut self, sum: Sum) -> Lit {
        let row = sum.row(&Interval::NATURALS, false);
        if row.terms.is_empty() {
            return Lit::constant(row.allows(&Int::ZERO));
        }
        let var = self.network.variable_of(&row.terms);
        self.atoms(var, &row.range)[0]
    }

    fn cumulative(&mut self, name: Name, operands: &[Sum]) {
        let views = self.instance(name, Global::Cumulative, operands[1..].iter().chain(&operands[..1])).operands;
        let (mut tasks, limit) = (tasks_of(&views), views[views.len() - 1]);
        let sizes = tasks.iter().flat_map(|task| [task.duration, task.usage]).chain([limit]);
        sizes.for_each(|view| self.restrict_view(view, &Interval::NATURALS));
        let domains = &self.network.domains;
        tasks.retain(|task| domains.high(task.duration).min(domains.high(task.usage)) > 0);
        // A longer task has a later deadline too, so the checker's test of energy could miss what this one has found.
        if tasks.iter().all(|task| domains.fixed(task.duration).is_some()) {
            self.add(name, Energy::new(&tasks, limit));
        }
        self.add(name, Cumulative::new(&tasks, limit));
    }
}
