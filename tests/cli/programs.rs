//! LP, MPS and OPB files.

use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;
use serde_json::{Value, json};

use crate::{Run, dioph_in, encodings};

fn on_file(command: &str, name: &str, contents: impl AsRef<[u8]>) -> Run {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), contents).unwrap();
    dioph_in(folder.path(), &format!("{command} {name}"), "")
}

fn answer(command: &str, name: &str, contents: impl AsRef<[u8]>) -> Value {
    let run = on_file(&format!("{command} --json"), name, contents);
    assert_eq!(run.status, 0, "{run:?}");
    serde_json::from_str(&run.out).unwrap()
}

/// A file has the solutions and the optimum of a system in the text format, whose variables have the same names.
fn is_like(name: &str, contents: &str, text: &str) {
    let solutions = |name, contents| {
        let run = on_file("list --json", name, contents);
        assert_eq!(run.status, 0, "{run:?}");
        let mut lines: Vec<String> = run.out.lines().map(|line| line.parse::<Value>().unwrap().to_string()).collect();
        lines.sort();
        lines
    };
    assert!(!solutions("a.dio", text).is_empty());
    assert_eq!(solutions(name, contents), solutions("a.dio", text), "{contents}");
    assert_eq!(answer("check", name, contents)["objective"], answer("check", "a.dio", text)["objective"]);
}

fn gzipped(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

const PLAN: &str = "int z; x <= 3; -2 <= z <= 1; x + y - z <= 4; 0.1x + 0.3y <= 0.9; maximize 3x + 2.5y - z + 7";
const LP: &str = "\\ a plan
Maximize
 gain: 3 x + 2.5y - z
   + 7
Subject To
 c1: x + y - z <= 4
 1e-1 x + .3 y =< 9E-1
Bounds
 x <= 3
 -2 <= z <= 1
General
 x y z
End
";
const MPS: &str = "NAME plan
OBJSENSE
    MAX
ROWS
 N gain
 L c1
 L c2
COLUMNS
 m 'MARKER' 'INTORG'
 x gain 3 c1 1
 x c2 0.1
 y gain 2.5 c1 1
 y c2 3e-1
 z gain -1 c1 -1
 m 'MARKER' 'INTEND'
RHS
 b c1 4 c2 0.9
 b gain -7
BOUNDS
 UP v x 3
 PL v y
 LO v z -2
 UP v z 1
ENDATA
";
const OPB: &str = "* #variable= 4 #constraint= 2
min: +2 x1 +3 x2 -4 x3 ~x1 ;
+1 x1 +1 x2 +1 x3 >= 2 ;
+1 ~x1 +1 x3 >= 1;
";

#[test]
fn each_format_in_each_encoding() {
    is_like("a.lp", LP, PLAN);
    is_like("A.MPS", MPS, PLAN);
    let bits = "x1, x2, x3, x4 <= 1; x1 + x2 + x3 >= 2; x3 >= x1; minimize 2x1 + 3x2 - 4 min(x3, 1 - x1)";
    is_like("a.opb", OPB, bits);
    for (name, contents) in [("a.lp", LP), ("a.mps", MPS), ("a.opb", OPB), ("a.dio", PLAN)] {
        let expected = answer("count", name, contents);
        encodings(contents).iter().for_each(|bytes| assert_eq!(answer("count", name, bytes), expected));
        assert_eq!(answer("count", &format!("{name}.gz"), gzipped(contents.as_bytes())), expected);
    }
}

#[test]
fn the_rarer_parts_of_lp() {
    let file =
        |rows: &str, rest: &str| format!("min\n x\nst\n{rows}\nbounds\n -3 <= x <= 3\n y <= 3\n{rest}\ngen\n x y\nend");
    for (rows, rest, text) in [
        ("r: -1 <= x - y <= 1", "", "-1 <= x - y <= 1"),
        ("2 >= x + y\n x + 1 > - 1", "", "x + y <= 2; x >= -2"),
        ("x + x - -y = 2\n 0 x >= -1e30", "", "2x + y = 2"),
        ("q: [ x ^ 2 + 2 x * y ] <= 0", "", "x = 0 or x < 0 and x + 2y >= 0"),
        ("i: b = 0 -> x >= 2", "binary\n b", "b <= 1; b = 1 or x >= 2"),
        ("", " 2 <= y\nsemi-continuous\n y", "y != 1"),
        ("", " y free\n y >= -1\n 2 > y\n y >= 0", "y <= 2"),
        ("", "sos\n s: S1 :: x : 1 y : 2", "x = 0 or y = 0"),
        ("", "bin\n b\nsos\n s: S2 :: x:3 y:1 b:2", "b <= 1; x = 0 or y = 0"),
        ("bin + x >= 3", " bin <= 1\ngeneral\n bin", "bin <= 1; bin + x >= 3"),
    ] {
        is_like("a.lp", &file(rows, rest), &format!("int x; -3 <= x <= 3; y <= 3; {text}; minimize x"));
    }
    let named = "max\n x[1,-2] + y(a)\nst\n x[1,-2] + y(a) <= 2\ngeneral\n x[1,-2] y(a)\nend";
    assert_eq!(answer("count --onto x[1,-2],y(a)", "a.lp", named)["count"], 6);
}

#[test]
fn the_ranges_and_default_bounds_of_mps() {
    let file = |kind: &str, rest: &str| {
        format!(
            "NAME\nROWS\n N c\n {kind} r\nCOLUMNS\n m 'MARKER' 'INTORG'\n x c 1 r 1\n m 'MARKER' 'INTEND'\n{rest}\nENDATA"
        )
    };
    for (kind, range, text) in
        [("L", 2, "3..5"), ("L", -2, "3..5"), ("G", 2, "5..7"), ("G", -2, "5..7"), ("E", 2, "5..7"), ("E", -2, "3..5")]
    {
        let rest = format!("RHS\n r 5\nRANGES\n r {range}\nBOUNDS\n FR v x");
        is_like("a.mps", &file(kind, &rest), &format!("x in {text}; minimize x"));
    }
    for (bounds, text) in [
        ("", "0 <= x <= 1"),
        ("UP v x 2.5", "0 <= x <= 2"),
        ("UP v x -2", "-4 <= x <= -2"),
        ("MI v x\n UI v x 1", "-4 <= x <= 1"),
        ("LI v x -10E20\n UI v x 1", "-4 <= x <= 1"),
        ("FX v x 3\n FX other x 4", "x = 3"),
        ("BV v x", "0 <= x <= 1"),
        ("LO v x 2\n SC v x 3", "x in {0, 2, 3}"),
    ] {
        is_like(
            "a.mps",
            &file("G", &format!("RHS\n b r -4\nBOUNDS\n {bounds}")),
            &format!("int x; {text}; minimize x"),
        );
    }
    let squared = file("G", "BOUNDS\n LO v x 3\nQUADOBJ\n x x 4");
    assert_eq!(answer("check", "a.mps", squared)["objective"], 21);
}

#[test]
fn fixed_mps_has_blanks_in_its_names() {
    let file = "*SENSE:Maximize
NAME          A B
ROWS
 N  MY COST
 L  ROW 1
COLUMNS
    COL 1     MY COST            1.5   ROW 1               2.
RHS
              ROW 1                7
BOUNDS
 LI BND       COL 1                0
ENDATA";
    assert_eq!(answer("check", "a.mps", file), json!({"status": "sat", "model": {"COL 1": 3}, "objective": "9/2"}));
}

#[test]
fn a_continuous_column_is_refused_by_name() {
    let file = "Minimize\n x + flow + one\nSubject To\n x + 2 flow >= 1\n one = 1\nGeneral\n x\nEnd";
    let run = on_file("check", "a.lp", file);
    assert_eq!(run.status, 1);
    assert!(run.err.contains("a.lp:2:6: `flow` is continuous") && run.err.contains("--all-integer"), "{run:?}");
    assert_eq!(answer("check --all-integer", "a.lp", file)["objective"], 2);
}

#[test]
fn a_conflict_names_its_rows() {
    let run = on_file("check", "a.mps", MPS.replace("b c1 4", "b c1 -4"));
    assert_eq!(run.out, "unsat\n  line 23: -2 <= z <= 1\n  line 6: c1: x + y - z <= -4\n");
}

#[test]
fn a_broken_file_gets_its_place() {
    for (name, contents, message) in [
        ("a.lp", LP.replace("End\n", ""), "12:7: expected `End`"),
        ("a.lp", LP.replace("<= 4", "<= y"), "6:19: expected a number, found `y`"),
        ("a.lp", LP.replace("9E-1", "9E-999"), "7:19: an exponent may be at most 400"),
        ("a.lp", "max: 3x;".into(), "1:1: expected `Minimize` or `Maximize`"),
        ("a.mps", MPS.replace("ENDATA\n", ""), "expected `ENDATA`"),
        ("a.mps", MPS.replace("x c2", "x c3"), "11:4: ROWS has no row `c3`"),
        ("a.mps", MPS.replace("0.9", "0,9"), "17:12: `0,9` is not a number"),
        ("a.mps", MPS.replace("L c2", "L c1"), "7:4: there is already a row `c1`"),
        ("a.opb", OPB.replace("1;", "1"), "4:18: expected `;`"),
        ("a.opb", OPB.replace("= 4", "= 99999999999"), "1:14: expected a number of variables"),
    ] {
        let run = on_file("check", name, contents);
        assert!(run.status == 1 && run.err.contains(message), "{message}: {run:?}");
    }
    let packed = gzipped(LP.as_bytes());
    assert_eq!(on_file("check", "a.lp.gz", &packed[..packed.len() - 9]).status, 1);
}

#[test]
fn the_limit_on_size_holds_after_unzipping() {
    let run = on_file("check", "a.lp.gz", gzipped(&vec![b' '; 1 << 20]).repeat(257));
    assert!(run.status == 1 && run.err.contains("at most 256 MiB"), "{run:?}");
}
