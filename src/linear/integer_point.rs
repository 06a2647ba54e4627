//! Integer programming in a lattice.
//!
//! Problem: a point of an affine lattice in a box, bounded or not, or that there is none.
//!
//! Method: round the box to the lattice, and solve the equations that this leaves. Reduce the basis, guess,
//! try the unit-cube test (Bromberger and Weidenbach, 2016), and branch along the reduced directions for
//! a while (Aardal, Hurkens and Lenstra, 2000). If that does not settle it:
//!
//! 1. Split off the unbounded directions (Bromberger, 2018). Any solution of the bounded columns extends
//!    to all, because what is left has room for cubes of any size.
//! 2. Measure the bounded part, reduce the basis against its shape, and take the finitely many slices
//!    across its thinnest direction, each a problem of lower rank (Lenstra, 1983).
//!
//! Invariant: the rank falls in every recursive call, so the procedure ends.

use crate::lattice::{
    Affine, Matrix, Tableau, add_multiple, eliminate, for_each_segment, lll, moving_columns, round_centre, scales,
};
use crate::model::{Interval, Meter, Metered};
use crate::num::Int;

/// Below this rank, exact linear programs are as cheap as a guess.
const GUESS_FROM_RANK: usize = 12;

type Point = Option<Vec<Int>>;

/// Rounds the box to the lattice, and reduces the lattice against the box. Returns `false` if that shows that they
/// do not meet.
pub(super) fn fit_to_box(lattice: &mut Affine, ranges: &mut [Interval], meter: &mut Meter) -> Metered<bool> {
    if !round_box(lattice, ranges, meter)? {
        return Ok(false);
    }
    reduce(lattice, ranges, &Int::ONE, meter)?;
    Ok(true)
}

/// A point of the lattice in the box.
pub(crate) fn lattice_point(mut lattice: Affine, mut ranges: Vec<Interval>, meter: &mut Meter) -> Metered<Point> {
    if fit_to_box(&mut lattice, &mut ranges, meter)? { integer_point(lattice, ranges, meter) } else { Ok(None) }
}

/// A point of the lattice in the box, after [`fit_to_box`].
pub(super) fn integer_point(lattice: Affine, ranges: Vec<Interval>, meter: &mut Meter) -> Metered<Point> {
    if lattice.basis.len() >= GUESS_FROM_RANK
        && let found @ Some(_) = round_centre(&lattice, &ranges, meter)?
    {
        return Ok(found);
    }
    // About what measuring the box would cost.
    let mut pivot = 0;
    meter.sweep(lattice.basis.iter(), ranges.len(), |row| {
        pivot += row.iter().map(|x| 1 + 8 * x.weight()).sum::<u64>()
    })?;
    let steps = pivot.saturating_mul(lattice.basis.len() as u64).saturating_add(500);
    if let Some(answer) = branch_for_a_while(&lattice, &ranges, steps, meter)? {
        return Ok(answer);
    }

    let moving = moving_columns(&lattice.basis, &ranges, meter)?;
    let bounded: Vec<Interval> =
        ranges.iter().zip(moving).map(|(range, moving)| if moving { Interval::ALL } else { range.clone() }).collect();
    let (mut loose, mut tight) = (lattice.basis, Matrix::new());
    for column in (0..bounded.len()).filter(|&column| bounded[column] != Interval::ALL) {
        tight.extend(eliminate(&mut loose, column, meter)?, meter)?;
        if loose.exceeds(32, meter)? {
            lll(&mut loose, &mut [], None, meter)?;
        }
    }
    let Some(point) = bounded_point(Affine { point: lattice.point, basis: tight }, bounded, meter)? else {
        return Ok(None);
    };
    let mut fibre = Affine { point, basis: loose };
    reduce(&mut fibre, &ranges, &Int::ONE, meter)?;
    let tableau = Tableau::new(&fibre, &ranges, meter)?;
    cube_test(&fibre, &ranges, tableau, meter)
}

/// The lattice has full rank on the columns that have bounds, and is bounded there.
fn bounded_point(mut lattice: Affine, mut ranges: Vec<Interval>, meter: &mut Meter) -> Metered<Point> {
    let start = meter.steps();
    if !round_box(&mut lattice, &mut ranges, meter)? {
        return Ok(None);
    }
    let mut tableau = Tableau::new(&lattice, &ranges, meter)?;
    if !tableau.feasible(meter)? {
        return Ok(None);
    }
    tableau.measure(&mut ranges, meter)?;
    if !round_box(&mut lattice, &mut ranges, meter)? {
        return Ok(None);
    }
    reduce(&mut lattice, &ranges, &Int::ZERO, meter)?;
    if let Some(answer) = branch_for_a_while(&lattice, &ranges, 16 * (meter.steps() - start) + 1000, meter)? {
        return Ok(answer);
    }

    let mut tableau = Tableau::new(&lattice, &ranges, meter)?;
    let (true, Some(across)) = (tableau.feasible(meter)?, lattice.basis.pop()) else { return Ok(None) };
    let slices = tableau.extent(tableau.parameter(lattice.basis.len()), meter)?;
    // From the middle outwards, since the widest slices are there.
    let mut next =
        (slices.low.clone().unwrap_or_default() + slices.high.clone().unwrap_or_default()).div_floor(&Int::from(2));
    let mut stride = Int::ONE;
    while slices.contains(&next) {
        let mut slice = lattice.copy(meter)?;
        add_multiple(&mut slice.point, &next, &across);
        if let found @ Some(_) = bounded_point(slice, ranges.clone(), meter)? {
            return Ok(found);
        }
        next += &stride;
        stride = if stride.is_positive() { -stride - 1 } else { -stride + 1 };
    }
    Ok(None)
}

/// Moves each bound inwards to a value that its column takes, and solves the columns that are left with
/// one. Returns `false` if one is left with none.
fn round_box(lattice: &mut Affine, ranges: &mut [Interval], meter: &mut Meter) -> Metered<bool> {
    loop {
        let rank = lattice.basis.len();
        for (column, range) in ranges.iter_mut().enumerate().filter(|(_, range)| **range != Interval::ALL) {
            let (step, value) = (Int::gcd_of(lattice.basis.iter().map(|row| &row[column])), &lattice.point[column]);
            meter.tick(2 + rank as u64 / 16 + 8 * value.weight())?;
            if step.is_zero() {
                *range = range.intersect(&Interval::point(value.clone()));
            } else if step != 1 {
                let times = range.shifted(&-value).divided(&step);
                *range =
                    Interval { low: times.low.map(|k| k * &step), high: times.high.map(|k| k * &step) }.shifted(value);
            }
            if range.is_empty() || !range.fixed().map_or(Ok(true), |value| lattice.fix(column, value, meter))? {
                return Ok(false);
            }
        }
        if lattice.basis.len() == rank {
            return Ok(true);
        }
    }
}

/// Reduces the basis against the shape of the box, and brings the point near its middle, or near zero
/// where it has none. `open` is the scale of the columns that lack a bound.
fn reduce(lattice: &mut Affine, ranges: &[Interval], open: &Int, meter: &mut Meter) -> Metered<()> {
    let middle = |range: &Interval| match (&range.low, &range.high) {
        (Some(low), Some(high)) => (low + high).div_floor(&Int::from(2)),
        _ => range.clamp(&Int::ZERO),
    };
    let target: Vec<Int> = ranges.iter().map(middle).collect();
    add_multiple(&mut lattice.point, &Int::from(-1), &target);
    lll(&mut lattice.basis, std::slice::from_mut(&mut lattice.point), Some(&scales(ranges, open)), meter)?;
    add_multiple(&mut lattice.point, &Int::ONE, &target);
    Ok(())
}

/// The answer, if the relaxation, the cube test or `steps` of branching give one.
fn branch_for_a_while(lattice: &Affine, ranges: &[Interval], steps: u64, meter: &mut Meter) -> Metered<Option<Point>> {
    if lattice.point.iter().zip(ranges).all(|(value, range)| range.contains(value)) {
        return Ok(Some(Some(lattice.point.clone())));
    }
    let mut tableau = Tableau::new(lattice, ranges, meter)?;
    if !tableau.feasible(meter)? {
        return Ok(Some(None));
    }
    if let found @ Some(_) = cube_test(lattice, ranges, tableau.copy(meter)?, meter)? {
        return Ok(Some(found));
    }
    let search = |meter: &mut Meter| {
        for_each_segment(lattice, ranges, tableau, meter, |segment, _| {
            Ok(Some(segment.point(&segment.times.clamp(&Int::ZERO))))
        })
    };
    // A line is settled in one step, and has no slices to fall back on.
    if lattice.basis.len() <= 1 { search(meter).map(Some) } else { meter.slice(steps, search) }
}

/// Looks for a rational point so deep in the box that rounding its multipliers cannot leave it.
fn cube_test(lattice: &Affine, ranges: &[Interval], mut tableau: Tableau, meter: &mut Meter) -> Metered<Point> {
    for (column, range) in ranges.iter().enumerate() {
        meter.long_pass(lattice.basis.len())?;
        // The rounded point is integral, so less than one beyond a bound is on it.
        let margin = lattice.basis.iter().map(|row| row[column].abs()).sum::<Int>().div_floor(&Int::from(2));
        let inner = Interval {
            low: range.low.as_ref().map(|low| low + &margin),
            high: range.high.as_ref().map(|high| high - &margin),
        };
        if inner.is_empty() {
            return Ok(None);
        }
        tableau.restrict(column, inner);
    }
    if !tableau.feasible(meter)? {
        return Ok(None);
    }
    let mut point = lattice.point.clone();
    for (j, row) in lattice.basis.iter().enumerate() {
        meter.long_pass(row.len())?;
        let (top, bottom) = tableau.value(tableau.parameter(j));
        add_multiple(&mut point, &top.div_round(bottom), row);
    }
    Ok(Some(point))
}
