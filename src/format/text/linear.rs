//! The value of an expression while it is read.

use crate::format::fraction::{Fraction, common_scale};
use crate::{Expr, Int, Var};

/// Multiples of names, by their order of appearance, and a constant.
#[derive(Clone)]
pub(super) struct Linear<N> {
    terms: Vec<(usize, N)>,
    constant: N,
}

impl Linear<Int> {
    pub fn expr(self, vars: &[Var]) -> Expr {
        let terms = self.terms.into_iter().map(|(name, a)| (vars[name], a)).collect();
        Expr { terms, constant: self.constant, ..Expr::default() }
    }
}

impl Linear<Fraction> {
    pub fn number(constant: Fraction) -> Self {
        Linear { terms: Vec::new(), constant }
    }

    pub fn name(position: usize) -> Self {
        Linear { terms: vec![(position, Int::ONE.into())], constant: Int::ZERO.into() }
    }

    pub fn as_number(&self) -> Option<&Fraction> {
        self.terms.is_empty().then_some(&self.constant)
    }

    pub fn plus(mut self, mut other: Self) -> Result<Self, String> {
        self.terms.append(&mut other.terms);
        Ok(Linear { terms: self.terms, constant: self.constant.plus(&other.constant)? })
    }

    pub fn negated(mut self) -> Self {
        self.terms.iter_mut().map(|(_, a)| a).chain([&mut self.constant]).for_each(|a| a.top = -&a.top);
        self
    }

    pub fn times(mut self, factor: &Fraction) -> Result<Self, String> {
        for a in self.terms.iter_mut().map(|(_, a)| a).chain([&mut self.constant]) {
            *a = a.times(factor)?;
        }
        Ok(self)
    }

    /// The least multiple with integer coefficients, and the factor.
    pub fn scaled(self) -> Result<(Linear<Int>, Int), String> {
        let scale = common_scale(self.terms.iter().map(|(_, a)| a).chain([&self.constant]))?;
        let terms = self.terms.iter().map(|(name, a)| (*name, a.scaled(&scale))).collect();
        Ok((Linear { terms, constant: self.constant.scaled(&scale) }, scale))
    }
}
