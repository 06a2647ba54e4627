//! Limits, closed pipes and full disks.

use std::fs;
use std::process::{Command, Stdio};

use crate::support::families;
use crate::{DIOPH, dioph, run};

fn endless() -> String {
    let row = |row: Vec<i64>| row.iter().enumerate().map(|(j, a)| format!("{a:+} x{j} ")).collect::<String>() + "= 0\n";
    families::dense(&mut fastrand::Rng::with_seed(1), 4, 16, 60).into_iter().map(row).collect()
}

#[test]
fn an_exhausted_budget_has_its_own_status() {
    let late = dioph("solve - --json --timeout 0.05", endless());
    assert_eq!(
        (late.status, late.out.as_str()),
        (3, "{\"status\": \"unknown\", \"reason\": \"the time limit was reached\"}\n")
    );
    let large = dioph("solve - --memory 30M", "a + b + c + d + e + f = 1000 + 1000g");
    assert_eq!(
        (large.status, large.out.as_str(), large.err.as_str()),
        (3, "", "unknown: the memory limit was reached\n")
    );
    let session = dioph("repl --timeout 0.05", endless() + "solve\nx0 < 0\ncheck\n");
    assert_eq!((session.status, session.out.as_str()), (3, "unknown: the time limit was reached\nunsat\n"));
}

#[test]
fn the_output_is_the_same_for_any_number_of_threads() {
    let system =
        "8a - b + 4c - 3d - 3e + 2f - 5g + h + 2i - 8j = 0\n-3a - 3b - 5c + 3d - 5e + 5f + 8g - 6h + 8i + j = 0";
    let [one, four] = [1, 4].map(|threads| dioph(&format!("solve - --json --threads {threads}"), system));
    assert!(one == four && one.out.len() > 10_000);
}

#[cfg(target_os = "linux")]
#[test]
fn a_closed_pipe_is_quiet_and_a_full_disk_is_an_error() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("many.dio"), "a + b + c = 400").unwrap();
    let solve = || {
        let mut command = Command::new(DIOPH);
        command.current_dir(folder.path()).args(["solve", "many.dio"]).stderr(Stdio::piped());
        command
    };
    let mut child = solve().stdout(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    let closed = child.wait_with_output().unwrap();
    assert!(closed.status.success() && closed.stderr.is_empty());
    let full = solve().stdout(fs::File::create("/dev/full").unwrap()).output().unwrap();
    assert!(full.status.code() == Some(1) && String::from_utf8_lossy(&full.stderr).contains("cannot write"));
}

/// A limit on the size of files stands in for a full disk.
#[cfg(unix)]
#[test]
fn a_failed_write_leaves_the_old_results_whole() {
    let folder = tempfile::tempdir().unwrap();
    let files = [("p.mat", "1 4 1 1 1 -60"), ("p.sign", "1 4 1 1 1 1"), ("p.zinhom", "old"), ("p.zhom", "old")];
    files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
    let script = "trap '' XFSZ; ulimit -f 4; exec \"$0\" zsolve p";
    let result = run(Command::new("sh").current_dir(folder.path()).args(["-c", script, DIOPH]), "");
    assert!(result.status == 1 && result.err.contains("cannot write p.zhom"), "{result:?}");
    assert!(files.iter().all(|(name, text)| fs::read_to_string(folder.path().join(name)).unwrap() == *text));
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), files.len());
}

#[cfg(target_os = "linux")]
#[test]
fn a_small_address_space_gives_a_refusal_and_not_a_crash() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(
        folder.path().join("wide.mat"),
        format!("1 50000 {}", (1..=50_000).map(|a| format!("{} ", 2 * a - 50_001)).collect::<String>()),
    )
    .unwrap();
    fs::write(folder.path().join("many.dio"), "a + b + c + d + e + f = 1000").unwrap();
    for command in ["graver wide", "solve many.dio"] {
        let script = format!("ulimit -v 300000; exec \"$0\" {command} --threads 1");
        let result = run(Command::new("sh").current_dir(folder.path()).args(["-c", &script, DIOPH]), "");
        assert!(result.status == 3 && result.err.contains("memory"), "{result:?}");
    }
}
