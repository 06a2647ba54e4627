//! Inequalities on hidden integers, whose right-hand sides are sums of a cell's variables.

use crate::lattice::{Affine, Matrix, Tableau, dot, hermite, lll, moving_columns, scales, unit};
use crate::linear::lattice_point;
use crate::model::{Interval, Meter, Metered, Sum};
use crate::num::Int;

/// From so many on, parallel hyperplanes cost more one by one than a further variable does.
pub(super) const MANY: u64 = 12;

/// The fibre over a point is the set of integer vectors `w` with `sums + w * slopes ≥ 0` there. Its *shadow* is the set
/// of points whose fibre is not empty.
pub(super) struct Fibres {
    pub sums: Vec<Sum>,
    /// A row for each hidden integer, and a column for each sum.
    pub slopes: Matrix,
}

impl Fibres {
    pub fn rank(&self) -> usize {
        self.slopes.len()
    }

    /// The coefficients of the hidden integers in one inequality.
    pub fn form(&self, i: usize) -> Vec<Int> {
        self.slopes.iter().map(|row| row[i].clone()).collect()
    }

    /// Whether an inequality has a hidden integer.
    pub fn is_moved(&self, i: usize) -> bool {
        self.slopes.iter().any(|row| !row[i].is_zero())
    }

    /// What `w` adds to each sum.
    pub fn gains(&self, w: &[Int]) -> Vec<Int> {
        (0..self.sums.len()).map(|i| dot(&self.form(i), w)).collect()
    }

    /// The left-hand sides, with the variables from `first` on for the hidden integers.
    pub fn slacks(&self, first: usize) -> Vec<Sum> {
        let slack = |(i, sum): (usize, &Sum)| {
            let mut slack = sum.clone();
            slack.terms.extend((first as u32..).zip(self.form(i)).filter(|term| !term.1.is_zero()));
            slack
        };
        self.sums.iter().enumerate().map(slack).collect()
    }

    /// The same fibres as seen from a member, whose hidden integers are the variables from `first` on.
    pub fn centred(&self, first: usize, meter: &mut Meter) -> Metered<Fibres> {
        Ok(Fibres { sums: self.slacks(first), slopes: self.slopes.copy(meter)? })
    }

    /// The part of each fibre that is `start` plus an integer combination of `steps`.
    pub fn along(&self, start: &[Int], steps: &[Vec<Int>], meter: &mut Meter) -> Metered<Fibres> {
        let shifted = |(sum, gain): (&Sum, Int)| Sum { terms: sum.terms.clone(), constant: gain + &sum.constant };
        let sums = self.sums.iter().zip(self.gains(start)).map(shifted).collect();
        Ok(Fibres { sums, slopes: Matrix::from_rows(steps.iter().map(|step| self.gains(step)), meter)? })
    }

    /// The inequalities among the first `count` that no direction of those fibres loosens, in rising order. The others
    /// can always be met by going far enough.
    pub fn binding(&self, count: usize, meter: &mut Meter) -> Metered<Vec<usize>> {
        let moving = moving_columns(&self.slopes, &vec![Interval::NATURALS; count], meter)?;
        Ok((0..count).filter(|&i| !moving[i]).collect())
    }

    /// These inequalities alone, over as few hidden integers as they need.
    pub fn restricted(&self, columns: &[usize], meter: &mut Meter) -> Metered<Fibres> {
        let mut slopes = hermite(self.slopes.project(columns, meter)?, meter)?;
        lll(&mut slopes, &mut [], None, meter)?;
        Ok(Fibres { sums: columns.iter().map(|&i| self.sums[i].clone()).collect(), slopes })
    }

    /// The fibre where the sums have these values, as a lattice in a box: the gains, and then `w`.
    fn fibre(&self, values: &[Option<Int>], meter: &mut Meter) -> Metered<(Affine, Vec<Interval>)> {
        let rows = self.slopes.iter().enumerate().map(|(j, row)| [row.clone(), unit(self.rank(), j)].concat());
        let ranges = values.iter().map(|value| Interval { low: value.as_ref().map(|value| -value), high: None });
        let ranges: Vec<Interval> = ranges.chain(std::iter::repeat_n(Interval::ALL, self.rank())).collect();
        Ok((Affine::through_zero(Matrix::from_rows(rows, meter)?, ranges.len()), ranges))
    }

    /// A member of the fibre where the sums have these values. `None` stands for a value as large as need be.
    pub fn member(&self, values: &[Option<Int>], meter: &mut Meter) -> Metered<Option<Vec<Int>>> {
        let (lattice, ranges) = self.fibre(values, meter)?;
        Ok(lattice_point(lattice, ranges, meter)?.map(|mut point| point.split_off(values.len())))
    }

    /// A basis that is reduced against the fibre where the sums have these values, and the multiples of its last vector
    /// that the fibre spans. That is about the thinnest direction (Lenstra, 1983). The fibre is not empty, and the rank
    /// is not 0.
    pub fn thinnest(&self, values: &[Option<Int>], meter: &mut Meter) -> Metered<(Vec<Vec<Int>>, Interval)> {
        let (mut lattice, mut ranges) = self.fibre(values, meter)?;
        let mut tableau = Tableau::new(&lattice, &ranges, meter)?;
        tableau.feasible(meter)?;
        tableau.measure(&mut ranges, meter)?;
        if ranges[..values.len()].iter().all(|range| range.width().is_some()) {
            lll(&mut lattice.basis, &mut [], Some(&scales(&ranges, &Int::ZERO)), meter)?;
        }
        let mut tableau = Tableau::new(&lattice, &ranges, meter)?;
        tableau.feasible(meter)?;
        let levels = tableau.extent(tableau.parameter(self.rank() - 1), meter)?;
        Ok((lattice.basis.iter().map(|row| row[values.len()..].to_vec()).collect(), levels))
    }

    /// Parallel hyperplanes that hold that fibre, unless the rank is 0 or more than `most` are needed.
    pub fn slices(&self, values: &[Option<Int>], most: u64, meter: &mut Meter) -> Metered<Option<Vec<Fibres>>> {
        if self.rank() == 0 {
            return Ok(None);
        }
        let (mut steps, levels) = self.thinnest(values, meter)?;
        let (Some(first), Some(width)) = (&levels.low, levels.width().filter(|width| width.to_count() < most)) else {
            return Ok(None);
        };
        let across = steps.pop().unwrap_or_default();
        let slice = |level: u64| {
            let start: Vec<Int> = across.iter().map(|x| x * (first + Int::from(level))).collect();
            self.along(&start, &steps, meter)
        };
        (0..=width.to_count()).map(slice).collect::<Metered<_>>().map(Some)
    }

    /// The part through its member `w` that is left of that fibre by slicing it as long as it spans few hyperplanes,
    /// and at least down to `rank`. If it is no single point, the last slicings of more than two are undone.
    pub fn wide_part(&self, w: &[Int], values: &[Option<Int>], rank: usize, meter: &mut Meter) -> Metered<Fibres> {
        let values: Vec<_> =
            values.iter().zip(self.gains(w)).map(|(value, gain)| Some(value.as_ref()? + gain)).collect();
        let mut part = Fibres { sums: self.along(w, &[], meter)?.sums, slopes: self.slopes.copy(meter)? };
        let mut outer = None;
        while part.rank() > 0 {
            let (mut steps, levels) = part.thinnest(&values, meter)?;
            let width = levels.width().map_or(u64::MAX, |width| width.to_count());
            if width >= MANY && part.rank() <= rank {
                return Ok(outer.unwrap_or(part));
            }
            steps.pop();
            let slice = part.along(&[], &steps, meter)?;
            outer = if width >= 2 && part.rank() <= rank { outer.or(Some(part)) } else { None };
            part = slice;
        }
        Ok(part)
    }
}
