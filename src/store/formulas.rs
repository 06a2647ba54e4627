//! The part of the store that has choices: formulas over rows, and variables that are defined by cases.
//!
//! Invariant: a node comes after the nodes that it uses, and after the definitions of its variables. So one pass
//! evaluates them all, and a pop only shortens the lists.

use std::sync::Arc;

use super::candidate::Candidate;
use super::constraints::Store;
use super::gate::{Definition, Formula, Gate, Input};
use super::readers::Readers;
use crate::model::{Function, Global, Interval, Meter, Metered, Row, Sum};
use crate::num::Int;

#[derive(Clone, Default)]
pub(crate) struct Formulas {
    pub gates: Vec<Arc<Gate>>,
    /// What must hold.
    pub required: Vec<Formula>,
    /// The gate that defines each variable. It is as long as the newest such variable needs.
    definitions: Vec<Option<u32>>,
    /// The truth of the first gates. It is that at the candidate, but for the readers of what has changed.
    truths: Vec<bool>,
    readers: Readers,
    /// For each of the first requirements, which hold: the number of gates that it and those before it reach into.
    verified: Vec<u32>,
    /// An estimate for the gates, with what the search keeps for each.
    pub bytes: usize,
}

fn values(operands: &[Sum], point: &[Int]) -> Vec<Int> {
    operands.iter().map(|operand| operand.value(point)).collect()
}

impl Formulas {
    pub fn add(&mut self, gate: Gate) -> Formula {
        if let Gate::Define(var, _) = gate {
            self.definitions.resize(var as usize, None);
            self.definitions.push(Some(self.gates.len() as u32));
        }
        self.bytes += gate.bytes();
        self.gates.push(Arc::new(gate));
        Formula::of(self.gates.len() - 1)
    }

    /// A copy for another candidate, in which nothing is required.
    pub fn gates_alone(&self) -> Formulas {
        Formulas {
            gates: self.gates.clone(),
            definitions: self.definitions.clone(),
            bytes: self.bytes,
            ..Formulas::default()
        }
    }

    pub fn atom(&mut self, row: Row) -> Formula {
        if row.terms.is_empty() || row.range.is_empty() {
            return Formula::constant(row.allows(&0.into()));
        }
        let outside = row.outside;
        self.add(Gate::Atom(Row { outside: false, ..row })).negated_if(outside)
    }

    pub fn and(&mut self, parts: Vec<Formula>) -> Formula {
        Gate::conjunction(parts).map_or_else(|simple| simple, |gate| self.add(gate))
    }

    /// The position of the gate that defines a variable.
    #[inline]
    pub fn definition_of(&self, var: u32) -> Option<usize> {
        Some((*self.definitions.get(var as usize)?)? as usize)
    }

    /// The row that says the same, if this is an atom or the negation of one.
    pub fn as_row(&self, formula: Formula) -> Option<Row> {
        let Gate::Atom(row) = &*self.gates[formula.gate()?] else { return None };
        Some(Sum { terms: row.terms.clone(), constant: 0.into() }.row(&row.range, formula.is_negated()))
    }

    /// Whether the rows alone do not say all.
    #[inline]
    pub fn has_choices(&self) -> bool {
        !self.required.is_empty() || !self.definitions.is_empty()
    }

    #[inline]
    pub fn truncate(&mut self, gates: usize, required: usize) {
        if gates < self.gates.len() || required < self.required.len() {
            self.gates.truncate(gates);
            self.truths.truncate(gates);
            self.readers.truncate(gates);
            self.required.truncate(required);
            self.verified.truncate(required);
            while self.definitions.pop_if(|gate| gate.is_none_or(|gate| gate as usize >= gates)).is_some() {}
        }
    }

    /// A formula's truth, after [`evaluate`](Formulas::evaluate).
    pub fn truth(&self, formula: Formula) -> bool {
        formula.gate().is_none_or(|gate| self.truths[gate]) != formula.is_negated()
    }

    /// Linear rows that hold at `point`, and give every gate the truth that it has there, apart from disequalities. It
    /// must be the point of the last evaluation. Also returns whether there are only finitely many such sets of rows.
    pub fn cell(&self, point: &[Int]) -> (Vec<Row>, bool) {
        let (mut rows, mut is_linear) = (Vec::new(), true);
        for gate in &self.gates {
            match &**gate {
                Gate::Atom(row) => rows.extend(row.flanks().chain([row.clone()]).find(|row| row.holds(point))),
                Gate::Define(var, Definition::Pick(condition, operands)) => {
                    let taken = &operands[usize::from(!self.truth(*condition))];
                    rows.push(Sum::var(*var).minus(taken).row(&Interval::ZERO, false));
                }
                Gate::Define(var, Definition::Apply(Function::Max, operands)) => {
                    let excesses = operands.iter().map(|operand| Sum::var(*var).minus(operand));
                    let attained = excesses.into_iter().find(|excess| excess.value(point).is_zero());
                    rows.extend(attained.map(|excess| excess.row(&Interval::ZERO, false)));
                }
                Gate::Global(Global::AllDifferent { .. }, _) => {}
                Gate::Global(global, operands) if let Some(gaps) = global.separation(operands, point) => {
                    rows.extend(gaps)
                }
                Gate::Define(_, Definition::Apply(_, operands)) | Gate::Global(_, operands) => {
                    let result = if let Gate::Define(var, _) = **gate { Some(Sum::var(var)) } else { None };
                    let held = |sum: &Sum| sum.clone().row(&Interval::point(sum.value(point)), false);
                    rows.extend(operands.iter().chain(&result).map(held));
                    is_linear = false;
                }
                Gate::And(_) | Gate::Iff(..) | Gate::Branch(..) => {}
            }
        }
        (rows, is_linear)
    }

    /// Gives the defined variables their values in the candidate. Returns whether the requirements hold there.
    pub fn evaluate(&mut self, store: &Store, candidate: &mut Candidate, meter: &mut Meter) -> Metered<bool> {
        loop {
            while let Some(var) = candidate.unevaluated.pop() {
                meter.long_pass(self.readers.wake(Input::Var(var)))?;
            }
            let position = self.readers.oldest_due().unwrap_or(self.truths.len());
            let Some(gate) = self.gates.get(position) else { break };
            let Some(truth) = self.evaluate_gate(gate, store, candidate, meter)? else { return Ok(false) };
            if position == self.truths.len() {
                self.truths.push(truth);
                self.readers.add(position, gate.inputs().chain(gate.defined().map(Input::Var)));
            } else if std::mem::replace(&mut self.truths[position], truth) != truth {
                self.readers.wake(Input::Gate(position));
                self.verified.truncate(self.verified.partition_point(|&reach| reach as usize <= position));
            }
            self.readers.settle(position);
        }
        debug_assert!(self.has_true_atoms(&candidate.values), "a change of the candidate has gone unseen");
        while let Some(&formula) = self.required.get(self.verified.len()).filter(|&&formula| self.truth(formula)) {
            let reach = formula.gate().map_or(0, |gate| gate as u32 + 1);
            self.verified.push(self.verified.last().map_or(reach, |&last| reach.max(last)));
        }
        Ok(self.verified.len() == self.required.len())
    }

    /// It looks at the first few only, so that a debug build stays linear.
    fn has_true_atoms(&self, point: &[Int]) -> bool {
        let is_right =
            |(gate, &truth): (&Arc<Gate>, &bool)| !matches!(&**gate, Gate::Atom(row) if row.holds(point) != truth);
        self.gates.iter().zip(&self.truths).take(64).all(is_right)
    }

    /// `None` for an operation that has no value.
    fn evaluate_gate(
        &self,
        gate: &Gate,
        store: &Store,
        candidate: &mut Candidate,
        meter: &mut Meter,
    ) -> Metered<Option<bool>> {
        meter.tick(1)?;
        Ok(Some(match gate {
            Gate::Atom(row) => {
                meter.long_pass(row.terms.len())?;
                row.holds(&candidate.values)
            }
            Gate::And(parts) => parts.iter().all(|&part| self.truth(part)),
            Gate::Iff(a, b) => self.truth(*a) == self.truth(*b),
            Gate::Branch(condition, a, b) => self.truth(if self.truth(*condition) { *a } else { *b }),
            Gate::Global(global, operands) => {
                meter.tick(2 * operands.len() as u64)?;
                global.holds(&values(operands, &candidate.values))
            }
            Gate::Define(var, definition) => {
                meter.long_pass(8 * definition.operands().len())?;
                let value = match definition {
                    Definition::Pick(condition, operands) => {
                        Some(operands[usize::from(!self.truth(*condition))].value(&candidate.values))
                    }
                    Definition::Apply(function, operands) => function.apply(&values(operands, &candidate.values)),
                };
                let Some(value) = value else { return Ok(None) };
                candidate.assign(store, *var, value);
                true
            }
        }))
    }

    /// After an evaluation: the oldest requirement that fails, unless it met an operation without a value.
    pub(super) fn first_failure(&self) -> Option<Formula> {
        let is_evaluated = self.truths.len() == self.gates.len() && !self.readers.has_due();
        self.required.get(self.verified.len()).copied().filter(|_| is_evaluated)
    }
}
