//! The store's formulas and definitions, each encoded when it is first needed.

use super::translation::{Encoder, Entry, Test};
use crate::model::{Interval, Metered, Sum};
use crate::num::Int;
use crate::store::{Definition, Formula, Gate, Lit};

impl Encoder<'_, '_> {
    fn is_done(&self, gate: usize) -> bool {
        self.tables.gates.get(gate).is_some_and(Option::is_some)
    }

    /// The literal of a formula whose gate is done.
    fn known(&self, formula: Formula) -> Lit {
        let lit = formula.gate().and_then(|gate| self.tables.gates[gate]).map_or(Lit::TRUE, |known| known.0);
        lit.negated_if(formula.is_negated())
    }

    pub fn literal(&mut self, formula: Formula) -> Metered<Lit> {
        self.encode(formula.gate().into_iter().collect())?;
        Ok(self.network.simplified(self.known(formula)))
    }

    /// Encodes the definitions of the variables of `terms`.
    pub(super) fn define_all(&mut self, terms: &[(u32, Int)]) -> Metered<()> {
        self.encode(terms.iter().rev().filter_map(|term| self.formulas.definition_of(term.0)).collect())
    }

    fn encode(&mut self, mut pending: Vec<usize>) -> Metered<()> {
        let formulas = self.formulas;
        while let Some(&gate) = pending.last() {
            if self.is_done(gate) {
                pending.pop();
                continue;
            }
            let waiting = pending.len();
            formulas.for_each_input(gate, |input| pending.extend((!self.is_done(input)).then_some(input)));
            pending[waiting..].reverse();
            self.meter.tick(4 + (pending.len() - waiting) as u64)?;
            if pending.len() == waiting {
                let known = self.encode_gate(&formulas.gates[gate])?;
                self.tables.gates.resize(self.tables.gates.len().max(gate + 1), None);
                self.tables.gates[gate] = Some(known);
                self.tables.log.push(Entry::Gate(gate));
            }
        }
        Ok(())
    }

    /// Its inputs are done.
    fn encode_gate(&mut self, gate: &Gate) -> Metered<(Lit, Option<Test>)> {
        let mut test = None;
        let lit = match gate {
            Gate::Atom(row) => {
                let sum = self.translate(&row.terms, &Int::ZERO);
                if let ([(unknown, a)], Some(_)) = (&sum.terms[..], row.equation()) {
                    let value = row.range.shifted(&-&sum.constant).divided(a).fixed().and_then(Int::to_i64);
                    test = value.map(|value| Test { unknown: *unknown, value });
                }
                self.atom(sum, &row.range)?
            }
            Gate::And(parts) => {
                let lits: Vec<Lit> = parts.iter().map(|&part| self.known(part)).collect();
                self.and(lits)
            }
            Gate::Iff(a, b) => {
                let (a, b) = (self.known(*a), self.known(*b));
                self.tables.circuit.branch(self.network, a.min(b), a.max(b), !a.max(b))
            }
            Gate::Branch(condition, then, otherwise) => {
                let [condition, then, otherwise] = [condition, then, otherwise].map(|part| self.known(*part));
                self.tables.circuit.branch(self.network, condition, then, otherwise)
            }
            Gate::Define(var, definition) => {
                let value = self.define(definition)?;
                self.set_image(*var, value);
                Lit::TRUE
            }
        };
        Ok((lit, test))
    }

    fn define(&mut self, definition: &Definition) -> Metered<Sum> {
        let [a, b] = definition.operands().map(|operand| self.translate(&operand.terms, &operand.constant));
        match *definition {
            Definition::Pick(condition, ..) => {
                let (condition, a, b) = if condition.is_negated() { (!condition, b, a) } else { (condition, a, b) };
                let test = condition.gate().and_then(|gate| self.tables.gates[gate]?.1);
                Ok(self.pick(self.known(condition), test, a, b))
            }
            Definition::Max(..) => {
                let operands = [self.without_terms(&a)?, self.without_terms(&b)?];
                let [first, second] = operands.each_ref().map(|operand| self.range_of(operand));
                let mut range = Interval { low: first.low.clone().max(second.low.clone()), ..first.hull(&second) };
                // An absolute value is never negative, which its two rows only say together.
                if let Some(twice) = operands[0].clone().plus(&Int::ONE, &operands[1]).as_number() {
                    range = range.intersect(&Interval::from(twice.div_ceil(&Int::from(2))));
                }
                let max = Sum::var(self.network.new_int(&range, &Int::ZERO));
                let attained = operands.map(|operand| {
                    let excess = max.clone().minus(&operand);
                    self.require_plain(excess.clone().row(&Interval::NATURALS, false));
                    self.plain_atom(excess, &Interval::up_to(Int::ZERO))
                });
                self.require(&attained);
                Ok(max)
            }
        }
    }

    /// Makes a formula hold. Its top gate needs no literal of its own.
    pub(super) fn require_formula(&mut self, formula: Formula) -> Metered<()> {
        let formulas = self.formulas;
        let negated = formula.is_negated();
        match formula.gate().filter(|&gate| !self.is_done(gate)).map(|gate| &*formulas.gates[gate]) {
            Some(Gate::And(parts)) if negated => {
                let lits = parts.iter().map(|&part| self.literal(!part)).collect::<Metered<Vec<_>>>()?;
                self.require(&lits);
            }
            Some(&Gate::Iff(a, b)) => {
                let (a, b) = (self.literal(a)?, self.literal(b.negated_if(negated))?);
                self.require(&[!a, b]);
                self.require(&[a, !b]);
            }
            Some(&Gate::Branch(condition, then, otherwise)) => {
                for (guard, value) in [(condition, then), (!condition, otherwise)] {
                    let lits = [self.literal(!guard)?, self.literal(value.negated_if(negated))?];
                    self.require(&lits);
                }
            }
            _ => {
                let lit = self.literal(formula)?;
                self.require(&[lit]);
            }
        }
        Ok(())
    }
}
