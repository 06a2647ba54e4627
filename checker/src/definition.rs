//! A variable that is a function of older ones.
//!
//! Every such function has a value everywhere. So a definition rules out no values of the older variables, and a proof may
//! add any.

use crate::domains::{Conflict, Domains, Narrowed};
use crate::form::Form;
use crate::literal::Literal;
use crate::number::Int;
use crate::range::Range;
use crate::variables::Var;

pub struct Definition {
    pub own: Var,
    pub rule: &'static dyn Rule,
    pub conditions: Vec<Literal>,
    pub operands: Vec<Form>,
}

/// What a defined variable equals: a linear form, plus perhaps the product of two variables.
pub struct Expansion {
    pub form: Form,
    pub product: Option<[Var; 2]>,
}

/// One kind of definition.
pub trait Rule {
    /// Of so many arguments, the number of literals, which come before the forms. `None` if it takes no such number.
    fn conditions_among(&self, arguments: usize) -> Option<usize>;

    /// Whether its values are 1 for true and 0 for false.
    fn is_truth(&self) -> bool {
        false
    }

    /// The function itself. `None` if the value is too long to compute.
    fn value(&self, conditions: &[bool], operands: &[Int]) -> Option<Int>;

    /// Takes values away that no solution within the domains has.
    fn narrow(&self, definition: &Definition, domains: &mut Domains) -> Narrowed {
        definition.evaluate(domains)
    }

    /// What the variable equals in all solutions within the domains, if the rule can tell.
    fn expansion(&self, _definition: &Definition, _domains: &Domains) -> Option<Expansion> {
        None
    }

    /// For a constraint that keeps things apart: forms of which one is not negative if it holds, about two of those things.
    fn gaps(&self, _operands: &[Form], _pair: [usize; 2]) -> Option<Vec<Form>> {
        None
    }
}

impl Definition {
    /// Gives the variable its value, if all that it depends on is fixed.
    pub fn evaluate(&self, domains: &mut Domains) -> Narrowed {
        let value = || {
            let operands: Vec<Int> = self.operands.iter().map(|form| domains.fixed(form)).collect::<Option<_>>()?;
            let truths: Vec<bool> =
                self.conditions.iter().map(|literal| domains.truth(literal)).collect::<Option<_>>()?;
            self.rule.value(&truths, &operands)
        };
        value().map_or(Ok(()), |value| domains.restrict(self.own, Range::point(value)))
    }

    /// For a constraint: makes it false if the caller has seen that it cannot hold.
    pub fn deny_if(&self, is_violated: bool, domains: &mut Domains) -> Narrowed {
        if is_violated { domains.restrict(self.own, Range::at_most(0)) } else { self.evaluate(domains) }
    }

    /// Whether the variable may equal a form.
    pub fn may_equal(&self, form: &Form, domains: &Domains) -> bool {
        domains.meet(&Form::variable(self.own), form)
    }

    pub fn value(&self, values: &[Int]) -> Option<Int> {
        let truths: Vec<bool> = self.conditions.iter().map(|literal| literal.holds(values)).collect();
        let operands: Vec<Int> = self.operands.iter().map(|form| form.value(values)).collect();
        self.rule.value(&truths, &operands)
    }
}

impl From<Form> for Expansion {
    fn from(form: Form) -> Expansion {
        Expansion { form, product: None }
    }
}

pub fn conflict_unless(is_possible: bool) -> Narrowed {
    if is_possible { Ok(()) } else { Err(Conflict) }
}
