//! The text format, and `solve`, `check`, `bounds` and `equation`.

use serde_json::json;

use crate::{dioph, dioph_in, encodings, json};

const SAMPLE: &str = "int t\nx1 = 5*y + 1\n2x1 - t <= 7(y + 1)\n0 <= y <= 3\nx1 + t = 1 (mod 5)\n";

#[test]
fn json_has_the_fixed_shape() {
    let expected =
        json!({"status": "sat", "variables": ["y", "x"], "minimal": [[0, 0]], "basis": [[3, 2]], "free": []});
    assert_eq!(json("solve - --json", "2y = 3x"), expected);
    assert_eq!(
        json("solve - --json", "2x = 2y + 1"),
        json!({"status": "unsat", "variables": ["x", "y"], "minimal": [], "basis": [], "free": []})
    );
    assert_eq!(json("check - --json", "x + y = 3\nx > 2y"), json!({"status": "sat", "model": {"x": 3, "y": 0}}));
    assert_eq!(json("check - --json", "x < y\nz = 1\ny < x"), json!({"status": "unsat", "conflict": [1, 3]}));
    assert!(dioph("solve - --json", "x = 10^30 + 1").out.contains("[[1000000000000000000000000000001]]"));
}

#[test]
fn files_as_people_save_them_give_the_clean_result() {
    let expected = json("solve - --json", SAMPLE);
    let typed = [
        SAMPLE.replace('\n', ";\n"),
        SAMPLE.replace('\n', ",\n"),
        SAMPLE.replace('\n', ".\n"),
        SAMPLE.replace('\n', "; "),
        SAMPLE.replace('-', "−").replace("<=", "≤").replace('*', "×").replace("x1", "x₁").replace("= 1 (", "≡ 1 ("),
        SAMPLE.replace('*', "·").replace("<=", "=<").replace(" = ", " == ").replace('y', "𝑦"),
        SAMPLE.replace("2x1 - t <= 7(y + 1)", "x1 - 0.5t <= 7/2 * (y + 1)"),
        SAMPLE.replace("0 <= y <= 3", "3.5 > y ≥ -1/2 # a comment"),
    ];
    let latin1 = [b"# gr\xf6\xdfe\n", SAMPLE.as_bytes()].concat();
    for input in encodings(SAMPLE).into_iter().chain(typed.map(String::into_bytes)).chain([latin1]) {
        assert_eq!(json("solve - --json", &input), expected, "{}", String::from_utf8_lossy(&input));
    }
}

#[test]
fn names_may_be_in_any_script_and_have_indices() {
    let answer = json("solve - --json", "größe + 数 + ξ + x_1 + x[1] + x[ 1 ] + a[i, 2] + x' + e\u{301} + é = 0");
    assert_eq!(answer["variables"], json!(["größe", "数", "ξ", "x_1", "x[1]", "a[i,2]", "x'", "é"]));
    for unequal in ["!=", "<>", "/=", "≠", "=\\="] {
        assert_eq!(json("check - --json", format!("x <= 1, x {unequal} 0"))["model"]["x"], 1);
    }
}

#[test]
fn a_comma_in_a_set_or_among_arguments_needs_no_space() {
    assert_eq!(json("count - --json", "x in {81,100,0}")["count"], 3);
    assert_eq!(json("check - --json", "x = max(1,234); distinct(x,1,2)")["model"]["x"], 234);
}

#[test]
fn a_declaration_holds_for_the_whole_file() {
    assert_eq!(json("check - --json", "x + 1 = 0\nint x")["model"]["x"], -1);
}

#[test]
fn what_is_wrong_or_ambiguous_is_refused_with_its_place() {
    let cases = [
        ("x = 1\n3 + x y = 2", "2:5", "`*`"),
        ("1/x = 4", "1:1", "div"),
        ("x = 1,000", "1:5", "ambiguous"),
        ("x in {1,000}", "1:7", "ambiguous"),
        ("x in {1}, y = 1,234", "1:15", "ambiguous"),
        ("x = 2e3", "1:5", "ambiguous"),
        ("x = 1 000", "1:7", "no spaces within a number"),
        ("x(1) = 2", "1:1", "ambiguous"),
        ("x = 6/2(1+2)", "1:5", "ambiguous"),
        ("y = x mod 5", "1:7", "(mod 5)"),
        ("0 <= x #< 9", "1:8", "starts a comment"),
        ("x != y != z", "1:1", "ambiguous"),
        ("x < y > z", "1:1", "ambiguous"),
        ("x/2 = 1 (mod 5)", "1:1", "ambiguous"),
        ("x = 1 (mod 0)", "1:12", "positive"),
        ("x = 1/0", "1:5", "division by zero"),
        ("x + 1", "1:6", "expected a relation"),
        ("x = (1", "1:7", "expected `)`"),
        ("int x\nnat x", "2:5", "already an integer"),
        ("x = $", "1:5", "U+0024"),
        ("x = 9^999999", "1:5", "digits"),
    ];
    for (input, place, cause) in cases {
        let run = dioph("solve -", input);
        assert!(
            run.status == 1
                && run.out.is_empty()
                && run.err.contains(&format!("<stdin>:{place}: "))
                && run.err.contains(cause),
            "{input}: {run:?}"
        );
    }
    assert!(dioph("solve -", b"2 \xd7 x = 4").err.contains("UTF-8"));
    assert_eq!(
        dioph("check -", "3 + x y = 2").err,
        "error: <stdin>:1:5: an operator is missing after `x`; a product of variables needs its `*`\n  3 + x y = 2\n      ^^^\n"
    );
}

#[test]
fn input_past_the_limits_is_refused() {
    let deep = format!("x = {}1{}", "(".repeat(1_000_000), ")".repeat(1_000_000));
    for (input, cause) in [(deep, "nest"), (format!("x = {}", "9".repeat(1_000_000)), "digits")] {
        let run = dioph("check -", input);
        assert!(run.status == 1 && run.err.contains(cause) && run.err.len() < 500, "{run:?}");
    }
    assert_eq!(json("check - --json", format!("x = {}1", "-".repeat(1_000_000)))["model"]["x"], 1);
}

#[test]
fn integer_equations_get_a_short_parametric_form() {
    let run = dioph("solve -", "int x, y\n64x - 41y = 1");
    assert_eq!(run.out, "The solutions are, for any integer t:\n  x = -16 + 41 t\n  y = -25 + 64 t\n");
    let run = dioph("solve -", "int a b c t\n1009a + 2003b + 3001c + 4001t = 1");
    assert!(
        run.out.contains("tt1") && run.out.split(|c: char| !c.is_ascii_digit()).all(|number| number.len() <= 3),
        "{run:?}"
    );
}

#[test]
fn usage_errors_have_their_own_status() {
    assert_eq!(dioph("solve - --algorithm nothing", "").status, 2);
    assert_eq!(dioph("solve - --timeout 0", "").status, 2);
    assert_eq!(dioph("solve no-such-file", "").status, 1);
    let run = dioph("solve - --algorithm huet", "x = y\ny = 2z");
    assert!(run.status == 2 && run.err.contains("needs one equation"));
    assert!(dioph("bounds -", "x != y").err.contains("disequality"));
    assert!(dioph("completions bash", "").out.contains("zsolve"));
}

#[test]
fn every_engine_answers_the_nonzero_question() {
    for engine in ["tiers", "stack", "standard-basis"] {
        let ask = |input| json(&format!("check - --json --nonzero --engine {engine}"), input);
        assert_eq!(ask("x + y <= 0")["status"], "unsat");
        let model = &ask("2x = 3y")["model"];
        assert!(model["x"] != 0 && 2 * model["x"].as_i64().unwrap() == 3 * model["y"].as_i64().unwrap());
    }
}

#[test]
fn the_papers_commands_answer() {
    let bounds = json!({"columns": 4, "rank": 1, "b0": 24, "b1": 24, "b2": 69, "huet_lambert": [8, 7]});
    assert_eq!(json("bounds - --json", "3x + 7y = 5u + 8v"), bounds);
    for algorithm in ["huet", "fortenbacher"] {
        let expected =
            json!({"rhs": [-1, 2], "minimal": [[[0, 0, 1]], [[0, 2, 0], [1, 0, 0]]], "basis": [[0, 1, 1], [1, 0, 2]]});
        assert_eq!(json(&format!("equation 2 1 -1 --rhs -1,2 --json --algorithm {algorithm}"), ""), expected);
    }
    assert_eq!(json("equation 64 -41 --rhs 1 --integers --json", "")["constants"], json!([[-16, -25]]));
}

#[test]
fn the_forest_is_drawn_by_the_files_ending() {
    let folder = tempfile::tempdir().unwrap();
    let draw = |name: &str, flags: &str| {
        let run = dioph_in(
            folder.path(),
            &format!("solve - --tree {name} {flags}"),
            include_str!("../../examples/example-1.dio"),
        );
        (std::fs::read_to_string(folder.path().join(name)).unwrap(), run.err)
    };
    assert_eq!(draw("a.svg", "").0, include_str!("../../docs/forest.svg"));
    let (dot, note) = draw("a.dot", "--tree-nodes 5");
    assert!(dot.starts_with("digraph") && dot.matches("fillcolor").count() == 5 && note.contains("first 5 nodes"));
}

#[test]
fn the_papers_mode_reuses_and_resumes() {
    let session = "x + y = 2z + 1\ncheck\nx = y + 3\ncheck\nsolve\n";
    let run = dioph("repl --mode contejean-devie --stats", session);
    assert!(run.err.contains("default vectors reused: 5\nsaved stack resumed: 1\n"), "{run:?}");
    let system = "x + y = 2z + 1\nx = y + 3";
    assert_eq!(json("solve - --json --mode contejean-devie", system), json("solve - --json", system));
    let script = "(declare-const x Int)(assert (= (* 2 x) 6))(check-sat)(get-value (x))";
    assert_eq!(dioph("smt --mode contejean-devie", script).out, dioph("smt", script).out);
}

#[test]
fn a_trace_names_the_stages() {
    let system = "31a + 47b + 53c = 1000; 17a - 19b + 7d = 3; a != 2 or b != 5";
    let (plain, traced) = (dioph("check -", system), dioph("check - --trace", system));
    assert_eq!((plain.out, plain.err.as_str()), (traced.out, ""));
    assert!(["check{", "encoding{", "search{"].iter().all(|span| traced.err.contains(span)), "{}", traced.err);
}

#[test]
fn a_stopped_optimisation_prints_its_best_solution_and_a_bound() {
    let rng = &mut fastrand::Rng::with_seed(1);
    let mut sum = || (0..150).map(|i| format!("{} x{i}", rng.u32(1..999))).collect::<Vec<_>>().join(" + ");
    let rows: String = (0..30).map(|_| format!("{} <= 40000\n", sum())).collect();
    let text = format!("{rows}maximize ({}) / 2", sum());
    let run = dioph("check - --json --timeout 1", &text);
    let answer: serde_json::Value = serde_json::from_str(&run.out).unwrap();
    assert!(run.status == 3 && answer["status"] == "unknown" && answer["model"]["x149"].is_number(), "{run:?}");
    assert!(!answer["objective"].is_null() && !answer["bound"].is_null());
    assert!(dioph("check - --timeout 1", &text).out.starts_with("best so far: "));
}

#[test]
fn all_that_the_library_has_can_be_typed() {
    type Test = fn(i64, i64) -> bool;
    let cases: [(&str, Test); 20] = [
        ("x*y = 6", |x, y| x * y == 6),
        ("2x*y - x*3y + (x + 1)*(y - 1)/2 <= 1", |x, y| -2 * x * y + (x + 1) * (y - 1) <= 2),
        ("x² + y**3 < 2^x", |x, y| x >= 0 && x * x + y * y * y < 1 << x),
        ("-x^2 = y", |x, y| -x * x == y),
        ("y = 3 - x % 3", |x, y| y == 3 - x.rem_euclid(3)),
        ("x % y = 1", |x, y| y > 0 && x.rem_euclid(y) == 1),
        ("div_trunc(x, y) = -1", |x, y| y != 0 && x / y == -1),
        ("bit_or(x, y) = count_ones(x)", |x, y| x >= 0 && x | y == i64::from(x.count_ones())),
        ("y = element(x, [2, x, -1/2*2])", |x, y| [2, x, -1].get(x as usize) == Some(&y)),
        ("x > 0 -> y > 0 -> x = y", |x, y| x <= 0 || y <= 0 || x == y),
        ("x > 0 <-> y = 1 or y = 2", |x, y| (x > 0) == (y == 1 || y == 2)),
        ("if x < 0 then y = 1 else y > x", |x, y| if x < 0 { y == 1 } else { y > x }),
        ("y = if x < 0 then -x else x/2 + 1", |x, y| 2 * y == if x < 0 { -2 * x } else { x + 2 }),
        ("(x > 0) + 2(y > 0) + (x = y) = 1", |x, y| {
            [x > 0, y > 0, y > 0, x == y].iter().filter(|truth| **truth).count() == 1
        }),
        ("bool p; p <-> x > y; not p or y = 0", |x, y| x <= y || y == 0),
        ("let d = x - y; let near = |d| <= 1\nnear -> d = 0", |x, y| (x - y).abs() != 1),
        ("true and (x = 1 or false)", |x, _| x == 1),
        ("not disjunctive([x, y], [2, 1])", |x, y| x + 2 > y && y + 1 > x),
        ("table([x, y + 1], [[1,2], [3,0]])", |x, y| [(1, 2), (3, 0)].contains(&(x, y + 1))),
        ("exists int k: x = 3k + y", |x, y| (x - y) % 3 == 0),
    ];
    for (line, test) in cases {
        let run = dioph("list - --onto x,y", format!("int x, y; x, y in -4..4\n{line}"));
        let points = (-4..=4).flat_map(|x| (-4..=4).map(move |y| (x, y))).filter(|&(x, y)| test(x, y));
        assert_eq!(
            run.out,
            points.map(|(x, y)| format!("x = {x}, y = {y}\n")).collect::<String>(),
            "{line}: {}",
            run.err
        );
    }
}

#[test]
fn the_newer_words_are_still_names() {
    for word in
        ["if", "then", "else", "let", "forall", "exists", "bool", "true", "push", "end", "release", "table", "div"]
    {
        let text =
            format!("2({word}) + x = 7; {word} - x = 2\n{word} in 1..5; {word} = 1 (mod 2); x = 1 or 3 {word} = 0");
        assert_eq!(json("check - --json", text)["model"][word], 3, "{word}");
    }
}

#[test]
fn a_mistake_is_named_for_what_it_is() {
    for (line, message) in [
        ("for i in 1..3", "no loops"),
        ("x y = 3", "an operator is missing after `x`"),
        ("sqrt(x) = 3", "there is no function `sqrt`"),
        ("x / y = 2", "needs a rounding"),
        ("x = 3 % a remark", "a comment goes after `#`"),
        ("p or x = 1", "needs `bool`"),
        ("forall i in 1..3: x > i", "a range goes into the formula"),
        ("cumulative([a], [1, 2], [1], 2)", "differ in length"),
        ("div(x) = 1", "takes 2 arguments"),
        ("if x > 1 then y = 2", "expected `else`"),
    ] {
        let run = dioph("check -", line);
        assert!(run.status == 1 && run.err.contains(message), "{line}: {run:?}");
    }
}

#[test]
fn several_objectives_are_taken_in_order() {
    let answer = json("check - --json", "x + y <= 9; x <= 7\nmaximize x + y\nminimize y/4");
    assert_eq!((&answer["objective"], &answer["objectives"]), (&9.into(), &serde_json::json!([9, "1/2"])));
}
