//! The commands on 4ti2's files.

use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use crate::Statistics;
use crate::format::four_ti_two::{self, INPUTS, Project, Task};
use crate::format::plain::listing;

use super::failure::{Failure, tell};
use super::limits::Watch;
use super::{arguments, files, report};
use crate::format::staged::{Staged, unwritable};

/// Appends an ending, since a project's name may have dots of its own.
fn file(stem: &Path, ending: &str) -> PathBuf {
    let mut name = stem.as_os_str().to_owned();
    name.push(format!(".{ending}"));
    name.into()
}

/// The project's name, also if the user gave its matrix file.
fn stem(given: &Path) -> PathBuf {
    let exists = ["mat", "lat"].iter().any(|ending| file(given, ending).exists());
    let is_matrix = given.extension().is_some_and(|ending| ending == "mat" || ending == "lat");
    if is_matrix && !exists { given.with_extension("") } else { given.into() }
}

pub fn run(task: Task, arguments: &arguments::Project, watch: &Watch, out: &mut dyn Write) -> Result<(), Failure> {
    let task = match task {
        Task::Zsolve if arguments.hilbert => Task::Hilbert,
        Task::Zsolve if arguments.graver => Task::Graver,
        _ => task,
    };
    let stem = stem(arguments.project.as_deref().unwrap_or(Path::new("zsolve")));
    let mut texts =
        INPUTS.iter().map(|ending| files::read_if_present(&file(&stem, ending))).collect::<Result<Vec<_>, _>>()?;
    // 4ti2 also finds the matrix in a file without an ending.
    if texts[..2] == [None, None] && stem.is_file() {
        texts[0] = files::read_if_present(&stem)?;
    }
    let project = Project::read(task, std::array::from_fn(|i| texts[i].as_deref()));
    let mut project = project.map_err(|error| Failure::Input(format!("{}.{error}", stem.display())))?;
    project.lists_free_vectors = arguments.as_4ti2;
    if !project.ignored_bounds.is_empty() {
        let columns = listing(&project.ignored_bounds.iter().map(usize::to_string).collect::<Vec<_>>());
        tell(format!(
            "warning: as in 4ti2, the bounds of free columns ({columns}) are ignored; the sign 2 makes them count"
        ));
    }

    let mut statistics = Statistics::default();
    let results = project.solve(arguments.method.algorithm, &watch.budget(), &mut statistics);
    // Callers of 4ti2 take anything on standard error for a failure.
    match report::text(watch, &statistics) {
        Some(text) if arguments.as_4ti2 && arguments.verbose > 0 => writeln!(out, "{text}")?,
        text => text.into_iter().for_each(tell),
    }
    let results = results?;
    watch.finish();
    let staged =
        results.iter().map(|(ending, rows)| Staged::write(file(&stem, ending), |out| four_ti_two::write(out, rows)));
    let staged = staged.collect::<Result<Vec<_>, _>>()?;
    let stale = file(&stem, if matches!(task, Task::Rays | Task::Circuits) { "qfree" } else { "zfree" });
    match std::fs::remove_file(&stale) {
        Err(error) if error.kind() != ErrorKind::NotFound => return Err(unwritable(&stale, error).into()),
        _ => staged.into_iter().try_for_each(Staged::publish)?,
    }
    for (ending, rows) in results.iter().filter(|_| !arguments.quiet) {
        writeln!(
            out,
            "{}: {} vector{}",
            file(&stem, ending).display(),
            rows.len(),
            if rows.len() == 1 { "" } else { "s" }
        )?;
    }
    Ok(())
}
