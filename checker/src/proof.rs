//! The lines of a proof.
//!
//! Invariant: every solution of the assertions lies within the domains and satisfies the clauses. After a line `solution`,
//! that holds of every better solution.

use std::str::SplitAsciiWhitespace;

use crate::definition::Definition;
use crate::domains::Conflict;
use crate::form::Form;
use crate::hints::Knowledge;
use crate::literal::Literal;
use crate::number::{Int, is_too_long, parse};
use crate::range::Range;
use crate::variables::Var;
use crate::{Checked, Verdict, quoted, rules};

type Words<'a> = SplitAsciiWhitespace<'a>;

#[derive(Default)]
pub struct Proof {
    known: Knowledge,
    assertions: Vec<Literal>,
    last_clause: u64,
    is_refuted: bool,
    /// Whether the problem has a constraint that is not stated.
    is_partial: bool,
    scopes: Vec<Scope>,
    /// Between `check` and its last line. It has the newest scope.
    check: Option<Check>,
    verdicts: Vec<Verdict>,
}

/// How things stood when it was opened.
struct Scope {
    domains: (usize, usize),
    variables: usize,
    assertions: usize,
    last_clause: u64,
    is_refuted: bool,
    is_partial: bool,
}

struct Check {
    objectives: Vec<Objective>,
    /// Their values in the solution, once there is one.
    best: Option<Vec<Int>>,
    /// So many of those have been shown to be the best.
    shown: usize,
}

struct Objective {
    var: Var,
    is_maximised: bool,
}

/// Whether a line belongs to the problem, and not to the reasoning about it.
pub fn states_problem(line: &str) -> bool {
    let mut words = line.split_ascii_whitespace();
    match words.next() {
        Some("derive" | "clause" | "delete" | "solution" | "done" | "open") => false,
        Some(name) if rules::named(name).is_some() => !words.next().is_some_and(|var| var.starts_with('y')),
        _ => true,
    }
}

impl Proof {
    pub fn step(&mut self, line: &str) -> Checked<()> {
        let mut words = line.split_ascii_whitespace();
        let keyword = words.next().unwrap_or_default();
        if states_problem(line) && (self.check.is_some() || words.clone().any(|word| word.contains('y'))) {
            return Err("a line of the problem can neither stand within a check nor use a variable of the proof".into());
        }
        match keyword {
            "int" => self.declare(words.next(), Range::default())?,
            "nat" => self.declare(words.next(), Range::at_least(0))?,
            "bool" => self.declare(words.next(), Range::new(0, 1))?,
            "assert" => self.assert(words.next().unwrap_or_default())?,
            "omitted" => self.is_partial = true,
            "push" => self.push(),
            "pop" => self.pop()?,
            "check" => self.begin_check(&mut words)?,
            "solution" => self.take_solution(&mut words)?,
            "done" => self.conclude()?,
            "open" => self.end_check(Verdict::Open)?,
            "derive" => self.derive(&mut words)?,
            "clause" => self.add_clause(&mut words)?,
            "delete" => self.delete(&mut words)?,
            _ => self.define(keyword, &mut words)?,
        }
        words.next().map_or(Ok(()), |word| Err(format!("{} is one word too many", quoted(word))))
    }

    pub fn finish(self) -> Checked<Vec<Verdict>> {
        if self.check.is_some() { Err("the last check has no conclusion".into()) } else { Ok(self.verdicts) }
    }

    fn introduce(&mut self, name: Option<&str>, bounds: Range, definition: Option<Definition>) -> Checked<()> {
        self.known.variables.introduce(name.unwrap_or_default())?;
        self.known.definitions.push(definition);
        self.known.domains.add(bounds);
        Ok(())
    }

    /// Its kind is an assertion like any other.
    fn declare(&mut self, name: Option<&str>, range: Range) -> Checked<()> {
        self.assertions.push(Literal { var: self.known.variables.count(), range: range.clone(), is_within: true });
        self.introduce(name, range, None)
    }

    fn define(&mut self, keyword: &str, words: &mut Words) -> Checked<()> {
        let rule = rules::named(keyword).ok_or_else(|| format!("no line starts with {}", quoted(keyword)))?;
        let (name, variables) = (words.next(), &self.known.variables);
        let count = rule.conditions_among(words.clone().count()).ok_or("the number of arguments is wrong")?;
        let conditions = words.take(count).map(|word| Literal::parse(word, variables)).collect::<Checked<_>>()?;
        let operands = words.map(|word| Form::parse(word, variables)).collect::<Checked<_>>()?;
        let bounds = if rule.is_truth() { Range::new(0, 1) } else { Range::default() };
        self.introduce(name, bounds, Some(Definition { own: variables.count(), rule, conditions, operands }))
    }

    fn assert(&mut self, text: &str) -> Checked<()> {
        let literal = Literal::parse(text, &self.known.variables)?;
        self.assume(&literal);
        self.assertions.push(literal);
        Ok(())
    }

    fn assume(&mut self, literal: &Literal) {
        self.is_refuted = self.is_refuted || self.known.domains.assign(literal, true).is_err();
    }

    fn push(&mut self) {
        self.scopes.push(Scope {
            domains: self.known.domains.mark(),
            variables: self.known.variables.count(),
            assertions: self.assertions.len(),
            last_clause: self.last_clause,
            is_refuted: self.is_refuted,
            is_partial: self.is_partial,
        });
    }

    fn pop(&mut self) -> Checked<()> {
        let scope = self.scopes.pop().ok_or("nothing has been pushed")?;
        self.known.domains.undo(scope.domains);
        self.known.variables.truncate(scope.variables);
        self.known.definitions.truncate(scope.variables);
        while let Some(clause) = self.known.clauses.last_entry().filter(|clause| *clause.key() > scope.last_clause) {
            clause.remove();
        }
        self.assertions.truncate(scope.assertions);
        (self.is_refuted, self.is_partial) = (scope.is_refuted, scope.is_partial);
        Ok(())
    }
}

/// Reasoning.
impl Proof {
    /// What the hints find stays.
    fn derive(&mut self, hints: &mut Words) -> Checked<()> {
        let state = if self.is_refuted { Err(Conflict) } else { Ok(()) };
        self.is_refuted = self.known.follow(state, hints)?.is_err();
        Ok(())
    }

    /// With all its literals false, the hints must find a conflict.
    fn add_clause(&mut self, words: &mut Words) -> Checked<()> {
        let number = words.next().and_then(|word| word.parse().ok()).filter(|&number| number > self.last_clause);
        self.last_clause = number.ok_or("a clause needs a number that is greater than the last one's")?;
        let literals = words.take_while(|&word| word != ":").map(|word| Literal::parse(word, &self.known.variables));
        let literals: Vec<Literal> = literals.collect::<Checked<_>>()?;
        let mark = self.known.domains.mark();
        let state = match self.is_refuted {
            true => Err(Conflict),
            false => literals.iter().try_for_each(|literal| self.known.domains.assign(literal, false)),
        };
        if self.known.follow(state, words)?.is_ok() {
            return Err("the clause does not follow from its hints".into());
        }
        self.known.domains.undo(mark);
        self.known.clauses.insert(self.last_clause, literals);
        Ok(())
    }

    fn delete(&mut self, numbers: &mut Words) -> Checked<()> {
        for word in numbers {
            let clause = word.parse().ok().and_then(|number| self.known.clauses.remove(&number));
            clause.ok_or_else(|| format!("{} is no clause", quoted(word)))?;
        }
        Ok(())
    }
}

/// Checks.
impl Proof {
    fn begin_check(&mut self, words: &mut Words) -> Checked<()> {
        let mut objectives = Vec::new();
        while let Some(sense) = words.next() {
            if sense != "min" && sense != "max" {
                return Err(format!("{} is neither `min` nor `max`", quoted(sense)));
            }
            let var = self.known.variables.find(words.next().unwrap_or_default())?;
            objectives.push(Objective { var, is_maximised: sense == "max" });
        }
        self.push();
        self.check = Some(Check { objectives, best: None, shown: 0 });
        Ok(())
    }

    /// The values of all variables of the problem, from those of the ones without a definition.
    fn evaluate(&self, words: &mut Words) -> Checked<Vec<Int>> {
        let mut values = vec![Int::ZERO; self.known.variables.count()];
        for &var in self.known.variables.of_problem() {
            values[var] = match &self.known.definitions[var] {
                Some(definition) => {
                    definition.value(&values).filter(|value| !is_too_long(value)).ok_or("a value is too long")?
                }
                None => parse(words.next().ok_or("the solution has too few values")?)?,
            };
        }
        Ok(values)
    }

    fn take_solution(&mut self, words: &mut Words) -> Checked<()> {
        let values = self.evaluate(words)?;
        if self.is_partial {
            return Err("a constraint is omitted, so no solution can be checked".into());
        }
        if let Some(place) = self.assertions.iter().position(|literal| !literal.holds(&values)) {
            return Err(format!("the solution violates number {} of the declarations and assertions", place + 1));
        }
        let check = self.check.as_mut().filter(|check| check.best.is_none()).ok_or("no check waits for a solution")?;
        check.best = Some(check.objectives.iter().map(|objective| values[objective.var].clone()).collect());
        self.ask_for_better()
    }

    /// Leaves the solutions that are as good as the given one on the objectives that are shown, and better on the next.
    fn ask_for_better(&mut self) -> Checked<()> {
        let Some(Check { objectives, best: Some(best), shown }) = &self.check else { return Ok(()) };
        if best.is_empty() {
            return self.end_check(Verdict::Solution);
        }
        if *shown == best.len() {
            return self.end_check(Verdict::Optimum(best.iter().map(Int::to_string).collect()));
        }
        let demand = |place: usize| {
            let (Objective { var, is_maximised }, value) = (&objectives[place], &best[place]);
            let range = match is_maximised {
                _ if place < *shown => Range::point(value.clone()),
                true => Range::at_least(value + 1),
                false => Range::at_most(value - 1),
            };
            Literal { var: *var, range, is_within: true }
        };
        let demands: Vec<Literal> = (0..=*shown).map(demand).collect();
        self.pop()?;
        self.push();
        demands.iter().for_each(|demand| self.assume(demand));
        Ok(())
    }

    fn conclude(&mut self) -> Checked<()> {
        match &mut self.check {
            _ if !self.is_refuted => Err("no conflict has been derived".into()),
            Some(Check { best: Some(_), shown, .. }) => {
                *shown += 1;
                self.ask_for_better()
            }
            _ => self.end_check(Verdict::NoSolution),
        }
    }

    fn end_check(&mut self, verdict: Verdict) -> Checked<()> {
        self.check.take().ok_or("no check has begun")?;
        self.verdicts.push(verdict);
        self.pop()
    }
}
