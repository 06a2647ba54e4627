//! Pottier's method by a standard (Gröbner) basis (1991, section 3.4).
//!
//! Problem: the minimal natural solutions of `A x = 0`.
//!
//! Method: take the ideal of `X^(aⱼ⁺) - Yⱼ X^(aⱼ⁻)` for each column and of `T X₁ ⋯ Xₘ - 1`. (The paper
//! prints `T Y₁ ⋯ Yₙ - 1`, which loses solutions.) Buchberger's algorithm, in an order that eliminates
//! `T` and `X` and is graded on `Y`, leaves rules that rewrite `Yˣ` to 1 exactly when `x` is a solution.
//! Applied backwards from 1, they reach every solution up to a bound on the degree.
//!
//! Invariant: the ideal is a lattice ideal, so a binomial is stored as the difference of its
//! exponents, with the leading monomial as its positive part.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;

use super::bounds::bounds;
use super::dominance::minimise;
use super::double_description::{Sign, minimal_supports};
use super::system::Cone;
use crate::lattice::{Matrix, Table, add_multiple, negated, pivot_of, unit};
use crate::model::{Meter, Metered};
use crate::num::{ALLOCATION, Footprint, Int};

/// The reduced standard basis in the `Y` alone.
pub(crate) fn standard_basis(rows: &Matrix, columns: usize, meter: &mut Meter) -> Metered<Matrix> {
    let _span = tracing::debug_span!("standard_basis").entered();
    meter.enter("standard basis");
    let eliminated = 1 + rows.len();
    meter.reserve(columns, columns + eliminated)?;
    let generator = |j: usize| {
        [Int::ZERO].into_iter().chain(rows.iter().map(|row| row[j].clone())).chain(negated(&unit(columns, j))).collect()
    };
    let mut waiting = Matrix::from_rows((0..columns).map(generator), meter)?;
    waiting.push((0..eliminated + columns).map(|i| Int::from(u8::from(i < eliminated))).collect());

    // A rule whose leading monomial a newer one divides is taken out and reduced again.
    let mut rules: Vec<Option<Vec<Int>>> = Vec::new();
    // Any order of the pairs is right. Their degrees are rounded, since a heap of long numbers is slow to free.
    let mut pairs: BinaryHeap<Reverse<(u64, usize, usize)>> = BinaryHeap::new();
    let mut footprint = Footprint::default();
    loop {
        while let Some(binomial) = waiting.pop() {
            let Some(rule) = normal_form(binomial, &rules, eliminated, meter)? else { continue };
            for i in 0..rules.len() {
                meter.pass(rule.len())?;
                waiting.extend(rules[i].take_if(|old| times_dividing(&rule, old).is_positive()), meter)?;
                // Leading monomials without a common variable give nothing new.
                let overlaps = |old: &&Vec<Int>| old.iter().zip(&rule).any(|(a, b)| a.is_positive() && b.is_positive());
                if let Some(old) = rules[i].as_ref().filter(overlaps) {
                    let degree: Int = old.iter().zip(&rule).map(|(a, b)| a.max(b)).filter(|x| x.is_positive()).sum();
                    pairs.push(Reverse((degree.to_f64().to_bits(), i, rules.len())));
                }
            }
            let bytes = rules.iter().flatten().count() * size_of_val(&rule[..]) + 24 * pairs.len();
            meter.hold(rules.len(), bytes);
            footprint.set(bytes);
            rules.push(Some(rule));
        }
        let Some(Reverse((_, i, j))) = pairs.pop() else { break };
        meter.node(1)?;
        if let (Some(a), Some(b)) = (&rules[i], &rules[j]) {
            waiting.push(a.iter().zip(b).map(|(x, y)| x - y).collect());
        }
    }
    let mut basis = Matrix::new();
    meter.sweep(rules.into_iter().flatten(), eliminated + columns, |rule| {
        if pivot_of(&rule) >= Some(eliminated) {
            basis.push(rule[eliminated..].to_vec());
        }
    })?;
    footprint.set(0);
    for i in 0..basis.len() {
        while let Some((_, other)) = reducer(basis.iter(), &negated(&basis[i]), meter)? {
            let other = other.to_vec();
            add_multiple(&mut basis[i], &Int::ONE, &other);
        }
    }
    Ok(basis)
}

/// How often the leading monomial of `rule` divides that of `binomial`.
fn times_dividing(rule: &[Int], binomial: &[Int]) -> Int {
    let powers = || rule.iter().zip(binomial).filter(|(r, _)| r.is_positive());
    if powers().any(|(r, b)| r > b) {
        Int::ZERO
    } else {
        powers().map(|(r, b)| b.div_floor(r)).min().unwrap_or_default()
    }
}

/// The first rule that applies to a binomial, and how often it does.
fn reducer<'a>(
    rules: impl Iterator<Item = &'a Vec<Int>>,
    binomial: &[Int],
    meter: &mut Meter,
) -> Metered<Option<(Int, &'a [Int])>> {
    for rule in rules {
        meter.pass(rule.len())?;
        let times = times_dividing(rule, binomial);
        if times.is_positive() {
            return Ok(Some((times, rule)));
        }
    }
    Ok(None)
}

fn normal_form(
    mut binomial: Vec<Int>,
    rules: &[Option<Vec<Int>>],
    eliminated: usize,
    meter: &mut Meter,
) -> Metered<Option<Vec<Int>>> {
    loop {
        meter.pass(32 + rules.len() + binomial.len())?;
        let (head, tail) = binomial.split_at(eliminated);
        let degree: Int = tail.iter().sum();
        let Some(leading) = head.iter().chain([&degree]).chain(tail).find(|x| !x.is_zero()) else { return Ok(None) };
        if leading.is_negative() {
            binomial = negated(&binomial);
        }
        let Some((times, rule)) = reducer(rules.iter().flatten(), &binomial, meter)? else { return Ok(Some(binomial)) };
        add_multiple(&mut binomial, &-times, rule);
    }
}

/// The minimal solutions of a cone whose columns are all non-negative.
pub(super) fn by_standard_basis(cone: &Cone, meter: &mut Meter) -> Metered<Table> {
    let columns = cone.kinds.len();
    let rules = standard_basis(&cone.rows, columns, meter)?;
    let most = degree_bound(cone, meter)?;
    let mut pending = vec![vec![Int::ZERO; columns]];
    let (mut seen, mut reached) = (FxHashSet::default(), Table::new(columns));
    // Its vectors are freed in no order, which is slow.
    let mut footprint = Footprint::default();
    while let Some(monomial) = pending.pop() {
        for rule in rules.iter() {
            meter.node(2 + columns as u64 / 2)?;
            let next: Vec<Int> = monomial.iter().zip(rule).map(|(x, r)| x + r).collect();
            if !next.iter().any(Int::is_negative) && next.iter().sum::<Int>() <= most && seen.insert(next.clone()) {
                if next.iter().zip(&cone.kinds).all(|(x, kind)| kind.allows(x)) {
                    reached.push(&next, meter)?;
                }
                meter.hold(seen.len(), seen.len() * (48 + size_of_val(&next[..])));
                footprint.set(seen.len() * (4 * ALLOCATION + size_of_val(&next[..])));
                pending.push(next);
            }
        }
    }
    minimise(&reached, meter)
}

/// The least of B0, `n` B2, and the sum of the longest extreme rays, from which the paper derives B2.
fn degree_bound(cone: &Cone, meter: &mut Meter) -> Metered<Int> {
    let columns = cone.kinds.len();
    let known = bounds(&cone.rows, columns, 0, meter)?;
    let sparse = |row: &Vec<Int>| (0..).zip(row.iter().cloned()).filter(|term| !term.1.is_zero()).collect();
    let rays = minimal_supports(cone.rows.iter().map(sparse).collect(), &vec![Sign::Natural; columns], meter)?;
    let [rays, _] = rays.tables(columns, meter)?;
    let mut degrees: Vec<Int> = Vec::new();
    meter.sweep(rays.rows(), columns, |ray| degrees.push(ray.iter().sum()))?;
    degrees.sort();
    let longest: Int = degrees.iter().rev().take(columns - known.rank).sum();
    Ok(longest.min(known.b0).min(known.b2 * Int::from(columns)))
}
