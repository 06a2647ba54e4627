//! The C interface of dioph. `include/dioph.h` is generated from these sources.
//!
//! Out-parameters are `Option<&mut MaybeUninit<T>>`, which is a pointer that may be null. So only strings
//! and arrays need `unsafe`.

#![allow(non_camel_case_types, reason = "these names are C's")]

mod call;
mod constraints;
mod domains;
mod expr;
mod formulas;
mod globals;
mod handles;
mod labeling;
mod optimum;
mod proofs;
mod queries;
mod sets;
mod solutions;
mod statistics;
mod store;
mod texts;
