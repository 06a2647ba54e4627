//! The brancher that may take any order.
//!
//! It decides the assumptions, and then the literal that was most active in recent conflicts. With a guide, some
//! runs between two restarts follow that first. When no literal is left, the integers get values.
//!
//! There are two modes. The *relaxed* one checks the rational relaxation before each decision, and decides atoms as its
//! solution has them. The other leaves the rows to propagation, which is many times cheaper for each conflict, and need not
//! end on infinite domains. Each is hopeless on some problems that the other finds easy, so they take turns, and share all
//! that they learn.
//!
//! Invariant: between calls the network is at its root, so a call that is stopped loses only its decisions.

use super::dive::Dive;
use super::driver::{Brancher, Search, Step, decide};
use super::encoding::Circuit;
use super::guide::{Choice, Guide};
use super::integers::split_holes;
use super::network::Network;
use super::parameters::{FEW_BITS, ODDS, ODDS_WITH_GLOBALS, RUNS_PER_GUIDED, WIDE_BITS};
use super::wishes::{Progress, Wishes};
use crate::linear::Tier;
use crate::model::{Meter, Metered, Sum};
use crate::store::{Lit, Meaning};

/// A question, in terms of the network.
#[derive(Clone, Default)]
pub(super) struct Plan {
    pub assumptions: Vec<Lit>,
    pub guide: Guide,
    /// Whether the guide is always followed.
    pub is_strict: bool,
    /// What is to be least.
    pub objective: Option<Sum>,
    /// Whether there has been a solution. The last one then gives the values to try first.
    pub has_best: bool,
    /// The greatest value that the constraints leave to the objective, if they bound it by a word.
    pub cutoff: Option<i64>,
    /// Whether branch and cut has turns of its own, so that the exact relaxation needs few.
    pub has_program: bool,
    pub wishes: Option<Wishes>,
    /// The steps after which branch and cut pauses, where it loses no work.
    pub steps: u64,
}

struct Free<'a> {
    plan: &'a Plan,
    /// Without it, the lattice tier is left to the caller, and the search need not end.
    circuit: Option<&'a Circuit>,
    is_guided: bool,
    /// The guide's choices that are on the trail.
    choices: Vec<Choice>,
    dive: Dive,
    progress: Progress,
    /// The meter's conflicts at which it gives up.
    last_conflict: u64,
    /// The steps that the schedule has been told of.
    counted: u64,
}

impl Search {
    /// Whether there is a solution; with wishes, whether it has found one. If so, the network's hints are one.
    pub fn solve(&mut self, plan: &Plan, circuit: Option<&Circuit>, meter: &mut Meter) -> Metered<bool> {
        meter.enter("search");
        let _span = tracing::debug_span!("search", assumptions = plan.assumptions.len()).entered();
        self.core.clear();
        // A proof's pauses are all within one run of one meter.
        if self.network.tracer.is_none() {
            self.integers.resume();
        }
        (self.network.domains.learning, self.tier) = (true, self.tier.max(Tier::Propagation));
        let dive = Dive::new(plan.objective.as_ref());
        let is_guided = self.follows_guide(plan);
        let last_conflict = plan.wishes.as_ref().map_or(u64::MAX, |wishes| meter.conflicts + wishes.patience);
        let (choices, progress) = (Vec::new(), Progress::default());
        let mut free =
            Free { plan, circuit, is_guided, choices, dive, progress, last_conflict, counted: meter.steps() };
        if self.is_relaxed.is_none() {
            self.is_relaxed = Some(true);
            if free.has_model(&self.network) {
                free.change_mode(self, meter)?;
            }
        }
        let answer = self.run(&mut free, Step::Changed(Ok(())), meter).map(|step| matches!(step, Step::Solved));
        tracing::debug!(?answer, conflicts = meter.conflicts, steps = meter.steps());
        self.early_conflicts = free.progress.early_conflicts;
        if answer == Ok(true) {
            self.network.note_solution();
        }
        self.network.backtrack(self.network.domains.root);
        answer
    }

    /// Until the next restart. A search with wishes has none, and only looks for solutions.
    fn follows_guide(&self, plan: &Plan) -> bool {
        let is_due = plan.wishes.is_some() || self.schedule.restarts.is_multiple_of(RUNS_PER_GUIDED);
        plan.is_strict || is_due && !self.is_unadvised
    }
}

impl Free<'_> {
    /// Whether the problem was written for propagation. That only counts through very wide domains.
    fn has_model(&self, network: &Network) -> bool {
        let is_wide = || network.mean_bits().is_some_and(|bits| bits > WIDE_BITS);
        let suits_propagation =
            self.plan.has_program && network.mean_bits().is_some() || !network.propagators.globals.is_empty();
        !self.plan.guide.is_empty() || suits_propagation && !is_wide()
    }

    /// Propagation alone gets the longer turns where the domains are small or there is a model, unless bounds creep.
    fn change_mode(&mut self, search: &mut Search, meter: &mut Meter) -> Metered<()> {
        let network = &mut search.network;
        network.backtrack(network.domains.root);
        let (bits, has_model) = (network.mean_bits(), self.has_model(network));
        let is_relaxed = search.is_relaxed == Some(false) || bits.is_none() && !has_model;
        let has_crept = std::mem::take(&mut search.creeping_rounds) > 0;
        let odds = match bits {
            _ if has_model && is_relaxed => {
                if has_crept {
                    ODDS
                } else {
                    1
                }
            }
            Some(_) if has_model => ODDS_WITH_GLOBALS,
            Some(bits) if is_relaxed == (bits <= FEW_BITS) => 1,
            _ => ODDS,
        };
        if has_crept {
            search.integers.globals.bound_products(network);
        }
        search.is_relaxed = Some(is_relaxed);
        search.schedule.start_turn(odds);
        tracing::trace!(is_relaxed, conflicts = meter.conflicts, "turn");
        meter.pass(network.hints.len())
    }

    fn restart(&mut self, search: &mut Search, meter: &mut Meter) -> Metered<()> {
        // A full assignment may be far off, and a disequality what refutes them all.
        if self.is_relaxed(search) {
            split_holes(&mut search.network, &search.relaxation, meter)?;
        }
        self.is_guided = search.follows_guide(self.plan);
        search.network.backtrack(search.network.domains.root + self.plan.assumptions.len() as u32);
        Ok(())
    }

    fn follow_guide(&mut self, network: &mut Network, meter: &mut Meter) -> Metered<Option<Step>> {
        let Some(choice) = self.plan.guide.choose(network, self.choices.last(), meter)? else { return Ok(None) };
        network.domains.open_level();
        let result = self.plan.guide.impose(&choice, network);
        self.choices.push(choice);
        Ok(Some(Step::Changed(result)))
    }

    fn phase(&self, search: &Search, lit: Lit) -> bool {
        let Network { order, atoms, sums, .. } = &search.network;
        let is_relaxed = self.is_relaxed(search);
        let value = |var| (is_relaxed && !sums.is_isolated(var)).then(|| search.relaxation.value(sums, var));
        // The relaxation's own solution needs no pivot.
        let relaxed = match atoms.meaning(lit) {
            Meaning::Plain => atoms.indicator(lit).and_then(value).map(|(top, bottom)| &top + &top > bottom),
            Meaning::AtLeast(var, bound) => {
                value(*var).map(|(top, bottom)| &top + &top + &bottom > (bound + bound) * bottom)
            }
            Meaning::Equals(var, word) => value(*var).map(|(top, bottom)| top == bottom * *word),
        };
        let stays_near = self.plan.has_best && (!search.is_unadvised || self.plan.wishes.is_some());
        relaxed.unwrap_or(if stays_near { order.best_phases[lit.var()] } else { order.phases[lit.var()] })
    }

    fn complete(&mut self, search: &mut Search, meter: &mut Meter) -> Metered<Step> {
        let step = if self.is_relaxed(search) {
            let leaf = self.circuit.map(|circuit| (circuit, &self.plan.assumptions[..]));
            search.integers.complete(&mut search.network, &mut search.relaxation, leaf, meter)?
        } else {
            self.dive.step(&mut search.network, meter)?
        };
        search.tier = search.tier.max(search.integers.tier);
        Ok(match step {
            Step::Solved => {
                search.integers.globals.check(&mut search.network, meter)?.map_or(Step::Solved, Step::Changed)
            }
            Step::Paused if self.plan.wishes.is_none() => {
                self.change_mode(search, meter).map(|()| Step::Changed(Ok(())))?
            }
            other => other,
        })
    }
}

impl Brancher for Free<'_> {
    #[inline]
    fn is_relaxed(&self, search: &Search) -> bool {
        search.is_relaxed != Some(false) && self.plan.wishes.is_none()
    }

    fn branch(&mut self, search: &mut Search, meter: &mut Meter) -> Metered<Step> {
        if search.network.tracer.as_ref().is_some_and(|tracer| tracer.wants_pause(meter.steps())) {
            return Ok(Step::Paused);
        }
        if self.plan.wishes.is_some() {
            if meter.conflicts > self.last_conflict {
                return Ok(Step::Paused);
            }
        } else if search.schedule.turn_is_over(meter.steps() - std::mem::replace(&mut self.counted, meter.steps())) {
            return self.change_mode(search, meter).map(|()| Step::Changed(Ok(())));
        } else if search.schedule.restart_is_due() && (!self.plan.is_strict || self.plan.guide.is_empty()) {
            return self.restart(search, meter).map(|()| Step::Changed(Ok(())));
        }
        meter.node(2)?;
        let Network { domains, order, .. } = &mut search.network;
        let depth = domains.level() - domains.root;
        while self.choices.pop_if(|choice| choice.depth >= depth).is_some() {}
        self.dive.rewind(depth);
        match self.plan.assumptions.get(depth as usize) {
            Some(&lit) if domains.is_false(lit) => {
                search.core = search.analysis.decisions_against(&mut search.network, lit);
                search.core.push(lit);
                return Ok(Step::Refuted);
            }
            Some(&lit) => return Ok(decide(&mut search.network, lit)),
            None => {}
        }
        if let Some(wishes) = &self.plan.wishes
            && let Some(step) = self.progress.step(wishes, domains, meter)?
        {
            return Ok(step);
        }
        let best = order.best(|var| !domains.is_assigned(Lit::of(var)));
        if (self.is_guided || best.is_none_or(|(_, is_active)| !is_active))
            && (self.plan.is_strict || !self.is_relaxed(search))
            && let Some(step) = self.follow_guide(&mut search.network, meter)?
        {
            return Ok(step);
        }
        match best.map(|(var, _)| Lit::of(var)) {
            Some(lit) => {
                let lit = lit.negated_if(!self.phase(search, lit));
                Ok(decide(&mut search.network, lit))
            }
            None => self.complete(search, meter),
        }
    }

    #[inline]
    fn floor(&self, network: &Network) -> u32 {
        network.domains.root
    }

    fn jumped(&mut self, network: &Network, from: u32, _: u32) {
        self.progress.note_conflict(from - network.domains.root);
    }

    fn retreat(&mut self, network: &mut Network, meter: &mut Meter) -> Metered<Step> {
        meter.conflicts += 1;
        network.refuted = true;
        Ok(Step::Refuted)
    }
}
