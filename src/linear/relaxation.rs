//! The rational relaxation of what a search has assumed: a graph while all rows are differences, else a simplex.
//!
//! It is given the bounds on the trail, except those that propagation derived from the rows. These follow from the
//! others but for rounding, and would only cost pivots and lengthen explanations.

use super::asserted::Asserted;
use super::cuts::gomory;
use super::difference::Graph;
use super::search_simplex::SearchSimplex;
use crate::model::{Meter, Metered, Row, Terms};
use crate::num::Int;
use crate::store::{Cause, Change, Domains, EventId, IntVar, Label, Propagated, Side, Sums};

#[derive(Clone)]
enum Method {
    Graph(Graph),
    Simplex(SearchSimplex),
}

#[derive(Clone)]
pub(crate) struct Relaxation {
    method: Method,
    asserted: Asserted,
    /// The events before this position have been seen.
    head: usize,
    /// The first variables, which the method knows and which have not been popped since.
    known: usize,
}

impl Default for Relaxation {
    fn default() -> Relaxation {
        Relaxation { method: Method::Graph(Graph::default()), asserted: Asserted::default(), head: 0, known: 0 }
    }
}

/// The bounds of some events contradict a line of the simplex. Without one they are a cycle, in which each counts once.
fn fail(domains: &mut Domains, events: &[EventId], line: Option<Terms>) -> Propagated {
    let cause = domains.list(0, events);
    if domains.has_labels() {
        let edge = |&event: &EventId| match domains.event(event).change {
            Change::Bound { side, .. } => Some((side.var(), side.signed(Int::ONE))),
            _ => None,
        };
        let multipliers = line.unwrap_or_else(|| events.iter().filter_map(edge).collect());
        domains.label(cause, || Label::Sum(multipliers));
    }
    domains.fail(cause)
}

impl Relaxation {
    /// Call when the variables from `count` on are popped.
    pub fn forget(&mut self, count: usize) {
        self.known = self.known.min(count);
    }

    pub fn is_graph(&self) -> bool {
        matches!(self.method, Method::Graph(_))
    }

    /// Follows the backtracking, and the variables that have gone and come. Those start at their `hints`.
    fn catch_up(&mut self, domains: &mut Domains, sums: &Sums, hints: &[Int], meter: &mut Meter) -> Metered<()> {
        let start_afresh = match &mut self.method {
            Method::Graph(_) => !sums.are_differences(),
            Method::Simplex(simplex) => simplex.tableau.free_abandoned(meter)?,
        };
        if start_afresh {
            *self = Relaxation { method: Method::Simplex(SearchSimplex::default()), ..Relaxation::default() };
        }
        self.head = self.head.min(std::mem::replace(&mut domains.shortest, usize::MAX));
        self.asserted.rewind(self.head);
        self.asserted.resize(hints.len());
        let new = &hints[self.known..];
        match &mut self.method {
            Method::Graph(graph) => {
                graph.truncate(self.known);
                new.iter().for_each(|hint| graph.push(hint));
            }
            Method::Simplex(simplex) => {
                simplex.truncate(self.known, &self.asserted, sums, meter)?;
                new.iter().for_each(|hint| simplex.push(hint));
            }
        }
        self.known = hints.len();
        Ok(())
    }

    /// Finds values within the bounds, or fails with the events of a few bounds that have none.
    pub fn check(
        &mut self,
        domains: &mut Domains,
        sums: &Sums,
        hints: &[Int],
        meter: &mut Meter,
    ) -> Metered<Propagated> {
        self.catch_up(domains, sums, hints, meter)?;
        let mut failure = None;
        while let Some(event) = domains.trail.get(self.head) {
            if let Change::Bound { side, .. } = event.change
                && !matches!(event.cause, Cause::Row(_))
                && (event.level <= domains.root || !sums.is_isolated(side.var()))
            {
                failure = self.assert(domains, sums, side, EventId::at(self.head));
                if failure.is_some() {
                    break;
                }
            }
            self.head += 1;
            if let Method::Graph(graph) = &mut self.method {
                meter.tick(std::mem::take(&mut graph.steps) / 4)?;
            }
        }
        let Method::Simplex(simplex) = &mut self.method else {
            return Ok(failure.map_or(Ok(()), |cycle| fail(domains, &cycle, None)));
        };
        let mut line = domains.has_labels().then(Terms::new);
        let failure = simplex.solve(&self.asserted, sums, line.as_mut(), meter)?;
        Ok(failure.map_or(Ok(()), |events| fail(domains, &events, line)))
    }

    fn assert(&mut self, domains: &Domains, sums: &Sums, side: Side, position: EventId) -> Option<Vec<EventId>> {
        self.asserted.push(domains, side, position);
        match &mut self.method {
            Method::Graph(graph) => graph.add(&self.asserted, sums, side).inspect(|_| self.asserted.pop()),
            Method::Simplex(simplex) => {
                simplex.touch(side.var());
                None
            }
        }
    }

    /// Takes a derived bound after all, because the values violate it.
    pub fn insist(&mut self, domains: &mut Domains, sums: &Sums, side: Side) -> Propagated {
        self.assert(domains, sums, side, domains.bound_event(side)).map_or(Ok(()), |cycle| fail(domains, &cycle, None))
    }

    /// After a check: a variable's value, as a fraction with a positive denominator.
    #[inline]
    pub fn value(&self, sums: &Sums, var: IntVar) -> (Int, Int) {
        match &self.method {
            Method::Graph(graph) => (graph.value(sums, var), Int::ONE),
            Method::Simplex(simplex) => simplex.value(sums, var),
        }
    }

    /// A row that cuts off the fractional value of `var`, and the events that it follows from.
    pub fn cut(&self, sums: &Sums, var: IntVar) -> Option<(Row, Vec<EventId>)> {
        let Method::Simplex(simplex) = &self.method else { return None };
        gomory(&simplex.tableau, &self.asserted, sums, var)
    }
}
