//! A few linear rows that hold at a point and make the formulas hold by themselves.

use super::formulas::Formulas;
use super::gate::{Definition, Formula, Gate};
use crate::model::{Function, Global, Interval, Row, Sum};
use crate::num::Int;

#[derive(Default)]
pub(crate) struct Implicant {
    /// They also give each defined variable its value.
    pub rows: Vec<Row>,
    /// The operands of non-linear constraints that had to keep their values.
    pub pinned: Vec<Sum>,
}

impl Implicant {
    fn equate(&mut self, a: Sum, b: &Sum) {
        self.rows.push(a.minus(b).row(&Interval::ZERO, false));
    }

    fn pin(&mut self, operand: &Sum, point: &[Int]) -> Int {
        self.equate(Sum::number(operand.value(point)), operand);
        self.pinned.extend(operand.as_number().is_none().then(|| operand.clone()));
        operand.value(point)
    }

    fn define(&mut self, result: Sum, function: Function, operands: &[Sum], point: &[Int]) {
        let value = match function {
            Function::Max => {
                self.rows.extend(
                    operands.iter().map(|operand| result.clone().minus(operand).row(&Interval::NATURALS, false)),
                );
                operands.iter().max_by_key(|operand| operand.value(point)).cloned().unwrap_or_default()
            }
            Function::Element => operands[1 + self.pin(&operands[0], point).to_count() as usize].clone(),
            _ => {
                operands.iter().for_each(|operand| _ = self.pin(operand, point));
                Sum::number(result.value(point))
            }
        };
        self.equate(result, &value);
    }
}

impl Formulas {
    /// The numbers of gates and of requirements.
    pub fn extent(&self) -> (usize, usize) {
        (self.gates.len(), self.required.len())
    }

    /// For the formulas up to an extent. `point` is the solution at which they were last evaluated.
    pub fn implicant(&self, (gates, required): (usize, usize), point: &[Int]) -> Implicant {
        let (mut implicant, mut is_needed) = (Implicant::default(), vec![false; gates]);
        let need = |is_needed: &mut [bool], formula: Formula| {
            formula.gate().into_iter().for_each(|gate| is_needed[gate] = true)
        };
        self.required[..required].iter().for_each(|&formula| need(&mut is_needed, formula));
        for (i, gate) in self.gates[..gates].iter().enumerate().rev() {
            match &**gate {
                Gate::Define(var, Definition::Pick(condition, operands)) => {
                    need(&mut is_needed, *condition);
                    implicant.equate(Sum::var(*var), &operands[usize::from(!self.truth(*condition))]);
                }
                Gate::Define(var, Definition::Apply(function, operands)) => {
                    implicant.define(Sum::var(*var), *function, operands, point)
                }
                _ if !is_needed[i] => {}
                Gate::Atom(row) => {
                    implicant
                        .rows
                        .push(Sum { terms: row.terms.clone(), constant: Int::ZERO }.row(&row.range, !row.holds(point)));
                }
                Gate::And(parts) => {
                    let false_parts = parts.iter().filter(|&&part| !self.truth(part));
                    match false_parts.max_by_key(|part| part.gate().is_none_or(|gate| is_needed[gate])) {
                        Some(&part) => need(&mut is_needed, part),
                        None => parts.iter().for_each(|&part| need(&mut is_needed, part)),
                    }
                }
                Gate::Iff(a, b) => [*a, *b].into_iter().for_each(|part| need(&mut is_needed, part)),
                Gate::Branch(condition, a, b) => {
                    [*condition, if self.truth(*condition) { *a } else { *b }]
                        .into_iter()
                        .for_each(|part| need(&mut is_needed, part));
                }
                Gate::Global(Global::AllDifferent { .. }, items) => {
                    let pairs = (0..items.len()).flat_map(|j| (0..j).map(move |i| items[i].clone().minus(&items[j])));
                    implicant.rows.extend(pairs.map(|difference| difference.row(&Interval::ZERO, true)));
                }
                Gate::Global(_, operands) => operands.iter().for_each(|operand| _ = implicant.pin(operand, point)),
            }
        }
        implicant
    }
}
