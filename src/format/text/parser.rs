//! The grammar of one line.
//!
//! ```text
//! line       = [statement {("," | ";") statement}] ["," | ";" | "."]
//! statement  = ("int" | "nat") name {[","] name} | sum relation sum {relation sum} ["(" "mod" sum ")"]
//! sum        = product {("+" | "-") product}
//! product    = {"+" | "-"} power {("*" | "/") {"+" | "-"} power | power}
//! power      = (number | name | "(" sum ")") ["^" number]
//! ```

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::lexer::{Lexer, Sign, Token};
use super::linear::Linear;
use crate::format::error::quoted;
use crate::format::fraction::Fraction;
use crate::format::{ParseError, limits};
use crate::{Constraint, Int, Var};

/// The names of a text, in order of first appearance.
#[derive(Default)]
pub(super) struct Names {
    pub list: Vec<String>,
    places: FxHashMap<String, usize>,
}

pub(super) enum Statement {
    Declare { name: usize, natural: bool, span: Range<usize> },
    Compare(Comparison),
}

/// Compares `difference` with zero.
pub(super) struct Comparison {
    difference: Linear<Int>,
    sign: Sign,
    modulus: Int,
}

pub(super) struct Parser<'a, 'n> {
    lexer: Lexer<'a>,
    token: Token,
    span: Range<usize>,
    /// Where the previous token ended.
    end: usize,
    depth: usize,
    names: &'n mut Names,
}

type Parsed<T> = Result<T, ParseError>;

impl Comparison {
    pub fn constraint(self, vars: &[Var]) -> Constraint {
        let difference = self.difference.expr(vars);
        match self.sign {
            Sign::Equal | Sign::Congruent => difference.congruent(0, self.modulus),
            Sign::Unequal => difference.differs_from(0),
            Sign::Less => difference.less_than(0),
            Sign::AtMost => difference.at_most(0),
            Sign::Greater => difference.greater_than(0),
            Sign::AtLeast => difference.at_least(0),
        }
    }
}

impl<'a, 'n> Parser<'a, 'n> {
    pub fn new(line: &'a str, number: usize, names: &'n mut Names) -> Parsed<Self> {
        let mut lexer = Lexer::new(line, number);
        let (token, span) = lexer.next()?;
        Ok(Parser { lexer, token, span, end: 0, depth: 0, names })
    }

    /// The line so far, without its comment.
    pub fn text(&self) -> &'a str {
        self.lexer.line[..self.end].trim()
    }

    fn advance(&mut self) -> Parsed<Token> {
        self.end = self.span.end;
        let token;
        (token, self.span) = self.lexer.next()?;
        Ok(std::mem::replace(&mut self.token, token))
    }

    fn eat(&mut self, mark: char) -> Parsed<bool> {
        let found = matches!(self.token, Token::Mark(c) if c == mark);
        if found {
            self.advance()?;
        }
        Ok(found)
    }

    fn at_word(&self, word: &str) -> bool {
        matches!(&self.token, Token::Name(name) if name == word)
    }

    /// The token after the current one.
    fn lookahead(&mut self) -> Option<Token> {
        let next = self.lexer.next().ok().map(|(token, _)| token);
        self.lexer.at = self.span.end;
        next
    }

    fn at_modulus(&mut self) -> bool {
        matches!(self.token, Token::Mark('(')) && matches!(self.lookahead(), Some(Token::Name(name)) if name == "mod")
    }

    fn expected<T>(&self, what: &str) -> Parsed<T> {
        let found = match self.token {
            Token::End => "the end of the line".into(),
            _ => quoted(&self.lexer.line[self.span.clone()]),
        };
        Err(self.lexer.error(self.span.clone(), format!("expected {what}, found {found}")))
    }

    /// Blames everything from `start` to the previous token.
    fn blame<T>(&self, start: usize, result: Result<T, impl Into<String>>) -> Parsed<T> {
        result.map_err(|message| self.lexer.error(start..self.end, message))
    }

    fn intern(&mut self, name: String) -> usize {
        let Names { list, places } = &mut *self.names;
        *places.entry(name).or_insert_with_key(|name| {
            list.push(name.clone());
            list.len() - 1
        })
    }

    pub fn statements(&mut self) -> Parsed<Vec<Statement>> {
        let mut statements = Vec::new();
        while !matches!(self.token, Token::End) {
            if self.at_word("int") || self.at_word("nat") {
                self.declaration(&mut statements)?;
            } else {
                self.comparisons(&mut statements)?;
            }
            let stop = self.eat('.')?;
            if !matches!(self.token, Token::End) && (stop || !self.eat(',')? && !self.eat(';')?) {
                return self.expected(if stop {
                    "the end of the line after a full stop"
                } else {
                    "an operator or the end of the line"
                });
            }
        }
        Ok(statements)
    }

    pub fn expression_from(&mut self, start: usize) -> Parsed<(Linear<Int>, Int)> {
        self.lexer.at = start;
        self.advance()?;
        let sum = self.sum()?;
        let _ = self.eat('.')? || self.eat(';')? || self.eat(',')?;
        if !matches!(self.token, Token::End) {
            return self.expected("an operator or the end of the line");
        }
        self.blame(start, sum.scaled())
    }

    fn declaration(&mut self, statements: &mut Vec<Statement>) -> Parsed<()> {
        let natural = self.at_word("nat");
        self.advance()?;
        loop {
            let span = self.span.clone();
            let name = self.variable()?;
            statements.push(Statement::Declare { name, natural, span });
            let continued = matches!(self.token, Token::Mark(',')) && matches!(self.lookahead(), Some(Token::Name(_)));
            if !(continued && self.eat(',')? || matches!(self.token, Token::Name(_))) {
                return Ok(());
            }
        }
    }

    fn variable(&mut self) -> Parsed<usize> {
        if self.at_word("mod") {
            return Err(self
                .lexer
                .error(self.span.clone(), "write a congruence with parentheses at the end, as in `x = 1 (mod 5)`"));
        }
        let Token::Name(name) = &mut self.token else { return self.expected("a name") };
        if name == "int" || name == "nat" {
            return self.expected("a name (a declaration starts a line, or follows `;`)");
        }
        let name = std::mem::take(name);
        self.advance()?;
        Ok(self.intern(name))
    }

    fn comparisons(&mut self, statements: &mut Vec<Statement>) -> Parsed<()> {
        let start = self.span.start;
        let (mut left, mut links) = (self.sum()?, Vec::new());
        while let Token::Relation(sign) = self.token {
            self.advance()?;
            let right = self.sum()?;
            let difference = std::mem::replace(&mut left, right.clone()).plus(right.negated());
            links.push((self.blame(start, difference.and_then(Linear::scaled))?, sign));
        }
        if links.is_empty() {
            return self.expected("a relation such as `=`, `<=` or `!=`");
        }
        let modulus = if self.at_modulus() { self.modulus()? } else { Int::ZERO };
        let any = |signs: &[Sign]| links.iter().any(|(_, sign)| signs.contains(sign));
        let problem =
            if !modulus.is_zero() && any(&[Sign::Unequal, Sign::Less, Sign::AtMost, Sign::Greater, Sign::AtLeast]) {
                Err("a congruence needs `=`")
            } else if !modulus.is_zero() && links.iter().any(|((_, scale), _)| *scale != 1) {
                Err("a fraction in a congruence is ambiguous; multiply it out")
            } else if modulus.is_zero() && any(&[Sign::Congruent]) {
                Err("`≡` needs a modulus, as in `x ≡ 1 (mod 5)`")
            } else if links.len() > 1 && any(&[Sign::Unequal]) {
                Err("`!=` in a chain is ambiguous; write each pair by itself")
            } else if any(&[Sign::Less, Sign::AtMost]) && any(&[Sign::Greater, Sign::AtLeast]) {
                Err("a chain that points both ways is ambiguous; write each pair by itself")
            } else {
                Ok(())
            };
        self.blame(start, problem)?;
        let comparison =
            |((difference, _), sign)| Statement::Compare(Comparison { difference, sign, modulus: modulus.clone() });
        statements.extend(links.into_iter().map(comparison));
        Ok(())
    }

    fn modulus(&mut self) -> Parsed<Int> {
        self.advance()?;
        self.advance()?;
        let (start, sum) = (self.span.start, self.sum()?);
        let modulus = sum.as_number().filter(|number| number.bottom == 1 && number.top.is_positive());
        let modulus = self.blame(start, modulus.ok_or("the modulus must be a positive integer"))?.top.clone();
        if self.eat(')')? { Ok(modulus) } else { self.expected("`)`") }
    }

    fn sum(&mut self) -> Parsed<Linear<Fraction>> {
        let (start, mut sum) = (self.span.start, self.product()?);
        while matches!(self.token, Token::Mark('+' | '-')) {
            let next = self.product()?;
            sum = self.blame(start, sum.plus(next))?;
        }
        Ok(sum)
    }

    /// The numbers are multiplied first, so that a long sum is scaled only once.
    fn product(&mut self) -> Parsed<Linear<Fraction>> {
        let mut start = None;
        let (mut number, mut linear, mut last) = (Fraction::from(Int::ONE), None, '*');
        let (mut operator, mut after_name) = ('*', false);
        loop {
            while operator != ' ' && matches!(self.token, Token::Mark('+' | '-')) {
                if matches!(self.advance()?, Token::Mark('-')) {
                    number.top = -number.top;
                }
            }
            let (start, is_name) = (*start.get_or_insert(self.span.start), matches!(self.token, Token::Name(_)));
            let factor = self.power()?;
            let next = match (operator, factor.as_number()) {
                (' ', Some(_)) if after_name => {
                    Err("this is ambiguous; write an index as `x[1]`, and a multiple as `2*x`".into())
                }
                (' ', Some(_)) if last == '/' => {
                    Err("this is ambiguous; write `*`, or put the divisor in parentheses".into())
                }
                ('/', Some(divisor)) => Fraction::new(&number.top * &divisor.bottom, &number.bottom * &divisor.top),
                (_, Some(factor)) => number.times(factor),
                ('/', None) => Err("division by a variable is not linear".into()),
                (_, None) if linear.is_some() => Err("a product of variables is not linear".into()),
                (_, None) => {
                    linear = Some(factor);
                    Ok(number)
                }
            };
            (number, last, after_name) = (self.blame(start, next)?, operator, is_name);
            operator = match self.token {
                Token::Mark(mark @ ('*' | '/')) => self.advance().map(|_| mark)?,
                Token::Number(_) => return self.expected("an operator (and no spaces within a number)"),
                Token::Name(_) | Token::Mark('(') => ' ',
                _ => break,
            };
            if operator == ' ' && self.at_modulus() {
                break;
            }
        }
        self.blame(
            start.unwrap_or(self.end),
            linear.map_or_else(|| Ok(Linear::number(number.clone())), |linear: Linear<Fraction>| linear.times(&number)),
        )
    }

    fn power(&mut self) -> Parsed<Linear<Fraction>> {
        let (start, base) = (self.span.start, self.atom()?);
        if !self.eat('^')? {
            return Ok(base);
        }
        let exponent = self.atom()?;
        let power = match (base.as_number(), exponent.as_number()) {
            (Some(base), Some(exponent)) if exponent.bottom == 1 && !exponent.top.is_negative() => {
                let times = exponent.top.to_count().min(1 << 20) as usize;
                match (base.top.bits().max(base.bottom.bits()) - 1).saturating_mul(times) <= 4 * limits::DIGITS
                    && times < 1 << 20
                {
                    true => Fraction::new(base.top.pow(times), base.bottom.pow(times)),
                    false => Err(limits::too_many_digits()),
                }
            }
            (Some(_), Some(_)) => Err("an exponent must be a natural number".into()),
            _ => Err("a power with a variable is not linear".into()),
        };
        self.blame(start, power.map(Linear::number))
    }

    fn atom(&mut self) -> Parsed<Linear<Fraction>> {
        match &self.token {
            Token::Number(number) => {
                let number = Linear::number(number.clone());
                self.advance().map(|_| number)
            }
            Token::Name(_) => self.variable().map(Linear::name),
            Token::Mark('(') if self.depth == limits::TEXT_NESTING => Err(self
                .lexer
                .error(self.span.clone(), format!("parentheses may nest at most {} deep", limits::TEXT_NESTING))),
            Token::Mark('(') => {
                self.advance()?;
                self.depth += 1;
                let sum = self.sum()?;
                self.depth -= 1;
                if self.eat(')')? { Ok(sum) } else { self.expected("`)`") }
            }
            _ => self.expected("a number, a name or `(`"),
        }
    }
}
