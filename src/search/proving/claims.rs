//! The literals of claims, and claims that are asserted.

use super::constraints::is_global;
use super::encoder::Encoder;
use super::tracer::{Reason, combination};
use crate::model::{Interval, Sum};
use crate::num::Int;
use crate::statement::{Claim, Name, Rule};
use crate::store::{IntVar, Lit, Side, word_of};

/// A claim, as a range of a variable of the network.
pub(super) struct Subject {
    /// `None` stands for 0.
    pub var: Option<IntVar>,
    pub range: Interval,
    /// The hint that takes bounds from the claim's own variable to this one and back, if they are two.
    pub link: Option<String>,
}

impl Encoder<'_, '_> {
    pub fn new_lit(&mut self, claim: Claim) -> Lit {
        let lit = self.network.new_bool();
        self.tracer().set_claim(lit, claim);
        lit
    }

    /// It passes over whether the claim is negated. A sum gives its slack its name where the two are the same.
    pub fn subject(&mut self, claim: &Claim) -> Subject {
        let (name, definition) = (Name::Stated(claim.var), self.definition(claim.var));
        let is_sum = definition.rule == Rule::Sum;
        let value = if is_sum { self.translate(&definition.operands[0]) } else { self.translate(&Sum::var(claim.var)) };
        let Sum { terms, constant } = &value.sum;
        let range = claim.range().shifted(&-constant);
        let parts = value.weighted(-1).chain(is_sum.then_some((name, Int::ONE)));
        if terms.is_empty() {
            return Subject { var: None, range, link: Some(combination(parts)) };
        }
        let (var, factor) = self.network.scaled_variable(terms);
        if is_sum && value.parts.is_empty() && factor == 1 && constant.is_zero() && !self.tracer().has_name(var) {
            self.tracer().set_name(var, name);
        }
        let own = self.network.trace(|tracer, network| tracer.name(network, var)).unwrap_or(name);
        let link = (own != name).then(|| combination(parts.chain((terms.len() > 1).then(|| (own, -&factor)))));
        Subject { var: Some(var), range: range.divided(&factor), link }
    }

    /// Literals that together put a variable in a range.
    pub fn atoms(&mut self, var: IntVar, range: &Interval) -> Vec<Lit> {
        if let Some(value) = range.fixed().and_then(word_of) {
            return vec![self.network.equals(var, value)];
        }
        let bound = |is_upper: bool| {
            let side = Side::of(var, is_upper);
            Some(self.network.at_least(side, &side.signed(range.side(is_upper)?.clone())))
        };
        [false, true].into_iter().filter_map(bound).collect()
    }

    pub fn literal(&mut self, claim: &Claim) -> Lit {
        let (plain, rule) = (Claim { is_negated: false, ..claim.clone() }, self.rule(claim.var));
        let known = match rule.is_truth() {
            true => self.images.vars[claim.var as usize].lit,
            false => self.images.comparisons.get(&plain).copied(),
        };
        let lit = known.unwrap_or_else(|| match rule {
            _ if rule.is_truth() => {
                let lit = self.new_lit(plain);
                self.images.set_lit(claim.var, lit);
                lit
            }
            Rule::Pick => self.lifted(plain),
            _ => {
                let lit = self.comparison(&plain);
                self.images.set_comparison(plain, lit);
                lit
            }
        });
        lit.negated_if(claim.is_negated)
    }

    /// An atom, or a literal that is tied to some. The claim is new, and not negated.
    pub fn comparison(&mut self, claim: &Claim) -> Lit {
        let Subject { var, range, link } = self.subject(claim);
        let atoms = match var {
            Some(var) if !range.is_empty() => self.atoms(var, &range),
            _ => vec![Lit::constant(range.contains(&Int::ZERO))],
        };
        match (&atoms[..], link) {
            ([atom], None) => *atom,
            (_, link) => {
                let lit = self.new_lit(claim.clone());
                self.because(link.unwrap_or_default());
                self.images.circuit.define_and(self.network, lit, &atoms);
                lit
            }
        }
    }

    pub fn assert(&mut self, claim: &Claim) {
        let rule = self.rule(claim.var);
        if rule.is_truth() || rule == Rule::Pick || claim.is_exact && claim.is_negated {
            let lit = self.literal(claim);
            self.set_reason(None);
            self.images.circuit.require(self.network, &[lit]);
        } else if !is_global(rule) {
            let Subject { var, range, link } = self.subject(claim);
            let range = if claim.is_negated { range.complement().unwrap_or_default() } else { range };
            let is_clause = var.is_some_and(|slack| self.require_as_clause(slack, &range, link.as_deref()));
            self.set_reason(link.map(Reason::Hints));
            match var.filter(|_| is_clause) {
                Some(slack) => {
                    self.network.trace(|tracer, network| tracer.restrict(network, slack, &range, false));
                    self.images.add_clause_row(slack, range);
                }
                None => self.restrict(var, &range),
            }
        }
    }

    /// If each variable of a row has two values, and its better one makes up for all, the row is a clause.
    fn require_as_clause(&mut self, slack: IntVar, range: &Interval, link: Option<&str>) -> bool {
        let (Some(terms), domains) = (self.network.sums.terms(slack).cloned(), &self.network.domains) else {
            return false;
        };
        let (is_upper, reach) = (range.high.is_some(), domains.range_of(&terms));
        let Some((bound, worst)) = range.side(is_upper).zip(reach.side(is_upper)) else { return false };
        let shortfall = if is_upper { worst - bound } else { bound - worst };
        let suffices =
            |(var, factor): &(IntVar, Int)| domains.high(*var) - domains.low(*var) == 1 && factor.abs() >= shortfall;
        if range.width().is_some() || !shortfall.is_positive() || !terms.iter().all(suffices) {
            return false;
        }
        let better = |(var, factor): &(IntVar, Int)| {
            let side = Side::of(*var, is_upper != factor.is_negative());
            self.network.at_least(side, &Int::from(self.network.domains.bound(side) + 1))
        };
        let lits: Vec<Lit> = terms.iter().map(better).collect();
        self.network.because(|tracer, network| format!("{} {}", link.unwrap_or_default(), tracer.name(network, slack)));
        self.images.circuit.require(self.network, &lits);
        true
    }
}
