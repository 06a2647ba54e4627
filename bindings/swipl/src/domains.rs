//! Domains such as `1..3 \/ 7`.

use dioph::{Constraint, Expr, Int};

use crate::ffi::{Shape, Term};
use crate::vocabulary::words;

/// `None` is an end without a bound.
pub type Range = [Option<Int>; 2];

/// The parts of a domain. They must be in rising order, apart, and not empty, but for the domain `1..0`.
pub fn intervals(mut domain: Term) -> Option<Vec<Range>> {
    let words = words();
    let end = |term: Term, side: usize| {
        term.int().map(Some).or((term.functor() == Some(words.infinities[side])).then_some(None))
    };
    let part = |term: Term| match term.shape() {
        Shape::Integer(value) => Some([Some(value.clone()), Some(value)]),
        Shape::Callable(functor) if functor == words.range => Some([end(term.arg(1)?, 0)?, end(term.arg(2)?, 1)?]),
        _ => None,
    };
    let mut parts: Vec<Range> = Vec::new();
    loop {
        let is_union = domain.functor() == Some(words.union);
        let [low, high] = part(if is_union { domain.arg(2)? } else { domain })?;
        let is_empty = low.is_some() && high.is_some() && low > high;
        if parts.last().is_some_and(|later| high.is_none() || later[0] <= high)
            || is_empty && (is_union || !parts.is_empty())
        {
            return None;
        }
        parts.push([low, high]);
        if !is_union {
            parts.reverse();
            return Some(parts);
        }
        domain = domain.arg(1)?;
    }
}

pub fn within(x: Expr, parts: &[Range]) -> Constraint {
    let hull = match (&parts[0][0], &parts[parts.len() - 1][1]) {
        (Some(low), Some(high)) => x.clone().between(low, high),
        (Some(low), None) => x.clone().at_least(low),
        (None, Some(high)) => x.clone().at_most(high),
        (None, None) => true.into(),
    };
    let hole = |pair: &[Range]| Some(x.clone().outside(pair[0][1].as_ref()? + 1, pair[1][0].as_ref()? - 1));
    parts.windows(2).filter_map(hole).fold(hull, Constraint::and)
}
