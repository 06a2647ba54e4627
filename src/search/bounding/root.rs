//! The work at the tree's root: rounds of probing and cuts, and fixing by the root's reduced costs.

use super::relaxed::{Relaxed, Verdict};
use crate::lp::{Certificate, Cutter, Effort, Span};
use crate::model::{Meter, Metered};
use crate::search::network::Network;
use crate::search::parameters::FINITE_ALLOWANCE;
use crate::store::Cause;

const MOST_ROUNDS: u32 = 40;
/// A round stalls if it adds less than this share of what all have, or of the gap. So many in a row end the cutting.
const LEAST_PROGRESS: f64 = 0.05;
const MOST_STALLS: u32 = 3;
/// The steps of one round's probing.
const PROBING_STEPS: u64 = 100_000;
/// Long cuts make each pivot dearer. They stay if they close this share of the gap that the others leave.
const LEAST_SHARE_OF_LONG_CUTS: f64 = 0.15;
/// Later cuts end a tree if they have added this share of what it has.
const SHARE_OF_TREE: f64 = 0.25;

#[derive(Clone, Default)]
pub(super) struct Root {
    /// The last certificate, with the bounds under which it was made.
    proof: Option<(Certificate, Vec<Span>)>,
    pub point: Vec<f64>,
    pub floor: Option<i128>,
    /// The objective at the last start, and now.
    first: f64,
    pub estimate: f64,
    /// All rounds, and those before the last start.
    pub rounds: u32,
    earlier_rounds: u32,
    stalls: u32,
}

impl Root {
    pub fn is_cut_enough(&self) -> bool {
        self.stalls >= MOST_STALLS || self.rounds - self.earlier_rounds >= MOST_ROUNDS
    }

    /// Whether the rounds since the last start have raised the objective.
    pub fn has_gained(&self) -> bool {
        self.estimate - self.first > 1e-5
    }

    /// Whether they make a new tree better than one whose best node has this objective.
    pub fn outdoes(&self, tree: f64) -> bool {
        self.has_gained() && self.estimate - self.first > SHARE_OF_TREE * (tree - self.first)
    }

    pub fn start_over(&mut self) {
        (self.earlier_rounds, self.stalls) = (self.rounds, 0);
    }

    /// What moving each column off its end adds to the objective, up to a common factor.
    pub fn reduced_costs(&self) -> &[(u32, i64)] {
        self.proof.as_ref().map_or(&[], |proof| &proof.0.reduced)
    }

    /// Gives the network what the certificate says under the present cutoff, and propagates.
    pub fn fix(&self, relaxed: &Relaxed, network: &mut Network, meter: &mut Meter) -> Metered<()> {
        if let Some((certificate, bounds)) = &self.proof {
            meter.pass(2 * bounds.len())?;
            let is_closed = certificate.room(relaxed.cutoff).is_some_and(i128::is_negative);
            network.refuted |= is_closed
                || relaxed.fix(certificate, bounds, false, &mut network.domains).is_some_and(|result| result.is_err());
        }
        network.settle(meter)
    }

    /// Solves the relaxation. Returns whether it has an optimal point.
    pub fn solve(
        &mut self,
        relaxed: &mut Relaxed,
        cutter: &Cutter,
        network: &mut Network,
        meter: &mut Meter,
    ) -> Metered<bool> {
        match relaxed.solve(cutter, true, meter)? {
            Verdict::Open(certificate) => {
                self.floor = self.floor.max(certificate.as_ref().and_then(Certificate::bound));
                self.proof = certificate.map(|certificate| (certificate, relaxed.program.bounds.clone()));
                self.point.clone_from(&relaxed.program.point);
                self.note_estimate(relaxed);
                return Ok(true);
            }
            Verdict::Closed(_) => network.refuted = true,
            Verdict::Unsure => self.stalls = MOST_STALLS,
        }
        Ok(false)
    }

    fn note_estimate(&mut self, relaxed: &Relaxed) {
        let estimate = relaxed.program.estimate();
        if self.rounds == self.earlier_rounds {
            self.first = estimate;
        } else {
            let gap = relaxed.cutoff.map_or(0.0, |cutoff| cutoff as f64 - estimate);
            let least = LEAST_PROGRESS * (estimate - self.first).max(gap / 4.0) + 1e-6;
            self.stalls = if estimate - self.estimate < least { self.stalls + 1 } else { 0 };
        }
        self.estimate = estimate;
        tracing::debug!(
            estimate,
            rows = relaxed.program.row_count(),
            columns = relaxed.program.live.len(),
            pivots = relaxed.program.pivots(),
            "root"
        );
    }

    /// After a solve: one round.
    pub fn cut(
        &mut self,
        relaxed: &mut Relaxed,
        cutter: &mut Cutter,
        network: &mut Network,
        meter: &mut Meter,
    ) -> Metered<()> {
        let probed = probe(relaxed, cutter, network, meter);
        network.backtrack(network.domains.root);
        let has_fixed = probed?;
        if !network.refuted && cutter.separate(&mut relaxed.program, Effort::All, meter)? == 0 && !has_fixed {
            self.stalls = MOST_STALLS;
        }
        self.rounds += 1;
        relaxed.program.purge(2);
        Ok(())
    }

    /// After the last round: drops the cuts that are not worth their cost.
    pub fn thin_out(&self, relaxed: &mut Relaxed, cutter: &Cutter, meter: &mut Meter) -> Metered<()> {
        relaxed.program.purge(1);
        let Some(cutoff) = relaxed.cutoff else { return Ok(()) };
        let Some(program) = relaxed.program.without_long_cuts() else { return Ok(()) };
        let mut lean = Relaxed { program, columns: relaxed.columns.clone(), cutoff: relaxed.cutoff };
        if let Verdict::Open(_) = lean.solve(cutter, true, meter)? {
            let estimate = lean.program.estimate();
            if self.estimate - estimate < LEAST_SHARE_OF_LONG_CUTS * (cutoff as f64 + 1.0 - estimate) {
                *relaxed = lean;
            }
        }
        Ok(())
    }
}

/// Propagates both values of the fractional bits (Savelsbergh, 1994). Returns whether that has fixed one.
fn probe(relaxed: &Relaxed, cutter: &mut Cutter, network: &mut Network, meter: &mut Meter) -> Metered<bool> {
    let (program, end, mut has_fixed) = (&relaxed.program, meter.steps() + PROBING_STEPS, false);
    let bits = program.fractional().flat_map(|(_, column)| [(column, true), (column, false)]);
    for (place, is_high) in bits {
        let (column, root) = (relaxed.columns[place as usize], program.root[place as usize]);
        let is_open = root.width() == 1 && !column.is_own() && column.span(&network.domains) == root;
        if !is_open || network.refuted || meter.steps() > end || !cutter.implications.wants((place, is_high)) {
            continue;
        }
        let (value, other) = if is_high { (root.high, root.low) } else { (root.low, root.high) };
        network.domains.open_level();
        let is_possible = column.narrow(&mut network.domains, !is_high, value, Cause::Given).is_ok()
            && network.propagate(FINITE_ALLOWANCE, meter)?.is_ok();
        let spans = relaxed.shared().map(|column| (column, relaxed.columns[column as usize].span(&network.domains)));
        let narrowed = spans.filter(|&(column, span)| span != program.root[column as usize]).collect();
        meter.tick(program.live.len() as u64 / 6)?;
        network.backtrack(network.domains.root);
        if is_possible {
            cutter.implications.note((place, is_high), narrowed);
        } else {
            network.refuted |= column.narrow(&mut network.domains, is_high, other, Cause::Given).is_err();
            network.settle(meter)?;
            has_fixed = true;
        }
    }
    Ok(has_fixed)
}
