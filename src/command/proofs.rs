//! `--proof`, and `verify`.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Write};
use std::path::Path;

use dioph_check::Verdict;
use flate2::bufread::MultiGzDecoder;

use super::arguments::Verify;
use super::failure::{Failure, tell};
use super::files;
use super::limits::Watch;
use crate::format::flatzinc::Problem;
use crate::format::plain;
use crate::format::programs::Format;
use crate::format::smtlib::Session;
use crate::format::staged::unwritable;
use crate::format::text::{Document, Objective};
use crate::solver::{Record, Said};
use crate::{Budget, Constraint, Goal, Int, Solver};

/// A proof that streams to a file. One that is cut off never verifies, so the file need not appear whole.
pub struct ProofFile<'a> {
    pub record: Record<'static>,
    pub path: &'a Path,
}

impl<'a> ProofFile<'a> {
    /// `problem` is the file that the command reads.
    pub fn create(path: &'a Path, problem: &Path) -> Result<ProofFile<'a>, Failure> {
        if path.canonicalize().is_ok_and(|path| problem.canonicalize().is_ok_and(|problem| problem == path)) {
            return Err(Failure::Usage("the proof would overwrite the problem".into()));
        }
        let file = File::create(path).map_err(|error| unwritable(path, error))?;
        Ok(ProofFile { record: Record::proving(file), path })
    }

    /// Proves the answer to a file's one question.
    pub fn conclude(mut self, goal: Option<&Goal>, said: Said, budget: &Budget) -> Result<(), Failure> {
        if let Err(why) = self.record.check(&[], &goal.map(Goal::objectives).unwrap_or_default(), said, budget) {
            tell(format!("note: there is no proof: {why}"));
        }
        self.finish()
    }

    pub fn finish(mut self) -> Result<(), Failure> {
        self.record.finish().map_err(|error| unwritable(self.path, error))?;
        // The process ends now, and the system frees a large record faster.
        std::mem::forget(self);
        Ok(())
    }
}

/// States a document whose constraints have been kept. Returns its goal.
pub fn state(record: &mut Record, document: &Document, constraints: &[Constraint], nonzero: bool) -> Option<Goal> {
    constraints.iter().for_each(|constraint| record.statement.post(constraint));
    if nonzero {
        record.statement.post(&Constraint::any(document.solver.variables().map(|var| var.differs_from(0))));
    }
    (!document.objectives.is_empty()).then(|| Objective::goal(&document.objectives))
}

pub fn verify(arguments: &Verify, watch: &Watch, out: &mut dyn Write) -> Result<(), Failure> {
    let ((record, scales), path) = (stated(arguments, watch)?, &arguments.proof);
    let proof = open(path).map_err(|error| files::unreadable(path, error))?;
    let verdicts =
        record.verify(proof).map_err(|refusal| Failure::Input(format!("{}: {refusal}", files::label(path))))?;
    watch.finish();
    std::mem::forget(record);
    for (number, verdict) in (1..).zip(&verdicts) {
        let place = if verdicts.len() > 1 { format!("check {number}: ") } else { String::new() };
        tell(match verdict {
            Verdict::NoSolution => format!("{place}there is no solution"),
            Verdict::Solution => format!("{place}there is a solution"),
            Verdict::Optimum(values) => format!("{place}the optimum is {}", unscaled(values, &scales).join(", then ")),
            _ => format!("{place}nothing is proved"),
        });
    }
    if verdicts.contains(&Verdict::Open) {
        return Err(Failure::Input("the proof leaves a question open".into()));
    }
    // A script that only reads the status must not take a solution for its opposite.
    if verdicts.iter().all(|verdict| *verdict == Verdict::Solution) {
        return Err(Failure::Input("the proof shows neither that there is no solution, nor an optimum".into()));
    }
    Ok(writeln!(out, "verified")?)
}

/// A proof is about the numerator of an objective with fractions.
fn unscaled(values: &[String], scales: &[Int]) -> Vec<String> {
    let shown = |(place, value): (usize, &String)| match (value.parse(), scales.get(place)) {
        (Ok(numerator), Some(scale)) => plain::ratio(&numerator, scale),
        _ => value.clone(),
    };
    values.iter().enumerate().map(shown).collect()
}

fn open(path: &Path) -> io::Result<Box<dyn BufRead>> {
    let mut input: Box<dyn BufRead> = match path == "-" {
        true => Box::new(io::stdin().lock()),
        false => Box::new(BufReader::with_capacity(1 << 16, File::open(path)?)),
    };
    let is_packed = input.fill_buf()?.starts_with(&[0x1f, 0x8b]);
    Ok(if is_packed { Box::new(BufReader::new(MultiGzDecoder::new(input))) } else { input })
}

/// Reads a problem as the command that solves it does. Also returns the denominators of a document's objectives.
fn stated(arguments: &Verify, watch: &Watch) -> Result<(Record<'static>, Vec<Int>), Failure> {
    let mut scales = Vec::new();
    let (path, mut record) = (&arguments.problem, Record::comparing());
    let (text, format) = (files::read(path)?, Format::of(path));
    let located = |error| Failure::in_file(&files::label(path), error);
    let goal = if format == Format::Text && is_smtlib(&text) {
        let mut session = Session::new(watch.budget());
        session.keep(record);
        session.run(text.as_bytes(), &mut io::sink())?;
        let record = session.take_record();
        std::mem::forget(session);
        return Ok((record.unwrap_or_else(Record::comparing), scales));
    } else if format == Format::Text && is_flatzinc(&text) {
        let (problem, constraints) = Problem::read(&text, &mut Solver::new()).map_err(located)?;
        constraints.iter().for_each(|constraint| record.statement.post(constraint));
        problem.goal
    } else {
        let (mut document, mut constraints) = (Document::default(), Vec::new());
        document.solver.set_budget(watch.budget());
        document
            .read(&text, format, arguments.all_integer, &mut |_, posted| constraints.push(posted.clone()))
            .map_err(located)?;
        scales.extend(document.objectives.iter().map(|objective| objective.scale.clone()));
        state(&mut record, &document, &constraints, arguments.nonzero)
    };
    let objectives = goal.as_ref().map(Goal::objectives).unwrap_or_default();
    record.check(&[], &objectives, Said::NoSolution, &watch.budget()).map_err(Failure::Input)?;
    Ok((record, scales))
}

/// Whether it starts with a command. No text of another format does.
fn is_smtlib(text: &str) -> bool {
    const STARTS: [&str; 10] =
        ["set-", "declare-", "define-", "assert", "check-sat", "push", "reset", "echo", "get-", "exit"];
    let mut words = text.lines().filter(|line| !line.trim_start().starts_with(';')).flat_map(str::split_whitespace);
    let command = words.next().and_then(|first| if first == "(" { words.next() } else { first.strip_prefix('(') });
    command.is_some_and(|command| STARTS.iter().any(|start| command.starts_with(start)))
}

/// Whether its last item is `solve`.
fn is_flatzinc(text: &str) -> bool {
    let code: String = text.lines().flat_map(|line| [line.split('%').next().unwrap_or_default(), " "]).collect();
    let last = code.trim_end().strip_suffix(';').and_then(|items| items.rsplit(';').next()).unwrap_or_default();
    last.trim_start().starts_with("solve") && ["satisfy", "minimize", "maximize"].iter().any(|goal| last.contains(goal))
}
