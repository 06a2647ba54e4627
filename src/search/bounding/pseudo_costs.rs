//! Which column to branch on: reliability branching (Achterberg, Koch and Martin, 2005).
//!
//! A column's *pseudo-costs* are what rounding it down and up has added to the objective so far, per unit. Until there are
//! enough observations, a few pivots try it out.

use crate::lp::{Program, fraction};
use crate::model::{Meter, Metered};

/// The observations that make a pseudo-cost reliable.
const RELIABLE: u32 = 2;
/// The trials end after so many in a row that found nothing better.
const LOOKAHEAD: u32 = 6;
const TRIAL_PIVOTS: usize = 10;
/// Trials get these steps, and this part of all.
const FIRST_TRIAL_STEPS: u64 = 300_000;
const TRIAL_SHARE: u64 = 3;

#[derive(Clone, Copy, Default)]
struct Mean {
    value: f64,
    count: u32,
}

impl Mean {
    fn add(&mut self, value: f64) {
        self.count = self.count.saturating_add(1);
        self.value += (value - self.value) / f64::from(self.count);
    }
}

#[derive(Clone, Default)]
pub(super) struct PseudoCosts {
    /// By column: down and up.
    means: Vec<[Mean; 2]>,
    overall: Mean,
    trial_steps: u64,
    /// The steps of all nodes.
    pub steps: u64,
}

/// A column, and what rounding it down and up is expected to add.
#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub column: u32,
    pub rises: [f64; 2],
}

impl PseudoCosts {
    pub fn new(columns: usize) -> PseudoCosts {
        PseudoCosts { means: vec![Default::default(); columns], ..PseudoCosts::default() }
    }

    /// Each takes the other's means where those rest on more.
    pub fn merge(&mut self, other: &mut PseudoCosts) {
        for (own, other) in self.means.iter_mut().flatten().zip(other.means.iter_mut().flatten()) {
            let better = if own.count >= other.count { *own } else { *other };
            (*own, *other) = (better, better);
        }
    }

    pub fn observe(&mut self, column: u32, is_up: bool, shift: f64, rise: f64) {
        let rate = rise.max(0.0) / shift;
        if rate.is_finite() {
            self.means[column as usize][usize::from(is_up)].add(rate);
            self.overall.add(rate);
        }
    }

    pub fn expect(&self, column: u32, program: &Program) -> Candidate {
        let part = fraction(program.point[column as usize]).unwrap_or(0.5);
        let rate = |mean: Mean| if mean.count > 0 { mean.value } else { self.overall.value };
        let [down, up] = self.means[column as usize].map(rate);
        Candidate { column, rises: [down * part, up * (1.0 - part)] }
    }

    fn score(&self, candidate: &Candidate, program: &Program) -> f64 {
        let part = fraction(program.point[candidate.column as usize]).unwrap_or(0.5);
        let least = 1e-9 + 1e-3 * self.overall.value;
        (candidate.rises[0] + least * part) * (candidate.rises[1] + least * (1.0 - part))
    }

    fn try_out(&mut self, column: u32, program: &mut Program, cutoff: Option<i64>) -> Candidate {
        let part = fraction(program.point[column as usize]).unwrap_or(0.5);
        let gap = cutoff.map_or(f64::INFINITY, |cutoff| cutoff as f64 - program.estimate());
        let rises = [false, true].map(|is_up| {
            let rise = program.rise(column, is_up, cutoff, TRIAL_PIVOTS);
            self.observe(column, is_up, if is_up { 1.0 - part } else { part }, rise.min(gap));
            rise
        });
        Candidate { column, rises }
    }

    /// After an optimal solve: the best of some fractional columns.
    pub fn choose(
        &mut self,
        columns: &[u32],
        program: &mut Program,
        cutoff: Option<i64>,
        meter: &mut Meter,
    ) -> Metered<Option<Candidate>> {
        let scored = |candidate: Candidate| (self.score(&candidate, program), candidate);
        let mut ranked: Vec<(f64, Candidate)> =
            columns.iter().map(|&column| scored(self.expect(column, program))).collect();
        ranked.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        let (mut best, mut misses) = (None, 0);
        for (mut score, mut candidate) in ranked {
            let is_reliable = self.means[candidate.column as usize].iter().all(|mean| mean.count >= RELIABLE);
            if !is_reliable && self.trial_steps < FIRST_TRIAL_STEPS + self.steps / TRIAL_SHARE {
                let start = meter.steps();
                candidate = self.try_out(candidate.column, program, cutoff);
                score = self.score(&candidate, program);
                program.charge(meter)?;
                self.trial_steps += meter.steps() - start;
            }
            misses += 1;
            if best.is_none_or(|(most, _)| score > most) {
                (best, misses) = (Some((score, candidate)), 0);
            }
            if misses == LOOKAHEAD || score.is_infinite() {
                break;
            }
        }
        Ok(best.map(|best| best.1))
    }
}
