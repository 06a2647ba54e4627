//! Sums of columns, while a program is written.

use std::ops::{Add, Mul, Sub};

/// Its factors and constant are words, or sums of few products of two.
#[derive(Clone, Default)]
pub(super) struct Affine {
    /// In any order. A column may come more than once.
    pub terms: Vec<(u32, i128)>,
    pub constant: i128,
}

impl Affine {
    pub fn column(column: u32) -> Affine {
        Affine { terms: vec![(column, 1)], constant: 0 }
    }

    pub fn number(value: i64) -> Affine {
        Affine { terms: Vec::new(), constant: value.into() }
    }
}

impl Add for Affine {
    type Output = Affine;

    fn add(mut self, other: Affine) -> Affine {
        self.terms.extend(other.terms);
        self.constant += other.constant;
        self
    }
}

impl Mul<i64> for Affine {
    type Output = Affine;

    fn mul(mut self, factor: i64) -> Affine {
        self.terms.iter_mut().for_each(|term| term.1 *= i128::from(factor));
        self.constant *= i128::from(factor);
        self
    }
}

impl Sub for Affine {
    type Output = Affine;

    fn sub(self, other: Affine) -> Affine {
        self + other * -1
    }
}

impl std::iter::Sum for Affine {
    fn sum<I: Iterator<Item = Affine>>(parts: I) -> Affine {
        parts.fold(Affine::default(), Add::add)
    }
}
