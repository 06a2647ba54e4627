//! The maximum is no greater than the greatest operand can be. Rows and a clause say the rest.

use super::context::{Context, Propagator, Wake};
use crate::store::{IntVar, Propagated};

pub(super) struct Maximum {
    pub operands: Box<[IntVar]>,
    pub result: IntVar,
}

impl Propagator for Maximum {
    fn watches(&self) -> Vec<(IntVar, Wake)> {
        self.operands.iter().map(|&var| (var, Wake::Bounds)).collect()
    }

    fn propagate(&self, cx: &mut Context) -> Propagated {
        let most = self.operands.iter().map(|&var| cx.high(var)).max().unwrap_or_default();
        cx.at_most(self.result, most, |facts| self.operands.iter().for_each(|&var| facts.at_most(var, most)))
    }
}
