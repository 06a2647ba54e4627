//! If-then-else terms. Each is a variable that equals either branch under its condition.
//!
//! What the branches have in common is split off first, and the rest divided by its gcd. That is an equation which holds in any
//! case, so the lattice tier can refute without deciding the condition.

use std::sync::Arc;

use super::encoder::{Encoder, Subject};
use super::tracer::combination;
use crate::model::{Interval, Sum};
use crate::num::Int;
use crate::statement::{Claim, Definition, Name};
use crate::store::{IntVar, Lit};

/// A longer common part stays, or a chain of terms would give ever longer sums.
const LONGEST_COMMON: usize = 24;

/// A branch, with the variables that have an expansion replaced by that.
struct Expanded {
    sum: Sum,
    /// What a combination needs for the replacement.
    parts: Vec<(Name, Int)>,
}

/// The hints for a constraint that holds in both cases of a condition.
fn by_cases(condition: &Claim, [if_true, if_false]: [String; 2]) -> String {
    format!(" ( {condition}{if_false} ){if_true}")
}

impl Encoder<'_, '_> {
    pub fn choice(&mut self, var: u32, definition: &Definition) {
        let (name, condition, own) = (Name::Stated(var), &definition.conditions[0], self.int(var));
        let branches = [0, 1].map(|place| self.translate(&definition.operands[place]));
        self.bound_choice(name, own, &branches);
        let expanded = [0, 1].map(|place| self.expanded(&definition.operands[place]));
        let mut common = expanded[0].sum.clone();
        common.terms.retain(|term| expanded[1].sum.terms.binary_search(term).is_ok());
        let mut rests = [0, 1].map(|place| expanded[place].sum.clone().minus(&common));
        let gcd =
            Int::gcd_of(rests.iter().flat_map(|rest| rest.terms.iter().map(|term| &term.1).chain([&rest.constant])));
        if gcd.is_zero() || gcd == 1 && common.terms.is_empty() || common.terms.len() > LONGEST_COMMON {
            return self.tie_to_branches(name, own, condition, &branches);
        }
        for rest in &mut rests {
            let numbers = rest.terms.iter_mut().map(|term| &mut term.1).chain([&mut rest.constant]);
            numbers.for_each(|number| *number = number.div_floor(&gcd));
        }
        let inner_name = self.network.trace(|tracer, _| {
            let [then, otherwise] = rests.each_ref().map(|rest| tracer.form(&rest.terms, &rest.constant));
            tracer.define("ite", &format!(" {condition}{then}{otherwise}"))
        });
        let inner_name = inner_name.unwrap_or(name);
        let inner = self.new_int(inner_name, &Interval::ALL);
        self.bound_choice(inner_name, inner, &rests);
        self.tie_to_branches(inner_name, inner, condition, &rests);
        let expansion = common.plus(&gcd, &Sum::var(inner));
        let zero = Sum::var(own).minus(&expansion);
        let shared = [self.network.slack_part(&zero.terms, 1), Some((name, Int::ONE)), Some((inner_name, -gcd))];
        let cases = expanded.map(|branch| combination(shared.iter().flatten().cloned().chain(branch.parts)));
        self.because(by_cases(condition, cases));
        self.require(zero, &Interval::ZERO);
        self.images.vars[var as usize].expansion = Some(Arc::new(expansion));
    }

    fn expanded(&mut self, branch: &Sum) -> Expanded {
        let (mut sum, mut parts) = (self.translate(branch), Vec::new());
        for (var, factor) in &branch.terms {
            if let Some(expansion) = self.images.vars[*var as usize].expansion.clone() {
                let zero = Sum::var(self.int(*var)).minus(&expansion);
                parts.extend(self.network.slack_part(&zero.terms, -factor));
                sum = sum.plus(&-factor, &zero);
            }
        }
        Expanded { sum, parts }
    }

    fn bound_choice(&mut self, name: Name, own: IntVar, branches: &[Sum; 2]) {
        let ranges =
            branches.iter().map(|sum| self.network.domains.range_of(&sum.terms).shifted(&sum.constant)).collect();
        self.because(format!(" {name}"));
        self.network.restrict_to_union(own, ranges);
    }

    fn tie_to_branches(&mut self, name: Name, own: IntVar, condition: &Claim, branches: &[Sum; 2]) {
        let lit = self.literal(condition);
        for (guard, branch) in [lit, !lit].into_iter().zip(branches) {
            self.equate_if(guard, name, own, branch);
        }
        if !self.images.vars[condition.var as usize].definition.rule.is_truth() && !condition.is_exact {
            self.bound_by_condition(name, own, condition, branches);
        }
    }

    /// Where the guard holds, the definition of `own` gives a sum.
    pub fn equate_if(&mut self, guard: Lit, name: Name, own: IntVar, value: &Sum) {
        let zero = Sum::var(own).minus(value);
        let (var, factor) = self.network.scaled_variable(&zero.terms);
        let range = Interval::point(-&zero.constant).divided(&factor);
        // Two bounds, because a false equation would be a disequality to split.
        let halves = [range.low.clone().map(Interval::from), range.high.clone().map(Interval::up_to)];
        let parts = if value.terms.is_empty() { [Some(range), None] } else { halves };
        let slack = self.network.slack_part(&zero.terms, 1);
        self.because(match slack {
            Some(slack) => combination([slack, (name, Int::ONE)]),
            None => format!(" {name}"),
        });
        for part in parts.iter().flatten() {
            for atom in self.atoms(var, part) {
                self.images.circuit.require(self.network, &[!guard, atom]);
            }
        }
    }

    /// If the condition compares the branches, as that of a maximum does, the term is on one side of each.
    fn bound_by_condition(&mut self, name: Name, own: IntVar, condition: &Claim, branches: &[Sum; 2]) {
        let difference = branches[0].clone().minus(&branches[1]);
        let Subject { var: Some(tested), range, link } = self.subject(condition) else { return };
        let normal = difference.clone().row(&Interval::ALL, false).terms;
        let is_tested = match &normal[..] {
            [(var, _)] => *var == tested,
            terms => self.network.sums.find(terms) == Some(tested),
        };
        let Some(opposite) = range.complement().filter(|_| is_tested) else { return };
        let (factor, link) = (difference.terms[0].1.div_floor(&normal[0].1), link.unwrap_or_default());
        let tested_ranges = if condition.is_negated { [opposite, range] } else { [range, opposite] };
        for (place, sign) in [(0, -1), (1, 1)] {
            // Where the other branch is taken, the excess over this one is `sign` times the difference.
            let (factor, range) = (&factor * sign, &tested_ranges[1 - place]);
            let end = |is_upper: bool| {
                Some(range.side(is_upper != factor.is_negative())? * &factor + &difference.constant * sign)
            };
            let reach = Interval { low: end(false), high: end(true) }.hull(&Interval::ZERO);
            let excess = Sum::var(own).minus(&branches[place]);
            let shared = [self.network.slack_part(&excess.terms, 1), Some((name, Int::ONE))];
            let other = self.network.slack_part(&difference.terms, -sign);
            let taken = combination(shared.iter().flatten().cloned());
            let passed = link.clone() + &combination(shared.into_iter().chain([other]).flatten());
            self.because(by_cases(condition, if place == 0 { [taken, passed] } else { [passed, taken] }));
            self.require(excess, &reach);
        }
    }
}
