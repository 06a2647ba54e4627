//! FlatZinc, which MiniZinc compiles its models to, and the library that it does so with.

mod annotations;
mod builtins;
mod lexer;
mod library;
mod output;
mod parser;
mod problem;
mod values;

pub use library::{LIBRARY_FOLDER, configuration, library};
pub use problem::Problem;
