//! The commands and their replies.

use std::io::{self, BufRead, Write};

use super::context::Context;
use super::elaborate::{Sort, numeral};
use super::formula::Literal;
use super::reader::Reader;
use super::sexp::{Fault, Sexp, Tree};
use crate::format::error::quoted;
use crate::{Budget, Reason, Statistics, Tier};

const LOGICS: [&str; 4] = ["QF_LIA", "QF_IDL", "LIA", "ALL"];

/// Boolean options. The models and cores that the `:produce-` ones ask for are always there.
const FLAGS: [&str; 4] = [":print-success", ":produce-models", ":produce-unsat-cores", ":produce-unsat-assumptions"];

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

/// The answer of the last check, while the assertions are as they were then.
enum Answer {
    Sat,
    Unsat(Vec<(Literal, String)>),
    Unknown(Option<Reason>),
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
    flags: [bool; FLAGS.len()],
    logic_is_set: bool,
    answer: Option<Answer>,
    outcome: Outcome,
    /// What the checks have cost.
    pub statistics: Statistics,
}

fn string(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\""))
}

impl Session {
    /// A session without declarations.
    pub fn new(budget: Budget) -> Session {
        Session { budget, ..Session::default() }
    }

    /// Answers commands until `exit` or the end of the input. Each reply is flushed.
    pub fn run(&mut self, input: impl BufRead, out: &mut dyn Write) -> io::Result<Outcome> {
        let (mut reader, mut tree) = (Reader::new(input), Tree::default());
        while let Some(read) = reader.read(&mut tree)? {
            // What could not be read may have been an assertion.
            self.context.incomplete |= read.is_err();
            let (exit, was_printing) = (read.is_ok() && tree.node(0).text() == "(exit)", self.flags[0]);
            match read.and_then(|()| self.execute(tree.node(0))) {
                Ok(Reply::Success) if self.flags[0] || was_printing && tree.node(0).text() == "(reset)" => {
                    writeln!(out, "success")?
                }
                Ok(Reply::Success) => {}
                Ok(Reply::Word(word)) => writeln!(out, "{word}")?,
                Ok(Reply::Text(text)) => writeln!(out, "{text}")?,
                Err(fault) => {
                    self.outcome = Outcome::BadInput;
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
        let bare = |form| command.exactly::<1>(form).map(|_| ());
        match name {
            "check-sat" => bare("(check-sat)").map(|()| self.check(Vec::new())),
            "check-sat-assuming" => {
                let terms = list(command.exactly::<2>("(check-sat-assuming (literal ...))")?[1])?;
                self.answer = None;
                let assumptions = terms.children().map(|term| Ok((self.context.formula(term)?, term.text().into())));
                let assumptions = assumptions.collect::<Result<_, Fault>>()?;
                Ok(self.check(assumptions))
            }
            "get-model" => self.after_sat(command).and(bare("(get-model)")).map(|()| Reply::Text(self.context.model())),
            "get-value" => {
                let terms = list(command.exactly::<2>("(get-value (term ...))")?[1])?;
                self.after_sat(command).and_then(|()| self.context.values(terms)).map(Reply::Text)
            }
            "get-unsat-core" | "get-unsat-assumptions" => {
                bare("no arguments").and_then(|()| self.core(command, name != "get-unsat-core"))
            }
            "get-info" => Ok(self.info(command.exactly::<2>("(get-info :flag)")?[1])?),
            "get-option" => {
                let [_, option] = command.exactly("(get-option :option)")?;
                let flag = FLAGS.iter().position(|flag| *flag == option.text());
                Ok(flag.map_or(Reply::Word("unsupported"), |i| Reply::Text(self.flags[i].to_string())))
            }
            "set-option" => self.set_option(command),
            "set-info" => Ok(Reply::Success),
            "set-logic" => match command.exactly::<2>("(set-logic name)")?[1] {
                logic if self.logic_is_set => Err(logic.fault("the logic is already set")),
                logic if !LOGICS.contains(&logic.symbol()?) => {
                    Err(logic.fault(format!("the logic {} is not supported; QF_LIA is", quoted(logic.text()))))
                }
                _ => {
                    self.logic_is_set = true;
                    Ok(Reply::Success)
                }
            },
            "echo" => match command.exactly::<2>("(echo \"text\")")?[1] {
                text if text.text().starts_with('"') => Ok(Reply::Text(text.text().into())),
                other => Err(other.expected("a string")),
            },
            "exit" => bare("(exit)").map(|()| Reply::Success),
            _ => {
                let result = self.change(name, command);
                if result.is_ok() || name == "assert" {
                    self.answer = None;
                }
                result.map(|()| Reply::Success)
            }
        }
    }

    /// The commands that change the assertion stack.
    fn change(&mut self, name: &str, command: Sexp) -> Result<(), Fault> {
        let context = &mut self.context;
        match name {
            "assert" => command
                .exactly("(assert term)")
                .and_then(|[_, term]| context.assert(term))
                .inspect_err(|_| context.incomplete = true),
            "declare-const" => command
                .exactly("(declare-const name sort)")
                .and_then(|[_, name, sort]| context.declare(name, Sort::read(sort)?)),
            "declare-fun" => match command.exactly("(declare-fun name () sort)")? {
                [_, name, parameters, sort] if parameters.text() == "()" => context.declare(name, Sort::read(sort)?),
                [_, _, parameters, _] => Err(parameters.fault("uninterpreted functions are not supported")),
            },
            "define-const" => {
                let [_, name, sort, body] = command.exactly("(define-const name sort term)")?;
                context.define(name, Vec::new(), Sort::read(sort)?, body)
            }
            "define-fun" => {
                let [_, name, parameters, sort, body] =
                    command.exactly("(define-fun name ((name sort) ...) sort term)")?;
                let parameters = list(parameters)?.children().map(|parameter| {
                    parameter.exactly("(name sort)").and_then(|[name, sort]| Ok((name.symbol()?, Sort::read(sort)?)))
                });
                context.define(name, parameters.collect::<Result<_, _>>()?, Sort::read(sort)?, body)
            }
            "push" | "pop" => {
                let count = match command.size() {
                    2 => Some(1),
                    _ => u64::try_from(&numeral(command.exactly::<2>("a number of levels")?[1])?).ok(),
                };
                match count {
                    Some(count) if name == "push" && count.checked_add(context.depth).is_some() => {
                        context.push(count, &self.budget)
                    }
                    Some(count) if name == "pop" && count <= context.depth => context.pop(count, &self.budget),
                    _ => {
                        return Err(command.fault(format!("cannot {name} that many levels at depth {}", context.depth)));
                    }
                }
                Ok(())
            }
            "reset" | "reset-assertions" => {
                command.exactly::<1>("no arguments")?;
                *context = Context::default();
                if name == "reset" {
                    (self.flags, self.logic_is_set) = Default::default();
                }
                Ok(())
            }
            _ => {
                // A command of the standard asserts nothing. Anything else may be a misspelt assertion.
                let standard = ["get-", "declare-", "define-"].iter().any(|prefix| name.starts_with(prefix));
                context.incomplete |= !standard;
                Err(if name.is_empty() {
                    command.expected("a command")
                } else {
                    command.fault(format!("the command {} is not supported", quoted(name)))
                })
            }
        }
    }

    fn check(&mut self, assumptions: Vec<(Literal, String)>) -> Reply {
        let literals: Vec<Literal> = assumptions.iter().map(|(literal, _)| *literal).collect();
        let Context { theory, formulas, incomplete, .. } = &mut self.context;
        theory.engine.tiers.tier = Tier::Witness;
        let answer = self.budget.run(|meter| {
            let answer = theory.check(formulas, &literals, meter);
            self.statistics.count_work(meter);
            answer.inspect(|_| self.statistics.count_answer(theory.engine.tiers.tier))
        });
        if answer.is_err() {
            self.outcome = self.outcome.max(Outcome::OutOfBudget);
        }
        let (word, answer) = match answer {
            Ok(true) if !*incomplete => ("sat", Answer::Sat),
            Ok(false) => ("unsat", Answer::Unsat(assumptions)),
            other => ("unknown", Answer::Unknown(other.err())),
        };
        self.answer = Some(answer);
        Reply::Word(word)
    }

    fn after_sat(&self, command: Sexp) -> Result<(), Fault> {
        match self.answer {
            Some(Answer::Sat) => Ok(()),
            _ => {
                Err(command
                    .fault("there is no model: the last check did not say `sat`, or the assertions have changed"))
            }
        }
    }

    fn core(&mut self, command: Sexp, of_assumptions: bool) -> Result<Reply, Fault> {
        let Some(Answer::Unsat(assumptions)) = &self.answer else {
            return Err(
                command.fault("there is no core: the last check did not say `unsat`, or the assertions have changed")
            );
        };
        let names = self.budget.run(|meter| self.context.core(assumptions, of_assumptions, meter));
        Ok(Reply::Text(format!("({})", names.map_err(|reason| command.fault(reason))?.join(" "))))
    }

    fn set_option(&mut self, command: Sexp) -> Result<Reply, Fault> {
        let [_, option, value] = command.exactly("(set-option :option value)")?;
        match (FLAGS.iter().position(|flag| *flag == option.text()), option.text(), value.text()) {
            (Some(i), _, "true" | "false") => self.flags[i] = value.text() == "true",
            (Some(_), _, _) => return Err(value.expected("true or false")),
            // There are no diagnostics and no random choices, so these have no effect.
            (None, ":diagnostic-output-channel" | ":verbosity" | ":random-seed", _)
            | (None, ":regular-output-channel", "\"stdout\"")
            | (None, ":global-declarations", "false") => {}
            _ => return Ok(Reply::Word("unsupported")),
        }
        Ok(Reply::Success)
    }

    fn info(&self, flag: Sexp) -> Result<Reply, Fault> {
        let value = match (flag.text(), &self.answer) {
            (":name", _) => string("dioph"),
            (":version", _) => string(env!("CARGO_PKG_VERSION")),
            (":authors", _) => string("the dioph developers"),
            (":error-behavior", _) => "continued-execution".into(),
            (":assertion-stack-levels", _) => self.context.depth.to_string(),
            (":reason-unknown", Some(Answer::Unknown(None))) => "incomplete".into(),
            (":reason-unknown", Some(Answer::Unknown(Some(Reason::Time)))) => "timeout".into(),
            (":reason-unknown", Some(Answer::Unknown(Some(Reason::Memory)))) => "memout".into(),
            (":reason-unknown", Some(Answer::Unknown(Some(reason)))) => string(&reason.to_string()),
            (":reason-unknown", _) => return Err(flag.fault("the last check did not say `unknown`")),
            (":all-statistics", _) => {
                let tiers: String =
                    Tier::ALL.iter().map(|&tier| format!(" :{tier} {}", self.statistics.answered_by(tier))).collect();
                return Ok(Reply::Text(format!("(:steps {}{tiers})", self.statistics.steps)));
            }
            _ => return Ok(Reply::Word("unsupported")),
        };
        Ok(Reply::Text(format!("({} {value})", flag.text())))
    }
}

fn list(sexp: Sexp) -> Result<Sexp, Fault> {
    if sexp.is_list() { Ok(sexp) } else { Err(sexp.expected("a list")) }
}
