//! Bit sets of equal length, and a tree that finds the subsets of a given one (Terzer and Stelling, 2008).

use std::ops::ControlFlow;

/// A leaf has at most this many sets.
const LEAF: usize = 6;

#[derive(Default)]
pub(super) struct Supports {
    pub words: usize,
    pub bits: Vec<u64>,
}

#[inline]
pub(super) fn is_subset(a: &[u64], b: &[u64]) -> bool {
    a.iter().zip(b).all(|(a, b)| a & !b == 0)
}

#[inline]
pub(super) fn union_size(a: &[u64], b: &[u64]) -> usize {
    a.iter().zip(b).map(|(a, b)| (a | b).count_ones() as usize).sum()
}

impl Supports {
    #[inline]
    pub fn get(&self, i: usize) -> &[u64] {
        &self.bits[i * self.words..][..self.words]
    }

    pub fn contains(&self, i: usize, bit: usize) -> bool {
        self.get(i)[bit / 64] >> (bit % 64) & 1 == 1
    }

    pub fn insert(&mut self, i: usize, bit: usize) {
        self.bits[i * self.words + bit / 64] |= 1 << (bit % 64);
    }

    pub fn push_union(&mut self, a: usize, b: usize) {
        (0..self.words).for_each(|w| self.bits.push(self.get(a)[w] | self.get(b)[w]));
    }

    pub fn swap_remove(&mut self, i: usize) {
        let last = self.bits.len() - self.words;
        self.bits.copy_within(last.., i * self.words);
        self.bits.truncate(last);
    }

    /// Lets each set have so many bits.
    pub fn make_room(&mut self, bits: usize) {
        while bits > 64 * self.words {
            self.bits = self.bits.chunks(self.words).flat_map(|set| set.iter().copied().chain([0])).collect();
            self.words += 1;
        }
    }
}

/// Its nodes lie in preorder. Each has what all sets below it have in common; a leaf's sets are nodes too.
pub(super) struct Tree {
    common: Supports,
    /// The node after each one's subtree, and the set that it is, if it is one.
    nodes: Vec<(u32, Option<u32>)>,
}

impl Tree {
    pub fn new(sets: &Supports, mut members: Vec<u32>) -> Tree {
        let mut tree = Tree { common: Supports { words: sets.words, bits: Vec::new() }, nodes: Vec::new() };
        tree.grow(sets, &mut members, 0);
        tree
    }

    fn grow(&mut self, sets: &Supports, members: &mut [u32], depth: usize) {
        /// The sets that choose the bit of a split, and the depth from which lopsided splits are not worth more.
        const SAMPLE: usize = 32;
        const DEEPEST: usize = 400;
        let (node, mut common) = (self.nodes.len(), vec![u64::MAX; sets.words]);
        members.iter().for_each(|&i| common.iter_mut().zip(sets.get(i as usize)).for_each(|(all, word)| *all &= word));
        self.common.bits.extend(&common);
        self.nodes.push((0, None));
        let mut middle = 0;
        if members.len() > LEAF && depth < DEEPEST {
            let (mut counts, sample) =
                (vec![0usize; 64 * sets.words], members.iter().step_by(members.len().div_ceil(SAMPLE)));
            let size = sample.len();
            for (w, &word) in sample.flat_map(|&i| sets.get(i as usize).iter().enumerate()) {
                let bits = std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)))
                    .take_while(|&rest| rest != 0);
                bits.for_each(|rest| counts[64 * w + rest.trailing_zeros() as usize] += 1);
            }
            let bit = (0..counts.len()).min_by_key(|&bit| (2 * counts[bit]).abs_diff(size)).unwrap_or(0);
            for i in 0..members.len() {
                if !sets.contains(members[i] as usize, bit) {
                    members.swap(i, middle);
                    middle += 1;
                }
            }
        }
        if 0 < middle && middle < members.len() {
            let (without, with) = members.split_at_mut(middle);
            self.grow(sets, without, depth + 1);
            self.grow(sets, with, depth + 1);
        } else {
            for &i in members.iter() {
                self.common.bits.extend(sets.get(i as usize));
                self.nodes.push((self.nodes.len() as u32 + 1, Some(i)));
            }
        }
        self.nodes[node].0 = self.nodes.len() as u32;
    }

    /// Visits the sets that pass a test which every subset of a passing set passes too. Returns the nodes seen.
    #[inline(always)]
    pub fn search(
        &self,
        words: usize,
        passes: impl Fn(&[u64]) -> bool,
        mut visit: impl FnMut(usize) -> ControlFlow<()>,
    ) -> usize {
        let (mut node, mut seen) = (0, 0);
        while let Some(&(after, member)) = self.nodes.get(node) {
            seen += 1;
            if !passes(&self.common.bits[node * words..][..words]) {
                node = after as usize;
            } else if member.is_some_and(|i| visit(i as usize).is_break()) {
                break;
            } else {
                node += 1;
            }
        }
        seen
    }
}
