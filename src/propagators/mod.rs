//! Propagation for the search: one file for each rule, and `queue`, which wakes and runs them.
//!
//! Quotients, lexicographic order, automata, inverses, rectangles and bin packing have no file. The encoder expresses them
//! by clauses, rows and the propagators here.

mod absolute;
mod all_different;
mod all_distinct;
mod bit_count;
mod bitwise;
mod cardinality;
mod circuit;
mod context;
mod cumulative;
mod custom;
mod disequality;
mod disjunctive;
mod element;
mod energy;
mod facts;
mod flow;
mod graph;
mod hall_intervals;
mod instance;
mod known_bits;
mod long_row;
mod lookup;
mod maximum;
mod pairs;
mod power;
mod product;
mod propagator;
mod queue;
mod rows;
mod scaled;
mod table;
mod task;
#[cfg(test)]
mod tests;
mod theta_tree;
mod two_open;

pub(crate) use absolute::Absolute;
pub(crate) use all_different::AllDifferent;
pub(crate) use all_distinct::AllDistinct;
pub(crate) use bit_count::BitCount;
pub(crate) use bitwise::Bitwise;
pub(crate) use cardinality::Cardinality;
pub(crate) use circuit::{Connected, NoSubtour};
pub(crate) use cumulative::Cumulative;
pub(crate) use custom::Custom;
pub(crate) use disjunctive::{Disjunctive, Rule};
pub(crate) use element::Element;
pub(crate) use energy::Energy;
pub(crate) use hall_intervals::HallIntervals;
pub(crate) use instance::Instance;
pub(crate) use lookup::Lookup;
pub(crate) use maximum::Maximum;
pub(crate) use power::Power;
pub(crate) use product::Product;
pub(crate) use propagator::{Priority, Propagator};
pub(crate) use queue::{Counts, Propagators};
pub(crate) use table::{Table, TableIndex};
pub(crate) use task::Task;
