//! Reads one command at a time into a flat tree, and never waits for input beyond its last parenthesis.

use std::io::{self, BufRead};

use super::sexp::{Fault, Node, Tree, fault};
use crate::format::decode::{UNDECODED, UNDECODED_MESSAGE, is_blank};
use crate::format::limits;

const LONGEST_PLAIN: usize = 1 << 10;

pub(super) struct Reader<R> {
    input: R,
    line: u32,
    column: u32,
    /// A character that ended a word, and is still to be read.
    pending: Option<char>,
    open: Vec<u32>,
}

impl<R: BufRead> Reader<R> {
    pub fn new(input: R) -> Reader<R> {
        Reader { input, line: 1, column: 0, pending: None, open: Vec::new() }
    }

    #[inline]
    fn byte_if(&mut self, test: impl Fn(u8) -> bool) -> io::Result<Option<u8>> {
        let byte = loop {
            match self.input.fill_buf() {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                buffer => break buffer?.first().copied().filter(|&byte| test(byte)),
            }
        };
        self.input.consume(usize::from(byte.is_some()));
        Ok(byte)
    }

    #[inline]
    fn char(&mut self) -> io::Result<Option<char>> {
        if let c @ Some(_) = self.pending.take() {
            return Ok(c);
        }
        let Some(byte) = self.byte_if(|_| true)? else { return Ok(None) };
        (self.line, self.column) =
            if byte == b'\n' { (self.line.saturating_add(1), 0) } else { (self.line, self.column.saturating_add(1)) };
        if byte.is_ascii() {
            return Ok(Some(byte.into()));
        }
        let mut bytes = vec![byte];
        for _ in 1..byte.leading_ones().min(4) {
            bytes.extend(self.byte_if(|next| next & 0xc0 == 0x80)?);
        }
        Ok(Some(str::from_utf8(&bytes).ok().and_then(|text| text.chars().next()).unwrap_or(UNDECODED)))
    }

    /// Within a command, takes the parentheses and ASCII words that are in the buffer, which is nearly all of a script,
    /// and leaves the rest and the last parenthesis to `read`. Returns the depth.
    fn read_plain(&mut self, tree: &mut Tree) -> io::Result<usize> {
        let is_in_word = |byte: u8| byte.is_ascii_graphic() && !matches!(byte, b'(' | b')' | b';' | b'"' | b'|');
        let buffer = match self.input.fill_buf() {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => &[],
            buffer => buffer?,
        };
        let (mut at, mut line, mut column) = (0, self.line, self.column);
        while let Some(&byte) = buffer.get(at).filter(|_| tree.text.len() < limits::BYTES / 2) {
            let mut length = 1;
            match byte {
                b' ' => {}
                b'\n' => (line, column, length, at) = (line.saturating_add(1), 0, 0, at + 1),
                b')' if self.open.len() > 1 => {
                    tree.text.push(')');
                    self.open.pop().into_iter().for_each(|list| tree.close(list));
                }
                b'(' if self.open.len() < limits::SMT_NESTING => {
                    self.open.push(tree.nodes.len() as u32);
                    tree.append(b"(", line, column.saturating_add(1));
                }
                _ => {
                    length = buffer[at..].iter().take(LONGEST_PLAIN).take_while(|&&byte| is_in_word(byte)).count();
                    if length == 0 || !matches!(buffer.get(at + length), Some(b' ' | b'\n' | b'(' | b')')) {
                        break;
                    }
                    tree.append(&buffer[at..at + length], line, column.saturating_add(1));
                }
            }
            (at, column) = (at + length, column.saturating_add(length as u32));
        }
        self.input.consume(at);
        (self.line, self.column) = (line, column);
        Ok(self.open.len())
    }

    /// Reads the next command into `tree`; `None` at the end. After a fault, the rest of the command is
    /// skipped.
    pub fn read(&mut self, tree: &mut Tree) -> io::Result<Option<Result<(), Fault>>> {
        tree.nodes.clear();
        tree.text.clear();
        self.open.clear();
        let (mut depth, mut problem) = (0usize, None);
        loop {
            if depth > 0 && problem.is_none() && self.pending.is_none() {
                depth = self.read_plain(tree)?;
            }
            let Some(c) = self.char()? else { break };
            if is_blank(c) {
                continue;
            }
            if c == ';' {
                while self.char()?.is_some_and(|c| c != '\n' && c != '\r') {}
                continue;
            }
            let (line, column, start) = (self.line, self.column, tree.text.len());
            let mut trouble = None;
            if c == ')' {
                let Some(shallower) = depth.checked_sub(1) else {
                    return Ok(Some(Err(fault(line, column, "this `)` closes nothing"))));
                };
                depth = shallower;
                tree.text.push(c);
                if let Some(list) = self.open.pop().filter(|_| problem.is_none()) {
                    tree.close(list);
                }
            } else {
                if start > 0 && !tree.text.ends_with('(') {
                    tree.text.push(' ');
                }
                let (start, at) = (tree.text.len() as u32, tree.nodes.len() as u32);
                tree.text.push(c);
                if c == '(' {
                    depth += 1;
                    self.open.push(at);
                } else {
                    trouble = self.word(c, &mut tree.text)?;
                }
                tree.nodes.push(Node { start, end: tree.text.len() as u32, next: at + 1, line, column });
            }
            if depth > limits::SMT_NESTING {
                trouble = Some(format!("parentheses may nest at most {} deep", limits::SMT_NESTING));
            } else if tree.text.len() > limits::BYTES {
                trouble = Some(format!("a command may have at most {} bytes", limits::BYTES));
            }
            problem = problem.or_else(|| trouble.map(|message| fault(line, column, message)));
            if problem.is_some() {
                // The command's name is still of use.
                tree.text.truncate(tree.text.floor_char_boundary(32));
                tree.nodes.clear();
                self.open.clear();
            }
            if depth == 0 {
                return Ok(Some(problem.map_or(Ok(()), Err)));
            }
        }
        let unclosed =
            tree.nodes.first().map(|node| fault(node.line, node.column, "the input ends before this `(` is closed"));
        Ok(problem.or(unclosed).map(Err))
    }

    /// Appends the rest of a word, a string or a quoted symbol. Returns what is wrong with it.
    fn word(&mut self, first: char, text: &mut String) -> io::Result<Option<String>> {
        let (quote, mut undecoded) = (matches!(first, '"' | '|'), first == UNDECODED);
        while let Some(c) = self.char()? {
            if !quote && (is_blank(c) || matches!(c, '(' | ')' | ';' | '"' | '|')) {
                self.pending = Some(c);
                break;
            }
            if text.len() <= limits::BYTES {
                text.push(c);
            }
            undecoded |= c == UNDECODED;
            if quote && c == first {
                // Within a string, two quotation marks stand for one.
                if first == '|' || self.byte_if(|next| next == b'"')?.is_none() {
                    return Ok(None);
                }
                text.push(c);
            }
        }
        Ok(if quote {
            Some(format!("the input ends before this `{first}` is closed"))
        } else {
            undecoded.then(|| UNDECODED_MESSAGE.into())
        })
    }
}
