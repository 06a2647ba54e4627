//! The newest scope while it is rewritten. Variables and gates keep their old positions until it is loaded.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::tail::Tail;
use crate::model::{Interval, Row};
use crate::search::Consequence;
use crate::store::{Formula, Gate, Input, Origin};

pub(super) struct Draft {
    /// Whether each variable may go: it has no handle, and no constraint that can be blamed reads it.
    pub is_free: Tail<bool>,
    pub gates: Tail<Option<Arc<Gate>>>,
    /// By the variable that each defines, and by the gate of that definition.
    pub definitions: Tail<Option<usize>>,
    pub consequences: FxHashMap<usize, Consequence>,
    pub rows: Vec<(Arc<Row>, Origin)>,
    pub derived: Vec<Arc<Row>>,
    pub required: Vec<(Formula, Origin)>,
    /// What held of a variable without this scope's constraints, where that is something.
    pub given: Ranges,
}

/// The bounds of some variables.
#[derive(Clone, Default)]
pub(super) struct Ranges(FxHashMap<u32, Interval>);

impl Ranges {
    pub fn narrow(&mut self, var: u32, range: &Interval) {
        if *range != Interval::ALL {
            let known = self.0.entry(var).or_default();
            *known = known.intersect(range);
        }
    }

    /// These, and what the rows on one variable say.
    pub fn with<'a>(&self, rows: impl Iterator<Item = &'a Arc<Row>>) -> Ranges {
        let mut ranges = self.clone();
        for row in rows.filter(|row| !row.outside && row.terms.len() == 1) {
            ranges.narrow(row.terms[0].0, &row.range);
        }
        ranges
    }

    /// The values that a row's form can take.
    pub fn reach(&self, row: &Row) -> Interval {
        Interval::of_form(&row.terms, |var, upper| self.0.get(&var)?.side(upper))
    }
}

impl Draft {
    pub fn size(&self) -> usize {
        self.rows.len() + self.derived.len() + self.live_gates().count()
    }

    pub fn live_gates(&self) -> impl Iterator<Item = (usize, &Arc<Gate>)> {
        self.gates.positions().filter_map(|position| Some((position, self.gates[position].as_ref()?)))
    }

    /// Every definition has a value, so one that nothing reads says nothing.
    pub fn drop_unused_gates(&mut self) {
        let mut is_used = Tail::new(self.gates.positions(), false);
        let mut pending: Vec<Input> =
            self.required.iter().filter_map(|entry| entry.0.gate().map(Input::Gate)).collect();
        pending.extend(self.rows.iter().flat_map(|entry| Input::of_row(&entry.0)));
        while let Some(input) = pending.pop() {
            let gate = match input {
                Input::Gate(gate) => Some(gate),
                Input::Var(var) => self.definitions.get(var as usize).copied().flatten(),
            };
            if let Some(gate) = gate.filter(|&gate| is_used.insert(gate)) {
                pending.extend(self.gates[gate].iter().flat_map(|gate| gate.inputs()));
            }
        }
        is_used.positions().filter(|&gate| !is_used[gate]).for_each(|gate| self.gates[gate] = None);
    }

    /// The variables that a gate reads or defines.
    pub fn vars_in_gates(&self) -> Tail<bool> {
        let mut vars = Tail::new(self.is_free.positions(), false);
        for (_, gate) in self.live_gates() {
            gate.vars().chain(gate.defined()).for_each(|var| _ = vars.insert(var as usize));
        }
        vars
    }

    /// The variables that are left, rising. The derived rows on others go.
    pub fn survivors(&mut self, has_handle: &dyn Fn(u32) -> bool) -> Vec<u32> {
        let mut is_left = self.vars_in_gates();
        self.rows.iter().flat_map(|entry| &entry.0.terms).for_each(|term| _ = is_left.insert(term.0 as usize));
        is_left.positions().for_each(|var| is_left[var] |= has_handle(var as u32));
        self.derived.retain(|row| row.terms.iter().all(|term| is_left.get(term.0 as usize) != Some(&false)));
        is_left.positions().filter(|&var| is_left[var]).map(|var| var as u32).collect()
    }
}
