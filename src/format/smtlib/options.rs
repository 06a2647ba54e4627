//! The options of a session, and the logics that it takes.

use std::time::Duration;

use super::sexp::{Fault, Sexp};
use crate::Budget;

#[derive(Clone, Copy)]
enum Values {
    Boolean,
    Numeral,
    /// It has no effect here.
    Any,
    /// Others are `unsupported`.
    OneOf(&'static [&'static str]),
}

/// Each with its default. What the `:produce-` options ask for is always there, or never. There are no diagnostics and
/// no random choices.
const OPTIONS: [(&str, &str, Values); 21] = [
    (":print-success", "false", Values::Boolean),
    (":global-declarations", "false", Values::Boolean),
    (":global-decls", "false", Values::Boolean),
    (":interactive-mode", "false", Values::Boolean),
    (":produce-assertions", "false", Values::Boolean),
    (":produce-assignments", "false", Values::Boolean),
    (":produce-models", "false", Values::Boolean),
    (":produce-unsat-assumptions", "false", Values::Boolean),
    (":produce-unsat-cores", "false", Values::Boolean),
    (":produce-proofs", "false", Values::OneOf(&["false"])),
    (":produce-interpolants", "false", Values::OneOf(&["false"])),
    (":expand-definitions", "false", Values::OneOf(&["false"])),
    (":incremental", "true", Values::Boolean),
    (":smtlib2_compliant", "true", Values::Boolean),
    (":diagnostic-output-channel", "\"stderr\"", Values::Any),
    (":regular-output-channel", "\"stdout\"", Values::OneOf(&["\"stdout\""])),
    (":random-seed", "0", Values::Any),
    (":verbosity", "0", Values::Any),
    (":reproducible-resource-limit", "0", Values::Numeral),
    (":timeout", "0", Values::Numeral),
    (":opt.priority", "lex", Values::OneOf(&["lex", "box", "pareto"])),
];

/// The values that have been set.
#[derive(Default)]
pub(super) struct Options([Option<String>; OPTIONS.len()]);

/// Whether a logic has QF_LIA within it, or lies within that.
pub(super) fn takes_logic(name: &str) -> bool {
    name.starts_with("ALL")
        || name == "QF_UF"
        || ["LIA", "NIA", "LIRA", "NIRA", "IDL"].iter().any(|end| name.ends_with(end))
}

impl Options {
    pub fn get(&self, name: &str) -> Option<&str> {
        let place = OPTIONS.iter().position(|option| option.0 == name)?;
        Some(self.0[place].as_deref().unwrap_or(OPTIONS[place].1))
    }

    pub fn is_on(&self, name: &str) -> bool {
        self.get(name) == Some("true")
    }

    /// Returns whether the option and its value are supported.
    pub fn set(&mut self, name: &str, value: Sexp) -> Result<bool, Fault> {
        let Some(place) = OPTIONS.iter().position(|option| option.0 == name) else {
            // Z3's clients send these. They only shape output that is not there, or a search that is not random.
            return Ok([":pp.", ":model.", ":smt.random_seed"].iter().any(|prefix| name.starts_with(prefix)));
        };
        match OPTIONS[place].2 {
            Values::Boolean if !matches!(value.text(), "true" | "false") => return Err(value.expected("true or false")),
            Values::Numeral if value.text().parse::<u64>().is_err() => return Err(value.expected("a numeral")),
            Values::OneOf(values) if !values.contains(&value.text()) => return Ok(false),
            _ => self.0[place] = Some(value.text().into()),
        }
        Ok(true)
    }

    /// `outer`, with the limits of these options. A limit of 0 is none.
    pub fn budget(&self, mut outer: Budget) -> Budget {
        let limit = |name| self.get(name).and_then(|value| value.parse().ok()).filter(|&limit: &u64| limit > 0);
        if let Some(milliseconds) = limit(":timeout") {
            outer = outer.within(Duration::from_millis(milliseconds));
        }
        limit(":reproducible-resource-limit").into_iter().fold(outer, Budget::steps)
    }
}
