//! The papers' tables, with our steps and times beside their counts.

#[path = "../tests/support/mod.rs"]
mod support;

use std::time::{Duration, Instant};

use dioph::{Algorithm, Budget, Equation, Error, Int, Matrix};
use support::timing::median;
use support::{Relation, Row, System, families};

/// "Gaussian elimination", the baseline of Contejean and Devie's first table: solve one equation, and put
/// its solutions into the next as new variables. Returns for each equation its variables, its solutions,
/// and how many of those are minimal; it stops where the budget does.
fn substitute(rows: &[Vec<i64>], budget: &Budget) -> Vec<Result<[usize; 3], (usize, Error)>> {
    let n = rows[0].len();
    let mut generators: Vec<Vec<Int>> = (0..n).map(|j| (0..n).map(|i| Int::from(u8::from(i == j))).collect()).collect();
    let mut stages = Vec::new();
    for row in rows.iter().map(|row| Row::new(row, Relation::Equal, 0)) {
        let equation = Matrix::new(generators.len(), [generators.iter().map(|generator| row.value(generator))]);
        let basis = match equation.and_then(|equation| equation.hilbert_basis(Algorithm::Stack, budget)) {
            Ok(basis) => basis,
            Err(error) => return stages.into_iter().chain([Err((generators.len(), error))]).collect(),
        };
        let combine = |times: Vec<Int>| {
            (0..n).map(|j| times.iter().zip(&generators).map(|(k, generator)| k * &generator[j]).sum()).collect()
        };
        let (mut found, variables): (Vec<Vec<Int>>, _) = (basis.iter().map(combine).collect(), generators.len());
        found.sort();
        generators.clear();
        for x in found {
            if !generators.iter().any(|kept| kept.iter().zip(&x).all(|(a, b)| a <= b)) {
                generators.push(x);
            }
        }
        stages.push(Ok([variables, basis.len(), generators.len()]));
    }
    stages
}

/// The solutions, the nodes and the milliseconds of one algorithm.
fn measure(system: &System, algorithm: Algorithm) -> (usize, u64, f64) {
    let (mut count, mut nodes) = (0, 0);
    let prepare = || {
        let (mut solver, _) = system.solver();
        solver.set_algorithm(algorithm);
        solver
    };
    let seconds = median(prepare, |solver| {
        let all = solver.solutions().unwrap();
        count = if system.rows[0].rhs == 0 { all.basis() } else { all.minimal() }.len();
        nodes = solver.statistics().nodes;
    });
    (count, nodes, seconds * 1e3)
}

fn contejean_devie() {
    println!(
        "Contejean and Devie (1994)\ntable  solutions (paper)  paper's steps  stack nodes, ms       by norm nodes, ms     auto ms"
    );
    for printed in families::contejean_devie() {
        let system = System::homogeneous(&printed.matrix);
        let [stack, norm, auto] =
            [Algorithm::Stack, Algorithm::StackByNorm, Algorithm::Auto].map(|algorithm| measure(&system, algorithm));
        assert!([stack.0, norm.0, auto.0] == [printed.solutions; 3]);
        println!(
            "{:5} {:10} {:>7} {:14} {:11} {:9.2} {:11} {:9.2} {:10.3}",
            printed.table,
            auto.0,
            format!("({})", printed.solutions),
            printed.steps,
            stack.1,
            stack.2,
            norm.1,
            norm.2,
            auto.2,
        );
    }
    println!("\nTable 1 by substitution: variables, solutions and minimal solutions of each equation");
    for printed in families::contejean_devie().iter().filter(|printed| printed.table == 1) {
        let start = Instant::now();
        for stage in substitute(&printed.matrix, &Budget::new().time(Duration::from_secs(5))) {
            match stage {
                Ok([variables, solutions, minimal]) => print!("  {variables}, {solutions}, {minimal};"),
                Err((variables, error)) => print!("  {variables}, {error};"),
            }
        }
        println!("  {:.2} ms", start.elapsed().as_secs_f64() * 1e3);
    }
}

fn guckenbiehl_herold() {
    println!(
        "\nGuckenbiehl and Herold (1985)\n{:46} solutions (paper)  huet proposals, ms  fortenbacher proposals, ms  auto ms",
        "equation"
    );
    for (coefficients, rhs, count) in families::guckenbiehl_herold() {
        let system = System {
            natural: vec![true; coefficients.len()],
            rows: vec![Row::new(&coefficients, Relation::Equal, rhs)],
        };
        let [huet, fortenbacher, auto] =
            [Algorithm::Huet, Algorithm::Fortenbacher, Algorithm::Auto].map(|algorithm| measure(&system, algorithm));
        assert!([huet.0, fortenbacher.0, auto.0] == [count; 3]);
        let (equation, paper) = (format!("{coefficients:?} = {rhs}"), format!("({count})"));
        println!(
            "{equation:48} {:7} {paper:>7} {:10} {:8.3} {:18} {:8.3} {:8.3}",
            auto.0, huet.1, huet.2, fortenbacher.1, fortenbacher.2, auto.2
        );
    }
    println!("\nMany right-hand sides in one pass, against Stickel's one large equation (ms)");
    let (small, large) = ([1, 2, -1, -1, -2], [2, 5, 9, -3, -7, -8]);
    for (coefficients, sides) in
        [(&small[..], &[1, 2, -1, -2][..]), (&small, &[1, 2, -10]), (&large, &[1, 2, -1, -2]), (&large, &[-10, 10])]
    {
        let stickel = Equation::new(coefficients.iter().copied().chain(sides.iter().map(|side| -side)));
        let time = |equation: &Equation, sides: &[i64], algorithm| {
            1e3 * median(|| (), |()| equation.minimal_solutions(sides.to_vec(), algorithm, &Budget::new()))
        };
        for algorithm in [Algorithm::Huet, Algorithm::Fortenbacher] {
            let (one_pass, whole) =
                (time(&Equation::new(coefficients.to_vec()), sides, algorithm), time(&stickel, &[], algorithm));
            println!("  {coefficients:?} = {sides:?}, {algorithm}: {one_pass:.3} against {whole:.3}");
        }
    }
}

fn pottier() {
    println!("\nPottier (1991)");
    for (name, rows) in
        [("example 1, a = 3, n = 6", families::chain(3, 6)), ("example 2, k = 3", families::magic(3, false))]
    {
        let bounds = Matrix::new(rows[0].len(), rows.clone()).unwrap().bounds(&Budget::new()).unwrap();
        println!("  {name}: B0 = {}, B1 = {}, B2 = {}", bounds.b0, bounds.b1.unwrap(), bounds.b2);
        for algorithm in [Algorithm::BreadthFirst, Algorithm::Hypercube, Algorithm::StandardBasis] {
            let (count, nodes, milliseconds) = measure(&System::homogeneous(&rows), algorithm);
            println!("    {algorithm:15} {count} solutions, {nodes} nodes, {milliseconds:.2} ms");
        }
    }
}

fn main() {
    contejean_devie();
    guckenbiehl_herold();
    pottier();
}
