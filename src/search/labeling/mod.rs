//! Labeling: the values of some variables, one solution after another, in a promised order.
//!
//! Method: depth-first search (`tree`), which learns where that pays (`policy`). Where it goes long without a solution,
//! the free search is asked whether the present branch has one at all (`oracle`). Both only ever cut off branches that
//! have none, so the order stays; only one that fails first puts off a branch that stays undecided for long. A small store
//! of rows and differences is searched on words of bits (`packed`) while nothing is learned. Each objective is first brought to its best value, and then to the next best.
//!
//! Invariant: the position is a list of bounds on the store's variables. The network and those words are only caches of it, so a
//! labeling goes on after any other use of the solver.

mod bound;
mod oracle;
mod packed;
mod packing;
mod policy;
mod screening;
mod step;
mod tree;
mod walk;

use rustc_hash::FxHashMap;

use self::bound::{Bound, Goal};
use self::oracle::{Found, Oracle};
use self::tree::{Tree, endless};
use super::engine::Engine;
use super::optimum::Extreme;
use super::strategy::Strategy;
use crate::model::{Error, Meter};
use crate::num::Int;
use crate::store::{Scope, Side};

#[derive(Clone, Default)]
pub(crate) struct Labeler {
    /// Exact bounds where propagation gives none. `None` before the first solution is asked for.
    hull: Option<Vec<Bound>>,
    /// The values of the first objectives, and what the next one must exceed.
    stages: Vec<Int>,
    above: Option<Int>,
    /// The search among the solutions with those values, once all have one.
    tree: Option<Tree>,
    oracle: Oracle,
    is_done: bool,
    /// While an objective is brought to its best value: the labeled variables' values in the best solution so far.
    best: Option<Vec<Int>>,
}

impl Labeler {
    /// Of the last solution.
    pub fn found(&mut self) -> &mut Found {
        &mut self.oracle.found
    }

    pub fn best(&self) -> Option<&[Int]> {
        self.best.as_deref()
    }

    /// Whether its variables have turned out to be bounded.
    pub fn has_begun(&self) -> bool {
        self.hull.is_some()
    }

    /// Whether it is known that no solution follows.
    pub fn is_exhausted(&self) -> bool {
        self.is_done || self.stages.is_empty() && self.tree.as_ref().is_some_and(Tree::is_at_last_leaf)
    }

    /// Follows the variables to the positions that they have in `new`.
    pub fn relocate(&mut self, old: &Strategy, new: &Strategy) {
        let Some(hull) = &mut self.hull else { return };
        let moves: FxHashMap<u32, u32> = old.named().zip(new.named()).collect();
        let moved = |side: Side| Side::of(moves[&side.var()], side.is_upper());
        hull.iter_mut().for_each(|bound| bound.0 = moved(bound.0));
        self.tree.iter_mut().for_each(|tree| tree.relocate(&new.vars, moved));
    }

    /// Goes to the next solution. Returns whether there is one.
    pub fn advance(&mut self, engine: &mut Engine, strategy: &Strategy, meter: &mut Meter) -> Result<bool, Error> {
        let _span = tracing::trace_span!("labeling", variables = strategy.vars.len()).entered();
        if self.hull.is_none() && !self.is_done {
            self.hull = hull(engine, strategy, meter)?;
            self.is_done = self.hull.is_none();
        }
        while !self.is_done {
            if let Some(tree) = &mut self.tree {
                if tree.advance(engine, strategy, &mut self.oracle, meter)? {
                    return Ok(true);
                }
                self.tree = None;
            } else if let Some(&objective) = strategy.objectives.get(self.stages.len()) {
                let mut tree = self.new_tree(strategy, Goal::Least { objective, best: None });
                let mut improved = Ok(true);
                while improved == Ok(true) {
                    improved = tree.advance(engine, strategy, &mut self.oracle, meter);
                }
                if let Some(witness) = &self.oracle.witness {
                    self.best = Some(witness[..strategy.vars.len()].into());
                }
                improved?;
                if let Goal::Least { best: Some(best), .. } = tree.goal {
                    self.stages.push(best);
                    self.above = None;
                    continue;
                }
            } else {
                self.tree = Some(self.new_tree(strategy, Goal::All));
                continue;
            }
            self.above = self.stages.pop();
            self.is_done = self.above.is_none();
        }
        Ok(false)
    }

    fn new_tree(&mut self, strategy: &Strategy, goal: Goal) -> Tree {
        let mut base = self.hull.clone().unwrap_or_default();
        for (&side, value) in strategy.objectives.iter().zip(&self.stages) {
            base.extend([Bound(side, value.clone()), Bound(!side, -value)]);
        }
        let next = strategy.objectives.get(self.stages.len());
        base.extend(next.zip(self.above.as_ref()).map(|(&side, above)| Bound(side, above + 1)));
        self.oracle.start(&goal);
        Tree::new(base, strategy, goal)
    }
}

/// `None` if there is no solution.
fn hull(engine: &mut Engine, strategy: &Strategy, meter: &mut Meter) -> Result<Option<Vec<Bound>>, Error> {
    engine.propagate(false, meter)?;
    let sides = strategy.vars.iter().flat_map(|&var| [false, true].map(|upper| Side::of(var, upper)));
    let mut hull = Vec::new();
    for side in sides.chain(strategy.objectives.iter().copied()) {
        if engine.tiers.store.bounds(side.var()).side(side.is_upper()).is_none() {
            match engine.least(&vec![(side.var(), side.signed(Int::ONE))], Scope::Full, meter)? {
                Extreme::At(value) => hull.push(Bound(side, value)),
                Extreme::Unbounded => return Err(endless()),
                Extreme::Unsat => return Ok(None),
            }
        }
    }
    Ok(Some(hull))
}
