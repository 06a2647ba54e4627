//! Raises the floor of an objective that is a sum, by cores (Andres and others, 2012; Gange and others, 2020).
//!
//! Problem: a solution that is better than the best, or the proof that there is none.
//!
//! Method: assume that each of the heavier terms has its least value. Of a set that cannot, the sum is at least one
//! more, so it becomes a term of its own, and takes the least of their weights off each. New terms wait until the old ones
//! have a solution (Berg and Järvisalo, 2017), and lighter ones come in after that.
//!
//! Invariant: in every solution, the objective is at least the constant plus the weighted terms.

use rustc_hash::{FxHashMap, FxHashSet};

use super::driver::Search;
use super::encoding::Circuit;
use super::free::Plan;
use super::network::Network;
use super::parameters::{
    FEWEST_TERMS, LONGEST_SHRUNK_CORE, LONGEST_TRUSTED_CORE, SHORTER_CORE_STEPS, SHRINKING_STEPS, STRATUM_STEPS,
    WIDEST_TERM,
};
use crate::model::{Interval, Meter, Metered, Sum, merge_terms};
use crate::num::Int;
use crate::store::{IntVar, Lit, Side};

/// How deep the sums that define the objective are opened.
const DEEPEST: u32 = 4;

#[derive(Clone)]
struct Term {
    side: Side,
    weight: Int,
    is_waiting: bool,
}

impl Term {
    fn is_assumed(&self, stratum: &Int) -> bool {
        !self.is_waiting && self.weight >= *stratum
    }
}

/// The literals that keep terms at their least values, each with the term's position.
type Assumed = FxHashMap<Lit, usize>;

/// What a core adds to the floor, for so many terms.
struct Yield {
    weight: Int,
    length: usize,
}

impl Yield {
    fn is_below(&self, weight: &Int, length: usize) -> bool {
        &self.weight * Int::from(length) < weight * Int::from(self.length)
    }
}

#[derive(Clone)]
pub(super) struct CoreGuided {
    constant: Int,
    terms: Vec<Term>,
    /// The least weight that is assumed.
    stratum: Int,
    /// The steps that earlier turns have spent on the present search for a core.
    spent: u64,
    /// As of the last look at the root: no solution that is better than the best is below this.
    pub floor: Option<Int>,
}

/// A sum that a side is at least, by a row in which it is the only large term, and that row's slack.
fn definition(network: &Network, side: Side, used: &FxHashSet<IntVar>) -> Option<(IntVar, Sum)> {
    let (domains, var) = (&network.domains, side.var());
    let width = |var: IntVar| domains.range(var).width();
    let own_width = width(var);
    let solved = |&slack: &IntVar| {
        let terms = network.sums.terms(slack)?;
        let (_, a) = terms.iter().find(|term| term.0 == var && term.1.is_unit())?;
        let sign = side.signed(a.clone());
        // `sign * slack = side + rest`
        let least = domains.exact(Side::of(slack, sign.is_negative()))?;
        let others = terms.iter().filter(|term| term.0 != var);
        let sum = Sum { terms: others.map(|(var, b)| (*var, -(b * &sign))).collect(), constant: least };
        let is_smaller =
            |term: &(IntVar, Int)| own_width.is_none() || width(term.0).is_some_and(|w| Some(w) <= own_width);
        let is_cost = |(var, b): &(IntVar, Int)| domains.exact(Side::of(*var, b.is_negative())).is_some();
        let suits = domains.is_fixed(slack) && sum.terms.iter().all(|term| is_smaller(term) && is_cost(term));
        suits.then_some((slack, sum))
    };
    let unused = network.sums.slacks_with(var).iter().filter(|slack| !used.contains(slack));
    unused.filter_map(solved).max_by_key(|found| found.1.terms.len())
}

/// The objective with its defined variables replaced, as long as that loses nothing of its floor.
fn opened(network: &Network, objective: &Sum, meter: &mut Meter) -> Metered<Sum> {
    let (mut sum, mut used) = (objective.clone(), FxHashSet::default());
    for _ in 0..DEEPEST {
        let mut next = Sum::number(sum.constant);
        for (var, a) in sum.terms {
            let side = Side::of(var, a.is_negative());
            let slacks = network.sums.slacks_with(var).iter().filter_map(|&slack| network.sums.terms(slack));
            let is_wide = network.domains.size(var) > 2;
            meter.pass(if is_wide { 8 * slacks.map(|terms| terms.len()).sum::<usize>() } else { 0 })?;
            let keeps_floor = |found: &(IntVar, Sum)| {
                let low = network.domains.range_of(&found.1.terms).low.map(|low| low + &found.1.constant);
                objective.terms.len() == 1 && used.is_empty() || low >= network.domains.exact(side)
            };
            match is_wide.then(|| definition(network, side, &used)).flatten().filter(keeps_floor) {
                Some((slack, definition)) => {
                    used.insert(slack);
                    next.append(&a.abs(), &definition);
                }
                None => next.terms.push((var, a)),
            }
        }
        merge_terms(&mut next.terms);
        sum = next;
    }
    Ok(sum)
}

impl CoreGuided {
    /// At the root. `None` unless the objective is a sum of enough terms, each of which has a least value.
    pub fn new(network: &Network, objective: &Sum, meter: &mut Meter) -> Metered<Option<CoreGuided>> {
        let Sum { terms, constant } = opened(network, objective, meter)?;
        let term =
            |(var, a): (IntVar, Int)| Term { side: Side::of(var, a.is_negative()), weight: a.abs(), is_waiting: false };
        let terms: Vec<Term> = terms.into_iter().map(term).collect();
        // A core raises the floor by one step of a term, which is nothing to a wide one.
        let narrow = terms.iter().filter(|term| network.domains.size(term.side.var()) <= WIDEST_TERM).count();
        let suits = narrow >= FEWEST_TERMS.max(terms.len() / 2)
            && terms.iter().all(|term| network.domains.exact(term.side).is_some());
        let stratum = terms.iter().map(|term| term.weight.clone()).max().unwrap_or_default();
        Ok(suits.then_some(CoreGuided { constant, terms, stratum, spent: 0, floor: None }))
    }

    /// Whether there is a solution up to the plan's cutoff, which the network must have as a constraint.
    pub fn solve(
        &mut self,
        search: &mut Search,
        plan: &Plan,
        circuit: &Circuit,
        meter: &mut Meter,
    ) -> Metered<Option<bool>> {
        let Some(cutoff) = plan.cutoff else { return search.solve(plan, Some(circuit), meter).map(Some) };
        loop {
            self.harden(&mut search.network, &cutoff.into(), meter)?;
            if search.network.refuted {
                return Ok(Some(false));
            }
            let mut assumed = self.assumptions(&self.stratum, &mut search.network);
            let is_whole = self.terms.iter().all(|term| term.is_assumed(&self.stratum));
            let steps = if is_whole { u64::MAX } else { STRATUM_STEPS.saturating_sub(self.spent) };
            let start = meter.steps();
            let answer = solve_assuming(in_order(&assumed, meter)?, steps, search, plan, circuit, meter);
            self.spent = if answer.is_ok() { 0 } else { self.spent + (meter.steps() - start) };
            match answer? {
                Some(false) => {}
                Some(true) => {
                    self.widen();
                    return Ok(Some(true));
                }
                None => {
                    self.widen();
                    continue;
                }
            }
            let mut core = std::mem::take(&mut search.core);
            let yields = self.yield_of(&core, &assumed);
            if self.may_yield_more(&yields) {
                let all = self.assumptions(&Int::ZERO, &mut search.network);
                match solve_assuming(in_order(&all, meter)?, SHORTER_CORE_STEPS, search, plan, circuit, meter)? {
                    Some(true) => return Ok(Some(true)),
                    Some(false) if yields.is_below(&self.yield_of(&search.core, &all).weight, search.core.len()) => {
                        (core, assumed) = (std::mem::take(&mut search.core), all)
                    }
                    _ => {}
                }
            }
            let Some(core) = shrink(core, search, plan, circuit, meter)? else { return Ok(Some(true)) };
            search.network.add_clause(core.iter().map(|&lit| !lit));
            search.network.settle(meter)?;
            // A term that has risen meanwhile accounts for the core by itself.
            if core.len() > 1
                && !search.network.refuted
                && !core.iter().any(|&lit| search.network.domains.is_false(lit))
            {
                let places: Vec<usize> = core.iter().map(|lit| assumed[lit]).collect();
                self.relax(&places, &mut search.network);
            }
        }
    }

    /// Whether so few terms are left that it would only probe from below.
    pub fn is_spent(&self) -> bool {
        self.terms.len() <= 2
    }

    /// Works the floor out, and leaves no term more than the cutoff has room for.
    fn harden(&mut self, network: &mut Network, cutoff: &Int, meter: &mut Meter) -> Metered<()> {
        network.settle(meter)?;
        meter.tick(self.terms.len() as u64)?;
        let low = |network: &Network, term: &Term| network.domains.exact(term.side).unwrap_or_default();
        let floor = self.terms.iter().map(|term| low(network, term) * &term.weight).sum::<Int>() + &self.constant;
        let room = cutoff - &floor;
        network.refuted |= room.is_negative();
        for term in self.terms.iter().filter(|_| !room.is_negative()) {
            let most = low(network, term) + room.div_floor(&term.weight);
            network.restrict(term.side.var(), &Interval::up_to(most).divided(&term.side.signed(Int::ONE)));
        }
        tracing::trace!(%floor, terms = self.terms.len(), stratum = %self.stratum, "cores");
        self.floor = Some(floor);
        network.settle(meter)
    }

    fn yield_of(&self, core: &[Lit], assumed: &Assumed) -> Yield {
        let weight = core.iter().map(|lit| &self.terms[assumed[lit]].weight).min();
        Yield { weight: weight.cloned().unwrap_or_default(), length: core.len() }
    }

    /// The cutoff makes one long core of the heavy terms out of many short ones with light terms.
    fn may_yield_more(&self, yields: &Yield) -> bool {
        let is_light = |term: &Term| !term.is_waiting && term.weight < self.stratum;
        yields.length > LONGEST_TRUSTED_CORE
            && self.terms.iter().any(|term| is_light(term) && yields.is_below(&term.weight, 2))
    }

    fn assumptions(&self, stratum: &Int, network: &mut Network) -> Assumed {
        let mut assumed = FxHashMap::default();
        for (place, term) in self.terms.iter().enumerate().filter(|(_, term)| term.is_assumed(stratum)) {
            let low = network.domains.exact(term.side).unwrap_or_default();
            assumed.insert(!network.at_least(term.side, &(low + 1)), place);
        }
        assumed.remove(&Lit::TRUE);
        assumed
    }

    /// Call when the assumptions have a solution, or no core is in sight. Near the optimum, the cutoff alone rules
    /// solutions out, and only by a long count.
    fn widen(&mut self) {
        let was_waiting = self.terms.iter().any(|term| term.is_waiting && term.weight >= self.stratum);
        self.terms.iter_mut().for_each(|term| term.is_waiting = false);
        let lighter = self.terms.iter().map(|term| &term.weight).filter(|weight| **weight < self.stratum).max();
        if let Some(lighter) = lighter.filter(|_| !was_waiting) {
            self.stratum = lighter.clone().min(self.stratum.div_ceil(&Int::from(2)));
        }
    }

    /// Gives the sum of some terms, which cannot all have their least values, a variable and a term.
    fn relax(&mut self, places: &[usize], network: &mut Network) {
        let weight = places.iter().map(|&place| self.terms[place].weight.clone()).min().unwrap_or_default();
        let mut sum = Sum::default();
        for &place in places {
            let term = &mut self.terms[place];
            term.weight -= &weight;
            sum.terms.push((term.side.var(), term.side.signed(Int::ONE)));
        }
        merge_terms(&mut sum.terms);
        let mut range = network.domains.range_of(&sum.terms);
        range.low = range.low.map(|low| low + 1);
        let total = network.new_int(&range, &sum.value(&network.hints));
        let row = sum.minus(&Sum::var(total)).row(&Interval::ZERO, false);
        let slack = network.variable_of(&row.terms);
        network.restrict(slack, &row.range);
        [false, true].into_iter().for_each(|is_upper| network.link(Side::of(slack, is_upper)));
        self.terms.retain(|term| !term.weight.is_zero());
        self.terms.push(Term { side: Side::of(total, false), weight, is_waiting: true });
    }
}

fn in_order(assumed: &Assumed, meter: &mut Meter) -> Metered<Vec<Lit>> {
    let mut lits: Vec<Lit> = assumed.keys().copied().collect();
    lits.sort_unstable_by_key(|lit| assumed[lit]);
    meter.tick(8 * lits.len() as u64)?;
    Ok(lits)
}

/// `None` if the steps do not suffice.
fn solve_assuming(
    assumptions: Vec<Lit>,
    steps: u64,
    search: &mut Search,
    plan: &Plan,
    circuit: &Circuit,
    meter: &mut Meter,
) -> Metered<Option<bool>> {
    let assuming = Plan { assumptions, ..plan.clone() };
    meter.slice(steps, |meter| search.solve(&assuming, Some(circuit), meter))
}

/// Drops the literals of a core that a short search can do without. `None` if that has found a solution.
fn shrink(
    mut core: Vec<Lit>,
    search: &mut Search,
    plan: &Plan,
    circuit: &Circuit,
    meter: &mut Meter,
) -> Metered<Option<Vec<Lit>>> {
    let mut needed = Vec::new();
    while core.len() + needed.len() <= LONGEST_SHRUNK_CORE
        && core.len() + needed.len() > 1
        && let Some(lit) = core.pop()
    {
        match solve_assuming([&needed[..], &core].concat(), SHRINKING_STEPS, search, plan, circuit, meter)? {
            Some(true) => return Ok(None),
            Some(false) => {
                [&mut core, &mut needed].into_iter().for_each(|part| part.retain(|lit| search.core.contains(lit)))
            }
            None => needed.push(lit),
        }
    }
    core.append(&mut needed);
    Ok(Some(core))
}
