//! Questions about a matrix, with no store.

use std::sync::Arc;

use super::store::Solver;
use super::vectors::Vectors;
use crate::basis::{Bounds, Goal, Kind, Order, Search, Sparse, System, bounds, solve_with, standard_basis};
use crate::lattice::{self, Table, add_multiple, dot, negated, pivot_of};
use crate::model::{Algorithm, Budget, Error, Expr, Interval, Meter, Metered, Terms, merge_terms};
use crate::num::Int;

/// The steps that [`Matrix::bounds`] spends on minors at most: a few seconds.
const MINOR_STEPS: u64 = 100_000_000;

/// An integer matrix `A`.
///
/// ```
/// use dioph::{Algorithm, Budget, Matrix};
///
/// let a = Matrix::new(4, [[-1, 1, 2, -3], [-1, 3, -2, -1]])?;
/// let basis = a.hilbert_basis(Algorithm::Stack, &Budget::new())?;
/// assert_eq!(format!("{basis:?}"), "[[0, 1, 1, 1], [4, 2, 1, 0]]");
/// # Ok::<(), dioph::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Matrix {
    columns: usize,
    rows: Arc<Vec<Terms>>,
}

fn terms_of(row: impl IntoIterator<Item = Int>) -> Terms {
    (0..).zip(row).filter(|term| !term.1.is_zero()).collect()
}

fn vector(what: &str, len: usize, values: &[Int]) -> Result<Vec<Int>, Error> {
    if values.len() != len {
        return Err(Error::InvalidArgument(format!("{what} has {} entries, and should have {len}", values.len())));
    }
    Ok(values.to_vec())
}

impl Solver {
    /// The store as a homogeneous system over the naturals. The columns are the constant terms if there
    /// are any, the variables, and the slack of each inequality.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidArgument`] if there are integer variables or congruences; [`Error::Disequality`];
    /// [`Error::Exhausted`].
    pub fn matrix(&mut self) -> Result<Matrix, Error> {
        let cone = self.metered(|state, meter| Ok::<_, Error>(state.natural_system(meter)?.cone(meter)?))?;
        Ok(Matrix { columns: cone.kinds.len(), rows: Arc::new(cone.rows.into_rows().map(terms_of).collect()) })
    }
}

impl Matrix {
    /// From the number of columns, and the rows.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidArgument`] if a row has another length.
    pub fn new(
        columns: usize,
        rows: impl IntoIterator<Item = impl IntoIterator<Item = impl Into<Int>>>,
    ) -> Result<Matrix, Error> {
        let mut matrix = Vec::new();
        for (i, row) in rows.into_iter().enumerate() {
            let row: Vec<Int> = row.into_iter().map(Into::into).collect();
            matrix.push(terms_of(vector(&format!("row {}", i + 1), columns, &row)?));
        }
        Ok(Matrix { columns, rows: Arc::new(matrix) })
    }

    /// From the number of columns, and each row's entries with their columns, counted from 0. Entries in one place add
    /// up.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidArgument`] for a column beyond the last.
    pub fn from_entries(
        columns: usize,
        rows: impl IntoIterator<Item = impl IntoIterator<Item = (usize, impl Into<Int>)>>,
    ) -> Result<Matrix, Error> {
        let mut matrix = Vec::new();
        for (i, row) in rows.into_iter().enumerate() {
            let term = |(j, a): (usize, Int)| match u32::try_from(j) {
                Ok(column) if j < columns => Ok((column, a)),
                _ => Err(Error::InvalidArgument(format!("row {} has an entry in column {j} of {columns}", i + 1))),
            };
            let mut terms = row.into_iter().map(|(j, a)| term((j, a.into()))).collect::<Result<Terms, _>>()?;
            merge_terms(&mut terms);
            matrix.push(terms);
        }
        Ok(Matrix { columns, rows: Arc::new(matrix) })
    }

    fn dense(&self, meter: &mut Meter) -> Metered<lattice::Matrix> {
        meter.reserve(self.rows.len(), self.columns)?;
        let dense = |terms: &Terms| {
            let mut row = vec![Int::ZERO; self.columns];
            terms.iter().for_each(|(j, a)| row[*j as usize] = a.clone());
            row
        };
        lattice::Matrix::from_rows(self.rows.iter().map(dense), meter)
    }

    /// The number of columns.
    pub fn columns(&self) -> usize {
        self.columns
    }

    fn basis(&self, kind: Kind, algorithm: Algorithm, meter: &mut Meter) -> Result<Table, Error> {
        if let Some(solution) = (algorithm == Algorithm::Auto)
            .then(|| self.sparse(kind.clone(), meter)?.solve(meter))
            .transpose()?
            .flatten()
        {
            return Ok(solution.basis);
        }
        meter.reserve(self.columns, 4)?;
        let system =
            System { rows: self.dense(meter)?, rhs: vec![Int::ZERO; self.rows.len()], kinds: vec![kind; self.columns] };
        Ok(solve_with(algorithm, &system, None, meter)?.0.basis)
    }

    /// The minimal non-zero natural solutions of `A x = 0`, sorted.
    ///
    /// # Errors
    ///
    /// [`Error::Unsuitable`], [`Error::Exhausted`].
    pub fn hilbert_basis(&self, algorithm: Algorithm, budget: &Budget) -> Result<Vectors, Error> {
        budget.run(|meter| Ok(Vectors::sorted(&self.basis(Kind::NATURAL, algorithm, meter)?, meter)?))
    }

    /// The integer solutions of `A x = 0` that are minimal within their orthant, sorted. Of `x` and `-x`,
    /// the one whose first non-zero entry is positive is listed.
    ///
    /// # Errors
    ///
    /// [`Error::Unsuitable`], [`Error::Exhausted`].
    pub fn graver_basis(&self, algorithm: Algorithm, budget: &Budget) -> Result<Vectors, Error> {
        budget.run(|meter| {
            let all = self.basis(Kind::Ordered(Interval::ALL), algorithm, meter)?;
            let leads_positive = |row: Vec<Int>| pivot_of(&row).is_some_and(|j| row[j].is_positive());
            Ok(Vectors::sorted(&all.filter(|i| leads_positive(all.row(i)), meter)?, meter)?)
        })
    }

    fn sparse(&self, kind: Kind, meter: &mut Meter) -> Metered<Sparse> {
        meter.reserve(self.columns, 4)?;
        let row = |terms: &Terms| meter.pass(1 + terms.len()).map(|()| (terms.clone(), Interval::ZERO));
        let rows = self.rows.iter().map(row).collect::<Metered<_>>()?;
        Ok(Sparse { rows, kinds: vec![kind; self.columns] })
    }

    fn minimal_supports(&self, kind: Kind, budget: &Budget) -> Result<Vectors, Error> {
        let [rays, _] =
            budget.run(|meter| self.sparse(kind, meter)?.minimal_supports(meter)?.tables(self.columns, meter))?;
        Ok(Vectors::new(rays))
    }

    /// The shortest integer vector on each extreme ray of the cone `A x = 0, x ≥ 0`, sorted. These are the natural
    /// solutions with minimal supports. They are part of the Hilbert basis, and often far fewer.
    ///
    /// ```
    /// let a = dioph::Matrix::new(3, [[1, 1, -2]])?;
    /// assert_eq!(format!("{:?}", a.extreme_rays(&dioph::Budget::new())?), "[[0, 2, 1], [2, 0, 1]]");
    /// # Ok::<(), dioph::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Exhausted`].
    pub fn extreme_rays(&self, budget: &Budget) -> Result<Vectors, Error> {
        self.minimal_supports(Kind::NATURAL, budget)
    }

    /// The primitive integer solutions of `A x = 0` with minimal supports, sorted, each with its first non-zero entry
    /// positive.
    ///
    /// # Errors
    ///
    /// [`Error::Exhausted`].
    pub fn circuits(&self, budget: &Budget) -> Result<Vectors, Error> {
        self.minimal_supports(Kind::Ordered(Interval::ALL), budget)
    }

    /// The minimal ones among the non-zero natural solutions of `A x = rhs` with `low ≤ x ≤ high`
    /// (Contejean and Devie, 1994, section 8). `None` leaves a side open.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidArgument`] for a vector of the wrong length; [`Error::Exhausted`].
    pub fn minimal_between(
        &self,
        rhs: &[Int],
        low: Option<&[Int]>,
        high: Option<&[Int]>,
        budget: &Budget,
    ) -> Result<Vectors, Error> {
        self.between(rhs, low, high, Goal::Minimal, budget)
    }

    /// All natural solutions of `A x = rhs` with `low ≤ x ≤ high`, sorted.
    ///
    /// # Errors
    ///
    /// As [`minimal_between`](Matrix::minimal_between).
    pub fn all_between(&self, rhs: &[Int], low: &[Int], high: &[Int], budget: &Budget) -> Result<Vectors, Error> {
        self.between(rhs, Some(low), Some(high), Goal::All, budget)
    }

    /// The search starts at `low`, and a component freezes when it reaches `high`.
    fn between(
        &self,
        rhs: &[Int],
        low: Option<&[Int]>,
        high: Option<&[Int]>,
        goal: Goal,
        budget: &Budget,
    ) -> Result<Vectors, Error> {
        let n = self.columns;
        let rhs = vector("the right-hand side", self.rows.len(), rhs)?;
        let low = low.map(|low| vector("the lower bound", n, low)).transpose()?;
        let high = high.map(|high| vector("the upper bound", n, high)).transpose()?;
        budget.run(|meter| {
            meter.reserve(n, n)?;
            let low: Vec<Int> =
                (0..n).map(|j| low.as_ref().map_or(Int::ZERO, |low| low[j].clone().max(Int::ZERO))).collect();
            let room = |j: usize| Interval { low: Some(Int::ZERO), high: high.as_ref().map(|high| &high[j] - &low[j]) };
            let mut found = Table::new(n);
            if (0..n).any(|j| room(j).is_empty()) {
                return Ok(Vectors::new(found));
            }
            let from_zero = goal == Goal::Minimal && low.iter().chain(&rhs).all(Int::is_zero);
            let start = Kind::Ordered(Interval::new(Int::ZERO, Int::from(u8::from(!from_zero))));
            let kinds: Vec<Kind> = [start].into_iter().chain((0..n).map(|j| Kind::Ordered(room(j)))).collect();
            let from_low = |(row, b): (&Vec<Int>, &Int)| [vec![dot(row, &low) - b], row.clone()].concat();
            let rows = lattice::Matrix::from_rows(self.dense(meter)?.iter().zip(&rhs).map(from_low), meter)?;
            let search = Search { rows: &rows, kinds: &kinds, order: Order::Fixed, goal, generators: None };
            let all = search.run(meter)?;
            for mut row in all.filter(|i| from_zero || all.get(i, 0) == 1, meter)?.rows() {
                add_multiple(&mut row[1..], &Int::ONE, &low);
                found.push(&row[1..], meter)?;
            }
            Ok(Vectors::sorted(&found, meter)?)
        })
    }

    /// Bounds on the minimal natural solutions of `A x = 0`. B1 needs every maximal minor; it is left out
    /// if the budget ends first, or after a few seconds' worth of steps.
    ///
    /// # Errors
    ///
    /// [`Error::Exhausted`] if the budget does not even suffice for the rank.
    pub fn bounds(&self, budget: &Budget) -> Result<Bounds, Error> {
        Ok(budget.run(|meter| bounds(&self.dense(meter)?, self.columns, MINOR_STEPS, meter))?)
    }

    /// The reduced standard (Gröbner) basis of the ideal of `A`, for the degree order (Pottier, 1991).
    /// A vector `v` stands for the binomial `Y^(v⁺) - Y^(v⁻)`, with the leading monomial first.
    ///
    /// # Errors
    ///
    /// [`Error::Exhausted`].
    pub fn standard_basis(&self, budget: &Budget) -> Result<Vectors, Error> {
        budget.run(|meter| {
            let rules = standard_basis(&self.dense(meter)?, self.columns, meter)?;
            Ok(Vectors::sorted(&Table::from_rows(self.columns, rules.iter(), meter)?, meter)?)
        })
    }

    /// Pottier's test: a non-zero natural solution of `A x = 0`, which exists exactly when the
    /// [standard basis](Matrix::standard_basis) has a member `Y^x - 1`.
    ///
    /// # Errors
    ///
    /// [`Error::Exhausted`].
    pub fn nonzero_solution(&self, budget: &Budget) -> Result<Option<Vec<Int>>, Error> {
        Ok(self.standard_basis(budget)?.iter().find(|rule| !rule.iter().any(Int::is_negative)))
    }

    /// The integer solutions of `A x ≤ rhs` as a finite set and the generators of a monoid: every
    /// solution is one of the former plus a natural combination of the latter (Pottier, 1991).
    ///
    /// # Errors
    ///
    /// [`Error::InvalidArgument`] for a vector of the wrong length; [`Error::Exhausted`].
    pub fn integer_points(&self, rhs: &[Int], budget: &Budget) -> Result<(Vectors, Vectors), Error> {
        let rhs = vector("the right-hand side", self.rows.len(), rhs)?;
        budget.run(|meter| {
            meter.reserve(self.columns, self.columns)?;
            let mut solver = Solver::new();
            let vars: Vec<_> = (0..self.columns).map(|_| solver.int_var()).collect();
            for (row, b) in self.rows.iter().zip(rhs) {
                meter.tick(row.len() as u64)?;
                solver.add_constraints([row.iter().map(|(j, a)| vars[*j as usize] * a).sum::<Expr>().at_most(b)])?;
            }
            let (solved, _) = Arc::make_mut(&mut solver.state).solve(Algorithm::Auto, meter)?;
            let [minimal, basis, free] = &solved.lists;
            let both_ways = free.iter().flat_map(|row| [negated(&row), row]);
            let monoid = Table::from_rows(self.columns, basis.iter().chain(both_ways), meter)?;
            Ok((minimal.clone(), Vectors::sorted(&monoid, meter)?))
        })
    }
}
