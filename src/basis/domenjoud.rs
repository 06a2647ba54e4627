//! Domenjoud's method (1991).
//!
//! Problem: the minimal members of a lattice that is non-negative in its ordered columns.
//!
//! Method: find the extreme rays, and triangulate the cone by pulling: join one ray to a
//! triangulation of each facet that it is not on. A minimal member is the shortest vector on a ray,
//! or lies in the half-open parallelepiped of a simplex. Those points form the group of the lattice
//! modulo the simplex's rays, which a Hermite form enumerates. The minimal candidates are the answer.
//!
//! The work follows the determinants of the simplices and not the size of the entries, so it suits
//! a few dimensions with huge numbers, and unimodular cones.

use std::collections::BTreeSet;

use super::dominance::{Dominance, minimise};
use super::presolve::Reduced;
use super::rays::{Bits, extreme_rays};
use crate::lattice::{Matrix, Table, add_multiple, hermite, pivots_of, reduce, row_reduce};
use crate::model::{Meter, Metered};
use crate::num::Int;

/// The candidates so far, in the ordered columns.
struct Candidates<'a> {
    cone: &'a Reduced,
    columns: Vec<usize>,
    /// The lattice in those columns, in Hermite form.
    lattice: Matrix,
    pivots: Vec<usize>,
    kept: Dominance,
}

/// Every ordered column of the cone is non-negative.
pub(super) fn domenjoud(cone: &Reduced, meter: &mut Meter) -> Metered<Table> {
    let _span = tracing::debug_span!("domenjoud").entered();
    meter.enter("Domenjoud's method");
    let columns = cone.ordered();
    let echelon = cone.echelon(meter)?;
    let lattice = echelon.projection(meter)?;
    let (rank, all) = (lattice.len(), (0..columns.len()).collect::<Vec<_>>());
    let pivots = pivots_of(&lattice, meter)?;
    let mut unsorted = extreme_rays(&lattice, &all, meter)?;
    let mut candidates = Candidates { cone, kept: Dominance::new(columns.len()), columns, lattice, pivots };
    let mut by_length = Vec::new();
    for ray in unsorted.iter_mut() {
        candidates.stretch(ray, meter)?;
        candidates.offer(ray, meter)?;
        by_length.push((ray.iter().sum::<Int>(), &*ray));
    }
    // Short rays are pulled first, which keeps the determinants small.
    by_length.sort_by(|a, b| a.0.cmp(&b.0));
    let rays: Vec<&Vec<Int>> = by_length.into_iter().map(|(_, ray)| ray).collect();
    let mut walls = Vec::new();
    meter.sweep(all, rays.len(), |j| walls.push(Bits::of(rays.len(), |i| rays[i][j].is_zero())))?;

    let mut faces = vec![(Bits::of(rays.len(), |_| true), Vec::new())];
    while let Some((face, mut apexes)) = faces.pop() {
        if face.count() + apexes.len() <= rank {
            apexes.extend(face.members());
            candidates.add_parallelepiped(&apexes.iter().map(|&i| rays[i]).collect::<Vec<_>>(), meter)?;
            continue;
        }
        let apex = face.members().next().unwrap_or(0);
        apexes.push(apex);
        let (mut proper, words) = (BTreeSet::new(), 4 + rays.len() / 64);
        meter.sweep(&walls, 8 * words, |wall| proper.extend(Some(face.and(wall)).filter(|part| *part != face)))?;
        meter.sweep(&proper, walls.len() * words, |part| {
            let is_facet = || !proper.iter().any(|other| other != part && part.is_subset(other));
            if !part.contains(apex) && is_facet() {
                faces.push((part.clone(), apexes.clone()));
            }
        })?;
    }
    echelon.complete_all(minimise(&candidates.kept.table(meter)?, meter)?, meter)
}

impl Candidates<'_> {
    /// Turns a primitive vector of the lattice's span into its least multiple in the lattice.
    fn stretch(&self, ray: &mut [Int], meter: &mut Meter) -> Metered<()> {
        for (row, &pivot) in self.lattice.iter().zip(&self.pivots).filter(|(row, pivot)| !row[**pivot].is_unit()) {
            meter.pass(2 * ray.len())?;
            let mut rest = ray.to_vec();
            reduce(&mut rest, &self.lattice, &self.pivots, meter)?;
            let factor = row[pivot].div_floor(&row[pivot].gcd(&rest[pivot]));
            ray.iter_mut().for_each(|x| *x *= &factor);
        }
        Ok(())
    }

    fn offer(&mut self, point: &[Int], meter: &mut Meter) -> Metered<()> {
        meter.long_pass(point.len())?;
        let allowed = point.iter().zip(&self.columns).all(|(x, &j)| self.cone.kinds[j].allows(x));
        if allowed && !self.kept.dominated(point, meter)? {
            self.kept.insert(point, meter)?;
            self.kept.report(0, meter);
        }
        Ok(())
    }

    fn add_parallelepiped(&mut self, rays: &[&Vec<Int>], meter: &mut Meter) -> Metered<()> {
        let rank = rays.len();
        // The coordinates of the lattice basis with respect to the rays, over a common denominator.
        let column =
            |&j: &usize| rays.iter().copied().chain(self.lattice.iter()).map(|vector| vector[j].clone()).collect();
        let mut system = Matrix::from_rows(self.pivots.iter().map(column), meter)?;
        let denominator = row_reduce(&mut system, 0..rank, meter)?.1.abs();
        let mut unimodular = true;
        meter
            .sweep(system.iter(), rank, |row| unimodular = unimodular && row.iter().all(|x| denominator.divides(x)))?;
        if unimodular {
            return Ok(());
        }
        let group = hermite(system.transpose(rank..2 * rank, meter)?, meter)?;
        let orders: Vec<Int> = (0..rank).map(|i| denominator.div_floor(&group[i][i])).collect();
        let (mut digits, mut weights) = (vec![Int::ZERO; rank], vec![Int::ZERO; rank]);
        let mut point = vec![Int::ZERO; self.columns.len()];
        let cells = 2 * point.len() * (1 + 8 * denominator.weight() as usize);
        // An odometer: digit `i` counts the multiples of row `i` that `weights` holds.
        while let Some(i) = (0..rank).rev().find(|&i| &digits[i] + 1 < orders[i]) {
            meter.node(1)?;
            digits[i] += 1;
            add_multiple(&mut weights, &Int::ONE, &group[i]);
            meter.sweep(i + 1..rank, rank, |later| {
                add_multiple(&mut weights, &-std::mem::take(&mut digits[later]), &group[later]);
            })?;
            weights.iter_mut().for_each(|weight| *weight = weight.mod_floor(&denominator));
            point.fill(Int::ZERO);
            meter.sweep(weights.iter().zip(rays), cells, |(weight, ray)| add_multiple(&mut point, weight, ray))?;
            point.iter_mut().for_each(|x| *x = x.div_floor(&denominator));
            self.offer(&point, meter)?;
        }
        Ok(())
    }
}
