//! The order in which a batch is encoded: what simplifies the rest goes first.

use super::translation::Encoder;
use crate::model::{Metered, Row};
use crate::store::Formula;

impl Encoder<'_, '_> {
    /// Makes `rows` and `formulas` hold, and propagates.
    pub fn batch(&mut self, rows: &[&Row], formulas: &[Formula]) -> Metered<()> {
        let _span = tracing::debug_span!("encoding", rows = rows.len(), formulas = formulas.len()).entered();
        let definitions = self.find_definitions(if self.tables.keeps_variables { &[] } else { formulas })?;
        self.find_reifications(if self.tables.keeps_variables { &[] } else { formulas });
        let is_defined = |var: u32| {
            self.formulas.definition_of(var).is_some()
                || definitions.contains_key(&var)
                || self.tables.reified.contains_key(&var)
        };
        let rows = rows.iter().copied().filter(|row| self.tables.keeps_variables || !self.only_says_boolean(row));
        let is_plain = |row: &Row| !row.terms.iter().any(|term| is_defined(term.0));
        let (mut plain, others): (Vec<&Row>, Vec<&Row>) = rows.partition(|row| is_plain(row));
        let mut unsolved = Vec::with_capacity(plain.len());
        plain.sort_by_key(|row| row.equation().map(|_| row.terms.len().min(3)));
        for row in plain {
            self.meter.tick(2)?;
            unsolved.extend((self.tables.keeps_variables || !self.eliminate(row)).then_some(row));
        }
        let (bounds, sums): (Vec<&Row>, Vec<&Row>) = unsolved.into_iter().partition(|row| row.terms.len() <= 1);
        self.require_rows(bounds)?;
        self.require_rows(sums)?;
        self.apply_definitions(definitions)?;
        self.require_rows(others)?;
        for &formula in formulas {
            self.require_formula(formula)?;
            self.network.settle(self.meter)?;
        }
        self.tables.reified.clear();
        Ok(())
    }

    fn require_rows(&mut self, mut rows: Vec<&Row>) -> Metered<()> {
        rows.sort_by_key(|row| (row.terms.len() > 1).then_some(row.outside));
        rows.into_iter().try_for_each(|row| self.require_row(row))?;
        self.network.settle(self.meter)
    }
}
