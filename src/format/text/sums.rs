//! The grammar of expressions.
//!
//! ```text
//! sum     = product {("+" | "-") product}
//! product = {"+" | "-"} power {("*" | "/" | "%" | "mod") {"+" | "-"} power | power}
//! power   = atom ["^" atom]
//! atom    = number | name | "(" (sum | formula) ")" | "|" sum "|" | function "(" arguments ")"
//!         | "if" formula "then" sum "else" sum
//! ```

use super::formulas::Enclosed;
use super::lexer::Token;
use super::linear::Linear;
use super::parser::{Parsed, Parser};
use crate::Int;
use crate::format::error::quoted;
use crate::format::fraction::Fraction;

impl Parser<'_, '_> {
    /// Where the next sum starts.
    pub fn start(&self) -> usize {
        self.pending.as_ref().map_or(self.span.start, |pending| pending.1)
    }

    pub fn sums(&mut self) -> Parsed<Vec<Linear<Fraction>>> {
        let mut sums = vec![self.sum()?];
        while self.eat(',')? {
            sums.push(self.sum()?);
        }
        Ok(sums)
    }

    pub fn sum(&mut self) -> Parsed<Linear<Fraction>> {
        let (start, mut sum) = (self.start(), self.product()?);
        while matches!(self.token, Token::Mark('+' | '-')) {
            // This sign binds less tightly than a remainder.
            let is_minus = matches!(self.advance()?, Token::Mark('-'));
            let next = self.product().map(|next| if is_minus { next.negated() } else { next })?;
            sum = self.blame(start, sum.plus(next))?;
        }
        Ok(sum)
    }

    /// The numbers are multiplied first, so that a long sum is scaled only once.
    fn product(&mut self) -> Parsed<Linear<Fraction>> {
        let mut start = None;
        let (mut number, mut linear, mut last) = (Fraction::from(Int::ONE), None, '*');
        let (mut operator, mut after_name, mut after_number) = ('*', false, false);
        loop {
            while operator != ' ' && self.pending.is_none() && matches!(self.token, Token::Mark('+' | '-')) {
                if matches!(self.advance()?, Token::Mark('-')) {
                    number.top = -number.top;
                }
            }
            let (start, is_name) = (
                *start.get_or_insert(self.start()),
                self.pending.is_none() && matches!(self.token, Token::Name(_) | Token::Quoted(_)),
            );
            let (is_call, before) = (operator == ' ' && after_name && matches!(self.token, Token::Mark('(')), self.end);
            let factor = self.power()?;
            let is_number = factor.as_number().is_some();
            let next = match (operator, factor.as_number()) {
                (' ', _) if last == '%' => {
                    Err("this is ambiguous; write `*`, or put the divisor in parentheses".into())
                }
                (' ', Some(_)) if after_name => {
                    Err("this is ambiguous; write an index as `x[1]`, and a multiple as `2*x`".into())
                }
                (' ', Some(_)) if last == '/' => {
                    Err("this is ambiguous; write `*`, or put the divisor in parentheses".into())
                }
                ('/', Some(divisor)) => Fraction::new(&number.top * &divisor.bottom, &number.bottom * &divisor.top),
                (_, Some(factor)) => number.times(factor),
                ('/', None) => {
                    Err("division by a variable needs a rounding, as in `div_floor(x, y)`; or multiply by it".into())
                }
                (' ', None) if linear.is_some() && !(after_number && last == '*') => {
                    Err(missing_operator(&self.lexer.line[start..before], is_call))
                }
                (_, None) => {
                    let product = match linear.take() {
                        Some(first) => self.times(first, factor),
                        None => Ok(factor),
                    };
                    product.map(|product| linear = Some(product)).map(|()| number)
                }
            };
            (number, last, after_name, after_number) = (self.blame(start, next)?, operator, is_name, is_number);
            while matches!(self.token, Token::Mark('%')) || self.at_word("mod") && !self.is_right_side {
                self.advance()?;
                // In other languages a comment would start here.
                let is_remark = self.is_right_side && matches!(&self.token, Token::Name(name) if !self.is_known(name));
                if is_remark && !self.at_call() {
                    return self.expected("a divisor that has occurred before (a comment goes after `#`)");
                }
                let divisor = self.power()?;
                let dividend = linear.take().unwrap_or_else(|| Linear::number(Int::ONE.into())).times(&number);
                let remainder = dividend.and_then(|dividend| self.remainder(dividend, &divisor));
                let remainder = self.blame(start, remainder)?;
                number = remainder.as_number().cloned().unwrap_or_else(|| Int::ONE.into());
                (linear, last) = (remainder.as_number().is_none().then_some(remainder), '%');
            }
            let is_branch_over = self.is_in_if && (self.at_word("then") || self.at_word("else"));
            if is_branch_over
                || self.at_word("mod")
                || ["or", "and", "in"].into_iter().any(|word| self.at_keyword(word))
            {
                break;
            }
            operator = match self.token {
                Token::Mark(mark @ ('*' | '/')) => self.advance().map(|_| mark)?,
                Token::Number(_) => return self.expected("an operator (and no spaces within a number)"),
                Token::Name(_) | Token::Quoted(_) | Token::Mark('(') => ' ',
                Token::Mark('|') if !self.is_in_bars => ' ',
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
        let (start, base) = (self.start(), self.atom()?);
        let exponent = match self.token.clone() {
            Token::Exponent(number) => self.advance().map(|_| Linear::number(number))?,
            Token::Mark('^') => self.advance().and_then(|_| self.atom())?,
            _ => return Ok(base),
        };
        let power = self.raised(base, exponent);
        self.blame(start, power)
    }

    fn atom(&mut self) -> Parsed<Linear<Fraction>> {
        if let Some((sum, _)) = self.pending.take() {
            return Ok(sum);
        }
        let start = self.span.start;
        if let Some(value) = self.function()? {
            return Ok(value);
        }
        let enclosed = match self.token.clone() {
            Token::Number(number) => return self.advance().map(|_| Linear::number(number)),
            Token::Mark('|') => {
                let value = self.enclosed('|', Self::sum).map(|sum| self.extreme("abs", vec![sum]))?;
                return self.blame(start, value);
            }
            // Here `(not - x)` is a difference.
            Token::Mark('(') => self.enclosed(')', |parser| {
                match parser.at_word("not") && matches!(parser.lookahead(), Some(Token::Mark('+' | '-'))) {
                    true => parser.sum().map(Enclosed::Sum),
                    false => parser.formula_or_sum(),
                }
            })?,
            _ if self.at_if() => self.conditional(false)?,
            Token::Name(_) | Token::Quoted(_) => match self.global()? {
                Some(formula) => Enclosed::Formula(formula),
                None => return self.variable(),
            },
            _ => return self.expected("a number, a name or `(`"),
        };
        Ok(self.as_sum(enclosed))
    }
}

/// Why two things with variables cannot stand side by side. `first` is the text of what comes before the second.
fn missing_operator(first: &str, is_call: bool) -> String {
    match first.trim_start_matches(['+', '-', ' ']) {
        "for" | "foreach" | "while" | "sum" => {
            "the text format has no loops; write each constraint and term, or use MiniZinc or Python".into()
        }
        "var" | "integer" | "real" | "float" | "bin" | "binary" | "free" => {
            "a declaration is `int`, `nat` or `bool`".into()
        }
        "max" | "min" if !is_call => "an objective starts with `maximize` or `minimize`".into(),
        first if is_call => format!("there is no function {}; a product of variables needs its `*`", quoted(first)),
        first => format!("an operator is missing after {}; a product of variables needs its `*`", quoted(first)),
    }
}
