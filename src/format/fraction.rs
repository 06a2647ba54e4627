//! Exact decimals and fractions, and scaling them to integers.

use super::limits;
use crate::num::Int;

/// In lowest terms, with a positive denominator, and within the limit on digits.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Fraction {
    pub top: Int,
    pub bottom: Int,
}

impl From<Int> for Fraction {
    fn from(top: Int) -> Fraction {
        Fraction { top, bottom: Int::ONE }
    }
}

impl Fraction {
    pub fn new(top: Int, bottom: Int) -> Result<Fraction, String> {
        if bottom.is_zero() {
            return Err("division by zero".into());
        }
        let gcd = if bottom.is_negative() { -top.gcd(&bottom) } else { top.gcd(&bottom) };
        let (top, bottom) = (top.div_floor(&gcd), bottom.div_floor(&gcd));
        if limits::fits(&top) && limits::fits(&bottom) {
            Ok(Fraction { top, bottom })
        } else {
            Err(limits::too_many_digits())
        }
    }

    /// Reads ASCII digits with at most one point, after an optional sign.
    pub fn decimal(text: &str) -> Result<Fraction, String> {
        if text.len() > limits::DIGITS + 2 {
            return Err(limits::too_many_digits());
        }
        let not_a_number = |_| format!("{} is not a number", super::error::quoted(text));
        match text.split_once('.') {
            Some((whole, part)) if part.bytes().all(|byte| byte.is_ascii_digit()) => {
                Fraction::new([whole, part].concat().parse().map_err(not_a_number)?, Int::from(10).pow(part.len()))
            }
            _ => Fraction::new(text.parse().map_err(not_a_number)?, Int::ONE),
        }
    }

    /// The same with an optional exponent, as in `2.5e-3`.
    pub fn scientific(text: &str) -> Result<Fraction, String> {
        let Some((mantissa, exponent)) = text.split_once(['e', 'E', 'D']) else { return Fraction::decimal(text) };
        let (Ok(mantissa), Ok(exponent)) = (Fraction::decimal(mantissa), exponent.parse::<isize>()) else {
            return Err(format!("{} is not a number", super::error::quoted(text)));
        };
        if exponent.unsigned_abs() > limits::EXPONENT {
            return Err(format!("an exponent may be at most {}", limits::EXPONENT));
        }
        let power = Int::from(10).pow(exponent.unsigned_abs());
        mantissa.times(&if exponent < 0 { Fraction { top: Int::ONE, bottom: power } } else { power.into() })
    }

    pub fn negated(&self) -> Fraction {
        Fraction { top: -&self.top, bottom: self.bottom.clone() }
    }

    pub fn halved(&self) -> Result<Fraction, String> {
        Fraction::new(self.top.clone(), &self.bottom * 2)
    }

    pub fn plus(&self, other: &Fraction) -> Result<Fraction, String> {
        Fraction::new(&self.top * &other.bottom + &other.top * &self.bottom, &self.bottom * &other.bottom)
    }

    pub fn times(&self, other: &Fraction) -> Result<Fraction, String> {
        Fraction::new(&self.top * &other.top, &self.bottom * &other.bottom)
    }

    /// This number times a multiple of its denominator.
    pub fn scaled(&self, scale: &Int) -> Int {
        &self.top * scale.div_floor(&self.bottom)
    }
}

/// The least common denominator.
pub(super) fn common_scale<'a>(fractions: impl IntoIterator<Item = &'a Fraction>) -> Result<Int, String> {
    let grow = |scale: Int, fraction: &Fraction| {
        Some(fraction.bottom.div_floor(&scale.gcd(&fraction.bottom)) * scale).filter(limits::fits)
    };
    fractions.into_iter().try_fold(Int::ONE, grow).ok_or_else(limits::too_many_digits)
}
