//! From syntax to values, with an explicit stack, so that depth costs no call frames.

use rustc_hash::FxHashMap;

use super::operators::{Builder, Operator, Refusal, is_foreign};
use super::sexp::{Fault, Sexp};
use super::symbols::{Sort, Symbol, Symbols, Value};
use crate::format::error::quoted;
use crate::format::limits;
use crate::model::Kind;
use crate::{Constraint, Expr, Int, Var};

/// Quantifiers within quantifiers. Each takes call frames.
const DEEPEST_QUANTIFIER: usize = 100;

/// Whether a formula counts as it is, or negated; `None` for both. An outer `exists` then declares constants,
/// which unlike bound variables can be divided by zero.
pub(super) type Polarity = Option<bool>;

enum Task<'a> {
    Evaluate(Sexp<'a>, Polarity),
    /// The arguments of this application are the top values.
    Apply(Sexp<'a>, Operator, usize),
    Call(Sexp<'a>, Polarity, usize),
    /// The top values get these names while the body is evaluated.
    Bind(Vec<&'a str>, Sexp<'a>, Polarity),
    Unbind(Vec<&'a str>),
    Return,
    /// The top value is the body of `exists`, or else of `forall`, over these variables.
    Quantify(Vec<Var>, bool),
    /// The top value gets a name, and is of this term.
    Name(Sexp<'a>, Sexp<'a>),
    /// The top value must be of a sort.
    Expect(Sexp<'a>, Sort),
}

/// A term with the attribute `:named`.
pub(super) struct Named {
    /// The positions in the command of the name and of the term.
    pub name: usize,
    pub term: usize,
    pub value: Value,
    /// Whether it has a meaning outside its term.
    pub is_closed: bool,
}

pub(super) struct Elaborator<'a, 'b> {
    builder: Builder<'b>,
    symbols: &'a Symbols,
    /// The bindings of each local name, with the depth of function calls at which each was made.
    locals: FxHashMap<&'a str, Vec<(usize, Value)>>,
    calls: usize,
    tasks: Vec<Task<'a>>,
    values: Vec<Value>,
    allowance: usize,
    /// In order. A name within a function's body would be given again at each call, so it is ignored.
    pub named: Vec<Named>,
    /// The places of the closed ones among those.
    labels: FxHashMap<&'a str, usize>,
    /// The quantified variables that have become constants.
    witnesses: Vec<Var>,
}

fn size(value: &Value) -> usize {
    match value {
        Value::Int(expr) => 1 + expr.numbers().map(|a| 1 + a.bits() / 128).sum::<usize>(),
        Value::Bool(_) => 1,
    }
}

/// Makes a value that will be used again cheap to copy.
pub(super) fn share(value: Value, place: Sexp) -> Result<Value, Fault> {
    match value {
        Value::Bool(constraint) => Ok(Value::Bool(Constraint::all([constraint]))),
        Value::Int(mut expr) => {
            expr.collect_terms();
            if expr.numbers().all(limits::fits) {
                Ok(Value::Int(expr))
            } else {
                Err(place.fault(limits::too_many_digits()))
            }
        }
    }
}

impl<'a, 'b> Elaborator<'a, 'b> {
    pub fn new(builder: Builder<'b>, symbols: &'a Symbols) -> Self {
        let (locals, named, labels, witnesses) = Default::default();
        let (tasks, values, allowance) = (Vec::with_capacity(16), Vec::with_capacity(8), limits::EXPANSION);
        Elaborator { builder, symbols, locals, calls: 0, tasks, values, allowance, named, labels, witnesses }
    }

    /// The value of `term`, with the given local names.
    pub fn evaluate(
        &mut self,
        term: Sexp<'a>,
        polarity: Polarity,
        locals: Vec<(&'a str, Value)>,
    ) -> Result<Value, Fault> {
        self.allowance += 16 * term.size();
        locals.into_iter().for_each(|(name, value)| self.locals.entry(name).or_default().push((0, value)));
        self.tasks.push(Task::Evaluate(term, polarity));
        while let Some(task) = self.tasks.pop() {
            match task {
                Task::Evaluate(term, polarity) if term.is_list() => self.open(term, polarity)?,
                Task::Evaluate(term, polarity) => self.leaf(term, polarity)?,
                Task::Apply(term, operator, count) => self.apply(term, operator, count)?,
                Task::Call(head, polarity, count) => self.call(head, polarity, count)?,
                Task::Bind(names, body, polarity) => {
                    for (name, value) in names.iter().zip(self.values.drain(self.values.len() - names.len()..)) {
                        self.locals
                            .entry(name)
                            .or_insert_with(|| Vec::with_capacity(1))
                            .push((self.calls, share(value, body)?));
                    }
                    self.tasks.extend([Task::Unbind(names), Task::Evaluate(body, polarity)]);
                }
                Task::Unbind(names) => names.iter().for_each(|name| drop(self.locals.get_mut(name).and_then(Vec::pop))),
                Task::Return => self.calls -= 1,
                Task::Quantify(vars, exists) => {
                    self.builder.bound.pop();
                    let quantifier = if exists { Constraint::exists } else { Constraint::forall };
                    let body = self.values.pop().map(Value::bool);
                    self.values.extend(body.map(|body| Value::Bool(quantifier(vars, body))));
                }
                Task::Name(name, term) => self.name(name, term)?,
                Task::Expect(term, sort) if self.values.last().map(Sort::of) != Some(sort) => {
                    return Err(term.expected(&format!("a term of sort {}", sort.name())));
                }
                Task::Expect(..) => {}
            }
        }
        self.values.pop().ok_or_else(|| term.expected("a term"))
    }

    fn name(&mut self, name: Sexp<'a>, term: Sexp) -> Result<(), Fault> {
        let Some(value) = self.values.pop().map(|value| share(value, term)).transpose()? else { return Ok(()) };
        let has_witness = |value: &Value| value.variables().iter().any(|var| self.witnesses.contains(var));
        let is_closed = !self.builder.is_bound(&value) && (self.witnesses.is_empty() || !has_witness(&value));
        self.labels.extend(name.symbol().ok().filter(|_| is_closed).map(|label| (label, self.named.len())));
        self.named.push(Named { name: name.at, term: term.at, value: value.clone(), is_closed });
        self.values.push(value);
        Ok(())
    }

    fn charge(&mut self, term: Sexp, terms: usize) -> Result<(), Fault> {
        let refusal = || term.fault(format!("a command may expand to at most {} terms", limits::EXPANSION));
        self.allowance = self.allowance.checked_sub(terms).ok_or_else(refusal)?;
        Ok(())
    }

    fn leaf(&mut self, term: Sexp<'a>, polarity: Polarity) -> Result<(), Fault> {
        let value = if term.text().starts_with(|c: char| c.is_ascii_digit() || c == '#' || c == '"') {
            Value::Int(term.numeral()?.into())
        } else {
            let name = term.symbol()?;
            let local = (!self.locals.is_empty())
                .then(|| self.locals.get(name)?.last())
                .flatten()
                .filter(|bound| bound.0 == self.calls);
            match local.map(|bound| &bound.1).ok_or_else(|| self.symbols.terms.get(name)) {
                Ok(value) | Err(Some(Symbol::Constant(value))) => value.clone(),
                Err(Some(_)) => return self.call(term, polarity, 0),
                Err(None) if let Some(&place) = self.labels.get(name) => self.named[place].value.clone(),
                Err(None) if name == "true" || name == "false" => Value::Bool((name == "true").into()),
                // Many tools write `-5` for `(- 5)`.
                Err(None)
                    if term
                        .text()
                        .strip_prefix('-')
                        .is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit())) =>
                {
                    Value::Int(term.numeral()?.into())
                }
                Err(None) => return Err(term.fault(format!("{} is not declared", quoted(name)))),
            }
        };
        self.charge(term, size(&value))?;
        self.values.push(value);
        Ok(())
    }

    /// Schedules the parts of a list.
    fn open(&mut self, term: Sexp<'a>, polarity: Polarity) -> Result<(), Fault> {
        self.charge(term, 2)?;
        let mut parts = term.children();
        let head = parts.next().ok_or_else(|| term.expected("a term"))?;
        let (first, opposite) = (self.tasks.len() + 1, polarity.map(|positive| !positive));
        if let Some(operator) = head.symbol().ok().and_then(Operator::named) {
            let count = parts.clone().count();
            self.tasks.push(Task::Apply(term, operator, count));
            self.tasks.extend(parts.enumerate().map(|(i, part)| match operator {
                Operator::Not => Task::Evaluate(part, opposite),
                Operator::Implies if i + 1 < count => Task::Evaluate(part, opposite),
                Operator::And | Operator::Or | Operator::Implies => Task::Evaluate(part, polarity),
                _ => Task::Evaluate(part, polarity.filter(|_| operator == Operator::Ite && i > 0)),
            }));
            self.tasks[first..].reverse();
            return Ok(());
        }
        match head.text() {
            "let" => {
                let [_, bindings, body] = term.exactly("(let ((name term) ...) term)")?;
                let pairs =
                    bindings.children().map(|binding| binding.exactly("(name term)")).collect::<Result<Vec<_>, _>>()?;
                let names = pairs.iter().map(|[name, _]| name.symbol()).collect::<Result<Vec<_>, _>>()?;
                if names.is_empty()
                    || names.len() > 1 && names.iter().collect::<rustc_hash::FxHashSet<_>>().len() < names.len()
                {
                    return Err(bindings.expected("bindings of different names"));
                }
                self.tasks.push(Task::Bind(names, body, polarity));
                self.tasks.extend(pairs.iter().rev().map(|[_, value]| Task::Evaluate(*value, None)));
            }
            "!" => {
                let inner = parts.next().ok_or_else(|| term.expected("(! term :named name)"))?;
                while let Some(attribute) = parts.next() {
                    if attribute.text() == ":named" {
                        let name = parts.next().ok_or_else(|| attribute.fault("`:named` needs a name"))?;
                        self.tasks.extend((self.calls == 0).then_some(Task::Name(name, inner)));
                    }
                }
                // A name may later be negated.
                self.tasks.push(Task::Evaluate(inner, polarity.filter(|_| self.tasks.len() < first)));
            }
            "as" => {
                let [_, name, sort] = term.exactly("(as name sort)")?;
                self.expect(name, sort)?;
                self.tasks.push(Task::Evaluate(name, polarity));
            }
            "exists" | "forall" => self.quantify(term, polarity, head.text() == "exists")?,
            "match" | "lambda" | "_" => return Err(head.foreign(format!("{} is not supported", quoted(head.text())))),
            _ => {
                let head = match head.exactly("") {
                    Ok([keyword, name, sort]) if keyword.text() == "as" => self.expect(name, sort).map(|()| name)?,
                    _ => head,
                };
                self.tasks.push(Task::Call(head, polarity, parts.clone().count()));
                let first = self.tasks.len();
                self.tasks.extend(parts.map(|part| Task::Evaluate(part, None)));
                self.tasks[first..].reverse();
            }
        }
        Ok(())
    }

    fn expect(&mut self, term: Sexp<'a>, sort: Sexp) -> Result<(), Fault> {
        match self.symbols.sort(sort, &[])? {
            Sort::Foreign => return Err(sort.foreign(format!("the sort {} is not supported", quoted(sort.text())))),
            sort => self.tasks.push(Task::Expect(term, sort)),
        }
        Ok(())
    }

    fn quantify(&mut self, term: Sexp<'a>, polarity: Polarity, exists: bool) -> Result<(), Fault> {
        let [head, variables, body] = term.exactly("(quantifier ((name sort) ...) term)")?;
        let (variables, mut vars) = (self.symbols.variables(variables)?, Vec::new());
        let mut solver = self.builder.solver.as_mut().filter(|_| polarity == Some(exists));
        for &(name, sort) in &variables {
            let kind = match sort {
                Sort::Int => Kind::Integer,
                Sort::Bool => Kind::Boolean,
                _ => return Err(head.foreign(format!("{} is not of sort Int or Bool", quoted(name)))),
            };
            let var = solver.as_mut().map_or_else(|| Var::bound(kind), |solver| solver.add_var(kind, None));
            self.values.push(if sort == Sort::Int { Value::Int(var.into()) } else { Value::Bool(var.holds()) });
            vars.push(var);
        }
        let polarity = polarity.filter(|_| solver.is_some());
        if polarity.is_some() {
            self.witnesses.extend(vars);
        } else if self.builder.bound.len() == DEEPEST_QUANTIFIER {
            return Err(head.fault(format!("quantifiers may be nested at most {DEEPEST_QUANTIFIER} deep")));
        } else {
            self.builder.bound.push(vars.clone());
            self.tasks.push(Task::Quantify(vars, exists));
        }
        let names = variables.into_iter().map(|variable| variable.0).collect();
        self.tasks.extend([Task::Expect(body, Sort::Bool), Task::Bind(names, body, polarity)]);
        Ok(())
    }

    fn call(&mut self, head: Sexp<'a>, polarity: Polarity, count: usize) -> Result<(), Fault> {
        let start = self.values.len() - count;
        if head.is_list() {
            return match head.children().nth(1).map_or("divisible", Sexp::text) {
                "divisible" => self.divisible(head, start),
                "at-most" | "at-least" | "pble" | "pbge" | "pbeq" => self.pseudo_boolean(head, start),
                _ => Err(head.foreign(format!("{} is not supported", quoted(head.text())))),
            };
        }
        let name = head.symbol()?;
        let (parameters, body) = match self.symbols.terms.get(name) {
            Some(Symbol::Function { parameters, tree, body }) => (parameters, tree.node(*body)),
            Some(Symbol::Foreign(what)) => return Err(head.foreign(format!("{} is {what}", quoted(name)))),
            _ => {
                let fault =
                    head.fault(format!("{} is not a defined function, nor an operator of QF_LIA", quoted(name)));
                return Err(Fault { is_foreign: is_foreign(name), ..fault });
            }
        };
        if !parameters.iter().map(|(_, sort)| *sort).eq(self.values[start..].iter().map(Sort::of)) {
            let sorts: Vec<&str> = parameters.iter().map(|(_, sort)| sort.name()).collect();
            return Err(head.fault(format!("{} takes ({})", quoted(name), sorts.join(" "))));
        }
        self.charge(head, 8)?;
        self.calls += 1;
        let names = parameters.iter().map(|(name, _)| name.as_str()).collect();
        self.tasks.extend([Task::Return, Task::Bind(names, body, polarity)]);
        Ok(())
    }

    fn apply(&mut self, term: Sexp<'a>, operator: Operator, count: usize) -> Result<(), Fault> {
        let start = self.values.len() - count;
        // A sum only moves its terms, and a connective its parts.
        let repeats = match operator {
            Operator::Plus | Operator::And | Operator::Or | Operator::Not | Operator::Ite => 0,
            Operator::Distinct => 2 * count,
            Operator::Div | Operator::Mod => 1 + 8 * self.builder.by_zero.len(),
            _ => 1,
        };
        if repeats > 0 {
            let moved = usize::from(operator == Operator::Minus && count > 1);
            self.charge(term, repeats.saturating_mul(self.values[start + moved..].iter().map(size).sum()))?;
        }
        let value = self.builder.apply(operator, self.values.drain(start..)).map_err(|refusal| match refusal {
            Refusal::Sorts(needs) => {
                let head = term.tree().node(term.at + 1);
                head.fault(format!("{} needs {needs}", quoted(head.text())))
            }
            Refusal::Values(message) => term.foreign(format!("{message}: {}", quoted(term.text()))),
        })?;
        self.values.push(value);
        Ok(())
    }

    /// Z3's bounds on the number or the weight of the true arguments.
    fn pseudo_boolean(&mut self, head: Sexp, start: usize) -> Result<(), Fault> {
        let (name, count) = (head.children().nth(1).map_or("", Sexp::text), self.values.len() - start);
        let mut numbers = head.children().skip(2).map(Sexp::numeral).collect::<Result<Vec<Int>, _>>()?;
        numbers.extend(std::iter::repeat_n(Int::ONE, if name.starts_with("pb") { 0 } else { count }));
        if head.tree().node(head.at + 1).text() != "_"
            || numbers.len() != 1 + count
            || self.values[start..].iter().any(|value| Sort::of(value) != Sort::Bool)
        {
            let weights = if name.starts_with("pb") { " and a weight for each formula" } else { "" };
            return Err(head.fault(format!("{} takes a bound{weights}, and is applied to formulas", quoted(name))));
        }
        let weighed = self.values.drain(start..).zip(&numbers[1..]);
        let total: Expr = weighed.map(|(value, weight)| value.bool().indicator() * weight).sum();
        self.values.push(Value::Bool(match name {
            "at-most" | "pble" => total.at_most(&numbers[0]),
            "pbeq" => total.equals(&numbers[0]),
            _ => total.at_least(&numbers[0]),
        }));
        Ok(())
    }

    fn divisible(&mut self, head: Sexp, start: usize) -> Result<(), Fault> {
        let form = "((_ divisible n) term) with a positive n";
        let [underscore, _, divisor] = head.exactly(form)?;
        let divisor = divisor.numeral()?;
        match (underscore.text(), self.values.pop()) {
            ("_", Some(Value::Int(dividend))) if self.values.len() == start && divisor.is_positive() => {
                self.values.push(Value::Bool(dividend.congruent(0, divisor)));
                Ok(())
            }
            _ => Err(head.expected(form)),
        }
    }
}
