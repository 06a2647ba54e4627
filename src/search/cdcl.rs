//! Conflict-driven search (Nieuwenhuis, Oliveras and Tinelli, 2006; Ohrimenko, Stuckey and Codish, 2009).
//!
//! Problem: values for the network's variables under some assumptions, or the assumptions to blame.
//!
//! Method: propagate, and learn a clause from each conflict. When all is quiet, decide the most active literal. When
//! none is left, `integers` completes the assignment or makes new literals. There are two modes. The *relaxed* one
//! checks the rational relaxation before each decision, and decides atoms as its solution has them. The other leaves
//! the rows to propagation, which is many times cheaper for each conflict, and needs finite domains. Each is hopeless
//! on some problems that the other finds easy, so where both apply they take turns, and share all that they learn.
//!
//! Invariant: between calls the network is at its root, so a call that is stopped loses only its decisions.

use super::analysis::Analysis;
use super::encoding::Circuit;
use super::integers::{Completion, Integers, complete_finite, split_holes};
use super::network::{FINITE_ALLOWANCE, Network};
use super::schedule::Schedule;
use crate::linear::{Relaxation, Tier};
use crate::model::{Meter, Metered};
use crate::store::{Cause, Lit, Meaning};

/// The slow tightenings of one round of propagation, with the relaxation.
const RELAXED_ALLOWANCE: u32 = 8;
/// Domains count as small up to this many bits on average.
const FEW_BITS: u32 = 3;

#[derive(Clone, Default)]
pub(super) struct Cdcl {
    pub network: Network,
    relaxation: Relaxation,
    analysis: Analysis,
    integers: Integers,
    schedule: Schedule,
    /// Whether the relaxation rests.
    finite: bool,
    /// After "no solution": assumptions that have none.
    pub core: Vec<Lit>,
    /// The dearest tier since the caller last took this.
    pub tier: Tier,
}

impl Cdcl {
    pub fn pop_scopes(&mut self, kept: u32) {
        self.network.pop_scopes(kept);
        self.relaxation.forget(self.network.hints.len());
    }

    /// Call before a question that is not the last one continued.
    pub fn start(&mut self) {
        self.schedule.reset_turns();
        self.integers = Integers::default();
        self.finite = false;
    }

    /// Whether there is a solution. If so, the network's hints are one. Without a circuit, the lattice tier is left
    /// to the caller, and the search need not end.
    pub fn solve(&mut self, assumptions: &[Lit], circuit: Option<&Circuit>, meter: &mut Meter) -> Metered<bool> {
        meter.enter("search");
        let _span = tracing::debug_span!("search", assumptions = assumptions.len()).entered();
        self.core.clear();
        let answer = self.run(assumptions, circuit, meter);
        tracing::debug!(?answer, conflicts = meter.conflicts, steps = meter.steps());
        self.network.backtrack(self.network.domains.root);
        answer
    }

    fn run(&mut self, assumptions: &[Lit], circuit: Option<&Circuit>, meter: &mut Meter) -> Metered<bool> {
        let (mut counted, mut in_conflict) = (meter.steps(), false);
        while !self.network.refuted {
            if std::mem::take(&mut in_conflict) || !self.is_consistent(meter)? {
                self.learn(meter)?;
                continue;
            }
            let root = self.network.domains.root;
            if self.schedule.turn_is_over(meter.steps() - std::mem::replace(&mut counted, meter.steps())) {
                self.change_mode(meter)?;
                continue;
            }
            if self.schedule.restart_is_due() {
                // A full assignment may be far off, and a disequality what refutes them all.
                if !self.finite {
                    split_holes(&mut self.network, &self.relaxation, meter)?;
                }
                self.network.backtrack(root + assumptions.len() as u32);
                continue;
            }
            if self.schedule.reduction_is_due() {
                meter.hold(0, self.network.clauses.bytes());
                meter.tick(self.network.reduce())?;
            }
            let decision = match assumptions.get((self.network.domains.level() - root) as usize) {
                Some(&lit) if self.network.domains.is_false(lit) => {
                    self.core = self.analysis.decisions_against(&mut self.network, lit);
                    self.core.push(lit);
                    return Ok(false);
                }
                Some(&lit) => lit,
                None => match self.most_active() {
                    Some(lit) => lit,
                    None => match self.complete(assumptions, circuit, meter)? {
                        Completion::Solved => return Ok(true),
                        Completion::Decide(lit) => lit,
                        Completion::Changed(result) => {
                            in_conflict = result.is_err();
                            continue;
                        }
                    },
                },
            };
            self.network.domains.open_level();
            in_conflict = self.network.domains.assign(decision, Cause::Given).is_err();
            meter.node(2)?;
        }
        Ok(false)
    }

    /// The dear relaxation runs only once propagation is quiet.
    fn is_consistent(&mut self, meter: &mut Meter) -> Metered<bool> {
        self.tier = self.tier.max(Tier::Propagation);
        if self.network.propagate(if self.finite { FINITE_ALLOWANCE } else { RELAXED_ALLOWANCE }, meter)?.is_err() {
            return Ok(false);
        }
        if self.finite {
            return Ok(true);
        }
        let Network { domains, sums, hints, .. } = &mut self.network;
        let result = self.relaxation.check(domains, sums, hints, meter);
        self.tier = self.tier.max(if self.relaxation.is_graph() { Tier::Propagation } else { Tier::Simplex });
        Ok(result?.is_ok())
    }

    fn learn(&mut self, meter: &mut Meter) -> Metered<()> {
        meter.conflicts += 1;
        if self.network.domains.level() == self.network.domains.root {
            self.network.refuted = true;
        } else if let Some(glue) = self.analysis.learn(&mut self.network) {
            self.schedule.count_conflict(glue);
        }
        meter.tick(8 + std::mem::take(&mut self.analysis.steps))
    }

    /// Propagation alone gets the longer turns where the domains are small, and the relaxation where they are wide.
    fn change_mode(&mut self, meter: &mut Meter) -> Metered<()> {
        self.network.backtrack(self.network.domains.root);
        let bits = self.network.mean_bits();
        self.finite = !self.finite && bits.is_some();
        let is_suited = bits.is_none_or(|bits| self.finite == (bits <= FEW_BITS));
        self.schedule.start_turn(is_suited);
        tracing::trace!(relaxed = !self.finite, conflicts = meter.conflicts, "turn");
        meter.pass(self.network.hints.len())
    }

    fn most_active(&mut self) -> Option<Lit> {
        let Network { order, domains, atoms, sums, .. } = &mut self.network;
        let lit = std::iter::from_fn(|| order.pop()).map(Lit::of).find(|&lit| !domains.is_assigned(lit))?;
        let value = |var| (!self.finite && !sums.is_isolated(var)).then(|| self.relaxation.value(sums, var));
        // The relaxation's own solution needs no pivot.
        let phase = match atoms.meaning(lit) {
            Meaning::Plain => None,
            Meaning::AtLeast(var, bound) => {
                value(*var).map(|(top, bottom)| &top + &top + &bottom > (bound + bound) * bottom)
            }
            Meaning::Equals(var, word) => value(*var).map(|(top, bottom)| top == bottom * *word),
        };
        Some(lit.negated_if(!phase.unwrap_or(order.phases[lit.var()])))
    }

    fn complete(&mut self, assumptions: &[Lit], circuit: Option<&Circuit>, meter: &mut Meter) -> Metered<Completion> {
        let leaf = circuit.map(|circuit| (circuit, assumptions));
        let completion = match self.finite {
            true => complete_finite(&mut self.network, meter),
            false => self.integers.complete(&mut self.network, &mut self.relaxation, leaf, meter),
        };
        self.tier = self.tier.max(self.integers.tier);
        Ok(match completion? {
            Completion::Solved => {
                self.integers.globals.check(&mut self.network, meter)?.map_or(Completion::Solved, Completion::Changed)
            }
            other => other,
        })
    }
}
