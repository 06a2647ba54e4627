//! The questions about the whole solution set that also take choices: its projection, number and pieces.

use std::fmt;
use std::sync::Arc;

use super::projection::{Condition, Projection};
use super::solutions::{Solutions, Solved};
use super::state::State;
use super::store::Solver;
use super::vectors::Vectors;
use crate::lattice::Table;
use crate::model::{Algorithm, Error, Global, Interval, Meter, Metered, Reason, Row, Share, Var};
use crate::num::Int;
use crate::search::{Engine, Labeler, Selection, Strategy};
use crate::sets::{Atom, Case, cases, count, disjoint, simplified};
use crate::store::Gate;

/// Going through the solutions is quicker where choices leave few of them.
const ONE_BY_ONE: Share = Share { after: 10_000, divisor: 1 };

/// A number of solutions.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Count {
    /// Exactly so many.
    Finite(Int),
    /// Infinitely many.
    Infinite,
}

/// The number, or `infinite`.
impl fmt::Display for Count {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Count::Finite(number) => number.fmt(f),
            Count::Infinite => f.pad("infinite"),
        }
    }
}

/// Shows each further tuple of values to `visit`. Returns `false` if they are not known to be finitely many.
fn for_each(
    labeler: &mut Labeler,
    engine: &mut Engine,
    strategy: &Strategy,
    meter: &mut Meter,
    mut visit: impl FnMut(&[Int], &mut Meter) -> Metered<()>,
) -> Metered<bool> {
    loop {
        match labeler.advance(engine, strategy, meter) {
            Ok(true) => visit(&labeler.values, meter)?,
            Ok(false) => return Ok(true),
            Err(Error::Exhausted(reason)) if reason != Reason::Incomplete => return Err(reason),
            Err(_) => return Ok(false),
        }
    }
}

impl State {
    fn cases(&mut self, vars: &[u32], meter: &mut Meter) -> Metered<Vec<Case>> {
        let mut shown = vec![false; self.values.len()];
        vars.iter().for_each(|&var| shown[var as usize] = true);
        cases(&mut self.engine, &shown, meter)
    }

    fn naturals(&self, vars: &[u32]) -> Case {
        let naturals = vars.iter().filter(|&&var| self.engine.tiers.store.vars[var as usize].natural);
        naturals.map(|&var| Row::bound(var, Interval::NATURALS).into()).collect()
    }

    fn count_by_cases(&mut self, vars: &[u32], meter: &mut Meter) -> Metered<Count> {
        // The user's variables determine all others but an automaton's states, which are in tables.
        let has_table =
            self.engine.formulas.gates.iter().any(|gate| matches!(**gate, Gate::Global(Global::Table(_), _)));
        let all: Vec<u32> = (0..self.values.len() as u32).collect();
        let vars = if vars.len() == self.handles.len() && !has_table { &all } else { vars };
        let mut total = Int::ZERO;
        for case in disjoint(&self.cases(vars, meter)?, meter)? {
            let Some(number) = count(&case, vars, meter)? else { return Ok(Count::Infinite) };
            total += number;
        }
        Ok(Count::Finite(total))
    }

    fn count(&mut self, vars: &[u32], meter: &mut Meter) -> Metered<Count> {
        let store = &self.engine.tiers.store;
        if vars.len() == self.handles.len()
            && !self.engine.formulas.has_choices()
            && store.posted.iter().all(|row| !row.outside)
        {
            return self.count_by_cases(vars, meter);
        }
        let (mut engine, mut found) = (self.engine.clone(), Int::ZERO);
        let strategy = Strategy { vars: vars.into(), selection: Selection::FirstFail, ..Strategy::default() };
        let mut labeler = Labeler::default();
        // A labeling can go on where its last slice ended.
        let mut one_by_one = |meter: &mut Meter| {
            let is_finite = for_each(&mut labeler, &mut engine, &strategy, meter, |_, _| {
                found += 1;
                Ok(())
            })?;
            Ok(is_finite.then(|| Count::Finite(found.clone())))
        };
        match meter.portfolio(ONE_BY_ONE, |meter| self.count_by_cases(vars, meter), &mut one_by_one) {
            Err(Reason::Incomplete) => one_by_one(meter)?.ok_or(Reason::Incomplete),
            answer => answer,
        }
    }

    /// A store with the user's variables, and the atoms of a case alone.
    fn restricted_to(&self, case: &Case) -> State {
        let mut state = State { values: self.values.clone(), handles: self.handles.clone(), ..State::default() };
        for ((handle, _), var) in self.values.iter().zip(&self.engine.tiers.store.vars) {
            let place = state.engine.tiers.add_var(var.natural);
            if handle.is_none() {
                state.engine.tiers.post(Row::bound(place, Interval::ZERO));
            }
        }
        for atom in case {
            let row = atom.as_row(|| state.hidden_var());
            state.engine.tiers.post(row);
        }
        state
    }

    fn pieces(&mut self, algorithm: Algorithm, meter: &mut Meter) -> Result<Vec<Solutions>, Error> {
        let variables: Vec<Var> = self.values.iter().filter_map(|(var, _)| *var).collect();
        let (vars, mut table) = (self.indices(&variables)?, Table::new(variables.len()));
        let strategy = Strategy { vars: vars.clone(), selection: Selection::FirstFail, ..Strategy::default() };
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
        let condition = |Atom { row, modulus }: Atom| Condition {
            terms: row.terms.into_iter().filter_map(|(var, a)| Some((self.state.values[var as usize].0?, a))).collect(),
            low: row.range.low,
            high: row.range.high,
            is_excluded: row.outside,
            modulus: Some(modulus).filter(|modulus| !modulus.is_zero()),
        };
        Ok(Projection { cases: cases.into_iter().map(|case| case.into_iter().map(condition).collect()).collect() })
    }

    /// The number of tuples of values that `vars` take in the solutions. For a fixed number of variables and linear
    /// constraints, all of them counted, the time is polynomial in the length of the numbers.
    ///
    /// ```
    /// use dioph::{Count, Solver};
    ///
    /// let mut s = Solver::new();
    /// let coins @ [a, b, c, d] = s.nat_vars();
    /// s.add_constraints([(a + 5 * b + 10 * c + 25 * d).equals(100_000)])?;
    /// assert_eq!(s.count(&coins)?, Count::Finite(133_423_351_001u64.into()));
    /// assert_eq!(s.count(&[d])?, Count::Finite(4001.into()));
    /// # Ok::<(), dioph::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`project`](Solver::project).
    pub fn count(&mut self, vars: &[Var]) -> Result<Count, Error> {
        let vars = self.state.indices(vars)?;
        Ok(self.metered(|state, meter| state.count(&vars, meter))?)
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
        match self.solutions() {
            Err(Error::Disequality | Error::Choices) => self.metered(|state, meter| state.pieces(algorithm, meter)),
            all => Ok(Vec::from_iter(Some(all?).filter(|all| !all.is_empty()))),
        }
    }
}
