//! Unification and SLD resolution, with one solver checkpoint for each choice point.

use std::error::Error;
use std::rc::Rc;

use dioph::{Checkpoint, Enumeration, Expr, Int, Optimum, Solver, Var};

use crate::term::{Clause, Term};

pub type Result<T> = std::result::Result<T, Box<dyn Error>>;

#[derive(Clone)]
enum Cell {
    Unbound,
    Bound(Term),
    /// The variable has been used in arithmetic, and the solver has taken it over.
    Numeric(Var),
}

/// The goals that are left, as a list that choice points share.
type Goals = Option<Rc<Goal>>;
struct Goal(Term, Goals);

enum Alternatives {
    /// The clauses for a goal, from this position on.
    Clauses(Term, usize),
    Values(Vec<Var>, Box<Enumeration>),
}

/// All that backtracking needs. The solver's part of it is the one checkpoint.
struct Choice {
    alternatives: Alternatives,
    then: Goals,
    cells: usize,
    trail: usize,
    checkpoint: Checkpoint,
}

pub struct Machine<'a> {
    program: &'a [Clause],
    solver: Solver,
    cells: Vec<Cell>,
    trail: Vec<usize>,
    choices: Vec<Choice>,
    goals: Goals,
    started: bool,
}

fn prepend(body: &[Term], base: usize, then: Goals) -> Goals {
    body.iter().rfold(then, |rest, goal| Some(Rc::new(Goal(goal.renamed(base), rest))))
}

impl<'a> Machine<'a> {
    pub fn new(program: &'a [Clause], query: &Clause) -> Machine<'a> {
        let (cells, goals) = (vec![Cell::Unbound; query.variables.len()], prepend(&query.body, 0, None));
        Machine { program, solver: Solver::new(), cells, trail: Vec::new(), choices: Vec::new(), goals, started: false }
    }

    /// Runs to the next answer. Returns whether there is one.
    pub fn next_answer(&mut self) -> Result<bool> {
        let mut alive = !std::mem::replace(&mut self.started, true);
        loop {
            if !alive {
                let Some(choice) = self.choices.pop() else { return Ok(false) };
                alive = self.retry(choice)?;
            } else if let Some(goal) = self.goals.take() {
                self.goals = goal.1.clone();
                alive = self.step(&goal.0)?;
            } else if self.solver.check()?.is_sat() {
                // Disequalities have only propagated so far; an answer must satisfy them too.
                return Ok(true);
            } else {
                alive = false;
            }
        }
    }

    /// Carries out a built-in goal, or leaves a choice point and fails into it.
    fn step(&mut self, goal: &Term) -> Result<bool> {
        let Term::Compound(name, arguments) = self.resolve(goal) else { return Err("a goal must be callable".into()) };
        let constraint = match (&*name, &arguments[..]) {
            ("=", [a, b]) => return self.unify(a, b),
            ("#=", [a, b]) => self.expr(a)?.equals(self.expr(b)?),
            ("#\\=", [a, b]) => self.expr(a)?.differs_from(self.expr(b)?),
            ("#<", [a, b]) | ("#>", [b, a]) => self.expr(a)?.less_than(self.expr(b)?),
            ("#=<", [a, b]) | ("#>=", [b, a]) => self.expr(a)?.at_most(self.expr(b)?),
            ("minimize", [objective]) => {
                let objective = self.expr(objective)?;
                let Optimum::Finite(least, _) = self.solver.minimize(&objective)? else { return Ok(false) };
                objective.equals(least)
            }
            ("label", [list]) => {
                let mut vars = Vec::new();
                self.numeric_variables(list, &mut vars);
                let values = Box::new(self.solver.enumerate(&vars)?);
                self.leave_choice(Alternatives::Values(vars, values), self.goals.clone());
                return Ok(false);
            }
            _ => {
                self.leave_choice(Alternatives::Clauses(goal.clone(), 0), self.goals.clone());
                return Ok(false);
            }
        };
        self.post([constraint])
    }

    fn post(&mut self, constraints: impl IntoIterator<Item = dioph::Constraint>) -> Result<bool> {
        self.solver.add_constraints(constraints)?;
        Ok(self.solver.settle()?)
    }

    fn leave_choice(&mut self, alternatives: Alternatives, then: Goals) {
        let checkpoint = self.solver.push();
        self.choices.push(Choice { alternatives, then, cells: self.cells.len(), trail: self.trail.len(), checkpoint });
    }

    /// Goes back to a choice point, and tries its next alternative.
    fn retry(&mut self, choice: Choice) -> Result<bool> {
        self.solver.backtrack_to(choice.checkpoint)?;
        self.trail.drain(choice.trail..).for_each(|cell| self.cells[cell] = Cell::Unbound);
        self.cells.truncate(choice.cells);
        self.goals = choice.then.clone();
        match choice.alternatives {
            Alternatives::Clauses(goal, position) => {
                let Some(clause) = self.program.get(position) else { return Ok(false) };
                self.leave_choice(Alternatives::Clauses(goal.clone(), position + 1), choice.then);
                self.cells.resize(choice.cells + clause.variables.len(), Cell::Unbound);
                self.goals = prepend(&clause.body, choice.cells, self.goals.take());
                self.unify(&goal, &clause.head.renamed(choice.cells))
            }
            Alternatives::Values(vars, mut values) => {
                let Some(tuple) = values.next().transpose()? else { return Ok(false) };
                let equations: Vec<_> = vars.iter().zip(tuple).map(|(var, value)| var.equals(value)).collect();
                self.leave_choice(Alternatives::Values(vars, values), choice.then);
                self.post(equations)
            }
        }
    }

    /// Follows bindings. A numeric variable with one value left is that value.
    fn resolve(&self, term: &Term) -> Term {
        let Term::Var(cell) = term else { return term.clone() };
        match &self.cells[*cell] {
            Cell::Bound(value) => self.resolve(value),
            Cell::Numeric(var) => match self.solver.domain(*var).map(|domain| (domain.low, domain.high)) {
                Ok((Some(low), Some(high))) if low == high => Term::Int(low),
                _ => term.clone(),
            },
            Cell::Unbound => term.clone(),
        }
    }

    fn set(&mut self, cell: usize, content: Cell) {
        self.cells[cell] = content;
        self.trail.push(cell);
    }

    fn unify(&mut self, a: &Term, b: &Term) -> Result<bool> {
        match (self.resolve(a), self.resolve(b)) {
            (Term::Var(x), Term::Var(y)) if x == y => Ok(true),
            (Term::Var(cell), value) | (value, Term::Var(cell)) if matches!(self.cells[cell], Cell::Unbound) => {
                self.set(cell, Cell::Bound(value));
                Ok(true)
            }
            (Term::Compound(f, xs), Term::Compound(g, ys)) if f == g && xs.len() == ys.len() => {
                xs.iter().zip(ys.iter()).try_fold(true, |so_far, (x, y)| Ok(so_far && self.unify(x, y)?))
            }
            (Term::Compound(..), _) | (_, Term::Compound(..)) => Ok(false),
            (Term::Int(x), Term::Int(y)) => Ok(x == y),
            // Between numbers, unification is an equation.
            (a, b) => {
                let equation = self.expr(&a)?.equals(self.expr(&b)?);
                self.post([equation])
            }
        }
    }

    fn expr(&mut self, term: &Term) -> Result<Expr> {
        match self.resolve(term) {
            Term::Int(value) => Ok(value.into()),
            Term::Var(cell) => {
                if let Cell::Numeric(var) = self.cells[cell] {
                    return Ok(var.into());
                }
                let var = self.solver.int_var();
                self.set(cell, Cell::Numeric(var));
                Ok(var.into())
            }
            Term::Compound(name, arguments) => {
                match (&*name, &arguments.iter().map(|term| self.resolve(term)).collect::<Vec<_>>()[..]) {
                    ("+", [a, b]) => Ok(self.expr(a)? + self.expr(b)?),
                    ("-", [a, b]) => Ok(self.expr(a)? - self.expr(b)?),
                    ("*", [Term::Int(factor), other] | [other, Term::Int(factor)]) => Ok(self.expr(other)? * factor),
                    _ => Err(format!("{} is not linear", self.show(term)).into()),
                }
            }
        }
    }

    fn numeric_variables(&self, term: &Term, vars: &mut Vec<Var>) {
        match self.resolve(term) {
            Term::Var(cell) => vars.extend(if let Cell::Numeric(var) = self.cells[cell] { Some(var) } else { None }),
            Term::Compound(_, arguments) => {
                arguments.iter().for_each(|argument| self.numeric_variables(argument, vars))
            }
            Term::Int(_) => {}
        }
    }

    pub fn show(&self, term: &Term) -> String {
        match self.resolve(term) {
            Term::Int(value) => Int::to_string(&value),
            Term::Var(cell) => format!("_{cell}"),
            Term::Compound(name, arguments) => {
                match (&*name, &arguments.iter().map(|term| self.show(term)).collect::<Vec<_>>()[..]) {
                    (_, []) => name.to_string(),
                    (".", [head, tail]) if tail == "[]" => format!("[{head}]"),
                    (".", [head, tail]) => {
                        tail.strip_prefix('[').map_or(format!("[{head}|{tail}]"), |rest| format!("[{head}, {rest}"))
                    }
                    (_, shown) => format!("{name}({})", shown.join(", ")),
                }
            }
        }
    }
}
