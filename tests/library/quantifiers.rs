//! Quantifiers, projection around a model and Pareto fronts, against brute force.

use dioph::{Budget, Check, Constraint, Count, Error, Expr, Front, Labeling, Optimum, Reason, Solver, Var};
use fastrand::Rng;
use proptest::prelude::*;

use crate::support::config;
use crate::support::formulas::{Formula, Kind, wide};

const KIND: Kind = Kind { ints: 4, bools: 1, size: 3, centre: 0, reach: None, depth: 2 };
const REACH: i128 = 3;

/// Each quantifier ranges over the values of one of the variables.
#[derive(Debug)]
enum Sentence {
    Plain(Formula),
    Quantified(bool, usize, Box<Sentence>),
    Or(Box<[Sentence; 2]>),
    Iff(Box<[Sentence; 2]>),
    Not(Box<Sentence>),
}

fn values(var: usize) -> std::ops::RangeInclusive<i128> {
    if var < KIND.ints { -REACH..=REACH } else { 0..=1 }
}

impl Sentence {
    fn random(rng: &mut Rng, depth: u32) -> Sentence {
        let choice = if depth == 0 { 0 } else { rng.usize(..8) };
        let (is_universal, var) = (rng.bool(), rng.usize(..=KIND.ints));
        match choice {
            0 => Sentence::Plain(KIND.formula(rng, 1)),
            1 => Sentence::Or([(); 2].map(|()| Sentence::random(rng, depth - 1)).into()),
            2 => Sentence::Iff([(); 2].map(|()| Sentence::random(rng, depth - 1)).into()),
            3 => Sentence::Not(Sentence::random(rng, depth - 1).into()),
            _ => Sentence::Quantified(is_universal, var, Sentence::random(rng, depth - 1).into()),
        }
    }

    fn holds(&self, point: &[i128]) -> bool {
        match self {
            Sentence::Plain(formula) => formula.holds(point),
            Sentence::Quantified(is_universal, var, body) => {
                let mut truths =
                    values(*var).map(|value| body.holds(&[&point[..*var], &[value], &point[var + 1..]].concat()));
                if *is_universal { truths.all(|truth| truth) } else { truths.any(|truth| truth) }
            }
            Sentence::Or(parts) => parts.iter().any(|part| part.holds(point)),
            Sentence::Iff(parts) => parts[0].holds(point) == parts[1].holds(point),
            Sentence::Not(inner) => !inner.holds(point),
        }
    }

    fn constraint(&self, vars: &[Var]) -> Constraint {
        match self {
            Sentence::Plain(formula) => formula.constraint(vars),
            Sentence::Quantified(is_universal, var, body) => {
                let (var, body) = (vars[*var], body.constraint(vars));
                match is_universal {
                    true => Constraint::forall([var], var.between(-REACH, REACH).implies(body)),
                    false => Constraint::exists([var], var.between(-REACH, REACH).and(body)),
                }
            }
            Sentence::Or(parts) => parts[0].constraint(vars).or(parts[1].constraint(vars)),
            Sentence::Iff(parts) => parts[0].constraint(vars).iff(parts[1].constraint(vars)),
            Sentence::Not(inner) => !inner.constraint(vars),
        }
    }
}

/// The last two integers are 0 and 1, which keeps brute force short.
fn boxed() -> (Solver, Vec<Var>, Vec<Vec<i128>>) {
    let mut s = Solver::new();
    let [x, y, z, w] = s.int_vars();
    let vars = vec![x, y, z, w, s.bool_var()];
    s.add_constraints([x.between(-REACH, REACH), y.between(-REACH, REACH), z.equals(0), w.equals(1)]).unwrap();
    let points = values(0).flat_map(|x| values(1).flat_map(move |y| [0, 1].map(|b| vec![x, y, 0, 1, b])));
    (s, vars, points.collect())
}

fn solutions(s: &mut Solver) -> Vec<Vec<i128>> {
    let mut labeling = Labeling::new(s.variables());
    std::iter::from_fn(|| s.label(&mut labeling).unwrap().map(wide)).collect()
}

proptest! {
    #![proptest_config(config(150))]

    #[test]
    fn nested_quantifiers_agree_with_brute_force(seed: u64) {
        let (sentence, (mut s, vars, mut points)) = (Sentence::random(&mut Rng::with_seed(seed), 3), boxed());
        let (constraint, all) = (sentence.constraint(&vars), points.len());
        points.retain(|point| sentence.holds(point));
        prop_assert_eq!(s.entails(constraint.clone()), Ok(points.len() == all), "{}", constraint);
        s.push();
        s.add_constraints([constraint.clone()]).unwrap();
        prop_assert_eq!(&solutions(&mut s), &points, "{}", constraint);
        prop_assert_eq!(s.count(&vars), Ok(Count::Finite(points.len().into())));
        s.pop().unwrap();
        prop_assert_eq!(solutions(&mut s).len(), all);
    }

    #[test]
    fn a_case_around_a_model_has_it_and_lies_within_the_projection(seed: u64) {
        let (formula, (mut s, vars, points)) = (KIND.formula(&mut Rng::with_seed(seed), 3), boxed());
        s.add_constraints([formula.constraint(&vars)]).unwrap();
        let Check::Sat(model) = s.check().unwrap() else { return Ok(()) };
        let case = s.project_around(&vars[..1], &model).unwrap().constraint();
        prop_assert_eq!(model.satisfies(&case), Some(true));
        for x in -9..=9 {
            let is_in_case = model.satisfies(&case.substitute(|_| Some(Expr::from(x)))) == Some(true);
            prop_assert!(!is_in_case || points.iter().any(|point| point[0] == x && formula.holds(point)));
        }
    }

    #[test]
    fn a_front_has_the_points_that_nothing_dominates(seed: u64) {
        let (formula, (mut s, vars, points)) = (KIND.formula(&mut Rng::with_seed(seed), 2), boxed());
        s.add_constraints([formula.constraint(&vars)]).unwrap();
        let mut front = Front::new([vars[0] + vars[1], vars[4] - 2 * vars[0]]);
        while let Optimum::Finite(..) = s.extend_front(&mut front).unwrap() {}
        let costs: Vec<_> = points.iter().filter(|p| formula.holds(p)).map(|p| vec![p[0] + p[1], p[4] - 2 * p[0]]).collect();
        let mut wanted = costs.clone();
        wanted.retain(|a| !costs.iter().any(|b| a != b && b[0] <= a[0] && b[1] <= a[1]));
        wanted.sort();
        wanted.dedup();
        let mut found: Vec<_> = front.points().iter().map(|point| wide(point)).collect();
        found.sort();
        prop_assert_eq!(found, wanted);
    }
}

#[test]
fn the_greatest_amount_that_coins_cannot_pay() {
    for coins in [[6, 9, 20], [43, 59, 101], [331, 557, 761]] {
        let mut is_paid = vec![true];
        for amount in 1..coins[0] * coins[2] {
            is_paid.push(coins.iter().any(|&coin| coin <= amount && is_paid[amount - coin]));
        }
        let gap = is_paid.iter().rposition(|is_paid| !is_paid).unwrap();
        let mut s = Solver::new();
        s.set_budget(Budget::new().steps(500_000_000));
        let [n, a, b, c] = s.nat_vars();
        let pays = n.equals(a * coins[0] + b * coins[1] + c * coins[2]);
        let mut projected = s.clone();
        projected.add_constraints([pays.clone()]).unwrap();
        for paid in [Constraint::exists([a, b, c], pays), projected.project(&[n]).unwrap().constraint()] {
            let mut s = s.clone();
            s.add_constraints([!paid]).unwrap();
            assert!(matches!(s.maximize(n).unwrap(), Optimum::Finite(greatest, _) if greatest == gap as i64));
        }
    }
}

#[test]
fn a_product_under_a_quantifier_needs_a_range() {
    let mut s = Solver::new();
    let [n, a, b] = s.nat_vars();
    let is_prime = !Constraint::exists([a, b], Constraint::all([a.at_least(2), b.at_least(2), a.times(b).equals(n)]));
    assert_eq!(s.add_constraints([is_prime.clone()]), Err(Error::Exhausted(Reason::Incomplete)));
    s.add_constraints([n.between(2, 30), is_prime]).unwrap();
    assert_eq!(s.count(&[n]), Ok(Count::Finite(10.into())));
    s.add_constraints([n.equals(25)]).unwrap();
    assert_eq!(s.conflict().unwrap().unwrap().last(), Some(&2));
}

#[test]
fn a_term_without_bound_variables_may_be_anything() {
    let mut s = Solver::new();
    let [x, y, k] = s.int_vars();
    s.add_constraints([Constraint::forall([k], (x.times(y) + x.div_floor(y)).differs_from(2 * k))]).unwrap();
    s.add_constraints([x.between(0, 4), y.between(0, 4)]).unwrap();
    let odd = (0..5).flat_map(|x| (1..5).filter(move |y| (x * y + x / y) % 2 == 1)).count();
    assert_eq!(s.count(&[x, y]), Ok(Count::Finite(odd.into())));
}
