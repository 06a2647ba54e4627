//! Each method by itself against brute force, since in a portfolio the quickest hides the others.

use std::collections::BTreeSet;

use fastrand::Rng;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::coins::Coins;
use super::table::Extent;
use super::union;
use super::witnesses::Cutter;
use crate::model::{Budget, Interval, Row};
use crate::num::Int;
use crate::sets::judge::Judge;
use crate::sets::{Atom, Case};

/// The first variables are shown, and are sums of the others, which lie in a box.
struct Problem {
    cases: Vec<Case>,
    shown: Vec<bool>,
    count: usize,
}

fn problem(rng: &mut Rng, most_hidden: usize) -> Problem {
    let (shown, hidden) = (1 + usize::from(rng.usize(..4) == 0), rng.usize(2..=most_hidden));
    let (side, size) = ([150, 30, 7][hidden - 2], [4, 40, 400][rng.usize(..3)]);
    let points: Vec<Vec<i64>> = (0..i64::pow(side, hidden as u32))
        .map(|index| (0..hidden as u32).map(|j| index / side.pow(j) % side).collect())
        .collect();
    let form = |rng: &mut Rng| -> Vec<i64> {
        // Coefficients that are nearly equal make long lines of moves.
        let (base, spread) = if rng.bool() { (rng.i64(1..=size), 3) } else { (size / 2, size) };
        (0..hidden).map(|_| base + rng.i64(-spread..=spread)).collect()
    };
    let value = |form: &[i64], point: &[i64]| form.iter().zip(point).map(|(a, x)| a * x).sum::<i64>();
    let terms = |form: &[i64]| {
        (shown as u32..).zip(form).filter(|t| *t.1 != 0).map(|(var, &a)| (var, a.into())).collect::<Vec<_>>()
    };
    let (mut sums, mut cases, mut values) = (Vec::new(), Vec::new(), BTreeSet::new());
    let hole = rng.bool().then(|| rng.i64(0..3 * size));
    for _ in 0..rng.usize(1..=2) {
        if sums.is_empty() || hidden == 2 {
            sums = (0..shown).map(|_| form(rng)).collect();
        }
        let cut = if rng.bool() { form(rng) } else { sums[0].clone() };
        let most = value(&cut, &points[rng.usize(..points.len())]);
        let mut rows = vec![Row::within(terms(&cut), Interval::up_to(most.into()))];
        rows.extend(
            (shown..shown + hidden).map(|var| Row::bound(var as u32, Interval::new(Int::ZERO, (side - 1).into()))),
        );
        rows.extend(
            (0..)
                .zip(&sums)
                .map(|(var, sum)| Row::within([vec![(var, Int::from(-1))], terms(sum)].concat(), Interval::ZERO)),
        );
        rows.extend(hole.map(|hole| Row::new(vec![(0, Int::ONE)], Interval::point(hole.into()), true)));
        let inside = points.iter().filter(|point| value(&cut, point) <= most && Some(value(&sums[0], point)) != hole);
        let own: Vec<Vec<i64>> = inside.map(|point| sums.iter().map(|sum| value(sum, point)).collect()).collect();
        if !own.is_empty() {
            cases.push(rows.into_iter().filter(|row| !row.terms.is_empty()).map(Into::into).collect());
        }
        values.extend(own);
    }
    Problem { cases, shown: (0..shown + hidden).map(|var| var < shown).collect(), count: values.len() }
}

impl Problem {
    fn vars(&self) -> Vec<u32> {
        (0..self.shown.iter().filter(|&&is_shown| is_shown).count() as u32).collect()
    }

    fn by_witnesses(&self, cutter: Cutter) -> Option<Int> {
        Budget::new().run(|meter| union::count(cutter, &self.cases, &self.shown, &self.vars(), meter)).unwrap()
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: std::env::var("PROPTEST_CASES").map_or(100, |text| text.parse().unwrap()),
        rng_seed: RngSeed::Fixed(1994),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn witnesses_agree_with_brute_force(seed: u64) {
        let problem = problem(&mut Rng::with_seed(seed), 4);
        prop_assert_eq!(problem.by_witnesses(Cutter::USUAL), Some(problem.count.into()));
    }

    #[test]
    fn hyperplanes_alone_agree_with_brute_force(seed: u64) {
        let problem = problem(&mut Rng::with_seed(seed), 3);
        prop_assert_eq!(problem.by_witnesses(Cutter { growth: 0 }), Some(problem.count.into()));
    }

    /// Any rows at all, so that the fibres can be thin, unbounded or whole lines.
    #[test]
    fn witnesses_agree_with_checks(seed: u64) {
        let rng = &mut Rng::with_seed(seed);
        let (width, size) = (rng.u32(3..=4), [3, 9, 40][rng.usize(..3)]);
        let row = |rng: &mut Rng| {
            let terms = (0..width).map(|var| (var, Int::from(rng.i64(-size..=size)))).filter(|term| !term.1.is_zero());
            let (terms, low) = (terms.collect(), rng.i64(-9 * size..=size));
            let high = rng.bool().then(|| (low + rng.i64(0..2 * size)).into());
            Atom::from(Row::within(terms, Interval { low: Some(low.into()), high }))
        };
        let side = Atom::from(Row::bound(0, Interval::new(Int::from(-30), Int::from(30))));
        let case = |rng: &mut Rng| (0..rng.usize(1..=4)).map(|_| row(rng)).chain([side.clone()]).collect();
        let mut cases: Vec<Case> = (0..rng.usize(1..=2)).map(|_| case(rng)).collect();
        let mut values = BTreeSet::new();
        cases.retain(|case| {
            let mut judge = Judge::of(case);
            let at = |value: i64| Atom::from(Row::bound(0, Interval::point(value.into())));
            let has = |value: &i64| Budget::new().run(|meter| judge.meets([&at(*value)], meter)).unwrap();
            let own: Vec<i64> = (-30..=30).filter(has).collect();
            values.extend(own.iter().copied());
            !own.is_empty()
        });
        let problem = Problem { cases, shown: (0..width).map(|var| var == 0).collect(), count: values.len() };
        prop_assert_eq!(problem.by_witnesses(Cutter::USUAL), Some(problem.count.into()));
    }

    #[test]
    fn coins_agree_with_a_sieve(seed: u64) {
        let rng = &mut Rng::with_seed(seed);
        let (unit, most) = (rng.usize(1..4), [12, 300][rng.usize(..2)]);
        let coin = |rng: &mut Rng| (unit * rng.usize(1..most), rng.bool().then(|| rng.usize(1..40)));
        let (modulus, mut others) = (coin(rng).0, (0..rng.usize(1..4)).map(|_| coin(rng)).collect::<Vec<_>>());
        others.sort();
        let high = rng.usize(..40 * most);
        let (low, mut paid) = (rng.usize(..=high), (0..=high).map(|sum| sum % modulus == 0).collect::<Vec<_>>());
        for &(size, times) in &others {
            let is_paid = |sum: usize| (0..=times.unwrap_or(sum).min(sum / size)).any(|k| paid[sum - k * size]);
            paid = (0..=high).map(is_paid).collect();
        }
        let others = others.into_iter().map(|(size, times)| (size.into(), times.map(Int::from))).collect();
        let coins = Coins { modulus: modulus.into(), others, range: [low, high].map(Int::from) };
        let cutter = Cutter { growth: [0, 4][rng.usize(..2)] };
        let count = Budget::new().run(|meter| coins.count(cutter, meter)).unwrap();
        prop_assert_eq!(count, Int::from(paid[low..].iter().filter(|&&is_paid| is_paid).count()));
    }

    #[test]
    fn tables_agree_with_brute_force(seed: u64) {
        let problem = problem(&mut Rng::with_seed(seed), 4);
        let counts = Budget::new().run(|meter| {
            let extent = Extent::of(&problem.cases, &problem.vars(), meter)?;
            let tables = extent.map_or(Ok(Vec::new()), |extent| extent.tables(meter))?;
            tables.iter().map(|table| table.count(meter)).collect::<Result<Vec<Int>, _>>()
        }).unwrap();
        prop_assert_eq!(counts.is_empty(), problem.count == 0);
        prop_assert!(counts.iter().all(|count| *count == Int::from(problem.count)), "{counts:?} for {}", problem.count);
    }
}
