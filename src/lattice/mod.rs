//! Integer linear algebra: metered matrices and tables, Hermite forms, kernels, LLL, and lattice points in a box.
//!
//! A lattice is a list of independent row vectors. A system of inequalities is a lattice in a box:
//! every variable and every inequality is one column, and the box gives each column its range.

mod affine;
mod gauss;
mod hermite;
mod knuth;
mod lll;
mod matrix;
mod points;
mod rounding;
mod sort;
pub(crate) mod sparse;
mod table;
mod tableau;
mod vector;

pub(crate) use affine::{Affine, kernel};
pub(crate) use gauss::{pivot, row_reduce};
pub(crate) use hermite::{eliminate, hermite, pivot_of, pivots_of, reduce};
pub(crate) use knuth::knuth;
pub(crate) use lll::lll;
pub(crate) use matrix::Matrix;
pub(crate) use points::{for_each_segment, scales};
pub(crate) use rounding::round_centre;
pub(crate) use table::Table;
pub(crate) use tableau::{Tableau, moving_columns};
pub(crate) use vector::{add_multiple, dot, make_leading_positive, make_primitive, negated, unit};
