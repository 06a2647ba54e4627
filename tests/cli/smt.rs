//! SMT-LIB sessions.

use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

use fastrand::Rng;

use crate::support::sessions::{Session, Shape};
use crate::{DIOPH, dioph, encodings};

/// The replies, with `|` between them, and each error as `E`.
fn replies(script: &str) -> String {
    let out = dioph("smt", format!("(declare-const x Int)(declare-fun y () Int)(declare-const p Bool){script}")).out;
    out.lines().map(|line| if line.starts_with("(error \"line ") { "E" } else { line }).collect::<Vec<_>>().join("|")
}

#[test]
fn what_clients_of_z3_write() {
    let cases = [
        ("(assert (< 3 x 6))(assert (forall ((k Int)) (distinct x (* 2 k))))(check-sat)(get-value (x))", "sat|((x 5))"),
        ("(assert (= p (exists ((k Int)) (= 7 (* 2 k)))))(check-sat)(get-value (p))", "sat|((p false))"),
        ("(assert (or (! (exists ((k Int)) (> k x)) :named n) p))(assert (not n))(check-sat)", "unsat"),
        (
            "(assert (forall ((k Int)) (distinct x (* k k))))(check-sat)(get-info :reason-unknown)",
            "unknown|(:reason-unknown incomplete)",
        ),
        (
            "(assert (= y (- 2)))(assert (= x (- 7)))(check-sat)(get-value ((div x y) (mod x y)))",
            "sat|(((div x y) 4) ((mod x y) 1))",
        ),
        ("(assert (= y 0))(assert (distinct (div x y) (div x 0)))(check-sat)", "unsat"),
        (
            "(assert-soft (> x 2) :weight 3 :id a)(assert-soft (< x 1) :weight 2 :id a)(check-sat)(get-objectives)",
            "sat|(objectives| (a 2)|)",
        ),
        ("(assert ((_ pbeq 5 2 3) p (> x 0)))(check-sat (not p))(check-sat p)", "unsat|sat"),
        (
            "(set-option :opt.priority pareto)(assert (<= 0 x 1))(minimize x)(maximize x)(check-sat)(check-sat)(check-sat)",
            "sat|sat|unsat",
        ),
        ("(set-logic QF_BV)(simplify x)(check-sat)", "unsupported|unsupported|sat"),
        ("(define-fun-rec f ((n Int)) Int (+ 1 (f n)))(check-sat)", "unknown"),
    ];
    for (script, wanted) in cases {
        assert_eq!(replies(script), wanted, "{script}");
    }
    assert!(
        replies("(declare-fun f (Int) Bool)(check-sat)(get-model)").contains("(define-fun f ((x!0 Int)) Bool false)")
    );
    let script = "(set-option :smt.x 1)(declare-const p Bool)(assert (! p :named a))(echo \"hi\")(check-sat)(get-model)(check-sat (not p))(get-unsat-core)";
    assert_eq!(
        dioph("smt --as-z3", script).out,
        "hi\nsat\n(\n  (define-fun p () Bool\n    true)\n)\nunsat\n(a (not p))\n"
    );
}

#[test]
fn commands_reply_as_the_standard_says() {
    let cases = [
        (
            "(assert (< 1 x y 4))(check-sat)(get-value (x (+ y   1) (- x) (> x y)))",
            "sat|((x 2) ((+ y 1) 4) ((- x) (- 2)) ((> x y) false))",
        ),
        (
            "(assert (and p (= x (- 3))))(check-sat)(get-model)",
            "sat|(|  (define-fun x () Int (- 3))|  (define-fun y () Int 0)|  (define-fun p () Bool true)|)",
        ),
        (
            "(check-sat)(get-value ((div (- 7) 2) (mod (- 7) 2) (div 7 (- 2)) (mod (- 7) (- 2))))",
            "sat|(((div (- 7) 2) (- 4)) ((mod (- 7) 2) 1) ((div 7 (- 2)) (- 3)) ((mod (- 7) (- 2)) 1))",
        ),
        ("(declare-const |a b| Int)(assert (= |a b| |x| 2))(check-sat)(get-value (|a b|))", "sat|((|a b| 2))"),
        (
            "(define-fun f ((x Int) (k Int)) Int (* k (+ x y)))(assert (let ((y 5) (x y)) (= (f x 2) y 5)))(check-sat)",
            "unsat",
        ),
        (
            "(assert (! (> x 2) :named a))(assert (! (> y 0) :named b))(assert (! (< x 3) :named |c|))(check-sat)(get-unsat-core)",
            "unsat|(a |c|)",
        ),
        (
            "(assert (=> p (< x x)))(check-sat-assuming (p))(get-unsat-assumptions)(check-sat-assuming ((not p)))(check-sat)",
            "unsat|(p)|sat|sat",
        ),
        (
            "(push 3)(declare-const z Int)(assert false)(pop 1)(check-sat)(get-info :assertion-stack-levels)(pop 3)(declare-const z Bool)",
            "sat|(:assertion-stack-levels 2)|E",
        ),
        (
            "(set-option :print-success true)(push 1)(echo \"a \"\"b\"\"\")(set-option :other 1)(reset)(declare-const x Bool)(exit)(check-sat)",
            "success|success|\"a \"\"b\"\"\"|unsupported|success",
        ),
        (
            "(assert false)(reset-assertions)(check-sat)(get-info :name)(get-info :other)",
            "sat|(:name \"dioph\")|unsupported",
        ),
        ("(get-model)(check-sat)(get-unsat-core)(assert (> x 0))(get-value (x))", "E|sat|E|E"),
        ("(assert ((_ divisible 4) x))(assert (< 0 x 8))(check-sat)(get-value (x))", "sat|((x 4))"),
        (
            "(declare-const x Int)(declare-const r Real)(declare-fun f (Int) Int)(define-fun g ((a Int)) Int (g a))(set-logic QF_BV)(check-sat)",
            "E|E|unsupported|sat",
        ),
    ];
    for (script, expected) in cases {
        assert_eq!(replies(script), expected, "{script}");
    }
}

#[test]
fn what_real_clients_send_is_taken() {
    let cases = [
        // SBV's preamble, and its habit of naming each subterm.
        (
            "(set-option :global-declarations true)(set-option :smtlib2_compliant true)(set-option :pp.max_depth 99)
             (set-option :diagnostic-output-channel \"stdout\")(set-logic ALL)(push 1)(declare-fun s0 () Int)
             (define-fun s1 () Int (abs s0))(define-fun s2 () Bool (= s1 3))(define-sort N () Int)(assert (! (< s0 0) :named n))
             (pop 1)(assert s2)(assert n)(check-sat)(get-value (s0))(reset-assertions)(declare-const z N)(assert (= z s1 s0 1))
             (check-sat)(get-assignment)(reset)(assert s2)",
            "sat|((s0 (- 3)))|sat|((n false))|E",
        ),
        (
            "(set-logic QF_AUFLIA)(declare-sort U 1)(declare-const u (U Int))(declare-const a (Array Int Int))
             (declare-fun f (Int Bool) Int)(define-fun g ((r Real)) Real (/ r 2.0))(define-fun h () Int (* x y))
             (declare-datatypes ((L 0)) (((nil) (cons (hd Int) (tl L)))))
             (define-fun q () Bool (forall ((z Int)) p))(declare-const v (_ BitVec 8))(check-sat)(get-value (h))
             (declare-const w Intt)(push 1)(assert (= (f x p) 1))(check-sat)(pop 1)(assert (= (hd nil) 1))",
            "sat|((h 0))|E|E|unknown|E",
        ),
        ("(assert (> x 3))(simplify x)(get-proof)(apply skip))(assert-soft p)(check-sat)", "unsupported|unsupported|unsupported|E|sat"),
        ("(assert (= x 2))(check-sat)(define-fun z () Int (+ x 1))(declare-const w Int)(get-value (z w))", "sat|((z 3) (w 0))"),
        (
            "(define-sort Second (A B) B)(declare-const z (Second Bool Int))(assert (= (as z Int) 4))(check-sat)(get-value (z))
             (assert (as z Bool))(declare-const w Second)",
            "sat|((z 4))|E|E",
        ),
        ("(assert p)(push 1)(assert (<   x 0))(get-assertions)(pop 1)(get-assertions)", "(|  p|  (< x 0)|)|(|  p|)"),
        (
            "(assert (= (div x 0) 5))(assert (= (mod x 0) 6))(check-sat)(get-value ((div x 0) (mod x 0)))(assert (= x y))
             (assert (distinct (div y 0) 5))(check-sat)",
            "sat|(((div x 0) 5) ((mod x 0) 6))|unsat",
        ),
        (
            "(assert (=> (forall ((k Int)) (distinct x (* 2 k))) (exists ((k Int) (b Bool)) (and b (= x (* 3 k))))))
             (check-sat-assuming ((= x 9)))(check-sat-assuming ((= x 7)))(assert (not (exists ((k Int)) p)))",
            "sat|unsat",
        ),
        (
            "(assert (<= 0 x y 9))(push 1)(maximize (- y x))(minimize (- x 1))(maximize (ite p 1 (abs x)))(check-sat)(get-objectives)
             (get-value (y p))(pop 1)(declare-const z Int)(minimize z)(check-sat)(get-objectives)",
            "sat|(objectives| ((- y x) 9)| ((- x 1) (- 1))| ((ite p 1 (abs x)) 1)|)|((y 9) (p true))|sat|(objectives| (z (* (- 1) oo))|)",
        ),
        (
            "(set-option :opt.priority box)(assert (<= 0 x 9))(maximize x)(minimize x)(check-sat)(get-objectives)",
            "sat|(objectives| (x 9)| (x 0)|)",
        ),
        (
            "(set-option :produce-proofs false)(set-option :produce-proofs true)(set-option :timeout 5000)(get-option :timeout)
             (set-option :reproducible-resource-limit 1)(assert (or (= (* 3 x) 6) (> y 7)))(check-sat)
             (set-option :reproducible-resource-limit 0)(check-sat)",
            "unsupported|5000|unknown|sat",
        ),
    ];
    for (script, expected) in cases {
        assert_eq!(replies(script), expected, "{script}");
    }
}

#[test]
fn a_timeout_ends_one_check() {
    let (pigeons, holes) = (0..16, 0..15);
    let mut script = String::from("(set-option :timeout 20)(push 1)");
    for i in pigeons {
        script.extend(holes.clone().map(|j| format!("(declare-const p{i}_{j} Bool)")));
        script += &format!("(assert (or {}))", holes.clone().map(|j| format!("p{i}_{j} ")).collect::<String>());
        script
            .extend((0..i).flat_map(|k| holes.clone().map(move |j| format!("(assert (not (and p{i}_{j} p{k}_{j})))"))));
    }
    script += "(check-sat)(get-info :reason-unknown)(pop 1)(set-option :timeout 0)(check-sat)";
    assert_eq!(replies(&script), "unknown|(:reason-unknown timeout)|sat");
}

#[test]
fn no_sat_while_an_assertion_was_not_understood() {
    for bad in [
        "(assert (= (/ x y) 2))",
        "(assert (< x 1.5))",
        "(assert (= z 1))",
        "(assert x)",
        "(assert (forall ((z Int)) (= (div z y) 1)))",
        "(assert (forall ((z Real)) p))",
        "(asert p)",
        "(assert)",
    ] {
        let script =
            format!("(push 1){bad}(check-sat)(get-info :reason-unknown)(assert false)(check-sat)(pop 1)(check-sat)");
        assert_eq!(replies(&script), "E|unknown|(:reason-unknown incomplete)|unsat|sat", "{bad}");
    }
    let run = dioph("smt", "(assert |a\"b|)");
    assert_eq!((run.status, run.out.as_str()), (1, "(error \"line 1 column 9: `a\"\"b` is not declared\")\n"));
}

/// A random term with its value at each point of a small grid; truth is 0 or 1.
fn term(rng: &mut Rng, boolean: bool, depth: u32) -> (String, Vec<i64>) {
    let grid = |value: &dyn Fn(usize) -> i64| (0..50).map(value).collect::<Vec<_>>();
    if depth == 0 {
        let number = rng.i64(0..4);
        return match (boolean, rng.u8(..3)) {
            (true, _) => ("p".into(), grid(&|i| i as i64 / 25)),
            (_, 0) => ("x".into(), grid(&|i| i as i64 % 5 - 2)),
            (_, 1) => ("y".into(), grid(&|i| i as i64 / 5 % 5 - 2)),
            _ => (number.to_string(), grid(&|_| number)),
        };
    }
    type Operator = (&'static str, &'static [bool], fn(&[i64]) -> i64);
    let logical: [Operator; 10] = [
        ("(not A)", &[true], |v| 1 - v[0]),
        ("(and A A)", &[true; 2], |v| v[0] & v[1]),
        ("(or A A A)", &[true; 3], |v| v[0] | v[1] | v[2]),
        ("(=> A A A)", &[true; 3], |v| (1 - v[0]) | (1 - v[1]) | v[2]),
        ("(xor A A)", &[true; 2], |v| v[0] ^ v[1]),
        ("(= A A)", &[true; 2], |v| (v[0] == v[1]).into()),
        ("(ite A A A)", &[true; 3], |v| v[2 - v[0] as usize]),
        ("(= A A)", &[false; 2], |v| (v[0] == v[1]).into()),
        ("(< A A A)", &[false; 3], |v| (v[0] < v[1] && v[1] < v[2]).into()),
        ("(distinct A A A)", &[false; 3], |v| (v[0] != v[1] && v[0] != v[2] && v[1] != v[2]).into()),
    ];
    let numeric: [Operator; 7] = [
        ("(+ A A)", &[false; 2], |v| v[0] + v[1]),
        ("(- A A A)", &[false; 3], |v| v[0] - v[1] - v[2]),
        ("(* 3 A)", &[false], |v| 3 * v[0]),
        ("(div A (- 2))", &[false], |v| v[0].div_euclid(-2)),
        ("(mod A 3)", &[false], |v| v[0].rem_euclid(3)),
        ("(abs A)", &[false], |v| v[0].abs()),
        ("(ite A A A)", &[true, false, false], |v| v[2 - v[0] as usize]),
    ];
    let (form, sorts, meaning) = if boolean { logical[rng.usize(..10)] } else { numeric[rng.usize(..7)] };
    let part = |&boolean: &bool| {
        let depth = rng.u32(..depth);
        term(rng, boolean, depth)
    };
    let parts: Vec<_> = sorts.iter().map(part).collect();
    let text = parts.iter().fold(form.to_string(), |text, (part, _)| text.replacen('A', part, 1));
    (text, grid(&|i| meaning(&parts.iter().map(|(_, values)| values[i]).collect::<Vec<_>>())))
}

#[test]
fn random_formulas_agree_with_their_truth_tables() {
    let (mut rng, mut script, mut expected) =
        (Rng::with_seed(7), String::from("(assert (<= (- 2) x 2))(assert (<= (- 2) y 2))"), Vec::new());
    for _ in 0..1500 {
        let formulas: Vec<_> = (0..4).map(|_| term(&mut rng, true, 4)).collect();
        script += &format!(
            "(push 1){}(check-sat)",
            formulas.iter().map(|(text, _)| format!("(assert {text})")).collect::<String>()
        );
        if (0..50).any(|i| formulas.iter().all(|(_, values)| values[i] == 1)) {
            let all = format!("(and {})", formulas.iter().map(|(text, _)| text.as_str()).collect::<Vec<_>>().join(" "));
            script += &format!("(get-value ({all}))");
            expected.extend(["sat".into(), format!("(({all} true))")]);
        } else {
            expected.push("unsat".into());
        }
        script += "(pop 1)\n";
    }
    assert!(replies(&script) == expected.join("|") && expected.iter().filter(|reply| *reply == "unsat").count() > 200);
}

#[test]
fn random_sessions_agree_with_the_library() {
    let (mut script, mut expected) = (String::new(), String::new());
    for seed in 0..100 {
        let session =
            Session::random(seed, Shape { vars: 4, digits: [1, 40][seed as usize % 2], reach: None, checks: 10 });
        script += &(session.smtlib() + "(reset)");
        session.play(|_| {}, |_, answer, _| expected += if answer.is_sat() { "sat\n" } else { "unsat\n" });
    }
    assert_eq!(dioph("smt", script).out, expected);
}

#[test]
fn scripts_as_people_save_them_give_the_clean_result() {
    let script = "; größe\n(declare-const x Int)\n(assert (< 1 x 3))\n(check-sat)\n(get-value (x))\n";
    for input in encodings(script).into_iter().chain([[b"; gr\xf6\xdfe\n", script.as_bytes()].concat()]) {
        assert_eq!(dioph("smt", input).out, "sat\n((x 2))\n");
    }
}

#[test]
fn sharing_is_kept_and_blow_ups_are_refused() {
    let nest = |count: usize, binding: &str, body: &str| {
        format!("(assert {}{body}{})(check-sat)", format!("(let (({binding})) ").repeat(count), ")".repeat(count))
    };
    assert_eq!(replies(&nest(200, "x (+ x x)", "(= x 1)")), "unsat");
    assert_eq!(replies(&nest(50_000, "p (and p (or p p))", "p")), "sat");
    assert_eq!(replies(&nest(50_000, "x (+ x x)", "(= x 1)")), "E|unknown");
    assert_eq!(
        replies(&format!(
            "(assert (let ((x 2)) {}",
            nest(60, "x (* x x)", "(= x y)").replacen("(assert ", "", 1).replace(")(check", "))(check")
        )),
        "E|unknown"
    );
    assert_eq!(
        replies(&format!("(assert {}p{})(check-sat)", "(not ".repeat(1_000_000), ")".repeat(1_000_000))),
        "E|unknown"
    );
    let doubling: String =
        (1..60).map(|i| format!("(define-fun f{i} ((a Int)) Int (+ (f{0} a) (f{0} (+ a 1))))", i - 1)).collect();
    assert!(
        replies(&format!("(define-fun f0 ((a Int)) Int a){doubling}(assert (= (f59 x) 0))(check-sat)"))
            .ends_with("E|unknown")
    );
    assert_eq!(replies("(push 1000000000000)(assert false)(pop 1)(check-sat)"), "sat");
}

#[test]
fn each_reply_comes_before_the_next_command_is_sent() {
    let mut child = Command::new(DIOPH).arg("smt").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut input, mut output) = (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    for (command, reply) in [
        ("(set-option :print-success true)", "success"),
        ("(assert false)", "success"),
        ("(check-sat)", "unsat"),
        ("(exit)", "success"),
    ] {
        input.write_all(command.as_bytes()).unwrap();
        assert_eq!(output.next().unwrap().unwrap(), reply);
    }
    assert!(child.wait().unwrap().success());
}
