//! The kinds of definition. Each file gives a function, and what may be concluded from it before its operands are fixed.

mod all_different;
mod and;
mod bits;
mod branch;
mod circuit;
mod cumulative;
mod disjunctive;
mod element;
mod if_then_else;
mod power;
mod product;
pub mod sum;
mod table;
mod windows;

use crate::definition::Rule;

pub fn named(keyword: &str) -> Option<&'static dyn Rule> {
    Some(match keyword {
        "sum" => &sum::Sum,
        "and" => &and::And,
        "branch" => &branch::Branch,
        "ite" => &if_then_else::IfThenElse,
        "product" => &product::Product,
        "power" => &power::Power,
        "element" => &element::Element,
        "bit_and" => &bits::Bits::And,
        "bit_xor" => &bits::Bits::Xor,
        "highest_one" => &bits::Bits::HighestOne,
        "count_ones" => &bits::Bits::CountOnes,
        "all_different" => &all_different::AllDifferent,
        "table" => &table::Table,
        "disjunctive" => &disjunctive::Disjunctive,
        "cumulative" => &cumulative::Cumulative,
        "circuit" => &circuit::Circuit { has_loops: false },
        "subcircuit" => &circuit::Circuit { has_loops: true },
        _ => return None,
    })
}
