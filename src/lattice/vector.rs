//! Dense vectors of exact integers.

use crate::num::Int;

pub(crate) fn unit(len: usize, position: usize) -> Vec<Int> {
    (0..len).map(|i| Int::from(u8::from(i == position))).collect()
}

pub(crate) fn negated(vector: &[Int]) -> Vec<Int> {
    vector.iter().map(|x| -x).collect()
}

pub(crate) fn dot(a: &[Int], b: &[Int]) -> Int {
    let mut sum = Int::ZERO;
    a.iter().zip(b).for_each(|(x, y)| sum.add_product(x, y));
    sum
}

/// `target += factor * source`
pub(crate) fn add_multiple(target: &mut [Int], factor: &Int, source: &[Int]) {
    if !factor.is_zero() {
        target.iter_mut().zip(source).for_each(|(x, y)| x.add_product(factor, y));
    }
}

/// Divides by the gcd of the entries.
pub(crate) fn make_primitive(vector: &mut [Int]) {
    let gcd = Int::gcd_of(&*vector);
    if gcd > 1 {
        vector.iter_mut().for_each(|x| *x = x.div_floor(&gcd));
    }
}

/// Negates the vector if its first non-zero entry is negative.
pub(crate) fn make_leading_positive(vector: &mut [Int]) {
    if vector.iter().find(|x| !x.is_zero()).is_some_and(Int::is_negative) {
        vector.iter_mut().for_each(|x| *x = -&*x);
    }
}

/// The steps that an operation on the whole vector costs.
pub(super) fn cost(vector: &[Int]) -> u64 {
    1 + vector.len() as u64 / 8 + vector.iter().map(Int::weight).sum::<u64>()
}
