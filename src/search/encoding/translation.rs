//! What the encoder remembers, and its working context.
//!
//! A sum of the encoder is over *unknowns*: variables of the search, and if-then-else terms, which get a variable only
//! where they need one.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::circuit::Circuit;
use crate::model::{Interval, Meter, Row, Sum, Terms};
use crate::num::Int;
use crate::propagators::TableIndex;
use crate::search::network::Network;
use crate::store::{Formula, Formulas, IntVar, Lit, Side, Store, View, word_of};

/// Unknowns from this number on are if-then-else terms.
pub(super) const FIRST_TERM: u32 = 1 << 31;

/// Says that a condition is `unknown = value`. Tests of one unknown for different values exclude each other.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Test {
    pub unknown: u32,
    pub value: i64,
}

#[derive(PartialEq, Eq, Hash)]
pub(super) struct Pick {
    pub condition: Lit,
    pub then: Sum,
    pub otherwise: Sum,
}

/// A nest of if-then-else terms, flattened. Exactly one guard holds.
#[derive(Default)]
pub(super) struct Cases {
    /// By rising value, each with the guards that lead to it.
    pub constants: Vec<(Int, Vec<Lit>)>,
    /// The other leaves, each with its guard.
    pub sums: Vec<(Sum, Lit)>,
    pub fallthrough: Option<Fallthrough>,
}

/// The last case of a switch on an unknown, whose leaf is that unknown itself.
pub(super) struct Fallthrough {
    pub unknown: u32,
    /// The values that the switch has tested, in rising order.
    pub tested: Vec<i64>,
    /// What leads to the switch, and what leads to this case.
    pub entry: Lit,
    pub guard: Lit,
}

#[derive(Clone)]
pub(super) struct Term {
    pub pick: Arc<Pick>,
    pub test: Option<Test>,
    pub range: Interval,
    /// The references to it so far. One that has a single reference is flattened into that.
    pub uses: u32,
    pub cases: Option<Arc<Cases>>,
    /// Its value, over variables alone.
    pub sum: Option<Arc<Sum>>,
}

/// What a variable of the store has become.
#[derive(Clone, Default)]
pub(super) enum Image {
    #[default]
    Unseen,
    Unknown(u32),
    Sum(Arc<Sum>),
    /// A Boolean variable that is true where this is.
    Literal(Lit),
}

/// A comparison of a term: `= value` or `≥ value`.
pub(super) type Question = (u32, bool, Int);

/// An entry of the tables, as a pop takes it out.
#[derive(Clone)]
pub(super) enum Entry {
    Image(u32),
    Gate(usize),
    Term,
    Cases(usize),
    TermSum(usize),
    Answer(Question),
    Variable(Sum),
    /// The number of global constraints that had been strengthened before.
    Strengthened(usize),
    Supports,
    Objective,
    Offset,
}

/// A table that has become clauses.
#[derive(Clone)]
pub(crate) struct Supports {
    pub views: Vec<View>,
    pub rows: Arc<[Vec<i64>]>,
    /// The literal of each row, if they have one.
    pub selectors: Arc<[Lit]>,
}

#[derive(Clone, Default)]
pub(crate) struct Tables {
    pub circuit: Circuit,
    /// Whether each variable of the store stays one of the search, so that their domains can be compared.
    pub keeps_variables: bool,
    /// The variable of the store from which all integers are measured, and the search's variable for its negative.
    pub origin: Option<u32>,
    offset: Option<IntVar>,
    /// By variable of the search: the oldest variable of the store that it is.
    owners: Vec<Option<u32>>,
    /// The structural variables that stand for sums and numbers.
    pub(super) variables: FxHashMap<Sum, IntVar>,
    /// While a batch is encoded: the formula that each Boolean variable reifies, and whether that has been begun.
    pub(super) reified: FxHashMap<u32, (Formula, bool)>,
    /// The newest table, since many constraints in a row often have the same.
    pub(super) table: Option<IndexedTable>,
    /// So many of the global constraints have what helps the search to learn.
    pub strengthened: usize,
    pub supports: Vec<Supports>,
    /// The terms of a bound on the objective, and their image. Each tighter bound then has the same slack.
    pub(super) objective: Option<(Terms, Sum)>,
    /// By variable of the store, and those that have an image, oldest first.
    pub(super) images: Vec<Image>,
    pub(super) seen: Vec<u32>,
    /// By gate of the store. A definition that is done has [`Lit::TRUE`].
    pub(super) gates: Vec<Option<(Lit, Option<Test>)>>,
    pub(super) terms: Vec<Term>,
    pub(super) picks: FxHashMap<Arc<Pick>, u32>,
    pub(super) answers: FxHashMap<Question, Lit>,
    pub(super) log: Vec<Entry>,
    /// The lengths of the log and of the circuit where each scope began.
    scopes: Vec<(usize, [usize; 2])>,
}

/// The encoder at work.
pub(crate) struct Encoder<'a, 'm> {
    pub tables: &'a mut Tables,
    pub network: &'a mut Network,
    pub store: &'a Store,
    /// Empty if only the linear rows are wanted.
    pub formulas: &'a Formulas,
    /// The values to try first.
    pub hints: &'a [Int],
    pub meter: &'a mut Meter<'m>,
}

impl Tables {
    pub fn push_scope(&mut self) {
        self.scopes.push((self.log.len(), self.circuit.lengths()));
    }

    pub fn pop_scopes(&mut self, kept: usize) {
        let Some(&(length, circuit)) = self.scopes.get(kept) else { return };
        self.scopes.truncate(kept);
        self.circuit.truncate(circuit);
        for entry in self.log.drain(length..).rev() {
            match entry {
                Entry::Image(var) => {
                    if let Image::Unknown(unknown) = std::mem::take(&mut self.images[var as usize]) {
                        self.owners.get_mut(unknown as usize).map(|owner| owner.take_if(|owner| *owner == var));
                    }
                    self.seen.pop();
                }
                Entry::Gate(gate) => self.gates[gate] = None,
                Entry::Term => drop(self.terms.pop().map(|term| self.picks.remove(&term.pick))),
                Entry::Cases(term) => self.terms[term].cases = None,
                Entry::TermSum(term) => self.terms[term].sum = None,
                Entry::Answer(question) => drop(self.answers.remove(&question)),
                Entry::Variable(sum) => drop(self.variables.remove(&sum)),
                Entry::Strengthened(count) => self.strengthened = count,
                Entry::Supports => drop(self.supports.pop()),
                Entry::Objective => self.objective = None,
                Entry::Offset => self.offset = None,
            }
        }
    }

    /// The variable of the search that one of the store is, if it is just that.
    #[inline]
    pub fn image(&self, var: u32) -> Option<IntVar> {
        match self.images.get(var as usize)? {
            Image::Unknown(unknown) if *unknown < FIRST_TERM => Some(*unknown),
            _ => None,
        }
    }

    #[inline]
    pub fn owner(&self, var: IntVar) -> Option<u32> {
        *self.owners.get(var as usize)?
    }

    /// The variables of the store that the network's last solution gives a value, with that.
    pub fn decode<'a>(&'a self, network: &'a Network) -> impl Iterator<Item = (u32, Int)> + 'a {
        let values = &network.hints;
        self.seen.iter().filter_map(|&var| match &self.images[var as usize] {
            Image::Unknown(unknown) if *unknown < FIRST_TERM => Some((var, values[*unknown as usize].clone())),
            Image::Sum(sum) if !has_terms(sum) => Some((var, sum.value(values))),
            Image::Literal(lit) => Some((var, u8::from(network.truth_in_solution(*lit)).into())),
            _ => None,
        })
    }
}

type IndexedTable = (Arc<Vec<Vec<Int>>>, Arc<TableIndex>);

pub(super) fn has_terms(sum: &Sum) -> bool {
    sum.terms.last().is_some_and(|term| term.0 >= FIRST_TERM)
}

/// The position of the term that an unknown is.
pub(super) fn term_of(unknown: u32) -> Option<usize> {
    unknown.checked_sub(FIRST_TERM).map(|term| term as usize)
}

impl Encoder<'_, '_> {
    pub(super) fn and(&mut self, lits: impl IntoIterator<Item = Lit>) -> Lit {
        self.tables.circuit.and(self.network, lits)
    }

    pub(super) fn require(&mut self, lits: &[Lit]) {
        self.tables.circuit.require(self.network, lits);
    }

    pub(super) fn is_seen(&self, var: u32) -> bool {
        !matches!(self.tables.images.get(var as usize), None | Some(Image::Unseen))
    }

    pub(super) fn set_image(&mut self, var: u32, sum: Sum) {
        let image = match &sum.terms[..] {
            [(unknown, a)] if *a == 1 && sum.constant.is_zero() => Image::Unknown(*unknown),
            _ => Image::Sum(Arc::new(sum)),
        };
        self.put_image(var, image);
    }

    pub(super) fn put_image(&mut self, var: u32, image: Image) {
        let images = &mut self.tables.images;
        images.resize(images.len().max(var as usize + 1), Image::Unseen);
        images[var as usize] = image;
        if let Some(image) = self.tables.image(var).filter(|_| self.tables.keeps_variables) {
            self.tables.owners.resize(self.tables.owners.len().max(image as usize + 1), None);
            self.tables.owners[image as usize].get_or_insert(var);
        }
        self.tables.seen.push(var);
        self.tables.log.push(Entry::Image(var));
    }

    fn new_image(&mut self, var: u32) -> Sum {
        let (kind, hint) = (self.store.vars[var as usize].kind(), &self.hints[var as usize]);
        let Some(origin) = self.tables.origin.filter(|_| kind == Interval::ALL) else {
            return Sum::var(self.network.new_int(&kind, hint));
        };
        let offset = *self.tables.offset.get_or_insert_with(|| {
            self.tables.log.push(Entry::Offset);
            self.network.new_int(&kind, &self.hints.get(origin as usize).map_or(Int::ZERO, |hint| -hint))
        });
        let distance = hint + &self.network.hints[offset as usize];
        let distance = if var == origin { Sum::default() } else { Sum::var(self.network.new_int(&kind, &distance)) };
        distance.minus(&Sum::var(offset))
    }

    /// A sum of the store's variables, over unknowns that are not fixed at the root. The definitions of its variables
    /// must be done.
    pub(super) fn translate(&mut self, terms: &[(u32, Int)], constant: &Int) -> Sum {
        let mut sum = Sum { terms: Vec::with_capacity(terms.len()), constant: constant.clone() };
        for (var, a) in terms {
            if !self.is_seen(*var) {
                let image = self.new_image(*var);
                self.set_image(*var, image);
            }
            match &self.tables.images[*var as usize] {
                Image::Unknown(unknown) => sum.terms.push((*unknown, a.clone())),
                Image::Sum(image) => sum.append(a, image),
                &Image::Literal(lit) => sum.append(a, &self.indicator(lit)),
                Image::Unseen => {}
            }
        }
        sum.terms.retain(|(unknown, a)| {
            let value = (*unknown < FIRST_TERM).then(|| self.network.domains.fixed(*unknown)).flatten();
            value.inspect(|&value| sum.constant.add_product(a, &value.into())).is_none()
        });
        crate::model::merge_terms(&mut sum.terms);
        sum
    }

    /// The values that a sum of unknowns can take at the root.
    pub(super) fn range_of(&self, sum: &Sum) -> Interval {
        let (vars, terms) = sum.terms.split_at(sum.terms.partition_point(|term| term.0 < FIRST_TERM));
        let mut range = self.network.domains.range_of(vars).shifted(&sum.constant);
        for (unknown, a) in terms {
            let term = &self.tables.terms[(unknown - FIRST_TERM) as usize].range;
            let end = |upper: bool| Some(range.side(upper)? + a * term.side(upper != a.is_negative())?);
            range = Interval { low: end(false), high: end(true) };
        }
        range
    }

    /// The literal of `sum ∈ range`, for a sum of variables.
    pub(super) fn plain_atom(&mut self, sum: Sum, range: &Interval) -> Lit {
        let Row { terms, range, .. } = sum.row(range, false);
        let reach = self.network.domains.range_of(&terms);
        let Some(range) = range.beyond_what(&reach) else { return Lit::FALSE };
        if range == Interval::ALL {
            return Lit::TRUE;
        }
        let var = self.network.variable_of(&terms);
        if let Some(value) = range.fixed().and_then(word_of) {
            return self.network.equals(var, value);
        }
        let mut side = |upper: bool| {
            let side = Side::of(var, upper);
            range.side(upper).map_or(Lit::TRUE, |bound| self.network.at_least(side, &side.signed(bound.clone())))
        };
        match [side(false), side(true)] {
            [lit, Lit::TRUE] | [Lit::TRUE, lit] => lit,
            both => self.and(both),
        }
    }

    /// 1 if a literal is true, else 0.
    pub(super) fn indicator(&mut self, lit: Lit) -> Sum {
        let lit = self.network.simplified(lit);
        if lit.is_negated() {
            return Sum::number(Int::ONE).minus(&self.indicator(!lit));
        }
        if lit == Lit::TRUE {
            return Sum::number(Int::ONE);
        }
        let domains = &self.network.domains;
        if let crate::store::Meaning::AtLeast(var, _) = *self.network.atoms.meaning(lit)
            && domains.high(var) - domains.low(var) == 1
            && self.network.sums.terms(var).is_none()
        {
            return Sum { constant: Int::from(-domains.low(var)), ..Sum::var(var) };
        }
        Sum::var(self.network.indicator(lit))
    }
}
