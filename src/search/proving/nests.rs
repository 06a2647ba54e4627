//! A nest of if-then-else terms, flattened to its leaves and their guards.
//!
//! Tests of one variable for different values make a *switch*, whose guards need not exclude each other again. The checker gets
//! a clause that some guard holds, and for each leaf one that the term equals it under its guard. With those, a comparison of the
//! term costs no hint for the levels of the nest.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::encoder::Encoder;
use super::tracer::{Hint, Reason, Tracer, combination};
use crate::model::Sum;
use crate::num::Int;
use crate::statement::{Claim, Name, Rule, write_form};
use crate::store::Lit;

/// Terms beyond so many are leaves, since the proof for each leaf names all terms on its way.
const LARGEST_NEST: usize = 512;

pub(super) struct Nest {
    /// By rising value.
    pub numbers: Vec<(Int, Leaf)>,
    pub sums: Vec<(Sum, Leaf)>,
    /// Hints that find a conflict if each leaf's guard is false, or its value is not the term's.
    pub no_leaf: Arc<str>,
    /// The same, and shorter, where the term is fixed to none of the numbers.
    pub no_sum: Arc<str>,
}

pub(super) struct Leaf {
    pub guard: Lit,
    /// Hints that find a conflict if the guard holds, and the leaf's value is not the term's.
    pub taken: Arc<str>,
    pub fallthrough: Option<Fallthrough>,
}

/// The last leaf of a switch, if that is the tested variable itself.
pub(super) struct Fallthrough {
    /// Sorted. The leaf is not taken at these values.
    pub tested: Vec<Int>,
    /// If no other condition guards the switch: as `taken`, where the variable has any other value.
    pub passed: Option<Arc<str>>,
}

/// The conjunction of the conditions on a way into the nest.
#[derive(Clone)]
struct Guard {
    lit: Lit,
    /// The hint of its gate, if it is more than one condition.
    rule: String,
    /// The hints that give all those conditions from it.
    opening: String,
}

/// One way to a leaf.
struct Way {
    guard: Guard,
    terms: Vec<u32>,
}

/// A switch that falls through.
struct Switch {
    tested: Vec<Int>,
    is_outermost: bool,
}

#[derive(Default)]
struct Flattening {
    /// The terms from the outermost to the present one.
    terms: Vec<u32>,
    size: usize,
    leaves: Vec<(Sum, Vec<Way>, Option<Switch>)>,
    places: FxHashMap<Sum, usize>,
    /// The hints that find a conflict if all guards are false.
    exhaustion: String,
}

impl Flattening {
    /// Ways to the same leaf go together, but for a fallthrough.
    fn add(&mut self, leaf: &Sum, guard: Guard, switch: Option<Switch>) {
        let (way, new) = (Way { guard, terms: self.terms.clone() }, self.leaves.len());
        let place = if switch.is_some() { new } else { *self.places.entry(leaf.clone()).or_insert(new) };
        if place == new {
            self.leaves.push((leaf.clone(), Vec::new(), switch));
        }
        self.leaves[place].1.push(way);
    }
}

/// Flattening.
impl Encoder<'_, '_> {
    /// Whether it is a term whose branches have at most one variable each.
    pub fn is_liftable(&self, var: u32) -> bool {
        let definition = &self.images.vars[var as usize].definition;
        definition.rule == Rule::Pick && definition.operands.iter().all(|branch| branch.terms.len() <= 1)
    }

    /// The term that a branch is, if nothing else uses it.
    fn inner(&self, branch: &Sum, flat: &Flattening) -> Option<u32> {
        let &[(var, _)] = &branch.terms[..] else { return None };
        let is_own = self.images.vars[var as usize].uses == 1 && *branch == Sum::var(var);
        (is_own && self.is_liftable(var) && flat.size < LARGEST_NEST).then_some(var)
    }

    fn conjunction(&mut self, lits: &[Lit]) -> (Lit, String) {
        if let [only] = lits {
            return (*only, String::new());
        }
        let (arguments, lit) = (self.words(lits), self.network.new_bool());
        let name = self.tracer().define("and", &arguments);
        self.tracer().set_gate(lit, name);
        self.set_reason(Some(Reason::Gate(Hint::And(name))));
        self.images.circuit.define_and(self.network, lit, lits);
        (lit, format!(" {name}"))
    }

    fn guard(&mut self, entry: Option<&Guard>, conditions: &[Lit]) -> Guard {
        let lits: Vec<Lit> = entry.map(|entry| entry.lit).into_iter().chain(conditions.iter().copied()).collect();
        let (lit, rule) = self.conjunction(&lits);
        Guard { lit, opening: rule.clone() + entry.map_or("", |entry| &entry.opening), rule }
    }

    /// The checker's text of some literals, each after a space.
    fn words(&mut self, lits: &[Lit]) -> String {
        let mut text = String::new();
        self.network.trace(|tracer, network| lits.iter().for_each(|&lit| tracer.write_lit(network, lit, &mut text)));
        text
    }

    fn flatten(&mut self, mut term: u32, mut entry: Option<Guard>, flat: &mut Flattening) {
        let depth = flat.terms.len();
        // The opposites of the running switch's conditions, and what those test.
        let (mut failed, mut tests) = (Vec::<Lit>::new(), Vec::<Claim>::new());
        let last = loop {
            flat.terms.push(term);
            flat.size += 1;
            let definition = self.definition(term);
            let test = Claim { is_negated: false, ..definition.conditions[0].clone() };
            let first = usize::from(definition.conditions[0].is_negated);
            let (then, otherwise) = (&definition.operands[first], &definition.operands[1 - first]);
            let condition = self.literal(&test);
            let next = match self.network.simplified(condition) {
                Lit::TRUE => then,
                Lit::FALSE => otherwise,
                _ if tests.contains(&test) => otherwise,
                _ => {
                    let goes_on = test.is_exact && tests.first().is_some_and(|first| first.var == test.var);
                    if !goes_on && !failed.is_empty() {
                        let guard = self.guard(entry.as_ref(), &std::mem::take(&mut failed));
                        flat.exhaustion += &guard.rule;
                        entry = Some(guard);
                        tests.clear();
                    }
                    let guard = self.guard(entry.as_ref(), &[condition]);
                    self.enter(then, guard, flat);
                    failed.push(!condition);
                    tests.extend(test.is_exact.then_some(test));
                    otherwise
                }
            };
            match self.inner(next, flat) {
                Some(inner) => term = inner,
                None => break next.clone(),
            }
        };
        let guard = self.guard(entry.as_ref(), &failed);
        let is_fallthrough = tests.first().is_some_and(|test| last == Sum::var(test.var));
        let tested = tests.into_iter().map(|test| test.value).collect();
        let switch = is_fallthrough.then_some(Switch { tested, is_outermost: entry.is_none() });
        flat.exhaustion += &guard.rule;
        flat.add(&last, guard, switch);
        flat.terms.truncate(depth);
    }

    fn enter(&mut self, branch: &Sum, guard: Guard, flat: &mut Flattening) {
        let rule = guard.rule.clone();
        match self.inner(branch, flat) {
            Some(inner) => {
                flat.exhaustion.extend([" (", &self.words(&[!guard.lit])]);
                self.flatten(inner, Some(guard), flat);
                flat.exhaustion += " )";
            }
            None => flat.add(branch, guard, None),
        }
        flat.exhaustion += &rule;
    }
}

/// Telling the checker.
impl Encoder<'_, '_> {
    pub fn nest(&mut self, term: u32) -> Arc<Nest> {
        if let Some(nest) = &self.images.vars[term as usize].nest {
            return nest.clone();
        }
        self.network.trace(Tracer::catch_up);
        let mut flat = Flattening::default();
        self.flatten(term, None, &mut flat);
        let (mut numbers, mut sums) = (Vec::new(), Vec::new());
        // The hints that make the guards of all ways false, those of the numbers, and those of the sums.
        let [mut no_way, mut no_number, mut no_sum] = [const { String::new() }; 3];
        let (mut guards, mut outcomes) = (String::new(), String::new());
        for (value, ways, switch) in flat.leaves {
            let (untaken, rule) = self.conjunction(&ways.iter().map(|way| !way.guard.lit).collect::<Vec<_>>());
            let (guard, own_rule) = (self.words(&[!untaken]), &ways[0].guard.rule);
            let (equation, taken) = self.tie(term, &value, &ways, (untaken, &rule));
            no_way += &rule;
            guards += &guard;
            if let Some(number) = value.as_number() {
                no_number += &taken;
                outcomes += &equation;
                numbers.push((number.clone(), Leaf { guard: !untaken, taken: taken.into(), fallthrough: None }));
                continue;
            }
            // At a tested value, it is the switch's own gate that finds the conflict.
            no_sum.extend([" (", &self.words(&[untaken]), &taken, if switch.is_some() { own_rule } else { "" }, " )"]);
            outcomes += &guard;
            let fallthrough = switch.map(|Switch { mut tested, is_outermost }| {
                tested.sort_unstable();
                Fallthrough { tested, passed: is_outermost.then(|| format!("{own_rule}{taken}").into()) }
            });
            sums.push((value, Leaf { guard: !untaken, taken: taken.into(), fallthrough }));
        }
        numbers.sort_unstable_by(|a, b| a.0.cmp(&b.0));
        let some_leaf = self.tracer().lemma(&guards, &(no_way + &flat.exhaustion));
        let no_leaf: Arc<str> = format!("{no_sum}{no_number} {some_leaf}").into();
        let no_sum = match numbers.len() {
            ..=2 => no_leaf.clone(),
            _ => format!("{no_sum} {}", self.tracer().lemma(&outcomes, &format!("{no_number} {some_leaf}"))).into(),
        };
        let nest = Arc::new(Nest { numbers, sums, no_leaf, no_sum });
        self.images.set_nest(term, nest.clone());
        nest
    }

    /// Writes that a term equals a leaf, unless a literal holds, whose gate says that none of the ways is taken. Returns the
    /// equation as a literal, and the hints that apply it.
    fn tie(&mut self, term: u32, leaf: &Sum, ways: &[Way], (untaken, rule): (Lit, &str)) -> (String, String) {
        let excess = leaf.as_number().is_none().then(|| {
            let (difference, mut form) = (Sum::var(term).minus(leaf), String::from(" "));
            let terms = difference.terms.iter().map(|(var, factor)| (Name::Stated(*var), factor));
            _ = write_form(&mut form, terms, &difference.constant);
            self.tracer().define("sum", &form)
        });
        let equation = match excess {
            Some(excess) => format!(" {excess}=0"),
            None => format!(" {}", Claim::equals(term, leaf.constant.clone())),
        };
        let mut hints = String::new();
        for Way { guard, terms } in ways {
            let names = terms.iter().map(|&term| Name::Stated(term)).chain(excess);
            let followed = guard.opening.clone() + &combination(names.map(|name| (name, Int::ONE)));
            match ways.len() {
                1 => hints = followed,
                _ => hints.extend([" (", &self.words(&[!guard.lit]), &followed, " )"]),
            }
        }
        let literals = self.words(&[untaken]) + &equation;
        let number = self.tracer().lemma(&literals, &(hints + rule));
        (equation, excess.map_or_else(|| format!(" {number}"), |excess| format!(" {number} {excess}")))
    }
}
