//! Gives the integers values once every literal has one, by propagation alone.
//!
//! Each variable in turn goes to its hint, or to its better bound if the objective has it. One that keeps failing there has
//! its domain halved.

use rustc_hash::FxHashMap;

use super::driver::Step;
use super::network::Network;
use crate::model::{Interval, Meter, Metered, Sum, value_of};
use crate::num::Int;
use crate::store::{Cause, IntVar, LIMIT, Label, NO_BOUND, Side, word_of};

/// The tries in a row on one variable before its domain is halved.
const PLAIN_TRIES: u32 = 3;

pub(super) struct Dive {
    /// Whether a variable of the objective is better high.
    leanings: FxHashMap<IntVar, bool>,
    /// The decisions that are on the trail: the levels above the root before each, and its variable.
    decisions: Vec<(u32, IntVar)>,
    /// The newest variable, and how often in a row it was taken.
    tries: (IntVar, u32),
}

impl Dive {
    pub fn new(objective: Option<&Sum>) -> Dive {
        let leanings = objective.iter().flat_map(|sum| &sum.terms).map(|(var, a)| (*var, a.is_negative())).collect();
        Dive { leanings, decisions: Vec::new(), tries: (0, 0) }
    }

    /// Call when the network has this many levels above its root.
    #[inline]
    pub fn rewind(&mut self, depth: u32) {
        while self.decisions.pop_if(|decision| decision.0 >= depth).is_some() {}
    }

    /// Pauses at a variable whose values are not words.
    pub fn step(&mut self, network: &mut Network, meter: &mut Meter) -> Metered<Step> {
        let first = self.decisions.last().map_or(0, |decision| decision.1);
        let is_open = |&var: &IntVar| {
            network.domains.fixed(var).is_none() && network.sums.terms(var).is_none() && network.degree(var) > 0
        };
        let found = (first..network.domains.int_count()).find(is_open);
        meter.pass((found.unwrap_or(network.domains.int_count()) - first) as usize)?;
        let Some(var) = found else { return finish(network, meter) };
        self.tries = (var, if self.tries.0 == var { self.tries.1 + 1 } else { 0 });
        let Some((side, value)) = self.bound(network, var) else { return Ok(Step::Paused) };
        self.decisions.push((network.domains.level() - network.domains.root, var));
        network.domains.open_level();
        Ok(Step::Changed(network.domains.raise(side, value, Cause::Given)))
    }

    fn bound(&self, network: &Network, var: IntVar) -> Option<(Side, i64)> {
        let (domains, hint) = (&network.domains, word_of(&network.near_hint(var))?);
        let leaning =
            self.leanings.get(&var).copied().filter(|&is_upper| domains.bound(Side::of(var, is_upper)) != NO_BOUND);
        let is_at_end = (hint == domains.high(var)).then_some(true).or((hint == domains.low(var)).then_some(false));
        let Some(end) = leaning.or(is_at_end).map(|is_upper| Side::of(var, is_upper)) else {
            return Some((Side::of(var, false), hint));
        };
        let (near, far) = (domains.bound(end), -domains.bound(!end));
        let reach = match self.tries.1.checked_sub(PLAIN_TRIES) {
            None => 0,
            Some(_) if domains.is_bounded(var) => (far - near) / 2,
            Some(more) => 1 << more.min(58),
        };
        Some((!end, -(near + reach))).filter(|bound| bound.1.abs() < LIMIT)
    }
}

/// The variables of the rows are fixed.
fn finish(network: &mut Network, meter: &mut Meter) -> Metered<Step> {
    meter.tick(network.hints.len() as u64 / 4)?;
    let mut values: Vec<Int> = (0..network.domains.int_count()).map(|var| network.near_hint(var)).collect();
    for var in 0..network.domains.int_count() {
        let Some(terms) = network.sums.terms(var) else { continue };
        meter.pass(terms.len())?;
        let (value, domains) = (value_of(terms, &values), &mut network.domains);
        // A row that was not linked in this scope has not been propagated.
        if !domains.range(var).contains(&value) || word_of(&value).is_some_and(|word| domains.holes(var).contains(word))
        {
            let sides = terms.iter().flat_map(|term| [false, true].map(|upper| Side::of(term.0, upper)));
            let events: Vec<_> = sides.map(|side| domains.bound_event(side)).collect();
            let cause = domains.list(0, &events);
            domains.label(cause, || Label::Sum(vec![(var, Int::ONE)]));
            return Ok(Step::Changed(domains.restrict(var, &Interval::point(value), cause)));
        }
        values[var as usize] = value;
    }
    network.hints = values;
    Ok(Step::Solved)
}
