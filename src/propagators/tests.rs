//! Each propagator against brute force: it removes no solution, its explanations hold, and it evaluates what is fixed.

use std::sync::Arc;

use fastrand::Rng;

use super::{Instance, Propagators};
use crate::model::{Function, Global, Interval};
use crate::num::Int;
use crate::store::{Atoms, Cause, Change, Domains, IntVar, Lit, Propagated, SharedTerms, Side};

const VALUES: std::ops::RangeInclusive<i64> = -2..=3;

type Test = Box<dyn Fn(&[i64]) -> bool>;

#[derive(Default)]
struct Bench {
    domains: Domains,
    atoms: Atoms,
    propagators: Propagators,
    head: usize,
}

fn allows(change: Change, point: &[i64]) -> bool {
    match change {
        Change::Lit(lit) => lit == Lit::TRUE,
        Change::Bound { side, value, .. } => side.signed(point[side.var() as usize]) >= value,
        Change::Hole { var, low, count, .. } => !(low..low + count).contains(&point[var as usize]),
    }
}

impl Bench {
    fn propagate(&mut self) -> Propagated {
        self.propagators.start_round(self.head, 100);
        loop {
            while let Some(event) = self.domains.trail.get(self.head) {
                self.head += 1;
                match event.change {
                    Change::Bound { side, .. } => {
                        self.propagators.on_bound(&mut self.domains, &self.atoms, side, self.head as u32 - 1)?
                    }
                    Change::Hole { var, .. } => self.propagators.on_hole(var),
                    Change::Lit(_) => {}
                }
            }
            let Some(result) = self.propagators.run_next(&mut self.domains, &self.atoms) else { return Ok(()) };
            result?;
        }
    }

    fn global(&mut self, global: Global) -> Test {
        let instance = Instance { global, vars: (0..self.domains.int_count()).collect(), first: -1, scope: 1 };
        let ranges: Vec<Interval> = (0..instance.vars.len()).map(|place| instance.precondition(place)).collect();
        (0..).zip(&ranges).for_each(|(var, range)| self.domains.restrict(var, range, Cause::Given).unwrap());
        self.propagators.add_global(instance.clone());
        Box::new(move |point| instance.holds(|var| Some(point[var as usize].into())) == Some(true))
    }

    /// The last variable is the slack.
    fn sum(&mut self, coefficients: Vec<i64>, link: impl FnOnce(&mut Propagators, IntVar, &SharedTerms)) -> Test {
        let (terms, slack): (SharedTerms, _) =
            ((0..).zip(coefficients.iter().map(|&a| Int::from(a))).collect(), coefficients.len());
        link(&mut self.propagators, slack as IntVar, &terms);
        self.propagators.link_exactly(slack as IntVar, &terms);
        Box::new(move |point| coefficients.iter().zip(point).map(|(a, x)| a * x).sum::<i64>() == point[slack])
    }

    fn assert_explained(&self, change: Change, cause: Cause, solutions: &[Vec<i64>]) {
        let Cause::Listed(place) = cause else { return };
        let list = &self.domains.reasons[place as usize..];
        let is_given = |point: &&Vec<i64>| {
            list[2..][..list[0] as usize].iter().all(|&at| allows(self.domains.event(at).change, point))
        };
        // A value that fell into a hole is refused together with that.
        let against = |point: &[i64]| {
            !matches!(change, Change::Lit(_))
                || self.domains.conflict.iter().all(|&at| allows(self.domains.event(at).change, point))
        };
        let wrong = solutions.iter().filter(is_given).find(|point| !allows(change, point) && against(point));
        assert_eq!(wrong, None, "{change:?} does not follow from its explanation");
    }
}

fn check(count: u32, post: impl Fn(&mut Bench, &mut Rng) -> Test) {
    let longer =
        |points: Vec<Vec<i64>>, _| points.iter().flat_map(|p| VALUES.map(|x| [&p[..], &[x]].concat())).collect();
    let grid = (0..count).fold(vec![Vec::new()], longer);
    for seed in 0..(40_000 / grid.len()).clamp(2, 20) {
        let (rng, mut bench) = (&mut Rng::with_seed(seed as u64), Bench::default());
        bench.propagators.mirrors_domains = true;
        for _ in 0..count {
            let var = bench.domains.add_int();
            bench
                .domains
                .restrict(var, &Interval::new((*VALUES.start()).into(), (*VALUES.end()).into()), Cause::Given)
                .unwrap();
        }
        bench.atoms.resize_ints(count as usize);
        bench.propagators.resize_ints(count as usize);
        let test = post(&mut bench, rng);
        let solutions: Vec<Vec<i64>> = grid.iter().filter(|point| test(point)).cloned().collect();
        bench.propagate().unwrap();
        (0..150).for_each(|_| dive(&mut bench, rng, &solutions));
    }
}

fn dive(bench: &mut Bench, rng: &mut Rng, solutions: &[Vec<i64>]) {
    let (count, mut left) = (bench.domains.int_count(), solutions.to_vec());
    bench.domains.open_level();
    while let Some(var) = rng.choice((0..count).filter(|&var| bench.domains.fixed(var).is_none()).collect::<Vec<_>>()) {
        let (value, start) =
            (rng.choice(bench.domains.values(var).collect::<Vec<_>>()).unwrap(), bench.domains.trail.len());
        let side = Side::of(var, rng.bool());
        match rng.bool() {
            true => bench.domains.remove(var, value, Cause::Given).unwrap(),
            false => bench.domains.raise(side, side.signed(value), Cause::Given).unwrap(),
        }
        left.retain(|point| bench.domains.contains(var, point[var as usize]));
        let result = bench.propagate();
        for event in bench.domains.trail[start..].iter().chain(bench.domains.failed.iter().filter(|_| result.is_err()))
        {
            bench.assert_explained(event.change, event.cause, solutions);
        }
        let is_kept =
            |point: &Vec<i64>| result.is_ok() && (0..).zip(point).all(|(var, &x)| bench.domains.contains(var, x));
        assert!(left.iter().all(is_kept), "a solution is gone");
        if result.is_err() {
            break;
        }
        assert!(
            !left.is_empty() || (0..count).any(|var| bench.domains.fixed(var).is_none()),
            "values pass that are none"
        );
    }
    bench.domains.backtrack(0, drop);
    bench.propagators.clear();
    bench.head = bench.domains.trail.len();
}

macro_rules! properties {
    ($($name:ident, $count:literal, $post:expr;)*) => {$(
        #[test]
        fn $name() {
            check($count, $post);
        }
    )*};
}

properties! {
    product, 3, |b, _| b.global(Global::Graph(Function::Product));
    power, 3, |b, _| b.global(Global::Graph(Function::Power));
    and, 3, |b, _| b.global(Global::Graph(Function::And));
    xor, 3, |b, _| b.global(Global::Graph(Function::Xor));
    highest_one, 2, |b, _| b.global(Global::Graph(Function::HighestOne));
    count_ones, 2, |b, _| b.global(Global::Graph(Function::CountOnes));
    element, 5, |b, _| b.global(Global::Graph(Function::Element));
    all_different, 4, |b, _| b.global(Global::AllDifferent { by_matching: false });
    matching, 5, |b, _| b.global(Global::AllDifferent { by_matching: true });
    circuit, 5, |b, _| b.global(Global::Circuit);
    cumulative, 7, |b, _| b.global(Global::Cumulative);
    cardinality, 6, |b, _| b.global(Global::Cardinality([-1, 0, 2].map(Int::from).into()));
    table, 3, |b, rng| b.global(Global::Table(Arc::new((0..80).map(|_| (0..3).map(|_| rng.i64(VALUES).into()).collect()).collect())));
    long_row, 4, |b, rng| b.sum(vec![1, rng.i64(1..4), -2], |_, _, _| {});
    disequality, 3, |b, rng| b.sum(vec![rng.i64(1..3), -1], |p, slack, terms| p.link_holes(slack, terms, true));
    two_open, 4, |b, _| b.sum(vec![1, -1, 1], Propagators::link_domains);
    scaled, 3, |b, rng| b.sum(vec![rng.i64(1..4), [-2, 2, -3][rng.usize(..3)]], Propagators::link_domains);
    absolute, 2, |b, _| {
        b.domains.restrict(1, &Interval::NATURALS, Cause::Given).unwrap();
        b.propagators.add_absolute(0, 1, 1);
        Box::new(|point| point[0].abs() == point[1])
    };
    maximum, 3, |b, _| {
        b.propagators.add_maximum(&[0, 1], 2, 1);
        Box::new(|point| point[0].max(point[1]) >= point[2])
    };
    pairs, 2, |b, rng| {
        let difference = rng.i64(VALUES);
        b.propagators.add_pair([0, 1], difference, 1);
        Box::new(move |point| point[0] - point[1] != difference)
    };
}
