//! The grammar of what is true or false.
//!
//! ```text
//! formula  = {"let" name "=" (formula | sum) ":"} cases {"->" cases} ["<->" cases {"->" cases}]
//! cases    = conjunct {"or" conjunct}
//! conjunct = {"not"} primary {"and" {"not"} primary}
//! primary  = "(" formula ")" | "true" | "false" | name | global "(" arguments ")" | "distinct" "(" sums ")"
//!          | ("forall" | "exists") [kind] name {"," [kind] name} ":" formula
//!          | "if" formula "then" formula "else" formula
//!          | sums "in" (sum ".." sum | "{" sums "}") | sums relation sum {relation sum} ["(" "mod" sum ")" | "mod" sum]
//! sums     = sum {"," sum}
//! ```

use super::lexer::{Sign, Token};
use super::linear::{Linear, Unknown};
use super::parser::{Parsed, Parser};
use super::syntax::{Binding, Formula, Operation};
use crate::Int;
use crate::format::fraction::Fraction;
use crate::model::Kind;

/// What stands where a formula may begin with a sum.
pub(super) enum Enclosed {
    Formula(Formula),
    Sum(Linear<Fraction>),
}

const RELATION: &str = "a relation such as `=`, `<=` or `!=`";

fn joined(mut parts: Vec<Formula>, join: fn(Vec<Formula>) -> Formula) -> Formula {
    if parts.len() == 1 { parts.swap_remove(0) } else { join(parts) }
}

fn not(formula: Formula) -> Formula {
    Formula::Not(formula.into())
}

impl Parser<'_, '_> {
    pub fn formula(&mut self) -> Parsed<Formula> {
        let enclosed = self.formula_or_sum()?;
        self.as_formula(enclosed)
    }

    pub fn as_formula(&self, enclosed: Enclosed) -> Parsed<Formula> {
        let Enclosed::Formula(formula) = enclosed else { return self.expected(RELATION) };
        Ok(formula)
    }

    /// A formula is 1 or 0.
    pub fn as_sum(&mut self, enclosed: Enclosed) -> Linear<Fraction> {
        let number = |constant| Linear { terms: Vec::new(), constant };
        match enclosed {
            Enclosed::Sum(sum) => sum,
            Enclosed::Formula(formula) => self.operation(Operation::Pick(formula, [Int::ONE, Int::ZERO].map(number))),
        }
    }

    /// `let name = ...`
    pub fn definition(&mut self) -> Parsed<()> {
        let (start, name) = (self.span.start, self.advance().and_then(|_| self.name())?);
        if !matches!(self.token, Token::Relation(Sign::Equal)) {
            return self.expected("`=`");
        }
        let binding = match self.nested(|parser| parser.advance().and_then(|_| parser.formula_or_sum()))? {
            Enclosed::Sum(sum) if sum.terms.len() <= 1 => Binding::Sum(sum),
            Enclosed::Sum(sum) => {
                let value =
                    sum.scaled().and_then(|(sum, scale)| self.call(|mut sums| sums.remove(0), vec![sum], scale));
                Binding::Sum(self.blame(start, value)?)
            }
            Enclosed::Formula(formula) => {
                self.operation(Operation::Shared(formula));
                Binding::Formula(self.names.operations.len() - 1)
            }
        };
        self.names.bind(name, binding);
        Ok(())
    }

    pub fn formula_or_sum(&mut self) -> Parsed<Enclosed> {
        let outer = self.names.binding_count();
        while self.at_prefix("let") {
            self.definition().and_then(|()| self.expect(':'))?;
        }
        let mut whole = self.implication()?;
        if matches!(self.token, Token::Mark('↔')) {
            let (left, right) = (self.as_formula(whole)?, self.advance().and_then(|_| self.implication())?);
            whole = Enclosed::Formula(Formula::Iff([left, self.as_formula(right)?].into()));
            if matches!(self.token, Token::Mark('↔')) {
                return Err(self
                    .lexer
                    .error(self.span.clone(), "a chain of `<->` is ambiguous; write each pair by itself"));
            }
        }
        self.names.unbind(outer);
        Ok(whole)
    }

    fn implication(&mut self) -> Parsed<Enclosed> {
        let (mut cases, mut last) = (Vec::new(), self.cases()?);
        while matches!(self.token, Token::Mark('→')) {
            cases.push(not(self.as_formula(last)?));
            last = self.advance().and_then(|_| self.cases())?;
        }
        if cases.is_empty() {
            return Ok(last);
        }
        cases.push(self.as_formula(last)?);
        Ok(Enclosed::Formula(Formula::Any(cases)))
    }

    fn cases(&mut self) -> Parsed<Enclosed> {
        let (mut cases, mut parts) = (Vec::new(), Vec::new());
        loop {
            let mut negations = 0;
            while self.eat_keyword("not")? {
                negations += 1;
            }
            parts.push(match self.primary()? {
                Enclosed::Formula(formula) if negations % 2 == 1 => not(formula),
                Enclosed::Formula(formula) => formula,
                sum if negations + cases.len() + parts.len() == 0 => return Ok(sum),
                Enclosed::Sum(_) => return self.expected(RELATION),
            });
            if !self.eat_keyword("and")? {
                cases.push(joined(std::mem::take(&mut parts), Formula::All));
                if !self.eat_keyword("or")? {
                    return Ok(Enclosed::Formula(joined(cases, Formula::Any)));
                }
            }
        }
    }

    /// Whether a token ends a formula, and is no part of a sum or a comparison.
    fn ends_formula(token: &Token) -> bool {
        match token {
            Token::Name(word) => matches!(word.as_str(), "or" | "and" | "then" | "else"),
            _ => matches!(token, Token::End | Token::Mark(')' | ']' | ';' | ':' | '.' | '∧' | '∨' | '→' | '↔')),
        }
    }

    /// A name that is a formula all by itself.
    fn truth(&mut self) -> Parsed<Option<Formula>> {
        let (Token::Name(name) | Token::Quoted(name)) = &self.token else { return Ok(None) };
        let constant = [false, true].into_iter().find(|truth| self.at_word(if *truth { "true" } else { "false" }));
        let (is_truth, binding) = (constant.is_none() && self.is_truth(name), self.names.binding(name).cloned());
        let next = (is_truth || constant.is_some()).then(|| self.lookahead()).flatten();
        // Alone in parentheses, it is a number.
        let is_factor = self.text().ends_with('(') && matches!(next, Some(Token::Mark(')')));
        if !next.is_some_and(|next| Self::ends_formula(&next)) || is_factor && !is_truth {
            return Ok(None);
        }
        let start = self.span.start;
        Ok(Some(match (binding, constant) {
            (Some(Binding::Formula(operation)), _) => self.advance().map(|_| Formula::Shared(operation))?,
            (_, Some(truth)) if !is_truth => self.advance().map(|_| Formula::Constant(truth))?,
            _ => {
                let variable = self.variable()?;
                Formula::Compare(self.blame(start, variable.scaled())?.0, Sign::Greater, Int::ZERO)
            }
        }))
    }

    /// The kind that the next word names, if a name follows it.
    pub fn kind(&mut self) -> Parsed<Option<Kind>> {
        let kind = match () {
            _ if self.at_word("int") => Kind::Integer,
            _ if self.at_word("nat") => Kind::Natural,
            _ if self.at_prefix("bool") => Kind::Boolean,
            _ => return Ok(None),
        };
        self.advance().map(|_| Some(kind))
    }

    fn quantified(&mut self, is_universal: bool) -> Parsed<Formula> {
        let (outer, first, mut kind) = (self.names.binding_count(), self.names.operations.len(), Kind::Natural);
        self.advance()?;
        loop {
            kind = self.kind()?.unwrap_or(kind);
            let (name, var) = (self.name()?, self.operation(Operation::Bound(kind)));
            self.names.bind(name, if kind == Kind::Boolean { Binding::Boolean(var) } else { Binding::Sum(var) });
            if !self.eat(',')? {
                break;
            }
        }
        if !self.eat(':')? {
            return self.expected("`:`; a range goes into the formula, as in `forall i: i in 1..3 -> ...`");
        }
        let (vars, body) = (first..self.names.operations.len(), self.nested(Self::formula)?);
        self.names.unbind(outer);
        Ok(if is_universal { not(Formula::Exists(vars, not(body).into())) } else { Formula::Exists(vars, body.into()) })
    }

    pub fn at_if(&mut self) -> bool {
        self.at_prefix("if")
            || self.at_word("if")
                && (self.at_call()
                    || matches!(self.lookahead(), Some(Token::Number(_) | Token::Mark('¬')))
                    || !self.is_in_bars && matches!(self.lookahead(), Some(Token::Mark('|'))))
    }

    /// `if ... then ... else ...`, whose branches are sums unless it `may_be_formula`.
    pub fn conditional(&mut self, may_be_formula: bool) -> Parsed<Enclosed> {
        let (start, was_in_if) = (self.span.start, self.is_in_if);
        let word = |parser: &mut Self, word: &str| match parser.at_word(word) {
            true => parser.advance().map(drop),
            false => parser.expected(&format!("`{word}`")),
        };
        let branch =
            |parser: &mut Self, is_any| if is_any { parser.formula_or_sum() } else { parser.sum().map(Enclosed::Sum) };
        let is_right_side = self.is_right_side;
        let (test, then, otherwise) = self.nested(|parser| {
            parser.is_in_if = true;
            let test = parser.advance().and_then(|_| parser.formula())?;
            let then = word(parser, "then").and_then(|()| branch(parser, may_be_formula))?;
            (parser.is_in_if, parser.is_right_side) = (was_in_if, is_right_side);
            word(parser, "else")?;
            let otherwise = branch(parser, matches!(then, Enclosed::Formula(_)))?;
            Ok((test, then, otherwise))
        })?;
        match (then, otherwise) {
            (Enclosed::Formula(a), Enclosed::Formula(b)) => Ok(Enclosed::Formula(Formula::Branch([test, a, b].into()))),
            (a, b) => {
                let sums = [self.as_sum(a), self.as_sum(b)];
                let value = Linear::scaled_together(&sums).and_then(|(mut sums, scale)| {
                    let pick = Operation::Pick(test, [sums.remove(0), sums.remove(0)]);
                    self.operation(pick).times(&Fraction::new(Int::ONE, scale)?)
                });
                self.blame(start, value).map(Enclosed::Sum)
            }
        }
    }

    fn primary(&mut self) -> Parsed<Enclosed> {
        let start = self.span.start;
        if self.eat_keyword("distinct")? {
            let sums = self.list(')')?;
            return Ok(Enclosed::Formula(Formula::Distinct(self.blame(start, Linear::scaled_together(&sums))?.0)));
        }
        for (word, mark, is_universal) in [("forall", '∀', true), ("exists", '∃', false)] {
            if self.at_prefix(word) || matches!(self.token, Token::Mark(own) if own == mark) {
                return self.quantified(is_universal).map(Enclosed::Formula);
            }
        }
        if let Some(formula) = self.truth()?.map_or_else(|| self.global(), |truth| Ok(Some(truth)))? {
            return Ok(Enclosed::Formula(formula));
        }
        let first = match self.token {
            Token::Mark('(') => Some(self.enclosed(')', Self::formula_or_sum)?),
            _ => self.at_if().then(|| self.conditional(true)).transpose()?,
        };
        let is_operand =
            matches!(self.token, Token::Relation(_) | Token::Mark('+' | '-' | '*' | '/' | '%' | '^' | '∈'))
                || self.at_word("in");
        match first {
            Some(Enclosed::Formula(formula)) if !is_operand => return Ok(Enclosed::Formula(formula)),
            Some(first) => self.pending = Some((self.as_sum(first), start)),
            None => {}
        }
        self.is_right_side = false;
        let mut subjects = self.sums()?;
        let is_membership = self.eat_keyword("in")?;
        let formula = match self.token {
            _ if is_membership => self.membership(&subjects, start)?,
            Token::Relation(_) => self.comparisons(subjects, start)?,
            _ if subjects.len() > 1 => return self.expected(RELATION),
            _ => {
                let is_joined =
                    self.at_keyword("or") || self.at_keyword("and") || matches!(self.token, Token::Mark('→' | '↔'));
                if is_joined
                    && matches!(subjects[0].terms[..], [(Unknown::Name(_), _)])
                    && subjects[0].constant.top.is_zero()
                {
                    return self.blame(
                        start,
                        Err("this is no comparison; a variable that is true or false needs `bool` before its use"),
                    );
                }
                return Ok(Enclosed::Sum(subjects.swap_remove(0)));
            }
        };
        Ok(Enclosed::Formula(formula))
    }

    fn difference(
        &mut self,
        left: Linear<Fraction>,
        right: &Linear<Fraction>,
        start: usize,
    ) -> Parsed<(Linear<Int>, Int)> {
        self.blame(start, left.plus(right.clone().negated()).and_then(Linear::scaled))
    }

    fn membership(&mut self, subjects: &[Linear<Fraction>], start: usize) -> Parsed<Formula> {
        let is_set = matches!(self.token, Token::Mark('{'));
        let members: Vec<(Linear<Fraction>, Sign)> = match is_set {
            true => self.list('}')?.into_iter().map(|sum| (sum, Sign::Equal)).collect(),
            false => {
                let low = self.sum()?;
                if !self.eat('…')? {
                    return self.expected("`..`, as in `x in 1..9`");
                }
                vec![(low, Sign::AtLeast), (self.sum()?, Sign::AtMost)]
            }
        };
        let is_integer =
            |sum: &Linear<Fraction>| sum.constant.bottom == 1 && sum.terms.iter().all(|term| term.1.bottom == 1);
        let written: usize = members.iter().map(|member| 1 + member.0.terms.len()).sum();
        let mut parts = Vec::new();
        for subject in subjects {
            self.expand(
                start,
                written * usize::from(!parts.is_empty() && written > 4)
                    + members.len().saturating_sub(2) * subject.terms.len(),
            )?;
            if let [(low, Sign::AtLeast), (high, _)] = &members[..]
                && let (Some(least), Some(most)) = (low.as_number(), high.as_number())
                && [low, high, subject].into_iter().all(is_integer)
            {
                parts.push(Formula::Between(
                    self.blame(start, subject.clone().scaled())?.0,
                    least.top.clone(),
                    most.top.clone(),
                ));
                continue;
            }
            let compare = |(member, sign): &(_, Sign)| {
                Ok(Formula::Compare(self.difference(subject.clone(), member, start)?.0, *sign, Int::ZERO))
            };
            parts.push(joined(
                members.iter().map(compare).collect::<Parsed<_>>()?,
                if is_set { Formula::Any } else { Formula::All },
            ));
        }
        Ok(joined(parts, Formula::All))
    }

    fn comparisons(&mut self, mut lefts: Vec<Linear<Fraction>>, start: usize) -> Parsed<Formula> {
        let (mut links, mut signs) = (Vec::new(), Vec::new());
        self.is_right_side = true;
        while let Token::Relation(sign) = self.token {
            let right = self.advance().and_then(|_| self.sum())?;
            self.expand(start, (lefts.len() - 1) * right.terms.len())?;
            for left in lefts.drain(..) {
                links.push((self.difference(left, &right, start)?, sign));
            }
            lefts.push(right);
            signs.push(sign);
        }
        let any = |wanted: &[Sign]| signs.iter().any(|sign| wanted.contains(sign));
        let modulus = match self.at_word("mod") {
            true if any(&[Sign::Congruent]) => self.modulus()?,
            true => {
                let advice = "this is ambiguous; write a congruence as `x = 1 (mod 5)`, and a remainder as `x % 5`";
                return Err(self.lexer.error(self.span.clone(), advice));
            }
            false if self.at_modulus() => self.enclosed(')', Self::modulus)?,
            false => Int::ZERO,
        };
        let problem =
            if !modulus.is_zero() && any(&[Sign::Unequal, Sign::Less, Sign::AtMost, Sign::Greater, Sign::AtLeast]) {
                Err("a congruence needs `=`")
            } else if !modulus.is_zero() && links.iter().any(|((_, scale), _)| *scale != 1) {
                Err("a fraction in a congruence is ambiguous; multiply it out")
            } else if modulus.is_zero() && any(&[Sign::Congruent]) {
                Err("`≡` needs a modulus, as in `x ≡ 1 (mod 5)`")
            } else if signs.len() > 1 && any(&[Sign::Unequal]) {
                Err("`!=` in a chain is ambiguous; write each pair by itself")
            } else if any(&[Sign::Less, Sign::AtMost]) && any(&[Sign::Greater, Sign::AtLeast]) {
                Err("a chain that points both ways is ambiguous; write each pair by itself")
            } else {
                Ok(())
            };
        self.blame(start, problem)?;
        let comparison = |((difference, _), sign)| Formula::Compare(difference, sign, modulus.clone());
        Ok(joined(links.into_iter().map(comparison).collect(), Formula::All))
    }

    fn modulus(&mut self) -> Parsed<Int> {
        self.advance()?;
        let (start, sum) = (self.span.start, self.sum()?);
        let modulus = sum.as_number().filter(|number| number.bottom == 1 && number.top.is_positive());
        Ok(self.blame(start, modulus.ok_or("the modulus must be a positive integer"))?.top.clone())
    }
}
