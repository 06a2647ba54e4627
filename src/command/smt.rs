//! `smt`.

use std::io::{self, BufRead, Write};
use std::path::Path;

use crate::format::is_utf16;
use crate::format::smtlib::{Outcome, Session};

use super::arguments::Smt;
use super::failure::{BAD_INPUT, Failure, OUT_OF_BUDGET, tell};
use super::limits::Watch;
use super::proofs::ProofFile;
use super::{files, report};

/// Wipes the progress line before a reply takes its place.
struct Replies<'a>(&'a mut dyn Write, &'a Watch);

impl Write for Replies<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.1.clear_progress();
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

pub fn run(arguments: &Smt, watch: &Watch, out: &mut dyn Write) -> Result<(), Failure> {
    let (mut session, mut out) = (Session::new(watch.budget()), Replies(out, watch));
    session.set_mode(arguments.manner.mode);
    if arguments.as_z3 {
        session.speak_as_z3();
    }
    let path = arguments.file.as_deref().unwrap_or(Path::new("-"));
    if let Some(proof) = &arguments.proof {
        session.keep(ProofFile::create(proof, path)?.record);
        session.on_gap(|number, why| tell(format!("note: check {number} has no proof: {why}")));
    }
    let unreadable = |error| files::unreadable(path, error);
    // A named pipe is a conversation too.
    let outcome = if path.is_file() && path != "-" {
        session.run(files::read(path)?.as_bytes(), &mut out)?
    } else {
        let mut input: Box<dyn BufRead> = match path == "-" {
            true => Box::new(io::stdin().lock()),
            false => Box::new(io::BufReader::new(std::fs::File::open(path).map_err(unreadable)?)),
        };
        if is_utf16(input.fill_buf().map_err(unreadable)?) {
            input = Box::new(io::Cursor::new(crate::format::input::read_all(input).map_err(unreadable)?));
        }
        session.run(input, &mut out)?
    };
    out.flush()?;
    report::statistics(watch, session.statistics());
    if let Some((record, path)) = session.take_record().zip(arguments.proof.as_deref()) {
        ProofFile { record, path }.finish()?;
    }
    // The system frees a large store faster.
    std::mem::forget(session);
    match outcome {
        Outcome::Answered => Ok(()),
        Outcome::OutOfBudget => Err(Failure::Reported(OUT_OF_BUDGET)),
        Outcome::BadInput => Err(Failure::Reported(BAD_INPUT)),
    }
}
