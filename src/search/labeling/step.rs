//! One choice of a strategy, for a host that takes the branches itself.

use super::tree::endless;
use crate::model::{Error, Meter};
use crate::num::Int;
use crate::search::engine::Engine;
use crate::search::guide::Guide;
use crate::search::strategy::Strategy;
use crate::store::View;

impl Engine {
    /// The position of the variable to split, and the ends of its values in the first branch.
    pub fn choice(&mut self, strategy: &Strategy, meter: &mut Meter) -> Result<Option<(usize, [Int; 2])>, Error> {
        self.exchange(meter)?;
        if self.tiers.store.conflict {
            return Ok(None);
        }
        let replica = self.whole();
        let views = strategy.vars.iter().map(|&var| replica.tables.image(var).map(View::from)).collect::<Option<_>>();
        let (guide, network) =
            (Guide { views: views.ok_or_else(endless)?, stages: strategy.stages.clone() }, &replica.search.network);
        let is_finite =
            |view: &View| network.domains.is_bounded(*view) || network.domains.range(view.var()).width().is_some();
        if !guide.views.iter().all(is_finite) {
            return Err(endless());
        }
        let Some(choice) = guide.choose(network, None, meter)? else { return Ok(None) };
        let (range, split) = (network.domains.range(guide.views[choice.place as usize].var()), choice.split);
        let ends = match (split.is_upper, split.is_pinning) {
            (true, true) => [-&split.threshold, -split.threshold],
            (true, false) => [-split.threshold, range.high.unwrap_or_default()],
            (false, _) => [range.low.unwrap_or_default(), split.threshold],
        };
        Ok(Some((choice.place as usize, ends)))
    }
}
