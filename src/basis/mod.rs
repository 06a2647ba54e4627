//! All minimal solutions of a system: one module for each algorithm, and the planner in front.

mod adjacency;
mod bounds;
mod breadth_first;
mod completion;
mod domenjoud;
mod dominance;
mod double_description;
mod enumeration;
mod forced;
mod fortenbacher;
mod huet;
mod incremental;
mod index;
mod parallel;
mod planner;
mod presolve;
mod sides;
mod single_equation;
mod sparse;
mod stack;
mod standard_basis;
mod standard_form;
mod supports;
mod system;

pub use bounds::Bounds;
pub(crate) use bounds::bounds;
pub(crate) use dominance::Dominance;
pub(crate) use double_description::{Sign, minimal_supports};
pub(crate) use forced::{many_right_hand_sides, solve_with};
pub(crate) use incremental::Previous;
pub(crate) use sparse::Sparse;
pub(crate) use stack::{Goal, Order, Search};
pub(crate) use standard_basis::standard_basis;
pub(crate) use system::{Kind, Solution, System};
