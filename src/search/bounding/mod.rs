//! Branch and cut on the network, with a relaxation in floating point.
//!
//! Problem: a solution that is better than the best, or the proof that there is none.
//!
//! Method: the network's constraints become an integer program. Its root gets cuts, and then a tree is searched, in turns
//! with heuristics. The relaxation's points go to the free search as wishes, and so does, under assumptions, any node
//! that branching cannot settle. A tree that lasts pauses for more cuts. When those gain much, or the root has lost many
//! columns, a new tree begins.
//!
//! Invariant: floats choose what is tried. Whatever reaches the network comes from a certificate in integers.

mod affine;
mod global_rows;
mod heuristics;
mod linearise;
mod nodes;
mod pseudo_costs;
#[cfg(feature = "text")]
mod refuter;
mod relaxed;
mod root;
mod screen;
mod tree;

use self::heuristics::{Ground, Heuristics};
use self::linearise::Linearisation;
use self::nodes::{Decision, Node, Nodes};
use self::pseudo_costs::PseudoCosts;
#[cfg(feature = "text")]
pub(super) use self::refuter::{Objective, Refuter};
use self::relaxed::Relaxed;
use self::root::Root;
pub(super) use self::screen::Screen;
use self::tree::{Rule, Tree};
use super::driver::{Search, Step};
use super::encoding::{Circuit, Supports};
use super::free::Plan;
use super::network::Network;
use super::wishes::Wishes;
use crate::lp::{Cutter, Program};
use crate::model::{Meter, Metered, Sum};

/// The steps of the tree between two looks at the root and the heuristics.
const STRETCH: u64 = 100_000;
/// The heuristics get this part of the steps: until there is a solution, at the root, and later.
const HEURISTIC_SHARES: [u64; 3] = [2, 3, 7];
/// The program drops its fixed columns when they are this part of all, and starts over at the second.
const SHRINK_SHARE: usize = 16;
const RESTART_SHARE: usize = 3;
/// The root gets cuts again when the steps have grown by this factor. Its first rounds end early while the cutoff is poor.
const GROWTH_BETWEEN_CUTS: u64 = 4;

/// With several threads, each has a part of the open nodes, and only the leader makes cuts at the root.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Alone,
    Leader,
    Helper,
}

#[derive(Clone, Copy)]
enum Stage {
    /// The root gets cuts, and there is no tree.
    Rooting,
    /// The tree is searched, until so many steps are reached.
    Branching { begun_with: usize, until: u64 },
    /// The tree waits while the root gets more cuts.
    Cutting { begun_with: usize },
}

impl Stage {
    /// The live columns when the tree was begun.
    fn begun_with(self) -> Option<usize> {
        match self {
            Stage::Rooting => None,
            Stage::Branching { begun_with, .. } | Stage::Cutting { begun_with } => Some(begun_with),
        }
    }
}

#[derive(Clone)]
pub(super) struct Bounding {
    tree: Tree,
    root: Root,
    cutter: Cutter,
    costs: PseudoCosts,
    heuristics: Heuristics,
    /// A helper does not follow it.
    stage: Stage,
    /// Whether the current node has been left to the free search.
    is_handed_over: bool,
    steps: u64,
    role: Role,
    /// Counts the beginnings and the ends of trees.
    generation: u32,
}

impl Bounding {
    /// At the root, which must be settled. `None` if the objective's numbers are too long for words.
    pub fn new(
        network: &mut Network,
        objective: &Sum,
        tables: &[Supports],
        meter: &mut Meter,
    ) -> Metered<Option<Bounding>> {
        let Some(Linearisation { columns, draft, tours, .. }) = Linearisation::new(network, objective, tables, meter)?
        else {
            return Ok(None);
        };
        let costs = PseudoCosts::new(columns.len());
        let relaxed = Relaxed { program: Program::new(draft, meter)?, columns: columns.into(), cutoff: None };
        Ok(Some(Bounding {
            tree: Tree::new(relaxed, Rule::Proof, true),
            root: Root::default(),
            cutter: Cutter { tours, ..Cutter::default() },
            costs,
            heuristics: Heuristics::default(),
            stage: Stage::Rooting,
            is_handed_over: false,
            steps: 0,
            role: Role::Alone,
            generation: 0,
        }))
    }

    /// No solution that is better than the best is below this.
    pub fn floor(&self) -> Option<i128> {
        self.root.floor.max(self.tree.nodes.floor().filter(|_| self.role == Role::Alone))
    }

    /// Shares the open nodes with copies, whose networks know all that this one's root does. Returns whether any is left.
    pub fn deal(&mut self, mut helpers: Vec<&mut Bounding>) -> bool {
        self.role = Role::Leader;
        for helper in &mut helpers {
            self.costs.merge(&mut helper.costs);
            let has_same_tree = helper.role == Role::Helper && helper.generation == self.generation;
            let is_amid_cuts = matches!(self.stage, Stage::Cutting { .. });
            if !has_same_tree || helper.root.rounds < self.root.rounds && !is_amid_cuts {
                helper.copy(self, has_same_tree);
            }
        }
        if matches!(self.stage, Stage::Rooting) {
            return true;
        }
        let mut parts = vec![&mut self.tree.nodes];
        parts.extend(helpers.into_iter().map(|helper| &mut helper.tree.nodes));
        Nodes::deal(&mut parts);
        let floor = parts.iter().filter(|part| !part.is_empty()).map(|part| part.floor()).min();
        self.root.floor = self.root.floor.max(floor.flatten());
        floor.is_some()
    }

    /// Makes this a helper with the leader's program.
    fn copy(&mut self, leader: &Bounding, keeps_nodes: bool) {
        if self.tree.relaxed.program.live.len() > leader.tree.relaxed.program.live.len() {
            self.heuristics.forget_rows();
        }
        if !keeps_nodes {
            self.tree.nodes = Nodes::default();
        }
        self.tree.relaxed = leader.tree.relaxed.clone();
        (self.tree.visits, self.tree.closures) = (leader.tree.visits, leader.tree.closures);
        (self.root, self.cutter, self.costs) = (leader.root.clone(), leader.cutter.clone(), leader.costs.clone());
        (self.role, self.generation, self.is_handed_over) = (Role::Helper, leader.generation, false);
    }

    /// Whether there is a solution up to the plan's cutoff, which the network must have as a constraint. `None` once it
    /// has had the plan's steps.
    pub fn solve(
        &mut self,
        search: &mut Search,
        plan: &Plan,
        circuit: &Circuit,
        meter: &mut Meter,
    ) -> Metered<Option<bool>> {
        meter.enter("search");
        search.network.domains.learning = true;
        self.tree.relaxed.cutoff = plan.cutoff;
        let end = meter.steps().saturating_add(plan.steps);
        // A thread that has run out of nodes asks for more.
        let is_dealt = self.role != Role::Alone && !self.tree.nodes.is_empty();
        while meter.steps() < end && !(is_dealt && self.tree.nodes.is_empty()) {
            let start = meter.steps();
            let is_found = self.step(search, plan, circuit, end, meter);
            self.steps += meter.steps() - start;
            if is_found? || search.network.refuted {
                return Ok(Some(!search.network.refuted));
            }
        }
        Ok(None)
    }

    /// Returns whether it has found a solution.
    fn step(
        &mut self,
        search: &mut Search,
        plan: &Plan,
        circuit: &Circuit,
        end: u64,
        meter: &mut Meter,
    ) -> Metered<bool> {
        self.refresh(&mut search.network, meter)?;
        let grant = |wishes: Wishes, search: &mut Search, meter: &mut Meter| {
            search.solve(&Plan { wishes: Some(wishes), ..plan.clone() }, Some(circuit), meter)
        };
        if search.network.refuted {
            return Ok(false);
        }
        // A helper's heuristics need a point, and the leader's comes only with the next exchange.
        if self.role == Role::Helper && self.root.point.is_empty() && !self.root.is_cut_enough() {
            return self.root.solve(&mut self.tree.relaxed, &self.cutter, &mut search.network, meter).map(|_| false);
        }
        if self.is_for_heuristics() {
            let (relaxed, costs) = (&self.tree.relaxed, &mut self.costs);
            let ground =
                Ground { relaxed, root: &self.root, costs, cutter: &self.cutter, is_helper: self.role == Role::Helper };
            let Some(wishes) = self.heuristics.step(ground, search, meter)? else { return Ok(false) };
            let (start, is_found) = (meter.steps(), grant(wishes, search, meter));
            self.heuristics.review(meter.steps() - start, is_found == Ok(true));
            return is_found;
        }
        if self.role != Role::Helper && !matches!(self.stage, Stage::Branching { .. }) {
            return self.cut(&mut search.network, meter).map(|()| false);
        }
        let steps = end.saturating_sub(meter.steps());
        if self.is_handed_over {
            return Ok(meter.slice(steps, |meter| self.settle_node(search, plan, circuit, meter))? == Some(true));
        }
        match self.tree.walk(search, &mut self.costs, &self.cutter, steps.min(STRETCH), meter)? {
            Step::Solved => {
                let is_found = grant(self.tree.relaxed.wishes(&self.tree.relaxed.program.point), search, meter)?;
                self.is_handed_over = !is_found;
                return Ok(is_found);
            }
            Step::Refuted => search.network.refuted |= self.role == Role::Alone,
            _ => {}
        }
        tracing::trace!(nodes = self.tree.visits, floor = ?self.floor(), rows = self.tree.relaxed.program.row_count(), pivots = self.tree.relaxed.program.pivots(), self.steps, "tree");
        Ok(false)
    }

    fn is_for_heuristics(&self) -> bool {
        let stage = if self.tree.relaxed.cutoff.is_none() { 0 } else { 1 + usize::from(self.tree.visits > 0) };
        let is_due = self.heuristics.steps() < self.steps / HEURISTIC_SHARES[stage];
        is_due && self.root.rounds > 0 && !self.is_handed_over || self.tree.nodes.is_empty() && self.role != Role::Alone
    }

    /// Brings the root up to date with the cutoff and the network, and goes back to its cuts when that is due.
    fn refresh(&mut self, network: &mut Network, meter: &mut Meter) -> Metered<()> {
        let relaxed = &mut self.tree.relaxed;
        self.root.fix(relaxed, network, meter)?;
        if network.refuted {
            return Ok(());
        }
        if relaxed.take_root(&network.domains, meter)? * SHRINK_SHARE > relaxed.program.live.len() {
            relaxed.program.shrink();
            self.heuristics.forget_rows();
        }
        if self.role != Role::Helper {
            self.resume_cuts();
        }
        Ok(())
    }

    fn resume_cuts(&mut self) {
        let (live, cutoff) = (self.tree.relaxed.program.live.len(), self.tree.relaxed.cutoff);
        // A tree that has closed half of the gap is worth more than better cuts.
        let is_young = self
            .floor()
            .zip(cutoff)
            .is_none_or(|(floor, cutoff)| 2.0 * (floor as f64) < cutoff as f64 + self.root.estimate);
        let has_shrunk = |before: usize| (before - live) * RESTART_SHARE > before;
        match self.stage {
            stage if is_young && stage.begun_with().is_some_and(has_shrunk) => self.end_tree(),
            Stage::Branching { begun_with, until } if self.steps > until && !self.is_handed_over => {
                self.stage = Stage::Cutting { begun_with };
            }
            _ => return,
        }
        self.root.start_over();
    }

    fn end_tree(&mut self) {
        self.generation += 1;
        self.root.floor = self.floor();
        (self.tree.nodes, self.stage, self.is_handed_over) = (Nodes::root(), Stage::Rooting, false);
    }

    fn cut(&mut self, network: &mut Network, meter: &mut Meter) -> Metered<()> {
        let relaxed = &mut self.tree.relaxed;
        if self.root.solve(relaxed, &self.cutter, network, meter)? && !self.root.is_cut_enough() {
            return self.root.cut(relaxed, &mut self.cutter, network, meter);
        }
        self.root.thin_out(relaxed, &self.cutter, meter)?;
        // Cuts that gain nothing would only pile up.
        let growth = if self.root.has_gained() { GROWTH_BETWEEN_CUTS } else { u64::MAX };
        let until = self.steps.max(STRETCH).saturating_mul(growth);
        let is_outdone = self.tree.nodes.estimate().is_some_and(|tree| self.root.outdoes(tree));
        let begun_with = self.stage.begun_with().filter(|_| !is_outdone).unwrap_or_else(|| {
            self.end_tree();
            self.tree.relaxed.program.live.len()
        });
        self.stage = Stage::Branching { begun_with, until };
        Ok(())
    }

    /// Lets the free search decide the current node.
    fn settle_node(&mut self, search: &mut Search, plan: &Plan, circuit: &Circuit, meter: &mut Meter) -> Metered<bool> {
        let decisions = self.tree.nodes.current.iter().flat_map(Node::ancestry).map(|path| path.decision);
        let literal = |Decision { column, is_upper, value }| {
            self.tree.relaxed.columns[column as usize].literal(&mut search.network, is_upper, value)
        };
        let assumptions = decisions.map(literal).collect();
        let is_found = search.solve(&Plan { assumptions, ..plan.clone() }, Some(circuit), meter)?;
        self.tree.nodes.current.take_if(|_| !is_found);
        self.is_handed_over = false;
        Ok(is_found)
    }
}
