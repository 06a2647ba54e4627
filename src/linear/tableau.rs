//! A sparse, fraction-free simplex tableau. Its users decide which rows it holds, and what the bounds are.
//!
//! Invariants: a line says `scale * basic = terms`, over non-basic unknowns, in lowest terms. Those have integer
//! values, and `sum` is the value of `terms`. The empty tableau is always valid, so a long pivot can be given up
//! halfway.

use crate::model::{Interval, Meter, Metered, Terms, to_lowest_terms};
use crate::num::Int;

/// The steps of a pivot that are worth finishing to keep the tableau: a few milliseconds.
const SHORT_WORK: u64 = 100_000;

#[derive(Clone, Default)]
pub(super) struct Line {
    pub scale: Int,
    pub terms: Terms,
    pub sum: Int,
}

#[derive(Clone, Default)]
struct Unknown {
    /// Present while it is basic.
    line: Option<Line>,
    value: Int,
    /// The basic unknowns whose lines hold this one, and their number. The list may have others, and some twice,
    /// because taking one out of a long list would cost more than the rest of a pivot.
    users: Vec<u32>,
    count: usize,
    is_listed: bool,
}

#[derive(Clone, Default)]
pub(super) struct Tableau {
    unknowns: Vec<Unknown>,
    spare: Terms,
    /// A tableau that was given up. Freeing it can take long, so the next check does that under its budget.
    abandoned: Option<Vec<Unknown>>,
    /// Steps that the meter has yet to hear of.
    untold: u64,
}

/// Hears of a pivot's steps as they are taken, and may end it.
type Pace<'a> = &'a mut dyn FnMut(u64) -> Metered<()>;

/// The bound of `range` that the fraction `top / bottom` is beyond, and whether it has to rise.
#[inline]
pub(super) fn violation<'a>(top: &Int, bottom: &Int, range: &'a Interval) -> Option<(&'a Int, bool)> {
    let low = range.low.as_ref().filter(|&low| *top < low * bottom).map(|low| (low, true));
    low.or_else(|| range.high.as_ref().filter(|&high| *top > high * bottom).map(|high| (high, false)))
}

impl Unknown {
    #[inline]
    fn add_user(&mut self, user: u32) {
        self.users.push(user);
        self.count += 1;
    }
}

impl Line {
    #[inline]
    pub fn violation<'a>(&self, range: &'a Interval) -> Option<(&'a Int, bool)> {
        violation(&self.sum, &self.scale, range)
    }
}

impl Tableau {
    pub fn len(&self) -> usize {
        self.unknowns.len()
    }

    pub fn grow(&mut self, count: usize) {
        if self.unknowns.len() < count {
            self.unknowns.resize(count, Unknown::default());
        }
    }

    /// Forgets the last unknowns, which no line may have.
    pub fn truncate(&mut self, count: usize) {
        self.unknowns.truncate(count);
    }

    #[inline]
    pub fn line(&self, id: u32) -> Option<&Line> {
        self.unknowns[id as usize].line.as_ref()
    }

    /// The unknowns that the last [`set`](Tableau::set) of this one has changed.
    #[inline]
    pub fn users(&self, id: u32) -> &[u32] {
        &self.unknowns[id as usize].users
    }

    /// Leaves each user once in an unknown's list, and nothing else.
    fn tidy(&mut self, id: u32) {
        if self.unknowns[id as usize].users.len() == self.unknowns[id as usize].count {
            return;
        }
        let mut users = std::mem::take(&mut self.unknowns[id as usize].users);
        users.retain(|&user| {
            let Some(Unknown { line: Some(line), is_listed, .. }) = self.unknowns.get_mut(user as usize) else {
                return false;
            };
            line.terms.binary_search_by_key(&id, |term| term.0).is_ok() && !std::mem::replace(is_listed, true)
        });
        users.iter().for_each(|&user| self.unknowns[user as usize].is_listed = false);
        self.unknowns[id as usize].users = users;
    }

    /// Tidies the lists of a line's unknowns where they have grown much too long. No line may be in hand.
    fn tidy_overgrown(&mut self, id: u32) {
        for i in 0..self.line(id).map_or(0, |line| line.terms.len()) {
            let term = self.line(id).map_or(id, |line| line.terms[i].0);
            if self.unknowns[term as usize].users.len() > 4 * self.unknowns[term as usize].count + 32 {
                self.tidy(term);
            }
        }
    }

    /// Whether some line has this unknown, on either side.
    #[inline]
    pub fn holds(&self, id: u32) -> bool {
        self.unknowns.get(id as usize).is_some_and(|unknown| unknown.line.is_some() || unknown.count > 0)
    }

    /// A fraction with a positive denominator.
    #[inline]
    pub fn value(&self, id: u32) -> (&Int, &Int) {
        static ONE: Int = Int::ONE;
        let unknown = &self.unknowns[id as usize];
        unknown.line.as_ref().map_or((&unknown.value, &ONE), |line| (&line.sum, &line.scale))
    }

    /// Runs `work`, which is stopped halfway only if it is long. That leaves the tableau empty. Short work is
    /// counted with the next, so that an error never hides a finished step.
    fn paced<R>(&mut self, meter: &mut Meter, work: impl FnOnce(&mut Tableau, Pace) -> Metered<R>) -> Metered<R> {
        meter.tick(std::mem::take(&mut self.untold))?;
        let mut untold = 0;
        let mut pace = |steps| {
            untold += steps;
            if untold > SHORT_WORK { meter.tick(std::mem::take(&mut untold)) } else { meter.look() }
        };
        let result =
            work(self, &mut pace).inspect_err(|_| self.abandoned = Some(std::mem::take(&mut self.unknowns)))?;
        self.untold = untold;
        Ok(result)
    }

    /// Frees the lines of a tableau that was given up. Returns whether there was one.
    pub fn free_abandoned(&mut self, meter: &mut Meter) -> Metered<bool> {
        while let Some(Unknown { line, .. }) = self.abandoned.as_mut().and_then(Vec::pop) {
            meter.pass(line.map_or(0, |line| 8 * line.terms.len()))?;
        }
        Ok(self.abandoned.take().is_some())
    }

    /// Gives a non-basic unknown a value. That changes those of its users.
    pub fn set(&mut self, id: u32, value: Int) {
        let change = &value - &self.unknowns[id as usize].value;
        self.unknowns[id as usize].value = value;
        self.tidy(id);
        for i in 0..self.unknowns[id as usize].users.len() {
            let user = self.unknowns[id as usize].users[i];
            if let Some(line) = &mut self.unknowns[user as usize].line
                && let Ok(place) = line.terms.binary_search_by_key(&id, |term| term.0)
            {
                line.sum.add_product(&line.terms[place].1, &change);
            }
        }
    }

    /// Makes `id`, which no line has, basic and equal to `terms`.
    pub fn load(&mut self, id: u32, terms: Terms, meter: &mut Meter) -> Metered<()> {
        self.paced(meter, |tableau, pace| {
            let (mut line, mut basics) = (Line { scale: Int::ONE, terms, sum: Int::ZERO }, Vec::new());
            for (var, a) in &line.terms {
                let unknown = &mut tableau.unknowns[*var as usize];
                line.sum.add_product(a, &unknown.value);
                if unknown.line.is_some() { basics.push(*var) } else { unknown.add_user(id) }
            }
            pace(line.terms.len() as u64)?;
            tableau.unknowns[id as usize].line = Some(line);
            basics.into_iter().try_for_each(|var| tableau.substitute(var, &[id], pace))
        })
    }

    /// Forgets the line of a basic unknown.
    pub fn drop_line(&mut self, id: u32) {
        self.tidy_overgrown(id);
        for (term, _) in self.unknowns[id as usize].line.take().into_iter().flat_map(|line| line.terms) {
            self.unknowns[term as usize].count -= 1;
        }
    }

    /// Takes the row of an unknown out. Returns the unknowns whose values may have changed.
    pub fn unload(&mut self, id: u32, meter: &mut Meter) -> Metered<Vec<u32>> {
        self.tidy(id);
        let length = |user: &u32| self.line(*user).map(|line| line.terms.len());
        let mut changed = Vec::new();
        if let Some(leaving) = self.users(id).iter().copied().min_by_key(length) {
            let (top, bottom) = self.value(leaving);
            changed = self.pivot(leaving, id, top.div_floor(bottom), meter)?;
            changed.push(leaving);
        }
        self.drop_line(id);
        Ok(changed)
    }

    /// An unknown of a basic one's line that has room to make it rise, or fall. It is the one that disturbs the
    /// least, or by Bland's rule the first.
    pub fn entering<'a>(&self, id: u32, rising: bool, bland: bool, range: impl Fn(u32) -> &'a Interval) -> Option<u32> {
        let line = self.line(id)?;
        let can_help = |(id, a): &&(u32, Int)| {
            let (up, value) = (a.is_positive() == rising, &self.unknowns[*id as usize].value);
            range(*id).side(up).is_none_or(|bound| if up { value < bound } else { value > bound })
        };
        let burden = |(id, a): &&(u32, Int)| {
            let is_unit = *a == line.scale || *a == -&line.scale;
            (range(*id).low.is_some() || range(*id).high.is_some(), !is_unit, self.unknowns[*id as usize].count)
        };
        let mut helpers = line.terms.iter().filter(can_help);
        if bland { helpers.next() } else { helpers.min_by_key(burden) }.map(|term| term.0)
    }

    /// Exchanges a basic unknown, which takes `value`, with one of its line. Returns the other lines that changed.
    pub fn pivot(&mut self, leaving: u32, entering: u32, value: Int, meter: &mut Meter) -> Metered<Vec<u32>> {
        self.paced(meter, |tableau, pace| tableau.exchange(leaving, entering, value, pace))
    }

    fn exchange(&mut self, leaving: u32, entering: u32, value: Int, pace: Pace) -> Metered<Vec<u32>> {
        self.tidy(entering);
        let Some(Line { scale, mut terms, sum }) = self.unknowns[leaving as usize].line.take() else {
            return Ok(Vec::new());
        };
        let Ok(place) = terms.binary_search_by_key(&entering, |term| term.0) else { return Ok(Vec::new()) };
        let (_, a) = terms.remove(place);
        terms.iter().for_each(|(id, _)| self.unknowns[*id as usize].users.push(entering));
        let rest = sum - &a * &self.unknowns[entering as usize].value;
        let mut line = Line { sum: rest - &scale * &value, scale: -a, terms };
        line.terms.insert(line.terms.partition_point(|term| term.0 < leaving), (leaving, -scale));
        if line.scale.is_negative() {
            line.terms.iter_mut().map(|(_, a)| a).chain([&mut line.scale, &mut line.sum]).for_each(|a| *a = -&*a);
        }
        self.unknowns[leaving as usize] =
            Unknown { line: None, value, users: vec![entering], count: 1, is_listed: false };
        self.unknowns[entering as usize].line = Some(line);
        let mut users = std::mem::take(&mut self.unknowns[entering as usize].users);
        self.unknowns[entering as usize].count = 0;
        users.retain(|&user| user != leaving);
        self.substitute(entering, &users, pace)?;
        self.tidy_overgrown(entering);
        Ok(users)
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
            if up != 1 {
                line.terms.iter_mut().for_each(|(_, b)| *b *= &up);
            }
            let (mut merged, mut next) = (std::mem::take(&mut self.spare), 0);
            merged.reserve(line.terms.len() + source.terms.len());
            for (term, b) in line.terms.drain(..).chain([(u32::MAX, Int::ZERO)]) {
                while let Some((new, c)) = source.terms.get(next).filter(|other| other.0 < term) {
                    self.unknowns[*new as usize].add_user(user);
                    merged.push((*new, c * &factor));
                    next += 1;
                    look()?;
                }
                let mut b = b;
                if let Some((_, c)) = source.terms.get(next).filter(|other| other.0 == term) {
                    b.add_product(&factor, c);
                    self.unknowns[term as usize].count -= usize::from(b.is_zero());
                    next += 1;
                    look()?;
                }
                if !b.is_zero() {
                    merged.push((term, b));
                }
            }
            self.spare = std::mem::replace(&mut line.terms, merged);
            to_lowest_terms(&mut line.scale, &mut line.terms, &mut line.sum, look)?;
            pace((4 + line.terms.len() as u64) * (1 + 8 * line.scale.weight()))?;
            self.unknowns[user as usize].line = Some(line);
        }
        self.unknowns[id as usize].line = Some(source);
        pace(4)
    }
}
