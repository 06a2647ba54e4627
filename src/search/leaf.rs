//! The linear tiers as the judge of a full assignment.
//!
//! They get the root's bounds and the atoms that the formulas really depend on, but none of the branching. So they find
//! a solution, or refute the assignment with a clause that is kept, or show a disequality that has to be split. Each of
//! the last two can happen only finitely often, which is why the search ends.

use std::sync::Arc;

use super::network::Network;
use super::proving::lattice::justify;
use super::quick_xplain::{Refutable, minimal_conflict};
use crate::linear::Tiers;
use crate::model::{Interval, Meter, Metered, Row, Sum};
use crate::num::Int;
use crate::store::{Cause, IntVar, Lit, Meaning, NEVER, NO_VAR, Scope, Side};

/// Shrinking a refutation may take this many times its steps, and each of its checks the second.
const SHRINKING: u64 = 16;
const SHRINKING_CHECK: u64 = 2;
const LEAST_STEPS: u64 = 2000;
/// The splits of a proof may take this many times the slice of the tiers.
const SPLITTING: u64 = 16;

struct Leaf {
    tiers: Tiers,
    /// The tiers' variable for each structural one that is in a row.
    places: Vec<u32>,
    /// The steps of one check while shrinking, and the count of steps at which that stops.
    slice: u64,
    deadline: u64,
}

impl Refutable<(Lit, Arc<Row>)> for Leaf {
    fn is_satisfiable(&mut self, meter: &mut Meter) -> Metered<bool> {
        if meter.steps() >= self.deadline {
            return Ok(true);
        }
        Ok(meter.slice(self.slice, |meter| self.tiers.decide(Scope::Linear, meter))? != Some(false))
    }

    fn given<R>(&mut self, assumed: &[(Lit, Arc<Row>)], query: impl FnOnce(&mut Leaf) -> R) -> R {
        let mark = self.tiers.mark();
        assumed.iter().for_each(|(_, row)| self.tiers.post(row.clone()));
        let answer = query(self);
        self.tiers.rewind(mark);
        answer
    }
}

impl Leaf {
    fn row(&self, network: &Network, var: IntVar, range: &Interval, outside: bool) -> Row {
        let place = |(var, a): &(IntVar, Int)| (self.places[*var as usize], a.clone());
        let terms =
            network.sums.terms(var).map_or_else(|| vec![place(&(var, Int::ONE))], |t| t.iter().map(place).collect());
        Sum { terms, constant: Int::ZERO }.row(range, outside)
    }

    /// Posts what holds at the root. Returns the holes there.
    fn post_root(&mut self, network: &Network) -> Vec<(IntVar, i64, i64)> {
        let (domains, mut holes) = (&network.domains, Vec::new());
        let root = domains.above_root();
        for var in (0..domains.int_count()).filter(|&var| !network.sums.is_isolated(var)) {
            if let Some(range) = root_range(network, var) {
                self.tiers.post(self.row(network, var, &range, false));
            }
            for (_, low, high) in domains.hole_events(var).filter(|hole| hole.0 < root) {
                if network.tracer.is_none() {
                    self.tiers.post(self.row(network, var, &Interval::new(low.into(), high.into()), true));
                }
                holes.push((var, low, high));
            }
        }
        holes
    }
}

/// The bounds of a variable at the root, if it has any, but for those that its own sum gives.
fn root_range(network: &Network, var: IntVar) -> Option<Interval> {
    let domains = &network.domains;
    let bound = |upper: bool| {
        let (side, is_slack) = (Side::of(var, upper), network.sums.terms(var).is_some());
        let mut event = domains.bound_event_before(side, domains.above_root());
        while is_slack && event != NEVER && matches!(domains.event(event).cause, Cause::Row(_)) {
            event = domains.link(event).1;
        }
        domains.exact_at(event).map(|bound| side.signed(bound))
    };
    Some(Interval { low: bound(false), high: bound(true) }).filter(|range| *range != Interval::ALL)
}

/// Those of the variables in the rows.
pub(super) fn root_ranges(network: &Network) -> impl Iterator<Item = (IntVar, Interval)> {
    let in_rows = (0..network.domains.int_count()).filter(|&var| !network.sums.is_isolated(var));
    in_rows.filter_map(|var| Some((var, root_range(network, var)?)))
}

/// For a proof: whether splits refute some literals at the root within `slice`.
fn is_justified(network: &mut Network, lits: &[Lit], slice: u64, meter: &mut Meter) -> Metered<bool> {
    let mut facts: Vec<(IntVar, Interval)> = root_ranges(network).collect();
    for &lit in lits {
        let own =
            |(var, range): (IntVar, Interval)| Some((var, if lit.is_negated() { range.complement()? } else { range }));
        facts.extend(network.atoms.claims(lit).filter_map(own));
    }
    Ok(meter.slice(slice, |meter| justify(network, &facts, meter))? == Some(true))
}

/// The two literals of which one must hold if a variable avoids a hole, as far as they exist.
fn flanks(network: &Network, (var, low, high): (IntVar, i64, i64)) -> impl Iterator<Item = Lit> {
    let bounds = [(Side::of(var, true), 1 - low), (Side::of(var, false), high + 1)];
    bounds.into_iter().filter_map(|(side, value)| network.atoms.find_bound(side, &value.into()))
}

/// `Some(true)` if the network's hints are now a solution, `Some(false)` if it has a new clause or new literals and is
/// back at its root, and `None` if `slice` was not enough. The tiers start from `values`.
pub(super) fn decide(
    network: &mut Network,
    atoms: &[Lit],
    values: &[Int],
    slice: u64,
    meter: &mut Meter,
) -> Metered<Option<bool>> {
    let mut leaf = Leaf { tiers: Tiers::default(), places: Vec::new(), slice: 0, deadline: 0 };
    let is_structural = |var: IntVar| !network.sums.slacks_with(var).is_empty();
    for (var, value) in (0..).zip(values) {
        let place = if is_structural(var) { leaf.tiers.add_var(false) } else { NO_VAR };
        leaf.places.push(place);
        if place != NO_VAR {
            leaf.tiers.candidate.assign(&leaf.tiers.store, place, value.clone());
        }
    }
    leaf.tiers.candidate.commit();
    let mut holes = leaf.post_root(network);
    let domains = &network.domains;
    let matters = |lit: &Lit| {
        domains.is_true(*lit)
            && domains.event(domains.position(*lit)).level > domains.root
            && network.atoms.claims(*lit).any(|(var, _)| !network.sums.is_isolated(var))
    };
    let mut lits: Vec<Lit> = atoms.iter().copied().filter(matters).collect();
    holes.extend(lits.iter().filter_map(|lit| match *network.atoms.meaning(*lit) {
        // The literal may matter for its indicator alone.
        Meaning::Equals(var, value) if lit.is_negated() && !network.sums.is_isolated(var) => Some((var, value, value)),
        _ => None,
    }));
    lits.extend(holes.iter().flat_map(|&hole| flanks(network, hole)).filter(matters));
    lits.sort_unstable_by_key(|&lit| (domains.position(lit), lit));
    lits.dedup();
    let mut rows: Vec<(Lit, Arc<Row>)> = Vec::with_capacity(lits.len());
    for lit in lits {
        let claims = network.atoms.claims(lit).filter(|claim| !network.sums.is_isolated(claim.0));
        rows.extend(claims.map(|(var, range)| (lit, Arc::new(leaf.row(network, var, &range, lit.is_negated())))));
    }
    // Splits know no disequalities.
    rows.retain(|(_, row)| !row.outside || network.tracer.is_none());
    meter.tick(4 * (leaf.tiers.store.age() + rows.len()) as u64)?;

    let start = meter.steps();
    let answer = leaf.given(&rows, |leaf| meter.slice(slice, |meter| leaf.tiers.decide(Scope::Full, meter)))?;
    if answer == Some(false) {
        let steps = LEAST_STEPS + meter.steps() - start;
        (leaf.slice, leaf.deadline) = (SHRINKING_CHECK * steps, meter.steps() + SHRINKING * steps);
        let needed: Vec<Lit> = minimal_conflict(&mut leaf, &rows, meter)?.into_iter().map(|(lit, _)| lit).collect();
        if network.tracer.is_some() && !is_justified(network, &needed, SPLITTING.saturating_mul(slice), meter)? {
            return Ok(None);
        }
        network.backtrack(network.domains.root);
        network.add_clause(needed.into_iter().map(|lit| !lit));
    }
    if answer != Some(true) {
        return Ok(answer);
    }
    let point = leaf.tiers.values();
    holes.retain(|&(var, low, high)| {
        !leaf.row(network, var, &Interval::new(low.into(), high.into()), true).holds(point)
    });
    if holes.is_empty() {
        let value = |(place, value): (&u32, &Int)| point.get(*place as usize).unwrap_or(value).clone();
        network.hints = leaf.places.iter().zip(values).map(value).collect();
        return Ok(Some(true));
    }
    network.backtrack(network.domains.root);
    for (var, low, high) in holes {
        [low, high + 1].into_iter().for_each(|value| _ = network.at_least(Side::of(var, false), &value.into()));
    }
    Ok(Some(false))
}
