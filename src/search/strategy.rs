//! A user's order of search: which variable is split next, and where.

use crate::store::Side;

/// Which open variable a [`Labeling`](crate::Labeling) takes next. Among equals it takes the first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Selection {
    /// The first, which gives the solutions in lexicographic order.
    #[default]
    Leftmost,
    /// The one with the fewest values. That order follows the strength of propagation, and aims only to end soon. So after
    /// a long time without a solution, a branch that is known to have one goes before a branch that stays undecided. The
    /// same holds for `MostConstrained` and `Weighted`.
    FirstFail,
    /// Among those with the fewest values, the one in the most constraints.
    MostConstrained,
    /// The one with the least lower bound.
    Min,
    /// The one with the greatest upper bound.
    Max,
    /// The one with the most values.
    LastFail,
    /// The one in the most constraints.
    MostShared,
    /// The one with the widest gap between its two least values.
    MaxRegret,
    /// The one with the fewest values for the conflicts that it has been in.
    Weighted,
    /// Any, by the budget's [seed](crate::Budget::seed).
    Random,
}

/// How a [`Labeling`](crate::Labeling) splits a domain.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Branching {
    /// The first value, or another, for which the variable is chosen anew.
    #[default]
    Step,
    /// Each value in turn.
    Enumerate,
    /// One half, or the other.
    Bisect,
    /// Another value than the first, or that.
    Postpone,
    /// The median value, or a greater one, or a smaller one.
    Median,
    /// The same for the value that is next to the middle of the bounds.
    Middle,
    /// The same for any value, by the budget's [seed](crate::Budget::seed).
    Random,
}

/// How some neighbours in the list of variables are searched.
#[derive(Clone, Copy, Default)]
pub(crate) struct Stage {
    /// The position after its last variable.
    pub end: usize,
    pub selection: Selection,
    pub branching: Branching,
    pub is_descending: bool,
}

/// The variables are the store's.
#[derive(Clone, Default)]
pub(crate) struct Strategy {
    pub vars: Vec<u32>,
    pub stages: Vec<Stage>,
    /// The sides to make least, the most important first.
    pub objectives: Vec<Side>,
    /// Whether the other variables need only pass propagation and the linear tiers.
    pub is_partial: bool,
}

impl Strategy {
    pub fn first_fail(vars: Vec<u32>) -> Strategy {
        let stage = Stage { end: vars.len(), selection: Selection::FirstFail, ..Stage::default() };
        Strategy { vars, stages: vec![stage], ..Strategy::default() }
    }

    /// Whether it only aims to end soon. Its order then follows the strength of propagation, and is no promise.
    pub(super) fn fails_first(&self) -> bool {
        let fails_first = |stage: &Stage| {
            matches!(stage.selection, Selection::FirstFail | Selection::MostConstrained | Selection::Weighted)
        };
        self.stages.iter().all(fails_first)
    }

    /// The labeled variables, then the objectives.
    pub(super) fn named(&self) -> impl Iterator<Item = u32> + '_ {
        self.vars.iter().copied().chain(self.objectives.iter().map(|side| side.var()))
    }
}
