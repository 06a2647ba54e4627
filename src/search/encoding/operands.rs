//! The variables, views and literals that propagators and branchers get for sums.

use super::translation::{Encoder, Entry};
use crate::model::{Global, Interval, Metered, Sum};
use crate::num::Int;
use crate::propagators::{Instance, Propagator};
use crate::store::{IntVar, Lit, View, word_of};

/// The bits of a number that is an offset of 0, and of any other offset.
const CONSTANT_BITS: usize = 58;
const OFFSET_BITS: usize = 32;

/// The sum of a view that is not negated.
pub(super) fn sum_of(view: View) -> Sum {
    Sum { constant: view.offset.into(), ..Sum::var(view.var()) }
}

impl Encoder<'_, '_> {
    pub(super) fn new_variable(&mut self) -> IntVar {
        self.network.new_int(&Interval::ALL, &Int::ZERO)
    }

    /// A structural variable that equals a sum of unknowns.
    pub(super) fn variable(&mut self, sum: &Sum) -> Metered<IntVar> {
        let sum = self.without_terms(sum)?;
        if let ([(var, a)], true) = (&sum.terms[..], sum.constant.is_zero())
            && *a == 1
        {
            return Ok(*var);
        }
        if let Some(&var) = self.tables.variables.get(&sum) {
            return Ok(var);
        }
        // A row on the same sum may know more than the bounds of its variables.
        let row = Sum { constant: Int::ZERO, ..sum.clone() }.row(&Interval::ALL, false);
        let mut range = self.range_of(&sum);
        if let Some(slack) =
            self.network.sums.find(&row.terms).filter(|_| sum.terms[0].1.is_unit() && row.terms[0].1 == 1)
        {
            range = range.intersect(&self.network.domains.range(slack).divided(&sum.terms[0].1).shifted(&sum.constant));
        }
        let var = self.network.new_int(&range, &sum.value(&self.network.hints));
        if sum.as_number().is_none() {
            self.require_plain(sum.clone().minus(&Sum::var(var)).row(&Interval::ZERO, false));
        }
        self.tables.variables.insert(sum.clone(), var);
        self.tables.log.push(Entry::Variable(sum));
        Ok(var)
    }

    /// A view that equals a sum of unknowns, and is not negated.
    pub(super) fn view(&mut self, sum: &Sum) -> Metered<View> {
        let mut sum = self.without_terms(sum)?;
        let is_shifted = matches!(&sum.terms[..], [(_, a)] if *a == 1) && sum.constant.bits() <= OFFSET_BITS;
        let is_short = sum.terms.is_empty() && sum.constant.bits() <= CONSTANT_BITS;
        let offset = if is_shifted || is_short { std::mem::take(&mut sum.constant).to_i64() } else { None };
        Ok(View::from(self.variable(&sum)?) + offset.unwrap_or(0))
    }

    pub(super) fn views(&mut self, sums: &[Sum]) -> Metered<Vec<View>> {
        self.meter.tick(4 * sums.len() as u64)?;
        sums.iter().map(|sum| self.view(sum)).collect()
    }

    /// A view of a variable of the store, for a caller that branches on it.
    pub fn observe(&mut self, var: u32) -> Metered<View> {
        let sum = self.image_of(&[(var, Int::ONE)])?;
        self.view(&sum)
    }

    /// Terms of the store, over structural variables.
    pub fn image_of(&mut self, terms: &[(u32, Int)]) -> Metered<Sum> {
        self.define_all(terms)?;
        let sum = self.translate(terms, &Int::ZERO);
        self.without_terms(&sum)
    }

    /// The literal of `view = value`.
    pub(super) fn has_value(&mut self, view: View, value: i64) -> Lit {
        match word_of(&view.inner(value).into()) {
            Some(inner) => self.network.equals(view.var(), inner),
            None => self.plain_atom(sum_of(view), &Interval::point(value.into())),
        }
    }

    pub(super) fn restrict(&mut self, view: View, range: &Interval) {
        self.network.restrict(view.var(), &range.shifted(&(-view.offset).into()));
    }

    /// Keeps views among the positions of a list.
    pub(super) fn restrict_to_positions(&mut self, views: &[View], length: usize) {
        views.iter().for_each(|&view| self.restrict(view, &Interval::new(Int::ZERO, Int::from(length) - 1)));
    }

    /// Adds a propagator to the newest scope, unless that has no solution anyway.
    pub(super) fn add(&mut self, propagator: impl Propagator + 'static) {
        if !self.network.refuted {
            self.network.propagators.add(propagator, self.network.domains.root);
        }
    }

    /// Has a solution checked against a constraint that clauses and rows do not say in full.
    pub(super) fn note_instance(&mut self, global: Global, operands: Vec<View>) {
        let instance = Instance { global, operands: operands.into() };
        self.network.propagators.globals.push(instance);
    }
}
