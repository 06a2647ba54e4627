//! The cost of one inference step, of a hard one, of a deep recursion, and of a clone.

#[path = "../tests/support/mod.rs"]
mod support;

use std::process::Command;
use std::time::Instant;

use dioph::{Constraint, Solver, Var};
use support::planted::Planted;
use support::timing::median;
use support::{Relation, System, families};

type Link = fn(Var, Var) -> Constraint;
const LINKS: [(&str, Link); 2] = [("n = m + 3", |n, m| n.equals(m + 3)), ("n > m", |n, m| n.greater_than(m))];

fn step_nanoseconds(unrelated: usize) -> f64 {
    const STEPS: usize = 10_000;
    let mut s = Solver::new();
    let [x, y, z] = s.nat_vars();
    s.add_constraints([(2 * x + y).equals(3 * z + 1)]).unwrap();
    for i in 0..unrelated {
        let [a, b] = s.nat_vars();
        s.add_constraints([(a + 2 * b).at_least(i % 100)]).unwrap();
    }
    assert!(s.check().unwrap().is_sat());
    let steps = |(): &mut ()| {
        for i in 0..STEPS {
            s.push();
            s.add_constraints([(x + 2 * y - z).at_most(1000 + i)]).unwrap();
            assert!(s.check().unwrap().is_sat());
            s.pop().unwrap();
        }
    };
    median(|| (), steps) * 1e9 / STEPS as f64
}

/// The microseconds of a check after one more equation on a store that needs the lattice tier: in a session, and
/// with a fresh solver each time.
fn hard_step_microseconds(vars: usize, equations: usize, size: i64) -> [f64; 2] {
    let mut planted = Planted::new(1, vars, 10_000);
    let store = planted.equations(equations, vars, size);
    let rows: Vec<_> = (0..50).map(|_| planted.row(Relation::Equal, 3, 5)).collect();
    [false, true].map(|afresh| {
        let steps = |(s, vars): &mut (Solver, Vec<Var>)| {
            for row in &rows {
                if afresh {
                    (*s, *vars) = store.solver();
                }
                s.push();
                s.add_constraints([row.constraint(vars)]).unwrap();
                assert!(s.check().unwrap().is_sat());
                s.pop().unwrap();
            }
        };
        median(|| store.solver(), steps) * 1e6 / rows.len() as f64
    })
}

/// Prints the seconds and the bytes of one recursion. It has a process to itself, for the memory's sake.
fn recurse(link: Link, depth: usize) {
    let resident = || memory_stats::memory_stats().map_or(0, |stats| stats.physical_mem);
    let (before, start, mut s) = (resident(), Instant::now(), Solver::new());
    let mut n = s.nat_var();
    for _ in 0..depth {
        s.push();
        let m = s.nat_var();
        s.add_constraints([link(n, m)]).unwrap();
        assert!(s.check().unwrap().is_sat());
        n = m;
    }
    let bytes = resident() - before;
    while s.pop().is_ok() {}
    println!("{} {bytes}", start.elapsed().as_secs_f64());
}

fn recursion(link: usize, depth: usize) -> [f64; 2] {
    let once = |_| {
        let arguments = ["recurse".into(), link.to_string(), depth.to_string()];
        let output = Command::new(std::env::current_exe().unwrap()).args(arguments).output().unwrap();
        let numbers: Vec<f64> =
            String::from_utf8(output.stdout).unwrap().split_whitespace().map(|word| word.parse().unwrap()).collect();
        [numbers[0], numbers[1]]
    };
    let mut runs: Vec<[f64; 2]> = (0..7).map(once).collect();
    runs.sort_by(|a, b| a[0].total_cmp(&b[0]));
    runs[3]
}

fn main() {
    if let [_, word, link, depth] = &std::env::args().collect::<Vec<_>>()[..]
        && word == "recurse"
    {
        return recurse(LINKS[link.parse::<usize>().unwrap()].1, depth.parse().unwrap());
    }
    let [alone, crowded] = [0, 100_000].map(step_nanoseconds);
    println!(
        "push, add, check, pop: {alone:.0} ns; beside 100,000 unrelated constraints {crowded:.0} ns ({:.2}x)",
        crowded / alone
    );
    for (vars, equations, size) in [(16, 6, 999), (24, 12, 99)] {
        let [kept, afresh] = hard_step_microseconds(vars, equations, size);
        println!("one more equation on {equations} in {vars} variables: {kept:.0} µs; afresh {afresh:.0} µs");
    }
    for (link, (name, _)) in LINKS.iter().enumerate() {
        let [short, long] = [10_000, 100_000].map(|depth| recursion(link, depth));
        println!(
            "recursion {name}: 10,000 deep {:.1} ms, {:.1} MB; 100,000 deep {:.1} ms ({:.1}x), {:.1} MB ({:.1}x)",
            short[0] * 1e3,
            short[1] / 1e6,
            long[0] * 1e3,
            long[0] / short[0],
            long[1] / 1e6,
            long[1] / short[1],
        );
    }
    for printed in &families::contejean_devie()[..3] {
        let (mut s, _) = System::homogeneous(&printed.matrix).solver();
        s.solutions().unwrap();
        let seconds = median(|| (), |()| (0..1000).for_each(|_| drop(std::hint::black_box(s.clone()))));
        let pushed = median(|| (), |()| s.clone().push());
        println!(
            "clone with {} solutions: {:.0} ns; with its first push {:.0} ns",
            printed.solutions,
            seconds * 1e6,
            pushed * 1e9
        );
    }
}
