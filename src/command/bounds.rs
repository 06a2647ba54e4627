//! `bounds`.

use std::io::Write;

use crate::Int;
use crate::format::four_ti_two::{Project, Task};
use crate::format::json;

use super::arguments::Input;
use super::failure::Failure;
use super::limits::Watch;
use super::{files, text};

pub fn run(input: &Input, as_json: bool, watch: &Watch, out: &mut dyn Write) -> Result<(), Failure> {
    let path = &input.file;
    let matrix = if path.extension().is_some_and(|ending| ending == "mat") {
        let text = files::read(path)?;
        let project = Project::read(Task::Hilbert, std::array::from_fn(|i| (i == 0).then_some(text.as_str())));
        project.map_err(|error| Failure::Input(format!("{}.{error}", path.with_extension("").display())))?.matrix()?
    } else {
        text::load(input, crate::Mode::Auto, watch)?.solver.matrix()?
    };
    watch.finish();
    let bounds = matrix.bounds(&watch.budget())?;
    watch.clear_progress();
    let crate::Bounds { rank, b0, b1, b2, huet_lambert, .. } = &bounds;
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
