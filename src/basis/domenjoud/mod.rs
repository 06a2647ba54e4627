//! Domenjoud's method (1991), with the partial triangulation of Bruns, Hemmecke, Ichim, Köppe and Söger (2011).
//!
//! Problem: the minimal members of a lattice that is non-negative in its ordered columns.
//!
//! Method: find the extreme rays, and add them one at a time. A new ray adds a pyramid over each facet that it sees. If
//! it lies at height 1 there, all members of the pyramid are sums of the ray and members of the facet. Any other
//! pyramid is treated as a cone of its own, down to simplices, whose parallelepipeds give candidates. The minimal
//! candidates are the answer.
//!
//! The work follows the rays and the determinants, and neither the number of facets nor the size of the entries.

mod hull;
mod parallelepiped;
mod rays;

use rustc_hash::FxHashSet;

use self::hull::Hull;
use self::parallelepiped::{BATCH, Parallelepiped};
use super::dominance::{Dominance, minimise};
use super::parallel::flat_map;
use super::presolve::{Echelon, Reduced};
use super::system::Generators;
use crate::lattice::{Affine, Matrix, add_multiple, dot, hermite, make_primitive, pivots_of};
use crate::model::{Algorithm, Meter, Metered};
use crate::num::{ALLOCATION, Footprint, Int};

/// A ray's shortest member, in the coordinates of the lattice and in the ordered columns.
struct Ray {
    coordinates: Vec<Int>,
    values: Vec<Int>,
    /// The values again, if their sums with 31-bit weights fit in a word.
    short: Vec<u32>,
}

struct Simplex {
    rays: Vec<usize>,
    parallelepiped: Parallelepiped,
}

/// The simplices that can add to the rays. Once they are known, so is the work that remains.
pub(super) struct Triangulation<'a> {
    cone: &'a Reduced,
    echelon: Echelon,
    rays: Vec<Ray>,
    simplices: Vec<Simplex>,
    bytes: usize,
    footprint: Footprint,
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
    let values = member(lattice, &coordinates, vector.len(), meter)?;
    let most = i64::from(u32::MAX) / pivots.len() as i64;
    let short: Option<Vec<u32>> = values.iter().map(|x| x.to_i64().filter(|&x| x <= most).map(|x| x as u32)).collect();
    Ok(Ray { coordinates, values, short: short.unwrap_or_default() })
}

impl<'a> Triangulation<'a> {
    /// Every ordered column of the cone is non-negative.
    pub fn new(cone: &'a Reduced, meter: &mut Meter) -> Metered<Triangulation<'a>> {
        let _span = tracing::debug_span!("triangulation").entered();
        let (width, echelon) = (cone.ordered().len(), cone.echelon(meter)?);
        let (whole, mut vectors) = (echelon.projection(meter)?, Matrix::new());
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
        let rays = vectors.into_rows().map(|vector| on_ray(&lattice, &pivots, &vector, meter));
        let mut rays = rays.collect::<Metered<Vec<Ray>>>()?;
        // Short rays go first, which keeps the determinants small. Neighbours follow each other, which keeps the facets
        // few.
        rays.sort_by_cached_key(|ray| (ray.values.iter().sum::<Int>(), ray.coordinates.clone()));
        let all: Vec<usize> = (0..rays.len()).collect();
        let mut this =
            Triangulation { cone, echelon, rays, simplices: Vec::new(), bytes: 0, footprint: Footprint::default() };
        if !all.is_empty() {
            this.cover(&all, meter)?;
        }
        Ok(this)
    }

    /// Adds simplices whose points generate, together with these rays, all members of their cone. It has the full
    /// dimension.
    fn cover(&mut self, rays: &[usize], meter: &mut Meter) -> Metered<()> {
        let vectors: Vec<&[Int]> = rays.iter().map(|&i| &self.rays[i].coordinates[..]).collect();
        let (mut hull, inverse) = Hull::of_simplex(&vectors, meter)?;
        if inverse.determinant != 1 {
            let (rays, parallelepiped) =
                (hull.generators.iter().map(|&i| rays[i]).collect(), Parallelepiped::new(&inverse, meter)?);
            self.bytes +=
                2 * size_of::<Simplex>() + 2 * ALLOCATION + size_of_val(&hull.generators[..]) + parallelepiped.bytes();
            self.footprint.set(self.bytes);
            self.simplices.push(Simplex { rays, parallelepiped });
            meter.hold(self.rays.len(), self.bytes);
        }
        let later: Vec<usize> = (0..rays.len()).filter(|i| !hull.generators.contains(i)).collect();
        for &i in &later {
            meter.pass(hull.facets.len() * inverse.rows.len())?;
            let heights: Vec<Int> =
                hull.facets.iter().map(|facet| dot(facet, &self.rays[rays[i]].coordinates)).collect();
            for facet in (0..heights.len()).filter(|&facet| heights[facet] < -1) {
                let pyramid: Vec<usize> = [i].into_iter().chain(hull.generators_on(facet)).map(|k| rays[k]).collect();
                self.cover(&pyramid, meter)?;
            }
            if Some(&i) != later.last() {
                hull.add(i, heights, meter)?;
            }
        }
        Ok(())
    }

    /// About the steps that [`Triangulation::generators`] takes.
    pub fn steps(&self) -> u64 {
        const STEPS_OF_POINT: u64 = 10;
        self.simplices
            .iter()
            .map(|simplex| STEPS_OF_POINT * u64::from(simplex.parallelepiped.determinant))
            .fold(0, u64::saturating_add)
    }

    /// The values of the point with these weights.
    fn combine(&self, simplex: &Simplex, weights: &[i32], point: &mut [Int], meter: &mut Meter) -> Metered<()> {
        let (terms, denominator) =
            (weights.iter().zip(&simplex.rays).filter(|term| *term.0 != 0), simplex.parallelepiped.determinant);
        if simplex.rays.iter().all(|&ray| !self.rays[ray].short.is_empty()) {
            let mut sums = vec![0u64; point.len()];
            for (&weight, &ray) in terms {
                sums.iter_mut()
                    .zip(&self.rays[ray].short)
                    .for_each(|(sum, &value)| *sum += u64::from(weight as u32) * u64::from(value));
            }
            point.iter_mut().zip(sums).for_each(|(x, sum)| *x = Int::from(sum / u64::from(denominator)));
            return meter.pass(point.len() * (2 + weights.len() / 4));
        }
        point.fill(Int::ZERO);
        meter.sweep(terms, 2 * point.len(), |(&weight, &ray)| {
            add_multiple(point, &weight.into(), &self.rays[ray].values)
        })?;
        point.iter_mut().for_each(|x| *x = x.div_floor(&denominator.into()));
        Ok(())
    }

    pub fn generators(&self, meter: &mut Meter) -> Metered<Generators> {
        /// The batches whose points are held at a time.
        const ROUND: usize = 64;
        const MOST_SEEN: usize = 1 << 16;
        meter.enter("Domenjoud's method");
        meter.hold(self.rays.len(), self.bytes);
        let columns = self.cone.ordered();
        let (mut kept, mut point) = (Dominance::new(columns.len()), vec![Int::ZERO; columns.len()]);
        let mut offer = |point: &[Int], meter: &mut Meter| {
            meter.long_pass(point.len())?;
            if point.iter().zip(&columns).all(|(x, &j)| self.cone.kinds[j].allows(x))
                && !kept.dominated(point, meter)?
            {
                kept.insert(point, meter)?;
                kept.report(self.bytes, meter);
            }
            Ok(())
        };
        self.rays.iter().try_for_each(|ray| offer(&ray.values, meter))?;
        let mut seen = FxHashSet::default();
        let starts = |simplex: &Simplex| (0..simplex.parallelepiped.determinant).step_by(BATCH as usize);
        let mut batches =
            self.simplices.iter().flat_map(|simplex| starts(simplex).map(move |start| (simplex, start))).peekable();
        while batches.peek().is_some() {
            let round: Vec<_> = batches.by_ref().take(ROUND).collect();
            let sifted = flat_map(&round, meter, |(simplex, start), all| {
                let mut weights: Vec<i32> = Vec::new();
                let steps = simplex.parallelepiped.sift(*start, |point| weights.extend(point));
                all.push(weights);
                steps
            })?;
            for ((simplex, _), weights) in round.iter().zip(&sifted) {
                for weights in weights.chunks(simplex.rays.len()) {
                    meter.node(weights.len() as u64)?;
                    // Simplices share the points on their faces.
                    if weights.contains(&0) {
                        let face = simplex.rays.iter().zip(weights).filter(|entry| *entry.1 != 0);
                        let gcd = weights.iter().fold(Int::from(simplex.parallelepiped.determinant), |gcd, &weight| {
                            gcd.gcd(&weight.into())
                        });
                        let gcd = gcd.to_i64().map_or(1, |gcd| gcd as u32);
                        let mut key: Vec<(usize, u32)> =
                            face.map(|(&ray, &weight)| (ray, weight as u32 / gcd)).collect();
                        key.sort_unstable();
                        if seen.len() == MOST_SEEN {
                            seen.clear();
                        }
                        if !seen.insert((key, simplex.parallelepiped.determinant / gcd)) {
                            continue;
                        }
                    }
                    self.combine(simplex, weights, &mut point, meter)?;
                    offer(&point, meter)?;
                }
            }
        }
        let vectors = self.echelon.complete_all(minimise(&kept.table(meter)?, meter)?, meter)?;
        self.cone.generators(vectors, Algorithm::Domenjoud, meter)
    }
}
