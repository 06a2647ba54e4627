//! The store with its formulas, and who answers a question about it: the linear tiers, the search, or both in turns.

use std::sync::Arc;

use super::consequences::{Consequence, Consequences};
use super::exchange::{self, Heads};
use super::mirror::{Assumption, Mirror, Source};
use crate::linear::{self, Tiers, audit};
use crate::model::{Interval, Meter, Metered, Reason, Row};
use crate::num::Int;
use crate::store::{Extent, Formula, Formulas, Ledger, Lit, Origin, Scope, Undo};

/// The steps of the first turn of the simplex, the lattice tier and the search, and those added for each variable and
/// row.
const FIRST_TURN: u64 = 100_000;
const FIRST_TURN_EACH: u64 = 10;
/// Up to this many variables, a slow simplex means a dense store, and the lattice tier does not wait for it.
const FEW_VARIABLES: usize = 256;

const PROPAGATING: usize = 2;

#[derive(Clone, Default)]
pub(crate) struct Engine {
    pub tiers: Tiers,
    pub formulas: Formulas,
    pub ledger: Ledger,
    consequences: Consequences,
    heads: Heads,
    marks: Vec<Extent>,
    /// What is assumed, and the number of marks before the first. The tiers have the rows among it as if posted.
    assumed: Vec<Assumption>,
    assumed_from: usize,
    /// The search on the linear rows alone, on everything, and the network that only propagates. None exists until it
    /// is needed.
    mirrors: [Option<Box<Mirror>>; 3],
}

/// A state to come back to. It is valid until an earlier one is restored.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Mark {
    pub tiers: linear::Mark,
    depth: u32,
    gates: u32,
    gate_bytes: usize,
    vars: u32,
    runs: u32,
    constraints: usize,
    heads: Heads,
}

/// How much there was at a mark.
#[derive(Clone, Copy, Default)]
pub(crate) struct Start {
    pub vars: u32,
    pub gates: usize,
    pub extent: Extent,
    pub trail: usize,
}

impl Mark {
    /// As [`Engine::bytes`] was here.
    pub fn bytes(&self) -> usize {
        self.tiers.bytes + self.gate_bytes + self.tiers.len * size_of::<Undo>()
    }
}

/// Growing and shrinking.
impl Engine {
    #[inline]
    pub fn extent(&self) -> Extent {
        Extent { rows: self.tiers.store.posted.len(), required: self.formulas.required.len() }
    }

    /// An estimate for the variables, the constraints and the trail.
    #[inline]
    pub fn bytes(&self) -> usize {
        self.tiers.store.bytes + self.formulas.bytes + self.tiers.store.trail.len() * size_of::<Undo>()
    }

    pub fn start_of(&self, mark: Mark) -> Start {
        Start {
            vars: mark.vars,
            gates: mark.gates as usize,
            extent: self.marks[mark.depth as usize],
            trail: mark.tiers.len,
        }
    }

    /// What has been posted since the last call counts as one constraint.
    #[inline]
    pub fn end_constraint(&mut self) {
        self.ledger.end_run(self.extent(), Origin::Constraint(self.ledger.count));
        self.ledger.count += 1;
    }

    /// Posts a row that only says what a variable is.
    pub fn post_definition(&mut self, row: Row) {
        self.ledger.note_row(self.extent().rows, Origin::Definition);
        self.tiers.post(row);
    }

    /// Posts a row that follows from the store.
    pub fn post_derived(&mut self, row: Row) {
        self.ledger.note_row(self.extent().rows, Origin::Derived);
        self.tiers.post(row);
    }

    pub fn consequences_since(&self, gate: usize) -> impl Iterator<Item = (usize, &Consequence)> {
        self.consequences.since(gate)
    }

    /// Call right after the definition that it is about.
    pub fn watch(&mut self, consequence: Consequence) {
        self.consequences.add(consequence, self.formulas.gates.len());
    }

    #[inline]
    pub fn mark(&mut self) -> Mark {
        let depth = self.marks.len() as u32;
        self.marks.push(self.extent());
        Mark {
            tiers: self.tiers.mark(),
            depth,
            gates: self.formulas.gates.len() as u32,
            gate_bytes: self.formulas.bytes,
            vars: self.tiers.store.vars.len() as u32,
            runs: self.ledger.run_count() as u32,
            constraints: self.ledger.count,
            heads: self.heads,
        }
    }

    /// Undoes what was done since the newest mark, which stays open, or else everything.
    pub fn restart(&mut self, mark: Option<Mark>) {
        if let Some(mark) = mark {
            self.rewind(mark);
            self.mark();
        } else {
            let stack_only = self.tiers.stack_only;
            *self = Engine::default();
            self.tiers.stack_only = stack_only;
        }
    }

    /// Keeps what was done since a mark, which is given up with all later ones.
    #[inline]
    pub fn release(&mut self, mark: Mark) {
        self.tiers.release(mark.tiers);
        self.marks.truncate(mark.depth as usize);
        self.mirrors.iter_mut().flatten().for_each(|mirror| mirror.release(mark.depth as usize));
    }

    pub fn rewind(&mut self, mark: Mark) {
        let extent = self.marks[mark.depth as usize];
        self.tiers.rewind(mark.tiers);
        self.formulas.truncate(mark.gates as usize, extent.required);
        self.formulas.bytes = mark.gate_bytes;
        self.ledger.truncate(mark.constraints, mark.runs as usize, extent.rows);
        self.heads = mark.heads;
        self.consequences.truncate(mark.gates as usize);
        self.marks.truncate(mark.depth as usize);
        self.mirrors.iter_mut().flatten().for_each(|mirror| mirror.rewind(mark.depth as usize));
    }

    /// Runs `query` under an assumption. Nothing may be posted meanwhile.
    pub fn assuming<R>(&mut self, row: Row, query: impl FnOnce(&mut Engine) -> R) -> R {
        self.assuming_all([Assumption::Row(row.into())], query)
    }

    /// As [`assuming`](Engine::assuming), for formulas.
    pub fn assuming_formulas<R>(&mut self, formulas: &[Formula], query: impl FnOnce(&mut Engine) -> R) -> R {
        let assumption = |&formula: &Formula| match self.formulas.as_row(formula) {
            Some(row) => Assumption::Row(Arc::new(row)),
            None => Assumption::Formula(formula),
        };
        self.assuming_all(formulas.iter().map(assumption).collect::<Vec<_>>(), query)
    }

    pub(super) fn assuming_all<R>(
        &mut self,
        new: impl IntoIterator<Item = Assumption>,
        query: impl FnOnce(&mut Engine) -> R,
    ) -> R {
        let count = self.assumed.len();
        if count == 0 {
            self.assumed_from = self.marks.len();
        }
        let mark = self.mark();
        for assumption in new {
            if let Assumption::Row(row) = &assumption {
                self.tiers.post(row.clone());
            }
            self.assumed.push(assumption);
        }
        let answer = query(self);
        self.assumed.truncate(count);
        self.rewind(mark);
        answer
    }
}

/// Propagation.
impl Engine {
    /// Narrows the store's domains by all its constraints, and if it `eliminates`, by solving its equations.
    pub fn propagate(&mut self, eliminates: bool, meter: &mut Meter) -> Metered<()> {
        /// Bounds can creep to and fro between the tiers and the network. Only a new value is worth more turns than
        /// this.
        const MOST_TURNS: u32 = 8;
        let mut turns = 0;
        loop {
            if eliminates { self.tiers.eliminate(meter) } else { self.tiers.propagate(true, meter) }?;
            if self.tiers.store.conflict || !self.formulas.has_choices() {
                return Ok(());
            }
            let start = self.tiers.store.trail.len();
            let equations = self.exchange(meter)?;
            let consequences = self.consequences.rows(&self.tiers.store, &self.formulas, &mut self.heads.consequences);
            for row in equations.into_iter().chain(consequences) {
                self.post_derived(row);
            }
            turns += u32::from(!self.tiers.store.has_fixed_since(start));
            if self.tiers.store.trail.len() == start || turns > MOST_TURNS {
                return Ok(());
            }
        }
    }

    /// Brings the propagating network up to date, and gives it and the store each other's domains. Returns the
    /// equations of two variables that the network has come to know.
    pub(super) fn exchange(&mut self, meter: &mut Meter) -> Metered<Vec<Row>> {
        let (tiers, marks, end) = (&self.tiers, &self.marks, self.extent());
        let source = Source { tiers, formulas: Some(&self.formulas), marks, end, skipped: &self.ledger.derived };
        let mirror = self.mirrors[PROPAGATING].get_or_insert_with(|| Box::new(Mirror::propagating()));
        mirror.follow(source, &[], meter)?;
        exchange::domains(&mut self.tiers, mirror, &mut self.heads, meter)
    }

    /// The propagating network as it was left.
    #[inline]
    pub(super) fn propagating(&mut self) -> &mut Mirror {
        self.mirrors[PROPAGATING].get_or_insert_with(|| Box::new(Mirror::propagating()))
    }

    /// Whether that network still has the choices of this name, and the store is as it was then.
    pub(super) fn has_choices_of(&self, name: u64) -> bool {
        self.mirrors[PROPAGATING]
            .as_ref()
            .is_some_and(|mirror| mirror.choices == Some(name) && mirror.is_current(self.extent()))
    }
}

/// Questions.
impl Engine {
    /// Whether there is a solution. If so, the candidate is one.
    pub fn check(&mut self, scope: Scope, meter: &mut Meter) -> Metered<bool> {
        let _span = tracing::info_span!("check", variables = self.tiers.store.vars.len()).entered();
        let answer = self.decide(scope, meter);
        let Tiers { store, candidate, .. } = &mut self.tiers;
        match answer {
            Ok(true) => {
                candidate.commit();
                audit::solution(store, &candidate.values, scope == Scope::Full);
            }
            // The old values still solve the store that a pop returns to.
            _ => candidate.restore(store, 0),
        }
        if answer == Ok(false) {
            store.fail();
        }
        answer
    }

    /// Propagates, and decides the linear part. The candidate need not be a solution afterwards.
    pub fn settle(&mut self, meter: &mut Meter) -> Metered<bool> {
        self.propagate(true, meter)?;
        if self.tiers.is_extended(meter)? {
            return Ok(true);
        }
        let is_solvable = self.check(Scope::Linear, meter)?;
        if is_solvable {
            self.tiers.note_solvable();
        }
        Ok(is_solvable)
    }

    /// Whether there is a solution in which one of `vars` is not zero.
    pub fn check_nonzero(&mut self, vars: &[u32], meter: &mut Meter) -> Metered<bool> {
        let store = &self.tiers.store;
        let all_natural = vars.len() == store.vars.len() && store.vars.iter().all(|var| var.natural);
        if self.tiers.stack_only && all_natural && store.is_homogeneous() && !self.formulas.has_choices() {
            let answer = self.tiers.resume_stack(true, meter)?;
            self.tiers.candidate.commit();
            return Ok(answer && self.tiers.holds(Scope::Linear));
        }
        let (naturals, integers): (Vec<u32>, Vec<u32>) =
            vars.iter().partition(|&&var| store.vars[var as usize].natural);
        let some_natural =
            Row::within(naturals.into_iter().map(|var| (var, Int::ONE)).collect(), Interval::from(Int::ONE));
        let nonzero = |var: u32| Row::new(vec![(var, Int::ONE)], Interval::ZERO, true);
        self.check_any([some_natural].into_iter().chain(integers.into_iter().map(nonzero)), meter)
    }

    /// Whether there is a solution that satisfies one of `cases`. If so, the candidate is one.
    pub fn check_any(&mut self, cases: impl IntoIterator<Item = Row>, meter: &mut Meter) -> Metered<bool> {
        let mark = self.mark();
        let mut answers = cases.into_iter().map(|case| self.assuming(case, |engine| engine.check(Scope::Full, meter)));
        let answer = answers.find(|answer| *answer != Ok(false)).unwrap_or(Ok(false));
        self.rewind(mark);
        answer
    }

    fn decide(&mut self, scope: Scope, meter: &mut Meter) -> Metered<bool> {
        let has_formulas = scope == Scope::Full
            && !self.tiers.store.conflict
            && (self.formulas.has_choices() || self.assumed.iter().any(|a| matches!(a, Assumption::Formula(_))));
        if has_formulas {
            if self.tiers.repairs_quickly(scope, meter)? && self.is_solved(meter)? {
                return Ok(true);
            }
        } else {
            // The linear tiers are quicker on their own ground, and their solution often keeps the disequalities.
            let is_solvable = self.decide_linear(scope, meter)?;
            if !is_solvable || scope == Scope::Linear || self.tiers.holds(scope) {
                return Ok(is_solvable);
            }
            self.tiers.candidate.commit();
        }
        if self.search(Scope::Full, true, u64::MAX, meter)? != Some(true) {
            return Ok(false);
        }
        let is_solved = self.is_solved(meter)?;
        debug_assert!(is_solved, "the search's solution violates the store");
        if is_solved { Ok(true) } else { Err(Reason::Incomplete) }
    }

    /// Evaluates everything that was posted or is assumed.
    fn is_solved(&mut self, meter: &mut Meter) -> Metered<bool> {
        let Tiers { store, candidate, .. } = &mut self.tiers;
        let required = self.formulas.evaluate(store, candidate, meter)?;
        let fails = |assumption: &Assumption| matches!(assumption, Assumption::Formula(f) if !self.formulas.truth(*f));
        Ok(required && !self.assumed.iter().any(fails) && self.tiers.holds(Scope::Full))
    }

    /// Lattices suit equations, and the search suits inequalities and 0/1 variables; each is hopeless on the other's
    /// ground. Repairs aim at `scope`, but only the linear part is promised.
    fn decide_linear(&mut self, scope: Scope, meter: &mut Meter) -> Metered<bool> {
        if let Some(answer) = self.tiers.try_cheaply(scope, meter)? {
            return Ok(answer);
        }
        let first = FIRST_TURN + FIRST_TURN_EACH * self.tiers.store.age() as u64;
        let (mut turn, mut is_relaxed) = (first, false);
        loop {
            let mut answer = None;
            if !is_relaxed && let Some(found) = self.tiers.try_simplex(turn, meter)? {
                (answer, is_relaxed) = (found, true);
            }
            if answer.is_none() && (is_relaxed || self.tiers.store.vars.len() <= FEW_VARIABLES) {
                answer = self.tiers.try_lattices(turn, meter)?;
            }
            if let Some(answer) = answer {
                return Ok(answer);
            }
            match self.search(Scope::Linear, turn == first, turn, meter)? {
                Some(true) if self.tiers.holds(Scope::Linear) => return Ok(true),
                // It violates bounds that disequalities or choices gave, which this search does not know.
                Some(true) => {
                    let Tiers { store, candidate, .. } = &mut self.tiers;
                    let broken = (0..).zip(&store.vars).filter(|(i, var)| !var.bounds.contains(candidate.value(*i)));
                    let bounds: Vec<_> =
                        broken.map(|(i, var)| Assumption::Row(Row::bound(i, var.bounds.clone()).into())).collect();
                    if bounds.is_empty() {
                        return Err(Reason::Incomplete);
                    }
                    return self.assuming_all(bounds, |engine| engine.decide_linear(scope, meter));
                }
                Some(false) => return Ok(false),
                None => turn = turn.saturating_mul(3),
            }
        }
    }

    /// Runs the search on a new question, or on the last, for at most `steps` beyond its translation. The candidate
    /// gets its solution.
    fn search(&mut self, scope: Scope, is_new: bool, steps: u64, meter: &mut Meter) -> Metered<Option<bool>> {
        let lits = self.prepare(scope, meter)?;
        let Mirror { cdcl, tables, .. } = &mut **self.mirrors[scope as usize].get_or_insert_default();
        if is_new {
            cdcl.start();
        }
        let circuit = (scope == Scope::Full).then_some(&tables.circuit);
        let answer = meter.slice(steps, |meter| cdcl.solve(&lits, circuit, meter))?;
        self.tiers.reach(std::mem::take(&mut cdcl.tier));
        if answer == Some(true) {
            let Tiers { store, candidate, .. } = &mut self.tiers;
            meter.pass(cdcl.network.hints.len())?;
            candidate.clamp(store);
            tables.decode(&cdcl.network.hints).for_each(|(var, value)| candidate.assign(store, var, value));
        }
        Ok(answer)
    }

    /// Brings a search up to date, and returns the literals of the assumptions.
    fn prepare(&mut self, scope: Scope, meter: &mut Meter) -> Metered<Vec<Lit>> {
        let depth = if self.assumed.is_empty() { self.marks.len() } else { self.assumed_from };
        let end = self.marks.get(depth).copied().unwrap_or(self.extent());
        let formulas = (scope == Scope::Full).then_some(&self.formulas);
        let source = Source { tiers: &self.tiers, formulas, marks: &self.marks[..depth], end, skipped: &[] };
        let counts = |a: &&Assumption| scope == Scope::Full || matches!(a, Assumption::Row(row) if !row.outside);
        let assumed: Vec<Assumption> = self.assumed.iter().filter(counts).cloned().collect();
        self.mirrors[scope as usize].get_or_insert_default().follow(source, &assumed, meter)
    }

    /// The positions of some assumptions that have no solution, if the search finds them within `steps`.
    pub(super) fn search_core(&mut self, steps: u64, meter: &mut Meter) -> Metered<Option<Vec<usize>>> {
        let lits = self.prepare(Scope::Full, meter)?;
        let Mirror { cdcl, tables, .. } = &mut **self.mirrors[Scope::Full as usize].get_or_insert_default();
        cdcl.start();
        let answer = meter.slice(steps, |meter| cdcl.solve(&lits, Some(&tables.circuit), meter))?;
        let mut blamed: rustc_hash::FxHashSet<Lit> = cdcl.core.iter().copied().collect();
        Ok((answer == Some(false)).then(|| (0..lits.len()).filter(|&i| blamed.remove(&lits[i])).collect()))
    }
}
