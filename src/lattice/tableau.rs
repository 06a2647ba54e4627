//! Exact linear programming on a small dense system.
//!
//! Problem: a rational point of an affine lattice's span that lies in a box, and the extremes of
//! one coordinate over all such points.
//!
//! Method: the bounded-variable simplex of Dutertre and de Moura (2006) for feasibility, the primal
//! simplex for extremes, both with integer pivoting. After a number of greedy pivots they follow
//! Bland's rule, so they end.
//!
//! Invariants: the variables are the lattice's columns, then its parameters. A non-basic variable
//! has an integer value within its range. Basic variable `i` has the value `sums[i] / scale`, and
//! changes by `cells[i][j] / scale` for each unit of non-basic `j`. `scale` is positive.

use super::affine::Affine;
use crate::model::{Interval, Meter, Metered};
use crate::num::{Footprint, Int};

#[derive(Clone, Copy)]
enum Place {
    Basic(usize),
    NonBasic(usize),
}

pub(crate) struct Tableau {
    cells: Vec<Int>,
    _footprint: Footprint,
    sums: Vec<Int>,
    scale: Int,
    basic: Vec<usize>,
    non_basic: Vec<usize>,
    values: Vec<Int>,
    places: Vec<Place>,
    ranges: Vec<Interval>,
}

impl Tableau {
    pub fn new(lattice: &Affine, ranges: &[Interval], meter: &mut Meter) -> Metered<Tableau> {
        Tableau::of(&lattice.point, &lattice.basis, ranges, meter)
    }

    fn of(point: &[Int], basis: &[Vec<Int>], ranges: &[Interval], meter: &mut Meter) -> Metered<Tableau> {
        let (columns, rank) = (ranges.len(), basis.len());
        let (mut cells, mut footprint) = (Vec::with_capacity(columns * rank), Footprint::default());
        for i in 0..columns {
            meter.long_pass(rank)?;
            cells.extend(basis.iter().map(|row| row[i].clone()));
            footprint.set(size_of_val(&cells[..]));
        }
        Ok(Tableau {
            cells,
            _footprint: footprint,
            sums: point.to_vec(),
            scale: Int::ONE,
            basic: (0..columns).collect(),
            non_basic: (columns..columns + rank).collect(),
            values: vec![Int::ZERO; rank],
            places: (0..columns).map(Place::Basic).chain((0..rank).map(Place::NonBasic)).collect(),
            ranges: ranges.iter().cloned().chain(std::iter::repeat_n(Interval::ALL, rank)).collect(),
        })
    }

    pub fn copy(&self, meter: &mut Meter) -> Metered<Tableau> {
        let (mut cells, mut footprint) = (Vec::with_capacity(self.cells.len()), Footprint::default());
        for part in self.cells.chunks(1024) {
            meter.long_pass(part.len())?;
            cells.extend_from_slice(part);
            footprint.set(size_of_val(&cells[..]));
        }
        Ok(Tableau {
            cells,
            _footprint: footprint,
            sums: self.sums.clone(),
            scale: self.scale.clone(),
            basic: self.basic.clone(),
            non_basic: self.non_basic.clone(),
            values: self.values.clone(),
            places: self.places.clone(),
            ranges: self.ranges.clone(),
        })
    }

    /// The variable that multiplies basis vector `j`.
    pub fn parameter(&self, j: usize) -> usize {
        self.basic.len() + j
    }

    /// A variable's value, as a numerator and a positive denominator.
    pub fn value(&self, var: usize) -> (&Int, &Int) {
        static ONE: Int = Int::ONE;
        match self.places[var] {
            Place::Basic(i) => (&self.sums[i], &self.scale),
            Place::NonBasic(j) => (&self.values[j], &ONE),
        }
    }

    /// Gives a variable a new range, which is not empty.
    pub fn restrict(&mut self, var: usize, range: Interval) {
        if let Place::NonBasic(j) = self.places[var]
            && let Some(bound) = range.broken_by(&self.values[j])
        {
            self.shift(j, bound.clone());
        }
        self.ranges[var] = range;
    }

    /// Moves to a point within all ranges. Returns whether there is one.
    pub fn feasible(&mut self, meter: &mut Meter) -> Metered<bool> {
        for round in 0.. {
            meter.pass(2 * self.basic.len())?;
            let bland = round > 2 * self.places.len();
            let mut worst: Option<(usize, bool, Int)> = None;
            for i in 0..self.basic.len() {
                for upper in [false, true] {
                    let Some(excess) = self.room(i, upper).filter(Int::is_negative) else { continue };
                    let better = |(other, _, most): &(usize, bool, Int)| {
                        if bland { self.basic[i] < self.basic[*other] } else { excess < *most }
                    };
                    if worst.as_ref().is_none_or(better) {
                        worst = Some((i, upper, excess));
                    }
                }
            }
            let Some((i, upper, _)) = worst else { break };
            let Some(j) = self.entering(i, !upper, bland) else { return Ok(false) };
            self.pivot(i, j, upper, meter)?;
        }
        Ok(true)
    }

    /// From a feasible point, the greatest (or least) value of `var`, rounded inwards; `None` if
    /// it has none.
    fn extreme(&mut self, var: usize, greatest: bool, meter: &mut Meter) -> Metered<Option<Int>> {
        for round in 0.. {
            let chosen = match self.places[var] {
                Place::Basic(i) => {
                    let j = self.entering(i, greatest, round > 2 * self.places.len());
                    j.map(|j| (j, self.row(i)[j].is_positive() == greatest))
                }
                Place::NonBasic(j) => self.can_move(j, greatest).then_some((j, greatest)),
            };
            let Some((j, rising)) = chosen else { break };
            meter.pass(4 * self.basic.len())?;
            let own = self.ranges[self.non_basic[j]].side(rising).cloned();
            // The least step, as a fraction, and the row that it brings to a bound.
            let mut step = own.as_ref().map(|bound| ((bound - &self.values[j]).abs(), Int::ONE));
            let mut leaving: Option<(usize, bool)> = None;
            for i in 0..self.basic.len() {
                let rate = &self.row(i)[j];
                let upper = rate.is_positive() == rising;
                let Some(room) = self.room(i, upper).filter(|_| !rate.is_zero()) else { continue };
                let order = step.as_ref().map(|(top, bottom)| (&room * bottom).cmp(&(top * rate.abs())));
                let earlier = leaving.is_some_and(|(other, _)| self.basic[i] < self.basic[other]);
                if order.is_none_or(|order| order.is_lt() || order.is_eq() && earlier) {
                    (step, leaving) = (Some((room, rate.abs())), Some((i, upper)));
                }
            }
            match (leaving, own) {
                (Some((i, upper)), _) => self.pivot(i, j, upper, meter)?,
                (None, Some(bound)) => self.shift(j, bound),
                (None, None) => return Ok(None),
            }
        }
        let (top, bottom) = self.value(var);
        Ok(Some(if greatest { top.div_floor(bottom) } else { top.div_ceil(bottom) }))
    }

    /// From a feasible point, the integers between the extremes of `var`.
    pub fn extent(&mut self, var: usize, meter: &mut Meter) -> Metered<Interval> {
        Ok(Interval { low: self.extreme(var, false, meter)?, high: self.extreme(var, true, meter)? })
    }

    /// From a feasible point, narrows each of the box's ranges that has a bound to its column's extent.
    pub fn measure(&mut self, ranges: &mut [Interval], meter: &mut Meter) -> Metered<()> {
        for (column, range) in ranges.iter_mut().enumerate().filter(|(_, range)| **range != Interval::ALL) {
            *range = self.extent(column, meter)?;
        }
        Ok(())
    }

    fn row(&self, i: usize) -> &[Int] {
        &self.cells[i * self.values.len()..][..self.values.len()]
    }

    /// The distance of basic variable `i` from one of its bounds, times `scale`; negative beyond it.
    #[inline]
    fn room(&self, i: usize, upper: bool) -> Option<Int> {
        let bound = self.ranges[self.basic[i]].side(upper)? * &self.scale;
        Some(if upper { bound - &self.sums[i] } else { &self.sums[i] - bound })
    }

    fn can_move(&self, j: usize, rising: bool) -> bool {
        self.ranges[self.non_basic[j]].side(rising) != Some(&self.values[j])
    }

    /// A non-basic variable that can raise (or lower) basic variable `i`.
    fn entering(&self, i: usize, rising: bool, bland: bool) -> Option<usize> {
        let row = self.row(i);
        let useful = (0..row.len()).filter(|&j| !row[j].is_zero() && self.can_move(j, row[j].is_positive() == rising));
        if bland {
            useful.min_by_key(|&j| self.non_basic[j])
        } else {
            useful.max_by_key(|&j| (self.ranges[self.non_basic[j]] == Interval::ALL, row[j].abs()))
        }
    }

    fn shift(&mut self, j: usize, value: Int) {
        let (change, width) = (&value - &self.values[j], self.values.len());
        for (i, sum) in self.sums.iter_mut().enumerate() {
            sum.add_product(&self.cells[i * width + j], &change);
        }
        self.values[j] = value;
    }

    /// Exchanges basic `r` with non-basic `c`, leaving the former at one of its bounds.
    fn pivot(&mut self, r: usize, c: usize, upper: bool, meter: &mut Meter) -> Metered<()> {
        let width = self.values.len();
        // Counted row by row, so that a large pivot can be stopped. Nothing uses a tableau after an error.
        let (steps, rows) =
            ((4 + self.cells.len() as u64) * (1 + 8 * self.row(r)[c].weight()) / 6, self.basic.len() as u64);
        meter.tick(steps / rows + steps % rows)?;
        let steps = steps / rows;
        let bound = self.ranges[self.basic[r]].side(upper).cloned().unwrap_or_default();
        let sign = Int::from(if self.row(r)[c].is_negative() { -1 } else { 1 });
        let excess = (&self.sums[r] - &bound * &self.scale) * &sign;
        let (before, rest) = self.cells.split_at_mut(r * width);
        let (source, after) = rest.split_at_mut(width);
        source.iter_mut().for_each(|x| *x *= &sign);
        let pivot = source[c].clone();
        let others = before.chunks_mut(width).zip(0..).chain(after.chunks_mut(width).zip(r + 1..));
        for (row, i) in others {
            meter.tick(steps)?;
            let factor = std::mem::take(&mut row[c]);
            if factor.is_zero() && pivot == self.scale {
                continue;
            }
            for (j, (x, y)) in row.iter_mut().zip(source.iter()).enumerate() {
                if j != c {
                    *x = Int::cross(&pivot, x, &factor, y, &self.scale);
                    meter.look()?;
                }
            }
            self.sums[i] = Int::cross(&pivot, &self.sums[i], &factor, &excess, &self.scale);
            row[c] = factor * &sign;
        }
        source.iter_mut().for_each(|x| *x = -&*x);
        source[c] = &self.scale * sign;
        self.sums[r] = &pivot * &self.values[c] - excess;
        (self.scale, self.values[c]) = (pivot, bound);
        std::mem::swap(&mut self.basic[r], &mut self.non_basic[c]);
        self.places[self.basic[r]] = Place::Basic(r);
        self.places[self.non_basic[c]] = Place::NonBasic(c);
        Ok(())
    }
}

/// For each column with exactly one bound: whether some direction in the span of `basis` moves it
/// away from that bound and no column towards one. Other columns get `false`.
pub(crate) fn moving_columns(basis: &[Vec<Int>], ranges: &[Interval], meter: &mut Meter) -> Metered<Vec<bool>> {
    let cone: Vec<Interval> = ranges.iter().map(Interval::recession).collect();
    let mut tableau = Tableau::of(&vec![Int::ZERO; cone.len()], basis, &cone, meter)?;
    let mut moving = vec![false; cone.len()];
    for (column, range) in cone.iter().enumerate().filter(|(_, range)| range.low.is_some() != range.high.is_some()) {
        // Directions add up, so a demand that could be met may stay.
        tableau.restrict(column, range.shifted(&Int::from(if range.low.is_some() { 1 } else { -1 })));
        moving[column] = tableau.feasible(meter)?;
        if !moving[column] {
            tableau.restrict(column, range.clone());
        }
    }
    Ok(moving)
}
