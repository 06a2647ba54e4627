//! Printing, saving, walking and splitting, and the normal form of polynomials.

use std::ops::ControlFlow::Continue;

use dioph::{Argument, Budget, Constraint, Count, Expr, Goal, Int, Labeling, Optimum, Outcome, Solver, Text, Var};
use fastrand::Rng;
use proptest::prelude::*;

use crate::support::config;
use crate::support::formulas::{Kind, wide};
use crate::support::globals::Maker;

const NAMES: [&str; 12] = ["x", "y[1,2]", "größe", "or", "if", "true", "a b", "\"\\\n", "e3", "t1", "k1", "x₁"];

fn named(rng: &mut Rng) -> (Solver, Vec<Var>) {
    let (mut s, mut names) = (Solver::new(), NAMES);
    rng.shuffle(&mut names);
    let mut vars: Vec<Var> = names[..3].iter().map(|name| s.named_int_var(name)).collect();
    s.add_constraints(vars.iter().map(|x| x.between(-2, 3))).unwrap();
    vars.push(s.named_bool_var(names[3]));
    (s, vars)
}

fn constraint(vars: &[Var], rng: &mut Rng) -> Constraint {
    let kind = Kind { ints: 3, bools: 1, size: 3, centre: 0, reach: None, depth: 3 };
    let [a, b] = [(); 2].map(|()| match rng.bool() {
        true => Maker { rng, vars: &vars[..3], shift: 0 }.constraint().0,
        false => kind.formula(rng, 3).constraint(vars),
    });
    match rng.usize(..5) {
        _ if format!("{a}{b}").contains("custom") => constraint(vars, rng),
        1 => Constraint::forall([vars[3]], a).or(b),
        0 => (a.clone().indicator() * 2 - b.clone().indicator()).at_most(vars[0]).or(a.iff(b)),
        _ => a,
    }
}

fn solutions(s: &mut Solver) -> Vec<Vec<i128>> {
    let mut labeling = Labeling::new(s.variables());
    std::iter::from_fn(|| s.label(&mut labeling).unwrap().map(wide)).collect()
}

fn read(text: &str) -> Text {
    text.parse().unwrap_or_else(|error| panic!("{error}\n{text}"))
}

fn count(s: &mut Solver) -> Count {
    s.set_budget(Budget::new().steps(20_000_000));
    s.count(&s.variables().collect::<Vec<Var>>()).unwrap()
}

proptest! {
    #![proptest_config(config(400))]

    #[test]
    fn a_constraint_reads_back_as_itself(seed: u64) {
        let rng = &mut Rng::with_seed(seed);
        let (mut s, vars) = named(rng);
        let (head, original) = (s.to_text().unwrap(), constraint(&vars, rng));
        let again = |text: &str| {
            let Text { solver, lines, .. } = read(&format!("{}{text}\nend", head.strip_suffix("end\n").unwrap()));
            (lines.last().unwrap().1[0].to_text(|var| solver.name(var)), solver)
        };
        let (second, mut copy) = again(&original.to_text(|var| s.name(var)));
        s.add_constraints([original]).unwrap();
        prop_assert_eq!(solutions(&mut copy), solutions(&mut s), "{}", second);
        let third = again(&second).0;
        prop_assert_eq!(&again(&third).0, &third);
    }

    #[test]
    fn a_saved_solver_has_the_same_solutions_in_each_scope(seed: u64) {
        let rng = &mut Rng::with_seed(seed);
        let ((mut s, vars), mut earlier) = (named(rng), Constraint::from(true));
        for _ in 0..rng.usize(1..4) {
            let new = constraint(&vars, rng);
            s.add_constraints([if rng.bool() { new.clone() } else { new.clone().or(!earlier) }]).unwrap();
            earlier = new;
            _ = rng.bool().then(|| s.settle());
            _ = rng.bool().then(|| s.push());
        }
        s.release(rng.bool().then_some(vars[0])).unwrap();
        let text = s.to_text().unwrap();
        let mut copy = read(&read(&text).solver.to_text().unwrap()).solver;
        prop_assert_eq!((copy.depth(), copy.constraint_count()), (s.depth(), s.constraint_count()));
        loop {
            prop_assert_eq!(solutions(&mut copy), solutions(&mut s), "{}", text);
            prop_assert!(copy.variables().map(|var| copy.name(var)).eq(s.variables().map(|var| s.name(var))));
            if s.pop().and(copy.pop()).is_err() {
                break;
            }
        }
    }

    #[test]
    fn substituting_is_evaluating(seed: u64) {
        let rng = &mut Rng::with_seed(seed);
        let (mut s, vars) = named(rng);
        let (original, point) = (constraint(&vars, rng), [rng.i64(-2..=3), rng.i64(-2..=3), rng.i64(-2..=3), rng.i64(0..=1)]);
        let place = |var: Var| vars.iter().position(|&own| own == var).unwrap();
        let closed = original.substitute(|var| Some(point[place(var)].into()));
        prop_assert!(closed.variables().is_empty());
        let holds = s.entails(closed).unwrap();
        s.add_constraints(vars.iter().zip(point).map(|(var, value)| var.equals(value))).unwrap();
        prop_assert_eq!(s.entails(original).unwrap(), holds);
    }

    #[test]
    fn each_solution_is_in_one_part(seed: u64) {
        let rng = &mut Rng::with_seed(seed);
        let (mut s, vars) = named(rng);
        s.add_constraints([constraint(&vars, rng)]).unwrap();
        let parts = s.split(&vars, rng.usize(1..4)).unwrap();
        let mut all: Vec<Vec<i128>> = parts.into_iter().flat_map(|mut part| solutions(&mut part)).collect();
        all.sort();
        prop_assert_eq!(all, solutions(&mut s));
    }

    #[test]
    fn an_ellipse_needs_no_ranges(seed: u64) {
        let (rng, mut s) = (&mut Rng::with_seed(seed), Solver::new());
        let ([x, y], [a, b, c, d, e]) = (s.int_vars(), [2..6, -3..4, 2..6, -9..10, 0..60].map(|range| rng.i64(range)));
        let spelled = [(x * a).times(x) + (y * b + d).times(x), x.times(x * a + y * b + d), x.pow(2) * a + (-y).times(x * -b) + x * d];
        s.add_constraints([(spelled[rng.usize(..3)].clone() + y.times(y * c)).at_most(e)]).unwrap();
        let points = (-30..=30).flat_map(|x| (-30..=30).map(move |y| a * x * x + b * x * y + c * y * y + d * x));
        prop_assert_eq!(count(&mut s), Count::Finite(points.filter(|&value| value <= e).count().into()));
    }
}

#[test]
fn polynomials_are_equal_however_they_are_spelled() {
    let mut s = Solver::new();
    let [x, y, z] = s.int_vars();
    for (a, b) in [
        ((x * 2).times(x), x.pow(2) * 2),
        (x.times(y).times(z).times(x), x.pow(2).times(z.times(y))),
        ((x + 1).times(x - 1), x.pow(2) - 1),
        ((x + y).pow(3), x.pow(3) + x.times(y).times(x + y) * 3 + y.pow(3)),
    ] {
        assert_eq!(s.entails(a.equals(b)), Ok(true));
    }
}

#[test]
fn a_deep_term_with_shared_parts_prints_in_linear_space() {
    let mut s = Solver::new();
    let x = s.named_int_var("x");
    let deep = (0..20_000).fold(Expr::from(x), |inner, i| Expr::max(inner.clone() - 1, Expr::from(i % 3) - inner));
    let text = deep.clone().at_least(-9).to_text(|var| s.name(var));
    assert!(text.len() < 60 * 20_000);
    assert_eq!(read(&format!("int x\n{text}")).solver.constraint_count(), 1);
    s.add_constraints([deep.substitute(|var| Some(var + 1)).at_least(-9)]).unwrap();
    assert_eq!(read(&s.to_text().unwrap()).solver.constraint_count(), 1);
}

#[test]
fn what_reclaiming_has_left_is_saved() {
    let mut s = Solver::new();
    let [first, mut last] = s.nat_vars();
    s.add_constraints([first.equals(last), first.at_most(30), first.mod_floor(4).differs_from(1)]).unwrap();
    for _ in 0..3000 {
        let [next, half] = s.nat_vars();
        s.add_constraints([next.equals(last + 2), next.equals(2 * half)]).unwrap();
        s.release([std::mem::replace(&mut last, next), half]).unwrap();
    }
    let text = s.to_text().unwrap();
    assert!(text.lines().count() < 4000);
    assert_eq!(solutions(&mut read(&text).solver), (0..=15).map(|i| vec![2 * i, 2 * i + 6000]).collect::<Vec<_>>());
}

#[test]
fn a_saved_file_of_each_version() {
    let stored = include_str!("saved-3.dio");
    let mut s = read(stored).solver;
    let mut expected = Vec::new();
    for (x, z) in [1, 2, 4, 6, 12].into_iter().flat_map(|x| (-3..=3).map(move |z| (x, z))) {
        let b = z * z <= 4;
        let picked = if b { Some(x % 4) } else { [5, 6].get(x as usize - 1).copied() };
        expected.extend(
            picked.filter(|_| (x + z) % 2 == 0).map(|picked| vec![x, 12 / x, z, b.into(), picked + i128::from(z >= 0)]),
        );
    }
    assert_eq!((solutions(&mut s), s.depth()), (expected, 1));
    for end in 1..stored.len() - 1 {
        assert!(stored[..end].parse::<Text>().is_err(), "{end}");
    }
    let error = |text: &str| text.parse::<Text>().unwrap_err().to_string();
    assert!(error(&stored[..99]).contains("cut off") && error(&stored.replace("dioph 3", "dioph 4")).contains("newer"));
}

#[test]
fn what_would_not_read_back_is_not_saved() {
    let (mut s, folder) = (Solver::new(), tempfile::tempdir().unwrap());
    let (x, path) = (s.nat_var(), folder.path().join("a.dio"));
    s.save(&path).unwrap();
    s.add_constraints([x.at_most("9".repeat(20_000).parse::<Int>().unwrap())]).unwrap();
    assert!(s.save(&path).unwrap_err().to_string().contains("10000 digits"));
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "dioph 3\nnat _1\nend\n");
}

#[test]
fn a_global_comes_apart_as_the_catalogue_takes_it() {
    let [a, b, c] = Solver::new().nat_vars();
    for original in [Constraint::cumulative([(a, 2, b), (c, 3, a)], 4), Constraint::bin_packing([(a, 5)], [b, c])] {
        let (name, arguments): (_, Vec<Argument>) = original.operation();
        assert_eq!(Constraint::global(name, arguments).unwrap().to_string(), original.to_string());
    }
}

#[test]
fn parts_are_of_about_equal_size() {
    let mut s = Solver::new();
    let [x, y, z] = s.nat_vars();
    s.add_constraints([(x + y + z).at_most(60)]).unwrap();
    for mut part in s.split(&[x, y, z], 6).unwrap() {
        let Count::Finite(size) = count(&mut part) else { unreachable!() };
        assert!(size > 39711 / 9 && size < 39711 / 4, "{size}");
    }
}

#[test]
fn later_goals_break_ties() {
    let mut s = Solver::new();
    let [x, y, z] = s.nat_vars();
    s.add_constraints([(x + y + z).at_most(9), y.at_most(4)]).unwrap();
    let goal = Goal::maximize(x + y + z).then(Goal::maximize(y).then(Goal::minimize(x)));
    let Ok(Outcome::Done(Optimum::Finite(value, model))) = s.optimize(&goal, |_, _| Continue(())) else {
        unreachable!()
    };
    assert_eq!((value, format!("{model:?}"), s.depth()), (9.into(), "[0, 4, 5]".into(), 0));
}
