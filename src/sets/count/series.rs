//! The value at 1 of a sum of generating functions of unimodular cones, modulo enough primes to give it exactly.
//!
//! With `z = exp(t)` along a generic sum, a cone has `exp(a t) / Π (1 - exp(b t))`. The poles cancel in the total, so
//! only the constant terms count. Each is a coefficient of a product of Todd series, which is the exponential of a sum
//! of their logarithms.

use crate::model::{Meter, Metered};
use crate::num::Int;

/// Arithmetic modulo a prime below 2⁶², in Montgomery's form.
#[derive(Clone, Copy)]
struct Field {
    prime: u64,
    /// `-1 / prime` modulo 2⁶⁴, and 2¹²⁸ modulo the prime.
    inverse: u64,
    square: u64,
}

impl Field {
    fn new(prime: u64) -> Field {
        // Newton's method, modulo 2⁶⁴.
        let inverse = (0..6).fold(1u64, |x, _| x.wrapping_mul(2u64.wrapping_sub(prime.wrapping_mul(x))));
        Field {
            prime,
            inverse: inverse.wrapping_neg(),
            square: ((u128::MAX % u128::from(prime) + 1) % u128::from(prime)) as u64,
        }
    }

    #[inline]
    fn times(self, a: u64, b: u64) -> u64 {
        let product = u128::from(a) * u128::from(b);
        let multiple = u128::from((product as u64).wrapping_mul(self.inverse)) * u128::from(self.prime);
        self.plus(((product + multiple) >> 64) as u64, 0)
    }

    #[inline]
    fn plus(self, a: u64, b: u64) -> u64 {
        if a + b >= self.prime { a + b - self.prime } else { a + b }
    }

    #[inline]
    fn negated(self, a: u64) -> u64 {
        self.plus(self.prime - a, 0)
    }

    #[inline]
    fn of(self, value: &Int) -> u64 {
        let word = value.to_i64().or_else(|| value.mod_floor(&self.prime.into()).to_i64()).unwrap_or(0);
        let size = self.times(word.unsigned_abs(), self.square);
        if word < 0 { self.negated(size) } else { size }
    }

    fn power(self, base: u64, exponent: u64) -> u64 {
        let step = |result: u64, bit: u32| match self.times(result, result) {
            square if exponent >> bit & 1 == 1 => self.times(square, base),
            square => square,
        };
        (0..64).rev().fold(self.of(&Int::ONE), step)
    }

    fn inverted(self, a: u64) -> u64 {
        self.power(a, self.prime - 2)
    }

    /// Miller and Rabin's test, with bases that decide it below 2⁶⁴.
    fn is_prime(self) -> bool {
        let (twos, one) = ((self.prime - 1).trailing_zeros(), self.of(&Int::ONE));
        [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37].into_iter().all(|base| {
            let first = self.power(self.of(&base.into()), (self.prime - 1) >> twos);
            let mut squares = std::iter::successors(Some(first), |&x| Some(self.times(x, x))).take(twos as usize);
            first == one || squares.any(|x| x == self.negated(one))
        })
    }
}

struct Residue {
    field: Field,
    /// By degree `k`: `1 / k`, and `k` times the coefficient of `log(t / (exp(t) - 1))`.
    reciprocals: Vec<u64>,
    logarithm: Vec<u64>,
    /// The sum so far, as a fraction.
    top: u64,
    bottom: u64,
}

pub(super) struct Series {
    residues: Vec<Residue>,
    /// Room for a logarithm's derivative, and for its exponential.
    derivative: Vec<u64>,
    exponential: Vec<u64>,
}

impl Residue {
    fn new(field: Field, rank: usize) -> Residue {
        let one = field.of(&Int::ONE);
        let mut reciprocals = vec![one; rank + 2];
        (2..rank + 2).for_each(|k| reciprocals[k] = field.inverted(field.of(&k.into())));
        let factorials: Vec<u64> = reciprocals
            .iter()
            .scan(one, |product, &x| {
                *product = field.times(*product, x);
                Some(*product)
            })
            .collect();
        // The coefficients of t / (exp(t) - 1). From degree 2 on they are the wanted ones, negated.
        let mut todd = vec![one];
        for k in 1..=rank {
            todd.push(
                field.negated((0..k).fold(0, |sum, j| field.plus(sum, field.times(todd[j], factorials[k + 1 - j])))),
            );
        }
        let logarithm = todd.iter().enumerate().map(|(k, &x)| if k < 2 { x } else { field.negated(x) }).collect();
        Residue { field, reciprocals, logarithm, top: 0, bottom: one }
    }
}

impl Series {
    pub fn new(rank: usize, most: &Int, meter: &mut Meter) -> Metered<Series> {
        let fields = (1..).map(|i| Field::new((1 << 62) + 1 - 2 * i)).filter(|field| field.is_prime());
        let mut residues = Vec::new();
        for field in fields.take(most.bits() / 61 + 1) {
            meter.tick(1000 + 40 * rank as u64)?;
            residues.push(Residue::new(field, rank));
        }
        Ok(Series { residues, derivative: vec![0; rank + 1], exponential: vec![0; rank + 1] })
    }

    /// Whether a denominator has vanished.
    pub fn has_failed(&self) -> bool {
        self.residues.iter().any(|residue| residue.bottom == 0)
    }

    /// Adds a cone, from the generic sum's values at its apex and along its edges.
    pub fn add(&mut self, apex: &Int, edges: &[Int], is_negative: bool, meter: &mut Meter) -> Metered<()> {
        let (rank, Series { residues, derivative, exponential }) = (edges.len(), self);
        for residue in residues {
            meter.tick(4 + (rank * rank) as u64 / 6 + apex.weight())?;
            let (field, one) = (residue.field, residue.reciprocals[1]);
            let mut bottom = if is_negative == rank.is_multiple_of(2) { field.negated(one) } else { one };
            derivative.fill(0);
            for edge in edges.iter().map(|edge| field.of(edge)) {
                let (square, mut power) = (field.times(edge, edge), one);
                (bottom, derivative[1]) = (field.times(bottom, edge), field.plus(derivative[1], edge));
                for sum in derivative.iter_mut().step_by(2).skip(1) {
                    power = field.times(power, square);
                    *sum = field.plus(*sum, power);
                }
            }
            derivative.iter_mut().zip(&residue.logarithm).for_each(|(sum, &factor)| *sum = field.times(*sum, factor));
            (derivative[1], exponential[0]) = (field.plus(derivative[1], field.of(apex)), one);
            for k in 1..=rank {
                let terms =
                    [1].into_iter().chain((2..=k).step_by(2)).map(|j| field.times(derivative[j], exponential[k - j]));
                exponential[k] = field.times(terms.fold(0, |sum, term| field.plus(sum, term)), residue.reciprocals[k]);
            }
            residue.top = field.plus(field.times(residue.top, bottom), field.times(exponential[rank], residue.bottom));
            residue.bottom = field.times(residue.bottom, bottom);
        }
        Ok(())
    }

    /// By the Chinese remainder theorem.
    pub fn total(&self, meter: &mut Meter) -> Metered<Int> {
        let (mut total, mut modulus) = (Int::ZERO, Int::ONE);
        for &Residue { field, top, bottom, .. } in &self.residues {
            meter.tick(100 + modulus.weight())?;
            let gap = field.plus(field.times(top, field.inverted(bottom)), field.negated(field.of(&total)));
            total.add_product(&modulus, &field.times(field.times(gap, field.inverted(field.of(&modulus))), 1).into());
            modulus *= Int::from(field.prime);
        }
        Ok(total)
    }
}
