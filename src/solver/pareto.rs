//! The solutions that cannot be improved in one objective without a loss in another.

use super::answers::{Check, Model, Optimum};
use super::store::Solver;
use crate::model::{Constraint, Error, Expr};
use crate::num::Int;

/// The points of a Pareto front that [`Solver::extend_front`] has found.
#[derive(Clone, Debug)]
pub struct Front {
    objectives: Vec<Expr>,
    points: Vec<Vec<Int>>,
}

impl Front {
    /// Each objective is to be small. For a great one, negate it.
    pub fn new(objectives: impl IntoIterator<Item = impl Into<Expr>>) -> Front {
        Front { objectives: objectives.into_iter().map(Into::into).collect(), points: Vec::new() }
    }

    /// The values of the objectives at each point, in the order in which they were found.
    pub fn points(&self) -> &[Vec<Int>] {
        &self.points
    }

    fn values(&self, model: &Model) -> Vec<Int> {
        self.objectives.iter().map(|objective| model.value(objective).unwrap_or_default()).collect()
    }

    fn compared<'a>(
        &'a self,
        point: &'a [Int],
        relation: fn(Expr, Expr) -> Constraint,
    ) -> impl Iterator<Item = Constraint> + 'a {
        self.objectives.iter().zip(point).map(move |(objective, value)| relation(objective.clone(), value.into()))
    }
}

impl Solver {
    /// Adds another point to a front, and returns a solution there with the sum of its values. It is
    /// [`Optimum::Unsat`] after the last point, and [`Optimum::Unbounded`] if a solution can be improved for ever.
    ///
    /// ```
    /// use dioph::{Front, Optimum, Solver};
    ///
    /// let mut s = Solver::new();
    /// let [x, y] = s.nat_vars();
    /// s.add_constraints([(2 * x + 3 * y).at_least(6)])?;
    /// let mut front = Front::new([x, y]);
    /// while let Optimum::Finite(..) = s.extend_front(&mut front)? {}
    /// assert_eq!(front.points().len(), 3); // (0, 2), (2, 1) and (3, 0)
    /// # Ok::<(), dioph::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`minimize`](Solver::minimize).
    pub fn extend_front(&mut self, front: &mut Front) -> Result<Optimum, Error> {
        let checkpoint = self.push();
        let optimum = self.undominated(front);
        let optimum = self.backtrack_to(checkpoint).and(optimum)?;
        if let Optimum::Finite(_, model) = &optimum {
            front.points.push(front.values(model));
        }
        Ok(optimum)
    }

    /// Adds constraints.
    fn undominated(&mut self, front: &Front) -> Result<Optimum, Error> {
        let has_values = front.objectives.iter().map(|objective| objective.clone().equals(objective));
        let is_new = front.points.iter().map(|point| Constraint::any(front.compared(point, Expr::less_than)));
        self.add_constraints(has_values.chain(is_new))?;
        let start = match self.check()? {
            Check::Sat(model) => front.values(&model),
            Check::Unsat => return Ok(Optimum::Unsat),
            Check::Unknown(reason) => return Err(reason.into()),
        };
        self.add_constraints(front.compared(&start, Expr::at_most))?;
        self.minimize(front.objectives.iter().cloned().sum::<Expr>())
    }
}
