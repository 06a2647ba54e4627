//! Checks each explanation of the atoms, the rows and the relaxation, in builds with debug assertions.
//!
//! The linear tiers share no reasoning with those, so they are the judge: the explaining events and the negation of
//! what they explain must have no solution. Explanations that take them too long pass.

use rustc_hash::FxHashMap;

use super::network::Network;
use crate::linear::Tiers;
use crate::model::{Budget, Interval, Meter, Metered, Row, Sum, merge_terms};
use crate::num::Int;
use crate::store::{Change, Event, EventId, IntVar, Lit, Scope};

const PATIENCE: u64 = 20_000;

/// What a change says: each variable is within a range, or outside it.
fn claims(network: &Network, change: Change, position: EventId) -> Vec<(IntVar, Interval, bool)> {
    match change {
        Change::Lit(lit) => network.atoms.claims(lit).map(|(var, range)| (var, range, lit.is_negated())).collect(),
        Change::Bound { side, value, long, .. } => {
            let bound = if long { network.domains.exact_at(position) } else { Some(value.into()) };
            let claim = |bound| (side.var(), Interval::from(bound).divided(&side.signed(Int::ONE)), false);
            bound.map(claim).into_iter().collect()
        }
        Change::Hole { var, low, count, .. } => vec![(var, Interval::new(low.into(), (low + count - 1).into()), true)],
    }
}

fn has_solution(tiers: &mut Tiers, exclusions: &[Row], meter: &mut Meter) -> Metered<bool> {
    if !tiers.decide(Scope::Linear, meter)? {
        return Ok(false);
    }
    let Some(violated) = exclusions.iter().find(|row| !row.holds(tiers.values())) else { return Ok(true) };
    for flank in violated.flanks() {
        let mark = tiers.mark();
        tiers.post(flank);
        let found = has_solution(tiers, exclusions, meter)?;
        tiers.rewind(mark);
        if found {
            return Ok(true);
        }
    }
    Ok(false)
}

#[inline]
pub(super) fn explanation(network: &Network, event: &Event, position: EventId, causes: &[EventId]) {
    if !cfg!(debug_assertions) {
        return;
    }
    assert!(causes.iter().all(|&cause| cause < position.min(EventId::at(network.domains.trail.len()))));
    let mut given: Vec<_> =
        causes.iter().flat_map(|&at| claims(network, network.domains.event(at).change, at)).collect();
    let implied = claims(network, event.change, position);
    // A refused value is explained together with the hole that it fell into.
    let is_failure = matches!(event.change, Change::Lit(Lit::FALSE)) && network.domains.conflict == [EventId::FIRST];
    if implied.is_empty() && !is_failure {
        return;
    }
    given.extend(implied.into_iter().map(|(var, range, outside)| (var, range, !outside)));
    let (mut tiers, mut places, mut exclusions) = (Tiers::default(), FxHashMap::default(), Vec::new());
    for (var, range, outside) in given {
        let mut terms = network.sums.terms(var).map_or_else(|| vec![(var, Int::ONE)], |terms| terms.to_vec());
        terms.iter_mut().for_each(|(var, _)| *var = *places.entry(*var).or_insert_with(|| tiers.add_var(false)));
        merge_terms(&mut terms);
        match (Sum { terms, constant: Int::ZERO }).row(&range, outside) {
            row if row.outside => exclusions.push(row),
            row => tiers.post(row),
        }
    }
    let found = Budget::new().steps(PATIENCE).run(|meter| has_solution(&mut tiers, &exclusions, meter));
    assert_ne!(found, Ok(true), "{event:?} does not follow from its explanation");
}
