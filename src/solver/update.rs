//! Brings the solution set up to date with the store, when it is asked for.

use std::sync::Arc;

use super::solutions::{Seed, Solutions, Solved};
use super::state::State;
use super::store::Solver;
use super::vectors::Vectors;
use crate::basis::{Kind, Previous, Solution, Sparse, System, solve_with};
use crate::lattice::Table;
use crate::model::{Algorithm, Error, Interval, Meter, Var};
use crate::num::Int;
use crate::store::Scope;

impl Solver {
    /// All solutions. The last set is brought up to date where that is cheaper than starting afresh,
    /// and a pop restores an earlier one without computing anything. With [released](Solver::release) variables, it
    /// is the set of the others' values, if that is one of [`pieces`](Solver::pieces).
    ///
    /// # Errors
    ///
    /// [`Error::Disequality`], [`Error::Choices`], [`Error::Exhausted`], and [`Error::Unsuitable`] after
    /// [`set_algorithm`](Solver::set_algorithm).
    pub fn solutions(&mut self) -> Result<Solutions, Error> {
        if self.state.has_free_variables() {
            let algorithm = self.algorithm;
            return self.metered(|state, meter| state.only_piece(algorithm, meter));
        }
        if self.state.engine.formulas.has_choices() {
            return Err(Error::Choices);
        }
        if let Some((age, solved)) = self.state.solved.latest()
            && age == self.state.engine.tiers.store.age()
        {
            return Ok(Solutions(solved.clone()));
        }
        let algorithm = self.algorithm;
        let seed = self.state.solved.latest().and_then(|(_, solved)| solved.seed.as_ref());
        let prior = seed.map_or(0, |seed| seed.solution.minimal.len() + seed.solution.basis.len());
        let (solved, incremental) = self.metered(|state, meter| state.solve(algorithm, meter))?;
        self.statistics.algorithm = solved.method;
        self.statistics.incremental = incremental;
        self.statistics.reused += if incremental { prior as u64 } else { 0 };
        Ok(Solutions(solved))
    }
}

/// The three lists in some columns. Without a solution, all are empty.
fn canonical(solution: &Solution, shown: &[usize], meter: &mut Meter) -> Result<[Vectors; 3], Error> {
    if solution.minimal.is_empty() {
        return Ok(std::array::from_fn(|_| Vectors::new(Table::new(shown.len()))));
    }
    let Solution { minimal, basis, free, .. } = solution.canonical(shown, meter)?;
    Ok([minimal, basis, Table::from_rows(shown.len(), free.iter().rev(), meter)?].map(Vectors::new))
}

impl State {
    fn must_be_conjunction(&self) -> Result<(), Error> {
        if self.engine.tiers.store.posted.iter().any(|row| row.outside) {
            return Err(Error::Disequality);
        }
        if self.engine.formulas.has_choices() { Err(Error::Choices) } else { Ok(()) }
    }

    fn sparse(&self) -> Sparse {
        let store = &self.engine.tiers.store;
        let kinds = store.vars.iter().map(|var| if var.natural { Kind::NATURAL } else { Kind::Free }).collect();
        Sparse { rows: store.posted.iter().map(|row| (row.terms.clone(), row.range.clone())).collect(), kinds }
    }

    /// The store as equations with slack columns. Those of `from` keep their places.
    fn system(&self, from: Option<&Solved>, meter: &mut Meter) -> Result<(System, Vec<usize>), Error> {
        let store = &self.engine.tiers.store;
        let nothing = System::default();
        let (old, mut columns, known) = match from.and_then(|solved| Some((solved.seed.as_ref()?, solved.posted.len())))
        {
            Some((seed, known)) => (&seed.system, seed.columns.clone(), known),
            None => (&nothing, Vec::new(), 0),
        };
        let vars = &store.vars[columns.len()..];
        columns.extend((old.kinds.len()..).take(vars.len()));
        let kinds = vars.iter().map(|var| if var.natural { Kind::NATURAL } else { Kind::Free });
        let ranges: Vec<&Interval> = store.posted.iter().skip(known).map(|row| &row.range).collect();
        let write = |i: usize, dense: &mut [Int]| {
            store.posted[known + i].terms.iter().for_each(|(var, a)| dense[columns[*var as usize]] = a.clone());
        };
        let system = old.extended(kinds, &ranges, write, meter)?;
        Ok((system, columns))
    }

    pub(super) fn natural_system(&self, meter: &mut Meter) -> Result<System, Error> {
        self.must_be_conjunction()?;
        if self.has_free_variables() {
            return Err(Error::InvalidArgument("this needs a system without released variables".into()));
        }
        let (system, _) = self.system(None, meter)?;
        if system.kinds.contains(&Kind::Free) {
            return Err(Error::InvalidArgument(
                "this needs a system over the naturals, without integer variables or congruences".into(),
            ));
        }
        Ok(system)
    }

    pub(super) fn solve(&mut self, algorithm: Algorithm, meter: &mut Meter) -> Result<(Arc<Solved>, bool), Error> {
        let last = self.solved.latest().map(|(_, solved)| solved.clone());
        self.must_be_conjunction()?;
        let (variables, shown): (Vec<Var>, Vec<usize>) =
            self.handles.iter().map(|(var, at)| (var, at as usize)).unzip();
        let mut lists = std::array::from_fn(|_| Vectors::new(Table::new(variables.len())));
        let (mut seed, mut incremental) = (None, false);
        // A forced algorithm answers for itself.
        if algorithm != Algorithm::Auto || self.engine.check(Scope::Linear, meter)? {
            let is_new = algorithm == Algorithm::Auto && last.as_ref().is_none_or(|last| last.seed.is_none());
            if let Some(solution) = is_new.then(|| self.sparse().solve(meter)).transpose()?.flatten() {
                return Ok((
                    self.hold(variables, canonical(&solution, &shown, meter)?, Some(solution.method), None),
                    false,
                ));
            }
            let (system, columns) = self.system(last.as_deref(), meter)?;
            let old = last.as_ref().and_then(|last| last.seed.as_ref());
            let previous =
                old.map(|seed| Previous { solution: &seed.solution, rows: seed.system.rows.len(), steps: seed.steps });
            let (start, solution);
            (start, (solution, incremental)) = (meter.steps(), solve_with(algorithm, &system, previous, meter)?);
            let steps = meter.steps() - start + previous.filter(|_| incremental).map_or(0, |previous| previous.steps);
            lists = canonical(&solution, &shown.iter().map(|&var| columns[var]).collect::<Vec<_>>(), meter)?;
            seed = Some(Seed { system, columns, solution, steps });
        }
        Ok((self.hold(variables, lists, seed.as_ref().map(|seed| seed.solution.method), seed), incremental))
    }

    fn hold(
        &mut self,
        variables: Vec<Var>,
        lists: [Vectors; 3],
        method: Option<Algorithm>,
        seed: Option<Seed>,
    ) -> Arc<Solved> {
        let store = &self.engine.tiers.store;
        let kinds =
            (0..).zip(&store.vars).map(|(position, var)| self.handles.at(position).map(|_| var.natural)).collect();
        let solved = Arc::new(Solved { variables, lists, kinds, posted: store.posted.clone(), method, seed });
        self.solved.save(store.age(), self.engine.tiers.floor, solved.clone());
        solved
    }
}
