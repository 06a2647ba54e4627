//! The grammar of one line.
//!
//! ```text
//! line       = [statement {("," | ";") statement}] ["," | ";" | "."]
//! statement  = ("int" | "nat") name {[","] name} | ("maximize" | "minimize") sum | formula
//! formula    = conjunct {"or" conjunct}
//! conjunct   = {"not"} primary {"and" {"not"} primary}
//! primary    = "(" formula ")" | "distinct" "(" sums ")" | sums "in" (sum ".." sum | "{" sums "}")
//!            | sums relation sum {relation sum} ["(" "mod" sum ")" | "mod" sum]
//! sums       = sum {"," sum}
//! ```

use super::lexer::{Sign, Token};
use super::linear::Linear;
use super::parser::{Parsed, Parser};
use super::syntax::{Formula, Statement};
use crate::Int;
use crate::format::fraction::Fraction;

/// What stands in parentheses at the start of a formula.
enum Enclosed {
    Formula(Formula),
    Sum(Linear<Fraction>),
}

const RELATION: &str = "a relation such as `=`, `<=` or `!=`";

fn joined(mut parts: Vec<Formula>, join: fn(Vec<Formula>) -> Formula) -> Formula {
    if parts.len() == 1 { parts.swap_remove(0) } else { join(parts) }
}

/// The terms of the pairs that each `distinct` becomes where it need not hold.
fn pairs(formula: &Formula, is_required: bool) -> usize {
    match formula {
        Formula::Distinct(sums) if !is_required => {
            sums.len() * sums.iter().map(|sum| 1 + sum.terms.len()).sum::<usize>()
        }
        Formula::Compare(..) | Formula::Distinct(_) => 0,
        Formula::Not(inner) => pairs(inner, false),
        Formula::All(parts) => parts.iter().map(|part| pairs(part, is_required)).sum(),
        Formula::Any(parts) => parts.iter().map(|part| pairs(part, false)).sum(),
    }
}

impl Parser<'_, '_> {
    pub fn statements(&mut self) -> Parsed<Vec<Statement>> {
        let mut statements = Vec::new();
        while !matches!(self.token, Token::End) {
            if self.at_word("int") || self.at_word("nat") {
                self.declaration(&mut statements)?;
            } else if let Some(word) =
                ["maximize", "minimize", "maximise", "minimise"].into_iter().find(|word| self.at_keyword(word))
            {
                let (span, sum) = (self.span.clone(), self.advance().and_then(|_| self.sum())?);
                let (sum, scale) = self.blame(span.start, sum.scaled())?;
                statements.push(Statement::Optimise { sum, scale, is_maximum: word.starts_with("max"), span });
            } else {
                let start = self.span.start;
                let Enclosed::Formula(formula) = self.formula()? else { return self.expected(RELATION) };
                self.expand(start, pairs(&formula, true))?;
                let parts = if let Formula::All(parts) = formula { parts } else { vec![formula] };
                statements.extend(parts.into_iter().map(Statement::Require));
            }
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

    fn declaration(&mut self, statements: &mut Vec<Statement>) -> Parsed<()> {
        let natural = self.at_word("nat");
        self.advance()?;
        loop {
            let span = self.span.clone();
            let name = self.variable()?;
            statements.push(Statement::Declare { name, natural, span });
            let continued = matches!(self.token, Token::Mark(',')) && matches!(self.lookahead(), Some(Token::Name(_)));
            if !(continued && self.eat(',')? || matches!(self.token, Token::Name(_))) {
                return Ok(());
            }
        }
    }

    fn formula(&mut self) -> Parsed<Enclosed> {
        let (mut cases, mut parts) = (Vec::new(), Vec::new());
        loop {
            let mut negations = 0;
            while self.eat_keyword("not")? {
                negations += 1;
            }
            parts.push(match self.primary()? {
                Enclosed::Formula(formula) if negations % 2 == 1 => Formula::Not(formula.into()),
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

    fn primary(&mut self) -> Parsed<Enclosed> {
        let start = self.span.start;
        if self.eat_keyword("distinct")? {
            let sums = self.list(')')?;
            return Ok(Enclosed::Formula(Formula::Distinct(self.blame(start, Linear::scaled_together(&sums))?.0)));
        }
        if matches!(self.token, Token::Mark('(')) {
            match self.enclosed(')', Self::formula)? {
                Enclosed::Sum(sum) => self.pending = Some((sum, start)),
                formula => return Ok(formula),
            }
        }
        self.is_right_side = false;
        let mut subjects = self.sums()?;
        let is_membership = self.eat_keyword("in")?;
        let formula = match self.token {
            _ if is_membership => self.membership(&subjects, start)?,
            Token::Relation(_) => self.comparisons(subjects, start)?,
            _ if subjects.len() == 1 => return Ok(Enclosed::Sum(subjects.swap_remove(0))),
            _ => return self.expected(RELATION),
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
        let written: usize = members.iter().map(|member| 1 + member.0.terms.len()).sum();
        let mut parts = Vec::new();
        for subject in subjects {
            self.expand(
                start,
                written * usize::from(!parts.is_empty() && written > 4)
                    + members.len().saturating_sub(2) * subject.terms.len(),
            )?;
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
