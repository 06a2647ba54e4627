//! Labeling of puzzles: small domains under rows and differences.

use dioph::{Branching, Budget, Constraint, Error, Expr, Labeling, Reason, Selection, Solver, Var};
use fastrand::Rng;
use proptest::prelude::*;

use crate::support::config;

type Test = Box<dyn Fn(&[i64]) -> bool>;

fn all(s: &mut Solver, mut labeling: Labeling, most: usize) -> Vec<Vec<i64>> {
    let next = || Some(s.label(&mut labeling).unwrap()?.iter().map(|x| i64::try_from(x).unwrap()).collect());
    std::iter::from_fn(next).take(most).collect()
}

fn random_constraint(vars: &[Var], point: &[i64], rng: &mut Rng) -> (Constraint, Test) {
    if rng.u8(..4) == 0 {
        let mut operands: Vec<(Option<usize>, i64)> = (0..vars.len()).map(|i| (Some(i), rng.i64(-1..2))).collect();
        operands.retain(|_| rng.u8(..4) > 0);
        operands.extend(rng.bool().then(|| (None, point[0] + rng.i64(-1..2))));
        let exprs = operands.iter().map(|&(i, shift)| i.map_or(Expr::from(shift), |i| vars[i] + shift));
        let constraint = Constraint::all_different(exprs);
        let holds = move |point: &[i64]| {
            let values: Vec<i64> = operands.iter().map(|&(i, shift)| i.map_or(0, |i| point[i]) + shift).collect();
            (0..values.len()).all(|i| !values[..i].contains(&values[i]))
        };
        return (constraint, Box::new(holds));
    }
    let factors: Vec<i64> = vars.iter().map(|_| [0, 0, 0, 1, -1, 1, -1, 2, -3, 1 << 39][rng.usize(..10)]).collect();
    let sum: Expr = vars.iter().zip(&factors).map(|(&x, &a)| x * a).sum();
    let value = move |point: &[i64]| point.iter().zip(&factors).map(|(x, a)| x * a).sum::<i64>();
    let (low, is_outside) = (value(point), rng.bool());
    let high = low + [0, 0, 2, 70][rng.usize(..4)];
    let constraint = if is_outside { sum.outside(low, high) } else { sum.between(low, high) };
    (constraint, Box::new(move |point| (low..=high).contains(&value(point)) != is_outside))
}

proptest! {
    #![proptest_config(config(400))]

    #[test]
    fn puzzles_are_labeled_like_brute_force(seed: u64) {
        let (rng, mut s) = (&mut Rng::with_seed(seed), Solver::new());
        let vars: [Var; 4] = s.int_vars();
        let mut points = vec![Vec::new()];
        for var in vars {
            // Up to a whole word, and just beyond.
            let low = rng.i64(-3..3);
            let values = [low, low + 1, low + 2, low + 3, low + [4, 4, 63, 63, 64][rng.usize(..5)]];
            s.add_constraints([var.between(low, values[4]), var.outside(low + 4, values[4] - 1)]).unwrap();
            points = points.iter().flat_map(|point| values.map(|x| [&point[..], &[x]].concat())).collect();
        }
        for _ in 0..5 {
            let Some(point) = rng.choice(&points) else { break };
            let (constraint, holds) = random_constraint(&vars, point, rng);
            s.add_constraints([constraint]).unwrap();
            points.retain(|point| holds(point));
            let count = rng.usize(2..=4);
            let mut wanted: Vec<Vec<i64>> = points.iter().map(|point| point[..count].to_vec()).collect();
            wanted.dedup();
            let labeling = Labeling::new(vars[..count].to_vec());
            prop_assert_eq!(&all(&mut s, labeling.clone().branching(Branching::Bisect), 999), &wanted);
            prop_assert!(all(&mut s, labeling.clone().descending(), 999).iter().eq(wanted.iter().rev()));
            let mut found = all(&mut s, labeling.selection(Selection::FirstFail).branching(Branching::Median), 999);
            found.sort();
            prop_assert_eq!(found, wanted);
        }
    }
}

#[test]
fn a_labeling_follows_a_store_that_has_changed_at_the_same_size() {
    let mut s = Solver::new();
    let xs @ [x, y] = s.nat_vars();
    s.add_constraints([x.at_most(2), y.at_most(2)]).unwrap();
    let mut labeling = Labeling::new(xs);
    s.push();
    s.add_constraints([x.differs_from(y)]).unwrap();
    assert_eq!(s.label(&mut labeling).unwrap().unwrap(), [0, 1]);
    s.pop().unwrap();
    s.add_constraints([x.equals(y)]).unwrap();
    assert_eq!(all(&mut s, labeling, 9), [[1, 1], [2, 2]]);
}

#[test]
fn only_failing_first_puts_off_a_branch_that_stays_undecided() {
    let mut s = Solver::new();
    let (spare, pigeons) = (s.bool_var(), s.nat_vars::<16>());
    for (i, &pigeon) in pigeons.iter().enumerate() {
        s.add_constraints([pigeon.at_most(14 + spare)]).unwrap();
        s.add_constraints(pigeons[..i].iter().map(|&other| pigeon.differs_from(other))).unwrap();
    }
    assert!(s.check_assuming(&[spare.holds()]).unwrap().is_sat());
    s.set_budget(Budget::new().steps(25_000_000));
    let labeling = Labeling::new([spare].into_iter().chain(pigeons));
    assert_eq!(s.label(&mut labeling.clone()), Err(Error::Exhausted(Reason::Steps)));
    let mut found = all(&mut s, labeling.selection(Selection::FirstFail), 200);
    found.sort();
    found.dedup();
    assert_eq!(found.len(), 200);
    for mut point in found {
        assert_eq!(point.remove(0), 1);
        point.sort();
        assert!(point.into_iter().eq(0..16));
    }
}
