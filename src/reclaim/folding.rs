//! The first draft: the newest scope with the known values of free variables put in, and its formulas folded.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::draft::{Draft, Ranges};
use super::lineage::Lineage;
use super::tail::Tail;
use crate::model::{Function, Interval, Meter, Metered, Row, Sum, merge_terms};
use crate::num::Int;
use crate::search::{Engine, Start};
use crate::store::{Definition, Formula, Gate, Input, Origin, Store, Undo};

struct Folding<'a> {
    engine: &'a Engine,
    draft: Draft,
    /// What takes the place of a variable: a number, or a sum of one older variable.
    values: Tail<Option<Sum>>,
    /// What takes the place of a gate.
    images: Tail<Formula>,
    ranges: Ranges,
}

pub(super) fn folded(engine: &Engine, start: Start, lineage: &Lineage, meter: &mut Meter) -> Metered<Draft> {
    let (store, ledger) = (&engine.tiers.store, &engine.ledger);
    let (vars, gates) = (lineage.pinned_vars.positions(), lineage.pinned_gates.positions());
    let mut draft = Draft {
        is_free: Tail::new(vars.clone(), false),
        gates: Tail::new(gates.clone(), None),
        definitions: Tail::new(vars.clone(), None),
        consequences: FxHashMap::default(),
        rows: Vec::new(),
        derived: Vec::new(),
        required: Vec::new(),
        given: given_ranges(engine, start),
    };
    let mut values = Tail::new(vars.clone(), None);
    for var in vars.filter(|&var| !lineage.pinned_vars[var]) {
        let variable = &store.vars[var];
        draft.is_free[var] = true;
        match variable.bounds.fixed().filter(|_| engine.formulas.definition_of(var as u32).is_none()) {
            Some(value) => values[var] = Some(Sum::number(value.clone())),
            None if variable.natural => {
                draft.rows.push((Row::bound(var as u32, Interval::NATURALS).into(), Origin::Granted));
            }
            None => {}
        }
    }
    let posted: Vec<(&Arc<Row>, Origin)> =
        store.posted_since(start.extent.rows).map(|(position, row)| (row, ledger.origin_of_row(position))).collect();
    let ranges = draft.given.with(posted.iter().filter(|entry| entry.1 != Origin::Derived).map(|entry| entry.0));
    let images = Tail::new(gates.clone(), Formula::TRUE);
    let mut folding = Folding { engine, draft, values, images, ranges };

    for gate in gates {
        meter.tick(4)?;
        folding.images[gate] = match lineage.pinned_gates[gate] {
            true => folding.keep(gate, engine.formulas.gates[gate].clone()),
            false => folding.fold(gate),
        };
    }
    for (gate, consequence) in engine.consequences_since(start.gates) {
        let folded = consequence.mapped(|sum| Some(folding.sum(sum)));
        folding.draft.consequences.extend(folded.map(|consequence| (gate, consequence)));
    }
    let regraded = |origin: Origin| match origin {
        Origin::Constraint(number) if lineage.is_granted(number) => Origin::Granted,
        other => other,
    };
    for (row, origin) in posted {
        meter.tick(1 + row.terms.len() as u64 / 2)?;
        folding.post(row, regraded(origin));
    }
    let mut split = FxHashSet::default();
    for position in start.extent.required..engine.formulas.required.len() {
        let formula = folding.image(engine.formulas.required[position]);
        match regraded(ledger.origin_of_formula(position)) {
            Origin::Granted => folding.grant(formula, &mut split),
            origin => folding.draft.required.push((formula, origin)),
        }
    }
    Ok(folding.draft)
}

/// For the variables that the scope mentions: the older ones' bounds where it began, and the signs of its own.
fn given_ranges(engine: &Engine, start: Start) -> Ranges {
    let store: &Store = &engine.tiers.store;
    let in_rows = store.posted_since(start.extent.rows).flat_map(|(_, row)| Input::of_row(row));
    let in_gates = engine.formulas.gates[start.gates..].iter().flat_map(|gate| gate.inputs());
    let (mut older, mut ranges) = (FxHashMap::default(), Ranges::default());
    for input in in_rows.chain(in_gates) {
        match input {
            Input::Var(var) if var < start.vars => _ = older.entry(var).or_insert_with(|| store.bounds(var).clone()),
            Input::Var(var) if store.vars[var as usize].natural => ranges.narrow(var, &Interval::NATURALS),
            _ => {}
        }
    }
    for undo in store.trail[start.trail..].iter().rev() {
        if let Undo::Bound { var, upper, old } = undo
            && let Some(range) = older.get_mut(var)
        {
            range.side_mut(*upper).clone_from(old);
        }
    }
    older.iter().for_each(|(&var, range)| ranges.narrow(var, range));
    ranges
}

impl Folding<'_> {
    fn value(&self, var: u32) -> Option<&Sum> {
        self.values.get(var as usize)?.as_ref()
    }

    fn form(&self, terms: &[(u32, Int)], constant: Int) -> Sum {
        let mut sum = Sum::number(constant);
        for (var, a) in terms {
            match self.value(*var) {
                Some(value) => sum.append(a, value),
                None => sum.terms.push((*var, a.clone())),
            }
        }
        merge_terms(&mut sum.terms);
        sum
    }

    fn sum(&self, sum: &Sum) -> Sum {
        self.form(&sum.terms, sum.constant.clone())
    }

    fn row(&self, row: &Row) -> Row {
        self.form(&row.terms, Int::ZERO).row(&row.range, row.outside)
    }

    fn image(&self, formula: Formula) -> Formula {
        let image = formula.gate().and_then(|gate| self.images.get(gate));
        image.map_or(formula, |image| image.negated_if(formula.is_negated()))
    }

    fn post(&mut self, row: &Arc<Row>, origin: Origin) {
        let is_changed = row.terms.iter().any(|term| self.value(term.0).is_some());
        let has_free = row.terms.iter().any(|term| self.draft.is_free.has(term.0 as usize));
        let row = if is_changed { Arc::new(self.row(row)) } else { row.clone() };
        match origin {
            Origin::Derived if row.terms.is_empty() => {}
            Origin::Derived => self.draft.derived.push(row),
            Origin::Granted if row.terms.is_empty() && row.allows(&Int::ZERO) => {}
            _ => self.draft.rows.push((row, if has_free { Origin::Granted } else { origin })),
        }
    }

    /// Requires a formula that nobody will blame, in the simplest parts. `split` has those that are done.
    fn grant(&mut self, formula: Formula, split: &mut FxHashSet<Formula>) {
        let mut pending = vec![formula];
        while let Some(formula) = pending.pop() {
            if formula == Formula::TRUE || !split.insert(formula) {
                continue;
            }
            let Some(gate) = formula.gate() else {
                self.draft.rows.push((Row::contradiction().into(), Origin::Granted));
                continue;
            };
            match self.draft.gates.get(gate).and_then(Option::as_deref) {
                Some(Gate::And(parts)) if !formula.is_negated() => pending.extend(parts),
                Some(Gate::Atom(row)) => {
                    let row =
                        Sum { terms: row.terms.clone(), constant: Int::ZERO }.row(&row.range, formula.is_negated());
                    self.draft.rows.push((row.into(), Origin::Granted));
                }
                _ => self.draft.required.push((formula, Origin::Granted)),
            }
        }
    }

    fn keep(&mut self, position: usize, gate: Arc<Gate>) -> Formula {
        if let Some(var) = gate.defined() {
            self.draft.definitions[var as usize] = Some(position);
        }
        self.draft.gates[position] = Some(gate);
        Formula::of(position)
    }

    fn fold(&mut self, position: usize) -> Formula {
        let gate = self.engine.formulas.gates[position].mapped(|part| self.image(part), |sum| self.sum(sum), |var| var);
        match gate {
            Gate::Atom(row) => match row.range.beyond_what(&self.ranges.reach(&row)) {
                None => Formula::FALSE,
                Some(rest) if rest == Interval::ALL => Formula::TRUE,
                Some(_) => self.keep(position, Gate::Atom(row).into()),
            },
            Gate::And(parts) => self.all(position, &parts),
            Gate::Iff(a, b) => self.branch(position, a, b, !b),
            Gate::Branch(condition, then, otherwise) => self.branch(position, condition, then, otherwise),
            Gate::Global(ref global, ref operands) => match Sum::numbers(operands) {
                Some(numbers) => Formula::constant(global.holds(&numbers)),
                None => self.keep(position, gate.into()),
            },
            Gate::Define(var, ref definition) => match linear_value(definition) {
                Some(value) => {
                    if value.terms.len() <= 1 {
                        self.values[var as usize] = Some(value);
                    } else {
                        let equation = value.minus(&Sum::var(var)).row(&Interval::ZERO, false);
                        self.draft.rows.push((equation.into(), Origin::Granted));
                    }
                    Formula::TRUE
                }
                None => self.keep(position, gate.into()),
            },
        }
    }

    fn all(&mut self, position: usize, parts: &[Formula]) -> Formula {
        Gate::conjunction(parts.into()).map_or_else(|simple| simple, |gate| self.keep(position, gate.into()))
    }

    fn branch(&mut self, position: usize, condition: Formula, then: Formula, otherwise: Formula) -> Formula {
        match (condition, then, otherwise) {
            (Formula::TRUE, ..) => then,
            (Formula::FALSE, ..) => otherwise,
            _ if then == otherwise => then,
            (_, Formula::TRUE, _) => !self.all(position, &[!condition, !otherwise]),
            (_, Formula::FALSE, _) => self.all(position, &[!condition, otherwise]),
            (.., Formula::TRUE) => !self.all(position, &[condition, !then]),
            (.., Formula::FALSE) => self.all(position, &[condition, then]),
            _ if then == !otherwise => self.keep(position, Gate::Iff(condition, then).into()),
            _ => self.keep(position, Gate::Branch(condition, then, otherwise).into()),
        }
    }
}

/// The value of a definition, where enough of it is known to make that a sum.
fn linear_value(definition: &Definition) -> Option<Sum> {
    let times = |factor: &Sum, other: &Sum| Some(Sum::default().plus(factor.as_number()?, other));
    match definition {
        Definition::Pick(condition, [then, otherwise]) => match *condition {
            Formula::FALSE => Some(otherwise.clone()),
            _ => (*condition == Formula::TRUE || then == otherwise).then(|| then.clone()),
        },
        Definition::Apply(Function::Product, factors) => {
            times(&factors[0], &factors[1]).or_else(|| times(&factors[1], &factors[0]))
        }
        Definition::Apply(Function::Element, operands) => {
            operands[1..].get(usize::try_from(operands[0].as_number()?).ok()?).cloned()
        }
        Definition::Apply(function, operands) => function.apply(&Sum::numbers(operands)?).map(Sum::number),
    }
}
