//! The rational relaxation, by the incremental simplex of Dutertre and de Moura (2006).
//!
//! Problem: a rational solution of the linear rows within the bounds, or that there is none.
//!
//! Method: a row enters the tableau when the candidate first breaks it, and leaves after it is popped.
//! The basis survives from check to check. Before each, the tableau's point is moved to the candidate, so
//! only lines near a change are looked at. Pivots are greedy at first, then follow Bland's rule.
//!
//! Invariants: an *unknown* is a variable (even ids) or the value of a row (odd ids). A line says
//! `scale * basic = terms`, over non-basic unknowns, in lowest terms. Those have integer values, and
//! `sum` is the value of `terms`. Every line that may be out of bounds is in `unchecked`. The empty tableau is always
//! valid, so a long pivot can be given up halfway.

use crate::model::{Interval, Meter, Metered, Terms, to_lowest_terms, value_of};
use crate::num::Int;
use crate::store::{Candidate, Store, WorkSet};

/// The steps of a pivot that are worth finishing to keep the tableau: a few milliseconds.
const SHORT_WORK: u64 = 100_000;

#[derive(Clone, Default)]
struct Line {
    scale: Int,
    terms: Terms,
    sum: Int,
}

#[derive(Clone, Default)]
struct Unknown {
    /// Present while it is basic.
    line: Option<Line>,
    value: Int,
    /// The basic unknowns whose lines hold this one.
    users: Vec<u32>,
}

#[derive(Clone, Default)]
pub(crate) struct Simplex {
    unknowns: Vec<Unknown>,
    unchecked: WorkSet,
    /// Non-basic unknowns that may differ from the candidate.
    stale: WorkSet,
    /// Variables whose value has changed in this check.
    moved: WorkSet,
    spare: Terms,
    /// Rows that were popped. They leave before anything else is done, so their ids may be in use again.
    popped: WorkSet,
    /// A tableau that was given up. Freeing it can take long, so the next check does that under its budget.
    abandoned: Vec<Unknown>,
}

fn of_var(var: u32) -> u32 {
    2 * var
}

fn of_row(row: u32) -> u32 {
    2 * row + 1
}

fn is_var(id: u32) -> bool {
    id.is_multiple_of(2)
}

fn range(store: &Store, id: u32) -> &Interval {
    if is_var(id) { store.bounds(id / 2) } else { &store.rows[id as usize / 2].range }
}

/// The one to remove is most often among the newest.
fn forget(users: &mut Vec<u32>, user: u32) {
    if let Some(place) = users.iter().rposition(|&other| other == user) {
        users.swap_remove(place);
    }
}

/// Hears of a pivot's steps as they are taken, and may end it.
type Pace<'a> = &'a mut dyn FnMut(u64) -> Metered<()>;

impl Simplex {
    /// Runs `work`, which is stopped halfway only if it is long. That leaves the tableau empty.
    fn paced(&mut self, meter: &mut Meter, work: impl FnOnce(&mut Simplex, Pace) -> Metered<()>) -> Metered<()> {
        let mut untold = 0;
        let mut pace = |steps| {
            untold += steps;
            if untold > SHORT_WORK { meter.tick(std::mem::take(&mut untold)) } else { meter.look() }
        };
        work(self, &mut pace)
            .inspect_err(|_| *self = Simplex { abandoned: std::mem::take(&mut self.unknowns), ..Simplex::default() })?;
        meter.tick(untold)
    }

    /// The integer below a variable's value, unless that is an integer.
    pub fn fractional_floor(&self, var: u32) -> Option<Int> {
        let line = self.unknowns.get(of_var(var) as usize)?.line.as_ref()?;
        (!line.scale.divides(&line.sum)).then(|| line.sum.div_floor(&line.scale))
    }

    fn holds(&self, id: u32) -> bool {
        self.unknowns.get(id as usize).is_some_and(|unknown| unknown.line.is_some() || !unknown.users.is_empty())
    }

    fn touch(&mut self, id: u32) {
        if self.unknowns[id as usize].line.is_some() { &mut self.unchecked } else { &mut self.stale }.insert(id);
        if is_var(id) {
            self.moved.insert(id / 2);
        }
    }

    /// Solves the relaxation of the rows that the candidate breaks on the way, and leaves the candidate at
    /// the rounded solution. Returns `false` if there is no rational solution.
    pub fn relax(&mut self, store: &Store, candidate: &mut Candidate, meter: &mut Meter) -> Metered<bool> {
        meter.enter("simplex");
        while let Some(Unknown { line, .. }) = self.abandoned.pop() {
            meter.pass(line.map_or(0, |line| 8 * line.terms.len()))?;
        }
        while let Some(id) = self.popped.pop() {
            self.paced(meter, |simplex, pace| simplex.unload(id, pace))?;
        }
        self.moved.clear();
        candidate.clamp(store);
        self.sync(store, candidate, meter)?;
        for round in 0.. {
            meter.tick(candidate.dirty_rows.len() as u64)?;
            candidate.keep_violated_rows(store);
            let mut grown = false;
            for row in candidate.dirty_rows.iter() {
                if !self.holds(of_row(row)) {
                    self.paced(meter, |simplex, pace| simplex.load(store, candidate, row, pace))?;
                    grown = true;
                }
                self.touch(of_row(row));
            }
            if round > 0 && !grown {
                break;
            }
            if !self.feasible(store, meter)? {
                return Ok(false);
            }
            while let Some(var) = self.moved.pop() {
                let unknown = &self.unknowns[of_var(var) as usize];
                let value =
                    unknown.line.as_ref().map_or_else(|| unknown.value.clone(), |line| line.sum.div_round(&line.scale));
                candidate.assign(store, var, value);
            }
        }
        Ok(true)
    }

    /// Moves the non-basic unknowns to the candidate, as far as their bounds allow.
    fn sync(&mut self, store: &Store, candidate: &mut Candidate, meter: &mut Meter) -> Metered<()> {
        while let Some(var) = candidate.unsynced.pop() {
            if self.holds(of_var(var)) {
                self.touch(of_var(var));
                for row in store.vars[var as usize].linear.iter().map(|occurrence| of_row(occurrence.row)) {
                    if self.holds(row) {
                        self.touch(row);
                    }
                }
            }
        }
        for _ in 0..self.stale.len() {
            let Some(id) = self.stale.pop().filter(|&id| self.holds(id) && self.unknowns[id as usize].line.is_none())
            else {
                continue;
            };
            let wanted = if is_var(id) {
                candidate.value(id / 2).clone()
            } else {
                value_of(&store.rows[id as usize / 2].terms, &candidate.values)
            };
            let value = range(store, id).clamp(&wanted);
            if value != wanted {
                self.stale.insert(id);
            }
            self.set(id, value);
            meter.pass(4 * self.unknowns[id as usize].users.len())?;
        }
        Ok(())
    }

    fn set(&mut self, id: u32, value: Int) {
        let change = &value - &self.unknowns[id as usize].value;
        self.unknowns[id as usize].value = value;
        for i in 0..self.unknowns[id as usize].users.len() {
            let user = self.unknowns[id as usize].users[i];
            if let Some(line) = &mut self.unknowns[user as usize].line
                && let Ok(place) = line.terms.binary_search_by_key(&id, |term| term.0)
            {
                line.sum.add_product(&line.terms[place].1, &change);
            }
            self.touch(user);
        }
    }

    /// Makes a row's value basic.
    fn load(&mut self, store: &Store, candidate: &Candidate, row: u32, pace: Pace) -> Metered<()> {
        let (id, terms) = (of_row(row), &store.rows[row as usize].terms);
        let count = 2 * store.vars.len().max(store.rows.len());
        if self.unknowns.len() < count {
            self.unknowns.resize(count, Unknown::default());
        }
        let mut line = Line {
            scale: Int::ONE,
            terms: terms.iter().map(|(var, a)| (of_var(*var), a.clone())).collect(),
            sum: Int::ZERO,
        };
        for (var, a) in &line.terms {
            if !self.holds(*var) {
                self.unknowns[*var as usize].value = candidate.value(var / 2).clone();
            }
            line.sum.add_product(a, &self.unknowns[*var as usize].value);
            self.unknowns[*var as usize].users.push(id);
        }
        self.unknowns[id as usize].line = Some(line);
        terms.iter().try_for_each(|(var, _)| self.substitute(of_var(*var), &[id], pace))
    }

    /// Notes a popped row. Taking it out can need a pivot, which waits for the next check and its budget.
    #[inline]
    pub fn forget_row(&mut self, row: u32) {
        if self.holds(of_row(row)) {
            self.popped.insert(of_row(row));
        }
    }

    fn unload(&mut self, id: u32, pace: Pace) -> Metered<()> {
        let length = |user: &u32| self.unknowns[*user as usize].line.as_ref().map(|line| line.terms.len());
        if let Some(leaving) = self.unknowns[id as usize].users.iter().copied().min_by_key(length) {
            let value = self.unknowns[leaving as usize].line.as_ref().map(|line| line.sum.div_floor(&line.scale));
            self.pivot(leaving, id, value.unwrap_or_default(), pace)?;
        }
        for (term, _) in self.unknowns[id as usize].line.take().into_iter().flat_map(|line| line.terms) {
            forget(&mut self.unknowns[term as usize].users, id);
        }
        Ok(())
    }

    fn feasible(&mut self, store: &Store, meter: &mut Meter) -> Metered<bool> {
        for round in 0.. {
            let unknowns = &self.unknowns;
            let excess = |id: u32| {
                let (line, range) = (unknowns[id as usize].line.as_ref()?, range(store, id));
                let low = range.low.as_ref().filter(|&low| line.sum < low * &line.scale).map(|low| (line, low, true));
                low.or_else(|| {
                    range.high.as_ref().filter(|&high| line.sum > high * &line.scale).map(|high| (line, high, false))
                })
            };
            meter.pass(8 * self.unchecked.len())?;
            self.unchecked.retain(|id| excess(id).is_some());
            let bland = round > 50 + unknowns.len();
            let length =
                |id: u32| if bland { None } else { unknowns[id as usize].line.as_ref().map(|line| line.terms.len()) };
            let Some(leaving) = self.unchecked.iter().min_by_key(|&id| (length(id), id)) else { break };
            let Some((line, bound, rising)) = excess(leaving) else { break };
            let can_help = |(id, a): &&(u32, Int)| {
                let (up, value) = (a.is_positive() == rising, &unknowns[*id as usize].value);
                range(store, *id).side(up).is_none_or(|bound| if up { value < bound } else { value > bound })
            };
            let burden = |(id, a): &&(u32, Int)| {
                if bland {
                    (false, 0, *id)
                } else {
                    (*a != line.scale && *a != -&line.scale, unknowns[*id as usize].users.len(), *id)
                }
            };
            let Some(&(entering, _)) = line.terms.iter().filter(can_help).min_by_key(burden) else { return Ok(false) };
            let bound = bound.clone();
            self.paced(meter, |simplex, pace| simplex.pivot(leaving, entering, bound, pace))?;
        }
        Ok(true)
    }

    /// Exchanges a basic unknown, which takes `value`, with one of its line.
    fn pivot(&mut self, leaving: u32, entering: u32, value: Int, pace: Pace) -> Metered<()> {
        let Some(Line { scale, mut terms, sum }) = self.unknowns[leaving as usize].line.take() else { return Ok(()) };
        let Ok(place) = terms.binary_search_by_key(&entering, |term| term.0) else { return Ok(()) };
        let (_, a) = terms.remove(place);
        for (id, _) in &terms {
            let users = &mut self.unknowns[*id as usize].users;
            forget(users, leaving);
            users.push(entering);
        }
        let rest = sum - &a * &self.unknowns[entering as usize].value;
        let mut line = Line { sum: rest - &scale * &value, scale: -a, terms };
        line.terms.insert(line.terms.partition_point(|term| term.0 < leaving), (leaving, -scale));
        if line.scale.is_negative() {
            line.terms.iter_mut().map(|(_, a)| a).chain([&mut line.scale, &mut line.sum]).for_each(|a| *a = -&*a);
        }
        self.unknowns[leaving as usize] = Unknown { line: None, value, users: vec![entering] };
        self.unknowns[entering as usize].line = Some(line);
        let mut users = std::mem::take(&mut self.unknowns[entering as usize].users);
        forget(&mut users, leaving);
        self.substitute(entering, &users, pace)?;
        users.into_iter().chain([leaving, entering]).for_each(|id| self.touch(id));
        Ok(())
    }

    /// If `id` is basic, replaces it by its line in the lines of `users`, where it counts with the value
    /// it had when it was not.
    fn substitute(&mut self, id: u32, users: &[u32], pace: Pace) -> Metered<()> {
        let Some(source) = self.unknowns[id as usize].line.take() else { return pace(1) };
        for &user in users {
            let Some(mut line) = self.unknowns[user as usize].line.take() else { continue };
            let (_, a) = line.terms.remove(line.terms.partition_point(|term| term.0 < id));
            let gcd = a.gcd(&source.scale);
            let (up, factor) = (source.scale.div_floor(&gcd), a.div_floor(&gcd));
            line.sum = (line.sum - a * &self.unknowns[id as usize].value) * &up + &factor * &source.sum;
            line.scale *= &up;
            let is_long = line.scale.weight() + factor.weight() > 0;
            let mut look = || if is_long { pace(0) } else { Ok(()) };
            let mut merged = std::mem::take(&mut self.spare);
            let mut own = line.terms.drain(..).map(|(term, b)| (term, b * &up)).peekable();
            for (term, c) in &source.terms {
                merged.extend(std::iter::from_fn(|| own.next_if(|own| own.0 < *term)));
                let (old, users) = (own.next_if(|own| own.0 == *term), &mut self.unknowns[*term as usize].users);
                if old.is_none() {
                    users.push(user);
                }
                let mut b = old.map_or(Int::ZERO, |old| old.1);
                b.add_product(&factor, c);
                if b.is_zero() {
                    forget(users, user)
                } else {
                    merged.push((*term, b))
                }
                look()?;
            }
            merged.extend(own);
            self.spare = std::mem::replace(&mut line.terms, merged);
            to_lowest_terms(&mut line.scale, &mut line.terms, &mut line.sum, look)?;
            pace((4 + line.terms.len() as u64) * (1 + 8 * line.scale.weight()))?;
            self.unknowns[user as usize].line = Some(line);
        }
        self.unknowns[id as usize].users.clear();
        self.unknowns[id as usize].line = Some(source);
        pace(4)
    }
}
