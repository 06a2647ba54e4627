//! Operations that are not sums, and the global constraints.

use super::lexer::Token;
use super::linear::Linear;
use super::parser::{Parsed, Parser};
use super::syntax::{Formula, Operation, Shape};
use crate::format::fraction::Fraction;
use crate::format::limits;
use crate::model::Kind;
use crate::{Constraint, Expr, Int, Var};

type Sum = Linear<Fraction>;
type Function = fn(Vec<Expr>) -> Expr;

fn pair(mut operands: Vec<Expr>, join: fn(Expr, Expr) -> Expr) -> Expr {
    let second = operands.remove(1);
    join(operands.remove(0), second)
}

/// The functions of integers, each with its number of operands.
const FUNCTIONS: [(&str, usize, Function); 12] = [
    ("pow", 2, |operands| pair(operands, Expr::pow)),
    ("div", 2, |operands| pair(operands, Expr::div_floor)),
    ("div_floor", 2, |operands| pair(operands, Expr::div_floor)),
    ("mod_floor", 2, |operands| pair(operands, Expr::mod_floor)),
    ("div_trunc", 2, |operands| pair(operands, Expr::div_trunc)),
    ("rem_trunc", 2, |operands| pair(operands, Expr::rem_trunc)),
    ("bit_and", 2, |operands| pair(operands, Expr::bit_and)),
    ("bit_or", 2, |operands| pair(operands, Expr::bit_or)),
    ("bit_xor", 2, |operands| pair(operands, Expr::bit_xor)),
    ("highest_one", 1, |mut operands| operands.remove(0).highest_one()),
    ("lowest_one", 1, |mut operands| operands.remove(0).lowest_one()),
    ("count_ones", 1, |mut operands| operands.remove(0).count_ones()),
];

fn integer(sum: Sum, what: &str) -> Result<Linear<Int>, String> {
    let (sum, scale) = sum.scaled()?;
    if scale == 1 { Ok(sum) } else { Err(format!("{what} a fraction is ambiguous; multiply it out")) }
}

fn power_of_number(base: &Fraction, exponent: &Int) -> Result<Fraction, String> {
    let times = exponent.to_count().min(1 << 20) as usize;
    match (base.top.bits().max(base.bottom.bits()) - 1).saturating_mul(times) <= 4 * limits::DIGITS && times < 1 << 20 {
        true => Fraction::new(base.top.pow(times), base.bottom.pow(times)),
        false => Err(limits::too_many_digits()),
    }
}

impl Parser<'_, '_> {
    /// The function's value, over a scale.
    pub fn call(&mut self, function: Function, operands: Vec<Linear<Int>>, scale: Int) -> Result<Sum, String> {
        self.operation(Operation::Call(function, operands)).times(&Fraction::new(Int::ONE, scale)?)
    }

    pub fn times(&mut self, a: Sum, b: Sum) -> Result<Sum, String> {
        let ((a, first), (b, second)) = (a.scaled()?, b.scaled()?);
        self.call(|operands| pair(operands, Expr::times), vec![a, b], first * second)
    }

    pub fn raised(&mut self, base: Sum, exponent: Sum) -> Result<Sum, String> {
        let power: Function = |operands| pair(operands, Expr::pow);
        match (base.as_number(), exponent.as_number()) {
            (_, Some(exponent)) if exponent.bottom != 1 || exponent.top.is_negative() => {
                Err("an exponent must be a natural number".into())
            }
            (Some(base), Some(exponent)) => power_of_number(base, &exponent.top).map(Linear::number),
            (None, Some(number)) => {
                let (base, scale) = base.scaled()?;
                let scale = if scale == 1 { scale } else { power_of_number(&scale.into(), &number.top)?.top };
                self.call(power, vec![base, exponent.scaled()?.0], scale)
            }
            (_, None) => {
                self.call(power, vec![integer(base, "a power of")?, integer(exponent, "a power to")?], Int::ONE)
            }
        }
    }

    /// `abs`, `min` or `max`.
    pub fn extreme(&mut self, name: &str, operands: Vec<Sum>) -> Result<Sum, String> {
        let operands: Vec<_> =
            operands.into_iter().map(|sum| if name == "min" { sum.negated() } else { sum }).collect();
        let (sums, scale) = Linear::scaled_together(&operands)?;
        let scale = if name == "min" { -scale } else { scale };
        let numbers: Option<Vec<Int>> =
            sums.iter().map(|sum| sum.terms.is_empty().then(|| sum.constant.clone())).collect();
        match (name, numbers.and_then(|numbers| numbers.into_iter().max())) {
            ("abs", _) if sums.len() > 1 => Err("`abs` takes one argument".into()),
            ("abs", Some(number)) => Fraction::new(number.abs(), scale).map(Linear::number),
            ("abs", None) => self.call(|mut operands| operands.remove(0).abs(), sums, scale),
            (_, Some(number)) => Fraction::new(number, scale).map(Linear::number),
            (_, None) => self.call(|mut operands| Expr::max_of(operands.remove(0), operands), sums, scale),
        }
    }

    pub fn remainder(&mut self, dividend: Sum, divisor: &Sum) -> Result<Sum, String> {
        if divisor.as_number().is_some_and(|number| number.bottom != 1 || !number.top.is_positive()) {
            return Err("a remainder needs a positive integer for its divisor; a comment goes after `#`".into());
        }
        let (dividend, divisor) =
            (integer(dividend, "the remainder of")?, integer(divisor.clone(), "the remainder by")?);
        match dividend.terms.is_empty() && divisor.terms.is_empty() {
            true => Ok(Linear::number(dividend.constant.mod_floor(&divisor.constant).into())),
            false => self.call(|operands| pair(operands, Expr::mod_floor), vec![dividend, divisor], Int::ONE),
        }
    }

    /// The value of the call that is next, if one is.
    pub fn function(&mut self) -> Parsed<Option<Sum>> {
        if !self.at_call() {
            return Ok(None);
        }
        let start = self.span.start;
        let value = if let Some(name) = ["abs", "min", "max"].into_iter().find(|word| self.at_keyword(word)) {
            self.advance().and_then(|_| self.list(')')).map(|operands| self.extreme(name, operands))?
        } else if let Some(&(name, count, function)) = FUNCTIONS.iter().find(|entry| self.at_word(entry.0)) {
            let operands = self.advance().and_then(|_| self.list(')'))?;
            let integers = operands.into_iter().map(|sum| integer(sum, &format!("`{name}` of")));
            match integers.collect::<Result<Vec<_>, _>>() {
                Ok(operands) if operands.len() != count => {
                    Err(format!("`{name}` takes {count} arguments, not {}", operands.len()))
                }
                operands => operands.and_then(|operands| self.call(function, operands, Int::ONE)),
            }
        } else if self.at_word("element") {
            self.advance()?;
            let (index, items) = self.enclosed(')', |parser| {
                let index = parser.sum().and_then(|index| parser.expect(',').map(|()| index))?;
                if !matches!(parser.token, Token::Mark('[')) {
                    return parser.expected("a list, as in `element(i, [3, 1, 4])`");
                }
                Ok((index, parser.items(']', Self::sum)?))
            })?;
            Linear::scaled_together(&items).and_then(|(mut operands, scale)| {
                operands.insert(0, integer(index, "an index that is")?);
                self.call(|mut operands| Expr::element(operands.remove(0), operands), operands, scale)
            })
        } else {
            return Ok(None);
        };
        self.blame(start, value).map(Some)
    }

    fn shape(&mut self) -> Parsed<Shape> {
        if matches!(self.token, Token::Mark('[')) {
            return self.items(']', Self::shape).map(Shape::List);
        }
        let (start, sum) = (self.span.start, self.sum()?);
        self.blame(start, integer(sum, "an argument that is")).map(Shape::Item)
    }

    /// The global constraint that is next, if one is.
    pub fn global(&mut self) -> Parsed<Option<Formula>> {
        let name = self.at_call().then(|| Constraint::globals().map(|entry| entry.0).find(|name| self.at_word(name)));
        let Some(name) = name.flatten() else { return Ok(None) };
        let (start, shapes) = (self.span.start, self.advance().and_then(|_| self.items(')', Self::shape))?);
        let unknown = Var::bound(Kind::Integer);
        let stand_in =
            |sum: &Linear<Int>| if sum.terms.is_empty() { Expr::from(&sum.constant) } else { unknown.into() };
        let trial = Constraint::global(name, shapes.iter().map(|shape| shape.argument(&stand_in)));
        self.blame(start, trial.map_err(|error| error.to_string())).map(|_| Some(Formula::Global(name, shapes)))
    }
}
