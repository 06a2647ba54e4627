//! What a labeling's search is confined to, and what it looks for.

use crate::model::{Interval, Meter, Metered, Row};
use crate::num::Int;
use crate::search::engine::Engine;
use crate::search::mirror::Assumption;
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
    /// Whether the store has a solution within bounds on its variables.
    pub fn check(bounds: Vec<Bound>, scope: Scope, engine: &mut Engine, meter: &mut Meter) -> Metered<bool> {
        let row = |Bound(side, value)| Row::within(vec![(side.var(), side.signed(Int::ONE))], Interval::from(value));
        let assumptions = bounds.into_iter().map(|bound| Assumption::Row(row(bound).into()));
        engine.assuming_all(assumptions, |engine| engine.check(scope, meter))
    }
}
