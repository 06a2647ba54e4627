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
}

/// A method with this share gets a whole turn.
pub(super) const WHOLE: u64 = 16;

/// What is known of a problem.
pub(super) struct Outlook<'a> {
    /// Whether it has nothing but rows, and whether their domains are small.
    pub is_linear: bool,
    pub is_narrow: bool,
    pub best: Option<&'a Int>,
    /// The floors that propagation and the relaxation give.
    pub propagated: Option<Int>,
    pub relaxed: Option<Int>,
}

impl Outlook<'_> {
    /// How many sixteenths of the gap that propagation leaves the relaxation closes.
    fn closed(&self) -> Option<i64> {
        let (best, relaxed) = (self.best?, self.relaxed.as_ref()?);
        let Some(propagated) = &self.propagated else { return Some(12) };
        let gap = Some(best - propagated).filter(Int::is_positive)?;
        ((relaxed - propagated).max(Int::ZERO) * 16).div_floor(&gap).to_i64()
    }

    /// In the order of their turns.
    pub fn shares(&self) -> Vec<(Method, u64)> {
        match (self.is_linear, self.is_narrow, self.closed()) {
            (true, true, _) => vec![(Method::Tree, 8 * WHOLE), (Method::Search, WHOLE / 2), (Method::Any, WHOLE / 4)],
            (true, false, _) => vec![(Method::Tree, 2 * WHOLE), (Method::Any, WHOLE)],
            (false, _, None) => vec![(Method::Tree, WHOLE / 2), (Method::Any, WHOLE)],
            (false, _, Some(..2)) => vec![(Method::Tree, 1), (Method::Any, WHOLE)],
            (false, _, Some(2..8)) => vec![(Method::Tree, WHOLE / 4), (Method::Any, WHOLE)],
            (false, _, Some(8..12)) => vec![(Method::Tree, WHOLE), (Method::Any, WHOLE)],
            (false, _, Some(_)) => vec![(Method::Tree, 3 * WHOLE), (Method::Any, WHOLE)],
        }
    }
}
