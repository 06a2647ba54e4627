//! The double description method (Motzkin and others, 1953; Fukuda and Prodon, 1996), on sparse vectors.
//!
//! Problem: the solutions of `A x = 0` with given signs whose supports are minimal: extreme rays, or circuits.
//!
//! Method: a reduced basis of the kernel gives them for the columns that are no pivots. The others are cut one at a time,
//! the one with the fewest pairs first. Each pair of adjacent rays on opposite sides gives a new ray. Two rays are adjacent
//! if no third has a support within their union.
//!
//! Invariant: `rays` are the minimal ones for the columns cut so far. A cut that makes no new ray needs no bit.

use std::ops::ControlFlow;

use super::parallel::flat_map;
use super::supports::{Supports, Tree, is_subset, union_size};
use crate::lattice::sparse::{Reduced, cancelled, entry};
use crate::model::{Meter, Metered, Terms};
use crate::num::{ALLOCATION, Footprint, Int};

/// With fewer pairs than this, a tree is not worth building.
const FEW_PAIRS: usize = 64;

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
            (above * below, std::cmp::Reverse(below))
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
        let bit = self.stride * self.marked + side;
        self.supports.bits[ray * self.supports.words + bit / 64] |= 1 << (bit % 64);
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
        let pairs = self.adjacent_pairs(&sides, meter)?;
        for &[a, b] in &pairs {
            let union: Vec<u64> = self.supports.get(a).iter().zip(self.supports.get(b)).map(|(a, b)| a | b).collect();
            self.supports.bits.extend(union);
            self.push(cancelled(&self.rays[b], &self.rays[a], column, meter)?);
            meter.hold(self.rays.len(), self.bytes);
        }
        if !sides[0].is_empty() {
            if self.stride * (self.marked + 1) > 64 * self.supports.words {
                meter.pass(self.supports.bits.len())?;
                let widened =
                    self.supports.bits.chunks(self.supports.words).flat_map(|set| set.iter().copied().chain([0]));
                self.supports = Supports { words: self.supports.words + 1, bits: widened.collect() };
            }
            for side in 0..if sign == Sign::Both { 2 } else { 1 } {
                sides[side].iter().for_each(|&ray| self.mark(ray as usize, side));
            }
            (self.marked, self.excess) = (self.marked + 1, self.excess + 1);
        }
        for &gone in sides[1].iter().rev().filter(|_| sign == Sign::Natural) {
            let (ray, words) = (self.rays.swap_remove(gone as usize), self.supports.words);
            meter.pass(ray.len())?;
            self.tally(&ray, -1);
            self.supports.bits.copy_within(self.rays.len() * words.., gone as usize * words);
            self.supports.bits.truncate(self.rays.len() * words);
        }
        Ok(())
    }

    fn adjacent_pairs(&self, [above, below]: &[Vec<u32>; 2], meter: &mut Meter) -> Metered<Vec<[usize; 2]>> {
        const EVEN_BITS: u64 = 0x5555_5555_5555_5555;
        let (supports, count, most) = (&self.supports, self.rays.len(), self.excess + 2);
        if above.is_empty() {
            return Ok(Vec::new());
        }
        let has_tree = above.len() * below.len() >= FEW_PAIRS;
        meter.tick((if has_tree { 4 * count } else { below.len() } * supports.words) as u64)?;
        let (all, partners) =
            (has_tree.then(|| Tree::new(supports, (0..count as u32).collect())), Tree::new(supports, below.clone()));
        let agree = |a: &[u64], b: &[u64]| {
            self.stride == 1 || a.iter().zip(b).all(|(a, b)| (a | b) & (a | b) >> 1 & EVEN_BITS == 0)
        };
        let partners_of = |&a: &u32, pairs: &mut Vec<[usize; 2]>| {
            let (a, mut union, mut witness, mut work) = (a as usize, vec![0; supports.words], None, 0);
            let (own, size) = (supports.get(a), union_size(supports.get(a), supports.get(a)));
            let seen = partners.search(
                |other| union_size(own, other) <= most && agree(own, other),
                |b| {
                    union.iter_mut().zip(own).zip(supports.get(b)).for_each(|((union, a), b)| *union = a | b);
                    let is_third = |&c: &usize| c != a && c != b && is_subset(supports.get(c), &union);
                    // One more column adds at most one dimension. And what refuted the last pair often refutes this one.
                    if union_size(own, &union) > size + 1 {
                        let mut third = witness.filter(is_third);
                        work += match (&all, third) {
                            (_, Some(_)) => 1,
                            (Some(all), _) => all.search(
                                |set| is_subset(set, &union),
                                |c| {
                                    third = Some(c).filter(|&c| c != a && c != b);
                                    if third.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
                                },
                            ),
                            (None, _) => {
                                third = (0..count).find(is_third);
                                third.unwrap_or(count)
                            }
                        };
                        if third.is_some() {
                            witness = third;
                            return ControlFlow::Continue(());
                        }
                    }
                    pairs.push([a, b]);
                    ControlFlow::Continue(())
                },
            );
            (1 + (seen + work) * (2 + supports.words) / 12) as u64
        };
        flat_map(above, meter, partners_of)
    }
}
