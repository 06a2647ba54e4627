//! A strategy at work on some domains.

use std::cmp::Reverse;

use fastrand::Rng;

use super::space::Space;
use super::strategy::{Branching, Selection, Stage};
use crate::model::{Interval, Meter, Metered, Rounding};
use crate::num::Int;
use crate::store::{Propagated, Side, View};

#[derive(Clone, Default)]
pub(super) struct Guide {
    /// By position in the strategy. None is negated.
    pub views: Vec<View>,
    pub stages: Vec<Stage>,
}

/// A split of a domain: the variable, or its negation, is at most the threshold in the first branch, and above it in the
/// second.
#[derive(Clone)]
pub(super) struct Split {
    pub is_upper: bool,
    pub threshold: Int,
    /// Whether the variable's least value is next, after the first branch.
    pub is_pinning: bool,
}

#[derive(Clone)]
pub(super) struct Choice {
    /// The positions of its variable, and of the first one that was open.
    pub place: u32,
    first_open: u32,
    /// The levels above the root before this.
    pub depth: u32,
    pub is_second: bool,
    pub split: Split,
}

/// The value that has so many below it.
fn nth(space: &impl Space, view: View, mut place: i64) -> Option<i64> {
    for (low, high) in space.runs(view) {
        if place <= high - low {
            return Some(low + place);
        }
        place -= high - low + 1;
    }
    None
}

/// The least value from `value` on.
fn next(space: &impl Space, view: View, value: i64) -> Option<i64> {
    space.runs(view).find(|run| run.1 >= value).map(|run| run.0.max(value))
}

/// The value that goes first, if that is not at an end by nature.
#[inline]
fn inner_value(branching: Branching, space: &impl Space, view: View, rng: &mut Rng) -> Option<i64> {
    match branching {
        Branching::Step | Branching::Enumerate | Branching::Bisect | Branching::Postpone => None,
        Branching::Median => nth(space, view, (space.size(view) - 1) / 2),
        Branching::Middle => {
            let [low, high] = space.ends(view);
            next(space, view, low + (high - low) / 2)
        }
        Branching::Random => nth(space, view, rng.i64(0..space.size(view))),
    }
}

/// The position of the variable to split, among open ones with theirs.
#[inline]
fn select(
    selection: Selection,
    space: &impl Space,
    mut open: impl Iterator<Item = (usize, View)>,
    rng: &mut Rng,
) -> Option<usize> {
    let degree = |view: View| Reverse(space.degree(view.var()));
    let best = match selection {
        Selection::Leftmost => open.next(),
        Selection::FirstFail => {
            let mut best = (None, i64::MAX);
            for (place, size) in open.map(|(place, view)| (place, space.size(view))) {
                best = if size < best.1 { (Some(place), size) } else { best };
                if size == 2 {
                    break;
                }
            }
            return best.0;
        }
        Selection::MostConstrained => open.min_by_key(|&(_, view)| (space.size(view), degree(view))),
        Selection::Min => open.min_by_key(|&(_, view)| space.ends(view)[0]),
        Selection::Max => open.min_by_key(|&(_, view)| -space.ends(view)[1]),
        Selection::LastFail => open.min_by_key(|&(_, view)| -space.size(view)),
        Selection::MostShared => open.min_by_key(|&(_, view)| degree(view)),
        Selection::MaxRegret => {
            open.min_by_key(|&(_, view)| nth(space, view, 1).map_or(-1, |second| space.ends(view)[0] - second))
        }
        Selection::Weighted => open
            .min_by_key(|&(_, view)| (i128::from(space.size(view)) << 32) / (1 + i128::from(space.weight(view.var())))),
        Selection::Random => open.min_by_key(|_| rng.u32(..)),
    };
    best.map(|best| best.0)
}

impl Split {
    /// For an open variable with a range, where `inner` is the value that goes first. `None` if it lacks a bound.
    #[inline(always)]
    pub fn of(stage: &Stage, range: Interval, inner: Option<i64>) -> Option<Split> {
        let (Interval { low, high }, is_upper) = (range, stage.is_descending);
        let split = |is_upper, threshold| Some(Split { is_upper, threshold, is_pinning: false });
        match (stage.branching, inner) {
            (_, Some(value)) if low < Some(value.into()) => {
                Some(Split { is_upper: true, threshold: (-value).into(), is_pinning: true })
            }
            (_, Some(value)) => split(false, value.into()),
            (Branching::Bisect, _) => {
                let (low, high) = (low?, high?);
                let middle = Rounding::TowardsZero.divide(&(low + &high), &Int::from(2)).min(high - 1);
                split(is_upper, if is_upper { -middle - 1 } else { middle })
            }
            (Branching::Postpone, _) => split(!is_upper, if is_upper { high? - 1 } else { -low? - 1 }),
            _ => split(is_upper, if is_upper { -high? } else { low? }),
        }
    }
}

impl Choice {
    /// Whether the present branch has this value of its variable.
    pub fn allows(&self, value: &Int) -> bool {
        let signed = if self.split.is_upper { -value } else { value.clone() };
        (signed > self.split.threshold) == self.is_second
    }

    /// Exchanges its branches.
    pub fn reverse(&mut self) {
        let threshold = -&self.split.threshold - 1;
        self.split = Split { is_upper: !self.split.is_upper, threshold, is_pinning: false };
    }

    /// The present branch on a variable: the side is at least the number.
    #[inline]
    pub fn bound(&self, var: u32) -> (Side, Int) {
        let (side, threshold) = (Side::of(var, self.split.is_upper), &self.split.threshold);
        if self.is_second { (side, threshold + 1) } else { (!side, -threshold) }
    }
}

impl Guide {
    pub fn is_empty(&self) -> bool {
        self.views.is_empty()
    }

    pub fn stage_of(&self, place: usize) -> &Stage {
        &self.stages[self.stages.partition_point(|stage| stage.end <= place)]
    }

    /// The choice after `last`. `None` if all variables have values, or lack the bound to start from.
    #[inline]
    pub fn choose(&self, space: &impl Space, last: Option<&Choice>, meter: &mut Meter) -> Metered<Option<Choice>> {
        let is_open = |&place: &usize| !space.is_fixed(self.views[place].var());
        let mut from = last.map_or(0, |last| last.first_open as usize);
        while let Some(first) = (from..self.views.len()).find(is_open) {
            let mut stage = *self.stage_of(first);
            let sticks = |last: &&Choice| {
                is_open(&(last.place as usize))
                    && (stage.branching == Branching::Enumerate || last.split.is_pinning && !last.is_second)
            };
            let place = match last.filter(sticks) {
                Some(last) => {
                    stage = Stage {
                        branching: Branching::Step,
                        is_descending: stage.is_descending && !last.split.is_pinning,
                        ..stage
                    };
                    last.place as usize
                }
                None => {
                    let open = (first..stage.end).filter(is_open).map(|place| (place, self.views[place]));
                    let place = select(stage.selection, space, open, &mut meter.rng).unwrap_or(first);
                    meter.long_pass(if stage.selection == Default::default() { 0 } else { stage.end - first })?;
                    place
                }
            };
            let view = self.views[place];
            let inner = inner_value(stage.branching, space, view, &mut meter.rng);
            if let Some(split) = Split::of(&stage, space.range(view), inner) {
                let depth = space.depth();
                return Ok(Some(Choice {
                    place: place as u32,
                    first_open: first as u32,
                    depth,
                    is_second: false,
                    split,
                }));
            }
            from = first + 1;
        }
        Ok(None)
    }

    #[inline(always)]
    pub fn impose(&self, choice: &Choice, space: &mut impl Space) -> Propagated {
        let view = self.views[choice.place as usize];
        let (side, value) = choice.bound(view.var());
        space.raise(side, &(value - side.signed(view.offset)))
    }
}
