//! All solutions of the store, kept lazily.

use std::fmt;
use std::sync::Arc;

use super::store::{Solver, State};
use crate::basis::{Kind, Previous, Solution, System, solve_with};
use crate::model::persistent::Vector;
use crate::model::{Algorithm, Error, Meter, Metered, Row, Var};
use crate::num::{Int, Table};
use crate::sat::Scope;

/// A list of integer vectors of equal length.
#[derive(Clone)]
pub struct Vectors(pub(crate) Arc<Table>);

impl Vectors {
    pub(crate) fn new(table: Table) -> Vectors {
        Vectors(Arc::new(table))
    }

    /// The number of vectors.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The length of each vector.
    pub fn width(&self) -> usize {
        self.0.columns()
    }

    /// The vector at a position.
    pub fn get(&self, position: usize) -> Option<Vec<Int>> {
        (position < self.len()).then(|| self.0.row(position))
    }

    /// The vectors in order. They are stored packed, and unpacked one at a time.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Vec<Int>> + '_ {
        self.0.rows()
    }
}

impl PartialEq for Vectors {
    fn eq(&self, other: &Vectors) -> bool {
        self.width() == other.width() && self.iter().eq(other.iter())
    }
}

impl Eq for Vectors {}

impl fmt::Debug for Vectors {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}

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
pub struct Solutions(Arc<Solved>);

pub(super) struct Solved {
    variables: Vec<Var>,
    /// Minimal, basis and free, over `variables`.
    lists: [Vectors; 3],
    /// Whether each of the engine's variables is natural, or `None` for the quotient of a congruence.
    kinds: Vec<Option<bool>>,
    posted: Vector<Arc<Row>>,
    /// What the next update starts from; nothing if there is no solution.
    seed: Option<Seed>,
}

struct Seed {
    system: System,
    /// The column of each of the engine's variables.
    columns: Vec<usize>,
    solution: Solution,
    steps: u64,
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
        let mut point = vec![Int::ZERO; kinds.len()];
        variables.iter().zip(values).for_each(|(var, value)| point[var.index as usize] = value.clone());
        let holds = |row: &Arc<Row>| match (row.terms.last(), row.equation()) {
            (Some((var, modulus)), Some(rhs)) if kinds[*var as usize].is_none() => {
                modulus.divides(&(rhs - crate::model::value_of(&row.terms, &point)))
            }
            _ => row.holds(&point),
        };
        values.len() == variables.len()
            && kinds.iter().zip(&point).all(|(kind, value)| *kind != Some(true) || !value.is_negative())
            && posted.iter().all(holds)
    }

    /// The same set with short vectors in place of the canonical ones: `[minimal, basis, free]`, with
    /// the free lattice LLL-reduced and the others reduced modulo it. For equations over the integers,
    /// that is a parametric solution with small coefficients.
    ///
    /// # Errors
    ///
    /// [`Error::Exhausted`].
    pub fn shortened(&self, budget: &crate::Budget) -> Result<[Vectors; 3], Error> {
        let [minimal, basis, free] = &self.0.lists;
        if free.is_empty() {
            return Ok(self.0.lists.clone());
        }
        let mut lattice: Vec<Vec<Int>> = free.iter().collect();
        let mut shorten = |vectors: &Vectors, meter: &mut Meter| -> Metered<Vectors> {
            let mut rows: Vec<Vec<Int>> = vectors.iter().collect();
            crate::lattice::lll(&mut lattice, &mut rows, None, meter)?;
            Ok(Vectors::new(Table::from_rows(free.width(), rows)))
        };
        let (minimal, basis) =
            budget.run(|meter| Ok::<_, Error>((shorten(minimal, meter)?, shorten(basis, meter)?)))?;
        lattice.iter_mut().for_each(|row| crate::lattice::make_leading_positive(row));
        Ok([minimal, basis, Vectors::new(Table::from_rows(free.width(), lattice))])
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

impl Solver {
    /// All solutions. The last set is brought up to date where that is cheaper than starting afresh,
    /// and a pop restores an earlier one without computing anything.
    ///
    /// # Errors
    ///
    /// [`Error::Disequality`], [`Error::Exhausted`], and [`Error::Unsuitable`] after
    /// [`set_algorithm`](Solver::set_algorithm).
    pub fn solutions(&mut self) -> Result<Solutions, Error> {
        if let Some((age, solved)) = self.state.solved.latest()
            && age == self.state.engine.store.age()
        {
            return Ok(Solutions(solved.clone()));
        }
        let algorithm = self.algorithm;
        let (solved, incremental) = self.metered(|state, meter| state.solve(algorithm, meter))?;
        self.statistics.algorithm = solved.seed.as_ref().map(|seed| seed.solution.method);
        self.statistics.incremental = incremental;
        Ok(Solutions(solved))
    }
}

impl State {
    /// The store as equations with slack columns. Those of `from` keep their places.
    fn system(&self, from: Option<&Solved>, meter: &mut Meter) -> Result<(System, Vec<usize>), Error> {
        let store = &self.engine.store;
        if store.posted.iter().any(|row| row.outside) {
            return Err(Error::Disequality);
        }
        let slacks: usize = store.posted.iter().filter(|row| row.equation().is_none()).count();
        meter.reserve(store.posted.len() + slacks, 2 * (store.vars.len() + slacks))?;
        let start = from.and_then(|solved| {
            solved.seed.as_ref().map(|seed| (seed.system.clone(), seed.columns.clone(), solved.posted.len()))
        });
        let (mut system, mut columns, known) = start.unwrap_or_default();
        for var in &store.vars[columns.len()..] {
            columns.push(system.add_column(if var.natural { Kind::NATURAL } else { Kind::Free }));
        }
        for row in (known..store.posted.len()).map(|i| &store.posted[i]) {
            meter.pass(system.kinds.len() + system.rows.len())?;
            let mut dense = vec![Int::ZERO; system.kinds.len()];
            row.terms.iter().for_each(|(var, a)| dense[columns[*var as usize]] = a.clone());
            system.add_range(&dense, &row.range);
        }
        Ok((system, columns))
    }

    pub(super) fn natural_system(&self, meter: &mut Meter) -> Result<System, Error> {
        let (system, _) = self.system(None, meter)?;
        if system.kinds.contains(&Kind::Free) {
            return Err(Error::InvalidArgument(
                "this needs a system over the naturals, without integer variables or congruences".into(),
            ));
        }
        Ok(system)
    }

    fn solve(&mut self, algorithm: Algorithm, meter: &mut Meter) -> Result<(Arc<Solved>, bool), Error> {
        let last = self.solved.latest().map(|(_, solved)| solved.clone());
        let (system, columns) = self.system(last.as_deref(), meter)?;
        let variables: Vec<Var> = self.values.iter().filter_map(|(var, _)| *var).collect();
        let mut lists = std::array::from_fn(|_| Vectors::new(Table::new(variables.len())));
        let (mut seed, mut incremental) = (None, false);
        // A forced algorithm answers for itself.
        if algorithm != Algorithm::Auto || self.engine.check(Scope::Linear, meter)? {
            let old = last.as_ref().and_then(|last| last.seed.as_ref());
            let previous =
                old.map(|seed| Previous { solution: &seed.solution, rows: seed.system.rows.len(), steps: seed.steps });
            let (start, solution);
            (start, (solution, incremental)) = (meter.steps(), solve_with(algorithm, &system, previous, meter)?);
            let steps = meter.steps() - start + previous.filter(|_| incremental).map_or(0, |previous| previous.steps);
            if !solution.minimal.is_empty() {
                let shown: Vec<usize> = variables.iter().map(|var| columns[var.index as usize]).collect();
                let Solution { minimal, basis, free, .. } = solution.canonical(&shown, meter)?;
                lists = [minimal, basis, Table::from_rows(shown.len(), free.iter().rev())].map(Vectors::new);
            }
            seed = Some(Seed { system, columns, solution, steps });
        }
        let store = &self.engine.store;
        let kinds = self.values.iter().zip(&store.vars).map(|((handle, _), var)| handle.map(|_| var.natural)).collect();
        let solved = Arc::new(Solved { variables, lists, kinds, posted: store.posted.clone(), seed });
        self.solved.save(store.age(), self.engine.floor, solved.clone());
        Ok((solved, incremental))
    }
}
