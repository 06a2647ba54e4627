//! Bounds propagation on the rows, with explanations on demand.
//!
//! A slack `s` with the sum `Σ a x` gives two inequalities, `Σ a x - s ≤ 0` and its mirror image. Each is switched on
//! when the slack first has a use for it. The slack itself is tightened only where that assigns an atom. A failure is
//! never missed, whatever the round's allowance.

use super::context::Round;
use crate::num::Int;
use crate::store::{Atoms, Cause, Change, Domains, Event, IntVar, LIMIT, NO_BOUND, Propagated, Side};

/// With coefficients and lengths up to this, sums of words fit 128 bits.
const LARGEST: i64 = 1 << 40;
const LONGEST: usize = 1 << 24;

/// `Σ coefficient * side ≤ 0`, with positive coefficients. The last term is the slack's.
type Inequality = Box<[(Side, i64)]>;

#[derive(Clone, Default)]
pub(super) struct Rows {
    inequalities: Vec<Inequality>,
    /// By side: the inequalities that a rise of its bound can make propagate.
    watches: Vec<Vec<u32>>,
}

impl Rows {
    pub fn len(&self) -> usize {
        self.inequalities.len()
    }

    pub fn resize_ints(&mut self, count: usize) {
        self.watches.resize_with(2 * count, Vec::new);
    }

    #[inline]
    pub fn watching(&self, side: Side) -> &[u32] {
        &self.watches[side.index()]
    }

    /// Whether the inequality that passes a bound of `slack` on to its sum is there.
    pub fn is_active(&self, slack: Side) -> bool {
        !self.watching(slack).is_empty()
    }

    /// Adds that inequality, unless its numbers are too long.
    pub fn add(&mut self, slack: Side, terms: &[(IntVar, Int)]) -> Option<u32> {
        let term = |(var, a): &(IntVar, Int)| {
            let a = a.to_i64().filter(|a| (-LARGEST..=LARGEST).contains(a) && terms.len() < LONGEST)?;
            Some((Side::of(*var, (a > 0) != slack.is_upper()), a.abs()))
        };
        let inequality: Inequality = terms.iter().map(term).chain([Some((slack, 1))]).collect::<Option<_>>()?;
        let id = self.len() as u32;
        inequality.iter().for_each(|(side, _)| self.watches[side.index()].push(id));
        self.inequalities.push(inequality);
        Some(id)
    }

    pub fn truncate(&mut self, count: usize) {
        for inequality in self.inequalities.drain(count..) {
            inequality.iter().for_each(|(side, _)| _ = self.watches[side.index()].pop());
        }
    }

    #[inline]
    pub fn cost(&self, id: u32) -> u64 {
        1 + self.inequalities[id as usize].len() as u64 / 8
    }

    pub fn propagate(&self, id: u32, domains: &mut Domains, atoms: &Atoms, round: &mut Round) -> Propagated {
        let terms = &self.inequalities[id as usize];
        let (mut room, mut open) = (0i128, None);
        for (i, &(side, a)) in terms.iter().enumerate() {
            match domains.bound(side) {
                NO_BOUND if open.is_some() => return Ok(()),
                NO_BOUND => open = Some(i),
                bound => room -= i128::from(a) * i128::from(bound),
            }
        }
        let last = terms.len() - 1;
        let tightened = match open {
            Some(i) => i..i + 1,
            None if room < 0 => last..last + 1,
            None => 0..last + 1,
        };
        for i in tightened {
            let (side, a) = terms[i];
            let (low, high) = (if open.is_some() { 0 } else { domains.bound(side) }, -domains.bound(!side));
            if i128::from(a) * i128::from(high - low) <= room {
                continue;
            }
            let reach = match i64::try_from(room) {
                Ok(room) if a == 1 => room.into(),
                Ok(room) => room.div_euclid(a).into(),
                Err(_) => room.div_euclid(a.into()),
            };
            let new = (i128::from(low) + reach).clamp((-LIMIT).into(), LIMIT.into()) as i64;
            if open.is_some() || room >= 0 {
                if i == last && !atoms.would_assign(!side, -high, -new) {
                    continue;
                }
                if !round.admits(domains, !side, high - new) {
                    continue;
                }
            }
            domains.raise(!side, -new, Cause::Row(id))?;
        }
        Ok(())
    }

    /// The bounds before `position` that imply an event of this inequality. They are the earliest that do.
    pub fn explain(&self, id: u32, event: &Event, position: u32, domains: &Domains, out: &mut Vec<u32>) {
        let Change::Bound { side: moved, value, .. } = event.change else { return };
        let (terms, first) = (&self.inequalities[id as usize], out.len());
        let mut excess = -1i128;
        for &(side, a) in terms {
            let bound = if side == !moved {
                1 - value
            } else {
                let before = domains.bound_event_before(side, position);
                out.push(before);
                domains.link(before).0
            };
            excess += i128::from(a) * i128::from(bound);
        }
        for (&(_, a), event) in terms.iter().filter(|term| term.0 != !moved).zip(&mut out[first..]) {
            while excess > 0 && domains.event(*event).level > domains.root {
                let (bound, previous) = domains.link(*event);
                let (weaker, _) = domains.link(previous);
                let loss = i128::from(a) * i128::from(bound - weaker);
                if weaker == NO_BOUND || loss > excess {
                    break;
                }
                (*event, excess) = (previous, excess - loss);
            }
        }
    }
}
