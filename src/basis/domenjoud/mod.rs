//! Domenjoud's method (1991), with the partial triangulation of Bruns, Hemmecke, Ichim, Köppe and Söger (2011).
//!
//! Problem: the minimal members of a lattice that is non-negative in its ordered columns.
//!
//! Method: find the extreme rays, and add them one at a time. A new ray adds a pyramid over each facet that it sees. If it lies
//! at height 1 there, all members of the pyramid are sums of the ray and members of the facet. Any other pyramid is treated as a
//! cone of its own, down to simplices, whose parallelepipeds give candidates. The minimal candidates are the answer.
//!
//! The work follows the rays and the determinants, and neither the number of facets nor the size of the entries.

mod hull;
mod parallelepiped;
mod rays;

use self::hull::Hull;
use self::parallelepiped::for_each_irreducible;
use super::dominance::{Dominance, minimise};
use super::presolve::Reduced;
use super::system::Kind;
use crate::lattice::{Affine, Matrix, Table, add_multiple, dot, hermite, make_primitive, pivots_of};
use crate::model::{Meter, Metered};
use crate::num::Int;

/// A ray's shortest member, in the coordinates of the lattice and in the ordered columns.
struct Ray {
    coordinates: Vec<Int>,
    values: Vec<Int>,
}

struct Candidates<'a> {
    kinds: Vec<&'a Kind>,
    kept: Dominance,
}

fn member(lattice: &Matrix, coordinates: &[Int], width: usize, meter: &mut Meter) -> Metered<Vec<Int>> {
    let mut values = vec![Int::ZERO; width];
    meter.sweep(lattice.iter().zip(coordinates), width, |(row, times)| add_multiple(&mut values, times, row))?;
    Ok(values)
}

/// The shortest member on the ray of a vector. The lattice is in echelon form.
fn on_ray(lattice: &Matrix, pivots: &[usize], vector: &[Int], meter: &mut Meter) -> Metered<Ray> {
    let (mut rest, mut coordinates): (Vec<Int>, Vec<Int>) =
        (pivots.iter().map(|&j| vector[j].clone()).collect(), Vec::new());
    for (i, row) in lattice.iter().enumerate() {
        meter.pass(3 * pivots.len())?;
        let factor = row[pivots[i]].div_floor(&row[pivots[i]].gcd(&rest[i]));
        rest.iter_mut().chain(&mut coordinates).for_each(|x| *x *= &factor);
        let times = rest[i].div_floor(&row[pivots[i]]);
        rest.iter_mut().zip(pivots).for_each(|(x, &j)| *x -= &times * &row[j]);
        coordinates.push(times);
    }
    make_primitive(&mut coordinates);
    Ok(Ray { values: member(lattice, &coordinates, vector.len(), meter)?, coordinates })
}

/// Every ordered column of the cone is non-negative.
pub(super) fn domenjoud(cone: &Reduced, meter: &mut Meter) -> Metered<Table> {
    let _span = tracing::debug_span!("domenjoud").entered();
    let (columns, echelon) = (cone.ordered(), cone.echelon(meter)?);
    let (whole, width) = (echelon.projection(meter)?, columns.len());
    let mut vectors = Matrix::new();
    for coordinates in rays::extreme_rays(&whole, width, meter)? {
        vectors.push(member(&whole, &coordinates, width, meter)?);
    }
    meter.enter("Domenjoud's method");
    let mut span = Affine::through_zero(whole, width);
    for column in (0..width).filter(|&j| vectors.iter().all(|vector| vector[j].is_zero())) {
        span.fix(column, &Int::ZERO, meter)?;
    }
    let lattice = hermite(span.basis, meter)?;
    let pivots = pivots_of(&lattice, meter)?;
    let mut rays =
        vectors.into_rows().map(|vector| on_ray(&lattice, &pivots, &vector, meter)).collect::<Metered<Vec<Ray>>>()?;
    // Short rays go first, which keeps the determinants small, and neighbours follow each other, which keeps the facets few.
    rays.sort_by_cached_key(|ray| (ray.values.iter().sum::<Int>(), ray.coordinates.clone()));
    let mut candidates =
        Candidates { kinds: columns.iter().map(|&j| &cone.kinds[j]).collect(), kept: Dominance::new(width) };
    rays.iter().try_for_each(|ray| candidates.offer(&ray.values, meter))?;
    if !rays.is_empty() {
        candidates.cover(&rays.iter().collect::<Vec<_>>(), meter)?;
    }
    echelon.complete_all(minimise(&candidates.kept.table(meter)?, meter)?, meter)
}

impl Candidates<'_> {
    fn offer(&mut self, point: &[Int], meter: &mut Meter) -> Metered<()> {
        meter.long_pass(point.len())?;
        if point.iter().zip(&self.kinds).all(|(x, kind)| kind.allows(x)) && !self.kept.dominated(point, meter)? {
            self.kept.insert(point, meter)?;
            self.kept.report(0, meter);
        }
        Ok(())
    }

    /// Offers vectors that generate, together with these rays, all members of their cone. It has the full dimension.
    fn cover(&mut self, rays: &[&Ray], meter: &mut Meter) -> Metered<()> {
        let (mut hull, inverse) =
            Hull::of_simplex(&rays.iter().map(|ray| &ray.coordinates[..]).collect::<Vec<_>>(), meter)?;
        let simplex: Vec<&Ray> = hull.generators.iter().map(|&i| rays[i]).collect();
        let mut point = vec![Int::ZERO; self.kinds.len()];
        for_each_irreducible(&inverse, meter, |weights, order, meter| {
            point.fill(Int::ZERO);
            meter.sweep(weights.iter().zip(&simplex), 2 * point.len(), |(&weight, ray)| {
                add_multiple(&mut point, &weight.into(), &ray.values)
            })?;
            point.iter_mut().for_each(|x| *x = x.div_floor(order));
            self.offer(&point, meter)
        })?;
        let later: Vec<usize> = (0..rays.len()).filter(|i| !hull.generators.contains(i)).collect();
        for &i in &later {
            meter.pass(hull.facets.len() * simplex.len())?;
            let heights: Vec<Int> = hull.facets.iter().map(|facet| dot(facet, &rays[i].coordinates)).collect();
            for facet in (0..heights.len()).filter(|&facet| heights[facet] < -1) {
                let pyramid: Vec<&Ray> = [i].into_iter().chain(hull.generators_on(facet)).map(|k| rays[k]).collect();
                self.cover(&pyramid, meter)?;
            }
            if Some(&i) != later.last() {
                hull.add(i, heights, meter)?;
            }
        }
        Ok(())
    }
}
