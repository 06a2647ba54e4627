//! Finds the if-then-else terms that a client has spelt out as `c → x = a` and `¬c → x = b`, and puts them in the place
//! of `x`. What `a` and `b` have in common can then cancel in other rows.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::translation::Encoder;
use crate::model::{Metered, Row, Sum};
use crate::num::Int;
use crate::store::{Formula, Formulas, Gate};

/// Beyond this many equations under one condition, they are not paired.
const MOST_EQUATIONS: usize = 64;

/// For each variable: a condition, and the equations if it holds and if it does not.
pub(super) type Definitions<'a> = BTreeMap<u32, (Formula, [&'a Row; 2])>;

fn gate(formulas: &Formulas, formula: Formula) -> Option<&Gate> {
    Some(&formulas.gates[formula.gate()?])
}

/// The ways to read a formula as "if the condition holds, then this equation".
fn implications(formulas: &Formulas, formula: Formula) -> impl Iterator<Item = (Formula, &Row)> {
    let pairs = match gate(formulas, formula) {
        Some(Gate::And(parts)) if formula.is_negated() && parts.len() == 2 => {
            [(parts[0], !parts[1]), (parts[1], !parts[0])]
        }
        Some(&Gate::Branch(condition, a, b)) if !formula.is_negated() => [(condition, a), (!condition, b)],
        _ => [(Formula::TRUE, Formula::TRUE); 2],
    };
    pairs.into_iter().filter_map(|(condition, consequence)| match gate(formulas, consequence)? {
        Gate::Atom(row) if !consequence.is_negated() && row.equation().is_some() => Some((condition, row)),
        _ => None,
    })
}

impl<'a> Encoder<'a, '_> {
    pub(super) fn find_definitions(&mut self, required: &[Formula]) -> Metered<Definitions<'a>> {
        let (mut under, mut definitions) = (FxHashMap::<Formula, Vec<&Row>>::default(), Definitions::new());
        for (condition, row) in required.iter().flat_map(|&formula| implications(self.formulas, formula)) {
            let is_unit = |row: &Row, var: u32| row.terms.iter().any(|(other, a)| *other == var && a.is_unit());
            let opposite = under.get(&!condition).map_or(&[][..], Vec::as_slice);
            self.meter.tick(2 + opposite.len() as u64)?;
            let pair = opposite.iter().rev().take(MOST_EQUATIONS).find_map(|&other| {
                let is_free = |&var: &u32| {
                    !self.is_seen(var)
                        && !self.store.vars[var as usize].boolean
                        && self.formulas.definition_of(var).is_none()
                        && !definitions.contains_key(&var)
                };
                let vars = row.terms.iter().rev().map(|term| term.0);
                Some((vars.filter(is_free).find(|&var| is_unit(row, var) && is_unit(other, var))?, other))
            });
            match pair {
                Some((var, other)) => drop(definitions.insert(var, (condition, [row, other]))),
                None => under.entry(condition).or_default().push(row),
            }
        }
        Ok(definitions)
    }

    /// Each goes after those that it reads. One that is part of a circle stays a variable.
    pub(super) fn apply_definitions(&mut self, mut waiting: Definitions<'a>) -> Metered<()> {
        let mut open = Vec::new();
        while let Some(next) = open.pop().or_else(|| waiting.pop_first()) {
            let (var, (condition, rows)): (u32, (Formula, [&Row; 2])) = next;
            let tested = match gate(self.formulas, condition) {
                Some(Gate::Atom(row)) => Some(row),
                _ => None,
            };
            let mut read = rows.into_iter().chain(tested).flat_map(|row| &row.terms);
            match read.find_map(|term| waiting.remove_entry(&term.0)) {
                Some(earlier) => open.extend([next, earlier]),
                None => self.define_by_cases(var, condition, rows)?,
            }
        }
        Ok(())
    }

    fn define_by_cases(&mut self, var: u32, condition: Formula, rows: [&Row; 2]) -> Metered<()> {
        let condition = self.literal(condition)?;
        let mut solved = |row: &Row| {
            let (own, rest): (Vec<_>, Vec<_>) = row.terms.iter().cloned().partition(|term| term.0 == var);
            self.define_all(&rest)?;
            let rest = self.translate(&rest, &-row.equation().unwrap_or(&Int::ZERO));
            Ok(Sum::default().plus(&-&own[0].1, &rest))
        };
        let (then, otherwise) = (solved(rows[0])?, solved(rows[1])?);
        if !self.is_seen(var) {
            let term = self.pick(condition, None, then, otherwise);
            let image = self.without_terms(&term)?;
            self.require_kind(var, &image);
            self.set_image(var, image);
        }
        Ok(())
    }
}
