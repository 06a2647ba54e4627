//! Terms, and a reader for a small part of Prolog's syntax.

use std::rc::Rc;

use dioph::Int;

#[derive(Clone, Debug)]
pub enum Term {
    /// In a clause, its number there; in a running goal, its cell in the machine.
    Var(usize),
    Int(Int),
    Compound(Rc<str>, Rc<[Term]>),
}

/// A head and goals. A query's head is `query`.
pub struct Clause {
    pub head: Term,
    pub body: Vec<Term>,
    pub variables: Vec<String>,
}

/// Operators by rising strength; all associate to the left.
const OPERATORS: [&[&str]; 3] = [&["=", "#=", "#\\=", "#<", "#=<", "#>", "#>="], &["+", "-"], &["*"]];

impl Term {
    pub fn new(name: &str, arguments: impl Into<Rc<[Term]>>) -> Term {
        Term::Compound(name.into(), arguments.into())
    }

    /// A copy with other numbers for its variables.
    pub fn renamed(&self, rename: &mut dyn FnMut(usize) -> usize) -> Term {
        match self {
            Term::Var(number) => Term::Var(rename(*number)),
            Term::Int(_) => self.clone(),
            Term::Compound(name, arguments) => {
                Term::Compound(name.clone(), arguments.iter().map(|term| term.renamed(rename)).collect())
            }
        }
    }

    /// The name and the arity, if it has them.
    pub fn functor(&self) -> Option<(&str, usize)> {
        if let Term::Compound(name, arguments) = self { Some((name, arguments.len())) } else { None }
    }
}

struct Reader<'a> {
    rest: &'a str,
    variables: Vec<String>,
}

pub fn read_clauses(text: &str) -> Result<Vec<Clause>, String> {
    let code: Vec<&str> = text.lines().filter_map(|line| line.split('%').next()).collect();
    let code = code.join(" ");
    let (mut reader, mut clauses) = (Reader { rest: &code, variables: Vec::new() }, Vec::new());
    while !reader.peek().is_empty() {
        let head = if reader.peek() == "?-" { Term::new("query", []) } else { reader.term(0)? };
        let body = if reader.eat(":-") || reader.eat("?-") { reader.terms()? } else { Vec::new() };
        reader.expect(".")?;
        clauses.push(Clause { head, body, variables: std::mem::take(&mut reader.variables) });
    }
    Ok(clauses)
}

impl<'a> Reader<'a> {
    fn peek(&mut self) -> &'a str {
        self.rest = self.rest.trim_start();
        let run = |test: fn(char) -> bool| self.rest.len() - self.rest.trim_start_matches(test).len();
        let single = self.rest.chars().next().map_or(0, char::len_utf8);
        &self.rest[..run(|c| c.is_alphanumeric() || c == '_').max(run(|c| "#=<>\\:?-".contains(c))).max(single)]
    }

    fn eat(&mut self, token: &str) -> bool {
        let found = self.peek() == token;
        self.rest = &self.rest[if found { token.len() } else { 0 }..];
        found
    }

    fn expect(&mut self, token: &str) -> Result<(), String> {
        self.eat(token).then_some(()).ok_or_else(|| format!("expected `{token}` at `{:.30}`", self.rest))
    }

    fn terms(&mut self) -> Result<Vec<Term>, String> {
        let mut terms = vec![self.term(0)?];
        while self.eat(",") {
            terms.push(self.term(0)?);
        }
        Ok(terms)
    }

    fn term(&mut self, level: usize) -> Result<Term, String> {
        let Some(operators) = OPERATORS.get(level) else { return self.primary() };
        let mut left = self.term(level + 1)?;
        while let Some(operator) = operators.iter().find(|operator| self.eat(operator)) {
            left = Term::new(operator, [left, self.term(level + 1)?]);
        }
        Ok(left)
    }

    fn primary(&mut self) -> Result<Term, String> {
        let token = self.peek();
        self.eat(token);
        match token.chars().next() {
            Some('(') => self.term(0).and_then(|inner| self.expect(")").map(|()| inner)),
            Some('-') => Ok(Term::new("-", [Term::Int(Int::ZERO), self.primary()?])),
            Some('[') => {
                let items = if self.peek() == "]" { Vec::new() } else { self.terms()? };
                let tail = if self.eat("|") { self.term(0)? } else { Term::new("[]", []) };
                self.expect("]").map(|()| items.into_iter().rfold(tail, |list, item| Term::new(".", [item, list])))
            }
            Some('0'..='9') => token.parse().map(Term::Int).map_err(|error| format!("`{token}`: {error}")),
            Some('A'..='Z' | '_') => {
                let known = self.variables.iter().position(|name| name == token && name != "_");
                self.variables.extend(known.is_none().then(|| token.into()));
                Ok(Term::Var(known.unwrap_or(self.variables.len() - 1)))
            }
            Some('a'..='z') if self.eat("(") => {
                self.terms().and_then(|arguments| self.expect(")").map(|()| Term::new(token, arguments)))
            }
            Some('a'..='z' | '!') => Ok(Term::new(token, [])),
            _ => Err(format!("expected a term at `{token}{:.30}`", self.rest)),
        }
    }
}
