//! The relaxation as a test of nodes, for a search that keeps an order of its own.

use super::linearise::Linearisation;
use super::relaxed::{Relaxed, Verdict};
use crate::lp::{Cutter, Program};
use crate::model::{Meter, Metered, Sum};
use crate::search::encoding::Supports;
use crate::search::network::Network;
use crate::store::{Domains, Propagated};

#[derive(Clone)]
pub(in crate::search) struct Screen {
    relaxed: Relaxed,
    cutter: Cutter,
    /// Whether the last solve has found a point.
    has_point: bool,
}

impl Screen {
    /// At the root. The objective only leads the simplex, and the bounds of its variables count.
    pub fn new(
        network: &mut Network,
        objective: &Sum,
        tables: &[Supports],
        meter: &mut Meter,
    ) -> Metered<Option<Screen>> {
        let Some(Linearisation { columns, mut draft, tours, .. }) =
            Linearisation::new(network, objective, tables, meter)?
        else {
            return Ok(None);
        };
        draft.kept = (0..).zip(&draft.costs).filter(|entry| *entry.1 != 0).map(|entry| entry.0).collect();
        let relaxed = Relaxed { program: Program::new(draft, meter)?, columns: columns.into(), cutoff: None };
        Ok(Some(Screen { relaxed, cutter: Cutter { tours, ..Cutter::default() }, has_point: false }))
    }

    /// A conflict, if the relaxation has no point within the domains. It narrows none of them.
    pub fn test(&mut self, domains: &mut Domains, meter: &mut Meter) -> Metered<Propagated> {
        let had_point = std::mem::take(&mut self.has_point);
        if !(self.relaxed.follow(domains, meter)? && had_point) {
            match self.relaxed.solve(&self.cutter, true, meter)? {
                Verdict::Closed(certificate) => {
                    return Ok(self.relaxed.refute(&certificate, domains.learning, domains));
                }
                Verdict::Unsure => return Ok(Ok(())),
                Verdict::Open(_) => {}
            }
        }
        self.has_point = true;
        Ok(Ok(()))
    }
}
