//! `--stats`.

use dioph::{Statistics, Tier};

use crate::failure::tell;
use crate::limits::Watch;

pub fn statistics(watch: &Watch, statistics: &Statistics) {
    if !watch.stats {
        return;
    }
    watch.clear_progress();
    if let Some(algorithm) = statistics.algorithm {
        tell(format!("algorithm: {algorithm}"));
    }
    if statistics.tier.is_some() {
        let counts: Vec<String> =
            Tier::ALL.iter().map(|&tier| format!("{tier} {}", statistics.answered_by(tier))).collect();
        tell(format!("answered by: {}", counts.join(", ")));
    }
    if statistics.from_solutions > 0 {
        tell(format!("answered from the solution set: {}", statistics.from_solutions));
    }
    tell(format!(
        "steps: {}\nnodes: {}\nconflicts: {}\nseconds: {:.3}",
        statistics.steps,
        statistics.nodes,
        statistics.conflicts,
        watch.start.elapsed().as_secs_f64()
    ));
}
