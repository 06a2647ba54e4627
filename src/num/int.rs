//! An integer of any size that costs a machine word while it fits in one.

use std::cmp::Ordering;
use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use dashu_int::IBig;
use dashu_int::ops::{BitTest, Gcd, UnsignedAbs};

use super::long::{Long, note_operand, words};

/// An exact integer of any size.
///
/// ```
/// use dioph::Int;
///
/// let big: Int = "100000000000000000000".parse()?;
/// assert_eq!((&big * &big + 1).to_string(), format!("1{}1", "0".repeat(39)));
/// assert_eq!(i64::try_from(&Int::from(7)), Ok(7));
/// # Ok::<(), dioph::IntError>(())
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Int(pub(super) Repr);

/// `Big` never holds a value that fits `Small`, so the derived equality is the numeric one.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Repr {
    Small(i64),
    /// An `Arc` frees its content out of line, which keeps the drop of an `Int` short enough to be inlined.
    Big(Arc<Long>),
}
use Repr::{Big, Small};

/// Why a conversion to or from [`Int`] failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum IntError {
    /// The text is not an optional sign followed by decimal digits.
    #[error("not a decimal integer")]
    NotAnInteger,
    /// The value does not fit the target type.
    #[error("the integer does not fit the target type")]
    OutOfRange,
}

impl Int {
    /// The number 0.
    pub const ZERO: Int = Int(Small(0));
    /// The number 1.
    pub const ONE: Int = Int(Small(1));

    /// Whether this is 0.
    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self.0, Small(0))
    }

    /// Whether this is below 0.
    #[inline]
    pub fn is_negative(&self) -> bool {
        self.sign() == Ordering::Less
    }

    /// Whether this is above 0.
    #[inline]
    pub fn is_positive(&self) -> bool {
        self.sign() == Ordering::Greater
    }

    /// The absolute value.
    #[inline]
    pub fn abs(&self) -> Int {
        if self.is_negative() { -self } else { self.clone() }
    }

    #[inline]
    pub(crate) fn sign(&self) -> Ordering {
        match &self.0 {
            Small(v) => v.cmp(&0),
            Big(v) if v.as_sign_words().0 == dashu_int::Sign::Negative => Ordering::Less,
            Big(_) => Ordering::Greater,
        }
    }

    #[inline]
    pub(crate) fn is_unit(&self) -> bool {
        matches!(self.0, Small(1 | -1))
    }

    #[inline]
    pub(crate) fn to_i64(&self) -> Option<i64> {
        match self.0 {
            Small(v) => Some(v),
            Big(_) => None,
        }
    }

    /// The magnitude as a count, saturating.
    pub(crate) fn to_count(&self) -> u64 {
        self.to_i64().map_or(u64::MAX, i64::unsigned_abs)
    }

    /// A finite approximation, for heuristics only.
    pub(crate) fn to_f64(&self) -> f64 {
        match &self.0 {
            Small(v) => *v as f64,
            Big(v) => v.to_f64().value().clamp(-1e150, 1e150),
        }
    }

    /// The number of binary digits of the magnitude.
    #[inline]
    pub(crate) fn bits(&self) -> usize {
        #[cold]
        fn of_big(value: &IBig) -> usize {
            value.unsigned_abs().bit_len()
        }
        match &self.0 {
            Small(v) => 64 - v.unsigned_abs().leading_zeros() as usize,
            Big(v) => of_big(v),
        }
    }

    /// What it takes beside its word.
    #[inline]
    pub(crate) fn bytes(&self) -> usize {
        if let Small(_) = self.0 { 0 } else { self.bits() / 8 }
    }

    /// The work of one multiplication by this number, in budget steps beyond the cost of a word.
    #[inline]
    pub(crate) fn weight(&self) -> u64 {
        match &self.0 {
            Small(_) => 0,
            Big(v) => 2 + (words(v) as u64).pow(2) / 16,
        }
    }

    pub(crate) fn power_of_two(exponent: usize) -> Int {
        if exponent < 63 { Int(Small(1 << exponent)) } else { Int::from_big(IBig::ONE << exponent) }
    }

    pub(crate) fn pow(&self, exponent: usize) -> Int {
        self.with_big(self, |a, _| a.pow(exponent))
    }

    /// The quotient rounded down. Like the other divisions, it needs a non-zero divisor.
    #[inline]
    pub(crate) fn div_floor(&self, divisor: &Int) -> Int {
        match (&self.0, &divisor.0) {
            (_, Small(1)) => self.clone(),
            (_, Small(-1)) => -self,
            (&Small(a), &Small(b)) => Int(Small(a / b - i64::from(a % b != 0 && (a < 0) != (b < 0)))),
            _ => self.with_big(divisor, |a, b| {
                let (quotient, rest) = dashu_int::ops::DivRem::div_rem(a, b);
                if rest.is_zero() || rest.sign() == b.sign() { quotient } else { quotient - IBig::ONE }
            }),
        }
    }

    /// The quotient, if there is no remainder.
    #[inline]
    pub(crate) fn div_exactly(&self, divisor: &Int) -> Option<Int> {
        if let (Small(_), Small(_)) = (&self.0, &divisor.0) {
            return divisor.divides(self).then(|| self.div_floor(divisor));
        }
        let mut is_exact = false;
        let quotient = self.with_big(divisor, |a, b| {
            let (quotient, rest) = dashu_int::ops::DivRem::div_rem(a, b);
            is_exact = rest.is_zero();
            quotient
        });
        is_exact.then_some(quotient)
    }

    #[inline]
    pub(crate) fn div_ceil(&self, divisor: &Int) -> Int {
        if *divisor == 1 { self.clone() } else { -(-self).div_floor(divisor) }
    }

    /// The quotient rounded to a nearest integer.
    pub(crate) fn div_round(&self, divisor: &Int) -> Int {
        (self + self + divisor).div_floor(&(divisor + divisor))
    }

    /// The remainder that has the sign of the divisor.
    #[inline]
    pub(crate) fn mod_floor(&self, divisor: &Int) -> Int {
        self - self.div_floor(divisor) * divisor
    }

    /// Whether `other` is a multiple of this number. Zero divides only zero.
    #[inline]
    pub(crate) fn divides(&self, other: &Int) -> bool {
        match (&self.0, &other.0) {
            (Small(0), _) => other.is_zero(),
            (Small(1 | -1), _) => true,
            (Small(a), Small(b)) => b % a == 0,
            _ => other.mod_floor(self).is_zero(),
        }
    }

    /// The non-negative greatest common divisor.
    pub(crate) fn gcd(&self, other: &Int) -> Int {
        match (&self.0, &other.0) {
            (Small(0), _) => other.abs(),
            (_, Small(0)) => self.abs(),
            (Small(1 | -1), _) | (_, Small(1 | -1)) => Int::ONE,
            (Small(a), Small(b)) => {
                let (mut a, mut b) = (a.unsigned_abs(), b.unsigned_abs());
                while b != 0 {
                    (a, b) = (b, a % b);
                }
                a.into()
            }
            _ => self.with_big(other, |a, b| a.gcd(b).into()),
        }
    }

    /// The gcd of all the values; 0 for none.
    pub(crate) fn gcd_of<'a>(values: impl IntoIterator<Item = &'a Int>) -> Int {
        let mut gcd = Int::ZERO;
        for value in values {
            gcd = value.gcd(&gcd);
            if gcd.is_unit() {
                break;
            }
        }
        gcd
    }

    /// Adds `a * b`.
    #[inline(always)]
    pub(crate) fn add_product(&mut self, a: &Int, b: &Int) {
        #[cold]
        #[inline(never)]
        fn beyond_words(sum: &mut Int, a: &Int, b: &Int) {
            *sum += a * b;
        }
        if let (Small(sum), Small(a), Small(b)) = (&mut self.0, &a.0, &b.0)
            && let Some(next) = a.checked_mul(*b).and_then(|product| sum.checked_add(product))
        {
            *sum = next;
        } else {
            beyond_words(self, a, b);
        }
    }

    /// `(a * b - c * d) / e`, where the division is known to be exact: the step of
    /// fraction-free elimination, whose intermediate is twice as long as its result.
    #[inline]
    pub(crate) fn cross(a: &Int, b: &Int, c: &Int, d: &Int, e: &Int) -> Int {
        if let (&Small(a), &Small(b), &Small(c), &Small(d), &Small(e)) = (&a.0, &b.0, &c.0, &d.0, &e.0) {
            // Each product is at most 2^126 in magnitude, and only a positive one reaches that.
            let top = i128::from(a) * i128::from(b) - i128::from(c) * i128::from(d);
            return match i64::try_from(top).ok().and_then(|top| top.checked_div(e)) {
                Some(quotient) => Int(Small(quotient)),
                None => Int::from(top / i128::from(e)),
            };
        }
        Int::cross_big(a, b, c, d, e)
    }

    #[inline(never)]
    fn cross_big(a: &Int, b: &Int, c: &Int, d: &Int, e: &Int) -> Int {
        Int::from_big((&*a.as_big() * &*b.as_big() - &*c.as_big() * &*d.as_big()) / &*e.as_big())
    }

    #[inline]
    pub(super) fn as_big(&self) -> std::borrow::Cow<'_, IBig> {
        match &self.0 {
            Small(v) => std::borrow::Cow::Owned(IBig::from(*v)),
            Big(v) => {
                note_operand(v);
                std::borrow::Cow::Borrowed(v)
            }
        }
    }

    #[cold]
    #[inline(never)]
    pub(super) fn with_big(&self, other: &Int, op: impl FnOnce(&IBig, &IBig) -> IBig) -> Int {
        Int::from_big(op(&self.as_big(), &other.as_big()))
    }

    pub(super) fn from_big(value: IBig) -> Int {
        Int(i64::try_from(&value).map_or_else(|_| Big(Arc::new(Long::new(value))), Small))
    }
}

impl Default for Int {
    fn default() -> Int {
        Int::ZERO
    }
}

impl Ord for Int {
    #[inline(always)]
    fn cmp(&self, other: &Int) -> Ordering {
        #[cold]
        #[inline(never)]
        fn beyond_words(a: &Int, b: &Int) -> Ordering {
            match (&a.0, &b.0) {
                (Big(a), Big(b)) => IBig::cmp(a, b),
                (Big(_), _) => a.sign(),
                _ => b.sign().reverse(),
            }
        }
        match (&self.0, &other.0) {
            (Small(a), Small(b)) => a.cmp(b),
            _ => beyond_words(self, other),
        }
    }
}

impl PartialOrd for Int {
    #[inline]
    fn partial_cmp(&self, other: &Int) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq<i64> for Int {
    #[inline]
    fn eq(&self, other: &i64) -> bool {
        self.to_i64() == Some(*other)
    }
}

impl PartialOrd<i64> for Int {
    #[inline]
    fn partial_cmp(&self, other: &i64) -> Option<Ordering> {
        Some(self.cmp(&Int(Small(*other))))
    }
}

impl From<&Int> for Int {
    fn from(value: &Int) -> Int {
        value.clone()
    }
}

macro_rules! conversions {
    ($($t:ty)*) => {$(
        impl From<$t> for Int {
            #[inline]
            fn from(value: $t) -> Int {
                i64::try_from(value).map_or_else(|_| Int::from_big(IBig::from(value)), |v| Int(Small(v)))
            }
        }

        impl TryFrom<&Int> for $t {
            type Error = IntError;

            #[inline]
            fn try_from(value: &Int) -> Result<$t, IntError> {
                match &value.0 {
                    Small(v) => <$t>::try_from(*v).ok(),
                    Big(v) => <$t>::try_from(&***v).ok(),
                }
                .ok_or(IntError::OutOfRange)
            }
        }
    )*};
}
conversions!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

impl FromStr for Int {
    type Err = IntError;

    fn from_str(text: &str) -> Result<Int, IntError> {
        if let Ok(small) = text.parse() {
            return Ok(Int(Small(small)));
        }
        let digits = text.strip_prefix(['-', '+']).unwrap_or(text);
        if !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return Err(IntError::NotAnInteger);
        }
        IBig::from_str_radix(text, 10).map(Int::from_big).map_err(|_| IntError::NotAnInteger)
    }
}

impl fmt::Display for Int {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Small(v) => fmt::Display::fmt(v, f),
            Big(v) => fmt::Display::fmt(&***v, f),
        }
    }
}

impl fmt::Debug for Int {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_i128_around_the_word_boundary() {
        let top = i128::from(i64::MAX);
        let edges = [0, 1, -1, 2, -2, 7, -7, top - 1, top, top + 1, -top, -top - 1, -top - 2];
        for a in edges {
            for b in edges {
                let (x, y) = (Int::from(a), Int::from(b));
                assert_eq!(&x + &y, Int::from(a + b));
                assert_eq!(&x - &y, Int::from(a - b));
                assert_eq!(&x * &y, Int::from(a * b));
                assert_eq!(-&x, Int::from(-a));
                assert_eq!(x.cmp(&y), a.cmp(&b));
                let mut sum = x.clone();
                sum.add_product(&x, &y);
                assert_eq!(sum, Int::from(a + a * b));
                if b != 0 {
                    let floor = if b > 0 { a.div_euclid(b) } else { (-a).div_euclid(-b) };
                    assert_eq!(x.div_floor(&y), Int::from(floor));
                    assert_eq!(x.div_ceil(&y), Int::from(floor + i128::from(a % b != 0)));
                    assert_eq!(y.divides(&x), a % b == 0);
                    assert_eq!(Int::cross(&x, &y, &y, &y, &y), Int::from(a - b));
                    let gcd = x.gcd(&y);
                    assert!(gcd.divides(&x) && gcd.divides(&y));
                    assert_eq!(x.div_floor(&gcd).gcd(&y.div_floor(&gcd)), 1);
                }
            }
        }
    }

    #[test]
    fn reads_only_decimal_integers() {
        assert_eq!("-9223372036854775809".parse(), Ok(Int::from(i64::MIN) - 1));
        for text in ["", "-", "1_000", "0x10", " 1", "1.0", "--1"] {
            assert_eq!(text.parse::<Int>(), Err(IntError::NotAnInteger), "{text}");
        }
    }
}
