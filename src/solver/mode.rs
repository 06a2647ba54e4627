//! The two ways in which a solver can work.

use std::fmt;
use std::str::FromStr;

use super::store::Solver;
use crate::model::{Algorithm, Error};

/// How a [`Solver`] keeps its state. Both give the same answers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Mode {
    /// The fastest method for each question, and no work before a question is asked.
    #[default]
    Auto,
    /// The incremental solver of Contejean and Devie (1994, sections 9 and 10). The state holds the minimal solutions.
    /// [`add_constraints`](Solver::add_constraints) brings them up to date at once, with the prior ones as the new
    /// default vectors, and [`check`](Solver::check) resumes the stack that was saved at the last solution.
    ///
    /// The time is exponential in the length of the numbers. Default vectors need natural variables: with an integer
    /// one, each update starts afresh. While there are disequalities or choices, no set is held, and the search has the
    /// last word.
    ContejeanDevie,
}

impl Mode {
    /// Every mode.
    pub const ALL: &'static [Mode] = &[Mode::Auto, Mode::ContejeanDevie];

    /// The name that `--mode` takes and [`FromStr`] reads.
    pub fn name(self) -> &'static str {
        match self {
            Mode::Auto => "auto",
            Mode::ContejeanDevie => "contejean-devie",
        }
    }
}

impl fmt::Display for Mode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Mode {
    type Err = Error;

    fn from_str(name: &str) -> Result<Mode, Error> {
        let unknown =
            || Error::InvalidArgument(format!("no mode is called `{name}`; there are auto and contejean-devie"));
        Mode::ALL.iter().copied().find(|mode| mode.name() == name).ok_or_else(unknown)
    }
}

impl Solver {
    /// Sets [`set_eager`](Solver::set_eager), [`set_stack_only`](Solver::set_stack_only) and
    /// [`set_algorithm`](Solver::set_algorithm) together, as a mode has them.
    ///
    /// ```
    /// use dioph::{Mode, Solver};
    ///
    /// let mut s = Solver::new();
    /// s.set_mode(Mode::ContejeanDevie);
    /// let [x, y, z] = s.nat_vars();
    /// s.add_constraints([(x + y).equals(2 * z + 1)])?;
    /// assert!(s.check()?.is_sat());
    /// s.add_constraints([x.equals(y + 3)])?;
    /// assert!(s.check()?.is_sat());
    /// // Two minimal solutions and three members of the basis were reused.
    /// assert_eq!((s.statistics().reused, s.statistics().resumed), (5, 1));
    /// # Ok::<(), dioph::Error>(())
    /// ```
    pub fn set_mode(&mut self, mode: Mode) {
        let is_by_the_paper = mode == Mode::ContejeanDevie;
        self.set_eager(is_by_the_paper);
        self.set_stack_only(is_by_the_paper);
        self.set_algorithm(if is_by_the_paper { Algorithm::Stack } else { Algorithm::Auto });
    }
}
