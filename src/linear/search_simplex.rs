//! The simplex of Dutertre and de Moura (2006), for the bounds of a search.
//!
//! Problem: rational values within the asserted bounds, or a few of those bounds that have none.
//!
//! Method: only structural variables keep a line. A basic slack is evaluated from its sum, which is short, and gets a
//! line just for the pivot that takes it out of the basis. So a pivot updates at most as many lines as there are tight
//! rows, however many atoms there are. The least violated unknown leaves, and after a while the least that helps
//! enters, which is Bland's rule.
//!
//! Invariant: an unknown that is outside its bounds is in `dirty`.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::asserted::Asserted;
use super::tableau::{Tableau, violation};
use crate::model::{Meter, Metered, Terms};
use crate::num::Int;
use crate::store::{EventId, IntVar, Side, Sums};

/// The times that one unknown may leave in a check before Bland's rule takes over.
const MOST_RETURNS: u8 = 20;

#[derive(Clone, Default)]
pub(super) struct SearchSimplex {
    pub tableau: Tableau,
    dirty: BinaryHeap<Reverse<IntVar>>,
    is_dirty: Vec<bool>,
    /// How often each unknown has left the basis in this check, and those that have.
    departures: Vec<u8>,
    departed: Vec<IntVar>,
}

impl SearchSimplex {
    /// Adds the next variable.
    pub fn push(&mut self, value: &Int) {
        let var = self.tableau.len();
        self.tableau.grow(var + 1);
        self.tableau.set(var as IntVar, value.clone());
        self.is_dirty.resize(self.is_dirty.len().max(var + 1), false);
        self.departures.resize(self.is_dirty.len(), 0);
    }

    /// Takes out the variables from `count` on. The sums and bounds are already without them.
    pub fn truncate(&mut self, count: usize, asserted: &Asserted, sums: &Sums, meter: &mut Meter) -> Metered<()> {
        // A slack is newer than its variables, so those are in no line once it is their turn.
        for var in (count..self.tableau.len()).rev() {
            for changed in self.tableau.unload(var as IntVar, meter)? {
                if (changed as usize) < count {
                    self.moved(asserted, sums, changed);
                }
            }
            self.tableau.truncate(var);
        }
        Ok(())
    }

    #[inline]
    pub fn touch(&mut self, var: IntVar) {
        if !std::mem::replace(&mut self.is_dirty[var as usize], true) {
            self.dirty.push(Reverse(var));
        }
    }

    /// Call when a variable's value has changed. Returns the steps.
    #[inline]
    fn moved(&mut self, asserted: &Asserted, sums: &Sums, var: IntVar) -> usize {
        for &other in sums.slacks_with(var).iter().chain([&var]) {
            if (other as usize) < self.tableau.len() && !asserted.is_free(other) {
                self.touch(other);
            }
        }
        1 + sums.slacks_with(var).len() / 8
    }

    fn is_basic_slack(&self, sums: &Sums, var: IntVar) -> bool {
        sums.terms(var).is_some() && !self.tableau.holds(var)
    }

    /// A fraction with a positive denominator.
    #[inline]
    pub fn value(&self, sums: &Sums, var: IntVar) -> (Int, Int) {
        let Some(terms) = sums.terms(var).filter(|_| !self.tableau.holds(var)) else {
            let (top, bottom) = self.tableau.value(var);
            return (top.clone(), bottom.clone());
        };
        let (mut sum, mut scale) = (Int::ZERO, Int::ONE);
        for (var, a) in terms.iter() {
            let (top, bottom) = self.tableau.value(*var);
            if *bottom == scale {
                sum.add_product(a, top);
            } else if *bottom == 1 {
                sum.add_product(&(a * &scale), top);
            } else if !top.is_zero() {
                let gcd = scale.gcd(bottom);
                let up = bottom.div_floor(&gcd);
                sum *= &up;
                sum.add_product(&(a * scale.div_floor(&gcd)), top);
                scale *= up;
            }
        }
        (sum, scale)
    }

    /// Finds values within the bounds, or returns the events of bounds that have none. `identity` then gets the terms of the
    /// line that shows it, which add up to 0.
    pub fn solve(
        &mut self,
        asserted: &Asserted,
        sums: &Sums,
        identity: Option<&mut Terms>,
        meter: &mut Meter,
    ) -> Metered<Option<Vec<EventId>>> {
        self.departed.drain(..).for_each(|var| self.departures[var as usize] = 0);
        let mut bland = false;
        // Non-basic unknowns go into their bounds first, since the pivots rely on that.
        let is_non_basic = |var: &IntVar| (*var as usize) < self.tableau.len() && self.tableau.line(*var).is_none();
        let outside = |var: &IntVar| {
            !self.is_basic_slack(sums, *var) && !asserted.range(*var).contains(self.tableau.value(*var).0)
        };
        let strays: Vec<IntVar> = self.dirty.iter().map(|var| var.0).filter(is_non_basic).filter(outside).collect();
        for var in strays {
            self.set(asserted, sums, var, asserted.range(var).clamp(self.tableau.value(var).0), meter)?;
        }
        while let Some(&Reverse(leaving)) = self.dirty.peek() {
            let violated = (leaving as usize) < self.tableau.len() && !asserted.is_free(leaving);
            let violated = violated.then(|| self.value(sums, leaving));
            meter.pass(violated.as_ref().and_then(|_| sums.terms(leaving)).map_or(0, |terms| 2 * terms.len()))?;
            let Some((bound, rising)) =
                violated.and_then(|(top, bottom)| violation(&top, &bottom, asserted.range(leaving)))
            else {
                self.dirty.pop();
                self.is_dirty[leaving as usize] = false;
                continue;
            };
            if let Some(terms) = sums.terms(leaving).filter(|_| self.tableau.line(leaving).is_none()) {
                self.tableau.load(leaving, terms.to_vec(), meter)?;
            }
            let entering = self.tableau.entering(leaving, rising, bland, |var| asserted.range(var));
            let Some(entering) = entering else {
                let events = self.explain(asserted, leaving, rising);
                if let Some((identity, line)) = identity.zip(self.tableau.line(leaving)) {
                    identity.extend(line.terms.iter().cloned().chain([(leaving, -&line.scale)]));
                }
                self.drop_slack_line(sums, leaving);
                return Ok(Some(events));
            };
            let changed = self.tableau.pivot(leaving, entering, bound.clone(), meter);
            [leaving, entering].into_iter().for_each(|var| self.drop_slack_line(sums, var));
            let steps: usize =
                changed?.into_iter().chain([leaving, entering]).map(|var| self.moved(asserted, sums, var)).sum();
            bland |= self.count_departure(leaving) > MOST_RETURNS;
            meter.tick(steps as u64)?;
        }
        Ok(None)
    }

    fn count_departure(&mut self, var: IntVar) -> u8 {
        let count = &mut self.departures[var as usize];
        self.departed.extend((*count == 0).then_some(var));
        *count = count.saturating_add(1);
        *count
    }

    fn drop_slack_line(&mut self, sums: &Sums, var: IntVar) {
        if sums.terms(var).is_some() && self.tableau.holds(var) {
            self.tableau.drop_line(var);
        }
    }

    /// Gives a non-basic unknown a value.
    fn set(&mut self, asserted: &Asserted, sums: &Sums, var: IntVar, value: Int, meter: &mut Meter) -> Metered<()> {
        self.tableau.set(var, value);
        let mut steps = self.moved(asserted, sums, var);
        for i in 0..self.tableau.users(var).len() {
            steps += self.moved(asserted, sums, self.tableau.users(var)[i]);
        }
        meter.tick(steps as u64)
    }

    /// The bound that a basic unknown cannot reach, and those that hold its line back.
    fn explain(&self, asserted: &Asserted, var: IntVar, rising: bool) -> Vec<EventId> {
        let terms = self.tableau.line(var).into_iter().flat_map(|line| &line.terms);
        let sides = terms.map(|(var, a)| Side::of(*var, a.is_positive() == rising));
        sides.chain([Side::of(var, !rising)]).map(|side| asserted.event(side)).collect()
    }
}
