//! The number of points in a projection, without the projection itself.
//!
//! Problem: cases over shown and hidden variables, and how many values of the shown ones extend to a point of one.
//!
//! Method: keep one witness for each, and count those; or else fill a table, where one fits in memory.

mod cell;
mod coins;
mod fibres;
mod overlap;
mod radix;
mod sumset;
mod table;
#[cfg(test)]
mod tests;
mod union;
mod witnesses;

use self::coins::Coins;
use self::table::{Extent, Table};
use self::witnesses::Cutter;
use super::atom::Case;
use super::cases::cells;
use crate::model::{Meter, Metered};
use crate::num::Int;
use crate::search::Engine;

/// The values that the shown variables take in a store's solutions.
pub(crate) struct Shadow<'a> {
    cases: Vec<Case>,
    shown: &'a [bool],
    vars: Vec<u32>,
    coins: Option<Coins>,
    table: Option<Table>,
    volume: Option<Int>,
}

impl<'a> Shadow<'a> {
    pub fn of(engine: &mut Engine, shown: &'a [bool], meter: &mut Meter) -> Metered<Shadow<'a>> {
        let vars: Vec<u32> = (0..).zip(shown).filter(|var| *var.1).map(|var| var.0).collect();
        let cases = cells(engine, shown, meter)?;
        let extent = Extent::of(&cases, &vars, meter)?;
        let volume = extent.as_ref().map(Extent::volume);
        let coins = extent.as_ref().and_then(Extent::coins);
        let tables = extent.map_or(Ok(Vec::new()), |extent| extent.tables(meter))?;
        let table = tables.into_iter().min_by_key(Table::steps);
        Ok(Shadow { cases, shown, vars, coins, table, volume })
    }

    /// Their number, by witnesses. `None` if they are infinitely many.
    pub fn count(&self, meter: &mut Meter) -> Metered<Option<Int>> {
        meter.enter("counting");
        match &self.coins {
            Some(coins) => coins.count(Cutter::USUAL, meter).map(Some),
            None => union::count(Cutter::USUAL, &self.cases, self.shown, &self.vars, meter),
        }
    }

    /// The number of points in a box around them, if that is known.
    pub fn volume(&self) -> Option<&Int> {
        self.volume.as_ref()
    }

    /// A table that counts them too, if one fits.
    pub fn table(&self) -> Option<&Table> {
        self.table.as_ref()
    }
}
