//! Clauses, with two watched literals each (Moskewicz and others, 2001).
//!
//! Invariants: a clause's first two literals are the watched ones. Clauses lie in the order in which they were made, so
//! those that a pop may remove are all at the end.

use crate::store::{Cause, ClauseId, Conflict, Domains, Lit, Propagated, WorkSet};

/// The words before a clause's literals.
const LENGTH: usize = 0;
const SCOPE: usize = 1;
/// The number of levels in a learned clause (Audemard and Simon, 2009), or 0 for one that must stay.
const GLUE: usize = 2;
/// The number of clean-ups that it will still survive for having been used.
const CREDIT: usize = 3;
/// Where the last search for a literal to watch ended.
const CURSOR: usize = 4;
const HEADER: usize = 5;

/// Clauses with at most this glue are kept for good, and with at most the second for as long as they are used.
const TIGHT: u32 = 2;
const USEFUL: u32 = 6;

/// Marks the watches of clauses that have no other literal than the blocker.
const BINARY: u32 = 1 << 31;

#[derive(Clone, Copy)]
struct Watch {
    /// The clause, with that mark.
    word: u32,
    /// Another literal of the clause. While it is true, the clause need not be read.
    blocker: Lit,
}

impl Watch {
    #[inline]
    fn clause(self) -> ClauseId {
        ClauseId(self.word & !BINARY)
    }
}

#[derive(Clone, Default)]
pub(crate) struct Clauses {
    words: Vec<u32>,
    /// By literal: the clauses to visit when it becomes false.
    watches: Vec<Vec<Watch>>,
    stale: WorkSet,
    /// The watches visited since the caller last took this.
    pub steps: u64,
}

/// The old and the new place of each clause that a sweep kept, and of the end.
pub(crate) struct Moves(Vec<(ClauseId, ClauseId)>);

impl Moves {
    /// Where a clause has gone, if it was kept.
    pub fn of(&self, place: ClauseId) -> Option<ClauseId> {
        Some(self.0[self.0.binary_search_by_key(&place, |entry| entry.0).ok()?].1)
    }

    /// Where the first kept clause from `place` on has gone.
    pub fn follow(&self, place: ClauseId) -> ClauseId {
        self.0[self.0.partition_point(|entry| entry.0 < place)].1
    }
}

impl Clauses {
    /// The place of the next clause.
    pub fn end(&self) -> ClauseId {
        ClauseId(self.words.len() as u32)
    }

    #[inline]
    fn header(&self, clause: ClauseId) -> &[u32] {
        &self.words[clause.0 as usize..][..HEADER]
    }

    /// The words of a clause with its header.
    fn size(&self, clause: ClauseId) -> u32 {
        HEADER as u32 + self.header(clause)[LENGTH]
    }

    pub fn bytes(&self) -> usize {
        6 * self.words.len()
    }

    pub fn make_room(&mut self, lit: Lit) {
        if self.watches.len() <= lit.index() | 1 {
            self.watches.resize_with((lit.index() | 1) + 1, Vec::new);
        }
    }

    #[inline]
    pub fn lits(&self, clause: ClauseId) -> impl Iterator<Item = Lit> + '_ {
        self.words[clause.0 as usize + HEADER..][..self.header(clause)[LENGTH] as usize].iter().map(|&w| Lit(w))
    }

    #[inline]
    pub fn scope(&self, clause: ClauseId) -> u32 {
        self.header(clause)[SCOPE]
    }

    /// The clauses from a place on.
    pub fn from(&self, place: ClauseId) -> impl Iterator<Item = ClauseId> + '_ {
        let within = |clause: ClauseId| (clause < self.end()).then_some(clause);
        let next = move |&clause: &ClauseId| within(ClauseId(clause.0 + self.size(clause)));
        std::iter::successors(within(place), next)
    }

    /// Adds a clause of two literals or more.
    pub fn add(&mut self, lits: &[Lit], scope: u32, glue: u32) -> ClauseId {
        let clause = self.end();
        self.words.extend([lits.len() as u32, scope, glue, 1, 2]);
        self.words.extend(lits.iter().map(|lit| lit.0));
        self.watch(clause);
        clause
    }

    fn watch(&mut self, clause: ClauseId) {
        let [a, b] = [0, 1].map(|i| Lit(self.words[clause.0 as usize + HEADER + i]));
        let word = if self.header(clause)[LENGTH] == 2 { clause.0 | BINARY } else { clause.0 };
        self.watches[a.index()].push(Watch { word, blocker: b });
        self.watches[b.index()].push(Watch { word, blocker: a });
    }

    /// Notes that a clause took part in a conflict.
    #[inline]
    pub fn credit(&mut self, clause: ClauseId) {
        let header = &mut self.words[clause.0 as usize..][..HEADER];
        header[CREDIT] = 1 + u32::from(header[GLUE] <= USEFUL);
    }

    /// Visits the clauses that watch a literal which has become false.
    #[inline]
    pub fn propagate(&mut self, falsified: Lit, domains: &mut Domains) -> Propagated {
        if self.watches.get(falsified.index()).is_none_or(Vec::is_empty) {
            return Ok(());
        }
        let mut watches = std::mem::take(&mut self.watches[falsified.index()]);
        let (mut kept, mut next, mut result) = (0, 0, Ok::<(), Conflict>(()));
        while next < watches.len() {
            let mut watch = watches[next];
            next += 1;
            if !domains.is_true(watch.blocker) {
                if watch.word & BINARY == 0 {
                    self.steps += 2;
                    let (header, rest) = self.words[watch.word as usize..].split_at_mut(HEADER);
                    let lits = &mut rest[..header[LENGTH] as usize];
                    watch.blocker = Lit(lits[0] ^ lits[1] ^ falsified.0);
                    if !domains.is_true(watch.blocker) {
                        let (cursor, is_open) = (header[CURSOR] as usize, |&i: &usize| !domains.is_false(Lit(lits[i])));
                        if let Some(i) = (cursor..lits.len()).find(is_open).or_else(|| (2..cursor).find(is_open)) {
                            (lits[0], lits[1], lits[i], header[CURSOR]) =
                                (watch.blocker.0, lits[i], falsified.0, i as u32);
                            self.watches[lits[1] as usize].push(watch);
                            continue;
                        }
                    }
                }
                result = domains.assign(watch.blocker, Cause::Clause(watch.clause()));
            }
            watches[kept] = watch;
            kept += 1;
            if result.is_err() {
                break;
            }
        }
        self.steps += next as u64;
        watches.drain(kept..next);
        self.watches[falsified.index()] = watches;
        result
    }

    /// Those that were not learned.
    pub fn given(&self) -> Vec<ClauseId> {
        self.from(ClauseId::default()).filter(|&clause| self.header(clause)[GLUE] == 0).collect()
    }

    /// In rising order.
    pub fn learned(&self) -> Vec<ClauseId> {
        self.from(ClauseId::default()).filter(|&clause| self.header(clause)[GLUE] > 0).collect()
    }

    /// The less useful three quarters of the learned clauses that have not been used of late, in rising order.
    pub fn least_useful(&mut self) -> Vec<ClauseId> {
        let mut learned: Vec<ClauseId> =
            self.from(ClauseId::default()).filter(|&clause| self.header(clause)[GLUE] > TIGHT).collect();
        learned.retain(|&clause| {
            let credit = &mut self.words[clause.0 as usize + CREDIT];
            std::mem::replace(credit, credit.saturating_sub(1)) == 0
        });
        learned.sort_by_key(|&clause| std::cmp::Reverse([GLUE, LENGTH].map(|word| self.header(clause)[word])));
        learned.truncate(learned.len() * 3 / 4);
        learned.sort_unstable();
        learned
    }

    /// Removes the clauses from `place` on that fail `keep`, and closes the gaps.
    pub fn sweep(&mut self, place: ClauseId, mut keep: impl FnMut(&Clauses, ClauseId) -> bool) -> Moves {
        let (mut moves, mut stale, mut end) = (Vec::new(), std::mem::take(&mut self.stale), place);
        for clause in self.from(place) {
            self.lits(clause).take(2).for_each(|lit| stale.insert(lit.0));
            if keep(self, clause) {
                moves.push((clause, end));
                end.0 += self.size(clause);
            }
        }
        while let Some(lit) = stale.pop() {
            self.watches[lit as usize].retain(|watch| watch.clause() < place);
        }
        self.stale = stale;
        for &(old, new) in &moves {
            let words = old.0 as usize..(old.0 + self.size(old)) as usize;
            self.words.copy_within(words, new.0 as usize);
            self.watch(new);
        }
        moves.push((ClauseId(u32::MAX), end));
        self.words.truncate(end.0 as usize);
        Moves(moves)
    }
}
