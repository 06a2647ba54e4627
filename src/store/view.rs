//! A side of a variable plus a constant, which costs neither a variable nor a row (Schulte and Tack, 2013).

use std::ops::{Add, Neg};

use super::event::{IntVar, Side};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct View {
    pub side: Side,
    pub offset: i64,
}

impl View {
    #[inline]
    pub fn var(self) -> IntVar {
        self.side.var()
    }

    /// The variable's value where this has `value`.
    #[inline]
    pub fn inner(self, value: i64) -> i64 {
        self.side.signed(value - self.offset)
    }

    /// Its value where the variable has `value`.
    #[inline]
    pub fn outer(self, value: i64) -> i64 {
        self.side.signed(value) + self.offset
    }
}

impl From<IntVar> for View {
    #[inline]
    fn from(var: IntVar) -> View {
        Side::of(var, false).into()
    }
}

impl From<Side> for View {
    #[inline]
    fn from(side: Side) -> View {
        View { side, offset: 0 }
    }
}

impl Neg for View {
    type Output = View;

    #[inline]
    fn neg(self) -> View {
        View { side: !self.side, offset: -self.offset }
    }
}

impl Add<i64> for View {
    type Output = View;

    #[inline]
    fn add(self, shift: i64) -> View {
        View { offset: self.offset + shift, ..self }
    }
}
