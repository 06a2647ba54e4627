//! The words of LP and OPB files.

use super::listing::{Read, fault};
use crate::format::decode::is_blank;
use crate::format::error::quoted;

/// Longer ones come first.
const SIGNS: [&str; 19] =
    ["->", "<=", "=<", ">=", "=>", "==", "::", "<", ">", "=", "+", "-", "*", "^", ":", "[", "]", "/", ";"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Name,
    Number,
    Sign,
    End,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Relation {
    AtMost,
    Equal,
    AtLeast,
}

#[derive(Clone, Copy)]
pub(super) struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    /// Whether it is the first of its line, and whether nothing at all is before it there.
    pub is_first: bool,
    pub is_flush: bool,
}

/// It is cheap to copy, for a look ahead.
#[derive(Clone, Copy)]
pub(super) struct Lexer<'a> {
    pub token: Token<'a>,
    rest: &'a str,
    /// What makes the rest of a line a comment.
    comment: char,
}

fn number_length(text: &str) -> usize {
    let digits = |from: usize, more: &[u8]| {
        from + text[from..].bytes().take_while(|b| b.is_ascii_digit() || more.contains(b)).count()
    };
    let end = digits(0, b".");
    let Some(exponent) = text[end..].strip_prefix(['e', 'E']).filter(|_| end > 0) else { return end };
    let start = end + 1 + usize::from(exponent.starts_with(['+', '-']));
    Some(digits(start, b"")).filter(|&longer| longer > start).unwrap_or(end)
}

/// Within brackets, a name may have signs too, as in `x[-1]`.
fn name_length(text: &str, comment: char) -> usize {
    let mut depth = 0;
    for (place, c) in text.char_indices() {
        match c {
            _ if is_blank(c) || c == '\n' || c == comment => return place,
            '[' | '(' => depth += 1,
            ']' | ')' if depth > 0 => depth -= 1,
            '<' | '>' | '=' | '+' | '-' | '*' | '^' | ':' | ']' if depth == 0 => return place,
            ';' if comment == '*' => return place,
            _ => {}
        }
    }
    text.len()
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str, comment: char) -> Lexer<'a> {
        let token = Token { kind: Kind::End, text: &text[..0], is_first: true, is_flush: true };
        let mut lexer = Lexer { token, rest: text, comment };
        lexer.read_token(true);
        lexer
    }

    fn read_token(&mut self, mut is_first: bool) {
        let mut is_flush = is_first;
        while let Some(c) = self.rest.chars().next().filter(|&c| is_blank(c) || c == '\n' || c == self.comment) {
            let length = if c == self.comment { self.rest.find('\n').unwrap_or(self.rest.len()) } else { c.len_utf8() };
            self.rest = &self.rest[length..];
            (is_first, is_flush) = (is_first || c == '\n', c == '\n');
        }
        let (kind, length) = match (SIGNS.iter().find(|sign| self.rest.starts_with(**sign)), number_length(self.rest)) {
            _ if self.rest.is_empty() => (Kind::End, 0),
            (Some(sign), _) => (Kind::Sign, sign.len()),
            (None, 0) => (Kind::Name, name_length(self.rest, self.comment)),
            (None, length) => (Kind::Number, length),
        };
        self.token = Token { kind, text: &self.rest[..length], is_first, is_flush };
        self.rest = &self.rest[length..];
    }

    /// Returns the text of the token that it has passed.
    pub fn advance(&mut self) -> &'a str {
        let text = self.token.text;
        self.read_token(false);
        text
    }

    pub fn peek(mut self) -> Token<'a> {
        self.advance();
        self.token
    }

    pub fn take(&mut self, kind: Kind) -> Option<&'a str> {
        (self.token.kind == kind).then(|| self.advance())
    }

    /// Passes a sign, or a word in either case, if it is next.
    pub fn eat(&mut self, word: &str) -> bool {
        self.token.text.eq_ignore_ascii_case(word).then(|| self.advance()).is_some()
    }

    pub fn expected<T>(&self, what: &str) -> Read<'a, T> {
        let found = if self.token.kind == Kind::End { "the end of the file".into() } else { quoted(self.token.text) };
        fault(self.token.text, format!("expected {what}, found {found}"))
    }

    pub fn expect(&mut self, sign: &str) -> Read<'a, ()> {
        if self.eat(sign) { Ok(()) } else { self.expected(&quoted(sign)) }
    }

    /// Passes pluses and minuses. Returns whether they negate, if there are any.
    pub fn signs(&mut self) -> Option<bool> {
        let mut is_negative = None;
        while matches!(self.token.text, "+" | "-") {
            is_negative = Some(is_negative.unwrap_or(false) != (self.advance() == "-"));
        }
        is_negative
    }

    /// In these formats `<` means `<=`.
    pub fn relation(&mut self) -> Option<Relation> {
        let relation = match self.token.text {
            "<" | "<=" | "=<" => Relation::AtMost,
            ">" | ">=" | "=>" => Relation::AtLeast,
            "=" | "==" => Relation::Equal,
            _ => return None,
        };
        self.advance();
        Some(relation)
    }
}
