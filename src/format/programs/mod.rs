//! Integer programs in the formats LP, MPS and OPB. `docs/integer-programs.md` says how each is read.

mod lexer;
mod listing;
mod lp;
mod mps;
mod opb;
mod posting;

use std::path::Path;

use super::ParseError;
use super::intake::Intake;
use super::text::{Document, Observer};

/// How a file is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// The text format.
    Text,
    /// CPLEX's.
    Lp,
    /// Fixed or free.
    Mps,
    /// That of the pseudo-Boolean competitions.
    Opb,
}

impl Format {
    /// By the extension, or the one before `.gz`.
    pub fn of(path: &Path) -> Format {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        match name.strip_suffix(".gz").unwrap_or(&name).rsplit_once('.') {
            Some((_, "lp")) => Format::Lp,
            Some((_, "mps")) => Format::Mps,
            Some((_, "opb")) => Format::Opb,
            _ => Format::Text,
        }
    }
}

impl Document {
    /// Reads a file's text into an empty document. `all_integer` takes continuous columns as integers.
    pub fn read(
        &mut self,
        text: &str,
        format: Format,
        all_integer: bool,
        observer: &mut Observer,
    ) -> Result<(), ParseError> {
        let read = match format {
            Format::Text => return self.add_showing(text, 1, observer),
            Format::Lp => lp::read,
            Format::Mps => mps::read,
            Format::Opb => opb::read,
        };
        Intake::default().admit(text.len()).map_err(|error| ParseError::refused(1, "", error))?;
        let listing = read(text).map_err(|fault| fault.located(text))?;
        if !all_integer {
            listing.must_be_integer().map_err(|fault| fault.located(text))?;
        }
        posting::post(&listing, text, self, observer)
    }
}
