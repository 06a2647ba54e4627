//! Expressions, and constraints that can be reified.
//!
//! A term can be deep, so this keeps its own stacks. It only says whether it can read a goal; `prepare.pl` finds the
//! cause.

use dioph::{Argument, Constraint, Error, Expr, Int, Solver, Var};

use crate::domains::{intervals, within};
use crate::ffi::{Shape, Term};
use crate::vocabulary::{Meaning, words};

/// After so many terms, the goal is checked for a cycle.
const SURELY_ACYCLIC: usize = 1000;

/// After each so many terms, the solver is asked whether there is memory. Shared terms can be exponentially many.
const MEMORY_EVERY: usize = 1 << 14;

/// What Prolog's numbers for variables stand for.
pub trait Variables {
    fn operand(&self, id: &Int) -> Option<Expr>;
    fn solver(&mut self) -> &mut Solver;
    /// Whether reading may ask the solver for exact bounds.
    fn may_decide(&self) -> bool;
}

#[derive(Clone, Copy)]
enum Task {
    Number(Term),
    Truth(Term),
    Apply(Meaning),
}

pub struct Reader<'a> {
    store: &'a mut dyn Variables,
    tasks: Vec<Task>,
    numbers: Vec<Expr>,
    truths: Vec<Constraint>,
    /// What must hold beside the goal: that its truth values are 0 or 1.
    conditions: Vec<Constraint>,
    /// For each quantifier around the term, the variables of its `bound(N)`.
    bound: Vec<Vec<(Int, Var)>>,
    stop: Option<Error>,
}

impl<'a> Reader<'a> {
    pub fn new(store: &'a mut dyn Variables, conditions: Vec<Constraint>) -> Reader<'a> {
        Reader {
            store,
            tasks: Vec::new(),
            numbers: Vec::new(),
            truths: Vec::new(),
            conditions,
            bound: Vec::new(),
            stop: None,
        }
    }

    /// What `goal` reads, after the conditions. `None` if it cannot read.
    pub fn read(
        mut self,
        goal: impl FnOnce(&mut Reader) -> Option<Constraint>,
    ) -> Result<Option<Vec<Constraint>>, Error> {
        let Some(constraint) = goal(&mut self) else { return self.stop.map_or(Ok(None), Err) };
        self.conditions.push(constraint);
        Ok(Some(self.conditions))
    }

    fn unless_stopped<T>(&mut self, result: Result<T, Error>) -> Option<T> {
        result.map_err(|error| self.stop = Some(error)).ok()
    }

    pub fn truth(&mut self, term: Term) -> Option<Constraint> {
        self.run(Task::Truth(term), term).and_then(|()| self.truths.pop())
    }

    pub fn expression(&mut self, term: Term) -> Option<Expr> {
        self.run(Task::Number(term), term).and_then(|()| self.numbers.pop())
    }

    /// A variable or an integer.
    pub fn operand(&self, term: Term) -> Option<Expr> {
        match term.shape() {
            Shape::Variable => self.store.operand(&term.attribute(words().module)?),
            Shape::Integer(value) => Some(value.into()),
            _ => self.bound_var(term).map(Expr::from),
        }
    }

    fn bound_var(&self, term: Term) -> Option<Var> {
        let number = bound_number(term)?;
        self.bound.iter().rev().flatten().find(|entry| entry.0 == number).map(|entry| entry.1)
    }

    fn quantify(&mut self, meaning: Meaning, term: Term) -> Option<()> {
        let mut maker = Solver::new();
        self.bound.push(term.arg(1)?.map(|item| Some((bound_number(item)?, maker.int_var())))?);
        self.tasks.extend([Task::Apply(meaning), Task::Truth(term.arg(2)?)]);
        Some(())
    }

    fn run(&mut self, first: Task, whole: Term) -> Option<()> {
        let (mut next, mut count) = (Some(first), 0);
        while let Some(task) = next.take().or_else(|| self.tasks.pop()) {
            count += 1;
            if count % MEMORY_EVERY == 0 {
                let room = self.store.solver().reserve_vars(count / 4);
                self.unless_stopped(room)?;
            }
            match task {
                _ if count == SURELY_ACYCLIC && !whole.is_acyclic() => return None,
                Task::Number(term) => self.read_number(term)?,
                Task::Truth(term) => self.read_truth(term)?,
                Task::Apply(meaning) => self.apply(meaning)?,
            }
        }
        Some(())
    }

    fn schedule(&mut self, meaning: Meaning, term: Term, arity: usize, read: fn(Term) -> Task) -> Option<()> {
        self.tasks.push(Task::Apply(meaning));
        (1..=arity).rev().try_for_each(|place| term.arg(place).map(|argument| self.tasks.push(read(argument))))
    }

    fn read_number(&mut self, term: Term) -> Option<()> {
        let number = match term.shape() {
            Shape::Variable => self.store.operand(&term.attribute(words().module)?)?,
            Shape::Integer(value) => value.into(),
            Shape::Other => return None,
            Shape::Callable(functor) => match words().meaning(functor)? {
                meaning @ Meaning::Unary(_) => return self.schedule(meaning, term, 1, Task::Number),
                meaning @ (Meaning::Binary(_) | Meaning::Truncating(_)) => {
                    return self.schedule(meaning, term, 2, Task::Number);
                }
                Meaning::Bound => self.operand(term)?,
                Meaning::Marked => self.operand(term.arg(1)?)?,
                Meaning::Numbered => self.store.operand(&term.arg(1)?.int()?)?,
                _ => return None,
            },
        };
        self.numbers.push(number);
        Some(())
    }

    fn read_truth(&mut self, term: Term) -> Option<()> {
        let truth = match term.functor().and_then(|functor| words().meaning(functor)) {
            Some(meaning @ Meaning::Compare(_)) => return self.schedule(meaning, term, 2, Task::Number),
            Some(meaning @ Meaning::Not) => return self.schedule(meaning, term, 1, Task::Truth),
            Some(meaning @ Meaning::Connective(_)) => return self.schedule(meaning, term, 2, Task::Truth),
            Some(meaning @ Meaning::Quantifier(_)) => return self.quantify(meaning, term),
            Some(Meaning::Bound) => self.operand(term)?.equals(1),
            Some(Meaning::In) => within(self.operand(term.arg(1)?)?, &intervals(term.arg(2)?)?),
            Some(Meaning::TuplesIn) => {
                let rows = term.arg(2)?.map(|row| row.map(Term::int))?;
                let table = |tuple: Term| Some(Constraint::table(tuple.map(|item| self.operand(item))?, &rows));
                Constraint::all(term.arg(1)?.map(table)?)
            }
            Some(Meaning::Catalogue) => self.global(term.arg(1)?)?,
            Some(Meaning::Marked) => self.truth_value(term.arg(1)?)?,
            _ => self.truth_value(term)?,
        };
        self.truths.push(truth);
        Some(())
    }

    fn global(&mut self, goal: Term) -> Option<Constraint> {
        let functor = goal.functor()?;
        let &(_, name, arity) = words().catalogue.iter().find(|entry| entry.0 == functor)?;
        let arguments = (1..=arity).map(|place| self.argument(goal.arg(place)?, 2)).collect::<Option<Vec<_>>>()?;
        let refusal =
            |why| Error::InvalidArgument(format!("error(domain_error(dioph_global, {name}), context(_, \"{why}\"))"));
        self.unless_stopped(Constraint::global(name, arguments).map_err(refusal))
    }

    /// An operand, or lists of them that are nested at most so deep.
    fn argument(&self, term: Term, depth: u32) -> Option<Argument> {
        let list = || term.map(|item| self.argument(item, depth.checked_sub(1)?)).map(Argument::List);
        self.operand(term).map(Argument::Item).or_else(list)
    }

    fn truth_value(&mut self, term: Term) -> Option<Constraint> {
        if let Shape::Integer(value) = term.shape() {
            return (value == 0 || value == 1).then(|| (value == 1).into());
        }
        let value = self.operand(term)?;
        self.conditions.push(value.clone().between(0, 1));
        Some(value.at_least(1))
    }

    /// The goal's domains have not been posted yet.
    fn is_natural(&mut self, expr: &Expr) -> Option<bool> {
        let solver = self.store.solver();
        let checkpoint = solver.push();
        let low = solver.add_constraints(self.conditions.iter().cloned()).and_then(|()| solver.lower_bound(expr));
        let low = solver.backtrack_to(checkpoint).and(low);
        Some(self.unless_stopped(low)? >= Some(Int::ZERO))
    }

    fn apply(&mut self, meaning: Meaning) -> Option<()> {
        let Reader { numbers, truths, .. } = self;
        match meaning {
            Meaning::Unary(operation) => numbers.pop().map(|a| numbers.push(operation(a))),
            Meaning::Binary(operation) => last_two(numbers).map(|(a, b)| numbers.push(operation(a, b))),
            Meaning::Truncating(operations) => {
                let (a, b) = last_two(numbers)?;
                let are_natural =
                    self.bound.is_empty() && self.store.may_decide() && self.is_natural(&b)? && self.is_natural(&a)?;
                self.numbers.push(operations[usize::from(are_natural)](a, b));
                Some(())
            }
            Meaning::Compare(relation) => last_two(numbers).map(|(a, b)| truths.push(relation(a, b))),
            Meaning::Quantifier(bind) => {
                let vars = self.bound.pop()?.into_iter().map(|entry| entry.1).collect();
                truths.pop().map(|body| truths.push(bind(vars, body)))
            }
            Meaning::Not => truths.pop().map(|a| truths.push(!a)),
            Meaning::Connective(join) => last_two(truths).map(|(a, b)| truths.push(join(a, b))),
            _ => None,
        }
    }
}

fn bound_number(term: Term) -> Option<Int> {
    matches!(words().meaning(term.functor()?)?, Meaning::Bound).then(|| term.arg(1)?.int())?
}

fn last_two<T>(stack: &mut Vec<T>) -> Option<(T, T)> {
    let second = stack.pop()?;
    Some((stack.pop()?, second))
}
