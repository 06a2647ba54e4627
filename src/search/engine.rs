//! The questions that the solver asks, and the portfolio of the lattice tier and branching that answers them.

use crate::linear::{Tier, Tiers, audit};
use crate::model::{Interval, Meter, Metered, Row};
use crate::num::Int;
use crate::store::Scope;

/// The steps of the first turn of the lattice tier, and of branching.
const FIRST_TURN: u64 = 100_000;

#[derive(Clone, Default)]
pub(crate) struct Engine {
    pub tiers: Tiers,
}

impl Engine {
    /// Whether there is a solution. If so, the candidate is one.
    pub fn check(&mut self, scope: Scope, meter: &mut Meter) -> Metered<bool> {
        let answer = match scope {
            Scope::Linear => self.check_linear(scope, meter)?,
            Scope::Full => self.split_disequalities(meter)?,
        };
        if answer {
            audit::solution(&self.tiers.store, self.tiers.values(), scope == Scope::Full);
        } else {
            self.tiers.store.fail();
        }
        Ok(answer)
    }

    /// Whether there is a solution in which one of `vars` is not zero.
    pub fn check_nonzero(&mut self, vars: &[u32], meter: &mut Meter) -> Metered<bool> {
        let all_natural =
            vars.len() == self.tiers.store.vars.len() && self.tiers.store.vars.iter().all(|var| var.natural);
        if self.tiers.stack_only && all_natural && self.tiers.store.is_homogeneous() {
            let answer = self.tiers.resume_stack(true, meter)?;
            self.tiers.candidate.commit();
            return Ok(answer && self.tiers.candidate.is_linear_solution(&self.tiers.store));
        }
        let (naturals, integers): (Vec<u32>, Vec<u32>) =
            vars.iter().partition(|&&var| self.tiers.store.vars[var as usize].natural);
        let some_natural =
            Row::within(naturals.into_iter().map(|var| (var, Int::ONE)).collect(), Interval::from(Int::ONE));
        let nonzero = |var: u32| Row::new(vec![(var, Int::ONE)], Interval::ZERO, true);
        self.check_any([some_natural].into_iter().chain(integers.into_iter().map(nonzero)), meter)
    }

    /// Whether there is a solution that satisfies one of `cases`. If so, the candidate is one.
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
        if self.tiers.store.conflict {
            self.tiers.reach(Tier::Propagation);
            return Ok(false);
        }
        let answer = self.climb_tiers(scope, meter);
        match answer {
            Ok(true) => self.tiers.candidate.commit(),
            // The old values still solve the store that a pop returns to.
            _ => self.tiers.candidate.restore(&self.tiers.store, 0),
        }
        if answer == Ok(false) {
            self.tiers.store.fail();
        }
        answer
    }

    /// Lattices suit equations, and branching suits inequalities; each is hopeless on the other's ground.
    fn climb_tiers(&mut self, scope: Scope, meter: &mut Meter) -> Metered<bool> {
        if let Some(answer) = self.tiers.try_bounded(scope, meter)? {
            return Ok(answer);
        }
        let mut turn = FIRST_TURN;
        loop {
            if let Some(answer) = self.tiers.try_lattices(turn, meter)? {
                return Ok(answer);
            }
            let before = self.tiers.candidate.assignments();
            if let Some(answer) = self.branch(turn, meter)? {
                return Ok(answer);
            }
            self.tiers.candidate.restore(&self.tiers.store, before);
            turn = turn.saturating_mul(4);
        }
    }

    /// Runs `query` with `row` added, and takes it out again.
    pub fn assuming<R>(&mut self, row: Row, query: impl FnOnce(&mut Engine) -> R) -> R {
        let mark = self.tiers.mark();
        self.tiers.post(row);
        let answer = query(self);
        self.tiers.rewind(mark);
        answer
    }
}
