//! Reading input.

use std::fs::File;
use std::io;
use std::path::Path;

use crate::format::input::{read_all, too_large};
use crate::format::limits;

use super::failure::Failure;

/// How a path is shown in messages.
pub fn label(path: &Path) -> String {
    if path == "-" { "<stdin>".into() } else { path.display().to_string() }
}

fn read_file(path: &Path) -> io::Result<String> {
    let file = File::open(path)?;
    if file.metadata()?.len() > limits::BYTES as u64 { Err(too_large()) } else { read_all(file) }
}

pub fn unreadable(path: &Path, error: io::Error) -> Failure {
    Failure::Input(format!("cannot read {}: {error}", label(path)))
}

/// The text of a file, or of standard input for `-`.
pub fn read(path: &Path) -> Result<String, Failure> {
    if path == "-" { read_all(io::stdin()) } else { read_file(path) }.map_err(|error| unreadable(path, error))
}

pub fn read_if_present(path: &Path) -> Result<Option<String>, Failure> {
    match read_file(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
        result => result.map(Some).map_err(|error| unreadable(path, error)),
    }
}
