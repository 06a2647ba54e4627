//! From a text to a document: first all of it is parsed, so that a mistake changes nothing.

use rustc_hash::FxHashMap;

use super::document::{Document, Objective, Observer};
use super::lexer::{Sign, Token};
use super::linear::Linear;
use super::meanings::Meanings;
use super::parser::{Parser, Words};
use super::saving;
use super::syntax::{Formula, Names, Statement};
use crate::format::ParseError;
use crate::format::error::quoted;
use crate::format::intake::Intake;
use crate::model::Kind;
use crate::{Expr, Int, Var};

/// What lies between two lines `push`.
#[derive(Default)]
struct Segment<'a> {
    /// The names and the operations up to its end.
    sizes: [usize; 2],
    /// Each with its number and its text.
    lines: Vec<(usize, &'a str, Vec<Formula>)>,
    released: Vec<usize>,
}

/// A text that has been parsed.
#[derive(Default)]
struct Script<'a> {
    names: Names,
    declared: FxHashMap<usize, Kind>,
    segments: Vec<Segment<'a>>,
    /// Each is an objective, or hides a variable.
    last: Vec<Statement>,
}

/// Each comparison of a line is a constraint of its own, so that a conflict can leave it out.
fn conjuncts(formula: Formula) -> Vec<Formula> {
    let ends = |part: Formula| match part {
        Formula::Between(sum, low, high) => {
            let end = |(bound, sign)| {
                Formula::Compare(Linear { constant: &sum.constant - bound, ..sum.clone() }, sign, Int::ZERO)
            };
            [(low, Sign::AtLeast), (high, Sign::AtMost)].map(end).into()
        }
        other => vec![other],
    };
    if let Formula::All(parts) = formula { parts } else { ends(formula) }
}

impl Document {
    /// Adds the statements of `text`, whose first line has the given number; after an error, none.
    pub fn add(&mut self, text: &str, first_line: usize) -> Result<(), ParseError> {
        self.add_showing(text, first_line, &mut |_, _| {})
    }

    pub(in crate::format) fn add_showing(
        &mut self,
        text: &str,
        first_line: usize,
        observer: &mut Observer,
    ) -> Result<(), ParseError> {
        let script = match saving::body(text)? {
            Some(body) => {
                let skipped = text[..body.as_ptr().addr() - text.as_ptr().addr()].matches('\n').count();
                self.parse(body, first_line + skipped, true)?
            }
            None => self.parse(text, first_line, false)?,
        };
        let Script { names, declared, segments, last } = script;
        self.solver.reserve_vars(names.list.len()).map_err(|error| ParseError::refused(first_line, "", error))?;
        let (mut list, mut operations) = (names.list.into_iter().enumerate(), names.operations.into_iter());
        let (mut meanings, mut done) = (Meanings::default(), [0; 2]);
        for (depth, Segment { sizes, lines, released }) in segments.into_iter().enumerate() {
            if depth > 0 {
                self.push();
            }
            let new = list.by_ref().take(sizes[0] - done[0]);
            meanings.vars.extend(new.map(|(place, name)| self.variable(name, declared.get(&place).copied())));
            operations.by_ref().take(sizes[1] - done[1]).for_each(|operation| meanings.add(operation));
            done = sizes;
            for (number, shown, formulas) in lines {
                self.add_line(
                    number,
                    shown,
                    formulas.into_iter().map(|formula| meanings.constraint(formula)),
                    observer,
                )?;
            }
            if !released.is_empty() {
                let vars: Vec<Var> = released.into_iter().map(|name| meanings.vars[name]).collect();
                self.solver
                    .release(vars.iter().copied())
                    .map_err(|error| ParseError::refused(first_line, "", error))?;
                self.released.extend(vars);
            }
        }
        self.objectives.clear();
        for statement in last {
            match statement {
                Statement::Optimise { sum, scale, is_maximum } => {
                    self.objectives.push(Objective { expr: meanings.expr(&sum), scale, is_maximum });
                }
                Statement::Hide(name) => self.solver.hide(meanings.vars[name]),
                _ => {}
            }
        }
        Ok(())
    }

    /// In a text that `is_saved`, each statement is one constraint, and no keyword is a name.
    fn parse<'a>(&self, text: &'a str, first_line: usize, is_saved: bool) -> Result<Script<'a>, ParseError> {
        let (mut script, mut segment, mut intake) = (Script::default(), Segment::default(), Intake::default());
        let plain = if is_saved { Words::default() } else { self.words_as_names(text) };
        for (line, number) in text.split('\n').zip(first_line..) {
            intake.admit(line.len()).map_err(|error| ParseError::refused(number, line, error))?;
            let (statements, shown) = self.statements(line, number, plain, &mut script.names)?;
            let (mut formulas, names) = (Vec::new(), &script.names);
            if statements.len() > 1 && statements.iter().any(|statement| matches!(statement, Statement::Push)) {
                return Err(ParseError::new(number, line, 0..line.len(), "`push` needs a line of its own"));
            }
            for statement in statements {
                match statement {
                    Statement::Require(formula) if is_saved => formulas.push(formula),
                    Statement::Require(formula) => formulas.extend(conjuncts(formula)),
                    Statement::Release(name) => segment.released.push(name),
                    Statement::Optimise { .. } | Statement::Hide(_) => script.last.push(statement),
                    Statement::Push => {
                        segment.sizes = [names.list.len(), names.operations.len()];
                        script.segments.push(std::mem::take(&mut segment));
                    }
                    Statement::Declare { name, kind, span } => {
                        let known = self.known.get(&names.list[name]).map(|var| var.kind());
                        let what = match *script.declared.entry(name).or_insert(known.unwrap_or(kind)) {
                            same if same == kind => continue,
                            Kind::Integer => "an integer",
                            Kind::Natural => "a natural number",
                            Kind::Boolean => "Boolean",
                        };
                        return Err(ParseError::new(
                            number,
                            line,
                            span,
                            format!("{} is already {what}", quoted(&names.list[name])),
                        ));
                    }
                }
            }
            segment.lines.extend((!formulas.is_empty()).then_some((number, shown, formulas)));
        }
        segment.sizes = [script.names.list.len(), script.names.operations.len()];
        script.segments.push(segment);
        Ok(script)
    }

    /// The statements of a line, and its text. The words of `plain` are names if that reads; else each word is a keyword
    /// where it can be; else all are names.
    fn statements<'a>(
        &self,
        line: &'a str,
        number: usize,
        plain: Words,
        names: &mut Names,
    ) -> Result<(Vec<Statement>, &'a str), ParseError> {
        let sizes = names.sizes();
        let mut attempt = |plain: Words| {
            names.truncate(sizes);
            let mut parser = Parser::new(line, number, plain, names, &self.known)?;
            Ok((parser.statements()?, parser.text()))
        };
        let first = (plain != Words::default()).then(|| attempt(plain).ok()).flatten();
        first
            .map_or_else(|| attempt(Words::default()), Ok)
            .or_else(|error: ParseError| attempt(Words::ALL).map_err(|_| error))
    }

    /// The words that the store, or some line of a text, has as names beyond doubt.
    fn words_as_names(&self, text: &str) -> Words {
        let (mut names, mut intake) = (Names::default(), Intake::default());
        // Another script can spell a word too, by its normal form.
        for line in text.split('\n').filter(|line| {
            !line.is_ascii()
                || line.split(|c: char| !c.is_ascii_alphabetic()).any(Self::is_word)
                || line.contains("bool")
                || line.contains("let")
        }) {
            let sizes = names.sizes();
            if intake.admit(line.len()).is_err() || self.statements(line, 0, Words::default(), &mut names).is_err() {
                names.truncate(sizes);
                break;
            }
        }
        Words::among(Words::all().filter(|word| self.known.contains_key(*word)))
            .and(Words::among(names.list.iter().map(String::as_str)))
    }

    pub(super) fn is_word(name: &str) -> bool {
        name.len() > 1 && Words::among([name]) != Words::default()
    }

    /// The variables of a list of names with commas between.
    pub fn variables_named(&self, list: &str) -> Result<Vec<Var>, String> {
        if let Some(vars) = self.variables_spelled(list) {
            return Ok(vars);
        }
        let mut names = Names::default();
        let read = |parser: &mut Parser| loop {
            let name = parser.name()?;
            parser.names.intern(name);
            if !parser.eat(',')? && matches!(parser.token, Token::End) {
                return Ok(());
            }
        };
        Parser::new(list, 1, Words::ALL, &mut names, &self.known)
            .and_then(|mut parser| read(&mut parser))
            .map_err(|error: ParseError| error.message)?;
        let var = |name: &String| self.known.get(name).copied();
        names
            .list
            .iter()
            .map(|name| var(name).ok_or_else(|| format!("{} does not occur in the system", quoted(name))))
            .collect()
    }

    /// The same for names as other formats have them, which may have commas themselves.
    fn variables_spelled(&self, list: &str) -> Option<Vec<Var>> {
        let (mut vars, mut start) = (Vec::new(), 0);
        for end in list.match_indices(',').map(|comma| comma.0).chain([list.len()]) {
            if let Some(&var) = self.known.get(list[start..end].trim()) {
                vars.extend(Some(var).filter(|var| !vars.contains(var)));
                start = end + 1;
            }
        }
        (start > list.len()).then_some(vars)
    }

    /// Reads the expression that fills `line` from byte `start` on. It is the result over a positive
    /// denominator. Its variables must be known.
    pub fn expression(&self, line: &str, start: usize, number: usize) -> Result<(Expr, Int), ParseError> {
        let mut names = Names::default();
        let (linear, scale) =
            Parser::new(line, number, Words::default(), &mut names, &self.known)?.expression_from(start)?;
        let unknown = |name: &String| {
            let at = line[start..].find(name.as_str()).map_or(start..line.len(), |i| start + i..start + i + name.len());
            ParseError::new(number, line, at, format!("{} does not occur in the store", quoted(name)))
        };
        let mut meanings = Meanings::default();
        for name in &names.list {
            meanings.vars.push(self.known.get(name).copied().ok_or_else(|| unknown(name))?);
        }
        names.operations.into_iter().for_each(|operation| meanings.add(operation));
        Ok((meanings.expr(&linear), scale))
    }
}
