//! The sums that some items make, each taken up to so many times, by dynamic programming.
//!
//! Up to `n` copies of an item are the subsets of about `log n` bundles, so each costs that many passes over a table.
//! That has a bit for each sum. Or, if one item never runs out, it has the least sum in each class modulo its size.

use crate::model::{Meter, Metered};

/// The most bytes of one table. Two are held at a time.
pub(super) const MOST_BYTES: u64 = 1 << 27;

/// Words that are handled between two ticks, and for one step.
const BLOCK: usize = 1 << 14;
pub(super) const WORDS_A_STEP: usize = 24;

/// The sizes of bundles whose subsets hold any number of copies up to `times`.
pub(super) fn bundles(size: u64, mut times: u64) -> impl Iterator<Item = u64> {
    (0..64).map_while(move |round| {
        let copies = times.min(1 << round);
        times -= copies;
        (copies > 0).then(|| size * copies)
    })
}

/// A table that counts against the memory limit before it is there.
fn filled(words: usize, value: u64, others: usize, meter: &mut Meter) -> Metered<Vec<u64>> {
    // An exact integer is two words.
    meter.reserve((words + others) / 2, 1)?;
    let mut table = Vec::with_capacity(words);
    while table.len() < words {
        meter.tick(1 + (BLOCK.min(words) / WORDS_A_STEP) as u64)?;
        table.resize(words.min(table.len() + BLOCK), value);
    }
    Ok(table)
}

/// A set of naturals below a bound.
pub(super) struct Bits(Vec<u64>);

impl Bits {
    /// `beside` is held at the same time.
    pub fn new(bound: u64, beside: Option<&Bits>, meter: &mut Meter) -> Metered<Bits> {
        filled(bound as usize / 64 + 2, 0, beside.map_or(0, |bits| bits.0.len()), meter).map(Bits)
    }

    /// Makes this empty set that of the sums of some of the bundles. Sums from the bound on may be left out.
    pub fn fill(&mut self, bundles: &[u64], meter: &mut Meter) -> Metered<()> {
        let (words, mut used) = (&mut self.0, 1);
        words[0] = 1;
        for &size in bundles {
            let (whole, part) = (size as usize / 64, size % 64);
            used = words.len().min(used + whole + 1);
            for start in (whole..used).step_by(BLOCK).rev() {
                let end = used.min(start + BLOCK);
                meter.tick(1 + ((end - start) / WORDS_A_STEP) as u64)?;
                for i in (start..end).rev() {
                    let lower = if i > whole { words[i - whole - 1] } else { 0 };
                    words[i] |= words[i - whole] << part | lower >> 1 >> (63 - part);
                }
            }
        }
        Ok(())
    }

    /// Adds the members of `other` among the `len` naturals from `from` on, moved to `to`.
    pub fn include(&mut self, to: u64, other: &Bits, from: u64, len: u64, meter: &mut Meter) -> Metered<()> {
        for done in (0..len).step_by(64) {
            if (done / 64).is_multiple_of(WORDS_A_STEP as u64 / 2) {
                meter.tick(1)?;
            }
            let [(i, skipped), (j, kept)] = [from + done, to + done].map(|bit| (bit as usize / 64, bit % 64));
            let word = other.0[i] >> skipped | other.0[i + 1] << 1 << (63 - skipped);
            let word = word & u64::MAX >> 64u64.saturating_sub(len - done);
            self.0[j] |= word << kept;
            self.0[j + 1] |= word >> 1 >> (63 - kept);
        }
        Ok(())
    }

    pub fn len(&self, meter: &mut Meter) -> Metered<u64> {
        self.0.chunks(BLOCK).try_fold(0, |len, block| {
            meter.tick(1 + (block.len() / WORDS_A_STEP) as u64)?;
            Ok(len + block.iter().map(|word| u64::from(word.count_ones())).sum::<u64>())
        })
    }
}

/// For each remainder modulo `modulus`, the least sum of some of the bundles that leaves it, or `u64::MAX`. All the
/// bundles together come to less than that.
pub(super) fn least_sums(modulus: usize, bundles: &[u64], meter: &mut Meter) -> Metered<Vec<u64>> {
    let (mut least, mut next) = (filled(modulus, u64::MAX, modulus, meter)?, filled(modulus, 0, modulus, meter)?);
    least[0] = 0;
    for &size in bundles {
        let shift = (size % modulus as u64) as usize;
        for (from, to, len) in [(0, shift, modulus - shift), (modulus - shift, 0, shift)] {
            let sources = least[from..][..len].chunks(BLOCK).zip(least[to..][..len].chunks(BLOCK));
            for (block, (added, kept)) in next[to..][..len].chunks_mut(BLOCK).zip(sources) {
                meter.tick(1 + (block.len() / WORDS_A_STEP) as u64)?;
                for (sum, (added, kept)) in block.iter_mut().zip(added.iter().zip(kept)) {
                    *sum = added.saturating_add(size).min(*kept);
                }
            }
        }
        std::mem::swap(&mut least, &mut next);
    }
    Ok(least)
}
