//! Standing in for 4ti2 and Z3: their names, their spellings of options, and a folder with all of 4ti2's programs.

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::failure::{Failure, tell};
use crate::format::staged::unwritable;

const OURS: [&str; 5] = ["hilbert", "zsolve", "graver", "rays", "circuits"];
const THEIRS: [&str; 11] = [
    "genmodel",
    "gensymm",
    "groebner",
    "markov",
    "minimize",
    "normalform",
    "output",
    "ppi",
    "qsolve",
    "walk",
    "zbasis",
];

/// How distributions name the programs.
const PREFIXES: [&str; 3] = ["4ti2-", "4ti2_", ""];

/// The first lines of the scripts that `links` writes, and may replace.
const SCRIPT: &str = "#!/bin/sh\n# Written by `dioph links`.\n";

/// Whether a word is a long option, or the start of one.
fn abbreviates(word: &str, option: &str) -> bool {
    word.strip_prefix("--").is_some_and(|rest| !rest.is_empty() && option.starts_with(rest))
}

/// Z3's options start with one dash or are `name=value`. Only its time limits matter here.
fn from_z3(words: &[OsString]) -> Vec<OsString> {
    let mut ours: Vec<OsString> = ["dioph", "smt", "--as-z3"].map(OsString::from).into();
    for word in words {
        let text = word.to_str().unwrap_or("");
        let limit = |prefix, unit: f64| Some(text.strip_prefix(prefix)?.parse::<f64>().ok()? * unit);
        match limit("-T:", 1.0).or(limit("-t:", 0.001)) {
            _ if matches!(text, "-version" | "--version") => return ["dioph", "--version"].map(OsString::from).into(),
            Some(seconds) if seconds > 0.0 && !ours.iter().any(|word| word == "--timeout") => {
                ours.extend(["--timeout".into(), seconds.to_string().into()])
            }
            _ if text.starts_with('-') || text.contains('=') && !Path::new(word).exists() => {}
            _ => ours.push(word.clone()),
        }
    }
    ours
}

/// The command line in our own terms.
pub fn translated(mut words: Vec<OsString>) -> Vec<OsString> {
    let program = words.first().and_then(|word| Path::new(word).file_stem()?.to_str()).unwrap_or("");
    if program == "z3" {
        return from_z3(&words[1..]);
    }
    let name = PREFIXES.iter().find_map(|prefix| program.strip_prefix(prefix)).unwrap_or(program);
    if let Some(command) = OURS.into_iter().find(|&command| command == name) {
        words.splice(..1, ["dioph", command, "--as-4ti2"].map(OsString::from));
    }
    let Some(command) = words.iter().position(|word| OURS.iter().any(|command| word == command)) else { return words };
    let (has_rays, mut rest) =
        (words[command] == "rays" || words[command] == "circuits", words.split_off(command + 1).into_iter());
    while let Some(word) = rest.next() {
        let text = word.to_str().unwrap_or("");
        let (option, value) =
            text.split_once('=').or(text.split_at_checked(2).filter(|_| !text.starts_with("--"))).unwrap_or((text, ""));
        let is = |short: &str, long: &str| option == short || abbreviates(option, long);
        match value {
            // These take an optional level.
            "0" | "1" | "2" | "3" if is("-u", "update") || is("-l", "log") || value == "0" && is("-v", "verbose") => {}
            "1" | "2" | "3" if is("-v", "verbose") => words.push("-v".into()),
            // These choose among 4ti2's own ways to find rays.
            "" if has_rays && (option == "-m" || option == "--mat" || option == "-s" || option == "--support") => {}
            _ if has_rays && (is("-o", "order") || is("-f", "output-freq")) => {
                _ = value.is_empty().then(|| rest.next())
            }
            _ => words.push(word),
        }
    }
    words
}

/// The folder and the prefix of 4ti2's own programs.
fn installed(folder: &Path, from: Option<&Path>) -> Option<(PathBuf, &'static str)> {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let usual = std::env::split_paths(&path).chain(["/usr/lib/4ti2/bin", "/usr/lib64/4ti2/bin"].map(PathBuf::from));
    let folders: Vec<PathBuf> = from.map_or_else(|| usual.collect(), |from| vec![from.into()]);
    let has_programs = |other: &Path, prefix: &str| {
        std::fs::read(other.join(format!("{prefix}markov"))).is_ok_and(|text| !text.starts_with(SCRIPT.as_bytes()))
    };
    let mut others = folders.iter().filter_map(|other| other.canonicalize().ok()).filter(|other| other != folder);
    others.find_map(|other| Some((other.clone(), PREFIXES.into_iter().find(|prefix| has_programs(&other, prefix))?)))
}

/// Removes what an earlier run has put at a place. Anything else is an error.
fn clear(path: &Path, own: &Path) -> io::Result<()> {
    let is_ours = || {
        std::fs::read_link(path).is_ok_and(|target| target.file_name() == own.file_name())
            || std::fs::read(path).is_ok_and(|text| text.starts_with(SCRIPT.as_bytes()))
    };
    match path.symlink_metadata() {
        Err(_) => Ok(()),
        Ok(_) if is_ours() => std::fs::remove_file(path),
        Ok(_) => Err(io::Error::new(io::ErrorKind::AlreadyExists, "another program is there")),
    }
}

/// 4ti2's programs look for their parts beside the name that they were called by, so they get a script and no link.
#[cfg(unix)]
fn place(path: &Path, target: &Path, is_link: bool) -> io::Result<()> {
    use std::os::unix::fs::OpenOptionsExt;

    if is_link {
        return std::os::unix::fs::symlink(target, path);
    }
    let mut file = std::fs::OpenOptions::new().write(true).create_new(true).mode(0o777).open(path)?;
    writeln!(file, "{SCRIPT}exec '{}' \"$@\"", target.display().to_string().replace('\'', "'\\''"))
}

#[cfg(not(unix))]
fn place(_: &Path, _: &Path, _: bool) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

pub fn own_path(program: &Path) -> io::Result<PathBuf> {
    // Under a script, the executable is its interpreter.
    if program.components().count() > 1 { program.canonicalize() } else { std::env::current_exe() }
}

/// `links`.
pub fn make_folder(program: &Path, folder: &Path, from: Option<&Path>, out: &mut dyn Write) -> Result<(), Failure> {
    let (own, folder) = std::fs::create_dir_all(folder)
        .and_then(|()| Ok((own_path(program)?, folder.canonicalize()?)))
        .map_err(|error| unwritable(folder, error))?;
    let mut targets: Vec<(&str, PathBuf)> = OURS.map(|name| (name, own.clone())).into();
    match (installed(&folder, from), from) {
        (Some((source, prefix)), _) => {
            targets.extend(
                THEIRS
                    .map(|name| (name, source.join(format!("{prefix}{name}"))))
                    .into_iter()
                    .filter(|target| target.1.exists()),
            );
        }
        (None, Some(from)) => return Err(Failure::Input(format!("{} has no `markov` of 4ti2's", from.display()))),
        (None, None) => {
            tell("warning: 4ti2 was not found, so the folder lacks `markov`, which Macaulay2 and polymake look for")
        }
    }
    for (name, target) in &targets {
        for path in ["", "4ti2-"].map(|prefix| folder.join(format!("{prefix}{name}"))) {
            clear(&path, &own)
                .and_then(|()| place(&path, target, *target == own))
                .map_err(|error| unwritable(&path, error))?;
        }
    }
    Ok(writeln!(
        out,
        "{}: {} programs of dioph, and {} of 4ti2",
        folder.display(),
        OURS.len(),
        targets.len() - OURS.len()
    )?)
}
