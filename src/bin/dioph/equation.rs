//! `bounds` and `equation`.

use std::io::Write;
use std::path::Path;

use dioph::format::four_ti_two::{Project, Task};
use dioph::format::{json, plain};
use dioph::{Equation, Int, Vectors};

use crate::failure::Failure;
use crate::limits::Watch;
use crate::{arguments, files, text};

pub fn bounds(path: &Path, as_json: bool, watch: &Watch, out: &mut dyn Write) -> Result<(), Failure> {
    let matrix = if path.extension().is_some_and(|ending| ending == "mat") {
        let text = files::read(path)?;
        let project = Project::read(Task::Hilbert, std::array::from_fn(|i| (i == 0).then_some(text.as_str())));
        project.map_err(|error| Failure::Input(format!("{}.{error}", path.with_extension("").display())))?.matrix()?
    } else {
        text::load(path, watch)?.solver.matrix()?
    };
    watch.finish();
    let bounds = matrix.bounds(&watch.budget())?;
    watch.clear_progress();
    let dioph::Bounds { rank, b0, b1, b2, huet_lambert, .. } = &bounds;
    if as_json {
        let (b1, sides) = (
            b1.as_ref().map_or("null".into(), Int::to_string),
            huet_lambert.as_ref().map_or("null".into(), json::list),
        );
        let columns = matrix.columns();
        return Ok(writeln!(
            out,
            r#"{{"columns": {columns}, "rank": {rank}, "b0": {b0}, "b1": {b1}, "b2": {b2}, "huet_lambert": {sides}}}"#
        )?);
    }
    writeln!(
        out,
        "The homogeneous system has {} columns and rank {rank}. In each minimal solution:",
        matrix.columns()
    )?;
    writeln!(out, "  B0       the sum of the entries is at most {b0}")?;
    match b1 {
        Some(b1) => writeln!(out, "  B1       each entry is at most {b1}")?,
        None => writeln!(out, "  B1       unknown: there are too many minors for the budget")?,
    }
    writeln!(out, "  B2       each entry is at most {b2}")?;
    if let Some([first, other]) = huet_lambert {
        writeln!(
            out,
            "  Huet     each entry is at most {first} on the side of positive coefficients, and {other} on the other"
        )?;
        writeln!(out, "  Lambert  the sum of each side's entries is at most that too")?;
    }
    Ok(())
}

pub fn equation(arguments: &arguments::Equation, watch: &Watch, out: &mut dyn Write) -> Result<(), Failure> {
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
            let columns: Vec<_> = general
                .constants
                .iter()
                .chain(general.parameters.iter())
                .zip(symbols.iter().chain(&parameters))
                .collect();
            let value =
                |j: usize| plain::formula(columns.iter().map(|(vector, name)| (vector[j].clone(), name.as_str())));
            plain::assignment(out, &names.iter().enumerate().map(|(j, &name)| (name, value(j))).collect::<Vec<_>>())?;
        }
    }
    Ok(())
}
