//! The `dioph` command.

mod aliases;
mod arguments;
mod bounds;
mod equation;
mod failure;
mod files;
mod limits;
mod project;
mod repl;
mod report;
mod sets;
mod smt;
mod staged;
mod text;

use std::io::{BufWriter, Write};
use std::process::ExitCode;

use arguments::{Arguments, Command};
use dioph::format::four_ti_two::Task;
use failure::Failure;
use limits::Watch;

fn main() -> ExitCode {
    let arguments = Arguments::read();
    let json = arguments.command.wants_json();
    let watch = Watch::start(&arguments, json);
    let mut out = BufWriter::new(std::io::stdout());
    let result = run(&arguments.command, &watch, &mut out).and_then(|()| Ok(out.flush()?));
    watch.finish();
    result.map_or_else(|failure| failure.report(json, &mut out).into(), |()| ExitCode::SUCCESS)
}

fn run(command: &Command, watch: &Watch, out: &mut dyn Write) -> Result<(), Failure> {
    match command {
        Command::Solve(solve) => text::solve(solve, watch, out),
        Command::Check(check) => text::check(check, watch, out),
        Command::Count(onto) => sets::count(onto, watch, out),
        Command::List { onto, limit } => sets::list(onto, *limit, watch, out),
        Command::Project(onto) => sets::project(onto, watch, out),
        Command::Repl => repl::run(watch, out),
        Command::Smt { file } => smt::run(file.as_deref(), watch, out),
        Command::Hilbert(project) => project::run(Task::Hilbert, project, watch, out),
        Command::Zsolve(project) => project::run(Task::Zsolve, project, watch, out),
        Command::Graver(project) => project::run(Task::Graver, project, watch, out),
        Command::Rays(project) => project::run(Task::Rays, project, watch, out),
        Command::Circuits(project) => project::run(Task::Circuits, project, watch, out),
        Command::Links { folder, from } => aliases::make_folder(folder, from.as_deref(), out),
        Command::Bounds { file, json } => bounds::run(file, *json, watch, out),
        Command::Equation(equation) => equation::run(equation, watch, out),
        Command::Completions { shell } => Ok(out.write_all(&Arguments::completions(*shell))?),
    }
}
