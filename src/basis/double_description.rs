//! The double description method (Motzkin and others, 1953; Fukuda and Prodon, 1996), on sparse vectors.
//!
//! Problem: the solutions of `A x = 0` with given signs whose supports are minimal: extreme rays, or circuits.
//!
//! Method: a reduced basis of the kernel gives them for the columns that are no pivots. The others are cut one at a
//! time, the one with few pairs and few survivors first. Each pair of adjacent rays on opposite sides gives a new ray.
//! Two rays are adjacent if no third has a support within their union.
//!
//! Invariant: `rays` are the minimal ones for the columns cut so far. A cut that makes no new ray needs no bit.

use super::adjacency::adjacent_pairs;
use super::supports::Supports;
use crate::lattice::Table;
use crate::lattice::sparse::{Reduced, cancelled, divide_by_gcd, entry};
use crate::model::{Meter, Metered, Terms};
use crate::num::{ALLOCATION, Footprint, Int};

impl Rays {
    /// The rays and the lines as sorted tables of primitive vectors.
    pub fn tables(self, width: usize, meter: &mut Meter) -> Metered<[Table; 2]> {
        let (mut tables, mut row) = ([Table::new(width), Table::new(width)], vec![Int::ZERO; width]);
        let vectors = self.rays.into_iter().map(|ray| (0, ray)).chain(self.lines.into_iter().map(|line| (1, line)));
        for (list, mut vector) in vectors {
            meter.pass(2 * width)?;
            divide_by_gcd(&mut vector);
            vector.iter().for_each(|(j, a)| row[*j as usize] = a.clone());
            tables[list].push(&row, meter)?;
            meter.hold(tables[0].len(), 2 * tables[0].bytes());
            vector.iter().for_each(|term| row[term.0 as usize] = Int::ZERO);
        }
        Ok([tables[0].sorted(meter)?, tables[1].sorted(meter)?])
    }
}

/// What a column may hold. They are in the order in which columns should become pivots.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sign {
    /// Anything, and it is no part of a support.
    Free,
    Both,
    Natural,
}

pub(crate) struct Rays {
    /// Where a ray's opposite is one too, both are here.
    pub rays: Vec<Terms>,
    /// A basis of the solutions without a support.
    pub lines: Vec<Terms>,
}

#[derive(Default)]
struct Cone {
    rays: Vec<Terms>,
    supports: Supports,
    /// The bits of a column: one, or one for each sign.
    stride: usize,
    /// The columns with bits, and how many more those are than the dimension.
    marked: usize,
    excess: usize,
    /// By column: the rays that are positive, and negative.
    counts: Vec<[usize; 2]>,
    bytes: usize,
    footprint: Footprint,
}

pub(crate) fn minimal_supports(equations: Vec<Terms>, signs: &[Sign], meter: &mut Meter) -> Metered<Rays> {
    meter.enter("extreme rays");
    let sign = |column: u32| signs[column as usize];
    let reduced = Reduced::new(equations, signs.len(), |column| sign(column) as u8, meter)?;
    let (lines, basis): (Vec<_>, Vec<_>) =
        reduced.kernel(meter)?.into_iter().partition(|vector| sign(vector.0) == Sign::Free);
    let mut cone = Cone {
        stride: 1 + usize::from(signs.contains(&Sign::Both)),
        counts: vec![[0; 2]; signs.len()],
        ..Cone::default()
    };
    cone.supports.words = (cone.stride * basis.len()).div_ceil(64).max(1);
    meter.reserve(basis.len(), cone.supports.words)?;
    for (column, vector) in basis {
        meter.pass(vector.len() + cone.supports.words)?;
        let opposite = (sign(column) == Sign::Both).then(|| vector.iter().map(|(j, a)| (*j, -a)).collect());
        for (side, ray) in [Some(vector), opposite].into_iter().flatten().enumerate() {
            cone.supports.bits.resize(cone.supports.bits.len() + cone.supports.words, 0);
            cone.push(ray);
            cone.mark(cone.rays.len() - 1, side);
        }
        cone.marked += 1;
    }
    let mut uncut: Vec<u32> =
        reduced.rows.iter().map(|row| row.0).filter(|&column| sign(column) != Sign::Free).collect();
    loop {
        meter.pass(uncut.len())?;
        let growth = |&i: &usize| {
            let [above, below] = cone.counts[uncut[i] as usize];
            // The rays above stay, and those below go.
            (above.saturating_mul(above * below), std::cmp::Reverse(below))
        };
        let Some(next) = (0..uncut.len()).min_by_key(growth) else { break };
        let column = uncut.swap_remove(next);
        cone.cut(column, sign(column), meter)?;
    }
    Ok(Rays { rays: cone.rays, lines: lines.into_iter().map(|line| line.1).collect() })
}

impl Cone {
    fn tally(&mut self, ray: &Terms, change: isize) {
        for (column, value) in ray {
            let count = &mut self.counts[*column as usize][usize::from(value.is_negative())];
            *count = count.saturating_add_signed(change);
        }
        let bytes = ALLOCATION + ray.capacity() * size_of::<(u32, Int)>() + 24 * self.supports.words;
        self.bytes = self.bytes.saturating_add_signed(change * bytes as isize);
        self.footprint.set(self.bytes);
    }

    fn push(&mut self, mut ray: Terms) {
        ray.shrink_to_fit();
        self.tally(&ray, 1);
        self.rays.push(ray);
    }

    /// Sets a ray's bit for the newest column.
    fn mark(&mut self, ray: usize, side: usize) {
        self.supports.insert(ray, self.stride * self.marked + side);
    }

    fn cut(&mut self, column: u32, sign: Sign, meter: &mut Meter) -> Metered<()> {
        if self.counts[column as usize][1] == 0 {
            return Ok(());
        }
        let mut sides = [Vec::new(), Vec::new()];
        meter.pass(4 * self.rays.len())?;
        for (i, ray) in (0..).zip(&self.rays) {
            entry(ray, column).inspect(|value| sides[usize::from(value.is_negative())].push(i));
        }
        let pairs = adjacent_pairs(&self.supports, &sides, self.excess + 2, self.stride == 2, meter)?;
        for &[a, b] in &pairs {
            self.supports.push_union(a, b);
            self.push(cancelled(&self.rays[b], &self.rays[a], column, meter)?);
            meter.hold(self.rays.len(), self.bytes);
        }
        if !sides[0].is_empty() {
            self.supports.make_room(self.stride * (self.marked + 1));
            for (side, rays) in sides.iter().enumerate().take(1 + usize::from(sign == Sign::Both)) {
                rays.iter().for_each(|&ray| self.mark(ray as usize, side));
            }
            (self.marked, self.excess) = (self.marked + 1, self.excess + 1);
        }
        for &gone in sides[1].iter().rev().filter(|_| sign == Sign::Natural) {
            let ray = self.rays.swap_remove(gone as usize);
            meter.pass(ray.len())?;
            self.tally(&ray, -1);
            self.supports.swap_remove(gone as usize);
        }
        Ok(())
    }
}
