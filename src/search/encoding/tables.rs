//! Tables and elements. Small ones become clauses over the literals of their values, from which the search learns more
//! than from a propagator's explanations (Bacchus, 2007).

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::translation::{Encoder, Entry, Supports};
use crate::model::{Function, Global, Metered, Sum};
use crate::num::Int;
use crate::propagators::{Element, Lookup, Table, TableIndex};
use crate::search::parameters::{LONGEST_LOOKUP_WITH_HOLES, MOST_NAMED_VALUES, MOST_TABLE_CELLS};
use crate::store::{IntVar, Lit, View, word_of};

impl Encoder<'_, '_> {
    pub(super) fn table(&mut self, views: Vec<View>, rows: &Arc<Vec<Vec<Int>>>) -> Metered<()> {
        self.tables.table.take_if(|(known, _)| !Arc::ptr_eq(known, rows) && known != rows);
        if self.tables.table.is_none() {
            self.meter.tick(2 * (rows.len() * views.len()) as u64)?;
            let words = rows.iter().map(|row| row.iter().filter_map(word_of).collect()).collect();
            self.tables.table = Some((rows.clone(), Arc::new(TableIndex::new(words, views.len()))));
        }
        let Some((_, index)) = self.tables.table.clone().filter(|_| !rows.is_empty()) else {
            self.require(&[]);
            return Ok(());
        };
        for (column, &view) in views.iter().enumerate() {
            self.network.restrict_to_values(view, index.values(column));
        }
        if views.len() < 2 || self.network.refuted {
            return Ok(());
        }
        if !self.tables.keeps_variables {
            self.meter.pass(rows.len() * views.len())?;
            let domains = &self.network.domains;
            let is_live = |row: &&[i64]| views.iter().zip(*row).all(|(&view, &value)| domains.contains(view, value));
            let live: Vec<&[i64]> = index.rows.iter().map(Vec::as_slice).filter(is_live).collect();
            if live.len() * views.len() <= MOST_TABLE_CELLS {
                return self.by_supports(&views, live);
            }
        }
        let table = Table::new(&views, index, &mut self.network.domains.cells);
        self.add(table);
        self.note_instance(Global::Table(rows.clone()), views);
        Ok(())
    }

    /// Each value needs one of its rows, and a row its values. A pair needs no literal of its own.
    fn by_supports(&mut self, views: &[View], mut rows: Vec<&[i64]>) -> Metered<()> {
        self.meter.tick(16 * (rows.len() * views.len()) as u64)?;
        // Otherwise narrowing one column could kill the rows that support another.
        let mut first_columns = FxHashMap::default();
        for (column, view) in views.iter().enumerate() {
            let first = *first_columns.entry(view.var()).or_insert(column);
            if first != column {
                rows.retain(|row| views[first].inner(row[first]) == view.inner(row[column]));
            }
        }
        for (column, &view) in views.iter().enumerate() {
            let mut values: Vec<i64> = rows.iter().map(|row| row[column]).collect();
            values.sort_unstable();
            self.network.restrict_to_values(view, values);
        }
        let open: Vec<usize> =
            (0..views.len()).filter(|&column| self.network.domains.fixed(views[column]).is_none()).collect();
        if open.len() < 2 || self.network.refuted {
            return Ok(());
        }
        rows.sort_unstable();
        rows.dedup();
        // For each open column: the literal of each value, with those that support it.
        let mut supports: Vec<Vec<(Lit, Lit)>> = vec![Vec::with_capacity(rows.len()); open.len()];
        let mut selectors = Vec::new();
        for row in &rows {
            let cells: Vec<Lit> = open.iter().map(|&column| self.has_value(views[column], row[column])).collect();
            let whole = (open.len() > 2).then(|| self.and(cells.iter().copied()));
            selectors.extend(whole);
            for (place, &cell) in cells.iter().enumerate() {
                supports[place].push((cell, whole.unwrap_or_else(|| cells[1 - place])));
            }
        }
        let rows = rows.into_iter().map(<[i64]>::to_vec).collect();
        self.tables.supports.push(Supports { views: views.to_vec(), rows, selectors: selectors.into() });
        self.tables.log.push(Entry::Supports);
        for mut column in supports {
            column.sort_unstable();
            for same in column.chunk_by(|a, b| a.0 == b.0) {
                let clause: Vec<Lit> = same.iter().map(|support| support.1).chain([!same[0].0]).collect();
                self.require(&clause);
            }
        }
        Ok(())
    }

    /// The operands are the index and the items.
    pub(super) fn element(&mut self, operands: &[Sum], result: IntVar) -> Metered<()> {
        let (mut views, result) = (self.views(operands)?, View::from(result));
        let (index, items) = (views[0], &views[1..]);
        self.restrict_to_positions(&[index], items.len());
        if self.network.refuted {
            return Ok(());
        }
        let domains = &self.network.domains;
        let short = |&item: &View| domains.fixed(item).and_then(|value| word_of(&value.into()));
        match items.iter().map(short).collect::<Option<Vec<i64>>>() {
            Some(numbers) => {
                let live: Vec<[i64; 2]> = domains.values(index).map(|place| [place, numbers[place as usize]]).collect();
                if !self.tables.keeps_variables && live.len() as i64 <= MOST_NAMED_VALUES {
                    let is_possible = |row: &&[i64; 2]| self.network.domains.contains(result, row[1]);
                    return self
                        .by_supports(&[index, result], live.iter().filter(is_possible).map(|row| &row[..]).collect());
                }
                let makes_holes = live.len() <= LONGEST_LOOKUP_WITH_HOLES;
                if makes_holes {
                    self.network.restrict_to_values(result, live.iter().map(|row| row[1]));
                }
                self.add(Lookup::new(index, &numbers, result, makes_holes));
            }
            None => self.add(Element { index, items: items.into(), result, reads_holes: self.tables.keeps_variables }),
        }
        views.push(result);
        self.note_instance(Global::Graph(Function::Element), views);
        Ok(())
    }
}
