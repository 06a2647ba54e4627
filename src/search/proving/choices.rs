//! Variables that equal one of two sums, by a condition: if-then-else terms, and what a client has spelt out as `c → x = a` and
//! `¬c → x = b`.
//!
//! What the branches have in common is split off, and the rest divided by its gcd. The result takes the variable's place, so that
//! the common part can cancel in other rows.

use rustc_hash::FxHashMap;

use super::claims::Subject;
use super::encoder::{Encoder, Translation};
use super::images::Substitute;
use super::tracer::{Tracer, combination};
use crate::model::{Interval, Sum};
use crate::num::Int;
use crate::statement::{Claim, Line, Name, Rule};
use crate::store::{IntVar, Lit};

/// A longer common part stays, or a chain of terms would give ever longer sums.
const LONGEST_COMMON: usize = 24;
/// Beyond this many equations under one condition, they are not paired.
const MOST_EQUATIONS: usize = 64;

#[derive(Clone)]
pub(super) struct Choice {
    condition: Claim,
    cases: [Case; 2],
}

#[derive(Clone)]
struct Case {
    value: Sum,
    /// Under the case's condition, and after the hint of this gate if there is one, the part is the value less the variable.
    gate: Option<Name>,
    part: Option<(Name, Int)>,
}

impl Case {
    /// For the equation that the case gives, with more definitions added.
    fn hints(&self, branch: &Translation, more: &[(Name, Int)]) -> String {
        let gate = self.gate.map(|gate| format!(" {gate}")).unwrap_or_default();
        gate + &combination(branch.weighted(-1).chain(self.part.clone()).chain(more.iter().cloned()))
    }
}

/// The hints for a constraint that holds in both cases of a condition.
fn by_cases(condition: &Claim, [if_true, if_false]: [String; 2]) -> String {
    format!(" ( {condition}{if_false} ){if_true}")
}

/// Finding them.
impl Encoder<'_, '_> {
    /// The variables from `first` on are new.
    pub fn find_spelt_out(&mut self, first: u32, lines: &[Line]) {
        let mut under: FxHashMap<Claim, Vec<(Claim, u32)>> = FxHashMap::default();
        for line in lines {
            let Line::Assert(asserted) = line else { continue };
            let implications = match (&self.images.vars[asserted.var as usize].definition, asserted.is_negated) {
                (gate, true) if let (Rule::And, [a, b]) = (gate.rule, &gate.conditions[..]) => {
                    [(a.clone(), !b.clone()), (b.clone(), !a.clone())]
                }
                (gate, false) if let (Rule::Branch, [condition, a, b]) = (gate.rule, &gate.conditions[..]) => {
                    [(condition.clone(), a.clone()), (!condition.clone(), b.clone())]
                }
                _ => continue,
            };
            for (condition, equation) in implications.into_iter().filter(|pair| pair.1.is_exact && !pair.1.is_negated) {
                let own = (equation, asserted.var);
                let opposite = under.get(&!condition.clone()).map_or(&[][..], Vec::as_slice);
                match opposite.iter().rev().take(MOST_EQUATIONS).find_map(|other| self.solved([&own, other], first)) {
                    Some((var, cases)) => drop(self.spelt_out.insert(var, Choice { condition, cases })),
                    None => under.entry(condition).or_default().push(own),
                }
            }
        }
    }

    /// A new integer that two equations can be solved for. Each comes with the gate that implies it.
    fn solved(&self, equations: [&(Claim, u32); 2], first: u32) -> Option<(u32, [Case; 2])> {
        let sides = equations.map(|(claim, _)| match &*self.images.vars[claim.var as usize].definition {
            definition if definition.rule == Rule::Sum => definition.operands[0].clone(),
            _ => Sum::var(claim.var),
        });
        let sign_in =
            |side: &Sum, var: u32| Some(side.terms.iter().find(|term| term.0 == var && term.1.is_unit())?.1.clone());
        let is_free =
            |&var: &u32| var >= first && self.rule(var) == Rule::Integer && !self.spelt_out.contains_key(&var);
        let mut candidates = sides[0].terms.iter().rev().map(|term| term.0).filter(is_free);
        let (var, signs) =
            candidates.find_map(|var| Some((var, [sign_in(&sides[0], var)?, sign_in(&sides[1], var)?])))?;
        let case = |place: usize| {
            let ((claim, gate), sign) = (equations[place], &signs[place]);
            let excess = sides[place].clone().minus(&Sum::number(claim.value.clone()));
            let part = (claim.var != var).then(|| (Name::Stated(claim.var), -sign));
            Case { value: Sum::var(var).plus(&-sign, &excess), gate: Some(Name::Stated(*gate)), part }
        };
        Some((var, [case(0), case(1)]))
    }

    /// Takes the choice that a variable is, if that is not yet encoded.
    fn take_choice(&mut self, var: u32) -> Option<Choice> {
        let image = &self.images.vars[var as usize];
        match image.definition.rule {
            Rule::Integer if !self.spelt_out.is_empty() => self.spelt_out.remove(&var),
            Rule::Pick if image.int.is_none() && image.substitute.is_none() => {
                let part = Some((Name::Stated(var), Int::ONE));
                let case = |place: usize| Case {
                    value: image.definition.operands[place].clone(),
                    gate: None,
                    part: part.clone(),
                };
                Some(Choice { condition: image.definition.conditions[0].clone(), cases: [case(0), case(1)] })
            }
            _ => None,
        }
    }

    /// Encodes the choice that a variable is, after those that it reads. One that is spelt out in a circle stays a variable.
    pub fn encode_choices(&mut self, var: u32) {
        let mut open: Vec<(u32, Choice)> = Vec::from_iter(self.take_choice(var).map(|choice| (var, choice)));
        while let Some((var, choice)) = open.pop() {
            let tested = self.definition(choice.condition.var);
            let sums = choice
                .cases
                .iter()
                .map(|case| &case.value)
                .chain(tested.operands.iter().filter(|_| tested.rule == Rule::Sum));
            let read: Vec<u32> = sums.flat_map(|sum| &sum.terms).map(|term| term.0).collect();
            match read.into_iter().find_map(|other| Some((other, self.take_choice(other)?))) {
                Some(earlier) => open.extend([(var, choice), earlier]),
                None => self.encode_choice(var, &choice),
            }
        }
    }
}

/// Encoding them.
impl Encoder<'_, '_> {
    fn encode_choice(&mut self, var: u32, Choice { condition, cases }: &Choice) {
        let lit = self.literal(condition);
        let branches = cases.each_ref().map(|case| self.translate(&case.value));
        let (name, image) = (Name::Stated(var), &self.images.vars[var as usize]);
        if image.int.is_some() || image.substitute.is_some() {
            return;
        }
        if let constant @ (Lit::TRUE | Lit::FALSE) = self.network.simplified(lit) {
            let taken = usize::from(constant == Lit::FALSE);
            return self.substitute_case(var, &cases[taken], &branches[taken]);
        }
        let mut common = branches[0].sum.clone();
        common.terms.retain(|term| branches[1].sum.terms.binary_search(term).is_ok());
        if common.terms.len() > LONGEST_COMMON {
            common.terms.clear();
        }
        let mut rests = branches.each_ref().map(|branch| branch.sum.clone().minus(&common));
        let gcd =
            Int::gcd_of(rests.iter().flat_map(|rest| rest.terms.iter().map(|term| &term.1).chain([&rest.constant])));
        let gcd = gcd.max(Int::ONE);
        let is_translated = branches.iter().any(|branch| !branch.parts.is_empty());
        if gcd == 1 && common.terms.is_empty() && !is_translated && self.rule(var) == Rule::Pick {
            let own = self.choice(name, condition, lit, &branches.map(|branch| branch.sum));
            return self.images.set_int(var, own);
        }
        for rest in &mut rests {
            let numbers = rest.terms.iter_mut().map(|term| &mut term.1).chain([&mut rest.constant]);
            numbers.for_each(|number| *number = number.div_floor(&gcd));
        }
        let [then, otherwise] = rests.each_ref().map(|rest| self.tracer().form(&rest.terms, &rest.constant));
        let inner = self.tracer().define("ite", &format!(" {condition}{then}{otherwise}"));
        let sum = common.plus(&gcd, &Sum::var(self.choice(inner, condition, lit, &rests)));
        let excess = self.tracer().define_excess(name, &sum);
        let shared = [(excess, Int::ONE), (inner, -&gcd)];
        let hints = by_cases(condition, [0, 1].map(|place| cases[place].hints(&branches[place], &shared)));
        self.tracer().show_within(excess, &Interval::ZERO, false, &hints);
        self.images.set_substitute(var, Substitute { sum, excess });
    }

    /// The root has decided the condition.
    fn substitute_case(&mut self, var: u32, case: &Case, branch: &Translation) {
        self.network.trace(Tracer::catch_up);
        let excess = self.tracer().define_excess(Name::Stated(var), &branch.sum);
        self.tracer().show_within(excess, &Interval::ZERO, false, &case.hints(branch, &[(excess, Int::ONE)]));
        self.images.set_substitute(var, Substitute { sum: branch.sum.clone(), excess });
    }

    /// A new variable for a definition `ite` of the proof, over sums of the network. `lit` is that of the condition.
    fn choice(&mut self, name: Name, condition: &Claim, lit: Lit, branches: &[Sum; 2]) -> IntVar {
        let own = self.new_int(name, &Interval::ALL);
        let ranges =
            branches.iter().map(|sum| self.network.domains.range_of(&sum.terms).shifted(&sum.constant)).collect();
        self.because(format!(" {name}"));
        self.network.restrict_to_union(own, ranges);
        for (guard, branch) in [lit, !lit].into_iter().zip(branches) {
            self.equate_if(guard, name, own, branch);
        }
        if !condition.is_exact && !self.rule(condition.var).is_truth() && self.is_encoded(condition.var) {
            self.bound_by_condition(name, own, condition, branches);
        }
        own
    }

    fn is_encoded(&self, var: u32) -> bool {
        let image = &self.images.vars[var as usize];
        image.definition.rule != Rule::Pick || image.int.is_some() || image.substitute.is_some()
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
        self.because(slack.map_or_else(|| format!(" {name}"), |slack| combination([slack, (name, Int::ONE)])));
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
