//! A place in one line, for the grammar in `statements`, `formulas`, `sums` and `functions`, and the words that are keywords or names.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::lexer::{Lexer, Token};
use super::linear::{Linear, Unknown};
use super::syntax::{Binding, Names, Operation};
use crate::Var;
use crate::format::decode::is_blank;
use crate::format::error::quoted;
use crate::format::fraction::Fraction;
use crate::format::{ParseError, limits};

/// None of these is reserved.
const WORDS: [&str; 12] =
    ["or", "and", "not", "in", "abs", "min", "max", "distinct", "maximize", "minimize", "maximise", "minimise"];

/// A set of those words.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Words(u16);

impl Words {
    pub const ALL: Words = Words(u16::MAX);

    pub fn among<'a>(names: impl IntoIterator<Item = &'a str>) -> Words {
        Words(
            names
                .into_iter()
                .filter_map(|name| WORDS.iter().position(|&word| word == name))
                .fold(0, |set, i| set | 1 << i),
        )
    }

    pub fn all() -> impl Iterator<Item = &'static str> {
        WORDS.into_iter()
    }

    pub fn and(self, other: Words) -> Words {
        Words(self.0 | other.0)
    }
}

pub(super) struct Parser<'a, 'n> {
    pub lexer: Lexer<'a>,
    pub token: Token,
    pub span: Range<usize>,
    /// Where the previous token ended.
    pub end: usize,
    depth: usize,
    /// Whether a `|` closes an absolute value here, and whether `mod` ends a sum.
    pub is_in_bars: bool,
    pub is_right_side: bool,
    /// Whether `then` and `else` end a sum.
    pub is_in_if: bool,
    /// A sum in parentheses that has been read already, and where it starts.
    pub pending: Option<(Linear<Fraction>, usize)>,
    /// The words that are taken as names wherever they stand.
    plain: Words,
    pub names: &'n mut Names,
    /// The variables from earlier texts.
    known: &'n Known,
}

pub(super) type Known = FxHashMap<String, Var>;

pub(super) type Parsed<T> = Result<T, ParseError>;

impl<'a, 'n> Parser<'a, 'n> {
    pub fn new(line: &'a str, number: usize, plain: Words, names: &'n mut Names, known: &'n Known) -> Parsed<Self> {
        let mut lexer = Lexer::new(line, number);
        let (token, span) = lexer.next()?;
        Ok(Parser {
            lexer,
            token,
            span,
            end: 0,
            depth: 0,
            is_in_bars: false,
            is_right_side: false,
            pending: None,
            plain,
            names,
            known,
            is_in_if: false,
        })
    }

    /// The line so far, without its comment.
    pub fn text(&self) -> &'a str {
        self.lexer.line[..self.end].trim()
    }

    pub fn advance(&mut self) -> Parsed<Token> {
        self.end = self.span.end;
        let token;
        (token, self.span) = self.lexer.next()?;
        Ok(std::mem::replace(&mut self.token, token))
    }

    pub fn eat(&mut self, mark: char) -> Parsed<bool> {
        let found = matches!(self.token, Token::Mark(c) if c == mark);
        if found {
            self.advance()?;
        }
        Ok(found)
    }

    pub fn at_word(&self, word: &str) -> bool {
        matches!(&self.token, Token::Name(name) if name == word)
    }

    /// The token after the current one.
    pub fn lookahead(&mut self) -> Option<Token> {
        let next = self.lexer.next().ok().map(|(token, _)| token);
        self.lexer.at = self.span.end;
        next
    }

    pub fn at_modulus(&mut self) -> bool {
        matches!(self.token, Token::Mark('(')) && matches!(self.lookahead(), Some(Token::Name(name)) if name == "mod")
    }

    pub fn expected<T>(&self, what: &str) -> Parsed<T> {
        let found = match self.token {
            Token::End => "the end of the line".into(),
            _ => quoted(&self.lexer.line[self.span.clone()]),
        };
        Err(self.lexer.error(self.span.clone(), format!("expected {what}, found {found}")))
    }

    /// Blames everything from `start` to the previous token.
    pub fn blame<T>(&self, start: usize, result: Result<T, impl Into<String>>) -> Parsed<T> {
        result.map_err(|message| self.lexer.error(start..self.end, message))
    }

    pub fn expect(&mut self, mark: char) -> Parsed<()> {
        if self.eat(mark)? { Ok(()) } else { self.expected(&format!("`{mark}`")) }
    }

    /// Whether this is a word, and what follows lets it be a keyword. A function needs its parenthesis.
    pub fn at_keyword(&mut self, word: &str) -> bool {
        let symbol = match word {
            "or" => '∨',
            "and" => '∧',
            "not" => '¬',
            "in" => '∈',
            _ => ' ',
        };
        if !self.at_word(word) || self.plain.and(Words::among([word])) == self.plain {
            return matches!(self.token, Token::Mark(c) if c == symbol);
        }
        match (word, self.lookahead()) {
            (_, Some(Token::Mark('('))) => !matches!(self.second_lookahead(), Some(Token::Name(name)) if name == "mod"),
            ("abs" | "min" | "max" | "distinct", _) => false,
            (_, Some(Token::Name(name))) => name != "mod",
            (_, next) => matches!(
                next,
                Some(Token::Number(_) | Token::Quoted(_) | Token::Mark('+' | '-' | '|' | '{' | '¬' | '∀' | '∃'))
            ),
        }
    }

    fn second_lookahead(&mut self) -> Option<Token> {
        self.lexer.next().ok();
        self.lookahead()
    }

    pub fn eat_keyword(&mut self, word: &str) -> Parsed<bool> {
        if self.at_keyword(word) { self.advance().map(|_| true) } else { Ok(false) }
    }

    /// Whether this is a word that a name follows. Two names in a row are no product, so such a word needs no reserving.
    pub fn at_prefix(&mut self, word: &str) -> bool {
        self.at_word(word)
            && match self.lookahead() {
                Some(Token::Name(next)) => !matches!(next.as_str(), "or" | "and" | "in" | "mod" | "then" | "else"),
                next => matches!(next, Some(Token::Quoted(_))),
            }
    }

    /// Whether this is a name with a parenthesis after it, which is no product either.
    pub fn at_call(&mut self) -> bool {
        matches!(self.token, Token::Name(_))
            && self.lexer.line[self.span.end..].trim_start_matches(is_blank).starts_with(['(', '（'])
            && !matches!(self.second_lookahead(), Some(Token::Name(name)) if name == "mod")
    }

    /// Reads something within what is being read.
    pub fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth == limits::TEXT_NESTING {
            return Err(self
                .lexer
                .error(self.span.clone(), format!("parentheses may nest at most {} deep", limits::TEXT_NESTING)));
        }
        let outside = (self.depth, self.is_in_bars, self.is_right_side, self.is_in_if);
        (self.depth, self.is_right_side) = (self.depth + 1, false);
        let inner = read(self)?;
        (self.depth, self.is_in_bars, self.is_right_side, self.is_in_if) = outside;
        Ok(inner)
    }

    /// Reads what stands between the mark that is next and `close`.
    pub fn enclosed<T>(&mut self, close: char, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let inner = self.nested(|parser| {
            parser.advance()?;
            (parser.is_in_bars, parser.is_in_if) = (close == '|', false);
            read(parser)
        })?;
        self.expect(close).map(|()| inner)
    }

    /// Reads the items between the mark that is next and `close`. There may be none.
    pub fn items<T>(&mut self, close: char, read: impl Fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let outside = std::mem::replace(&mut self.lexer.is_in_list, true);
        self.enclosed(close, |parser| {
            let mut items = Vec::new();
            while if items.is_empty() {
                !matches!(parser.token, Token::Mark(mark) if mark == close)
            } else {
                parser.eat(',')?
            } {
                items.push(read(parser)?);
            }
            parser.lexer.is_in_list = outside;
            Ok(items)
        })
    }

    /// Reads the sums between the mark that is next and `close`.
    pub fn list(&mut self, close: char) -> Parsed<Vec<Linear<Fraction>>> {
        let outside = std::mem::replace(&mut self.lexer.is_in_list, true);
        self.enclosed(close, |parser| parser.sums().inspect(|_| parser.lexer.is_in_list = outside))
    }

    /// Counts terms that the text stands for without writing them.
    pub fn expand(&mut self, start: usize, terms: usize) -> Parsed<()> {
        self.names.expansion = self.names.expansion.saturating_add(terms);
        let refusal = || format!("lists may stand for at most {} terms", limits::EXPANSION);
        self.blame(start, (self.names.expansion <= limits::EXPANSION).then_some(()).ok_or_else(refusal))
    }

    pub fn name(&mut self) -> Parsed<String> {
        if self.at_word("mod") {
            return Err(self
                .lexer
                .error(self.span.clone(), "write a congruence with parentheses at the end, as in `x = 1 (mod 5)`"));
        }
        if self.at_word("int") || self.at_word("nat") {
            return self.expected("a name (a declaration starts a line, or follows `;`)");
        }
        let (Token::Name(name) | Token::Quoted(name)) = &mut self.token else { return self.expected("a name") };
        let name = std::mem::take(name);
        self.advance().map(|_| name)
    }

    pub fn is_known(&self, name: &str) -> bool {
        self.names.has(name) || self.names.binding(name).is_some() || self.known.contains_key(name)
    }

    /// Whether a name stands for something that is true or false.
    pub fn is_truth(&self, name: &str) -> bool {
        match self.names.binding(name) {
            Some(binding) => matches!(binding, Binding::Boolean(_) | Binding::Formula(_)),
            None => self.known.get(name).is_some_and(|var| var.is_boolean()),
        }
    }

    /// What the name that is next stands for.
    pub fn variable(&mut self) -> Parsed<Linear<Fraction>> {
        let (start, name) = (self.span.start, self.name()?);
        match self.names.binding(&name) {
            None => Ok(Linear::unknown(Unknown::Name(self.names.intern(name)))),
            Some(Binding::Sum(sum) | Binding::Boolean(sum)) => Ok(sum.clone()),
            Some(&Binding::Formula(operation)) => Ok(Linear::unknown(Unknown::Operation(operation))),
            Some(Binding::Released) => self.blame(start, Err(format!("{} has been released", quoted(&name)))),
        }
    }

    pub fn operation(&mut self, operation: Operation) -> Linear<Fraction> {
        self.names.operations.push(operation);
        Linear::unknown(Unknown::Operation(self.names.operations.len() - 1))
    }
}
