//! The result is the greatest of its operands, on bounds.

use super::context::Context;
use super::facts::Facts;
use super::propagator::{Propagator, Wake};
use crate::store::{Change, IntVar, LIMIT, Propagated, View};

/// Rows say that it is no less than any operand.
#[derive(Clone)]
pub(crate) struct Maximum {
    pub operands: Box<[View]>,
    pub result: View,
}

impl Propagator for Maximum {
    fn watches(&self) -> Vec<(IntVar, Wake)> {
        self.operands.iter().chain([&self.result]).map(|view| (view.var(), Wake::Bounds)).collect()
    }

    fn propagate(&mut self, cx: &mut Context) -> Propagated {
        cx.steps += self.operands.len() as u64 / 8;
        let (least, mut most, mut able) = (cx.low(self.result), i64::MIN, (0, 0));
        for (place, &operand) in self.operands.iter().enumerate() {
            most = most.max(cx.high(operand));
            if cx.high(operand) >= least {
                able = (able.0 + 1, place);
            }
        }
        if most < LIMIT {
            cx.at_least_by(-self.result, -most, cx.lazy(self.operands.len()))?;
        }
        match able {
            (1, only) if least > -LIMIT => cx.at_least_by(self.operands[only], least, cx.lazy(only)),
            _ => Ok(()),
        }
    }

    fn explain(&self, note: u32, change: Change, facts: &mut Facts) {
        let Change::Bound { value, .. } = change else { return };
        let others = self.operands.iter().enumerate().filter(|other| other.0 != note as usize).map(|other| *other.1);
        let most = match self.operands.get(note as usize) {
            Some(raised) => {
                let least = others.clone().map(|other| facts.high(other) + 1).fold(raised.outer(value), i64::max);
                facts.at_least(self.result, least);
                least - 1
            }
            None => self.result.outer(-value),
        };
        others.for_each(|other| facts.at_most(other, most));
    }
}
