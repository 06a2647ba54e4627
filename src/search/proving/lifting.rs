//! A comparison of an if-then-else term with a number becomes a gate over the comparisons of its branches, so that a program
//! counter never reaches the simplex (Kim, Somenzi and Jin, 2009).

use super::encoder::Encoder;
use super::tracer::{Hint, Reason};
use crate::model::{Interval, Sum};
use crate::num::Int;
use crate::statement::{Claim, Definition, Name, Rule};
use crate::store::{Lit, word_of};

/// Lifting gives way to a variable beyond this many comparisons, and so many more for each variable of the statement. Each
/// costs a line of the proof for every level of its term.
const FREE_COMPARISONS: usize = 4000;
const COMPARISONS_EACH: usize = 2;

/// What a comparison of a term says of one branch.
enum Question {
    Answered(bool),
    About(Claim),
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

    /// `None` unless the branch is a number, or a variable plus one.
    fn question(&self, claim: &Claim, branch: &Sum) -> Option<Question> {
        let value = &claim.value - &branch.constant;
        let holds_at = |own: i64| if claim.is_exact { value == own } else { value <= own };
        let (var, sign) = match &branch.terms[..] {
            [] => return Some(Question::Answered(holds_at(0))),
            [(var, sign)] if sign.is_unit() && word_of(&value).is_some() => (*var, sign.to_i64()?),
            _ => return None,
        };
        Some(match [holds_at(0), holds_at(sign)] {
            [if_false, if_true] if self.rule(var).is_truth() => match if_false == if_true {
                true => Question::Answered(if_true),
                false => Question::About(Claim { is_negated: if_false, ..Claim::truth_of(var) }),
            },
            _ if sign == 1 && claim.is_exact && self.is_beyond(var, &value) => Question::Answered(false),
            _ if sign == 1 => Question::About(Claim { var, value, ..claim.clone() }),
            _ if claim.is_exact => return None,
            _ => Question::About(!Claim::at_least(var, Int::ONE - value)),
        })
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
        let (definition, name) = (self.definition(claim.var), Name::Stated(claim.var));
        let beyond = claim.range().beyond_what(&self.stated_range(&Sum::var(claim.var)));
        if beyond.as_ref().is_none_or(|range| *range == Interval::ALL) {
            return Lifted::To(Lit::constant(beyond.is_some()));
        }
        let is_affordable =
            self.images.comparisons.len() < FREE_COMPARISONS + COMPARISONS_EACH * self.images.vars.len();
        let questions = [0, 1].map(|place| self.question(claim, &definition.operands[place]).filter(|_| is_affordable));
        let [Some(mut first), Some(mut second)] = questions else { return Lifted::To(self.comparison(claim)) };
        let condition = self.literal(&definition.conditions[0]);
        match self.network.simplified(condition) {
            Lit::TRUE => second = Question::Answered(false),
            Lit::FALSE => first = Question::Answered(false),
            _ => {}
        }
        let waiting = self.waiting([&first, &second]);
        if !waiting.is_empty() {
            return Lifted::After(waiting);
        }
        let inputs = [condition, self.answer(&first), self.answer(&second)];
        Lifted::To(match inputs.map(|input| self.network.simplified(input)) {
            [_, constant @ (Lit::TRUE | Lit::FALSE), other] if constant == other => {
                self.known_constant(claim, constant)
            }
            [Lit::TRUE, Lit::TRUE, _] | [Lit::FALSE, _, Lit::TRUE] => self.known_constant(claim, Lit::TRUE),
            inputs => {
                let lit = self.new_lit(claim.clone());
                self.set_reason(Some(Reason::Gate(Hint::Refutes(name))));
                self.images.circuit.define_branch(self.network, lit, inputs);
                lit
            }
        })
    }

    fn answer(&mut self, question: &Question) -> Lit {
        let lit = match question {
            Question::Answered(truth) => Lit::constant(*truth),
            Question::About(inner) => self.literal(inner),
        };
        self.network.simplified(lit)
    }

    /// The claims on terms that some questions are about, as far as they have no literal yet.
    fn waiting<'q>(&self, questions: impl IntoIterator<Item = &'q Question>) -> Vec<Claim> {
        let claims = questions.into_iter().filter_map(|question| match question {
            Question::About(claim) if self.rule(claim.var) == Rule::Pick => {
                Some(Claim { is_negated: false, ..claim.clone() })
            }
            _ => None,
        });
        claims.filter(|claim| !self.images.comparisons.contains_key(claim)).collect()
    }

    /// Tells the checker that a claim has the same truth in each branch that can be taken.
    fn known_constant(&mut self, claim: &Claim, truth: Lit) -> Lit {
        let name = Name::Stated(claim.var);
        self.network.trace(|tracer, network| {
            tracer.catch_up(network);
            tracer.show_within(name, &claim.range(), truth == Lit::FALSE, &format!(" {name}"));
        });
        truth
    }
}
