//! The stack algorithm of Contejean and Devie (1994, sections 6 to 9).
//!
//! Problem: the minimal natural combinations of some generators that satisfy `A x = 0`, within caps.
//! The generators are the unit vectors, or the minimal solutions of an earlier system (section 9).
//!
//! Method: a node `x` with defect `A x` may add generator `g` if `A x · A g < 0`. Its children are
//! pushed in order, and each freezes the generators of those pushed before it. A popped node that is
//! above a known solution is dropped.
//!
//! Invariants: a node stands for the region that its unfrozen generators reach. The regions on the
//! stack are disjoint and hold every minimal solution not yet found. With unit vectors, nothing in a
//! lower region is below anything in a higher one, so each solution is minimal when it is found. With
//! other generators that fails, and the solutions are filtered afterwards.
//!
//! The paper's pseudo-code accepts the zero vector and compares the wrong way round; this follows
//! its prose. Its positive differences (section 11.4) do not pay against the dominance index here; they
//! do in completion.

mod walk;

use super::dominance::minimise;
use super::system::{Kind, System};
use crate::lattice::{Matrix, Table};
use crate::model::{Meter, Metered};
use crate::num::{Int, with_lane};
use walk::{Narrow, Walk};

/// The order of a node's children (section 6.1).
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Order {
    Fixed,
    /// The child with the least defect is searched first.
    Norm,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Goal {
    Minimal,
    /// Every non-zero solution. All columns must have caps (section 8).
    All,
}

/// A node, as it is popped.
pub(crate) struct Visit {
    /// The position of its parent in the order of visits; `None` for a root.
    pub parent: Option<usize>,
    pub tuple: Vec<Int>,
    pub defect: Vec<Int>,
    pub frozen: Vec<bool>,
    /// Whether it is above a solution.
    pub pruned: bool,
}

pub(crate) struct Search<'a> {
    pub rows: &'a Matrix,
    /// All non-negative.
    pub kinds: &'a [Kind],
    pub order: Order,
    pub goal: Goal,
    /// `None` for the unit vectors.
    pub generators: Option<&'a Table>,
}

impl Search<'_> {
    pub fn run(&self, meter: &mut Meter) -> Metered<Table> {
        let found = self.walk(None, meter)?.0;
        if self.generators.is_some() { minimise(&found, meter) } else { Ok(found) }
    }

    /// The first `most` nodes of a system's forest. If it has a right-hand side, that is column 0.
    pub fn forest(system: &System, order: Order, most: usize, meter: &mut Meter) -> Metered<Vec<Visit>> {
        let cone = system.cone(meter)?;
        let search = Search { rows: &cone.rows, kinds: &cone.kinds, order, goal: Goal::Minimal, generators: None };
        Ok(search.walk(Some(most), meter)?.1)
    }

    /// Starts in the narrowest lanes, and again in wider ones after each overflow.
    fn walk(&self, record: Option<usize>, meter: &mut Meter) -> Metered<(Table, Vec<Visit>)> {
        let _span = tracing::debug_span!("stack").entered();
        meter.enter("Contejean-Devie stack");
        let columns = self.kinds.len();
        let mut units = Table::new(columns);
        let generators = match self.generators {
            Some(generators) => generators,
            None => {
                meter.reserve(columns, columns)?;
                units.push_units(0..columns, meter)?;
                &units
            }
        };
        let (mut width, mut big_defects, nodes) = (generators.width(), false, meter.nodes);
        loop {
            meter.nodes = nodes;
            let outcome = match big_defects {
                false => with_lane!(width, T => Walk::<T, i64>::run(self, generators, record, meter)),
                true => Walk::<Int, Int>::run(self, generators, record, meter),
            };
            match outcome {
                Ok(found) => return Ok(found),
                Err(Narrow::Tuples) => width = width.wider(),
                Err(Narrow::Defects) => big_defects = true,
                Err(Narrow::Budget(reason)) => return Err(reason),
            }
        }
    }
}
