//! Why a few linear constraints have no solution, as a person would say it: sums of lines, and cases.

use std::collections::BTreeMap;

use super::plain::{formula, fresh_names};
use super::text::Document;
use crate::linear::{Move, Refutation, split};
use crate::model::{Edge, Form, Interval, Operator, Relation, Row, Sum, Terms, merge_terms};
use crate::{Budget, Constraint, Expr, Int, Var};

/// An argument with more rows, cases or steps is not short.
const MOST_ROWS: usize = 24;
const MOST_CASES: usize = 8;
const MOST_STEPS: u64 = 1_000_000;

/// The rows start with one for the kind of each variable. Each later one has the number of its line.
#[derive(Default)]
struct System {
    names: Vec<String>,
    rows: Vec<Row>,
    lines: Vec<usize>,
}

/// The comparisons that a constraint is a conjunction of, unless it has anything else.
fn comparisons(constraint: &Constraint) -> Option<Vec<(&Expr, &Relation)>> {
    let edges = match &constraint.0 {
        Form::Comparison(expr, relation) => return Some(vec![(expr, relation)]),
        Form::Shared(edge) if matches!(edge.node.operator, Operator::All) && !edge.negated => &edge.node.conditions[..],
        Form::Shared(edge) => std::slice::from_ref(edge),
        Form::Constant(_) => return None,
    };
    let comparison = |edge: &Edge| matches!(edge.node.operator, Operator::Compare(_)) && !edge.negated;
    let parts = edges.iter().filter_map(|edge| match &edge.node.operator {
        Operator::Compare(relation) => Some((&edge.node.operands[0], relation)),
        _ => None,
    });
    edges.iter().all(comparison).then(|| parts.collect())
}

impl System {
    /// `None` unless all are linear. A congruence gets a variable for its multiple.
    fn new(document: &Document, conflict: &[(usize, &Constraint)]) -> Option<System> {
        let mut vars: Vec<Var> = conflict.iter().flat_map(|entry| entry.1.variables()).collect();
        vars.sort_unstable();
        vars.dedup();
        let mut system = System::default();
        let mut kinds: Vec<Interval> = vars.iter().map(|&var| kind_of(var)).collect();
        for &(line, constraint) in conflict {
            for (expr, relation) in comparisons(constraint)? {
                let place =
                    |(var, factor): &(Var, Int)| (vars.partition_point(|other| other < var) as u32, factor.clone());
                let mut terms: Terms = expr.terms.iter().map(place).collect();
                merge_terms(&mut terms);
                let range = match relation {
                    Relation::Within(range) if expr.parts.is_empty() && !terms.is_empty() => range,
                    Relation::MultipleOf(modulus) if expr.parts.is_empty() && !modulus.is_zero() => {
                        terms.push((kinds.len() as u32, -modulus));
                        kinds.push(Interval::ALL);
                        &Interval::ZERO
                    }
                    _ => return None,
                };
                system.rows.push(Row { terms, range: range.shifted(&-&expr.constant), outside: false });
                system.lines.push(line);
            }
        }
        system.names = vars.iter().map(|&var| document.solver.name(var).map(String::from)).collect::<Option<_>>()?;
        system.names.extend(fresh_names("k", kinds.len() - vars.len(), &document.names()));
        system.rows.splice(0..0, (0..).zip(kinds).map(|(var, range)| Row::bound(var, range)));
        Some(system).filter(|system| system.lines.len() <= MOST_ROWS)
    }

    fn statement(&self, terms: &Terms, range: &Interval) -> String {
        let sum = formula(terms.iter().map(|(var, factor)| (factor.clone(), &self.names[*var as usize][..])));
        match (&range.low, &range.high) {
            (Some(low), Some(high)) if low == high => format!("{sum} = {low}"),
            (Some(low), Some(high)) => format!("{low} <= {sum} <= {high}"),
            (Some(low), None) => format!("{sum} >= {low}"),
            (None, high) => format!("{sum} <= {}", high.clone().unwrap_or_default()),
        }
    }

    /// The same, starting with a positive term.
    fn upright(&self, terms: &Terms, range: &Interval) -> String {
        match terms[0].1.is_negative() {
            true => self.statement(&terms.iter().map(|(var, factor)| (*var, -factor)).collect(), &range.negated()),
            false => self.statement(terms, range),
        }
    }

    /// What a row is called, and the sign of the row within that. A line is called by its number if the row is all of it.
    fn label(&self, place: usize, row: &Row) -> (String, i64) {
        let is_whole = |line: &&usize| self.lines.iter().filter(|other| other == line).count() == 1;
        match place.checked_sub(self.names.len()).and_then(|place| self.lines.get(place)).filter(is_whole) {
            Some(line) => (format!("line {line}"), 1),
            None => (
                format!("({})", self.upright(&row.terms, &row.range)),
                if row.terms[0].1.is_negative() { -1 } else { 1 },
            ),
        }
    }

    /// The words for a sum of multiples of rows, its terms, and the range that it lies in.
    fn add_up(&self, parts: &[(u32, Int)], rows: &[Row]) -> (String, Terms, Interval) {
        let gcd = Int::gcd_of(parts.iter().map(|part| &part.1));
        let label = |place: u32| self.label(place as usize, &rows[place as usize]);
        let starts_negative = parts.first().is_some_and(|(place, factor)| (factor * label(*place).1).is_negative());
        let divisor = if starts_negative { -gcd } else { gcd };
        let parts: Terms = parts.iter().map(|(place, factor)| (*place, factor.div_floor(&divisor))).collect();
        let (mut words, mut total) = (String::new(), Sum::default());
        for (place, factor) in &parts {
            let (row, (label, sign)) = (&rows[*place as usize], label(*place));
            if !words.is_empty() {
                words += if (factor * sign).is_negative() { " minus " } else { " plus " };
            }
            if !factor.is_unit() {
                words += &format!("{} times ", factor.abs());
            }
            words += &label;
            total = total.plus(factor, &Sum { terms: row.terms.clone(), constant: Int::ZERO });
        }
        (words, total.terms, Interval::of_form(&parts, |place, is_upper| rows[place as usize].range.side(is_upper)))
    }

    /// For a sum that the kinds of its variables contradict.
    fn contradiction(&self, parts: &[(u32, Int)], rows: &[Row]) -> String {
        let (words, terms, mut range) = self.add_up(parts, rows);
        let reach = Interval::of_form(&terms, |var, is_upper| rows[var as usize].range.side(is_upper));
        let is_too_high = range.low.as_ref().zip(reach.high.as_ref()).is_some_and(|(low, most)| low > most);
        if range.fixed().is_none() {
            *range.side_mut(is_too_high) = None;
        }
        let objection = match reach.side(is_too_high) {
            _ if terms.is_empty() => "which is false".into(),
            Some(end) if end.is_zero() => {
                format!("and the left side cannot be {}", if is_too_high { "positive" } else { "negative" })
            }
            end => format!(
                "and the left side is at {} {}",
                if is_too_high { "most" } else { "least" },
                end.cloned().unwrap_or_default()
            ),
        };
        format!("{words} gives {}, {objection}", self.statement(&terms, &range))
    }

    /// For a sum of lines whose range has no multiple of its coefficients' gcd, if these are one.
    fn indivisibility(&self, parts: &[(u32, Int)]) -> Option<String> {
        let lines: Terms = parts.iter().filter(|part| (part.0 as usize) < self.rows.len()).cloned().collect();
        let (words, terms, range) = self.add_up(&lines, &self.rows);
        let gcd = Some(Int::gcd_of(terms.iter().map(|term| &term.1))).filter(|gcd| *gcd > 1)?;
        let kind = if gcd == 2 { "even".into() } else { format!("a multiple of {gcd}") };
        let subject = if range.fixed().is_some() { "the left side" } else { "the sum" };
        range
            .divided(&gcd)
            .is_empty()
            .then(|| format!("{words} gives {}, and {subject} is {kind}", self.statement(&terms, &range)))
    }

    fn sentences(&self, Refutation { forms, moves }: &Refutation) -> Vec<String> {
        if let [Move::Split(..), Move::Add(parts), Move::Rejoin, Move::Add(_)] = &moves[..]
            && let Some(sentence) = self.indivisibility(parts)
        {
            return vec![sentence];
        }
        let mut rows = self.rows.clone();
        rows.extend(forms.iter().map(|terms| Row { terms: terms.clone(), range: Interval::ALL, outside: false }));
        // The open splits, each with the ranges of the forms before it; and the cases that have been supposed.
        let (mut open, mut cases, mut sentences) = (Vec::new(), BTreeMap::new(), Vec::new());
        for step in moves {
            let (place, range) = match step {
                Move::Add(parts) => {
                    let supposed: Vec<String> = cases
                        .iter()
                        .map(|(&place, range): (&usize, &Interval)| self.upright(&rows[place].terms, range))
                        .collect();
                    cases.iter().for_each(|(&place, range)| rows[place].range = range.clone());
                    let reason = self.contradiction(parts, &rows);
                    sentences.push(if supposed.is_empty() {
                        reason
                    } else {
                        format!("if {}: {reason}", supposed.join(" and "))
                    });
                    continue;
                }
                Move::Split(form, least) => {
                    open.push((self.rows.len() + form, least, cases.clone()));
                    (self.rows.len() + form, Interval::up_to(least - 1))
                }
                Move::Rejoin => {
                    let Some((place, least, before)) = open.pop() else { break };
                    cases = before;
                    (place, Interval::from(least.clone()))
                }
            };
            let known = cases.entry(place).or_default();
            *known = known.intersect(&range);
        }
        sentences
    }
}

fn kind_of(var: Var) -> Interval {
    Interval { low: var.is_natural().then_some(Int::ZERO), high: var.is_boolean().then_some(Int::ONE) }
}

/// A sentence for each case, if the constraints are linear and there are few. Each comes with the number of its line.
pub fn argument(document: &Document, conflict: &[(usize, &Constraint)]) -> Option<Vec<String>> {
    let system = System::new(document, conflict)?;
    let mut refutation =
        Budget::new().steps(MOST_STEPS).run(|meter| split(system.names.len(), &system.rows, meter)).ok()??;
    for step in &mut refutation.moves {
        if let Move::Add(parts) = step {
            parts.sort_by_key(|part| part.0);
        }
    }
    let is_silent = |step: &Move| matches!(step, Move::Add(parts) if parts.is_empty());
    let is_short = refutation.moves.len() < 3 * MOST_CASES && !refutation.moves.iter().any(is_silent);
    is_short.then(|| system.sentences(&refutation))
}
