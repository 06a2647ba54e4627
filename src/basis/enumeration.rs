//! Enumeration of a polytope.
//!
//! Problem: the minimal solutions of a bounded system. No solution is above another, so these are all of them.
//!
//! Method: measure the polytope, reduce the lattice against its shape, and list the points segment by segment
//! (Aardal, Hurkens and Lenstra, 2000). Each comes once, so no dominance test is needed.

use super::presolve::Reduced;
use crate::lattice::{Affine, Table, Tableau, for_each_segment, lll, scales};
use crate::model::{Interval, Meter, Metered};
use crate::num::Int;

/// The members of a bounded cone whose unit column is 1.
pub(super) fn enumerate(cone: &Reduced, meter: &mut Meter) -> Metered<Table> {
    let _span = tracing::debug_span!("enumeration").entered();
    meter.enter("enumeration");
    let mut found = Table::new(cone.kinds.len());
    let mut lattice = Affine::through_zero(cone.basis.copy(meter)?, cone.kinds.len());
    if !cone.unit || !lattice.fix(0, &Int::ONE, meter)? {
        return Ok(found);
    }
    let mut ranges: Vec<Interval> = cone.kinds.iter().map(|kind| kind.range().cloned().unwrap_or_default()).collect();
    let mut tableau = Tableau::new(&lattice, &ranges, meter)?;
    if !tableau.feasible(meter)? {
        return Ok(found);
    }
    tableau.measure(&mut ranges, meter)?;
    if ranges.iter().any(Interval::is_empty) {
        return Ok(found);
    }
    lll(&mut lattice.basis, std::slice::from_mut(&mut lattice.point), Some(&scales(&ranges, &Int::ZERO)), meter)?;
    let mut tableau = Tableau::new(&lattice, &ranges, meter)?;
    if tableau.feasible(meter)? {
        for_each_segment(&lattice, &ranges, tableau, meter, |segment, meter| {
            let (mut k, last) =
                (segment.times.low.clone().unwrap_or_default(), segment.times.high.clone().unwrap_or_default());
            while k <= last {
                found.push(&segment.point(&k), meter)?;
                meter.hold(found.len(), found.bytes());
                meter.pass(3 * ranges.len())?;
                k += 1;
            }
            Ok(None::<()>)
        })?;
    }
    Ok(found)
}
