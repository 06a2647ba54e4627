//! What the relaxed search does when every literal is assigned: it finds integer values, or more to decide.
//!
//! A value in a hole is split there, and a fractional one is cut off or branched on. That alone
//! need not end, so the lattice tier gets as many steps as all the rest, in slices that grow.

use super::driver::{Step, decide};
use super::encoding::Circuit;
use super::globals::Globals;
use super::leaf;
use super::network::Network;
use crate::linear::{Relaxation, Tier};
use crate::model::{Meter, Metered, value_of};
use crate::num::Int;
use crate::store::{IntVar, Lit, Side, word_of};

/// The steps of the lattice tier's first slice.
const FIRST_SLICE: u64 = 50_000;
/// Every so many fractional values, one is cut off, up to a number of cuts for each question.
const BRANCHES_PER_CUT: u32 = 4;
const MOST_CUTS: u32 = 200;

#[derive(Clone, Default)]
pub(super) struct Integers {
    fractions: u32,
    cuts: u32,
    /// The lattice tier's slices that were too short, and the count of steps before which it gets no other.
    timeouts: u32,
    rest_until: u64,
    pub tier: Tier,
    pub globals: Globals,
}

impl Integers {
    /// Call before each run of the search, whose meter may count from anywhere.
    pub fn resume(&mut self) {
        self.rest_until = 0;
    }

    /// `leaf` has what the lattice tier needs to tell the atoms that matter.
    pub fn complete(
        &mut self,
        network: &mut Network,
        relaxation: &mut Relaxation,
        leaf: Option<(&Circuit, &[Lit])>,
        meter: &mut Meter,
    ) -> Metered<Step> {
        let (mut values, mut fractional) = (Vec::with_capacity(network.hints.len()), Vec::new());
        meter.tick(network.hints.len() as u64 / 2)?;
        for var in 0..network.domains.int_count() {
            let Network { sums, domains, .. } = network;
            if sums.terms(var).is_some() || sums.is_isolated(var) {
                values.push(if sums.is_isolated(var) { network.near_hint(var) } else { Int::ZERO });
                continue;
            }
            let (top, bottom) = relaxation.value(sums, var);
            let is_beyond =
                |side: &Side| domains.exact(*side).is_some_and(|bound| side.signed(top.clone()) < bound * &bottom);
            if let Some(side) = [false, true].map(|upper| Side::of(var, upper)).into_iter().find(is_beyond) {
                return Ok(Step::Changed(relaxation.insist(domains, sums, side)));
            }
            fractional.extend((!bottom.divides(&top)).then_some(var));
            values.push(top.div_round(&bottom));
        }
        if split_holes(network, relaxation, meter)? {
            return Ok(Step::Changed(Ok(())));
        }
        if fractional.is_empty() {
            return check_integral(network, relaxation, values, meter);
        }
        if let Some((circuit, assumptions)) = leaf.filter(|_| meter.steps() >= self.rest_until) {
            let (start, slice) = (meter.steps(), FIRST_SLICE.saturating_mul(3u64.saturating_pow(self.timeouts)));
            let mut atoms = circuit.justification(network, assumptions);
            atoms.extend(self.globals.atoms.iter().map(|&lit| lit.negated_if(network.domains.is_false(lit))));
            let solved = leaf::decide(network, &atoms, &values, slice, meter)?;
            self.tier = Tier::Lattice;
            self.rest_until = meter.steps().saturating_add(meter.steps() - start);
            match solved {
                Some(true) => return Ok(Step::Solved),
                Some(false) => return Ok(Step::Changed(Ok(()))),
                None => self.timeouts += 1,
            }
        }
        self.fractions += 1;
        let width = |var: IntVar| network.domains.high(var) - network.domains.low(var);
        let narrowest = fractional.iter().map(|&var| width(var)).min();
        fractional.retain(|&var| Some(width(var)) == narrowest);
        let var = fractional[self.fractions as usize * 7919 % fractional.len()];
        if self.fractions.is_multiple_of(BRANCHES_PER_CUT)
            && self.cuts < MOST_CUTS
            && network.tracer.is_none()
            && let Some((cut, events)) = relaxation.cut(&network.sums, var)
        {
            self.cuts += 1;
            let cause = network.domains.list(0, &events);
            return Ok(Step::Changed(if cut.terms.is_empty() {
                network.domains.fail(cause)
            } else {
                let slack = network.variable_of(&cut.terms);
                network.domains.restrict(slack, &cut.range, cause)
            }));
        }
        let (top, bottom) = relaxation.value(&network.sums, var);
        let above = top.div_ceil(&bottom);
        let lit = network.bound_lit(Side::of(var, false), &above, true);
        Ok(decide(network, lit.negated_if(values[var as usize] < above)))
    }
}

/// Makes a literal for each hole that the relaxation has a value in or next to. Returns whether there was one.
pub(super) fn split_holes(network: &mut Network, relaxation: &Relaxation, meter: &mut Meter) -> Metered<bool> {
    let mut has_split = false;
    for var in 0..network.domains.int_count() {
        if network.sums.is_isolated(var) || !network.domains.has_holes(var) {
            continue;
        }
        meter.pass(network.sums.terms(var).map_or(0, |terms| 2 * terms.len()))?;
        let (top, bottom) = relaxation.value(&network.sums, var);
        let domains = &network.domains;
        let is_hole = |&word: &i64| domains.low(var) < word && word < domains.high(var) && !domains.contains(var, word);
        if let Some(word) = [top.div_floor(&bottom), top.div_ceil(&bottom)].iter().filter_map(word_of).find(is_hole) {
            network.split_at(var, domains.holes(var).skip_up(word));
            has_split = true;
        }
    }
    Ok(has_split)
}

/// `values` has integers for the structural variables, within their bounds.
fn check_integral(
    network: &mut Network,
    relaxation: &mut Relaxation,
    mut values: Vec<Int>,
    meter: &mut Meter,
) -> Metered<Step> {
    for var in 0..network.domains.int_count() {
        if let Some(terms) = network.sums.terms(var) {
            meter.pass(terms.len())?;
            values[var as usize] = value_of(terms, &values);
            let range = network.domains.range(var);
            if let Some(bound) = range.broken_by(&values[var as usize]) {
                let side = Side::of(var, *bound < values[var as usize]);
                return Ok(Step::Changed(relaxation.insist(&mut network.domains, &network.sums, side)));
            }
        }
    }
    network.hints = values;
    Ok(Step::Solved)
}
