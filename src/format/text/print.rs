//! Expressions and constraints in the text format, so that they read back as themselves.
//!
//! A part that is shared, or lies deep, gets a name by `let`. So a text is as long as its graph is large, and nests little.

use std::fmt;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::lexer::{Lexer, Token};
use super::parser::Words;
use crate::format::limits;
use crate::model::{Form, Kind, Node, Operator, Root, merge_terms, nodes_of};
use crate::{Argument, Constraint, Expr, Int, Var};

/// The levels of operations that are printed within each other.
const HIGHEST: u32 = 16;
/// Words that some line could take as keywords, beside [`Words`].
const SPECIAL: [&str; 16] = [
    "int", "nat", "bool", "mod", "if", "then", "else", "let", "forall", "exists", "true", "false", "push", "release",
    "hide", "end",
];

/// How tightly something binds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    /// It goes on as far to the right as it can.
    Open,
    Iff,
    Or,
    And,
    Comparison,
    Sum,
    Remainder,
    Product,
    Power,
    Atom,
}

type Printed = (String, Level);

fn at((text, level): Printed, least: Level) -> String {
    if level >= least { text } else { format!("({text})") }
}

/// In quotes, unless it reads as itself without.
pub(super) fn spelled(name: &str) -> String {
    let is_plain =
        matches!(Lexer::new(name, 1).next(), Ok((Token::Name(read), span)) if read == name && span.len() == name.len());
    if is_plain && !SPECIAL.contains(&name) && !Words::all().any(|word| word == name) {
        return name.into();
    }
    let escaped = |c: char| match c {
        '"' | '\\' => format!("\\{c}"),
        _ if c == ' ' || c.is_ascii_graphic() || c.is_alphanumeric() => c.into(),
        _ => c.escape_unicode().to_string(),
    };
    format!("\"{}\"", name.chars().map(escaped).collect::<String>())
}

pub(super) fn word_of(kind: Kind) -> &'static str {
    match kind {
        Kind::Integer => "int",
        Kind::Natural => "nat",
        Kind::Boolean => "bool",
    }
}

#[derive(Default)]
pub(super) struct Printer {
    names: FxHashMap<Var, String>,
    taken: FxHashSet<String>,
    /// How often each stem has been used for a new name.
    counts: FxHashMap<&'static str, usize>,
    /// The nodes that have a name, and the references to each node.
    named: FxHashMap<*const Node, String>,
    uses: FxHashMap<*const Node, u32>,
    depth: usize,
    /// What it has met that does not read back.
    pub flaw: Option<String>,
}

/// Names.
impl Printer {
    /// Those that come first keep their names. A second of one name, or one without, gets a new one.
    pub fn new<'a>(vars: impl IntoIterator<Item = (Var, Option<&'a str>)>) -> Printer {
        let (mut printer, mut nameless) = (Printer::default(), Vec::new());
        for (var, name) in vars {
            match name.filter(|name| printer.taken.insert((*name).into())) {
                Some(name) => drop(printer.names.insert(var, spelled(name))),
                None => nameless.push(var),
            }
        }
        for var in nameless {
            let name = printer.fresh("_");
            printer.names.insert(var, name);
        }
        printer
    }

    fn fresh(&mut self, stem: &'static str) -> String {
        let count = self.counts.entry(stem).or_default();
        loop {
            *count += 1;
            let name = format!("{stem}{count}");
            if !self.taken.contains(&name) {
                return name;
            }
        }
    }

    pub fn name(&self, var: Var) -> &str {
        self.names.get(&var).map_or("_", String::as_str)
    }

    /// Call with all terms that may share parts, before any is printed.
    pub fn count_uses<'a>(&mut self, roots: impl Iterator<Item = Root<'a>> + Clone) {
        let tops = roots.flat_map(Root::children).collect::<Vec<_>>();
        let nodes = nodes_of(tops.iter().copied(), |node| self.named.contains_key(&Arc::as_ptr(node)));
        nodes.iter().for_each(|node| _ = self.uses.insert(Arc::as_ptr(node), 0));
        for child in nodes.iter().flat_map(|node| node.children()).chain(tops) {
            *self.uses.entry(Arc::as_ptr(child)).or_default() += 1;
        }
    }

    /// Names the parts of a term that need it. Returns those, each with its `let`.
    pub fn define(&mut self, root: Root) -> Vec<(*const Node, String)> {
        let (mut heights, mut definitions) = (FxHashMap::<_, u32>::default(), Vec::new());
        for node in nodes_of(root.children(), |node| self.named.contains_key(&Arc::as_ptr(node))) {
            let below = node.children().filter_map(|child| heights.get(&Arc::as_ptr(child))).max();
            let (address, height) = (Arc::as_ptr(node), 1 + below.unwrap_or(&0));
            let size = node.conditions.len()
                + node.operands.iter().map(|sum| 1 + sum.terms.len() + 4 * sum.parts.len()).sum::<usize>();
            let is_short = size <= 4
                && node.conditions.is_empty()
                && !matches!(node.operator, Operator::Exists(_) | Operator::Global(_));
            if height < HIGHEST && (is_short || self.uses.get(&address) <= Some(&1)) {
                heights.insert(address, height);
                continue;
            }
            let (name, arguments) = node.operation();
            let is_number = matches!(
                node.operator,
                Operator::Pick | Operator::Apply(_) | Operator::Quotient(_) | Operator::Remainder(_)
            );
            let text = if is_number { self.function(name, &arguments) } else { self.formula(name, &arguments) };
            let name = self.fresh("t");
            definitions.push((address, format!("let {name} = {}", at(text, Level::Iff))));
            self.named.insert(address, name);
        }
        definitions
    }

    /// A term after the definitions that it alone needs.
    fn closed(&mut self, root: Root, print: impl FnOnce(&mut Printer) -> Printed) -> Printed {
        self.count_uses([root].into_iter());
        let definitions = self.define(root);
        let printed = print(self);
        if definitions.is_empty() {
            return printed;
        }
        definitions.iter().for_each(|definition| _ = self.named.remove(&definition.0));
        let prefix: String = definitions.iter().flat_map(|definition| [&definition.1, ": "]).collect();
        (prefix + &printed.0, Level::Open)
    }
}

/// Expressions.
impl Printer {
    fn number(&mut self, number: &Int) -> String {
        if !limits::fits(number) {
            self.flaw = Some(limits::too_many_digits());
        }
        number.to_string()
    }

    fn argument(&mut self, argument: &Argument, least: Level) -> String {
        match argument {
            Argument::Item(expr) => at(self.expr(expr), least),
            Argument::Condition(constraint) => at(self.constraint(constraint), least),
            Argument::List(items) => format!("[{}]", self.arguments(items, Level::Sum).join(", ")),
        }
    }

    fn arguments(&mut self, arguments: &[Argument], least: Level) -> Vec<String> {
        arguments.iter().map(|argument| self.argument(argument, least)).collect()
    }

    /// Before a sign, `if` would be a variable.
    fn test(&mut self, test: &Argument) -> String {
        let text = self.argument(test, Level::Iff);
        if text.starts_with('-') { format!("({text})") } else { text }
    }

    fn call(&mut self, name: &str, arguments: &[Argument]) -> Printed {
        (format!("{name}({})", self.arguments(arguments, Level::Sum).join(", ")), Level::Atom)
    }

    fn function(&mut self, name: &str, arguments: &[Argument]) -> Printed {
        let number =
            |place: usize| if let Some(Argument::Item(expr)) = arguments.get(place) { expr.as_number() } else { None };
        let is_by_number = number(0).is_none() && number(1).is_some_and(Int::is_positive);
        match (name, arguments) {
            ("*", [a, b]) => {
                (format!("{}*{}", self.argument(a, Level::Product), self.argument(b, Level::Power)), Level::Product)
            }
            ("pow", _) if is_by_number => (self.arguments(arguments, Level::Atom).join("^"), Level::Power),
            ("mod_floor", _) if is_by_number => (self.arguments(arguments, Level::Atom).join(" % "), Level::Remainder),
            ("max", [Argument::Item(a), Argument::Item(b)]) if are_opposite(a, b) => self.call("abs", &arguments[..1]),
            ("if", [test, ..]) if number(1) == Some(&Int::ONE) && number(2) == Some(&Int::ZERO) => {
                (format!("({})", self.argument(test, Level::Open)), Level::Atom)
            }
            ("if", [test, then, otherwise]) => {
                let (test, [then, otherwise]) =
                    (self.test(test), [then, otherwise].map(|branch| self.argument(branch, Level::Sum)));
                (format!("if {test} then {then} else {otherwise}"), Level::Open)
            }
            _ => self.call(name, arguments),
        }
    }

    /// The multiples of variables and operations.
    fn terms(&mut self, expr: &Expr) -> Vec<(Int, Printed)> {
        let mut vars = expr.terms.clone();
        merge_terms(&mut vars);
        let mut terms: Vec<_> = vars.into_iter().map(|(var, a)| (a, (self.name(var).into(), Level::Atom))).collect();
        for (node, a) in &expr.parts {
            let named = self.named.get(&Arc::as_ptr(node)).map(|name| (name.clone(), Level::Atom));
            let printed = named.unwrap_or_else(|| {
                let (name, arguments) = node.operation();
                self.function(name, &arguments)
            });
            terms.push((a.clone(), printed));
        }
        terms
    }

    fn sum(&mut self, mut terms: Vec<(Int, Printed)>, constant: &Int) -> Printed {
        if matches!(&terms[..], [(a, _)] if *a == 1) && constant.is_zero() {
            return terms.remove(0).1;
        }
        let level = if terms.is_empty() && !constant.is_negative() { Level::Atom } else { Level::Sum };
        let mut text = String::new();
        let sign = |text: &String, a: &Int| {
            [["", "-"], [" + ", " - "]][usize::from(!text.is_empty())][usize::from(a.is_negative())]
        };
        for (a, term) in terms {
            text += sign(&text, &a);
            if !a.is_unit() {
                text += &(self.number(&a.abs()) + "*");
            }
            text += &at(term, Level::Product);
        }
        if text.is_empty() || !constant.is_zero() {
            text += sign(&text, constant);
            text += &self.number(&constant.abs());
        }
        (text, level)
    }

    fn expr(&mut self, expr: &Expr) -> Printed {
        let terms = self.terms(expr);
        self.sum(terms, &expr.constant)
    }
}

fn are_opposite(a: &Expr, b: &Expr) -> bool {
    let mut terms = [&a.terms[..], &b.terms].concat();
    merge_terms(&mut terms);
    terms.is_empty()
        && a.constant == -&b.constant
        && a.parts.len() == b.parts.len()
        && a.parts.iter().zip(&b.parts).all(|(first, second)| Arc::ptr_eq(&first.0, &second.0) && first.1 == -&second.1)
}

/// Constraints.
impl Printer {
    /// The negative terms go to the right.
    fn comparison(&mut self, expr: &Expr, relation: &str, number: &Int) -> Printed {
        let bound = number - &expr.constant;
        if let ([(var, a)], []) = (&expr.terms[..], &expr.parts[..])
            && var.is_boolean()
            && *a == 1
            && (relation == ">=" && bound == 1 || relation == "<=" && bound.is_zero())
        {
            return (format!("{}{}", if bound == 1 { "" } else { "not " }, self.name(*var)), Level::Comparison);
        }
        let (right, left): (Vec<_>, Vec<_>) = self.terms(expr).into_iter().partition(|term| term.0.is_negative());
        let right: Vec<_> = right.into_iter().map(|(a, term)| (-a, term)).collect();
        let (left, relation, right, bound) = match relation {
            "<=" if left.is_empty() && !right.is_empty() => (right, ">=", left, -bound),
            ">=" if left.is_empty() && !right.is_empty() => (right, "<=", left, -bound),
            _ if left.is_empty() && !right.is_empty() => (right, relation, left, -bound),
            "<=" if bound == -1 && !right.is_empty() => (left, "<", right, Int::ZERO),
            ">=" if bound == 1 && !right.is_empty() => (left, ">", right, Int::ZERO),
            _ => (left, relation, right, bound),
        };
        let [left, right] = [self.sum(left, &Int::ZERO), self.sum(right, &bound)].map(|side| at(side, Level::Sum));
        (format!("{left} {relation} {right}"), Level::Comparison)
    }

    fn quantified(&mut self, word: &str, vars: &[Argument], body: &Constraint) -> Printed {
        if 4 * self.depth > limits::TEXT_NESTING {
            self.flaw = Some(format!("quantifiers may nest at most {} deep", limits::TEXT_NESTING / 4));
            return ("…".into(), Level::Atom);
        }
        let (mut list, mut kind, mut outer) = (Vec::new(), Kind::Natural, Vec::new());
        for var in vars.iter().filter_map(|var| if let Argument::Item(var) = var { var.as_var() } else { None }) {
            let name = self.fresh("k");
            let is_same = std::mem::replace(&mut kind, var.kind()) == var.kind();
            list.push(if is_same { name.clone() } else { format!("{} {name}", word_of(kind)) });
            outer.push((var, self.names.insert(var, name)));
        }
        // A part of the body can be one of another quantifier on the same variables, where it means something else.
        let named = outer.iter().any(|entry| entry.1.is_some()).then(|| std::mem::take(&mut self.named));
        let uses = std::mem::take(&mut self.uses);
        self.depth += 1;
        let body = self.closed(Root::of(body), |printer| printer.constraint(body)).0;
        (self.depth, self.uses) = (self.depth - 1, uses);
        named.into_iter().for_each(|named| self.named = named);
        for (var, name) in outer {
            self.names.remove(&var);
            self.names.extend(name.map(|name| (var, name)));
        }
        (format!("{word} {}: {body}", list.join(", ")), Level::Open)
    }

    fn formula(&mut self, name: &str, arguments: &[Argument]) -> Printed {
        use Argument::{Condition, Item, List};
        match (name, arguments) {
            ("and" | "or", []) => ((name == "and").to_string(), Level::Comparison),
            ("and", _) => (self.arguments(arguments, Level::And).join(" and "), Level::And),
            ("or", _) => (self.arguments(arguments, Level::Comparison).join(" or "), Level::Or),
            ("iff", _) => (self.arguments(arguments, Level::Comparison).join(" <-> "), Level::Iff),
            ("not", [inner]) => (format!("not {}", self.argument(inner, Level::Atom)), Level::Comparison),
            ("if", [test, branches @ ..]) => {
                let (test, branches) = (self.test(test), self.arguments(branches, Level::Iff));
                (format!("if {test} then {} else {}", branches[0], branches[1]), Level::Open)
            }
            ("exists" | "forall", [List(vars), Condition(body)]) => self.quantified(name, vars, body),
            ("=" | "!=" | "<=" | ">=", [Item(expr), Item(number)]) => self.comparison(expr, name, &number.constant),
            ("multiple_of", [Item(expr), Item(modulus)]) => {
                let (terms, rest) = (self.terms(expr), (-&expr.constant).mod_floor(&modulus.constant));
                let (sum, modulus) = (at(self.sum(terms, &Int::ZERO), Level::Sum), self.number(&modulus.constant));
                (format!("{sum} = {rest} (mod {modulus})"), Level::Comparison)
            }
            ("outside", [Item(expr), Item(low), Item(high)]) if !expr.parts.is_empty() => {
                let ways = [("<=", &low.constant - 1), (">=", &high.constant + 1)];
                (ways.map(|(relation, bound)| self.comparison(expr, relation, &bound).0).join(" or "), Level::Or)
            }
            ("between" | "outside", [expr, low, high]) => {
                let [expr, low, high] = [expr, low, high].map(|argument| self.argument(argument, Level::Sum));
                let range = format!("{expr} in {low}..{high}");
                (if name == "between" { range } else { format!("not ({range})") }, Level::Comparison)
            }
            _ => {
                if name == "custom" {
                    self.flaw = Some("a constraint with a propagator of your own has no text".into());
                }
                self.call(name, arguments)
            }
        }
    }

    fn constraint(&mut self, constraint: &Constraint) -> Printed {
        if let Form::Shared(edge) = &constraint.0
            && let Some(name) = self.named.get(&Arc::as_ptr(&edge.node))
        {
            return if edge.negated { (format!("not {name}"), Level::Comparison) } else { (name.clone(), Level::Atom) };
        }
        let (name, arguments) = constraint.operation();
        self.formula(name, &arguments)
    }

    /// Once its parts are defined.
    pub fn statement(&mut self, constraint: &Constraint) -> String {
        self.constraint(constraint).0
    }

    fn closed_expr(&mut self, expr: &Expr) -> String {
        at(self.closed(Root::Sum(expr), |printer| printer.expr(expr)), Level::Sum)
    }
}

impl Expr {
    /// In the text format. A variable without a name, or with that of an older one, is `_1`, `_2` and so on.
    pub fn to_text<'a>(&self, name: impl Fn(Var) -> Option<&'a str>) -> String {
        Printer::new(self.variables().into_iter().map(|var| (var, name(var)))).closed_expr(self)
    }
}

impl Constraint {
    /// In the text format, on one line. A variable without a name, or with that of an older one, is `_1`, `_2` and so on.
    ///
    /// ```
    /// let mut s = dioph::Solver::new();
    /// let [x, y] = ["x", "y"].map(|name| s.named_nat_var(name));
    /// let constraint = x.times(y).equals(91).or(x.less_than(y));
    /// assert_eq!(constraint.to_text(|var| s.name(var)), "x*y = 91 or x < y");
    /// ```
    pub fn to_text<'a>(&self, name: impl Fn(Var) -> Option<&'a str>) -> String {
        let mut printer = Printer::new(self.variables().into_iter().map(|var| (var, name(var))));
        printer.closed(Root::of(self), |printer| printer.constraint(self)).0
    }
}

/// As [`to_text`](Expr::to_text), without names.
impl fmt::Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.to_text(|_| None))
    }
}

/// As [`to_text`](Constraint::to_text), without names.
impl fmt::Display for Constraint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.to_text(|_| None))
    }
}
