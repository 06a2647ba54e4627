//! Problems that need the relaxation, against dynamic programming. Their budgets are far below what search alone takes.

use std::ops::ControlFlow::Continue;

use dioph::{Budget, Constraint, Expr, Goal, Int, Optimum, Outcome, Solver, Var};
use fastrand::Rng;

use crate::support::proofs::assert_proved;

fn dot(numbers: &[i64], vars: &[Var]) -> Expr {
    numbers.iter().zip(vars).map(|(&a, &x)| x * a).sum()
}

fn numbers(count: usize, most: i64, rng: &mut Rng) -> Vec<i64> {
    (0..count).map(|_| rng.i64(1..=most)).collect()
}

fn vars_up_to(s: &mut Solver, count: usize, most: usize) -> Vec<Var> {
    let vars: Vec<Var> = (0..count).map(|_| s.nat_var()).collect();
    s.add_constraints(vars.iter().map(|x| x.at_most(most))).unwrap();
    vars
}

/// On one search and on three.
fn least(s: &Solver, cost: &Expr, steps: u64) -> Option<i64> {
    let [alone, together] = [1, 3].map(|searches| {
        let mut s = s.clone();
        s.set_budget(Budget::new().steps(steps * searches).searches(searches as usize));
        match s.minimize(cost).unwrap() {
            Optimum::Finite(value, model) => {
                assert_eq!(model.value(cost).as_ref(), Some(&value));
                i64::try_from(&value).ok()
            }
            _ => None,
        }
    });
    assert_eq!(alone, together);
    alone
}

/// Two knapsack rows, and the least cost for each pair of their limits.
fn knapsack(s: &mut Solver, items: usize, rng: &mut Rng) -> ([Expr; 2], Expr, Vec<Vec<i64>>) {
    let (xs, [a, b]) = (vars_up_to(s, items, 1), [(); 2].map(|()| numbers(items, 40, rng)));
    let costs: Vec<i64> = a.iter().zip(&b).map(|(a, b)| -10 * (a + b) - rng.i64(0..90)).collect();
    let mut table = vec![vec![0; 401]; 401];
    for item in 0..items {
        let (a, b) = (a[item] as usize, b[item] as usize);
        for (i, j) in (a..=400).rev().flat_map(|i| (b..=400).map(move |j| (i, j))) {
            table[i][j] = table[i][j].min(table[i - a][j - b] + costs[item]);
        }
    }
    ([dot(&a, &xs), dot(&b, &xs)], dot(&costs, &xs), table)
}

#[test]
fn knapsacks_under_push_and_pop() {
    let (rng, mut s) = (&mut Rng::with_seed(1), Solver::new());
    let (loads, cost, table) = knapsack(&mut s, 50, rng);
    for _ in 0..6 {
        let limits = [rng.usize(200..=400), rng.usize(200..=400)];
        s.push();
        s.add_constraints([0, 1].map(|i| loads[i].clone().at_most(limits[i]))).unwrap();
        let best = table[limits[0]][limits[1]];
        assert_eq!(least(&s, &cost, 20_000_000), Some(best));
        assert_proved(&s, &[], Some(&Goal::minimize(&cost)));
        // What this solver learns under the bounds must not outlast them.
        assert!(matches!(s.minimize(&cost).unwrap(), Optimum::Finite(value, _) if value == best));
        assert!(s.check_assuming(&[cost.clone().equals(0)]).unwrap().is_sat());
        s.pop().unwrap();
    }
}

#[test]
fn every_bound_on_the_way_is_true_and_a_run_repeats() {
    let (rng, mut s) = (&mut Rng::with_seed(2), Solver::new());
    let (loads, cost, table) = knapsack(&mut s, 60, rng);
    s.add_constraints(loads.map(|load| load.at_most(400))).unwrap();
    let run = |steps: u64| {
        let (mut s, mut values) = (s.clone(), Vec::new());
        s.set_budget(Budget::new().steps(steps).searches(2));
        let outcome = s.optimize(&Goal::minimize(&cost), |value, _| {
            values.push(value.clone());
            Continue(())
        });
        if let Outcome::Stopped(_, standing) = outcome.unwrap() {
            assert!(standing.bound <= Some(Int::from(table[400][400])));
        }
        (values, s.statistics().conflicts)
    };
    for steps in [150_000, 400_000, 900_000, u64::MAX] {
        assert_eq!(run(steps), run(steps));
    }
    assert_eq!(run(u64::MAX).0.last(), Some(&Int::from(table[400][400])));
}

/// Floats cannot tell these costs apart, or these rows from their neighbours.
#[test]
fn long_numbers_stay_exact() {
    for (bits, items) in [(20, 40), (29, 40), (45, 12), (70, 12)] {
        let (rng, mut s) = (&mut Rng::with_seed(3), Solver::new());
        let ([first, second], cost, table) = knapsack(&mut s, items, rng);
        let ([extra], unit) = (s.nat_vars(), Int::from(1i128 << bits));
        // The extra 1 costs the first knapsack its last unit.
        let rows = [(first * unit.clone() + extra).at_most(&unit * 200), second.at_most(200), extra.between(1, 5)];
        s.add_constraints(rows).unwrap();
        s.set_budget(Budget::new().steps(200_000_000));
        let best = &unit * table[199][200] - 5;
        assert!(matches!(s.minimize(cost * unit - extra).unwrap(), Optimum::Finite(value, _) if value == best));
    }
}

/// Two agents share the jobs. Some of the trees last until the root gets cuts again.
#[test]
fn jobs_for_agents() {
    for seed in 0..4 {
        let (rng, mut s, jobs, room) = (&mut Rng::with_seed(seed), Solver::new(), 60, 260);
        // The third agent has no limit, and is dear.
        let prices = [numbers(jobs, 30, rng), numbers(jobs, 30, rng), vec![60; jobs]];
        let times =
            [0, 1].map(|agent| prices[agent].iter().map(|price| 32 - price + rng.i64(0..8)).collect::<Vec<i64>>());
        let does = [(); 3].map(|()| vars_up_to(&mut s, jobs, 1));
        s.add_constraints((0..jobs).map(|job| (does[0][job] + does[1][job] + does[2][job]).equals(1))).unwrap();
        s.add_constraints([0, 1].map(|agent| dot(&times[agent], &does[agent]).at_most(room))).unwrap();
        let mut table = vec![vec![0; room + 1]; room + 1];
        for job in 0..jobs {
            for (i, j) in (0..=room).rev().flat_map(|i| (0..=room).rev().map(move |j| (i, j))) {
                let first = i.checked_sub(times[0][job] as usize).map(|i| table[i][j] + prices[0][job]);
                let second = j.checked_sub(times[1][job] as usize).map(|j| table[i][j] + prices[1][job]);
                table[i][j] = first.into_iter().chain(second).fold(table[i][j] + prices[2][job], i64::min);
            }
        }
        let cost: Expr = (0..3).map(|agent| dot(&prices[agent], &does[agent])).sum();
        assert_eq!(least(&s, &cost, 5_000_000), Some(table[room][room]));
    }
}

/// The sum of each variable's price for its value.
fn priced(vars: &[Var], prices: &[Vec<i64>]) -> Expr {
    vars.iter().zip(prices).map(|(&var, row)| Expr::element(var, row.iter().copied())).sum()
}

#[test]
fn an_assignment_by_all_different() {
    let (rng, mut s, n) = (&mut Rng::with_seed(4), Solver::new(), 16);
    let prices: Vec<Vec<i64>> = (0..n).map(|_| numbers(n, 1000, rng)).collect();
    let jobs = vars_up_to(&mut s, n, n - 1);
    s.add_constraints([Constraint::all_different(jobs.clone())]).unwrap();
    let mut table = vec![0; 1 << n];
    for set in 1..1usize << n {
        let last = |job: usize| table[set ^ 1 << job] + prices[set.count_ones() as usize - 1][job];
        table[set] = (0..n).filter(|job| set >> job & 1 == 1).map(last).min().unwrap();
    }
    assert_eq!(least(&s, &priced(&jobs, &prices), 5_000_000), table.last().copied());
}

#[test]
fn tours() {
    for seed in 0..3 {
        let (rng, mut s, n) = (&mut Rng::with_seed(seed), Solver::new(), 15);
        let [xs, ys] = [(); 2].map(|()| numbers(n, 500, rng));
        let lengths: Vec<Vec<i64>> =
            (0..n).map(|i| (0..n).map(|j| (xs[i] - xs[j]).abs() + (ys[i] - ys[j]).abs()).collect()).collect();
        let next = vars_up_to(&mut s, n, n - 1);
        s.add_constraints([Constraint::circuit(next.clone())]).unwrap();
        // Held and Karp (1962): the shortest path from 0 through a set, by its last node.
        let mut table = vec![vec![i64::MAX / 2; n]; 1 << n];
        table[1][0] = 0;
        for (set, last) in (1..1usize << n).flat_map(|set| (0..n).map(move |last| (set, last))) {
            for new in (0..n).filter(|new| set >> new & 1 == 0) {
                table[set | 1 << new][new] = table[set | 1 << new][new].min(table[set][last] + lengths[last][new]);
            }
        }
        let best = (1..n).map(|last| table[(1 << n) - 1][last] + lengths[last][0]).min();
        assert_eq!(least(&s, &priced(&next, &lengths), 10_000_000), best);
    }
}

#[test]
fn the_cheapest_word_of_an_automaton() {
    let (rng, mut s, states) = (&mut Rng::with_seed(5), Solver::new(), 7);
    let moves: Vec<(usize, i64, usize)> = (0..4 * states).map(|i| (i / 4, i as i64 % 4, rng.usize(..states))).collect();
    let prices: Vec<Vec<i64>> = (0..40).map(|_| numbers(4, 100, rng)).collect();
    let word = vars_up_to(&mut s, prices.len(), 3);
    s.add_constraints([Constraint::automaton(word.clone(), [0], moves.clone(), [moves[0].2])]).unwrap();
    let mut table: Vec<Option<i64>> = (0..states).map(|state| (state == 0).then_some(0)).collect();
    for row in &prices {
        let into = |state| moves.iter().filter(move |step| step.2 == state);
        let cost = |&(from, value, _): &(usize, i64, usize)| Some(table[from]? + row[value as usize]);
        table = (0..states).map(|state| into(state).filter_map(cost).min()).collect();
    }
    assert_eq!(least(&s, &priced(&word, &prices), 10_000_000), table[moves[0].2]);
}

#[test]
fn a_sum_of_distances_is_least_at_the_median() {
    let (mut places, mut s) = (numbers(41, 5000, &mut Rng::with_seed(6)), Solver::new());
    let x = vars_up_to(&mut s, 1, 5000)[0];
    let cost: Expr = places.iter().map(|&place| (x - place).abs()).sum();
    places.sort_unstable();
    assert_eq!(least(&s, &cost, 5_000_000), Some(places.iter().map(|place| (place - places[20]).abs()).sum()));
}

/// Each copy of the search learns from the others' clauses, under bounds that only some of them have found.
#[test]
fn late_jobs_on_one_machine_repeat_side_by_side() {
    for seed in 0..3 {
        let (rng, mut s, n) = (&mut Rng::with_seed(seed), Solver::new(), 10);
        let (times, dues, weights) = (numbers(n, 20, rng), numbers(n, 50, rng), numbers(n, 9, rng));
        let starts = vars_up_to(&mut s, n, 200);
        let precedes = |i: usize, j: usize| (starts[i] + times[i]).at_most(starts[j]);
        let pairs = (0..n).flat_map(|i| (0..i).map(move |j| (i, j)));
        s.add_constraints(pairs.map(|(i, j)| precedes(i, j).or(precedes(j, i)))).unwrap();
        let delays = vars_up_to(&mut s, n, 220);
        s.add_constraints((0..n).map(|i| (starts[i] + times[i] - dues[i]).at_most(delays[i]))).unwrap();
        let mut table = vec![0; 1 << n];
        for set in 1..1usize << n {
            let jobs = || (0..n).filter(move |job| set >> job & 1 == 1);
            let end: i64 = jobs().map(|job| times[job]).sum();
            table[set] =
                jobs().map(|last| table[set ^ 1 << last] + weights[last] * (end - dues[last]).max(0)).min().unwrap();
        }
        let run = |searches: usize| {
            let mut s = s.clone();
            s.set_budget(Budget::new().steps(500_000_000).searches(searches));
            let Optimum::Finite(value, _) = s.minimize(dot(&weights, &delays)).unwrap() else { panic!("no optimum") };
            assert_eq!(value, table[(1 << n) - 1]);
            s.statistics().conflicts
        };
        let [alone, together, again] = [1, 2, 2].map(run);
        assert_eq!(together, again);
        assert_ne!(together, alone, "too easy for a second search to begin");
    }
}
