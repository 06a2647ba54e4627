//! Solution sets.

use std::ffi::c_char;
use std::mem::MaybeUninit;

use dioph::{Int, Solutions, Vectors};

use crate::call::{Failure, as_i64, as_text, call, call_into, dioph_status, invalid};
use crate::handles::{Object, bad_handle};
use crate::store::{dioph_solver, dioph_var, with_store};

/// All solutions of a store as it was: a minimal solution, plus a natural combination of the basis, plus an
/// integer combination of the free vectors.
pub type dioph_solutions = u64;

/// One of the three lists of a solution set.
pub type dioph_list = i32;
/// The minimal solutions. There are none exactly when there is no solution.
pub const DIOPH_MINIMAL: dioph_list = 0;
/// The Hilbert basis.
pub const DIOPH_BASIS: dioph_list = 1;
/// A basis of the free lattice.
pub const DIOPH_FREE: dioph_list = 2;

/// A set, and the handle of each of its columns.
struct Set(Solutions, Vec<dioph_var>);

impl Object for Set {
    const KIND: &str = "solution set";
}

impl Set {
    fn list(&self, list: dioph_list) -> Result<&Vectors, Failure> {
        match list {
            DIOPH_MINIMAL => Ok(self.0.minimal()),
            DIOPH_BASIS => Ok(self.0.basis()),
            DIOPH_FREE => Ok(self.0.free()),
            _ => Err(invalid(format!("{list} is not a list"))),
        }
    }

    fn entry(&self, list: dioph_list, row: usize, var: dioph_var) -> Result<Int, Failure> {
        let (vectors, column) =
            (self.list(list)?, self.1.binary_search(&var).map_err(|_| bad_handle(var, "variable"))?);
        let mut vector =
            vectors.get(row).ok_or_else(|| invalid(format!("there is no row {row} among {}", vectors.len())))?;
        Ok(vector.swap_remove(column))
    }
}

/// Finds all solutions. A store with a disequality or choices gives `DIOPH_INVALID`; `dioph_solve_pieces` takes it.
#[unsafe(no_mangle)]
pub extern "C" fn dioph_solve(
    solver: dioph_solver,
    solutions: Option<&mut MaybeUninit<dioph_solutions>>,
) -> dioph_status {
    call_into(solutions, || {
        with_store(solver, |store| {
            Ok(Set(store.solver.solutions()?, store.handles(store.solver.variables())).register())
        })
    })
}

/// Solution sets that have no solution in common.
pub type dioph_pieces = u64;

struct Pieces(Vec<Solutions>, Vec<dioph_var>);

impl Object for Pieces {
    const KIND: &str = "pieces";
}

/// Finds all solutions of any store, as pieces that are not empty. A finite set is one piece.
#[unsafe(no_mangle)]
pub extern "C" fn dioph_solve_pieces(
    solver: dioph_solver,
    pieces: Option<&mut MaybeUninit<dioph_pieces>>,
) -> dioph_status {
    call_into(pieces, || {
        with_store(solver, |store| {
            Ok(Pieces(store.solver.pieces()?, store.handles(store.solver.variables())).register())
        })
    })
}

/// The number of pieces.
#[unsafe(no_mangle)]
pub extern "C" fn dioph_pieces_count(pieces: dioph_pieces, count: Option<&mut MaybeUninit<usize>>) -> dioph_status {
    call_into(count, || Ok(Pieces::find(pieces)?.0.len()))
}

/// One piece, as a solution set of its own, which must be freed too.
#[unsafe(no_mangle)]
pub extern "C" fn dioph_pieces_get(
    pieces: dioph_pieces,
    position: usize,
    solutions: Option<&mut MaybeUninit<dioph_solutions>>,
) -> dioph_status {
    call_into(solutions, || {
        let pieces = Pieces::find(pieces)?;
        let piece = pieces.0.get(position).ok_or_else(|| invalid(format!("there is no piece {position}")))?;
        Ok(Set(piece.clone(), pieces.1.clone()).register())
    })
}

/// Frees the pieces.
#[unsafe(no_mangle)]
pub extern "C" fn dioph_pieces_free(pieces: dioph_pieces) -> dioph_status {
    call(|| Pieces::free(pieces))
}

/// Frees a solution set.
#[unsafe(no_mangle)]
pub extern "C" fn dioph_solutions_free(solutions: dioph_solutions) -> dioph_status {
    call(|| Set::free(solutions))
}

/// The number of vectors in a list.
#[unsafe(no_mangle)]
pub extern "C" fn dioph_solutions_count(
    solutions: dioph_solutions,
    list: dioph_list,
    count: Option<&mut MaybeUninit<usize>>,
) -> dioph_status {
    call_into(count, || Ok(Set::find(solutions)?.list(list)?.len()))
}

/// A variable's entry in one vector of a list. Rows count from 0.
#[unsafe(no_mangle)]
pub extern "C" fn dioph_solutions_entry(
    solutions: dioph_solutions,
    list: dioph_list,
    row: usize,
    var: dioph_var,
    value: Option<&mut MaybeUninit<i64>>,
) -> dioph_status {
    call_into(value, || as_i64(&Set::find(solutions)?.entry(list, row, var)?))
}

/// As `dioph_solutions_entry`, in decimal and of any size.
#[unsafe(no_mangle)]
pub extern "C" fn dioph_solutions_entry_text(
    solutions: dioph_solutions,
    list: dioph_list,
    row: usize,
    var: dioph_var,
    text: Option<&mut MaybeUninit<*const c_char>>,
) -> dioph_status {
    call_into(text, || Ok(as_text(&Set::find(solutions)?.entry(list, row, var)?)))
}
