//! Adding one row to a solved store, against solving the whole store afresh.

#[path = "../tests/support/mod.rs"]
mod support;

use dioph::Expr;
use fastrand::Rng;
use support::timing::median;
use support::{Relation, Row, System, families};

/// A random system with thousands of solutions.
fn rich(rng: &mut Rng, rows: usize, columns: usize, size: i64) -> System {
    let is_rich = |system: &System| {
        let (mut solver, _) = system.solver();
        solver.set_budget(dioph::Budget::new().steps(3_000_000));
        solver.solutions().is_ok_and(|all| (1000..4000).contains(&all.basis().len()))
    };
    std::iter::repeat_with(|| System::homogeneous(&families::dense(rng, rows, columns, size))).find(is_rich).unwrap()
}

fn stores(rng: &mut Rng) -> Vec<(&'static str, System)> {
    let knapsack = Row::new(&[27, 31, 38, 49, 52, 56, 62, 66], Relation::Equal, 700);
    vec![
        ("paper, table 1c", System::homogeneous(&families::contejean_devie()[2].matrix)),
        ("paper, table 2b", System::homogeneous(&families::contejean_devie()[4].matrix)),
        ("one equation, 10", rich(rng, 1, 10, 20)),
        ("dense 2x8", rich(rng, 2, 8, 15)),
        ("dense 3x8", rich(rng, 3, 8, 9)),
        ("dense 4x9", rich(rng, 4, 9, 5)),
        ("magic 5x5", System::homogeneous(&families::magic(5, true))),
        ("knapsack", System { natural: vec![true; 8], rows: vec![knapsack] }),
    ]
}

/// Each is a row over the store's variables and, if it is longer, one new variable.
fn additions(rng: &mut Rng, n: usize) -> Vec<(&'static str, Row)> {
    let padded = |start: &[i64]| (0..n).map(|j| start.get(j).copied().unwrap_or(0)).collect::<Vec<_>>();
    vec![
        ("x = 0", Row::new(&padded(&[0, 1]), Relation::Equal, 0)),
        ("x + y >= 0", Row::new(&padded(&[1, 1]), Relation::AtLeast, 0)),
        ("new z = x + 2y", Row::new(&[padded(&[1, 2]), vec![-1]].concat(), Relation::Equal, 0)),
        ("x >= 1", Row::new(&padded(&[0, 1]), Relation::AtLeast, 1)),
        ("x <= y", Row::new(&padded(&[0, 1, -1]), Relation::AtMost, 0)),
        ("x = y", Row::new(&padded(&[0, 1, -1]), Relation::Equal, 0)),
        ("dense equation", Row::new(&families::dense(rng, 1, n, if n > 10 { 1 } else { 2 })[0], Relation::Equal, 0)),
    ]
}

/// Questions about a store, with its solution set held and without.
fn questions(rng: &mut Rng) {
    println!("\n{:18} {:>8} {:9} {:>9} {:>9} {:>8}", "store", "vectors", "question", "held ms", "plain ms", "speed-up");
    let knapsack = |sizes: &[i64], total| System {
        natural: vec![true; sizes.len()],
        rows: vec![Row::new(sizes, Relation::Equal, total)],
    };
    let stores = [
        ("hard knapsack", knapsack(&[12_223, 12_224, 36_674, 61_119, 85_569], 89_643_482)),
        ("knapsack, 4 items", knapsack(&[1013, 733, 389, 911], 60_003)),
        ("dense 3x8", rich(rng, 3, 8, 9)),
    ];
    for (name, store) in stores {
        let (plain, vars) = store.solver();
        let mut held = plain.clone();
        let size = held.solutions().map(|all| all.minimal().len() + all.basis().len()).unwrap();
        let sums: Vec<Expr> = (0..20).map(|_| vars.iter().map(|&x| x * rng.i64(-9..=9)).sum()).collect();
        let ask = |question: &str, solver: &mut dioph::Solver, sum: &Expr| match question {
            "minimize" => drop(solver.minimize(sum).unwrap()),
            "entails" => drop(solver.entails(sum.clone().at_most(100)).unwrap()),
            _ => {
                solver.push();
                solver.add_constraints([sum.clone().equals(17)]).unwrap();
                drop(solver.check().unwrap());
                solver.pop().unwrap();
            }
        };
        for question in ["check", "minimize", "entails"] {
            let [with, without] = [&held, &plain].map(|solver| {
                median(|| solver.clone(), |solver| sums.iter().for_each(|sum| ask(question, solver, sum))) * 1e3
                    / sums.len() as f64
            });
            println!("{name:18} {size:8} {question:9} {with:9.4} {without:9.4} {:8.1}", without / with);
        }
    }
}

fn main() {
    let seed = std::env::args().find_map(|word| word.parse().ok()).unwrap_or(1);
    let (mut rng, mut worst, mut tenfold) = (Rng::with_seed(seed), 0f64, Vec::new());
    println!(
        "{:18} {:16} {:>8} {:>8} {:>11} {:>11} {:>8}",
        "store", "new row", "before", "after", "update ms", "afresh ms", "speed-up"
    );
    for (name, store) in stores(&mut rng) {
        let (cold, vars) = store.solver();
        let mut warm = cold.clone();
        let size = |all: dioph::Solutions| all.minimal().len() + all.basis().len();
        let before = size(warm.solutions().unwrap());
        for (addition, row) in additions(&mut rng, vars.len()) {
            let mut after = 0;
            let mut time = |solver: &dioph::Solver| {
                let extend = || {
                    let (mut solver, mut vars) = (solver.clone(), vars.clone());
                    vars.resize_with(row.coefficients.len(), || solver.nat_var());
                    solver.add_constraints([row.constraint(&vars)]).unwrap();
                    solver
                };
                median(extend, |solver| after = size(solver.solutions().unwrap()))
            };
            // In turns, and the better of each, so that a slow spell of the machine hits neither alone.
            let [a, b, c, d] = [&warm, &cold, &warm, &cold].map(&mut time);
            let (update, afresh) = (a.min(c), b.min(d));
            println!(
                "{name:18} {addition:16} {before:8} {after:8} {:11.3} {:11.3} {:8.2}",
                update * 1e3,
                afresh * 1e3,
                afresh / update
            );
            worst = worst.max(update / afresh);
            tenfold.extend((afresh >= 10.0 * update).then(|| format!("{name} with {addition}")));
        }
    }
    println!("\nAt worst an update took {worst:.2}x the time of a fresh start.");
    println!("At least 10x faster: {}.", tenfold.join("; "));
    questions(&mut rng);
}
