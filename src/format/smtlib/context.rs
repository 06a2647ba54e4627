//! The assertion stack: declarations, definitions, assertions and objectives, by level.

use std::rc::Rc;

use super::elaborate::{Elaborator, Named, Polarity, share};
use super::operators::{Builder, ByZero, Operator};
use super::sexp::{Fault, Sexp, Tree};
use super::symbols::{Sort, Symbol, Symbols, Value};
use crate::format::error::quoted;
use crate::solver::Record;
use crate::{Checkpoint, Constraint, Error, Expr, Int, Reason, Solver};

const OTHER_SORT: &str = "not of sort Int or Bool, and other sorts are not supported";

pub(super) struct Context {
    pub solver: Solver,
    pub symbols: Symbols,
    /// Oldest first.
    pub declarations: Vec<Declaration>,
    /// The text of the assertions, a line each.
    pub assertions: String,
    /// The named assertions, with their positions in the solver.
    pub labels: Vec<(usize, String)>,
    pub objectives: Vec<Objective>,
    /// Whether an assertion in force was not understood.
    pub incomplete: bool,
    /// Why an assertion in force is not in the solver, although it was understood.
    pub postponed: Option<Reason>,
    /// Whether new declarations outlive their level.
    pub global: bool,
    pub depth: u64,
    /// For a proof.
    pub record: Option<Record<'static>>,
    by_zero: Vec<ByZero>,
    /// The first is below all that `push` makes.
    levels: Vec<Level>,
}

pub(super) struct Declaration {
    pub name: Rc<str>,
    pub kind: Kind,
    is_global: bool,
}

pub(super) enum Kind {
    /// A declared constant, and how its name was written.
    Constant(Sort, String),
    /// A name for a term. If it is a label, how it was written; if it is global, the term.
    Term(Option<String>, Option<(Rc<Tree>, usize)>),
    Sort,
    /// It holds no variable of the solver.
    Other,
    /// A declared symbol that no assertion can have, so that any value will do: its name and sorts, and one value.
    Unused(String, String),
}

#[derive(Clone)]
pub(super) struct Objective {
    pub text: String,
    pub expr: Expr,
    pub maximize: bool,
    /// Then the text names its group, whose penalties add up.
    pub is_soft: bool,
}

/// A run of levels that were pushed together, and the lengths of the lists below it.
struct Level {
    count: u64,
    checkpoint: Checkpoint,
    declarations: usize,
    assertions: usize,
    labels: usize,
    objectives: usize,
    by_zero: usize,
    incomplete: bool,
    postponed: Option<Reason>,
}

impl Default for Context {
    fn default() -> Context {
        let (solver, symbols, declarations, assertions, labels, objectives, by_zero, levels) = Default::default();
        let (incomplete, global, depth) = (false, false, 0);
        let mut context = Context {
            solver,
            symbols,
            declarations,
            assertions,
            labels,
            objectives,
            incomplete,
            postponed: None,
            global,
            depth,
            record: None,
            by_zero,
            levels,
        };
        context.open_level(0);
        context
    }
}

/// Levels.
impl Context {
    fn open_level(&mut self, count: u64) {
        self.depth += count;
        self.record.iter_mut().for_each(|record| record.statement.push());
        self.levels.push(Level {
            count,
            checkpoint: self.solver.push(),
            declarations: self.declarations.len(),
            assertions: self.assertions.len(),
            labels: self.labels.len(),
            objectives: self.objectives.len(),
            by_zero: self.by_zero.len(),
            incomplete: self.incomplete,
            postponed: self.postponed,
        });
    }

    /// Closes the levels from this one on. Returns the declarations that were in them.
    fn close_levels(&mut self, first: usize) -> Vec<Declaration> {
        self.depth -= self.levels[first..].iter().map(|level| level.count).sum::<u64>();
        if let Some(record) = &mut self.record {
            self.levels[first..].iter().for_each(|_| record.statement.pop());
        }
        let Some(level) = self.levels.drain(first..).next() else { return Vec::new() };
        // The checkpoint is this solver's, and open.
        let _ = self.solver.backtrack_to(level.checkpoint);
        self.assertions.truncate(level.assertions);
        self.labels.truncate(level.labels);
        self.objectives.truncate(level.objectives);
        self.by_zero.truncate(level.by_zero);
        (self.incomplete, self.postponed) = (level.incomplete, level.postponed);
        self.declarations.split_off(level.declarations)
    }

    /// Forgets declarations whose level has gone, or if they are global, gives them new variables.
    fn carry_over(&mut self, declarations: Vec<Declaration>, keep_global: bool) {
        for declaration in declarations {
            let name = declaration.name.clone();
            let symbol = match &declaration.kind {
                Kind::Sort | Kind::Other | Kind::Unused(..) if declaration.is_global && keep_global => None,
                Kind::Constant(sort, _) if declaration.is_global && keep_global => Some(self.new_constant(*sort)),
                Kind::Term(_, Some((tree, term))) if keep_global => Some(
                    self.elaborate(tree.node(*term), None, true)
                        .and_then(|(value, _)| share(value, tree.node(*term)))
                        .map_or(Symbol::Foreign("the name of a term that was popped"), Symbol::Constant),
                ),
                Kind::Sort => {
                    self.symbols.sorts.remove(&name);
                    continue;
                }
                _ => {
                    self.symbols.terms.remove(&name);
                    continue;
                }
            };
            self.symbols.terms.extend(symbol.map(|symbol| (name, symbol)));
            self.declarations.push(declaration);
        }
    }

    pub fn push(&mut self, count: u64) {
        if count > 0 {
            self.open_level(count);
        }
    }

    /// `count` is at most the depth.
    pub fn pop(&mut self, count: u64) {
        let (target, mut first, mut depth) = (self.depth - count, self.levels.len(), self.depth);
        while depth > target {
            first -= 1;
            depth -= self.levels[first].count;
        }
        let declarations = self.close_levels(first);
        self.carry_over(declarations, true);
        self.push(target - depth);
    }

    pub fn reset(&mut self, keep_global: bool) {
        let declarations = self.close_levels(0);
        self.open_level(0);
        self.carry_over(declarations, keep_global);
    }
}

/// Declarations.
impl Context {
    fn vacant<'a>(&self, name: Sexp<'a>) -> Result<&'a str, Fault> {
        let symbol = name.symbol()?;
        if self.symbols.terms.contains_key(symbol)
            || Operator::named(symbol).is_some()
            || matches!(symbol, "true" | "false")
        {
            return Err(name.fault(format!("{} is already in use", quoted(symbol))));
        }
        Ok(symbol)
    }

    fn bind(&mut self, name: &str, symbol: Symbol, kind: Kind) {
        let name: Rc<str> = name.into();
        self.symbols.terms.insert(name.clone(), symbol);
        self.declarations.push(Declaration { name, kind, is_global: self.global });
    }

    fn new_constant(&mut self, sort: Sort) -> Symbol {
        match sort {
            Sort::Int => Symbol::Constant(Value::Int(self.solver.int_var().into())),
            Sort::Bool => Symbol::Constant(Value::Bool(Constraint::all([self.solver.bool_var().holds()]))),
            _ => Symbol::Foreign(OTHER_SORT),
        }
    }

    pub fn declare(&mut self, name: Sexp, written: Sexp) -> Result<(), Fault> {
        let (sort, symbol) = (self.symbols.sort(written, &[])?, self.vacant(name)?);
        let constant = self.new_constant(sort);
        if let Some(record) = self.record.as_mut().filter(|record| !record.is_comparing()) {
            let vars = match &constant {
                Symbol::Constant(Value::Int(expr)) => expr.variables(),
                Symbol::Constant(Value::Bool(constraint)) => constraint.variables(),
                _ => Vec::new(),
            };
            record.statement.labels.extend(vars.into_iter().map(|var| (var, symbol.into())));
        }
        let kind = if sort == Sort::Foreign {
            self.unused(name, &[], written)
        } else {
            Kind::Constant(sort, name.text().into())
        };
        self.bind(symbol, constant, kind);
        Ok(())
    }

    pub fn declare_function(&mut self, name: Sexp, parameters: &[Sexp], sort: Sexp) -> Result<(), Fault> {
        parameters.iter().chain([&sort]).try_for_each(|&sort| self.symbols.sort(sort, &[]).map(drop))?;
        let (symbol, kind) = (self.vacant(name)?, self.unused(name, parameters, sort));
        self.bind(symbol, Symbol::Foreign("an uninterpreted function, and those are not supported"), kind);
        Ok(())
    }

    fn unused(&self, name: Sexp, parameters: &[Sexp], sort: Sexp) -> Kind {
        let parameters: Vec<String> =
            (0..).zip(parameters).map(|(i, sort)| format!("(x!{i} {})", sort.text())).collect();
        let head = format!("{} ({}) {}", name.text(), parameters.join(" "), sort.text());
        Kind::Unused(head, self.symbols.any_value(sort))
    }

    /// Declares a name that cannot be used; `what` says why.
    pub fn declare_foreign(&mut self, name: Sexp, what: &'static str) -> Result<(), Fault> {
        self.vacant(name).map(|symbol| self.bind(symbol, Symbol::Foreign(what), Kind::Other))
    }

    pub fn define_sort(&mut self, name: Sexp, arity: usize, sort: Sort) -> Result<(), Fault> {
        let symbol: Rc<str> = name.symbol()?.into();
        if self.symbols.sorts.contains_key(&symbol) || matches!(&*symbol, "Int" | "Bool") {
            return Err(name.fault(format!("the sort {} is already in use", quoted(&symbol))));
        }
        self.symbols.sorts.insert(symbol.clone(), (arity, sort));
        self.declarations.push(Declaration { name: symbol, kind: Kind::Sort, is_global: self.global });
        Ok(())
    }

    pub fn define(&mut self, name: Sexp, parameters: Vec<(&str, Sort)>, sort: Sexp, body: Sexp) -> Result<(), Fault> {
        let (symbol, sort) = (self.vacant(name)?, self.symbols.sort(sort, &[])?);
        if sort == Sort::Foreign || parameters.iter().any(|parameter| parameter.1 == Sort::Foreign) {
            return self.declare_foreign(name, OTHER_SORT);
        }
        let tried = if parameters.is_empty() {
            self.admit(body, sort, None, Some(symbol)).and_then(|value| share(value, body)).map(Some)
        } else {
            // A trial with constants finds unknown symbols and wrong sorts.
            let trial = |sort| if sort == Sort::Int { Value::Int(1.into()) } else { Value::Bool(true.into()) };
            let mut elaborator =
                Elaborator::new(Builder { solver: None, by_zero: &mut self.by_zero, bound: Vec::new() }, &self.symbols);
            let value =
                elaborator.evaluate(body, None, parameters.iter().map(|&(name, sort)| (name, trial(sort))).collect());
            value.and_then(|value| of_sort(value, sort, body)).map(|_| None)
        };
        match tried {
            Ok(Some(value)) => self.bind(symbol, Symbol::Constant(value), Kind::Term(None, self.source(body))),
            Err(fault) if !fault.is_foreign => return Err(fault),
            // What cannot be taken here may be fine with other arguments, or never be used.
            _ => {
                let parameters = parameters.into_iter().map(|(name, sort)| (name.into(), sort)).collect();
                let tree = Rc::new(body.tree().clone());
                self.bind(symbol, Symbol::Function { parameters, tree, body: body.at }, Kind::Other);
            }
        }
        Ok(())
    }

    /// What a global name needs to get its value again after a pop.
    fn source(&self, term: Sexp) -> Option<(Rc<Tree>, usize)> {
        self.global.then(|| (Rc::new(term.subtree()), 0))
    }
}

/// Terms.
impl Context {
    /// A term's value, and the names within it. Without `may_declare`, the solver is left as it is.
    pub fn elaborate(
        &mut self,
        term: Sexp,
        polarity: Polarity,
        may_declare: bool,
    ) -> Result<(Value, Vec<Named>), Fault> {
        let builder =
            Builder { solver: may_declare.then_some(&mut self.solver), by_zero: &mut self.by_zero, bound: Vec::new() };
        let mut elaborator = Elaborator::new(builder, &self.symbols);
        let value = elaborator.evaluate(term, polarity, Vec::new())?;
        Ok((value, elaborator.named))
    }

    /// The value of a term of the given sort. The names within it take effect.
    fn admit(&mut self, term: Sexp, sort: Sort, polarity: Polarity, reserved: Option<&str>) -> Result<Value, Fault> {
        let (value, names) = self.elaborate(term, polarity, true)?;
        let value = of_sort(value, sort, term)?;
        let mut seen = rustc_hash::FxHashSet::default();
        for name in names.iter().map(|named| term.tree().node(named.name)) {
            if !seen.insert(self.vacant(name)?) || name.symbol().ok() == reserved {
                return Err(name.fault(format!("{} is given twice", quoted(name.text()))));
            }
        }
        for Named { name, term: inner, value, is_closed } in names {
            let (name, inner) = (term.tree().node(name), term.tree().node(inner));
            if is_closed {
                self.bind(
                    name.symbol()?,
                    Symbol::Constant(value),
                    Kind::Term(Some(name.text().into()), self.source(inner)),
                );
            } else {
                self.declare_foreign(name, "the name of a term with a quantified variable")?;
            }
        }
        Ok(value)
    }

    /// A term that is asserted or assumed.
    pub fn formula(&mut self, term: Sexp) -> Result<Constraint, Fault> {
        match self.admit(term, Sort::Bool, Some(true), None)? {
            Value::Bool(constraint) => Ok(constraint),
            Value::Int(_) => Err(term.expected("a term of sort Bool")),
        }
    }

    pub fn assert(&mut self, term: Sexp) -> Result<(), Fault> {
        let (constraint, position) = (self.formula(term)?, self.solver.constraint_count());
        if let Some(record) = &mut self.record {
            record.statement.post(&constraint);
            if record.is_comparing() {
                return Ok(());
            }
        }
        match self.solver.add_input([constraint]) {
            Ok(()) => {}
            Err(Error::Exhausted(reason)) if reason != Reason::Memory => {
                self.postponed = Some(reason);
                self.solver.add_input([true.into()]).map_err(|error| term.fault(error))?;
            }
            Err(error) => return Err(Fault { is_limit: matches!(error, Error::Exhausted(_)), ..term.fault(error) }),
        }
        let annotated = term.children().next().is_some_and(|head| head.text() == "!");
        let name =
            annotated.then(|| term.children().skip(2).skip_while(|part| part.text() != ":named").nth(1)).flatten();
        self.labels.extend(name.map(|name| (position, name.text().into())));
        self.assertions.extend(["  ", term.text(), "\n"]);
        Ok(())
    }

    pub fn add_objective(&mut self, term: Sexp, maximize: bool) -> Result<(), Fault> {
        if let Value::Int(expr) = self.admit(term, Sort::Int, None, None)? {
            self.objectives.push(Objective { text: term.text().into(), expr, maximize, is_soft: false });
        }
        Ok(())
    }

    /// `(assert-soft term :weight numeral :id group)`.
    pub fn assert_softly(&mut self, command: Sexp) -> Result<(), Fault> {
        let mut parts = command.children().skip(1);
        let term = parts.next().ok_or_else(|| command.expected("(assert-soft term)"))?;
        let (mut weight, mut group) = (Int::ONE, "");
        while let Some(attribute) = parts.next() {
            match (attribute.text(), parts.next()) {
                (":weight", Some(value)) => {
                    let mut number = self.admit(value, Sort::Int, None, None)?.int();
                    weight = number.collect_terms().ok_or_else(|| value.expected("an integer"))?.clone();
                }
                (":id", Some(name)) => group = name.text(),
                _ => return Err(attribute.expected("`:weight` or `:id`, and its value")),
            }
        }
        let expr = Expr::penalty([(self.admit(term, Sort::Bool, None, None)?.bool(), weight)]);
        self.objectives.push(Objective { text: group.into(), expr, maximize: false, is_soft: true });
        Ok(())
    }

    /// The objectives, with one for each group of soft assertions, where its first is.
    pub fn goals(&self) -> Vec<Objective> {
        let (mut goals, mut groups) = (Vec::<Objective>::new(), rustc_hash::FxHashMap::default());
        for objective in &self.objectives {
            let place =
                if objective.is_soft { *groups.entry(&objective.text).or_insert(goals.len()) } else { usize::MAX };
            match goals.get_mut(place) {
                Some(group) => group.expr += objective.expr.clone(),
                None => goals.push(objective.clone()),
            }
        }
        goals
    }
}

fn of_sort(value: Value, sort: Sort, term: Sexp) -> Result<Value, Fault> {
    if Sort::of(&value) == sort { Ok(value) } else { Err(term.expected(&format!("a term of sort {}", sort.name()))) }
}
