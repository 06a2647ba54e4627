//! The brancher of branch and bound (Land and Doig, 1960).
//!
//! It walks to a node, one decision on each level, and solves the relaxation there. A certificate closes the node, or
//! fixes columns. Otherwise it splits a fractional column. A conflict on the way closes the node too.
//!
//! Invariant: while there is a current node, the decisions on the trail are the first ones of its path.

use std::sync::Arc;

use super::nodes::{Decision, Node, Nodes, Path};
use super::pseudo_costs::{Candidate, PseudoCosts};
use super::relaxed::{Relaxed, Verdict};
use crate::lp::{Cutter, fraction};
use crate::model::{Meter, Metered};
use crate::search::driver::{Brancher, Search, Step};
use crate::search::network::Network;
use crate::store::{Cause, Domains};

/// The nodes between two looks for idle rows, and the solves after which a row is idle.
const PURGE_INTERVAL: u64 = 32;
const IDLE_SOLVES: u32 = 24;

/// How a tree branches.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Rule {
    /// For a small tree.
    Proof,
    /// The others dive for a solution (Berthold, 2006). They round the column that is nearest to the next integer above,
    Upward,
    /// or to its value in the best solution,
    Guided,
    /// or the one whose pseudo-costs differ most.
    Cheapest,
}

#[derive(Clone)]
pub(super) struct Tree {
    pub relaxed: Relaxed,
    pub nodes: Nodes,
    pub rule: Rule,
    /// Whether conflicts give clauses.
    pub learns: bool,
    pub visits: u64,
    pub closures: u64,
}

/// One stretch of a tree's search. It ends *solved* at a node where branching has nothing more to offer, and *refuted*
/// when no node is left.
pub(super) struct Walk<'a> {
    tree: &'a mut Tree,
    costs: &'a mut PseudoCosts,
    cutter: &'a Cutter,
    /// The network's level at the tree's root.
    base: u32,
    /// The decisions on the trail, and the rest of the way in reverse.
    taken: Vec<Arc<Path>>,
    ahead: Vec<Arc<Path>>,
    is_solved: bool,
    /// The step from which it pauses.
    end: u64,
}

impl Tree {
    pub fn new(relaxed: Relaxed, rule: Rule, learns: bool) -> Tree {
        Tree { relaxed, nodes: Nodes::root(), rule, learns, visits: 0, closures: 0 }
    }

    /// Goes on from the network's present level for about so many steps, and returns to the root.
    pub fn walk(
        &mut self,
        search: &mut Search,
        costs: &mut PseudoCosts,
        cutter: &Cutter,
        steps: u64,
        meter: &mut Meter,
    ) -> Metered<Step> {
        let ahead = self.nodes.current.iter().flat_map(Node::ancestry).cloned().collect();
        let (base, start) = (search.network.domains.level(), meter.steps());
        let end = start.saturating_add(steps);
        let mut walk = Walk { tree: self, costs, cutter, base, taken: Vec::new(), ahead, is_solved: false, end };
        let step = search.run(&mut walk, Step::Changed(Ok(())), meter);
        costs.steps += meter.steps() - start;
        search.network.backtrack(search.network.domains.root);
        step
    }
}

impl Walk<'_> {
    fn close(&mut self) {
        self.tree.closures += u64::from(self.tree.nodes.current.take().is_some());
    }

    /// Takes the next node, and undoes the decisions that it does not share. Returns whether there is one.
    fn advance(&mut self, network: &mut Network) -> bool {
        let Tree { nodes, relaxed, rule, .. } = &mut *self.tree;
        let is_far = nodes.advance(relaxed.cutoff, *rule != Rule::Proof);
        let Some(node) = &nodes.current else { return false };
        let is_taken = |path: &Arc<Path>| self.taken.get(path.depth - 1).is_some_and(|taken| Arc::ptr_eq(taken, path));
        self.ahead = node.ancestry().take_while(|path| !is_taken(path)).cloned().collect();
        let shared = node.depth() - self.ahead.len();
        if let Some(basis) = node.basis.as_ref().filter(|_| is_far && self.taken.len() + self.ahead.len() > shared + 3)
        {
            relaxed.program.restore(basis);
        }
        self.taken.truncate(shared);
        network.backtrack(self.base + shared as u32);
        self.is_solved = false;
        true
    }

    fn descend(&mut self, path: Arc<Path>, domains: &mut Domains) -> Step {
        let Decision { column, is_upper, value } = path.decision;
        let column = self.tree.relaxed.columns[column as usize];
        let span = column.span(domains);
        if if is_upper { value < span.low } else { value > span.high } {
            self.close();
            return Step::Changed(Ok(()));
        }
        self.taken.push(path);
        domains.open_level();
        Step::Changed(column.narrow(domains, is_upper, value, Cause::Given))
    }

    /// `None` if the relaxation has an optimal point, and no news for the network.
    fn bound(&mut self, domains: &mut Domains, meter: &mut Meter) -> Metered<Option<Step>> {
        let Tree { relaxed, nodes, learns, visits, .. } = &mut *self.tree;
        let Some(node) = &mut nodes.current else { return Ok(Some(Step::Refuted)) };
        if relaxed.follow(domains, meter)? && self.is_solved {
            return Ok(None);
        }
        *visits += 1;
        if visits.is_multiple_of(PURGE_INTERVAL) {
            relaxed.program.purge(IDLE_SOLVES);
        }
        let verdict = relaxed.solve(self.cutter, node.depth() % 4 == 0, meter)?;
        let estimate = relaxed.program.estimate();
        if let Some((shift, path)) = node.shift.take().zip(node.path.as_ref()) {
            let reached = match verdict {
                Verdict::Open(_) => estimate,
                _ => relaxed.cutoff.map_or(f64::INFINITY, |cutoff| cutoff as f64 + 1.0),
            };
            self.costs.observe(path.decision.column, !path.decision.is_upper, shift, reached - node.estimate);
        }
        Ok(match verdict {
            Verdict::Closed(certificate) => Some(Step::Changed(relaxed.refute(&certificate, *learns, domains))),
            Verdict::Unsure => Some(Step::Solved),
            Verdict::Open(certificate) => {
                (node.estimate, self.is_solved) = (estimate, true);
                node.floor = node.floor.max(certificate.as_ref().and_then(|certificate| certificate.bound()));
                certificate
                    .and_then(|certificate| relaxed.fix(&certificate, &relaxed.program.bounds, *learns, domains))
                    .map(Step::Changed)
            }
        })
    }

    /// A fractional column, and whether its upper part goes first.
    fn choose(&mut self, network: &Network, meter: &mut Meter) -> Metered<Option<(u32, bool)>> {
        let Relaxed { program, columns, cutoff } = &mut self.tree.relaxed;
        let can_split =
            |&column: &u32| !columns[column as usize].is_own() && program.bounds[column as usize].width() > 0;
        let fractional: Vec<u32> = program.fractional().map(|entry| entry.1).filter(can_split).collect();
        meter.tick(4 + program.row_count() as u64 / 8 + fractional.len() as u64)?;
        if self.tree.rule == Rule::Proof {
            let chosen = self.costs.choose(&fractional, program, *cutoff, meter)?;
            let part = |column: u32| fraction(program.point[column as usize]).unwrap_or(0.0);
            // A side that closes at once goes first, so that its clause can fix the column.
            let goes_up = |Candidate { column, rises }: Candidate| {
                rises[1].is_infinite() || rises[0].is_finite() && part(column) > 0.3
            };
            return Ok(chosen.map(|candidate| (candidate.column, goes_up(candidate))));
        }
        let rate = |column: u32| {
            let value = program.point[column as usize];
            let (distance, is_up) = match (self.tree.rule, columns[column as usize].in_solution(network)) {
                (Rule::Guided, Some(best)) => ((best as f64 - value).abs(), best as f64 > value),
                (Rule::Cheapest, _) => {
                    let [down, up] = self.costs.expect(column, program).rises.map(|rise| rise + 1e-6);
                    ((down / up).min(up / down), up < down)
                }
                _ => (value.ceil() - value, true),
            };
            let is_bit = program.root[column as usize].width() == 1;
            (distance + if is_bit { 0.0 } else { 1.0 }, column, is_up)
        };
        let best = fractional.into_iter().map(rate).min_by(|a, b| a.0.total_cmp(&b.0));
        Ok(best.map(|(_, column, is_up)| (column, is_up)))
    }

    /// A column whose integer value is missing from its domain.
    fn in_hole(&self, domains: &Domains) -> Option<(u32, bool)> {
        let relaxed = &self.tree.relaxed;
        let is_missing = |&column: &u32| {
            let value = relaxed.program.point[column as usize].round() as i64;
            let span = relaxed.program.bounds[column as usize];
            span.contains(value) && relaxed.columns[column as usize].has_hole(domains, value)
        };
        relaxed.shared().find(is_missing).map(|column| (column, true))
    }

    fn split(&mut self, column: u32, is_up_first: bool) {
        let Tree { relaxed: Relaxed { program, .. }, nodes, rule, .. } = &mut *self.tree;
        let Some(mut node) = nodes.current.take() else { return };
        let (point, span) = (program.point[column as usize], program.bounds[column as usize]);
        let below = (point.floor() as i64).clamp(span.low, span.high - 1);
        node.basis = (*rule == Rule::Proof).then(|| program.basis());
        for is_up in [!is_up_first, is_up_first] {
            let value = below + i64::from(is_up);
            nodes.plunge.push(node.child(Decision { column, is_upper: !is_up, value }, (value as f64 - point).abs()));
        }
    }
}

impl Brancher for Walk<'_> {
    fn is_relaxed(&self, _: &Search) -> bool {
        false
    }

    fn branch(&mut self, search: &mut Search, meter: &mut Meter) -> Metered<Step> {
        let network = &mut search.network;
        self.taken.truncate((network.domains.level() - self.base) as usize);
        if self.tree.nodes.current.is_none() {
            if meter.steps() >= self.end {
                return Ok(Step::Paused);
            }
            if !self.advance(network) {
                return Ok(Step::Refuted);
            }
            meter.hold(0, self.tree.nodes.bytes);
            meter.node(16)?;
        }
        if let Some(path) = self.ahead.pop() {
            return Ok(self.descend(path, &mut network.domains));
        }
        if let Some(step) = self.bound(&mut network.domains, meter)? {
            return Ok(step);
        }
        let chosen = self.choose(network, meter)?.or_else(|| self.in_hole(&network.domains));
        let Some((column, is_up_first)) = chosen else { return Ok(Step::Solved) };
        self.split(column, is_up_first);
        Ok(Step::Changed(Ok(())))
    }

    fn floor(&self, network: &Network) -> u32 {
        if self.tree.learns { network.domains.root } else { u32::MAX }
    }

    fn jumped(&mut self, _: &Network, _: u32, _: u32) {
        self.close();
    }

    fn retreat(&mut self, network: &mut Network, _: &mut Meter) -> Metered<Step> {
        self.close();
        if network.domains.level() <= self.base {
            network.refuted |= network.domains.level() == network.domains.root;
            self.tree.nodes = Nodes::default();
            return Ok(Step::Refuted);
        }
        network.backtrack(network.domains.level() - 1);
        Ok(Step::Changed(Ok(())))
    }
}
