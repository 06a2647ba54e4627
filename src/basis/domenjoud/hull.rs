//! The facets of a cone that gains one generator at a time: the double description method, on the dual side.

use crate::basis::adjacency::adjacent_pairs;
use crate::basis::supports::Supports;
use crate::lattice::{Matrix, make_primitive, row_reduce, unit};
use crate::model::{Meter, Metered};
use crate::num::Int;

pub(super) struct Hull {
    /// The caller's numbers of those that were outside when they came.
    pub generators: Vec<usize>,
    /// Primitive, and not negative on the cone.
    pub facets: Matrix,
    /// For each facet, the positions of the generators that are not on it.
    pub supports: Supports,
}

/// The inverse of a simplex: row `i`, over the determinant, gives a vector's multiple of ray `i`.
pub(super) struct Inverse {
    pub rows: Matrix,
    pub determinant: Int,
}

impl Hull {
    /// The cone of the first independent vectors, as many as there are coordinates.
    pub fn of_simplex(vectors: &[&[Int]], meter: &mut Meter) -> Metered<(Hull, Inverse)> {
        let (rank, count) = (vectors[0].len(), vectors.len());
        let beside_unit = |j: usize| vectors.iter().map(|vector| vector[j].clone()).chain(unit(rank, j)).collect();
        let mut system = Matrix::from_rows((0..rank).map(beside_unit), meter)?;
        let (generators, scale) = row_reduce(&mut system, 0..count, meter)?;
        let signed =
            |row: Vec<Int>| row[count..].iter().map(|x| if scale.is_negative() { -x } else { x.clone() }).collect();
        let inverse =
            Inverse { rows: Matrix::from_rows(system.into_rows().map(signed), meter)?, determinant: scale.abs() };
        let mut facets = inverse.rows.copy(meter)?;
        facets.iter_mut().for_each(|facet| make_primitive(facet));
        let mut supports = Supports { words: rank.div_ceil(64), bits: vec![0; rank * rank.div_ceil(64)] };
        (0..rank).for_each(|i| supports.insert(i, i));
        Ok((Hull { generators, facets, supports }, inverse))
    }

    pub fn generators_on(&self, facet: usize) -> impl Iterator<Item = usize> + '_ {
        (0..self.generators.len()).filter(move |&i| !self.supports.contains(facet, i)).map(|i| self.generators[i])
    }

    /// Adds a generator that has these values on the facets.
    pub fn add(&mut self, number: usize, heights: Vec<Int>, meter: &mut Meter) -> Metered<()> {
        let sides = [Int::is_positive, Int::is_negative]
            .map(|test| (0..).zip(&heights).filter(|entry| test(entry.1)).map(|entry| entry.0).collect::<Vec<u32>>());
        let (Some(first), false) = (self.facets.first(), sides[1].is_empty()) else { return Ok(()) };
        let rank = first.len();
        for [a, b] in adjacent_pairs(&self.supports, &sides, self.generators.len() + 2 - rank, false, meter)? {
            meter.tick(rank as u64 * (1 + heights[a].weight()))?;
            let mut facet: Vec<Int> =
                self.facets[a].iter().zip(&self.facets[b]).map(|(x, y)| &heights[a] * y - &heights[b] * x).collect();
            make_primitive(&mut facet);
            self.facets.push(facet);
            self.supports.push_union(a, b);
            meter.hold(self.facets.len(), self.facets.len() * rank * 2 * size_of::<Int>());
        }
        self.supports.make_room(self.generators.len() + 1);
        sides[0].iter().for_each(|&facet| self.supports.insert(facet as usize, self.generators.len()));
        self.generators.push(number);
        for &gone in sides[1].iter().rev() {
            let last = self.facets.len() - 1;
            self.facets.swap(gone as usize, last);
            self.facets.pop();
            self.supports.swap_remove(gone as usize);
        }
        Ok(())
    }
}
