//! The grammar of expressions.
//!
//! ```text
//! sum     = product {("+" | "-") product}
//! product = {"+" | "-"} power {("*" | "/" | "%" | "mod") {"+" | "-"} power | power}
//! power   = atom ["^" atom]
//! atom    = number | name | "(" sum ")" | "|" sum "|" | ("abs" | "min" | "max") "(" sum {"," sum} ")"
//! ```

use super::lexer::Token;
use super::linear::{Linear, Unknown};
use super::parser::{Parsed, Parser};
use super::syntax::Operation;
use crate::Int;
use crate::format::fraction::Fraction;
use crate::format::limits;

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
            while operator != ' ' && self.pending.is_none() && matches!(self.token, Token::Mark('+' | '-')) {
                if matches!(self.advance()?, Token::Mark('-')) {
                    number.top = -number.top;
                }
            }
            let (start, is_name) =
                (*start.get_or_insert(self.start()), self.pending.is_none() && matches!(self.token, Token::Name(_)));
            let factor = self.power()?;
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
                ('/', None) => Err("division by a variable is not linear".into()),
                (_, None) if linear.is_some() => Err("a product of variables is not linear".into()),
                (_, None) => {
                    linear = Some(factor);
                    Ok(number)
                }
            };
            (number, last, after_name) = (self.blame(start, next)?, operator, is_name);
            while matches!(self.token, Token::Mark('%')) || self.at_word("mod") && !self.is_right_side {
                let divisor = self.advance().and_then(|_| self.power())?;
                let dividend = linear.take().unwrap_or_else(|| Linear::number(Int::ONE.into())).times(&number);
                let remainder = dividend.and_then(|dividend| self.remainder(dividend, &divisor));
                let remainder = self.blame(start, remainder)?;
                number = remainder.as_number().cloned().unwrap_or_else(|| Int::ONE.into());
                (linear, last) = (remainder.as_number().is_none().then_some(remainder), '%');
            }
            if self.at_word("mod") || ["or", "and", "in"].into_iter().any(|word| self.at_keyword(word)) {
                break;
            }
            operator = match self.token {
                Token::Mark(mark @ ('*' | '/')) => self.advance().map(|_| mark)?,
                Token::Number(_) => return self.expected("an operator (and no spaces within a number)"),
                Token::Name(_) | Token::Mark('(') => ' ',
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
        if let Some((sum, _)) = self.pending.take() {
            return Ok(sum);
        }
        let (start, function) = (self.span.start, ["abs", "min", "max"].into_iter().find(|word| self.at_keyword(word)));
        let (function, operands) = match (&self.token, function) {
            (_, Some(function)) => (function, self.advance().and_then(|_| self.list(')'))?),
            (Token::Mark('|'), _) => ("abs", vec![self.enclosed('|', Self::sum)?]),
            (Token::Mark('('), _) => return self.enclosed(')', Self::sum),
            (Token::Name(_), _) => return self.variable().map(|name| Linear::unknown(Unknown::Name(name))),
            (Token::Number(number), _) => {
                let number = Linear::number(number.clone());
                return self.advance().map(|_| number);
            }
            _ => return self.expected("a number, a name or `(`"),
        };
        let value = self.function(function, operands);
        self.blame(start, value)
    }

    fn operation(&mut self, operation: Operation) -> Linear<Fraction> {
        self.names.operations.push(operation);
        Linear::unknown(Unknown::Operation(self.names.operations.len() - 1))
    }

    fn function(&mut self, name: &str, operands: Vec<Linear<Fraction>>) -> Result<Linear<Fraction>, String> {
        let operands: Vec<_> =
            operands.into_iter().map(|sum| if name == "min" { sum.negated() } else { sum }).collect();
        let (mut sums, scale) = Linear::scaled_together(&operands)?;
        let numbers: Option<Vec<Int>> =
            sums.iter().map(|sum| sum.terms.is_empty().then(|| sum.constant.clone())).collect();
        let value = match (name, numbers.and_then(|numbers| numbers.into_iter().max())) {
            ("abs", _) if sums.len() > 1 => return Err("`abs` takes one argument".into()),
            ("abs", Some(number)) => Linear::number(number.abs().into()),
            ("abs", None) => self.operation(Operation::Abs(sums.swap_remove(0))),
            (_, Some(number)) => Linear::number(number.into()),
            (_, None) => self.operation(Operation::Max(sums)),
        };
        value.times(&Fraction::new(Int::from(if name == "min" { -1 } else { 1 }), scale)?)
    }

    fn remainder(
        &mut self,
        dividend: Linear<Fraction>,
        divisor: &Linear<Fraction>,
    ) -> Result<Linear<Fraction>, String> {
        let modulus = divisor.as_number().filter(|number| number.bottom == 1 && number.top.is_positive());
        let modulus = modulus
            .ok_or("a remainder needs a positive integer for its divisor; a comment goes after `#`")?
            .top
            .clone();
        match dividend.scaled()? {
            (_, scale) if scale != 1 => Err("the remainder of a fraction is ambiguous; multiply it out".into()),
            (sum, _) if sum.terms.is_empty() => Ok(Linear::number(sum.constant.mod_floor(&modulus).into())),
            (sum, _) => Ok(self.operation(Operation::Remainder(sum, modulus))),
        }
    }
}
