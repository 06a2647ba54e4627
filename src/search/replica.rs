//! Keeps a search in step with the store, lazily: it follows the pushes, posts and pops only when it is asked
//! something.
//!
//! Invariant: each scope of the search is one batch of constraints, and no mark lies within a batch.

use std::sync::Arc;

use super::bounding::Bounding;
use super::core_guided::CoreGuided;
use super::driver::Search;
use super::encoding::{Encoder, Tables};
use super::free::Plan;
use super::nearby::Nearby;
use super::shares::Method;
use crate::linear::Tiers;
use crate::model::{Meter, Metered, Row, Sum};
use crate::store::{Extent, Formula, Formulas, Lit, Scope};

#[derive(Clone)]
pub(super) enum Assumption {
    Row(Arc<Row>),
    Formula(Formula),
}

/// The store, as far as it is not assumed.
#[derive(Clone, Copy)]
pub(super) struct Source<'a> {
    pub tiers: &'a Tiers,
    /// Without them, the disequalities are left out too.
    pub formulas: Option<&'a Formulas>,
    /// The extent at each open mark, and at the end.
    pub marks: &'a [Extent],
    pub end: Extent,
    /// The positions of rows to leave out, in rising order.
    pub skipped: &'a [usize],
}

#[derive(Clone, Copy, Default)]
struct Batch {
    /// The number of marks before it.
    depth: usize,
    end: Extent,
}

#[derive(Clone, Default)]
pub(super) struct Replica {
    pub search: Search,
    pub tables: Tables,
    /// The batches that are still in the store. The search may have more scopes.
    batches: Vec<Batch>,
    /// Names the labeling whose choices the network has, if it is not at its root.
    pub choices: Option<u64>,
    /// The objective of the last question, over the network's variables.
    pub objective: Option<Sum>,
    /// These last for one descent, during which no batch is popped.
    pub bounding: Option<Box<Bounding>>,
    pub nearby: Option<Nearby>,
    pub cores: Option<Box<CoreGuided>>,
}

impl Replica {
    /// One that keeps the store's variables and passes holes between them, for a host that reads domains or labels.
    pub fn hosted() -> Replica {
        let mut replica = Replica::default();
        let network = &mut replica.search.network;
        (replica.tables.keeps_variables, network.propagators.mirrors_domains, network.domains.learning) =
            (true, true, false);
        replica
    }

    /// Whether it has the store as far as `end`, and no more.
    pub fn is_current(&self, end: Extent) -> bool {
        self.batches.len() == self.search.network.domains.root as usize
            && self.batches.last().is_some_and(|last| last.end == end)
    }

    /// Call when the store goes back to its mark number `depth`.
    #[inline]
    pub fn rewind(&mut self, depth: usize) {
        while self.batches.pop_if(|batch| batch.depth > depth).is_some() {}
    }

    /// Call when the store gives that mark up.
    #[inline]
    pub fn release(&mut self, depth: usize) {
        self.batches.iter_mut().rev().take_while(|batch| batch.depth > depth).for_each(|batch| batch.depth = depth);
    }

    pub fn encode<R>(&mut self, source: Source, meter: &mut Meter, work: impl FnOnce(&mut Encoder) -> R) -> R {
        let none = Formulas::default();
        let (formulas, store, hints) = (source.formulas.unwrap_or(&none), &source.tiers.store, source.tiers.values());
        work(&mut Encoder {
            tables: &mut self.tables,
            network: &mut self.search.network,
            store,
            formulas,
            hints,
            meter,
        })
    }

    fn add_batch(&mut self, source: Source, batch: Batch, meter: &mut Meter) -> Metered<()> {
        let start = self.batches.last().map_or_else(Extent::default, |last| last.end);
        self.search.network.settle(meter)?;
        self.search.network.push_scope();
        self.tables.push_scope();
        let rows = (start.rows..batch.end.rows).filter(|i| source.skipped.binary_search(i).is_err());
        let rows = rows.map(|i| &*source.tiers.store.posted[i]);
        let rows: Vec<&Row> = rows.filter(|row| source.formulas.is_some() || !row.outside).collect();
        let required =
            source.formulas.map_or(&[][..], |formulas| &formulas.required[start.required..batch.end.required]);
        // After an error, the next call pops the half-made scope.
        self.encode(source, meter, |encoder| {
            encoder.batch(&rows, required)?;
            if encoder.tables.keeps_variables { Ok(()) } else { encoder.strengthen() }
        })?;
        self.batches.push(batch);
        Ok(())
    }

    pub fn solve(&mut self, plan: &Plan, scope: Scope, method: Method, meter: &mut Meter) -> Metered<Option<bool>> {
        let circuit = &self.tables.circuit;
        match (method, &mut self.bounding, &mut self.nearby) {
            (Method::Tree, Some(bounding), _) => bounding.solve(&mut self.search, plan, circuit, meter),
            (Method::Nearby, _, Some(nearby)) => nearby.solve(&mut self.search, plan, circuit, meter).map(Some),
            (Method::Cores, ..) if let Some(cores) = &mut self.cores => {
                cores.solve(&mut self.search, plan, circuit, meter)
            }
            _ => self.search.solve(plan, (scope == Scope::Full).then_some(circuit), meter).map(Some),
        }
    }

    pub fn end_descent(&mut self) {
        (self.objective, self.bounding, self.nearby, self.cores) = Default::default();
        self.search.go_alone();
    }

    /// Brings the search up to date. Returns the literals of the assumptions, which last until the newest mark is
    /// closed.
    pub fn follow(&mut self, source: Source, assumptions: &[Assumption], meter: &mut Meter) -> Metered<Vec<Lit>> {
        if self.choices.take().is_some() {
            self.search.network.backtrack(self.search.network.domains.root);
        }
        self.objective = None;
        self.search.pop_scopes(self.batches.len() as u32);
        self.tables.pop_scopes(self.batches.len());
        let Batch { depth: first, mut end } = self.batches.last().copied().unwrap_or_default();
        for depth in first..=source.marks.len() {
            let next = source.marks.get(depth).copied().unwrap_or(source.end);
            let is_last = depth == source.marks.len();
            if next != end || is_last && (self.batches.is_empty() || first < depth && !assumptions.is_empty()) {
                self.add_batch(source, Batch { depth, end: next }, meter)?;
                end = next;
            }
        }
        self.encode(source, meter, |encoder| {
            let literal = |assumption: &Assumption| match assumption {
                Assumption::Row(row) => encoder.row_literal(row),
                Assumption::Formula(formula) => encoder.literal(*formula),
            };
            assumptions.iter().map(literal).collect()
        })
    }
}
