//! The functors that goals are made of, and what each means.

use std::sync::OnceLock;

use dioph::{Constraint, Expr, Var};

use crate::ffi::{Functor, atom};

pub type Relation = fn(Expr, Expr) -> Constraint;

#[derive(Clone, Copy)]
pub enum Meaning {
    Unary(fn(Expr) -> Expr),
    Binary(fn(Expr, Expr) -> Expr),
    /// Rounded towards 0; and rounded down, which is the same for natural numbers and is linear.
    Truncating([fn(Expr, Expr) -> Expr; 2]),
    /// `?(X)` and `#(X)`.
    Marked,
    /// The variable with this number.
    Numbered,
    Compare(Relation),
    Not,
    Connective(fn(Constraint, Constraint) -> Constraint),
    Quantifier(fn(Vec<Var>, Constraint) -> Constraint),
    /// `bound(N)`, a variable of a quantifier.
    Bound,
    In,
    TuplesIn,
    /// Its argument is a global constraint of the library's catalogue.
    Catalogue,
    Global(Global),
}

/// The goals that cannot be reified.
#[derive(Clone, Copy)]
pub enum Global {
    Ins,
    Sum,
    ScalarProduct,
    AllDifferent,
    AllDistinct,
    Circuit,
    Element,
    LexChain,
    Serialized,
    Cardinality,
    Cumulative,
    Automaton,
}

pub struct Words {
    meanings: Vec<(Functor, Meaning)>,
    /// Each with its name and its arity.
    pub catalogue: Vec<(Functor, &'static str, usize)>,
    pub module: Functor,
    pub range: Functor,
    pub union: Functor,
    /// `inf` and `sup`.
    pub infinities: [Functor; 2],
    /// The flags, each with its default value and its other one.
    pub posting: (usize, [usize; 2]),
    pub mode: (usize, [usize; 2]),
}

fn shift(value: Expr, places: Expr) -> Expr {
    let [up, down] = [places.clone(), -places].map(|places| Expr::from(2).pow(Expr::max(places, 0)));
    value.times(up).div_floor(down)
}

/// It has no value unless the remainder is 0, the only index of a list of one.
fn exact_quotient(dividend: Expr, divisor: Expr) -> Expr {
    Expr::element(dividend.clone().mod_floor(&divisor), [dividend.div_floor(divisor)])
}

pub fn words() -> &'static Words {
    static WORDS: OnceLock<Words> = OnceLock::new();
    WORDS.get_or_init(|| {
        use Meaning::{Binary, Catalogue, Compare, Connective, In, Marked, Not, Numbered, Truncating, TuplesIn, Unary};
        let own = [
            (c"+", 2, Binary(|a, b| a + b)),
            (c"-", 2, Binary(|a, b| a - b)),
            (c"*", 2, Binary(Expr::times)),
            (c"^", 2, Binary(Expr::pow)),
            (c"min", 2, Binary(Expr::min)),
            (c"max", 2, Binary(Expr::max)),
            (c"div", 2, Binary(Expr::div_floor)),
            (c"mod", 2, Binary(Expr::mod_floor)),
            (c"rdiv", 2, Binary(exact_quotient)),
            (c"<<", 2, Binary(shift)),
            (c">>", 2, Binary(|a, b| shift(a, -b))),
            (c"//", 2, Truncating([Expr::div_trunc, Expr::div_floor])),
            (c"rem", 2, Truncating([Expr::rem_trunc, Expr::mod_floor])),
            (c"/\\", 2, Binary(Expr::bit_and)),
            (c"\\/", 2, Binary(Expr::bit_or)),
            (c"xor", 2, Binary(Expr::bit_xor)),
            (c"msb", 1, Unary(Expr::highest_one)),
            (c"lsb", 1, Unary(Expr::lowest_one)),
            (c"popcount", 1, Unary(Expr::count_ones)),
            (c"-", 1, Unary(|a| -a)),
            (c"\\", 1, Unary(|a| -a - 1)),
            (c"abs", 1, Unary(Expr::abs)),
            (c"?", 1, Marked),
            (c"#", 1, Marked),
            (c"$dioph_var", 1, Numbered),
            (c"#=", 2, Compare(Expr::equals)),
            (c"#\\=", 2, Compare(Expr::differs_from)),
            (c"#<", 2, Compare(Expr::less_than)),
            (c"#=<", 2, Compare(Expr::at_most)),
            (c"#>", 2, Compare(Expr::greater_than)),
            (c"#>=", 2, Compare(Expr::at_least)),
            (c"#\\", 1, Not),
            (c"#/\\", 2, Connective(Constraint::and)),
            (c"#\\/", 2, Connective(Constraint::or)),
            (c"#\\", 2, Connective(|a, b| !a.iff(b))),
            (c"#==>", 2, Connective(Constraint::implies)),
            (c"#<==", 2, Connective(|a, b| b.implies(a))),
            (c"#<==>", 2, Connective(Constraint::iff)),
            (c"exists", 2, Meaning::Quantifier(Constraint::exists)),
            (c"forall", 2, Meaning::Quantifier(Constraint::forall)),
            (c"bound", 1, Meaning::Bound),
            (c"in", 2, In),
            (c"tuples_in", 2, TuplesIn),
            (c"dioph_global", 1, Catalogue),
        ];
        let globals = [
            (c"ins", 2, Global::Ins),
            (c"sum", 3, Global::Sum),
            (c"scalar_product", 4, Global::ScalarProduct),
            (c"all_different", 1, Global::AllDifferent),
            (c"all_distinct", 1, Global::AllDistinct),
            (c"circuit", 1, Global::Circuit),
            (c"element", 3, Global::Element),
            (c"lex_chain", 1, Global::LexChain),
            (c"serialized", 2, Global::Serialized),
            (c"global_cardinality", 2, Global::Cardinality),
            (c"cumulative", 2, Global::Cumulative),
            (c"automaton", 4, Global::Automaton),
        ];
        let all = own.into_iter().chain(globals.map(|(name, arity, global)| (name, arity, Meaning::Global(global))));
        let mut meanings: Vec<_> = all.map(|(name, arity, meaning)| (Functor::new(name, arity), meaning)).collect();
        meanings.sort_by_key(|entry| entry.0);
        let entry = |(name, parameters): (&'static str, &[&str])| {
            Some((Functor::new(&std::ffi::CString::new(name).ok()?, parameters.len()), name, parameters.len()))
        };
        Words {
            meanings,
            catalogue: Constraint::globals().filter_map(entry).collect(),
            module: Functor::new(c"dioph", 0),
            range: Functor::new(c"..", 2),
            union: Functor::new(c"\\/", 2),
            infinities: [c"inf", c"sup"].map(|name| Functor::new(name, 0)),
            posting: (atom(c"dioph_posting"), [c"decide", c"propagate"].map(atom)),
            mode: (atom(c"dioph_mode"), [c"auto", c"contejean_devie"].map(atom)),
        }
    })
}

impl Words {
    pub fn meaning(&self, functor: Functor) -> Option<Meaning> {
        Some(self.meanings[self.meanings.binary_search_by_key(&functor, |entry| entry.0).ok()?].1)
    }
}
