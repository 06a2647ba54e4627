//! How long before or after its time limit each call returns, on systems that are large in each way.
//!
//! `cargo bench --bench deadlines -- [SEED [LEAST_MS MOST_MS [FILTER]]]`. Each call gets one limit, drawn evenly on
//! a logarithmic scale. The filter is a part of `system: call`.

#[path = "../tests/support/mod.rs"]
mod support;

use std::time::{Duration, Instant};

use dioph::Budget;
use fastrand::Rng;
use support::calls::calls;
use support::families::{self, Sparse};

fn systems(rng: &mut Rng) -> Vec<(&'static str, Sparse)> {
    vec![
        ("no rows, 8,000 columns", Sparse::random(rng, 0, 8000, 0, 1)),
        ("1 x 4,000", Sparse::random(rng, 1, 4000, 4000, 2)),
        ("2 x 20,000", Sparse::random(rng, 2, 20_000, 20_000, 2)),
        ("5,000 x 2", Sparse::random(rng, 5000, 2, 2, 4)),
        ("sparse 2,000 x 4,000", Sparse::random(rng, 2000, 4000, 4, 1)),
        ("diagonal 3,000 x 6,000", Sparse::diagonal(3000)),
        ("dense 20 x 200", Sparse::random(rng, 20, 200, 200, 1)),
        ("dense 500 x 1,000", Sparse::random(rng, 500, 1000, 1000, 3)),
        ("dense 40 x 80, 100 digits", Sparse::random(rng, 40, 80, 80, 100)),
        ("dense 6 x 12, 10,000 digits", Sparse::random(rng, 6, 12, 12, 10_000)),
        ("dense 10 x 100, 10,000 digits", Sparse::random(rng, 10, 100, 100, 10_000)),
        ("dense 3 x 30, 100,000 digits", Sparse::random(rng, 3, 30, 30, 100_000)),
        ("1 x 40", Sparse::random(rng, 1, 40, 40, 2)),
        ("dense 4 x 16", Sparse::random(rng, 4, 16, 16, 2)),
        ("magic 7x7", Sparse::of(&families::magic(7, true))),
    ]
}

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|word| word != "--bench").collect();
    let number = |i: usize, default: u64| arguments.get(i).map_or(default, |word| word.parse().expect("a number"));
    let (least, most) = (number(1, 20) as f64, number(2, 3000) as f64);
    let (filter, mut rng) = (arguments.get(3).map_or("", String::as_str), Rng::with_seed(number(0, 0)));
    println!(
        "| system | calls stopped | earliest, ms | latest, ms | the latest call |\n| --- | --- | --- | --- | --- |"
    );
    for (name, system) in systems(&mut Rng::with_seed(1)) {
        let (mut stopped, mut earliest, mut latest) = (0, 0.0f64, (0.0f64, String::new()));
        for (call, prepare) in calls().iter().filter(|(call, _)| format!("{name}: {call}").contains(filter)) {
            let limit = least * (most / least).powf(rng.f64());
            let mut run = prepare(&system);
            let start = Instant::now();
            let answer = run(&Budget::new().time(Duration::from_secs_f64(limit / 1e3)).threads(1 + rng.usize(..2)));
            let late = start.elapsed().as_secs_f64() * 1e3 - limit;
            if answer.is_none() {
                (stopped, earliest) = (stopped + 1, earliest.max(-late));
            }
            if late > 100.0 {
                eprintln!("{name}: {call}: {late:.0} ms after a limit of {limit:.0} ms");
            }
            if late > latest.0 {
                latest = (late, call.clone());
            }
        }
        println!("| {name} | {stopped} | -{earliest:.0} | +{:.0} | {} |", latest.0, latest.1);
    }
}
