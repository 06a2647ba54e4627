//! A command as a flat tree, and faults that name a place in it.

use crate::Int;
use crate::format::error::quoted;
use crate::format::limits;

/// A command's nodes in preorder, and its text with single spaces.
#[derive(Clone, Default)]
pub(super) struct Tree {
    pub nodes: Vec<Node>,
    pub text: String,
}

#[derive(Clone, Copy)]
pub(super) struct Node {
    pub start: u32,
    pub end: u32,
    /// The position after its last descendant.
    pub next: u32,
    pub line: u32,
    pub column: u32,
}

/// A node of a tree.
#[derive(Clone, Copy)]
pub(super) struct Sexp<'a> {
    tree: &'a Tree,
    pub at: usize,
}

/// A message that names its place.
#[derive(Clone)]
pub(super) struct Fault {
    pub message: String,
    /// Whether the term may be well formed, and is only beyond linear integer arithmetic. That is no fault in a
    /// definition that is never used.
    pub is_foreign: bool,
    /// Whether the command is sound, and a limit kept it out.
    pub is_limit: bool,
}

impl Tree {
    /// Adds an ASCII word, or the `(` of a list, within the command.
    #[inline]
    pub fn append(&mut self, token: &[u8], line: u32, column: u32) {
        if !self.text.ends_with('(') {
            self.text.push(' ');
        }
        let start = self.text.len() as u32;
        self.text.extend(token.iter().map(|&byte| char::from(byte & 0x7f)));
        self.nodes.push(Node { start, end: self.text.len() as u32, next: self.nodes.len() as u32 + 1, line, column });
    }

    /// Ends a list with the `)` that the text has last.
    #[inline]
    pub fn close(&mut self, list: u32) {
        (self.nodes[list as usize].end, self.nodes[list as usize].next) =
            (self.text.len() as u32, self.nodes.len() as u32);
    }

    /// The first word of the command, even if the rest could not be read.
    pub fn command_name(&self) -> &str {
        self.text.strip_prefix('(').and_then(|rest| rest.split([' ', '(', ')']).next()).unwrap_or_default()
    }

    pub fn node(&self, at: usize) -> Sexp<'_> {
        Sexp { tree: self, at }
    }
}

impl<'a> Sexp<'a> {
    #[inline]
    pub fn text(self) -> &'a str {
        let node = self.tree.nodes[self.at];
        &self.tree.text[node.start as usize..node.end as usize]
    }

    pub fn tree(self) -> &'a Tree {
        self.tree
    }

    /// A copy of this term alone.
    pub fn subtree(self) -> Tree {
        let (nodes, offset) = (&self.tree.nodes[self.at..][..self.size()], self.tree.nodes[self.at].start);
        let moved = |node: &Node| Node {
            start: node.start - offset,
            end: node.end - offset,
            next: node.next - self.at as u32,
            ..*node
        };
        Tree { nodes: nodes.iter().map(moved).collect(), text: self.text().into() }
    }

    pub fn is_list(self) -> bool {
        self.tree.text.as_bytes()[self.tree.nodes[self.at].start as usize] == b'('
    }

    /// The number of nodes.
    pub fn size(self) -> usize {
        self.tree.nodes[self.at].next as usize - self.at
    }

    pub fn children(self) -> impl Iterator<Item = Sexp<'a>> + Clone {
        let end = self.at + self.size();
        let within = move |at: usize| (at < end).then_some(Sexp { tree: self.tree, at });
        std::iter::successors(within(self.at + 1), move |child| within(child.at + child.size()))
    }

    /// The children of a list that has exactly `N`.
    pub fn exactly<const N: usize>(self, form: &str) -> Result<[Sexp<'a>; N], Fault> {
        let mut children = self.children();
        match self.is_list() && children.clone().count() == N {
            true => Ok(std::array::from_fn(|_| children.next().unwrap_or(self))),
            false => Err(self.expected(form)),
        }
    }

    /// A symbol's name. `|x|` and `x` are the same symbol.
    #[inline]
    pub fn symbol(self) -> Result<&'a str, Fault> {
        let text = self.text();
        match text.as_bytes()[0] {
            b'|' => Ok(&text[1..text.len() - 1]),
            b'(' | b'"' | b':' | b'#' | b'0'..=b'9' => Err(self.expected("a symbol")),
            _ => Ok(text),
        }
    }

    pub fn expected(self, what: &str) -> Fault {
        self.fault(format!("expected {what}, found {}", quoted(self.text())))
    }

    pub fn foreign(self, message: impl std::fmt::Display) -> Fault {
        Fault { is_foreign: true, ..self.fault(message) }
    }

    pub fn list(self) -> Result<Sexp<'a>, Fault> {
        if self.is_list() { Ok(self) } else { Err(self.expected("a list")) }
    }

    pub fn numeral(self) -> Result<Int, Fault> {
        let text = self.text();
        if text.len() > limits::DIGITS + 1 && text.as_bytes()[1].is_ascii_digit() {
            return Err(self.fault(limits::too_many_digits()));
        }
        // A decimal, a bit vector or a string is a term of another theory.
        let is_foreign = || text.starts_with(['#', '"']) || text.contains('.');
        text.parse().map_err(|_| Fault { is_foreign: is_foreign(), ..self.expected("an integer in decimal digits") })
    }

    pub fn fault(self, message: impl std::fmt::Display) -> Fault {
        let node = self.tree.nodes[self.at];
        fault(node.line, node.column, message)
    }
}

pub(super) fn fault(line: u32, column: u32, message: impl std::fmt::Display) -> Fault {
    Fault { message: format!("line {line} column {column}: {message}"), is_foreign: false, is_limit: false }
}
