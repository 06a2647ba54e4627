//! Writes long lists of vectors quickly.

use std::io::{self, Write};

use crate::Vectors;

/// Writes each vector as `open`, its entries with `between`, and `close`, with `separator` between vectors.
pub(super) fn write_rows(
    out: &mut dyn Write,
    vectors: &Vectors,
    [open, between, close, separator]: [&str; 4],
) -> io::Result<()> {
    let (mut text, mut row, mut digits) = (Vec::new(), Vec::new(), itoa::Buffer::new());
    for i in 0..vectors.len() {
        text.extend(if i > 0 { separator } else { "" }.bytes().chain(open.bytes()));
        vectors.0.read(i, &mut row);
        for (j, x) in row.iter().enumerate() {
            if j > 0 {
                between.bytes().for_each(|byte| text.push(byte));
            }
            match x.to_i64() {
                Some(digit @ 0..10) => text.push(b'0' + digit as u8),
                Some(small) => text.extend_from_slice(digits.format(small).as_bytes()),
                None => write!(text, "{x}")?,
            }
        }
        text.extend(close.bytes());
        if text.len() > 1 << 16 {
            out.write_all(&text)?;
            text.clear();
        }
    }
    out.write_all(&text)
}
