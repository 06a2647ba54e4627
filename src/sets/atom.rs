//! Rows, and rows that hold modulo a number.

use crate::model::{Interval, Row, Terms};
use crate::num::Int;

pub(crate) type Case = Vec<Atom>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Atom {
    pub row: Row,
    /// Unless this is 0, the sum need only be congruent to a member of the range, which is shorter than this.
    pub modulus: Int,
}

impl From<Row> for Atom {
    fn from(row: Row) -> Atom {
        Atom { row, modulus: Int::ZERO }
    }
}

/// Whether a row has no hidden variable.
pub(super) fn is_shown(row: &Row, shown: &[bool]) -> bool {
    row.terms.iter().all(|term| shown[term.0 as usize])
}

/// The inverse of a number modulo another, if it has one.
fn inverse(value: &Int, modulus: &Int) -> Option<Int> {
    let (mut last, mut next) = ((modulus.clone(), Int::ZERO), (value.mod_floor(modulus), Int::ONE));
    while !next.0.is_zero() {
        let times = last.0.div_floor(&next.0);
        (last, next) = (next.clone(), (last.0 - &times * next.0, last.1 - times * next.1));
    }
    (last.0 == 1).then_some(last.1)
}

impl Atom {
    pub fn constant(truth: bool) -> Atom {
        Row::within(Vec::new(), Interval::point(u8::from(!truth).into())).into()
    }

    /// In lowest terms. The range has both bounds, and the modulus is positive.
    pub fn modular(mut terms: Terms, range: &Interval, modulus: &Int) -> Atom {
        let gcd = Int::gcd_of(terms.iter().map(|term| &term.1)).gcd(modulus);
        let (mut range, modulus) = (range.divided(&gcd), modulus.div_floor(&gcd));
        if range.is_empty() || range.width().is_none_or(|width| width + 1 >= modulus) {
            return Atom::constant(!range.is_empty());
        }
        terms.iter_mut().for_each(|term| term.1 = term.1.div_floor(&gcd).mod_floor(&modulus));
        terms.retain(|term| !term.1.is_zero());
        if let Some((value, factor)) = range.fixed().zip(inverse(&terms[0].1, &modulus)) {
            range = Interval::point(value * &factor);
            terms.iter_mut().for_each(|term| term.1 *= &factor);
        }
        terms.iter_mut().for_each(|term| term.1 += &modulus * (&modulus - &term.1 * 2).div_floor(&(&modulus * 2)));
        if terms[0].1.is_negative() {
            terms.iter_mut().for_each(|term| term.1 = -&term.1);
            range = range.negated();
        }
        let low = range.low.clone().unwrap_or_default();
        Atom { row: Row { terms, range: range.shifted(&(low.mod_floor(&modulus) - low)), outside: false }, modulus }
    }

    /// The truth of an atom that says nothing about its variables.
    pub fn truth(&self) -> Option<bool> {
        let row = &self.row;
        (row.terms.is_empty() || row.range.is_empty() || row.range == Interval::ALL).then(|| row.allows(&Int::ZERO))
    }

    /// Whether it holds at a point, which gives values to `vars`. Those rise and include its own.
    pub fn holds(&self, vars: &[u32], point: &[Int]) -> bool {
        let value = |var: &u32| &point[vars.partition_point(|other| other < var)];
        let sum: Int = self.row.terms.iter().map(|(var, a)| a * value(var)).sum();
        match &self.row.range.low {
            Some(low) if self.is_modular() => self.row.allows(&((sum - low).mod_floor(&self.modulus) + low)),
            _ => self.row.allows(&sum),
        }
    }

    pub fn is_modular(&self) -> bool {
        !self.modulus.is_zero()
    }

    /// Whether it is an inequality or an equation.
    pub fn is_convex(&self) -> bool {
        !self.is_modular() && !self.row.outside
    }

    /// Atoms that exclude each other, and together say the opposite.
    pub fn opposites(&self) -> Vec<Atom> {
        match &self.row.range {
            Interval { low: Some(low), high: Some(high) } if self.is_modular() => {
                vec![Atom::modular(
                    self.row.terms.clone(),
                    &Interval::new(high + 1, low + &self.modulus - 1),
                    &self.modulus,
                )]
            }
            _ if self.row.outside => vec![Row { outside: false, ..self.row.clone() }.into()],
            _ => self.row.flanks().map(Atom::from).collect(),
        }
    }

    /// A row with two bounds as two rows with one.
    pub fn halves(&self) -> Vec<Atom> {
        let Interval { low, high } = self.row.range.clone();
        let halves = [low.map(Interval::from), high.map(Interval::up_to)].into_iter().flatten();
        if self.is_convex() {
            halves.map(|range| Row { range, ..self.row.clone() }.into()).collect()
        } else {
            vec![self.clone()]
        }
    }

    /// The same as a row. If it is modular, that needs a new variable for the quotient, which it determines.
    pub fn as_row(&self, new_var: impl FnOnce() -> u32) -> Row {
        let mut row = self.row.clone();
        row.terms.extend(self.is_modular().then(|| (new_var(), -&self.modulus)));
        row
    }
}
