//! Checks, and the replies that read their results.

use std::ops::ControlFlow;

use super::context::{Context, Declaration, Kind, Objective};
use super::sexp::{Fault, Sexp};
use super::symbols::{Sort, Symbol, Value};
use crate::model::Evaluator;
use crate::solver::{Record, Said, holds_at};
use crate::{Budget, Check, Constraint, Error, Front, Goal, Int, Model, Optimum, Outcome, Reason, Standing};

/// The result of the last check, while the assertions are as they were then.
pub(super) enum Answer {
    /// With the value of each objective, or `None` if it has no bound.
    Sat(Model, Vec<Option<Int>>),
    /// With the assumptions, and their text.
    Unsat(Vec<Constraint>, Vec<String>),
    /// Without a reason, an assertion was not understood.
    Unknown(Option<Reason>),
    /// An optimisation was stopped: the best model, the optima before that objective, and the ends of what it lies within.
    Stopped(Reason, Model, Vec<Option<Int>>, [Option<Int>; 2]),
}

/// How several objectives combine, and how far the checks since the last change have come.
pub(super) enum Priority {
    /// Each among the optima of the earlier ones.
    Lexicographic,
    /// Each by itself. The checks, which this counts, give their models in turn.
    Box(usize),
    Pareto(Option<Front>),
}

fn numeral(value: &Int) -> String {
    if value.is_negative() { format!("(- {})", value.abs()) } else { value.to_string() }
}

/// Runs `read` with a function that writes a value. A variable that is newer than the model is 0.
fn showing<R>(model: &Model, read: impl FnOnce(&mut dyn FnMut(&Value) -> String) -> R) -> R {
    let point = |var| Some(&model[var]);
    let mut evaluator = Evaluator::new(&point, holds_at);
    read(&mut |value| match value {
        Value::Bool(constraint) => (evaluator.holds(constraint) == Ok(true)).to_string(),
        Value::Int(expr) => numeral(&evaluator.value(expr).ok().flatten().unwrap_or_default()),
    })
}

impl Context {
    pub fn check(
        &mut self,
        assumptions: Vec<Constraint>,
        texts: Vec<String>,
        priority: &mut Priority,
    ) -> Result<Answer, Error> {
        if self.record.as_ref().is_some_and(Record::is_comparing) {
            return Ok(Answer::Unknown(None));
        }
        let check = if assumptions.is_empty() { self.solver.check() } else { self.solver.check_assuming(&assumptions) };
        Ok(match check? {
            Check::Sat(_) if self.incomplete || self.postponed.is_some() => Answer::Unknown(self.postponed),
            Check::Sat(model) if self.objectives.is_empty() => Answer::Sat(model, Vec::new()),
            Check::Sat(model) => match self.given(assumptions, |context| context.optimise(model, priority)) {
                Err(Error::Exhausted(reason)) => Answer::Unknown(Some(reason)),
                answer => answer?,
            },
            Check::Unsat => Answer::Unsat(assumptions, texts),
            Check::Unknown(reason) => Answer::Unknown(Some(reason)),
        })
    }

    /// Gives the record a check and its answer. An error says why there is no proof.
    pub fn prove(
        &mut self,
        assumptions: &[Constraint],
        answer: Option<&Answer>,
        priority: &Priority,
        budget: &Budget,
    ) -> Result<(), String> {
        let goals = self.goals();
        let Some(record) = &mut self.record else { return Ok(()) };
        if self.incomplete {
            record.statement.omit("an assertion was not understood");
        }
        let said = match answer {
            _ if goals.len() > 1 && !matches!(priority, Priority::Lexicographic) => {
                Said::Other("only the lexicographic priority has proofs")
            }
            Some(Answer::Unsat(..)) => Said::NoSolution,
            Some(Answer::Sat(_, optima)) if optima.contains(&None) => Said::Other("an objective has no bound"),
            Some(Answer::Sat(model, _)) => Said::Solution(model),
            _ => Said::Other("it has no answer"),
        };
        let objectives: Vec<_> = goals.iter().map(|goal| (&goal.expr, goal.maximize)).collect();
        record.check(assumptions, &objectives, said, budget)
    }

    fn given<R>(
        &mut self,
        assumptions: Vec<Constraint>,
        query: impl FnOnce(&mut Context) -> Result<R, Error>,
    ) -> Result<R, Error> {
        let checkpoint = self.solver.push();
        let answer = self.solver.add_constraints(assumptions).and_then(|()| query(self));
        self.solver.backtrack_to(checkpoint).and(answer)
    }

    fn optimise(&mut self, mut model: Model, priority: &mut Priority) -> Result<Answer, Error> {
        let (goals, mut optima) = (self.goals(), Vec::new());
        let shown = match priority {
            Priority::Pareto(front) if goals.len() > 1 => return self.next_point(&goals, front),
            Priority::Box(checks) => Some(std::mem::replace(checks, *checks + 1) % goals.len()),
            _ => None,
        };
        for (place, objective) in goals.iter().enumerate() {
            let expr = &objective.expr;
            let goal = if objective.maximize { Goal::maximize(expr) } else { Goal::minimize(expr) };
            let optimum = match self.solver.optimize(&goal, |_, _| ControlFlow::Continue(()))? {
                Outcome::Done(optimum) => optimum,
                Outcome::Stopped(reason, Standing { best, bound }) => {
                    let (value, model) =
                        best.map_or_else(|| (model.value(expr), model), |(value, best)| (Some(value), best));
                    let ends = if objective.maximize { [value, bound] } else { [bound, value] };
                    return Ok(Answer::Stopped(reason, model, optima, ends));
                }
            };
            optima.push(match optimum {
                Optimum::Finite(value, best) => {
                    self.solver.add_constraints(shown.is_none().then(|| expr.clone().equals(&value)))?;
                    if shown.is_none_or(|shown| shown == place) {
                        model = best;
                    }
                    Some(value)
                }
                Optimum::Unbounded | Optimum::Unsat => None,
            });
        }
        Ok(Answer::Sat(model, optima))
    }

    /// After the last point comes `unsat`, and then the first again.
    fn next_point(&mut self, goals: &[Objective], front: &mut Option<Front>) -> Result<Answer, Error> {
        let signed = goals.iter().map(|goal| if goal.maximize { -goal.expr.clone() } else { goal.expr.clone() });
        Ok(match self.solver.extend_front(front.get_or_insert_with(|| Front::new(signed)))? {
            Optimum::Finite(_, model) => {
                let values = goals.iter().map(|goal| model.value(&goal.expr)).collect();
                Answer::Sat(model, values)
            }
            Optimum::Unbounded => Answer::Unknown(None),
            Optimum::Unsat => {
                *front = None;
                Answer::Unsat(Vec::new(), Vec::new())
            }
        })
    }

    pub fn values(&mut self, terms: Sexp, model: &Model) -> Result<String, Fault> {
        let value = |term| Ok(self.elaborate(term, None, false)?.0);
        let values: Vec<Value> = terms.children().map(value).collect::<Result<_, Fault>>()?;
        let pairs: Vec<String> = showing(model, |show| {
            terms.children().zip(&values).map(|(term, value)| format!("({} {})", term.text(), show(value))).collect()
        });
        Ok(format!("({})", pairs.join(" ")))
    }

    /// The declarations that have a value, oldest first.
    fn constants(&self) -> impl Iterator<Item = (&Kind, &Value)> {
        self.declarations.iter().filter_map(|declaration| match self.symbols.terms.get(&declaration.name) {
            Some(Symbol::Constant(value)) => Some((&declaration.kind, value)),
            _ => None,
        })
    }

    /// `gap` comes before each value.
    pub fn model(&self, model: &Model, gap: &str) -> String {
        let lines: String = showing(model, |show| {
            let line = |declaration: &Declaration| match (&declaration.kind, self.symbols.terms.get(&declaration.name))
            {
                (Kind::Constant(sort, name), Some(Symbol::Constant(value))) => {
                    Some(format!("  (define-fun {name} () {}{gap}{})\n", sort.name(), show(value)))
                }
                (Kind::Unused(head, value), _) => Some(format!("  (define-fun {head}{gap}{value})\n")),
                _ => None,
            };
            self.declarations.iter().filter_map(line).collect()
        });
        format!("(\n{lines})")
    }

    /// The truth of the named formulas.
    pub fn assignment(&self, model: &Model) -> String {
        let pairs: Vec<String> = showing(model, |show| {
            let pair = |(kind, value): (&Kind, &Value)| match kind {
                Kind::Term(Some(name), _) if Sort::of(value) == Sort::Bool => Some(format!("({name} {})", show(value))),
                _ => None,
            };
            self.constants().filter_map(pair).collect()
        });
        format!("({})", pairs.join(" "))
    }

    /// `open` has the ends for the objective after the `optima`, if that was stopped.
    pub fn optima(&self, optima: &[Option<Int>], open: Option<&[Option<Int>; 2]>) -> String {
        let end = |value: &Option<Int>, is_upper| {
            value.as_ref().map_or(if is_upper { "oo" } else { "(* (- 1) oo)" }.into(), numeral)
        };
        let goals = self.goals();
        let proved = goals.iter().zip(optima).map(|(objective, optimum)| end(optimum, objective.maximize));
        let values =
            proved.chain(open.map(|[low, high]| format!("(interval {} {})", end(low, false), end(high, true))));
        let lines = goals.iter().zip(values).map(|(objective, value)| format!(" ({} {value})\n", objective.text));
        format!("(objectives\n{})", lines.collect::<String>())
    }

    /// A minimal set of the named assertions and the assumptions that has no solution together with all the rest.
    pub fn whole_core(&mut self, assumptions: &[Constraint], texts: &[String]) -> Result<Vec<String>, Error> {
        let count = self.labels.len();
        self.labels.extend((self.solver.constraint_count()..).zip(texts.iter().cloned()));
        let core = self.named_core(assumptions);
        self.labels.truncate(count);
        core
    }

    /// A minimal set of the named assertions that has no solution together with all the rest.
    pub fn named_core(&mut self, assumptions: &[Constraint]) -> Result<Vec<String>, Error> {
        self.given(assumptions.to_vec(), |Context { solver, labels, .. }| {
            let core = solver.conflict_among(labels.iter().map(|label| label.0))?.unwrap_or_default();
            Ok(labels
                .iter()
                .filter(|label| core.binary_search(&label.0).is_ok())
                .map(|label| label.1.clone())
                .collect())
        })
    }
}
