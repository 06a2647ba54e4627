//! Large neighbourhoods of the best solution (Shaw, 1998).
//!
//! A few variables are set free. The free search wishes for the old values of the others, or in a schedule for their old
//! order, and gives up after a few conflicts. A neighbourhood grows while those come from the wishes, and shrinks while
//! they come from its own search.

use fastrand::Rng;

use super::columns::Column;
use super::driver::Search;
use super::encoding::Circuit;
use super::free::Plan;
use super::network::Network;
use super::wishes::Wishes;
use crate::model::{Meter, Metered};
use crate::store::{IntVar, Lit};

/// The conflicts of one neighbourhood.
const PATIENCE: u64 = 60;
/// What its size is multiplied or divided by after each.
const GROWTH: f64 = 1.08;

/// Which variables are set free.
#[derive(Clone, Copy, Debug)]
enum Shape {
    Scattered,
    /// Some that follow each other in the model.
    Adjacent,
    /// Those with like values, such as the tasks of one period.
    Alike,
}

const SHAPES: [Shape; 3] = [Shape::Scattered, Shape::Adjacent, Shape::Alike];

#[derive(Clone, Copy)]
struct Kind {
    shape: Shape,
    /// Whether the other variables keep their order, and not their values.
    keeps_order: bool,
    /// The share of the variables that is set free.
    share: f64,
    steps: u64,
    finds: u64,
}

#[derive(Clone)]
pub(super) struct Nearby {
    vars: Vec<IntVar>,
    /// The literals that compare two variables, with those.
    orders: Vec<(Lit, [IntVar; 2])>,
    kinds: Vec<Kind>,
}

impl Nearby {
    /// The variables are the guide's, or else all that are open.
    pub fn new(network: &mut Network, plan: &Plan) -> Nearby {
        let is_aim =
            |var: IntVar| plan.objective.as_ref().is_some_and(|sum| matches!(sum.terms[..], [(own, _)] if own == var));
        let is_open =
            |&var: &IntVar| !network.domains.is_fixed(var) && network.sums.terms(var).is_none() && !is_aim(var);
        let mut vars: Vec<IntVar> = plan.guide.views.iter().map(|view| view.var()).filter(is_open).collect();
        if vars.is_empty() {
            vars = (0..network.domains.int_count()).filter(is_open).collect();
        }
        let pair = |lit: Lit| match network.sums.terms(network.atoms.subject(lit)?)?[..] {
            [(a, _), (b, _)] if !is_aim(a) && !is_aim(b) => Some((lit, [a, b])),
            _ => None,
        };
        let orders: Vec<_> = network.literals().filter_map(pair).collect();
        orders.iter().for_each(|order| network.keep(order.0));
        let ways = [false, true].into_iter().filter(|&keeps_order| !keeps_order || orders.len() > vars.len());
        let kinds = ways
            .flat_map(|keeps_order| SHAPES.map(|shape| Kind { shape, keeps_order, share: 0.2, steps: 0, finds: 0 }));
        Nearby { kinds: kinds.collect(), vars, orders }
    }

    /// By variable of the network.
    fn set_free(&self, kind: Kind, network: &Network, rng: &mut Rng) -> Vec<bool> {
        let mut vars = self.vars.clone();
        if !matches!(kind.shape, Shape::Adjacent) {
            rng.shuffle(&mut vars);
        }
        if matches!(kind.shape, Shape::Alike) {
            vars.sort_by_key(|&var| &network.hints[var as usize]);
        }
        // Two stretches let things change places.
        let (stretches, mut is_free) = (rng.usize(1..=2), vec![false; network.hints.len()]);
        for _ in 0..stretches {
            let length = (kind.share * vars.len() as f64 / stretches as f64).ceil() as usize;
            let stretch = vars.iter().cycle().skip(rng.usize(..=vars.len())).take(length);
            stretch.for_each(|&var| is_free[var as usize] = true);
        }
        is_free
    }

    fn wishes(&self, kind: Kind, network: &Network, rng: &mut Rng) -> Wishes {
        let is_free = self.set_free(kind, network, rng);
        let columns: Vec<Column> = if kind.keeps_order {
            let kept = self.orders.iter().filter(|order| order.1.iter().all(|&var| !is_free[var as usize]));
            kept.map(|order| Column::Lit(order.0)).collect()
        } else {
            self.vars.iter().filter(|&&var| !is_free[var as usize]).map(|&var| Column::Int(var)).collect()
        };
        let mut values: Vec<_> =
            columns.into_iter().filter_map(|column| Some((column, column.in_solution(network)?))).collect();
        rng.shuffle(&mut values);
        Wishes { values, patience: PATIENCE }
    }

    /// Whether there is a solution. It seldom ends with a no.
    pub fn solve(&mut self, search: &mut Search, plan: &Plan, circuit: &Circuit, meter: &mut Meter) -> Metered<bool> {
        let mut plan = plan.clone();
        while !search.network.refuted {
            let price = |&place: &usize| self.kinds[place].steps / (1 + self.kinds[place].finds.min(4));
            let place = (0..self.kinds.len()).min_by_key(price).unwrap_or(0);
            let start = meter.steps();
            meter.tick(2 * self.vars.len() as u64 + self.orders.len() as u64 / 2)?;
            plan.wishes = Some(self.wishes(self.kinds[place], &search.network, &mut meter.rng));
            let is_found = search.solve(&plan, Some(circuit), meter);
            let kind = &mut self.kinds[place];
            kind.steps += 1 + meter.steps() - start;
            if is_found? {
                tracing::debug!(?kind.shape, kind.keeps_order, kind.share, "found");
                kind.finds += 1;
                return Ok(true);
            }
            let factor = if 2 * search.early_conflicts > PATIENCE { GROWTH } else { GROWTH.recip() };
            kind.share = (kind.share * factor).clamp(0.01, 0.9);
        }
        Ok(false)
    }
}
