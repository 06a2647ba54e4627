//! Dense vectors and matrices of exact integers.

use crate::model::{Meter, Metered};
use crate::num::{Int, Table};

/// A list of rows.
pub(crate) type Matrix = Vec<Vec<Int>>;

pub(crate) fn unit(len: usize, position: usize) -> Vec<Int> {
    (0..len).map(|i| Int::from(u8::from(i == position))).collect()
}

/// This is quadratic in the size of the input, so each row is counted as it is made.
pub(crate) fn identity(len: usize, meter: &mut Meter) -> Metered<Matrix> {
    meter.reserve(len, len)?;
    (0..len).map(|position| meter.pass(len).map(|()| unit(len, position))).collect()
}

/// Appends unit vectors to a table, and counts each likewise.
pub(crate) fn push_units(
    table: &mut Table,
    positions: impl IntoIterator<Item = usize>,
    meter: &mut Meter,
) -> Metered<()> {
    for position in positions {
        table.push(&unit(table.columns(), position));
        meter.hold(table.len(), table.bytes());
        meter.pass(table.columns())?;
    }
    Ok(())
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

/// One fraction-free Gauss-Jordan step (Bareiss, 1968): clears `column` in every row but `row`.
/// `scale` is the previous pivot, 1 at first, and becomes this one.
pub(crate) fn pivot(rows: &mut Matrix, row: usize, column: usize, scale: &mut Int, meter: &mut Meter) -> Metered<()> {
    let source = std::mem::take(&mut rows[row]);
    for target in rows.iter_mut().filter(|target| !target.is_empty()) {
        let factor = target[column].clone();
        if !factor.is_zero() || source[column] != *scale {
            meter.tick(cost(target))?;
            for (x, y) in target.iter_mut().zip(&source) {
                *x = Int::cross(&source[column], x, &factor, y, scale);
            }
        }
    }
    *scale = source[column].clone();
    rows[row] = source;
    Ok(())
}

/// Brings rows to reduced echelon form, trying the given columns in order, and drops the rows
/// that get no pivot. Returns each row's pivot column, and the common value of the pivots, which
/// is their minor up to sign.
pub(crate) fn row_reduce(
    rows: &mut Matrix,
    columns: impl IntoIterator<Item = usize>,
    meter: &mut Meter,
) -> Metered<(Vec<usize>, Int)> {
    let (mut pivots, mut scale) = (Vec::new(), Int::ONE);
    for column in columns {
        let rank = pivots.len();
        if let Some(row) = (rank..rows.len()).find(|&row| !rows[row][column].is_zero()) {
            rows.swap(rank, row);
            pivot(rows, rank, column, &mut scale, meter)?;
            pivots.push(column);
        }
    }
    rows.truncate(pivots.len());
    Ok((pivots, scale))
}
