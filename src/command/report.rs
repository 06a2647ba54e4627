//! `--stats` and `--trace`.

use tracing::Level;
use tracing_subscriber::fmt::{format::FmtSpan, time::uptime};

use crate::{Statistics, Tier};

use super::failure::tell;
use super::limits::Watch;

/// Prints each span as it ends, with those around it.
pub fn trace(level: Level) {
    let printer = tracing_subscriber::fmt().with_max_level(level).with_span_events(FmtSpan::CLOSE).with_timer(uptime());
    // A program that calls the command may have a subscriber already, which then gets the spans.
    let _ = printer.with_writer(std::io::stderr).try_init();
}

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
    let (Statistics { steps, nodes, conflicts, from_solutions, reused, resumed, .. }, seconds) =
        (statistics, watch.start.elapsed().as_secs_f64());
    lines.extend((*from_solutions > 0).then(|| format!("answered from the solution set: {from_solutions}")));
    lines.extend((*reused > 0).then(|| format!("default vectors reused: {reused}")));
    lines.extend((*resumed > 0).then(|| format!("saved stack resumed: {resumed}")));
    lines.push(format!("steps: {steps}\nnodes: {nodes}\nconflicts: {conflicts}\nseconds: {seconds:.3}"));
    Some(lines.join("\n"))
}
