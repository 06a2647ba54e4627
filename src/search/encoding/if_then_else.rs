//! If-then-else terms (Kim, Somenzi and Jin, 2009).
//!
//! A nest of them is flattened to cases, where tests of one unknown for different values need not exclude each other
//! again. A comparison of one term with a constant is *lifted*: it becomes a formula over the guards and the
//! comparisons of the leaves, so that a program counter never reaches the simplex. Only a term within a longer sum gets
//! a variable, and that only for what the leaves do not have in common, divided by its gcd.

use std::sync::Arc;

use super::translation::{Cases, Encoder, Entry, FIRST_TERM, Fallthrough, Pick, Term, Test, has_terms, term_of};
use crate::model::{Interval, Metered, Sum};
use crate::num::Int;
use crate::store::Lit;

/// Lifting gives way to a variable beyond this many terms in a row, and beyond this many comparisons for each term.
const DEEPEST: usize = 200;
const ANSWERS_EACH: usize = 24;
const FREE_ANSWERS: usize = 2000;

/// The term that a sum is, if it is nothing more.
fn bare_term(sum: &Sum) -> Option<usize> {
    match &sum.terms[..] {
        [(unknown, a)] if *a == 1 && sum.constant.is_zero() => term_of(*unknown),
        _ => None,
    }
}

impl Encoder<'_, '_> {
    /// `then` if `condition` holds, else `otherwise`. If there is a test, it is the condition.
    pub(super) fn pick(&mut self, condition: Lit, test: Option<Test>, then: Sum, otherwise: Sum) -> Sum {
        let condition = self.network.simplified(condition);
        let given = |sum: Sum, truth: bool| match bare_term(&sum).map(|term| &self.tables.terms[term].pick) {
            Some(inner) if inner.condition.var() == condition.var() => {
                if (inner.condition == condition) == truth { &inner.then } else { &inner.otherwise }.clone()
            }
            _ => sum,
        };
        let (then, otherwise) = (given(then, true), given(otherwise, false));
        if condition.var() == 0 || then == otherwise {
            return if condition == Lit::TRUE { then } else { otherwise };
        }
        let pick = match test.is_none() && condition.is_negated() {
            true => Pick { condition: !condition, then: otherwise, otherwise: then },
            false => Pick { condition, then, otherwise },
        };
        Sum::var(self.tables.picks.get(&pick).copied().unwrap_or_else(|| {
            let range = self.range_of(&pick.then).hull(&self.range_of(&pick.otherwise));
            self.note_uses(&pick.then);
            self.note_uses(&pick.otherwise);
            let (pick, unknown) = (Arc::new(pick), FIRST_TERM + self.tables.terms.len() as u32);
            self.tables.picks.insert(pick.clone(), unknown);
            self.tables.terms.push(Term { pick, test, range, uses: 0, cases: None, sum: None });
            self.tables.log.push(Entry::Term);
            unknown
        }))
    }

    fn note_uses(&mut self, sum: &Sum) {
        sum.terms.iter().filter_map(|term| term_of(term.0)).for_each(|term| self.tables.terms[term].uses += 1);
    }

    /// The term that a leaf is, if it may be flattened into its user. That happens to each term once at most.
    fn take_inline(&mut self, leaf: &Sum) -> Option<usize> {
        let term = bare_term(leaf).filter(|&term| self.tables.terms[term].uses == 1)?;
        self.tables.terms[term].uses += 1;
        Some(term)
    }

    fn cases(&mut self, root: usize) -> Metered<Arc<Cases>> {
        if let Some(cases) = &self.tables.terms[root].cases {
            return Ok(cases.clone());
        }
        let (mut leaves, mut fallthrough, mut pending) = (Vec::<(Sum, Lit)>::new(), None, vec![(root, Lit::TRUE)]);
        while let Some((mut term, mut entry)) = pending.pop() {
            // The conditions of the running switch, and their tests.
            let (mut failed, mut tests) = (Vec::<Lit>::new(), Vec::<Test>::new());
            let last = loop {
                self.meter.tick(8 + tests.len() as u64 / 16)?;
                let Term { pick, test, .. } = &self.tables.terms[term];
                let (pick, test) = (pick.clone(), *test);
                if test.is_none() || test.map(|test| test.unknown) != tests.first().map(|test| test.unknown) {
                    entry = self.and(failed.drain(..).chain([entry]));
                    tests.clear();
                }
                if test.is_none_or(|test| !tests.contains(&test)) {
                    let guard = self.and([entry, pick.condition]);
                    match self.take_inline(&pick.then) {
                        _ if guard == Lit::FALSE => {}
                        Some(inner) => pending.push((inner, guard)),
                        None => leaves.push((pick.then.clone(), guard)),
                    }
                    failed.push(!pick.condition);
                    tests.extend(test);
                }
                match self.take_inline(&pick.otherwise) {
                    Some(inner) => term = inner,
                    None => break pick.otherwise.clone(),
                }
            };
            let guard = self.and(failed.into_iter().chain([entry]));
            match tests.first().map(|test| test.unknown) {
                Some(unknown) if fallthrough.is_none() && last == Sum::var(unknown) => {
                    let mut tested: Vec<i64> = tests.iter().map(|test| test.value).collect();
                    tested.sort_unstable();
                    fallthrough = Some(Fallthrough { unknown, tested, entry, guard });
                }
                _ => leaves.push((last, guard)),
            }
        }
        let cases = Arc::new(Cases { fallthrough, ..self.group(leaves) });
        self.tables.terms[root].cases = Some(cases.clone());
        self.tables.log.push(Entry::Cases(root));
        Ok(cases)
    }

    /// Joins the cases that have the same leaf.
    fn group(&mut self, mut leaves: Vec<(Sum, Lit)>) -> Cases {
        let mut cases = Cases::default();
        leaves.retain(|leaf| leaf.1 != Lit::FALSE);
        leaves.sort_by(|a, b| (&a.0.terms, &a.0.constant).cmp(&(&b.0.terms, &b.0.constant)));
        for group in leaves.chunk_by(|a, b| a.0 == b.0) {
            let (leaf, guards) = (&group[0].0, group.iter().map(|leaf| leaf.1));
            match leaf.as_number() {
                Some(value) => cases.constants.push((value.clone(), guards.collect())),
                None => cases.sums.push((leaf.clone(), self.tables.circuit.or(self.network, guards))),
            }
        }
        cases
    }

    /// The literal of `sum ∈ range`.
    pub(super) fn atom(&mut self, sum: Sum, range: &Interval) -> Metered<Lit> {
        self.note_uses(&sum);
        self.atom_at(&sum, range, 0)
    }

    fn atom_at(&mut self, sum: &Sum, range: &Interval, depth: usize) -> Metered<Lit> {
        self.meter.tick(4 + sum.terms.len() as u64 / 2)?;
        if let [(unknown, a)] = &sum.terms[..]
            && let Some(term) = term_of(*unknown)
        {
            let range = range.shifted(&-&sum.constant).divided(a);
            let Some(range) = range.beyond_what(&self.tables.terms[term].range) else { return Ok(Lit::FALSE) };
            if let Some(value) = range.fixed() {
                return self.lift(term, true, value, depth);
            }
            let low = range.low.as_ref().map_or(Ok(Lit::TRUE), |low| self.lift(term, false, low, depth))?;
            let beyond =
                range.high.as_ref().map_or(Ok(Lit::FALSE), |high| self.lift(term, false, &(high + 1), depth))?;
            return Ok(self.and([low, !beyond]));
        }
        let sum = self.without_terms(sum)?;
        Ok(self.plain_atom(sum, range))
    }

    /// The literal of `term = value` if `exact`, else of `term ≥ value`.
    fn lift(&mut self, term: usize, exact: bool, value: &Int, depth: usize) -> Metered<Lit> {
        let question = (term as u32, exact, value.clone());
        if let Some(&lit) = self.tables.answers.get(&question) {
            return Ok(self.network.simplified(lit));
        }
        let range = if exact { Interval::point(value.clone()) } else { Interval::from(value.clone()) };
        if depth > DEEPEST || self.tables.answers.len() > FREE_ANSWERS + ANSWERS_EACH * self.tables.terms.len() {
            let sum = self.without_terms(&Sum::var(FIRST_TERM + term as u32))?;
            return Ok(self.plain_atom(sum, &range));
        }
        let cases = self.cases(term)?;
        let first = cases.constants.partition_point(|case| case.0 < *value);
        let constants = cases.constants[first..].iter().take_while(|case| range.contains(&case.0));
        let mut parts: Vec<[Lit; 2]> = constants.flat_map(|case| &case.1).map(|&guard| [guard, Lit::TRUE]).collect();
        for (leaf, guard) in &cases.sums {
            parts.push([*guard, self.atom_at(leaf, &range, depth + 1)?]);
        }
        if let Some(Fallthrough { unknown, tested, entry, guard }) = &cases.fallthrough {
            if !exact {
                parts.push([*guard, self.atom_at(&Sum::var(*unknown), &range, depth + 1)?]);
            } else if value.to_i64().is_none_or(|value| tested.binary_search(&value).is_err()) {
                let unchanged = self.atom_at(&Sum::var(*unknown), &range, depth + 1)?;
                parts.push([self.and([*entry, unchanged]), Lit::TRUE]);
            }
        }
        self.meter.tick(2 * parts.len() as u64)?;
        let lit = self.tables.circuit.select(self.network, parts);
        self.tables.answers.insert(question.clone(), lit);
        self.tables.log.push(Entry::Answer(question));
        Ok(lit)
    }

    /// The same sum over variables alone.
    pub(super) fn without_terms(&mut self, sum: &Sum) -> Metered<Sum> {
        let mut pending: Vec<usize> = sum.terms.iter().filter_map(|term| term_of(term.0)).collect();
        while let Some(&term) = pending.last() {
            if self.tables.terms[term].sum.is_some() {
                pending.pop();
                continue;
            }
            let cases = self.cases(term)?;
            let mut leaves: Vec<(Sum, Lit)> = cases.sums.clone();
            leaves.extend(cases.fallthrough.iter().map(|last| (Sum::var(last.unknown), last.guard)));
            let (waiting, inner) = (pending.len(), leaves.iter().flat_map(|leaf| &leaf.0.terms));
            pending
                .extend(inner.filter_map(|term| term_of(term.0)).filter(|&term| self.tables.terms[term].sum.is_none()));
            if pending.len() == waiting {
                leaves.iter_mut().for_each(|(leaf, _)| *leaf = self.substituted(leaf));
                for (value, guards) in &cases.constants {
                    let guard = self.tables.circuit.or(self.network, guards.iter().copied());
                    leaves.push((Sum::number(value.clone()), guard));
                }
                self.meter.tick(leaves.iter().map(|leaf| 16 + leaf.0.terms.len() as u64).sum())?;
                self.tables.terms[term].sum = Some(Arc::new(self.by_cases(leaves)));
                self.tables.log.push(Entry::TermSum(term));
            }
        }
        Ok(self.substituted(sum))
    }

    fn substituted(&self, sum: &Sum) -> Sum {
        if !has_terms(sum) {
            return sum.clone();
        }
        let mut result = Sum::number(sum.constant.clone());
        for (unknown, a) in &sum.terms {
            match term_of(*unknown).and_then(|term| self.tables.terms[term].sum.as_ref()) {
                Some(value) => result.append(a, value),
                None => result.terms.push((*unknown, a.clone())),
            }
        }
        crate::model::merge_terms(&mut result.terms);
        result
    }

    /// A sum that equals each leaf under its guard.
    pub(super) fn by_cases(&mut self, mut leaves: Vec<(Sum, Lit)>) -> Sum {
        /// A longer common part gets a variable all the same, or a chain of terms would give ever longer sums.
        const LONGEST_COMMON: usize = 24;
        leaves.retain(|leaf| self.network.simplified(leaf.1) != Lit::FALSE);
        let Some((first, _)) = leaves.first() else { return Sum::default() };
        let mut common = first.clone();
        common.terms.retain(|term| leaves.iter().all(|leaf| leaf.0.terms.binary_search(term).is_ok()));
        if common.terms.len() > LONGEST_COMMON {
            common.terms.clear();
        }
        leaves.iter_mut().for_each(|(leaf, _)| *leaf = std::mem::take(leaf).minus(&common));
        let gcd =
            Int::gcd_of(leaves.iter().flat_map(|(leaf, _)| leaf.terms.iter().map(|t| &t.1).chain([&leaf.constant])));
        if gcd.is_zero() {
            return common;
        }
        for (leaf, _) in &mut leaves {
            leaf.terms
                .iter_mut()
                .map(|term| &mut term.1)
                .chain([&mut leaf.constant])
                .for_each(|a| *a = a.div_floor(&gcd));
        }
        if let [(first, _), (second, guard)] = &leaves[..]
            && let (true, Some(step)) = (first.terms.is_empty(), second.as_number())
        {
            return common.plus(&(gcd * step), &self.indicator(*guard));
        }
        let ranges: Vec<Interval> = leaves.iter().map(|leaf| self.range_of(&leaf.0)).collect();
        let var = self.network.new_int(&Interval::ALL, &Int::ZERO);
        self.network.restrict_to_union(var, ranges);
        for (leaf, guard) in leaves {
            let difference = Sum::var(var).minus(&leaf);
            // Two bounds, because a false equation would be a disequality to split.
            let ranges = match leaf.as_number() {
                Some(_) => &[Interval::ZERO][..],
                None => &[Interval::NATURALS, Interval::up_to(Int::ZERO)],
            };
            for range in ranges {
                let holds = self.plain_atom(difference.clone(), range);
                self.require(&[!guard, holds]);
            }
        }
        common.plus(&gcd, &Sum::var(var))
    }
}
