//! Runs the `console` blocks of the README and the manual, and compares what they print.

#![cfg(unix)]

use std::path::Path;
use std::process::Command;

use crate::{DIOPH, run};

#[test]
fn the_manuals_sessions_are_real() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let pages = std::fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let path = format!("{}:{}", Path::new(DIOPH).parent().unwrap().display(), std::env::var("PATH").unwrap());
    let mut commands = 0;
    for page in
        pages.filter(|page| page.extension().is_some_and(|ending| ending == "md")).chain([root.join("README.md")])
    {
        let (text, folder) = (std::fs::read_to_string(&page).unwrap(), tempfile::tempdir().unwrap());
        std::os::unix::fs::symlink(root.join("examples"), folder.path().join("examples")).unwrap();
        for block in text.split("```console").skip(1).filter_map(|rest| rest.split("```").next()) {
            for step in block.split("\n$ ").skip(1) {
                // A command goes on over the lines that start with `> `.
                let mut lines = step.lines().peekable();
                let mut command = lines.next().unwrap().replace("cargo run --release --", "dioph");
                while let Some(line) = lines.next_if(|line| line.starts_with("> ")) {
                    command = format!("{command}\n{}", &line[2..]);
                }
                let result = run(
                    Command::new("sh")
                        .current_dir(folder.path())
                        .env("PATH", &path)
                        .args(["-c", &format!("exec 2>&1\n{command}")]),
                    "",
                );
                assert_eq!(
                    result.out.lines().collect::<Vec<_>>(),
                    lines.collect::<Vec<_>>(),
                    "{}: {command}",
                    page.display()
                );
                commands += 1;
            }
        }
    }
    assert!(commands > 10);
}
