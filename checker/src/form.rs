//! A linear form, such as `3*x1-x2+7`.

use crate::Checked;
use crate::number::{Int, parse};
use crate::variables::{Var, Variables};

#[derive(Clone, Default, PartialEq)]
pub struct Form {
    /// By rising variable. No coefficient is 0.
    pub terms: Vec<(Var, Int)>,
    pub constant: Int,
}

impl Form {
    /// From terms in any order.
    pub fn new(mut terms: Vec<(Var, Int)>, constant: Int) -> Form {
        terms.sort_by_key(|term| term.0);
        terms.dedup_by(|later, earlier| {
            let is_same = later.0 == earlier.0;
            if is_same {
                earlier.1 += &later.1;
            }
            is_same
        });
        terms.retain(|term| !term.1.is_zero());
        Form { terms, constant }
    }

    pub fn variable(var: Var) -> Form {
        Form { terms: vec![(var, Int::ONE)], constant: Int::ZERO }
    }

    pub fn parse(mut text: &str, variables: &Variables) -> Checked<Form> {
        let (mut terms, mut constant) = (Vec::new(), Int::ZERO);
        while !text.is_empty() {
            let next_sign = text.bytes().skip(1).position(|byte| byte == b'+' || byte == b'-');
            let (term, rest) = text.split_at(next_sign.map_or(text.len(), |place| place + 1));
            let unsigned = term.strip_prefix(['+', '-']).unwrap_or(term);
            if let Some((coefficient, name)) = term.split_once('*') {
                terms.push((variables.find(name)?, parse(coefficient)?));
            } else if unsigned.starts_with(['x', 'y']) {
                terms.push((variables.find(unsigned)?, if term.starts_with('-') { Int::NEG_ONE } else { Int::ONE }));
            } else {
                constant += parse(term)?;
            }
            text = rest;
        }
        Ok(Form::new(terms, constant))
    }

    /// The sum of multiples of forms.
    pub fn total<'a>(parts: impl IntoIterator<Item = (&'a Int, &'a Form)>) -> Form {
        let (mut terms, mut constant) = (Vec::new(), Int::ZERO);
        for (factor, form) in parts {
            terms.extend(form.terms.iter().map(|(var, coefficient)| (*var, factor * coefficient)));
            constant += factor * &form.constant;
        }
        Form::new(terms, constant)
    }

    pub fn minus(&self, other: &Form) -> Form {
        Form::total([(&Int::ONE, self), (&Int::NEG_ONE, other)])
    }

    /// Its variable, if it is one plus a number.
    pub fn shifted_variable(&self) -> Option<Var> {
        match &self.terms[..] {
            [(var, coefficient)] if coefficient.is_one() => Some(*var),
            _ => None,
        }
    }

    pub fn value(&self, values: &[Int]) -> Int {
        self.terms.iter().map(|(var, coefficient)| coefficient * &values[*var]).sum::<Int>() + &self.constant
    }
}
