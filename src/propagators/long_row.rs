//! Bounds propagation on a row whose coefficients or bounds are too long for words.

use super::context::Context;
use super::propagator::{Propagator, Wake};
use crate::model::{Interval, Terms};
use crate::num::Int;
use crate::store::{IntVar, Propagated, Side};

/// The terms add up to 0. The slack is among them.
#[derive(Clone)]
pub(super) struct LongRow(pub Terms);

impl Propagator for LongRow {
    fn watches(&self) -> Vec<(IntVar, Wake)> {
        self.0.iter().map(|term| (term.0, Wake::Bounds)).collect()
    }

    fn propagate(&mut self, cx: &mut Context) -> Propagated {
        cx.steps += self.0.iter().map(|term| 4 + 4 * term.1.weight()).sum::<u64>();
        for mirrored in [false, true] {
            let side = |(var, a): &(IntVar, Int)| Side::of(*var, a.is_negative() != mirrored);
            let least: Vec<Option<Int>> =
                self.0.iter().map(|term| Some(cx.exact(side(term))? * term.1.abs())).collect();
            let (total, open): (Int, usize) =
                (least.iter().flatten().sum(), least.iter().filter(|x| x.is_none()).count());
            for (term, own) in self.0.iter().zip(&least).filter(|(_, own)| open == usize::from(own.is_none())) {
                let room = own.clone().unwrap_or_default() - &total;
                let range = Interval::up_to(room).divided(&side(term).signed(term.1.abs()));
                cx.narrow(term.0, &range, |facts| {
                    self.0.iter().filter(|other| other.0 != term.0).for_each(|other| facts.bound(side(other)))
                })?;
            }
        }
        Ok(())
    }
}
