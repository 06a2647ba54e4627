//! Why the lemmas about functions and global constraints hold, in the checker's terms. Without a proof, these do nothing.

use std::sync::Arc;

use super::tracer::{Reason, Tracer, combination};
use crate::model::{Interval, Row, Sum};
use crate::num::Int;
use crate::propagators::Instance;
use crate::search::network::Network;
use crate::statement::Name;
use crate::store::IntVar;

impl Network {
    /// Gives the reason for the constraints that are added from now on.
    pub(super) fn because(&mut self, hints: impl FnOnce(&mut Tracer, &Network) -> String) {
        self.trace(|tracer, network| tracer.reason = Some(Reason::Hints(hints(tracer, network))));
    }

    /// The variable of which some terms are a multiple, and the factor. They are not empty.
    pub(super) fn scaled_variable(&mut self, terms: &[(IntVar, Int)]) -> (IntVar, Int) {
        let normal = Row::within(terms.to_vec(), Interval::ALL).terms;
        (self.variable_of(&normal), terms[0].1.div_floor(&normal[0].1))
    }

    /// The part of a combination that brings in `weight` times some terms, less as much in terms of their slack. Without a
    /// slack there is none.
    pub(super) fn slack_part(&mut self, terms: &[(IntVar, Int)], weight: impl Into<Int>) -> Option<(Name, Int)> {
        let (slack, factor) = (terms.len() > 1 && self.tracer.is_some()).then(|| self.scaled_variable(terms))?;
        self.trace(|tracer, network| (tracer.name(network, slack), factor * weight.into()))
    }

    /// The rule of a constraint decides it once its operands are fixed.
    pub(in crate::search) fn because_evaluated(&mut self, instance: &Instance) {
        self.because(|tracer, network| format!(" {}", tracer.rule_of_instance(network, instance)));
    }

    /// Under a lemma's conditions, the definition of `result` says that `zero`, which starts from it, is 0.
    pub(in crate::search) fn because_expanded(&mut self, result: IntVar, zero: &Sum) {
        let slack = self.slack_part(&zero.terms, 1);
        self.because(|tracer, network| {
            combination(slack.into_iter().chain([(tracer.name(network, result), Int::ONE)]))
        });
    }

    /// The product of two variables, each less a number, is not negative, or else not positive.
    pub(in crate::search) fn because_of_signs(
        &mut self,
        [a, b, product]: [IntVar; 3],
        [p, q]: [&Int; 2],
        is_natural: bool,
    ) {
        if self.tracer.is_none() {
            return;
        }
        let plane = Sum::var(product).plus(&-q, &Sum::var(a)).plus(&-p, &Sum::var(b));
        let slack = self.slack_part(&plane.terms, 1);
        self.because(|tracer, network| {
            let factors = tracer.form(&[(a, Int::ONE)], &-p) + &tracer.form(&[(b, Int::ONE)], &-q);
            let (shifted, sign) = (tracer.define("product", &factors), if is_natural { ">=" } else { "<=" });
            let parts = slack.into_iter().chain([(tracer.name(network, product), Int::ONE), (shifted, Int::from(-1))]);
            let first = tracer.name(network, a);
            format!(" ( {shifted}{sign}0 ( {first}>={} {shifted} ) {shifted} ){}", p + 1, combination(parts))
        });
    }

    /// One of the gaps between two items or tasks of a constraint is not negative. They are in the checker's order.
    pub(in crate::search) fn because_apart(&mut self, instance: &Instance, [i, j]: [usize; 2], gaps: &[Sum]) {
        if self.tracer.is_none() {
            return;
        }
        let slacks: Vec<_> = gaps.iter().map(|gap| self.slack_part(&gap.terms, -1)).collect();
        self.because(|tracer, network| {
            let (mut hints, mut last) =
                (String::new(), format!(" {}:{i}:{j}", tracer.rule_of_instance(network, instance)));
            for (gap, slack) in gaps.iter().zip(slacks) {
                let mut stated = gap.clone();
                stated.terms.retain(|term| Some(term.0) != tracer.zero);
                let name = tracer.define_sum(&stated);
                hints += &combination(slack.into_iter().chain([(name, Int::ONE)]));
                last += &format!(":{name}");
            }
            hints + &last
        });
    }
}

impl Tracer {
    fn rule_of_instance(&self, network: &Network, instance: &Instance) -> Name {
        let mut known = network.propagators.globals.iter().zip(&self.instances).rev();
        let found = known.find(|(other, _)| Arc::ptr_eq(&other.operands, &instance.operands));
        *found.unwrap_or_else(|| unreachable!("the encoder names each constraint")).1
    }
}
