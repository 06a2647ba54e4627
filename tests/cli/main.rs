//! The command line, run as a user would.

#![cfg(feature = "cli")]

#[path = "../support/mod.rs"]
mod support;

mod docs;
mod faults;
mod flatzinc;
mod programs;
mod projects;
mod proofs;
mod repl;
mod sets;
mod smt;
mod text;

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

const DIOPH: &str = env!("CARGO_BIN_EXE_dioph");

#[derive(Debug, PartialEq, Eq)]
struct Run {
    status: i32,
    out: String,
    err: String,
}

fn run(command: &mut Command, input: impl AsRef<[u8]> + Send) -> Run {
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let output = std::thread::scope(|scope| {
        // The program may refuse its input before it has read all of it.
        scope.spawn(move || drop(stdin.write_all(input.as_ref())));
        child.wait_with_output().unwrap()
    });
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Run { status: output.status.code().expect("killed by a signal"), out, err }
}

fn dioph(arguments: &str, input: impl AsRef<[u8]> + Send) -> Run {
    dioph_in(Path::new("."), arguments, input)
}

fn dioph_in(folder: &Path, arguments: &str, input: impl AsRef<[u8]> + Send) -> Run {
    run(Command::new(DIOPH).current_dir(folder).args(arguments.split_whitespace()), input)
}

fn json(arguments: &str, input: impl AsRef<[u8]> + Send) -> serde_json::Value {
    let run = dioph(arguments, input);
    assert_eq!(run.status, 0, "{run:?}");
    serde_json::from_str(&run.out).unwrap()
}

/// The ways in which people save the same text.
fn encodings(text: &str) -> Vec<Vec<u8>> {
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let (marked, crlf) = (format!("\u{feff}{text}"), text.replace('\n', "\r\n"));
    let plain = [
        &marked,
        &crlf,
        &text.replace('\n', "\r"),
        &text.replace(' ', "\t"),
        &text.replace(' ', "\u{a0}"),
        &format!("\n\n{text} \n\n"),
    ];
    let wide = [utf16(&marked, u16::to_le_bytes), utf16(&marked, u16::to_be_bytes), utf16(&crlf, u16::to_le_bytes)];
    plain.map(|text| text.as_bytes().to_vec()).into_iter().chain(wide).chain([text.trim_end().into()]).collect()
}
