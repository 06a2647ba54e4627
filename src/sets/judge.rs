//! Exact answers about cases, from the linear tiers: emptiness, extremes and differences.

use std::ops::ControlFlow;

use rustc_hash::FxHashMap;

use super::atom::{Atom, Case};
use crate::model::{Meter, Metered, Row, Terms, merge_terms};
use crate::num::Int;
use crate::search::{Engine, Extreme};
use crate::store::Scope;

/// A store of atoms. It takes in their variables as they come.
#[derive(Default)]
pub(super) struct Judge {
    engine: Engine,
    places: FxHashMap<u32, u32>,
    named: Vec<u32>,
}

impl Judge {
    fn placed(&mut self, terms: &[(u32, Int)]) -> Terms {
        let mut place = |var: u32| {
            *self.places.entry(var).or_insert_with(|| {
                self.named.push(var);
                self.engine.tiers.add_var(false)
            })
        };
        let mut terms: Terms = terms.iter().map(|(var, a)| (place(*var), a.clone())).collect();
        merge_terms(&mut terms);
        terms
    }

    pub fn add(&mut self, atom: &Atom) {
        let mut terms = self.placed(&atom.row.terms);
        terms.extend(atom.is_modular().then(|| (self.engine.tiers.add_var(false), -&atom.modulus)));
        self.engine.tiers.post(Row::new(terms, atom.row.range.clone(), atom.row.outside));
    }

    pub fn of<'a>(atoms: impl IntoIterator<Item = &'a Atom>) -> Judge {
        let mut judge = Judge::default();
        atoms.into_iter().for_each(|atom| judge.add(atom));
        judge
    }

    /// Runs a query with more atoms. Those that it adds itself go too.
    pub fn given<'a, R>(
        &mut self,
        atoms: impl IntoIterator<Item = &'a Atom>,
        query: impl FnOnce(&mut Judge) -> R,
    ) -> R {
        let (mark, named) = (self.engine.mark(), self.named.len());
        atoms.into_iter().for_each(|atom| self.add(atom));
        let answer = query(self);
        self.engine.rewind(mark);
        self.named.drain(named..).for_each(|var| _ = self.places.remove(&var));
        answer
    }

    pub fn is_satisfiable(&mut self, meter: &mut Meter) -> Metered<bool> {
        meter.tick(16 + self.named.len() as u64)?;
        self.engine.check(Scope::Full, meter)
    }

    pub fn meets<'a>(&mut self, atoms: impl IntoIterator<Item = &'a Atom>, meter: &mut Meter) -> Metered<bool> {
        self.given(atoms, |judge| judge.is_satisfiable(meter))
    }

    /// The values of some variables in the last solution.
    pub fn values(&self, vars: &[u32]) -> Vec<Int> {
        let value =
            |var| self.places.get(var).map_or(Int::ZERO, |&place| self.engine.tiers.values()[place as usize].clone());
        vars.iter().map(value).collect()
    }

    /// The values of some variables in a solution that violates an atom, if there is one.
    pub fn counterexample(&mut self, atom: &Atom, vars: &[u32], meter: &mut Meter) -> Metered<Option<Vec<Int>>> {
        for opposite in atom.opposites() {
            if let found @ Some(_) =
                self.given([&opposite], |judge| Ok(judge.is_satisfiable(meter)?.then(|| judge.values(vars))))?
            {
                return Ok(found);
            }
        }
        Ok(None)
    }

    pub fn entails(&mut self, atom: &Atom, meter: &mut Meter) -> Metered<bool> {
        Ok(self.counterexample(atom, &[], meter)?.is_none())
    }

    pub fn least(&mut self, terms: &[(u32, Int)], meter: &mut Meter) -> Metered<Extreme> {
        let terms = self.placed(terms);
        self.engine.least(&terms, Scope::Full, meter)
    }

    /// Visits disjoint parts that make up what none of `others` has. Each part is `path` with more atoms.
    fn for_each_rest<B>(
        &mut self,
        others: &[&Case],
        path: &mut Case,
        meter: &mut Meter,
        visit: &mut dyn FnMut(&Judge, &Case) -> ControlFlow<B>,
    ) -> Metered<ControlFlow<B>> {
        if !self.is_satisfiable(meter)? {
            return Ok(ControlFlow::Continue(()));
        }
        let mut rest = others;
        let cutter = loop {
            let Some((first, later)) = rest.split_first() else {
                return self.is_satisfiable(meter).map(|_| visit(self, path));
            };
            rest = later;
            if self.meets(first.iter(), meter)? {
                break first;
            }
        };
        let length = path.len();
        let flow = self.given([], |judge| {
            for atom in cutter.iter() {
                for opposite in atom.opposites() {
                    path.push(opposite.clone());
                    let flow = judge.given([&opposite], |judge| judge.for_each_rest(rest, path, meter, visit))?;
                    path.pop();
                    if flow.is_break() {
                        return Ok(flow);
                    }
                }
                judge.add(atom);
                path.push(atom.clone());
            }
            Ok(ControlFlow::Continue(()))
        });
        path.truncate(length);
        flow
    }
}

/// The values of some variables at a point of a case that none of the others has, if there is one.
pub(super) fn uncovered(case: &Case, others: &[&Case], vars: &[u32], meter: &mut Meter) -> Metered<Option<Vec<Int>>> {
    let mut found = |judge: &Judge, _: &Case| ControlFlow::Break(judge.values(vars));
    Ok(Judge::of(case).for_each_rest(others, &mut Vec::new(), meter, &mut found)?.break_value())
}

/// The same union, in cases that are not empty and have no point in common.
pub(crate) fn disjoint(cases: &[Case], meter: &mut Meter) -> Metered<Vec<Case>> {
    let (mut parts, mut cases): (Vec<Case>, Vec<&Case>) = (Vec::new(), cases.iter().collect());
    // Equations are the dearest to cut around, so they come last.
    cases.sort_by_key(|case| case.iter().filter(|atom| atom.row.equation().is_some()).count());
    for (i, &case) in cases.iter().enumerate() {
        let mut keep = |_: &Judge, part: &Case| {
            parts.push(part.clone());
            ControlFlow::<()>::Continue(())
        };
        let _ = Judge::of(case).for_each_rest(&cases[..i], &mut case.clone(), meter, &mut keep)?;
    }
    Ok(parts)
}

/// The atoms that those after them and the kept ones before them do not imply. A check that needs more than `steps`
/// keeps its atom.
pub(super) fn irredundant(context: &[Atom], atoms: Case, steps: u64, meter: &mut Meter) -> Metered<Case> {
    /// Halving posts each atom logarithmically often. The judge has all that is kept outside `atoms`.
    fn sift(judge: &mut Judge, atoms: &[Atom], steps: u64, meter: &mut Meter) -> Metered<Case> {
        let (first, second) = match atoms {
            [] => return Ok(Vec::new()),
            [atom] if meter.slice(steps, |meter| judge.entails(atom, meter))? == Some(true) => return Ok(Vec::new()),
            [_] => return Ok(atoms.to_vec()),
            _ => atoms.split_at(atoms.len() / 2),
        };
        let mut kept = judge.given(second, |judge| sift(judge, first, steps, meter))?;
        kept.extend(judge.given(&kept.clone(), |judge| sift(judge, second, steps, meter))?);
        Ok(kept)
    }
    sift(&mut Judge::of(context), &atoms, steps, meter)
}
