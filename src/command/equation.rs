//! `equation`.

use std::io::Write;

use crate::format::{json, plain};
use crate::{Equation, Vectors};

use super::arguments;
use super::failure::Failure;
use super::limits::Watch;

pub fn run(arguments: &arguments::Equation, watch: &Watch, out: &mut dyn Write) -> Result<(), Failure> {
    let equation = Equation::new(&arguments.coefficients);
    let names = plain::fresh_names("x", arguments.coefficients.len(), &[]);
    let names: Vec<&str> = names.iter().map(String::as_str).collect();
    let left = plain::formula(arguments.coefficients.iter().cloned().zip(names.iter().copied()));
    if arguments.integers {
        return over_integers(&equation, arguments, (&left, &names), watch, out);
    }
    let (basis, minimal) = equation.minimal_solutions(&arguments.rhs, arguments.algorithm, &watch.budget())?;
    watch.finish();
    if arguments.json {
        write!(out, r#"{{"rhs": {}, "minimal": ["#, json::list(&arguments.rhs))?;
        for (i, rows) in minimal.iter().enumerate() {
            write!(out, "{}", if i > 0 { ", " } else { "" }).and_then(|()| json::vectors(out, rows))?;
        }
        write!(out, r#"], "basis": "#).and_then(|()| json::vectors(out, &basis))?;
        return Ok(writeln!(out, "}}")?);
    }
    let titled = |out: &mut dyn Write, title: String, rows: &Vectors| {
        writeln!(out, "{title}: {}", rows.len())?;
        if rows.is_empty() { Ok(()) } else { plain::table(out, &names, rows) }
    };
    titled(out, format!("Vectors in the basis of {left} = 0"), &basis)?;
    Ok(arguments
        .rhs
        .iter()
        .zip(&minimal)
        .try_for_each(|(b, rows)| titled(out, format!("Minimal solutions of {left} = {b}"), rows))?)
}

fn over_integers(
    equation: &Equation,
    arguments: &arguments::Equation,
    (left, names): (&str, &[&str]),
    watch: &Watch,
    out: &mut dyn Write,
) -> Result<(), Failure> {
    let general = equation.general_solution(&arguments.rhs, &watch.budget())?;
    watch.finish();
    let symbols = plain::fresh_names("c", arguments.rhs.len(), &[]);
    let right = plain::formula(arguments.rhs.iter().cloned().zip(symbols.iter().map(String::as_str)));
    match (general, arguments.json) {
        (None, true) => writeln!(out, r#"{{"status": "unsat", "constants": [], "parameters": []}}"#)?,
        (None, false) => writeln!(out, "{left} = {right} has no solution that holds for all values of the constants.")?,
        (Some(general), true) => {
            write!(out, r#"{{"status": "sat", "constants": "#).and_then(|()| json::vectors(out, &general.constants))?;
            write!(out, r#", "parameters": "#).and_then(|()| json::vectors(out, &general.parameters))?;
            writeln!(out, "}}")?;
        }
        (Some(general), false) => {
            let parameters = plain::fresh_names("t", general.parameters.len(), &[]);
            let range = if parameters.is_empty() {
                String::new()
            } else {
                format!(", for any integer {}", plain::listing(&parameters))
            };
            writeln!(out, "The solutions of {left} = {right} are{range}:")?;
            let vectors = general.constants.iter().chain(general.parameters.iter());
            plain::combination(out, names, vectors.zip(symbols.iter().chain(&parameters).map(String::as_str)))?;
        }
    }
    Ok(())
}
