//! The commands and their replies.

use std::io::{self, BufRead, Write};

use super::context::Context;
use super::options::{Options, takes_logic};
use super::queries::{Answer, Priority};
use super::reader::Reader;
use super::sexp::{Fault, Sexp, Tree};
use super::symbols::Sort;
use crate::format::error::quoted;
use crate::format::intake::Intake;
use crate::solver::Record;
use crate::{Budget, Int, Mode, Model, Reason, Statistics, Tier};

const RECURSIVE: &str = "a recursive function, and those are not supported";
const OF_DATATYPE: &str = "part of a datatype, and those are not supported";

/// The worst that happened in a session.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Outcome {
    /// Every command was understood and answered.
    #[default]
    Answered,
    /// A check ran out of budget.
    OutOfBudget,
    /// A command got an error.
    BadInput,
}

enum Reply {
    Success,
    Word(&'static str),
    Text(String),
}

/// An SMT-LIB session. The budget holds for each check by itself.
#[derive(Default)]
pub struct Session {
    budget: Budget,
    context: Context,
    options: Options,
    prints_success: bool,
    logic_is_set: bool,
    answer: Option<Answer>,
    priority: Option<Priority>,
    speaks_as_z3: bool,
    outcome: Outcome,
    intake: Intake,
    checks: u64,
    on_gap: Option<fn(u64, &str)>,
}

/// Whether a command that failed may have been meant to assert something: it is `assert`, a slip of the pen away from
/// that, or reads a file.
fn may_assert(name: &str) -> bool {
    let (mut rest, name) = ("assert".to_string(), name.to_lowercase());
    let extra = name.chars().filter(|&c| rest.find(c).map(|i| rest.remove(i)).is_none()).count();
    extra <= 1 && rest.len() <= 1 || name.starts_with("assert") && name != "assert-soft" || name == "include"
}

fn string(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\""))
}

impl Session {
    /// A session without declarations.
    pub fn new(budget: Budget) -> Session {
        let mut session = Session { budget, ..Session::default() };
        session.apply_options();
        session
    }

    /// Sets how its solver works.
    pub fn set_mode(&mut self, mode: Mode) {
        self.context.solver.set_mode(mode);
    }

    /// Makes it reply as Z3 does, where that differs from the standard and clients count on it.
    pub fn speak_as_z3(&mut self) {
        self.speaks_as_z3 = true;
    }

    /// Has the assertions and checks go to a record too. One that only compares makes the session solve nothing.
    pub(crate) fn keep(&mut self, mut record: Record<'static>) {
        record.statement.push();
        self.context.record = Some(record);
    }

    /// `tell` gets the number of each check that has no proof, and why.
    pub(crate) fn on_gap(&mut self, tell: fn(u64, &str)) {
        self.on_gap = Some(tell);
    }

    pub(crate) fn take_record(&mut self) -> Option<Record<'static>> {
        self.context.record.take()
    }

    /// What the checks have cost.
    pub fn statistics(&self) -> &Statistics {
        self.context.solver.statistics()
    }

    /// Answers commands until `exit` or the end of the input. Each reply is flushed.
    pub fn run(&mut self, input: impl BufRead, out: &mut dyn Write) -> io::Result<Outcome> {
        let (mut reader, mut tree) = (Reader::new(input), Tree::default());
        while let Some(read) = reader.read(&mut tree)? {
            let (exit, was_printing) = (read.is_ok() && tree.text == "(exit)", self.prints_success);
            match read.and_then(|()| self.execute(tree.node(0))) {
                Ok(Reply::Success) if self.prints_success || was_printing && tree.text == "(reset)" => {
                    writeln!(out, "success")?
                }
                Ok(Reply::Success) if !exit => continue,
                Ok(Reply::Success) => {}
                Ok(Reply::Word(word)) => writeln!(out, "{word}")?,
                Ok(Reply::Text(text)) => writeln!(out, "{text}")?,
                Err(fault) => {
                    if may_assert(tree.command_name()) {
                        (self.context.incomplete, self.answer) = (true, None);
                    }
                    self.outcome =
                        self.outcome.max(if fault.is_limit { Outcome::OutOfBudget } else { Outcome::BadInput });
                    writeln!(out, "(error {})", string(&fault.message))?;
                }
            }
            out.flush()?;
            if exit {
                break;
            }
        }
        Ok(self.outcome)
    }

    fn execute(&mut self, command: Sexp) -> Result<Reply, Fault> {
        let name = command.children().next().map_or("", Sexp::text);
        if name.starts_with("de") || name == "assert" {
            self.intake
                .admit(command.text().len())
                .map_err(|error| Fault { is_limit: true, ..command.fault(error) })?;
        }
        let bare = || command.exactly::<1>("no arguments").map(|_| ());
        match name {
            "assert" | "assert-soft" | "push" | "pop" | "reset" | "reset-assertions" | "minimize" | "maximize" => {
                self.change(name, command)?;
                (self.answer, self.priority) = (None, None);
                Ok(Reply::Success)
            }
            "check-sat" => self.check(command, command.children().skip(1)),
            "check-sat-using" if self.speaks_as_z3 => self.check(command, std::iter::empty()),
            "check-sat-assuming" => {
                self.check(command, command.exactly::<2>("(check-sat-assuming (literal ...))")?[1].list()?.children())
            }
            "get-model" => {
                let gap = if self.speaks_as_z3 { "\n    " } else { " " };
                bare().and(self.solution(command)).map(|(model, _)| Reply::Text(self.context.model(model, gap)))
            }
            "get-assignment" => {
                bare().and(self.solution(command)).map(|(model, _)| Reply::Text(self.context.assignment(model)))
            }
            "get-objectives" => {
                let open = if let Some(Answer::Stopped(.., ends)) = &self.answer { Some(ends) } else { None };
                bare().and(self.solution(command)).map(|(_, optima)| Reply::Text(self.context.optima(optima, open)))
            }
            "get-value" => {
                let terms = command.exactly::<2>("(get-value (term ...))")?[1].list()?;
                let model = self.solution(command)?.0.clone();
                self.context.values(terms, &model).map(Reply::Text)
            }
            "get-assertions" => bare().map(|()| Reply::Text(format!("(\n{})", self.context.assertions))),
            "get-unsat-core" | "get-unsat-assumptions" => {
                bare().and_then(|()| self.core(command, name != "get-unsat-core"))
            }
            "get-info" => Ok(self.info(command.exactly::<2>("(get-info :flag)")?[1])?),
            "get-option" => {
                let [_, option] = command.exactly("(get-option :option)")?;
                Ok(self
                    .options
                    .get(option.text())
                    .map_or(Reply::Word("unsupported"), |value| Reply::Text(value.into())))
            }
            "set-option" => {
                let [_, option, value] = command.exactly("(set-option :option value)")?;
                let is_supported = self.options.set(option.text(), value)?;
                self.apply_options();
                self.priority.take_if(|_| option.text() == ":opt.priority");
                Ok(if is_supported || self.speaks_as_z3 { Reply::Success } else { Reply::Word("unsupported") })
            }
            "set-info" => Ok(Reply::Success),
            "set-logic" => match command.exactly::<2>("(set-logic name)")?[1] {
                logic if self.logic_is_set => Err(logic.fault("the logic is already set")),
                logic if !takes_logic(logic.symbol()?) => Ok(Reply::Word("unsupported")),
                _ => {
                    self.logic_is_set = true;
                    Ok(Reply::Success)
                }
            },
            "echo" => match command.exactly::<2>("(echo \"text\")")?[1] {
                text if self.speaks_as_z3 && text.text().starts_with('"') => {
                    Ok(Reply::Text(text.text()[1..text.text().len() - 1].replace("\"\"", "\"")))
                }
                text if text.text().starts_with('"') => Ok(Reply::Text(text.text().into())),
                other => Err(other.expected("a string")),
            },
            "exit" => bare().map(|()| Reply::Success),
            _ => self.declare(name, command),
        }
    }

    fn apply_options(&mut self) {
        self.prints_success = self.options.is_on(":print-success");
        self.context.global = self.options.is_on(":global-declarations") || self.options.is_on(":global-decls");
        self.context.solver.set_budget(self.options.budget(self.budget.clone()));
    }

    /// The commands after which the last answer no longer holds.
    fn change(&mut self, name: &str, command: Sexp) -> Result<(), Fault> {
        let context = &mut self.context;
        match name {
            "assert" => context.assert(command.exactly::<2>("(assert term)")?[1])?,
            "assert-soft" => context.assert_softly(command)?,
            "minimize" | "maximize" => {
                let term = command.children().nth(1).ok_or_else(|| command.expected(&format!("({name} term)")))?;
                context.add_objective(term, name == "maximize")?
            }
            "push" | "pop" => {
                let count = match command.size() {
                    2 => Some(1),
                    _ => u64::try_from(&command.exactly::<2>("a number of levels")?[1].numeral()?).ok(),
                };
                match count {
                    Some(count) if name == "push" && count.checked_add(context.depth).is_some() => context.push(count),
                    Some(count) if name == "pop" && count <= context.depth => context.pop(count),
                    _ => {
                        return Err(command.fault(format!("cannot {name} that many levels at depth {}", context.depth)));
                    }
                }
            }
            _ => {
                command.exactly::<1>("no arguments")?;
                context.reset(name != "reset");
                if name == "reset" {
                    (self.options, self.logic_is_set) = Default::default();
                    self.apply_options();
                }
            }
        }
        Ok(())
    }

    /// The commands that give names. Whatever they name, only its use can be refused.
    fn declare(&mut self, name: &str, command: Sexp) -> Result<Reply, Fault> {
        let context = &mut self.context;
        // A recursive definition is an assertion, which may have no solution.
        if name.ends_with("-rec") || may_assert(name) {
            (context.incomplete, self.answer) = (true, None);
        }
        let declared = match name {
            "declare-const" => {
                command.exactly("(declare-const name sort)").and_then(|[_, name, sort]| context.declare(name, sort))
            }
            "declare-fun" => match command.exactly("(declare-fun name (sort ...) sort)")? {
                [_, name, parameters, sort] if parameters.text() == "()" => context.declare(name, sort),
                [_, name, parameters, sort] => {
                    context.declare_function(name, &parameters.list()?.children().collect::<Vec<_>>(), sort)
                }
            },
            "define-const" => {
                let [_, name, sort, body] = command.exactly("(define-const name sort term)")?;
                context.define(name, Vec::new(), sort, body)
            }
            "define-fun" => {
                let [_, name, parameters, sort, body] =
                    command.exactly("(define-fun name ((name sort) ...) sort term)")?;
                context.define(name, context.symbols.variables(parameters)?, sort, body)
            }
            "declare-sort" => match command.children().nth(1) {
                Some(name) => context.define_sort(name, arity(command.children().nth(2))?, Sort::Foreign),
                None => Err(command.expected("(declare-sort name arity)")),
            },
            "define-sort" => {
                let [_, name, parameters, sort] = command.exactly("(define-sort name (name ...) sort)")?;
                let parameters = parameters.list()?.children().map(Sexp::symbol).collect::<Result<Vec<_>, _>>()?;
                context.define_sort(name, parameters.len(), context.symbols.sort(sort, &parameters)?)
            }
            "define-fun-rec" => {
                context.declare_foreign(command.exactly::<5>("(define-fun-rec name ...)")?[1], RECURSIVE)
            }
            "define-funs-rec" => {
                let [_, heads, _] = command.exactly("(define-funs-rec (declaration ...) (term ...))")?;
                heads
                    .children()
                    .filter_map(|head| head.children().next())
                    .try_for_each(|name| context.declare_foreign(name, RECURSIVE))
            }
            "declare-datatype" => {
                let [_, name, body] = command.exactly("(declare-datatype name (constructor ...))")?;
                declare_datatype(context, name, body)
            }
            "declare-datatypes" => {
                let [_, heads, bodies] = command.exactly("(declare-datatypes ((name arity) ...) (datatype ...))")?;
                let names = heads.children().filter_map(|head| head.children().next());
                names.zip(bodies.children()).try_for_each(|(name, body)| declare_datatype(context, name, body))
            }
            "" => Err(command.expected("a command")),
            _ if may_assert(name) => Err(command.fault(format!("the command {} is not supported", quoted(name)))),
            _ => return Ok(Reply::Word("unsupported")),
        };
        declared.map(|()| Reply::Success)
    }

    fn check<'a>(&mut self, command: Sexp, terms: impl Iterator<Item = Sexp<'a>> + Clone) -> Result<Reply, Fault> {
        self.answer = None;
        let assumptions: Vec<_> = terms.clone().map(|term| self.context.formula(term)).collect::<Result<_, _>>()?;
        let recorded = self.context.record.is_some().then(|| assumptions.clone());
        let options = &self.options;
        let priority = self.priority.get_or_insert_with(|| match options.get(":opt.priority") {
            Some("box") => Priority::Box(0),
            Some("pareto") => Priority::Pareto(None),
            _ => Priority::Lexicographic,
        });
        let answer = self.context.check(assumptions, terms.map(|term| term.text().into()).collect(), priority);
        self.checks += 1;
        if let Some(assumptions) = recorded {
            let budget = self.options.budget(self.budget.clone());
            let proved = self.context.prove(&assumptions, answer.as_ref().ok(), priority, &budget);
            proved.err().zip(self.on_gap).into_iter().for_each(|(why, tell)| tell(self.checks, &why));
        }
        Ok(Reply::Word(match self.answer.insert(answer.map_err(|error| command.fault(error))?) {
            Answer::Sat(..) => "sat",
            Answer::Unsat(..) => "unsat",
            Answer::Stopped(..) => {
                self.outcome = self.outcome.max(Outcome::OutOfBudget);
                "unknown"
            }
            Answer::Unknown(reason) => {
                self.outcome = self.outcome.max(reason.map_or(Outcome::Answered, |_| Outcome::OutOfBudget));
                "unknown"
            }
        }))
    }

    /// The model and the optima of the last check.
    fn solution(&self, command: Sexp) -> Result<(&Model, &[Option<Int>]), Fault> {
        match &self.answer {
            Some(Answer::Sat(model, optima) | Answer::Stopped(_, model, optima, _)) => Ok((model, optima)),
            _ => {
                Err(command
                    .fault("there is no model: the last check did not say `sat`, or the assertions have changed"))
            }
        }
    }

    fn core(&mut self, command: Sexp, of_assumptions: bool) -> Result<Reply, Fault> {
        let Some(Answer::Unsat(assumptions, texts)) = &self.answer else {
            return Err(
                command.fault("there is no core: the last check did not say `unsat`, or the assertions have changed")
            );
        };
        let names = match of_assumptions || self.speaks_as_z3 && self.context.labels.is_empty() {
            true => self
                .context
                .solver
                .core(assumptions)
                .map(|core| core.iter().flatten().map(|&i| texts[i].clone()).collect()),
            false if self.speaks_as_z3 => self.context.whole_core(assumptions, texts),
            false => self.context.named_core(assumptions),
        };
        Ok(Reply::Text(format!("({})", names.map_err(|error| command.fault(error))?.join(" "))))
    }

    fn info(&self, flag: Sexp) -> Result<Reply, Fault> {
        let value = match (flag.text(), &self.answer) {
            (":name", _) => string("dioph"),
            (":version", _) => string(env!("CARGO_PKG_VERSION")),
            (":authors", _) => string("the dioph developers"),
            (":error-behavior", _) => "continued-execution".into(),
            (":assertion-stack-levels", _) => self.context.depth.to_string(),
            (":reason-unknown", Some(Answer::Unknown(None))) => "incomplete".into(),
            (":reason-unknown", Some(Answer::Unknown(Some(reason)) | Answer::Stopped(reason, ..))) => match reason {
                Reason::Incomplete => "incomplete".into(),
                Reason::Time => "timeout".into(),
                Reason::Memory => "memout".into(),
                _ => string(&reason.to_string()),
            },
            (":reason-unknown", _) => return Err(flag.fault("the last check did not say `unknown`")),
            (":all-statistics", _) => {
                let statistics = self.statistics();
                let tiers: String =
                    Tier::ALL.iter().map(|&tier| format!(" :{tier} {}", statistics.answered_by(tier))).collect();
                return Ok(Reply::Text(format!(
                    "(:steps {}{tiers} :conflicts {})",
                    statistics.steps, statistics.conflicts
                )));
            }
            _ => return Ok(Reply::Word("unsupported")),
        };
        Ok(Reply::Text(format!("({} {value})", flag.text())))
    }
}

fn arity(numeral: Option<Sexp>) -> Result<usize, Fault> {
    numeral.map_or(Ok(0), |numeral| numeral.text().parse().map_err(|_| numeral.expected("a number of parameters")))
}

/// Takes the names of a datatype, its constructors and their selectors.
fn declare_datatype(context: &mut Context, name: Sexp, body: Sexp) -> Result<(), Fault> {
    let (arity, constructors) = match body.exactly("") {
        Ok([par, parameters, constructors]) if par.text() == "par" => (parameters.children().count(), constructors),
        _ => (0, body),
    };
    context.define_sort(name, arity, Sort::Foreign)?;
    let mut parts = constructors.children().flat_map(Sexp::children);
    parts.try_for_each(|part| context.declare_foreign(part.children().next().unwrap_or(part), OF_DATATYPE))
}
