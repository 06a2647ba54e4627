//! The combinatorial test of the double description method: which pairs of rays span a face.
//!
//! Two rays do unless a third has its support within their union. A ray with one column beyond those of `a` is adjacent
//! to `a`, and is such a third for every other ray with that column. So those columns prune the search for partners.

use std::ops::ControlFlow::{Break, Continue};

use super::parallel::flat_map;
use super::supports::{Supports, Tree, is_subset, union_size};
use crate::model::{Meter, Metered};

/// With fewer pairs than this, no tree is worth building.
const FEW_PAIRS: usize = 300;

/// With fewer partners than this, pruning them is not worth a search among all rays.
const FEW_PARTNERS: usize = 64;

struct Test<'a> {
    supports: &'a Supports,
    most: usize,
    is_signed: bool,
}

/// The pairs of a set on each side whose union has at most `most` members, and no third set within it. If `is_signed`,
/// each column has two bits, and a pair with both of them is none.
pub(super) fn adjacent_pairs(
    supports: &Supports,
    [above, below]: &[Vec<u32>; 2],
    most: usize,
    is_signed: bool,
    meter: &mut Meter,
) -> Metered<Vec<[usize; 2]>> {
    let (test, count) = (Test { supports, most, is_signed }, supports.bits.len() / supports.words);
    if above.len() * below.len() < FEW_PAIRS {
        let mut pairs = Vec::new();
        for (a, b) in above.iter().flat_map(|&a| below.iter().map(move |&b| (a as usize, b as usize))) {
            let (first, second) = (supports.get(a), supports.get(b));
            let is_within =
                |c: usize| supports.get(c).iter().zip(first).zip(second).all(|((c, a), b)| c & !(a | b) == 0);
            let is_near = test.is_near(first, second);
            meter.pass(supports.words * if is_near { count } else { 1 })?;
            pairs.extend((is_near && !(0..count).any(|c| is_within(c) && c != a && c != b)).then_some([a, b]));
        }
        return Ok(pairs);
    }
    meter.tick((4 * count * supports.words) as u64)?;
    let is_swapped = below.len() < above.len();
    let (few, many) = if is_swapped { (below, above) } else { (above, below) };
    let (all, partners) = (Tree::new(supports, (0..count as u32).collect()), Tree::new(supports, many.clone()));
    let (trees, is_pruned) = ([&all, &partners], many.len() >= FEW_PARTNERS);
    flat_map(few, meter, |&a, pairs| {
        let a = a as usize;
        let found = |b: usize| pairs.push(if is_swapped { [b, a] } else { [a, b] });
        let nodes = match supports.words {
            1 => test.partners_of(a, trees, is_pruned, [[0; 1]; 2], found),
            2 => test.partners_of(a, trees, is_pruned, [[0; 2]; 2], found),
            words => test.partners_of(a, trees, is_pruned, [vec![0; words], vec![0; words]], found),
        };
        (1 + nodes * (2 + supports.words) / 16) as u64
    })
}

#[inline]
fn has_at_most_one_beyond(own: &[u64], other: &[u64]) -> bool {
    let mut beyond = own.iter().zip(other).map(|(own, other)| other & !own).filter(|&word| word != 0);
    beyond.next().is_none_or(|word| word & (word - 1) == 0 && beyond.next().is_none())
}

impl Test<'_> {
    #[inline]
    fn agree(&self, a: &[u64], b: &[u64]) -> bool {
        const EVEN_BITS: u64 = 0x5555_5555_5555_5555;
        !self.is_signed || a.iter().zip(b).all(|(a, b)| (a | b) & (a | b) >> 1 & EVEN_BITS == 0)
    }

    #[inline]
    fn is_near(&self, a: &[u64], b: &[u64]) -> bool {
        self.agree(a, b) && union_size(a, b) <= self.most
    }

    /// Returns the nodes seen. The buffers have the words of a set; arrays let the compiler drop the loops over those.
    fn partners_of(
        &self,
        a: usize,
        [all, partners]: [&Tree; 2],
        is_pruned: bool,
        [mut union, mut barred]: [impl AsMut<[u64]>; 2],
        mut found: impl FnMut(usize),
    ) -> usize {
        let (union, barred) = (union.as_mut(), barred.as_mut());
        let words = union.len();
        let get = |i: usize| &self.supports.bits[i * words..][..words];
        let own = get(a);
        let is_neighbour = |other: &[u64]| has_at_most_one_beyond(own, other);
        let mut nodes = partners.search(
            words,
            |other| is_neighbour(other) && self.agree(own, other),
            |b| {
                found(b);
                Continue(())
            },
        );
        if union_size(own, own) + 2 > self.most {
            return nodes;
        }
        if is_pruned {
            nodes += all.search(words, is_neighbour, |c| {
                barred.iter_mut().zip(get(c)).zip(own).for_each(|((barred, c), a)| *barred |= c & !a);
                Continue(())
            });
        }
        let mut witness = None;
        let is_candidate =
            |other: &[u64]| barred.iter().zip(other).all(|(x, y)| x & y == 0) && self.is_near(own, other);
        let seen = partners.search(words, is_candidate, |b| {
            union.iter_mut().zip(own).zip(get(b)).for_each(|((union, a), b)| *union = a | b);
            // What refuted the last pair often refutes this one.
            if is_neighbour(get(b)) || witness.is_some_and(|c| c != b && is_subset(get(c), union)) {
                return Continue(());
            }
            if has_at_most_one_beyond(get(b), own) {
                found(b);
                return Continue(());
            }
            let mut third = None;
            nodes += all.search(
                words,
                |set| is_subset(set, union),
                |c| {
                    third = Some(c).filter(|&c| c != a && c != b);
                    if third.is_some() { Break(()) } else { Continue(()) }
                },
            );
            match third {
                Some(_) => witness = third,
                None => found(b),
            }
            Continue(())
        });
        nodes + seen
    }
}
