//! The constraint network of the search: variables, clauses and propagators by scope, and propagation to a fixed point.
//!
//! A learned clause belongs to the newest scope that it rests on, which may be older than the one in which it was
//! learned. It then survives the pops in between, and so do its atoms.

use super::clauses::Clauses;
use super::order::Order;
use super::parameters::FINITE_ALLOWANCE;
use super::proving::Tracer;
use crate::model::{Function, Global, Interval, Meter, Metered, Reason, is_power_too_long};
use crate::num::Int;
use crate::propagators::{Counts, Instance, Propagators};
use crate::store::{
    Atoms, Cause, Change, ClauseId, Conflict, Domains, Event, EventId, IntVar, Lit, Meaning, Propagated, Side, Sums,
    View, thrifty_allowance, word_of,
};

/// How much there was when a scope was opened.
#[derive(Clone, Copy)]
struct Scope {
    ints: u32,
    bools: usize,
    clauses: ClauseId,
    cells: usize,
    propagators: Counts,
    refuted: bool,
}

#[derive(Clone, Copy, Default)]
struct BoolInfo {
    /// The oldest scope in which it has its meaning.
    scope: u32,
    /// Whether only learned clauses can have it.
    disposable: bool,
    in_use: bool,
}

#[derive(Clone, Default)]
pub(crate) struct Network {
    pub domains: Domains,
    pub atoms: Atoms,
    pub sums: Sums,
    pub clauses: Clauses,
    pub propagators: Propagators,
    pub order: Order,
    /// The value to try first for each integer variable.
    pub hints: Vec<Int>,
    /// Whether the open scopes are known to have no solution. The newest is blamed.
    pub refuted: bool,
    /// While a proof is written.
    pub(super) tracer: Option<Box<Tracer>>,
    /// The events before this position have been propagated.
    head: usize,
    scopes: Vec<Scope>,
    int_scopes: Vec<u32>,
    bool_infos: Vec<BoolInfo>,
    /// The Boolean variables, oldest first.
    bools: Vec<u32>,
    /// Learned literals that rest on an older scope than the one whose trail has them, and that scope.
    units: Vec<(Lit, u32)>,
    spare: Vec<Lit>,
}

/// Variables.
impl Network {
    fn add_bool(&mut self, meaning: Meaning, phase: bool, disposable: bool) -> Lit {
        let lit = self.atoms.add(&mut self.domains, meaning);
        let scope = self.atoms.subject(lit).map_or(self.domains.root, |var| self.int_scopes[var as usize]);
        self.bool_infos.resize(self.bool_infos.len().max(lit.var() + 1), BoolInfo::default());
        self.bool_infos[lit.var()] = BoolInfo { scope, disposable, in_use: false };
        self.bools.push(lit.var() as u32);
        self.clauses.make_room(lit);
        self.order.add(lit.var(), phase);
        lit
    }

    pub fn new_bool(&mut self) -> Lit {
        self.add_bool(Meaning::Plain, false, false)
    }

    /// At the root: the mean number of bits of the variables in the rows, if all of those have finite domains.
    pub fn mean_bits(&self) -> Option<u32> {
        let in_rows = (0..self.domains.int_count()).filter(|&var| !self.sums.slacks_with(var).is_empty());
        let (mut bits, mut count) = (0, 0);
        for var in in_rows {
            let width = self.domains.is_bounded(var).then(|| self.domains.high(var) - self.domains.low(var))?;
            (bits, count) = (bits + u64::from(i64::BITS - width.leading_zeros()), count + u64::from(width > 0));
        }
        u32::try_from(bits.checked_div(count)?).ok()
    }

    /// The value of a domain that is nearest to the variable's hint.
    pub fn near_hint(&self, var: IntVar) -> Int {
        let value = self.domains.range(var).clamp(&self.hints[var as usize]);
        word_of(&value).map_or(value, |word| self.domains.holes(var).skip_up(word).into())
    }

    /// Call at a solution.
    pub fn note_solution(&mut self) {
        self.bools.iter().for_each(|&var| self.order.best_phases[var as usize] = self.domains.is_true(Lit::of(var)));
    }

    /// Of a literal that is older than the last solution.
    pub fn truth_in_solution(&self, lit: Lit) -> bool {
        self.order.best_phases[lit.var()] != lit.is_negated()
    }

    /// The number of constraints on a variable.
    pub fn degree(&self, var: IntVar) -> usize {
        self.sums.slacks_with(var).len() + self.propagators.degree(var)
    }

    /// One for each Boolean variable. None is negated.
    pub fn literals(&self) -> impl Iterator<Item = Lit> + '_ {
        self.bools.iter().map(|&var| Lit::of(var))
    }

    /// Keeps a literal for as long as its scope, whatever becomes of the learned clauses.
    pub fn keep(&mut self, lit: Lit) {
        self.bool_infos[lit.var()].disposable = false;
    }

    pub fn scope_of(&self, lit: Lit) -> u32 {
        self.bool_infos[lit.var()].scope
    }

    fn add_int(&mut self, hint: Int) -> IntVar {
        let var = self.domains.add_int();
        self.hints.push(hint);
        self.order.weights.push(0);
        self.int_scopes.push(self.domains.root);
        self.atoms.resize_ints(self.hints.len());
        self.propagators.resize_ints(self.hints.len());
        var
    }

    pub fn new_int(&mut self, range: &Interval, hint: &Int) -> IntVar {
        self.sums.push(None);
        let var = self.add_int(range.clamp(hint));
        self.restrict(var, range);
        var
    }

    /// At the root: the variable that is 1 where an open literal's variable is true, and else 0.
    pub fn indicator(&mut self, lit: Lit) -> IntVar {
        let lit = lit.negated_if(lit.is_negated());
        self.atoms.indicator(lit).unwrap_or_else(|| {
            let var = self.new_int(&Interval::new(Int::ZERO, Int::ONE), &u8::from(self.order.phases[lit.var()]).into());
            self.atoms.set_indicator(lit, var);
            self.bool_infos[lit.var()].disposable = false;
            var
        })
    }

    /// The variable that is the sum of `terms`, which are in the normal form of a row.
    pub fn variable_of(&mut self, terms: &[(IntVar, Int)]) -> IntVar {
        if let [(var, _)] = terms {
            return *var;
        }
        self.sums.find(terms).unwrap_or_else(|| {
            self.sums.push(Some(terms.into()));
            self.add_int(Int::ZERO)
        })
    }

    /// If this is a side of a slack, lets its bounds propagate.
    pub fn link(&mut self, side: Side) {
        if let Some(terms) = self.sums.terms(side.var()) {
            self.propagators.link_bounds(side, terms, &mut self.domains.cells);
        }
    }

    fn link_holes(&mut self, var: IntVar, has_atoms: bool) {
        if let Some(terms) = self.sums.terms(var) {
            self.propagators.link_holes(var, terms, has_atoms);
        }
    }

    /// If this is a slack that is or may become fixed, lets holes travel through its sum.
    pub fn link_domains(&mut self, var: IntVar) {
        if let Some(terms) = self.sums.terms(var).filter(|_| self.propagators.mirrors_domains) {
            self.propagators.link_domains(var, terms);
        }
    }

    /// Lets the rows that have a variable propagate bounds of any size. Returns whether that is news to one.
    pub fn link_exactly(&mut self, var: IntVar) -> bool {
        let slacks = self.sums.slacks_with(var).iter().chain([&var]);
        let rows = slacks.filter_map(|&slack| Some((slack, self.sums.terms(slack)?)));
        rows.filter(|(slack, terms)| self.propagators.link_exactly(*slack, terms)).count() > 0
    }

    /// The literal of `side ≥ value`. If it is new, it is unassigned, and `disposable` says whether it may go again.
    pub fn bound_lit(&mut self, side: Side, value: &Int, disposable: bool) -> Lit {
        if let Some(lit) = self.atoms.find_bound(side, value) {
            self.bool_infos[lit.var()].disposable &= disposable;
            return lit;
        }
        let (var, threshold) = (side.var(), Atoms::threshold(side, value));
        let phase = self.hints[var as usize] >= threshold;
        self.add_bool(Meaning::AtLeast(var, threshold), phase, disposable).negated_if(side.is_upper())
    }

    /// As [`bound_lit`](Network::bound_lit), for `var = value`.
    pub fn value_lit(&mut self, var: IntVar, value: i64, disposable: bool) -> Lit {
        if let Some(lit) = self.atoms.find_value(var, value) {
            self.bool_infos[lit.var()].disposable &= disposable;
            return lit;
        }
        self.add_bool(Meaning::Equals(var, value), self.hints[var as usize] == value, disposable)
    }

    /// Makes the literal of `var ≥ value`, which the domain leaves open, and has it decided soon.
    pub fn split_at(&mut self, var: IntVar, value: i64) {
        [false, true].into_iter().for_each(|upper| self.link(Side::of(var, upper)));
        let lit = self.bound_lit(Side::of(var, false), &value.into(), false);
        self.order.bump(lit.var());
    }

    /// At the root: the literal of `side ≥ value`, or a constant if the domain decides it.
    pub fn at_least(&mut self, side: Side, value: &Int) -> Lit {
        if self.domains.exact(side).is_some_and(|bound| bound >= *value) {
            return Lit::TRUE;
        }
        if self.domains.exact(!side).is_some_and(|opposite| -opposite < *value) {
            return Lit::FALSE;
        }
        self.link(side);
        self.link(!side);
        if self.propagators.mirrors_domains && word_of(value).is_none() {
            self.link_exactly(side.var());
        }
        self.bound_lit(side, value, false)
    }

    /// At the root: the literal of `var = value`, or a constant if the domain decides it.
    pub fn equals(&mut self, var: IntVar, value: i64) -> Lit {
        if !self.domains.contains(var, value) {
            return Lit::FALSE;
        }
        match [self.domains.low(var), self.domains.high(var)] {
            [low, high] if low == high => Lit::TRUE,
            [low, high] if low + 1 == high => {
                self.at_least(Side::of(var, false), &high.into()).negated_if(value == low)
            }
            _ => {
                [false, true].into_iter().for_each(|upper| self.link(Side::of(var, upper)));
                self.link_holes(var, true);
                self.link_domains(var);
                self.value_lit(var, value, false)
            }
        }
    }
}

/// Constraints, at the root.
impl Network {
    pub fn restrict(&mut self, var: IntVar, range: &Interval) {
        self.trace(|tracer, network| tracer.restrict(network, var, range, false));
        self.refuted |= self.domains.restrict(var, range, Cause::Given).is_err();
    }

    pub fn restrict_to_union(&mut self, var: IntVar, mut ranges: Vec<Interval>) {
        ranges.sort_by(|a, b| a.low.cmp(&b.low));
        let Some(mut hull) = ranges.first().cloned() else { return };
        for range in &ranges[1..] {
            if let (Some(end), Some(start)) = (&hull.high, &range.low) {
                self.exclude(var, &(end + 1), &(start - 1));
            }
            hull = hull.hull(range);
        }
        self.restrict(var, &hull);
    }

    /// Leaves a view only some values, which rise.
    pub fn restrict_to_values(&mut self, view: View, values: impl IntoIterator<Item = i64>) {
        let ranges: Vec<Interval> = values.into_iter().map(|value| Interval::point(view.inner(value).into())).collect();
        self.refuted |= ranges.is_empty();
        self.restrict_to_union(view.var(), ranges);
    }

    /// Takes the values from `low` to `high` out of a domain, if they are words.
    pub fn exclude(&mut self, var: IntVar, low: &Int, high: &Int) {
        if let Some((low, high)) = word_of(low).zip(word_of(high)).filter(|(low, high)| low <= high) {
            self.trace(|tracer, network| tracer.restrict(network, var, &Interval::new(low.into(), high.into()), true));
            self.link_holes(var, false);
            self.refuted |= self.domains.remove_range(var, low, high, Cause::Given).is_err();
        }
    }

    /// A literal, or the constant that it is at the root.
    #[inline]
    pub fn simplified(&self, lit: Lit) -> Lit {
        if self.domains.is_assigned(lit) { Lit::constant(self.domains.is_true(lit)) } else { lit }
    }

    pub fn add_clause(&mut self, lits: impl IntoIterator<Item = Lit>) {
        self.add_learned(lits, 0);
    }

    /// With a glue above 0, the clause may be deleted again.
    pub fn add_learned(&mut self, lits: impl IntoIterator<Item = Lit>, glue: u32) {
        let mut clause = std::mem::take(&mut self.spare);
        clause.clear();
        clause.extend(lits.into_iter().filter(|&lit| !self.domains.is_false(lit)));
        clause.sort_unstable();
        let length = clause.len();
        clause.dedup();
        if !clause.iter().any(|&lit| self.domains.is_true(lit)) && !clause.windows(2).any(|pair| pair[0] == !pair[1]) {
            self.trace(|tracer, network| tracer.add_clause(network, &clause, clause.len() < length));
            match clause[..] {
                [] => self.refuted = true,
                [unit] => self.refuted |= self.domains.assign(unit, Cause::Given).is_err(),
                _ => drop(self.clauses.add(&clause, self.domains.root, glue)),
            }
        }
        self.spare = clause;
    }

    /// Asserts a literal that follows from the scopes up to `scope`. Above the root, that lasts until it is undone.
    pub fn add_unit(&mut self, lit: Lit, scope: u32) {
        if self.domains.level() > self.domains.root {
            let cause = self.domains.list(scope, &[]);
            let asserted = self.domains.assign(lit, cause);
            return debug_assert!(asserted.is_ok(), "the jump has undone the literal");
        }
        if scope < self.domains.root {
            self.units.push((lit, scope));
        }
        let position = self.domains.trail.len();
        self.refuted |= self.domains.assign(lit, Cause::Given).is_err();
        self.domains.trail[position..].iter_mut().for_each(|event| event.level = scope);
    }
}

/// Propagation and backtracking.
impl Network {
    /// Runs clauses, atoms and propagators until they have no news, or find a conflict. `allowance` is for the rows'
    /// slow tightenings.
    pub fn propagate(&mut self, allowance: u32, meter: &mut Meter) -> Metered<Propagated> {
        self.propagators.start_round(self.head, allowance);
        self.run_round(meter)
    }

    fn run_round(&mut self, meter: &mut Meter) -> Metered<Propagated> {
        /// The events and watches that make one step of a budget.
        const EVENTS_PER_STEP: u64 = 4;
        loop {
            let start = self.head;
            let result = match self.follow_events() {
                Ok(()) => self.propagators.run_next(&mut self.domains, &self.atoms),
                conflict => Some(conflict),
            };
            self.clauses.steps += 2 * (self.head - start) as u64;
            self.refuted |= result == Some(Err(Conflict)) && self.domains.level() == self.domains.root;
            let steps = self.clauses.steps / EVENTS_PER_STEP + self.propagators.steps;
            if steps >= 64 || result != Some(Ok(())) {
                (self.clauses.steps, self.propagators.steps) = (0, 0);
                meter.tick(steps)?;
                self.make_room_on_trail(meter)?;
            }
            if result != Some(Ok(())) {
                return Ok(result.unwrap_or(Ok(())));
            }
        }
    }

    /// A long trail doubles ahead of time, where the budget can refuse.
    #[inline]
    fn make_room_on_trail(&mut self, meter: &mut Meter) -> Metered<()> {
        let trail = &mut self.domains.trail;
        if trail.len() > 1 << 16 && trail.len() > trail.capacity() / 8 * 7 {
            meter.claim(2 * trail.capacity() * size_of::<Event>())?;
            trail.reserve(trail.capacity());
        }
        Ok(())
    }

    /// Propagation passes over a power that is too long to compute, and so would accept any result.
    pub fn must_have_all_powers(&self) -> Metered<()> {
        let is_too_long = |instance: &Instance| {
            let value = |place: usize| self.domains.fixed_exactly(instance.operands[place].var());
            matches!(instance.global, Global::Graph(Function::Power))
                && value(0).zip(value(1)).is_some_and(|(base, exponent)| is_power_too_long(&base, &exponent))
        };
        // Its result has a long bound.
        match self.domains.has_long_bounds() && self.propagators.globals.iter().any(is_too_long) {
            true => Err(Reason::Memory),
            false => Ok(()),
        }
    }

    /// Propagates at the root.
    pub fn settle(&mut self, meter: &mut Meter) -> Metered<()> {
        if self.refuted {
            return Ok(());
        }
        let (length, size) = (self.domains.trail.len(), self.hints.len() + self.bools.len());
        let events = length - self.head;
        let least = if self.propagators.mirrors_domains { FINITE_ALLOWANCE } else { 64 };
        match thrifty_allowance(length, size, events) {
            // A side's first move is not free either.
            Some(allowance) => self.propagators.start_round(0, allowance as u32),
            None => self.propagators.start_round(self.head, least + 4 * events as u32),
        }
        self.run_round(meter).map(drop)
    }

    #[inline]
    fn follow_events(&mut self) -> Propagated {
        let domains = &mut self.domains;
        while let Some(event) = domains.trail.get(self.head) {
            let position = EventId::at(self.head);
            self.head += 1;
            match event.change {
                Change::Lit(lit) => {
                    self.atoms.on_literal(domains, lit, position)?;
                    self.clauses.propagate(!lit, domains)?;
                }
                Change::Bound { side, .. } => {
                    self.atoms.on_bound(domains, side, position)?;
                    self.propagators.on_bound(domains, &self.atoms, side, position)?;
                }
                Change::Hole { var, low, count, .. } => {
                    self.atoms.on_hole(domains, var, (low, low + count - 1), position)?;
                    self.propagators.on_hole(var, position);
                }
            }
        }
        Ok(())
    }

    #[inline]
    pub fn backtrack(&mut self, level: u32) {
        if level < self.domains.level() {
            self.domains.backtrack(level, |lit| self.order.release(lit));
            self.head = self.head.min(self.domains.trail.len());
            self.propagators.clear();
        }
    }

    /// Opens a scope. The root must be at a fixed point, or refuted.
    pub fn push_scope(&mut self) {
        self.scopes.push(Scope {
            ints: self.domains.int_count(),
            bools: self.bools.len(),
            clauses: self.clauses.end(),
            cells: self.domains.cells.len(),
            propagators: self.propagators.counts(),
            refuted: self.refuted,
        });
        self.domains.open_level();
        self.domains.root += 1;
    }

    /// Closes all but the first `kept` scopes.
    pub fn pop_scopes(&mut self, kept: u32) {
        let Some(&scope) = self.scopes.get(kept as usize) else { return };
        self.backtrack(kept);
        self.scopes.truncate(kept as usize);
        (self.domains.root, self.refuted) = (kept, scope.refuted);
        self.propagators.truncate(scope.propagators);
        self.domains.cells.truncate(scope.cells);
        self.clauses.sweep(scope.clauses, |clauses, clause| clauses.scope(clause) <= kept);
        self.units.retain(|unit| unit.1 <= kept);
        for (lit, scope) in std::mem::take(&mut self.units) {
            self.add_unit(lit, scope);
        }
        self.free_bools(scope.bools, scope.clauses, true);
        let ints = scope.ints as usize;
        self.domains.truncate_ints(ints);
        self.atoms.resize_ints(ints);
        self.order.weights.truncate(ints);
        self.sums.truncate(ints);
        self.propagators.resize_ints(ints);
        self.hints.truncate(ints);
        self.int_scopes.truncate(ints);
    }

    /// Frees the unassigned variables from position `first` on that no clause from `clauses` on has: `all` of them, or
    /// the disposable ones.
    fn free_bools(&mut self, first: usize, clauses: ClauseId, all: bool) {
        self.bools[first..].iter().for_each(|&var| self.bool_infos[var as usize].in_use = false);
        for lit in self.clauses.from(clauses).flat_map(|clause| self.clauses.lits(clause)) {
            self.bool_infos[lit.var()].in_use = true;
        }
        let mut kept = first;
        let mut later = self.scopes.partition_point(|scope| scope.bools <= first);
        for i in first..=self.bools.len() {
            while let Some(scope) = self.scopes.get_mut(later).filter(|scope| scope.bools == i) {
                (scope.bools, later) = (kept, later + 1);
            }
            let Some(&var) = self.bools.get(i) else { break };
            let info = &mut self.bool_infos[var as usize];
            info.disposable |= all;
            if info.in_use || !info.disposable || self.domains.is_assigned(Lit::of(var)) {
                self.bools[kept] = var;
                kept += 1;
            } else {
                self.atoms.free(var);
                self.order.remove(var as usize);
            }
        }
        self.bools.truncate(kept);
    }

    /// Deletes `all` learned clauses or those of least use, and the atoms that only they had. Returns the steps.
    pub fn reduce(&mut self, all: bool) -> u64 {
        let above_root = self.domains.end_of(self.domains.root);
        let reason = |event: &Event| if let Cause::Clause(clause) = event.cause { Some(clause) } else { None };
        let mut reasons: Vec<ClauseId> = self.domains.trail[above_root..].iter().filter_map(reason).collect();
        reasons.sort_unstable();
        let doomed = if all { self.clauses.learned() } else { self.clauses.least_useful() };
        if let Some(&first) = doomed.first() {
            let keep =
                |_: &Clauses, clause| doomed.binary_search(&clause).is_err() || reasons.binary_search(&clause).is_ok();
            self.trace(Tracer::catch_up);
            let moves = self.clauses.sweep(first, keep);
            self.trace(|tracer, _| tracer.follow(first, &moves));
            let causes = self.domains.trail[above_root..].iter_mut().filter_map(|event| match &mut event.cause {
                Cause::Clause(clause) => Some(clause),
                _ => None,
            });
            for place in causes.chain(self.scopes.iter_mut().map(|scope| &mut scope.clauses)) {
                *place = if *place < first { *place } else { moves.follow(*place) };
            }
        }
        self.free_bools(0, ClauseId::default(), false);
        u64::from(self.clauses.end().0) / 8
    }
}
