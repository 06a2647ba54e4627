//! Counting a projection in a table, at a cost that is known beforehand.
//!
//! A table of sums suits many hidden variables with short coefficients. A hash table suits few solutions.

use rustc_hash::FxHashSet;

use super::cell::{Cell, Grid, hidden_vars};
use super::coins::Coins;
use super::radix::{Digit, Number, span};
use super::sumset::{Bits, MOST_BYTES};
use crate::model::{Interval, Meter, Metered, Row, merge_terms};
use crate::num::Int;
use crate::sets::atom::Case;

/// Each disequality doubles the cells.
const MOST_EXCLUSIONS: usize = 4;

/// A hash table's bytes for each key, just after it has grown.
const KEY_BYTES: usize = 64;

enum Method {
    /// A bit for each value of the shown variables.
    Bits(Vec<Number>),
    /// The least sum for each remainder modulo the size of an item that never runs out.
    Remainders(Number, u64),
    /// The values in each solution.
    Keys(Vec<Grid>),
}

pub(crate) struct Table {
    /// The shown variables, as the digits of one number.
    frame: Vec<Digit>,
    method: Method,
    steps: u64,
}

/// The convex parts of a case that have a point, over the shown variables and then the others.
fn convex_parts(case: &Case, vars: &[u32], meter: &mut Meter) -> Metered<Vec<Cell>> {
    let hidden = hidden_vars(case.iter().flat_map(|atom| &atom.row.terms), vars);
    let place = |var: &u32| {
        vars.binary_search(var).unwrap_or_else(|_| vars.len() + hidden.partition_point(|other| other < var))
    };
    let renumbered = |row: &Row| {
        let mut terms = row.terms.iter().map(|(var, a)| (place(var) as u32, a.clone())).collect();
        merge_terms(&mut terms);
        Row::new(terms, row.range.clone(), row.outside)
    };
    let (exclusions, rows): (Vec<Row>, Vec<Row>) =
        case.iter().map(|atom| renumbered(&atom.row)).partition(|row| row.outside);
    let mut parts = Vec::from_iter(Cell::default().with(rows, vars.len() + hidden.len()));
    for exclusion in exclusions {
        for cell in std::mem::take(&mut parts) {
            for flank in exclusion.flanks() {
                parts.extend(cell.part([flank], 0, meter)?);
            }
        }
    }
    Ok(parts)
}

/// A bounded union of convex cells, each with bounds on its variables.
pub(super) struct Extent {
    cells: Vec<(Cell, Vec<Interval>)>,
    /// The cells as sums of items, if each is one.
    numbers: Option<Vec<Number>>,
    frame: Vec<Digit>,
}

impl Extent {
    /// `vars` are the shown variables, in rising order. `None` if their values are none or not bounded, or if the
    /// disequalities are many.
    pub fn of(cases: &[Case], vars: &[u32], meter: &mut Meter) -> Metered<Option<Extent>> {
        if vars.is_empty()
            || cases.iter().any(|case| case.iter().filter(|atom| atom.row.outside).count() > MOST_EXCLUSIONS)
        {
            return Ok(None);
        }
        let mut cells = Vec::new();
        for case in cases {
            for cell in convex_parts(case, vars, meter)? {
                let ranges = cell.bounds(meter)?;
                cells.push((cell, ranges));
            }
        }
        let mut weight = Int::ONE;
        let digit = |i: usize| {
            let Interval { low, high } = cells.iter().map(|(_, ranges)| ranges[i].clone()).reduce(|a, b| a.hull(&b))?;
            let (low, high) = low.zip(high)?;
            let next = &weight * (&high - &low + 1);
            Some(Digit { low, high, weight: std::mem::replace(&mut weight, next) })
        };
        let Some(frame) = (0..vars.len()).map(digit).collect() else { return Ok(None) };
        let numbers = cells.iter().map(|(cell, ranges)| Number::of(cell, ranges, vars.len(), meter));
        Ok(Some(Extent { numbers: numbers.collect::<Metered<_>>()?, cells, frame }))
    }

    /// The number of points in the shown variables' box.
    pub fn volume(&self) -> Int {
        let [least, most] = span(&self.frame);
        most - least + 1
    }

    /// The one shown variable as an amount that coins pay, if it is one.
    pub fn coins(&self) -> Option<Coins> {
        let [number] = self.numbers.as_deref()? else { return None };
        number.coins()
    }

    fn by_sums(&self, mut numbers: Vec<Number>) -> Option<(u64, Method)> {
        let bits = numbers.iter().map(Number::top).fold(self.volume(), Int::max).to_count();
        if let [number] = &numbers[..]
            && let Some(modulus) = number.modulus().filter(|modulus| 64 * modulus < bits)
        {
            return numbers.pop().map(|number| (number.steps(Some(modulus)), Method::Remainders(number, modulus)));
        }
        let steps = || numbers.iter().map(|number| number.steps(None)).fold(bits / 64, u64::saturating_add);
        (bits <= 8 * MOST_BYTES).then(steps).map(|steps| (steps, Method::Bits(numbers)))
    }

    fn by_keys(&self, meter: &mut Meter) -> Metered<Option<(u64, Method)>> {
        let (mut grids, mut points) = (Vec::new(), Int::ZERO);
        for (cell, ranges) in &self.cells {
            let Some(grid) = cell.grid(ranges, meter)? else { return Ok(None) };
            points += &grid.most;
            grids.push(grid);
        }
        let fits = points.clone().min(self.volume()).to_count() <= 2 * MOST_BYTES / KEY_BYTES as u64;
        Ok(fits.then(|| (points.to_count(), Method::Keys(grids))))
    }

    /// The tables that fit.
    pub fn tables(mut self, meter: &mut Meter) -> Metered<Vec<Table>> {
        let by_sums = self.numbers.take().and_then(|numbers| self.by_sums(numbers));
        let plans = [by_sums, self.by_keys(meter)?].into_iter().flatten();
        Ok(plans.map(|(steps, method)| Table { frame: self.frame.clone(), method, steps }).collect())
    }
}

impl Table {
    /// About the steps that counting takes.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    pub fn count(&self, meter: &mut Meter) -> Metered<Int> {
        meter.enter("counting");
        match &self.method {
            Method::Remainders(number, modulus) => number.count_by_remainders(*modulus, meter),
            Method::Bits(numbers) => {
                let [least, most] = span(&self.frame);
                let mut union = Bits::new((most - least).to_count() + 1, None, meter)?;
                numbers.iter().try_for_each(|number| number.add_to(&mut union, &self.frame, meter))?;
                union.len(meter).map(Int::from)
            }
            Method::Keys(grids) => {
                let (weights, mut keys): (Vec<Int>, _) =
                    (self.frame.iter().map(|digit| digit.weight.clone()).collect(), FxHashSet::default());
                let mut keep = |key: &Int, meter: &mut Meter| {
                    keys.insert(key.clone());
                    meter.hold(keys.len(), keys.len() * (KEY_BYTES + key.bits() / 8));
                    meter.tick(1 + key.weight())
                };
                grids.iter().try_for_each(|grid| grid.for_each_value(&weights, meter, &mut keep))?;
                Ok(keys.len().into())
            }
        }
    }
}
