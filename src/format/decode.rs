//! From the bytes that people save to the characters that the readers see.

/// Stands for bytes that are not UTF-8. The readers allow it in comments only.
pub(super) const UNDECODED: char = char::REPLACEMENT_CHARACTER;
pub(super) const UNDECODED_MESSAGE: &str = "this is not UTF-8 or UTF-16 text; save the file as UTF-8";

/// Whether a file that starts with these bytes is UTF-16, by its mark or by a zero byte.
pub fn is_utf16(start: &[u8]) -> bool {
    matches!(start, [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [0, 1..=0xff, ..] | [1..=0xff, 0, ..])
}

/// Decodes UTF-8 or UTF-16, and makes every line end in `\n`. No code page is guessed, since a letter of
/// one is the multiplication sign of another.
pub fn decode(bytes: Vec<u8>) -> String {
    let mut text = if is_utf16(&bytes) {
        let big_endian = matches!(bytes[0], 0xfe | 0);
        let unit = |pair: &[u8]| match *pair {
            [a, b] => {
                if big_endian {
                    u16::from_be_bytes([a, b])
                } else {
                    u16::from_le_bytes([a, b])
                }
            }
            _ => UNDECODED as u16,
        };
        char::decode_utf16(bytes.chunks(2).map(unit)).map(|c| c.unwrap_or(UNDECODED)).collect()
    } else {
        String::from_utf8(bytes).unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned())
    };
    if text.as_bytes().contains(&b'\r') || !text.is_ascii() {
        text = text.replace("\r\n", "\n").replace(['\r', '\u{85}', '\u{2028}', '\u{2029}'], "\n");
    }
    if text.starts_with('\u{feff}') {
        text.remove(0);
    }
    text
}

/// Whether a character only separates: white space, invisible marks, and DOS's end of file.
pub(super) fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2060}' | '\u{1a}')
}

/// The ASCII character that a typeset one stands for.
pub(super) fn plain(c: char) -> char {
    match c {
        '−' | '–' | '—' | '‐' | '‑' | '‒' | '﹣' => '-',
        '×' | '·' | '⋅' | '∙' | '∗' | '\u{2062}' => '*',
        '÷' | '⁄' | '∕' => '/',
        '′' | '’' => '\'',
        '！'..='～' => char::from_u32(c as u32 - 0xfee0).unwrap_or(c),
        _ => c,
    }
}
