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
use crate::model::{Meter, Metered};
use crate::num::Int;
use crate::store::{IntVar, Side, Sums};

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

    /// Finds values within the bounds, or returns the events of bounds that have none.
    pub fn solve(&mut self, asserted: &Asserted, sums: &Sums, meter: &mut Meter) -> Metered<Option<Vec<u32>>> {
        self.departed.drain(..).for_each(|var| self.departures[var as usize] = 0);
        let mut bland = false;
        // Non-basic unknowns go into their bounds first, since the pivots rely on that.
        let is_non_basic = |var: &IntVar| (*var as usize) < self.tableau.len() && self.tableau.line(*var).is_none();
        let outside = |var: &IntVar| {
            !self.is_basic_slack(sums, *var) && !asserted.range(*var).contains(self.tableau.value(*var).0)
        };
        let strays: Vec<IntVar> = self.dirty.iter().map(|var| var.0).filter(is_non_basic).filter(outside).collect();
        for var in strays {
            self.tableau.set(var, asserted.range(var).clamp(self.tableau.value(var).0));
            let mut steps = self.moved(asserted, sums, var);
            for i in 0..self.tableau.users(var).len() {
                steps += self.moved(asserted, sums, self.tableau.users(var)[i]);
            }
            meter.tick(steps as u64)?;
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
            TUNE.with(|t| { let mut v = t.get(); v[0]+=1; v[1]+=self.tableau.line(leaving).map_or(0,|l| l.terms.len()); t.set(v); if v[0]%10000==0 && std::env::var("DBG").is_ok() { eprintln!("pivots {v:?} bland {bland} steps {}", meter.steps()) } }); // TUNE
            let entering = self.tableau.entering(leaving, rising, bland, |var| asserted.range(var));
            let pivoted = match entering {
                Some(entering) => self.tableau.pivot(leaving, entering, bound.clone(), meter).map(Ok),
                None => Ok(Err(self.explain(asserted, leaving, rising))),
            };
            for slack in entering.into_iter().chain([leaving]).filter(|&var| sums.terms(var).is_some()) {
                if self.tableau.holds(slack) {
                    self.tableau.drop_line(slack);
                }
            }
            let changed = match pivoted? {
                Ok(changed) => changed,
                Err(events) => return Ok(Some(events)),
            };
            TUNE.with(|t| { let mut v = t.get(); v[2]+=changed.len(); v[3]+=bland as usize; t.set(v); }); // TUNE
            let steps: usize =
                changed.into_iter().chain(entering).chain([leaving]).map(|var| self.moved(asserted, sums, var)).sum();
            if self.departures[leaving as usize] == 0 {
                self.departed.push(leaving);
            }
            bland |= self.departures[leaving as usize] == MOST_RETURNS;
            self.departures[leaving as usize] += u8::from(!bland);
            meter.tick(steps as u64)?;
        }
        Ok(None)
    }

    /// The bound that a basic unknown cannot reach, and those that hold its line back.
    fn explain(&self, asserted: &Asserted, var: IntVar, rising: bool) -> Vec<u32> {
        let terms = self.tableau.line(var).into_iter().flat_map(|line| &line.terms);
        let sides = terms.map(|(var, a)| Side::of(*var, a.is_positive() == rising));
        sides.chain([Side::of(var, !rising)]).map(|side| asserted.event(side)).collect()
    }
}
thread_local! { static TUNE: std::cell::Cell<[usize;4]> = const { std::cell::Cell::new([0;4]) }; } // TUNE
