//! Convex sets of integer points, over variables that are numbered from 0.

use crate::lattice::{Affine, Matrix, Tableau, dot, for_each_segment, lll, scales};
use crate::linear::lattice_point;
use crate::model::{Interval, Meter, Metered, Row, Sum};
use crate::num::Int;
use crate::sets::atom::{Atom, Case};
use crate::sets::count::count;
use crate::sets::judge::Judge;
use crate::sets::omega::merged;

/// Beyond so many variables, a linear program for each costs more than it can save a table.
const MOST_DENSE: usize = 32;

#[derive(Clone, Default)]
pub(super) struct Cell {
    /// Inequalities and equations.
    pub rows: Vec<Row>,
    pub width: usize,
}

/// The variables of some terms that are not among `vars`. Both rise.
pub(super) fn hidden_vars<'a>(terms: impl Iterator<Item = &'a (u32, Int)>, vars: &[u32]) -> Vec<u32> {
    let mut hidden: Vec<u32> = terms.map(|term| term.0).collect();
    hidden.retain(|var| vars.binary_search(var).is_err());
    hidden.sort_unstable();
    hidden.dedup();
    hidden
}

pub(super) fn at_least_zero(sum: &Sum) -> Row {
    sum.clone().row(&Interval::NATURALS, false)
}

pub(super) fn below_zero(sum: &Sum) -> Row {
    sum.clone().row(&Interval::up_to(Int::from(-1)), false)
}

impl Cell {
    /// With more rows, and so many more variables. `None` if two rows contradict each other.
    pub fn with(&self, rows: impl IntoIterator<Item = Row>, vars: usize) -> Option<Cell> {
        Some(Cell { rows: merged(self.rows.iter().cloned().chain(rows))?, width: self.width + vars })
    }

    /// The same, if it has a point.
    pub fn part(&self, rows: impl IntoIterator<Item = Row>, vars: usize, meter: &mut Meter) -> Metered<Option<Cell>> {
        let Some(part) = self.with(rows, vars) else { return Ok(None) };
        Ok(part.point(meter)?.map(|_| part))
    }

    /// About its memory.
    pub fn bytes(&self) -> usize {
        self.rows.len() * (size_of::<Row>() + self.width * size_of::<(u32, Int)>())
    }

    /// The variables and then the rows, as a lattice in a box.
    fn lattice(&self, meter: &mut Meter) -> Metered<(Affine, Vec<Interval>)> {
        let mut lattice = Affine::through_zero(Matrix::identity(self.width, meter)?, self.width);
        self.rows.iter().try_for_each(|row| lattice.add_column(&row.terms, meter))?;
        let ranges = self.rows.iter().map(|row| row.range.clone());
        Ok((lattice, std::iter::repeat_n(Interval::ALL, self.width).chain(ranges).collect()))
    }

    pub fn point(&self, meter: &mut Meter) -> Metered<Option<Vec<Int>>> {
        let (lattice, ranges) = self.lattice(meter)?;
        let mut point = lattice_point(lattice, ranges, meter)?;
        point.iter_mut().for_each(|point| point.truncate(self.width));
        Ok(point)
    }

    /// The integers between each sum's extremes over the rationals. The cell is not empty.
    pub fn extents(&self, sums: &[Sum], meter: &mut Meter) -> Metered<Vec<Interval>> {
        let (mut lattice, mut ranges) = self.lattice(meter)?;
        let first = ranges.len();
        sums.iter().try_for_each(|sum| lattice.add_column(&sum.terms, meter))?;
        ranges.resize(first + sums.len(), Interval::ALL);
        let mut tableau = Tableau::new(&lattice, &ranges, meter)?;
        tableau.feasible(meter)?;
        (first..).zip(sums).map(|(column, sum)| Ok(tableau.extent(column, meter)?.shifted(&sum.constant))).collect()
    }

    /// The number of points that meet some disequalities. The cell is bounded, and has a point.
    pub fn count(&self, exclusions: &[Row], meter: &mut Meter) -> Metered<Int> {
        let case: Case = self.rows.iter().chain(exclusions).cloned().map(Atom::from).collect();
        if !exclusions.is_empty() && !Judge::of(&case).is_satisfiable(meter)? {
            return Ok(Int::ZERO);
        }
        let number = count(&case, &(0..self.width as u32).collect::<Vec<_>>(), meter)?;
        debug_assert!(number.is_some(), "the cell is not bounded");
        Ok(number.unwrap_or_default())
    }

    /// Bounds on each variable. The cell has a point.
    pub fn bounds(&self, meter: &mut Meter) -> Metered<Vec<Interval>> {
        /// Enough for a bound to pass through a sum and its definition, in any order.
        const ROUNDS: usize = 4;
        if self.width <= MOST_DENSE {
            return self.extents(&(0..self.width as u32).map(Sum::var).collect::<Vec<_>>(), meter);
        }
        let mut bounds = vec![Interval::ALL; self.width];
        for row in (0..ROUNDS).flat_map(|_| &self.rows) {
            meter.tick(4 * row.terms.len() as u64)?;
            for upper in [false, true] {
                let Some(limit) = row.range.side(upper) else { continue };
                // Each term at the end that leaves the others the most room.
                let ends: Vec<Option<Int>> = row
                    .terms
                    .iter()
                    .map(|(var, a)| Some(a * bounds[*var as usize].side(upper == a.is_negative())?))
                    .collect();
                let (open, room) = (
                    ends.iter().filter(|end| end.is_none()).count(),
                    limit - ends.iter().flatten().cloned().sum::<Int>(),
                );
                for ((var, a), end) in row.terms.iter().zip(ends).filter(|(_, end)| open == usize::from(end.is_none()))
                {
                    let mut term = Interval::ALL;
                    *term.side_mut(upper) = Some(end.unwrap_or_default() + &room);
                    bounds[*var as usize] = bounds[*var as usize].intersect(&term.divided(a));
                }
            }
        }
        Ok(bounds)
    }

    /// The cell has a point, and these bounds. `None` if one is open, or the variables are too many.
    pub fn grid(&self, bounds: &[Interval], meter: &mut Meter) -> Metered<Option<Grid>> {
        if self.width > MOST_DENSE || bounds.iter().any(|bound| bound.width().is_none()) {
            return Ok(None);
        }
        let (mut lattice, mut ranges) = self.lattice(meter)?;
        ranges[..self.width].clone_from_slice(bounds);
        for (column, value) in ranges.iter().enumerate().filter_map(|(column, range)| Some((column, range.fixed()?))) {
            lattice.fix(column, value, meter)?;
        }
        lll(&mut lattice.basis, &mut [], Some(&scales(&ranges, &Int::ZERO)), meter)?;
        let (mut tableau, mut most) = (Tableau::new(&lattice, &ranges, meter)?, Int::ONE);
        tableau.feasible(meter)?;
        for j in 0..lattice.basis.len() {
            most *= tableau.extent(tableau.parameter(j), meter)?.width().unwrap_or_default() + 1;
        }
        Ok(Some(Grid { lattice, ranges, most }))
    }
}

/// A bounded cell in a reduced basis, ready to be enumerated.
pub(super) struct Grid {
    lattice: Affine,
    ranges: Vec<Interval>,
    /// A bound on its number of points.
    pub most: Int,
}

impl Grid {
    /// Visits the value at each point of a form over the first variables.
    pub fn for_each_value(
        &self,
        form: &[Int],
        meter: &mut Meter,
        visit: &mut impl FnMut(&Int, &mut Meter) -> Metered<()>,
    ) -> Metered<()> {
        let mut tableau = Tableau::new(&self.lattice, &self.ranges, meter)?;
        tableau.feasible(meter)?;
        let step = self.lattice.basis.first().map_or(Int::ZERO, |step| dot(form, step));
        let run = for_each_segment(&self.lattice, &self.ranges, tableau, meter, |segment, meter| {
            let mut value = dot(form, &segment.point(&segment.times.low.clone().unwrap_or_default()));
            for _ in 0..=segment.times.width().filter(|_| !step.is_zero()).map_or(0, |width| width.to_count()) {
                visit(&value, meter)?;
                value += &step;
            }
            Ok(None::<()>)
        });
        run.map(drop)
    }
}
