//! Solutions as a stream.

use super::enumerate::Enumeration;
use super::labeling::Labeling;
use super::store::Solver;
use crate::model::{Error, Var};
use crate::num::Int;

/// An iterator over solutions; see [`Solver::list`].
#[derive(Debug)]
pub struct Listing {
    solver: Solver,
    vars: Vec<Var>,
    labeling: Labeling,
    /// In place of the labeling, once the set has turned out to be infinite.
    fair: Option<Enumeration>,
}

impl Solver {
    /// The values that `vars` take in the solutions of the store as it is now, each tuple once, in memory that does not
    /// grow. A finite set comes in lexicographic order, and an infinite one in growing boxes around a small solution.
    ///
    /// Each item has its own budget. After an error, the iterator can go on from where it was.
    ///
    /// ```
    /// let mut s = dioph::Solver::new();
    /// let [x, y] = s.nat_vars();
    /// s.add_constraints([(3 * x + 5 * y).equals(30)])?;
    /// let all: Vec<_> = s.list(&[x, y])?.collect::<Result<_, _>>()?;
    /// assert_eq!(all, [[0, 6], [5, 3], [10, 0]]);
    /// # Ok::<(), dioph::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::StaleVariable`]; from the iterator, [`Error::Exhausted`].
    pub fn list(&self, vars: &[Var]) -> Result<Listing, Error> {
        self.state.indices(vars)?;
        Ok(Listing {
            solver: self.clone(),
            vars: vars.into(),
            labeling: Labeling::new(vars.iter().copied()),
            fair: None,
        })
    }
}

impl Iterator for Listing {
    type Item = Result<Vec<Int>, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.fair.is_none() {
            match self.solver.label(&mut self.labeling).map(|values| values.map(<[Int]>::to_vec)) {
                Err(Error::InvalidArgument(_) | Error::Exhausted(crate::Reason::Incomplete))
                    if !self.labeling.has_begun() =>
                {
                    self.fair = self.solver.enumerate(&self.vars).ok().map(Enumeration::starting_small);
                }
                answer => return answer.transpose(),
            }
        }
        self.fair.as_mut()?.next()
    }
}
