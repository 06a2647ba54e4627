//! Refutes rows by splits, in the terms of a proof.

use std::collections::BTreeMap;
use std::fmt::Write;

use rustc_hash::FxHashMap;

use super::tracer::combination;
use crate::linear::{Move, split};
use crate::model::{Interval, Meter, Metered, Row, Sum, Terms};
use crate::num::Int;
use crate::search::network::Network;
use crate::statement::Name;
use crate::store::IntVar;

/// Gives the network the reason why the variables cannot lie in these ranges, or returns `false` if they can.
pub(in crate::search) fn justify(
    network: &mut Network,
    facts: &[(IntVar, Interval)],
    meter: &mut Meter,
) -> Metered<bool> {
    let mut ranges: BTreeMap<IntVar, Interval> = BTreeMap::new();
    for (var, range) in facts {
        let known = ranges.entry(*var).or_default();
        *known = known.intersect(range);
    }
    let terms_of = |var: IntVar| network.sums.terms(var).map_or_else(|| vec![(var, Int::ONE)], |terms| terms.to_vec());
    let mut structurals: Vec<IntVar> = ranges.keys().flat_map(|&var| terms_of(var)).map(|term| term.0).collect();
    structurals.sort_unstable();
    structurals.dedup();
    let places: FxHashMap<IntVar, u32> = structurals.iter().copied().zip(0..).collect();
    let row = |(&var, range): (&IntVar, &Interval)| {
        let terms = terms_of(var).into_iter().map(|(var, factor)| (places[&var], factor)).collect();
        Row { terms, range: range.clone(), outside: false }
    };
    let rows: Vec<Row> = ranges.iter().map(row).collect();
    let Some(refutation) = split(structurals.len(), &rows, meter)? else { return Ok(false) };
    let vars: Vec<IntVar> = ranges.into_keys().collect();
    network.because(|tracer, network| {
        let mut names: Vec<Option<Name>> = vec![None; rows.len() + refutation.forms.len()];
        let mut name = |place: usize| {
            *names[place].get_or_insert_with(|| match place.checked_sub(rows.len()) {
                None => tracer.name(network, vars[place]),
                Some(form) => {
                    let own = |(place, factor): &(u32, Int)| (structurals[*place as usize], factor.clone());
                    let terms: Terms = refutation.forms[form].iter().map(own).collect();
                    tracer.define_sum(&Sum { terms, constant: Int::ZERO })
                }
            })
        };
        let mut hints = String::new();
        for step in &refutation.moves {
            match step {
                Move::Split(form, least) => _ = write!(hints, " ( {}>={least}", name(rows.len() + form)),
                Move::Rejoin => hints += " )",
                Move::Add(parts) => {
                    hints += &combination(parts.iter().map(|(place, factor)| (name(*place as usize), factor.clone())))
                }
            }
        }
        hints
    });
    Ok(true)
}
