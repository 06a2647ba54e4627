//! Random formulas as plain data: their value at a point, the library's term, and SMT-LIB.

use std::fmt::Write;

use dioph::{Constraint, Expr, Int, Solver, Var};
use fastrand::Rng;

#[derive(Clone, Debug)]
pub enum Term {
    /// Multiples of variables, and a constant.
    Linear(Vec<(usize, i128)>, i128),
    Sum(Box<[Term; 2]>),
    Pick(Box<Formula>, Box<[Term; 2]>),
    Max(Box<[Term; 2]>),
    Min(Box<[Term; 2]>),
    Abs(Box<Term>),
    Div(Box<Term>, i128),
    Mod(Box<Term>, i128),
}

#[derive(Clone, Debug)]
pub enum Formula {
    Boolean(usize),
    AtMost(Term, Term),
    Equal(Term, Term),
    Multiple(Term, i128),
    Not(Box<Formula>),
    All(Vec<Formula>),
    Any(Vec<Formula>),
    Iff(Box<[Formula; 2]>),
    Branch(Box<[Formula; 3]>),
}

/// The variables are `ints` integers, then `bools` Booleans.
#[derive(Clone, Copy, Debug)]
pub struct Kind {
    pub ints: usize,
    pub bools: usize,
    /// The greatest coefficient; with 0, all sums are differences.
    pub size: i128,
    /// Each integer is near this.
    pub centre: i128,
    /// If set, no integer is further than this from the centre.
    pub reach: Option<i128>,
    pub depth: u32,
}

fn floor(a: i128, b: i128) -> i128 {
    (a * b.signum()).div_euclid(b.abs())
}

fn numeral(a: i128) -> String {
    if a < 0 { format!("(- {})", -a) } else { a.to_string() }
}

impl Term {
    pub fn value(&self, point: &[i128]) -> i128 {
        match self {
            Term::Linear(terms, constant) => terms.iter().map(|&(var, a)| a * point[var]).sum::<i128>() + constant,
            Term::Sum(parts) => parts[0].value(point) + parts[1].value(point),
            Term::Pick(condition, parts) => parts[usize::from(!condition.holds(point))].value(point),
            Term::Max(parts) => parts[0].value(point).max(parts[1].value(point)),
            Term::Min(parts) => parts[0].value(point).min(parts[1].value(point)),
            Term::Abs(inner) => inner.value(point).abs(),
            Term::Div(inner, k) => floor(inner.value(point), *k),
            Term::Mod(inner, k) => inner.value(point) - k * floor(inner.value(point), *k),
        }
    }

    pub fn expr(&self, vars: &[Var]) -> Expr {
        match self {
            Term::Linear(terms, constant) => terms.iter().map(|&(var, a)| vars[var] * a).sum::<Expr>() + *constant,
            Term::Sum(parts) => parts[0].expr(vars) + parts[1].expr(vars),
            Term::Pick(condition, parts) => {
                Expr::if_then_else(condition.constraint(vars), parts[0].expr(vars), parts[1].expr(vars))
            }
            Term::Max(parts) => Expr::max(parts[0].expr(vars), parts[1].expr(vars)),
            Term::Min(parts) => Expr::min(parts[0].expr(vars), parts[1].expr(vars)),
            Term::Abs(inner) => inner.expr(vars).abs(),
            Term::Div(inner, k) => inner.expr(vars).div_floor(*k),
            Term::Mod(inner, k) => inner.expr(vars).mod_floor(*k),
        }
    }

    fn smtlib(&self, kind: Kind) -> String {
        let both = |parts: &[Term; 2]| parts.each_ref().map(|part| part.smtlib(kind));
        match self {
            Term::Linear(terms, constant) => {
                let name = |var| if var < kind.ints { format!("x{var}") } else { format!("(ite x{var} 1 0)") };
                let terms: String =
                    terms.iter().map(|&(var, a)| format!(" (* {} {})", numeral(a), name(var))).collect();
                format!("(+ 0 {}{terms})", numeral(*constant))
            }
            Term::Sum(parts) => format!("(+ {})", both(parts).join(" ")),
            Term::Pick(condition, parts) => format!("(ite {} {})", condition.smtlib(kind), both(parts).join(" ")),
            Term::Max(parts) | Term::Min(parts) => {
                let ([a, b], order) = (both(parts), if matches!(self, Term::Max(_)) { ">" } else { "<" });
                format!("(let ((a {a}) (b {b})) (ite ({order} a b) a b))")
            }
            Term::Abs(inner) => format!("(abs {})", inner.smtlib(kind)),
            Term::Div(inner, k) => format!("(div (* {} {}) {})", numeral(k.signum()), inner.smtlib(kind), k.abs()),
            Term::Mod(inner, k) => {
                format!("(* {0} (mod (* {0} {1}) {2}))", numeral(k.signum()), inner.smtlib(kind), k.abs())
            }
        }
    }
}

impl Formula {
    pub fn holds(&self, point: &[i128]) -> bool {
        match self {
            Formula::Boolean(var) => point[*var] == 1,
            Formula::AtMost(a, b) => a.value(point) <= b.value(point),
            Formula::Equal(a, b) => a.value(point) == b.value(point),
            Formula::Multiple(a, k) => a.value(point) % k == 0,
            Formula::Not(inner) => !inner.holds(point),
            Formula::All(parts) => parts.iter().all(|part| part.holds(point)),
            Formula::Any(parts) => parts.iter().any(|part| part.holds(point)),
            Formula::Iff(parts) => parts[0].holds(point) == parts[1].holds(point),
            Formula::Branch(parts) => parts[if parts[0].holds(point) { 1 } else { 2 }].holds(point),
        }
    }

    pub fn constraint(&self, vars: &[Var]) -> Constraint {
        match self {
            Formula::Boolean(var) => vars[*var].holds(),
            Formula::AtMost(a, b) => a.expr(vars).at_most(b.expr(vars)),
            Formula::Equal(a, b) => a.expr(vars).equals(b.expr(vars)),
            Formula::Multiple(a, k) => a.expr(vars).congruent(0, *k),
            Formula::Not(inner) => !inner.constraint(vars),
            Formula::All(parts) => Constraint::all(parts.iter().map(|part| part.constraint(vars))),
            Formula::Any(parts) => Constraint::any(parts.iter().map(|part| part.constraint(vars))),
            Formula::Iff(parts) => parts[0].constraint(vars).iff(parts[1].constraint(vars)),
            Formula::Branch(parts) => {
                let [condition, then, otherwise] = parts.each_ref().map(|part| part.constraint(vars));
                Constraint::if_then_else(condition, then, otherwise)
            }
        }
    }

    pub fn smtlib(&self, kind: Kind) -> String {
        let list = |head, parts: &[Formula]| {
            format!("({head} {})", parts.iter().map(|part| part.smtlib(kind)).collect::<Vec<_>>().join(" "))
        };
        match self {
            Formula::Boolean(var) => format!("x{var}"),
            Formula::AtMost(a, b) => format!("(<= {} {})", a.smtlib(kind), b.smtlib(kind)),
            Formula::Equal(a, b) => format!("(= {} {})", a.smtlib(kind), b.smtlib(kind)),
            Formula::Multiple(a, k) => format!("(= (mod {} {k}) 0)", a.smtlib(kind)),
            Formula::Not(inner) => format!("(not {})", inner.smtlib(kind)),
            Formula::All(parts) => list("and", parts),
            Formula::Any(parts) => list("or", parts),
            Formula::Iff(parts) => list("=", &parts[..]),
            Formula::Branch(parts) => list("ite", &parts[..]),
        }
    }
}

impl Kind {
    fn linear(self, rng: &mut Rng, most: usize) -> Term {
        let count = if self.size == 0 { self.ints } else { self.ints + self.bools };
        let coefficient = |rng: &mut Rng| if self.size == 0 { 1 } else { rng.i128(-self.size..=self.size) };
        let terms: Vec<_> = (0..rng.usize(0..=most)).map(|_| (rng.usize(..count), coefficient(rng))).collect();
        let offset: i128 = terms.iter().filter(|term| term.0 < self.ints).map(|term| term.1 * self.centre).sum();
        Term::Linear(terms, rng.i128(-3..=3) - offset)
    }

    pub fn term(self, rng: &mut Rng, depth: u32) -> Term {
        if depth == 0 || self.size == 0 {
            return self.linear(rng, if self.size == 0 { 1 } else { 3 });
        }
        let part = |rng: &mut Rng| {
            let depth = rng.u32(..depth);
            self.term(rng, depth)
        };
        let divisor = [-3, 2, 2, 3, 5][rng.usize(..5)];
        match rng.u8(..14) {
            0 => Term::Sum([part(rng), part(rng)].into()),
            1..=3 => Term::Pick(self.formula(rng, depth - 1).into(), [part(rng), part(rng)].into()),
            // A switch, as in the steps of a program.
            4 => {
                let subject = part(rng);
                (0..3).fold(subject.clone(), |rest, _| {
                    let test = Formula::Equal(subject.clone(), self.linear(rng, 0));
                    Term::Pick(test.into(), [self.linear(rng, 0), rest].into())
                })
            }
            5 => Term::Max([part(rng), part(rng)].into()),
            6 => Term::Min([part(rng), part(rng)].into()),
            7 => Term::Abs(part(rng).into()),
            8 => Term::Div(part(rng).into(), divisor),
            9 => Term::Mod(part(rng).into(), divisor),
            _ => self.linear(rng, 1),
        }
    }

    pub fn formula(self, rng: &mut Rng, depth: u32) -> Formula {
        let part = |rng: &mut Rng| {
            let depth = rng.u32(..depth);
            self.formula(rng, depth)
        };
        match rng.u8(..if depth == 0 { 8 } else { 20 }) {
            0 | 1 if self.bools > 0 => Formula::Boolean(self.ints + rng.usize(..self.bools)),
            0..=3 => Formula::AtMost(self.term(rng, depth), self.term(rng, 0)),
            4 if self.size > 0 && rng.bool() => Formula::Multiple(self.term(rng, depth), rng.i128(2..5)),
            4 | 5 => Formula::Equal(self.term(rng, depth), self.linear(rng, usize::from(depth == 0))),
            6 | 7 => Formula::Not(Formula::Equal(self.term(rng, depth), self.linear(rng, 1)).into()),
            8 | 9 => Formula::Not(part(rng).into()),
            10 | 11 => Formula::All((0..rng.usize(2..4)).map(|_| part(rng)).collect()),
            12..=17 => Formula::Any((0..rng.usize(2..5)).map(|_| part(rng)).collect()),
            18 => Formula::Iff([part(rng), part(rng)].into()),
            _ => Formula::Branch([part(rng), part(rng), part(rng)].into()),
        }
    }

    pub fn solver(self) -> (Solver, Vec<Var>) {
        let mut s = Solver::new();
        let vars: Vec<Var> =
            (0..self.ints + self.bools).map(|i| if i < self.ints { s.int_var() } else { s.bool_var() }).collect();
        let boxed =
            |reach| vars[..self.ints].iter().map(move |x: &Var| x.between(self.centre - reach, self.centre + reach));
        s.add_constraints(self.reach.into_iter().flat_map(boxed)).unwrap();
        (s, vars)
    }

    /// The points within `reach` of the centre, in lexicographic order.
    pub fn grid(self, reach: i128) -> Vec<Vec<i128>> {
        (0..self.ints + self.bools).fold(vec![Vec::new()], |points, i| {
            let values = if i < self.ints { self.centre - reach..=self.centre + reach } else { 0..=1 };
            points.iter().flat_map(|point| values.clone().map(|x| [&point[..], &[x]].concat())).collect()
        })
    }

    /// Pushes, assertions, checks and pops. `None` is a pop; each batch has a push before it and a check after.
    pub fn session(self, rng: &mut Rng, checks: usize, batch: usize) -> Vec<Option<Vec<Formula>>> {
        let (mut steps, mut depth, are_clauses) = (Vec::new(), 0, rng.u8(..3) > 0);
        for _ in 0..checks {
            while rng.usize(..6) < depth {
                steps.push(None);
                depth -= 1;
            }
            // Clauses of three parts keep a store solvable for longer, and make the search work.
            let clause = |rng: &mut Rng| Formula::Any((0..3).map(|_| self.formula(rng, self.depth - 1)).collect());
            steps.push(Some(match are_clauses {
                true => (0..rng.usize(1..=3 * batch)).map(|_| clause(rng)).collect(),
                false => (0..rng.usize(1..=batch)).map(|_| self.formula(rng, self.depth)).collect(),
            }));
            depth += 1;
        }
        steps
    }

    pub fn smtlib(self, session: &[Option<Vec<Formula>>]) -> String {
        let mut script = String::new();
        for i in 0..self.ints + self.bools {
            writeln!(script, "(declare-const x{i} {})", if i < self.ints { "Int" } else { "Bool" }).unwrap();
            if let Some(reach) = self.reach.filter(|_| i < self.ints) {
                writeln!(
                    script,
                    "(assert (<= {} x{i} {}))",
                    numeral(self.centre - reach),
                    numeral(self.centre + reach)
                )
                .unwrap();
            }
        }
        for step in session {
            let assertions =
                |batch: &[Formula]| batch.iter().map(|f| format!("(assert {})\n", f.smtlib(self))).collect::<String>();
            script += &step
                .as_ref()
                .map_or("(pop 1)\n".into(), |batch| format!("(push 1)\n{}(check-sat)\n", assertions(batch)));
        }
        script
    }
}

pub fn wide(values: &[Int]) -> Vec<i128> {
    values.iter().map(|value| i128::try_from(value).unwrap()).collect()
}
