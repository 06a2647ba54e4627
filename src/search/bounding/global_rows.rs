//! The rows of global constraints, over the literals of their values (Refalo, 2000).

use std::collections::BTreeMap;

use super::affine::Affine;
use super::linearise::Linearisation;
use crate::lp::{LARGEST, Span, Tour};
use crate::model::{Function, Global, Meter, Metered, Sum};
use crate::num::Int;
use crate::propagators::Instance;
use crate::search::columns::Column;
use crate::search::consequences::envelope;
use crate::search::encoding::Supports;
use crate::store::{Lit, View, word_of};

/// The rows of a table that get a column each, and the nodes of a circuit that gets cuts.
const MOST_TABLE_ROWS: usize = 2000;
const MOST_NODES: usize = 300;

impl Linearisation<'_> {
    pub(super) fn add_globals(&mut self, tables: &[Supports], meter: &mut Meter) -> Metered<()> {
        for table in tables {
            meter.tick(8 * (table.rows.len() * table.views.len()) as u64)?;
            self.table(&table.views, &table.rows, &table.selectors);
        }
        for Instance { global, operands } in self.network.propagators.globals.clone() {
            let sizes = operands.iter().map(|&view| self.network.domains.size(view).min(1 << 10) as u64);
            meter.tick(4 * sizes.sum::<u64>())?;
            match global {
                _ if self.is_full() => break,
                Global::AllDifferent { .. } | Global::Circuit { has_loops: true } => self.all_different(&operands),
                Global::Circuit { .. } => self.circuit(&operands),
                Global::Table(rows) => {
                    meter.pass(rows.len() * operands.len())?;
                    let words = |row: &Vec<Int>| row.iter().map(word_of).collect::<Option<Vec<i64>>>();
                    if let Some(rows) = rows.iter().map(words).collect::<Option<Vec<_>>>() {
                        self.table(&operands, &rows, &[]);
                    }
                }
                Global::Graph(Function::Element) => self.element(&operands),
                Global::Graph(Function::Absolute) => self.absolute(operands[0], operands[1]),
                Global::Graph(Function::Product) => self.product(&operands),
                _ => {}
            }
        }
        Ok(())
    }

    fn have_all_values(&self, views: &[View]) -> bool {
        views.iter().all(|view| self.has_all_values(view.var()))
    }

    fn truths(&mut self, view: View) -> Vec<(i64, Affine)> {
        let values: Vec<i64> = self.network.domains.values(view).collect();
        values.into_iter().map(|value| (value, self.has_value(view, value))).collect()
    }

    fn all_different(&mut self, views: &[View]) {
        if !self.have_all_values(views) {
            return;
        }
        let mut takers: BTreeMap<i64, Vec<Affine>> = BTreeMap::new();
        for &view in views {
            self.truths(view).into_iter().for_each(|(value, truth)| takers.entry(value).or_default().push(truth));
        }
        let span = if takers.len() == views.len() { Span::point(1) } else { Span::up_to(1) };
        takers.into_values().for_each(|truths| self.require(truths.into_iter().sum(), span));
    }

    fn circuit(&mut self, next: &[View]) {
        self.all_different(next);
        if !self.have_all_values(next) || next.len() > MOST_NODES {
            return;
        }
        let mut arcs = Vec::new();
        for (tail, &view) in (0..).zip(next) {
            for (head, truth) in self.truths(view) {
                arcs.push((tail, head as u32, self.as_column(truth)));
            }
        }
        self.tours.push(Tour { nodes: next.len(), arcs });
    }

    fn as_column(&mut self, truth: Affine) -> u32 {
        if let ([(column, 1)], 0) = (&truth.terms[..], truth.constant) {
            return *column;
        }
        let column = self.add_column(Column::Own);
        self.require(truth - Affine::column(column), Span::point(0));
        column
    }

    /// One row is selected, and each value holds where one of its rows is. For an automaton's tables, that is a flow.
    fn table(&mut self, views: &[View], rows: &[Vec<i64>], selectors: &[Lit]) {
        let domains = &self.network.domains;
        let is_live = |&row: &usize| views.iter().zip(&rows[row]).all(|(&view, &value)| domains.contains(view, value));
        let mut live: Vec<usize> = (0..rows.len()).filter(is_live).collect();
        if self.is_full() || live.len() > MOST_TABLE_ROWS || !self.have_all_values(views) {
            return;
        }
        let mut is_key = |&place: &usize| {
            live.sort_by_key(|&row| rows[row][place]);
            live.windows(2).all(|pair| rows[pair[0]][place] != rows[pair[1]][place])
        };
        let key = (0..views.len()).find(|place| is_key(place));
        self.covered
            .extend(selectors.iter().filter(|lit| self.network.atoms.subject(**lit).is_none()).map(|lit| lit.var()));
        let mut select = |row: usize| match (key, selectors.get(row)) {
            (Some(key), _) => self.has_value(views[key], rows[row][key]),
            (None, Some(&lit)) => self.lit(lit),
            (None, None) => Affine::column(self.add_column(Column::Own)),
        };
        let selected: Vec<(usize, Affine)> = live.into_iter().map(|row| (row, select(row))).collect();
        self.require(selected.iter().map(|entry| entry.1.clone()).sum(), Span::point(1));
        for (place, &view) in views.iter().enumerate().filter(|entry| Some(entry.0) != key) {
            let mut supports: BTreeMap<i64, Vec<Affine>> =
                self.network.domains.values(view).map(|value| (value, Vec::new())).collect();
            selected.iter().for_each(|(row, truth)| supports.entry(rows[*row][place]).or_default().push(truth.clone()));
            for (value, truths) in supports {
                self.define_value(view, value, truths.into_iter().sum());
            }
        }
    }

    /// The result lies within the bounds of the item that is picked.
    fn element(&mut self, operands: &[View]) {
        let &[index, ref items @ .., result] = operands else { return };
        if !self.has_all_values(index.var()) {
            return;
        }
        let truths = self.truths(index);
        for is_upper in [false, true] {
            let domains = &self.network.domains;
            let end = |item: View| {
                let end = if is_upper {
                    domains.high(item).min(domains.high(result))
                } else {
                    domains.low(item).max(domains.low(result))
                };
                Some(end).filter(|end| end.abs() <= LARGEST)
            };
            let picked = truths.iter().map(|(place, truth)| Some(truth.clone() * end(*items.get(*place as usize)?)?));
            let Some(picked) = picked.sum::<Option<Affine>>() else { continue };
            let excess = self.view(result) - picked;
            self.require(excess, if is_upper { Span::up_to(0) } else { Span::from(0) });
        }
    }

    fn absolute(&mut self, operand: View, result: View) {
        for sign in [1, -1] {
            let excess = self.view(result) - self.view(operand) * sign;
            self.require(excess, Span::from(0));
        }
    }

    fn product(&mut self, operands: &[View]) {
        let [a, b, product] = [0, 1, 2].map(|place| Sum::var(operands[place].var()));
        let ranges = [0, 1].map(|place| self.network.domains.range(operands[place].var()));
        for plane in envelope([&a, &b], ranges, &product) {
            if let Some(natural) = self.sum(&plane.sum) {
                self.require(natural, Span::from(0));
            }
        }
    }
}
