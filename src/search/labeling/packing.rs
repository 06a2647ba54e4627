//! Translates a store to words of bits, if it is small and has only rows and all-different.

use std::sync::Arc;

use super::packed::{MOST_VARIABLES, News, Packed, PackedRow, PackedVar, Relation, bits_from};
use crate::model::{Global, Meter, Metered, Row, Sum};
use crate::num::Int;
use crate::search::engine::Engine;
use crate::store::{Extent, Gate, IntVar, NO_VAR, Store, word_of};

/// Beyond this, waking the rows in bundles costs more than the network's trail.
const MOST_ROWS: usize = 256;
/// With coefficients up to this, a row's sums fit a word.
const LARGEST: i64 = 1 << 40;
/// The most unit terms of an equation through which holes travel, as in the network.
const SHORT_SUM: usize = 3;
/// A labeling pays for translating so many rows and variables for each of its own.
const SIZE_EACH: usize = 200;

/// Tells whether a store is still as it was. It only grows and shrinks at its end, so the newest parts stand for all.
#[derive(Clone)]
pub(super) struct Fingerprint {
    extent: Extent,
    row: Option<Arc<Row>>,
    gate: Option<Arc<Gate>>,
}

#[derive(Clone)]
pub(super) struct Packing {
    pub packed: Packed,
    /// The store's variable for each of these, and the other way round.
    pub owners: Vec<u32>,
    pub images: Images,
    /// Those that the store leaves open.
    pub open: Vec<IntVar>,
    /// Names the path that it has taken.
    pub choices: u64,
}

#[derive(Clone)]
pub(super) struct Images(Vec<IntVar>);

struct Packer<'a> {
    store: &'a Store,
    packing: Packing,
}

impl Fingerprint {
    pub fn of(engine: &Engine) -> Fingerprint {
        let (row, gate) = (engine.tiers.store.posted.back().cloned(), engine.formulas.gates.last().cloned());
        Fingerprint { extent: engine.extent(), row, gate }
    }

    #[inline]
    pub fn fits(&self, engine: &Engine) -> bool {
        self.extent == engine.extent()
            && self.row.as_ref().map(Arc::as_ptr) == engine.tiers.store.posted.back().map(Arc::as_ptr)
            && self.gate.as_ref().map(Arc::as_ptr) == engine.formulas.gates.last().map(Arc::as_ptr)
    }
}

impl Packing {
    /// It has the `named` variables, and the open ones of the constraints. Its root is at a fixed point.
    pub fn of(engine: &Engine, named: &[u32], meter: &mut Meter) -> Metered<Option<Packing>> {
        let (store, formulas) = (&engine.tiers.store, &engine.formulas);
        let size = store.vars.len() + store.rows.len();
        if store.conflict || named.len() > MOST_VARIABLES || size > SIZE_EACH * named.len() {
            return Ok(None);
        }
        // Each is required once, when it is made.
        let is_plain =
            |gate: &Arc<Gate>| matches!(**gate, Gate::Global(Global::AllDifferent { by_matching: false }, _));
        if formulas.gates.len() > MOST_ROWS || !formulas.gates.iter().all(is_plain) {
            return Ok(None);
        }
        let (packed, owners, open, choices) = Default::default();
        let packing = Packing { packed, owners, images: Images(vec![NO_VAR; store.vars.len()]), open, choices };
        let mut packer = Packer { store, packing };
        if named.iter().any(|&var| packer.image(var).is_none()) {
            return Ok(None);
        }
        for row in &store.rows {
            meter.tick(row.terms.len() as u64)?;
            let Some(()) = packer.add_row(row) else { return Ok(None) };
        }
        for gate in &formulas.gates {
            let Gate::Global(_, operands) = &**gate else { return Ok(None) };
            let Some(()) = packer.add_all_different(operands) else { return Ok(None) };
            meter.pass(2 * operands.len().pow(2))?;
        }
        let mut packing = packer.finish();
        let (result, steps) = packing.packed.propagate();
        meter.tick(steps)?;
        Ok(result.ok().map(|()| packing))
    }
}

impl Images {
    #[inline]
    pub fn get(&self, var: u32) -> Option<IntVar> {
        self.0.get(var as usize).copied().filter(|&image| image != NO_VAR)
    }
}

impl Packer<'_> {
    fn image(&mut self, var: u32) -> Option<IntVar> {
        let packing = &mut self.packing;
        if let Some(image) = packing.images.get(var) {
            return Some(image);
        }
        let variable = &self.store.vars[var as usize];
        let (base, high) = (word_of(variable.bounds.low.as_ref()?)?, word_of(variable.bounds.high.as_ref()?)?);
        if high - base >= 64 || packing.owners.len() == MOST_VARIABLES {
            return None;
        }
        let mut bits = !bits_from(high - base + 1);
        for (low, high) in variable.holes() {
            bits &= !bits_from(word_of(low)? - base) | bits_from(word_of(high)? - base + 1);
        }
        let image = packing.owners.len() as IntVar;
        packing.images.0[var as usize] = image;
        packing.owners.push(var);
        packing.open.extend((base < high).then_some(image));
        packing.packed.vars.push(PackedVar { base, ..PackedVar::default() });
        packing.packed.words.bits.push(bits);
        packing.packed.words.wakes.push([0; 2]);
        Some(image)
    }

    fn base(&self, image: IntVar) -> i64 {
        self.packing.packed.vars[image as usize].base
    }

    /// The position of `x` is not that of `y` plus `distance`.
    fn keep_apart(&mut self, x: IntVar, y: IntVar, distance: i64) {
        for (var, other, distance) in [(y, x, distance), (x, y, -distance)].into_iter().filter(|_| distance.abs() < 64)
        {
            let (PackedVar { neighbours, distances, .. }, other) =
                (&mut self.packing.packed.vars[var as usize], other as usize);
            distances.resize(distances.len().max(self.packing.owners.len()), 0);
            distances[other] |= 1 << (63 + distance);
            neighbours[other / 64] |= 1 << (other % 64);
        }
    }

    fn add_row(&mut self, row: &Row) -> Option<()> {
        if let ([(x, a), (y, b)], Some(difference), true) = (&row.terms[..], row.range.fixed(), row.outside)
            && *a == 1
            && *b == -1
        {
            let (x, y) = (self.image(*x)?, self.image(*y)?);
            self.keep_apart(x, y, word_of(difference)? - self.base(x) + self.base(y));
            [x, y].into_iter().for_each(|var| self.packing.packed.vars[var as usize].degree += 1);
            return Some(());
        }
        let (mut terms, mut shift) = (Vec::with_capacity(row.terms.len()), Int::ZERO);
        for (var, a) in &row.terms {
            let bounds = self.store.bounds(*var);
            shift.add_product(a, bounds.low.as_ref()?);
            if bounds.fixed().is_none() {
                terms.push((self.image(*var)?, a.to_i64().filter(|a| a.unsigned_abs() <= LARGEST as u64)?));
            }
        }
        let beyond = Int::from(64 * LARGEST * MOST_VARIABLES as i64);
        let end = |end: Option<&Int>, open: Int| end.map_or(open, |end| end - &shift).clamp(-&beyond, beyond.clone());
        let low = end(row.range.low.as_ref(), -&beyond).to_i64()?;
        let high = end(row.range.high.as_ref(), beyond.clone()).to_i64()?;
        let is_short = terms.len() == 2 || terms.len() <= SHORT_SUM && terms.iter().all(|term| term.1.abs() == 1);
        let relation = match (row.outside, low == high && is_short) {
            (true, _) => Relation::Outside,
            (false, true) => Relation::Mirrored,
            (false, false) => Relation::Within,
        };
        let Packed { vars, rows, words, .. } = &mut self.packing.packed;
        let bit = 1 << (rows.len() % 64);
        for &(var, _) in &terms {
            let [on_hole, on_bound] = &mut words.wakes[var as usize];
            *on_hole |= if relation == Relation::Mirrored { bit } else { 0 };
            *on_bound |= bit;
            vars[var as usize].degree += 1;
        }
        rows.push(PackedRow { terms: terms.into(), low, high, relation });
        (rows.len() <= MOST_ROWS).then_some(())
    }

    /// It takes variables plus numbers, and numbers.
    fn add_all_different(&mut self, operands: &[Sum]) -> Option<()> {
        let (mut views, mut numbers) = (Vec::<(IntVar, i64)>::new(), Vec::new());
        if operands.len() > MOST_VARIABLES {
            return None;
        }
        for operand in operands {
            match &operand.terms[..] {
                [] => numbers.push(word_of(&operand.constant)?),
                [(var, a)] if *a == 1 => {
                    let image = self.image(*var)?;
                    views.push((image, self.base(image) + word_of(&operand.constant)?));
                }
                _ => return None,
            }
        }
        if (0..numbers.len()).any(|place| numbers[..place].contains(&numbers[place])) {
            return None;
        }
        for (place, &(x, least)) in views.iter().enumerate() {
            for &(y, other) in &views[..place] {
                (x != y).then(|| self.keep_apart(x, y, other - least))?;
            }
            let Packed { vars, words, .. } = &mut self.packing.packed;
            for number in &numbers {
                words.bits[x as usize] &= !bits_from(number - least) | bits_from(number - least + 1);
            }
            vars[x as usize].degree += 1;
        }
        Some(())
    }

    /// Leaves everything to be propagated.
    fn finish(mut self) -> Packing {
        let Packed { vars, words, .. } = &mut self.packing.packed;
        words.fixed = (0..).zip(&words.bits).filter(|entry| entry.1.is_power_of_two()).map(|entry| entry.0).collect();
        words.news = News { fixed: words.fixed.len(), awake: u64::MAX, is_wiped_out: words.bits.contains(&0) };
        words.fixed.resize(vars.len() + 1, 0);
        words.bits.resize(vars.len() + vars.len().div_ceil(64), u64::MAX);
        self.packing
    }
}
