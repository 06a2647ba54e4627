//! A user's own constraint, which holds where its truth value is 1.

use std::sync::Arc;

use super::context::Context;
use super::facts::Facts;
use super::propagator::{Priority, Propagator, Wake};
use crate::model::{self, Fact, Inference, Reasoner};
use crate::num::Int;
use crate::store::{IntVar, LIMIT, Propagated, View};

#[derive(Clone)]
pub(crate) struct Custom {
    pub constraint: Arc<dyn model::Propagator>,
    pub operands: Box<[View]>,
    pub truth: View,
}

struct Session<'a, 'b> {
    custom: &'a Custom,
    cx: &'a mut Context<'b>,
    result: Propagated,
}

impl Session<'_, '_> {
    /// The operand and the number of a fact, if that operand exists and the number is a word.
    fn parts(&self, fact: Fact) -> Option<(View, i64)> {
        let (Fact::AtLeast(place, value)
        | Fact::AtMost(place, value)
        | Fact::Equals(place, value)
        | Fact::Differs(place, value)) = fact;
        Some((*self.custom.operands.get(place)?, value)).filter(|_| value.unsigned_abs() < LIMIT as u64)
    }
}

impl Reasoner for Session<'_, '_> {
    fn count(&self) -> usize {
        self.custom.operands.len()
    }

    fn bound(&self, place: usize, is_upper: bool) -> Option<i64> {
        let view = *self.custom.operands.get(place)?;
        Some(if is_upper { self.cx.high(view) } else { self.cx.low(view) }).filter(|bound| bound.abs() < LIMIT)
    }

    fn knows(&self, fact: Fact) -> bool {
        self.parts(fact).is_some_and(|(view, value)| match fact {
            Fact::AtLeast(..) => self.cx.low(view) >= value,
            Fact::AtMost(..) => self.cx.high(view) <= value,
            Fact::Equals(..) => self.cx.fixed(view) == Some(value),
            Fact::Differs(..) => !self.cx.contains(view, value),
        })
    }

    fn infer(&mut self, conclusion: Option<Fact>, premises: &[Fact]) {
        self.cx.steps += 1 + premises.len() as u64;
        if self.result.is_err() || !premises.iter().all(|&fact| self.knows(fact)) {
            return;
        }
        let located: Vec<_> = premises.iter().filter_map(|&fact| Some((fact, self.parts(fact)?))).collect();
        let why = |facts: &mut Facts| {
            facts.at_least(self.custom.truth, 1);
            for &(fact, (view, value)) in &located {
                match fact {
                    Fact::AtLeast(..) => facts.at_least(view, value),
                    Fact::AtMost(..) => facts.at_most(view, value),
                    Fact::Equals(..) => facts.fixed(view),
                    Fact::Differs(..) => facts.excluded(view, value),
                }
            }
        };
        self.result = match conclusion.map(|fact| (fact, self.parts(fact))) {
            None => self.cx.fail(why),
            Some((_, None)) => Ok(()),
            Some((Fact::AtLeast(..), Some((view, value)))) => self.cx.at_least(view, value, why),
            Some((Fact::AtMost(..), Some((view, value)))) => self.cx.at_most(view, value, why),
            Some((Fact::Equals(..), Some((view, value)))) => self.cx.fix(view, value, why),
            Some((Fact::Differs(..), Some((view, value)))) => self.cx.remove(view, value, why),
        };
    }
}

impl Propagator for Custom {
    fn watches(&self) -> Vec<(IntVar, Wake)> {
        self.operands.iter().chain([&self.truth]).map(|view| (view.var(), Wake::Domain)).collect()
    }

    fn priority(&self) -> Priority {
        Priority::Costly
    }

    fn propagate(&mut self, cx: &mut Context) -> Propagated {
        cx.steps += 2 * self.operands.len() as u64;
        if let Some(values) =
            self.operands.iter().map(|&view| cx.fixed(view).map(Int::from)).collect::<Option<Vec<_>>>()
        {
            let truth = self.constraint.holds(&values).into();
            return cx.fix(self.truth, truth, |facts| self.operands.iter().for_each(|&view| facts.fixed(view)));
        }
        if cx.low(self.truth) < 1 {
            return Ok(());
        }
        let mut session = Session { custom: self, cx, result: Ok(()) };
        self.constraint.propagate(&mut Inference::new(&mut session));
        session.result
    }
}
