//! The limits on input. Each is far above real use, and is refused before it costs time or memory.

/// The bytes of a file, or of one SMT-LIB command.
pub const BYTES: usize = 1 << 28;
/// The decimal digits of a number, whether written or computed while reading.
pub(super) const DIGITS: usize = 10_000;
/// The exponent of a number in an integer program, with either sign. It is beyond any that a float has.
pub(super) const EXPONENT: usize = 400;
/// The depth of parentheses in the text format.
pub(super) const TEXT_NESTING: usize = 200;
/// The depth of parentheses in SMT-LIB, where clients nest one `let` for each subterm.
pub(super) const SMT_NESTING: usize = 200_000;
/// The terms that one SMT-LIB command, or the lists of a text, may expand to beyond a multiple of their own size.
pub(super) const EXPANSION: usize = 10_000_000;
/// The rows, and the columns, of a 4ti2 matrix.
pub(super) const MATRIX_SIDE: usize = 100_000;
/// The entries of a 4ti2 matrix.
pub(super) const MATRIX_CELLS: usize = 20_000_000;

/// Whether a number has at most about [`DIGITS`] digits.
pub(super) fn fits(number: &crate::Int) -> bool {
    number.bits() <= DIGITS * 3322 / 1000 + 1
}

pub(super) fn too_many_digits() -> String {
    format!("a number may have at most {DIGITS} digits")
}
