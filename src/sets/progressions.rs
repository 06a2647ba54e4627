//! The projection onto one variable of rows that let it go on for ever.
//!
//! If some direction of the rows moves it by `p`, then its values in each class modulo `p` are an arithmetic
//! progression. So `p` extremes give them all, however many variables are hidden.

use super::atom::{Atom, Case, is_shown};
use super::judge::Judge;
use crate::model::{Interval, Meter, Metered, Row, Terms};
use crate::num::Int;
use crate::search::Extreme;

/// Each gap is a disequality, and many of those make checks slow.
const MOST_GAPS: u64 = 200;

pub(super) struct Progressions {
    /// The rows with hidden variables, and the others.
    rows: Case,
    plain: Case,
    /// The variable, with the sign in which it goes on.
    terms: Terms,
    pub period: Int,
}

impl Progressions {
    /// `None` unless the hidden variables share rows with just one shown variable, and let it go on for ever.
    pub fn of(rows: &[Row], shown: &[bool], meter: &mut Meter) -> Metered<Option<Progressions>> {
        let (plain, rows): (Case, Case) =
            rows.iter().cloned().map(Atom::from).partition(|atom| is_shown(&atom.row, shown));
        let mut vars =
            rows.iter().flat_map(|atom| &atom.row.terms).map(|term| term.0).filter(|&var| shown[var as usize]);
        let Some(var) = vars.next().filter(|&first| vars.all(|var| var == first)) else { return Ok(None) };
        let cone: Case =
            rows.iter().map(|atom| Row { range: atom.row.range.recession(), ..atom.row.clone() }.into()).collect();
        let mut judge = Judge::of(&cone);
        for terms in [1, -1].map(|sign| vec![(var, Int::from(sign))]) {
            let moves = Atom::from(Row::within(terms.clone(), Interval::from(Int::ONE)));
            if let Extreme::At(period) = judge.given([&moves], |judge| judge.least(&terms, meter))? {
                return Ok(Some(Progressions { rows, plain, terms, period }));
            }
        }
        Ok(None)
    }

    /// The progressions with these first members as one, less its gaps, unless that is the longer way to write them.
    fn joined(&self, firsts: &[Option<Int>]) -> Option<Case> {
        let mut firsts: Vec<&Int> = firsts.iter().map(Option::as_ref).collect::<Option<_>>()?;
        firsts.sort();
        let (&least, &last) = firsts.first().zip(firsts.last())?;
        let step = firsts.iter().fold(self.period.clone(), |step, &first| step.gcd(&(first - least)));
        let classes = self.period.div_floor(&step).to_count() as usize;
        let places: Vec<u64> = firsts.iter().map(|&first| (first - least).div_floor(&step).to_count()).collect();
        (classes == firsts.len() && (last - least).div_floor(&step).to_count() <= MOST_GAPS * MOST_GAPS)
            .then_some(())?;
        let mut starts = vec![0; classes];
        places.iter().for_each(|&place| starts[place as usize % classes] = place);
        let members: Vec<u64> =
            (0..=places[classes - 1]).filter(|&place| starts[place as usize % classes] <= place).collect();
        let value = |place: u64| least + &step * Int::from(place);
        let gap =
            |pair: &[u64]| Row::new(self.terms.clone(), Interval::new(value(pair[0] + 1), value(pair[1] - 1)), true);
        let gaps: Case = members.windows(2).filter(|pair| pair[1] > pair[0] + 1).map(|pair| gap(pair).into()).collect();
        let whole = [self.class(least, &step), self.onward(Some(least.clone()))];
        (gaps.len() as u64 <= MOST_GAPS.min(2 * classes as u64)).then(|| [&whole[..], &gaps].concat())
    }

    fn class(&self, member: &Int, modulus: &Int) -> Atom {
        Atom::modular(self.terms.clone(), &Interval::point(member.clone()), modulus)
    }

    fn onward(&self, first: Option<Int>) -> Atom {
        Row::within(self.terms.clone(), Interval { low: first, high: None }).into()
    }

    /// The cases within `case`, none of them empty.
    pub fn cases(&self, case: &Case, meter: &mut Meter) -> Metered<Vec<Case>> {
        let known = [&case[..], &self.plain].concat();
        let (mut judge, mut each, mut firsts) = (Judge::of(&self.rows), Vec::new(), Vec::new());
        for remainder in 0..self.period.to_count() {
            let class = self.class(&remainder.into(), &self.period);
            let first = match judge.given([&class], |judge| judge.least(&self.terms, meter))? {
                Extreme::At(first) => Some(first),
                Extreme::Unbounded => None,
                Extreme::Unsat => continue,
            };
            each.push(vec![class, self.onward(first.clone())]);
            firsts.push(first);
            meter.hold(each.len(), 128 * each.len() * (known.len() + 2));
        }
        let (mut context, mut cases) = (Judge::of(&known), Vec::new());
        for mut own in self.joined(&firsts).map_or(each, |joined| vec![joined]) {
            own.retain(|atom| atom.truth() != Some(true));
            if context.meets(&own, meter)? {
                cases.push([&known[..], &own].concat());
            }
        }
        Ok(cases)
    }
}
