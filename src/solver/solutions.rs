//! A set of solutions, and what can be asked of it.

use std::fmt;
use std::sync::Arc;

use super::vectors::Vectors;
use crate::basis::{Solution, System};
use crate::lattice::{Matrix, Table, lll, make_leading_positive};
use crate::model::persistent::Vector;
use crate::model::{Algorithm, Budget, Error, Metered, Row, Var, value_of};
use crate::num::Int;

/// All solutions of a store. Each is one of [`minimal`](Solutions::minimal), plus a natural combination
/// of [`basis`](Solutions::basis), plus an integer combination of [`free`](Solutions::free).
///
/// The three lists are sorted, and do not depend on the algorithm or on the order of the constraints.
/// "Minimal" counts the natural variables and the slack of each inequality, as in 4ti2 and Normaliz.
/// If there is no solution, all three are empty.
///
/// ```
/// let mut s = dioph::Solver::new();
/// let [x, y] = s.nat_vars();
/// s.add_constraints([(3 * x).equals(2 * y + 1)])?;
/// let all = s.solutions()?;
/// assert_eq!(all.minimal().get(0), Some(vec![1.into(), 1.into()]));
/// assert_eq!(all.basis().get(0), Some(vec![2.into(), 3.into()]));
/// assert!(all.contains(&[5.into(), 7.into()]));
/// # Ok::<(), dioph::Error>(())
/// ```
#[derive(Clone)]
pub struct Solutions(pub(super) Arc<Solved>);

pub(super) struct Solved {
    pub variables: Vec<Var>,
    /// Minimal, basis and free, over `variables`.
    pub lists: [Vectors; 3],
    /// Whether each of the engine's variables is natural, or `None` for a quotient.
    pub kinds: Vec<Option<bool>>,
    pub posted: Vector<Arc<Row>>,
    pub method: Option<Algorithm>,
    /// What the next update starts from; nothing if there is no solution, or the system was never dense.
    pub seed: Option<Seed>,
}

pub(super) struct Seed {
    pub system: System,
    /// The column of each of the engine's variables.
    pub columns: Vec<usize>,
    pub solution: Solution,
    pub steps: u64,
}

impl Solved {
    /// A finite set, which no rows describe.
    pub fn listed(variables: Vec<Var>, points: Vectors) -> Solved {
        let none = || Vectors::new(Table::new(points.width()));
        Solved {
            variables,
            lists: [points.clone(), none(), none()],
            kinds: Vec::new(),
            posted: Vector::new(),
            method: None,
            seed: None,
        }
    }
}

impl Solutions {
    /// The variable of each position in the vectors, oldest first.
    pub fn variables(&self) -> &[Var] {
        &self.0.variables
    }

    /// The minimal solutions. For a homogeneous system that is the zero vector.
    pub fn minimal(&self) -> &Vectors {
        &self.0.lists[0]
    }

    /// The Hilbert basis of the homogeneous system.
    pub fn basis(&self) -> &Vectors {
        &self.0.lists[1]
    }

    /// A basis of the directions that can be taken both ways, from their Hermite normal form.
    pub fn free(&self) -> &Vectors {
        &self.0.lists[2]
    }

    /// Whether there is no solution.
    pub fn is_empty(&self) -> bool {
        self.minimal().is_empty()
    }

    /// Whether these values of [`variables`](Solutions::variables) are a solution.
    pub fn contains(&self, values: &[Int]) -> bool {
        let Solved { kinds, posted, variables, .. } = &*self.0;
        if kinds.is_empty() {
            let (mut low, mut high) = (0, self.minimal().len());
            while low < high {
                let middle = low.midpoint(high);
                (low, high) =
                    if self.minimal().0.row(middle)[..] < *values { (middle + 1, high) } else { (low, middle) };
            }
            return self.minimal().get(low).is_some_and(|found| found == values);
        }
        let mut point = vec![Int::ZERO; kinds.len()];
        let shown = point.iter_mut().zip(kinds).filter(|(_, kind)| kind.is_some());
        shown.zip(values).for_each(|((entry, _), value)| entry.clone_from(value));
        let is_natural = kinds.iter().zip(&point).all(|(kind, value)| *kind != Some(true) || !value.is_negative());
        // A quotient is the newest variable of the first row that has it, and that row leaves it one value at most.
        let mut known = 0;
        let mut holds = |row: &Arc<Row>| {
            if let Some(&(var, ref a)) =
                row.terms.last().filter(|(var, _)| *var >= known && kinds[*var as usize].is_none())
            {
                let rest = value_of(&row.terms, &point);
                (point[var as usize], known) = (row.range.shifted(&-rest).divided(a).clamp(&Int::ZERO), var + 1);
            }
            row.holds(&point)
        };
        values.len() == variables.len() && is_natural && posted.iter().all(&mut holds)
    }

    /// The same set with short vectors in place of the canonical ones: `[minimal, basis, free]`, with
    /// the free lattice LLL-reduced and the others reduced modulo it. For equations over the integers,
    /// that is a parametric solution with small coefficients.
    ///
    /// # Errors
    ///
    /// [`Error::Exhausted`].
    pub fn shortened(&self, budget: &Budget) -> Result<[Vectors; 3], Error> {
        let [minimal, basis, free] = &self.0.lists;
        if free.is_empty() {
            return Ok(self.0.lists.clone());
        }
        budget.run(|meter| {
            let mut lattice = Matrix::from_rows(free.iter(), meter)?;
            let mut shorten = |vectors: &Vectors| -> Metered<Vectors> {
                let mut rows = Matrix::from_rows(vectors.iter(), meter)?;
                lll(&mut lattice, &mut rows, None, meter)?;
                Vectors::from_rows(free.width(), &rows, meter)
            };
            let (minimal, basis) = (shorten(minimal)?, shorten(basis)?);
            meter.sweep(lattice.iter_mut(), free.width(), |row| make_leading_positive(row))?;
            Ok([minimal, basis, Vectors::from_rows(free.width(), &lattice, meter)?])
        })
    }
}

impl fmt::Debug for Solutions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Solutions")
            .field("minimal", self.minimal())
            .field("basis", self.basis())
            .field("free", self.free())
            .finish()
    }
}
