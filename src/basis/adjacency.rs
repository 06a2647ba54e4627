//! The combinatorial test of the double description method: which pairs of rays span a face.

use std::ops::ControlFlow;

use super::parallel::flat_map;
use super::supports::{Supports, Tree, is_subset, union_size};
use crate::model::{Meter, Metered};

/// With fewer pairs than this, a tree is not worth building.
const FEW_PAIRS: usize = 200;

/// The pairs of a set on each side whose union has at most `most` members, and no third set within it. If `is_signed`,
/// each column has two bits, and a pair with both of them is none.
pub(super) fn adjacent_pairs(
    supports: &Supports,
    [above, below]: &[Vec<u32>; 2],
    most: usize,
    is_signed: bool,
    meter: &mut Meter,
) -> Metered<Vec<[usize; 2]>> {
    const EVEN_BITS: u64 = 0x5555_5555_5555_5555;
    let count = supports.bits.len() / supports.words;
    if above.is_empty() {
        return Ok(Vec::new());
    }
    let has_tree = above.len() * below.len() >= FEW_PAIRS;
    meter.tick((if has_tree { 4 * count } else { below.len() } * supports.words) as u64)?;
    let (all, partners) =
        (has_tree.then(|| Tree::new(supports, (0..count as u32).collect())), Tree::new(supports, below.clone()));
    let agree =
        |a: &[u64], b: &[u64]| !is_signed || a.iter().zip(b).all(|(a, b)| (a | b) & (a | b) >> 1 & EVEN_BITS == 0);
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
