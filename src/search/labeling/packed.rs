//! Small domains as words of bits, under rows and differences alone.
//!
//! Problem: the fixed point that the network would reach, where nobody asks for reasons.
//!
//! Method: a level is a copy of the words (Schulte, 1999), so a change leaves no event, and is made without a branch.
//!
//! Invariant: bit `i` of a variable's word stands for its base plus `i`. Rows and differences speak of those positions.

use crate::model::Interval;
use crate::num::Int;
use crate::search::space::Space;
use crate::store::{Conflict, IntVar, Propagated, Side, View};

/// Beyond this, copying the words costs more than the network's trail.
pub(super) const MOST_VARIABLES: usize = 256;
pub(super) const SET_WORDS: usize = MOST_VARIABLES / 64;

/// The terms and neighbours that make one step of a budget.
const WORK_PER_STEP: usize = 20;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Relation {
    Within,
    /// An equation through which holes travel once two variables are left.
    Mirrored,
    Outside,
}

/// Its sums fit a word with room to spare.
#[derive(Clone)]
pub(super) struct PackedRow {
    pub terms: Box<[(IntVar, i64)]>,
    pub low: i64,
    pub high: i64,
    pub relation: Relation,
}

#[derive(Clone, Default)]
pub(super) struct PackedVar {
    pub base: i64,
    /// A bit for each variable that this one keeps a distance from.
    pub neighbours: [u64; SET_WORDS],
    /// By variable, as far as the last neighbour: bit `63 + d` says that it is not `d` above this one.
    pub distances: Vec<u128>,
    pub degree: usize,
}

#[derive(Clone, Default)]
pub(super) struct Words {
    /// One for each variable, and then the set of those whose values their neighbours have not heard of.
    pub bits: Vec<u64>,
    /// By variable: the rows that a hole wakes, and those that a new bound does. Each has the bit of its number modulo 64.
    pub wakes: Vec<[u64; 2]>,
    /// Those of that set that have a value. It has room for all, and one more.
    pub fixed: Vec<IntVar>,
    pub news: News,
}

#[derive(Clone, Copy, Default)]
pub(super) struct News {
    pub fixed: usize,
    pub awake: u64,
    pub is_wiped_out: bool,
}

#[derive(Clone, Default)]
pub(super) struct Packed {
    pub vars: Vec<PackedVar>,
    pub rows: Vec<PackedRow>,
    pub words: Words,
    /// The words where each level began.
    pub saved: Vec<u64>,
    pub depth: u32,
}

#[inline(always)]
fn lowest(bits: u64) -> i64 {
    bits.trailing_zeros().into()
}

#[inline(always)]
fn highest(bits: u64) -> i64 {
    (bits | 1).ilog2().into()
}

/// The bits from a position on, which may be any number.
#[inline(always)]
pub(super) fn bits_from(position: i64) -> u64 {
    u64::MAX.unbounded_shl(position.clamp(0, 64) as u32)
}

fn positions(bits: u64) -> impl Iterator<Item = i64> {
    std::iter::successors(Some(bits), |rest| Some(rest & rest.wrapping_sub(1)))
        .take_while(|&rest| rest != 0)
        .map(lowest)
}

impl Words {
    /// Takes `news` apart from its own, so that a loop can keep them in registers.
    #[inline(always)]
    fn keep(&mut self, var: IntVar, allowed: u64, news: &mut News) {
        self.keep_waking::<true>(var, allowed, news);
    }

    #[inline(always)]
    fn keep_waking<const HAS_ROWS: bool>(&mut self, var: IntVar, allowed: u64, news: &mut News) {
        let old = self.bits[var as usize];
        let (new, gone) = (old & allowed, old & !allowed);
        self.bits[var as usize] = new;
        self.fixed[news.fixed] = var;
        news.fixed += usize::from((gone != 0) & (new != 0) & (new & new.wrapping_sub(1) == 0));
        news.is_wiped_out |= new == 0;
        if HAS_ROWS {
            let moves_bound = (gone > new) | (gone & old & old.wrapping_neg() != 0);
            let woken = self.wakes[var as usize][usize::from(moves_bound)];
            news.awake |= woken & u64::from(gone != 0).wrapping_neg();
        }
    }
}

impl PackedRow {
    #[inline(always)]
    fn propagate(&self, words: &mut Words, news: &mut News) {
        if self.relation != Relation::Outside {
            self.tighten(words, news);
        }
        if self.relation != Relation::Within && !news.is_wiped_out {
            self.filter(words, news);
        }
    }

    #[inline(always)]
    fn tighten(&self, words: &mut Words, news: &mut News) {
        let (mut ends, mut widths, mut widest) = (0, 0, 0);
        for &(var, a) in &self.terms {
            let bits = words.bits[var as usize];
            let (low, high) = (lowest(bits), highest(bits));
            let width = a.abs() * (high - low);
            (ends, widths, widest) = (ends + a * (low + high), widths + width, widest.max(width));
        }
        let (least, greatest) = ((ends - widths) >> 1, (ends + widths) >> 1);
        let (may_rise, may_fall) = (self.high - least, greatest - self.low);
        let room = may_rise.min(may_fall);
        if room < 0 {
            news.is_wiped_out = true;
        } else if widest > room {
            for &(var, a) in &self.terms {
                let bits = words.bits[var as usize];
                if a.abs() * (highest(bits) - lowest(bits)) <= room {
                    continue;
                }
                let (up, down) = if a > 0 { (may_rise, may_fall) } else { (may_fall, may_rise) };
                let (up, down) = if a.abs() == 1 { (up, down) } else { (up / a.abs(), down / a.abs()) };
                words.keep(var, bits_from(highest(bits) - down) & !bits_from(lowest(bits) + up + 1), news);
            }
        }
    }

    /// Tries each value, once few variables are open.
    fn filter(&self, words: &mut Words, news: &mut News) {
        let (mut rest, mut open, mut count) = (0, [(0, 0); 2], 0);
        for &(var, a) in &self.terms {
            match words.bits[var as usize] {
                bits if bits.is_power_of_two() => rest += a * lowest(bits),
                _ if count == 2 => return,
                _ => (open[count], count) = ((var, a), count + 1),
            }
        }
        let [(x, a), (y, b)] = open;
        let is_excluded = |sum: i64| (self.low..=self.high).contains(&sum);
        match (self.relation, count) {
            (Relation::Outside, 0) => news.is_wiped_out |= is_excluded(rest),
            (Relation::Outside, 1) => {
                let allowed = positions(words.bits[x as usize]).filter(|i| !is_excluded(rest + a * i));
                words.keep(x, allowed.fold(0, |bits, i| bits | 1 << i), news);
            }
            (Relation::Mirrored, 2) => {
                let mut supported = [0, 0];
                for i in positions(words.bits[x as usize]) {
                    let needed = self.low - rest - a * i;
                    let j = needed / b;
                    if j * b == needed && (0..64).contains(&j) && words.bits[y as usize] >> j & 1 == 1 {
                        supported = [supported[0] | 1 << i, supported[1] | 1 << j];
                    }
                }
                words.keep(x, supported[0], news);
                words.keep(y, supported[1], news);
            }
            _ => {}
        }
    }
}

impl Packed {
    /// Runs to a fixed point or a conflict. Also returns the steps, of which the sizes allow only few.
    #[inline]
    pub fn propagate(&mut self) -> (Propagated, u64) {
        // Without these instructions, finding a word's highest bit is slow.
        #[cfg(target_arch = "x86_64")]
        if let Some(instructions) = pulp::x86::V3::try_new() {
            return instructions.vectorize(
                #[inline(always)]
                || self.run(),
            );
        }
        self.run()
    }

    #[inline(always)]
    fn run(&mut self) -> (Propagated, u64) {
        if self.rows.is_empty() { self.run_waking::<false>() } else { self.run_waking::<true>() }
    }

    #[inline(always)]
    fn run_waking<const HAS_ROWS: bool>(&mut self) -> (Propagated, u64) {
        let Packed { vars, rows, words, .. } = self;
        let (mut news, mut work, mut next_row) = (std::mem::take(&mut words.news), 0, 0);
        while !news.is_wiped_out {
            if let Some(last) = news.fixed.checked_sub(1) {
                news.fixed = last;
                let var = words.fixed[last] as usize;
                let shift = (63 - lowest(words.bits[var])) & 63;
                let PackedVar { neighbours, distances, .. } = &vars[var];
                words.bits[vars.len() + var / 64] &= !(1 << (var % 64));
                for (word, neighbours) in neighbours.iter().enumerate().take(distances.len().div_ceil(64)) {
                    let mut others = neighbours & words.bits[vars.len() + word];
                    while others != 0 {
                        let other = 64 * word + lowest(others) as usize;
                        words.keep_waking::<HAS_ROWS>(other as IntVar, !(distances[other] >> shift) as u64, &mut news);
                        (others, work) = (others & (others - 1), work + 2);
                    }
                }
            } else if news.awake != 0 {
                let number = (next_row + news.awake.rotate_right(next_row).trailing_zeros()) % 64;
                (news.awake, next_row) = (news.awake ^ 1 << number, number + 1);
                let mut place = number as usize;
                while let Some(row) = rows.get(place).filter(|_| !news.is_wiped_out) {
                    row.propagate(words, &mut news);
                    (work, place) = (work + 3 * row.terms.len(), place + 64);
                }
            } else {
                break;
            }
        }
        (if news.is_wiped_out { Err(Conflict) } else { Ok(()) }, (work / WORK_PER_STEP) as u64)
    }
}

impl Space for Packed {
    #[inline]
    fn depth(&self) -> u32 {
        self.depth
    }

    #[inline]
    fn open_level(&mut self) {
        self.saved.extend_from_slice(&self.words.bits);
        self.depth += 1;
    }

    #[inline]
    fn return_to(&mut self, depth: u32) {
        if depth < self.depth {
            let (start, length) = (depth as usize * self.words.bits.len(), self.words.bits.len());
            self.words.bits.copy_from_slice(&self.saved[start..][..length]);
            self.saved.truncate(start);
            (self.depth, self.words.news) = (depth, News::default());
        }
    }

    #[inline(always)]
    fn raise(&mut self, side: Side, value: &Int) -> Propagated {
        let far = if value.is_negative() { i64::MIN } else { i64::MAX };
        let base = side.signed(self.vars[side.var() as usize].base);
        let position = value.to_i64().unwrap_or(far).saturating_sub(base).clamp(-64, 64);
        let allowed = if side.is_upper() { !bits_from(1 - position) } else { bits_from(position) };
        let mut news = self.words.news;
        self.words.keep(side.var(), allowed, &mut news);
        self.words.news = news;
        if news.is_wiped_out { Err(Conflict) } else { Ok(()) }
    }

    #[inline]
    fn is_fixed(&self, var: IntVar) -> bool {
        let bits = self.words.bits[var as usize];
        bits & bits.wrapping_sub(1) == 0
    }

    #[inline]
    fn range(&self, view: View) -> Interval {
        let [low, high] = self.ends(view);
        Interval::new(low.into(), high.into())
    }

    #[inline]
    fn ends(&self, view: View) -> [i64; 2] {
        let (bits, base) = (self.words.bits[view.var() as usize], view.outer(self.vars[view.var() as usize].base));
        [base + lowest(bits), base + highest(bits)]
    }

    #[inline]
    fn size(&self, view: View) -> i64 {
        self.words.bits[view.var() as usize].count_ones().into()
    }

    fn runs(&self, view: View) -> impl Iterator<Item = (i64, i64)> {
        let (bits, base) = (self.words.bits[view.var() as usize], view.outer(self.vars[view.var() as usize].base));
        let (starts, ends) = (positions(bits & !(bits << 1)), positions(bits & !(bits >> 1)));
        starts.zip(ends).map(move |(start, end)| (base + start, base + end))
    }

    fn degree(&self, var: IntVar) -> usize {
        self.vars[var as usize].degree
    }

    fn weight(&self, _: IntVar) -> u32 {
        0
    }
}
