//! A small constraint logic programming interpreter, on dioph's public interface alone.
//!
//! `cargo run --example interpreter` runs `programs.pl`; give a file to run another. The built-in goals are
//! `=`, `!`, the six comparisons of library(clpfd), `label/1` and `minimize/1`.

mod heap;
mod machine;
mod term;

use machine::{Machine, Result};
use term::{Term, read_clauses};

const PROGRAMS: &str = include_str!("programs.pl");
const MOST_ANSWERS: usize = 3;

/// The first answers to each query of a text.
fn run(text: &str) -> Result<Vec<Vec<String>>> {
    let is_query = |clause: &term::Clause| matches!(&clause.head, Term::Compound(name, _) if &**name == "query");
    let (queries, program): (Vec<_>, Vec<_>) = read_clauses(text)?.into_iter().partition(is_query);
    let answers = |query: &term::Clause| {
        let (mut machine, mut answers) = (Machine::new(&program, query), Vec::new());
        while answers.len() < MOST_ANSWERS && machine.next_answer()? {
            let named = query.variables.iter().enumerate().filter(|(_, name)| !name.starts_with('_'));
            answers.push(
                named
                    .map(|(cell, name)| format!("{name} = {}", machine.show(&Term::Var(cell))))
                    .collect::<Vec<_>>()
                    .join(", "),
            );
        }
        Ok(answers)
    };
    queries.iter().map(answers).collect()
}

fn main() -> Result<()> {
    let text = std::env::args().nth(1).map_or(Ok(PROGRAMS.into()), std::fs::read_to_string)?;
    for (i, answers) in run(&text)?.iter().enumerate() {
        println!(
            "query {}: {}",
            i + 1,
            if answers.is_empty() { "no".into() } else { format!("yes {}", answers.join(" ; ")) }
        );
    }
    Ok(())
}

#[test]
fn the_programs_give_their_known_answers() {
    let expected: [&[&str]; 8] = [
        &[],
        &["X = 7, Y = 3"],
        &["F = 144"],
        &["Pile = 15621"],
        &["Digits = [9, 5, 6, 7, 1, 0, 8, 2]"],
        &["List = [a, a]"],
        &["Total = 200010000"],
        &["X = 1, Y = 1", "X = 3, Y = 4", "X = 5, Y = 7"],
    ];
    assert_eq!(run(PROGRAMS).unwrap(), expected);
}

#[test]
fn a_long_loop_takes_little_memory() {
    let mut program = read_clauses(&format!("{PROGRAMS} ?- Start #> 0, total(30000, Start, Total).")).unwrap();
    let query = program.pop().unwrap();
    let mut machine = Machine::new(&program, &query);
    assert!(machine.next_answer().unwrap());
    assert!(machine.solver.store_bytes() < 2_000_000 && machine.heap.cells.len() < 10_000);
}
