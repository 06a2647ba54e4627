//! A comparison of an if-then-else term with a number becomes a gate over the comparisons of its leaves, so that a program
//! counter never reaches the simplex (Kim, Somenzi and Jin, 2009).

use std::sync::Arc;

use super::encoder::Encoder;
use super::nests::{Fallthrough, Leaf};
use super::tracer::{Hint, Reason};
use crate::model::{Interval, Sum};
use crate::num::Int;
use crate::statement::{Claim, Definition, Name, Rule};
use crate::store::Lit;

/// Lifting gives way to a variable beyond this many comparisons, and so many more for each variable of the statement.
const FREE_COMPARISONS: usize = 4000;
const COMPARISONS_EACH: usize = 24;

/// What a comparison of a term says of one leaf.
enum Question {
    Answered(bool),
    About(Claim),
}

/// The claim on a term has a value if the guard holds. `taken` refutes the opposite.
struct Case<'n> {
    guard: Lit,
    value: Lit,
    taken: &'n Arc<str>,
}

/// What has come of lifting a claim.
enum Lifted {
    To(Lit),
    /// These claims on inner terms need their literals first.
    After(Vec<Claim>),
}

impl Encoder<'_, '_> {
    /// The values that the checker knows a stated sum to lie within.
    fn stated_range(&self, sum: &Sum) -> Interval {
        let range = |var: u32| {
            let image = &self.images.vars[var as usize];
            match (image.int, &image.range) {
                (Some(int), _) => self.network.domains.range(int),
                (_, Some(range)) => Interval::clone(range),
                _ if image.definition.rule.is_truth() => Interval::new(Int::ZERO, Int::ONE),
                _ => Interval::ALL,
            }
        };
        let end = |is_upper: bool| {
            let term = |(var, factor): &(u32, Int)| Some(factor * range(*var).side(is_upper != factor.is_negative())?);
            sum.terms.iter().map(term).sum::<Option<Int>>()
        };
        Interval { low: end(false), high: end(true) }.shifted(&sum.constant)
    }

    /// Tells the checker the range of a new term.
    pub fn bound_term(&mut self, var: u32, definition: &Definition) {
        let name = Name::Stated(var);
        let range = self.stated_range(&definition.operands[0]).hull(&self.stated_range(&definition.operands[1]));
        self.tracer().show_within(name, &range, false, &format!(" {name}"));
        self.images.vars[var as usize].range = Some(Box::new(range));
    }

    fn is_beyond(&self, var: u32, value: &Int) -> bool {
        self.images.vars[var as usize].range.as_ref().is_some_and(|range| !range.contains(value))
    }

    /// The leaf is a multiple of a variable, plus a number.
    fn question(&self, claim: &Claim, sum: &Sum, leaf: &Leaf) -> Question {
        let ((var, factor), value) = (&sum.terms[0], &claim.value - &sum.constant);
        let is_tested = |last: &Fallthrough| claim.is_exact && last.tested.binary_search(&value).is_ok();
        if self.network.domains.is_false(leaf.guard) || leaf.fallthrough.as_ref().is_some_and(is_tested) {
            return Question::Answered(false);
        }
        if self.rule(*var).is_truth() {
            return match [&Int::ZERO, factor].map(|own| if claim.is_exact { value == *own } else { value <= *own }) {
                [if_false, if_true] if if_false == if_true => Question::Answered(if_true),
                [if_false, _] => Question::About(Claim { is_negated: if_false, ..Claim::truth_of(*var) }),
            };
        }
        let quotient = value.div_floor(factor);
        match claim.is_exact {
            true if !factor.divides(&value) || self.is_beyond(*var, &quotient) => Question::Answered(false),
            true => Question::About(Claim::equals(*var, quotient)),
            false if factor.is_positive() => Question::About(Claim::at_least(*var, value.div_ceil(factor))),
            false => Question::About(!Claim::at_least(*var, quotient + 1)),
        }
    }

    /// The claim is new, and not negated. Terms may be nested too deeply for a recursion.
    pub fn lifted(&mut self, claim: Claim) -> Lit {
        let mut pending = vec![claim.clone()];
        while let Some(next) = pending.pop() {
            if !self.images.comparisons.contains_key(&next) {
                match self.lift(&next) {
                    Lifted::To(lit) => self.images.set_comparison(next, lit),
                    Lifted::After(inner) => pending.extend([next].into_iter().chain(inner)),
                }
            }
        }
        self.images.comparisons[&claim]
    }

    fn lift(&mut self, claim: &Claim) -> Lifted {
        let beyond = claim.range().beyond_what(&self.stated_range(&Sum::var(claim.var)));
        if beyond.as_ref().is_none_or(|range| *range == Interval::ALL) {
            return Lifted::To(Lit::constant(beyond.is_some()));
        }
        let is_affordable =
            self.images.comparisons.len() < FREE_COMPARISONS + COMPARISONS_EACH * self.images.vars.len();
        if !is_affordable || !self.is_liftable(claim.var) {
            return Lifted::To(self.comparison(claim));
        }
        let nest = self.nest(claim.var);
        let questions: Vec<Question> = nest.sums.iter().map(|(sum, leaf)| self.question(claim, sum, leaf)).collect();
        let waiting = self.waiting(&questions);
        if !waiting.is_empty() {
            return Lifted::After(waiting);
        }
        let (first, range) = (nest.numbers.partition_point(|number| number.0 < claim.value), claim.range());
        let numbers = nest.numbers[first..].iter().take_while(|number| range.contains(&number.0));
        let mut cases: Vec<Case> =
            numbers.map(|(_, leaf)| Case { guard: leaf.guard, value: Lit::TRUE, taken: &leaf.taken }).collect();
        let no_case = if claim.is_exact && cases.is_empty() { &nest.no_sum } else { &nest.no_leaf };
        for ((_, leaf), question) in nest.sums.iter().zip(&questions) {
            let value = self.answer(question);
            cases.push(match leaf.fallthrough.as_ref().and_then(|last| last.passed.as_ref()) {
                Some(passed) if claim.is_exact => Case { guard: value, value: Lit::TRUE, taken: passed },
                _ => Case { guard: leaf.guard, value, taken: &leaf.taken },
            });
        }
        cases.retain(|case| !self.network.domains.is_false(case.guard) && case.value != Lit::FALSE);
        Lifted::To(if cases.is_empty() { self.ruled_out(claim, no_case) } else { self.select(claim, &cases, no_case) })
    }

    /// `no_case` refutes the claim if each case has a false guard or a false value.
    fn select(&mut self, claim: &Claim, cases: &[Case], no_case: &Arc<str>) -> Lit {
        let lit = self.new_lit(claim.clone());
        self.images.circuit.note_select(lit, cases.iter().flat_map(|case| [case.guard, case.value]).collect());
        for &Case { guard, value, taken } in cases {
            self.set_reason(Some(Reason::Gate(Hint::Refutes(taken.clone()))));
            self.network.add_clause([!guard, !value, lit]);
            self.network.add_clause([!guard, value, !lit]);
        }
        self.set_reason(Some(Reason::Gate(Hint::Refutes(no_case.clone()))));
        self.network.add_clause(cases.iter().map(|case| case.guard).chain([!lit]));
        if cases.iter().any(|case| case.value != Lit::TRUE) {
            let needed = |case: &Case| if case.value == Lit::TRUE { case.guard } else { case.value };
            self.network.add_clause(cases.iter().map(needed).chain([!lit]));
        }
        lit
    }

    fn answer(&mut self, question: &Question) -> Lit {
        let lit = match question {
            Question::Answered(truth) => Lit::constant(*truth),
            Question::About(inner) => self.literal(inner),
        };
        self.network.simplified(lit)
    }

    /// The claims on terms that some questions are about, as far as they have no literal yet.
    fn waiting(&self, questions: &[Question]) -> Vec<Claim> {
        let claims = questions.iter().filter_map(|question| match question {
            Question::About(claim) if self.rule(claim.var) == Rule::Pick => {
                Some(Claim { is_negated: false, ..claim.clone() })
            }
            _ => None,
        });
        claims.filter(|claim| !self.images.comparisons.contains_key(claim)).collect()
    }

    /// Tells the checker that a claim is false.
    fn ruled_out(&mut self, claim: &Claim, hints: &str) -> Lit {
        self.network.trace(|tracer, network| {
            tracer.catch_up(network);
            tracer.show_within(Name::Stated(claim.var), &claim.range(), true, hints);
        });
        Lit::FALSE
    }
}
