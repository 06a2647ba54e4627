//! Balances a chemical reaction: `cargo run --example chemistry -- "C3H8 + O2 = CO2 + H2O"`.
//!
//! Each element gives one equation. Where there are several minimal solutions, the reaction is a mixture of
//! independent ones.

use std::collections::BTreeMap;
use std::error::Error;

use dioph::{Expr, Solver};

/// The atoms of a formula without parentheses, such as `KMnO4`.
fn atoms(formula: &str) -> Result<Vec<(&str, u32)>, Box<dyn Error>> {
    let (mut atoms, mut rest) = (Vec::new(), formula);
    while !rest.is_empty() {
        let tail = rest.strip_prefix(|c: char| c.is_ascii_uppercase()).ok_or(format!("cannot read `{formula}`"))?;
        let digits = tail.trim_start_matches(|c: char| c.is_ascii_lowercase());
        let next = digits.trim_start_matches(|c: char| c.is_ascii_digit());
        let count = &digits[..digits.len() - next.len()];
        atoms.push((&rest[..rest.len() - digits.len()], if count.is_empty() { 1 } else { count.parse()? }));
        rest = next;
    }
    Ok(atoms)
}

fn balance(reaction: &str) -> Result<Vec<String>, Box<dyn Error>> {
    let (left, right) = reaction.split_once('=').ok_or("a reaction needs `=`")?;
    let species: Vec<(&str, i64)> = [(left, 1), (right, -1)]
        .into_iter()
        .flat_map(|(side, sign)| side.split('+').map(move |formula| (formula.trim(), sign)))
        .collect();
    let (mut solver, mut elements) = (Solver::new(), BTreeMap::<&str, Expr>::new());
    for &(formula, sign) in &species {
        let amount = solver.nat_var();
        atoms(formula)?
            .into_iter()
            .for_each(|(element, count)| *elements.entry(element).or_default() += sign * amount * count);
    }
    solver.add_constraints(elements.into_values().map(|change| change.equals(0)))?;
    let written = |amounts: Vec<dioph::Int>| {
        let side = |wanted: i64| {
            let present =
                amounts.iter().zip(&species).filter(|(amount, (_, sign))| *sign == wanted && !amount.is_zero());
            present.map(|(amount, (formula, _))| format!("{amount} {formula}")).collect::<Vec<_>>().join(" + ")
        };
        format!("{} = {}", side(1), side(-1))
    };
    Ok(solver.solutions()?.basis().iter().map(written).collect())
}

const PERMANGANATE: &str = "KMnO4 + HCl = KCl + MnCl2 + H2O + Cl2";

fn main() -> Result<(), Box<dyn Error>> {
    let balanced = balance(&std::env::args().nth(1).unwrap_or(PERMANGANATE.into()))?;
    println!("{}", if balanced.is_empty() { "It cannot be balanced.".into() } else { balanced.join("\n") });
    Ok(())
}

#[test]
fn textbook_reactions() {
    assert_eq!(balance(PERMANGANATE).unwrap(), ["2 KMnO4 + 16 HCl = 2 KCl + 2 MnCl2 + 8 H2O + 5 Cl2"]);
    assert_eq!(balance("C + O2 = CO + CO2").unwrap(), ["1 C + 1 O2 = 1 CO2", "2 C + 1 O2 = 2 CO"]);
}
