//! The holes of a slack, passed on to the last open variable of its sum, and back.

use super::context::Context;
use super::facts::Facts;
use super::propagator::{Propagator, Wake};
use crate::model::Interval;
use crate::num::Int;
use crate::store::{IntVar, LIMIT, Propagated, SharedTerms, word_of};

#[derive(Clone)]
pub(super) struct Disequality {
    pub slack: IntVar,
    pub terms: SharedTerms,
    /// What the variables of the sum wake it on.
    pub wake: Wake,
}

impl Propagator for Disequality {
    fn watches(&self) -> Vec<(IntVar, Wake)> {
        self.terms.iter().map(|term| (term.0, self.wake)).chain([(self.slack, Wake::Domain)]).collect()
    }

    fn propagate(&mut self, cx: &mut Context) -> Propagated {
        let (mut rest, mut open) = (Int::ZERO, None);
        cx.steps += self.terms.len() as u64 / 8;
        for (var, a) in self.terms.iter() {
            match cx.fixed(*var) {
                Some(value) => rest.add_product(a, &value.into()),
                None if open.is_some() => return Ok(()),
                None => open = Some((*var, a)),
            }
        }
        let others = |facts: &mut Facts| {
            self.terms.iter().filter(|term| open.is_none_or(|open| open.0 != term.0)).for_each(|t| facts.fixed(t.0));
        };
        let Some((var, a)) = open else {
            return word_of(&rest).map_or(Ok(()), |value| cx.fix(self.slack, value, others));
        };
        let preimage = |low: i64, high: i64| {
            let range = Interval::new(Int::from(low) - &rest, Int::from(high) - &rest).divided(a);
            let word = |bound: Option<Int>| bound.and_then(|bound| bound.clamp((-LIMIT).into(), LIMIT.into()).to_i64());
            word(range.low).zip(word(range.high)).filter(|(low, high)| low <= high)
        };
        for (event, low, high) in cx.hole_events(self.slack).collect::<Vec<_>>() {
            if let Some((low, high)) = preimage(low, high) {
                cx.remove_range(var, low, high, |facts| {
                    others(facts);
                    facts.event(event);
                })?;
            }
        }
        for &(value, lit) in cx.atoms().values(self.slack) {
            match preimage(value, value) {
                None => cx.assign(!lit, others)?,
                Some((value, _)) if cx.holes(var).contains(value) => cx.assign(!lit, |facts| {
                    others(facts);
                    facts.excluded(var, value);
                })?,
                Some(_) => {}
            }
        }
        Ok(())
    }
}
