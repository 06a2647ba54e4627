//! One equation over the naturals, with no dominance test.
//!
//! Problem: the minimal solutions of `a · x = 0`.
//!
//! Method: Fortenbacher's tree, depth first. A node adds a positive coefficient while its sum is
//! not positive and a negative one otherwise, each side in a fixed order, so every multiset has one
//! history. A node is above a solution exactly when some of its coefficients sum to zero, so each
//! node keeps the sums of its sub-multisets as a bit set, and the test of a child is one bit.
//!
//! Invariant: bit `k` of a node's set says that `k - owed` is such a sum, where `owed` is the total
//! of the node's negative coefficients. By Lambert's bound (1987) a branch has at most
//! `max a⁺ + max a⁻` nodes, and a set at most `2 · max a⁺ · max a⁻` bits.

use std::sync::atomic::{AtomicUsize, Ordering};

use super::system::Cone;
use crate::lattice::Table;
use crate::model::share;
use crate::model::{Meter, Metered};
use crate::num::Int;

/// The largest coefficient, which keeps the sets of one branch within tens of megabytes.
pub(super) const LARGEST: i64 = 500;

/// The steps of one thread between two looks at the budget.
const ROUND_STEPS: u64 = 1 << 16;

struct Term {
    column: usize,
    size: usize,
    cap: u64,
}

#[derive(Clone, Copy)]
struct Node {
    /// The totals of the positive and of the negative coefficients.
    totals: [usize; 2],
    /// The first term that each side may still add.
    from: [usize; 2],
    /// The terms of the side in turn that are yet to be tried.
    next: usize,
    end: usize,
    /// Where the set starts in `bits`, and the column that made this node.
    set: usize,
    column: usize,
}

/// Aligned so that no two threads write to one cache line.
#[repr(align(128))]
struct Walker {
    nodes: Vec<Node>,
    bits: Vec<u64>,
    /// By Lambert's bound, these are at most [`LARGEST`].
    counts: Vec<u16>,
    /// The first negative term of the subtree in hand.
    second: usize,
    /// The solutions of this round, side by side.
    found: Vec<u16>,
    visited: u64,
    steps: u64,
}

/// The cone has one row with entries up to [`LARGEST`], and only non-negative columns.
pub(super) fn single_equation(cone: &Cone, meter: &mut Meter) -> Metered<Table> {
    let _span = tracing::debug_span!("single_equation").entered();
    meter.enter("single equation");
    let columns = cone.kinds.len();
    let (mut sides, mut all) = ([Vec::new(), Vec::new()], Table::new(columns));
    for (column, (a, kind)) in cone.rows[0].iter().zip(&cone.kinds).enumerate() {
        let cap = kind.cap().map_or(u64::MAX, Int::to_count);
        match a.to_count() as usize {
            _ if cap == 0 => {}
            0 => all.push_units([column], meter)?,
            size => sides[usize::from(a.is_negative())].push(Term { column, size, cap }),
        }
    }
    // Small coefficients come last, where they finish the most branches.
    sides.iter_mut().for_each(|side| side.sort_by_key(|term| std::cmp::Reverse(term.size)));
    let walker = || Walker {
        nodes: Vec::new(),
        bits: Vec::new(),
        counts: vec![0; columns],
        second: 0,
        found: Vec::new(),
        visited: 0,
        steps: 0,
    };
    let mut walkers: Vec<_> = (0..meter.threads).map(|_| walker()).collect();
    let (subtree, mut round, mut row) = (AtomicUsize::new(0), 1 << 9, Vec::new());
    loop {
        let threads = if round < ROUND_STEPS / 4 { 1 } else { walkers.len() };
        share(&mut walkers[..threads], |walker| walker.walk(&sides, &subtree, round));
        round = ROUND_STEPS.min(2 * round);
        let (mut steps, mut bytes, mut busy) = (0, 0, false);
        for walker in &mut walkers {
            steps += std::mem::take(&mut walker.steps);
            meter.nodes += std::mem::take(&mut walker.visited);
            for solution in walker.found.chunks(columns.max(1)) {
                row.clear();
                row.extend(solution.iter().copied().map(Int::from));
                all.push(&row, meter)?;
            }
            walker.found.clear();
            bytes += 8 * walker.bits.len();
            busy |= !walker.nodes.is_empty();
        }
        meter.hold(all.len(), all.bytes() + bytes);
        meter.tick(steps)?;
        if !busy && subtree.load(Ordering::Relaxed) >= sides[0].len() * sides[1].len() {
            return Ok(all);
        }
    }
}

impl Walker {
    /// Works for about `steps`. Each subtree starts with one positive and one negative term.
    fn walk(&mut self, sides: &[Vec<Term>; 2], subtree: &AtomicUsize, steps: u64) {
        while self.steps < steps {
            let Some(node) = self.nodes.last_mut() else {
                let index = subtree.fetch_add(1, Ordering::Relaxed);
                if index >= sides[0].len() * sides[1].len() {
                    return;
                }
                let first = index / sides[1].len();
                self.second = index % sides[1].len();
                self.nodes.push(Node { totals: [0; 2], from: [0; 2], next: first, end: first + 1, set: 0, column: 0 });
                self.bits.push(1);
                continue;
            };
            let side = usize::from(node.totals[0] > node.totals[1]);
            let (gap, set) = (node.totals[side ^ 1] - node.totals[side], &self.bits[node.set..]);
            let cancelled = |size: usize| {
                let bit = if side == 0 { node.totals[1].checked_sub(size) } else { Some(node.totals[1] + size) };
                bit.is_some_and(|bit| set.get(bit / 64).is_some_and(|word| word >> (bit % 64) & 1 == 1))
            };
            let viable = |term: &Term| {
                (term.size == gap || !cancelled(term.size)) && u64::from(self.counts[term.column]) < term.cap
            };
            self.steps += (node.end - node.next) as u64 / 32;
            let Some(chosen) = (node.next..node.end).find(|&i| viable(&sides[side][i])) else {
                self.bits.truncate(node.set);
                if node.totals[0] > 0 {
                    self.counts[node.column] -= 1;
                }
                self.nodes.pop();
                continue;
            };
            node.next = chosen + 1;
            let (parent, term) = (*node, &sides[side][chosen]);
            self.visited += 1;
            self.counts[term.column] += 1;
            if term.size == gap {
                self.found.extend_from_slice(&self.counts);
                self.counts[term.column] -= 1;
                self.steps += 1 + self.counts.len() as u64 / 8;
            } else {
                self.descend(parent, side, chosen, sides);
            }
        }
    }

    fn descend(&mut self, parent: Node, side: usize, chosen: usize, sides: &[Vec<Term>; 2]) {
        let term = &sides[side][chosen];
        let mut child = Node { set: self.bits.len(), column: term.column, ..parent };
        child.totals[side] += term.size;
        child.from[side] = chosen;
        let turn = usize::from(child.totals[0] > child.totals[1]);
        (child.next, child.end) =
            if parent.totals[0] == 0 { (self.second, self.second + 1) } else { (child.from[turn], sides[turn].len()) };

        // Either sign leaves one copy of the set in place and shifts another up.
        let (words, shift) = (term.size / 64, term.size % 64);
        self.bits.extend_from_within(parent.set..);
        self.bits.resize(self.bits.len() + words + 1, 0);
        let (old, new) = self.bits[parent.set..].split_at_mut(child.set - parent.set);
        new[words..].iter_mut().zip(&*old).for_each(|(to, from)| *to |= from << shift);
        new[words + 1..].iter_mut().zip(&*old).for_each(|(to, from)| *to |= from >> 1 >> (63 - shift));
        self.steps += 2 + old.len() as u64 / 16;
        self.bits.truncate(child.set + (child.totals[0] + child.totals[1]) / 64 + 1);
        self.nodes.push(child);
    }
}
