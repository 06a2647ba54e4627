//! The operators of the theories Core and Ints.

use std::vec::Drain;

use super::symbols::{Sort, Value};
use crate::format::limits;
use crate::{Constraint, Expr, Int, Solver, Var};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Operator {
    Not,
    Implies,
    And,
    Or,
    Xor,
    Equal,
    Distinct,
    Ite,
    Plus,
    Minus,
    Times,
    Div,
    Mod,
    Abs,
    AtMost,
    Less,
    AtLeast,
    Greater,
}

pub(super) enum Refusal {
    Sorts(&'static str),
    Values(String),
}

/// The standard leaves `(div x 0)` and `(mod x 0)` open, but each is a function of `x`. This is one use.
pub(super) struct ByZero {
    operator: Operator,
    dividend: Expr,
    value: Var,
}

pub(super) struct Builder<'a> {
    /// Without it, no variable is made.
    pub solver: Option<&'a mut Solver>,
    pub by_zero: &'a mut Vec<ByZero>,
    /// The variables of each quantifier around the term.
    pub bound: Vec<Vec<Var>>,
}

impl Operator {
    pub fn named(name: &str) -> Option<Operator> {
        Some(match name {
            "not" => Operator::Not,
            "=>" => Operator::Implies,
            "and" => Operator::And,
            "or" => Operator::Or,
            "xor" => Operator::Xor,
            "=" => Operator::Equal,
            "distinct" => Operator::Distinct,
            "ite" => Operator::Ite,
            "+" => Operator::Plus,
            "-" => Operator::Minus,
            "*" => Operator::Times,
            "div" => Operator::Div,
            "mod" => Operator::Mod,
            "abs" => Operator::Abs,
            "<=" => Operator::AtMost,
            "<" => Operator::Less,
            ">=" => Operator::AtLeast,
            ">" => Operator::Greater,
            _ => return None,
        })
    }

    fn check(self, arguments: &[Value]) -> Result<(), &'static str> {
        use Operator::*;
        let (least, most, arity) = match self {
            Not | Abs => (1, 1, "one argument"),
            Mod => (2, 2, "two arguments"),
            Ite => (3, 3, "three arguments"),
            And | Or => (0, usize::MAX, ""),
            Plus | Minus | Times => (1, usize::MAX, "an argument"),
            _ => (2, usize::MAX, "at least two arguments"),
        };
        if !(least..=most).contains(&arguments.len()) {
            return Err(arity);
        }
        let all = |values: &[Value], sort| values.iter().all(|value| Sort::of(value) == sort);
        let (fits, sorts) = match self {
            Not | Implies | And | Or | Xor => (all(arguments, Sort::Bool), "arguments of sort Bool"),
            Equal | Distinct => (all(arguments, Sort::of(&arguments[0])), "arguments of one sort"),
            Ite => {
                let fits = all(&arguments[..1], Sort::Bool) && all(&arguments[1..], Sort::of(&arguments[1]));
                (fits, "a Bool and two arguments of one sort")
            }
            _ => (all(arguments, Sort::Int), "arguments of sort Int"),
        };
        if fits { Ok(()) } else { Err(sorts) }
    }
}

/// Whether this names a function of one of the standard's other theories.
pub(super) fn is_foreign(name: &str) -> bool {
    matches!(name, "/" | "^" | "to_real" | "to_int" | "is_int" | "select" | "store" | "concat" | "fp")
        || ["bv", "str.", "re.", "seq.", "fp."].iter().any(|prefix| name.starts_with(prefix))
}

impl Value {
    /// The sorts have been checked.
    pub fn int(self) -> Expr {
        if let Value::Int(expr) = self { expr } else { Expr::default() }
    }

    pub fn bool(self) -> Constraint {
        if let Value::Bool(constraint) = self { constraint } else { true.into() }
    }

    pub fn variables(&self) -> Vec<Var> {
        match self {
            Value::Int(expr) => expr.variables(),
            Value::Bool(constraint) => constraint.variables(),
        }
    }
}

fn compare(operator: Operator, left: Value, right: Value) -> Constraint {
    let Value::Int(left) = left else { return left.bool().iff(right.bool()) };
    let difference = left - right.int();
    let (is_constant, sign) = (difference.numbers().count() == 1, difference.constant.sign());
    let (truth, comparison) = match operator {
        Operator::AtMost => (sign.is_le(), difference.at_most(0)),
        Operator::Less => (sign.is_lt(), difference.less_than(0)),
        Operator::AtLeast => (sign.is_ge(), difference.at_least(0)),
        Operator::Greater => (sign.is_gt(), difference.greater_than(0)),
        _ => (sign.is_eq(), difference.between(0, 0)),
    };
    if is_constant { truth.into() } else { comparison }
}

impl Builder<'_> {
    /// Whether it has a variable of a quantifier around it.
    pub fn is_bound(&self, value: &Value) -> bool {
        !self.bound.is_empty() && value.variables().iter().any(|var| self.bound.iter().any(|vars| vars.contains(var)))
    }

    pub fn apply(&mut self, operator: Operator, mut arguments: Drain<Value>) -> Result<Value, Refusal> {
        operator.check(arguments.as_slice()).map_err(Refusal::Sorts)?;
        let count = arguments.len();
        let mut next = || arguments.next().unwrap_or(Value::Bool(true.into()));
        Ok(Value::Bool(match operator {
            Operator::Not => !next().bool(),
            Operator::And => Constraint::all(arguments.map(Value::bool)),
            Operator::Or => Constraint::any(arguments.map(Value::bool)),
            Operator::Implies => {
                Constraint::any((1..=count).map(|i| if i < count { !next().bool() } else { next().bool() }))
            }
            Operator::Xor => arguments.fold(false.into(), |sum: Constraint, next| !sum.iff(next.bool())),
            Operator::Ite => match (next().bool(), next(), next()) {
                (condition, Value::Int(a), b) => return Ok(Value::Int(Expr::if_then_else(condition, a, b.int()))),
                (condition, a, b) => Constraint::if_then_else(condition, a.bool(), b.bool()),
            },
            Operator::Distinct if count == 2 => !compare(Operator::Equal, next(), next()),
            Operator::Distinct => {
                let all = arguments.as_slice();
                let pairs = (0..count).flat_map(|j| (0..j).map(move |i| (all[i].clone(), all[j].clone())));
                Constraint::all(pairs.map(|(a, b)| !compare(Operator::Equal, a, b)))
            }
            Operator::Equal | Operator::AtMost | Operator::Less | Operator::AtLeast | Operator::Greater => {
                match count {
                    2 => compare(operator, next(), next()),
                    _ => Constraint::all(
                        arguments.as_slice().windows(2).map(|w| compare(operator, w[0].clone(), w[1].clone())),
                    ),
                }
            }
            _ => return self.arithmetic(operator, arguments).map(Value::Int),
        }))
    }

    fn arithmetic(&mut self, operator: Operator, arguments: Drain<Value>) -> Result<Expr, Refusal> {
        let mut arguments = arguments.map(Value::int);
        let mut first = arguments.next().unwrap_or_default();
        match operator {
            Operator::Plus => Ok(arguments.fold(first, |sum, next| sum + next)),
            Operator::Minus if arguments.len() == 0 => Ok(-first),
            Operator::Minus => Ok(arguments.fold(first, |sum, next| sum - next)),
            Operator::Abs => Ok(first.collect_terms().map(Int::abs).map_or_else(|| first.abs(), Expr::from)),
            Operator::Times => arguments.try_fold(first, product),
            _ => arguments.try_fold(first, |dividend, mut divisor| match divisor.collect_terms() {
                Some(number) if number.is_zero() => self.by_zero(operator, dividend),
                Some(number) => Ok(divide(operator, dividend, number)),
                None => {
                    let size = Expr::max(divisor.clone().abs(), 1);
                    let value = if operator == Operator::Mod {
                        dividend.clone().mod_floor(size)
                    } else {
                        let quotient = dividend.clone().div_floor(size);
                        Expr::if_then_else(divisor.clone().at_least(0), quotient.clone(), -quotient)
                    };
                    Ok(Expr::if_then_else(divisor.equals(0), self.by_zero(operator, dividend)?, value))
                }
            }),
        }
    }

    fn by_zero(&mut self, operator: Operator, dividend: Expr) -> Result<Expr, Refusal> {
        if self.is_bound(&Value::Int(dividend.clone())) {
            let cause = "a dividend with a bound variable needs a constant divisor other than 0";
            return Err(Refusal::Values(cause.into()));
        }
        let new = self.solver.as_mut().map(|solver| solver.int_var());
        let earlier = self.by_zero.iter().rev().filter(|other| other.operator == operator);
        let value = earlier.fold(new.map_or_else(Expr::default, Expr::from), |rest, other| {
            Expr::if_then_else(dividend.clone().equals(&other.dividend), other.value, rest)
        });
        self.by_zero.extend(new.map(|value| ByZero { operator, dividend, value }));
        Ok(value)
    }
}

/// The Euclidean quotient or remainder. The divisor is not zero.
fn divide(operator: Operator, mut dividend: Expr, divisor: &Int) -> Expr {
    let size = divisor.abs();
    match (operator, dividend.collect_terms()) {
        (Operator::Mod, Some(number)) => number.mod_floor(&size).into(),
        (Operator::Mod, None) => dividend.mod_floor(size),
        (_, Some(number)) => (number.div_floor(&size) * divisor.div_floor(&size)).into(),
        (_, None) => dividend.div_floor(&size) * divisor.div_floor(&size),
    }
}

fn product(mut a: Expr, mut b: Expr) -> Result<Expr, Refusal> {
    let product = match (a.collect_terms(), b.collect_terms()) {
        (Some(number), _) => b * number,
        (_, Some(number)) => a * number,
        _ => a.times(b),
    };
    if product.numbers().all(limits::fits) { Ok(product) } else { Err(Refusal::Values(limits::too_many_digits())) }
}
