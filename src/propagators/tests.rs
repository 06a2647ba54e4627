//! Each propagator against brute force: it removes no solution, its explanations hold, it evaluates what is fixed, and it
//! is as strong as its algorithm.

use std::sync::Arc;

use fastrand::Rng;

use super::*;
use crate::model::{Function, Global, Interval};
use crate::num::Int;
use crate::store::{
    Atoms, Cause, Change, Domains, Event, EventId, IntVar, Lit, NEVER, Propagated, SharedTerms, Side, View,
};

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
                let position = EventId::at(self.head);
                self.head += 1;
                match event.change {
                    Change::Bound { side, .. } => {
                        self.propagators.on_bound(&mut self.domains, &self.atoms, side, position)?
                    }
                    Change::Hole { var, .. } => self.propagators.on_hole(var, position),
                    Change::Lit(_) => {}
                }
            }
            let Some(result) = self.propagators.run_next(&mut self.domains, &self.atoms) else { return Ok(()) };
            result?;
        }
    }

    fn with_ranges(ranges: impl IntoIterator<Item = (i64, i64)>) -> Bench {
        let mut bench = Bench::default();
        (bench.propagators.mirrors_domains, bench.domains.learning) = (true, true);
        for (low, high) in ranges {
            let var = bench.domains.add_int();
            bench.domains.restrict(var, &Interval::new(low.into(), high.into()), Cause::Given).unwrap();
        }
        bench.atoms.resize_ints(bench.domains.int_count() as usize);
        bench.propagators.resize_ints(bench.domains.int_count() as usize);
        bench.head = bench.domains.trail.len();
        bench
    }

    fn views(&self) -> Vec<View> {
        (0..self.domains.int_count()).map(View::from).collect()
    }

    /// Views that count from 0.
    fn positions(&mut self, length: i64) -> Vec<View> {
        self.views().into_iter().map(|view| self.within(view + 2, 0, length - 1)).collect()
    }

    fn within(&mut self, view: View, low: i64, high: i64) -> View {
        let range = Interval::new(view.inner(low).into(), view.inner(high).into());
        self.domains.restrict(view.var(), &range, Cause::Given).unwrap();
        view
    }

    /// The last variable becomes 0, so that views of it are constants.
    fn zero(&mut self) -> View {
        self.within((self.domains.int_count() - 1).into(), 0, 0)
    }

    fn add(&mut self, propagator: impl Propagator + 'static) -> &mut Bench {
        self.propagators.add(propagator, 1);
        self
    }

    fn means(&self, global: Global, operands: impl Into<Arc<[View]>>) -> Test {
        let instance = Instance { global, operands: operands.into() };
        Box::new(move |point| instance.holds(|var| Some(point[var as usize].into())) == Some(true))
    }

    fn function(&mut self, function: Function, propagator: impl Propagator + 'static) -> Test {
        let views = self.views();
        self.add(propagator).means(Global::Graph(function), views)
    }

    fn bit_count(&mut self, function: Function) -> Test {
        let is_population = function == Function::CountOnes;
        self.within(0.into(), i64::from(!is_population), 3);
        self.within(1.into(), 0, 3);
        self.function(function, BitCount { is_population, operand: 0, result: 1 })
    }

    fn all_different<P: Propagator + 'static>(&mut self, rng: &mut Rng, stronger: impl Fn(&[View]) -> P) -> Test {
        let views: Vec<View> = self.views().into_iter().map(|view| view + rng.i64(0..2)).collect();
        self.add(AllDifferent(views[..].into()))
            .add(stronger(&views))
            .means(Global::AllDifferent { by_matching: true }, views)
    }

    fn circuit(&mut self, has_loops: bool) -> Test {
        let next = self.positions(self.domains.int_count().into());
        for (node, view) in (0..).zip(&next).filter(|_| !has_loops) {
            self.domains.remove(view.var(), view.inner(node), Cause::Given).unwrap();
        }
        self.add(AllDifferent(next[..].into())).add(NoSubtour(next[..].into())).add(Connected::new(&next));
        self.means(Global::Circuit { has_loops }, next)
    }

    /// Of all but the last three variables, which are a duration, a usage and 0.
    fn tasks(&mut self, rng: &mut Rng, most_usage: i64) -> (Vec<Task>, Vec<View>) {
        let (zero, views) = (self.zero(), self.views());
        let task =
            |&start: &View| Task { start, duration: zero + rng.i64(0..4), usage: zero + rng.i64(1..=most_usage) };
        let mut tasks: Vec<Task> = views[..views.len() - 3].iter().map(task).collect();
        tasks[0].duration = self.within(views[views.len() - 3], 0, 3);
        tasks[rng.usize(..2)].usage = self.within(views[views.len() - 2], 0, most_usage);
        (tasks.clone(), tasks.iter().flat_map(|task| [task.start, task.duration, task.usage]).collect())
    }

    fn disjunctive(&mut self, rng: &mut Rng, first: Rule) -> Test {
        let (tasks, operands) = self.tasks(rng, 1);
        self.add(Disjunctive::new(&tasks, first, Priority::Cheap)).add(Disjunctive::new(
            &tasks,
            Rule::Precedences,
            Priority::Costly,
        ));
        self.means(Global::Disjunctive, operands)
    }

    fn cumulative(&mut self, rng: &mut Rng) -> Test {
        let ((tasks, operands), limit) = (self.tasks(rng, 2), self.zero() + rng.i64(2..4));
        self.add(Cumulative::new(&tasks, limit)).add(Energy::new(&tasks, limit));
        self.means(Global::Cumulative, [&operands[..], &[limit]].concat())
    }

    fn table(&mut self, rng: &mut Rng) -> Test {
        let (views, count) = (self.views(), rng.usize(20..150));
        let rows: Vec<Vec<i64>> = (0..count).map(|_| views.iter().map(|_| rng.i64(VALUES)).collect()).collect();
        let index = Arc::new(TableIndex::new(rows.clone(), views.len()));
        for (column, view) in views.iter().enumerate() {
            let absent = VALUES.filter(|value| rows.iter().all(|row| row[column] != *value));
            absent.for_each(|value| self.domains.remove(view.var(), value, Cause::Given).unwrap());
        }
        let table = Table::new(&views, index, &mut self.domains.cells);
        self.add(table);
        Box::new(move |point| rows.iter().any(|row| row == point))
    }

    fn lookup(&mut self, rng: &mut Rng) -> Test {
        let mut numbers: Vec<i64> = VALUES.map(|_| rng.i64(VALUES)).collect();
        numbers[0] = numbers[5];
        VALUES
            .filter(|value| !numbers.contains(value))
            .for_each(|value| self.domains.remove(1, value, Cause::Given).unwrap());
        self.add(Lookup::new(View::from(0) + 2, &numbers, 1.into(), true));
        Box::new(move |point| numbers[(point[0] + 2) as usize] == point[1])
    }

    fn cardinality(&mut self) -> Test {
        let (views, values) = (self.views(), [-1, 0, 1]);
        let (items, counts) = views.split_at(views.len() - values.len());
        items.iter().for_each(|&item| _ = self.within(item, -1, 1));
        counts.iter().for_each(|&count| _ = self.within(count, 0, 3));
        self.add(Cardinality::new(items, &values, counts, Priority::Costly))
            .means(Global::Cardinality(values.map(Int::from).into()), views)
    }

    /// The last variable is the slack.
    fn sum(&mut self, coefficients: Vec<i64>, link: impl FnOnce(&mut Propagators, IntVar, &SharedTerms)) -> Test {
        let (terms, slack): (SharedTerms, _) =
            ((0..).zip(coefficients.iter().map(|&a| Int::from(a))).collect(), coefficients.len());
        link(&mut self.propagators, slack as IntVar, &terms);
        self.propagators.link_exactly(slack as IntVar, &terms);
        Box::new(move |point| coefficients.iter().zip(point).map(|(a, x)| a * x).sum::<i64>() == point[slack])
    }

    fn assert_explained(&self, event: &Event, position: EventId, solutions: &[Vec<i64>]) {
        let (change, mut causes) = (event.change, Vec::new());
        match event.cause {
            Cause::Listed(place) => causes.extend(self.domains.listed(place).0),
            Cause::Lazy(..) => _ = self.propagators.explain(event, position, &self.domains, &self.atoms, &mut causes),
            _ => return,
        }
        assert!(causes.iter().all(|&cause| cause < position), "{change:?} is explained by a later event");
        let is_given = |point: &&Vec<i64>| causes.iter().all(|&at| allows(self.domains.event(at).change, point));
        // A value that fell into a hole is refused together with that.
        let against = |point: &[i64]| {
            !matches!(change, Change::Lit(_))
                || self.domains.conflict.iter().all(|&at| allows(self.domains.event(at).change, point))
        };
        let wrong = solutions.iter().filter(is_given).find(|point| !allows(change, point) && against(point));
        assert_eq!(wrong, None, "{change:?} does not follow from its explanation");
    }
}

type Post = fn(&mut Bench, &mut Rng) -> Test;

/// Runs `trial` on some instances that have solutions, with those.
fn on_instances(count: u32, post: Post, mut trial: impl FnMut(&mut Bench, &mut Rng, &[Vec<i64>])) {
    let mut work = 0;
    for seed in 0..24 {
        let (rng, bench) =
            (&mut Rng::with_seed(seed), &mut Bench::with_ranges((0..count).map(|_| VALUES.into_inner())));
        let test = post(bench, rng);
        let longer = |points: Vec<Vec<i64>>, var| {
            points.iter().flat_map(|p| bench.domains.values(var).map(|x| [&p[..], &[x]].concat())).collect()
        };
        let solutions: Vec<Vec<i64>> =
            (0..count).fold(vec![Vec::new()], longer).into_iter().filter(|point| test(point)).collect();
        if bench.propagate().is_err() {
            assert!(solutions.is_empty(), "a solution is gone");
            continue;
        }
        work += solutions.len();
        for _ in 0..(200_000 / work.max(1)).clamp(10, 100) {
            bench.domains.open_level();
            trial(bench, rng, &solutions);
            bench.domains.backtrack(0, drop);
            bench.propagators.clear();
            bench.head = bench.domains.trail.len();
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Strength {
    Sound,
    /// Each value of the first so many variables is part of a solution.
    Domain(u32),
}

fn dive(bench: &mut Bench, rng: &mut Rng, solutions: &[Vec<i64>], strength: Strength) {
    let (count, mut left) = (bench.domains.int_count(), solutions.to_vec());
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
        let failed = bench.domains.failed.iter().filter(|_| result.is_err()).map(|event| (NEVER, event));
        for (position, event) in (start..).map(EventId::at).zip(&bench.domains.trail[start..]).chain(failed) {
            bench.assert_explained(event, position, solutions);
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
        for var in 0..if let Strength::Domain(count) = strength { count } else { 0 } {
            let is_supported = |value| left.iter().any(|point| point[var as usize] == value);
            assert!(bench.domains.values(var).all(is_supported), "a value without support is left");
        }
    }
}

macro_rules! properties {
    ($($name:ident, $count:literal, $strength:expr, $post:expr;)*) => {$(
        #[test]
        fn $name() {
            on_instances($count, $post, |bench, rng, solutions| dive(bench, rng, solutions, $strength));
        }
    )*};
}

use Strength::{Domain, Sound};

properties! {
    product, 3, Sound, |b, _| b.function(Function::Product, Product { factors: [0, 1], product: 2 });
    power, 3, Sound, |b, _| b.function(Function::Power, Power { base: 0, exponent: 1, result: 2 });
    and, 3, Sound, |b, _| b.function(Function::And, Bitwise { is_xor: false, vars: [0, 1, 2] });
    xor, 3, Sound, |b, _| b.function(Function::Xor, Bitwise { is_xor: true, vars: [0, 1, 2] });
    highest_one, 2, Sound, |b, _| b.bit_count(Function::HighestOne);
    count_ones, 2, Sound, |b, _| b.bit_count(Function::CountOnes);
    element, 5, Domain(1), |b, rng| {
        let (index, items, result) = (b.within(View::from(0) + 1, 0, 2), [1, 2, 3].map(|var| View::from(var) + rng.i64(0..2)), 4.into());
        b.add(Element { index, items: items.into(), result, reads_holes: true });
        b.means(Global::Graph(Function::Element), [&[index], &items[..], &[result]].concat())
    };
    lookup, 2, Domain(2), Bench::lookup;
    hall_intervals, 5, Sound, |b, rng| b.all_different(rng, HallIntervals::new);
    matching, 5, Domain(5), |b, rng| b.all_different(rng, |views| AllDistinct::new(views, Priority::Costly));
    circuit, 6, Sound, |b, _| b.circuit(false);
    subcircuit, 5, Sound, |b, _| b.circuit(true);
    precedences, 7, Sound, |b, rng| b.disjunctive(rng, Rule::Precedences);
    edge_finding, 7, Sound, |b, rng| b.disjunctive(rng, Rule::EdgeFinding);
    cumulative, 7, Sound, Bench::cumulative;
    cardinality, 7, Sound, |b, _| b.cardinality();
    table, 3, Domain(3), Bench::table;
    long_row, 4, Sound, |b, rng| b.sum(vec![1, rng.i64(1..4), -2], |_, _, _| {});
    disequality, 3, Sound, |b, rng| b.sum(vec![rng.i64(1..3), -1], |p, slack, terms| p.link_holes(slack, terms, true));
    two_open, 4, Sound, |b, _| b.sum(vec![1, -1, 1], Propagators::link_domains);
    scaled, 3, Sound, |b, rng| b.sum(vec![rng.i64(1..4), [-2, 2, -3][rng.usize(..3)]], Propagators::link_domains);
    absolute, 2, Domain(2), |b, _| {
        b.within(1.into(), 0, 3);
        b.add(Absolute { operand: 0, result: 1 });
        Box::new(|point| point[0].abs() == point[1])
    };
    maximum, 3, Sound, |b, _| {
        b.add(Maximum { operands: [0.into(), 1.into()].into(), result: 2.into() });
        Box::new(|point| point[0].max(point[1]) >= point[2])
    };
    pairs, 2, Domain(2), |b, rng| {
        let difference = rng.i64(VALUES);
        b.propagators.add_pair([0, 1], difference, 1);
        Box::new(move |point| point[0] - point[1] != difference)
    };
}

/// The ranges that are left at the root, or `None` after a conflict.
fn narrowed(ranges: &[(i64, i64)], post: impl FnOnce(&mut Bench, &[View])) -> Option<Vec<(i64, i64)>> {
    let mut bench = Bench::with_ranges(ranges.iter().copied().chain([(0, 0)]));
    let views = bench.views();
    post(&mut bench, &views[..ranges.len()]);
    bench.propagate().ok()?;
    Some(views[..ranges.len()].iter().map(|&view| (bench.domains.low(view), bench.domains.high(view))).collect())
}

/// Each is its earliest start, its latest end, its duration and its usage.
fn starts<P: Propagator + 'static>(windows: &[[i64; 4]], make: impl Fn(&[Task], View) -> P) -> Option<Vec<(i64, i64)>> {
    let ranges: Vec<(i64, i64)> = windows.iter().map(|w| (w[0], w[1] - w[2])).collect();
    narrowed(&ranges, |bench, views| {
        let zero = bench.zero();
        let task = |(&start, w): (&View, &[i64; 4])| Task { start, duration: zero + w[2], usage: zero + w[3] };
        bench.add(make(&views.iter().zip(windows).map(task).collect::<Vec<_>>(), zero));
    })
}

#[test]
fn hall_intervals_leave_only_bounds_with_support() {
    let rng = &mut Rng::with_seed(1);
    for _ in 0..500 {
        let ranges: Vec<(i64, i64)> =
            (0..5).map(|_| rng.i64(0..6)).collect::<Vec<_>>().iter().map(|&low| (low, low + rng.i64(0..4))).collect();
        let longer = |points: Vec<Vec<i64>>, &(low, high): &(i64, i64)| {
            points
                .iter()
                .flat_map(|p| (low..=high).filter(|x| !p.contains(x)).map(|x| [&p[..], &[x]].concat()))
                .collect()
        };
        let solutions = ranges.iter().fold(vec![Vec::new()], longer);
        let hull = |i| solutions.iter().map(|p| p[i]).min().zip(solutions.iter().map(|p| p[i]).max());
        let found = narrowed(&ranges, |bench, views| _ = bench.add(HallIntervals::new(views)));
        assert_eq!(found, (0..5).map(hull).collect(), "{ranges:?}");
    }
}

#[test]
fn a_machine_has_each_rule() {
    let by = |rule| move |tasks: &[Task], _| Disjunctive::new(tasks, rule, Priority::Costly);
    // No task has a compulsory part, and any two fit.
    assert_eq!(starts(&[[0, 11, 4, 1]; 3], by(Rule::EdgeFinding)), None);
    // Both others must start before the last can end, so it follows them.
    assert_eq!(starts(&[[0, 25, 11, 1], [1, 27, 10, 1], [14, 35, 5, 1]], by(Rule::Precedences)).unwrap()[2].0, 21);
    // The three others leave the first no room before their end.
    let tight = [[4, 30, 4, 1], [13, 26, 6, 1], [5, 13, 3, 1], [5, 13, 3, 1]];
    assert_eq!(starts(&tight, by(Rule::EdgeFinding)).unwrap()[0].0, 11);
}

#[test]
fn a_resource_counts_compulsory_parts_and_energy() {
    assert_eq!(starts(&[[2, 8, 5, 2], [0, 20, 4, 1]], |tasks, zero| Cumulative::new(tasks, zero + 2)).unwrap()[1].0, 7);
    assert_eq!(starts(&[[0, 6, 2, 1]; 7], |tasks, zero| Energy::new(tasks, zero + 2)), None);
}

#[test]
fn a_circuit_must_be_connected() {
    let halves = [(0, 2), (0, 2), (0, 2), (0, 5), (3, 5), (3, 5)];
    let without_loops = |bench: &mut Bench, views: &[View]| {
        (0..6).for_each(|node| bench.domains.remove(node, node.into(), Cause::Given).unwrap());
        bench.add(Connected::new(views));
    };
    assert_eq!(narrowed(&halves, without_loops), None);
}
