//! What copies of one search tell each other: the root's domains, short clauses, and the values of a solution.
//!
//! They share the variables that there were when they were copied. A newer literal travels by its meaning, if it is an atom
//! of such a variable.
//!
//! Invariant: the receiver has a bound on the objective that is at least as tight as the sender's.

use std::sync::Arc;

use super::network::Network;
use crate::store::{Lit, Meaning, Side};

/// Clauses with at most this glue and this length are sent.
#[derive(Clone, Copy)]
pub(super) struct Quality {
    glue: u32,
    length: usize,
}

impl Quality {
    /// For branch and cut, which other clauses only slow down.
    pub const BEST: Quality = Quality { glue: 4, length: 30 };
    /// For the free search, which would have to learn them itself.
    pub const FAIR: Quality = Quality { glue: 12, length: 100 };
}

/// The variables that all copies have.
struct Common {
    /// By Boolean variable.
    bools: Vec<bool>,
    ints: u32,
}

/// A literal of the sender. `meaning` is plain if the variable is common.
#[derive(Clone)]
struct Claim {
    lit: Lit,
    meaning: Meaning,
}

#[derive(Clone)]
pub(super) struct Outbox {
    common: Arc<Common>,
    quality: Quality,
    /// Each with its glue.
    clauses: Vec<(Vec<Claim>, u32)>,
}

impl Common {
    fn has(&self, var: usize) -> bool {
        self.bools.get(var) == Some(&true)
    }
}

impl Outbox {
    /// Call just before the network is copied.
    pub fn new(network: &mut Network, quality: Quality) -> Outbox {
        let mut bools = vec![false; network.order.phases.len()];
        for lit in network.literals().collect::<Vec<Lit>>() {
            network.keep(lit);
            bools[lit.var()] = true;
        }
        Outbox { common: Arc::new(Common { bools, ints: network.domains.int_count() }), quality, clauses: Vec::new() }
    }

    /// Call with each learned clause.
    pub fn offer(&mut self, clause: &[Lit], glue: u32, network: &Network) {
        let claim = |&lit: &Lit| match network.atoms.subject(lit) {
            _ if self.common.has(lit.var()) => Some(Claim { lit, meaning: Meaning::Plain }),
            Some(var) if var < self.common.ints && network.sums.terms(var).is_none() => {
                Some(Claim { lit, meaning: network.atoms.meaning(lit).clone() })
            }
            _ => None,
        };
        if glue <= self.quality.glue
            && clause.len() <= self.quality.length
            && let Some(claims) = clause.iter().map(claim).collect()
        {
            self.clauses.push((claims, glue));
        }
    }

    /// Returns one with all that was offered since the last call.
    pub fn take(&mut self) -> Outbox {
        Outbox { common: self.common.clone(), quality: self.quality, clauses: std::mem::take(&mut self.clauses) }
    }

    /// At the receiver's root. Returns the work.
    pub fn deliver(&self, network: &mut Network) -> usize {
        for (claims, glue) in &self.clauses {
            let lits: Vec<Lit> = claims.iter().map(|claim| claim.in_network(network)).collect();
            network.add_learned(lits, *glue);
        }
        self.clauses.iter().map(|clause| 16 * clause.0.len()).sum()
    }

    /// With both at their roots. Returns the work.
    pub fn pass_domains(&self, from: &Network, to: &mut Network) -> usize {
        to.refuted |= from.refuted;
        for var in (0..self.common.ints).filter(|&var| from.sums.terms(var).is_none()) {
            if [false, true]
                .map(|is_upper| Side::of(var, is_upper))
                .iter()
                .any(|&side| from.domains.bound(side) > to.domains.bound(side))
            {
                to.restrict(var, &from.domains.range(var));
            }
        }
        for lit in from.literals().filter(|lit| self.common.has(lit.var()) && from.domains.is_assigned(*lit)) {
            if from.domains.is_true(lit) != to.domains.is_true(lit) || !to.domains.is_assigned(lit) {
                to.add_clause([lit.negated_if(from.domains.is_false(lit))]);
            }
        }
        self.common.ints as usize + self.common.bools.len()
    }

    /// Makes the sender's last solution the one that the receiver stays near.
    pub fn pass_solution(&self, from: &Network, to: &mut Network) {
        let ints = self.common.ints as usize;
        to.hints[..ints].clone_from_slice(&from.hints[..ints]);
        for lit in to.literals().collect::<Vec<Lit>>() {
            to.order.best_phases[lit.var()] = match to.atoms.meaning(lit) {
                _ if self.common.has(lit.var()) => from.truth_in_solution(lit),
                Meaning::AtLeast(var, threshold) => to.hints[*var as usize] >= *threshold,
                Meaning::Equals(var, value) => to.hints[*var as usize] == *value,
                Meaning::Plain => continue,
            };
        }
    }
}

impl Claim {
    fn in_network(&self, network: &mut Network) -> Lit {
        let atom = match &self.meaning {
            Meaning::Plain => return self.lit,
            Meaning::AtLeast(var, threshold) => {
                let range = network.domains.range(*var);
                match (range.low, range.high) {
                    (Some(low), _) if low >= *threshold => Lit::TRUE,
                    (_, Some(high)) if high < *threshold => Lit::FALSE,
                    _ => network.bound_lit(Side::of(*var, false), threshold, true),
                }
            }
            &Meaning::Equals(var, value) if !network.domains.contains(var, value) => Lit::FALSE,
            &Meaning::Equals(var, _) if network.domains.is_fixed(var) => Lit::TRUE,
            &Meaning::Equals(var, value) => network.value_lit(var, value, true),
        };
        atom.negated_if(self.lit.is_negated())
    }
}
