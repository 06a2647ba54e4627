//! What problems are made of: variables, expressions, constraints, budgets and errors.

mod algorithm;
mod budget;
mod constraint;
mod error;
mod expr;
mod interval;
mod meter;
pub(crate) mod persistent;
mod row;

pub use algorithm::Algorithm;
pub use budget::{Budget, Cancel, Progress, Reason};
pub use constraint::Constraint;
pub(crate) use constraint::Relation;
pub use error::Error;
pub(crate) use expr::VarKey;
pub use expr::{Expr, Var};
pub(crate) use interval::Interval;
pub(crate) use meter::{Meter, Metered, Share};
pub(crate) use row::{Row, Terms, merge_terms, to_lowest_terms, value_of};
