//! Products in one normal form, so that it does not matter how a polynomial is spelled.
//!
//! Numbers come out of the factors, and each monomial has one variable. A product of sums keeps its factors, which
//! propagate better. If its variables lack bounds, a row also ties it to its monomials.

use super::polynomial::{HIGHEST_DEGREE, Monomial, Polynomial, factors};
use super::state::State;
use crate::model::{Function, Interval, Sum};
use crate::num::Int;
use crate::search::Consequence;
use crate::store::Definition;

/// The greatest degree and the most terms of a product that is tied to its monomials.
const TIED_DEGREE: usize = 4;
const TIED_TERMS: usize = 12;

/// A number, and a sum with coprime coefficients of which the first is positive. It must have terms.
fn primitive(sum: Sum) -> (Int, Sum) {
    let gcd = Int::gcd_of(sum.terms.iter().map(|term| &term.1).chain([&sum.constant]));
    let factor = if sum.terms[0].1.is_negative() { -gcd } else { gcd };
    let terms = sum.terms.iter().map(|(var, a)| (*var, a.div_floor(&factor))).collect();
    let constant = sum.constant.div_floor(&factor);
    (factor, Sum { terms, constant })
}

impl State {
    pub(super) fn product(&mut self, a: Sum, b: Sum) -> Sum {
        match (a.as_number(), b.as_number()) {
            (Some(factor), _) => return Sum::default().plus(factor, &b),
            (_, Some(factor)) => return Sum::default().plus(factor, &a),
            _ => {}
        }
        let [(first, a), (second, b)] = [a, b].map(primitive);
        let product = match self.as_monomial(&[&a, &b]) {
            Some(monomial) => self.monomial(&monomial),
            None => self.tied(|state| state.plain_product(a, b)),
        };
        Sum::default().plus(&(first * second), &product)
    }

    /// The degree is at least 2.
    pub(super) fn small_power(&mut self, base: Sum, degree: usize) -> Sum {
        if let Some(number) = base.as_number() {
            return Sum::number(number.pow(degree));
        }
        let (factor, base) = primitive(base);
        let power = match self.as_monomial(&vec![&base; degree]) {
            Some(monomial) => self.monomial(&monomial),
            None => self.tied(|state| state.plain_power(base, degree)),
        };
        Sum::default().plus(&factor.pow(degree), &power)
    }

    /// The product of some sums, if all are variables or monomials.
    fn as_monomial(&self, sums: &[&Sum]) -> Option<Monomial> {
        let (mut pending, mut monomial) = (sums.to_vec(), Vec::new());
        while let Some(sum) = pending.pop() {
            let [(var, a)] = &sum.terms[..] else { return None };
            if *a != 1 || !sum.constant.is_zero() || monomial.len() + pending.len() >= HIGHEST_DEGREE as usize {
                return None;
            }
            match factors(*var, &self.engine.formulas) {
                Some(factors) => pending.extend(factors),
                None => monomial.push(*var),
            }
        }
        monomial.sort_unstable();
        Some(monomial)
    }

    fn monomial(&mut self, monomial: &[u32]) -> Sum {
        let powers: Vec<Sum> =
            monomial.chunk_by(|a, b| a == b).map(|same| self.plain_power(Sum::var(same[0]), same.len())).collect();
        powers.into_iter().reduce(|a, b| self.plain_product(a, b)).unwrap_or(Sum::number(Int::ONE))
    }

    fn tied(&mut self, make: impl FnOnce(&mut State) -> Sum) -> Sum {
        let first_new = self.engine.tiers.store.vars.len() as u32;
        let product = make(self);
        let is_open = |var: &u32| self.engine.tiers.store.bounds(*var).width().is_none();
        let polynomial =
            (product.terms[0].0 >= first_new).then(|| Polynomial::of(&product, TIED_DEGREE, &self.engine.formulas));
        if let Some(Polynomial(terms)) = polynomial.flatten()
            && terms.len() <= TIED_TERMS
            && terms.keys().flatten().any(is_open)
        {
            let excess =
                terms.iter().fold(product.clone(), |excess, (monomial, a)| excess.plus(&-a, &self.monomial(monomial)));
            self.engine.post_derived(excess.row(&Interval::ZERO, false));
        }
        product
    }

    fn plain_power(&mut self, base: Sum, degree: usize) -> Sum {
        match degree {
            1 => base,
            2 => self.plain_product(base.clone(), base),
            _ => {
                let key = [base, Sum::number(degree.into())];
                self.memo.product(&key).map(Sum::var).unwrap_or_else(|| {
                    let power = self.define(Definition::Apply(Function::Power, key.clone().into()));
                    self.memo.keep_product(key, power.terms[0].0);
                    power
                })
            }
        }
    }

    fn plain_product(&mut self, a: Sum, b: Sum) -> Sum {
        let is_sorted = (&a.terms, &a.constant) <= (&b.terms, &b.constant);
        let key = if is_sorted { [a.clone(), b.clone()] } else { [b.clone(), a.clone()] };
        if let Some(product) = self.memo.product(&key) {
            return Sum::var(product);
        }
        let definition = match a == b {
            true => Definition::Apply(Function::Power, [a.clone(), Sum::number(2.into())].into()),
            false => Definition::Apply(Function::Product, [a.clone(), b.clone()].into()),
        };
        let product = self.define(definition);
        self.memo.keep_product(key, product.terms[0].0);
        self.engine.watch(Consequence::Product { factors: [a, b], product: product.clone() });
        product
    }
}
