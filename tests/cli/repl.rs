//! The session in the text syntax, on a pipe.

use crate::{dioph, encodings};

#[test]
fn a_bad_line_changes_nothing() {
    let run = dioph("repl", "x >= 2\nint y; y + x <= 1, x x = 4\nint x\npop\nmin q\nmax x + \nsolve\n");
    assert_eq!(
        run.out,
        "x is taken as a natural number (0, 1, 2, ...); `int x` allows negatives.\nThe solutions are, for any natural number k:\n  x = 2 + k\n"
    );
    assert_eq!((run.status, run.err.matches("error: <stdin>:").count()), (1, 5));
}

#[test]
fn a_pop_forgets_names_and_lines() {
    let script = "push\nint y\ny < 0\npush\npop 2\ny + 1 <= 0\nwhy\nquit\ncheck\n";
    let expected = dioph("repl", script);
    assert!(
        expected.out.starts_with("These lines conflict:\n  line 6: y + 1 <= 0\n") && !expected.out.contains("unsat")
    );
    for input in encodings(script).into_iter().filter(|input| input[0] != b'\n') {
        assert_eq!(dioph("repl", input), expected);
    }
}

#[test]
fn a_variable_may_be_named_like_a_command() {
    assert_eq!(dioph("repl", "int min\n2 min <= 7\nmax min/2\nmin min\n").out, "max = 3/2\n  min = 3\nunbounded\n");
}
