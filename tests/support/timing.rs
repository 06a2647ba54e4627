//! Timing for the benchmarks.

use std::time::{Duration, Instant};

/// The median seconds of `run` on fresh results of `prepare`: at least three runs, and a tenth of a second.
pub fn median<T, R>(mut prepare: impl FnMut() -> T, mut run: impl FnMut(&mut T) -> R) -> f64 {
    let (start, mut times) = (Instant::now(), Vec::new());
    while times.len() < 3 || start.elapsed() < Duration::from_millis(100) {
        let mut input = prepare();
        let before = Instant::now();
        let output = std::hint::black_box(run(&mut input));
        times.push(before.elapsed().as_secs_f64());
        drop(output);
    }
    times.sort_by(f64::total_cmp);
    times[times.len() / 2]
}
