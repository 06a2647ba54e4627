//! The ways a command can fail, and their exit statuses.

use std::io::{self, Write};

use crate::format::ParseError;
use crate::format::staged::Unwritable;
use crate::{Error, Reason};

pub const BAD_INPUT: u8 = 1;
pub const BAD_USAGE: u8 = 2;
pub const OUT_OF_BUDGET: u8 = 3;

pub enum Failure {
    Input(String),
    Usage(String),
    Budget(Reason),
    /// Standard output could not be written.
    Output(io::Error),
    /// A session has said what went wrong already, and ends with this status.
    Reported(u8),
}

impl From<Unwritable> for Failure {
    fn from(error: Unwritable) -> Failure {
        Failure::Input(io::Error::from(error).to_string())
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Failure {
        Failure::Output(error)
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        match error {
            Error::Exhausted(reason) => Failure::Budget(reason),
            Error::Unsuitable { .. } => Failure::Usage(error.to_string()),
            _ => Failure::Input(error.to_string()),
        }
    }
}

/// Writes to standard error, where a failure has nowhere left to go.
pub fn tell(message: impl std::fmt::Display) {
    let _ = writeln!(io::stderr(), "{message}");
}

impl Failure {
    /// For an error in the file of this name.
    pub fn in_file(name: &str, error: ParseError) -> Failure {
        error.limit.map_or_else(|| Failure::Input(format!("{name}:{error}")), Failure::Budget)
    }

    /// Says what happened, and returns the exit status.
    pub fn report(self, json: bool, out: &mut dyn Write) -> u8 {
        let (message, status) = match self {
            Failure::Input(message) => (message, BAD_INPUT),
            Failure::Usage(message) => (message, BAD_USAGE),
            Failure::Budget(reason) => {
                if json {
                    let _ = crate::format::json::unknown(out, reason).and_then(|()| out.flush());
                }
                tell(format!("unknown: {reason}"));
                return OUT_OF_BUDGET;
            }
            // The reader has seen all that it wanted.
            Failure::Output(error) if error.kind() == io::ErrorKind::BrokenPipe => return 0,
            Failure::Output(error) => (format!("cannot write the output: {error}"), BAD_INPUT),
            Failure::Reported(status) => return status,
        };
        tell(format!("error: {message}"));
        status
    }
}
