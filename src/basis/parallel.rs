//! Rounds of work on several threads. Workers do not watch the budget; their caller does, between rounds.

use crate::model::{Meter, Metered, share};

/// Runs `job` on each item, and collects what it pushes, in the order of the items. It returns its steps.
pub(super) fn flat_map<T: Sync, R: Send>(
    items: &[T],
    meter: &mut Meter,
    job: impl Fn(&T, &mut Vec<R>) -> u64 + Sync,
) -> Metered<Vec<R>> {
    /// About the steps of one worker in one round. Less is not worth a thread.
    const ROUND: u64 = 100_000;
    let (mut results, mut rest, mut size, mut spent) = (Vec::new(), items, 1, 0);
    while !rest.is_empty() {
        let round;
        (round, rest) = rest.split_at(rest.len().min(size));
        let threads = if spent < ROUND { 1 } else { meter.threads };
        let mut workers: Vec<_> =
            round.chunks(round.len().div_ceil(threads)).map(|part| (part, Vec::new(), 0)).collect();
        share(&mut workers, |(part, found, steps)| *steps = part.iter().map(|item| job(item, found)).sum::<u64>());
        let steps: u64 = workers.iter().map(|worker| worker.2).sum();
        results.extend(workers.into_iter().flat_map(|worker| worker.1));
        meter.tick(steps)?;
        spent += steps;
        size = if steps < ROUND {
            2 * size
        } else if steps > 4 * ROUND {
            size.div_ceil(2)
        } else {
            size
        };
    }
    Ok(results)
}
