//! The points of an affine lattice in a box.
//!
//! Method: fix the multiplier of the last basis vector, then of the one before, and so on, each
//! outwards from its value in the linear relaxation until that has no solution. With a reduced basis
//! the last multipliers take few values (Aardal, Hurkens and Lenstra, 2000). The first multiplier
//! needs no relaxation: its values are an interval.
//!
//! The search ends if the box holds a bounded part of the lattice's span.

use super::affine::Affine;
use super::tableau::Tableau;
use super::vector::add_multiple;
use crate::model::{Interval, Meter, Metered};
use crate::num::Int;

/// The points `start + k * step` for `k` in `times`, which is not empty.
pub(crate) struct Segment<'a> {
    start: &'a [Int],
    step: &'a [Int],
    pub times: Interval,
}

impl Segment<'_> {
    pub fn point(&self, k: &Int) -> Vec<Int> {
        let mut point = self.start.to_vec();
        add_multiple(&mut point, k, self.step);
        point
    }
}

/// Column scales under which the box looks like a cube. A column that lacks a bound gets `open`.
pub(crate) fn scales(ranges: &[Interval], open: &Int) -> Vec<Int> {
    let bits = |range: &Interval| range.width().map(|width| width.bits());
    let most = ranges.iter().filter_map(bits).max().unwrap_or(0);
    let scale = |range| bits(range).map_or_else(|| open.clone(), |bits| Int::power_of_two(most - bits));
    ranges.iter().map(scale).collect()
}

/// Shows every point to `visit`, a segment at a time, until it returns a value.
/// `tableau` belongs to the lattice and the box, and is at a feasible point.
pub(crate) fn for_each_segment<R>(
    lattice: &Affine,
    ranges: &[Interval],
    mut tableau: Tableau,
    meter: &mut Meter,
    mut visit: impl FnMut(Segment, &mut Meter) -> Metered<Option<R>>,
) -> Metered<Option<R>> {
    /// The values of one multiplier: the next one below and above, while that side is open.
    struct Level {
        next: [Option<Int>; 2],
        side: usize,
        value: Int,
    }
    let rank = lattice.basis.len();
    if rank == 0 {
        return visit(Segment { start: &lattice.point, step: &[], times: Interval::ZERO }, meter);
    }
    let mut point = lattice.point.clone();
    let mut levels: Vec<Level> = Vec::new();
    loop {
        if levels.len() + 1 < rank {
            let (top, bottom) = tableau.value(tableau.parameter(rank - 1 - levels.len()));
            let floor = top.div_floor(bottom);
            let side = usize::from(top.div_round(bottom) != floor);
            levels.push(Level { next: [Some(floor.clone()), Some(floor + 1)], side, value: Int::ZERO });
        } else if let Some(times) = line(&point, &lattice.basis[0], ranges)
            && let Some(answer) = visit(Segment { start: &point, step: &lattice.basis[0], times }, meter)?
        {
            return Ok(Some(answer));
        }
        loop {
            let j = rank - levels.len();
            let Some(level) = levels.last_mut() else { return Ok(None) };
            meter.node(2 + point.len() as u64 / 2)?;
            let side = if level.next[level.side].is_some() { level.side } else { 1 - level.side };
            let Some(value) = level.next[side].take() else {
                add_multiple(&mut point, &-&level.value, &lattice.basis[j]);
                tableau.restrict(tableau.parameter(j), Interval::ALL);
                levels.pop();
                continue;
            };
            level.side = 1 - side;
            tableau.restrict(tableau.parameter(j), Interval::point(value.clone()));
            if tableau.feasible(meter)? {
                add_multiple(&mut point, &(&value - &level.value), &lattice.basis[j]);
                level.next[side] = Some(&value + if side == 0 { -1 } else { 1 });
                level.value = value;
                break;
            }
        }
    }
}

/// The `k` for which `start + k * step` lies in the box, if there are any. Columns where `step` is
/// zero are known to be in range.
fn line(start: &[Int], step: &[Int], ranges: &[Interval]) -> Option<Interval> {
    let mut times = Interval::ALL;
    for ((start, step), range) in start.iter().zip(step).zip(ranges).filter(|((_, step), _)| !step.is_zero()) {
        times = times.intersect(&range.shifted(&-start).divided(step));
        if times.is_empty() {
            return None;
        }
    }
    Some(times)
}
