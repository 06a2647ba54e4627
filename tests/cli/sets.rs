//! `count`, `list` and `project`, and choices in the text format.

use fastrand::Rng;
use serde_json::json;

use crate::{dioph, json};

fn listed(text: &str) -> String {
    let run = dioph("list -", text);
    assert_eq!((run.status, &*run.err), (0, ""), "{text}");
    run.out.trim().replace(" = ", "").replace(", ", " ").replace('\n', "; ")
}

#[test]
fn the_syntax_means_what_people_expect() {
    for (text, wanted) in [
        ("x = 1 or x = 2 and x = 3", "x1"),
        ("(x = 1 or x = 2) and not x = 1", "x2"),
        ("not not (x + 1) * 2 < 3 ∨ x \\in {4, 6}", "x0; x4; x6"),
        ("((x)) <= 1 and ((x >= 1))", "x1"),
        ("int x; x in -1..1, x != 0", "x-1; x1"),
        ("x, y in 1..2; distinct(x, y)", "x1 y2; x2 y1"),
        ("x, y >= 1, x + y <= 2", "x1 y1"),
        ("0 <= x, y <= 0, x < 1", "x0 y0"),
        ("2|x - 3| = 4", "x1; x5"),
        ("||x - 3| - 1| = 2", "x0; x6"),
        ("abs(x/2 - 1) = 1/2", "x1; x3"),
        ("max(x, 2, 1) = min(2.5, 2) + abs(-1) - 1", "x0; x1; x2"),
        ("2x % 3 == 1; x < 6", "x2; x5"),
        ("x mod 4 + 1 = 7 % 4; x < 7", "x2; x6"),
        ("x ≡ 2 mod 3; x \\leq 5; x \\neq 2", "x5"),
        ("2 \\cdot x \\geq 3 \\land x \\lt 3", "x2"),
        ("not x = 1 (mod 2); x < 3", "x0; x2"),
    ] {
        assert_eq!(listed(text), wanted, "{text}");
    }
}

#[test]
fn the_new_words_are_still_names() {
    for (text, wanted) in [
        ("in + 2 max = 2; in = 0", "in0 max1"),
        ("nat not; 3 or = 6; not - or = 1", "not3 or2"),
        ("nat or; x = 2 or - y = 1; or = 1", "or1 x1 y1"),
        ("int y; x = 2 or - y = 1; x = 2; y = 5", "y5 x2"),
        ("x = 2 and -y = 1\nand = 1", "x1 and1 y1"),
        ("max(max, 1) = 1; 2 in = 0; in in 0..1", "max0 in0; max1 in0"),
        ("minimize + abs = 0", "minimize0 abs0"),
        ("1 = 2 or (mod 3); or < 3", "or2"),
    ] {
        assert_eq!(listed(text), wanted, "{text}");
    }
}

#[test]
fn the_limits_cover_the_new_syntax() {
    let names = (0..6000).map(|i| format!("x{i}")).collect::<Vec<_>>();
    for (text, cause) in [
        (format!("{}x = 1{}", "(".repeat(201), ")".repeat(201)), "nest"),
        (format!("{}x{} = 1", "abs(".repeat(201), ")".repeat(201)), "nest"),
        (format!("{}x = 1", "|".repeat(300)), "nest"),
        (format!("{} <= {}", names.join(", "), names.join(" + ")), "at most"),
        (format!("not distinct({})", names.join(", ")), "at most"),
    ] {
        let run = dioph("check -", &text);
        assert!(run.status == 1 && run.err.contains(cause), "{run:?}");
    }
    assert_eq!(listed(&format!("{}x > 0", "not ".repeat(100_001))), "x0");
}

#[test]
fn json_has_the_fixed_keys() {
    assert_eq!(json("count - --json", "x + y <= 2"), json!({"status": "sat", "count": 6}));
    assert_eq!(json("count - --json --onto y", "x <= y"), json!({"status": "sat", "count": "infinite"}));
    assert_eq!(json("list - --json --limit 1 --onto y,x", "x + y = 2"), json!({"y": 0, "x": 2}));
    let pieces = json!([{"minimal": [[0]], "basis": [], "free": []}, {"minimal": [[2]], "basis": [[1]], "free": []}]);
    assert_eq!(json("solve - --json", "x != 1"), json!({"status": "sat", "variables": ["x"], "pieces": pieces}));
    assert_eq!(
        json("check - --json", "maximize x/2\nx < 8"),
        json!({"status": "sat", "model": {"x": 7}, "objective": "7/2"})
    );
    assert_eq!(json("check - --json", "maximize x")["objective"], "unbounded");
    assert_eq!(dioph("count - --onto z", "x = 1").status, 2);
}

#[test]
fn solve_says_how_many_it_cannot_hold() {
    let run = dioph("solve - --memory 1G", "a + 2b + 5c + 10d + 20f + 50g + 100h + 200i = 100000");
    assert!(
        run.status == 3 && run.err.contains("10056050940818192726001 solutions") && run.err.contains("`list`"),
        "{run:?}"
    );
}

#[test]
fn a_printed_projection_reads_back_as_the_same_set() {
    for rng in &mut (0..60).map(Rng::with_seed).collect::<Vec<_>>() {
        let mut line = || {
            let ([a, b, c, d], relation) =
                ([0; 4].map(|_| rng.i32(-6..=6)), ["<=", ">=", "=", "!=", "<="][rng.usize(..5)]);
            format!("{a}*x + {b}*(or) + {c}*z {relation} {d}")
        };
        let text = format!("int x\nnat or\n{}\n({}) ∨ ({})\n", line(), line(), line());
        let (printed, window) = (dioph("project - --onto x,or", &text).out, "-9 <= x <= 9\nor <= 12\n");
        let [before, after] = [text, printed].map(|text| dioph("list - --onto x,or", text + window));
        assert_eq!((before.status, &before.out), (0, &after.out), "{after:?}");
    }
}

#[test]
fn solve_gives_the_number_of_a_set_that_it_cannot_hold() {
    // The second count takes longer than the moment that it gets before the search.
    for text in ["a + 5b + 10c + 25d = 1000000", "6779a + 5057b + 7315c + 1212d + 7788e + 8228f = 1000000000"] {
        let (run, count) = (dioph("solve -", text), dioph("count -", text).out);
        assert_eq!((run.status, &*run.out), (3, ""));
        assert!(run.err.contains(&format!("there are {} solutions", count.trim())), "{}", run.err);
    }
}
