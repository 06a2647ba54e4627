//! Cuts from what probing has found: cliques of values that exclude each other (Atamtürk, Nemhauser and Savelsbergh,
//! 2000), and bounds that a bit implies.

use rustc_hash::FxHashMap;

use crate::lp::program::{Program, fraction};
use crate::lp::row::{LpRow, Span};
use crate::model::{Meter, Metered};

/// The implications that are kept in all.
const MOST: usize = 1 << 20;

/// A column of two values, and whether it has the greater.
type Bit = (u32, bool);

#[derive(Clone, Default)]
pub(crate) struct Implications {
    /// The bounds that each bit leaves to the columns that it narrows, by rising column.
    narrowed: FxHashMap<Bit, Box<[(u32, Span)]>>,
    count: usize,
}

fn value(program: &Program, (column, is_high): Bit) -> f64 {
    let part = program.point[column as usize] - program.root[column as usize].low as f64;
    if is_high { part } else { 1.0 - part }
}

/// Adds a multiple of a bit, which is 1 where it holds, to the left of an inequality.
fn add(terms: &mut Vec<(u32, i128)>, limit: &mut i128, root: &[Span], (column, is_high): Bit, factor: i128) {
    let span = root[column as usize];
    let (factor, zero) = if is_high { (factor, span.low) } else { (-factor, span.high) };
    terms.push((column, factor));
    *limit += factor * i128::from(zero);
}

impl Implications {
    pub fn wants(&self, bit: Bit) -> bool {
        self.count < MOST && !self.narrowed.contains_key(&bit)
    }

    pub fn note(&mut self, bit: Bit, narrowed: Vec<(u32, Span)>) {
        self.count += narrowed.len();
        self.narrowed.insert(bit, narrowed.into());
    }

    fn excludes(&self, root: &[Span], a: Bit, b: Bit) -> bool {
        let forbids = |a: Bit, (column, is_high): Bit| {
            let list = self.narrowed.get(&a)?;
            let span = list[list.binary_search_by_key(&column, |entry| entry.0).ok()?].1;
            let own = root[column as usize];
            Some(if is_high { span.high < own.high } else { span.low > own.low })
        };
        forbids(a, b) == Some(true) || forbids(b, a) == Some(true)
    }

    pub(super) fn separate(&self, program: &Program, cuts: &mut Vec<LpRow>, meter: &mut Meter) -> Metered<()> {
        let root = &program.root;
        let is_bit = |column: u32| root[column as usize].width() == 1;
        let columns = program.fractional().map(|entry| entry.1).filter(|&column| is_bit(column));
        let mut bits: Vec<Bit> = columns.flat_map(|column| [(column, true), (column, false)]).collect();
        bits.sort_by(|&a, &b| value(program, b).total_cmp(&value(program, a)));
        for &seed in &bits {
            let Some(narrowed) = self.narrowed.get(&seed) else { continue };
            meter.pass(2 * narrowed.len())?;
            let mut neighbours = Vec::new();
            for &(column, span) in narrowed.iter().filter(|entry| entry.0 != seed.0) {
                if !is_bit(column) {
                    cuts.extend(implied_bounds(program, seed, column, span));
                } else if fraction(program.point[column as usize]).is_some() && span.is_fixed() {
                    neighbours.push((column, span.low < root[column as usize].high));
                }
            }
            neighbours.sort_by(|&a, &b| value(program, b).total_cmp(&value(program, a)));
            let mut clique = vec![seed];
            for bit in neighbours {
                meter.tick(4)?;
                if clique.iter().all(|&member| self.excludes(root, member, bit)) {
                    clique.push(bit);
                }
            }
            if clique.iter().map(|&bit| value(program, bit)).sum::<f64>() > 1.01 {
                let (mut terms, mut limit) = (Vec::new(), 1);
                clique.into_iter().for_each(|bit| add(&mut terms, &mut limit, root, bit, 1));
                cuts.extend(LpRow::new(terms, Span::up_to(limit)));
            }
        }
        Ok(())
    }
}

/// A bound that a bit moves by so much is moved by that times the bit.
fn implied_bounds(program: &Program, bit: Bit, column: u32, span: Span) -> impl Iterator<Item = LpRow> {
    [false, true].into_iter().filter_map(move |is_upper| {
        let sign = if is_upper { 1 } else { -1 };
        let outer = i128::from(program.root[column as usize].end(is_upper)?);
        let shift =
            Some(sign * (outer - i128::from(span.end(is_upper)?))).filter(|&shift| shift > 0 && shift < 1 << 20)?;
        let distance = sign as f64 * (outer as f64 - program.point[column as usize]);
        if distance + 1e-3 > shift as f64 * value(program, bit) {
            return None;
        }
        let (mut terms, mut limit) = (vec![(column, sign)], sign * outer);
        add(&mut terms, &mut limit, &program.root, bit, shift);
        LpRow::new(terms, Span::up_to(limit))
    })
}
