//! `repl`: a push/pop session in the text format.

use std::io::{self, BufRead, IsTerminal, Read, Write};
use std::path::{Path, PathBuf};

use crate::format::text::{Document, Objective};
use crate::format::{ParseError, decode, is_utf16, limits, plain};
use crate::{Check, Error, Mode, Optimum, Outcome};
use rustyline::error::ReadlineError;

use super::arguments::Input;
use super::failure::{BAD_INPUT, Failure, OUT_OF_BUDGET, tell};
use super::limits::Watch;
use super::{files, report, sets, text};

const HELP: &str = "\
2x + 3y <= 7     add a constraint; also =, >=, <, >, !=, or, and, not, x in 1..9 and x = 1 (mod 5)
int t            let t be negative; other variables are natural numbers
push             open a checkpoint
pop [N]          undo everything since the last checkpoint, or the last N
check            is there a solution?
solve            show all solutions
count [NAMES]    how many solutions, or how many values of these variables
list [N] [NAMES] the first N of them, or 20
project NAMES    the solutions in these variables alone
min EXPRESSION   the least value, and a solution that has it
max EXPRESSION   the greatest value
save FILE        write the variables, the constraints and the checkpoints
load FILE        take a file's in their place
why              the lines that conflict
help             show this
quit             leave; so does Ctrl-D. Ctrl-C stops a long query.";

/// The solutions that `list` shows unless it is told a number.
const LISTED: usize = 20;

struct Session<'a> {
    document: Document,
    mode: Mode,
    watch: &'a Watch,
    line: usize,
    status: u8,
}

pub fn run(mode: Mode, watch: &Watch, out: &mut dyn Write) -> Result<(), Failure> {
    let mut session = Session { document: Document::default(), mode, watch, line: 0, status: 0 };
    session.document.solver.set_budget(watch.budget());
    session.document.solver.set_mode(mode);
    if io::stdin().is_terminal() { session.at_terminal(out) } else { session.on_pipe(out) }?;
    report::statistics(watch, session.document.solver.statistics());
    if session.status == 0 { Ok(()) } else { Err(Failure::Reported(session.status)) }
}

/// `DIOPH_HISTORY` names the history file; empty, it turns the file off.
fn history_file() -> Option<PathBuf> {
    let given = std::env::var_os("DIOPH_HISTORY").map(PathBuf::from);
    given.or_else(|| Some(std::env::home_dir()?.join(".dioph_history"))).filter(|path| *path != Path::new(""))
}

fn bad_line(error: ParseError) -> Failure {
    Failure::in_file("<stdin>", error)
}

impl Session<'_> {
    fn at_terminal(&mut self, out: &mut dyn Write) -> Result<(), Failure> {
        let broken = |error| Failure::Input(format!("cannot read the terminal: {error}"));
        let mut editor = rustyline::DefaultEditor::new().map_err(broken)?;
        let (history, cancel) = (history_file(), self.watch.cancel.clone());
        // History and a gentle Ctrl-C are comforts; the session works without them.
        let _ = history.as_ref().map(|path| editor.load_history(path));
        let flag = cancel.clone();
        let _ = ctrlc::set_handler(move || flag.cancel());
        writeln!(out, "dioph {}. Type a constraint, or `help`.", env!("CARGO_PKG_VERSION"))
            .and_then(|()| out.flush())?;
        loop {
            let prompt = match self.document.solver.depth() {
                0 => "dioph> ".into(),
                depth => format!("dioph[{depth}]> "),
            };
            let text = match editor.readline(&prompt) {
                Err(ReadlineError::Interrupted) => continue,
                Err(ReadlineError::Eof) => break,
                other => other.map_err(broken)?,
            };
            let _ = editor.add_history_entry(&text);
            cancel.reset();
            if !self.feed(&text, out)? {
                break;
            }
        }
        let _ = history.map(|path| editor.append_history(&path));
        // A person has seen each error, and has gone on.
        self.status = 0;
        Ok(())
    }

    fn on_pipe(&mut self, out: &mut dyn Write) -> Result<(), Failure> {
        let (mut input, unreadable) = (io::stdin().lock(), |error| files::unreadable(Path::new("-"), error));
        if is_utf16(input.fill_buf().map_err(unreadable)?) {
            return self.feed(&crate::format::input::read_all(input).map_err(unreadable)?, out).map(drop);
        }
        loop {
            let mut bytes = Vec::new();
            if (&mut input).take(limits::BYTES as u64).read_until(b'\n', &mut bytes).map_err(unreadable)?
                == limits::BYTES
            {
                return Err(Failure::Input(format!("a line may have at most {} MiB", limits::BYTES >> 20)));
            }
            if bytes.is_empty() || !self.feed(&decode(bytes), out)? {
                return Ok(());
            }
        }
    }

    /// Carries out each line. Returns `false` after `quit`.
    fn feed(&mut self, text: &str, out: &mut dyn Write) -> Result<bool, Failure> {
        for line in text.lines() {
            self.line += 1;
            let result = self.execute(line, out);
            self.watch.clear_progress();
            match result {
                Ok(true) => {}
                Ok(false) => return Ok(false),
                Err(Failure::Budget(reason)) => {
                    writeln!(out, "unknown: {reason}")?;
                    self.status = if self.status == 0 { OUT_OF_BUDGET } else { self.status };
                }
                Err(Failure::Input(message) | Failure::Usage(message)) => {
                    tell(format!("error: {message}"));
                    self.status = BAD_INPUT;
                }
                Err(failure) => return Err(failure),
            }
            out.flush()?;
        }
        Ok(true)
    }

    fn execute(&mut self, line: &str, out: &mut dyn Write) -> Result<bool, Failure> {
        let content = line.split('#').next().unwrap_or("").trim_end().trim_end_matches([';', ',', '.']);
        let (word, rest) =
            content.split_at(content.len() - content.trim_start().trim_start_matches(char::is_alphanumeric).len());
        // A line with a relation is a constraint, even if a variable is called `min`.
        let word = if rest.contains(['=', '<', '>', '≤', '≥', '≠', '≡', '{'])
            || rest.contains("..") && !rest.contains("../")
        {
            ""
        } else {
            word.trim()
        };
        let (document, watch) = (&mut self.document, self.watch);
        let solver = &mut document.solver;
        match (word, rest.trim()) {
            ("quit" | "exit", "") => return Ok(false),
            ("help", "") => writeln!(out, "{HELP}")?,
            ("push", "") => document.push(),
            ("pop", count) => match if count.is_empty() { Ok(1) } else { count.parse() } {
                Ok(count) if count <= solver.depth() => (0..count).try_for_each(|_| document.pop())?,
                Ok(_) if solver.depth() == 0 => {
                    return Err(Failure::Input(format!("<stdin>:{}: {}", self.line, Error::NothingPushed)));
                }
                _ => {
                    return Err(Failure::Input(format!(
                        "<stdin>:{}: `pop` takes a number up to the depth, {}",
                        self.line,
                        solver.depth()
                    )));
                }
            },
            ("check", "") => match solver.check().inspect(|_| watch.clear_progress())? {
                Check::Sat(model) => {
                    writeln!(out, "sat").and_then(|()| plain::assignment(out, &document.values(&model)))?
                }
                Check::Unsat => writeln!(out, "unsat")?,
                Check::Unknown(reason) => return Err(Failure::Budget(reason)),
            },
            ("solve", "") => {
                let pieces = text::pieces(document, watch)?.0;
                let lists =
                    pieces.iter().map(|piece| piece.shortened(&watch.budget())).collect::<Result<Vec<_>, _>>()?;
                watch.clear_progress();
                plain::assumptions(out, &document.undeclared())?;
                plain::pieces(out, &document.names(), &lists)?;
            }
            ("why", "") => match solver.conflict().inspect(|_| watch.clear_progress())? {
                Some(constraints) => {
                    writeln!(out, "These lines conflict:")
                        .and_then(|()| plain::lines(out, &document.lines_of(&constraints)))?;
                    plain::assumptions(out, &document.undeclared())?;
                }
                None => writeln!(out, "Nothing conflicts: there is a solution.")?,
            },
            ("count" | "project", names) => {
                let vars = sets::chosen(document, Some(names).filter(|names| !names.is_empty()))?;
                if word == "count" {
                    writeln!(out, "{}", document.solver.count(&vars).inspect(|_| watch.clear_progress())?)?;
                } else {
                    let projection = document.solver.project(&vars).inspect(|_| watch.clear_progress())?;
                    document.write_projection(out, &vars, &projection)?;
                }
            }
            ("list", rest) => {
                let (limit, names) = rest.split_at(rest.find(|c: char| !c.is_ascii_digit()).unwrap_or(rest.len()));
                let vars = sets::chosen(document, Some(names).filter(|names| !names.is_empty()))?;
                let limit = if limit.is_empty() { Some(LISTED) } else { limit.parse().ok() };
                sets::write_list(document, &vars, limit, false, watch, out)?;
            }
            ("save", path) if !path.is_empty() => {
                solver.save(path).map_err(|error| Failure::Input(error.to_string()))?
            }
            ("load", path) if !path.is_empty() => {
                *document = text::load(&Input { file: path.into(), all_integer: false }, self.mode, watch)?;
            }
            ("min" | "max", _) => {
                let (expr, scale) =
                    document.expression(line, content.len() - rest.len(), self.line).map_err(bad_line)?;
                self.optimum(&[Objective { expr, scale, is_maximum: word == "max" }], out)?;
            }
            _ => {
                document.add(line, self.line).map_err(bad_line)?;
                let objectives = std::mem::take(&mut document.objectives);
                self.optimum(&objectives, out)?;
            }
        }
        Ok(true)
    }

    fn optimum(&mut self, objectives: &[Objective], out: &mut dyn Write) -> Result<(), Failure> {
        let Some(objective) = objectives.first() else { return Ok(()) };
        let (word, scale) = (if objective.is_maximum { "max" } else { "min" }, &objective.scale);
        let outcome = self.watch.optimise(&mut self.document.solver, objectives)?;
        self.watch.clear_progress();
        let optimum = match outcome {
            Outcome::Done(optimum) => optimum,
            Outcome::Stopped(reason, standing) => {
                plain::so_far(out, &plain::SoFar::new(&self.document, &standing, scale))?;
                return Err(Failure::Budget(reason));
            }
        };
        match optimum {
            Optimum::Finite(value, model) => {
                writeln!(out, "{word} = {}", plain::ratio(&value, scale))?;
                plain::assignment(out, &self.document.values(&model))?;
            }
            Optimum::Unbounded => writeln!(out, "unbounded")?,
            Optimum::Unsat => writeln!(out, "unsat")?,
        }
        Ok(())
    }
}
