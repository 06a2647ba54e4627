//! Questions about the whole solution set: its cases, projections and number.
//!
//! A set is a union of *cases*, and a case is a list of atoms that all hold.

mod atom;
mod cases;
mod count;
mod equations;
mod hull;
mod judge;
mod omega;
mod progressions;
mod shadow;
mod simplify;

pub(crate) use atom::{Atom, Case};
pub(crate) use cases::{case_around, cases, few_cases, terse_cases};
pub(crate) use count::count;
pub(crate) use judge::disjoint;
pub(crate) use shadow::Shadow;
pub(crate) use simplify::simplified;
