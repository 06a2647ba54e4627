//! A few linear rows that hold at a point and make the formulas hold by themselves.

use super::constraints::Store;
use super::formulas::Formulas;
use super::gate::{Definition, Formula, Gate};
use crate::model::{Function, Global, Interval, Rounding, Row, Sum};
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

    /// All that a remainder's definition says beyond the equation of its quotient.
    fn bound_remainder(&mut self, remainder: Sum, rounding: Rounding, operands: &[Sum], point: &[Int]) {
        let divisor = self.pin(&operands[1], point);
        let mut is_negative = divisor.is_negative();
        if rounding == Rounding::TowardsZero {
            is_negative = operands[0].value(point).is_negative();
            let side = if is_negative { Interval::up_to(Int::from(-1)) } else { Interval::NATURALS };
            self.rows.push(operands[0].clone().row(&side, false));
        }
        let sizes = Interval::new(Int::ZERO, divisor.abs() - 1);
        self.rows.push(remainder.row(&if is_negative { sizes.negated() } else { sizes }, false));
    }

    fn define(&mut self, result: Sum, function: Function, operands: &[Sum], store: &Store, point: &[Int]) {
        let value = match function {
            Function::Max => {
                self.rows.extend(
                    operands.iter().map(|operand| result.clone().minus(operand).row(&Interval::NATURALS, false)),
                );
                operands.iter().max_by_key(|operand| operand.value(point)).cloned().unwrap_or_default()
            }
            // Given one factor, the product is linear. The one with fewer values makes fewer cases.
            Function::Product => {
                let widths = [0, 1].map(|i| store.range_of(&operands[i].terms).width());
                let known = usize::from(widths[1].is_some() && (widths[0].is_none() || widths[1] < widths[0]));
                Sum::default().plus(&self.pin(&operands[known], point), &operands[1 - known])
            }
            Function::Quotient => {
                let multiple = Sum::default().plus(&self.pin(&operands[1], point), &result);
                return self.equate(multiple, &operands[0]);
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
    pub fn implicant(&self, (gates, required): (usize, usize), store: &Store, point: &[Int]) -> Implicant {
        let (mut implicant, mut is_needed) = (Implicant::default(), vec![false; gates]);
        let need = |is_needed: &mut [bool], formula: Formula| {
            formula.gate().into_iter().for_each(|gate| is_needed[gate] = true)
        };
        // It comes right after its remainder, unless it was reclaimed.
        let has_quotient = |remainder: usize| {
            let next = self.gates[..gates].get(remainder + 1).map(|gate| &**gate);
            matches!(next, Some(Gate::Define(_, Definition::Apply(Function::Quotient, _))))
        };
        self.required[..required].iter().for_each(|&formula| need(&mut is_needed, formula));
        for (i, gate) in self.gates[..gates].iter().enumerate().rev() {
            match &**gate {
                Gate::Define(var, Definition::Pick(condition, operands)) => {
                    need(&mut is_needed, *condition);
                    implicant.equate(Sum::var(*var), &operands[usize::from(!self.truth(*condition))]);
                }
                Gate::Define(var, Definition::Apply(Function::Remainder(rounding), operands)) if has_quotient(i) => {
                    implicant.bound_remainder(Sum::var(*var), *rounding, operands, point)
                }
                Gate::Define(var, Definition::Apply(function, operands)) => {
                    implicant.define(Sum::var(*var), *function, operands, store, point)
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
                Gate::Global(global, operands) if let Some(rows) = global.separation(operands, point) => {
                    implicant.rows.extend(rows)
                }
                Gate::Global(_, operands) => operands.iter().for_each(|operand| _ = implicant.pin(operand, point)),
            }
        }
        implicant
    }
}
