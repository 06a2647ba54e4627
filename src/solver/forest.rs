//! The forest that the stack algorithm searches, for teaching and for pictures.

use super::store::Solver;
use crate::basis::{Order, Search};
use crate::model::{Algorithm, Error};
use crate::num::Int;

/// The first nodes of a Contejean-Devie search; see [`Solver::forest`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Forest {
    /// What each position of a tuple stands for: `1` for the constant terms if there are any, then the
    /// variables, then the slack of each inequality.
    pub columns: Vec<String>,
    /// In the order of the search.
    pub nodes: Vec<ForestNode>,
    /// Whether these are all the nodes.
    pub complete: bool,
}

/// A node of a [`Forest`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ForestNode {
    /// The position of its parent; `None` for a root.
    pub parent: Option<usize>,
    /// The natural vector `x`.
    pub tuple: Vec<Int>,
    /// Its default vector `A x`. A node that is not pruned and has only zeros here is a minimal solution.
    pub defect: Vec<Int>,
    /// The components that no descendant may raise.
    pub frozen: Vec<bool>,
    /// Whether it is above a solution found before it.
    pub pruned: bool,
}

impl Solver {
    /// At most `most` nodes of the forest of Contejean and Devie's stack algorithm. The ordering is by
    /// norm after `set_algorithm(Algorithm::StackByNorm)`, and otherwise that of the variables.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidArgument`] if there are integer variables or congruences; [`Error::Disequality`];
    /// [`Error::Exhausted`].
    pub fn forest(&mut self, most: usize) -> Result<Forest, Error> {
        let order = if self.algorithm == Algorithm::StackByNorm { Order::Norm } else { Order::Fixed };
        let (system, mut visits) = self.metered(|state, meter| {
            let system = state.natural_system(meter)?;
            let visits = Search::forest(&system, order, most.saturating_add(1), meter)?;
            Ok::<_, Error>((system, visits))
        })?;
        let mut columns: Vec<String> = (!system.is_homogeneous()).then(|| "1".into()).into_iter().collect();
        let names = self
            .variables()
            .enumerate()
            .map(|(i, var)| self.name(var).map_or_else(|| format!("x{}", i + 1), String::from));
        columns.extend(names.chain((1..).map(|i| format!("slack{i}"))).take(system.kinds.len()));
        let complete = visits.len() <= most;
        visits.truncate(most);
        let nodes = visits.into_iter().map(|v| ForestNode {
            parent: v.parent,
            tuple: v.tuple,
            defect: v.defect,
            frozen: v.frozen,
            pruned: v.pruned,
        });
        Ok(Forest { columns, nodes: nodes.collect(), complete })
    }
}
