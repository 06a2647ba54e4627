//! 4ti2 projects. The first byte picks the command and an algorithm, and `|` separates the files.

#![no_main]

use dioph::format::decode;
use dioph::format::four_ti_two::{Project, Task};
use dioph::{Algorithm, Budget, Statistics};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((&choice, bytes)) = bytes.split_first() else { return };
    let text = decode(bytes.to_vec());
    let mut files = text.split('|').map(|file| Some(file).filter(|file| !file.is_empty()));
    let task = [Task::Hilbert, Task::Zsolve, Task::Graver, Task::Rays, Task::Circuits][usize::from(choice) % 5];
    let Ok(project) = Project::read(task, std::array::from_fn(|_| files.next().flatten())) else { return };
    let budget = Budget::new().steps(10_000).memory(1 << 20);
    let algorithms = [Algorithm::Auto, Algorithm::ALL[usize::from(choice) / 5 % Algorithm::ALL.len()]];
    if let [Ok(planned), Ok(forced)] =
        algorithms.map(|algorithm| project.solve(algorithm, &budget, &mut Statistics::default()))
    {
        assert_eq!(planned, forced);
    }
});
