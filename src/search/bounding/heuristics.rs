//! Searches that only look for solutions: rounding, a local search, dives, and trees on a part of the columns.
//!
//! A *core* leaves open the columns whose reduced costs are least. A *neighbourhood* leaves open those on which the best
//! solution and the relaxation differ (Danna, Rothberg and Le Pape, 2005), and some at random. Both grow while their trees
//! are exhausted, and shrink while they are not. They take turns by what each has found for its steps.

use super::nodes::Decision;
use super::pseudo_costs::PseudoCosts;
use super::relaxed::Relaxed;
use super::root::Root;
use super::tree::{Rule, Tree};
use crate::lp::{Cutter, LocalSearch, fraction};
use crate::model::{Meter, Metered};
use crate::search::driver::{Search, Step};
use crate::search::network::Network;
use crate::search::parameters::FINITE_ALLOWANCE;
use crate::search::wishes::Wishes;
use crate::store::Cause;

/// The nodes that may be closed in a dive, and in a tree on a part.
const DIVE_CLOSURES: u64 = 8;
const PART_CLOSURES: u64 = 100;
/// The steps between two looks at those.
const STRETCH: u64 = 20_000;
/// The columns that the first core or neighbourhood leaves open, beyond those that it must.
const FIRST_OPEN: f64 = 100.0;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
enum Kind {
    /// The relaxation's point, as far as propagation lets it be.
    Rounding,
    Dive(Rule),
    Core,
    Neighbourhood,
    Local,
}

const KINDS: [Kind; 7] = [
    Kind::Rounding,
    Kind::Core,
    Kind::Dive(Rule::Upward),
    Kind::Neighbourhood,
    Kind::Local,
    Kind::Dive(Rule::Guided),
    Kind::Dive(Rule::Cheapest),
];

impl Kind {
    /// How many times dearer its steps count. A helper likes others than the leader, whose work it would only repeat.
    fn price(self, is_helper: bool) -> u64 {
        match self {
            Kind::Local if is_helper => 2,
            Kind::Core if is_helper => 4,
            Kind::Core | Kind::Neighbourhood => 1,
            Kind::Dive(Rule::Upward) => 2,
            Kind::Dive(_) => 4,
            Kind::Local | Kind::Rounding => 16,
        }
    }
}

#[derive(Clone, Copy, Default)]
struct Record {
    steps: u64,
    finds: u64,
    /// How often the open part has grown, less how often it has shrunk.
    growth: i32,
}

/// A tree below some decisions.
#[derive(Clone)]
struct Excursion {
    tree: Tree,
    base: Vec<Decision>,
}

#[derive(Clone, Default)]
pub(super) struct Heuristics {
    records: [Record; KINDS.len()],
    /// The position of the kind whose turn it is.
    active: usize,
    excursions: [Option<Excursion>; KINDS.len()],
    local: Option<LocalSearch>,
}

/// What the heuristics share with the main tree.
pub(super) struct Ground<'a> {
    pub relaxed: &'a Relaxed,
    pub root: &'a Root,
    pub costs: &'a mut PseudoCosts,
    pub cutter: &'a Cutter,
    pub is_helper: bool,
}

impl Heuristics {
    pub fn steps(&self) -> u64 {
        self.records.iter().map(|record| record.steps).sum()
    }

    /// Call with the steps that the last wishes have taken, and whether they have led to a solution.
    pub fn review(&mut self, steps: u64, is_found: bool) {
        tracing::trace!(kind = ?KINDS[self.active], is_found, "wishes");
        self.records[self.active].steps += steps;
        self.records[self.active].finds += u64::from(is_found);
    }

    /// Call when the program has lost columns.
    pub fn forget_rows(&mut self) {
        *self = Heuristics { records: self.records, ..Heuristics::default() };
    }

    /// Works for a while. Returns the values of a point that may be a solution.
    pub fn step(&mut self, ground: Ground, search: &mut Search, meter: &mut Meter) -> Metered<Option<Wishes>> {
        let needs_solution = |kind: Kind| matches!(kind, Kind::Neighbourhood | Kind::Dive(Rule::Guided));
        let possible = (0..KINDS.len()).filter(|&i| ground.relaxed.cutoff.is_some() || !needs_solution(KINDS[i]));
        let price = |&i: &usize| {
            // The leader begins in the order of the list, and a helper with what it likes.
            let Record { steps, finds, .. } = self.records[i];
            KINDS[i].price(ground.is_helper) * (steps + u64::from(ground.is_helper)) / (1 + finds.min(2))
        };
        self.active = possible.min_by_key(price).unwrap_or(0);
        let start = meter.steps();
        let wishes = match KINDS[self.active] {
            Kind::Rounding => {
                meter.pass(ground.root.point.len()).map(|()| Some(ground.relaxed.wishes(&ground.relaxed.program.point)))
            }
            Kind::Local => self.walk(ground.relaxed, meter),
            _ => self.explore(ground, search, meter),
        };
        search.network.backtrack(search.network.domains.root);
        self.records[self.active].steps += 1 + meter.steps() - start;
        wishes
    }

    fn walk(&mut self, relaxed: &Relaxed, meter: &mut Meter) -> Metered<Option<Wishes>> {
        let local = self.local.get_or_insert_with(|| LocalSearch::new(&relaxed.program));
        let steps = STRETCH + local.size() as u64;
        let is_found = local.walk(&relaxed.program.root, relaxed.cutoff, steps, meter)?;
        Ok(is_found.then(|| relaxed.wishes(&local.point)))
    }

    fn explore(&mut self, ground: Ground, search: &mut Search, meter: &mut Meter) -> Metered<Option<Wishes>> {
        let (kind, record) = (KINDS[self.active], &mut self.records[self.active]);
        let (slot, steps) = (&mut self.excursions[self.active], STRETCH + 8 * ground.relaxed.program.live.len() as u64);
        let open = (FIRST_OPEN * 1.6f64.powi(record.growth)) as usize;
        let mut excursion = match &mut *slot {
            Some(excursion) => enter(&excursion.base, ground.relaxed, &mut search.network, meter)?.then_some(excursion),
            None => {
                let base = fixings(kind, open, &ground, &search.network, meter)?;
                Excursion::new(kind, base, ground.relaxed, &mut search.network, meter)?.map(|new| slot.insert(new))
            }
        };
        let step = match &mut excursion {
            Some(Excursion { tree, .. }) => {
                tree.relaxed.cutoff = ground.relaxed.cutoff;
                tree.walk(search, ground.costs, ground.cutter, steps, meter)?
            }
            None => Step::Refuted,
        };
        let Some(Excursion { tree, .. }) = excursion.filter(|_| !matches!(step, Step::Refuted)) else {
            record.growth += i32::from(open < ground.relaxed.program.live.len() / 2);
            *slot = None;
            return Ok(None);
        };
        let wishes = matches!(step, Step::Solved).then(|| {
            (tree.nodes.current, tree.closures) = (None, tree.closures + 1);
            ground.relaxed.wishes(&tree.relaxed.program.point)
        });
        if tree.closures >= if tree.rule == Rule::Proof { PART_CLOSURES } else { DIVE_CLOSURES } {
            record.growth = (record.growth - 1).max(-4);
            *slot = None;
        }
        Ok(wishes)
    }
}

impl Excursion {
    /// Leaves the network at its base. `None` if that has no solution.
    fn new(
        kind: Kind,
        base: Vec<Decision>,
        relaxed: &Relaxed,
        network: &mut Network,
        meter: &mut Meter,
    ) -> Metered<Option<Excursion>> {
        if !enter(&base, relaxed, network, meter)? {
            return Ok(None);
        }
        let mut relaxed = relaxed.clone();
        meter.pass(4 * relaxed.program.cells())?;
        if relaxed.take_root(&network.domains, meter)? > 0 {
            relaxed.program.shrink();
        }
        let rule = if let Kind::Dive(rule) = kind { rule } else { Rule::Proof };
        Ok(Some(Excursion { tree: Tree::new(relaxed, rule, false), base }))
    }
}

/// Takes some decisions on one level, and propagates. Returns whether that holds.
fn enter(base: &[Decision], relaxed: &Relaxed, network: &mut Network, meter: &mut Meter) -> Metered<bool> {
    network.domains.open_level();
    meter.pass(base.len())?;
    for &Decision { column, is_upper, value } in base {
        if relaxed.columns[column as usize].narrow(&mut network.domains, is_upper, value, Cause::Given).is_err() {
            return Ok(false);
        }
    }
    Ok(network.propagate(FINITE_ALLOWANCE, meter)?.is_ok())
}

/// Fixes the columns on which the targets agree with the relaxation, but for `open` of them.
fn fixings(kind: Kind, open: usize, ground: &Ground, network: &Network, meter: &mut Meter) -> Metered<Vec<Decision>> {
    let Ground { relaxed, root, .. } = ground;
    let point = if kind == Kind::Core { &root.point } else { &relaxed.program.point };
    if matches!(kind, Kind::Dive(_)) || point.is_empty() {
        return Ok(Vec::new());
    }
    meter.tick(2 * relaxed.program.live.len() as u64)?;
    let mut prices = vec![0.0; point.len()];
    root.reduced_costs().iter().for_each(|&(column, d)| prices[column as usize] = (d as f64).abs());
    let mut agreed: Vec<(f64, u32, i64)> = Vec::new();
    for column in relaxed.shared() {
        let (value, own) = (point[column as usize], relaxed.columns[column as usize]);
        let (target, span) = (value.round() as i64, own.span(&network.domains));
        let is_in_solution = kind == Kind::Core || own.in_solution(network) == Some(target);
        if fraction(value).is_none() && is_in_solution && span.contains(target) && !span.is_fixed() {
            let noise = if kind == Kind::Core { 1.0 + meter.rng.f64() } else { meter.rng.f64().powi(3) };
            agreed.push(((1.0 + prices[column as usize]) * noise, column, target));
        }
    }
    agreed.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let both_ends =
        |&(_, column, value): &(f64, u32, i64)| [false, true].map(|is_upper| Decision { column, is_upper, value });
    Ok(agreed[open.min(agreed.len() / 2)..].iter().flat_map(both_ends).collect())
}
