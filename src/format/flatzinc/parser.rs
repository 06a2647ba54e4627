//! The items of a FlatZinc file, before their names mean anything.

use super::lexer::{Kind, Lexer, Read, Token, fault, integer};
use crate::Int;
use crate::format::error::quoted;
use crate::format::limits::TEXT_NESTING;

pub enum Term<'a> {
    Integer(Int),
    /// Its runs, which rise and are apart. An empty range stays as it is written.
    Set(Vec<(Int, Int)>),
    Name(&'a str),
    Access(&'a str, usize),
    Array(Vec<Term<'a>>),
    Call(&'a str, Vec<Term<'a>>),
    /// A float, or a set of them.
    Float(&'a str),
    String,
}

pub enum Type<'a> {
    Bool,
    Int(Option<Vec<(Int, Int)>>),
    /// With the text that says so.
    Float(&'a str),
    Set(&'a str),
}

pub struct Declaration<'a> {
    pub name: &'a str,
    /// Of an array.
    pub length: Option<usize>,
    pub is_variable: bool,
    pub kind: Type<'a>,
    pub annotations: Vec<Term<'a>>,
    pub value: Option<Term<'a>>,
}

pub struct Solve<'a> {
    /// `satisfy`, `minimize` or `maximize`.
    pub word: &'a str,
    pub objective: Option<Term<'a>>,
    pub annotations: Vec<Term<'a>>,
}

pub struct File<'a> {
    pub declarations: Vec<Declaration<'a>>,
    pub constraints: Vec<(&'a str, Vec<Term<'a>>)>,
    pub solve: Solve<'a>,
}

struct Parser<'a> {
    lexer: Lexer<'a>,
    token: Token<'a>,
    depth: usize,
}

pub fn parse(text: &str) -> Read<'_, File<'_>> {
    let mut lexer = Lexer::new(text);
    let mut parser = Parser { token: lexer.next()?, lexer, depth: 0 };
    let (mut declarations, mut constraints) = (Vec::new(), Vec::new());
    while !parser.takes("solve")? {
        if parser.token.kind == Kind::End {
            return parser.expected("a `solve` item");
        } else if parser.takes("predicate")? {
            while parser.token.text != ";" && parser.token.kind != Kind::End {
                parser.advance()?;
            }
        } else if parser.takes("constraint")? {
            let name = parser.word()?;
            parser.expect("(")?;
            constraints.push((name, parser.list(")")?));
            parser.annotations()?;
        } else {
            declarations.push(parser.declaration()?);
        }
        parser.expect(";")?;
    }
    Ok(File { declarations, constraints, solve: parser.solve()? })
}

fn runs(mut members: Vec<Int>) -> Vec<(Int, Int)> {
    members.sort();
    let mut runs: Vec<(Int, Int)> = Vec::new();
    for member in members {
        match runs.last_mut() {
            Some(run) if &run.1 + 1 >= member => run.1 = member,
            _ => runs.push((member.clone(), member)),
        }
    }
    runs
}

impl<'a> Parser<'a> {
    fn advance(&mut self) -> Read<'a, Token<'a>> {
        Ok(std::mem::replace(&mut self.token, self.lexer.next()?))
    }

    fn takes(&mut self, text: &str) -> Read<'a, bool> {
        if self.token.text == text { self.advance().map(|_| true) } else { Ok(false) }
    }

    fn expected<T>(&self, what: &str) -> Read<'a, T> {
        let found = if self.token.kind == Kind::End { "the end of the file".into() } else { quoted(self.token.text) };
        fault(self.token.text, format!("expected {what}, found {found}"))
    }

    fn expect(&mut self, text: &str) -> Read<'a, ()> {
        if self.takes(text)? { Ok(()) } else { self.expected(&quoted(text)) }
    }

    fn word(&mut self) -> Read<'a, &'a str> {
        if self.token.kind == Kind::Word { Ok(self.advance()?.text) } else { self.expected("a name") }
    }

    fn integer(&mut self) -> Read<'a, Int> {
        if self.token.kind == Kind::Integer { integer(self.advance()?.text) } else { self.expected("an integer") }
    }

    fn count(&mut self) -> Read<'a, usize> {
        let text = self.token.text;
        usize::try_from(&self.integer()?).or_else(|_| fault(text, "this is no position in an array"))
    }

    /// Call after the opening bracket.
    fn list(&mut self, closing: &str) -> Read<'a, Vec<Term<'a>>> {
        if self.depth == TEXT_NESTING {
            return fault(self.token.text, format!("brackets may be nested at most {TEXT_NESTING} deep"));
        }
        self.depth += 1;
        let mut terms = Vec::new();
        while !self.takes(closing)? {
            terms.push(self.term()?);
            if self.token.text != closing && !self.takes(",")? {
                return self.expected(&format!("`,` or `{closing}`"));
            }
        }
        self.depth -= 1;
        terms.shrink_to_fit();
        Ok(terms)
    }

    fn term(&mut self) -> Read<'a, Term<'a>> {
        let Token { kind, text } = self.token;
        if kind == Kind::End || kind == Kind::Symbol && !matches!(text, "[" | "{") {
            return self.expected("a value");
        }
        self.advance()?;
        Ok(match kind {
            Kind::Integer if self.takes("..")? => Term::Set(vec![(integer(text)?, self.integer()?)]),
            Kind::Integer => Term::Integer(integer(text)?),
            Kind::Float if self.takes("..")? => self.advance().map(|_| Term::Float(text))?,
            Kind::Float => Term::Float(text),
            Kind::String => Term::String,
            Kind::Word if self.takes("(")? => Term::Call(text, self.list(")")?),
            Kind::Word if self.takes("[")? => {
                let position = self.count()?;
                self.expect("]").map(|()| Term::Access(text, position))?
            }
            Kind::Word => Term::Name(text),
            _ if text == "[" => Term::Array(self.list("]")?),
            _ => self.members(text)?,
        })
    }

    fn members(&mut self, brace: &'a str) -> Read<'a, Term<'a>> {
        let mut members = Vec::new();
        for term in self.list("}")? {
            match term {
                Term::Integer(member) => members.push(member),
                Term::Float(_) => return Ok(term),
                _ => return fault(brace, "a set has only numbers"),
            }
        }
        Ok(Term::Set(runs(members)))
    }

    fn annotations(&mut self) -> Read<'a, Vec<Term<'a>>> {
        let mut annotations = Vec::new();
        while self.takes("::")? {
            let term = self.term()?;
            // Nearly every variable has these, and nothing reads them.
            annotations.extend((!matches!(term, Term::Name("var_is_introduced" | "is_defined_var"))).then_some(term));
        }
        Ok(annotations)
    }

    fn kind(&mut self) -> Read<'a, Type<'a>> {
        let text = self.token.text;
        if self.takes("set")? {
            self.expect("of")?;
            return self.term().map(|_| Type::Set(text));
        }
        if self.token.kind == Kind::Word && !matches!(text, "bool" | "int" | "float") {
            return self.expected("a declaration, `constraint` or `solve`");
        }
        match self.term()? {
            Term::Name("bool") => Ok(Type::Bool),
            Term::Name("int") => Ok(Type::Int(None)),
            Term::Set(runs) => Ok(Type::Int(Some(runs))),
            Term::Name("float") | Term::Float(_) => Ok(Type::Float(text)),
            _ => fault(text, "expected a type"),
        }
    }

    fn declaration(&mut self) -> Read<'a, Declaration<'a>> {
        let mut length = None;
        if self.takes("array")? {
            ["[", "1", ".."].into_iter().try_for_each(|text| self.expect(text))?;
            length = Some(self.count()?);
            ["]", "of"].into_iter().try_for_each(|text| self.expect(text))?;
        }
        let (is_variable, kind) = (self.takes("var")?, self.kind()?);
        self.expect(":")?;
        let (name, annotations) = (self.word()?, self.annotations()?);
        let value = if self.takes("=")? { Some(self.term()?) } else { None };
        Ok(Declaration { name, length, is_variable, kind, annotations, value })
    }

    fn solve(&mut self) -> Read<'a, Solve<'a>> {
        let (annotations, word) = (self.annotations()?, self.token.text);
        if !matches!(word, "satisfy" | "minimize" | "maximize") {
            return self.expected("`satisfy`, `minimize` or `maximize`");
        }
        self.advance()?;
        let objective = if word == "satisfy" { None } else { Some(self.term()?) };
        self.expect(";")?;
        if self.token.kind != Kind::End {
            return self.expected("the end of the file after the `solve` item");
        }
        Ok(Solve { word, objective, annotations })
    }
}
