//! Checks a proof that some integer constraints have no solution, or none better than a given one.
//!
//! A proof states its problem, and then narrows the domains of variables step by step until one is empty. Each step names what
//! it follows from, so nothing is searched for. The format is described in dioph's manual, on the page `proofs.md`.
//!
//! Read the source in this order: `range`, `literal` and `form` say what the words mean; `domains` holds what is known;
//! `rules` has one file for each kind of definition; `hints` runs one step; and `proof` runs the lines.
//!
//! ```
//! use dioph_check::{Verdict, check};
//!
//! let proof = "dioph proof 1
//! nat x1
//! nat x2
//! sum x3 x1+x2
//! assert x3<=-1
//! check
//! derive x3
//! done
//! end";
//! assert_eq!(check(proof.as_bytes(), None), Ok(vec![Verdict::NoSolution]));
//! assert_eq!(check(proof.replace("-1", "0").as_bytes(), None).unwrap_err().line, 8);
//! ```

#![forbid(unsafe_code)]

mod clause;
mod combination;
mod definition;
mod domains;
mod form;
mod hints;
mod literal;
mod number;
mod proof;
mod range;
mod rules;
mod variables;

use std::fmt;
use std::io::{BufRead, Read};

use proof::Proof;

const HEADER: &str = "dioph proof 1";
const LONGEST_LINE: u64 = 1 << 28;

/// What a proof has shown about one check of its problem.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// The constraints have no solution.
    NoSolution,
    /// They have one.
    Solution,
    /// These are the best values of the objectives, each among the optima of those before it.
    Optimum(Vec<String>),
    /// Nothing.
    Open,
}

/// Why a proof is not accepted.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Refusal {
    /// The number of the line, from 1.
    pub line: u64,
    /// What is wrong with it.
    pub reason: String,
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}: {}", self.line, self.reason)
    }
}

impl std::error::Error for Refusal {}

/// A value, or the reason for a refusal.
type Checked<T> = Result<T, String>;

/// Text of the proof within a message: short, and without control characters.
fn quoted(text: &str) -> String {
    let start: String = text.chars().take(60).collect();
    format!("`{}{}`", start.escape_debug(), if start.len() < text.len() { "..." } else { "" })
}

/// Checks a proof, and returns a verdict for each check in it. If a `problem` is given, the lines of the proof that state
/// its own problem must be just those.
///
/// # Errors
///
/// The first line that is wrong, or cannot be read.
pub fn check(mut input: impl BufRead, problem: Option<&str>) -> Result<Vec<Verdict>, Refusal> {
    let (mut proof, mut expected) = (Proof::default(), problem.map(str::lines));
    let (mut buffer, mut line) = (String::new(), 0);
    loop {
        line += 1;
        let refusal = |reason: String| Refusal { line, reason };
        let text = read_line(&mut input, &mut buffer).map_err(refusal)?;
        if line == 1 {
            read_header(text).map_err(refusal)?;
        } else if !text.is_empty() {
            let is_last = text == "end";
            if let Some(expected) = expected.as_mut().filter(|_| is_last || proof::states_problem(text)) {
                compare(text, expected.next().unwrap_or("end")).map_err(refusal)?;
            }
            if is_last {
                return proof.finish().map_err(refusal);
            }
            proof.step(text).map_err(refusal)?;
        }
    }
}

/// The next line, without its comment.
fn read_line<'a>(input: &mut impl BufRead, buffer: &'a mut String) -> Checked<&'a str> {
    buffer.clear();
    match input.take(LONGEST_LINE).read_line(buffer).map_err(|error| error.to_string())? as u64 {
        0 => Err("the proof is cut off: its last line must be `end`".into()),
        LONGEST_LINE => Err(format!("a line may have at most {LONGEST_LINE} bytes")),
        _ => Ok(buffer.split('#').next().unwrap_or_default().trim_ascii()),
    }
}

fn read_header(text: &str) -> Checked<()> {
    match text.trim_start_matches('\u{feff}') {
        HEADER => Ok(()),
        other if other.starts_with("dioph proof ") => {
            Err(format!("this checker reads only `{HEADER}`, not {}", quoted(other)))
        }
        _ => Err(format!("this is no proof: it does not start with `{HEADER}`")),
    }
}

fn compare(found: &str, expected: &str) -> Checked<()> {
    if found == expected {
        return Ok(());
    }
    Err(format!("the proof is about another problem: it has {} in place of {}", quoted(found), quoted(expected)))
}
