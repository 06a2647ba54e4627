//! Passes domains between the store and the network that propagates its formulas.
//!
//! Each side reads the other's trail from where it stopped. A mark keeps those places, so what a pop takes from one
//! side is passed on again.

use super::replica::Replica;
use crate::linear::Tiers;
use crate::model::{Function, Global, Interval, Meter, Metered, Row, Sum};
use crate::propagators::Instance;
use crate::store::{Change, LIMIT, Undo};

/// So many of a variable's rows are looked through for an equation that the network has from the store itself.
const RECENT_ROWS: usize = 4;

/// The lengths of trails and lists as far as they have been read.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Heads {
    store: u32,
    network: u32,
    pub consequences: [u32; 2],
}

/// The network is at its root, and has all constraints of the store. Returns the new equations `x = y`.
pub(super) fn domains(
    tiers: &mut Tiers,
    replica: &mut Replica,
    heads: &mut Heads,
    meter: &mut Meter,
) -> Metered<Vec<Row>> {
    let (Tiers { store, candidate, .. }, network) = (tiers, &mut replica.search.network);
    for undo in &store.trail[heads.store as usize..] {
        if let Undo::Bound { var, .. } = *undo
            && let Some(image) = replica.tables.image(var)
        {
            network.restrict(image, store.bounds(var));
        }
    }
    let mut checked = heads.network as usize;
    loop {
        network.settle(meter)?;
        let is_long = |change: Change| match change {
            Change::Bound { side, value, .. } if value.abs() >= LIMIT => Some(side.var()),
            _ => None,
        };
        let long: Vec<_> = network.domains.trail[checked..].iter().filter_map(|event| is_long(event.change)).collect();
        checked = network.domains.trail.len();
        // Rows run on words until one of their variables outgrows those.
        if long.into_iter().filter(|&var| network.link_exactly(var)).count() == 0 {
            break;
        }
    }
    let domains = &network.domains;
    let is_violated = |instance: &Instance| {
        !matches!(instance.global, Global::Graph(Function::Product | Function::Power))
            && instance.holds(|var| domains.fixed_exactly(var)) == Some(false)
    };
    if network.refuted || domains.has_long_bounds() && network.propagators.globals.iter().any(is_violated) {
        store.fail();
        return Ok(Vec::new());
    }
    network.must_have_all_powers()?;
    let mut equations = Vec::new();
    for (position, event) in domains.trail.iter().enumerate().skip(heads.network as usize) {
        let var = match event.change {
            Change::Bound { side, .. } if domains.bound_event(side).index() == position => {
                if domains.fixed(side.var()) == Some(0)
                    && domains.bound_event(!side).index() < position
                    && let Some([(x, a), (y, b)]) = network.sums.terms(side.var()).map(|terms| &terms[..])
                    && let Some((x, y)) = replica.tables.owner(*x).zip(replica.tables.owner(*y))
                    && *a == 1
                    && *b == -1
                {
                    let row = Sum::var(x).minus(&Sum::var(y)).row(&Interval::ZERO, false);
                    let mut newest = store.vars[x as usize].linear.iter().rev().take(RECENT_ROWS);
                    let is_known = newest.any(|occurrence| *store.rows[occurrence.row as usize] == row);
                    equations.extend((!is_known && store.bounds(x).fixed().is_none()).then_some(row));
                }
                let Some((var, bound)) = replica.tables.owner(side.var()).zip(domains.exact(side)) else { continue };
                store.tighten(var, side.is_upper(), side.signed(bound));
                var
            }
            Change::Hole { var: image, low, count, .. } if domains.low(image) < low && low < domains.high(image) => {
                let Some(var) = replica.tables.owner(image) else { continue };
                store.exclude(var, &low.into(), &(low + count - 1).into());
                var
            }
            _ => continue,
        };
        candidate.recheck_domain(store, var);
    }
    (heads.store, heads.network) = (store.trail.len() as u32, domains.trail.len() as u32);
    Ok(equations)
}
