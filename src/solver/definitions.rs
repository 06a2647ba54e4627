//! Formulas, operations and global constraints, as the store has them.
//!
//! An operation becomes a variable that no handle names, with a definition or, for a division by a number, a row. A
//! definition always has a value: where the operation has none, a harmless operand takes the place of the real one.

use std::sync::Arc;

use super::polynomial::HIGHEST_DEGREE;
use super::state::State;
use crate::model::{Automaton, Function, Global, Interval, Kind, Relation, Rounding, Row, Sum};
use crate::num::Int;
use crate::search::Consequence;
use crate::store::{Definition, Formula, Gate};

impl State {
    pub(super) fn both(&mut self, a: Formula, b: Formula) -> Formula {
        match (a, b) {
            (Formula::TRUE, other) | (other, Formula::TRUE) => other,
            _ => self.engine.formulas.and(vec![a, b]),
        }
    }

    pub(super) fn require(&mut self, formula: Formula) {
        /// Parts may be shared, so there can be exponentially many paths to them.
        const MOST_SPLITS: u32 = 64;
        let (mut next, mut pending, mut splits) = (Some(formula), Vec::new(), 0);
        while let Some(formula) = next.take().or_else(|| pending.pop()) {
            let formulas = &mut self.engine.formulas;
            match formula.gate().map(|gate| &*formulas.gates[gate]) {
                None if formula == Formula::TRUE => {}
                None => self.engine.tiers.post(Row::contradiction()),
                Some(Gate::And(parts)) if !formula.is_negated() && splits < MOST_SPLITS => {
                    pending.extend(parts.iter().rev());
                    splits += 1;
                }
                _ => match formulas.as_row(formula) {
                    Some(row) => self.engine.tiers.post(row),
                    None => formulas.required.push(formula),
                },
            }
        }
    }

    pub(super) fn atom(&mut self, sum: Sum, relation: &Relation) -> Formula {
        let row = match relation {
            Relation::Within(range) => sum.row(range, false),
            Relation::Outside(range) => sum.row(range, true),
            // Congruences that differ in their constants alone share a remainder, and so exclude each other.
            Relation::MultipleOf(modulus) => {
                let residue = Interval::point((-sum.constant).mod_floor(modulus));
                self.divide_by_number(&Sum { terms: sum.terms, constant: Int::ZERO }, modulus).1.row(&residue, false)
            }
        };
        // One form for a bound and its negation keeps a Boolean variable recognisable.
        match row.range.complement().filter(|rest| rest.low.is_some()) {
            Some(range) => !self.engine.formulas.atom(Row { range, ..row }),
            None => self.engine.formulas.atom(row),
        }
    }

    pub(super) fn hidden_var(&mut self) -> u32 {
        self.handles.skip();
        self.engine.tiers.add_var(false)
    }

    pub(super) fn hidden_var_of(&mut self, kind: Kind) -> u32 {
        self.handles.skip();
        self.engine.add_var(kind)
    }

    pub(super) fn define(&mut self, definition: Definition) -> Sum {
        let var = self.hidden_var();
        self.engine.formulas.add(Gate::Define(var, definition));
        Sum::var(var)
    }

    fn within(&mut self, sum: &Sum, range: Interval) -> Formula {
        self.atom(sum.clone(), &Relation::Within(range))
    }

    pub(super) fn pick(&mut self, condition: Formula, then: Sum, otherwise: Sum) -> Sum {
        let (condition, then, otherwise) =
            if condition.is_negated() { (!condition, otherwise, then) } else { (condition, then, otherwise) };
        if condition == Formula::TRUE || then == otherwise {
            return then;
        }
        // A Boolean variable is its own indicator.
        if let (Some(a), Some(b), Some(gate)) = (then.as_number(), otherwise.as_number(), condition.gate())
            && let Gate::Atom(Row { terms, range, .. }) = &*self.engine.formulas.gates[gate]
            && let [(var, _)] = terms[..]
            && *range == Interval::from(Int::ONE)
            && self.engine.tiers.store.vars[var as usize].boolean
        {
            return Sum { terms: vec![(var, a - b)], constant: b.clone() };
        }
        self.define(Definition::Pick(condition, [then, otherwise]))
    }

    /// The value, and where it is one.
    pub(super) fn apply(&mut self, function: Function, mut operands: Vec<Sum>) -> (Sum, Formula) {
        if let Some(value) = Sum::numbers(&operands).and_then(|numbers| function.apply(&numbers)) {
            return (Sum::number(value), Formula::TRUE);
        }
        match function {
            Function::Element => self.element(operands.remove(0), operands),
            Function::Power => self.power(operands.remove(0), operands.remove(0)),
            Function::Product => (self.product(operands.remove(0), operands.remove(0)), Formula::TRUE),
            Function::And if let Some(rest) = self.masked(&operands) => (rest, Formula::TRUE),
            Function::HighestOne | Function::CountOnes => {
                let least = Int::from(u8::from(function == Function::HighestOne));
                let defined = self.within(&operands[0], Interval::from(least));
                let safe = self.pick(defined, operands.remove(0), Sum::number(Int::ONE));
                (self.define(Definition::Apply(function, [safe].into())), defined)
            }
            Function::Max if operands.len() == 2 && operands[0].terms == operands[1].terms => {
                (operands.swap_remove(usize::from(operands[0].constant < operands[1].constant)), Formula::TRUE)
            }
            _ => {
                let result = self.define(Definition::Apply(function, operands.clone().into()));
                for operand in operands.iter().filter(|_| function == Function::Max) {
                    self.engine.post_derived(result.clone().minus(operand).row(&Interval::NATURALS, false));
                }
                (result, Formula::TRUE)
            }
        }
    }

    /// A mask of the low bits leaves a remainder, and one of all others a multiple. Those are linear.
    fn masked(&mut self, operands: &[Sum]) -> Option<Sum> {
        let place = operands.iter().position(|operand| operand.as_number().is_some())?;
        let (mask, other) = (&operands[place].constant, &operands[1 - place]);
        let modulus = if mask.is_negative() { -mask } else { mask + 1 };
        let rest = (modulus.count_ones() == 1).then(|| self.divide_by_number(other, &modulus).1)?;
        Some(if mask.is_negative() { other.clone().minus(&rest) } else { rest })
    }

    fn power(&mut self, base: Sum, exponent: Sum) -> (Sum, Formula) {
        match exponent.as_number().and_then(Int::to_i64) {
            Some(0) => return (Sum::number(Int::ONE), Formula::TRUE),
            Some(1) => return (base, Formula::TRUE),
            Some(degree @ 2..=HIGHEST_DEGREE) => return (self.small_power(base, degree as usize), Formula::TRUE),
            _ => {}
        }
        let mut defined = self.within(&exponent, Interval::NATURALS);
        if defined != Formula::TRUE {
            let [one, minus_one] = [1, -1].map(|unit| self.within(&base, Interval::point(unit.into())));
            defined = !self.engine.formulas.and(vec![!defined, !one, !minus_one]);
        }
        let exponent = self.pick(defined, exponent, Sum::default());
        (self.define(Definition::Apply(Function::Power, [base, exponent].into())), defined)
    }

    fn element(&mut self, index: Sum, mut items: Vec<Sum>) -> (Sum, Formula) {
        let defined = self.within(&index, Interval::new(Int::ZERO, Int::from(items.len()) - 1));
        if defined == Formula::FALSE {
            return (Sum::default(), defined);
        }
        if let Some(place) = index.as_number() {
            return (items.swap_remove(place.to_count() as usize), defined);
        }
        items.insert(0, self.pick(defined, index.clone(), Sum::default()));
        let result = self.define(Definition::Apply(Function::Element, items.into()));
        self.engine.watch(Consequence::Element { index, result: result.terms[0].0 });
        (result, defined)
    }

    /// The quotient, rounded down, and the remainder. The divisor is not zero.
    pub(super) fn divide_by_number(&mut self, dividend: &Sum, divisor: &Int) -> (Sum, Sum) {
        if dividend.terms.iter().all(|(_, a)| divisor.divides(a)) {
            let terms = dividend.terms.iter().map(|(var, a)| (*var, a.div_floor(divisor))).collect();
            let quotient = Sum { terms, constant: dividend.constant.div_floor(divisor) };
            return (quotient.clone(), dividend.clone().plus(&-divisor, &quotient));
        }
        let key = (dividend.clone(), divisor.clone());
        let quotient = self.memo.quotient(&key).unwrap_or_else(|| {
            let [quotient, remainder] = [self.hidden_var(), self.hidden_var()];
            let remainders = Interval::new(Int::ZERO, divisor.abs() - 1).divided(&divisor.div_floor(&divisor.abs()));
            let rest = dividend.clone().plus(&-divisor, &Sum::var(quotient));
            // In this order each row determines its newest variable, which `Solutions::contains` counts on.
            self.engine.post_derived(rest.clone().row(&remainders, false));
            self.engine.post_definition(rest.minus(&Sum::var(remainder)).row(&Interval::ZERO, false));
            self.engine.post_definition(Row::bound(remainder, remainders));
            self.memo.keep_quotient(key, quotient);
            quotient
        });
        (Sum::var(quotient), Sum::var(quotient + 1))
    }

    /// The quotient, the remainder, and where they exist.
    pub(super) fn divide(&mut self, dividend: Sum, divisor: Sum, rounding: Rounding) -> (Sum, Sum, Formula) {
        let negated = |sum: &Sum| Sum::default().minus(sum);
        match (divisor.as_number(), rounding) {
            (Some(number), _) if number.is_zero() => (Sum::default(), Sum::default(), Formula::FALSE),
            (Some(number), Rounding::Down) => {
                let (quotient, remainder) = self.divide_by_number(&dividend, number);
                (quotient, remainder, Formula::TRUE)
            }
            (Some(number), Rounding::TowardsZero) => {
                let is_natural = self.within(&dividend, Interval::NATURALS);
                let [up, down] =
                    [dividend.clone(), negated(&dividend)].map(|x| self.divide_by_number(&x, &number.abs()));
                let size = self.pick(is_natural, up.0, negated(&down.0));
                let remainder = self.pick(is_natural, up.1, negated(&down.1));
                (if number.is_negative() { negated(&size) } else { size }, remainder, Formula::TRUE)
            }
            (None, _) => {
                let defined = !self.within(&divisor, Interval::ZERO);
                let safe = self.pick(defined, divisor.clone(), Sum::number(Int::ONE));
                let operands = [dividend.clone(), safe.clone()];
                let remainder = self.define(Definition::Apply(Function::Remainder(rounding), operands.into()));
                let multiple = dividend.minus(&remainder);
                let quotient = self.define(Definition::Apply(Function::Quotient, [multiple.clone(), safe].into()));
                self.engine.watch(Consequence::Quotient { divisor, quotient: quotient.clone(), multiple });
                (quotient, remainder, defined)
            }
        }
    }

    pub(super) fn post_global(&mut self, global: &Global, operands: Vec<Sum>) {
        match global {
            Global::Automaton(automaton) => return self.post_automaton(automaton, operands),
            Global::Cardinality(values) => {
                let (items, counts) = operands.split_at(operands.len() - values.len());
                let total = counts.iter().fold(Sum::default(), |total, count| total.plus(&Int::ONE, count));
                self.engine.tiers.post(total.row(&Interval::point(items.len().into()), false));
            }
            _ => {}
        }
        let formula = match Sum::numbers(&operands) {
            Some(numbers) => Formula::constant(global.holds(&numbers)),
            None => self.engine.formulas.add(Gate::Global(global.clone(), operands.into())),
        };
        self.require(formula);
    }

    /// The truth of a constraint that has no decomposition.
    pub(super) fn truth_of(&mut self, global: &Global, mut operands: Vec<Sum>) -> Formula {
        let truth = Sum::var(self.hidden_var());
        operands.push(truth.clone());
        self.post_global(&Global::Truth(Arc::new(global.clone())), operands);
        self.within(&truth, Interval::from(Int::ONE))
    }

    /// A variable for the state after each value, and a table for each step. Their chain propagates fully.
    fn post_automaton(&mut self, automaton: &Automaton, word: Vec<Sum>) {
        let step = |(from, value, to): &(usize, Int, usize)| vec![Int::from(*from), value.clone(), Int::from(*to)];
        let steps = Global::Table(Arc::new(automaton.transitions.iter().map(step).collect()));
        let one_of =
            |states: &[usize]| Global::Table(Arc::new(states.iter().map(|&state| vec![state.into()]).collect()));
        let mut state = Sum::var(self.hidden_var());
        self.post_global(&one_of(&automaton.starts), vec![state.clone()]);
        for value in word {
            let next = Sum::var(self.hidden_var());
            self.post_global(&steps, vec![std::mem::replace(&mut state, next.clone()), value, next]);
        }
        self.post_global(&one_of(&automaton.accepting), vec![state]);
    }
}
