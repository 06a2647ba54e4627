//! Boolean structure over the engine. Conjunctions and atoms are posted at once; a disjunction waits
//! until a solution breaks it, and is then split on the trail.

use rustc_hash::FxHashMap;

use super::formula::{Formulas, Literal, Node};
use crate::model::{Interval, Meter, Metered, Reason, Row};
use crate::num::Int;
use crate::search::{Cases, Engine, Finding, search_cases};
use crate::store::Scope;

#[derive(Default)]
pub(super) struct Theory {
    pub engine: Engine,
    /// The truth that is required of each node, and the nodes that have one, oldest first.
    required: Vec<Option<bool>>,
    trail: Vec<u32>,
    /// The conjunctions that are required to be false.
    disjunctions: Vec<u32>,
}

#[derive(Clone, Copy)]
pub(super) struct Mark {
    engine: crate::linear::Mark,
    trail: usize,
    disjunctions: usize,
}

fn contradiction() -> Row {
    Row::within(Vec::new(), Interval::point(Int::ONE))
}

impl Theory {
    pub fn mark(&mut self) -> Mark {
        Mark { engine: self.engine.tiers.mark(), trail: self.trail.len(), disjunctions: self.disjunctions.len() }
    }

    pub fn rewind(&mut self, mark: Mark) {
        self.engine.tiers.rewind(mark.engine);
        self.trail.drain(mark.trail..).for_each(|node| self.required[node as usize] = None);
        self.disjunctions.truncate(mark.disjunctions);
    }

    /// Makes the variables that the formulas have gained.
    pub fn grow(&mut self, formulas: &Formulas) {
        for _ in self.engine.tiers.store.vars.len()..formulas.vars as usize {
            self.engine.tiers.add_var(false);
        }
        self.required.resize(formulas.nodes.len(), None);
    }

    pub fn require(&mut self, formulas: &Formulas, literal: Literal) {
        self.grow(formulas);
        let mut pending = vec![literal];
        while let Some(Literal { node, positive }) = pending.pop() {
            if let Some(old) = self.required[node as usize] {
                if old != positive {
                    self.engine.tiers.post(contradiction());
                }
                continue;
            }
            self.required[node as usize] = Some(positive);
            self.trail.push(node);
            match &formulas.nodes[node as usize] {
                Node::Atom(row) if positive => self.engine.tiers.post(row.clone()),
                Node::Atom(row) if row.equation().is_some() => {
                    self.engine.tiers.post(Row { outside: true, ..Row::clone(row) })
                }
                Node::Atom(row) => row.flanks().for_each(|flank| self.engine.tiers.post(flank)),
                Node::And(parts) if positive => pending.extend(parts.iter().rev()),
                Node::And(parts) if parts.is_empty() => self.engine.tiers.post(contradiction()),
                Node::And(_) => self.disjunctions.push(node),
            }
        }
    }

    /// Whether the required formulas and `assumptions` have a solution. If so, the engine's values are one.
    pub fn check(&mut self, formulas: &Formulas, assumptions: &[Literal], meter: &mut Meter) -> Metered<bool> {
        self.grow(formulas);
        let mark = (!assumptions.is_empty()).then(|| self.mark());
        assumptions.iter().for_each(|&literal| self.require(formulas, literal));
        let answer = search_cases(&mut Search { theory: self, formulas, meter });
        mark.into_iter().for_each(|mark| self.rewind(mark));
        answer
    }
}

struct Search<'a, 'm> {
    theory: &'a mut Theory,
    formulas: &'a Formulas,
    meter: &'a mut Meter<'m>,
}

impl<'a> Search<'a, '_> {
    fn parts(&self, node: u32) -> &'a [Literal] {
        match &self.formulas.nodes[node as usize] {
            Node::And(parts) => parts,
            Node::Atom(_) => &[],
        }
    }

    /// How many cases of a disjunction the requirements and the bounds leave open.
    fn open_cases(&self, node: u32) -> usize {
        let is_forced = |part: &&Literal| match (
            self.theory.required[part.node as usize],
            &self.formulas.nodes[part.node as usize],
        ) {
            (Some(truth), _) => truth == part.positive,
            (None, Node::Atom(row)) => {
                let reach = self.theory.engine.tiers.store.range_of(&row.terms);
                let common = reach.intersect(&row.range);
                if part.positive { common == reach } else { common.is_empty() }
            }
            (None, Node::And(_)) => false,
        };
        self.parts(node).iter().filter(|part| !is_forced(part)).count()
    }
}

impl Cases for Search<'_, '_> {
    type Split = u32;
    type Mark = Mark;
    type Error = Reason;

    fn examine(&mut self, hard: &[u32]) -> Metered<Finding<u32>> {
        if !self.theory.engine.check(Scope::Full, self.meter)? {
            return Ok(Finding::Unsat);
        }
        let (theory, mut known) = (&*self.theory, FxHashMap::default());
        // A disjunction with a case in force is mended by that case's own splits.
        let has_case =
            |node: u32| self.parts(node).iter().any(|part| theory.required[part.node as usize] == Some(!part.positive));
        let broken = theory.disjunctions.iter().rev().copied().filter(|&node| {
            !has_case(node)
                && self.formulas.holds(Literal { node, positive: true }, theory.engine.tiers.values(), &mut known)
        });
        // One without a choice goes first, which is unit propagation.
        let chosen = broken.min_by_key(|&node| {
            let open = self.open_cases(node);
            (open.min(2), !hard.contains(&node), open)
        });
        self.meter.node((theory.disjunctions.len() + 4 * known.len()) as u64)?;
        Ok(chosen.map_or(Finding::Sat, Finding::Broken))
    }

    fn cases(&self, &node: &u32) -> usize {
        self.parts(node).len()
    }

    fn assume(&mut self, &node: &u32, case: usize) -> Mark {
        let (mark, parts) = (self.theory.mark(), self.parts(node));
        self.theory.require(self.formulas, !parts[case]);
        // The earlier cases have failed. Saying so is cheap where they are inequalities.
        for &part in &parts[..case] {
            if matches!(&self.formulas.nodes[part.node as usize], Node::Atom(row) if row.equation().is_none()) {
                self.theory.require(self.formulas, part);
            }
        }
        mark
    }

    fn retract(&mut self, mark: Mark) {
        self.theory.rewind(mark);
    }
}
