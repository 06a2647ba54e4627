//! The grammar of one line.
//!
//! ```text
//! line      = [statement {("," | ";") statement}] ["," | ";" | "."]
//! statement = ("int" | "nat" | "bool" | "release" | "hide") name {[","] name} | "push"
//!           | ("maximize" | "minimize") sum | "let" name "=" (formula | sum) | formula
//! ```

use super::lexer::Token;
use super::linear::{Linear, Unknown};
use super::parser::{Parsed, Parser};
use super::syntax::{Binding, Formula, Statement};
use crate::Int;
use crate::format::error::quoted;
use crate::model::Kind;

/// The terms of the pairs that each `distinct` becomes where it need not hold.
fn pairs(formula: &Formula, is_required: bool) -> usize {
    let optional = |parts: &[Formula]| parts.iter().map(|part| pairs(part, false)).sum();
    match formula {
        Formula::Distinct(sums) if !is_required => {
            sums.len() * sums.iter().map(|sum| 1 + sum.terms.len()).sum::<usize>()
        }
        Formula::Not(inner) | Formula::Exists(_, inner) => pairs(inner, false),
        Formula::All(parts) => parts.iter().map(|part| pairs(part, is_required)).sum(),
        Formula::Any(parts) => optional(parts),
        Formula::Iff(parts) => optional(&**parts),
        Formula::Branch(parts) => optional(&**parts),
        _ => 0,
    }
}

impl Parser<'_, '_> {
    pub fn statements(&mut self) -> Parsed<Vec<Statement>> {
        let mut statements = Vec::new();
        while !matches!(self.token, Token::End) {
            self.statement(&mut statements)?;
            let stop = self.eat('.')?;
            if !matches!(self.token, Token::End) && (stop || !self.eat(',')? && !self.eat(';')?) {
                return self.expected(if stop {
                    "the end of the line after a full stop"
                } else {
                    "an operator or the end of the line"
                });
            }
        }
        Ok(statements)
    }

    fn statement(&mut self, statements: &mut Vec<Statement>) -> Parsed<()> {
        let (start, outer) = (self.span.start, self.names.binding_count());
        if let Some(kind) = self.kind()? {
            return self.each_name(statements, |name, span| {
                let binding = (kind == Kind::Boolean).then(|| Binding::Boolean(Linear::unknown(Unknown::Name(name))));
                (Statement::Declare { name, kind, span }, binding)
            });
        }
        if self.at_prefix("release") || self.at_prefix("hide") {
            let statement = if self.at_word("hide") { Statement::Hide } else { Statement::Release };
            self.advance()?;
            return self.each_name(statements, |name, _| (statement(name), Some(Binding::Released)));
        }
        if self.at_word("push") && matches!(self.lookahead(), Some(Token::End | Token::Mark(';'))) {
            statements.push(Statement::Push);
            return self.advance().map(drop);
        }
        if let Some(word) =
            ["maximize", "minimize", "maximise", "minimise"].into_iter().find(|word| self.at_keyword(word))
        {
            let sum = self.advance().and_then(|_| self.sum())?;
            let (sum, scale) = self.blame(start, sum.scaled())?;
            statements.push(Statement::Optimise { sum, scale, is_maximum: word.starts_with("max") });
            return Ok(());
        }
        if self.at_prefix("let") {
            let taken = self.lookahead().and_then(|token| match token {
                Token::Name(name) | Token::Quoted(name) => self.is_known(&name).then_some(name),
                _ => None,
            });
            self.definition()?;
            // Without a colon, it holds for the rest of the text.
            if !self.eat(':')? {
                return self
                    .blame(start, taken.map_or(Ok(()), |name| Err(format!("{} is in use already", quoted(&name)))));
            }
        }
        let formula = self.formula()?;
        self.names.unbind(outer);
        self.expand(start, pairs(&formula, true))?;
        statements.push(Statement::Require(formula));
        Ok(())
    }

    pub fn expression_from(&mut self, start: usize) -> Parsed<(Linear<Int>, Int)> {
        self.lexer.at = start;
        self.advance()?;
        let sum = self.sum()?;
        let _ = self.eat('.')? || self.eat(';')? || self.eat(',')?;
        if !matches!(self.token, Token::End) {
            return self.expected("an operator or the end of the line");
        }
        self.blame(start, sum.scaled())
    }

    /// Makes a statement of each variable of a list, and perhaps a binding.
    fn each_name(
        &mut self,
        statements: &mut Vec<Statement>,
        meaning: impl Fn(usize, std::ops::Range<usize>) -> (Statement, Option<Binding>),
    ) -> Parsed<()> {
        let is_name = |token: &Token| matches!(token, Token::Name(_) | Token::Quoted(_));
        loop {
            let (span, name) = (self.span.clone(), self.name()?);
            if self.names.binding(&name).is_some_and(|binding| !matches!(binding, Binding::Boolean(_))) {
                return self.blame(span.start, Err(format!("{} is no variable here", quoted(&name))));
            }
            let (statement, binding) = meaning(self.names.intern(name.clone()), span);
            statements.push(statement);
            binding.into_iter().for_each(|binding| self.names.bind(name.clone(), binding));
            let continued =
                matches!(self.token, Token::Mark(',')) && self.lookahead().is_some_and(|next| is_name(&next));
            if !(continued && self.eat(',')? || is_name(&self.token)) {
                return Ok(());
            }
        }
    }
}
