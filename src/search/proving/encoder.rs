//! From a statement to a network, with a reason for all that is not stated in just that way.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::tracer::{Hint, Reason, Tracer, combination};
use crate::model::{Interval, Meter, Metered, Row, Sum, merge_terms};
use crate::num::Int;
use crate::search::encoding::Circuit;
use crate::search::network::Network;
use crate::statement::{Claim, Definition, Line, Name, Rule};
use crate::store::{IntVar, Lit, Side, word_of};

/// What a variable of the statement has become. Each part is made when it is first needed.
#[derive(Clone)]
pub(super) struct Image {
    pub definition: Arc<Definition>,
    lit: Option<Lit>,
    /// A structural variable of the same name.
    int: Option<IntVar>,
    /// For a choice whose branches have much in common: what the network knows it to equal.
    pub expansion: Option<Arc<Sum>>,
}

/// What a pop undoes.
enum Made {
    Comparison(Claim),
    Lit(u32),
    Int(u32),
}

#[derive(Default)]
pub(super) struct Images {
    pub circuit: Circuit,
    pub vars: Vec<Image>,
    /// By claim on a sum, which is not negated.
    comparisons: FxHashMap<Claim, Lit>,
    made: Vec<Made>,
    scopes: Vec<(usize, usize, [usize; 2])>,
}

pub(super) struct Encoder<'a, 'm> {
    pub images: &'a mut Images,
    pub network: &'a mut Network,
    pub meter: &'a mut Meter<'m>,
}

/// A claim, as a range of a variable of the network.
pub(super) struct Subject {
    /// `None` if the claim is on a number.
    pub var: Option<IntVar>,
    pub range: Interval,
    /// The hint that takes bounds from the claim's own variable to this one and back, if they are two.
    pub link: Option<String>,
}

impl Images {
    pub fn push(&mut self) {
        self.scopes.push((self.vars.len(), self.made.len(), self.circuit.lengths()));
    }

    pub fn pop(&mut self) {
        let Some((vars, made, circuit)) = self.scopes.pop() else { return };
        for made in self.made.drain(made..) {
            match made {
                Made::Comparison(claim) => drop(self.comparisons.remove(&claim)),
                Made::Lit(var) => self.vars[var as usize].lit = None,
                Made::Int(var) => self.vars[var as usize].int = None,
            }
        }
        self.vars.truncate(vars);
        self.circuit.truncate(circuit);
    }

    /// At the root: gives a declared variable a value.
    pub fn fix(&self, var: u32, value: &Int, network: &mut Network) {
        match self.vars[var as usize] {
            Image { lit: Some(lit), .. } => network.add_clause([lit.negated_if(value.is_zero())]),
            Image { int: Some(int), .. } => network.restrict(int, &Interval::point(value.clone())),
            _ => {}
        }
    }

    /// The value of a declared variable in the network's last solution.
    pub fn value(&self, var: u32, network: &Network) -> Int {
        match self.vars[var as usize] {
            Image { lit: Some(lit), .. } if network.domains.is_assigned(lit) => {
                u8::from(network.domains.is_true(lit)).into()
            }
            Image { lit: Some(lit), .. } => u8::from(network.truth_in_solution(lit)).into(),
            Image { int: Some(int), .. } => network.hints[int as usize].clone(),
            _ => Int::ZERO,
        }
    }
}

impl Encoder<'_, '_> {
    /// The lines are definitions and assertions, which the checker has had.
    pub fn batch(&mut self, lines: &[Line]) -> Metered<()> {
        let first = self.images.vars.len() as u32;
        for line in lines {
            match line {
                Line::Define(_, definition, _) => self.images.vars.push(Image {
                    definition: definition.clone(),
                    lit: None,
                    int: None,
                    expansion: None,
                }),
                Line::Assert(claim) if claim.var >= first && self.rule(claim.var).is_truth() => {
                    self.images.vars[claim.var as usize].lit.get_or_insert(Lit::constant(!claim.is_negated));
                }
                _ => {}
            }
        }
        for var in first..self.images.vars.len() as u32 {
            if matches!(self.rule(var), Rule::Integer | Rule::Natural) {
                self.int(var);
            }
        }
        // Bounds go first, since the encoding of the rest depends on them.
        let (early, late): (Vec<&Line>, Vec<&Line>) =
            lines.iter().partition(|line| matches!(line, Line::Assert(claim) if self.is_plain(claim.var)));
        for line in early.into_iter().chain(late) {
            self.meter.tick(8)?;
            match line {
                _ if self.network.refuted => break,
                Line::Assert(claim) => self.assert(claim),
                Line::Define(var, definition, _) => self.define(*var, definition)?,
                _ => {}
            }
        }
        self.settle()
    }

    pub fn settle(&mut self) -> Metered<()> {
        self.network.settle(self.meter)?;
        self.network.trace(Tracer::catch_up);
        Ok(())
    }

    fn rule(&self, var: u32) -> Rule {
        self.images.vars[var as usize].definition.rule
    }

    /// Whether it is declared, or a sum of such variables.
    fn is_plain(&self, var: u32) -> bool {
        let Definition { rule, operands, .. } = &*self.images.vars[var as usize].definition;
        rule.is_declaration()
            || *rule == Rule::Sum && operands[0].terms.iter().all(|term| self.rule(term.0).is_declaration())
    }

    fn define(&mut self, var: u32, definition: &Definition) -> Metered<()> {
        match definition.rule {
            Rule::Integer | Rule::Natural | Rule::Boolean | Rule::Sum => {}
            Rule::And | Rule::Branch => self.gate(var, definition),
            _ => {
                definition.operands.iter().for_each(|operand| _ = self.translate(operand));
                self.settle()?;
                if !self.network.refuted {
                    self.constraint(var, definition)?;
                }
            }
        }
        Ok(())
    }

    pub fn set_reason(&mut self, reason: Option<Reason>) {
        self.network.trace(|tracer, _| tracer.reason = reason);
    }

    pub fn because(&mut self, hints: String) {
        self.set_reason(Some(Reason::Hints(hints)));
    }
}

/// Variables.
impl Encoder<'_, '_> {
    /// The checker must know its range.
    pub fn new_int(&mut self, name: Name, range: &Interval) -> IntVar {
        self.set_reason(None);
        let int = self.network.new_int(range, &Int::ZERO);
        self.network.trace(|tracer, _| tracer.set_name(int, name));
        int
    }

    /// A new variable of the proof that is a number.
    pub fn number(&mut self, value: Int) -> IntVar {
        let name = self.network.trace(|tracer, _| tracer.define_sum(&Sum::number(value.clone())));
        let int = self.new_int(name.unwrap_or(Name::Added(0)), &Interval::ALL);
        self.because(name.map(|name| format!(" {name}")).unwrap_or_default());
        self.network.restrict(int, &Interval::point(value));
        int
    }

    pub fn set_int(&mut self, var: u32, int: IntVar) {
        self.images.vars[var as usize].int = Some(int);
        self.images.made.push(Made::Int(var));
    }

    /// The structural variable that has the name of a stated one.
    pub fn int(&mut self, var: u32) -> IntVar {
        if let Some(int) = self.images.vars[var as usize].int {
            return int;
        }
        let (name, definition) = (Name::Stated(var), self.images.vars[var as usize].definition.clone());
        let int = match definition.rule {
            Rule::Natural => self.new_int(name, &Interval::NATURALS),
            Rule::Sum => {
                let sum = self.translate(&definition.operands[0]);
                let int = self.new_int(name, &Interval::ALL);
                let zero = Sum::var(int).minus(&sum);
                self.network.because_expanded(int, &zero);
                self.require(zero, &Interval::ZERO);
                int
            }
            rule if rule.is_truth() => self.bit(var),
            _ => self.new_int(name, &Interval::ALL),
        };
        self.set_int(var, int);
        int
    }

    fn bit(&mut self, var: u32) -> IntVar {
        let lit = self.truth(var);
        if self.network.domains.is_assigned(lit) {
            let value = u8::from(self.network.domains.is_true(lit)).into();
            return self.new_int(Name::Stated(var), &Interval::point(value));
        }
        self.set_reason(None);
        let int = self.network.indicator(lit);
        self.network.trace(|tracer, _| tracer.set_name(int, Name::Stated(var)));
        int
    }

    pub fn translate(&mut self, sum: &Sum) -> Sum {
        let mut terms = sum.terms.iter().map(|(var, factor)| (self.int(*var), factor.clone())).collect();
        merge_terms(&mut terms);
        Sum { terms, constant: sum.constant.clone() }
    }

    /// Makes a sum lie in a range, for the present reason.
    pub fn require(&mut self, sum: Sum, range: &Interval) {
        let Row { terms, range, .. } = sum.row(range, false);
        let var = (!terms.is_empty()).then(|| self.network.variable_of(&terms));
        self.restrict(var, &range);
    }

    fn restrict(&mut self, var: Option<IntVar>, range: &Interval) {
        match var {
            Some(var) if !range.is_empty() => {
                self.network.restrict(var, range);
                let sides = [false, true].into_iter().filter(|&is_upper| range.side(is_upper).is_some());
                sides.for_each(|is_upper| self.network.link(Side::of(var, is_upper)));
            }
            None if range.contains(&Int::ZERO) => {}
            _ => self.network.add_clause([]),
        }
    }
}

/// Claims.
impl Encoder<'_, '_> {
    pub fn new_lit(&mut self, claim: Claim) -> Lit {
        let lit = self.network.new_bool();
        self.network.trace(|tracer, _| tracer.set_claim(lit, claim));
        lit
    }

    fn truth(&mut self, var: u32) -> Lit {
        self.images.vars[var as usize].lit.unwrap_or_else(|| {
            let lit = self.new_lit(Claim::truth_of(var));
            self.images.vars[var as usize].lit = Some(lit);
            self.images.made.push(Made::Lit(var));
            lit
        })
    }

    /// It passes over whether the claim is negated. A sum names its slack where the two are the same.
    pub fn subject(&mut self, claim: &Claim) -> Subject {
        let (name, definition) = (Name::Stated(claim.var), self.images.vars[claim.var as usize].definition.clone());
        if definition.rule != Rule::Sum {
            return Subject { var: Some(self.int(claim.var)), range: claim.range(), link: None };
        }
        let Sum { terms, constant } = self.translate(&definition.operands[0]);
        let range = claim.range().shifted(&-&constant);
        if terms.is_empty() {
            return Subject { var: None, range, link: Some(format!(" {name}")) };
        }
        let (var, factor) = self.network.scaled_variable(&terms);
        let is_same = terms.len() > 1 && factor == 1 && constant.is_zero();
        let link = self.network.trace(|tracer, network| {
            if is_same && !tracer.has_name(var) {
                tracer.set_name(var, name);
            }
            let own = tracer.name(network, var);
            let slack = (terms.len() > 1).then(|| (own, -&factor));
            (own != name).then(|| combination(slack.into_iter().chain([(name, Int::ONE)])))
        });
        Subject { var: Some(var), range: range.divided(&factor), link: link.flatten() }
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
        let plain = Claim { is_negated: false, ..claim.clone() };
        let lit = match self.rule(claim.var) {
            rule if rule.is_truth() => self.truth(claim.var),
            Rule::Sum => self.images.comparisons.get(&plain).copied().unwrap_or_else(|| {
                let lit = self.comparison(&plain);
                self.images.comparisons.insert(plain.clone(), lit);
                self.images.made.push(Made::Comparison(plain));
                lit
            }),
            _ => self.comparison(&plain),
        };
        lit.negated_if(claim.is_negated)
    }

    fn comparison(&mut self, claim: &Claim) -> Lit {
        let Subject { var, range, link } = self.subject(claim);
        let atoms = match var {
            Some(var) if !range.is_empty() => self.atoms(var, &range),
            _ => vec![Lit::constant(range.contains(&Int::ZERO))],
        };
        if let ([atom], None) = (&atoms[..], &link) {
            return *atom;
        }
        let lit = self.new_lit(claim.clone());
        self.because(link.unwrap_or_default());
        self.images.circuit.define_and(self.network, lit, &atoms);
        lit
    }

    pub fn assert(&mut self, claim: &Claim) {
        let rule = self.rule(claim.var);
        if rule.is_truth() || claim.is_exact && claim.is_negated {
            let lit = self.literal(claim);
            self.set_reason(None);
            self.images.circuit.require(self.network, &[lit]);
        } else if !super::constraints::is_global(rule) {
            let Subject { var, range, link } = self.subject(claim);
            self.set_reason(link.map(Reason::Hints));
            let range = if claim.is_negated { range.complement().unwrap_or_default() } else { range };
            self.restrict(var, &range);
        }
    }

    fn gate(&mut self, var: u32, definition: &Definition) {
        let inputs: Vec<Lit> = definition.conditions.iter().map(|claim| self.literal(claim)).collect();
        let (output, name) = (self.truth(var), Name::Stated(var));
        if definition.rule == Rule::And {
            self.set_reason(Some(Reason::Gate(Hint::And(name))));
            self.images.circuit.define_and(self.network, output, &inputs);
        } else {
            self.set_reason(Some(Reason::Gate(Hint::Branch(name))));
            self.images.circuit.define_branch(self.network, output, [inputs[0], inputs[1], inputs[2]]);
        }
    }
}
