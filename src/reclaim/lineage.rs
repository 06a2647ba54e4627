//! Which constraints depend on a released variable, and what the others need.

use rustc_hash::FxHashSet;

use super::tail::Tail;
use crate::model::{Meter, Metered, Row};
use crate::search::{Engine, Start};
use crate::store::{Input, Origin};

pub(super) struct Lineage {
    granted: FxHashSet<usize>,
    /// The variables with a handle, and the variables and gates that the other constraints read, however indirectly.
    pub pinned_vars: Tail<bool>,
    pub pinned_gates: Tail<bool>,
}

/// The variables and gates that depend on a released variable.
struct Taint<'a> {
    engine: &'a Engine,
    vars: Tail<bool>,
    gates: Tail<bool>,
    next_gate: usize,
}

impl Taint<'_> {
    fn has(&self, input: Input) -> bool {
        match input {
            Input::Var(var) => self.engine.tiers.store.vars[var as usize].is_released || self.vars.has(var as usize),
            Input::Gate(gate) => self.gates.has(gate),
        }
    }

    fn spread_to_gates_before(&mut self, end: usize) {
        for gate in std::mem::replace(&mut self.next_gate, end)..end {
            self.gates[gate] = self.engine.formulas.gates[gate].inputs().any(|input| self.has(input));
        }
    }
}

impl Lineage {
    pub fn of(engine: &Engine, start: Start, has_handle: &dyn Fn(u32) -> bool, meter: &mut Meter) -> Metered<Lineage> {
        let Engine { tiers, formulas, ledger, .. } = engine;
        let (vars, gates) = (start.vars as usize..tiers.store.vars.len(), start.gates..formulas.gates.len());
        meter.tick((vars.len() + gates.len()) as u64)?;

        // A quotient or a remainder is the newest variable of the rows that define it.
        let mut defining: Tail<Vec<&Row>> = Tail::new(vars.clone(), Vec::new());
        let mut uses: Vec<(usize, Input)> = Vec::new();
        for (position, row) in tiers.store.posted_since(start.extent.rows) {
            meter.tick(1 + row.terms.len() as u64 / 4)?;
            match (ledger.origin_of_row(position), row.terms.last()) {
                (Origin::Constraint(number), _) => uses.extend(Input::of_row(row).map(|input| (number, input))),
                (Origin::Definition | Origin::Derived, Some(&(newest, _))) if !has_handle(newest) => {
                    defining.get_mut(newest as usize).into_iter().for_each(|rows| rows.push(row));
                }
                _ => {}
            }
        }
        for position in start.extent.required..formulas.required.len() {
            if let Origin::Constraint(number) = ledger.origin_of_formula(position) {
                uses.extend(formulas.required[position].gate().map(|gate| (number, Input::Gate(gate))));
            }
        }
        let defined_from = |var: usize| defining[var].iter().flat_map(|row| Input::of_row(row));

        let no_vars = || Tail::new(vars.clone(), false);
        let no_gates = || Tail::new(gates.clone(), false);
        let mut taint = Taint { engine, vars: no_vars(), gates: no_gates(), next_gate: gates.start };
        for var in vars.clone() {
            taint.vars[var] = match formulas.definition_of(var as u32) {
                Some(gate) => {
                    taint.spread_to_gates_before(gate + 1);
                    taint.gates[gate]
                }
                None => defined_from(var).any(|input| taint.has(input)),
            };
        }
        taint.spread_to_gates_before(gates.end);
        let granted: FxHashSet<usize> = uses.iter().filter(|entry| taint.has(entry.1)).map(|entry| entry.0).collect();

        let (mut pinned_vars, mut pinned_gates) = (no_vars(), no_gates());
        vars.clone().for_each(|var| pinned_vars[var] = has_handle(var as u32));
        let mut pending: Vec<Input> =
            uses.into_iter().filter(|entry| !granted.contains(&entry.0)).map(|entry| entry.1).collect();
        while let Some(input) = pending.pop() {
            match input {
                Input::Gate(gate) if pinned_gates.insert(gate) => pending.extend(formulas.gates[gate].inputs()),
                Input::Var(var) if pinned_vars.insert(var as usize) => match formulas.definition_of(var) {
                    Some(gate) => pending.push(Input::Gate(gate)),
                    None => pending.extend(defined_from(var as usize)),
                },
                _ => {}
            }
        }
        Ok(Lineage { granted, pinned_vars, pinned_gates })
    }

    pub fn is_granted(&self, constraint: usize) -> bool {
        self.granted.contains(&constraint)
    }
}
