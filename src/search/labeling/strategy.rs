//! Which variable a labeling splits next, and where.

use crate::num::Int;
use crate::search::network::Network;
use crate::store::{IntVar, Side};

/// Which open variable a [`Labeling`](crate::Labeling) takes next. Among equals it takes the first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Selection {
    /// The first, which gives the solutions in lexicographic order.
    #[default]
    Leftmost,
    /// The one with the fewest values.
    FirstFail,
    /// Among those with the fewest values, the one in the most constraints.
    MostConstrained,
    /// The one with the least lower bound.
    Min,
    /// The one with the greatest upper bound.
    Max,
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
}

/// The variables are the store's.
#[derive(Clone, Default)]
pub(crate) struct Strategy {
    pub vars: Vec<u32>,
    pub selection: Selection,
    pub branching: Branching,
    pub is_descending: bool,
    /// The sides to make least, the most important first.
    pub objectives: Vec<Side>,
    /// Whether the other variables need only pass propagation and the linear tiers.
    pub is_partial: bool,
}

impl Strategy {
    /// The labeled variables, then the objectives.
    pub(super) fn named(&self) -> impl Iterator<Item = u32> + '_ {
        self.vars.iter().copied().chain(self.objectives.iter().map(|side| side.var()))
    }
}

impl Selection {
    /// The position of the variable to split. The first one is open.
    #[inline]
    pub(super) fn select(self, network: &Network, vars: &[IntVar]) -> usize {
        let domains = &network.domains;
        let open = vars.iter().copied().enumerate().filter(|&(_, var)| !domains.is_fixed(var));
        let best = match self {
            Selection::Leftmost => None,
            Selection::FirstFail => {
                let mut best = (0, i64::MAX);
                for (place, size) in open.map(|(place, var)| (place, domains.size(var))) {
                    best = if size < best.1 { (place, size) } else { best };
                    if size == 2 {
                        break;
                    }
                }
                return best.0;
            }
            Selection::MostConstrained => {
                open.min_by_key(|&(_, var)| (domains.size(var), std::cmp::Reverse(network.degree(var))))
            }
            Selection::Min | Selection::Max => {
                open.min_by_key(|&(_, var)| domains.bound(Side::of(var, self == Selection::Max)))
            }
        };
        best.map_or(0, |best| best.0)
    }
}

impl Branching {
    /// The greatest value that a side has in the first branch. `None` if it lacks a bound.
    #[inline]
    pub(super) fn threshold(self, network: &Network, side: Side) -> Option<Int> {
        if self != Branching::Bisect {
            return network.domains.exact(side);
        }
        let range = network.domains.range(side.var());
        let (low, high) = (range.low?, range.high?);
        let middle = crate::model::Rounding::TowardsZero.divide(&(low + &high), &Int::from(2)).min(high - 1);
        Some(if side.is_upper() { -middle - 1 } else { middle })
    }
}
