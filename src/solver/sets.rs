//! The questions about the whole solution set that also take choices: its projection and pieces.

use std::sync::Arc;

use super::answers::Model;
use super::projection::{Condition, Projection};
use super::solutions::{Solutions, Solved};
use super::state::State;
use super::store::Solver;
use super::vectors::Vectors;
use crate::lattice::Table;
use crate::model::{Algorithm, Error, Interval, Meter, Metered, Reason, Row, Var};
use crate::num::Int;
use crate::search::{Engine, Labeler, Strategy};
use crate::sets::{Atom, Case, case_around, cases, disjoint, simplified};

/// Shows each further tuple of values to `visit`. Returns `false` if they are not known to be finitely many.
pub(super) fn for_each(
    labeler: &mut Labeler,
    engine: &mut Engine,
    strategy: &Strategy,
    meter: &mut Meter,
    mut visit: impl FnMut(&[Int], &mut Meter) -> Metered<()>,
) -> Metered<bool> {
    loop {
        match labeler.advance(engine, strategy, meter) {
            Ok(true) => visit(&labeler.found().values, meter)?,
            Ok(false) => return Ok(true),
            Err(Error::Exhausted(reason)) if reason != Reason::Incomplete => return Err(reason),
            Err(_) => return Ok(false),
        }
    }
}

impl State {
    pub(super) fn marked(&self, vars: &[u32]) -> Vec<bool> {
        let mut marks = vec![false; self.engine.tiers.store.vars.len()];
        vars.iter().for_each(|&var| marks[var as usize] = true);
        marks
    }

    fn cases(&mut self, vars: &[u32], meter: &mut Meter) -> Metered<Vec<Case>> {
        let shown = self.marked(vars);
        cases(&mut self.engine, &shown, meter)
    }

    fn naturals(&self, vars: &[u32]) -> Case {
        let naturals = vars.iter().filter(|&&var| self.engine.tiers.store.vars[var as usize].natural);
        naturals.map(|&var| Row::bound(var, Interval::NATURALS).into()).collect()
    }

    /// A store with the user's variables, and the atoms of a case alone.
    fn restricted_to(&self, case: &Case) -> State {
        let mut state = State { handles: self.handles.clone(), ..State::default() };
        for var in &self.engine.tiers.store.vars {
            let place = state.engine.tiers.add_var(var.natural);
            if self.handles.at(place).is_none() {
                state.engine.tiers.post(Row::bound(place, Interval::ZERO));
            }
        }
        for atom in case {
            let row = atom.as_row(|| state.hidden_var());
            state.engine.tiers.post(row);
        }
        state
    }

    /// The solutions, if they are one piece or none.
    pub(super) fn only_piece(&mut self, algorithm: Algorithm, meter: &mut Meter) -> Result<Solutions, Error> {
        let mut pieces = self.pieces(algorithm, meter)?;
        let variables: Vec<Var> = self.handles.iter().map(|(var, _)| var).collect();
        let nothing = Vectors::new(Table::new(variables.len()));
        let piece = pieces.pop().unwrap_or_else(|| Solutions(Arc::new(Solved::listed(variables, nothing))));
        if pieces.is_empty() { Ok(piece) } else { Err(Error::Choices) }
    }

    fn pieces(&mut self, algorithm: Algorithm, meter: &mut Meter) -> Result<Vec<Solutions>, Error> {
        let (variables, vars): (Vec<Var>, Vec<u32>) = self.handles.iter().unzip();
        let mut table = Table::new(variables.len());
        let strategy = Strategy::first_fail(vars.clone());
        let keep = |values: &[Int], meter: &mut Meter| {
            meter.hold(table.len(), table.bytes());
            table.push(values, meter)
        };
        if for_each(&mut Labeler::default(), &mut self.engine, &strategy, meter, keep)? {
            let solutions = Solutions(Arc::new(Solved::listed(variables, Vectors::sorted(&table, meter)?)));
            return Ok(Vec::from_iter((!table.is_empty()).then_some(solutions)));
        }
        let (mut pending, mut pieces) =
            (simplified(&self.naturals(&vars), self.cases(&vars, meter)?, &vars, meter)?, Vec::new());
        pending.iter_mut().for_each(|case| case.extend(self.naturals(&vars)));
        pending = disjoint(&pending, meter)?;
        pending.reverse();
        while let Some(mut case) = pending.pop() {
            let exclusion = case.iter().position(|atom| atom.row.outside).map(|place| case.remove(place));
            let mut state = self.restricted_to(&case);
            match exclusion {
                _ if !state.engine.check(crate::store::Scope::Linear, meter)? => {}
                None => pieces.push(Solutions(state.solve(algorithm, meter)?.0)),
                Some(atom) => {
                    let flanks: Vec<Case> =
                        atom.row.flanks().map(|flank| [&case[..], &[flank.into()]].concat()).collect();
                    pending.extend(flanks.into_iter().rev());
                }
            }
        }
        Ok(pieces)
    }
}

impl Solver {
    /// The constraints on `vars` alone that say exactly which values they take in the solutions.
    ///
    /// ```
    /// let mut s = dioph::Solver::new();
    /// let [x, k] = s.int_vars();
    /// s.add_constraints([x.equals(6 * k + 4), k.at_least(0)])?;
    /// let projection = s.project(&[x])?;
    /// let [bound, stride] = &projection.cases()[0][..] else { panic!("x ≥ 4 and x ≡ 4 (mod 6)") };
    /// assert_eq!((&bound.low, &stride.modulus), (&Some(4.into()), &Some(6.into())));
    /// assert!(s.entails(projection.constraint())?);
    /// # Ok::<(), dioph::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::StaleVariable`], [`Error::Exhausted`]; the latter also if a non-linear constraint has an unbounded
    /// operand.
    pub fn project(&mut self, vars: &[Var]) -> Result<Projection, Error> {
        let vars = self.state.indices(vars)?;
        let cases =
            self.metered(|state, meter| simplified(&state.naturals(&vars), state.cases(&vars, meter)?, &vars, meter))?;
        Ok(self.projection(cases))
    }

    /// One case of the projection, which has the values of `vars` in a solution. That is model-based projection: it needs
    /// no search for the other cases, and also works with unbounded products.
    ///
    /// ```
    /// let mut s = dioph::Solver::new();
    /// let [x, k] = s.int_vars();
    /// s.add_constraints([x.equals(2 * k).or(x.equals(k.abs() * 3 + 100))])?;
    /// let dioph::Check::Sat(model) = s.check()? else { panic!("0 is even") };
    /// let around = s.project_around(&[x], &model)?;
    /// assert_eq!((around.cases().len(), model.satisfies(&around.constraint())), (1, Some(true)));
    /// # Ok::<(), dioph::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::StaleVariable`], [`Error::Exhausted`], and [`Error::InvalidArgument`] if the model is no solution.
    pub fn project_around(&mut self, vars: &[Var], model: &Model) -> Result<Projection, Error> {
        let vars = self.state.indices(vars)?;
        let pin = |(var, position)| Some(Row::bound(position, Interval::point(model.get(var)?.clone())));
        let pins = self.state.handles.iter().filter_map(pin).collect();
        let cases = self.metered(|state, meter| {
            let shown = state.marked(&vars);
            let case = case_around(&mut state.engine, &shown, pins, meter)?;
            case.map(|case| simplified(&state.naturals(&vars), vec![case], &vars, meter)).transpose()
        })?;
        Ok(self.projection(cases.ok_or_else(|| Error::InvalidArgument("the model is no solution".into()))?))
    }

    fn projection(&self, cases: Vec<Case>) -> Projection {
        let condition = |Atom { row, modulus }: Atom| Condition {
            terms: row.terms.into_iter().filter_map(|(var, a)| Some((self.state.handles.at(var)?, a))).collect(),
            low: row.range.low,
            high: row.range.high,
            is_excluded: row.outside,
            modulus: Some(modulus).filter(|modulus| !modulus.is_zero()),
        };
        Projection { cases: cases.into_iter().map(|case| case.into_iter().map(condition).collect()).collect() }
    }

    /// All solutions, also with disequalities and choices, as sets that have no solution in common and are not empty. A
    /// finite set is one piece, and so is that of a store for which [`solutions`](Solver::solutions) works.
    ///
    /// ```
    /// let mut s = dioph::Solver::new();
    /// let [x, y] = s.nat_vars();
    /// s.add_constraints([x.differs_from(y)])?;
    /// assert_eq!(s.pieces()?.len(), 2);
    /// # Ok::<(), dioph::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Exhausted`], and [`Error::Unsuitable`] after [`set_algorithm`](Solver::set_algorithm).
    pub fn pieces(&mut self) -> Result<Vec<Solutions>, Error> {
        let algorithm = self.algorithm;
        match if self.state.has_free_variables() { Err(Error::Choices) } else { self.solutions() } {
            Err(Error::Disequality | Error::Choices) => self.metered(|state, meter| state.pieces(algorithm, meter)),
            all => Ok(Vec::from_iter(Some(all?).filter(|all| !all.is_empty()))),
        }
    }
}
