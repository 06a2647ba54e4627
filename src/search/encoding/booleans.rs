//! A Boolean variable becomes a literal, and one that reifies a formula becomes that formula's.

use super::translation::{Encoder, Image};
use crate::model::{Interval, Row};
use crate::num::Int;
use crate::store::{Formula, Gate, Lit};

impl Encoder<'_, '_> {
    /// The Boolean variable that a row speaks of alone.
    fn boolean_of(&self, row: &Row) -> Option<u32> {
        let [(var, _)] = row.terms[..] else { return None };
        (self.store.vars[var as usize].boolean && !self.tables.keeps_variables).then_some(var)
    }

    /// Whether a row says no more than that its variable is Boolean.
    pub(super) fn only_says_boolean(&self, row: &Row) -> bool {
        self.boolean_of(row).is_some() && row.allows(&Int::ZERO) && row.allows(&Int::ONE)
    }

    /// The literal of a row on a Boolean variable that has no integer in the search.
    pub(super) fn boolean_atom(&mut self, row: &Row) -> Option<Lit> {
        let var = self.boolean_of(row)?;
        if !self.is_seen(var) {
            let lit = self.network.new_bool();
            self.network.order.phases[lit.var()] = self.hints[var as usize] >= 1;
            self.put_image(var, Image::Literal(lit));
        }
        let Image::Literal(lit) = self.tables.images[var as usize] else { return None };
        Some(match [Int::ZERO, Int::ONE].map(|value| row.allows(&value)) {
            [if_false, if_true] if if_false == if_true => Lit::constant(if_true),
            [if_false, _] => self.network.simplified(lit).negated_if(if_false),
        })
    }

    /// Notes the equivalences that have an unseen Boolean variable on one side.
    pub(super) fn find_reifications(&mut self, required: &[Formula]) {
        self.tables.reified.clear();
        let gate = |formula: Formula| Some(&*self.formulas.gates[formula.gate()?]);
        for &formula in required {
            let Some(&Gate::Iff(a, b)) = gate(formula) else { continue };
            for (name, meaning) in [(a, b), (b, a)] {
                if let Some(Gate::Atom(row)) = gate(name)
                    && let Some(var) = self.boolean_of(row).filter(|_| row.range == Interval::from(Int::ONE))
                    && !self.is_seen(var)
                    && !self.tables.reified.contains_key(&var)
                {
                    self.tables
                        .reified
                        .insert(var, (meaning.negated_if(formula.is_negated() != name.is_negated()), false));
                    break;
                }
            }
        }
    }

    #[inline]
    pub(super) fn is_waiting_to_reify(&self, var: u32) -> bool {
        !self.tables.reified.is_empty()
            && !self.is_seen(var)
            && self.tables.reified.get(&var).is_some_and(|entry| !entry.1)
    }

    /// Gives a variable the literal of its formula, or returns the gate that this needs first. A formula that leads back
    /// to the variable makes it a plain one.
    pub(super) fn reify(&mut self, var: u32) -> Option<usize> {
        let (formula, was_begun) = self.tables.reified.insert(var, (self.tables.reified.get(&var)?.0, true))?;
        let undone = formula.gate().filter(|&gate| !self.is_done(gate));
        if undone.is_none() && !self.is_seen(var) {
            let lit = self.known(formula);
            self.tables.circuit.expose(lit);
            self.put_image(var, Image::Literal(lit));
        }
        undone.filter(|_| !was_begun)
    }
}
