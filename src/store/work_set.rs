//! A queue of small numbers that holds each at most once.

use std::collections::VecDeque;

#[derive(Clone, Default)]
pub(crate) struct WorkSet {
    queue: VecDeque<u32>,
    member: Vec<bool>,
}

impl WorkSet {
    #[inline]
    pub fn insert(&mut self, item: u32) {
        if self.member.len() <= item as usize {
            self.member.resize(item as usize + 1, false);
        }
        if !std::mem::replace(&mut self.member[item as usize], true) {
            self.queue.push_back(item);
        }
    }

    #[inline]
    pub fn pop(&mut self) -> Option<u32> {
        self.queue.pop_front().inspect(|&item| self.member[item as usize] = false)
    }

    /// Drops items from the front until one passes `test`, and returns that one without removing it.
    #[inline(always)]
    pub fn first_where(&mut self, mut test: impl FnMut(u32) -> bool) -> Option<u32> {
        if self.queue.is_empty() { None } else { self.skip_until(&mut test) }
    }

    fn skip_until(&mut self, test: &mut impl FnMut(u32) -> bool) -> Option<u32> {
        while !test(*self.queue.front()?) {
            self.pop();
        }
        self.queue.front().copied()
    }

    pub fn retain(&mut self, mut test: impl FnMut(u32) -> bool) {
        let member = &mut self.member;
        self.queue.retain(|&item| {
            member[item as usize] = test(item);
            member[item as usize]
        });
    }

    pub fn len(&self) -> usize {
        self.queue.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = u32> + '_ {
        self.queue.iter().copied()
    }

    pub fn clear(&mut self) {
        while self.pop().is_some() {}
    }
}
