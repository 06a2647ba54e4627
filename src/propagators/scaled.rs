//! `a x + b y = slack`, once the slack is fixed: a hole of either variable is one of the other.

use super::context::Context;
use super::propagator::{Propagator, Wake};
use crate::store::{IntVar, LIMIT, Propagated};

#[derive(Clone)]
pub(super) struct Scaled {
    pub slack: IntVar,
    pub terms: [(IntVar, i64); 2],
}

impl Propagator for Scaled {
    fn watches(&self) -> Vec<(IntVar, Wake)> {
        self.terms.iter().map(|term| (term.0, Wake::Domain)).chain([(self.slack, Wake::Fixed)]).collect()
    }

    fn propagate(&mut self, cx: &mut Context) -> Propagated {
        let Some(total) = cx.fixed(self.slack) else { return Ok(()) };
        let [x, y] = self.terms;
        for ((from, a), (to, b)) in
            [(x, y), (y, x)].into_iter().filter(|pair| cx.has_holes(pair.0.0)).collect::<Vec<_>>()
        {
            let runs: Vec<(i64, i64)> = cx.runs(from).collect();
            cx.steps += runs.len() as u64;
            for pair in runs.windows(2) {
                // The values of `to` that lie strictly between the images of the two neighbours of the hole.
                let ends = [pair[0].1, pair[1].0]
                    .map(|end| (i128::from(total) - i128::from(a) * i128::from(end)) * i128::from(b.signum()));
                let (size, word) =
                    (i128::from(b.abs()), |value: i128| value.clamp((-LIMIT).into(), LIMIT.into()) as i64);
                let (low, high) =
                    (ends[0].min(ends[1]).div_euclid(size) + 1, (ends[0].max(ends[1]) - 1).div_euclid(size));
                cx.remove_range(to, word(low), word(high), |facts| {
                    facts.fixed(self.slack);
                    facts.domain_within(from, pair[0].1 + 1, pair[1].0 - 1);
                })?;
            }
        }
        Ok(())
    }
}
