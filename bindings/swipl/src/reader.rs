//! Expressions, and constraints that can be reified.
//!
//! A term can be deep, so this keeps its own stacks. It only says whether it can read a goal; `prepare.pl` finds the
//! cause.

use dioph::{Constraint, Expr, Int};

use crate::domains::{intervals, within};
use crate::ffi::{Shape, Term};
use crate::store::Store;
use crate::vocabulary::{Meaning, words};

/// After so many terms, the goal is checked for a cycle.
const SURELY_ACYCLIC: usize = 1000;

#[derive(Clone, Copy)]
enum Task {
    Number(Term),
    Truth(Term),
    Apply(Meaning),
}

pub struct Reader<'a> {
    store: &'a mut Store,
    tasks: Vec<Task>,
    numbers: Vec<Expr>,
    truths: Vec<Constraint>,
    /// What must hold beside the goal: that its truth values are 0 or 1.
    pub conditions: Vec<Constraint>,
}

impl<'a> Reader<'a> {
    pub fn new(store: &'a mut Store) -> Reader<'a> {
        Reader { store, tasks: Vec::new(), numbers: Vec::new(), truths: Vec::new(), conditions: Vec::new() }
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
            _ => None,
        }
    }

    fn run(&mut self, first: Task, whole: Term) -> Option<()> {
        let (mut next, mut count) = (Some(first), 0);
        while let Some(task) = next.take().or_else(|| self.tasks.pop()) {
            count += 1;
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
            Some(Meaning::In) => within(self.operand(term.arg(1)?)?, &intervals(term.arg(2)?)?),
            Some(Meaning::TuplesIn) => {
                let rows = term.arg(2)?.map(|row| row.map(Term::int))?;
                let table = |tuple: Term| Some(Constraint::table(tuple.map(|item| self.operand(item))?, &rows));
                Constraint::all(term.arg(1)?.map(table)?)
            }
            Some(Meaning::Marked) => self.truth_value(term.arg(1)?)?,
            _ => self.truth_value(term)?,
        };
        self.truths.push(truth);
        Some(())
    }

    fn truth_value(&mut self, term: Term) -> Option<Constraint> {
        if let Shape::Integer(value) = term.shape() {
            return (value == 0 || value == 1).then(|| (value == 1).into());
        }
        let value = self.operand(term)?;
        self.conditions.push(value.clone().between(0, 1));
        Some(value.at_least(1))
    }

    fn apply(&mut self, meaning: Meaning) -> Option<()> {
        let Reader { numbers, truths, store, .. } = self;
        match meaning {
            Meaning::Unary(operation) => numbers.pop().map(|a| numbers.push(operation(a))),
            Meaning::Binary(operation) => last_two(numbers).map(|(a, b)| numbers.push(operation(a, b))),
            Meaning::Truncating(operations) => {
                let (a, b) = last_two(numbers)?;
                let is_natural = [&b, &a]
                    .into_iter()
                    .all(|expr| store.solver.lower_bound(expr).is_ok_and(|low| low >= Some(Int::ZERO)));
                numbers.push(operations[usize::from(is_natural)](a, b));
                Some(())
            }
            Meaning::Compare(relation) => last_two(numbers).map(|(a, b)| truths.push(relation(a, b))),
            Meaning::Not => truths.pop().map(|a| truths.push(!a)),
            Meaning::Connective(join) => last_two(truths).map(|(a, b)| truths.push(join(a, b))),
            _ => None,
        }
    }
}

fn last_two<T>(stack: &mut Vec<T>) -> Option<(T, T)> {
    let second = stack.pop()?;
    Some((stack.pop()?, second))
}
