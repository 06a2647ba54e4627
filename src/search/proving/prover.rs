//! Follows a statement line by line, and proves the answer to each of its checks.

use std::fmt::Write as _;
use std::io::{self, Write};

use super::encoder::Encoder;
use super::images::Images;
use super::lattice::justify;
use super::tracer::Tracer;
use crate::model::{Budget, Interval, Meter, Metered, Reason, Sum};
use crate::num::Int;
use crate::search::bounding::{Objective, Refuter};
use crate::search::driver::Search;
use crate::search::free::Plan;
use crate::search::leaf::root_ranges;
use crate::search::network::Network;
use crate::search::parameters::{FIRST_TURN, MOST_SPLIT_DISEQUALITIES, MOST_SPLIT_ROWS, SPLITTING_ODDS, TREE_ODDS};
use crate::statement::{Claim, Line, Name, Rule};
use crate::store::IntVar;

const HEADER: &str = "dioph proof 1\n";

/// What the solver has found for a check.
pub(crate) enum Finding {
    NoSolution,
    /// A solution, which is the best if there are objectives: the value of each declared variable, as far as it is known, and
    /// of each objective.
    Solution(Vec<(u32, Option<Int>)>, Vec<Int>),
}

pub(crate) struct Prover<'w> {
    out: Box<dyn Write + 'w>,
    /// The first, after which nothing more is written.
    error: Option<io::Error>,
    search: Search,
    images: Images,
    /// Whether the network has all that has been stated.
    is_whole: bool,
}

impl<'w> Prover<'w> {
    pub fn new(out: impl Write + 'w) -> Prover<'w> {
        let mut search = Search::default();
        search.network.tracer = Some(Box::default());
        search.network.domains.keep_labels();
        let mut prover = Prover { out: Box::new(out), error: None, search, images: Images::default(), is_whole: true };
        prover.write(HEADER);
        prover.push();
        prover
    }

    /// Writes the lines of a statement up to its next check. After an error, no later check can be proved.
    pub fn follow(&mut self, lines: &[Line]) -> Metered<()> {
        let mut result = Ok(());
        for run in lines.split_inclusive(|line| matches!(line, Line::Push | Line::Pop)) {
            let (batch, last) = match run.split_last() {
                Some((last @ (Line::Push | Line::Pop), batch)) => (batch, Some(last)),
                _ => (run, None),
            };
            batch.iter().for_each(|line| self.write_line(line));
            if self.is_whole && !matches!(last, Some(Line::Pop)) {
                // It takes time linear in the lines, and a scope that is half made would be of no use to later checks.
                result = Budget::new().run(|meter| self.encoder(meter).batch(batch));
                self.is_whole = result.is_ok();
            }
            last.into_iter().for_each(|line| self.write_line(line));
            match last {
                Some(Line::Push) => self.push(),
                Some(_) => self.pop(),
                None => {}
            }
        }
        result
    }

    /// Writes a check and its proof. Without a finding, or after an error, it stays open.
    pub fn check(&mut self, objectives: &[(u32, bool)], finding: Option<&Finding>, meter: &mut Meter) -> Metered<()> {
        self.write_line(&Line::Check(objectives.to_vec()));
        let proved = match finding {
            Some(Finding::NoSolution) => self.within_scope(|prover| prover.refute(None, meter)),
            Some(Finding::Solution(known, best)) => {
                self.completed(known, meter).and_then(|values| self.show_best(objectives, &values, best, meter))
            }
            None => Ok(()),
        };
        if finding.is_none() || proved.is_err() {
            self.write("open\n");
        }
        self.drain();
        proved
    }

    /// Writes the last lines of the statement, which no check follows.
    pub fn finish(&mut self, lines: &[Line]) -> io::Result<()> {
        lines.iter().for_each(|line| self.write_line(line));
        self.write("end\n");
        self.drain();
        self.error.take().map_or_else(|| self.out.flush(), Err)
    }

    fn tracer(&mut self) -> &mut Tracer {
        self.search.network.tracer.get_or_insert_default()
    }

    fn encoder<'a, 'm>(&'a mut self, meter: &'a mut Meter<'m>) -> Encoder<'a, 'm> {
        let (images, network) = (&mut self.images, &mut self.search.network);
        Encoder { images, network, meter, spelt_out: Default::default() }
    }

    fn write(&mut self, text: &str) {
        self.tracer().text += text;
    }

    fn write_line(&mut self, line: &Line) {
        _ = writeln!(self.tracer().text, "{line}");
        if self.tracer().is_full() {
            self.drain();
        }
    }

    fn drain(&mut self) {
        let text = &mut self.search.network.tracer.get_or_insert_default().text;
        if self.error.is_none() {
            self.error = self.out.write_all(text.as_bytes()).err();
        }
        text.clear();
    }

    fn push(&mut self) {
        self.search.network.push_scope();
        self.images.push();
        self.tracer().push();
    }

    fn pop(&mut self) {
        self.search.pop_scopes(self.search.network.domains.root - 1);
        self.search.network.domains.failed = None;
        self.images.pop();
        self.search.network.trace(Tracer::pop);
    }

    /// For a part of a check, which the checker gives a scope too.
    fn within_scope(&mut self, work: impl FnOnce(&mut Prover) -> Metered<()>) -> Metered<()> {
        self.push();
        let result = work(self);
        self.pop();
        result
    }

    fn show_best(
        &mut self,
        objectives: &[(u32, bool)],
        values: &[Int],
        best: &[Int],
        meter: &mut Meter,
    ) -> Metered<()> {
        self.write("solution");
        values.iter().for_each(|value| _ = write!(self.tracer().text, " {value}"));
        self.write("\n");
        for (stage, &(var, is_maximised)) in objectives.iter().enumerate() {
            let at_least = |place: usize, more: i64| Claim::at_least(objectives[place].0, &best[place] + more);
            let mut demands: Vec<Claim> =
                (0..stage).flat_map(|place| [at_least(place, 0), !at_least(place, 1)]).collect();
            demands.push(if is_maximised { at_least(stage, 1) } else { !at_least(stage, 0) });
            self.within_scope(|prover| {
                let mut encoder = prover.encoder(meter);
                let value = encoder.translate(&encoder.definition(var).operands[0]);
                encoder.batch(&demands.into_iter().map(Line::Assert).collect::<Vec<_>>())?;
                let sign = if is_maximised { -1 } else { 1 };
                let objective = Objective {
                    cost: Sum::default().plus(&sign.into(), &value.sum),
                    parts: value.weighted(-sign).chain([(Name::Stated(var), sign.into())]).collect(),
                    cutoff: &best[stage] * sign - 1,
                };
                prover.refute(Some(&objective), meter)
            })?;
        }
        Ok(())
    }

    /// The values of all declared variables. A copy of the search, which writes nothing, finds those that are not known.
    fn completed(&self, known: &[(u32, Option<Int>)], meter: &mut Meter) -> Metered<Vec<Int>> {
        if let Some(values) = known.iter().map(|entry| entry.1.clone()).collect() {
            return Ok(values);
        }
        let mut search = self.search.clone();
        search.network.tracer = None;
        for (var, value) in known {
            value.iter().for_each(|value| self.images.fix(*var, value, &mut search.network));
        }
        search.start();
        if !search.solve(&Plan::default(), Some(&self.images.circuit), meter)? {
            return Err(Reason::Incomplete);
        }
        let value = |(var, value): &(u32, Option<Int>)| {
            value.clone().unwrap_or_else(|| self.images.value(*var, &search.network))
        };
        Ok(known.iter().map(value).collect())
    }

    /// The rows of the root, as ranges of variables.
    fn rows(&self) -> Vec<(IntVar, Interval)> {
        root_ranges(&self.search.network).chain(self.images.clause_rows.iter().cloned()).collect()
    }

    /// Each slack that has a hole, with the first value of that. None if there are many.
    fn disequalities(&self) -> Vec<(IntVar, i64)> {
        let Network { domains, sums, .. } = &self.search.network;
        let slacks = (0..domains.int_count()).filter(|&var| sums.terms(var).is_some() && domains.has_holes(var));
        let holes: Vec<_> = slacks.filter_map(|var| Some((var, domains.holes(var).next(domains.low(var))?))).collect();
        if holes.len() <= MOST_SPLIT_DISEQUALITIES { holes } else { Vec::new() }
    }

    /// Refutes the rows if splits can, or else the sides of disequalities, as where two circuits are claimed to differ.
    fn split(&mut self, rows: &[(IntVar, Interval)], meter: &mut Meter) -> Metered<()> {
        let (holes, network) = (self.disequalities(), &mut self.search.network);
        if holes.is_empty() && justify(network, rows, meter)? {
            network.add_clause([]);
        }
        for (var, value) in holes {
            let (below, above) = (Interval::up_to(Int::from(value) - 1), Interval::from(Int::from(value) + 1));
            for (side, rest) in [(below, Interval::from(value.into())), (above, Interval::up_to(value.into()))] {
                if !network.refuted && justify(network, &[rows, &[(var, side)]].concat(), meter)? {
                    network.restrict(var, &rest);
                }
            }
        }
        Ok(())
    }

    /// The free search takes turns with splits on the rows alone, and with branch and bound if there is an objective.
    fn refute(&mut self, objective: Option<&Objective>, meter: &mut Meter) -> Metered<()> {
        meter.enter("proving");
        let mut tree = match objective.filter(|_| !self.search.network.refuted) {
            Some(objective) => Refuter::new(&self.rows(), &mut self.search.network, objective, meter)?,
            None => None,
        };
        let plan =
            Plan { objective: objective.map(|one| one.cost.clone()), has_program: tree.is_some(), ..Plan::default() };
        self.search.start();
        let is_linear =
            self.images.vars.iter().all(|var| var.definition.rule.is_declaration() || var.definition.rule == Rule::Sum);
        let (mut turn, mut may_split) = (FIRST_TURN, tree.is_none() || is_linear);
        while !self.search.network.refuted {
            if may_split {
                let rows = self.rows();
                let steps = if is_linear && tree.is_none() {
                    SPLITTING_ODDS.saturating_mul(turn)
                } else {
                    turn / SPLITTING_ODDS
                };
                match meter.slice(steps, |meter| self.split(&rows, meter))? {
                    Some(()) => may_split = false,
                    None => may_split = is_linear && rows.len() <= MOST_SPLIT_ROWS,
                }
            }
            if let Some(tree) = &mut tree {
                let end = meter.steps().saturating_add(TREE_ODDS.saturating_mul(turn));
                let result = self.take_turn(end, meter, |search, _, meter| tree.search(search, meter));
                self.search.network.backtrack(self.search.network.domains.root);
                result?;
            }
            let end = if may_split || tree.is_some() { meter.steps().saturating_add(turn) } else { u64::MAX };
            self.take_turn(end, meter, |search, images, meter| {
                match search.solve(&plan, Some(&images.circuit), meter)? {
                    // What the solver has refuted can only have a solution here if a constraint is missing.
                    true => Err(Reason::Incomplete),
                    false => Ok(true),
                }
            })?;
            turn = turn.saturating_mul(2);
        }
        self.search.network.trace(Tracer::catch_up);
        self.write("done\n");
        Ok(())
    }

    /// Runs `work` until a count of steps, or until it returns that it cannot go on.
    fn take_turn(
        &mut self,
        end: u64,
        meter: &mut Meter,
        mut work: impl FnMut(&mut Search, &Images, &mut Meter) -> Metered<bool>,
    ) -> Metered<()> {
        self.tracer().pause_at = end;
        while !self.search.network.refuted && meter.steps() < end && work(&mut self.search, &self.images, meter)? {
            self.drain();
            if self.error.is_some() {
                return Err(Reason::Cancelled);
            }
        }
        Ok(())
    }
}
