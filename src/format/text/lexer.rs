//! Splits one line into tokens, and refuses what could be read in two ways.

use std::ops::Range;

use unicode_normalization::UnicodeNormalization;

use crate::format::ParseError;
use crate::format::decode::{UNDECODED, UNDECODED_MESSAGE, is_blank, plain};
use crate::format::error::quoted;
use crate::format::fraction::Fraction;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sign {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    /// `≡`, which needs a modulus.
    Congruent,
}

#[derive(Clone, Debug)]
pub(super) enum Token {
    Number(Fraction),
    Name(String),
    /// A name in quotes, which is never a keyword.
    Quoted(String),
    /// Digits that are raised, as in `x²`.
    Exponent(Fraction),
    Relation(Sign),
    /// One of `+ - * / % ^ ( ) [ ] { } | , ; : .`, or `…` for `..`, or one of `∧ ∨ ¬ ∈ → ↔ ∀ ∃`.
    Mark(char),
    End,
}

/// Longer spellings come before their prefixes.
const RELATIONS: [(&str, Sign); 24] = [
    ("=:=", Sign::Equal),
    ("=\\=", Sign::Unequal),
    ("=/=", Sign::Unequal),
    ("==", Sign::Equal),
    ("=<", Sign::AtMost),
    ("=>", Sign::AtLeast),
    ("<=", Sign::AtMost),
    (">=", Sign::AtLeast),
    ("<>", Sign::Unequal),
    ("!=", Sign::Unequal),
    ("/=", Sign::Unequal),
    ("\\=", Sign::Unequal),
    ("=\u{338}", Sign::Unequal),
    ("\u{338}=", Sign::Unequal),
    ("=", Sign::Equal),
    ("<", Sign::Less),
    (">", Sign::Greater),
    ("≠", Sign::Unequal),
    ("≤", Sign::AtMost),
    ("⩽", Sign::AtMost),
    ("≦", Sign::AtMost),
    ("≥", Sign::AtLeast),
    ("⩾", Sign::AtLeast),
    ("≧", Sign::AtLeast),
];

/// These come before the relations and the marks that they start with.
const SPELLINGS: [(&str, char); 7] =
    [("<->", '↔'), ("<=>", '↔'), ("->", '→'), ("==>", '→'), ("⇒", '→'), ("⇔", '↔'), ("**", '^')];

const RAISED_DIGITS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹";

/// What LaTeX's commands stand for.
const COMMANDS: [(&str, char); 27] = [
    ("to", '→'),
    ("implies", '→'),
    ("Rightarrow", '→'),
    ("iff", '↔'),
    ("Leftrightarrow", '↔'),
    ("forall", '∀'),
    ("exists", '∃'),
    ("le", '≤'),
    ("leq", '≤'),
    ("leqslant", '≤'),
    ("ge", '≥'),
    ("geq", '≥'),
    ("geqslant", '≥'),
    ("lt", '<'),
    ("gt", '>'),
    ("ne", '≠'),
    ("neq", '≠'),
    ("equiv", '≡'),
    ("cdot", '*'),
    ("times", '*'),
    ("in", '∈'),
    ("land", '∧'),
    ("wedge", '∧'),
    ("lor", '∨'),
    ("vee", '∨'),
    ("neg", '¬'),
    ("lnot", '¬'),
];

/// Cuts a line into tokens, one at a time.
pub(super) struct Lexer<'a> {
    pub line: &'a str,
    number: usize,
    pub at: usize,
    /// Whether it is among the members of a set or a function's arguments, where a comma always separates.
    pub is_in_list: bool,
}

fn starts_name(c: char) -> bool {
    c == '_' || unicode_ident::is_xid_start(c)
}

fn continues_name(c: char) -> bool {
    unicode_ident::is_xid_continue(c) || matches!(c, '\'' | '₀'..='₉')
}

impl<'a> Lexer<'a> {
    pub fn new(line: &'a str, number: usize) -> Lexer<'a> {
        // Where they cannot be operators, other languages' comment signs are comments.
        let start = line.trim_start_matches(is_blank);
        Lexer {
            line: if start.starts_with('%') || start.starts_with("//") { "" } else { line },
            number,
            at: 0,
            is_in_list: false,
        }
    }

    pub fn error(&self, span: Range<usize>, message: impl Into<String>) -> ParseError {
        ParseError::new(self.number, self.line, span, message)
    }

    fn ahead(&self) -> impl Iterator<Item = char> + 'a {
        self.line[self.at..].chars().map(plain)
    }

    fn peek(&self, skip: usize) -> char {
        self.ahead().nth(skip).unwrap_or('\n')
    }

    fn advance(&mut self, count: usize) {
        self.at += self.line[self.at..].chars().take(count).map(char::len_utf8).sum::<usize>();
    }

    fn take_while(&mut self, test: impl Fn(char) -> bool) -> String {
        let text: String = self.ahead().take_while(|&c| test(c)).collect();
        self.advance(text.chars().count());
        text
    }

    pub fn next(&mut self) -> Result<(Token, Range<usize>), ParseError> {
        self.at = self.line.len() - self.line[self.at..].trim_start_matches(is_blank).len();
        let start = self.at;
        let token = self.token().map_err(|message| {
            self.advance(usize::from(self.at == start));
            self.error(start..self.at, message)
        })?;
        Ok((token, start..self.at))
    }

    fn token(&mut self) -> Result<Token, String> {
        let c = self.peek(0);
        if c == '#'
            && self.at > 0
            && matches!(self.peek(1), '=' | '<' | '>' | '\\')
            && !self.line[..self.at].chars().all(is_blank)
        {
            return Err("`#` starts a comment; write the relation without it".into());
        }
        if c == '\n' || c == '#' {
            return Ok(Token::End);
        }
        if c == '.' && self.peek(1) == '.' {
            self.advance(2);
            return Ok(Token::Mark('…'));
        }
        if c == '\\' && self.peek(1).is_ascii_alphabetic() {
            return self.command();
        }
        // After a value, a point is a full stop.
        let after_value =
            self.line[..self.at].chars().next_back().is_some_and(|c| continues_name(c) || c == ')' || c == ']');
        if c == '.' && self.peek(1).is_ascii_digit() && after_value {
            return Err("a point stands between a value and a digit".into());
        }
        if c.is_ascii_digit() || c == '.' && self.peek(1).is_ascii_digit() {
            return self.number().map(Token::Number);
        }
        if starts_name(c) {
            return self.name().map(Token::Name);
        }
        if c == '"' {
            return self.quoted_name().map(Token::Quoted);
        }
        if RAISED_DIGITS.contains(c) {
            let digit = |c: char| RAISED_DIGITS.chars().zip('0'..='9').find(|pair| pair.0 == c).map(|pair| pair.1);
            let digits: String = self.take_while(|c| RAISED_DIGITS.contains(c)).chars().filter_map(digit).collect();
            return Fraction::decimal(&digits).map(Token::Exponent);
        }
        if let Some(mark) = self.eat_one(&SPELLINGS) {
            return Ok(Token::Mark(mark));
        }
        if let Some(sign) = self.eat_one(&RELATIONS) {
            return Ok(Token::Relation(sign));
        }
        self.advance(1);
        match c {
            '≡' => Ok(Token::Relation(Sign::Congruent)),
            '+' | '-' | '*' | '/' | '^' | '%' | '(' | ')' | '{' | '}' | '|' | ',' | ';' | '.' => Ok(Token::Mark(c)),
            '[' | ']' | ':' | '∧' | '∨' | '¬' | '∈' | '→' | '↔' | '∀' | '∃' => Ok(Token::Mark(c)),
            UNDECODED => Err(UNDECODED_MESSAGE.into()),
            _ => Err(format!("unexpected character {} (U+{:04X})", quoted(&c.to_string()), c as u32)),
        }
    }

    fn eat_one<T: Copy>(&mut self, spellings: &[(&str, T)]) -> Option<T> {
        let first = self.peek(0);
        let is_next = |text: &str| text.starts_with(first) && text.chars().eq(self.ahead().take(text.chars().count()));
        let (text, meaning) = spellings.iter().find(|spelling| is_next(spelling.0))?;
        self.advance(text.chars().count());
        Some(*meaning)
    }

    /// Any text between quotes, with `\"`, `\\` and `\u{...}` in it.
    fn quoted_name(&mut self) -> Result<String, String> {
        self.advance(1);
        let mut name = String::new();
        loop {
            let (rest, c) = (&self.line[self.at..], self.line[self.at..].chars().next());
            self.advance(1);
            let code = rest.strip_prefix("\\u{").and_then(|rest| rest.split_once('}')).map(|code| code.0);
            match (c, code) {
                (None, _) => return Err("this name lacks its closing quote".into()),
                (Some('"'), _) => return Ok(name),
                (Some(UNDECODED), _) => return Err(UNDECODED_MESSAGE.into()),
                (_, Some(code)) if let Some(c) = u32::from_str_radix(code, 16).ok().and_then(char::from_u32) => {
                    name.push(c);
                    self.advance(code.len() + 3);
                }
                (Some('\\'), _) if rest[1..].starts_with(['"', '\\']) => {
                    name.extend(rest.chars().nth(1));
                    self.advance(1);
                }
                (Some('\\'), _) => return Err(r#"in a name, a backslash starts `\"`, `\\` or `\u{...}`"#.into()),
                (Some(c), _) => name.push(c),
            }
        }
    }

    fn command(&mut self) -> Result<Token, String> {
        self.advance(1);
        let name = self.take_while(|c| c.is_ascii_alphabetic());
        let unknown = || format!("{} is not supported", quoted(&format!("\\{name}")));
        Ok(match COMMANDS.iter().find(|command| command.0 == name).ok_or_else(unknown)?.1 {
            '≡' => Token::Relation(Sign::Congruent),
            c => RELATIONS
                .iter()
                .find(|(text, _)| text.chars().eq([c]))
                .map_or(Token::Mark(c), |entry| Token::Relation(entry.1)),
        })
    }

    fn number(&mut self) -> Result<Fraction, String> {
        let mut text = self.take_while(|c| c.is_ascii_digit());
        if self.peek(0) == '.' && self.peek(1).is_ascii_digit() {
            self.advance(1);
            text = format!("{text}.{}", self.take_while(|c| c.is_ascii_digit()));
        }
        let [next, second, third] = [0, 1, 2].map(|skip| self.peek(skip));
        let advice = match next {
            // A member does not start with a needless zero, as a group of digits can.
            ',' if self.is_in_list && !(second == '0' && third.is_ascii_digit()) => return Fraction::decimal(&text),
            ',' | '_' | '\'' | '.' if second.is_ascii_digit() => {
                "write a number without separators, a decimal with one point, and a space after a comma between constraints"
            }
            'e' | 'E' if second.is_ascii_digit() || matches!(second, '+' | '-') && third.is_ascii_digit() => {
                "write a power of ten as `2*10^3`, and a multiple of a variable as `2*e3`"
            }
            'x' | 'X' if text == "0" && second.is_ascii_hexdigit() && !second.is_ascii_digit() => {
                "write numbers in decimal"
            }
            _ => return Fraction::decimal(&text),
        };
        self.advance(2);
        let rest = self.take_while(|c| c.is_ascii_alphanumeric());
        Err(format!("{} is ambiguous; {advice}", quoted(&format!("{text}{next}{second}{rest}"))))
    }

    /// A name with any number of indices in brackets or, as in TeX, `_{...}`.
    fn name(&mut self) -> Result<String, String> {
        let mut name = self.take_while(continues_name);
        while let Some(close) = match self.peek(0) {
            '[' => Some(']'),
            '{' if name.ends_with('_') => Some('}'),
            _ => None,
        } {
            name.push(self.peek(0));
            self.advance(1);
            let index = self.take_while(|c| continues_name(c) || c == ',' || is_blank(c));
            if self.peek(0) != close
                || index.split(',').any(|part| part.split(is_blank).filter(|word| !word.is_empty()).count() != 1)
            {
                return Err(format!("an index is names or numbers with commas between, and ends in `{close}`"));
            }
            self.advance(1);
            name.extend(index.chars().filter(|&c| !is_blank(c)).chain([close]));
        }
        // Subscript digits, italics from a PDF, and both encodings of an accent become one name.
        Ok(if name.is_ascii() { name } else { name.nfkc().collect() })
    }
}
