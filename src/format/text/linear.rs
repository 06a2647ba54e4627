//! The value of an expression while it is read.

use crate::Int;
use crate::format::fraction::{Fraction, common_scale};

/// By its position among the names, or among the operations.
#[derive(Clone, Copy)]
pub(super) enum Unknown {
    Name(usize),
    Operation(usize),
}

/// Multiples of unknowns, and a constant.
#[derive(Clone)]
pub(super) struct Linear<N> {
    pub terms: Vec<(Unknown, N)>,
    pub constant: N,
}

impl Linear<Fraction> {
    pub fn number(constant: Fraction) -> Self {
        Linear { terms: Vec::new(), constant }
    }

    pub fn unknown(unknown: Unknown) -> Self {
        Linear { terms: vec![(unknown, Int::ONE.into())], constant: Int::ZERO.into() }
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
        let (mut sums, scale) = Linear::scaled_together(&[self])?;
        Ok((sums.swap_remove(0), scale))
    }

    /// The same for several sums with one factor.
    pub fn scaled_together(sums: &[Self]) -> Result<(Vec<Linear<Int>>, Int), String> {
        let scale = common_scale(sums.iter().flat_map(|sum| sum.terms.iter().map(|(_, a)| a).chain([&sum.constant])))?;
        let scaled = |sum: &Self| Linear {
            terms: sum.terms.iter().map(|(unknown, a)| (*unknown, a.scaled(&scale))).collect(),
            constant: sum.constant.scaled(&scale),
        };
        Ok((sums.iter().map(scaled).collect(), scale))
    }
}
