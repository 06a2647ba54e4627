//! Checks, and the replies that read their results.

use std::ops::ControlFlow;

use super::context::{Context, Kind};
use super::sexp::{Fault, Sexp};
use super::symbols::{Sort, Symbol, Value};
use crate::model::Evaluator;
use crate::solver::holds_at;
use crate::{Check, Constraint, Error, Goal, Int, Model, Optimum, Outcome, Reason, Standing};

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
    /// With `apart`, each objective is optimised by itself, and otherwise among the optima of the earlier ones.
    pub fn check(&mut self, assumptions: Vec<Constraint>, texts: Vec<String>, apart: bool) -> Result<Answer, Error> {
        let check = if assumptions.is_empty() { self.solver.check() } else { self.solver.check_assuming(&assumptions) };
        Ok(match check? {
            Check::Sat(_) if self.incomplete => Answer::Unknown(None),
            Check::Sat(model) if self.objectives.is_empty() => Answer::Sat(model, Vec::new()),
            Check::Sat(model) => match self.given(assumptions, |context| context.optimise(model, apart)) {
                Err(Error::Exhausted(reason)) => Answer::Unknown(Some(reason)),
                answer => answer?,
            },
            Check::Unsat => Answer::Unsat(assumptions, texts),
            Check::Unknown(reason) => Answer::Unknown(Some(reason)),
        })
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

    fn optimise(&mut self, mut model: Model, apart: bool) -> Result<Answer, Error> {
        let mut optima = Vec::new();
        for objective in &self.objectives {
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
                    self.solver.add_constraints((!apart).then(|| expr.clone().equals(&value)))?;
                    model = best;
                    Some(value)
                }
                Optimum::Unbounded | Optimum::Unsat => None,
            });
        }
        Ok(Answer::Sat(model, optima))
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

    pub fn model(&self, model: &Model) -> String {
        let lines: String = showing(model, |show| {
            let line = |(kind, value): (&Kind, &Value)| match kind {
                Kind::Constant(sort, name) => {
                    Some(format!("  (define-fun {name} () {} {})\n", sort.name(), show(value)))
                }
                _ => None,
            };
            self.constants().filter_map(line).collect()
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
        let proved = self.objectives.iter().zip(optima).map(|(objective, optimum)| end(optimum, objective.maximize));
        let values =
            proved.chain(open.map(|[low, high]| format!("(interval {} {})", end(low, false), end(high, true))));
        let lines =
            self.objectives.iter().zip(values).map(|(objective, value)| format!(" ({} {value})\n", objective.text));
        format!("(objectives\n{})", lines.collect::<String>())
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
