//! Linear programs in floating point, whose findings are confirmed in integers.
//!
//! The simplex only ever proposes: multipliers for rows, and points. A bound, a fixing or a cut is worked out from
//! rounded multipliers in exact arithmetic, and so is valid whatever they were (Neumaier and Shcherbina, 2004).

mod certificate;
mod cuts;
mod factor;
mod local_search;
mod multipliers;
mod presolve;
mod program;
mod ratio_test;
mod row;
mod simplex;
#[cfg(test)]
mod tests;

pub(crate) use certificate::Certificate;
pub(crate) use cuts::{Cutter, Effort, Tour};
pub(crate) use local_search::LocalSearch;
pub(crate) use presolve::Draft;
pub(crate) use program::{Basis, Program, fraction};
pub(crate) use row::{LARGEST, LpRow, Span};
pub(crate) use simplex::Status;
