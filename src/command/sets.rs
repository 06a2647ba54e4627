//! `count`, `list` and `project`.

use std::fmt::Write as _;
use std::io::Write;
use std::time::{Duration, Instant};

use crate::Var;
use crate::format::json;
use crate::format::text::Document;

use super::arguments::Onto;
use super::failure::Failure;
use super::limits::Watch;
use super::report;
use super::text::load_without_objective;

/// A solution that has taken this long is shown at once.
const FLUSH_AFTER: Duration = Duration::from_millis(20);

/// The variables of a list of names, or all.
pub fn chosen(document: &Document, names: Option<&str>) -> Result<Vec<Var>, Failure> {
    names.map_or_else(
        || Ok(document.solver.variables().collect()),
        |names| document.variables_named(names).map_err(Failure::Usage),
    )
}

fn load(arguments: &Onto, watch: &Watch) -> Result<(Document, Vec<Var>), Failure> {
    let document = load_without_objective(&arguments.input, crate::Mode::Auto, watch)?;
    let vars = chosen(&document, arguments.onto.as_deref())?;
    Ok((document, vars))
}

fn names<'a>(document: &'a Document, vars: &[Var]) -> Vec<&'a str> {
    vars.iter().filter_map(|&var| document.solver.name(var)).collect()
}

pub fn count(arguments: &Onto, watch: &Watch, out: &mut dyn Write) -> Result<(), Failure> {
    let (mut document, vars) = load(arguments, watch)?;
    let count = document.solver.count(&vars);
    report::statistics(watch, document.solver.statistics());
    watch.finish();
    Ok(if arguments.json { json::count(out, &count?) } else { writeln!(out, "{}", count?) }?)
}

pub fn project(arguments: &Onto, watch: &Watch, out: &mut dyn Write) -> Result<(), Failure> {
    let (mut document, vars) = load(arguments, watch)?;
    let projection = document.solver.project(&vars);
    report::statistics(watch, document.solver.statistics());
    watch.finish();
    Ok(match arguments.json {
        true => json::projection(out, &names(&document, &vars), &document.cases(&projection?)),
        false => document.write_projection(out, &vars, &projection?),
    }?)
}

pub fn list(arguments: &Onto, limit: Option<usize>, watch: &Watch, out: &mut dyn Write) -> Result<(), Failure> {
    let (document, vars) = load(arguments, watch)?;
    write_list(&document, &vars, limit, arguments.json, watch, out)
}

/// One line for each solution. A line is whole or missing, whenever a limit ends the run.
pub fn write_list(
    document: &Document,
    vars: &[Var],
    limit: Option<usize>,
    as_json: bool,
    watch: &Watch,
    out: &mut dyn Write,
) -> Result<(), Failure> {
    let label = |name| if as_json { format!("{}: ", json::string(name)) } else { format!("{name} = ") };
    let labels: Vec<String> = names(document, vars).into_iter().map(label).collect();
    let (mut line, mut flushed) = (String::new(), None);
    for values in document.solver.list(vars)?.take(limit.unwrap_or(usize::MAX)) {
        line.clear();
        line.extend(as_json.then_some('{'));
        for (i, (label, value)) in labels.iter().zip(values?).enumerate() {
            let _ = write!(line, "{}{label}{value}", if i > 0 { ", " } else { "" });
        }
        line += if as_json { "}\n" } else { "\n" };
        out.write_all(line.as_bytes())?;
        if flushed.is_none_or(|time: Instant| time.elapsed() > FLUSH_AFTER) {
            watch.clear_progress();
            out.flush()?;
            flushed = Some(Instant::now());
            watch.check()?;
        }
    }
    Ok(())
}
