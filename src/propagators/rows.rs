//! Bounds propagation on the rows, with explanations on demand.
//!
//! A slack `s` with the sum `Σ a x` gives two inequalities, `Σ a x - s ≤ 0` and its mirror image. Each is switched on
//! when the slack first has a use for it. The slack itself is tightened only as far as that assigns an atom. A failure is
//! never missed, whatever the round's allowance.
//!
//! Invariant: an inequality has nothing to do until its least value has risen by more than its *spare*.

use super::context::Round;
use crate::num::Int;
use crate::store::{
    Atoms, Cause, Cell, Cells, Change, Domains, Event, EventId, IntVar, LIMIT, NO_BOUND, Propagated, Side, WorkSet,
};

/// With coefficients and lengths up to this, sums of words fit 128 bits.
const LARGEST: i64 = 1 << 40;
const LONGEST: usize = 1 << 24;

/// A spare that only a side's first bound uses up at once.
const PLENTY: i64 = 2 * LIMIT;

/// `Σ coefficient * side ≤ 0`, with positive coefficients. The last term is the slack's.
#[derive(Clone)]
struct Inequality {
    terms: Box<[(Side, i64)]>,
    spare: Cell,
}

#[derive(Clone, Copy)]
struct Watch {
    id: u32,
    spare: Cell,
    coefficient: i64,
}

#[derive(Clone, Default)]
pub(super) struct Rows {
    inequalities: Vec<Inequality>,
    /// By side: the inequalities that a rise of its bound can make propagate.
    watches: Vec<Vec<Watch>>,
    pub awake: WorkSet,
}

impl Rows {
    pub fn len(&self) -> usize {
        self.inequalities.len()
    }

    pub fn resize_ints(&mut self, count: usize) {
        self.watches.resize_with(2 * count, Vec::new);
    }

    /// Whether the inequality that passes a bound of `slack` on to its sum is there.
    pub fn is_active(&self, slack: Side) -> bool {
        !self.watches[slack.index()].is_empty()
    }

    pub fn wake(&mut self, slack: Side) {
        self.watches[slack.index()].iter().for_each(|watch| self.awake.insert(watch.id));
    }

    /// Hears that a side's bound has risen by `rise`. Returns the number of its inequalities.
    #[inline]
    pub fn on_bound(&mut self, side: Side, rise: i64, cells: &mut Cells) -> usize {
        let watches = &self.watches[side.index()];
        for watch in watches {
            let spare = cells.get(watch.spare).saturating_sub(watch.coefficient.saturating_mul(rise));
            cells.set(watch.spare, spare.max(-1));
            if spare < 0 {
                self.awake.insert(watch.id);
            }
        }
        watches.len()
    }

    /// Adds that inequality, unless its numbers are too long.
    pub fn add(&mut self, slack: Side, terms: &[(IntVar, Int)], cells: &mut Cells) -> Option<u32> {
        let term = |(var, a): &(IntVar, Int)| {
            let a = a.to_i64().filter(|a| (-LARGEST..=LARGEST).contains(a) && terms.len() < LONGEST)?;
            Some((Side::of(*var, (a > 0) != slack.is_upper()), a.abs()))
        };
        let terms: Box<[_]> = terms.iter().map(term).chain([Some((slack, 1))]).collect::<Option<_>>()?;
        let (id, spare) = (self.len() as u32, cells.add([-1]));
        terms.iter().for_each(|&(side, coefficient)| self.watches[side.index()].push(Watch { id, spare, coefficient }));
        self.inequalities.push(Inequality { terms, spare });
        Some(id)
    }

    pub fn truncate(&mut self, count: usize) {
        for inequality in self.inequalities.drain(count..) {
            inequality.terms.iter().for_each(|(side, _)| _ = self.watches[side.index()].pop());
        }
    }

    pub fn slack(&self, id: u32) -> IntVar {
        self.inequalities[id as usize].terms.last().map_or(0, |term| term.0.var())
    }

    #[inline]
    pub fn cost(&self, id: u32) -> u64 {
        1 + self.inequalities[id as usize].terms.len() as u64 / 8
    }

    pub fn propagate(&self, id: u32, domains: &mut Domains, atoms: &Atoms, round: &mut Round) -> Propagated {
        let Inequality { terms, spare: cell } = &self.inequalities[id as usize];
        let Some((&(slack, _), terms)) = terms.split_last() else { return Ok(()) };
        let (mut least, mut widest, mut open) = (0i128, 0i128, None);
        for (i, &(side, a)) in terms.iter().enumerate() {
            match domains.bound(side) {
                NO_BOUND if open.is_some() => {
                    domains.cells.set(*cell, PLENTY);
                    return Ok(());
                }
                NO_BOUND => open = Some(i),
                bound => {
                    least += i128::from(a) * i128::from(bound);
                    widest = widest.max(i128::from(a) * i128::from(-domains.bound(!side) - bound));
                }
            }
        }
        let (word, mut spare) = (|value: i128| value.clamp((-LIMIT).into(), LIMIT.into()) as i64, i128::from(PLENTY));
        if domains.bound(slack) != NO_BOUND {
            let room = -least - i128::from(domains.bound(slack));
            if open.is_none() && room < 0 {
                return domains.raise(!slack, word(least), Cause::Row(id));
            }
            if open.is_some() || widest > room {
                widest = 0;
                for &(side, a) in open.map_or(terms, |i| &terms[i..=i]) {
                    let (low, high) = (if open.is_some() { 0 } else { domains.bound(side) }, -domains.bound(!side));
                    if i128::from(a) * i128::from(high - low) > room {
                        let new = word(i128::from(low) + quotient(room, a));
                        if round.admits(domains, !side, high - new) {
                            domains.raise(!side, -new, Cause::Row(id))?;
                        }
                    }
                    widest = widest.max(i128::from(a) * i128::from(-domains.bound(!side) - low));
                }
            }
            spare = if open.is_some() { -1 } else { room - widest };
        }
        if open.is_none() {
            let (reached, next) = atoms.thresholds(!slack, domains.bound(!slack), word(least));
            reached.into_iter().try_for_each(|value| domains.raise(!slack, value, Cause::Row(id)))?;
            spare = next.map_or(spare, |next| spare.min(i128::from(next) - 1 - least));
        }
        domains.cells.set(*cell, spare.clamp(-1, PLENTY.into()) as i64);
        Ok(())
    }

    /// The bounds before `position` that imply an event of this inequality. They are the earliest that do.
    pub fn explain(&self, id: u32, event: &Event, position: EventId, domains: &Domains, out: &mut Vec<EventId>) {
        let Change::Bound { side: moved, value, .. } = event.change else { return };
        let (terms, first) = (&self.inequalities[id as usize].terms, out.len());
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
        let above_root = domains.above_root();
        for (&(_, a), event) in terms.iter().filter(|term| term.0 != !moved).zip(&mut out[first..]) {
            if excess < a.into() || *event < above_root {
                continue;
            }
            let bound = domains.link(*event).0;
            let loss = |older: EventId| i128::from(a) * i128::from(bound - domains.link(older).0);
            let suffices = |older: EventId| domains.link(older).0 != NO_BOUND && loss(older) <= excess;
            *event = domains.oldest_from(*event, |older| older >= above_root && suffices(older));
            // Nothing is gained by going further than the root's bound.
            *event = Some(domains.link(*event).1).filter(|&older| suffices(older)).unwrap_or(*event);
            excess -= loss(*event);
        }
    }
}

/// Rounded down. Dividing 128 bits is slow.
#[inline]
fn quotient(room: i128, a: i64) -> i128 {
    match i64::try_from(room) {
        Ok(room) if a == 1 => room.into(),
        Ok(room) => room.div_euclid(a).into(),
        Err(_) => room.div_euclid(a.into()),
    }
}
