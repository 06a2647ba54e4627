//! From a statement to a network, with a reason for all that is not stated in just that way.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::choices::Choice;
use super::images::Images;
use super::tracer::{Hint, Reason, Tracer, combination};
use crate::model::{Interval, Meter, Metered, Row, Sum, merge_terms};
use crate::num::Int;
use crate::search::network::Network;
use crate::statement::{Claim, Definition, Line, Name, Rule};
use crate::store::{IntVar, Lit, Side};

pub(super) struct Encoder<'a, 'm> {
    pub images: &'a mut Images,
    pub network: &'a mut Network,
    pub meter: &'a mut Meter<'m>,
    /// The declared variables of this batch that its assertions define by cases, until they are encoded.
    pub spelt_out: FxHashMap<u32, Choice>,
}

/// A sum of the statement, over the network's variables.
#[derive(Clone, Default)]
pub(super) struct Translation {
    pub sum: Sum,
    /// The definitions that add up to the stated sum less this one.
    pub parts: Vec<(Name, Int)>,
}

impl Translation {
    /// The parts, each times a weight.
    pub fn weighted(&self, weight: i64) -> impl Iterator<Item = (Name, Int)> + '_ {
        self.parts.iter().map(move |(name, factor)| (*name, factor * weight))
    }
}

impl Encoder<'_, '_> {
    /// The lines are definitions and assertions, which the checker has had.
    pub fn batch(&mut self, lines: &[Line]) -> Metered<()> {
        let first = self.images.vars.len() as u32;
        for line in lines {
            match line {
                Line::Define(_, definition, _) => self.images.add(definition.clone()),
                Line::Assert(claim) if claim.var >= first && self.rule(claim.var).is_truth() => {
                    self.images.vars[claim.var as usize].lit.get_or_insert(Lit::constant(!claim.is_negated));
                }
                _ => {}
            }
        }
        self.find_spelt_out(first, lines);
        for var in first..self.images.vars.len() as u32 {
            if matches!(self.rule(var), Rule::Integer | Rule::Natural) && !self.spelt_out.contains_key(&var) {
                self.int(var);
            }
        }
        // Bounds go first, since the encoding of the rest depends on them.
        let mut lines: Vec<&Line> = lines.iter().collect();
        lines.sort_by_cached_key(|line| match line {
            Line::Assert(claim) if self.is_plain(claim.var) => u8::from(self.rule(claim.var) == Rule::Sum),
            _ => 2,
        });
        for line in lines {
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

    pub fn definition(&self, var: u32) -> Arc<Definition> {
        self.images.vars[var as usize].definition.clone()
    }

    pub fn rule(&self, var: u32) -> Rule {
        self.images.vars[var as usize].definition.rule
    }

    /// Whether it is declared and stays a variable, or is a sum of such.
    fn is_plain(&self, var: u32) -> bool {
        let stays = |var: u32| self.rule(var).is_declaration() && !self.spelt_out.contains_key(&var);
        let Definition { rule, operands, .. } = &*self.images.vars[var as usize].definition;
        stays(var) || *rule == Rule::Sum && operands[0].terms.iter().all(|term| stays(term.0))
    }

    fn define(&mut self, var: u32, definition: &Definition) -> Metered<()> {
        match definition.rule {
            Rule::Integer | Rule::Natural | Rule::Boolean | Rule::Sum => {}
            Rule::And | Rule::Branch => self.gate(var, definition),
            Rule::Pick => {
                self.literal(&definition.conditions[0]);
                self.settle()?;
                self.bound_term(var, definition);
            }
            _ => {
                definition.operands.iter().flat_map(|operand| &operand.terms).for_each(|term| _ = self.int(term.0));
                self.settle()?;
                if !self.network.refuted {
                    self.constraint(var, definition)?;
                }
            }
        }
        Ok(())
    }

    fn gate(&mut self, var: u32, definition: &Definition) {
        let inputs: Vec<Lit> = definition.conditions.iter().map(|claim| self.literal(claim)).collect();
        let (output, name) = (self.literal(&Claim::truth_of(var)), Name::Stated(var));
        if definition.rule == Rule::And {
            self.set_reason(Some(Reason::Gate(Hint::And(name))));
            self.images.circuit.define_and(self.network, output, &inputs);
        } else {
            self.set_reason(Some(Reason::Gate(Hint::Branch(name))));
            self.images.circuit.define_branch(self.network, output, [inputs[0], inputs[1], inputs[2]]);
        }
    }

    pub fn set_reason(&mut self, reason: Option<Reason>) {
        self.network.trace(|tracer, _| tracer.reason = reason);
    }

    pub fn because(&mut self, hints: String) {
        self.set_reason(Some(Reason::Hints(hints)));
    }

    /// The tracer, which an encoder's network always has.
    pub fn tracer(&mut self) -> &mut Tracer {
        self.network.tracer.get_or_insert_default()
    }
}

/// Variables and sums.
impl Encoder<'_, '_> {
    /// The checker must know its range.
    pub fn new_int(&mut self, name: Name, range: &Interval) -> IntVar {
        self.set_reason(None);
        let int = self.network.new_int(range, &Int::ZERO);
        self.tracer().set_name(int, name);
        int
    }

    /// A new variable of the proof that is a number.
    pub fn number(&mut self, value: Int) -> IntVar {
        let name = self.tracer().define_sum(&Sum::number(value.clone()));
        let int = self.new_int(name, &Interval::ALL);
        self.because(format!(" {name}"));
        self.network.restrict(int, &Interval::point(value));
        int
    }

    /// The structural variable that has the name of a stated one.
    pub fn int(&mut self, var: u32) -> IntVar {
        self.encode_choices(var);
        let (name, image) = (Name::Stated(var), &self.images.vars[var as usize]);
        if let Some(int) = image.int {
            return int;
        }
        let int = match (image.definition.rule, image.substitute.clone()) {
            (_, Some(substitute)) => self.stand_in(name, &substitute.sum, vec![(substitute.excess, Int::from(-1))]),
            (Rule::Sum, _) => {
                let value = self.translate(&self.definition(var).operands[0]);
                self.stand_in(name, &value.sum, value.weighted(-1).chain([(name, Int::ONE)]).collect())
            }
            (Rule::Natural, _) => self.new_int(name, &Interval::NATURALS),
            (rule, _) if rule.is_truth() => self.bit(var),
            _ => self.new_int(name, &Interval::ALL),
        };
        self.images.set_int(var, int);
        int
    }

    /// A new variable that equals a sum. The parts add up to the sum less the variable.
    fn stand_in(&mut self, name: Name, sum: &Sum, parts: Vec<(Name, Int)>) -> IntVar {
        let int = self.new_int(name, &Interval::ALL);
        let zero = Sum::var(int).minus(sum);
        let slack = self.network.slack_part(&zero.terms, 1);
        self.because(combination(parts.into_iter().chain(slack)));
        self.require(zero, &Interval::ZERO);
        int
    }

    fn bit(&mut self, var: u32) -> IntVar {
        let lit = self.literal(&Claim::truth_of(var));
        if self.network.domains.is_assigned(lit) {
            let value = u8::from(self.network.domains.is_true(lit)).into();
            return self.new_int(Name::Stated(var), &Interval::point(value));
        }
        self.set_reason(None);
        let int = self.network.indicator(lit);
        self.tracer().set_name(int, Name::Stated(var));
        int
    }

    pub fn translate(&mut self, stated: &Sum) -> Translation {
        let (mut sum, mut parts) = (Sum::number(stated.constant.clone()), Vec::new());
        for (var, factor) in &stated.terms {
            self.encode_choices(*var);
            match &self.images.vars[*var as usize].substitute {
                Some(substitute) => {
                    sum.append(factor, &substitute.sum);
                    parts.push((substitute.excess, factor.clone()));
                }
                None => sum.terms.push((self.int(*var), factor.clone())),
            }
        }
        merge_terms(&mut sum.terms);
        Translation { sum, parts }
    }

    /// Makes a sum lie in a range, for the present reason.
    pub fn require(&mut self, sum: Sum, range: &Interval) {
        let Row { terms, range, .. } = sum.row(range, false);
        let var = (!terms.is_empty()).then(|| self.network.variable_of(&terms));
        self.restrict(var, &range);
    }

    /// Without a variable, 0 must lie in the range.
    pub fn restrict(&mut self, var: Option<IntVar>, range: &Interval) {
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
