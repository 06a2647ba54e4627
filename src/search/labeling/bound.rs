//! What a labeling's search is confined to, and what it looks for.

use crate::model::{Interval, Meter, Metered, Row};
use crate::num::Int;
use crate::search::engine::Engine;
use crate::search::replica::Assumption;
use crate::store::{Scope, Side};

/// The side is at least this.
#[derive(Clone)]
pub(super) struct Bound(pub Side, pub Int);

#[derive(Clone)]
pub(super) enum Goal {
    All,
    Least { objective: Side, best: Option<Int> },
}

impl Bound {
    pub fn row(self) -> Row {
        Row::within(vec![(self.0.var(), self.0.signed(Int::ONE))], Interval::from(self.1))
    }

    /// Whether the store has a solution within bounds on its variables.
    pub fn check(bounds: Vec<Bound>, scope: Scope, engine: &mut Engine, meter: &mut Meter) -> Metered<bool> {
        let assumptions = bounds.into_iter().map(|bound| Assumption::Row(bound.row().into()));
        engine.assuming_all(assumptions, |engine| engine.check(scope, meter))
    }
}
