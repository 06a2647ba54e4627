//! `fzn` and `minizinc`.

use std::collections::BTreeSet;
use std::process::Command;

use crate::{DIOPH, dioph, encodings, run};

const DECLARATIONS: &str = "var -2..3: x :: output_var; var {-2,-1,0,1,3}: y :: output_var; var -2..4: z :: output_var;
var bool: a :: output_var; var bool: b :: output_var; var bool: c :: output_var; var bool: r :: output_var;";

fn solutions(out: &str) -> Vec<Vec<i64>> {
    let value = |line: &str| match line.split([' ', ';']).nth(2).unwrap() {
        word @ ("true" | "false") => i64::from(word == "true"),
        number => number.parse().unwrap(),
    };
    let blocks = out.split_inclusive("----------\n").filter_map(|block| block.strip_suffix("----------\n"));
    blocks.map(|block| block.lines().map(value).collect()).collect()
}

fn power(base: i64, exponent: i64) -> Option<i64> {
    let whole = base.pow(exponent.unsigned_abs() as u32);
    if exponent < 0 { 1i64.checked_div(whole) } else { Some(whole) }
}

#[test]
fn each_predicate_means_what_the_handbook_says_also_reified_and_implied() {
    type Meaning = fn([i64; 3], [bool; 3]) -> bool;
    let predicates: &[(&str, &str, Meaning)] = &[
        ("int_eq", "x, y", |[x, y, _], _| x == y),
        ("int_ne", "x, 1", |[x, ..], _| x != 1),
        ("int_le", "x, y", |[x, y, _], _| x <= y),
        ("int_lt", "0x1, y", |[_, y, _], _| 1 < y),
        ("int_lin_eq", "[2, -1], [x, y], 1", |[x, y, _], _| 2 * x - y == 1),
        ("int_lin_ne", "[1, 1], [x, 2], 1", |[x, ..], _| x + 2 != 1),
        ("int_lin_le", "[2, 3, -1], [x, y, z], -1", |[x, y, z], _| 2 * x + 3 * y - z <= -1),
        ("int_plus", "x, y, z", |[x, y, z], _| x + y == z),
        ("int_times", "x, y, z", |[x, y, z], _| x * y == z),
        ("int_div", "x, y, z", |[x, y, z], _| x.checked_div(y) == Some(z)),
        ("int_mod", "x, y, z", |[x, y, z], _| x.checked_rem(y) == Some(z)),
        ("int_pow", "x, y, z", |[x, y, z], _| power(x, y) == Some(z)),
        ("int_abs", "x, z", |[x, _, z], _| x.abs() == z),
        ("int_min", "x, y, z", |[x, y, z], _| x.min(y) == z),
        ("int_max", "x, y, z", |[x, y, z], _| x.max(y) == z),
        ("array_int_maximum", "z, [x, y, 1]", |[x, y, z], _| x.max(y).max(1) == z),
        ("array_int_minimum", "z, [x, y, 1]", |[x, y, z], _| x.min(y).min(1) == z),
        ("array_int_element", "x, [4, -1], z", |[x, _, z], _| [(1, 4), (2, -1)].contains(&(x, z))),
        ("array_var_int_element", "x, [y, 2], z", |[x, y, z], _| [(1, y), (2, 2)].contains(&(x, z))),
        ("array_var_bool_element", "x, [a, true], b", |[x, ..], [a, b, _]| [(1, a), (2, true)].contains(&(x, b))),
        ("set_in", "x, {3, -2, 0, 1}", |[x, ..], _| [-2, 0, 1, 3].contains(&x)),
        ("set_in", "x, 1..0", |_, _| false),
        ("bool2int", "a, x", |[x, ..], [a, ..]| x == i64::from(a)),
        ("bool_eq", "a, b", |_, [a, b, _]| a == b),
        ("bool_not", "a, b", |_, [a, b, _]| a != b),
        ("bool_le", "a, b", |_, [a, b, _]| a <= b),
        ("bool_lt", "a, b", |_, [a, b, _]| !a && b),
        ("bool_and", "a, b, c", |_, [a, b, c]| (a && b) == c),
        ("bool_or", "a, b, c", |_, [a, b, c]| (a || b) == c),
        ("bool_xor", "a, b, c", |_, [a, b, c]| (a != b) == c),
        ("bool_xor", "a, b", |_, [a, b, _]| a != b),
        ("bool_clause", "[a, false], [b, c]", |_, [a, b, c]| a || !b || !c),
        ("bool_lin_eq", "[2, 1], [a, b], x", |[x, ..], [a, b, _]| 2 * i64::from(a) + i64::from(b) == x),
        ("bool_lin_le", "[2, 1], [a, b], 1", |_, [a, ..]| !a),
        ("array_bool_and", "[a, b], c", |_, [a, b, c]| (a && b) == c),
        ("array_bool_or", "[a, b], c", |_, [a, b, c]| (a || b) == c),
        ("array_bool_xor", "[a, b, c]", |_, [a, b, c]| a ^ b ^ c),
        ("dioph_circuit", "[x, y], [-1]", |[x, y, _], _| (x, y) == (0, -1)),
        ("dioph_table", "[x, y], [1, 3, 2, 0], [0, 0]", |[x, y, _], _| [(1, 3), (2, 0)].contains(&(x, y))),
    ];
    let numbers = (-2..=3).flat_map(|x| [-2, -1, 0, 1, 3].map(|y| (-2..=4).map(move |z| [x, y, z]))).flatten();
    let points =
        numbers.flat_map(|ints| (0..16).map(move |bits| (ints, [8, 4, 2].map(|bit| bits & bit > 0), bits & 1 > 0)));
    for (name, arguments, meaning) in predicates {
        type Meaning = fn(bool, bool) -> bool;
        let forms: [(_, _, Meaning); 3] = [
            ("", "", |holds, _| holds),
            ("_reif", ", r", |holds, r| holds == r),
            ("_imp", ", r", |holds, r| holds || !r),
        ];
        for (suffix, control, form) in forms {
            let file = format!("{DECLARATIONS} constraint {name}{suffix}({arguments}{control}); solve satisfy;");
            let (out, kept) =
                (dioph("fzn -a -", file).out, points.clone().filter(|&(ints, bools, r)| form(meaning(ints, bools), r)));
            let wanted: Vec<Vec<i64>> =
                kept.map(|(ints, [a, b, c], r)| [&ints[..], &[a, b, c, r].map(i64::from)].concat()).collect();
            let mut found = solutions(&out);
            found.sort();
            assert!(found == wanted && out.ends_with("=====\n"), "{name}{suffix}");
        }
    }
}

const PAIR: &str = "% Two numbers.
predicate unused(var int: x, array [int] of var int: y);
array [1..2] of int: ones = [1, 1];
var 0..9: x :: output_var;
var 0..9: y :: is_defined_var :: mzn_path(\"a \\\"b\\\"\");
array [1..2] of var int: both :: output_array([0..0, 1..2]) = [y, 7];
constraint int_lin_le(ones, [x, both[1]], 4) :: domain;
solve :: restart_geometric(1.5, 100)
      :: seq_search([int_search([y], input_order, indomain_max, complete), int_search([x], first_fail, indomain_min)]) ";

#[test]
fn the_flags_and_the_annotations_are_followed() {
    let solve = |flags: &str, goal: &str| dioph(&format!("fzn {flags} -"), format!("{PAIR}{goal};\n")).out;
    let first = "x = 0;\nboth = array2d(0..0, 1..2, [4, 7]);\n----------\n";
    assert_eq!(solve("", "satisfy"), first);
    assert_eq!(solve("-n 2 -p 2 -r 7 -t 60000", "satisfy"), first.to_owned() + &first.replace("[4", "[3"));
    assert_eq!(solve("-a -f", "satisfy").matches("----------").count(), 15);
    assert_eq!(solve("", "maximize x"), first.replace("x = 0", "x = 4").replace("[4", "[0") + "==========\n");
    assert!(solve("-i", "maximize x").starts_with(first) && solve("-n 1", "maximize x") == first);
    assert!(solve("-s -f", "maximize x").contains("objective=4\n%%%mzn-stat: objectiveBound=4\n%%%mzn-stat-end"));
    for bytes in encodings(&format!("{PAIR}satisfy;\n")).into_iter().filter(|bytes| !bytes.contains(&0xa0)) {
        assert_eq!(dioph("fzn -", bytes).out, first);
    }
}

#[test]
fn variables_need_no_bounds() {
    let solve =
        |flags: &str, rest: &str| dioph(&format!("fzn {flags} -"), format!("var int: x :: output_var; {rest};")).out;
    assert_eq!(solve("", "solve minimize x").lines().last(), Some("=====UNBOUNDED====="));
    assert_eq!(solve("", "constraint int_lin_eq([2], [x], 1); solve satisfy"), "=====UNSATISFIABLE=====\n");
    assert_eq!(solutions(&solve("-n 5", "solve satisfy")).into_iter().collect::<BTreeSet<_>>().len(), 5);
    let long = "123456789012345678901234567890";
    assert!(solve("", &format!("constraint int_le({long}, x); solve minimize x")).starts_with(&format!("x = {long};")));
}

#[test]
fn a_mistake_gets_its_line_and_its_cause() {
    for (line, cause) in [
        ("var 0.0..1.0: f;", "floats are not supported"),
        ("constraint float_le(x, x);", "floats are not supported"),
        ("var set of 1..3: s;", "set variable must be decomposed"),
        ("constraint int_le(x, w);", "`w` is not declared"),
        ("constraint int_le(x);", "no predicate `int_le` with these arguments"),
        ("constraint int_lin_le([1], [x, x], 2);", "no predicate `int_lin_le`"),
        ("constraint int_le(x, 1) var", "expected `;`, found `var`"),
        ("constraint dioph_bin_packing([x], [], [x], [0, 0, 0]);", "differ in length"),
        ("var 1..2: x;", "declared twice"),
        ("array [1..2] of var int: v = [x];", "another length"),
        ("var bool: b = x;", "not of its type"),
        ("array [1..99999999999] of var int: v;", "at most"),
        (&format!("constraint f({}", "[".repeat(100_000)), "nested at most"),
        ("constraint int_le(x, 1é);", "unexpected `é`"),
    ] {
        let refusal = dioph("fzn -", format!("var 1..3: x;\n{line}\nsolve satisfy;"));
        assert!(
            refusal.status == 1 && refusal.err.contains("<stdin>:2:") && refusal.err.contains(cause),
            "{refusal:?}"
        );
    }
    let whole = format!("{PAIR}satisfy;");
    for end in (0..whole.len()).step_by(7) {
        assert_eq!(dioph("fzn -", &whole[..end]).status, 1);
    }
}

/// Each global of the library has the solutions of MiniZinc's own decomposition.
#[test]
#[ignore = "needs MiniZinc"]
fn minizinc_uses_the_solver_and_its_library() {
    let folder = tempfile::tempdir().unwrap();
    assert_eq!(run(Command::new(DIOPH).arg("minizinc").arg(folder.path()), "").status, 0);
    let minizinc = |flags: &[&str], model: &str| {
        let mut command = Command::new("minizinc");
        let result = run(
            command.env("MZN_SOLVER_PATH", folder.path()).args(["--solver", "dioph", "-a"]).args(flags).arg("-"),
            model,
        );
        assert!(result.status == 0 && result.out.ends_with("==========\n"), "{model}: {result:?}");
        result.out.split("----------\n").map(String::from).collect::<BTreeSet<_>>()
    };
    let sizes = "array2d(1..2, 1..3, [1, 2, 0, 2, 0, 1])";
    for constraint in [
        "all_different(x)",
        "circuit(x)",
        "subcircuit(x)",
        "inverse(x, array1d(2..4, [y[i] + 2 | i in 1..3]))",
        "bin_packing_load(array1d(2..4, y), x, array1d(2..4, [1, 1, 2]))",
        "bin_packing_capa(array1d(2..3, [2, 3]), x, array1d(2..4, [1, 1, 2]))",
        "bin_packing(2, x, array1d(2..4, [1, 1, 2]))",
        "cumulative(array1d(x), y, [1, 2, 1], 3)",
        "cumulative([o, x[2], x[3]], y, [1, 2, 1], 2)",
        "disjunctive(array1d(x), y)",
        "disjunctive_strict(array1d(x), y)",
        "disjunctive([o, x[2], x[3]], y)",
        "diffn(array1d(x), y, [1, 2, 1], y)",
        "global_cardinality(x, [1, 2, 4], y)",
        "global_cardinality(x, [1, 2, 3, 4], y ++ [1])",
        "global_cardinality_closed(x, [1, 2, 4], y)",
        &format!("regular(x, 2, 3, {sizes}, 1, {{2}})"),
        "regular_nfa(x, 2, 2, [|{1, 2}, {1}|{}, {2}|], 1, {2})",
        &format!("table(y, {sizes})"),
        "table([y[1] > 0, y[2] > 0], [|true, false|false, false|])",
        &format!("table(y, {sizes}) \\/ x[2] = 1"),
        "let { var set of 1..4: s } in card(s) = y[1] /\\ forall(i in x)(i in s)",
    ] {
        let optional = if constraint.contains("[o,") { "var opt 1..3: o;" } else { "" };
        let declarations = "array[2..4] of var 1..4: x; array[1..3] of var 0..2: y;";
        let model = format!("include \"globals.mzn\"; {declarations} {optional} constraint {constraint};");
        let decomposed = minizinc(&["-G", "std"], &format!("include \"nosets.mzn\"; {model}"));
        assert!(minizinc(&[], &model) == decomposed, "{constraint}");
    }
    let negated = "include \"circuit.mzn\"; array[1..3] of var 1..3: x; constraint not circuit(x);";
    assert_eq!(minizinc(&[], negated).len(), 25 + 1);
}
