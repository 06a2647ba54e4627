//! When labeling tests its nodes by the relaxation.
//!
//! That sees what no propagator does, such as that a roster's rows and columns cannot both add up. But it makes a node a
//! hundred times dearer. So it gets turns only after many steps without a solution, and a turn lasts while it refutes.

use crate::model::{Meter, Metered, Sum};
use crate::search::bounding::Screen;
use crate::search::engine::Engine;
use crate::search::replica::Replica;
use crate::search::strategy::Strategy;
use crate::store::{Domains, Propagated};

/// The steps without a solution before the first turn.
const FIRST_WAIT: u64 = 500_000;
/// A turn in which it has missed so many failures, and refuted nothing, makes the waits this much longer.
const MISSES: u32 = 8;
const WAIT_AFTER_MISSES: u64 = 4;

#[derive(Clone, Default)]
pub(super) struct Screening {
    /// It lasts until the next solution, since scopes may be popped then.
    screen: Option<Box<Screen>>,
    /// The steps of other work since the last solution, and those at the last turn.
    debt: u64,
    last_turn: u64,
    setbacks: u32,
    /// Of the running turn: the steps that are left, the failures, and those that it has found itself.
    credit: u64,
    failures: u32,
    refutations: u32,
}

impl Screening {
    #[inline]
    pub fn reset(&mut self) {
        (self.screen, self.debt, self.last_turn, self.credit) = (None, 0, 0, 0);
    }

    #[inline]
    pub fn is_on(&self) -> bool {
        self.credit > 0
    }

    #[inline]
    pub fn count_failure(&mut self) {
        self.failures = self.failures.saturating_add(1);
    }

    /// Counts other work. Returns whether a turn is due.
    #[inline]
    pub fn is_due_after(&mut self, steps: u64) -> bool {
        self.debt += steps;
        self.debt > FIRST_WAIT && self.debt > (2 * self.last_turn).max(FIRST_WAIT.saturating_mul(self.patience()))
    }

    fn patience(&self) -> u64 {
        WAIT_AFTER_MISSES.saturating_pow(self.setbacks)
    }

    /// Takes the network to its root.
    pub fn start_turn(&mut self, engine: &mut Engine, strategy: &Strategy, meter: &mut Meter) -> Metered<()> {
        self.last_turn = self.debt;
        if self.screen.is_none() {
            engine.strengthen(meter)?;
            let Replica { search, tables, .. } = engine.whole();
            let first =
                strategy.objectives.first().and_then(|side| Some((tables.image(side.var())?, side.signed(1.into()))));
            let objective = Sum { terms: first.into_iter().collect(), ..Sum::default() };
            if !search.network.refuted {
                self.screen = Screen::new(&mut search.network, &objective, &tables.supports, meter)?.map(Box::new);
            }
        }
        (self.credit, self.failures, self.refutations) = (self.debt / self.patience().min(8), 0, 0);
        Ok(())
    }

    /// Call when propagation is quiet.
    pub fn test(&mut self, domains: &mut Domains, meter: &mut Meter) -> Metered<Propagated> {
        let Some(screen) = self.screen.as_mut().filter(|_| self.credit > 0) else {
            self.credit = 0;
            return Ok(Ok(()));
        };
        let start = meter.steps();
        let result = meter.slice(self.credit, |meter| screen.test(domains, meter))?.unwrap_or(Ok(()));
        self.credit = self.credit.saturating_sub(meter.steps() - start);
        if result.is_err() {
            self.refutations += 1;
            // Ever more refutations without a solution show that they gain little.
            self.credit += self.last_turn / u64::from(self.refutations).div_ceil(8).pow(2).min(1 << 20) / 2;
        }
        let is_useless = self.failures > MISSES * (1 + self.refutations);
        if is_useless {
            (self.credit, self.setbacks) = (0, self.setbacks + 1);
        }
        Ok(result)
    }
}
