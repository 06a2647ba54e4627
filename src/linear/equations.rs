//! Incremental Gaussian elimination.
//!
//! Problem: the variables that the equations fix, which bounds alone do not show.
//!
//! Method: a *definition* gives one variable in terms of *parameters*: variables that have no definition. A new
//! equation defines its least used parameter, so a chain costs a constant for each link. A definition without terms
//! fixes its variable.
//!
//! Invariant: every equation and fixed variable seen so far follows from the definitions.

use std::sync::Arc;

use crate::model::{Meter, Metered, Terms, merge_terms, to_lowest_terms};
use crate::num::Int;
use crate::store::{Candidate, Store, Undo};

/// `scale * variable = terms + constant`, in lowest terms.
#[derive(Clone)]
struct Definition {
    scale: Int,
    terms: Terms,
    constant: Int,
}

#[derive(Clone, Default)]
pub(super) struct Equations {
    /// The events before this position in the trail have been seen.
    pub head: usize,
    definitions: Vec<Option<Arc<Definition>>>,
    /// For each parameter, the variables whose definitions have used it.
    uses: Vec<Vec<u32>>,
    log: Vec<Change>,
}

/// A step of the elimination, as it is undone.
#[derive(Clone)]
enum Change {
    Defined {
        var: u32,
        old: Option<Arc<Definition>>,
    },
    /// A definition began to use this parameter.
    Used(u32),
}

/// The elimination at work on a store.
struct Elimination<'a> {
    equations: &'a mut Equations,
    store: &'a mut Store,
    candidate: &'a mut Candidate,
}

impl Equations {
    /// Takes in the event at `head`. After an error, the caller must rewind what this has put on the trail.
    pub fn absorb_event(&mut self, store: &mut Store, candidate: &mut Candidate, meter: &mut Meter) -> Metered<()> {
        if self.uses.len() < store.vars.len() {
            self.definitions.resize(store.vars.len(), None);
            self.uses.resize(store.vars.len(), Vec::new());
        }
        match store.trail[self.head] {
            Undo::Row(id) => Elimination { equations: self, store, candidate }.eliminate_row(id as usize, meter),
            Undo::Bound { var, .. } => Elimination { equations: self, store, candidate }.eliminate_fixed(var, meter),
            _ => Ok(()),
        }
    }

    /// Undoes the newest step.
    pub fn undo(&mut self) {
        match self.log.pop() {
            Some(Change::Defined { var, old }) => self.definitions[var as usize] = old,
            Some(Change::Used(parameter)) => drop(self.uses[parameter as usize].pop()),
            None => {}
        }
    }
}

impl Definition {
    fn constant(constant: Int) -> Definition {
        Definition { scale: Int::ONE, terms: Terms::new(), constant }
    }

    /// The steps of a pass over it.
    fn cost(&self) -> u64 {
        (4 + self.terms.len() as u64) * (1 + self.scale.weight())
    }

    /// Adds `factor` times the variable that `other` defines, where `factor` is over `self.scale`.
    /// Returns what the old numerator was multiplied by.
    fn add(&mut self, factor: &Int, other: &Definition, meter: &mut Meter) -> Metered<Int> {
        let gcd = factor.gcd(&other.scale);
        let (up, factor) = (other.scale.div_floor(&gcd), factor.div_floor(&gcd));
        if up != 1 {
            for a in self.terms.iter_mut().map(|(_, a)| a).chain([&mut self.scale, &mut self.constant]) {
                *a *= &up;
                meter.look()?;
            }
        }
        self.terms.reserve(other.terms.len());
        for (var, a) in &other.terms {
            self.terms.push((*var, a * &factor));
            meter.look()?;
        }
        self.constant.add_product(&factor, &other.constant);
        Ok(up)
    }

    /// Reduces to lowest terms. Returns `false` if no integers satisfy it.
    fn normalise(&mut self, meter: &mut Meter) -> Metered<bool> {
        merge_terms(&mut self.terms);
        to_lowest_terms(&mut self.scale, &mut self.terms, &mut self.constant, || meter.look())
    }
}

impl Elimination<'_> {
    fn record(&mut self, change: Change) {
        self.equations.log.push(change);
        self.store.log(|| Undo::Elimination);
    }

    fn eliminate_row(&mut self, id: usize, meter: &mut Meter) -> Metered<()> {
        let row = &self.store.rows[id];
        let Some(rhs) = row.equation() else { return Ok(()) };
        let (mut zero, mut scale) = (Definition::constant(-rhs), Int::ONE);
        for (var, a) in &row.terms {
            match (self.store.bounds(*var).fixed(), &self.equations.definitions[*var as usize]) {
                (Some(value), _) => zero.constant.add_product(&(a * &scale), value),
                (None, Some(definition)) => {
                    meter.tick(definition.cost())?;
                    scale *= zero.add(&(a * &scale), definition, meter)?;
                }
                (None, None) => zero.terms.push((*var, a * &scale)),
            }
        }
        self.solve(zero.terms, zero.constant, meter)
    }

    fn eliminate_fixed(&mut self, var: u32, meter: &mut Meter) -> Metered<()> {
        let Some(value) = self.store.bounds(var).fixed() else { return Ok(()) };
        match &self.equations.definitions[var as usize] {
            Some(definition) => {
                self.solve(definition.terms.clone(), &definition.constant - &definition.scale * value, meter)
            }
            None if self.equations.uses[var as usize].is_empty() => Ok(()),
            None => self.substitute(var, Definition::constant(value.clone()), meter),
        }
    }

    /// Adds `terms + constant = 0`, over parameters.
    fn solve(&mut self, mut terms: Terms, constant: Int, meter: &mut Meter) -> Metered<()> {
        merge_terms(&mut terms);
        let burden = |i: &usize| (self.equations.uses[terms[*i].0 as usize].len(), terms[*i].1.abs());
        let Some(chosen) = (0..terms.len()).rev().min_by_key(burden) else {
            if !constant.is_zero() {
                self.store.fail();
            }
            return Ok(());
        };
        let (var, a) = terms.remove(chosen);
        let mut definition = Definition { scale: a.abs(), terms, constant };
        if a.is_positive() {
            definition.terms.iter_mut().map(|(_, a)| a).chain([&mut definition.constant]).for_each(|a| *a = -&*a);
        }
        if definition.normalise(meter)? {
            return self.substitute(var, definition, meter);
        }
        self.store.fail();
        Ok(())
    }

    /// Gives a parameter a definition, and puts that into all that use it.
    fn substitute(&mut self, parameter: u32, definition: Definition, meter: &mut Meter) -> Metered<()> {
        for i in 0..self.equations.uses[parameter as usize].len() {
            let user = self.equations.uses[parameter as usize][i];
            let Some(old) = &self.equations.definitions[user as usize] else { continue };
            let Ok(place) = old.terms.binary_search_by_key(&parameter, |term| term.0) else { continue };
            meter.tick(old.cost())?;
            let mut new = Definition::clone(old);
            let (_, factor) = new.terms.remove(place);
            new.add(&factor, &definition, meter)?;
            if !new.normalise(meter)? {
                self.store.fail();
                return Ok(());
            }
            self.define(user, new);
        }
        self.define(parameter, definition);
        Ok(())
    }

    fn define(&mut self, var: u32, definition: Definition) {
        let old = self.equations.definitions[var as usize].take();
        for (parameter, _) in &definition.terms {
            if old.as_ref().is_none_or(|old| old.terms.binary_search_by_key(parameter, |term| term.0).is_err()) {
                self.equations.uses[*parameter as usize].push(var);
                self.record(Change::Used(*parameter));
            }
        }
        self.record(Change::Defined { var, old });
        if definition.terms.is_empty() {
            self.store.tighten(var, false, definition.constant.clone());
            self.store.tighten(var, true, definition.constant.clone());
            self.candidate.recheck_domain(self.store, var);
        }
        self.equations.definitions[var as usize] = Some(Arc::new(definition));
    }
}
