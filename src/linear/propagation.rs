//! Bounds propagation, gcd tests, holes through equations of two variables, and disequalities with one variable left.
//!
//! Problem: cheap consequences of what was posted since the last run.
//!
//! Method: each new row, and each row of a variable with a new bound, bounds its variables from the others' bounds.
//! A tightening is *free* if it gives a variable its first bound on a side, or takes a sixteenth off a finite domain. A
//! variable has only logarithmically many of those. All others draw on an allowance that follows the number of new
//! events, so `x < y, y < x` does not count down, and the step of a long chain does not cost its length.
//!
//! Invariant: every bound and hole follows from the store. They need not be the tightest that do.

use crate::model::{Interval, Meter, Metered, Row};
use crate::num::Int;
use crate::store::{Candidate, Store, Undo, WorkSet, thrifty_allowance};

#[derive(Clone, Default)]
pub(super) struct Propagation {
    /// The events before this position in the trail have been seen.
    pub head: usize,
    queue: WorkSet,
    allowance: usize,
    /// The longest number ever posted. Slow tightenings stop at twice that, so a cycle that
    /// multiplies does not feed huge bounds to the other tiers.
    longest: usize,
}

impl Propagation {
    #[inline]
    pub fn admit(&mut self, row: &Row) {
        let ends = [&row.range.low, &row.range.high].map(|end| end.as_ref().map_or(0, Int::bits));
        self.longest =
            row.terms.iter().map(|term| term.1.bits()).fold(self.longest.max(ends[0]).max(ends[1]), usize::max);
    }

    fn may_tighten(&mut self, bounds: &Interval, upper: bool, bound: &Int) -> bool {
        let Some(old) = bounds.side(upper) else { return true };
        let width = bounds.width();
        if width.as_ref().is_some_and(|width| (bound - old).abs() * 16 >= *width) {
            return true;
        }
        // On an infinite domain, a slow tightening leads nowhere that the later tiers do not reach.
        let price = if width.is_some() { 1 } else { 4 };
        let allowed = self.allowance >= price && (width.is_some() || bound.bits() <= 2 * self.longest + 24);
        self.allowance -= if allowed { price } else { 0 };
        allowed
    }

    /// Follows up the new events. A `thorough` run has a larger allowance.
    pub fn run(
        &mut self,
        store: &mut Store,
        candidate: &mut Candidate,
        thorough: bool,
        meter: &mut Meter,
    ) -> Metered<()> {
        let mut head = self.head;
        let events = store.trail.len() - head;
        let _span = tracing::trace_span!("propagation", events).entered();
        let usual = if thorough { 64 + 4 * events } else { 8 + 2 * events };
        self.allowance = thrifty_allowance(store.trail.len(), store.age(), events).unwrap_or(usual);
        // What an interrupted run left is queued again from its events.
        self.queue.clear();
        while !store.conflict {
            for event in &store.trail[head..] {
                let queue = &mut self.queue;
                match *event {
                    Undo::Row(id) => queue.insert(id),
                    Undo::Bound { var, upper, .. } => {
                        let var = &store.vars[var as usize];
                        var.linear.iter().filter(|o| o.wakes[usize::from(upper)]).for_each(|o| queue.insert(o.row));
                        if var.bounds.fixed().is_some() {
                            var.disequalities.iter().for_each(|&row| queue.insert(row));
                        }
                    }
                    Undo::Hole { var, .. } if thorough && store.vars[var as usize].equations > 0 => {
                        let rows = store.vars[var as usize].linear.iter().map(|occurrence| occurrence.row);
                        rows.filter(|&id| store.rows[id as usize].terms.len() == 2).for_each(|id| queue.insert(id));
                    }
                    _ => {}
                }
            }
            head = store.trail.len();
            let Some(id) = self.queue.pop() else { break };
            let row = &store.rows[id as usize];
            meter.tick(1 + row.terms.len() as u64 * (1 + row.terms[0].1.weight()) / 2)?;
            if row.outside {
                propagate_disequality(store, candidate, id as usize);
            } else if row.equation().is_some() && !passes_gcd_test(store, row) {
                store.fail();
            } else {
                self.propagate_side(store, candidate, id as usize, false);
                self.propagate_side(store, candidate, id as usize, true);
                if thorough {
                    self.pass_holes(store, candidate, id as usize);
                }
            }
        }
        self.head = store.trail.len();
        Ok(())
    }

    /// In an equation of two variables, a hole of one is a hole of the other.
    fn pass_holes(&mut self, store: &mut Store, candidate: &mut Candidate, id: usize) {
        let row = &store.rows[id];
        let ([x, y], Some(total)) = (&row.terms[..], row.equation()) else { return };
        let mut holes = Vec::new();
        for ((from, a), (to, b)) in [(x, y), (y, x)] {
            for (low, high) in store.vars[*from as usize].holes() {
                let [first, last] = [low - 1, high + 1].map(|neighbour| total - a * neighbour);
                holes.push((*to, Interval::new(first.clone().min(last.clone()) + 1, first.max(last) - 1).divided(b)));
            }
        }
        for (var, hole) in holes {
            if let (Some(low), Some(high), 1..) = (&hole.low, &hole.high, self.allowance) {
                let start = store.trail.len();
                store.exclude(var, low, high);
                candidate.recheck_domain(store, var);
                self.allowance -= usize::from(store.trail.len() > start);
            }
        }
    }

    /// Uses the row's upper (or lower) bound, with every term at its most favourable end.
    fn propagate_side(&mut self, store: &mut Store, candidate: &mut Candidate, id: usize, upper: bool) {
        let row = &store.rows[id];
        let Some(limit) = row.range.side(upper) else { return };
        let (mut sum, mut unbounded) = (Int::ZERO, None);
        for (i, (var, a)) in row.terms.iter().enumerate() {
            match store.bounds(*var).side(upper == a.is_negative()) {
                Some(bound) => sum.add_product(a, bound),
                None if unbounded.is_some() => return,
                None => unbounded = Some(i),
            }
        }
        let slack = if upper { limit - sum } else { sum - limit };
        if unbounded.is_none() && slack.is_negative() {
            return store.fail();
        }
        for i in unbounded.map_or(0..row.terms.len(), |i| i..i + 1) {
            let (var, a) = &store.rows[id].terms[i];
            let (var, bounds, side) = (*var, store.bounds(*var), upper != a.is_negative());
            if bounds.width().is_some_and(|width| width * a.abs() <= slack) {
                continue;
            }
            let (start, reach) = (bounds.side(!side).unwrap_or(&Int::ZERO).clone(), slack.div_floor(&a.abs()));
            let bound = if side { start + reach } else { start - reach };
            let tighter = bounds.side(side).is_none_or(|old| if side { bound < *old } else { bound > *old });
            if tighter && self.may_tighten(bounds, side, &bound) {
                store.tighten(var, side, bound);
                candidate.recheck_domain(store, var);
            }
        }
    }
}

fn passes_gcd_test(store: &Store, row: &Row) -> bool {
    let (mut gcd, mut rest) = (Int::ZERO, row.equation().cloned().unwrap_or_default());
    for (var, a) in &row.terms {
        match store.bounds(*var).fixed() {
            Some(value) => rest -= a * value,
            None => gcd = gcd.gcd(a),
        }
        if gcd.is_unit() {
            return true;
        }
    }
    gcd.divides(&rest)
}

fn propagate_disequality(store: &mut Store, candidate: &mut Candidate, id: usize) {
    let row = &store.rows[id];
    let (mut sum, mut open) = (Int::ZERO, None);
    for (var, a) in &row.terms {
        match store.bounds(*var).fixed() {
            Some(value) => sum.add_product(a, value),
            None if open.is_some() => return,
            None => open = Some((*var, a)),
        }
    }
    let Some((var, a)) = open else {
        return if !row.allows(&sum) {
            store.fail()
        };
    };
    if let Interval { low: Some(low), high: Some(high) } = row.range.shifted(&-sum).divided(a) {
        store.exclude(var, &low, &high);
        candidate.recheck_domain(store, var);
    }
}
