//! Search annotations as a labeling. Those that it does not know are passed over, as FlatZinc allows.

use super::lexer::{Read, fault};
use super::parser::Term;
use super::values::{Names, Value};
use crate::{Branching, Labeling, Selection};

fn selection(name: &str) -> Selection {
    match name {
        "first_fail" => Selection::FirstFail,
        "anti_first_fail" => Selection::LastFail,
        "smallest" => Selection::Min,
        "largest" => Selection::Max,
        "occurrence" => Selection::MostShared,
        "most_constrained" => Selection::MostConstrained,
        "max_regret" => Selection::MaxRegret,
        "dom_w_deg" | "impact" => Selection::Weighted,
        "random_order" => Selection::Random,
        _ => Selection::Leftmost,
    }
}

fn with_values(labeling: Labeling, name: &str) -> Labeling {
    let labeling = labeling.branching(match name {
        "indomain" => Branching::Enumerate,
        "indomain_split" | "indomain_reverse_split" | "indomain_split_random" | "indomain_interval" => {
            Branching::Bisect
        }
        "indomain_median" => Branching::Median,
        "indomain_middle" => Branching::Middle,
        "indomain_random" | "outdomain_random" => Branching::Random,
        "outdomain_min" | "outdomain_max" => Branching::Postpone,
        _ => Branching::Step,
    });
    if matches!(name, "indomain_max" | "indomain_reverse_split" | "outdomain_max") {
        labeling.descending()
    } else {
        labeling
    }
}

/// `None` if they say nothing of the order.
pub fn labeling<'a>(annotations: &[Term<'a>], names: &Names<'a>) -> Read<'a, Option<Labeling>> {
    let mut stages = Vec::new();
    for annotation in annotations {
        let Term::Call(name, arguments) = annotation else { continue };
        match (*name, &arguments[..]) {
            ("seq_search", [Term::Array(parts)]) => stages.extend(labeling(parts, names)?),
            ("int_search" | "bool_search", [operands, Term::Name(select), Term::Name(choose), ..]) => {
                let operands = names.value(operands, name)?;
                let Some(items) = operands.items() else { return fault(name, "a search takes an array of variables") };
                stages.push(with_values(
                    Labeling::new(items.iter().filter_map(Value::var)).selection(selection(select)),
                    choose,
                ));
            }
            _ => {}
        }
    }
    Ok(stages.into_iter().reduce(Labeling::then))
}
