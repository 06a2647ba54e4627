//! Which encoding each global constraint gets.
//!
//! A constraint first gets what enforces it. It is *strengthened* by literals to branch on and to learn with, by rows for
//! the relaxation, and by redundant propagators. That would slow down a host's posting and plain labeling, so there it
//! waits until a search has gone on for a while.

use super::translation::{Encoder, Entry};
use crate::model::{Function, Global, Interval, Metered, Sum};
use crate::num::Int;
use crate::propagators::{Custom, Instance};
use crate::store::View;

impl Encoder<'_, '_> {
    pub(super) fn require_global(&mut self, global: &Global, operands: Vec<Sum>) -> Metered<()> {
        let views = self.views(&operands)?;
        match global {
            Global::AllDifferent { by_matching } => self.all_different(&views, *by_matching),
            Global::Cardinality(values) => self.cardinality(&views, values)?,
            Global::Circuit { has_loops } => self.circuit(&views, *has_loops),
            Global::Cumulative => self.cumulative(&views),
            Global::Disjunctive => self.disjunctive(&views)?,
            Global::Custom(_) | Global::Truth(_) => self.custom(global, &views)?,
            // These need no check of a solution, or see to that themselves.
            Global::Table(rows) => return self.table(views, rows),
            Global::Inverse => return self.inverse(&views),
            Global::BinPacking(sizes) => return self.bin_packing(&views, sizes),
            Global::Rectangles => return self.rectangles(&views),
            Global::Graph(_) | Global::Automaton(_) => unreachable!("the store has these as definitions and tables"),
        }
        self.note_instance(global.clone(), views);
        Ok(())
    }

    fn custom(&mut self, global: &Global, views: &[View]) -> Metered<()> {
        let (global, truth, operands) = match (global, views.split_last()) {
            (Global::Truth(inner), Some((&truth, operands))) => (&**inner, truth, operands),
            _ => (global, self.view(&Sum::number(Int::ONE))?, views),
        };
        self.restrict(truth, &Interval::new(Int::ZERO, Int::ONE));
        if let Global::Custom(constraint) = global {
            self.add(Custom { constraint: constraint.clone(), operands: operands.into(), truth });
        }
        Ok(())
    }

    /// Strengthens the constraints that have not been.
    pub fn strengthen(&mut self) -> Metered<()> {
        if self.tables.strengthened < self.network.propagators.globals.len() {
            self.tables.log.push(Entry::Strengthened(self.tables.strengthened));
        }
        while let Some(instance) = self.network.propagators.globals.get(self.tables.strengthened).cloned() {
            self.tables.strengthened += 1;
            self.network.settle(self.meter)?;
            if self.network.refuted {
                continue;
            }
            let Instance { global, operands, .. } = &instance;
            match global {
                Global::AllDifferent { by_matching } => self.strengthen_all_different(operands, !by_matching)?,
                Global::Circuit { .. } => self.strengthen_all_different(operands, false)?,
                Global::Cardinality(values) if self.tables.keeps_variables => {
                    self.count_by_rows(operands, values)?;
                }
                Global::Cumulative => self.strengthen_cumulative(operands)?,
                Global::Disjunctive => self.strengthen_disjunctive(operands)?,
                Global::Table(_) => drop(self.name_values(operands)?),
                Global::Graph(Function::Element) => drop(self.name_values(&operands[..1])?),
                _ => {}
            }
        }
        self.network.settle(self.meter)
    }
}
