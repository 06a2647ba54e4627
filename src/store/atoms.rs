//! The Boolean variables of the search, and the literals among them that stand for bounds and values.
//!
//! An *atom* is `x ≥ t` or `x = t`. It is made when it is first needed, and then follows the domain of `x`, and the
//! domain follows it. That gives all implications among the atoms of one variable without a clause.
//!
//! Any literal can also have an *indicator*: a variable that is 1 where it is true and else 0, for use in rows.

use super::domains::{Domains, word_of};
use super::event::{Cause, EventId, IntVar, Lit, NO_VAR, Propagated, Side};
use crate::model::Interval;
use crate::num::Int;

/// What a Boolean variable says when it is true.
#[derive(Clone, Default)]
pub(crate) enum Meaning {
    #[default]
    Plain,
    AtLeast(IntVar, Int),
    Equals(IntVar, i64),
}

/// The atoms of one variable, by rising value.
#[derive(Clone, Default)]
struct Ladder {
    at_least: Vec<(i64, Lit)>,
    equals: Vec<(i64, Lit)>,
    /// Bounds beyond the words, in any order.
    long: Vec<(Int, Lit)>,
    /// The literal whose indicator the variable is.
    indicated: Option<Lit>,
}

#[derive(Clone)]
pub(crate) struct Atoms {
    meanings: Vec<Meaning>,
    /// By Boolean variable, or [`NO_VAR`].
    indicators: Vec<IntVar>,
    ladders: Vec<Ladder>,
    /// Variables that are free to be used again.
    spare: Vec<u32>,
}

impl Default for Atoms {
    fn default() -> Atoms {
        Atoms { meanings: vec![Meaning::Plain], indicators: vec![NO_VAR], ladders: Vec::new(), spare: Vec::new() }
    }
}

/// The entries with values from `low` to `high`.
#[inline]
fn between(list: &[(i64, Lit)], low: i64, high: i64) -> impl Iterator<Item = Lit> + '_ {
    list[list.partition_point(|entry| entry.0 < low)..].iter().take_while(move |entry| entry.0 <= high).map(|e| e.1)
}

impl Atoms {
    pub fn resize_ints(&mut self, count: usize) {
        for lit in self.ladders.iter().skip(count).filter_map(|ladder| ladder.indicated) {
            self.indicators[lit.var()] = NO_VAR;
        }
        self.ladders.resize_with(count, Ladder::default);
    }

    /// The indicator of a literal's variable.
    #[inline]
    pub fn indicator(&self, lit: Lit) -> Option<IntVar> {
        Some(self.indicators[lit.var()]).filter(|&var| var != NO_VAR)
    }

    /// Makes a new variable with the values 0 and 1 the indicator of an unassigned literal that is not negated.
    pub fn set_indicator(&mut self, lit: Lit, var: IntVar) {
        self.indicators[lit.var()] = var;
        self.ladders[var as usize] = Ladder { at_least: vec![(1, lit)], indicated: Some(lit), ..Ladder::default() };
    }

    /// The literals that have an indicator.
    pub fn indicated(&self) -> impl Iterator<Item = Lit> + '_ {
        self.ladders.iter().filter_map(|ladder| ladder.indicated)
    }

    #[inline]
    pub fn meaning(&self, lit: Lit) -> &Meaning {
        &self.meanings[lit.var()]
    }

    /// The integer variable that a literal speaks of.
    #[inline]
    pub fn subject(&self, lit: Lit) -> Option<IntVar> {
        match self.meaning(lit) {
            Meaning::Plain => None,
            Meaning::AtLeast(var, _) | Meaning::Equals(var, _) => Some(*var),
        }
    }

    /// Each variable and range that a literal speaks of: as an atom, and by its indicator.
    pub fn claims(&self, lit: Lit) -> impl Iterator<Item = (IntVar, Interval)> + use<> {
        let own = match self.meaning(lit) {
            Meaning::Plain => None,
            Meaning::AtLeast(var, value) => Some((*var, Interval::from(value.clone()))),
            Meaning::Equals(var, value) => Some((*var, Interval::point((*value).into()))),
        };
        own.into_iter().chain(self.indicator(lit).map(|var| (var, Interval::from(Int::ONE))))
    }

    /// The literal of `side ≥ value`, if there is one.
    pub fn find_bound(&self, side: Side, value: &Int) -> Option<Lit> {
        let (ladder, threshold) = (&self.ladders[side.var() as usize], Atoms::threshold(side, value));
        let lit = match word_of(&threshold) {
            Some(word) => between(&ladder.at_least, word, word).next(),
            None => ladder.long.iter().find(|entry| entry.0 == threshold).map(|entry| entry.1),
        };
        lit.map(|lit| lit.negated_if(side.is_upper()))
    }

    /// The `t` for which `side ≥ value` is `x ≥ t` or its negation.
    pub fn threshold(side: Side, value: &Int) -> Int {
        if side.is_upper() { Int::ONE - value } else { value.clone() }
    }

    pub fn find_value(&self, var: IntVar, value: i64) -> Option<Lit> {
        between(&self.ladders[var as usize].equals, value, value).next()
    }

    /// The values of a variable that have a literal.
    pub fn values(&self, var: IntVar) -> &[(i64, Lit)] {
        &self.ladders[var as usize].equals
    }

    /// A new variable. If it is an atom, the domains must not decide it yet.
    pub fn add(&mut self, domains: &mut Domains, meaning: Meaning) -> Lit {
        let lit = Lit::of(self.spare.pop().unwrap_or_else(|| {
            self.meanings.push(Meaning::Plain);
            self.indicators.push(NO_VAR);
            domains.add_bool()
        }));
        let insert =
            |list: &mut Vec<(i64, Lit)>, value| list.insert(list.partition_point(|e| e.0 < value), (value, lit));
        match &meaning {
            Meaning::Plain => {}
            Meaning::Equals(var, value) => insert(&mut self.ladders[*var as usize].equals, *value),
            Meaning::AtLeast(var, value) => match word_of(value) {
                Some(word) => insert(&mut self.ladders[*var as usize].at_least, word),
                None => self.ladders[*var as usize].long.push((value.clone(), lit)),
            },
        }
        self.meanings[lit.var()] = meaning;
        lit
    }

    /// Gives up an unassigned variable that no clause has.
    pub fn free(&mut self, var: u32) {
        let remove = |list: &mut Vec<(i64, Lit)>, value| _ = list.remove(list.partition_point(|e| e.0 < value));
        match std::mem::take(&mut self.meanings[var as usize]) {
            Meaning::Plain => {}
            Meaning::Equals(int, value) => remove(&mut self.ladders[int as usize].equals, value),
            Meaning::AtLeast(int, value) => match word_of(&value) {
                Some(word) => remove(&mut self.ladders[int as usize].at_least, word),
                None => self.ladders[int as usize].long.retain(|entry| entry.0 != value),
            },
        }
        self.spare.push(var);
    }

    /// Of the values above `bound` at which a side's bound assigns an atom: the greatest up to `reach`, and the least
    /// beyond that.
    #[inline]
    pub fn thresholds(&self, side: Side, bound: i64, reach: i64) -> (Option<i64>, Option<i64>) {
        let ladder = &self.ladders[side.var() as usize];
        let (mut reached, mut next) = (None, None::<i64>);
        if ladder.at_least.is_empty() && ladder.equals.is_empty() {
            return (None, None);
        }
        for (list, step) in [(&ladder.at_least, 0), (&ladder.equals, 1)].into_iter().filter(|list| !list.0.is_empty()) {
            let threshold = |entry: &(i64, Lit)| if side.is_upper() { 1 - entry.0 } else { entry.0 + step };
            let place = list.partition_point(|entry| (threshold(entry) <= reach.max(bound)) != side.is_upper());
            let [before, after] = [place.wrapping_sub(1), place].map(|place| list.get(place).map(threshold));
            let (below, above) = if side.is_upper() { (after, before) } else { (before, after) };
            reached = reached.max(below.filter(|&value| value > bound));
            next = next.into_iter().chain(above).min();
        }
        (reached, next)
    }

    /// The literals that become true when a side's bound rises from `old` to `new`.
    #[inline]
    fn crossed(&self, side: Side, old: i64, new: i64) -> impl Iterator<Item = Lit> + '_ {
        let (ladder, upper) = (&self.ladders[side.var() as usize], side.is_upper());
        let (bounds, values) = match upper {
            false => (between(&ladder.at_least, old + 1, new), between(&ladder.equals, old, new - 1)),
            true => (between(&ladder.at_least, 1 - new, -old), between(&ladder.equals, 1 - new, -old)),
        };
        bounds.map(move |lit| lit.negated_if(upper)).chain(values.map(|lit| !lit))
    }

    /// Narrows the domain of the variable that a true literal speaks of.
    #[inline]
    pub fn on_literal(&self, domains: &mut Domains, lit: Lit, position: EventId) -> Propagated {
        let cause = Cause::Event(position);
        if let Some(var) = self.indicator(lit) {
            domains.raise(Side::of(var, lit.is_negated()), i64::from(!lit.is_negated()), cause)?;
        }
        match (self.meaning(lit), lit.is_negated()) {
            (Meaning::Plain, _) => Ok(()),
            (Meaning::AtLeast(var, value), false) => domains.raise_exactly(Side::of(*var, false), value, cause),
            (Meaning::AtLeast(var, value), true) => {
                domains.raise_exactly(Side::of(*var, true), &(Int::ONE - value), cause)
            }
            (Meaning::Equals(var, value), false) => domains.fix(*var, *value, cause),
            (Meaning::Equals(var, value), true) => domains.remove(*var, *value, cause),
        }
    }

    /// Assigns the atoms that the bound at `position` decides.
    #[inline]
    pub fn on_bound(&self, domains: &mut Domains, side: Side, position: EventId) -> Propagated {
        let ladder = &self.ladders[side.var() as usize];
        if ladder.at_least.is_empty() && ladder.equals.is_empty() && ladder.long.is_empty() {
            return Ok(());
        }
        let (new, previous) = domains.link(position);
        for lit in self.crossed(side, domains.link(previous).0, new) {
            domains.assign(lit, Cause::Event(position))?;
        }
        if !ladder.equals.is_empty()
            && domains.bound(!side) == -new
            && let Some(lit) = self.find_value(side.var(), side.signed(new))
        {
            domains.assign(lit, Cause::Events(position, domains.bound_event(!side)))?;
        }
        for (threshold, lit) in &ladder.long {
            if domains.exact_at(position).is_some_and(|bound| bound >= Atoms::threshold(side, threshold)) {
                domains.assign(lit.negated_if(side.is_upper()), Cause::Event(position))?;
            }
        }
        Ok(())
    }

    /// Falsifies the atoms of the values in the hole at `position`.
    #[inline]
    pub fn on_hole(
        &self,
        domains: &mut Domains,
        var: IntVar,
        (low, high): (i64, i64),
        position: EventId,
    ) -> Propagated {
        between(self.values(var), low, high).try_for_each(|lit| domains.assign(!lit, Cause::Event(position)))
    }
}
