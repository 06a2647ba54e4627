//! From a stream to its text, within the limit on size.

use std::io::{self, Read};

use flate2::read::MultiGzDecoder;

use super::{decode, limits};

/// The error for more than [`limits::BYTES`].
pub fn too_large() -> io::Error {
    io::Error::other(format!("the input may have at most {} MiB", limits::BYTES >> 20))
}

fn bytes_of(input: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    input.take(limits::BYTES as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() > limits::BYTES { Err(too_large()) } else { Ok(bytes) }
}

/// The decoded text. What gzip has packed is unpacked, and the limit holds for that too.
pub fn read_all(input: impl Read) -> io::Result<String> {
    let bytes = bytes_of(input)?;
    Ok(decode(if bytes.starts_with(&[0x1f, 0x8b]) { bytes_of(MultiGzDecoder::new(&bytes[..]))? } else { bytes }))
}
