//! `result = |operand|`: each domain is the image of the other.

use super::context::Context;
use super::propagator::{Propagator, Wake};
use crate::store::{IntVar, Propagated};

#[derive(Clone)]
pub(crate) struct Absolute {
    pub operand: IntVar,
    pub result: IntVar,
}

impl Propagator for Absolute {
    fn watches(&self) -> Vec<(IntVar, Wake)> {
        vec![(self.operand, Wake::Domain), (self.result, Wake::Domain)]
    }

    fn propagate(&mut self, cx: &mut Context) -> Propagated {
        let Absolute { operand, result } = *self;
        cx.steps += 4;
        let size = |(low, high): (i64, i64)| (0.clamp(low, high).abs(), low.abs().max(high.abs()));
        let mut runs: Vec<(i64, i64)> = cx.runs(operand).map(size).collect();
        runs.sort_unstable();
        cx.keep_only(result, &runs, |facts, low, high| {
            facts.domain_within(operand, low.max(0), high);
            facts.domain_within(operand, -high, -low.max(0));
        })?;
        runs = cx.runs(result).flat_map(|(low, high)| [(-high, -low), (low, high)]).collect();
        runs.sort_unstable();
        cx.keep_only(operand, &runs, |facts, _, _| facts.domain(result))
    }
}
