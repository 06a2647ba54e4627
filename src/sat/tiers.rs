//! The order of the tiers.

use std::fmt;

use super::audit;
use super::engine::Engine;
use super::repair::Outcome;
use crate::model::{Interval, Meter, Metered, Row};
use crate::num::Int;

/// A stage of [`Solver::check`](crate::Solver::check), from the cheapest to the dearest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Tier {
    /// The last solution still holds, or does after a local repair.
    #[default]
    Witness,
    /// Bounds propagation and gcd tests.
    Propagation,
    /// Contejean and Devie's saved stack.
    Stack,
    /// The incremental simplex.
    Simplex,
    /// Exact solving of the equations, and branching along reduced directions.
    Lattice,
}

impl Tier {
    /// Every tier.
    pub const ALL: &'static [Tier] = &[Tier::Witness, Tier::Propagation, Tier::Stack, Tier::Simplex, Tier::Lattice];
}

impl fmt::Display for Tier {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(["witness", "propagation", "stack", "simplex", "lattice"][*self as usize])
    }
}

/// What a check must satisfy.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Scope {
    /// The equations, the inequalities, and the bounds derived so far.
    Linear,
    Full,
}

impl Engine {
    /// Whether there is a solution. If so, the witness is one.
    pub fn check(&mut self, scope: Scope, meter: &mut Meter) -> Metered<bool> {
        let answer = match scope {
            Scope::Linear => self.check_linear(scope, meter)?,
            Scope::Full => self.split_disequalities(meter)?,
        };
        if answer {
            audit::solution(&self.store, self.values(), scope == Scope::Full);
        } else {
            self.store.fail();
        }
        Ok(answer)
    }

    /// Whether there is a solution in which one of `vars` is not zero.
    pub fn check_nonzero(&mut self, vars: &[u32], meter: &mut Meter) -> Metered<bool> {
        let all_natural = vars.len() == self.store.vars.len() && self.store.vars.iter().all(|var| var.natural);
        if self.stack_only && all_natural && self.store.is_homogeneous() {
            self.tier = Tier::Stack;
            let answer = self.resume_stack(true, u64::MAX, meter)?;
            self.witness.commit();
            return Ok(answer == Some(true) && self.witness.is_linear_solution(&self.store));
        }
        let (naturals, integers): (Vec<u32>, Vec<u32>) =
            vars.iter().partition(|&&var| self.store.vars[var as usize].natural);
        let some_natural =
            Row::within(naturals.into_iter().map(|var| (var, Int::ONE)).collect(), Interval::from(Int::ONE));
        let nonzero = |var: u32| Row::new(vec![(var, Int::ONE)], Interval::ZERO, true);
        self.check_any([some_natural].into_iter().chain(integers.into_iter().map(nonzero)), meter)
    }

    /// Whether there is a solution that satisfies one of `cases`. If so, the witness is one.
    pub fn check_any(&mut self, cases: impl IntoIterator<Item = Row>, meter: &mut Meter) -> Metered<bool> {
        for case in cases {
            if self.assuming(case, |engine| engine.check(Scope::Full, meter))? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Decides the linear part. Repairs aim at `scope`, but only the linear part is promised.
    pub(super) fn check_linear(&mut self, scope: Scope, meter: &mut Meter) -> Metered<bool> {
        if self.store.conflict {
            self.tier = self.tier.max(Tier::Propagation);
            return Ok(false);
        }
        let answer = self.climb_tiers(scope, meter);
        match answer {
            Ok(true) => self.witness.commit(),
            // The old values still solve the store that a pop returns to.
            _ => self.witness.take_back(&self.store, 0),
        }
        if answer == Ok(false) {
            self.store.fail();
        }
        answer
    }

    fn climb_tiers(&mut self, scope: Scope, meter: &mut Meter) -> Metered<bool> {
        if self.stack_only {
            self.tier = Tier::Stack;
            // Bounds that came from disequalities are not among the stack's equations.
            return Ok(self.resume_stack(false, u64::MAX, meter)? == Some(true) && self.post_stray_bounds(meter)?);
        }
        if self.holds(scope) || self.quick_repair(scope, meter)? == Outcome::Mended {
            return Ok(true);
        }
        self.reach(Tier::Propagation);
        self.propagate(false, meter)?;
        if self.store.conflict {
            return Ok(false);
        }
        let outcome = self.quick_repair(scope, meter)?;
        if outcome == Outcome::Mended
            || scope == Scope::Full && self.quick_repair(Scope::Linear, meter)? == Outcome::Mended
        {
            return Ok(true);
        }
        if let Some(answer) = self.patient_repair(outcome, meter)? {
            return Ok(answer);
        }
        let _span = tracing::debug_span!("check").entered();
        if let Some(answer) = self.try_stack(meter)?
            && (!answer || self.holds(Scope::Linear))
        {
            self.reach(Tier::Stack);
            return Ok(answer);
        }
        self.reach(Tier::Simplex);
        if !self.simplex.relax(&self.store, &mut self.witness, meter)? {
            return Ok(false);
        }
        if self.holds(Scope::Linear) || self.quick_repair(Scope::Linear, meter)? == Outcome::Mended {
            return Ok(true);
        }
        self.reach(Tier::Lattice);
        self.search_lattice(meter)
    }

    fn post_stray_bounds(&mut self, meter: &mut Meter) -> Metered<bool> {
        let Some(var) = self.witness.stray_var(&self.store) else { return Ok(self.holds(Scope::Linear)) };
        self.assuming(Row::bound(var, self.store.bounds(var).clone()), |engine| {
            engine.climb_tiers(Scope::Linear, meter)
        })
    }

    fn reach(&mut self, tier: Tier) {
        self.tier = self.tier.max(tier);
    }

    /// Whether the witness is a solution.
    #[inline]
    pub(super) fn holds(&mut self, scope: Scope) -> bool {
        let (store, witness) = (&self.store, &mut self.witness);
        witness.is_linear_solution(store)
            && (scope == Scope::Linear
                || witness.var_in_hole(store).is_none() && witness.broken_disequality(store).is_none())
    }
}
