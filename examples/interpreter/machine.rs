//! Unification and SLD resolution, with one solver checkpoint for each choice point.
//!
//! A cut commits checkpoints, and the collector releases variables. So a deterministic loop runs in constant memory.

use std::error::Error;
use std::rc::Rc;

use dioph::{Checkpoint, Enumeration, Expr, Int, Optimum, Solver, Var};

use crate::heap::{Cell, Heap, Top};
use crate::term::{Clause, Term};

pub type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// The collector runs when there are this many new cells, and twice as many as it left, goals included.
const LEAST_CELLS: usize = 1000;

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
    top: Top,
    checkpoint: Checkpoint,
}

pub struct Machine<'a> {
    program: &'a [Clause],
    pub solver: Solver,
    pub heap: Heap,
    /// The heap with the query's variables, and what the last collection left.
    query: Top,
    live: usize,
    choices: Vec<Choice>,
    goals: Goals,
    started: bool,
}

/// A body's goals with their variables from `base` on. A cut in it leaves `choices` choice points.
fn prepend(body: &[Term], base: usize, choices: usize, then: Goals) -> Goals {
    let instance = |goal: &Term| match goal.functor() {
        Some(("!", 0)) => Term::new("!", [Term::Int(choices.into())]),
        _ => goal.renamed(&mut |number| base + number),
    };
    body.iter().rfold(then, |rest, goal| Some(Rc::new(Goal(instance(goal), rest))))
}

impl<'a> Machine<'a> {
    pub fn new(program: &'a [Clause], query: &Clause) -> Machine<'a> {
        let mut heap = Heap::default();
        let goals = prepend(&query.body, heap.allocate(query.variables.len()), 0, None);
        let (solver, query) = (Solver::new(), heap.top());
        Machine { program, solver, heap, query, live: 0, choices: Vec::new(), goals, started: false }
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
                if alive {
                    self.collect_if_due()?;
                }
            } else if self.solver.check()?.is_sat() {
                // Disequalities have only propagated so far; an answer must satisfy them too.
                return Ok(true);
            } else {
                alive = false;
            }
        }
    }

    fn collect_if_due(&mut self) -> Result<()> {
        let old = self.choices.last().map_or(self.query, |choice| choice.top);
        if self.heap.cells.len() - old.cells < LEAST_CELLS + 2 * self.live {
            return Ok(());
        }
        let goals = std::iter::successors(self.goals.take(), |goal| goal.1.clone());
        let mut goals: Vec<Term> = goals.map(|goal| goal.0.clone()).collect();
        let garbage = self.heap.collect(old, &mut goals);
        self.live = self.heap.cells.len() - old.cells + goals.len();
        self.goals = goals.into_iter().rfold(None, |rest, goal| Some(Rc::new(Goal(goal, rest))));
        Ok(self.solver.release(garbage)?)
    }

    /// Carries out a built-in goal, or leaves a choice point and fails into it.
    fn step(&mut self, goal: &Term) -> Result<bool> {
        let Term::Compound(name, arguments) = self.resolve(goal) else { return Err("a goal must be callable".into()) };
        let constraint = match (&*name, &arguments[..]) {
            ("=", [a, b]) => return self.unify(a, b),
            ("!", [Term::Int(kept)]) => {
                if let Some(oldest) = self.choices.drain(usize::try_from(kept)?.min(self.choices.len())..).next() {
                    self.solver.commit(oldest.checkpoint)?;
                }
                return Ok(true);
            }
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
            _ => return self.try_clause(&self.resolve(goal), 0),
        };
        self.post([constraint])
    }

    fn post(&mut self, constraints: impl IntoIterator<Item = dioph::Constraint>) -> Result<bool> {
        self.solver.add_constraints(constraints)?;
        Ok(self.solver.settle()?)
    }

    fn leave_choice(&mut self, alternatives: Alternatives, then: Goals) {
        let checkpoint = self.solver.push();
        self.choices.push(Choice { alternatives, then, top: self.heap.top(), checkpoint });
    }

    /// Enters the goal's first clause from a position on. Only if another follows is there a choice point.
    fn try_clause(&mut self, goal: &Term, first: usize) -> Result<bool> {
        let (program, choices) = (self.program, self.choices.len());
        let mut positions = (first..program.len()).filter(|&i| program[i].head.functor() == goal.functor());
        let Some(clause) = positions.next().map(|position| &program[position]) else { return Ok(false) };
        if let Some(next) = positions.next() {
            self.leave_choice(Alternatives::Clauses(goal.clone(), next), self.goals.clone());
        }
        let base = self.heap.allocate(clause.variables.len());
        self.goals = prepend(&clause.body, base, choices, self.goals.take());
        self.unify(goal, &clause.head.renamed(&mut |number| base + number))
    }

    /// Goes back to a choice point, and tries its next alternative.
    fn retry(&mut self, choice: Choice) -> Result<bool> {
        self.solver.backtrack_to(choice.checkpoint)?;
        self.heap.rewind(choice.top);
        self.goals = choice.then.clone();
        match choice.alternatives {
            Alternatives::Clauses(goal, position) => self.try_clause(&goal, position),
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
        match &self.heap.cells[*cell] {
            Cell::Bound(value) => self.resolve(value),
            Cell::Numeric(var) => match self.solver.domain(*var).map(|domain| (domain.low, domain.high)) {
                Ok((Some(low), Some(high))) if low == high => Term::Int(low),
                _ => term.clone(),
            },
            Cell::Unbound => term.clone(),
        }
    }

    fn unify(&mut self, a: &Term, b: &Term) -> Result<bool> {
        match (self.resolve(a), self.resolve(b)) {
            (Term::Var(x), Term::Var(y)) if x == y => Ok(true),
            // The younger is bound to the older, so that no chain of bindings outlives its clauses.
            (Term::Var(x), Term::Var(y)) if x < y => self.unify(b, a),
            (Term::Var(cell), value) | (value, Term::Var(cell)) if matches!(self.heap.cells[cell], Cell::Unbound) => {
                self.heap.set(cell, Cell::Bound(value));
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
                if let Cell::Numeric(var) = self.heap.cells[cell] {
                    return Ok(var.into());
                }
                let var = self.solver.int_var();
                self.heap.set(cell, Cell::Numeric(var));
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
            Term::Var(cell) => {
                vars.extend(if let Cell::Numeric(var) = self.heap.cells[cell] { Some(var) } else { None })
            }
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
