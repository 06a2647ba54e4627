//! Which gates read each variable and each gate, and which of them are due to be evaluated again.

use super::gate::Input;

#[derive(Clone)]
struct Link {
    /// Twice the position of what is read, and one more for a gate.
    key: u32,
    reader: u32,
    older: Option<u32>,
}

#[derive(Clone, Default)]
pub(super) struct Readers {
    /// In the order of the readers.
    links: Vec<Link>,
    /// By key.
    newest: Vec<Option<u32>>,
    /// A bit for each gate, and the words that may have one set.
    due: Vec<u64>,
    span: std::ops::Range<usize>,
}

fn key(input: Input) -> usize {
    match input {
        Input::Var(var) => 2 * var as usize,
        Input::Gate(gate) => 2 * gate + 1,
    }
}

impl Readers {
    /// The gate is newer than all that it knows.
    pub fn add(&mut self, gate: usize, inputs: impl Iterator<Item = Input>) {
        self.due.resize(self.due.len().max(gate / 64 + 1), 0);
        for key in inputs.map(key) {
            self.newest.resize(self.newest.len().max(key + 1), None);
            let older = self.newest[key].replace(self.links.len() as u32);
            self.links.push(Link { key: key as u32, reader: gate as u32, older });
        }
    }

    pub fn truncate(&mut self, gates: usize) {
        while let Some(link) = self.links.pop_if(|link| link.reader as usize >= gates) {
            self.newest[link.key as usize] = link.older;
            self.settle(link.reader as usize);
        }
    }

    /// Makes the readers of an input due. Returns their number.
    pub fn wake(&mut self, input: Input) -> usize {
        let (mut next, mut count) = (self.newest.get(key(input)).copied().flatten(), 0);
        while let Some(&Link { reader, older, .. }) = next.map(|link| &self.links[link as usize]) {
            let word = reader as usize / 64;
            self.due[word] |= 1 << (reader % 64);
            self.span = if self.span.is_empty() {
                word..word + 1
            } else {
                self.span.start.min(word)..self.span.end.max(word + 1)
            };
            (next, count) = (older, count + 1);
        }
        count
    }

    pub fn oldest_due(&mut self) -> Option<usize> {
        self.span.start = self.span.clone().find(|&word| self.due[word] != 0).unwrap_or(self.span.end);
        (!self.span.is_empty()).then(|| 64 * self.span.start + self.due[self.span.start].trailing_zeros() as usize)
    }

    /// After [`oldest_due`](Readers::oldest_due).
    pub fn has_due(&self) -> bool {
        !self.span.is_empty()
    }

    pub fn settle(&mut self, gate: usize) {
        self.due[gate / 64] &= !(1 << (gate % 64));
    }
}
