//! What queries have cost.

use crate::linear::Tier;
use crate::model::{Algorithm, Meter};

/// Counters of a [`Solver`](crate::Solver). A pop does not change them.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// The budget steps of all queries.
    pub steps: u64,
    /// The search nodes of all queries, in the sense of each algorithm's paper.
    pub nodes: u64,
    /// The conflicts that the search among choices has learned from.
    pub conflicts: u64,
    /// The queries that a pass over the held solution set has answered. Their tier counts as [`Tier::Witness`].
    pub from_solutions: u64,
    /// The vectors of earlier solution sets that later ones started from: Contejean and Devie's new default vectors.
    pub reused: u64,
    /// The times that a saved stack was resumed.
    pub resumed: u64,
    /// The dearest tier that the last satisfiability query needed.
    pub tier: Option<Tier>,
    /// The method that computed the last solution set.
    pub algorithm: Option<Algorithm>,
    /// Whether that set was derived from the one before.
    pub incremental: bool,
    answers: [u64; Tier::ALL.len()],
}

impl Statistics {
    /// The number of satisfiability queries for which this was the dearest tier.
    pub fn answered_by(&self, tier: Tier) -> u64 {
        self.answers[tier as usize]
    }

    /// The counters by name, for hosts that show them all. Later versions may add more.
    pub fn counters(&self) -> impl Iterator<Item = (&'static str, u64)> + use<> {
        let Statistics { steps, nodes, conflicts, from_solutions, reused, resumed, .. } = *self;
        let names = ["steps", "nodes", "conflicts", "from_solutions", "reused", "resumed"];
        names.into_iter().zip([steps, nodes, conflicts, from_solutions, reused, resumed])
    }

    pub(crate) fn count_work(&mut self, meter: &Meter) {
        self.resumed += meter.resumed;
        self.steps = self.steps.saturating_add(meter.steps());
        self.conflicts = self.conflicts.saturating_add(meter.conflicts);
        self.nodes = self.nodes.saturating_add(meter.nodes);
    }

    pub(crate) fn count_answer(&mut self, tier: Tier) {
        self.tier = Some(tier);
        self.answers[tier as usize] += 1;
    }
}
