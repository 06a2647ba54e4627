//! `--proof`, `verify` and `--explain`.

use std::io::Write;
use std::path::Path;

use dioph::Text;
use flate2::write::GzEncoder;

use crate::{Run, dioph, dioph_in, encodings, json};

/// Each file, its command, and what its proof shows.
const SAMPLES: [(&str, &str, &str); 4] = [
    ("terms.dio", "check", "the optimum is 8, then 0\n"),
    ("program.lp", "check", "the optimum is 22\n"),
    ("model.fzn", "fzn", "the optimum is 8\n"),
    (
        "session.smt2",
        "smt",
        "check 1: there is a solution\ncheck 2: there is no solution\ncheck 3: there is no solution\ncheck 4: the optimum is 6\n",
    ),
];

fn stored() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cli/proofs-1"))
}

fn verified(shown: &str) -> Run {
    Run { status: 0, out: "verified\n".into(), err: shown.into() }
}

/// Runs a command on the problem with `--proof`, and then `verify`.
fn prove_and_verify(command: &str, name: &str, problem: &str) -> (Run, Run) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), problem).unwrap();
    let proved = dioph_in(folder.path(), &format!("{command} {name} --proof out"), "");
    (proved, dioph_in(folder.path(), &format!("verify {name} out"), ""))
}

#[test]
fn each_format_gets_a_proof_and_the_same_answer() {
    for (name, command, shown) in SAMPLES {
        let (proved, checked) = prove_and_verify(command, name, &std::fs::read_to_string(stored().join(name)).unwrap());
        assert_eq!(proved, dioph_in(stored(), &format!("{command} {name}"), ""));
        assert_eq!(checked, verified(shown), "{name}");
    }
}

/// These files are never written again: a change to how problems are stated would make users' proofs fail just so.
#[test]
fn stored_proofs_of_version_1_verify_for_their_own_problem_only() {
    for (name, _, shown) in SAMPLES {
        for (other, ..) in SAMPLES {
            let run = dioph_in(stored(), &format!("verify {other} {name}.proof"), "");
            if other == name {
                assert_eq!(run, verified(shown));
            } else {
                assert!(run.status == 1 && run.err.contains("about another problem"), "{run:?}");
            }
        }
    }
}

#[test]
fn a_proof_may_be_packed_or_have_other_line_ends() {
    let (name, _, shown) = SAMPLES[1];
    let proof = std::fs::read_to_string(stored().join(format!("{name}.proof"))).unwrap();
    let mut packed = GzEncoder::new(Vec::new(), Default::default());
    packed.write_all(proof.as_bytes()).unwrap();
    let verify = |proof: &[u8]| dioph_in(stored(), &format!("verify {name} -"), proof);
    assert_eq!(verify(&packed.finish().unwrap()), verified(shown));
    assert_eq!(verify(format!("\u{feff}{}", proof.replace('\n', "\r\n")).as_bytes()), verified(shown));
    for run in encodings(&proof).iter().map(|bytes| verify(bytes)) {
        assert!(run == verified(shown) || (run.status == 1 && run.err.contains("line ")), "{run:?}");
    }
}

#[test]
fn without_a_proof_the_answer_stands_and_nothing_verifies() {
    for (problem, answer, why) in [
        ("int x; forall int k: x != 2k and x != 2k + 1", "unsat", "quantifier"),
        ("nat x; maximize x", "sat", "no bound"),
        ("nat x; x > 3", "sat", "there is a solution"),
    ] {
        let (proved, checked) = prove_and_verify("check", "in.dio", problem);
        assert!(proved.status == 0 && proved.out.starts_with(answer), "{proved:?}");
        assert!(proved.err.contains("there is no proof") && proved.err.contains(why), "{proved:?}");
        assert!(checked.status == 1 && checked.out.is_empty(), "{checked:?}");
    }
    let (_, checked) = prove_and_verify("smt", "in.smt2", "(declare-const x Int)(assert (> x 3))(check-sat)");
    assert!(checked.status == 1 && checked.err.starts_with("there is a solution\n"), "{checked:?}");
}

#[test]
fn a_proof_does_not_overwrite_its_problem() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("in.dio"), "x < 0").unwrap();
    assert_eq!(dioph_in(folder.path(), "check in.dio --proof ./in.dio", "").status, 2);
    assert_eq!(std::fs::read_to_string(folder.path().join("in.dio")).unwrap(), "x < 0");
    assert_eq!(dioph_in(folder.path(), "check in.dio --proof no/folder", "").status, 1);
    assert_eq!(dioph_in(folder.path(), "verify in.dio missing", "").status, 1);
}

#[test]
fn the_command_verifies_what_the_library_proves_of_a_saved_solver() {
    let text: Text = "int x, y; x*y = 91; 1 < x < y; x != 7".parse().unwrap();
    let (mut solver, folder, mut proof) = (text.solver, tempfile::tempdir().unwrap(), Vec::new());
    assert_eq!(solver.prove(&[], None, &mut proof).unwrap().gap, None);
    solver.save(folder.path().join("saved.dio")).unwrap();
    assert_eq!(dioph_in(folder.path(), "verify saved.dio -", proof), verified("there is no solution\n"));
}

#[test]
fn a_small_conflict_is_explained() {
    let reason = json("check - --explain --json", "int x, y, z\nx + y = 2z + 1\nx - y = 4")["reason"].clone();
    assert_eq!(reason[0], "line 2 minus line 3 gives 2 y - 2 z = -3, and the left side is even");
    let run = dioph("check - --explain", "nat x, y; x*y = 91; 1 < x < 7");
    assert!(run.out.starts_with("unsat") && run.err.contains("no short reason"), "{run:?}");
}
