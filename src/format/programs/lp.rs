//! CPLEX's LP format.

use super::lexer::{Kind, Lexer, Relation};
use super::listing::{End, Factor, Listing, OrderedSet, Polynomial, Range, Read, Row, fault, number};
use crate::format::fraction::Fraction;
use crate::num::Int;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Section {
    Objective { is_maximum: bool },
    Rows,
    Bounds,
    Generals,
    Binaries,
    Semis,
    Sets,
    Unknown,
    End,
}

struct Reader<'a> {
    lexer: Lexer<'a>,
    listing: Listing<'a>,
}

pub(super) fn read(text: &str) -> Read<'_, Listing<'_>> {
    let mut reader = Reader { lexer: Lexer::new(text, '\\'), listing: Listing::default() };
    let mut has_objective = false;
    loop {
        let at = reader.lexer.token.text;
        let Some((section, after)) = reader.heading() else {
            return reader.lexer.expected(if has_objective {
                "`+`, `-`, a section or `End`"
            } else {
                "`Minimize` or `Maximize`"
            });
        };
        reader.lexer = after;
        match section {
            Section::End => return Ok(reader.listing),
            Section::Unknown => return fault(at, "this section is not supported"),
            Section::Objective { .. } if has_objective => return fault(at, "there can be only one objective"),
            Section::Objective { is_maximum } => {
                reader.label();
                reader.listing.objective = reader.sum()?;
                reader.listing.is_maximum = is_maximum;
            }
            _ => reader.statements(section)?,
        }
        has_objective = true;
    }
}

/// Moves the ends that `x relation end` speaks of.
fn bound(range: &mut Range, relation: Relation, end: End) {
    if relation != Relation::AtMost {
        range.low = end.clone();
    }
    if relation != Relation::AtLeast {
        range.high = end;
    }
}

fn mirrored(relation: Relation) -> Relation {
    match relation {
        Relation::AtMost => Relation::AtLeast,
        Relation::Equal => Relation::Equal,
        Relation::AtLeast => Relation::AtMost,
    }
}

impl<'a> Reader<'a> {
    /// The section that begins here, and the lexer after its heading. An indented word that is a column stays one.
    fn heading(&self) -> Option<(Section, Lexer<'a>)> {
        let (token, mut after) = (self.lexer.token, self.lexer);
        if !token.is_first || token.kind != Kind::Name || token.text.len() > 10 {
            return None;
        }
        let section = match after.advance().to_ascii_lowercase().as_str() {
            "minimize" | "minimise" | "minimum" | "min" => Section::Objective { is_maximum: false },
            "maximize" | "maximise" | "maximum" | "max" => Section::Objective { is_maximum: true },
            "subject" if after.eat("to") => Section::Rows,
            "such" if after.eat("that") => Section::Rows,
            "lazy" if after.eat("constraints") => Section::Rows,
            "user" if after.eat("cuts") => Section::Rows,
            "st" | "s.t." | "st." => Section::Rows,
            "bounds" | "bound" => Section::Bounds,
            "general" if !after.token.is_first && after.eat("constraints") => Section::Unknown,
            "general" | "generals" | "gen" | "integer" | "integers" => Section::Generals,
            "binary" | "binaries" | "bin" => Section::Binaries,
            "semi" if after.eat("-") && after.eat("continuous") => Section::Semis,
            "semi" | "semis" => Section::Semis,
            "sos" => Section::Sets,
            "pwlobj" | "pwl" => Section::Unknown,
            "end" => Section::End,
            _ => return None,
        };
        let is_column = self.listing.find(token.text).is_some();
        let is_label = after.token.text == ":";
        let takes_sums = matches!(section, Section::Objective { .. } | Section::Rows | Section::Bounds);
        let is_operand = is_column || after.token.kind == Kind::Sign && !takes_sums;
        let goes_on = is_operand && !after.token.is_first && after.token.kind != Kind::End;
        (!is_label && !goes_on && (token.is_flush || !is_column)).then_some((section, after))
    }

    fn statements(&mut self, section: Section) -> Read<'a, ()> {
        while self.heading().is_none() {
            match section {
                _ if self.lexer.token.kind == Kind::End => return self.lexer.expected("`End`"),
                Section::Rows => self.row()?,
                Section::Bounds => self.bounds()?,
                Section::Sets => self.set()?,
                _ => {
                    let place = self.column()?;
                    let column = &mut self.listing.columns[place];
                    column.is_semi |= section == Section::Semis;
                    column.is_integer |= section != Section::Semis;
                    column.is_binary |= section == Section::Binaries;
                }
            }
        }
        Ok(())
    }

    /// Some writers number their rows.
    fn label(&mut self) -> Option<&'a str> {
        (self.lexer.token.kind != Kind::Sign && self.lexer.peek().text == ":").then(|| {
            let name = self.lexer.advance();
            self.lexer.advance();
            name
        })
    }

    fn is_at_column(&self) -> bool {
        self.lexer.token.kind == Kind::Name && self.heading().is_none()
    }

    fn column(&mut self) -> Read<'a, usize> {
        let Some(name) = self.lexer.take(Kind::Name) else { return self.lexer.expected("a variable") };
        self.listing.column(name)
    }

    fn end(&mut self) -> Read<'a, End> {
        let is_negative = self.lexer.signs() == Some(true);
        if self.lexer.token.kind != Kind::Number && !End::names_infinity(self.lexer.token.text) {
            return self.lexer.expected("a number");
        }
        let end = End::read(self.lexer.advance())?;
        Ok(if is_negative { end.negated() } else { end })
    }

    fn sum(&mut self) -> Read<'a, Polynomial> {
        let (mut sum, mut signs) = (Polynomial::default(), self.lexer.signs());
        if signs.is_none()
            && !(self.is_at_column() || self.lexer.token.kind == Kind::Number || self.lexer.token.text == "[")
        {
            return Ok(sum);
        }
        loop {
            let sign = Fraction::from(Int::from(if signs == Some(true) { -1 } else { 1 }));
            if self.lexer.eat("[") {
                self.products(sign, &mut sum)?;
            } else {
                match self.term(sign)? {
                    (Some(column), a) => sum.linear.push((column, a)),
                    (None, constant) => sum.products.push((Vec::new(), constant)),
                }
            }
            signs = self.lexer.signs();
            if signs.is_none() {
                return Ok(sum);
            }
        }
    }

    /// A number, a column, or both.
    fn term(&mut self, sign: Fraction) -> Read<'a, (Option<usize>, Fraction)> {
        let Some(word) = self.lexer.take(Kind::Number) else { return Ok((Some(self.column()?), sign)) };
        let a = if sign.top.is_negative() { number(word)?.negated() } else { number(word)? };
        let has_column = self.lexer.eat("*") || self.is_at_column();
        Ok((has_column.then(|| self.column()).transpose()?, a))
    }

    /// The rest of `[ x ^ 2 + 3 x * y ] / 2`.
    fn products(&mut self, outer: Fraction, sum: &mut Polynomial) -> Read<'a, ()> {
        let mut products = Vec::new();
        while !self.lexer.eat("]") {
            let sign = if self.lexer.signs() == Some(true) { outer.negated() } else { outer.clone() };
            let (Some(first), a) = self.term(sign)? else { return self.lexer.expected("a variable") };
            let is_square = self.lexer.eat("^");
            self.lexer.expect(if is_square { "2" } else { "*" })?;
            let second = if is_square { first } else { self.column()? };
            products.push((vec![first.into(), second.into()], a));
        }
        let (at, is_halved) = (self.lexer.token.text, self.lexer.eat("/"));
        if is_halved {
            self.lexer.expect("2")?;
        }
        for (factors, a) in products {
            sum.products.push((factors, if is_halved { a.halved().or_else(|message| fault(at, message))? } else { a }));
        }
        Ok(())
    }

    /// `b = 1 ->`, if that is next.
    fn condition(&mut self) -> Read<'a, Option<Factor>> {
        let mut after = self.lexer;
        let [name, equals, value, arrow] = [(); 4].map(|()| after.advance());
        if equals != "=" || arrow != "->" {
            return Ok(None);
        }
        self.lexer = after;
        match value {
            "0" | "1" => Ok(Some(Factor { column: self.listing.column(name)?, is_negated: value == "0" })),
            _ => fault(value, "an indicator is 0 or 1"),
        }
    }

    /// `3 <=` as the start of a range, if that is next.
    fn first_end(&mut self, range: &mut Range) -> bool {
        let start = self.lexer;
        let found = self.end().ok().zip(self.lexer.relation());
        let mut after = self.lexer;
        after.signs();
        let has_column = after.token.kind == Kind::Name || after.peek().kind == Kind::Name && !after.peek().is_first;
        let Some((end, relation)) = found.filter(|_| has_column) else {
            self.lexer = start;
            return false;
        };
        bound(range, mirrored(relation), end);
        true
    }

    fn last_end(&mut self, range: &mut Range, is_needed: bool) -> Read<'a, ()> {
        match self.lexer.relation() {
            Some(relation) => bound(range, relation, self.end()?),
            None if is_needed => return self.lexer.expected("`<=`, `>=` or `=`"),
            None => {}
        }
        Ok(())
    }

    fn row(&mut self) -> Read<'a, ()> {
        let (at, is_named) = (self.lexer.token.text, self.label().is_some());
        let (condition, mut range) = (self.condition()?, Range::ALL);
        let has_end = self.first_end(&mut range);
        let sum = self.sum()?;
        self.last_end(&mut range, !has_end)?;
        self.listing.rows.push(Row { at, is_named, sum, range, condition });
        Ok(())
    }

    fn bounds(&mut self) -> Read<'a, ()> {
        let is_end = self.lexer.token.kind != Kind::Name || End::names_infinity(self.lexer.token.text);
        let first = if is_end { Some((self.end()?, self.lexer.relation())) } else { None };
        if let Some((_, None)) = first {
            return self.lexer.expected("`<=`, `>=` or `=`");
        }
        let (at, place) = (self.lexer.token.text, self.column()?);
        let mut range = self.listing.columns[place].range.clone();
        if let Some((end, Some(relation))) = first {
            bound(&mut range, mirrored(relation), end);
        }
        if !is_end && self.lexer.eat("free") {
            range = Range::ALL;
        } else {
            self.last_end(&mut range, !is_end)?;
        }
        let column = &mut self.listing.columns[place];
        (column.range, column.bounded_at) = (range, Some(at));
        Ok(())
    }

    /// `name: S1 :: x : 1 y : 2`
    fn set(&mut self) -> Read<'a, ()> {
        let at = self.lexer.token.text;
        self.label();
        let Some(width) = [(1, "S1"), (2, "S2")].into_iter().find(|kind| self.lexer.eat(kind.1)).map(|kind| kind.0)
        else {
            return self.lexer.expected("`S1` or `S2`");
        };
        self.lexer.expect("::")?;
        let mut members = Vec::new();
        loop {
            let mut after = self.lexer;
            let (name, has_colon) = (after.advance(), after.eat(":"));
            let is_negative = after.signs() == Some(true);
            let Some(weight) = after.take(Kind::Number).filter(|_| has_colon) else { break };
            members.push((
                self.listing.column(name)?,
                if is_negative { number(weight)?.negated() } else { number(weight)? },
            ));
            self.lexer = after;
        }
        self.listing.sets.push(OrderedSet { at, width, members });
        Ok(())
    }
}
