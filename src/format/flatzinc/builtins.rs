//! FlatZinc's predicates as constraints.
//!
//! Each may end in `_reif` or `_imp`, and then has one more argument: a Boolean that is equivalent to it, or implies it.

use super::values::{NO_FLOATS, Value, membership};
use crate::format::error::quoted;
use crate::{Argument, Constraint, Expr, Int};

/// The library's global constraints go by their names after this.
const PREFIX: &str = "dioph_";

pub fn constraint(name: &str, arguments: &[Value]) -> Result<Constraint, String> {
    let is_implied = name.ends_with("_imp");
    let stem = name.strip_suffix("_reif").or(name.strip_suffix("_imp"));
    let (Some(stem), Some((control, rest))) = (stem, arguments.split_last()) else { return plain(name, arguments) };
    let (meaning, control) = (plain(stem, rest)?, control.truth().ok_or("the last argument must be a Boolean")?);
    Ok(if is_implied { control.implies(meaning) } else { control.iff(meaning) })
}

fn plain(name: &str, arguments: &[Value]) -> Result<Constraint, String> {
    if let Some(global) = name.strip_prefix(PREFIX) {
        return from_catalogue(global, arguments);
    }
    if name.contains("float") {
        return Err(NO_FLOATS.into());
    }
    let meaning = [comparison, arithmetic, logic].iter().find_map(|family| family(name, arguments));
    meaning.ok_or_else(|| {
        let advice = "; for dioph's library of globals, flatten with `minizinc --solver dioph`";
        format!("there is no predicate {} with these arguments{advice}", quoted(name))
    })
}

fn linear(coefficients: &Value, operands: &Value) -> Option<Expr> {
    let (coefficients, operands) = (coefficients.items()?, operands.items()?);
    let terms = coefficients.iter().zip(operands).map(|(a, operand)| Some(operand.expr()? * a.number()?));
    terms.sum::<Option<Expr>>().filter(|_| coefficients.len() == operands.len())
}

fn comparison(name: &str, arguments: &[Value]) -> Option<Constraint> {
    let (kind, relation) = name.rsplit_once('_')?;
    let (left, right) = match (kind, arguments) {
        ("int", [a, b]) => (a.expr()?, b.expr()?),
        ("int_lin" | "bool_lin", [coefficients, operands, b]) => (linear(coefficients, operands)?, b.expr()?),
        ("set", [a, set]) if relation == "in" => return Some(Constraint::all(membership(&a.expr()?, set.runs()?))),
        _ => return None,
    };
    Some(match relation {
        "eq" => left.equals(right),
        "ne" => left.differs_from(right),
        "le" => left.at_most(right),
        "lt" => left.less_than(right),
        "ge" => left.at_least(right),
        "gt" => left.greater_than(right),
        _ => return None,
    })
}

/// With a negative exponent, it is the quotient of 1 and the power, rounded towards 0.
fn power(base: Expr, exponent: &Value, result: Expr) -> Option<Constraint> {
    let exact = base.clone().pow(exponent.expr()?).equals(&result);
    if exponent.is_natural() {
        return Some(exact);
    }
    Some(exact.or(Constraint::all([exponent.expr()?.less_than(0), base.outside(-1, 1), result.equals(0)])))
}

fn greatest(items: impl IntoIterator<Item = Expr>, result: Expr) -> Constraint {
    let mut items = items.into_iter();
    items.next().map_or(false.into(), |first| Expr::max_of(first, items).equals(result))
}

fn arithmetic(name: &str, arguments: &[Value]) -> Option<Constraint> {
    Some(match (name, arguments) {
        ("bool2int", [a, b]) => a.expr()?.equals(b.expr()?),
        ("int_abs", [a, b]) => a.expr()?.abs().equals(b.expr()?),
        ("int_pow" | "int_pow_fixed", [a, b, c]) => power(a.expr()?, b, c.expr()?)?,
        ("array_int_maximum", [m, items]) => greatest(items.list(Value::expr)?, m.expr()?),
        ("array_int_minimum", [m, items]) => greatest(items.list(|item| Some(-item.expr()?))?, -m.expr()?),
        (
            "array_int_element" | "array_var_int_element" | "array_bool_element" | "array_var_bool_element",
            [index, items, c],
        ) => Expr::element(index.expr()? - 1, items.list(Value::expr)?).equals(c.expr()?),
        (_, [a, b, c]) => {
            // Rounding down needs no cases for the signs.
            let (is_natural, left, right) = (a.is_natural() && b.is_natural(), a.expr()?, b.expr()?);
            let result = match name {
                "int_plus" => left + right,
                "int_times" => left.times(right),
                "int_div" if is_natural => left.div_floor(right),
                "int_div" => left.div_trunc(right),
                "int_mod" if is_natural => left.mod_floor(right),
                "int_mod" => left.rem_trunc(right),
                "int_max" => Expr::max(left, right),
                "int_min" => Expr::min(left, right),
                _ => return None,
            };
            result.equals(c.expr()?)
        }
        _ => return None,
    })
}

fn logic(name: &str, arguments: &[Value]) -> Option<Constraint> {
    let truths = |array: &Value| array.list(Value::truth);
    Some(match (name, arguments) {
        ("bool_clause", [some, none]) => Constraint::any([truths(some)?, none.list(|b| Some(!b.truth()?))?].concat()),
        ("array_bool_and", [items]) => Constraint::all(truths(items)?),
        ("array_bool_or", [items]) => Constraint::any(truths(items)?),
        ("array_bool_xor", [items]) => truths(items)?.into_iter().fold(false.into(), |odd: Constraint, b| !odd.iff(b)),
        ("array_bool_and" | "array_bool_or" | "array_bool_xor", [rest @ .., result])
        | ("bool_and" | "bool_or" | "bool_xor", [rest @ .., result])
            if rest.len() == if name.starts_with("array") { 1 } else { 2 } =>
        {
            result.truth()?.iff(logic(name, rest)?)
        }
        (_, [a, b]) => {
            let (a, b) = (a.truth()?, b.truth()?);
            match name {
                "bool_and" => a.and(b),
                "bool_or" => a.or(b),
                "bool_eq" => a.iff(b),
                "bool_not" | "bool_ne" | "bool_xor" => a.iff(!b),
                "bool_le" => a.implies(b),
                "bool_ge" => b.implies(a),
                "bool_lt" => (!a).and(b),
                "bool_gt" => a.and(!b),
                _ => return None,
            }
        }
        _ => return None,
    })
}

/// FlatZinc has no nested arrays, so rows come one after another. A last argument has a number to subtract from each of the
/// others, since positions need not start at 0.
fn from_catalogue(name: &str, arguments: &[Value]) -> Result<Constraint, String> {
    let malformed = || format!("the arguments are not those that dioph's library gives to {}", quoted(name));
    let (firsts, arguments) = arguments.split_last().ok_or_else(malformed)?;
    let firsts: Vec<&Int> =
        firsts.list(Value::number).filter(|firsts| firsts.len() == arguments.len()).ok_or_else(malformed)?;
    let parameters = Constraint::globals().find(|global| global.0 == name).map_or(&[][..], |global| global.1);
    let argument = |(place, value): (usize, &Value)| {
        let item = |value: &Value| Some(Argument::Item(value.expr()? - firsts[place]));
        let Some(items) = value.list(item) else { return item(value) };
        let width = match parameters.get(place) {
            Some(&"rows") => arguments[0].items()?.len().max(1),
            Some(&"transitions") => 3,
            _ => return Some(Argument::List(items)),
        };
        Some(Argument::List(items.chunks(width).map(|row| Argument::List(row.into())).collect()))
    };
    let arguments = arguments.iter().enumerate().map(argument).collect::<Option<Vec<_>>>().ok_or_else(malformed)?;
    Constraint::global(name, arguments).map_err(|error| error.to_string())
}
