//! The tokens of FlatZinc.

use crate::Int;
use crate::format::error::quoted;
use crate::format::limits::{DIGITS, too_many_digits};

/// What is wrong, and with which part of the file.
pub struct Fault<'a> {
    pub text: &'a str,
    pub message: String,
}

pub type Read<'a, T> = Result<T, Fault<'a>>;

pub fn fault<T>(text: &str, message: impl Into<String>) -> Read<'_, T> {
    Err(Fault { text, message: message.into() })
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Word,
    Integer,
    Float,
    String,
    Symbol,
    End,
}

#[derive(Clone, Copy)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
}

pub struct Lexer<'a> {
    rest: &'a str,
}

fn span(bytes: &[u8], from: usize, belongs: impl Fn(u8) -> bool) -> usize {
    from + bytes[from..].iter().take_while(|&&byte| belongs(byte)).count()
}

fn is_in_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

fn number(bytes: &[u8]) -> (Kind, usize) {
    let digits = |from| span(bytes, from, |byte| byte.is_ascii_digit());
    let whole = digits(1);
    let fraction = if matches!(bytes[whole..], [b'.', b'0'..=b'9', ..]) { digits(whole + 1) } else { whole };
    let end = match bytes[fraction..] {
        [b'e' | b'E', b'0'..=b'9', ..] | [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => digits(fraction + 2),
        _ => fraction,
    };
    if end > whole { (Kind::Float, end) } else { (Kind::Integer, span(bytes, whole, is_in_word)) }
}

/// The length of a string with its quotes, if it ends on its line.
fn string(bytes: &[u8]) -> Option<usize> {
    let mut end = 1;
    loop {
        end += match bytes.get(end)? {
            b'"' => return Some(end + 1),
            b'\n' => return None,
            b'\\' => 2,
            _ => 1,
        };
    }
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Lexer<'a> {
        Lexer { rest: text }
    }

    fn skip_blanks(&mut self) -> Read<'a, ()> {
        loop {
            let rest = self.rest.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
            self.rest = match rest.as_bytes() {
                [b'%', ..] => &rest[rest.find(['\n', '\r']).unwrap_or(rest.len())..],
                [b'/', b'*', ..] => match rest[2..].find("*/") {
                    Some(end) => &rest[end + 4..],
                    None => return fault(&rest[..2], "this comment does not end"),
                },
                _ => {
                    self.rest = rest;
                    return Ok(());
                }
            };
        }
    }

    pub fn next(&mut self) -> Read<'a, Token<'a>> {
        self.skip_blanks()?;
        let (rest, bytes) = (self.rest, self.rest.as_bytes());
        let (kind, length) = match bytes {
            [] => (Kind::End, 0),
            [b'0'..=b'9', ..] | [b'-' | b'+', b'0'..=b'9', ..] => number(bytes),
            [first, ..] if is_in_word(*first) => (Kind::Word, span(bytes, 0, is_in_word)),
            [b'"', ..] => match string(bytes) {
                Some(length) => (Kind::String, length),
                None => return fault(&rest[..1], "this string does not end"),
            },
            [b':', b':', ..] | [b'.', b'.', ..] => (Kind::Symbol, 2),
            [first, ..] if b"()[]{},;:=".contains(first) => (Kind::Symbol, 1),
            _ => {
                let text = &rest[..rest.chars().next().map_or(0, char::len_utf8)];
                return fault(text, format!("unexpected {}", quoted(text)));
            }
        };
        self.rest = &rest[length..];
        Ok(Token { kind, text: &rest[..length] })
    }
}

/// The value of an integer token, which is decimal, hexadecimal or octal.
pub fn integer(text: &str) -> Read<'_, Int> {
    if let Ok(word) = text.parse::<i64>() {
        return Ok(word.into());
    }
    if text.len() > DIGITS + 1 {
        return fault(text, too_many_digits());
    }
    let unsigned = text.trim_start_matches(['-', '+']);
    let (radix, digits) = match unsigned.split_at_checked(2) {
        Some(("0x", digits)) => (16, digits),
        Some(("0o", digits)) => (8, digits),
        _ => (10, unsigned),
    };
    let append = |value: Int, digit: char| Some(value * Int::from(radix) + Int::from(digit.to_digit(radix)?));
    match digits.chars().try_fold(Int::ZERO, append).filter(|_| !digits.is_empty()) {
        Some(value) => Ok(if text.starts_with('-') { -value } else { value }),
        None => fault(text, format!("{} is no number", quoted(text))),
    }
}
