//! A statement about one variable: `x1>=3`, `x1<=3`, `x1=3` or `x1=3..7`. `x1` is short for `x1>=1`, and `!` negates.

use crate::Checked;
use crate::number::{Int, parse};
use crate::range::Range;
use crate::variables::{Var, Variables};

#[derive(Clone)]
pub struct Literal {
    pub var: Var,
    pub range: Range,
    /// Whether the variable lies within the range, or outside it.
    pub is_within: bool,
}

impl Literal {
    pub fn parse(text: &str, variables: &Variables) -> Checked<Literal> {
        let plain = text.strip_prefix('!').unwrap_or(text);
        let (name, relation) = plain.split_at(plain.find(['<', '=', '>']).unwrap_or(plain.len()));
        let range = if relation.is_empty() {
            Range::at_least(1)
        } else if let Some(low) = relation.strip_prefix(">=") {
            Range::at_least(parse(low)?)
        } else if let Some(high) = relation.strip_prefix("<=") {
            Range::at_most(parse(high)?)
        } else {
            let values = relation.strip_prefix('=').unwrap_or(relation);
            let (low, high) = values.split_once("..").unwrap_or((values, values));
            Range::new(parse(low)?, parse(high)?)
        };
        if range.is_empty() {
            return Err("the range of a literal is empty".into());
        }
        Ok(Literal { var: variables.find(name)?, range, is_within: plain.len() == text.len() })
    }

    /// That a variable which is 0 or 1 is 1.
    pub fn truth_of(var: Var) -> Literal {
        Literal { var, range: Range::at_least(1), is_within: true }
    }

    pub fn holds(&self, values: &[Int]) -> bool {
        self.range.contains(&values[self.var]) == self.is_within
    }
}
