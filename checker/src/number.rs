//! Exact integers, with a limit on their length that keeps every step quick.

use dashu_int::ops::{BitTest, DivEuclid};

use crate::{Checked, quoted};

pub type Int = dashu_int::IBig;

pub const MOST_BITS: usize = 1 << 20;
const MOST_DIGITS: usize = MOST_BITS / 4;

pub fn parse(text: &str) -> Checked<Int> {
    if let Ok(word) = text.parse::<i64>() {
        return Ok(word.into());
    }
    let digits = text.strip_prefix(['-', '+']).unwrap_or(text);
    if digits.len() > MOST_DIGITS {
        return Err(format!("a number may have at most {MOST_DIGITS} digits"));
    }
    let number = digits.bytes().all(|byte| byte.is_ascii_digit()).then(|| text.parse().ok());
    number.flatten().ok_or_else(|| format!("{} is no number", quoted(text)))
}

pub fn is_too_long(number: &Int) -> bool {
    number.bit_len() > MOST_BITS
}

/// Rounded down. The divisor is positive.
pub fn floor(dividend: &Int, divisor: &Int) -> Int {
    dividend.div_euclid(divisor)
}

/// Rounded up. The divisor is positive.
pub fn ceiling(dividend: &Int, divisor: &Int) -> Int {
    -floor(&-dividend, divisor)
}

/// The number as a position in a list of this length, if it is one.
pub fn position(number: &Int, length: usize) -> Option<usize> {
    usize::try_from(number).ok().filter(|&position| position < length)
}
