//! Searches side by side.
//!
//! Each helper has a copy of the engine. They run the free search without a break, while the leader gives its time to the
//! other methods; only where branch and cut leads do all work on its tree. After a fixed number of steps they exchange
//! solutions, floors, domains, clauses, and the open nodes. Where the leader overruns, their free search goes on as long.
//! Only the leader's end stops the others, and what they have found is then dropped. So no result depends on which thread
//! is faster.

use std::sync::atomic::{AtomicBool, Ordering};

use super::bounding::Bounding;
use super::descent::{Descent, News, Probing, State, Turn};
use super::engine::Engine;
use super::pace::Pace;
use super::replica::Replica;
use super::shares::Method;
use super::transfer::{Outbox, Quality};
use crate::model::{Meter, Metered, Reason, Terms, beside};
use crate::num::Int;
use crate::store::Scope;

const MOST_SEARCHES: usize = 8;
/// A stretch between two exchanges is this part of the steps so far, within the bounds that follow.
const STRETCH_SHARE: u64 = 16;
const SHORTEST_STRETCH: u64 = 60_000;
const LONGEST_STRETCH: u64 = 1_500_000;

struct Helper {
    engine: Engine,
    state: State,
    /// The values of its newest solution, until the exchange.
    found: Option<Vec<Int>>,
    seed: u64,
    /// The steps, nodes and conflicts of its last stretch.
    work: [u64; 3],
}

#[derive(Default)]
pub(super) struct Team {
    helpers: Vec<Helper>,
    /// The steps of all its stretches.
    steps: u64,
    /// The steps at which the helpers next begin with probes.
    next_probes: u64,
    /// Whether the helpers take part in branch and cut. Once they have some of its nodes, that must stay so.
    pub shares_tree: bool,
}

impl Helper {
    fn with_descent(&mut self, terms: &Terms, work: impl FnOnce(&mut Descent) -> Metered<()>) -> Metered<()> {
        let mut observer = |engine: &mut Engine, news: News| {
            if let News::Solution(_) = news {
                self.found = Some(engine.tiers.values().to_vec());
            }
            Ok(())
        };
        let (engine, state) = (&mut self.engine, &mut self.state);
        work(&mut Descent { engine, state, terms, scope: Scope::Full, observer: &mut observer })
    }
}

impl Team {
    /// Copies the leader, unless that has been done or is not wanted.
    pub fn recruit(&mut self, leader: &mut Descent, meter: &mut Meter) -> Metered<()> {
        let count = meter.searches.min(MOST_SEARCHES);
        if count < 2 || !self.helpers.is_empty() || leader.engine.tiers.store.conflict {
            return Ok(());
        }
        meter.claim(count * 4 * leader.engine.bytes())?;
        leader.engine.prepare(Scope::Full, meter)?;
        let has_choices = leader.engine.formulas.has_choices();
        let quality = if has_choices { Quality::FAIR } else { Quality::BEST };
        let search = &mut leader.engine.whole().search;
        search.outbox = Some(Outbox::new(&mut search.network, quality));
        // Beside branch and cut, the free search mostly mends solutions, and so stays near them.
        let mut vary = |engine: &mut Engine, number: u64| {
            let search = &mut engine.whole().search;
            search.vary(number, &mut meter.rng);
            search.is_unadvised = has_choices && number % 2 == 1;
        };
        for place in 1..count as u64 {
            let mut engine = leader.engine.clone();
            if place > 1 {
                vary(&mut engine, place);
            }
            self.helpers.push(Helper { engine, state: leader.state.clone(), found: None, seed: 0, work: [0; 3] });
        }
        vary(leader.engine, 1);
        self.exchange(leader, meter)
    }

    pub fn has_helpers(&self) -> bool {
        !self.helpers.is_empty()
    }

    /// Returns the leader's steps.
    pub fn take_turn(&mut self, leader: &mut Descent, mut turn: Turn, meter: &mut Meter) -> Metered<u64> {
        if self.helpers.is_empty() {
            let start = meter.steps();
            return leader.take_turn(turn, meter).map(|()| meter.steps() - start);
        }
        // The linear tiers start afresh in each stretch, and do the same on each thread.
        let is_linear = !leader.engine.formulas.has_choices();
        let is_for_tiers = turn.method == Method::Any && is_linear;
        let method = match turn.method {
            Method::Any | Method::Tree if is_linear && leader.state.is_bounding => Method::Tree,
            Method::Tree if self.shares_tree => Method::Tree,
            Method::Search => Method::Search,
            _ => Method::Any,
        };
        let mut taken = 0;
        while turn.steps > 0 && !leader.state.is_over() {
            let usual = self.stretch(method) + leader.engine.bytes() as u64 / 16;
            let steps = if is_for_tiers { turn.steps } else { turn.steps.div_ceil(turn.steps.div_ceil(usual)) };
            let probing = match method {
                Method::Any if self.steps >= self.next_probes => Probing::First,
                Method::Any => Probing::Later,
                _ => Probing::Never,
            };
            if probing == Probing::First {
                self.next_probes = self.steps + self.steps / 4 + 4 * steps;
            }
            let others = Turn { method, steps, probe_steps: steps / 3, probing, grace: 0, is_timed: true };
            let own = if is_for_tiers { turn } else { Turn { steps, probing: Probing::Never, ..turn } };
            let spent = self.work(leader, own, others, meter)?;
            (taken, turn.steps) = (taken + spent, turn.steps - steps);
        }
        Ok(taken)
    }

    /// The steps until the next exchange, by the helpers' method. The free search restarts at each, and so has fewer.
    fn stretch(&self, method: Method) -> u64 {
        let steps = (self.steps / STRETCH_SHARE).clamp(SHORTEST_STRETCH, LONGEST_STRETCH);
        if method == Method::Any { steps * 5 / 2 } else { steps }
    }

    /// One stretch, and the exchange after it. Returns the leader's steps.
    fn work(&mut self, leader: &mut Descent, own: Turn, others: Turn, meter: &mut Meter) -> Metered<u64> {
        self.helpers.iter_mut().for_each(|helper| helper.seed = meter.rng.u64(..));
        let (stop, pace, terms) = (AtomicBool::new(false), Pace::default(), leader.terms);
        let help = |helper: &mut Helper| {
            Meter::apart(&stop, helper.seed, |meter| {
                // An error only ends its stretch. If it lies in the problem, the leader meets it too.
                _ = helper.with_descent(terms, |descent| descent.keep_up(others, &pace, meter));
                helper.work = [meter.steps(), meter.nodes, meter.conflicts];
            });
        };
        let spent = beside(&mut self.helpers, help, || {
            let result = pace.set(meter, |meter| leader.take_turn(own, meter));
            stop.store(result.is_err() || leader.state.is_over(), Ordering::Relaxed);
            result
        })?;
        self.steps += others.steps;
        if !leader.state.is_over() {
            self.exchange(leader, meter)?;
        }
        Ok(spent)
    }

    fn exchange(&mut self, leader: &mut Descent, meter: &mut Meter) -> Metered<()> {
        for helper in &mut self.helpers {
            let [steps, nodes, conflicts] = std::mem::take(&mut helper.work);
            (meter.nodes, meter.conflicts) = (meter.nodes + nodes, meter.conflicts + conflicts);
            meter.tick(steps)?;
        }
        self.share_best(leader, meter)?;
        for helper in &self.helpers {
            leader.state.is_unbounded |= helper.state.is_unbounded;
            leader.state.is_unsat |= helper.state.is_unsat;
            leader.raise_floor(helper.state.floor.clone())?;
        }
        self.helpers.iter_mut().for_each(|helper| helper.state.floor.clone_from(&leader.state.floor));
        let mut engines: Vec<&mut Engine> = vec![leader.engine];
        engines.extend(self.helpers.iter_mut().map(|helper| &mut helper.engine));
        if leader.state.is_over() || engines.iter().any(|engine| engine.tiers.store.conflict) {
            return Ok(());
        }
        engines.iter_mut().try_for_each(|engine| engine.prepare(Scope::Full, meter).map(drop))?;
        share_knowledge(engines.into_iter().map(Engine::whole).collect(), self.shares_tree, meter)
    }

    /// Afterwards all have the same best value.
    fn share_best(&mut self, leader: &mut Descent, meter: &mut Meter) -> Metered<()> {
        let is_better = |new: &Option<Int>, old: &Option<Int>| new.is_some() && (old.is_none() || new < old);
        for helper in &mut self.helpers {
            if let Some(values) = helper.found.take().filter(|_| is_better(&helper.state.best, &leader.state.best)) {
                leader.take_over(&values, helper.engine.whole(), meter)?;
            }
        }
        for helper in self.helpers.iter_mut().filter(|helper| is_better(&leader.state.best, &helper.state.best)) {
            helper.with_descent(leader.terms, |descent| {
                descent.follow_best(leader.state.best.clone(), leader.engine.whole());
                Ok(())
            })?;
        }
        Ok(())
    }
}

fn pass_solution(from: &Replica, to: &mut Replica) {
    if let Some(outbox) = &from.search.outbox {
        outbox.pass_solution(&from.search.network, &mut to.search.network);
    }
}

impl Descent<'_, '_> {
    /// A helper's stretch. Its free search goes on for as long as the leader overruns.
    fn keep_up(&mut self, mut turn: Turn, pace: &Pace, meter: &mut Meter) -> Metered<()> {
        let mut granted = 0u64;
        loop {
            self.take_turn(turn, meter)?;
            granted = granted.saturating_add(turn.steps).max(meter.steps());
            // Only the relaxation overruns by much, and three of its steps take as long as two of the search's.
            let halfway = granted.saturating_add(turn.steps / 2);
            if turn.method == Method::Tree
                || self.state.is_over()
                || !pace.outlasts(halfway.saturating_add(halfway / 2))
            {
                return Ok(());
            }
            if turn.probing == Probing::First {
                turn.probing = Probing::Later;
            }
        }
    }

    /// Takes a helper's solution.
    fn take_over(&mut self, values: &[Int], finder: &Replica, meter: &mut Meter) -> Metered<()> {
        if !self.engine.adopt(values, meter)? {
            return Err(Reason::Incomplete);
        }
        pass_solution(finder, self.engine.whole());
        self.improve(meter)
    }

    /// Takes the leader's best value.
    fn follow_best(&mut self, best: Option<Int>, leader: &Replica) {
        self.engine.aim.best.clone_from(&best);
        self.state.best = best;
        pass_solution(leader, self.engine.whole());
        self.post_bound();
    }
}

/// The first is the leader's.
fn share_knowledge(mut replicas: Vec<&mut Replica>, shares_tree: bool, meter: &mut Meter) -> Metered<()> {
    let outboxes: Vec<Outbox> =
        replicas.iter_mut().filter_map(|replica| replica.search.outbox.as_mut().map(Outbox::take)).collect();
    // An observer's own questions can end the leader's part in it.
    if outboxes.len() < replicas.len() {
        return Ok(());
    }
    for (receiver, replica) in replicas.iter_mut().enumerate() {
        for (_, outbox) in outboxes.iter().enumerate().filter(|sender| sender.0 != receiver) {
            meter.pass(outbox.deliver(&mut replica.search.network))?;
        }
    }
    let [leader, helpers @ ..] = &mut replicas[..] else { return Ok(()) };
    for helper in helpers.iter() {
        meter.pass(outboxes[0].pass_domains(&helper.search.network, &mut leader.search.network))?;
    }
    for helper in helpers.iter_mut() {
        meter.pass(outboxes[0].pass_domains(&leader.search.network, &mut helper.search.network))?;
    }
    if let Some(bounding) = leader.bounding.as_mut().filter(|_| shares_tree) {
        let others: Vec<&mut Bounding> =
            helpers.iter_mut().filter_map(|helper| helper.bounding.as_deref_mut()).collect();
        leader.search.network.refuted |= !bounding.deal(others);
    }
    Ok(())
}
