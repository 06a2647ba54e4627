//! Runs the hints of one step. Each narrows the domains, and takes no solution away.

use std::collections::BTreeMap;

use crate::combination::add_up;
use crate::definition::Definition;
use crate::domains::{Domains, Narrowed};
use crate::form::Form;
use crate::literal::Literal;
use crate::number::Int;
use crate::rules::sum::narrow_by_equation;
use crate::variables::Variables;
use crate::{Checked, clause, quoted};

/// All that hints can name.
#[derive(Default)]
pub struct Knowledge {
    pub variables: Variables,
    /// By variable.
    pub definitions: Vec<Option<Definition>>,
    pub clauses: BTreeMap<u64, Vec<Literal>>,
    pub domains: Domains,
}

impl Knowledge {
    /// Follows hints from a state, which is a conflict or not, to the next. Those after a conflict are passed over.
    ///
    /// `( literal hints )` shows a literal: it is taken as false, and then the hints must find a conflict.
    pub fn follow<'a>(&mut self, mut state: Narrowed, mut hints: impl Iterator<Item = &'a str>) -> Checked<Narrowed> {
        let mut lemmas = Vec::new();
        let mut skipped_lemmas = 0u64;
        while let Some(hint) = hints.next() {
            match hint {
                "(" if state.is_err() => skipped_lemmas += 1,
                ")" if skipped_lemmas > 0 => skipped_lemmas -= 1,
                "(" => {
                    let text = hints.next().unwrap_or_default();
                    let literal = Literal::parse(text, &self.variables)?;
                    let mark = self.domains.mark();
                    state = self.domains.assign(&literal, false);
                    lemmas.push((text, literal, mark));
                }
                ")" => {
                    let (text, literal, mark) = lemmas.pop().ok_or("a `)` has no `(`")?;
                    if state.is_ok() {
                        return Err(format!("{} does not follow from its hints", quoted(text)));
                    }
                    self.domains.undo(mark);
                    state = self.domains.assign(&literal, true);
                }
                _ if state.is_err() => {}
                _ => state = self.apply(hint).map_err(|reason| format!("the hint {}: {reason}", quoted(hint)))?,
            }
        }
        if lemmas.is_empty() && skipped_lemmas == 0 { Ok(state) } else { Err("a `(` has no `)`".into()) }
    }

    fn apply(&mut self, hint: &str) -> Checked<Narrowed> {
        if let Ok(number) = hint.parse::<u64>() {
            let literals = self.clauses.get(&number).ok_or("there is no such clause")?;
            return Ok(clause::propagate(literals.iter().map(|literal| (literal, true)), &mut self.domains));
        }
        if let Some(multipliers) = hint.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
            let zero = add_up(&Form::parse(multipliers, &self.variables)?, &self.definitions, &self.domains)?;
            return Ok(narrow_by_equation(zero.terms.iter(), &zero.constant, &mut self.domains));
        }
        let (name, arguments) = hint.split_once(':').unwrap_or((hint, ""));
        let definition = self.definitions[self.variables.find(name)?].as_ref().ok_or("it has no definition")?;
        if arguments.is_empty() {
            return Ok(definition.rule.narrow(definition, &mut self.domains));
        }
        let is_overlapping = self.is_overlapping(definition, arguments)?;
        Ok(if is_overlapping { self.domains.assign(&Literal::truth_of(definition.own), false) } else { Ok(()) })
    }

    /// The arguments are two positions, and then for each of their gaps a variable that is defined as just that sum.
    fn is_overlapping(&self, definition: &Definition, arguments: &str) -> Checked<bool> {
        let mut arguments = arguments.split(':');
        let mut position = || arguments.next().and_then(|text| text.parse().ok()).ok_or("it needs two positions");
        let pair = [position()?, position()?];
        let gaps = definition.rule.gaps(&definition.operands, pair).ok_or("there is no such pair")?;
        let mut are_all_negative = true;
        for gap in gaps {
            let var = self.variables.find(arguments.next().unwrap_or_default())?;
            let expansion = self.definitions[var].as_ref().and_then(|sum| sum.rule.expansion(sum, &self.domains));
            if expansion.is_none_or(|expansion| expansion.product.is_some() || expansion.form != gap) {
                return Err("a variable is not the gap that it should be".into());
            }
            are_all_negative &= self.domains.bounds(var).high.as_ref().is_some_and(|high| *high < Int::ZERO);
        }
        Ok(are_all_negative)
    }
}
