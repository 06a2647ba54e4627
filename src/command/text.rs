//! `solve` and `check`.

use std::io::Write;

use crate::format::argument::argument;
use crate::format::plain::SoFar;
use crate::format::programs::Format;
use crate::format::text::{Document, Objective, Observer};
use crate::format::{json, picture, plain};
use crate::solver::Said;
use crate::{Check, Constraint, Error, Int, Mode, Model, Optimum, Outcome, Solutions};

use super::arguments::{self, Engine, Input, Solve};
use super::census::unless_too_many;
use super::failure::{Failure, tell};
use super::limits::Watch;
use super::proofs::{self, ProofFile};
use super::{files, report};
use crate::format::staged::Staged;

/// A minimal conflict can be far harder to find than the answer. It gets this many steps, a few seconds, or this
/// many times those of the answer.
const EXPLANATION_STEPS: u64 = 100_000_000;
const EXPLANATION_FACTOR: u64 = 10;

const UNBOUNDED: &str = "unbounded";

pub fn load(input: &Input, mode: Mode, watch: &Watch) -> Result<Document, Failure> {
    load_showing(input, mode, watch, &mut |_, _| {})
}

fn load_showing(input: &Input, mode: Mode, watch: &Watch, observer: &mut Observer) -> Result<Document, Failure> {
    let (path, mut document) = (&input.file, Document::default());
    document.solver.set_mode(mode);
    document.solver.set_budget(watch.budget());
    document
        .read(&files::read(path)?, Format::of(path), input.all_integer, observer)
        .map_err(|error| Failure::in_file(&files::label(path), error))?;
    if document.solver.constraint_count() == 0 {
        tell(format!("note: {} has no constraints", files::label(path)));
    }
    document.solver.set_budget(watch.budget());
    Ok(document)
}

pub fn load_without_objective(input: &Input, mode: Mode, watch: &Watch) -> Result<Document, Failure> {
    let document = load(input, mode, watch)?;
    if !document.objectives.is_empty() {
        tell("note: only `check` uses the objective");
    }
    Ok(document)
}

/// All solutions, and whether they are an infinite set with choices.
pub fn pieces(document: &mut Document, watch: &Watch) -> Result<(Vec<Solutions>, bool), Failure> {
    unless_too_many(&mut document.solver, watch, |solver| match solver.solutions() {
        Err(Error::Disequality | Error::Choices) => {
            let pieces = solver.pieces()?;
            let is_infinite = pieces.iter().any(|piece| !piece.basis().is_empty() || !piece.free().is_empty());
            Ok((pieces, is_infinite))
        }
        all => Ok((Vec::from_iter(Some(all?).filter(|all| !all.is_empty())), false)),
    })
}

pub fn solve(arguments: &Solve, watch: &Watch, out: &mut dyn Write) -> Result<(), Failure> {
    let mut document = load_without_objective(&arguments.input, arguments.manner.mode, watch)?;
    if arguments.manner.mode == Mode::Auto {
        document.solver.set_algorithm(arguments.method.algorithm);
    }
    if let Some(path) = &arguments.tree {
        let forest = document.solver.clone().forest(arguments.tree_nodes)?;
        let draw = if path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("svg")) {
            picture::svg
        } else {
            picture::dot
        };
        Staged::write(path.clone(), |out| draw(out, &forest))?.publish()?;
        if !forest.complete {
            tell(format!("note: the picture has the first {} nodes; --tree-nodes draws more", forest.nodes.len()));
        }
    }
    let solutions = pieces(&mut document, watch);
    report::statistics(watch, document.solver.statistics());
    let (pieces, as_pieces) = solutions?;
    if arguments.json {
        watch.finish();
        return Ok(json::solutions(out, &document.names(), &pieces, as_pieces)?);
    }
    let lists = pieces.iter().map(|piece| piece.shortened(&watch.budget())).collect::<Result<Vec<_>, _>>()?;
    watch.finish();
    plain::assumptions(out, &document.undeclared())?;
    Ok(plain::pieces(out, &document.names(), &lists)?)
}

/// What `check` has found. An engine that has no solver gives no model.
struct Found {
    values: Vec<Int>,
    model: Option<Model>,
    /// The best value of each objective.
    best: Vec<String>,
}

impl Found {
    fn of(model: Model, best: Vec<String>) -> Found {
        Found { values: model.iter().map(|(_, value)| value.clone()).collect(), model: Some(model), best }
    }
}

pub fn check(arguments: &arguments::Check, watch: &Watch, out: &mut dyn Write) -> Result<(), Failure> {
    let (input, mut constraints) = (&arguments.input, Vec::new());
    let are_kept = arguments.proof.is_some() || arguments.explain;
    let mut keep = |_, constraint: &Constraint| constraints.extend(are_kept.then(|| constraint.clone()));
    let mut document = load_showing(input, arguments.manner.mode, watch, &mut keep)?;
    let proof = arguments.proof.as_deref().map(|path| ProofFile::create(path, &input.file)).transpose()?;
    let found = match &document.objectives.clone()[..] {
        [] => find_solution(&mut document, arguments, watch),
        objectives => optimise(&mut document, objectives, arguments, watch, out),
    };
    report::statistics(watch, document.solver.statistics());
    let found = found?;
    match &found {
        Some(found) => show_solution(&document, found, arguments, watch, out)?,
        None => show_conflict(&mut document, &constraints, arguments, watch, out)?,
    }
    let Some(mut proof) = proof else { return Ok(()) };
    out.flush()?;
    let said = match &found {
        None => Said::NoSolution,
        Some(Found { best, .. }) if best.is_empty() => Said::Other("there is a solution"),
        Some(Found { model: Some(model), best, .. }) if best[0] != UNBOUNDED => Said::Solution(model),
        Some(_) => Said::Other("the objective has no bound"),
    };
    let solver = &document.solver;
    proof.record.statement.labels.extend(solver.variables().filter_map(|var| Some((var, solver.name(var)?.into()))));
    let goal = proofs::state(&mut proof.record, &document, &constraints, arguments.nonzero);
    proof.conclude(goal.as_ref(), said, &watch.budget())
}

fn show_solution(
    document: &Document,
    Found { values, best, .. }: &Found,
    arguments: &arguments::Check,
    watch: &Watch,
    out: &mut dyn Write,
) -> Result<(), Failure> {
    watch.finish();
    let values: Vec<(&str, Int)> = document.names().into_iter().zip(values.iter().cloned()).collect();
    if arguments.json {
        return Ok(json::model(out, &values, best)?);
    }
    writeln!(out, "sat")?;
    best.iter().try_for_each(|best| writeln!(out, "objective: {best}"))?;
    plain::assignment(out, &values)?;
    Ok(plain::assumptions(out, &document.undeclared())?)
}

/// The constraints are there if they are to be explained.
fn show_conflict(
    document: &mut Document,
    constraints: &[Constraint],
    arguments: &arguments::Check,
    watch: &Watch,
    out: &mut dyn Write,
) -> Result<(), Failure> {
    // The answer is known now. If the budget ends before its explanation, it stands without one.
    watch.finish();
    let steps = document.solver.statistics().steps.saturating_mul(EXPLANATION_FACTOR).max(EXPLANATION_STEPS);
    document.solver.set_budget(watch.budget().steps(steps));
    let conflict = document.solver.conflict();
    watch.clear_progress();
    let lines = conflict.as_ref().ok().and_then(Option::as_ref).map(|positions| document.lines_of(positions));
    let reason = conflict.as_ref().ok().and_then(Option::as_ref).filter(|_| arguments.explain).and_then(|positions| {
        let numbered = |&position: &usize| (document.lines_of(&[position])[0].0, &constraints[position]);
        argument(document, &positions.iter().map(numbered).collect::<Vec<_>>())
    });
    if arguments.explain && reason.is_none() {
        tell("note: there is no short reason in linear terms; --proof writes a long one");
    }
    if arguments.json {
        return Ok(json::conflict(out, lines.as_deref(), reason.as_deref())?);
    }
    writeln!(out, "unsat")?;
    match (lines, conflict) {
        (Some(lines), _) => plain::lines(out, &lines)?,
        (None, Err(error)) => tell(format!("note: the conflicting lines are not shown: {error}")),
        (None, Ok(_)) => writeln!(out, "  The only solution is 0.")?,
    }
    if let Some(cases) = reason {
        writeln!(out, "because")?;
        cases.iter().try_for_each(|case| writeln!(out, "  {case}"))?;
    }
    Ok(plain::assumptions(out, &document.undeclared())?)
}

fn optimise(
    document: &mut Document,
    objectives: &[Objective],
    arguments: &arguments::Check,
    watch: &Watch,
    out: &mut dyn Write,
) -> Result<Option<Found>, Failure> {
    if arguments.nonzero || arguments.engine != Engine::Tiers {
        return Err(Failure::Usage("an objective goes with neither --nonzero nor --engine".into()));
    }
    let optimum = match watch.optimise(&mut document.solver, objectives)? {
        Outcome::Done(optimum) => optimum,
        Outcome::Stopped(reason, standing) => {
            watch.finish();
            let so_far = SoFar::new(document, &standing, &objectives[0].scale);
            if arguments.json { json::stopped(out, reason, &so_far) } else { plain::so_far(out, &so_far) }?;
            out.flush()?;
            return Err(Failure::Reported(Failure::Budget(reason).report(false, out)));
        }
    };
    let (values, model) = match optimum {
        Optimum::Unsat => return Ok(None),
        Optimum::Finite(_, model) => {
            let value = |one: &Objective| plain::ratio(&model.value(&one.expr).unwrap_or_default(), &one.scale);
            (objectives.iter().map(value).collect(), model)
        }
        Optimum::Unbounded => match document.solver.check()? {
            Check::Sat(model) => (vec![UNBOUNDED.into()], model),
            Check::Unsat => return Ok(None),
            Check::Unknown(reason) => return Err(Failure::Budget(reason)),
        },
    };
    Ok(Some(Found::of(model, values)))
}

fn find_solution(
    document: &mut Document,
    arguments: &arguments::Check,
    watch: &Watch,
) -> Result<Option<Found>, Failure> {
    if arguments.engine == Engine::StandardBasis {
        if !document.is_homogeneous() {
            return Err(Failure::Usage("the standard-basis engine needs a system without constant terms".into()));
        }
        // The variables come before the slack columns, and the caller takes only those.
        let values = document.solver.matrix()?.nonzero_solution(&watch.budget())?;
        return Ok(values.map(|values| Found { values, model: None, best: Vec::new() }));
    }
    let solver = &mut document.solver;
    if arguments.engine == Engine::Stack {
        solver.set_stack_only(true);
    }
    match if arguments.nonzero { solver.check_nonzero() } else { solver.check() }? {
        Check::Sat(model) => Ok(Some(Found::of(model, Vec::new()))),
        Check::Unsat => Ok(None),
        Check::Unknown(reason) => Err(Error::from(reason).into()),
    }
}
