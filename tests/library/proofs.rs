//! Proofs of random problems verify, and the checker accepts no proof of what is false.

use dioph::{Constraint, Error, Expr, Goal, Int, Optimum, Solver, Var, Verdict};
use dioph_check::check;
use fastrand::Rng;
use proptest::prelude::*;

use crate::support::config;
use crate::support::formulas::Kind;
use crate::support::globals::Maker;
use crate::support::planted::Planted;
use crate::support::proofs::{assert_proved, certify, proved_answer};

fn boxed(s: &mut Solver, count: usize, most: i64) -> Vec<Var> {
    let vars: Vec<Var> = (0..count).map(|_| s.nat_var()).collect();
    s.add_constraints(vars.iter().map(|x| x.at_most(most))).unwrap();
    vars
}

fn weighted(vars: &[Var], weights: std::ops::Range<i64>, rng: &mut Rng) -> Expr {
    vars.iter().map(|&x| x * rng.i64(weights.clone())).sum()
}

/// Tasks with precedences, on machines and on a resource. Some have a duration or a usage that varies, or may be absent.
fn schedule(s: &mut Solver, rng: &mut Rng) -> Expr {
    let (count, horizon) = (rng.usize(4..=8), [40, 60, 5000][rng.usize(..3)]);
    let (starts, end, limit) = (boxed(s, count, horizon), s.nat_var(), boxed(s, 1, 5)[0]);
    let mut size = |least: i64, rng: &mut Rng| match rng.u8(..6) {
        0 => boxed(s, 1, 2)[0] + least,
        _ => Expr::from(rng.i64(least..5)),
    };
    let tasks: Vec<(Var, Expr, Expr)> = starts.iter().map(|&start| (start, size(0, rng), size(1, rng))).collect();
    let absences = s.bool_vars::<2>();
    for (i, (start, duration, _)) in tasks.iter().enumerate() {
        let before = starts[i + 1..].iter().filter(|_| rng.u8(..6) == 0).chain([&end]);
        s.add_constraints(before.map(|&next| (*start + duration.clone()).at_most(next))).unwrap();
        s.add_constraints([start.at_least(rng.i64(0..6))]).unwrap();
    }
    let presence = |i: usize| absences.get(i).map_or(true.into(), |absence| !absence.holds());
    let on_machine = tasks.iter().enumerate().filter(|_| rng.u8(..4) > 0);
    let machine = Constraint::optional_disjunctive(on_machine.map(|(i, task)| (task.0, task.1.clone(), presence(i))));
    let resource = Constraint::cumulative(tasks.clone(), limit + 1);
    s.add_constraints([machine, resource].into_iter().filter(|_| rng.u8(..3) > 0)).unwrap();
    let sizes: Expr = tasks.iter().map(|task| task.1.clone() + &task.2).sum();
    3 * end + limit + 7 * absences[0] + 9 * absences[1] - sizes
}

/// Prices for a permutation, a tour, or the rows of tables.
fn assignment(s: &mut Solver, rng: &mut Rng) -> Expr {
    let count = rng.usize(4..=6);
    let next = boxed(s, count, count as i64 - rng.i64(0..2));
    let table = |pair: &[Var], rng: &mut Rng| {
        Constraint::table(pair.to_vec(), (0..25).map(|_| [(); 3].map(|()| rng.usize(..count))).collect::<Vec<_>>())
    };
    let constraint = match rng.u8(..4) {
        0 => Constraint::all_different(next.iter().map(|&x| x + rng.i64(0..2))),
        1 => Constraint::circuit(next.clone()),
        2 => Constraint::subcircuit(next.clone()).and(next[0].at_least(1)),
        _ => Constraint::all(next.windows(3).map(|items| table(items, rng))),
    };
    s.add_constraints([constraint]).unwrap();
    let price =
        |rng: &mut Rng| if rng.u8(..12) == 0 { next[rng.usize(..count)].into() } else { Expr::from(rng.i64(0..30)) };
    next.iter().map(|&x| Expr::element(x, (0..count).map(|_| price(rng)).collect::<Vec<_>>())).sum()
}

fn integer_program(s: &mut Solver, rng: &mut Rng) -> Expr {
    let (count, most) = (rng.usize(5..16), [1, 1, 4][rng.usize(..3)]);
    let xs = boxed(s, count, most);
    for _ in 0..rng.usize(1..5) {
        let some = rng.choose_multiple(xs.iter().copied(), 3);
        let cover = some.into_iter().sum::<Expr>().at_least(1);
        s.add_constraints([weighted(&xs, -3..30, rng).at_most(6 * count as i64 * most), cover]).unwrap();
    }
    weighted(&xs, -40..5, rng)
}

fn polynomial(s: &mut Solver, rng: &mut Rng) -> Expr {
    let xs: [Var; 3] = s.int_vars();
    s.add_constraints(xs.map(|x| x.between(rng.i64(-40..5), rng.i64(5..40)))).unwrap();
    let term = |rng: &mut Rng| {
        let [a, b] = [(); 2].map(|()| xs[rng.usize(..3)] + [0, 0, 3][rng.usize(..3)]);
        [a.clone().times(&b), a.clone().pow(rng.i64(2..4)), a.div_floor(b)][rng.usize(..3)].clone() * rng.i64(-3..4)
    };
    s.add_constraints([(term(rng) + term(rng) + weighted(&xs, -9..9, rng)).between(rng.i64(0..50), 50)]).unwrap();
    term(rng) + weighted(&xs, -9..9, rng)
}

/// Sums modulo a number, with each if-then-else written as a term or spelt out.
fn ring(s: &mut Solver, rng: &mut Rng) -> Expr {
    let modulus = [8, 64, 1000][rng.usize(..3)];
    let mut values: Vec<Expr> = boxed(s, 3, modulus - 1).into_iter().map(Expr::from).collect();
    for _ in 0..rng.usize(2..6) {
        let sum = values[rng.usize(..values.len())].clone() + &values[rng.usize(..values.len())];
        let (is_small, wrapped, new) = (sum.clone().less_than(modulus), sum.clone() - modulus, s.int_var());
        if rng.bool() {
            values.push(Expr::if_then_else(is_small, sum, wrapped));
        } else {
            s.add_constraints([is_small.clone().implies(new.equals(sum)), is_small.or(new.equals(wrapped))]).unwrap();
            values.push(new.into());
        }
    }
    values.into_iter().map(|value| value * rng.i64(-3..4)).sum()
}

/// A program counter, which each step tests for some values. A term may be asked about twice, and so may a part of one.
fn program(s: &mut Solver, rng: &mut Rng) -> Expr {
    let inputs = boxed(s, 3, 7);
    let mut terms: Vec<Expr> = inputs.iter().map(|&x| x.into()).collect();
    for _ in 0..rng.usize(1..6) {
        let tested = terms[terms.len() - rng.usize(1..=3)].clone();
        let leaf = |terms: &[Expr], rng: &mut Rng| match rng.u8(..4) {
            0 => terms[rng.usize(..terms.len())].clone() * [1, 1, -1, 3][rng.usize(..4)] + rng.i64(0..2),
            1 if rng.bool() => Expr::if_then_else(
                terms[rng.usize(..terms.len())].clone().at_least(rng.i64(0..8)),
                rng.i64(0..8),
                if rng.bool() { tested.clone() } else { rng.i64(0..8).into() },
            ),
            _ => Expr::from(rng.i64(0..8)),
        };
        let mut next = if rng.bool() { tested.clone() } else { leaf(&terms, rng) };
        for _ in 0..rng.usize(2..9) {
            let (test, branch) = (tested.clone().equals(rng.i64(0..8)), leaf(&terms, rng));
            next = if rng.bool() {
                Expr::if_then_else(test, branch, next)
            } else {
                Expr::if_then_else(!test, next, branch)
            };
            if rng.u8(..8) == 0 {
                terms.push(next.clone());
            }
        }
        terms.push(next);
    }
    let reached = |rng: &mut Rng| {
        Expr::if_then_else(terms[rng.usize(3..terms.len())].clone().equals(rng.i64(0..8)), 0, rng.i64(1..9))
    };
    (0..6).map(|_| reached(rng)).sum()
}

fn equations(s: &mut Solver, rng: &mut Rng) -> Expr {
    let count = rng.usize(3..8);
    let mut system = Planted::new(rng.u64(..), count, 30).equations(rng.usize(1..3), count, 60);
    system.rows[0].rhs += rng.i64(-1..=1);
    let vars = system.declare(s);
    s.add_constraints(system.rows.iter().map(|row| row.constraint(&vars))).unwrap();
    weighted(&vars, 0..9, rng)
}

/// With an objective that has a bound, and takes the search some conflicts.
fn problem(rng: &mut Rng) -> (Solver, Expr) {
    let mut s = Solver::new();
    let cost =
        [schedule, assignment, integer_program, polynomial, ring, program, equations][rng.usize(..7)](&mut s, rng);
    (s, cost)
}

fn proof_of(s: &mut Solver, assumptions: &[Constraint]) -> Vec<String> {
    let mut proof = Vec::new();
    s.prove(assumptions, None, &mut proof).unwrap();
    String::from_utf8(proof).unwrap().lines().map(String::from).collect()
}

/// Drops, repeats or moves a line or a word, or changes a digit.
fn mutate(lines: &mut Vec<String>, is_open: impl Fn(&str) -> bool, rng: &mut Rng) {
    let open: Vec<usize> = (0..lines.len()).filter(|&place| is_open(&lines[place])).collect();
    let [place, other] = [(); 2].map(|()| open[rng.usize(..open.len())]);
    let mut words: Vec<String> = lines[place].split(' ').map(String::from).collect();
    let (word, strange) = (rng.usize(..words.len()), rng.choice(lines[other].split(' ').collect::<Vec<_>>()).unwrap());
    match rng.u8(..7) {
        0 => return drop(lines.remove(place)),
        1 => return lines.swap(place, other),
        2 => drop(words.remove(word)),
        3 => words.insert(word + 1, strange.into()),
        4 => words[word] = words[word].replacen('-', "+", 1).replacen(">=", "<=", 1).replacen('!', "", 1),
        _ => {
            let digits: Vec<usize> = words[word].match_indices(char::is_numeric).map(|digit| digit.0).collect();
            rng.choice(digits)
                .into_iter()
                .for_each(|at| words[word].replace_range(at..=at, &rng.digit(10).to_string()));
        }
    }
    lines[place] = words.join(" ");
}

fn is_reasoning(line: &str) -> bool {
    ["derive", "clause", "delete", "done"].iter().any(|word| line.starts_with(word))
        || line.split(' ').nth(1).is_some_and(|name| name.starts_with('y'))
}

/// A line that defines `x5` from `x1` to `x4`.
fn definition(rng: &mut Rng) -> String {
    let kinds = [
        ("sum", 0, 1),
        ("and", 3, 0),
        ("branch", 3, 0),
        ("ite", 1, 2),
        ("product", 0, 2),
        ("power", 0, 2),
        ("element", 0, 4),
        ("bit_and", 0, 2),
        ("bit_xor", 0, 2),
        ("highest_one", 0, 1),
        ("count_ones", 0, 1),
        ("all_different", 0, 3),
        ("table", 0, 7),
        ("disjunctive", 0, 9),
        ("cumulative", 0, 10),
        ("circuit", 0, 3),
        ("subcircuit", 0, 4),
    ];
    let (keyword, conditions, operands) = kinds[rng.usize(..kinds.len())];
    let mut words: Vec<String> = (0..conditions).map(|_| literal(4, rng)).collect();
    words.extend((0..operands).map(|_| match rng.u8(..8) {
        0..3 => rng.i8(0..4).to_string(),
        3 => format!("{}*x{}-x{}+1", rng.i8(-2..3), rng.u8(1..=4), rng.u8(1..=4)),
        4 => format!("x{}-1", rng.u8(1..=4)),
        _ => format!("x{}", rng.u8(1..=4)),
    }));
    format!("{keyword} x5 {}", words.join(" "))
}

fn literal(vars: u8, rng: &mut Rng) -> String {
    format!("{}x{}{}{}", ["", "!"][rng.usize(..2)], rng.u8(1..=vars), [">=", "<=", "="][rng.usize(..3)], rng.i8(-1..4))
}

proptest! {
    #![proptest_config(config(150))]

    #[test]
    fn optima_verify(seed: u64) {
        let rng = &mut Rng::with_seed(seed);
        let (s, cost) = problem(rng);
        let second = s.variables().next().unwrap();
        let goal = if rng.u8(..4) == 0 { Goal::maximize(-cost).then(Goal::minimize(second)) } else { Goal::minimize(cost) };
        assert_proved(&s, &[], Some(&goal));
    }

    /// An assumption is stated as it is written, and not as the store keeps it. So this also tests what the statement makes of
    /// each term: one that said too little would leave no refutation, and one that said too much would refuse a solution.
    #[test]
    fn assumed_terms_are_stated_with_their_meaning(seed: u64) {
        let (rng, mut s) = (&mut Rng::with_seed(seed), Solver::new());
        let (vars, shift) = (s.int_vars::<3>(), [0, 0, 1, (1 << 59) - 1, 1 << 70][rng.usize(..5)]);
        s.add_constraints(vars.map(|x| x.between(shift - 2, shift + 3))).unwrap();
        let (constraint, test) = Maker { rng, vars: &vars, shift }.constraint();
        assert_proved(&s, std::slice::from_ref(&constraint), Some(&Goal::maximize(vars[0] - vars[1])));
        for point in [(); 4].map(|()| [(); 3].map(|()| rng.i128(-2..=3))) {
            let pins = Constraint::all((0..3).map(|i| vars[i].equals(point[i] + shift)));
            let answer = proved_answer(&s, &[constraint.clone(), pins], None);
            prop_assert_eq!(matches!(answer, Optimum::Finite(..)), test(&point));
        }
    }

    #[test]
    fn assumed_formulas_verify(seed: u64) {
        let rng = &mut Rng::with_seed(seed);
        let (size, centre) = ([0, 1, 3, 7, 1 << 45][rng.usize(..5)], [0, 0, 1 << 59, 1 << 70][rng.usize(..4)]);
        let kind = Kind { ints: 3, bools: 2, size, centre, reach: (size > 7 || rng.bool()).then_some(9), depth: 3 };
        let (s, vars) = kind.solver();
        let assumed: Vec<Constraint> = (0..rng.usize(2..9)).map(|_| kind.formula(rng, 2).constraint(&vars)).collect();
        assert_proved(&s, &assumed, Some(&Goal::minimize(kind.term(rng, 2).expr(&vars))));
    }

    /// The problem's last assertion is loosened by 1, which lets the optimum in.
    #[test]
    fn no_change_to_a_refutation_refutes_a_neighbour_that_has_a_solution(seed: u64) {
        let rng = &mut Rng::with_seed(seed);
        let (mut s, cost) = problem(rng);
        let total = s.int_var();
        s.add_constraints([total.equals(cost)]).unwrap();
        let Optimum::Finite(least, _) = s.minimize(total).unwrap() else { return Ok(()) };
        let (mut lines, loose) = (proof_of(&mut s, &[total.less_than(&least)]), proof_of(&mut s, &[total.at_most(&least)]));
        prop_assert_eq!(check(lines.join("\n").as_bytes(), None), Ok(vec![Verdict::NoSolution]));
        let last = lines.iter().rposition(|line| line.starts_with("assert")).unwrap();
        lines[last].clone_from(loose.iter().rfind(|line| line.starts_with("assert")).unwrap());
        for changes in (0..12).map(|round| round % 4) {
            let mut lines = lines.clone();
            (0..changes.min(lines.iter().filter(|line| is_reasoning(line)).count())).for_each(|_| mutate(&mut lines, is_reasoning, rng));
            prop_assert!(!check(lines.join("\n").as_bytes(), None).is_ok_and(|verdicts| verdicts.contains(&Verdict::NoSolution)));
        }
    }
}

proptest! {
    #![proptest_config(config(3000))]

    /// Each rule against its own function, which the proofs of solutions hold against the solver.
    #[test]
    fn no_rule_takes_a_solution_away(seed: u64) {
        let rng = &mut Rng::with_seed(seed);
        let (point, defined) = ([(); 4].map(|()| rng.i8(-1..4).to_string()).join(" "), definition(rng));
        let proof = |assertions: &str, steps: &str| {
            let text = format!("dioph proof 1\nint x1\nint x2\nint x3\nint x4\n{defined}\n{assertions}check\n{steps}\nend");
            check(text.as_bytes(), None)
        };
        let (solution, mut assertions) = (format!("solution {point}"), String::new());
        prop_assert_eq!(proof("", &solution), Ok(vec![Verdict::Solution]));
        for _ in 0..rng.usize(5..60) {
            let assertion = format!("assert {}\n", literal(5, rng));
            assertions.extend(proof(&assertion, &solution).is_ok().then_some(assertion));
        }
        for hints in ["x5 x5", "[x5] x5"] {
            prop_assert!(proof(&assertions, &format!("derive {hints}\ndone")).is_err(), "{defined}\n{assertions}{point}");
        }
    }
}

const PARITY: &str = "dioph proof 1
int x1 # x
int x2 # y
int x3 # z
sum x4 x1+x2-2*x3
assert x4=1
sum x5 x1-x2
assert x5=4
check
sum y1 -x2+x3
derive ( y1>=2 [-x4+x5-2*y1] ) [-x4+x5-2*y1]
done
end
";

#[test]
fn a_wrong_proof_gets_its_line_and_the_reason() {
    assert_eq!(check(PARITY.as_bytes(), None), Ok(vec![Verdict::NoSolution]));
    let long = format!("x4={}", "9".repeat(300_000));
    for (old, new, message) in [
        ("2 [-x4+x5-2*y1]", "2 [-x4+x5-3*y1]", "line 11: `y1>=2` does not follow from its hints"),
        (") [-x4+x5-2*y1]", ")", "line 12: no conflict has been derived"),
        ("sum y1 -x2+x3\n", "", "line 10: `y1` is no variable"),
        ("done\nend\n", "done\n", "line 13: the proof is cut off: its last line must be `end`"),
        ("done\n", "", "line 12: the last check has no conclusion"),
        ("proof 1", "proof 2", "line 1: this checker reads only `dioph proof 1`, not `dioph proof 2`"),
        ("int x3", "int x4000000000000", "line 4: `x4000000000000` is not the next name of a variable"),
        ("x4=1", &long, "line 6: a number may have at most 262144 digits"),
        ("derive (", "derive 7 (", "line 11: the hint `7`: there is no such clause"),
        ("derive (", "derive ( x1 (", "line 11: a `(` has no `)`"),
        (
            "sum y1 -x2+x3",
            "assert x1=0",
            "line 10: a line of the problem can neither stand within a check nor use a variable of the proof",
        ),
        (
            "sum y1 -x2+x3",
            "solution 5 1 2",
            "line 10: the solution violates number 4 of the declarations and assertions",
        ),
    ] {
        assert_eq!(check(PARITY.replace(old, new).as_bytes(), None).unwrap_err().to_string(), message);
    }
    assert!((0..PARITY.len() - 1).all(|length| check(&PARITY.as_bytes()[..length], None).is_err()));
}

#[test]
fn numbers_that_square_themselves_do_not_fill_the_checker() {
    let squares: String = (2..60).map(|var| format!("product x{var} x{0} x{0}\n", var - 1)).collect();
    let proof = format!("dioph proof 1\nint x1\n{squares}check\nsolution 3\nend");
    assert_eq!(check(proof.as_bytes(), None).unwrap_err().reason, "a value is too long");
}

#[test]
fn a_clause_does_not_outlive_its_scope() {
    let proof =
        "dioph proof 1\nint x1\npush\nassert x1=0\nclause 1 x1=0 x1=1 :\npop\nassert x1=5\ncheck\nderive 1\ndone\nend";
    assert_eq!(check(proof.as_bytes(), None).unwrap_err().to_string(), "line 9: the hint `1`: there is no such clause");
}

#[test]
fn a_solution_that_is_not_the_best_is_no_optimum() {
    let mut s = Solver::new();
    let [x, y] = s.nat_vars();
    s.add_constraints([(3 * x + 5 * y).at_least(38)]).unwrap();
    let (goal, mut proof) = (Goal::minimize(4 * x + 7 * y), Vec::new());
    s.prove(&[], Some(&goal), &mut proof).unwrap();
    let proof = String::from_utf8(proof).unwrap();
    assert!(proof.contains("solution 11 1\n"));
    for other in ["solution 13 0", "solution 11 0", "solution 16 -2"] {
        assert!(matches!(
            s.verify(&[], Some(&goal), proof.replace("solution 11 1", other).as_bytes()),
            Err(Error::Proof(_))
        ));
    }
}

#[test]
fn what_has_no_proof_keeps_its_answer_and_says_why() {
    let mut s = Solver::new();
    let [n, a, b] = s.nat_vars();
    let gap = |s: &Solver, assumptions: &[Constraint], goal: Goal| {
        let (answer, gap) = certify(s, assumptions, Some(&goal), u64::MAX).unwrap();
        (if let Optimum::Finite(value, _) = answer { Some(value) } else { None }, gap)
    };
    let paid = Constraint::exists([a, b], n.equals(3 * a + 5 * b));
    assert_eq!(gap(&s, &[], Goal::maximize(n)), (None, Some("the objective has no bound".into())));
    assert_eq!(gap(&s, &[paid.clone(), n.at_most(7)], Goal::maximize(n)), (Some(6.into()), None));
    let quantified = (Some(Int::from(7)), Some("a constraint has a quantifier".into()));
    assert_eq!(gap(&s, &[!paid.clone()], Goal::maximize(n)), quantified);
    s.add_constraints([!paid]).unwrap();
    assert_eq!(gap(&s, &[], Goal::maximize(n)), quantified);
}

#[test]
fn a_writer_that_fails_is_an_error() {
    let mut s = Solver::new();
    let x = s.nat_var();
    let error = s.prove(&[x.less_than(0)], None, &mut [0u8; 20][..]).unwrap_err();
    assert!(matches!(&error, Error::Proof(message) if message.starts_with("cannot write the proof")) && s.depth() == 0);
}

#[test]
fn deep_terms_are_proved_without_recursion() {
    let mut s = Solver::new();
    let x = s.nat_var();
    let counter = (0..20_000).fold(Expr::from(x), |inner, i| Expr::if_then_else(x.at_most(i % 3), inner + 1, 0));
    for claim in [counter.clone().equals(19_999), (counter + 2 * x).equals(1)] {
        assert!(matches!(proved_answer(&s, &[claim], None), Optimum::Unsat));
    }
}

#[test]
fn an_optimum_on_a_sparse_lattice_needs_splits() {
    let mut s = Solver::new();
    let [a, b, c, d, e, f] = s.nat_vars();
    let first = (4 * a + 15 * b + 30 * d + 38 * f).equals(10 * c + 22 * e + 1193);
    s.add_constraints([first, (26 * a + 20 * b + 30 * e + 8 * f).equals(4 * c + 11 * d + 1159)]).unwrap();
    let goal = Goal::minimize(6 * a + 6 * b + 2 * e + 2 * f);
    assert!(matches!(certify(&s, &[], Some(&goal), 20_000_000), Some((Optimum::Finite(..), None))));
}
