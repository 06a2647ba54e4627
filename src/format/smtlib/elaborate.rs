//! From syntax to values, with an explicit stack, so that depth costs no call frames.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::formula::{Linear, Literal, Value};
use super::operators::{Builder, OPERATORS, Refusal};
use super::sexp::{Fault, Sexp, Tree};
use crate::format::error::quoted;
use crate::format::limits;
use crate::model::{Interval, merge_terms};
use crate::num::Int;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sort {
    Int,
    Bool,
}

/// What a global symbol stands for.
pub(super) enum Symbol {
    Constant(Value),
    /// Expanded at each use.
    Function {
        parameters: Vec<(String, Sort)>,
        tree: Rc<Tree>,
        body: usize,
    },
}

pub(super) type Symbols = FxHashMap<Rc<str>, Symbol>;

enum Task<'a> {
    Evaluate(Sexp<'a>),
    /// The arguments of this application are the top values.
    Apply(Sexp<'a>, usize),
    /// The top values get these names while the body is evaluated.
    Bind(Vec<&'a str>, Sexp<'a>),
    Unbind(Vec<&'a str>),
    Return,
    Name(Sexp<'a>),
}

pub(super) struct Elaborator<'a, 'f> {
    pub builder: Builder<'f>,
    symbols: &'a Symbols,
    /// If set, constants stand for their values here, and every term comes out as a value.
    point: Option<&'a [Int]>,
    /// The bindings of each local name, with the depth of function calls at which each was made.
    locals: FxHashMap<&'a str, Vec<(usize, Value)>>,
    calls: usize,
    tasks: Vec<Task<'a>>,
    values: Vec<Value>,
    allowance: usize,
    /// The terms that were given a name, in order.
    pub named: Vec<(Sexp<'a>, Value)>,
}

impl Sort {
    pub fn read(sexp: Sexp) -> Result<Sort, Fault> {
        match sexp.symbol() {
            Ok("Int") => Ok(Sort::Int),
            Ok("Bool") => Ok(Sort::Bool),
            _ => Err(sexp.expected("the sort Int or Bool")),
        }
    }

    pub fn of(value: &Value) -> Sort {
        if matches!(value, Value::Int(_)) { Sort::Int } else { Sort::Bool }
    }

    pub fn name(self) -> &'static str {
        if self == Sort::Int { "Int" } else { "Bool" }
    }
}

fn size(value: &Value) -> usize {
    match value {
        Value::Int(linear) => {
            1 + linear.terms.iter().map(|(_, a)| a).chain([&linear.constant]).map(|a| 1 + a.bits() / 128).sum::<usize>()
        }
        Value::Bool(_) => 1,
    }
}

pub(super) fn numeral(sexp: Sexp) -> Result<Int, Fault> {
    let text = sexp.text();
    if text.len() > limits::DIGITS + 1 && text.as_bytes()[1].is_ascii_digit() {
        return Err(sexp.fault(limits::too_many_digits()));
    }
    text.parse().map_err(|_| sexp.expected("an integer in decimal digits"))
}

impl<'a, 'f> Elaborator<'a, 'f> {
    pub fn new(builder: Builder<'f>, symbols: &'a Symbols, point: Option<&'a [Int]>) -> Self {
        let (locals, tasks, values, named) = Default::default();
        Elaborator { builder, symbols, point, locals, calls: 0, tasks, values, allowance: limits::SMT_EXPANSION, named }
    }

    /// The value of `term`, with the given local names.
    pub fn evaluate(&mut self, term: Sexp<'a>, locals: Vec<(&'a str, Value)>) -> Result<Value, Fault> {
        self.allowance += 16 * term.size();
        let names;
        (names, self.values) = locals.into_iter().unzip();
        self.values.reserve(8);
        self.tasks.push(Task::Bind(names, term));
        while let Some(task) = self.tasks.pop() {
            match task {
                Task::Evaluate(term) if term.is_list() => self.open(term)?,
                Task::Evaluate(term) => {
                    let value = self.leaf(term)?;
                    self.charge(term, size(&value))?;
                    self.values.push(value);
                }
                Task::Apply(term, count) => self.apply(term, count)?,
                Task::Bind(names, body) => {
                    for (name, mut value) in names.iter().zip(self.values.drain(self.values.len() - names.len()..)) {
                        if let Value::Int(linear) = &mut value {
                            merge_terms(&mut linear.terms);
                            if !linear.terms.iter().map(|(_, a)| a).chain([&linear.constant]).all(limits::fits) {
                                return Err(body.fault(limits::too_many_digits()));
                            }
                        }
                        self.locals.entry(name).or_default().push((self.calls, value));
                    }
                    self.tasks.extend([Task::Unbind(names), Task::Evaluate(body)]);
                }
                Task::Unbind(names) => names.iter().for_each(|name| drop(self.locals.get_mut(name).and_then(Vec::pop))),
                Task::Return => self.calls -= 1,
                Task::Name(name) => self.named.extend(self.values.last().map(|value| (name, value.clone()))),
            }
        }
        self.values.pop().ok_or_else(|| term.expected("a term"))
    }

    fn charge(&mut self, term: Sexp, terms: usize) -> Result<(), Fault> {
        let refusal = || term.fault(format!("a command may expand to at most {} terms", limits::SMT_EXPANSION));
        self.allowance = self.allowance.checked_sub(terms).ok_or_else(refusal)?;
        Ok(())
    }

    fn leaf(&mut self, term: Sexp<'a>) -> Result<Value, Fault> {
        let Ok(name) = term.symbol() else { return numeral(term).map(|number| Value::Int(Linear::number(number))) };
        if let Some((_, value)) =
            self.locals.get(name).and_then(|bound| bound.last()).filter(|bound| bound.0 == self.calls)
        {
            return Ok(value.clone());
        }
        match (self.symbols.get(name), self.point) {
            (Some(Symbol::Constant(value)), None) => Ok(value.clone()),
            (Some(Symbol::Constant(Value::Int(linear))), Some(point)) => {
                Ok(Value::Int(Linear::number(linear.value(point))))
            }
            (Some(Symbol::Constant(Value::Bool(literal))), Some(point)) => Ok(Value::Bool(Literal::constant(
                self.builder.formulas.holds(*literal, point, &mut FxHashMap::default()),
            ))),
            (Some(Symbol::Function { .. }), _) => Err(term.fault(format!("{} needs arguments", quoted(name)))),
            (None, _) if name == "true" || name == "false" => Ok(Value::Bool(Literal::constant(name == "true"))),
            // Many tools write `-5` for `(- 5)`.
            (None, _)
                if term.text().strip_prefix('-').is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit())) =>
            {
                numeral(term).map(|number| Value::Int(Linear::number(number)))
            }
            (None, _) => Err(term.fault(format!("{} is not declared", quoted(name)))),
        }
    }

    /// Schedules the parts of a list.
    fn open(&mut self, term: Sexp<'a>) -> Result<(), Fault> {
        self.charge(term, 2)?;
        let mut parts = term.children();
        let head = parts.next().ok_or_else(|| term.expected("a term"))?;
        let first = self.tasks.len() + 1;
        match head.text() {
            "let" => {
                let [_, bindings, body] = term.exactly("(let ((name term) ...) term)")?;
                let pairs =
                    bindings.children().map(|binding| binding.exactly("(name term)")).collect::<Result<Vec<_>, _>>()?;
                let names = pairs.iter().map(|[name, _]| name.symbol()).collect::<Result<Vec<_>, _>>()?;
                if names.is_empty() || names.iter().collect::<rustc_hash::FxHashSet<_>>().len() < names.len() {
                    return Err(bindings.expected("bindings of different names"));
                }
                self.tasks.push(Task::Bind(names, body));
                self.tasks.extend(pairs.iter().map(|[_, value]| Task::Evaluate(*value)));
            }
            "!" => {
                let inner = parts.next().ok_or_else(|| term.expected("(! term :named name)"))?;
                while let Some(attribute) = parts.next() {
                    if attribute.text() == ":named" {
                        self.tasks
                            .push(Task::Name(parts.next().ok_or_else(|| attribute.fault("`:named` needs a name"))?));
                    }
                }
                self.tasks.push(Task::Evaluate(inner));
                return Ok(());
            }
            "forall" | "exists" | "match" | "as" | "_" => {
                return Err(head.fault(format!("{} is not supported", quoted(head.text()))));
            }
            _ => {
                self.tasks.push(Task::Apply(term, parts.clone().count()));
                self.tasks.extend(parts.map(Task::Evaluate));
            }
        }
        self.tasks[first..].reverse();
        Ok(())
    }

    fn apply(&mut self, term: Sexp<'a>, count: usize) -> Result<(), Fault> {
        let (head, start) = (term.tree().node(term.at + 1), self.values.len() - count);
        if head.is_list() {
            return self.divisible(head, start);
        }
        let name = head.symbol()?;
        if !OPERATORS[2..].contains(&name) {
            let Some(Symbol::Function { parameters, tree, body }) = self.symbols.get(name) else {
                return Err(
                    head.fault(format!("{} is not a defined function, nor an operator of QF_LIA", quoted(name)))
                );
            };
            if !parameters.iter().map(|(_, sort)| *sort).eq(self.values[start..].iter().map(Sort::of)) {
                let sorts: Vec<&str> = parameters.iter().map(|(_, sort)| sort.name()).collect();
                return Err(head.fault(format!("{} takes ({})", quoted(name), sorts.join(" "))));
            }
            self.charge(term, 8)?;
            self.calls += 1;
            self.tasks.extend([
                Task::Return,
                Task::Bind(parameters.iter().map(|(name, _)| name.as_str()).collect(), tree.node(*body)),
            ]);
            return Ok(());
        }
        // A sum only moves its terms.
        let repeats = if name == "+" {
            0
        } else if name == "distinct" {
            2 * count
        } else {
            1
        };
        if repeats > 0 {
            let moved = usize::from(name == "-" && count > 1);
            self.charge(term, repeats.saturating_mul(self.values[start + moved..].iter().map(size).sum()))?;
        }
        let value = self.builder.apply(name, self.values.split_off(start)).map_err(|refusal| match refusal {
            Refusal::Sorts(needs) => head.fault(format!("{} needs {needs}", quoted(name))),
            Refusal::Values(message) => {
                Fault { depends_on_values: true, ..term.fault(format!("{message}: {}", quoted(term.text()))) }
            }
        })?;
        self.values.push(value);
        Ok(())
    }

    fn divisible(&mut self, head: Sexp, start: usize) -> Result<(), Fault> {
        let form = "((_ divisible n) term) with a positive n";
        let [underscore, name, divisor] = head.exactly(form)?;
        let divisor = numeral(divisor)?;
        match (underscore.text(), name.text(), self.values.pop()) {
            ("_", "divisible", Some(Value::Int(dividend))) if self.values.len() == start && divisor.is_positive() => {
                let remainder = self.builder.divide(dividend, &divisor).1;
                self.values.push(Value::Bool(self.builder.formulas.atom(remainder, &Interval::ZERO)));
                Ok(())
            }
            _ => Err(head.expected(form)),
        }
    }
}
