//! The integer types that hot loops are generic over. Every operation reports overflow.

use std::fmt::Debug;

use super::Int;

/// A lane type, by rising range.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Width {
    I8,
    I16,
    I32,
    I64,
    Big,
}

impl Width {
    /// The narrowest lane that holds `value`.
    pub fn of(value: &Int) -> Width {
        match value.bits() {
            0..8 => Width::I8,
            8..16 => Width::I16,
            16..32 => Width::I32,
            32..64 => Width::I64,
            _ => Width::Big,
        }
    }

    pub fn wider(self) -> Width {
        match self {
            Width::I8 => Width::I16,
            Width::I16 => Width::I32,
            Width::I32 => Width::I64,
            Width::I64 | Width::Big => Width::Big,
        }
    }
}

/// Evaluates `$body` with `$T` standing for the lane type that `$width` names.
macro_rules! with_lane {
    ($width:expr, $T:ident => $body:expr) => {
        match $width {
            $crate::num::Width::I8 => {
                type $T = i8;
                $body
            }
            $crate::num::Width::I16 => {
                type $T = i16;
                $body
            }
            $crate::num::Width::I32 => {
                type $T = i32;
                $body
            }
            $crate::num::Width::I64 => {
                type $T = i64;
                $body
            }
            $crate::num::Width::Big => {
                type $T = $crate::num::Int;
                $body
            }
        }
    };
}
pub(crate) use with_lane;

/// An integer type whose operations are exact or say that they overflowed.
pub(crate) trait Lane: Clone + Debug + Default + Ord + Send + Sync + 'static {
    const ZERO: Self;
    const ONE: Self;

    fn from_int(value: &Int) -> Option<Self>;
    /// A natural number, or the greatest value if it does not fit.
    fn from_natural_clamped(value: &Int) -> Self;
    fn to_int(&self) -> Int;
    /// An approximation, for heuristics only.
    fn approximate(&self) -> f64;
    fn plus(&self, other: &Self) -> Option<Self>;
    fn times(&self, other: &Self) -> Option<Self>;
    /// The sum, clamped. It compares with any lane value as an upper bound just as the sum does.
    fn plus_clamped(&self, other: &Self) -> Self;
    /// Half the sum of two natural numbers, rounded down.
    fn midpoint(&self, other: &Self) -> Self;
    /// The difference, clamped.
    fn minus_clamped(&self, other: &Self) -> Self;
}

macro_rules! machine_lanes {
    ($($t:ty)*) => {$(
        impl Lane for $t {
            const ZERO: $t = 0;
            const ONE: $t = 1;

            #[inline(always)]
            fn from_int(value: &Int) -> Option<$t> {
                <$t>::try_from(value.to_i64()?).ok()
            }
            #[inline(always)]
            fn from_natural_clamped(value: &Int) -> $t {
                Self::from_int(value).unwrap_or(<$t>::MAX)
            }
            #[inline(always)]
            fn to_int(&self) -> Int {
                Int::from(*self)
            }
            #[inline(always)]
            fn approximate(&self) -> f64 {
                *self as f64
            }
            #[inline(always)]
            fn plus(&self, other: &$t) -> Option<$t> {
                self.checked_add(*other)
            }
            #[inline(always)]
            fn times(&self, other: &$t) -> Option<$t> {
                self.checked_mul(*other)
            }
            #[inline(always)]
            fn plus_clamped(&self, other: &$t) -> $t {
                self.saturating_add(*other)
            }
            #[inline(always)]
            fn midpoint(&self, other: &$t) -> $t {
                <$t>::midpoint(*self, *other)
            }
            #[inline(always)]
            fn minus_clamped(&self, other: &$t) -> $t {
                self.saturating_sub(*other)
            }
        }
    )*};
}
machine_lanes!(i8 i16 i32 i64);

impl Lane for Int {
    const ZERO: Int = Int::ZERO;
    const ONE: Int = Int::ONE;

    fn from_int(value: &Int) -> Option<Int> {
        Some(value.clone())
    }
    fn from_natural_clamped(value: &Int) -> Int {
        value.clone()
    }
    fn to_int(&self) -> Int {
        self.clone()
    }
    fn approximate(&self) -> f64 {
        self.to_f64()
    }
    fn plus(&self, other: &Int) -> Option<Int> {
        Some(self + other)
    }
    fn times(&self, other: &Int) -> Option<Int> {
        Some(self * other)
    }
    fn plus_clamped(&self, other: &Int) -> Int {
        self + other
    }
    fn midpoint(&self, other: &Int) -> Int {
        (self + other).div_floor(&Int::from(2))
    }
    fn minus_clamped(&self, other: &Int) -> Int {
        self - other
    }
}
