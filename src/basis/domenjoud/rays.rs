//! The extreme rays of a pointed cone in few dimensions.
//!
//! With many facets and few rays, the cones on the way of the double description method can have far more rays than the last.
//! The other way goes from within: a facet of the rays so far that is none of the cone's inequalities must have a ray beyond it,
//! and one linear program finds that. The two ways take turns.

use rustc_hash::FxHashSet;

use super::hull::Hull;
use crate::basis::supports::Supports;
use crate::lattice::{Matrix, dot, kernel, make_primitive, negated, pivots_of};
use crate::model::{Meter, Metered, Share, Terms, value_of};
use crate::num::Int;

const OTHER_WAY: Share = Share { after: 300_000, divisor: 3 };

/// From so many inequalities for each dimension on, linear programs go first.
const MANY: usize = 8;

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

    fn by_programs(&self, meter: &mut Meter) -> Metered<Vec<Vec<Int>>> {
        let (mut rays, columns) = self.spanning(meter)?;
        if rays.is_empty() {
            return Ok(rays);
        }
        let short = |ray: &Vec<Int>| columns.iter().map(|&j| ray[j].clone()).collect::<Vec<Int>>();
        let first: Vec<Vec<Int>> = rays.iter().map(short).collect();
        let mut hull = Hull::of_simplex(&first.iter().map(Vec::as_slice).collect::<Vec<_>>(), meter)?.0;
        // A facet is one of the inequalities if the same rays lie on both.
        let (mut given, mut marked) = (Supports { words: 1, bits: vec![0; self.sparse.len()] }, 0);
        loop {
            given.make_room(rays.len());
            for ray in &rays[marked..] {
                let positive = (0..self.sparse.len()).filter(|&i| value_of(&self.sparse[i], ray).is_positive());
                positive.for_each(|i| given.insert(i, marked));
                meter.tick((self.sparse.len() * (1 + ray.len() / 4)) as u64)?;
                marked += 1;
            }
            let known: FxHashSet<&[u64]> = given.bits.chunks(given.words).collect();
            let Some(facet) = (0..hull.facets.len()).find(|&facet| !known.contains(hull.supports.get(facet))) else {
                return Ok(rays);
            };
            let mut objective = vec![Int::ZERO; self.simplex.len()];
            columns.iter().zip(&hull.facets[facet]).for_each(|(&j, a)| objective[j] = a.clone());
            let Some(ray) = self.least(&objective, meter)? else { return Ok(rays) };
            meter.pass(2 * hull.facets.len() * columns.len())?;
            let place = short(&ray);
            hull.add(rays.len(), hull.facets.iter().map(|facet| dot(facet, &place)).collect(), meter)?;
            rays.push(ray);
        }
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
