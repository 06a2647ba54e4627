//! Halves of sums of rows (Caprara and Fischetti, 1996), found by elimination modulo 2 (Koster, Zymolka and Kutschka,
//! 2009).
//!
//! A sum whose limit is odd gives a cut if the slacks of its rows and the values of its odd columns add up to less than 1.

use super::base::Base;
use super::rounding::round;
use crate::lp::program::Program;
use crate::lp::row::LpRow;
use crate::model::{Meter, Metered};

const MOST_ROWS: usize = 1000;
const MOST_CUTS: usize = 30;

/// A sum of rows modulo 2.
struct Parity {
    /// The odd columns, then the rows that it has.
    bits: Vec<u64>,
    is_odd: bool,
}

impl Parity {
    fn has(&self, bit: usize) -> bool {
        self.bits[bit / 64] >> (bit % 64) & 1 == 1
    }

    fn toggle(&mut self, bit: usize) {
        self.bits[bit / 64] ^= 1 << (bit % 64);
    }

    fn ones(&self) -> impl Iterator<Item = usize> + '_ {
        self.bits.iter().enumerate().flat_map(|(i, &word)| {
            let rests = std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)));
            rests.take_while(|&rest| rest != 0).map(move |rest| 64 * i + rest.trailing_zeros() as usize)
        })
    }
}

pub(super) fn separate(program: &mut Program, cuts: &mut Vec<LpRow>, meter: &mut Meter) -> Metered<()> {
    let nearer_end = |column: u32| {
        let (span, value) = (program.root[column as usize], program.point[column as usize]);
        let end = if span.high as f64 - value < value - span.low as f64 { span.high } else { span.low };
        (end, (value - end as f64).abs())
    };
    let mut columns: Vec<(f64, u32)> = program.live.iter().map(|&column| (nearer_end(column).1, column)).collect();
    columns.retain(|column| column.0 > 1e-6);
    columns.sort_by(|a, b| b.0.total_cmp(&a.0));
    let slack = |row: &LpRow| -row.excess(row.value(&program.point));
    let mut rows: Vec<(f64, u32)> = program.rows.iter().map(|stored| slack(&stored.row)).zip(0..).collect();
    rows.retain(|row| row.0 < 0.9 && program.rows[row.1 as usize].largest < 1000);
    rows.sort_by(|a, b| a.0.total_cmp(&b.0));
    rows.truncate(MOST_ROWS);
    let mut places = vec![None; program.point.len()];
    columns.iter().enumerate().for_each(|(place, column)| places[column.1 as usize] = Some(place));
    let words = (columns.len() + rows.len()).div_ceil(64);
    let mut sums = Vec::new();
    for (place, &(_, row)) in rows.iter().enumerate() {
        let row = &program.rows[row as usize].row;
        meter.pass(words + 4 * row.terms.len())?;
        let value = row.value(&program.point);
        let end = if row.span.high as f64 - value < value - row.span.low as f64 { row.span.high } else { row.span.low };
        let mut sum = Parity { bits: vec![0; words], is_odd: end % 2 != 0 };
        sum.toggle(columns.len() + place);
        for &(column, _) in row.terms.iter().filter(|term| term.1 % 2 != 0) {
            sum.is_odd ^= nearer_end(column).0 % 2 != 0;
            places[column as usize].into_iter().for_each(|place| sum.toggle(place));
        }
        sums.push(sum);
    }
    let prices: Vec<f64> = columns.iter().chain(&rows).map(|entry| entry.0).collect();
    let mut found = cheap_odd_sums(sums, columns.len(), &prices, meter)?;
    found.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.len().cmp(&b.1.len())).then_with(|| a.1.cmp(&b.1)));
    found.dedup_by(|a, b| a.1 == b.1);
    for (_, members) in found.into_iter().take(MOST_CUTS) {
        let multipliers: Vec<(u32, i64)> = members.into_iter().map(|place| (rows[place].1, 1)).collect();
        cuts.extend(Base::of_sum(program, &multipliers).and_then(|base| round(&base, 2)?.to_row(program)));
        program.charge(meter)?;
    }
    Ok(())
}

/// Eliminates the first `columns` bits. Returns the odd sums on the way whose bits cost less than 1, each with its rows.
fn cheap_odd_sums(
    mut sums: Vec<Parity>,
    columns: usize,
    prices: &[f64],
    meter: &mut Meter,
) -> Metered<Vec<(f64, Vec<usize>)>> {
    let mut found = Vec::new();
    let mut consider = |sum: &Parity| {
        let add = |price: f64, bit: usize| Some(price + prices[bit]).filter(|&price| price < 0.95);
        if let Some(price) = sum.is_odd.then(|| sum.ones().try_fold(0.0, add)).flatten().filter(|_| found.len() < 1000)
        {
            found.push(((price * 100.0).round(), sum.ones().filter_map(|bit| bit.checked_sub(columns)).collect()));
        }
    };
    sums.iter().for_each(&mut consider);
    for column in 0..columns {
        meter.pass(sums.len())?;
        let Some(first) = sums.iter().position(|sum| sum.has(column)) else { continue };
        let pivot = sums.remove(first);
        for sum in sums[first..].iter_mut().filter(|sum| sum.has(column)) {
            sum.bits.iter_mut().zip(&pivot.bits).for_each(|(word, other)| *word ^= other);
            sum.is_odd ^= pivot.is_odd;
            consider(sum);
            meter.pass(8 + pivot.bits.len())?;
        }
    }
    Ok(found)
}
