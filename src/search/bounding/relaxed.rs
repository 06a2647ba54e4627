//! A program that follows the network's domains, and gives it what certificates prove.

use std::sync::Arc;

use crate::lp::{Certificate, Cutter, Effort, Program, Span, Status, fraction};
use crate::model::{Meter, Metered};
use crate::search::columns::Column;
use crate::search::wishes::Wishes;
use crate::store::{Cause, Domains, EventId, Propagated};

/// The conflicts in which a point must become a solution.
const PATIENCE: u64 = 10;

pub(super) enum Verdict {
    /// No solution within the bounds is better than the best.
    Closed(Certificate),
    /// The program has an optimal point.
    Open(Option<Certificate>),
    /// Integers do not confirm what the simplex says.
    Unsure,
}

#[derive(Clone)]
pub(super) struct Relaxed {
    pub program: Program,
    pub columns: Arc<[Column]>,
    /// The greatest value of the objective that the network allows.
    pub cutoff: Option<i64>,
}

impl Relaxed {
    /// Takes the domains for the bounds. Returns whether they still hold the last point.
    pub fn follow(&mut self, domains: &Domains, meter: &mut Meter) -> Metered<bool> {
        let (program, mut holds_point) = (&mut self.program, true);
        for place in 0..program.live.len() {
            let column = program.live[place] as usize;
            let span = self.columns[column].span(domains).within(program.root[column]);
            if span != program.bounds[column] {
                program.bounds[column] = span;
                holds_point &= program.holds_point(column as u32);
            }
        }
        meter.tick(program.live.len() as u64 / 6)?;
        Ok(holds_point)
    }

    /// Takes the domains for good. Returns the number of live columns that they fix.
    pub fn take_root(&mut self, domains: &Domains, meter: &mut Meter) -> Metered<usize> {
        self.follow(domains, meter)?;
        let Program { live, root, bounds, .. } = &mut self.program;
        live.iter().for_each(|&column| root[column as usize] = bounds[column as usize]);
        Ok(live.iter().filter(|&&column| root[column as usize].is_fixed()).count())
    }

    /// Solves the program with all rows that wait, and if asked, the cuts among them.
    pub fn solve(&mut self, cutter: &Cutter, with_cuts: bool, meter: &mut Meter) -> Metered<Verdict> {
        let (program, cutoff) = (&mut self.program, self.cutoff);
        let mut limit = cutoff;
        loop {
            let status = program.solve(limit, meter)?;
            if status == Status::Optimal
                && (program.take_violated(with_cuts) || cutter.separate(program, Effort::Tours, meter)? > 0)
            {
                continue;
            }
            let mut certificate = if status == Status::Stalled { None } else { program.certify(status) };
            program.charge(meter)?;
            if let Some(proof) =
                certificate.take_if(|certificate| certificate.room(cutoff).is_some_and(i128::is_negative))
            {
                return Ok(Verdict::Closed(proof));
            }
            match status {
                Status::Optimal => return Ok(Verdict::Open(certificate)),
                Status::Beyond => limit = None,
                _ => return Ok(Verdict::Unsure),
            }
        }
    }

    /// The bounds that a certificate rests on, but for some that together add at most `spare` to its total.
    pub fn cause(&self, certificate: &Certificate, mut spare: i128, domains: &mut Domains) -> Cause {
        let Program { root, bounds, .. } = &self.program;
        let mut needed: Vec<(i128, EventId)> = Vec::new();
        for &(column, d) in &certificate.reduced {
            let (column, is_upper) = (column as usize, d < 0);
            let (end, outer) = (bounds[column].end(is_upper), root[column].end(is_upper));
            if end != outer {
                let gain = end.zip(outer).map_or(i128::MAX, |(end, outer)| i128::from(d) * i128::from(end - outer));
                needed.extend(self.columns[column].event(domains, is_upper).map(|event| (gain, event)));
            }
        }
        if spare > 0 {
            needed.sort_unstable();
        }
        needed.retain(|&(gain, _)| {
            let is_spared = gain <= spare;
            spare -= if is_spared { gain } else { 0 };
            !is_spared
        });
        let events: Vec<EventId> = needed.into_iter().map(|entry| entry.1).collect();
        domains.list(domains.root, &events)
    }

    /// The conflict of a certificate that closes.
    pub fn refute(&self, certificate: &Certificate, explains: bool, domains: &mut Domains) -> Propagated {
        let spare = certificate.room(self.cutoff).map_or(0, |room| -(room + 1));
        let cause = if explains { self.cause(certificate, spare, domains) } else { Cause::Given };
        domains.fail(cause)
    }

    /// Keeps each column so near to its cheaper end that the objective can stay within the cutoff. `None` if all
    /// are. `bounds` are those under which the certificate was made.
    pub fn fix(
        &self,
        certificate: &Certificate,
        bounds: &[Span],
        explains: bool,
        domains: &mut Domains,
    ) -> Option<Propagated> {
        let room = certificate.room(self.cutoff)?;
        let mut cause = None;
        for &(column, d) in &certificate.reduced {
            let (span, column) = (bounds[column as usize], self.columns[column as usize]);
            if i128::from(d).abs() * i128::from(span.width()) <= room || column.is_own() {
                continue;
            }
            let reach = (room / i128::from(d).abs()) as i64;
            let cause =
                *cause.get_or_insert_with(|| if explains { self.cause(certificate, 0, domains) } else { Cause::Given });
            let result = column.narrow(domains, d > 0, if d > 0 { span.low + reach } else { span.high - reach }, cause);
            if result.is_err() {
                return Some(result);
            }
        }
        cause.map(|_| Ok(()))
    }

    /// The columns that the network has too.
    pub fn shared(&self) -> impl Iterator<Item = u32> + '_ {
        self.program.live.iter().copied().filter(|&column| !self.columns[column as usize].is_own())
    }

    /// A point's values, rounded. Those that are not 0 go first, since they decide most of the others; then fractions,
    /// the greatest first.
    pub fn wishes(&self, point: &[f64]) -> Wishes {
        let rank = |&column: &u32| match (fraction(point[column as usize]), point[column as usize].abs() < 0.5) {
            (Some(part), _) => 1000 - (999.0 * part) as u32,
            (None, is_zero) => 1001 * u32::from(is_zero),
        };
        let mut columns: Vec<u32> = self.shared().collect();
        columns.sort_by_cached_key(rank);
        let wish = |column: u32| (self.columns[column as usize], (point[column as usize] + 0.7).floor() as i64);
        Wishes { values: columns.into_iter().map(wish).collect(), patience: PATIENCE }
    }
}
