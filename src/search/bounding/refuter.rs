//! Branch and bound for a proof. The optimum is known, so depth first is as good as any order, and the learned clauses are
//! the tree. The program has the network's rows as they are, so that a certificate is a sum of the proof's definitions.

use super::SHRINK_SHARE;
use super::linearise::short;
use super::pseudo_costs::{Candidate, PseudoCosts};
use super::relaxed::{Relaxed, Verdict};
use crate::lp::{Certificate, Cutter, Draft, LpRow, Program, Span};
use crate::model::{Interval, Meter, Metered, Sum};
use crate::num::Int;
use crate::search::columns::Column;
use crate::search::driver::{Brancher, Search, Step};
use crate::search::network::Network;
use crate::search::proving::combination;
use crate::statement::Name;
use crate::store::{Cause, IntVar, Label, Propagated, word_of};

/// A sum of the network that must be at most the cutoff.
pub(in crate::search) struct Objective {
    pub cost: Sum,
    /// The definitions that tie it to the proof's objective.
    pub parts: Vec<(Name, Int)>,
    pub cutoff: Int,
}

pub(in crate::search) struct Refuter {
    relaxed: Relaxed,
    costs: PseudoCosts,
    /// By row of the draft.
    names: Vec<Name>,
    objective: Vec<(Name, Int)>,
    /// Whether the program's last point is that of this node.
    is_solved: bool,
    /// Whether the relaxation has nothing to offer at the last node.
    is_stuck: bool,
    /// Until the program is solved after it.
    last: Option<Split>,
}

/// What the pseudo-costs learn from a decision.
struct Split {
    column: u32,
    is_up: bool,
    shift: f64,
    estimate: f64,
}

impl Refuter {
    /// At the root, where the checker knows the ranges of the `rows`. `None` if the objective's numbers are too long for words.
    pub fn new(
        rows: &[(IntVar, Interval)],
        network: &mut Network,
        objective: &Objective,
        meter: &mut Meter,
    ) -> Metered<Option<Refuter>> {
        let count = network.domains.int_count();
        let structurals: Vec<IntVar> = (0..count).filter(|&var| network.sums.terms(var).is_none()).collect();
        let words = |terms: &[(IntVar, Int)]| -> Option<Vec<(u32, i64)>> {
            let column = |var: &IntVar| structurals.partition_point(|other| other < var) as u32;
            terms.iter().map(|(var, factor)| Some((column(var), short(factor)?))).collect()
        };
        let (Some(costs), Some(offset), Some(cutoff)) =
            (words(&objective.cost.terms), word_of(&objective.cost.constant), word_of(&objective.cutoff))
        else {
            return Ok(None);
        };
        let columns: Vec<Column> = structurals.iter().map(|&var| Column::Int(var)).collect();
        let bounds = columns.iter().map(|column| column.span(&network.domains)).collect();
        let mut draft = Draft { bounds, costs: vec![0; columns.len()], offset: offset.into(), ..Draft::default() };
        costs.into_iter().for_each(|(column, cost)| draft.costs[column as usize] = cost);
        let own = objective.cost.clone().row(&Interval::ALL, false).terms;
        let mut names = Vec::new();
        for (slack, range) in rows {
            let end = |is_upper: bool| range.side(is_upper).and_then(word_of).map(i128::from);
            let terms = network.sums.terms(*slack).filter(|terms| terms[..] != own[..] || range.fixed().is_some());
            if let Some(terms) = terms.and_then(|terms| words(terms)) {
                meter.tick(4 + terms.len() as u64)?;
                draft.rows.push(LpRow { terms, span: Span::new(end(false), end(true)) });
                names.extend(network.trace(|tracer, network| tracer.name(network, *slack)));
            }
        }
        let costs = PseudoCosts::new(columns.len());
        let relaxed = Relaxed { program: Program::verbatim(draft), columns: columns.into(), cutoff: Some(cutoff) };
        let objective = objective.parts.clone();
        Ok(Some(Refuter { relaxed, costs, names, objective, is_solved: false, is_stuck: false, last: None }))
    }

    /// Goes on from the network's level until the tracer wants a pause. Returns whether it is worth going on after that.
    pub fn search(&mut self, search: &mut Search, meter: &mut Meter) -> Metered<bool> {
        (self.is_solved, self.is_stuck, search.network.domains.learning) = (false, false, true);
        search.run(self, Step::Changed(Ok(())), meter)?;
        Ok(!self.is_stuck)
    }

    /// Names the sum behind the cause that the network has just been given.
    fn label(&self, certificate: &Certificate, network: &mut Network, place: usize) {
        let objective = self.objective.iter().map(|(name, factor)| (*name, factor * certificate.scale));
        let rows = certificate.multipliers.iter().map(|&(row, y)| (self.names[row as usize], -Int::from(y)));
        let parts = rows.chain(objective).filter(|part| !part.1.is_zero());
        network.domains.label(Cause::Listed(place as u32), || Label::Hints(combination(parts).into()));
    }

    /// `None` if the relaxation has no news for the network.
    fn bound(&mut self, network: &mut Network, meter: &mut Meter) -> Metered<Option<Propagated>> {
        let (relaxed, place) = (&mut self.relaxed, network.domains.reasons.len());
        if network.domains.level() == network.domains.root
            && relaxed.take_root(&network.domains, meter)? * SHRINK_SHARE > relaxed.program.live.len()
        {
            relaxed.program.shrink();
            self.is_solved = false;
        }
        if relaxed.follow(&network.domains, meter)? && self.is_solved {
            return Ok(None);
        }
        let verdict = relaxed.solve(&Cutter::default(), false, meter)?;
        self.is_solved = matches!(verdict, Verdict::Open(_));
        let (result, certificate) = match verdict {
            Verdict::Closed(proof) => (Some(relaxed.refute(&proof, true, &mut network.domains)), proof),
            Verdict::Open(Some(proof)) => {
                (relaxed.fix(&proof, &relaxed.program.bounds, true, &mut network.domains), proof)
            }
            _ => return Ok(None),
        };
        if result.is_some() {
            self.label(&certificate, network, place);
        }
        Ok(result)
    }

    /// A column, whether it is the upper bound that moves, and where to.
    fn choose(&mut self, meter: &mut Meter) -> Metered<Option<(u32, bool, i64)>> {
        let Relaxed { program, cutoff, .. } = &mut self.relaxed;
        let is_open = |&column: &u32| program.bounds[column as usize].width() > 0;
        let fractional: Vec<u32> = program.fractional().map(|entry| entry.1).filter(is_open).collect();
        meter.tick(4 + program.row_count() as u64 / 8 + fractional.len() as u64)?;
        let Some(Candidate { column, rises }) = self.costs.choose(&fractional, program, *cutoff, meter)? else {
            return Ok(None);
        };
        let (point, span) = (program.point[column as usize], program.bounds[column as usize]);
        let below = (point.floor() as i64).clamp(span.low, span.high - 1);
        // The side that closes sooner goes first, so that its clause can fix the column.
        let goes_up = rises[1] >= rises[0];
        let value = below + i64::from(goes_up);
        self.last =
            Some(Split { column, is_up: goes_up, shift: (value as f64 - point).abs(), estimate: program.estimate() });
        Ok(Some((column, !goes_up, value)))
    }
}

impl Brancher for Refuter {
    fn is_relaxed(&self, _: &Search) -> bool {
        false
    }

    fn branch(&mut self, search: &mut Search, meter: &mut Meter) -> Metered<Step> {
        let (network, start) = (&mut search.network, meter.steps());
        if network.tracer.as_ref().is_some_and(|tracer| tracer.wants_pause(start)) {
            return Ok(Step::Paused);
        }
        let result = self.bound(network, meter)?;
        self.costs.steps += meter.steps() - start;
        if let Some(Split { column, is_up, shift, estimate }) = self.last.take() {
            let beyond = self.relaxed.cutoff.map_or(f64::INFINITY, |cutoff| cutoff as f64 + 1.0);
            let reached = if self.is_solved { self.relaxed.program.estimate() } else { beyond };
            self.costs.observe(column, is_up, shift, reached - estimate);
        }
        if let Some(result) = result {
            return Ok(Step::Changed(result));
        }
        let chosen = if self.is_solved { self.choose(meter)? } else { None };
        let Some((column, is_upper, value)) = chosen else {
            self.is_stuck = true;
            return Ok(Step::Paused);
        };
        meter.node(16)?;
        network.domains.open_level();
        Ok(Step::Changed(self.relaxed.columns[column as usize].narrow(
            &mut network.domains,
            is_upper,
            value,
            Cause::Given,
        )))
    }

    fn floor(&self, network: &Network) -> u32 {
        network.domains.root
    }

    fn jumped(&mut self, _: &Network, _: u32, _: u32) {
        (self.is_solved, self.last) = (false, None);
    }

    fn retreat(&mut self, network: &mut Network, _: &mut Meter) -> Metered<Step> {
        network.refuted = true;
        Ok(Step::Refuted)
    }
}
