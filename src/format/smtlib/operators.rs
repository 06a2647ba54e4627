//! The operators of the theories Core and Ints.

use super::formula::{Formulas, Linear, Literal, Value};
use crate::format::limits;
use crate::model::Interval;
use crate::num::Int;

/// These cannot be declared.
pub(super) const OPERATORS: [&str; 20] = [
    "true", "false", "not", "=>", "and", "or", "xor", "=", "distinct", "ite", "+", "-", "*", "div", "mod", "abs", "<=",
    "<", ">=", ">",
];

pub(super) enum Refusal {
    Sorts(&'static str),
    Values(String),
}

/// Builds terms. A term that is not linear becomes a fresh variable, and a formula in `definitions` that
/// gives it its one possible value.
pub(super) struct Builder<'a> {
    pub formulas: &'a mut Formulas,
    pub definitions: Vec<Literal>,
}

fn integers(arguments: Vec<Value>) -> Result<Vec<Linear>, Refusal> {
    let integer =
        |value| if let Value::Int(linear) = value { Ok(linear) } else { Err(Refusal::Sorts("arguments of sort Int")) };
    arguments.into_iter().map(integer).collect()
}

fn booleans(arguments: Vec<Value>) -> Result<Vec<Literal>, Refusal> {
    let boolean = |value| {
        if let Value::Bool(literal) = value { Ok(literal) } else { Err(Refusal::Sorts("arguments of sort Bool")) }
    };
    arguments.into_iter().map(boolean).collect()
}

impl Builder<'_> {
    pub fn apply(&mut self, operator: &str, mut arguments: Vec<Value>) -> Result<Value, Refusal> {
        let (least, most, arity) = match operator {
            "not" | "abs" => (1, 1, "one argument"),
            "mod" => (2, 2, "two arguments"),
            "ite" => (3, 3, "three arguments"),
            "and" | "or" => (0, usize::MAX, ""),
            "+" | "-" | "*" => (1, usize::MAX, "an argument"),
            _ => (2, usize::MAX, "at least two arguments"),
        };
        if !(least..=most).contains(&arguments.len()) {
            return Err(Refusal::Sorts(arity));
        }
        Ok(Value::Bool(match operator {
            "not" => !booleans(arguments)?[0],
            "and" => self.formulas.and(booleans(arguments)?),
            "or" => self.formulas.or(booleans(arguments)?),
            "=>" => {
                let mut parts = booleans(arguments)?;
                parts.iter_mut().rev().skip(1).for_each(|premise| *premise = !*premise);
                self.formulas.or(parts)
            }
            "xor" => {
                booleans(arguments)?.into_iter().fold(!Literal::TRUE, |sum, next| self.formulas.choice(next, !sum, sum))
            }
            "distinct" => {
                let mut parts = Vec::new();
                while let Some(last) = arguments.pop() {
                    for other in &arguments {
                        parts.push(!self.compare("=", other.clone(), last.clone())?);
                    }
                }
                self.formulas.and(parts)
            }
            "=" | "<=" | "<" | ">=" | ">" => {
                let mut parts = Vec::new();
                while let (Some(right), Some(left)) = (arguments.pop(), arguments.pop()) {
                    if !arguments.is_empty() {
                        arguments.push(left.clone());
                    }
                    parts.push(self.compare(operator, left, right)?);
                }
                self.formulas.and(parts.into_iter().rev())
            }
            "ite" => match <[Value; 3]>::try_from(arguments) {
                Ok([Value::Bool(condition), Value::Bool(a), Value::Bool(b)]) => self.formulas.choice(condition, a, b),
                Ok([Value::Bool(condition), Value::Int(a), Value::Int(b)]) => {
                    return Ok(Value::Int(self.choose(condition, a, b)));
                }
                _ => return Err(Refusal::Sorts("a Bool and two arguments of one sort")),
            },
            _ => return self.arithmetic(operator, integers(arguments)?).map(Value::Int),
        }))
    }

    fn compare(&mut self, operator: &str, left: Value, right: Value) -> Result<Literal, Refusal> {
        let range = match operator {
            "=" => Interval::ZERO,
            "<=" => Interval::up_to(Int::ZERO),
            "<" => Interval::up_to(Int::from(-1)),
            ">=" => Interval::NATURALS,
            _ => Interval::from(Int::ONE),
        };
        match (left, right) {
            (Value::Int(left), Value::Int(right)) => Ok(self.formulas.atom(left.minus(right), &range)),
            (Value::Bool(left), Value::Bool(right)) if operator == "=" => Ok(self.formulas.choice(left, right, !right)),
            _ => Err(Refusal::Sorts(if operator == "=" { "arguments of one sort" } else { "arguments of sort Int" })),
        }
    }

    fn arithmetic(&mut self, operator: &str, arguments: Vec<Linear>) -> Result<Linear, Refusal> {
        let (count, mut arguments) = (arguments.len(), arguments.into_iter());
        let first = arguments.next().unwrap_or_default();
        match operator {
            "+" => Ok(arguments.fold(first, Linear::plus)),
            "-" if count == 1 => Ok(first.times(&Int::from(-1))),
            "-" => Ok(arguments.fold(first, Linear::minus)),
            "abs" => {
                let natural = self.formulas.atom(first.clone(), &Interval::NATURALS);
                let absolute = self.choose(natural, first.clone(), first.times(&Int::from(-1)));
                let never_negative = self.formulas.atom(absolute.clone(), &Interval::NATURALS);
                self.definitions.push(never_negative);
                Ok(absolute)
            }
            "*" => {
                let (mut number, mut linear) = (Int::ONE, None);
                for mut factor in [first].into_iter().chain(arguments) {
                    match factor.as_number() {
                        Some(factor) if limits::fits(&number) => number *= factor,
                        Some(_) => break,
                        None if linear.is_some() => {
                            return Err(Refusal::Values("a product of variables is not linear".into()));
                        }
                        None => linear = Some(factor),
                    }
                }
                let product = linear.unwrap_or(Linear::number(Int::ONE)).times(&number);
                let fits = product.terms.iter().map(|(_, a)| a).chain([&product.constant, &number]).all(limits::fits);
                if fits { Ok(product) } else { Err(Refusal::Values(limits::too_many_digits())) }
            }
            _ => arguments.try_fold(first, |dividend, mut divisor| match divisor.as_number() {
                Some(divisor) if !divisor.is_zero() => {
                    let (quotient, remainder) = self.divide(dividend, divisor);
                    Ok(if operator == "div" { quotient } else { remainder })
                }
                _ => Err(Refusal::Values(format!("`{operator}` is supported for constant divisors other than 0"))),
            }),
        }
    }

    /// The Euclidean quotient and remainder.
    pub fn divide(&mut self, mut dividend: Linear, divisor: &Int) -> (Linear, Linear) {
        let quotient = match dividend.as_number() {
            Some(number) => Linear::number((number - number.mod_floor(&divisor.abs())).div_floor(divisor)),
            None => self.formulas.fresh(),
        };
        let remainder = dividend.minus(quotient.clone().times(divisor));
        let within = self.formulas.atom(remainder.clone(), &Interval::new(Int::ZERO, divisor.abs() - 1));
        self.definitions.push(within);
        (quotient, remainder)
    }

    fn choose(&mut self, condition: Literal, then: Linear, otherwise: Linear) -> Linear {
        if condition.node == Literal::TRUE.node {
            return if condition.positive { then } else { otherwise };
        }
        let chosen = self.formulas.fresh();
        let [then, otherwise] =
            [then, otherwise].map(|branch| self.formulas.atom(chosen.clone().minus(branch), &Interval::ZERO));
        let definition = self.formulas.choice(condition, then, otherwise);
        self.definitions.push(definition);
        chosen
    }
}
