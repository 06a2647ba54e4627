//! The nodes of the store's formulas.

use std::ops::Not;

use crate::model::{Function, Global, Row, Sum, bytes_of};
use crate::num::Int;

/// A gate, or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Formula(u32);

pub(crate) enum Gate {
    /// Never a disequality: that is the negation of its range.
    Atom(Row),
    And(Box<[Formula]>),
    Iff(Formula, Formula),
    Branch(Formula, Formula, Formula),
    /// Gives a variable its one value. It has no truth of its own.
    Define(u32, Definition),
    /// It is only ever required.
    Global(Global, Box<[Sum]>),
}

pub(crate) enum Definition {
    Pick(Formula, [Sum; 2]),
    /// The operands are such that it has a value.
    Apply(Function, Box<[Sum]>),
}

/// What a gate or a row reads.
#[derive(Clone, Copy)]
pub(crate) enum Input {
    Var(u32),
    Gate(usize),
}

impl Formula {
    pub const TRUE: Formula = Formula(0);
    pub const FALSE: Formula = Formula(1);

    pub fn constant(truth: bool) -> Formula {
        if truth { Formula::TRUE } else { Formula::FALSE }
    }

    /// The truth of the gate at a position.
    pub fn of(gate: usize) -> Formula {
        Formula(2 * (gate as u32 + 1))
    }

    /// The position of its gate, unless it is a constant.
    pub fn gate(self) -> Option<usize> {
        (self.0 as usize / 2).checked_sub(1)
    }

    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn negated_if(self, negate: bool) -> Formula {
        Formula(self.0 ^ u32::from(negate))
    }
}

impl Not for Formula {
    type Output = Formula;

    fn not(self) -> Formula {
        self.negated_if(true)
    }
}

impl Definition {
    pub fn operands(&self) -> &[Sum] {
        match self {
            Definition::Pick(_, operands) => operands,
            Definition::Apply(_, operands) => operands,
        }
    }
}

impl Input {
    pub fn of_row(row: &Row) -> impl Iterator<Item = Input> + '_ {
        row.terms.iter().map(|term| Input::Var(term.0))
    }
}

impl Gate {
    /// The gate of a conjunction, or else the formula that it comes down to.
    pub fn conjunction(mut parts: Vec<Formula>) -> Result<Gate, Formula> {
        parts.retain(|&part| part != Formula::TRUE);
        match parts[..] {
            [] => Err(Formula::TRUE),
            [only] => Err(only),
            _ if parts.contains(&Formula::FALSE) => Err(Formula::FALSE),
            _ => Ok(Gate::And(parts.into())),
        }
    }

    pub fn defined(&self) -> Option<u32> {
        if let Gate::Define(var, _) = self { Some(*var) } else { None }
    }

    pub(super) fn parts(&self) -> impl Iterator<Item = Formula> + '_ {
        let (many, few): (&[Formula], _) = match *self {
            Gate::And(ref parts) => (parts, [None; 3]),
            Gate::Iff(a, b) => (&[], [Some(a), Some(b), None]),
            Gate::Branch(condition, a, b) => (&[], [Some(condition), Some(a), Some(b)]),
            Gate::Define(_, Definition::Pick(condition, _)) => (&[], [Some(condition), None, None]),
            _ => (&[], [None; 3]),
        };
        many.iter().copied().chain(few.into_iter().flatten())
    }

    fn forms(&self) -> impl Iterator<Item = &[(u32, Int)]> {
        let (sums, row): (&[Sum], _) = match self {
            Gate::Atom(row) => (&[], Some(row)),
            Gate::Define(_, definition) => (definition.operands(), None),
            Gate::Global(_, operands) => (operands, None),
            _ => (&[], None),
        };
        sums.iter().map(|sum| &sum.terms[..]).chain(row.map(|row| &row.terms[..]))
    }

    /// The variables that it reads.
    pub fn vars(&self) -> impl Iterator<Item = u32> + '_ {
        self.forms().flatten().map(|term| term.0)
    }

    pub fn inputs(&self) -> impl Iterator<Item = Input> + '_ {
        self.parts().filter_map(Formula::gate).map(Input::Gate).chain(self.vars().map(Input::Var))
    }

    /// The same on other parts and sums, and for another defined variable.
    pub fn mapped(
        &self,
        part: impl Fn(Formula) -> Formula,
        sum: impl Fn(&Sum) -> Sum,
        var: impl Fn(u32) -> u32,
    ) -> Gate {
        match self {
            Gate::Atom(row) => {
                Gate::Atom(sum(&Sum { terms: row.terms.clone(), constant: Int::ZERO }).row(&row.range, false))
            }
            Gate::And(parts) => Gate::And(parts.iter().copied().map(part).collect()),
            Gate::Iff(a, b) => Gate::Iff(part(*a), part(*b)),
            Gate::Branch(condition, a, b) => Gate::Branch(part(*condition), part(*a), part(*b)),
            Gate::Define(defined, Definition::Pick(condition, operands)) => {
                Gate::Define(var(*defined), Definition::Pick(part(*condition), operands.each_ref().map(sum)))
            }
            Gate::Define(defined, Definition::Apply(function, operands)) => {
                Gate::Define(var(*defined), Definition::Apply(*function, operands.iter().map(sum).collect()))
            }
            Gate::Global(global, operands) => Gate::Global(global.clone(), operands.iter().map(sum).collect()),
        }
    }

    pub(super) fn bytes(&self) -> usize {
        let own = match self {
            Gate::And(parts) => 32 * parts.len(),
            _ => self.forms().map(|terms| 48 + bytes_of(terms)).sum(),
        };
        256 + own
    }
}
