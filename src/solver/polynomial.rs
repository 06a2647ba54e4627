//! Sums of the store with their products multiplied out.

use std::collections::BTreeMap;

use crate::model::{Function, Sum};
use crate::num::Int;
use crate::store::{Definition, Formulas, Gate};

/// Beyond this, products and powers stay as they are written.
pub(super) const HIGHEST_DEGREE: i64 = 8;
/// The most terms of a product that is multiplied out.
const MOST_TERMS: usize = 64;

/// Variables in rising order, each as often as its exponent says.
pub(super) type Monomial = Vec<u32>;

/// No coefficient is 0.
#[derive(Clone, Default)]
pub(super) struct Polynomial(pub BTreeMap<Monomial, Int>);

/// The factors of a variable that is a product or a small power.
pub(super) fn factors(var: u32, formulas: &Formulas) -> Option<Vec<&Sum>> {
    let Gate::Define(_, Definition::Apply(function, operands)) = &*formulas.gates[formulas.definition_of(var)?] else {
        return None;
    };
    match (function, &operands[..]) {
        (Function::Product, [a, b]) => Some(vec![a, b]),
        (Function::Power, [base, exponent]) => {
            let exponent = exponent.as_number()?.to_i64().filter(|exponent| (2..=HIGHEST_DEGREE).contains(exponent))?;
            Some(vec![base; exponent as usize])
        }
        _ => None,
    }
}

impl Polynomial {
    pub fn term(monomial: Monomial, a: Int) -> Polynomial {
        let mut polynomial = Polynomial::default();
        polynomial.add(monomial, &a);
        polynomial
    }

    /// `None` if it has a degree above `degree`, or a product with many terms.
    pub fn of(sum: &Sum, degree: usize, formulas: &Formulas) -> Option<Polynomial> {
        let mut polynomial = Polynomial::term(Vec::new(), sum.constant.clone());
        for (var, a) in &sum.terms {
            let Some(factors) = factors(*var, formulas) else {
                polynomial.add(vec![*var], a);
                continue;
            };
            let (mut product, mut left) = (Polynomial::term(Vec::new(), a.clone()), degree.checked_sub(factors.len())?);
            for factor in factors {
                let factor = Polynomial::of(factor, left + 1, formulas)?;
                left = (left + 1).checked_sub(factor.degree().max(1))?;
                product = (product.0.len() * factor.0.len() <= MOST_TERMS).then(|| product.times(&factor))?;
            }
            product.0.into_iter().for_each(|(monomial, a)| polynomial.add(monomial, &a));
        }
        Some(polynomial)
    }

    pub fn degree(&self) -> usize {
        self.0.keys().map(Vec::len).max().unwrap_or(0)
    }

    pub fn coefficient(&self, monomial: &[u32]) -> Int {
        self.0.get(monomial).cloned().unwrap_or_default()
    }

    pub fn add(&mut self, monomial: Monomial, a: &Int) {
        let sum = self.0.remove(&monomial).unwrap_or_default() + a;
        if !sum.is_zero() {
            self.0.insert(monomial, sum);
        }
    }

    pub fn times(&self, other: &Polynomial) -> Polynomial {
        let mut product = Polynomial::default();
        for ((first, a), (second, b)) in self.0.iter().flat_map(|term| other.0.iter().map(move |other| (term, other))) {
            let mut monomial = [&first[..], second].concat();
            monomial.sort_unstable();
            product.add(monomial, &(a * b));
        }
        product
    }
}
