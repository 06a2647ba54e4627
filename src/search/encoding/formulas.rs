//! The store's formulas and definitions, each encoded when it is first needed.

use super::translation::{Encoder, Entry, Test};
use crate::model::{Metered, Row, Sum};
use crate::num::Int;
use crate::store::{Definition, Formula, Gate, Input, IntVar, Lit};

impl Encoder<'_, '_> {
    pub(super) fn is_done(&self, gate: usize) -> bool {
        self.tables.gates.get(gate).is_some_and(Option::is_some)
    }

    /// The literal of a formula whose gate is done.
    pub(super) fn known(&self, formula: Formula) -> Lit {
        let lit = formula.gate().and_then(|gate| self.tables.gates[gate]).map_or(Lit::TRUE, |known| known.0);
        lit.negated_if(formula.is_negated())
    }

    pub fn literal(&mut self, formula: Formula) -> Metered<Lit> {
        self.encode(formula.gate().map(Input::Gate).into_iter().collect())?;
        Ok(self.network.simplified(self.known(formula)))
    }

    /// Encodes the definitions of the variables of `terms`.
    pub(super) fn define_all(&mut self, terms: &[(u32, Int)]) -> Metered<()> {
        self.encode(terms.iter().rev().filter_map(|term| self.undone(Input::Var(term.0))).collect())
    }

    /// What must be encoded first for an input: a gate, or a Boolean variable that reifies one.
    #[inline]
    fn undone(&self, input: Input) -> Option<Input> {
        let gate = match input {
            Input::Var(var) if self.is_waiting_to_reify(var) => return Some(input),
            Input::Var(var) => self.formulas.definition_of(var)?,
            Input::Gate(gate) => gate,
        };
        (!self.is_done(gate)).then_some(Input::Gate(gate))
    }

    fn encode(&mut self, mut pending: Vec<Input>) -> Metered<()> {
        while let Some(&input) = pending.last() {
            match input {
                Input::Var(var) => match self.reify(var) {
                    Some(gate) => pending.push(Input::Gate(gate)),
                    None => drop(pending.pop()),
                },
                Input::Gate(gate) if self.is_done(gate) => drop(pending.pop()),
                Input::Gate(gate) => {
                    let waiting = pending.len();
                    pending.extend(self.formulas.gates[gate].inputs().filter_map(|input| self.undone(input)));
                    pending[waiting..].reverse();
                    self.meter.tick(4 + (pending.len() - waiting) as u64)?;
                    if pending.len() == waiting {
                        self.finish(gate, None)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// Its inputs are done.
    fn finish(&mut self, gate: usize, result: Option<IntVar>) -> Metered<()> {
        let known = self.encode_gate(&self.formulas.gates[gate], result)?;
        self.tables.gates.resize(self.tables.gates.len().max(gate + 1), None);
        self.tables.gates[gate] = Some(known);
        self.tables.log.push(Entry::Gate(gate));
        Ok(())
    }

    /// If a row says that a variable is the result of a function, lets that function work on the variable itself.
    pub(super) fn name_result(&mut self, row: &Row) -> Metered<()> {
        let [name, (result, a)] = &row.terms[..] else { return Ok(()) };
        let Some(gate) = self.formulas.definition_of(*result) else { return Ok(()) };
        let is_function = matches!(*self.formulas.gates[gate], Gate::Define(_, Definition::Apply(..)));
        if is_function && !self.is_done(gate) && name.1 == 1 && *a == -1 && row.equation() == Some(&Int::ZERO) {
            let inputs = self.formulas.gates[gate].inputs().chain([Input::Var(name.0)]);
            self.encode(inputs.filter_map(|input| self.undone(input)).collect())?;
            if self.is_done(gate) {
                return Ok(());
            }
            let name = self.translate(std::slice::from_ref(name), &Int::ZERO);
            let name = self.variable(&name)?;
            self.finish(gate, Some(name))?;
        }
        Ok(())
    }

    fn encode_gate(&mut self, gate: &Gate, result: Option<IntVar>) -> Metered<(Lit, Option<Test>)> {
        let mut test = None;
        let lit = match gate {
            Gate::Atom(row) if let Some(lit) = self.boolean_atom(row) => lit,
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
                let value = self.define(definition, result)?;
                self.set_image(*var, value);
                Lit::TRUE
            }
            Gate::Global(global, operands) => {
                let operands = self.translate_all(operands);
                self.require_global(global, operands)?;
                Lit::TRUE
            }
        };
        Ok((lit, test))
    }

    fn translate_all(&mut self, sums: &[Sum]) -> Vec<Sum> {
        sums.iter().map(|sum| self.translate(&sum.terms, &sum.constant)).collect()
    }

    fn define(&mut self, definition: &Definition, result: Option<IntVar>) -> Metered<Sum> {
        match *definition {
            Definition::Pick(condition, ref operands) => {
                let [a, b] = operands.each_ref().map(|operand| self.translate(&operand.terms, &operand.constant));
                let (condition, a, b) = if condition.is_negated() { (!condition, b, a) } else { (condition, a, b) };
                let test = condition.gate().and_then(|gate| self.tables.gates[gate]?.1);
                Ok(self.pick(self.known(condition), test, a, b))
            }
            Definition::Apply(function, ref operands) => {
                let operands = self.translate_all(operands);
                let result = result.unwrap_or_else(|| self.new_variable());
                self.apply(function, operands, result)?;
                Ok(Sum::var(result))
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
                self.sum_up_transitions(parts, &lits)?;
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
