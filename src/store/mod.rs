//! What has been posted: variables, domains and rows, the trail that undoes them, and a candidate model.

mod candidate;
mod constraints;
mod snapshots;
mod trail;
mod work_set;

pub(crate) use candidate::{Candidate, Scope};
pub(crate) use constraints::Store;
pub(crate) use snapshots::Snapshots;
pub(crate) use trail::Undo;
pub(crate) use work_set::WorkSet;
