//! How a descent divides its steps among the methods that can improve a solution, or show that none can.

use crate::num::Int;

/// Who answers a question of a descent.
#[derive(Clone, Copy, Default, PartialEq, Eq, Debug)]
pub(super) enum Method {
    /// Whoever answers any other question.
    #[default]
    Any,
    /// The free search, without the linear tiers.
    Search,
    /// Branch and cut.
    Tree,
    /// Neighbourhoods of the best solution.
    Nearby,
    /// Cores of the objective's terms.
    Cores,
}

/// A method with this share gets a whole turn.
pub(super) const WHOLE: u64 = 16;

/// The rounds in which the relaxation may show what it is worth, and those before the cores and the neighbourhoods get a turn.
const ROUNDS_OF_TRIAL: u32 = 8;
const ROUNDS_BEFORE_CORES: u32 = 4;
const ROUNDS_BEFORE_NEARBY: u32 = 12;

/// What is known of a problem.
#[derive(Default)]
pub(super) struct Outlook {
    pub has_methods: bool,
    /// Whether it has nothing but rows, and whether their domains are small.
    pub is_linear: bool,
    pub is_narrow: bool,
    /// Whether it is small and has equations with long coefficients, on which lattices excel.
    pub suits_lattices: bool,
    pub best: Option<Int>,
    /// The floors that propagation and the relaxation give.
    pub propagated: Option<Int>,
    pub relaxed: Option<Int>,
    pub has_cores: bool,
    /// Whether other threads run the free search.
    pub has_helpers: bool,
    pub by_cores: Option<Int>,
    rounds: u32,
    /// The share of the cores: it doubles while they close the gap and lead the other floors, and else halves.
    cores: u64,
    /// The share of the neighbourhoods: it doubles when they find a solution, and else halves.
    nearby: u64,
    /// The steps that branch and cut has taken beyond its turns. It pauses only between two solves, and one can outlast
    /// many turns.
    debt: u64,
}

impl Outlook {
    /// How many sixteenths of the gap that propagation leaves the relaxation closes.
    fn closed(&self) -> Option<i64> {
        let (best, relaxed) = (self.best.as_ref()?, self.relaxed.as_ref()?);
        let Some(propagated) = &self.propagated else { return Some(12) };
        let gap = Some(best - propagated).filter(Int::is_positive)?;
        ((relaxed - propagated).max(Int::ZERO) * 16).div_floor(&gap).to_i64()
    }

    /// Whether the cores have the best floor, and their last turn has closed a good part of the gap.
    fn is_closing(&self, old_floor: Option<Int>) -> bool {
        let (Some(old), Some(new), Some(best)) = (old_floor, &self.by_cores, &self.best) else { return true };
        self.by_cores >= self.relaxed && (new - &old) * 32 > best - old
    }

    /// Whether the first relaxation is unsolved, and may yet turn out to be worth any number of steps.
    fn is_on_trial(&self) -> bool {
        self.relaxed.is_none() && self.rounds < ROUNDS_OF_TRIAL
    }

    /// Call with the steps by which a method has overrun its turn. A relaxation that closes half of the gap owes nothing.
    pub fn charge(&mut self, method: Method, overrun: u64) {
        if method == Method::Tree && !self.is_linear && !self.is_on_trial() && self.closed() < Some(8) {
            self.debt += overrun;
        }
    }

    /// What the method's debt leaves of a turn.
    pub fn repay(&mut self, method: Method, steps: u64) -> u64 {
        let paid = if method == Method::Tree { self.debt.min(steps) } else { 0 };
        self.debt -= paid;
        steps - paid
    }

    /// `old_floor` is that of the cores before the turn.
    pub fn note_turn(&mut self, method: Method, has_improved: bool, old_floor: Option<Int>) {
        match method {
            Method::Cores if has_improved || self.is_closing(old_floor) => {
                self.cores = (2 * self.cores).clamp(WHOLE / 2, 2 * WHOLE)
            }
            Method::Cores => self.cores = (self.cores / 2).max(1),
            Method::Nearby if has_improved => self.nearby = (2 * self.nearby).clamp(WHOLE / 4, WHOLE),
            Method::Nearby => self.nearby = (self.nearby / 2).max(1),
            Method::Any => self.rounds += 1,
            _ => {}
        }
        if self.cores == 0 && self.has_cores && self.rounds >= ROUNDS_BEFORE_CORES && self.best.is_some() {
            self.cores = WHOLE / 2;
        }
        if self.nearby == 0 && self.rounds >= ROUNDS_BEFORE_NEARBY && self.best.is_some() {
            self.nearby = WHOLE / 4;
        }
    }

    pub fn favours_tree(&self) -> bool {
        self.is_linear || self.closed() >= Some(12)
    }

    /// In the order of their turns.
    pub fn shares(&self) -> Vec<(Method, u64)> {
        let tree = match self.closed() {
            None if self.rounds < ROUNDS_OF_TRIAL => WHOLE / 2,
            None => WHOLE / 8,
            Some(..2) => 1,
            Some(2..8) => WHOLE / 4,
            Some(8..12) => WHOLE,
            Some(_) => 3 * WHOLE,
        };
        let cores = if self.has_cores { self.cores } else { 0 };
        let free =
            if self.has_helpers { WHOLE.saturating_sub(tree + cores + self.nearby).max(WHOLE / 4) } else { WHOLE };
        let mut shares = match (self.has_methods, self.is_linear, self.is_narrow) {
            (false, ..) => vec![(Method::Any, WHOLE)],
            (_, true, true) if self.suits_lattices => {
                vec![(Method::Tree, 2 * WHOLE), (Method::Search, WHOLE), (Method::Any, WHOLE)]
            }
            (_, true, true) => vec![(Method::Tree, 8 * WHOLE), (Method::Search, WHOLE / 4)],
            (_, true, false) => vec![(Method::Tree, 2 * WHOLE), (Method::Any, WHOLE)],
            _ => vec![(Method::Tree, tree), (Method::Cores, cores), (Method::Nearby, self.nearby), (Method::Any, free)],
        };
        shares.retain(|share| share.1 > 0);
        shares
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_overrun_is_repaid_once_the_relaxation_is_known() {
        let mut outlook = Outlook::default();
        outlook.charge(Method::Tree, 250);
        assert_eq!(outlook.repay(Method::Tree, 100), 100);
        outlook.relaxed = Some(Int::ZERO);
        outlook.charge(Method::Tree, 250);
        assert_eq!(outlook.repay(Method::Any, 100), 100);
        assert_eq!([100; 4].map(|steps| outlook.repay(Method::Tree, steps)), [0, 0, 50, 100]);
    }
}
