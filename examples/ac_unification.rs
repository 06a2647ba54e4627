//! Unification of flat terms under an associative and commutative symbol, after Herold and Siekmann (1985).
//!
//! The variables' multiplicities give one equation. Its homogeneous basis says how fresh variables may be
//! shared out, and each constant needs the same equation with another right-hand side. All of those are
//! solved in one pass.

use std::collections::BTreeMap;

use dioph::{Algorithm, Budget, Equation, Error, Int};

/// The arguments that each variable is bound to.
type Unifier = BTreeMap<char, Vec<String>>;

/// The most general unifiers of `f(left)` and `f(right)`. Letters from `u` on are variables.
fn unify(left: &str, right: &str) -> Result<Vec<Unifier>, Error> {
    let mut excess = BTreeMap::<char, i64>::new();
    left.chars().for_each(|letter| *excess.entry(letter).or_default() += 1);
    right.chars().for_each(|letter| *excess.entry(letter).or_default() -= 1);
    excess.retain(|_, count| *count != 0);
    let variables = excess.split_off(&'u');
    let equation = Equation::new(variables.values().copied());
    let (basis, minimal) =
        equation.minimal_solutions(excess.values().map(|count| -count), Algorithm::Fortenbacher, &Budget::new())?;

    let give = |unifier: &Unifier, name: &str, counts: Vec<Int>| {
        let mut unifier = unifier.clone();
        for (arguments, count) in unifier.values_mut().zip(&counts) {
            arguments.extend(std::iter::repeat_n(name.to_string(), usize::try_from(count).unwrap_or(0)));
        }
        unifier
    };
    let mut unifiers: Vec<Unifier> = vec![variables.keys().map(|&variable| (variable, Vec::new())).collect()];
    // Each constant takes exactly one of its minimal solutions.
    for (constant, choices) in excess.keys().zip(&minimal) {
        let name = constant.to_string();
        unifiers =
            unifiers.iter().flat_map(|unifier| choices.iter().map(|counts| give(unifier, &name, counts))).collect();
    }
    // Each vector of the basis is a fresh variable, or is left out.
    for (i, counts) in basis.iter().enumerate() {
        let with: Vec<Unifier> =
            unifiers.iter().map(|unifier| give(unifier, &format!("z{}", i + 1), counts.clone())).collect();
        unifiers.extend(with);
    }
    // There is no unit element, so every variable must get something.
    unifiers.retain(|unifier| unifier.values().all(|arguments| !arguments.is_empty()));
    Ok(unifiers)
}

const PROBLEMS: [(&str, &str); 3] = [("xxya", "bbz"), ("xy", "uv"), ("xyz", "uvw")];

fn term(arguments: &[String]) -> String {
    if let [only] = arguments { only.clone() } else { format!("f({})", arguments.join(", ")) }
}

fn main() -> Result<(), Error> {
    for (left, right) in PROBLEMS {
        let unifiers = unify(left, right)?;
        let [left, right] = [left, right].map(|side| term(&side.chars().map(String::from).collect::<Vec<_>>()));
        println!("{left} = {right} has {} unifiers", unifiers.len());
        for unifier in unifiers.iter().filter(|_| unifiers.len() < 10) {
            let bindings: Vec<String> =
                unifier.iter().map(|(variable, arguments)| format!("{variable} = {}", term(arguments))).collect();
            println!("  {}", bindings.join(", "));
        }
    }
    Ok(())
}

#[test]
fn the_counts_are_those_that_maude_finds() {
    assert_eq!(PROBLEMS.map(|(left, right)| unify(left, right).unwrap().len()), [4, 7, 265]);
}
