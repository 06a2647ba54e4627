//! The extreme rays of a pointed cone in few dimensions.
//!
//! With many facets and few rays, the cones on the way of the double description method can have far more rays than the
//! last. The other way goes from within: a facet of the rays so far that is none of the cone's inequalities must have a
//! ray beyond it, and one linear program finds that. The two ways take turns.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashSet};

use super::hull::Hull;
use crate::basis::supports::Supports;
use crate::lattice::{Matrix, dot, kernel, make_primitive, negated, pivots_of};
use crate::model::{Meter, Metered, Share, Terms, value_of};
use crate::num::Int;

const OTHER_WAY: Share = Share { after: 300_000, divisor: 3 };

/// From so many inequalities for each dimension on, linear programs go first.
const MANY: usize = 6;

/// With so many facets for each inequality, a hull is given up. Its facets are then taken this far apart.
const CROWD: usize = 4;
const STRIDE: usize = 37;

/// The inequalities among which a pivot takes the most violated.
const BLOCK: usize = 200;

struct Cone {
    /// Those that bound a simplicial cone come first.
    forms: Vec<Vec<Int>>,
    sparse: Vec<Terms>,
    /// The rays of that cone, and a sum that is positive on all of it.
    simplex: Matrix,
    grading: Vec<Int>,
}

/// The primitive vector along `a * first - b * second`.
fn difference(a: &Int, first: &[Int], b: &Int, second: &[Int]) -> Vec<Int> {
    let mut vector: Vec<Int> = first.iter().zip(second).map(|(x, y)| a * x - b * y).collect();
    make_primitive(&mut vector);
    vector
}

impl Cone {
    fn by_cuts(&self, meter: &mut Meter) -> Metered<Vec<Vec<Int>>> {
        let rank = self.simplex.len();
        let mut hull = Hull::of_simplex(&self.forms[..rank].iter().map(Vec::as_slice).collect::<Vec<_>>(), meter)?.0;
        for (i, form) in self.sparse.iter().enumerate().skip(rank) {
            meter.pass(hull.facets.len() * 2 * form.len())?;
            hull.add(i, hull.facets.iter().map(|ray| value_of(form, ray)).collect(), meter)?;
        }
        Ok(hull.facets.into_rows().collect())
    }

    /// The ray on which `objective` over the grading is least, by the lexicographic dual simplex method.
    fn least(&self, objective: &[Int], meter: &mut Meter) -> Metered<Option<Vec<Int>>> {
        // Compares two vectors, each over a positive number, by the objective and then by their coordinates.
        let order = |(a, x): &(&Vec<Int>, Int), (b, y): &(&Vec<Int>, Int)| {
            let entries = || a.iter().zip(b.iter()).map(|(a, b)| (a * y).cmp(&(b * x)));
            (dot(objective, a) * y)
                .cmp(&(dot(objective, b) * x))
                .then_with(|| entries().find(|order| order.is_ne()).unwrap_or(std::cmp::Ordering::Equal))
        };
        let graded = || self.simplex.iter().map(|ray| (ray, dot(&self.grading, ray)));
        let Some((best, degree)) = graded().min_by(order) else { return Ok(None) };
        let mut edges: Vec<Vec<Int>> =
            graded().filter(|ray| ray.0 != best).map(|(ray, own)| difference(&degree, ray, &own, best)).collect();
        let (mut vertex, mut blocks) = (best.clone(), self.sparse.chunks(BLOCK).cycle());
        loop {
            let mut violated = None;
            for block in blocks.by_ref().take(self.sparse.len().div_ceil(BLOCK)) {
                meter.pass(block.len() * (1 + block[0].len()))?;
                violated = block
                    .iter()
                    .map(|form| (value_of(form, &vertex), form))
                    .filter(|entry| entry.0.is_negative())
                    .min_by(|a, b| a.0.cmp(&b.0));
                if violated.is_some() {
                    break;
                }
            }
            let Some((value, form)) = violated else { return Ok(Some(vertex)) };
            meter.node((edges.len() * edges.len()) as u64 * (1 + 4 * value.weight()))?;
            let slopes: Vec<Int> = edges.iter().map(|edge| value_of(form, edge)).collect();
            let rising = (0..edges.len()).filter(|&j| slopes[j].is_positive());
            let Some(j) =
                rising.min_by(|&i, &j| order(&(&edges[i], slopes[i].clone()), &(&edges[j], slopes[j].clone())))
            else {
                return Ok(None);
            };
            vertex = difference(&slopes[j], &vertex, &value, &edges[j]);
            for i in (0..edges.len()).filter(|&i| i != j && !slopes[i].is_zero()) {
                edges[i] = difference(&slopes[j], &edges[i], &slopes[i], &edges[j]);
            }
        }
    }

    /// Rays that span the cone, and coordinates that are independent on it.
    fn spanning(&self, meter: &mut Meter) -> Metered<(Vec<Vec<Int>>, Vec<usize>)> {
        let (rank, mut rays) = (self.simplex.len(), Matrix::new());
        'growing: loop {
            for objective in kernel(&rays, rank, meter)?.iter().flat_map(|normal| [normal.clone(), negated(normal)]) {
                if let Some(ray) = self.least(&objective, meter)?.filter(|ray| dot(&objective, ray).is_negative()) {
                    rays.push(ray);
                    continue 'growing;
                }
            }
            let columns = crate::lattice::row_reduce(&mut rays.copy(meter)?, 0..rank, meter)?.0;
            return Ok((rays.into_rows().collect(), columns));
        }
    }

    /// The ray that is furthest beyond a facet, whose entries belong to these coordinates.
    fn beyond(&self, facet: &[Int], columns: &[usize], meter: &mut Meter) -> Metered<Option<Vec<Int>>> {
        let mut objective = vec![Int::ZERO; self.simplex.len()];
        columns.iter().zip(facet).for_each(|(&j, a)| objective[j] = a.clone());
        self.least(&objective, meter)
    }

    /// A sum of the inequalities, with signs that look random.
    fn scattered(&self, turn: u64, meter: &mut Meter) -> Metered<Vec<Int>> {
        let mut objective = vec![Int::ZERO; self.simplex.len()];
        for (i, form) in self.sparse.iter().enumerate() {
            meter.pass(form.len())?;
            let sign = Int::from(
                1 - 2 * (FxBuildHasher.hash_one((turn, FxBuildHasher.hash_one((i, turn)))).count_ones() % 2) as i64,
            );
            form.iter().for_each(|(j, a)| objective[*j as usize] += &sign * a);
        }
        Ok(objective)
    }

    fn by_programs(&self, meter: &mut Meter) -> Metered<Vec<Vec<Int>>> {
        let (mut rays, columns) = self.spanning(meter)?;
        let (mut most_facets, mut turn) = (CROWD * self.sparse.len(), 0);
        while !rays.is_empty() {
            let Some(hull) = self.enclose(&mut rays, &columns, most_facets, meter)? else { break };
            // The hull of some rays can be far more complex than that of all. So others are sought without it, beyond
            // its facets and in scattered directions.
            let (mut seen, mut misses): (FxHashSet<Vec<Int>>, usize) = (rays.iter().cloned().collect(), 0);
            let mut facets = (0..STRIDE).flat_map(|start| hull.facets.iter().skip(start).step_by(STRIDE));
            while misses <= 2 * rays.len() {
                turn += 1;
                let ray = match (turn % 4 == 0).then(|| facets.next()).flatten() {
                    Some(facet) => self.beyond(facet, &columns, meter)?,
                    None => self.least(&self.scattered(turn, meter)?, meter)?,
                };
                let new = ray.filter(|ray| seen.insert(ray.clone()));
                misses = if new.is_some() { 0 } else { misses + 1 };
                rays.extend(new);
                meter.hold(rays.len(), 2 * rays.len() * self.simplex.len() * size_of::<Int>());
            }
            most_facets = CROWD * hull.facets.len();
        }
        Ok(rays)
    }

    /// Adds rays until their hull is the cone, or else returns a hull with too many facets.
    fn enclose(
        &self,
        rays: &mut Vec<Vec<Int>>,
        columns: &[usize],
        most_facets: usize,
        meter: &mut Meter,
    ) -> Metered<Option<Hull>> {
        // Neighbours follow each other, which keeps the facets few.
        rays.sort();
        let short = |ray: &Vec<Int>| columns.iter().map(|&j| ray[j].clone()).collect::<Vec<Int>>();
        let add = |hull: &mut Hull, i: usize, place: &[Int], meter: &mut Meter| {
            meter.pass(2 * hull.facets.len() * place.len())?;
            hull.add(i, hull.facets.iter().map(|facet| dot(facet, place)).collect(), meter)
        };
        let places: Vec<Vec<Int>> = rays.iter().map(short).collect();
        let mut hull = Hull::of_simplex(&places.iter().map(Vec::as_slice).collect::<Vec<_>>(), meter)?.0;
        for (i, place) in places.iter().enumerate() {
            if hull.facets.len() <= most_facets && !hull.generators[..columns.len()].contains(&i) {
                add(&mut hull, i, place, meter)?;
            }
        }
        // A facet is one of the inequalities if the same rays lie on both.
        let (mut given, mut marked) = (Supports { words: 1, bits: vec![0; self.sparse.len()] }, 0);
        while hull.facets.len() <= most_facets {
            given.make_room(rays.len());
            for ray in hull.generators[marked..].iter().map(|&i| &rays[i]) {
                let positive = (0..self.sparse.len()).filter(|&i| value_of(&self.sparse[i], ray).is_positive());
                positive.for_each(|i| given.insert(i, marked));
                meter.tick((self.sparse.len() * (1 + ray.len() / 4)) as u64)?;
                marked += 1;
            }
            let known: FxHashSet<&[u64]> = given.bits.chunks(given.words).collect();
            let Some(facet) = (0..hull.facets.len()).find(|&facet| !known.contains(hull.supports.get(facet))) else {
                return Ok(None);
            };
            let Some(ray) = self.beyond(&hull.facets[facet], columns, meter)? else { return Ok(None) };
            add(&mut hull, rays.len(), &short(&ray), meter)?;
            rays.push(ray);
        }
        Ok(Some(hull))
    }
}

/// The rays of the part of a lattice's span that is not negative, in its coordinates. The lattice is in echelon form.
pub(super) fn extreme_rays(lattice: &Matrix, width: usize, meter: &mut Meter) -> Metered<Vec<Vec<Int>>> {
    meter.enter("extreme rays");
    let (rank, pivots) = (lattice.len(), pivots_of(lattice, meter)?);
    if rank == 0 {
        return Ok(Vec::new());
    }
    let others = (0..width).filter(|j| pivots.binary_search(j).is_err());
    let forms: Vec<Vec<Int>> = lattice.transpose(pivots.iter().copied().chain(others), meter)?.into_rows().collect();
    let sparse =
        forms.iter().map(|form| (0..).zip(form.iter().cloned()).filter(|term| !term.1.is_zero()).collect()).collect();
    let simplex = Hull::of_simplex(&forms[..rank].iter().map(Vec::as_slice).collect::<Vec<_>>(), meter)?.0.facets;
    let grading = (0..rank).map(|j| forms[..rank].iter().map(|form| &form[j]).sum()).collect();
    let cone = Cone { forms, sparse, simplex, grading };
    let ways = [Cone::by_cuts, Cone::by_programs];
    let first = usize::from(width >= MANY * rank);
    meter.portfolio(OTHER_WAY, |meter| ways[first](&cone, meter), |meter| ways[1 - first](&cone, meter).map(Some))
}
