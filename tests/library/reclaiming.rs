//! Released variables and committed checkpoints: the answers against brute force, and the memory.

use std::collections::BTreeSet;

use dioph::{Check, Checkpoint, Constraint, Count, Error, Expr, Labeling, Solver, Var};
use fastrand::Rng;
use proptest::prelude::*;

use crate::support::formulas::{Kind, wide};
use crate::support::globals::Maker;
use crate::support::{config, point, small};

const WIDTH: usize = 4;
const REACH: i128 = 2;

/// Makes so much garbage that the newest scope is reclaimed.
fn churn(s: &mut Solver) {
    let before = s.store_bytes();
    let vars: Vec<Var> = (0..1000 + before / 100).map(|_| s.int_var()).collect();
    s.release(vars).unwrap();
    assert!(s.store_bytes() < before + 50_000 || s.check().unwrap().is_unsat());
}

/// A solver, and the values that its variables take together.
#[derive(Clone)]
struct Known {
    vars: Vec<Var>,
    points: BTreeSet<Vec<i128>>,
}

impl Known {
    fn boxed(s: &mut Solver, rng: &mut Rng) -> (Var, i128) {
        let (var, low) = if rng.bool() { (s.int_var(), -REACH) } else { (s.nat_var(), 0) };
        s.add_constraints([var.between(-REACH, REACH)]).unwrap();
        (var, low)
    }

    /// Releases a variable, and puts a new one in its place.
    fn replace(&mut self, s: &mut Solver, rng: &mut Rng) {
        let (place, (var, low)) = (rng.usize(..WIDTH), Known::boxed(s, rng));
        s.release([std::mem::replace(&mut self.vars[place], var)]).unwrap();
        let with = |point: &Vec<i128>, value| [&point[..place], &[value], &point[place + 1..]].concat();
        self.points = self.points.iter().flat_map(|point| (low..=REACH).map(|value| with(point, value))).collect();
    }

    /// Posts a constraint, unless it would leave no solution.
    fn constrain(&mut self, s: &mut Solver, rng: &mut Rng) {
        let kind = Kind { ints: WIDTH, bools: 0, size: rng.i128(0..3), centre: 0, reach: None, depth: 2 };
        let (constraint, left): (Constraint, BTreeSet<_>) = match rng.u8(..6) {
            0 => {
                let (place, value) = (rng.usize(..WIDTH), rng.i128(-1..=2));
                (self.vars[place].equals(value), self.points.iter().filter(|p| p[place] == value).cloned().collect())
            }
            1 | 2 => {
                let (constraint, test) = Maker { rng, vars: &self.vars, shift: 0 }.constraint();
                (constraint, self.points.iter().filter(|p| test(p)).cloned().collect())
            }
            depth => {
                let formula = kind.formula(rng, if depth == 3 { 2 } else { 0 });
                (formula.constraint(&self.vars), self.points.iter().filter(|p| formula.holds(p)).cloned().collect())
            }
        };
        if !left.is_empty() {
            s.add_constraints([constraint]).unwrap();
            self.points = left;
        }
    }

    fn assert_agrees(&self, s: &mut Solver, rng: &mut Rng) {
        assert_eq!(s.variables().collect::<BTreeSet<_>>(), self.vars.iter().copied().collect());
        match rng.u8(..4) {
            0 => assert_eq!(s.count(&self.vars), Ok(Count::Finite(self.points.len().into()))),
            1 => {
                let Ok(Check::Sat(model)) = s.check() else { panic!("there is a solution") };
                assert!(self.points.contains(&wide(&point(&model, &self.vars))) && model.iter().count() == WIDTH);
            }
            _ => assert!(s.list(&self.vars).unwrap().map(|values| wide(&values.unwrap())).eq(self.points.clone())),
        }
    }
}

proptest! {
    #![proptest_config(config(150))]

    #[test]
    fn sessions_agree_with_brute_force(seed: u64) {
        let (rng, s) = (&mut Rng::with_seed(seed), &mut Solver::new());
        let mut known = Known { vars: Vec::new(), points: [Vec::new()].into() };
        for _ in 0..WIDTH {
            let (var, low) = Known::boxed(s, rng);
            known.vars.push(var);
            known.points = known.points.iter().flat_map(|p| (low..=REACH).map(|x| [&p[..], &[x]].concat())).collect();
        }
        let mut open: Vec<(Checkpoint, Known)> = Vec::new();
        for _ in 0..40 {
            match rng.u8(..16) {
                0..=5 => known.constrain(s, rng),
                6..=8 => known.replace(s, rng),
                9 => open.push((s.push(), known.clone())),
                10 | 11 if !open.is_empty() => {
                    let (checkpoint, before) = open.drain(rng.usize(..open.len())..).next().unwrap();
                    if rng.bool() {
                        s.commit(checkpoint).unwrap();
                    } else {
                        s.backtrack_to(checkpoint).unwrap();
                        known = before;
                    }
                }
                12 => assert!(s.settle().unwrap()),
                13 => known.assert_agrees(s, rng),
                _ => {
                    let domains = |s: &Solver| known.vars.iter().map(|&var| s.domain(var).unwrap()).collect::<Vec<_>>();
                    let before = domains(s);
                    churn(s);
                    prop_assert!(domains(s).iter().zip(before).all(|(after, before)| after.size() <= before.size()));
                    known.assert_agrees(s, rng);
                }
            }
        }
    }
}

/// Runs 5,000 rounds beside two variables that stay, and returns the most bytes that the store had.
fn peak(mut round: impl FnMut(&mut Solver, [Var; 2], [Var; 3], i64) -> Vec<Constraint>) -> usize {
    let mut s = Solver::new();
    let (lasting, mut peak) = (s.nat_vars(), 0);
    for n in 1..5000 {
        let (choice, fresh) = (s.push(), s.int_vars());
        let constraints = round(&mut s, lasting, fresh, n);
        s.add_constraints(constraints).unwrap();
        assert!(s.settle().unwrap());
        s.release(fresh).and_then(|()| s.commit(choice)).unwrap();
        peak = peak.max(s.store_bytes());
    }
    peak
}

#[test]
fn memory_follows_the_live_constraints() {
    type Round = fn([Var; 2], [Var; 3], i64) -> Vec<Constraint>;
    let rounds: [Round; 11] = [
        |_, [x, y, _], n| vec![x.equals(y + 1), y.equals(n)],
        |_, [x, y, z], n| vec![x.greater_than(y + n), (2 * y).differs_from(3 * z)],
        |_, xs, n| vec![Constraint::all(xs.map(|x| x.between(n, n + 2))), Constraint::all_distinct(xs)],
        |_, [x, y, z], n| vec![x.times(y).equals(z), x.equals(n), y.mod_floor(x).equals(0)],
        |[a, _], _, n| vec![a.at_least(n), a.differs_from(n - 7)],
        |[a, b], [x, ..], n| vec![(a + b).at_least(x), x.equals(n)],
        |[a, b], [x, y, _], _| vec![x.equals(a), y.between(0, 9), (x + y).at_most(b)],
        |[a, _], [x, ..], n| vec![x.equals(a.mod_floor(n + 1))],
        |[a, b], [x, y, _], _| vec![x.equals(a.times(b)), y.equals(Expr::max(x, a - b))],
        |[a, b], [x, y, _], n| vec![x.holds_iff(a.at_least(b + y)), x.equals(1), y.equals(n)],
        |[a, b], [x, ..], n| vec![a.at_least(x).or(b.at_least(x)), x.equals(-n)],
    ];
    for (number, round) in rounds.into_iter().enumerate() {
        let bytes = peak(|_, lasting, fresh, n| round(lasting, fresh, n));
        assert!(bytes < 400_000, "round {number} takes {bytes} bytes");
    }
}

#[test]
fn a_pop_undoes_a_release() {
    let mut s = Solver::new();
    let [x, y] = s.nat_vars();
    s.add_constraints([x.equals(y + 1)]).unwrap();
    let choice = s.push();
    s.add_constraints([y.equals(4)]).and_then(|()| s.settle()).unwrap();
    s.release([y, y]).unwrap();
    churn(&mut s);
    assert_eq!((s.domain(y), s.release([x, y])), (Err(Error::StaleVariable), Err(Error::StaleVariable)));
    assert_eq!(s.fixed_since(choice), Ok(vec![(x, 5.into())]));
    s.pop().unwrap();
    assert!(matches!(s.check_assuming(&[x.equals(9)]), Ok(Check::Sat(model)) if model[y] == 8));
}

#[test]
fn a_part_without_a_solution_stays() {
    let mut s = Solver::new();
    let xs: [_; 3] = s.nat_vars();
    s.add_constraints([Constraint::all(xs.map(|x| x.at_most(1))), Constraint::all_different(xs)]).unwrap();
    s.release(xs).unwrap();
    churn(&mut s);
    assert!(s.check().unwrap().is_unsat());
}

#[test]
fn constraints_keep_their_positions() {
    let mut s = Solver::new();
    let [gone, x, y, z] = s.nat_vars();
    s.add_constraints([gone.div_floor(2).at_least(z + 1), x.less_than(y), x.mod_floor(3).equals(2), gone.at_most(7)])
        .unwrap();
    s.release([gone]).unwrap();
    for _ in 0..2 {
        assert_eq!(s.blamable(), Ok(vec![1, 2]));
        s.push();
        s.add_constraints([z.at_least(0), y.at_most(z)]).unwrap();
        assert_eq!(s.conflict(), Ok(Some(vec![1, 2, 5])));
        s.pop().unwrap();
        churn(&mut s);
    }
}

#[test]
fn a_labeling_and_a_model_outlive_the_move_of_their_variables() {
    let mut s = Solver::new();
    let [gone, x, y] = s.nat_vars();
    s.add_constraints([gone.equals(3), (x + y).equals(gone)]).unwrap();
    let (mut labeling, Ok(Check::Sat(model))) = (Labeling::new([x]).maximizing(y), s.check()) else { panic!() };
    assert_eq!(s.label(&mut labeling).unwrap().unwrap(), [0]);
    s.release([gone]).unwrap();
    churn(&mut s);
    assert_eq!(s.label(&mut labeling).unwrap().unwrap(), [1]);
    assert_eq!(&model[x] + &model[y], model[gone]);
    s.release([x]).unwrap();
    assert_eq!(s.label(&mut labeling), Err(Error::StaleVariable));
}

#[test]
fn the_solution_set_is_that_of_the_other_variables() {
    let mut s = Solver::new();
    let [k, slack, x, y] = s.nat_vars();
    s.add_constraints([x.equals(3 * k + 1), (y + slack).equals(1)]).unwrap();
    s.release([k, slack]).unwrap();
    for _ in 0..2 {
        let all = s.solutions().unwrap();
        assert_eq!((small(all.minimal()), small(all.basis())), (vec![vec![1, 0], vec![1, 1]], vec![vec![3, 0]]));
        assert!(all.contains(&[7.into(), 1.into()]) && !all.contains(&[6.into(), 1.into()]));
        churn(&mut s);
    }
}
