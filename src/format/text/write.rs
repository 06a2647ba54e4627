//! A projection in the text format, so that it reads back as the same set.

use std::io::{self, Write};

use super::Document;
use super::print::{spelled, word_of};
use crate::format::plain::formula;
use crate::{Condition, Int, Projection, Var};

impl Document {
    fn sum(&self, terms: impl IntoIterator<Item = (Var, Int)>, constant: Int) -> String {
        let terms: Vec<(Int, &str)> =
            terms.into_iter().map(|(var, a)| (a, self.solver.name(var).unwrap_or_default())).collect();
        // Without parentheses, `2 or - x` could read as a disjunction.
        let names: Vec<String> = terms
            .iter()
            .map(|&(_, name)| if Document::is_word(name) { format!("({name})") } else { spelled(name) })
            .collect();
        formula(terms.into_iter().zip(&names).map(|((a, _), name)| (a, name.as_str())).chain([(constant, "")]))
    }

    fn condition(&self, condition: &Condition) -> String {
        let Condition { terms, low, high, is_excluded, modulus } = condition;
        let whole = |constant: Int| self.sum(terms.iter().cloned(), constant);
        // The negative terms go to the right.
        let compared = |relation: &str, value: &Int| {
            let (left, right): (Vec<_>, Vec<_>) = terms.iter().cloned().partition(|term| term.1.is_positive());
            format!(
                "{} {relation} {}",
                self.sum(left, Int::ZERO),
                self.sum(right.into_iter().map(|(var, a)| (var, -a)), value.clone())
            )
        };
        match (low, high, modulus) {
            (Some(low), Some(high), Some(modulus)) if low == high => format!("{} (mod {modulus})", compared("=", low)),
            (Some(low), Some(high), Some(modulus)) => format!("({}) % {modulus} <= {}", whole(-low), high - low),
            (Some(low), Some(high), None) if low != high => {
                format!("{}{low} <= {} <= {high}", if *is_excluded { "not " } else { "" }, whole(Int::ZERO))
            }
            (Some(value), ..) if *is_excluded => compared("!=", value),
            (Some(value), Some(_), _) => match terms.iter().rfind(|term| term.1.abs() == 1) {
                Some((var, sign)) => {
                    let rest = terms.iter().filter(|term| term.0 != *var).map(|(other, a)| (*other, -a * sign));
                    format!("{} = {}", self.sum([(*var, Int::ONE)], Int::ZERO), self.sum(rest, value * sign))
                }
                None => compared("=", value),
            },
            (Some(low), ..) => compared(">=", low),
            (None, high, _) => compared("<=", high.as_ref().unwrap_or(&Int::ZERO)),
        }
    }

    /// The conditions of each case, as text.
    pub fn cases(&self, projection: &Projection) -> Vec<Vec<String>> {
        projection.cases().iter().map(|case| case.iter().map(|condition| self.condition(condition)).collect()).collect()
    }

    /// Declares the variables, and gives a line to each condition of all cases and one to the rest.
    pub fn write_projection(&self, out: &mut dyn Write, vars: &[Var], projection: &Projection) -> io::Result<()> {
        for run in vars.chunk_by(|a, b| a.kind() == b.kind()) {
            let name = |&var: &Var| {
                self.solver.name(var).map(|name| if Document::is_word(name) { name.into() } else { spelled(name) })
            };
            writeln!(out, "{} {}", word_of(run[0].kind()), run.iter().filter_map(name).collect::<Vec<_>>().join(", "))?;
        }
        let mut cases = self.cases(projection);
        let Some(first) = cases.first().cloned() else { return writeln!(out, "0 = 1") };
        let is_single = cases.len() == 1;
        let common: Vec<String> =
            first.into_iter().filter(|text| is_single || cases.iter().all(|case| case.contains(text))).collect();
        common.iter().try_for_each(|text| writeln!(out, "{text}"))?;
        if is_single {
            return Ok(());
        }
        cases.iter_mut().for_each(|case| case.retain(|text| !common.contains(text)));
        let joined =
            |case: &Vec<String>| if case.len() == 1 { case.concat() } else { format!("({})", case.join(" and ")) };
        writeln!(out, "{}", cases.iter().map(joined).collect::<Vec<_>>().join(" or "))
    }
}
