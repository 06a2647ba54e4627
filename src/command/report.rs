//! `--stats`.

use crate::{Statistics, Tier};

use super::failure::tell;
use super::limits::Watch;

pub fn statistics(watch: &Watch, statistics: &Statistics) {
    text(watch, statistics).into_iter().for_each(tell);
}

/// `None` unless statistics are wanted.
pub fn text(watch: &Watch, statistics: &Statistics) -> Option<String> {
    watch.stats.then(|| watch.clear_progress())?;
    let mut lines = Vec::from_iter(statistics.algorithm.map(|algorithm| format!("algorithm: {algorithm}")));
    if statistics.tier.is_some() {
        let counts: Vec<String> =
            Tier::ALL.iter().map(|&tier| format!("{tier} {}", statistics.answered_by(tier))).collect();
        lines.push(format!("answered by: {}", counts.join(", ")));
    }
    let (Statistics { steps, nodes, conflicts, from_solutions, .. }, seconds) =
        (statistics, watch.start.elapsed().as_secs_f64());
    lines.extend((*from_solutions > 0).then(|| format!("answered from the solution set: {from_solutions}")));
    lines.push(format!("steps: {steps}\nnodes: {nodes}\nconflicts: {conflicts}\nseconds: {seconds:.3}"));
    Some(lines.join("\n"))
}
