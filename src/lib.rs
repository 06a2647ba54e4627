//! An exact, incremental solver for linear constraints over the naturals and the integers, and their Boolean
//! combinations, made to sit inside a logic-programming system.
//!
//! It answers two questions about a store of constraints that grows and shrinks: *is there a solution?*
//! and *what are all of them?* Start at [`Solver`].
//!
//! ```
//! use dioph::Solver;
//!
//! // Five sailors, a monkey and a pile of coconuts.
//! let mut s = Solver::new();
//! let x: [_; 7] = s.nat_vars();
//! s.add_constraints([x[0].equals(5 * x[1] + 1)])?;
//! s.add_constraints((1..6).map(|i| (4 * x[i]).equals(5 * x[i + 1] + 1)))?;
//! let all = s.solutions()?;
//! assert_eq!(all.minimal().get(0).unwrap()[0], 15_621);
//! assert_eq!(all.basis().get(0).unwrap()[0], 15_625);
//! # Ok::<(), dioph::Error>(())
//! ```
//!
//! Every answer is exact, whatever the size of the numbers. The solver never prints or exits, and
//! starts no threads unless a [`Budget`] asks for them.
//!
//! | feature | adds |
//! | --- | --- |
//! | `cli` (default) | the `dioph` command, `text` and `parallel` |
//! | `text` | printing terms, saving solvers, reading the text format and LP, MPS and OPB files, and proofs |
//! | `parallel` | threads for [`Budget::threads`] and [`Budget::searches`] |

#![forbid(unsafe_code)]

mod basis;
#[cfg(feature = "cli")]
mod command;
#[cfg(feature = "text")]
#[doc(hidden)]
pub mod format;
mod lattice;
mod linear;
mod lp;
mod model;
mod num;
mod propagators;
mod reclaim;
mod search;
mod sets;
mod solver;
mod statement;
mod store;

pub use basis::Bounds;
#[cfg(feature = "cli")]
pub use command::run_command;
#[cfg(feature = "text")]
pub use dioph_check::Verdict;
#[cfg(feature = "text")]
pub use format::text::{Objective, Opening, Text};
pub use linear::Tier;
pub use model::{
    Algorithm, Argument, Budget, Cancel, Constraint, Error, Expr, Fact, Inference, Progress, Propagator, Reason, Var,
};
pub use num::{Int, IntError};
#[cfg(feature = "text")]
pub use solver::Proved;
pub use solver::{
    Branching, Check, Checkpoint, Condition, Count, Domain, Enumeration, Equation, Forest, ForestNode, Front,
    GeneralSolution, Goal, Labeling, Listing, Matrix, Mode, Model, Optimum, Outcome, Projection, Selection, Solutions,
    Solver, Standing, Statistics, Vectors,
};

/// The manual's Rust examples run as documentation tests.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
#[doc = include_str!("../docs/embedding.md")]
struct Manual;
