//! Local repair of the candidate.
//!
//! Problem: a solution near the last one, after a few new constraints.
//!
//! Method: move one variable for each broken row, the one that disturbs the fewest others. On trees of equations and on
//! difference constraints, that behaves like Bellman and Ford's algorithm. It may fail where a solution exists.
//!
//! Invariant: within one repair, a variable moves in one direction only and a few times at most, so a repair is linear
//! in what it touches.

use super::cycle;
use crate::model::{Interval, Meter, Metered, Row, value_of};
use crate::num::Int;
use crate::store::{Candidate, Scope, Store};

/// The moves of a quick repair, and of one variable in any repair.
pub(super) const QUICK_MOVES: usize = 48;
const MOVES_EACH: i8 = 4;

#[derive(Clone, Default)]
pub(super) struct Repairer {
    /// How often each variable has moved: positive for up, negative for down.
    moves: Vec<i8>,
    moved: Vec<u32>,
    /// The time of each moved variable's last move, and the row that it was to repair.
    causes: Vec<Option<(u32, u32)>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Outcome {
    Repaired,
    Stuck,
    TooLong,
    /// It got stuck on a cycle that has no solution.
    Refuted,
}

/// The repair at work on a store.
pub(super) struct Repair<'a> {
    pub repairer: &'a mut Repairer,
    pub store: &'a Store,
    pub candidate: &'a mut Candidate,
}

impl Repair<'_> {
    pub(super) fn quick_repair(&mut self, scope: Scope, meter: &mut Meter) -> Metered<Outcome> {
        // More moves than there are constraints to mend seldom lead anywhere.
        let broken = self.candidate.dirty_bounds.len() + self.candidate.dirty_holes.len();
        self.repair(scope, QUICK_MOVES.min(4 + broken + self.store.rows.len()), &Int::ZERO, meter)
    }

    /// Makes at most `most` moves, the first of which overshoots by `headroom`. Leaves the candidate as it was, unless
    /// it is repaired.
    pub(super) fn repair(&mut self, scope: Scope, most: usize, headroom: &Int, meter: &mut Meter) -> Metered<Outcome> {
        let before = self.candidate.assignments();
        if self.repairer.moves.len() < self.store.vars.len() {
            self.repairer.moves.resize(self.store.vars.len(), 0);
            self.repairer.causes.resize(self.store.vars.len(), None);
        }
        if !headroom.is_zero() {
            self.make_headroom(headroom);
        }
        let mut outcome = self.repair_all(scope, most, meter);
        let Repairer { moves, moved, causes } = &mut *self.repairer;
        if let (Ok(Outcome::Stuck), usize::MAX, Some(stuck)) = (outcome, most, self.candidate.violated_row(self.store))
        {
            let refuted = cycle::refutes(self.store, stuck, |var| causes[var as usize], meter);
            outcome = refuted.map(|refuted| if refuted { Outcome::Refuted } else { Outcome::Stuck });
        }
        moved.drain(..).for_each(|var| (moves[var as usize], causes[var as usize]) = (0, None));
        if outcome != Ok(Outcome::Repaired) {
            self.candidate.restore(self.store, before);
        }
        outcome
    }

    /// Moves the newest variable of what is broken away from the bound that it presses against.
    fn make_headroom(&mut self, headroom: &Int) {
        let (store, candidate) = (self.store, &mut *self.candidate);
        let newest = |id: u32| store.rows[id as usize].terms.last().map(|term| term.0);
        let Some(var) = candidate.var_out_of_bounds(store).or_else(|| newest(candidate.violated_row(store)?)) else {
            return;
        };
        let (bounds, value) = (store.bounds(var), store.bounds(var).clamp(candidate.value(var)));
        let target = if bounds.high.as_ref() == Some(&value) { value - headroom } else { value + headroom };
        self.move_to(var, bounds.clamp(&target));
    }

    fn repair_all(&mut self, scope: Scope, most: usize, meter: &mut Meter) -> Metered<Outcome> {
        for _ in 0..most {
            meter.tick(3)?;
            let (store, candidate) = (self.store, &mut *self.candidate);
            let step = if let Some(var) = candidate.var_out_of_bounds(store) {
                Some((var, store.bounds(var).clamp(candidate.value(var))))
            } else if let Some(id) = candidate.violated_row(store) {
                meter.long_pass(8 * store.rows[id as usize].terms.len())?;
                let (step, time) = (self.move_for_row(id), self.repairer.moved.len() as u32);
                let step = step.map(|(var, value)| (var, self.far_end_of_link(id, var, &value).unwrap_or(value)));
                step.inspect(|(var, _)| self.repairer.causes[*var as usize] = Some((time, id)))
            } else if scope == Scope::Linear {
                return Ok(Outcome::Repaired);
            } else if let Some(var) = candidate.var_in_hole(store) {
                let hole = store.vars[var as usize].hole_at(candidate.value(var));
                let exits = hole.into_iter().flat_map(|(low, high)| [high + 1, low - 1]);
                exits.filter(|exit| self.may_move(var, exit)).map(|exit| (var, exit)).next()
            } else if let Some(id) = candidate.violated_disequality(store) {
                meter.long_pass(8 * store.rows[id as usize].terms.len())?;
                self.move_for_row(id)
            } else {
                return Ok(Outcome::Repaired);
            };
            let Some((var, value)) = step else { return Ok(Outcome::Stuck) };
            meter.pass(4 * self.store.vars[var as usize].linear.len())?;
            self.move_to(var, value);
        }
        Ok(Outcome::TooLong)
    }

    fn may_move(&self, var: u32, target: &Int) -> bool {
        let moves = self.repairer.moves[var as usize];
        let allowed = if target > self.candidate.value(var) {
            (0..MOVES_EACH).contains(&moves)
        } else {
            (0..MOVES_EACH).contains(&-moves)
        };
        allowed && target != self.candidate.value(var) && self.store.bounds(var).contains(target)
    }

    fn move_to(&mut self, var: u32, value: Int) {
        self.repairer.moves[var as usize] += if value > *self.candidate.value(var) { 1 } else { -1 };
        self.repairer.moved.push(var);
        self.candidate.assign(self.store, var, value);
    }

    /// In a chain of inequalities, a variable that has to move goes as far as its other row lets it for
    /// free. That hands the headroom on to the next link. Small stores keep their small values.
    fn far_end_of_link(&self, broken: u32, var: u32, target: &Int) -> Option<Int> {
        let (store, old) = (self.store, self.candidate.value(var));
        let [first, second] = store.vars[var as usize].linear[..] else { return None };
        let other = &store.rows[if first.row == broken { second.row } else { first.row } as usize];
        if store.rows.len() <= QUICK_MOVES
            || other.range.width().is_some()
            || store.rows[broken as usize].range.width().is_some()
        {
            return None;
        }
        let (_, a) = other.terms.iter().take(4).find(|term| term.0 == var)?;
        let rest = value_of(&other.terms, &self.candidate.values) - a * old;
        let room = other.range.shifted(&-rest).divided(a);
        room.side(target > old).filter(|_| room.contains(target)).map(|end| store.bounds(var).clamp(end))
    }

    /// The move that repairs a row and disturbs the least, or else one that brings it closer.
    fn move_for_row(&self, id: u32) -> Option<(u32, Int)> {
        let row = &self.store.rows[id as usize];
        let value = value_of(&row.terms, &self.candidate.values);
        let gaps = match (row.outside, &row.range.low, &row.range.high) {
            (true, Some(low), Some(high)) => [Some(high + 1 - &value), Some(low - 1 - &value)],
            _ => [row.range.broken_by(&value).map(|bound| bound - &value), None],
        };
        let mut best: Option<((bool, usize), u32, Int)> = None;
        for gap in gaps.iter().flatten() {
            for (var, a) in row.terms.iter().rev() {
                let (variable, old) = (&self.store.vars[*var as usize], self.candidate.value(*var));
                let disturbance = variable.linear.len() + 8 * variable.equations as usize;
                let direction = if gap.is_negative() == a.is_negative() { 1 } else { -1 };
                let is_beaten = best.as_ref().is_some_and(|best| best.0 <= (false, disturbance));
                if is_beaten
                    || !(0..MOVES_EACH).contains(&(self.repairer.moves[*var as usize] * direction as i8))
                    || variable.bounds.side(direction > 0) == Some(old)
                {
                    continue;
                }
                let (target, partial) = close_gap(row, &value, gap, (a, old), &variable.bounds);
                let cost = (partial, disturbance);
                if !(partial && row.outside)
                    && best.as_ref().is_none_or(|best| cost < best.0)
                    && self.may_move(*var, &target)
                {
                    best = Some((cost, *var, target));
                }
            }
        }
        best.map(|(_, var, target)| (var, target))
    }
}

/// The value for one term's variable that moves a row's `value` by about `gap`, and whether the row is then still broken.
#[inline]
fn close_gap(row: &Row, value: &Int, gap: &Int, (a, old): (&Int, &Int), bounds: &Interval) -> (Int, bool) {
    let is_allowed = |target: &Int| row.allows(&(value + a * (target - old)));
    let wanted = if a.is_unit() {
        if a.is_negative() { old - gap } else { old + gap }
    } else {
        let direction = if gap.is_negative() == a.is_negative() { 1 } else { -1 };
        let beyond = old + gap.abs().div_ceil(&a.abs()) * direction;
        if row.outside || is_allowed(&beyond) { beyond } else { beyond - direction }
    };
    let target = bounds.clamp(&wanted);
    let is_exact = a.is_unit() && target == wanted;
    let is_broken = !is_exact && !is_allowed(&target);
    (target, is_broken)
}
