//! A short sum with unit coefficients, once all but two of its variables are fixed. If the slack is fixed too, each
//! domain is the image of the other. A value of the slack that no two of their values give is ruled out.

use super::context::Context;
use super::facts::Facts;
use super::propagator::{Propagator, Wake};
use crate::store::{IntVar, LIMIT, Propagated, Side, View};

#[derive(Clone)]
pub(super) struct TwoOpen {
    pub slack: IntVar,
    pub sides: Box<[Side]>,
}

impl Propagator for TwoOpen {
    fn watches(&self) -> Vec<(IntVar, Wake)> {
        self.sides.iter().map(|side| (side.var(), Wake::Domain)).chain([(self.slack, Wake::Fixed)]).collect()
    }

    fn propagate(&mut self, cx: &mut Context) -> Propagated {
        let mut open = self.sides.iter().filter(|side| cx.fixed(side.var()).is_none());
        let (Some(&a), Some(&b), None) = (open.next(), open.next(), open.next()) else { return Ok(()) };
        if !cx.has_holes(a.var()) && !cx.has_holes(b.var()) {
            return Ok(());
        }
        let fixed = || self.sides.iter().filter(move |&&side| side != a && side != b);
        let rest: i64 = fixed().map(|&side| cx.bound(side)).sum();
        let others = |facts: &mut Facts| fixed().for_each(|side| facts.fixed(side.var()));
        // `to = total - from`, in terms of the variable of `to`.
        let image = |from: Side, to: Side, total: i64| {
            let view = View::from(!from) + total;
            (if to.is_upper() { -view } else { view }, View::from(to.var()))
        };
        cx.steps += 2;
        if let Some(total) = cx.fixed(self.slack).map(|value| value - rest).filter(|total| total.abs() < LIMIT) {
            for (from, to) in [image(a, b, total), image(b, a, total)] {
                cx.mirror(from, to, |facts| {
                    others(facts);
                    facts.fixed(self.slack);
                })?;
            }
        }
        for &(value, lit) in cx.atoms().values(self.slack) {
            let (from, to) = image(a, b, value - rest);
            if !cx.is_assigned(lit) && (value - rest).abs() < LIMIT && cx.are_apart(from, to) {
                cx.assign(!lit, |facts| {
                    others(facts);
                    [a, b].into_iter().for_each(|side| facts.domain(side.var()));
                })?;
            }
        }
        Ok(())
    }
}
