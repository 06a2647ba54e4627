//! No two are equal, by values: one that is fixed takes its value from the others.

use super::context::Context;
use super::propagator::{Propagator, Wake};
use crate::store::{IntVar, Propagated, View};

#[derive(Clone)]
pub(crate) struct AllDifferent(pub Box<[View]>);

impl Propagator for AllDifferent {
    fn watches(&self) -> Vec<(IntVar, Wake)> {
        (0..).zip(&self.0).map(|(i, view)| (view.var(), Wake::Value(i))).collect()
    }

    fn propagate(&mut self, cx: &mut Context) -> Propagated {
        (0..self.0.len() as u32).try_for_each(|i| self.on_fixed(i, cx))
    }

    fn on_fixed(&mut self, number: u32, cx: &mut Context) -> Propagated {
        let (before, after) = self.0.split_at(number as usize);
        let Some(value) = cx.fixed(after[0]) else { return Ok(()) };
        cx.steps += self.0.len() as u64 / 8;
        let cause = cx.cause(|facts| facts.fixed(after[0]));
        for others in [before, &after[1..]] {
            for &other in others {
                cx.remove_by(other, value, cause)?;
            }
        }
        Ok(())
    }
}
