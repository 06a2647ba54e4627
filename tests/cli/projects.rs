//! 4ti2's files. The expected results are worked out by hand from its conventions.

use std::fs;

use tempfile::TempDir;

use crate::{DIOPH, Run, dioph_in, encodings};

fn project(files: &[(&str, &str)]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(ending, text)| fs::write(folder.path().join(format!("p.{ending}")), text).unwrap());
    folder
}

/// A result file, with `|` between its lines.
fn result(folder: &TempDir, ending: &str) -> Option<String> {
    fs::read_to_string(folder.path().join(format!("p.{ending}"))).ok().map(|text| text.trim_end().replace('\n', "|"))
}

fn expect(command: &str, files: &[(&str, &str)], results: &[(&str, &str)]) {
    let folder = project(files);
    assert_eq!(
        dioph_in(folder.path(), &format!("{command} -q p"), ""),
        Run { status: 0, out: String::new(), err: String::new() }
    );
    for (ending, expected) in results {
        assert_eq!(result(&folder, ending).as_deref(), Some(*expected), "{command} {files:?}");
    }
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), files.len() + results.len());
}

#[test]
fn each_command_has_its_default_sign() {
    let mat = [("mat", "1 2\n2 -3")];
    expect("hilbert", &mat, &[("hil", "1 2|3 2")]);
    expect("zsolve", &mat, &[("zinhom", "1 2|0 0"), ("zhom", "0 2"), ("zfree", "1 2|3 2")]);
    expect("graver -p gmp", &[("mat", "1 3\n1 1 -1")], &[("gra", "3 3|0 1 1|1 -1 0|1 0 1")]);
}

#[test]
fn signs_relations_bounds_and_lattices() {
    let mat = ("mat", "1 2\n1 -2");
    for relation in ["1 1 <", "1 1 -1", "1 1 <="] {
        expect("hilbert", &[mat, ("rel", relation)], &[("hil", "3 2|0 1|1 1|2 1")]);
    }
    expect("hilbert", &[mat, ("sign", "1 2 - -h")], &[("hil", "1 2|-2 -1")]);
    expect("hilbert", &[mat, ("rel", "1 1 <"), ("ub", "1 2 1 *")], &[("hil", "2 2|0 1|1 1")]);
    expect(
        "zsolve",
        &[mat, ("rhs", "1 1 1"), ("sign", "1 2 2 g")],
        &[("zinhom", "2 2|-1 -1|1 0"), ("zhom", "2 2|-2 -1|2 1")],
    );
    expect("zsolve", &[mat, ("sign", "1 2 2 2"), ("lb", "1 2 -1 *")], &[("zinhom", "1 2|0 0"), ("zhom", "1 2|2 1")]);
    expect(
        "zsolve",
        &[("mat", "1 2 2 -2"), ("rhs", "1 1 1"), ("sign", "1 2 1 1")],
        &[("zinhom", "0 2"), ("zhom", "1 2|1 1")],
    );
    expect("hilbert", &[("lat", "2 2\n1 1\n0 2")], &[("hil", "3 2|0 2|1 1|2 0")]);
    expect("hilbert", &[("mat", "0 2")], &[("hil", "2 2|0 1|1 0")]);
    expect("hilbert", &[("mat", "1 2\n0.5 -1/3")], &[("hil", "1 2|2 3")]);
}

#[test]
fn files_as_people_save_them_give_the_clean_result() {
    let text = "2 4\n-1 1 2 -3\n-1 3 -2 -1\n";
    let typed = [
        text.replace('-', "−"),
        text.replace('\n', ";\n"),
        text.replace(' ', ", "),
        text.replace('\n', " "),
        format!("# note\n{text}"),
    ];
    for bytes in encodings(text).into_iter().chain(typed.map(String::into_bytes)) {
        let folder = project(&[]);
        fs::write(folder.path().join("p.mat"), bytes).unwrap();
        assert_eq!(dioph_in(folder.path(), "hilbert p.mat", "").out, "p.hil: 2 vectors\n");
        assert_eq!(result(&folder, "hil").unwrap(), "2 4|0 1 1 1|4 2 1 0");
    }
}

#[test]
fn a_bad_project_is_refused_and_writes_nothing() {
    let mat = ("mat", "1 2\n1 -1");
    let cases: [(_, &[_], _); 11] = [
        ("hilbert", &[], "p.mat: no such file"),
        ("hilbert", &[("mat", "2 2\n1 2 3")], "p.mat:1:1: the header says 2 by 2"),
        ("hilbert", &[("mat", "1 2\n1 2 3")], "p.mat:2:5: the header says 1 by 2"),
        ("hilbert", &[("mat", "3 2\n1 2 3\n4 5 6")], "p.mat:2:1: the header says 3 by 2"),
        ("hilbert", &[("mat", "2 2\n1 2 3\n4")], "this row has 3"),
        ("hilbert", &[("mat", "1 2\n1,000 2")], "ambiguous"),
        ("hilbert", &[("mat", "1 2\n2e3 2")], "all its digits"),
        ("hilbert", &[("mat", "1000000000 1000000000\n1")], "at most"),
        ("hilbert", &[mat, ("rhs", "1 1 1")], "use `zsolve`"),
        ("zsolve", &[mat, ("sign", "1 3 1 1 1")], "p.sign:1:1: the header should be `1 2`"),
        ("zsolve", &[mat, ("lat", "1 2 1 1")], "cannot go with"),
    ];
    for (command, files, cause) in cases {
        let folder = project(files);
        let run = dioph_in(folder.path(), &format!("{command} p"), "");
        assert!(run.status == 1 && run.err.contains(cause), "{run:?}");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), files.len());
    }
}

#[test]
fn a_stale_zfree_does_not_survive_and_ignored_bounds_are_named() {
    let folder = project(&[("mat", "1 2\n1 -1"), ("ub", "1 2 3 *")]);
    assert!(dioph_in(folder.path(), "zsolve p", "").err.contains("free columns (1) are ignored"));
    assert!(result(&folder, "zfree").is_some());
    fs::write(folder.path().join("p.sign"), "1 2 1 1").unwrap();
    assert!(dioph_in(folder.path(), "zsolve -vv --verbose=2 p", "").err.contains("algorithm: "));
    assert_eq!(result(&folder, "zfree"), None);
}

#[cfg(unix)]
#[test]
fn a_link_acts_as_the_command() {
    for name in ["4ti2-hilbert", "hilbert"] {
        let folder = project(&[("mat", "1 2\n2 -3")]);
        std::os::unix::fs::symlink(DIOPH, folder.path().join(name)).unwrap();
        let run = crate::run(
            std::process::Command::new(folder.path().join(name)).current_dir(folder.path()).args(["-q", "-p64", "p"]),
            "",
        );
        assert_eq!((run.status, result(&folder, "hil").unwrap().as_str()), (0, "1 2|3 2"));
    }
}

#[test]
fn rays_and_circuits() {
    expect("rays", &[("mat", "1 3\n1 1 -2")], &[("ray", "2 3|0 2 1|2 0 1")]);
    expect("rays", &[("mat", "1 2\n1 -2"), ("rel", "1 1 <")], &[("ray", "2 2|0 1|2 1")]);
    expect(
        "rays",
        &[("mat", "1 2\n1 0"), ("rel", "1 1 >"), ("sign", "1 2 0 0")],
        &[("ray", "1 2|1 0"), ("qfree", "1 2|0 1")],
    );
    expect("circuits", &[("mat", "1 3\n1 2 3")], &[("cir", "3 3|0 3 -2|2 -1 0|3 0 -1")]);
}

#[cfg(unix)]
#[test]
fn a_folder_of_links_answers_as_4ti2_does() {
    use std::os::unix::fs::PermissionsExt;

    let folder = project(&[("mat", "1 2\n2 -3")]);
    let (path, markov) = (folder.path(), folder.path().join("real/markov"));
    fs::create_dir(path.join("real")).unwrap();
    fs::write(&markov, "#!/bin/sh\necho \"markov $1\"\n").unwrap();
    fs::set_permissions(&markov, fs::Permissions::from_mode(0o755)).unwrap();
    // A second run replaces what the first has made.
    (0..2).for_each(|_| assert_eq!(dioph_in(path, "links bin --from real", "").status, 0));
    let call = |line: &str| {
        crate::run(std::process::Command::new("sh").current_dir(path).args(["-c", &format!("bin/{line}")]), "")
    };
    assert_eq!(call("markov -h").out, "markov -h\n");

    for options in ["-H -v0", "-H -v3 --update=2 --log", "-H --qui --quiet --prec=64", "-Hq -l1"] {
        let run = call(&format!("zsolve {options} p"));
        assert_eq!(
            (run.status, run.err.as_str(), result(&folder, "hil").unwrap().as_str()),
            (0, "", "1 2|3 2"),
            "{options}"
        );
        fs::remove_file(path.join("p.hil")).unwrap();
    }
    assert!(call("hilbert -v p").out.contains("steps: "));

    fs::write(path.join("p.sign"), "1 2 0 0").unwrap();
    assert_eq!((call("4ti2-graver p").status, result(&folder, "gra").unwrap().as_str()), (0, "1 2|3 2"));
    assert_eq!((dioph_in(path, "graver p", "").status, result(&folder, "gra").unwrap().as_str()), (0, "0 2"));

    fs::copy(path.join("p.mat"), path.join("zsolve.mat")).unwrap();
    assert!(call("zsolve").status == 0 && path.join("zsolve.zfree").exists());

    let refused = dioph_in(path, "links real --from bin", "");
    assert!(refused.status == 1 && fs::read_to_string(markov).unwrap().contains("echo"), "{refused:?}");
}

#[test]
fn circuits_with_mixed_signs_have_the_minimal_supports_of_the_graver_basis() {
    for seed in 0..30 {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let entries: String = (0..14).map(|_| format!(" {}", rng.i32(-2..=2))).collect();
        let signs: Vec<&str> = (0..7).map(|j| if j == 0 { "0" } else { ["1", "2", "2"][rng.usize(..3)] }).collect();
        let folder = project(&[("mat", &format!("2 7{entries}")), ("sign", &format!("1 7 {}", signs.join(" ")))]);
        let [circuits, graver] = [("circuits", "cir"), ("graver", "gra")].map(|(command, ending)| {
            assert_eq!(dioph_in(folder.path(), &format!("{command} p"), "").status, 0);
            let support = |row: &str| row.split(' ').skip(1).fold(0, |bits, x| 2 * bits + u8::from(x != "0"));
            let mut supports: Vec<u8> = result(&folder, ending).unwrap().split('|').skip(1).map(support).collect();
            supports.sort_unstable();
            supports
        });
        let is_minimal = |b: &u8| graver.iter().all(|a| a == b || a & !b != 0);
        assert_eq!(circuits, graver.iter().copied().filter(is_minimal).collect::<Vec<_>>(), "seed {seed}");
    }
}
