//! A cell's solutions as the sums that some items make.
//!
//! Equations define some variables, and the others range over a box. Each shown variable, and each row that the box
//! does not imply, is a digit of one number in a mixed radix. That number is a sum over the box.

use super::cell::Cell;
use super::coins::Coins;
use super::sumset::{Bits, MOST_BYTES, WORDS_A_STEP, bundles, least_sums};
use crate::lattice::sparse::entry;
use crate::model::{Interval, Meter, Metered, Row, Sum, merge_terms};
use crate::num::Int;

#[derive(Clone)]
pub(super) struct Digit {
    /// Bounds on its value in a solution.
    pub low: Int,
    pub high: Int,
    pub weight: Int,
}

/// The solutions are the numbers `start` plus a sum of items, whose digits are within bounds.
pub(super) struct Number {
    /// The shown variables, and then rows.
    digits: Vec<Digit>,
    start: Int,
    /// Positive sizes, and how often each may be taken.
    items: Vec<(Int, Int)>,
}

/// Each variable as a sum of those that no equation defines. Earlier ones are defined first.
fn definitions(cell: &Cell, meter: &mut Meter) -> Metered<Vec<Sum>> {
    let mut sums: Vec<Sum> = (0..cell.width as u32).map(Sum::var).collect();
    for (row, value) in cell.rows.iter().filter_map(|row| Some((row, row.equation()?))) {
        let zero = substituted(row, &sums).minus(&Sum::number(value.clone()));
        let Some((var, sign)) = zero.terms.iter().find(|term| term.1.is_unit()) else { continue };
        for sum in &mut sums {
            meter.pass(4 * zero.terms.len())?;
            if let Some(factor) = entry(&sum.terms, *var).map(|a| -(a * sign)) {
                *sum = std::mem::take(sum).plus(&factor, &zero);
            }
        }
    }
    Ok(sums)
}

fn substituted(row: &Row, sums: &[Sum]) -> Sum {
    let mut sum = Sum::default();
    row.terms.iter().for_each(|(var, a)| sum.append(a, &sums[*var as usize]));
    merge_terms(&mut sum.terms);
    sum
}

/// The least and the greatest value of a sum over a box.
fn reach(sum: &Sum, ranges: &[Interval]) -> Option<[Int; 2]> {
    let end = |upper: bool| {
        let terms = sum.terms.iter().map(|(var, a)| Some(a * ranges[*var as usize].side(upper != a.is_negative())?));
        Some(terms.sum::<Option<Int>>()? + &sum.constant)
    };
    Some([end(false)?, end(true)?])
}

/// The least and the greatest number with these digits.
pub(super) fn span(digits: &[Digit]) -> [Int; 2] {
    [false, true]
        .map(|upper| digits.iter().map(|digit| &digit.weight * if upper { &digit.high } else { &digit.low }).sum())
}

impl Number {
    /// The cell has a point, and `ranges` bound its variables. `None` if one is open, or the number too long for a
    /// table.
    pub fn of(cell: &Cell, ranges: &[Interval], shown: usize, meter: &mut Meter) -> Metered<Option<Number>> {
        let sums = definitions(cell, meter)?;
        let is_in_range = |row: &&Row| matches!(row.terms[..], [(var, _)] if (var as usize) < shown);
        let rows = cell.rows.iter().filter(|row| !is_in_range(row)).map(|row| (substituted(row, &sums), &row.range));
        let (mut digits, mut whole, mut weight) = (Vec::new(), Sum::default(), Int::ONE);
        for (place, (sum, range)) in sums[..shown].iter().cloned().zip(ranges).chain(rows).enumerate() {
            meter.pass(8 * cell.width)?;
            let Some([least, most]) = reach(&sum, ranges) else { return Ok(None) };
            if place >= shown && range.contains(&least) && range.contains(&most) {
                continue;
            }
            if weight.to_count() > 8 * MOST_BYTES {
                return Ok(None);
            }
            whole = whole.plus(&weight, &sum);
            digits.push(Digit { low: range.clamp(&least), high: range.clamp(&most), weight: weight.clone() });
            weight *= most - least + 1;
        }
        let Some([start, _]) = reach(&whole, ranges) else { return Ok(None) };
        let top = &span(&digits)[1] - &start;
        let item = |(var, a): &(u32, Int)| Some((a.abs(), ranges[*var as usize].width()?.min(top.div_floor(&a.abs()))));
        let mut items: Vec<(Int, Int)> =
            whole.terms.iter().filter_map(item).filter(|item| item.1.is_positive()).collect();
        // Small items first keep the table short for longer.
        items.sort();
        Ok(Some(Number { digits, start, items }))
    }

    /// The greatest sum that matters.
    pub fn top(&self) -> Int {
        &span(&self.digits)[1] - &self.start
    }

    /// The bundles, with no more than `most` copies of an item. `None` if they do not fit in a word together.
    fn bundles(&self, most: u64) -> Option<Vec<u64>> {
        let items: Vec<(u64, u64)> =
            self.items.iter().map(|(size, times)| (size.to_count(), times.to_count().min(most))).collect();
        let total = items.iter().try_fold(0u64, |total, (size, times)| total.checked_add(size.checked_mul(*times)?))?;
        (total < 1 << 62).then(|| items.into_iter().flat_map(|(size, times)| bundles(size, times)).collect())
    }

    /// The items as coins, if there is a single digit and one of several does not run out below the top.
    pub fn coins(&self) -> Option<Coins> {
        let top = self.top();
        let coin =
            |(size, times): &(Int, Int)| (size.clone(), Some(times.clone()).filter(|times| size * (times + 1) <= top));
        let mut others: Vec<_> = self.items.iter().map(coin).collect();
        let (modulus, _) = others.remove(others.iter().position(|coin| coin.1.is_none())?);
        let range = [&self.digits[0].low - &self.start, top];
        (self.digits.len() == 1 && !others.is_empty()).then_some(Coins { modulus, others, range })
    }

    /// That coin's size, if a table of its remainders fits.
    pub fn modulus(&self) -> Option<u64> {
        Some(self.coins()?.modulus.to_count())
            .filter(|&size| size <= MOST_BYTES / 8 && self.bundles(size - 1).is_some())
    }

    /// About the steps of filling a table of bits, or of least sums for a modulus.
    pub fn steps(&self, modulus: Option<u64>) -> u64 {
        /// Clearing, reading and counting cost about so many passes.
        const OTHER_PASSES: u64 = 8;
        let (words, most) = modulus.map_or((self.top().to_count() / 64, u64::MAX), |modulus| (modulus, modulus - 1));
        let passes = self.bundles(most).map_or(0, |bundles| bundles.len() as u64) + OTHER_PASSES;
        let runs = self.digits[1..].iter().fold(Int::ONE, |runs, digit| runs * (&digit.high - &digit.low + 1));
        (runs * Int::from(self.digits.len()) + Int::from(words * passes / WORDS_A_STEP as u64)).to_count()
    }

    pub fn count_by_remainders(&self, modulus: u64, meter: &mut Meter) -> Metered<Int> {
        let least = least_sums(modulus as usize, &self.bundles(modulus - 1).unwrap_or_default(), meter)?;
        let mut up_to = |top: Int| {
            let (rounds, rest) = (top.div_floor(&modulus.into()), top.mod_floor(&modulus.into()).to_count());
            let (most, mut classes, mut missing) = (top.to_count().min(u64::MAX - 1), 0u64, 0u128);
            for block in least.chunks(1 << 12).filter(|_| !top.is_negative()) {
                meter.tick(1 + block.len() as u64 / 8)?;
                for &sum in block.iter().filter(|&&sum| sum <= most) {
                    classes += 1;
                    missing += u128::from(sum / modulus + u64::from(sum % modulus > rest));
                }
            }
            Ok((rounds + 1) * Int::from(classes) - Int::from(missing))
        };
        Ok(up_to(self.top())? - up_to(&self.digits[0].low - &self.start - 1)?)
    }

    /// Adds the values of the shown variables to a table with the digits `frame`.
    pub fn add_to(&self, union: &mut Bits, frame: &[Digit], meter: &mut Meter) -> Metered<()> {
        let mut sums = Bits::new(self.top().to_count() + 1, Some(union), meter)?;
        sums.fill(&self.bundles(u64::MAX).unwrap_or_default(), meter)?;
        let (mut values, origin): (Vec<Int>, _) =
            (self.digits.iter().map(|digit| digit.low.clone()).collect(), &span(frame)[0]);
        let len = &self.digits[0].high - &self.digits[0].low + 1;
        // The first digit's values are a run of bits in both tables.
        loop {
            meter.tick(values.len() as u64)?;
            let place =
                |digits: &[Digit]| digits.iter().zip(&values).map(|(digit, value)| &digit.weight * value).sum::<Int>();
            let (from, to) = (place(&self.digits) - &self.start, place(frame) - origin);
            let early = (-&from).max(Int::ZERO);
            if early < len {
                union.include(
                    (to + &early).to_count(),
                    &sums,
                    (from + &early).to_count(),
                    (&len - early).to_count(),
                    meter,
                )?;
            }
            let Some(next) = (1..values.len()).find(|&i| values[i] < self.digits[i].high) else { return Ok(()) };
            (1..next).for_each(|i| values[i] = self.digits[i].low.clone());
            values[next] += 1;
        }
    }
}
