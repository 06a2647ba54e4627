//! Posts a draft, or a part of one, under new positions.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::draft::Draft;
use crate::model::{Row, Sum};
use crate::num::Int;
use crate::search::{Engine, Mark};
use crate::store::{Formula, Origin, Variable};

/// Variables and gates must come in their old order, so that sums stay sorted.
pub(super) struct Loading<'a> {
    engine: &'a mut Engine,
    draft: &'a Draft,
    /// The variables before this one keep their positions.
    first: u32,
    vars: FxHashMap<u32, u32>,
    gates: FxHashMap<usize, Formula>,
}

impl<'a> Loading<'a> {
    pub fn new(engine: &'a mut Engine, draft: &'a Draft, first: u32) -> Loading<'a> {
        Loading { engine, draft, first, vars: FxHashMap::default(), gates: FxHashMap::default() }
    }

    fn position(&self, var: u32) -> Option<u32> {
        if var < self.first { Some(var) } else { self.vars.get(&var).copied() }
    }

    fn sum(&self, sum: &Sum) -> Option<Sum> {
        let terms = sum.terms.iter().map(|(var, a)| Some((self.position(*var)?, a.clone()))).collect::<Option<_>>()?;
        Some(Sum { terms, constant: sum.constant.clone() })
    }

    fn formula(&self, formula: Formula) -> Formula {
        let image = formula.gate().and_then(|gate| self.gates.get(&gate));
        image.map_or(formula, |image| image.negated_if(formula.is_negated()))
    }

    pub fn var(&mut self, old: u32, like: &Variable, value: &Int) {
        let tiers = &mut self.engine.tiers;
        let new = tiers.add_var(like.natural);
        tiers.store.vars[new as usize].boolean = like.boolean;
        tiers.store.vars[new as usize].is_released = self.draft.is_free[old as usize];
        tiers.candidate.assign(&tiers.store, new, value.clone());
        tiers.candidate.commit();
        self.vars.insert(old, new);
    }

    pub fn gate(&mut self, old: usize) {
        const LOADED: &str = "a gate's variables are loaded before it";
        let Some(gate) = &self.draft.gates[old] else { return };
        let gate = gate.mapped(
            |part| self.formula(part),
            |sum| self.sum(sum).expect(LOADED),
            |var| self.position(var).expect(LOADED),
        );
        self.gates.insert(old, self.engine.formulas.add(gate));
        if let Some(consequence) = self.draft.consequences.get(&old).and_then(|old| old.mapped(|sum| self.sum(sum))) {
            self.engine.watch(consequence);
        }
    }

    pub fn row(&mut self, row: &Arc<Row>) {
        let terms = row.terms.iter().filter_map(|(var, a)| Some((self.position(*var)?, a.clone()))).collect();
        self.engine.tiers.post(Row { terms, range: row.range.clone(), outside: row.outside });
    }

    pub fn require(&mut self, formula: Formula) {
        let formula = self.formula(formula);
        self.engine.formulas.required.push(formula);
    }

    /// Posts the rows and the formulas, those of one origin together.
    fn constraints(&mut self) {
        enum Item<'a> {
            Row(&'a Arc<Row>),
            Formula(Formula),
        }
        let draft = self.draft;
        let mut items: Vec<(Origin, Item)> = draft.rows.iter().map(|(row, origin)| (*origin, Item::Row(row))).collect();
        items.extend(draft.derived.iter().map(|row| (Origin::Derived, Item::Row(row))));
        items.extend(draft.required.iter().map(|&(formula, origin)| (origin, Item::Formula(formula))));
        items.sort_by_key(|item| item.0);
        for run in items.chunk_by(|a, b| a.0 == b.0) {
            for (origin, item) in run {
                match item {
                    Item::Row(row) => {
                        self.engine.ledger.note_row(self.engine.extent().rows, *origin);
                        self.row(row);
                    }
                    Item::Formula(formula) => self.require(*formula),
                }
            }
            self.engine.ledger.end_run(self.engine.extent(), run[0].0);
        }
    }
}

/// Undoes the newest scope, and posts the draft in its place.
pub(super) fn replace(engine: &mut Engine, mark: Option<Mark>, draft: Draft, survivors: &[u32]) {
    let (tiers, first) = (&engine.tiers, draft.is_free.positions().start as u32);
    let narrowed = mark.map(|mark| tiers.narrowed_since(mark.tiers)).unwrap_or_default();
    let vars = narrowed.into_iter().filter(|&var| var < first).chain(survivors.iter().copied());
    let old: Vec<(u32, Variable, Int)> = vars
        .map(|var| (var, tiers.store.vars[var as usize].without_rows(), tiers.values()[var as usize].clone()))
        .collect();

    let count = engine.ledger.count;
    engine.restart(mark);
    engine.ledger.count = count;
    let mut loading = Loading::new(engine, &draft, first);
    old.iter().filter(|entry| entry.0 >= first).for_each(|(var, like, value)| loading.var(*var, like, value));
    draft.gates.positions().for_each(|gate| loading.gate(gate));
    loading.constraints();
    for (var, like, _) in &old {
        if let Some(var) = loading.position(*var) {
            loading.engine.tiers.narrow_as(var, like);
        }
    }
}
