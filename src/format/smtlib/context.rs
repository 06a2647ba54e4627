//! The assertion stack: declarations, definitions and assertions, by level.

use std::rc::Rc;

use super::boolean::{Mark, Theory};
use super::elaborate::{Elaborator, Sort, Symbol, Symbols};
use super::formula::{Formulas, Linear, Literal, Value};
use super::operators::{Builder, OPERATORS};
use super::sexp::{Fault, Sexp};
use crate::format::error::quoted;
use crate::model::{Budget, Interval, Meter, Metered};
use crate::num::Int;
use crate::search::{Refutable, minimal_conflict};

#[derive(Default)]
pub(super) struct Context {
    pub theory: Theory,
    pub formulas: Formulas,
    /// Whether an assertion in force was not understood.
    pub incomplete: bool,
    symbols: Symbols,
    /// The symbols, oldest first; for a declared constant, also how it was written.
    declarations: Vec<(Rc<str>, Option<String>)>,
    assertions: Vec<(Literal, Option<String>)>,
    levels: Vec<Level>,
    pub depth: u64,
}

/// A run of levels that were pushed together.
struct Level {
    count: u64,
    mark: Mark,
    vars: u32,
    nodes: usize,
    declarations: usize,
    assertions: usize,
    incomplete: bool,
}

/// What a term brought with it.
struct Elaborated<'a> {
    value: Value,
    definitions: Vec<Literal>,
    named: Vec<(Sexp<'a>, Value)>,
}

impl Context {
    pub fn push(&mut self, count: u64, budget: &Budget) {
        if count == 0 {
            return;
        }
        self.theory.grow(&self.formulas);
        self.theory.engine.tiers.catch_up(budget);
        self.depth += count;
        self.levels.push(Level {
            count,
            mark: self.theory.mark(),
            vars: self.formulas.vars,
            nodes: self.formulas.nodes.len(),
            declarations: self.declarations.len(),
            assertions: self.assertions.len(),
            incomplete: self.incomplete,
        });
    }

    /// `count` is at most the depth.
    pub fn pop(&mut self, mut count: u64, budget: &Budget) {
        while count > 0
            && let Some(level) = self.levels.pop()
        {
            self.theory.rewind(level.mark);
            self.formulas.nodes.truncate(level.nodes);
            self.declarations.drain(level.declarations..).for_each(|(name, _)| drop(self.symbols.remove(&name)));
            self.assertions.truncate(level.assertions);
            (self.formulas.vars, self.incomplete, self.depth) =
                (level.vars, level.incomplete, self.depth - level.count);
            self.push(level.count.saturating_sub(count), budget);
            count = count.saturating_sub(level.count);
        }
    }

    fn vacant<'a>(&self, name: Sexp<'a>) -> Result<&'a str, Fault> {
        let symbol = name.symbol()?;
        if self.symbols.contains_key(symbol) || OPERATORS.contains(&symbol) {
            return Err(name.fault(format!("{} is already in use", quoted(symbol))));
        }
        Ok(symbol)
    }

    fn bind(&mut self, name: &str, symbol: Symbol, written: Option<String>) {
        let name: Rc<str> = name.into();
        self.symbols.insert(name.clone(), symbol);
        self.declarations.push((name, written));
    }

    pub fn declare(&mut self, name: Sexp, sort: Sort) -> Result<(), Fault> {
        let (symbol, var) = (self.vacant(name)?, self.formulas.fresh());
        let value = if sort == Sort::Int {
            Value::Int(var)
        } else {
            Value::Bool(self.formulas.atom(var, &Interval::from(Int::ONE)))
        };
        self.bind(symbol, Symbol::Constant(value), Some(name.text().into()));
        Ok(())
    }

    fn elaborate<'a>(
        &mut self,
        term: Sexp<'a>,
        locals: Vec<(&'a str, Value)>,
        point: Option<&[Int]>,
    ) -> Result<Elaborated<'a>, Fault> {
        let mut elaborator =
            Elaborator::new(Builder { formulas: &mut self.formulas, definitions: Vec::new() }, &self.symbols, point);
        let value = elaborator.evaluate(term, locals)?;
        // A name within a function's body would be given again at each call, so it is ignored.
        let own = elaborator.named.into_iter().filter(|(name, _)| std::ptr::eq(name.tree(), term.tree()));
        let named = own.map(|(name, value)| (term.tree().node(name.at), value)).collect();
        Ok(Elaborated { value, definitions: elaborator.builder.definitions, named })
    }

    /// The value of a term of the given sort. Its names and auxiliary definitions take effect.
    fn admit(&mut self, term: Sexp, sort: Sort, reserved: Option<&str>) -> Result<Value, Fault> {
        let Elaborated { value, definitions, named } = self.elaborate(term, Vec::new(), None)?;
        if Sort::of(&value) != sort {
            return Err(term.expected(&format!("a term of sort {}", sort.name())));
        }
        let mut seen: rustc_hash::FxHashSet<&str> = reserved.into_iter().collect();
        for (name, _) in &named {
            if !seen.insert(self.vacant(*name)?) {
                return Err(name.fault(format!("{} is given twice", quoted(name.text()))));
            }
        }
        for (name, value) in named {
            self.bind(name.symbol()?, Symbol::Constant(value), None);
        }
        definitions.into_iter().for_each(|definition| self.require(definition, None));
        Ok(value)
    }

    pub fn formula(&mut self, term: Sexp) -> Result<Literal, Fault> {
        match self.admit(term, Sort::Bool, None)? {
            Value::Bool(literal) => Ok(literal),
            Value::Int(_) => Err(term.expected("a term of sort Bool")),
        }
    }

    fn require(&mut self, literal: Literal, name: Option<String>) {
        self.theory.require(&self.formulas, literal);
        self.assertions.push((literal, name));
    }

    pub fn assert(&mut self, term: Sexp) -> Result<(), Fault> {
        let literal = self.formula(term)?;
        let annotated = term.children().next().is_some_and(|head| head.text() == "!");
        let name =
            annotated.then(|| term.children().skip(2).skip_while(|part| part.text() != ":named").nth(1)).flatten();
        self.require(literal, name.map(|name| name.text().into()));
        Ok(())
    }

    pub fn define(&mut self, name: Sexp, parameters: Vec<(&str, Sort)>, sort: Sort, body: Sexp) -> Result<(), Fault> {
        let symbol = self.vacant(name)?;
        if parameters.is_empty() {
            let value = self.admit(body, sort, Some(symbol))?;
            self.bind(symbol, Symbol::Constant(value), None);
            return Ok(());
        }
        // A trial with constants finds unknown symbols and wrong sorts.
        let trial =
            |sort| if sort == Sort::Int { Value::Int(Linear::number(Int::ONE)) } else { Value::Bool(Literal::TRUE) };
        match self.elaborate(body, parameters.iter().map(|&(name, sort)| (name, trial(sort))).collect(), None) {
            Ok(tried) if Sort::of(&tried.value) != sort => {
                return Err(body.expected(&format!("a term of sort {}", sort.name())));
            }
            Err(fault) if !fault.depends_on_values => return Err(fault),
            _ => {}
        }
        let parameters = parameters.into_iter().map(|(name, sort)| (name.into(), sort)).collect();
        self.bind(symbol, Symbol::Function { parameters, tree: Rc::new(body.tree().clone()), body: body.at }, None);
        Ok(())
    }

    fn show(&self, value: &Value, point: &[Int]) -> String {
        match value {
            Value::Bool(literal) => self.formulas.holds(*literal, point, &mut Default::default()).to_string(),
            Value::Int(linear) => match linear.value(point) {
                negative if negative.is_negative() => format!("(- {})", negative.abs()),
                natural => natural.to_string(),
            },
        }
    }

    /// The reply to `get-value`, after a check that found a solution.
    pub fn values(&mut self, terms: Sexp) -> Result<String, Fault> {
        let theory = std::mem::take(&mut self.theory);
        let point = theory.engine.tiers.values();
        let pair = |term: Sexp| {
            let value = self.elaborate(term, Vec::new(), Some(point))?.value;
            Ok(format!("({} {})", term.text(), self.show(&value, point)))
        };
        let pairs: Result<Vec<String>, Fault> = terms.children().map(pair).collect();
        self.theory = theory;
        Ok(format!("({})", pairs?.join(" ")))
    }

    /// The reply to `get-model`, after a check that found a solution.
    pub fn model(&self) -> String {
        let line = |(name, written): &(Rc<str>, Option<String>)| {
            let (Some(Symbol::Constant(value)), Some(written)) = (self.symbols.get(name), written) else { return None };
            Some(format!(
                "  (define-fun {written} () {} {})\n",
                Sort::of(value).name(),
                self.show(value, self.theory.engine.tiers.values())
            ))
        };
        format!("(\n{})", self.declarations.iter().filter_map(line).collect::<String>())
    }

    /// After a check without a solution: a minimal set of the named assertions, or else of the
    /// assumptions, that has none together with all the rest.
    pub fn core(
        &self,
        assumptions: &[(Literal, String)],
        of_assumptions: bool,
        meter: &mut Meter,
    ) -> Metered<Vec<String>> {
        let (mut theory, mut candidates) = (Theory::default(), Vec::new());
        let asserted =
            self.assertions.iter().map(|(literal, name)| (*literal, name.as_ref().filter(|_| !of_assumptions)));
        for (literal, name) in
            asserted.chain(assumptions.iter().map(|(literal, text)| (*literal, of_assumptions.then_some(text))))
        {
            match name {
                Some(name) => candidates.push((literal, name)),
                None => theory.require(&self.formulas, literal),
            }
        }
        theory.grow(&self.formulas);
        let needed = minimal_conflict(&mut (theory, &self.formulas), &candidates, meter)?;
        Ok(needed.into_iter().map(|(_, name)| name.clone()).collect())
    }
}

impl<N> Refutable<(Literal, N)> for (Theory, &Formulas) {
    fn is_satisfiable(&mut self, meter: &mut Meter) -> Metered<bool> {
        self.0.check(self.1, &[], meter)
    }

    fn given<R>(&mut self, assumed: &[(Literal, N)], query: impl FnOnce(&mut Self) -> R) -> R {
        let mark = self.0.mark();
        assumed.iter().for_each(|(literal, _)| self.0.require(self.1, *literal));
        let answer = query(self);
        self.0.rewind(mark);
        answer
    }
}
