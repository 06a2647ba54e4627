//! What problems are made of: variables, expressions, constraints, budgets and errors.

mod algorithm;
mod budget;
mod comparisons;
mod error;
mod evaluate;
mod expr;
mod fold;
mod functions;
mod globals;
mod graph;
mod guard;
mod interval;
mod logic;
mod meter;
mod operations;
pub(crate) mod persistent;
mod quantifiers;
mod room;
mod row;
mod shape;
mod term;
mod threads;

pub use algorithm::Algorithm;
pub use budget::{Budget, Cancel, Progress, Reason};
pub use error::Error;
pub(crate) use evaluate::Evaluator;
pub(crate) use fold::Fold;
pub(crate) use functions::{Function, Rounding, is_power_too_long, power};
pub use globals::{Argument, Fact, Inference, Propagator};
pub(crate) use globals::{Automaton, Global, Reasoner};
#[cfg(feature = "text")]
pub(crate) use graph::Root;
pub(crate) use graph::nodes_of;
#[cfg(feature = "text")]
pub(crate) use guard::Guard;
pub(crate) use guard::bytes_between_looks;
pub(crate) use interval::Interval;
pub(crate) use meter::{Meter, Metered, Share};
#[cfg(feature = "cli")]
pub(crate) use room::Room;
pub(crate) use row::{Row, Sum, Terms, bytes_of, merge_terms, to_lowest_terms, value_of};
pub(crate) use term::{Binder, Edge, Form, Kind, Node, Operator, Relation, VarKey, new_stamp};
pub use term::{Constraint, Expr, Var};
pub(crate) use threads::{beside, share};
