//! The least conjunction around a union of cases: its lattice, its convex hull, and the slabs and residues that it leaves out.
//!
//! Each is found from sample points: a guess that fits the samples is refuted by another point of the union, or is
//! right.

use super::atom::{Atom, Case};
use super::judge::{Judge, uncovered};
use crate::basis::{Sign, minimal_supports};
use crate::lattice::{Matrix, add_multiple, dot, eliminate, hermite};
use crate::model::{Interval, Meter, Metered, Row, Terms};
use crate::num::Int;
use crate::search::Extreme;

/// With more slabs than this left out, the cases say it better.
const MOST_SLABS: usize = 64;
/// Of the congruences' common period, the divisors up to this are tried as moduli.
const LARGEST_TRIED_DIVISOR: i64 = 1 << 10;
/// A point that no modulus leaves out has cost a search for each. After so many, the gaps are taken to have no period.
const MOST_MISSES: usize = 2;

pub(super) struct Hull<'a> {
    cases: &'a [&'a Case],
    judges: Vec<Judge>,
    vars: &'a [u32],
    /// Points with a last entry 1, and directions with 0.
    samples: Vec<Vec<Int>>,
}

fn negated(terms: &[(u32, Int)]) -> Terms {
    terms.iter().map(|(var, a)| (*var, -a)).collect()
}

/// The terms of the first entries of a vector.
fn terms_of(vars: &[u32], vector: &[Int]) -> Terms {
    vars.iter().zip(vector).filter(|term| !term.1.is_zero()).map(|(&var, a)| (var, a.clone())).collect()
}

/// Congruences `vector · (x, 1) ≡ 0` in Hermite form, which is short and has each stride once.
pub(super) fn congruences(vars: &[u32], mut vectors: Matrix, modulus: &Int, meter: &mut Meter) -> Metered<Case> {
    let multiple = |j: usize| (0..=vars.len()).map(|i| modulus * i64::from(i == j)).collect();
    vectors.extend((0..=vars.len()).map(multiple), meter)?;
    let atom =
        |vector: &Vec<Int>| Atom::modular(terms_of(vars, vector), &Interval::point(-&vector[vars.len()]), modulus);
    Ok(hermite(vectors, meter)?.iter().map(atom).filter(|atom| atom.truth() != Some(true)).collect())
}

impl<'a> Hull<'a> {
    pub fn new(cases: &'a [&'a Case], vars: &'a [u32]) -> Hull<'a> {
        Hull { cases, judges: cases.iter().map(|&case| Judge::of(case)).collect(), vars, samples: Vec::new() }
    }

    /// Whether an atom holds on the union. If not, the newest sample violates it.
    fn holds(&mut self, atom: &Atom, meter: &mut Meter) -> Metered<bool> {
        for judge in &mut self.judges {
            if let Some(point) = judge.counterexample(atom, self.vars, meter)? {
                self.samples.push([point, vec![Int::ONE]].concat());
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The least value of a sum on the part of the union where some atoms hold; `None` if it has none.
    fn least(&mut self, terms: &[(u32, Int)], given: &[Atom], meter: &mut Meter) -> Metered<Option<Int>> {
        let mut values = Vec::new();
        for judge in &mut self.judges {
            match judge.given(given, |judge| judge.least(terms, meter))? {
                Extreme::At(value) => values.push(value),
                Extreme::Unbounded => return Ok(None),
                Extreme::Unsat => {}
            }
        }
        Ok(values.into_iter().min())
    }

    /// The equations and congruences of the least affine lattice that has the union (Granger, 1991).
    fn lattice(&mut self, meter: &mut Meter) -> Metered<Case> {
        let (vars, last) = (self.vars, self.vars.len() + 1);
        // Each is a vector, and then its value at the newest sample. The first has no solution, like the samples so
        // far.
        let (mut equations, mut strides, mut modulus) = (Matrix::identity(last + 1, meter)?, Matrix::new(), Int::ONE);
        equations.pop();
        loop {
            let equation =
                |vector: &Vec<Int>| Row::within(terms_of(vars, vector), Interval::point(-&vector[last - 1])).into();
            let plain = hermite(equations.project(&(0..last).collect::<Vec<_>>(), meter)?, meter)?;
            let mut atoms: Case = plain.iter().map(equation).collect();
            atoms.extend(congruences(vars, strides.project(&(0..last).collect::<Vec<_>>(), meter)?, &modulus, meter)?);
            if atoms.iter().try_fold(true, |all, atom| Ok(all && self.holds(atom, meter)?))? {
                return Ok(atoms);
            }
            let point = &self.samples[self.samples.len() - 1];
            equations.iter_mut().chain(strides.iter_mut()).for_each(|vector| vector[last] = dot(vector, point));
            if let Some(loose) = eliminate(&mut equations, last, meter)? {
                for stride in strides.iter_mut() {
                    let value = -&stride[last];
                    stride.iter_mut().for_each(|a| *a *= &loose[last]);
                    add_multiple(stride, &value, &loose);
                }
                strides.push(loose.iter().map(|a| a * &modulus).collect());
                modulus *= &loose[last];
            } else if let Some(loose) = eliminate(&mut strides, last, meter)? {
                strides.push(loose.iter().map(|a| a * modulus.div_floor(&modulus.gcd(&loose[last]))).collect());
            }
        }
    }

    /// Adds a direction in which some case goes on for ever and a sum falls, or else the point where the sum is least.
    fn sample_extreme(&mut self, terms: &Terms, meter: &mut Meter) -> Metered<()> {
        if let Some(least) = self.least(terms, &[], meter)? {
            return self.holds(&Row::within(terms.clone(), Interval::from(least + 1)).into(), meter).map(drop);
        }
        for case in self.cases {
            let rays = case
                .iter()
                .filter(|atom| atom.is_convex())
                .map(|atom| Row { range: atom.row.range.recession(), ..atom.row.clone() }.into());
            let mut cone = Judge::of(&rays.collect::<Case>());
            let found =
                cone.counterexample(&Row::within(terms.clone(), Interval::NATURALS).into(), self.vars, meter)?;
            self.samples.extend(found.map(|direction| [direction, vec![Int::ZERO]].concat()));
        }
        Ok(())
    }

    /// The facets of the convex hull. The samples span the union's lattice.
    fn facets(&mut self, meter: &mut Meter) -> Metered<Case> {
        let (width, mut valid) = (self.vars.len() as u32 + 1, Vec::new());
        loop {
            let equation = |(slack, sample): (u32, &Vec<Int>)| {
                let terms = (0..).zip(sample.iter().cloned()).filter(|term| !term.1.is_zero());
                terms.chain([(slack, Int::from(-1))]).collect()
            };
            let signs = [vec![Sign::Free; width as usize], vec![Sign::Natural; self.samples.len()]].concat();
            let (known, mut facets) = (self.samples.len(), Vec::new());
            for ray in minimal_supports((width..).zip(&self.samples).map(equation).collect(), &signs, meter)?.rays {
                let terms: Terms = ray
                    .iter()
                    .filter(|term| term.0 + 1 < width)
                    .map(|(j, a)| (self.vars[*j as usize], a.clone()))
                    .collect();
                let constant = ray.iter().find(|term| term.0 + 1 == width).map_or(Int::ZERO, |term| -&term.1);
                let facet = Atom::from(Row::within(terms.clone(), Interval::from(constant)));
                if valid.contains(&facet) || self.holds(&facet, meter)? {
                    facets.push(facet);
                } else {
                    self.samples.pop();
                    self.sample_extreme(&terms, meter)?;
                }
            }
            if self.samples.len() == known {
                return Ok(facets);
            }
            valid = facets;
        }
    }

    fn value_at(&self, terms: &Terms, point: &[Int]) -> Int {
        terms.iter().map(|(var, a)| a * &point[self.vars.partition_point(|other| other < var)]).sum()
    }

    /// The widest slab across one of the sums that has a point and none of the union.
    fn slab(&mut self, sums: &[&Terms], point: &[Int], meter: &mut Meter) -> Metered<Option<Atom>> {
        for &terms in sums {
            let value = self.value_at(terms, point);
            let side = |range: Interval| [Row::within(terms.clone(), range).into()];
            if let Some(above) =
                self.least(terms, &side(Interval::from(value.clone())), meter)?.filter(|above| *above > value)
                && let Some(below) = self.least(&negated(terms), &side(Interval::up_to(value)), meter)?
            {
                return Ok(Some(Row::new(terms.clone(), Interval::new(Int::ONE - below, above - 1), true).into()));
            }
        }
        Ok(None)
    }

    /// The opposite of the widest run of residues that has a point and none of the union, for the least modulus that has one.
    fn periodic_slab(&mut self, point: &[Int], meter: &mut Meter) -> Metered<Option<Atom>> {
        let congruences: Vec<&Atom> = self.cases.iter().copied().flatten().filter(|atom| atom.is_modular()).collect();
        let period =
            congruences.iter().fold(Int::ONE, |lcm, atom| atom.modulus.div_floor(&lcm.gcd(&atom.modulus)) * lcm);
        let mut sums: Vec<&Terms> = congruences.iter().map(|atom| &atom.row.terms).collect();
        sums.sort();
        sums.dedup();
        let small = (2..=LARGEST_TRIED_DIVISOR).map(Int::from).filter(|divisor| divisor.divides(&period));
        for modulus in small.chain((period > LARGEST_TRIED_DIVISOR).then(|| period.clone())) {
            for &terms in &sums {
                let value = self.value_at(terms, point);
                // The sum is `value + distance` modulo the modulus, with a distance below that.
                let (distance, quotient) = (u32::MAX - 1, u32::MAX);
                let shifted = [terms.clone(), vec![(distance, Int::from(-1)), (quotient, -&modulus)]].concat();
                let given = [
                    Row::within(shifted, Interval::point(value.clone())).into(),
                    Row::bound(distance, Interval::new(Int::ZERO, &modulus - 1)).into(),
                ];
                if let Some(nearest) = self.least(&[(distance, Int::ONE)], &given, meter)?.filter(Int::is_positive)
                    && let Some(farthest) = self.least(&[(distance, Int::from(-1))], &given, meter)?
                {
                    let kept = Interval::new(&value + nearest, &value - farthest);
                    return Ok(Some(Atom::modular(terms.clone(), &kept, &modulus)));
                }
            }
        }
        Ok(None)
    }

    /// One case that has these cases and lies within `whole`, if this finds one. Atoms that come first are the first to
    /// go.
    pub fn within(mut self, whole: &[&Case], meter: &mut Meter) -> Metered<Option<Case>> {
        let mut sums: Vec<&Terms> = self
            .cases
            .iter()
            .flat_map(|case| case.iter())
            .filter(|atom| !atom.is_modular())
            .map(|atom| &atom.row.terms)
            .collect();
        let units: Vec<Terms> = self.vars.iter().map(|&var| vec![(var, Int::ONE)]).collect();
        sums.extend(&units);
        sums.sort_by_key(|terms| (terms.len(), *terms));
        sums.dedup();
        let mut hull = self.lattice(meter)?;
        for atom in self.cases[0].iter().filter(|atom| !atom.is_convex()) {
            hull.extend(self.holds(atom, meter)?.then(|| atom.clone()));
        }
        for &terms in &sums {
            let range = Interval {
                low: self.least(terms, &[], meter)?,
                high: self.least(&negated(terms), &[], meter)?.map(|x| -x),
            };
            hull.push(Row::within(terms.clone(), range).into());
        }
        let mut has_facets = self.vars.len() < 2;
        let mut misses = 0;
        for _ in 0..=MOST_SLABS {
            let Some(point) = uncovered(&hull, whole, self.vars, meter)? else { return Ok(Some(hull)) };
            let slab = if misses < MOST_MISSES { self.periodic_slab(&point, meter)? } else { None };
            misses += usize::from(slab.is_none());
            match slab.map_or_else(|| self.slab(&sums, &point, meter), |slab| Ok(Some(slab)))? {
                Some(slab) => hull.push(slab),
                None if std::mem::replace(&mut has_facets, true) => break,
                None => hull.extend(self.facets(meter)?),
            }
        }
        Ok(None)
    }
}
