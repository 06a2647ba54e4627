//! The lines that state a problem, and their text.

use std::fmt::{self, Display, Write};
use std::ops::Not;
use std::sync::Arc;

use crate::model::{Interval, Sum};
use crate::num::Int;

/// A variable of the problem, or one that the proof adds. Each kind is counted from 0.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Name {
    Stated(u32),
    Added(u32),
}

/// `var = value` or `var ≥ value`, or the opposite, for a variable of the problem.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Claim {
    pub var: u32,
    pub value: Int,
    pub is_exact: bool,
    pub is_negated: bool,
}

/// The checker has a file for each of these, but for the first three, which define nothing.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Rule {
    Integer,
    Natural,
    Boolean,
    Sum,
    And,
    Branch,
    Pick,
    Product,
    Power,
    Element,
    BitAnd,
    BitXor,
    HighestOne,
    CountOnes,
    AllDifferent,
    Table,
    Disjunctive,
    Cumulative,
    Circuit,
    Subcircuit,
}

#[derive(PartialEq, Eq, Hash)]
pub(crate) struct Definition {
    pub rule: Rule,
    pub conditions: Vec<Claim>,
    pub operands: Vec<Sum>,
}

pub(crate) enum Line {
    /// With the user's name for it, which is a comment.
    Define(u32, Arc<Definition>, Option<Box<str>>),
    Assert(Claim),
    /// Stands for a constraint that cannot be stated.
    Omitted,
    Push,
    Pop,
    /// Each objective, and whether it is maximised.
    Check(Vec<(u32, bool)>),
}

impl Claim {
    pub fn at_least(var: u32, value: Int) -> Claim {
        Claim { var, value, is_exact: false, is_negated: false }
    }

    pub fn equals(var: u32, value: Int) -> Claim {
        Claim { is_exact: true, ..Claim::at_least(var, value) }
    }

    /// That a variable which is 0 or 1 is 1.
    pub fn truth_of(var: u32) -> Claim {
        Claim::at_least(var, Int::ONE)
    }

    /// The values for which it holds, unless it is negated.
    pub fn range(&self) -> Interval {
        if self.is_exact { Interval::point(self.value.clone()) } else { Interval::from(self.value.clone()) }
    }
}

impl Not for Claim {
    type Output = Claim;

    fn not(self) -> Claim {
        Claim { is_negated: !self.is_negated, ..self }
    }
}

impl Rule {
    pub fn is_declaration(self) -> bool {
        matches!(self, Rule::Integer | Rule::Natural | Rule::Boolean)
    }

    /// Whether claims about its variable can only say that it is true or false.
    pub fn is_truth(self) -> bool {
        matches!(self, Rule::Boolean | Rule::And | Rule::Branch)
    }

    fn keyword(self) -> &'static str {
        match self {
            Rule::Integer => "int",
            Rule::Natural => "nat",
            Rule::Boolean => "bool",
            Rule::Sum => "sum",
            Rule::And => "and",
            Rule::Branch => "branch",
            Rule::Pick => "ite",
            Rule::Product => "product",
            Rule::Power => "power",
            Rule::Element => "element",
            Rule::BitAnd => "bit_and",
            Rule::BitXor => "bit_xor",
            Rule::HighestOne => "highest_one",
            Rule::CountOnes => "count_ones",
            Rule::AllDifferent => "all_different",
            Rule::Table => "table",
            Rule::Disjunctive => "disjunctive",
            Rule::Cumulative => "cumulative",
            Rule::Circuit => "circuit",
            Rule::Subcircuit => "subcircuit",
        }
    }
}

impl Name {
    /// Writes that the variable lies in a range, which has an end, or outside it.
    pub fn write_within(self, out: &mut impl Write, range: &Interval, is_negated: bool) -> fmt::Result {
        let sign = if is_negated { "!" } else { "" };
        match (&range.low, &range.high) {
            (Some(low), Some(high)) if low == high => write!(out, "{sign}{self}={low}"),
            (Some(low), Some(high)) => write!(out, "{sign}{self}={low}..{high}"),
            (Some(low), None) if *low == 1 => write!(out, "{sign}{self}"),
            (Some(low), None) if is_negated => write!(out, "{self}<={}", low - 1),
            (Some(low), None) => write!(out, "{self}>={low}"),
            (None, high) => self.write_within(out, &Interval::from(high.clone().unwrap_or_default() + 1), !is_negated),
        }
    }
}

impl Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Name::Stated(number) | Name::Added(number)) = self;
        f.write_char(if matches!(self, Name::Stated(_)) { 'x' } else { 'y' })?;
        (number + 1).fmt(f)
    }
}

impl Display for Claim {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Name::Stated(self.var).write_within(f, &self.range(), self.is_negated)
    }
}

/// As in `3*x1-y2+7`.
pub(crate) fn write_form<'a>(
    out: &mut impl Write,
    terms: impl IntoIterator<Item = (Name, &'a Int)>,
    constant: &Int,
) -> fmt::Result {
    let mut is_first = true;
    for (name, factor) in terms {
        if !std::mem::take(&mut is_first) && factor.is_positive() {
            out.write_char('+')?;
        }
        match factor.to_i64() {
            Some(1) => write!(out, "{name}"),
            Some(-1) => write!(out, "-{name}"),
            _ => write!(out, "{factor}*{name}"),
        }?;
    }
    match is_first {
        false if constant.is_zero() => Ok(()),
        false if constant.is_positive() => write!(out, "+{constant}"),
        _ => write!(out, "{constant}"),
    }
}

impl Display for Line {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Line::Define(var, definition, label) => {
                write!(f, "{} {}", definition.rule.keyword(), Name::Stated(*var))?;
                definition.conditions.iter().try_for_each(|claim| write!(f, " {claim}"))?;
                for Sum { terms, constant } in &definition.operands {
                    f.write_char(' ')?;
                    write_form(f, terms.iter().map(|(var, factor)| (Name::Stated(*var), factor)), constant)?;
                }
                label.iter().try_for_each(|label| write!(f, " # {}", label.escape_debug()))
            }
            Line::Assert(claim) => write!(f, "assert {claim}"),
            Line::Omitted => f.write_str("omitted"),
            Line::Push => f.write_str("push"),
            Line::Pop => f.write_str("pop"),
            Line::Check(objectives) => {
                f.write_str("check")?;
                objectives.iter().try_for_each(|&(var, is_maximised)| {
                    write!(f, " {} {}", if is_maximised { "max" } else { "min" }, Name::Stated(var))
                })
            }
        }
    }
}
