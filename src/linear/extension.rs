//! New rows that only give values to variables which were free.
//!
//! Problem: whether there is still a solution, without finding one. A recursion that posts `m = 2r + 1` before its call
//! changes every value of the solution at each level, and a repair would take that many steps.
//!
//! Method: each new row must *define* a variable with a unit coefficient: for all values of the others within their
//! bounds, some value within its own satisfies the row. If no older row has that variable, and the definitions have no
//! cycle, every solution of the older rows extends to the new ones.
//!
//! Invariant: the rows before `base` had a solution, and their variables' bounds are as they were then. Each later row
//! that has been seen defines a variable, or holds within the bounds.

use crate::model::{Meter, Metered, Row, value_of};
use crate::num::Int;
use crate::store::{Candidate, Store, Undo};

/// How far the store has been read. A mark keeps this.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Progress {
    /// A position in the trail, and numbers of rows.
    head: u32,
    base: u32,
    seen: u32,
}

#[derive(Clone, Copy)]
enum Role {
    Implied,
    /// It reads no defined variable, so its own can get a value before all others.
    First(u32),
    /// No earlier row has its variable, which can get a value after all others.
    Last(u32),
}

#[derive(Clone, Default)]
pub(super) struct Extension {
    pub progress: Progress,
    /// By row, and by variable the row that may define it. Only what lies between `base` and `seen` counts.
    roles: Vec<Role>,
    definers: Vec<u32>,
}

fn coefficient(row: &Row, var: u32) -> &Int {
    &row.terms[row.terms.partition_point(|term| term.0 < var)].1
}

/// Whether the variable can make up for any values of the others.
fn has_room(store: &Store, row: &Row, var: u32) -> bool {
    [false, true].into_iter().all(|upper| {
        let Some(limit) = row.range.side(upper) else { return true };
        let mut worst = Some(Int::ZERO);
        for (other, a) in &row.terms {
            let is_own = *other == var;
            match store.bounds(*other).side((upper != a.is_negative()) != is_own) {
                None if is_own => return true,
                None => worst = None,
                Some(bound) => worst.iter_mut().for_each(|sum| sum.add_product(a, bound)),
            }
        }
        worst.is_some_and(|sum| if upper { sum <= *limit } else { sum >= *limit })
    })
}

impl Extension {
    fn definer(&self, var: u32) -> Option<u32> {
        let Progress { base, seen, .. } = self.progress;
        let row = *self.definers.get(var as usize).filter(|row| (base..seen).contains(row))?;
        matches!(self.roles[row as usize], Role::First(own) | Role::Last(own) if own == var).then_some(row)
    }

    fn is_in_base(&self, store: &Store, var: u32) -> bool {
        store.vars[var as usize].linear.first().is_some_and(|first| first.row < self.progress.base)
    }

    fn role(&self, store: &Store, id: u32) -> Option<Role> {
        /// A longer row is tried for its newest variables only, since each try reads all of it.
        const MOST_TRIES: usize = 4;
        let row = &store.rows[id as usize];
        if row.outside {
            return Some(Role::Implied);
        }
        let reads_defined = row.terms.iter().any(|term| self.definer(term.0).is_some());
        let units = row.terms.iter().filter(|term| term.1.is_unit()).map(|term| term.0);
        let free = units.filter(|&var| !self.is_in_base(store, var));
        // The older variable goes first: the newer one is what the next level of a recursion will define.
        let first = free.clone().filter(|_| !reads_defined).map(|var| (var, Role::First(var)));
        let is_new = |var: &u32| store.vars[*var as usize].linear[0].row == id;
        let last = free.rev().filter(is_new).map(|var| (var, Role::Last(var)));
        let mut tries = first.take(MOST_TRIES).chain(last.take(MOST_TRIES));
        tries.find(|&(var, _)| has_room(store, row, var)).map(|found| found.1).or_else(|| {
            let reach = store.range_of(&row.terms);
            (reach.intersect(&row.range) == reach).then_some(Role::Implied)
        })
    }

    /// Whether all that is new only extends the store. If not, nothing is known.
    pub fn holds(&mut self, store: &Store, meter: &mut Meter) -> Metered<bool> {
        while let Some(event) = store.trail.get(self.progress.head as usize) {
            match *event {
                Undo::Row(id) => {
                    meter.long_pass(8 * store.rows[id as usize].terms.len())?;
                    let Some(role) = self.role(store, id) else { return Ok(false) };
                    self.roles.resize(id as usize, Role::Implied);
                    self.roles.push(role);
                    if let Role::First(var) | Role::Last(var) = role {
                        self.definers.resize(self.definers.len().max(var as usize + 1), u32::MAX);
                        self.definers[var as usize] = id;
                    }
                    self.progress.seen = id + 1;
                }
                Undo::Bound { var, .. } => {
                    let row = self.definer(var).map(|id| &store.rows[id as usize]);
                    meter.long_pass(row.map_or(0, |row| 8 * row.terms.len()))?;
                    if self.is_in_base(store, var) || row.is_some_and(|row| !has_room(store, row, var)) {
                        return Ok(false);
                    }
                }
                _ => {}
            }
            self.progress.head += 1;
        }
        Ok(true)
    }

    /// Call when the store has been found to have a solution.
    pub fn restart(&mut self, store: &Store) {
        let rows = store.rows.len() as u32;
        self.progress = Progress { head: store.trail.len() as u32, base: rows, seen: rows };
    }

    /// Gives the defined variables their values, if that is no more than `most` rows.
    pub fn evaluate(&self, most: usize, store: &Store, candidate: &mut Candidate, meter: &mut Meter) -> Metered<()> {
        let ids = self.progress.base as usize..self.progress.seen as usize;
        if ids.is_empty() || ids.len() > most {
            return Ok(());
        }
        candidate.clamp(store);
        let firsts = ids
            .clone()
            .rev()
            .filter_map(|id| if let Role::First(var) = self.roles[id] { Some((id, var)) } else { None });
        let lasts = ids.filter_map(|id| if let Role::Last(var) = self.roles[id] { Some((id, var)) } else { None });
        for (id, var) in firsts.chain(lasts) {
            let (row, old) = (&store.rows[id], candidate.value(var));
            meter.tick(2 + row.terms.len() as u64)?;
            let a = coefficient(row, var);
            let allowed = row.range.shifted(&(a * old - value_of(&row.terms, &candidate.values))).divided(a);
            candidate.assign(store, var, store.bounds(var).clamp(&allowed.clamp(old)));
        }
        Ok(())
    }
}
