//! The `dioph` command.

mod aliases;
mod arguments;
mod bounds;
mod census;
mod equation;
mod failure;
mod files;
mod flatzinc;
mod limits;
mod project;
mod proofs;
mod repl;
mod report;
mod sets;
mod smt;
mod text;

use std::ffi::OsString;
use std::io::{BufWriter, Write};
use std::path::Path;

use crate::format::four_ti_two::Task;
use arguments::{Arguments, Command};
use failure::Failure;
use limits::Watch;

/// Runs the `dioph` command, and returns its exit status. The first word is the program's path.
///
/// This is for a program that has nothing else to do: it uses the standard streams, may take over Ctrl-C, and may exit.
pub fn run_command(words: impl IntoIterator<Item = impl Into<OsString>>) -> u8 {
    let words: Vec<OsString> = words.into_iter().map(Into::into).collect();
    let program = words.first().cloned().unwrap_or_default();
    let arguments = Arguments::read(words);
    let json = arguments.command.wants_json();
    arguments.trace.into_iter().for_each(report::trace);
    let watch = Watch::start(&arguments, json);
    let mut out = BufWriter::new(std::io::stdout());
    let result = run(program.as_ref(), &arguments.command, &watch, &mut out).and_then(|()| Ok(out.flush()?));
    watch.finish();
    result.map_or_else(|failure| failure.report(json, &mut out), |()| 0)
}

fn run(program: &Path, command: &Command, watch: &Watch, out: &mut dyn Write) -> Result<(), Failure> {
    match command {
        Command::Solve(solve) => text::solve(solve, watch, out),
        Command::Check(check) => text::check(check, watch, out),
        Command::Count(onto) => sets::count(onto, watch, out),
        Command::List { onto, limit } => sets::list(onto, *limit, watch, out),
        Command::Project(onto) => sets::project(onto, watch, out),
        Command::Repl(manner) => repl::run(manner.mode, watch, out),
        Command::Smt(smt) => smt::run(smt, watch, out),
        Command::Verify(verify) => proofs::verify(verify, watch, out),
        Command::Fzn(fzn) => flatzinc::run(fzn, watch, out),
        Command::Minizinc { folder } => flatzinc::install(program, folder, out),
        Command::Hilbert(project) => project::run(Task::Hilbert, project, watch, out),
        Command::Zsolve(project) => project::run(Task::Zsolve, project, watch, out),
        Command::Graver(project) => project::run(Task::Graver, project, watch, out),
        Command::Rays(project) => project::run(Task::Rays, project, watch, out),
        Command::Circuits(project) => project::run(Task::Circuits, project, watch, out),
        Command::Links { folder, from } => aliases::make_folder(program, folder, from.as_deref(), out),
        Command::Bounds { input, json } => bounds::run(input, *json, watch, out),
        Command::Equation(equation) => equation::run(equation, watch, out),
        Command::Completions { shell } => Ok(out.write_all(&Arguments::completions(*shell))?),
    }
}
