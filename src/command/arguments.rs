//! The commands and their flags.

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use crate::{Algorithm, Int, Mode};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{ArgAction, Args, CommandFactory, Parser, Subcommand, ValueEnum};
use tracing::Level;

const EXAMPLES: &str = "\
Examples:
  echo '3x + 5y = 22' | dioph solve -      all solutions
  dioph check puzzle.dio                   one solution, or the lines that conflict
  dioph check plan.lp                      the best solution of an integer program
  dioph count puzzle.dio                   how many; `list` prints them one by one
  dioph project puzzle.dio --onto x,y      the solutions in these variables alone
  dioph repl                               a push/pop session
  dioph smt script.smt2                    an SMT-LIB session
  dioph fzn model.fzn                      a model that MiniZinc has flattened
  dioph hilbert magic                      reads magic.mat, writes magic.hil

Exit status: 0 answered (sat or unsat), 1 bad input, 2 bad usage, 3 out of budget.";

/// An exact solver for linear constraints over the naturals and the integers
#[derive(Parser)]
#[command(name = "dioph", version, propagate_version = true, after_help = EXAMPLES)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// Give up after this long (in a session: on each query)
    #[arg(long, global = true, help_heading = "Limits", value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
    /// Give up beyond this much memory, such as 500M or 4G
    #[arg(long, global = true, help_heading = "Limits", value_name = "SIZE", value_parser = size)]
    pub memory: Option<usize>,
    /// Threads [default: all cores for finding all solutions, one for finding the best]
    #[arg(long, global = true, help_heading = "Limits", value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    /// Print the method, the steps and the time on standard error
    #[arg(long, global = true, help_heading = "Limits")]
    pub stats: bool,
    /// Print each stage of the work and its time on standard error; --trace=trace prints more, --trace=info less
    #[arg(long, global = true, help_heading = "Limits", value_name = "LEVEL", num_args = 0..=1, require_equals = true, default_missing_value = "debug", value_parser = level())]
    pub trace: Option<Level>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Find all solutions of a system in the text format
    #[command(
        after_help = "Examples:\n  echo '3x = 2y + 1' | dioph solve -\n  dioph solve puzzle.dio --json\n  dioph solve small.dio --tree forest.svg"
    )]
    Solve(Solve),
    /// Find one solution, or the lines that conflict
    #[command(after_help = "Examples:\n  echo 'x < y; y < x' | dioph check -\n  dioph check --nonzero homogeneous.dio")]
    Check(Check),
    /// Count the solutions
    #[command(
        after_help = "Examples:\n  echo 'a + 5b + 10c + 25d = 100000' | dioph count -\n  dioph count puzzle.dio --onto x,y"
    )]
    Count(Onto),
    /// Print the solutions one by one
    #[command(after_help = "Example:\n  echo '3x + 5y = 100' | dioph list - --limit 3")]
    List {
        #[command(flatten)]
        onto: Onto,
        /// Stop after so many
        #[arg(long, value_name = "N")]
        limit: Option<usize>,
    },
    /// Describe the solutions in some variables alone
    #[command(after_help = "Example:\n  echo 'y = 2x + 1; z = 2y + 1' | dioph project - --onto x,z")]
    Project(Onto),
    /// Run a push/pop session in the text format
    #[command(after_help = "Example:\n  printf 'x + y = 10\\npush\\nx > y\\nmin x\\npop\\nsolve\\n' | dioph repl")]
    Repl(Manner),
    /// Run an SMT-LIB 2.6 session over integers and Booleans
    #[command(after_help = "Example:\n  echo '(declare-const x Int) (assert (< 0 (* 2 x) 2)) (check-sat)' | dioph smt")]
    Smt(Smt),
    /// Solve a FlatZinc file, as MiniZinc asks of its solvers
    #[command(
        after_help = "Example:\n  echo 'var 1..9: x :: output_var; constraint int_times(x, x, 49); solve satisfy;' | dioph fzn -"
    )]
    Fzn(Fzn),
    /// Check a proof from --proof, and that it is about a problem
    #[command(
        after_help = "Example:\n  dioph check coins.dio --proof coins.proof && dioph verify coins.dio coins.proof"
    )]
    Verify(Verify),
    /// Write the configuration and the library by which MiniZinc uses this program
    #[command(after_help = "Example:\n  dioph minizinc ~/.minizinc/solvers && minizinc --solver dioph model.mzn")]
    Minizinc {
        /// It is made if it is missing
        folder: PathBuf,
    },
    /// Find a Hilbert basis, in 4ti2's files
    #[command(after_help = "Example:\n  echo '1 3  1 1 -2' > p.mat && dioph hilbert p && cat p.hil")]
    Hilbert(Project),
    /// Find all solutions, in 4ti2's files
    #[command(
        after_help = "Example:\n  echo '1 2  3 5' > p.mat && echo '1 1  22' > p.rhs && dioph zsolve p && cat p.zinhom p.zfree"
    )]
    Zsolve(Project),
    /// Find a Graver basis, in 4ti2's files
    #[command(after_help = "Example:\n  echo '1 3  1 2 3' > p.mat && dioph graver p && cat p.gra")]
    Graver(Project),
    /// Find the extreme rays of a cone, in 4ti2's files
    #[command(after_help = "Example:\n  echo '1 3  1 1 -2' > p.mat && dioph rays p && cat p.ray")]
    Rays(Project),
    /// Find the solutions with minimal supports, in 4ti2's files
    #[command(after_help = "Example:\n  echo '1 4  1 2 3 4' > p.mat && dioph circuits p && cat p.cir")]
    Circuits(Project),
    /// Make a folder that stands in for 4ti2's: our programs, and the installed ones for the rest
    #[command(after_help = "Example:\n  dioph links ~/4ti2 && export PATH=~/4ti2:$PATH")]
    Links {
        /// It is made if it is missing
        folder: PathBuf,
        /// The folder of 4ti2's own programs [default: found through PATH]
        #[arg(long, value_name = "FOLDER")]
        from: Option<PathBuf>,
    },
    /// Print bounds on the minimal solutions of a system over the naturals, or of a .mat file
    #[command(after_help = "Example:\n  echo '3x + 7y = 5u + 8v' | dioph bounds -")]
    Bounds {
        #[command(flatten)]
        input: Input,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// Solve one equation for many right-hand sides in one pass
    #[command(
        after_help = "Examples:\n  dioph equation 2 1 -1 --rhs=-1,2 --algorithm huet\n  dioph equation 64 -41 --rhs 1 --integers"
    )]
    Equation(Equation),
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  source <(dioph completions bash)")]
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
pub struct Input {
    /// The system: .lp, .mps, .opb, or else the text format, gzipped or not; - is standard input
    pub file: PathBuf,
    /// Take the continuous columns of an LP or MPS file as integers
    #[arg(long)]
    pub all_integer: bool,
}

#[derive(Args)]
#[command(mut_arg("mode", |mode| mode.conflicts_with("algorithm")))]
pub struct Solve {
    #[command(flatten)]
    pub input: Input,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub method: Method,
    #[command(flatten)]
    pub manner: Manner,
    /// Also draw the Contejean-Devie forest: SVG if FILE ends in .svg, else DOT
    #[arg(long, value_name = "FILE")]
    pub tree: Option<PathBuf>,
    /// The most nodes to draw
    #[arg(long, value_name = "N", default_value_t = 500, requires = "tree")]
    pub tree_nodes: usize,
}

#[derive(Args)]
pub struct Onto {
    #[command(flatten)]
    pub input: Input,
    /// The variables that matter, with commas between [default: all]
    #[arg(long, value_name = "NAMES")]
    pub onto: Option<String>,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct Method {
    /// Force a method
    #[arg(long, value_name = "NAME", default_value = "auto", value_parser = algorithm())]
    pub algorithm: Algorithm,
}

#[derive(Args)]
pub struct Manner {
    /// contejean-devie solves each line from the minimal solutions before it, and checks by resuming the saved stack
    #[arg(long, value_name = "NAME", default_value = "auto", value_parser = mode())]
    pub mode: Mode,
}

#[derive(Args)]
pub struct Check {
    #[command(flatten)]
    pub input: Input,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
    /// Ask for a solution in which some variable is not zero
    #[arg(long)]
    pub nonzero: bool,
    /// What decides
    #[arg(long, value_enum, default_value_t = Engine::Tiers, requires_if("standard-basis", "nonzero"))]
    pub engine: Engine,
    /// Say why a few linear lines conflict
    #[arg(long)]
    pub explain: bool,
    /// Write a proof that there is no solution, or none better
    #[arg(long, value_name = "FILE")]
    pub proof: Option<PathBuf>,
    #[command(flatten)]
    pub manner: Manner,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Engine {
    /// All tiers, cheapest first
    Tiers,
    /// Contejean and Devie's stack alone
    Stack,
    /// Pottier's test, for --nonzero on a homogeneous system over the naturals
    StandardBasis,
}

#[derive(Args)]
#[command(infer_long_args = true, args_override_self = true)]
pub struct Project {
    /// The files' name without its ending [default: zsolve]
    pub project: Option<PathBuf>,
    /// Act as `hilbert`
    #[arg(short = 'H', hide = true, conflicts_with = "graver")]
    pub hilbert: bool,
    /// Act as `graver`
    #[arg(short = 'G', hide = true)]
    pub graver: bool,
    /// Whether the program was called by one of 4ti2's names
    #[arg(long, hide = true)]
    pub as_4ti2: bool,
    /// Accepted for 4ti2's sake; no log is written
    #[arg(short, long, action = ArgAction::Count, hide = true)]
    pub log: u8,
    /// Print nothing but errors
    #[arg(short, long)]
    pub quiet: bool,
    /// Print statistics
    #[arg(short, long, action = ArgAction::Count)]
    pub verbose: u8,
    /// Accepted for 4ti2's sake; the arithmetic is always exact
    #[arg(short, long, value_name = "PREC", value_parser = ["32", "64", "gmp", "arb", "arbitrary"])]
    pub precision: Option<String>,
    /// Accepted for 4ti2's sake; progress is shown on a terminal
    #[arg(short, long, action = ArgAction::Count, hide = true)]
    pub update: u8,
    /// Accepted for 4ti2's sake; no log is written
    #[arg(short = 'n', hide = true)]
    pub no_log: bool,
    #[command(flatten)]
    pub method: Method,
}

#[derive(Args)]
pub struct Fzn {
    /// The model; - is standard input
    pub file: PathBuf,
    /// Print all solutions, or with an objective each better one
    #[arg(short, long = "all-solutions")]
    pub all: bool,
    /// With an objective, print each better solution
    #[arg(short, long)]
    pub intermediate: bool,
    /// Stop after so many solutions; 0 means all
    #[arg(short = 'n', long = "num-solutions", value_name = "N")]
    pub count: Option<u64>,
    /// Take the model's search as advice only
    #[arg(short, long = "free-search")]
    pub free: bool,
    /// Run so many searches side by side
    #[arg(short, long, value_name = "N")]
    pub parallel: Option<u16>,
    /// Where random choices start
    #[arg(short = 'r', long = "random-seed", value_name = "N", default_value_t = 0, allow_negative_numbers = true)]
    pub seed: i64,
    /// Print statistics as MiniZinc reads them
    #[arg(short, long)]
    pub statistics: bool,
    /// Stop after this long, with the best solution so far
    #[arg(short, long, value_name = "MILLISECONDS")]
    pub time_limit: Option<u64>,
    /// Write a proof that there is no solution, or none better
    #[arg(long, value_name = "FILE")]
    pub proof: Option<PathBuf>,
}

#[derive(Args)]
pub struct Smt {
    /// The script [default: standard input, command by command]
    pub file: Option<PathBuf>,
    /// Reply as Z3 does; a link named `z3` implies it
    #[arg(long)]
    pub as_z3: bool,
    /// Write a proof of the answer to each check
    #[arg(long, value_name = "FILE")]
    pub proof: Option<PathBuf>,
    #[command(flatten)]
    pub manner: Manner,
}

#[derive(Args)]
pub struct Verify {
    /// The file that `check`, `smt` or `fzn` has read
    pub problem: PathBuf,
    /// Its proof, gzipped or not; - is standard input
    pub proof: PathBuf,
    /// As for `check`
    #[arg(long)]
    pub all_integer: bool,
    /// As for `check`
    #[arg(long)]
    pub nonzero: bool,
}

#[derive(Args)]
pub struct Equation {
    /// The coefficients of the left-hand side
    #[arg(required = true, allow_negative_numbers = true, value_parser = integer)]
    pub coefficients: Vec<Int>,
    /// The right-hand sides, with commas between
    #[arg(long, value_name = "B,...", value_delimiter = ',', allow_hyphen_values = true, value_parser = integer)]
    pub rhs: Vec<Int>,
    /// Solve over the integers by Knuth's method; each B is then the coefficient of a symbolic constant
    #[arg(long, conflicts_with = "algorithm")]
    pub integers: bool,
    /// The method over the naturals
    #[arg(long, value_name = "NAME", default_value = "fortenbacher", value_parser = PossibleValuesParser::new(["huet", "fortenbacher"]).try_map(|name| name.parse::<Algorithm>()))]
    pub algorithm: Algorithm,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
}

fn algorithm() -> impl TypedValueParser<Value = Algorithm> {
    PossibleValuesParser::new(Algorithm::ALL.iter().map(|algorithm| algorithm.name())).try_map(|name| name.parse())
}

fn mode() -> impl TypedValueParser<Value = Mode> {
    PossibleValuesParser::new(Mode::ALL.iter().map(|mode| mode.name())).try_map(|name| name.parse())
}

fn level() -> impl TypedValueParser<Value = Level> {
    PossibleValuesParser::new(["info", "debug", "trace"]).try_map(|name| name.parse())
}

fn integer(text: &str) -> Result<Int, crate::IntError> {
    text.parse()
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|seconds: &f64| *seconds > 0.0 && seconds.is_finite());
    seconds.map(|seconds| Duration::from_secs_f64(seconds.min(1e9))).ok_or("expected a positive number of seconds")
}

fn size(text: &str) -> Result<usize, &'static str> {
    let text = text.to_ascii_uppercase();
    let (number, unit) = text.split_at(text.find(|c: char| c.is_ascii_alphabetic()).unwrap_or(text.len()));
    let power = ["", "K", "M", "G", "T"]
        .iter()
        .position(|prefix| unit.strip_prefix(prefix).is_some_and(|rest| ["", "B", "IB"].contains(&rest)));
    let bytes =
        number.trim().parse().ok().zip(power).map(|(number, power): (f64, _)| number * 1024f64.powi(power as i32));
    bytes.filter(|bytes| *bytes >= 1.0).map(|bytes| bytes as usize).ok_or("expected a size such as 500M or 4G")
}

impl Arguments {
    /// Reads the command line. A link named after one of 4ti2's programs acts as that command.
    pub fn read(words: Vec<OsString>) -> Arguments {
        Arguments::parse_from(super::aliases::translated(words))
    }

    pub fn completions(shell: clap_complete::Shell) -> Vec<u8> {
        let mut script = Vec::new();
        clap_complete::generate(shell, &mut Arguments::command(), "dioph", &mut script);
        script
    }
}

impl Command {
    pub fn wants_json(&self) -> bool {
        match self {
            Command::Solve(Solve { json, .. })
            | Command::Check(Check { json, .. })
            | Command::Count(Onto { json, .. })
            | Command::Project(Onto { json, .. })
            | Command::List { onto: Onto { json, .. }, .. }
            | Command::Equation(Equation { json, .. })
            | Command::Bounds { json, .. } => *json,
            _ => false,
        }
    }

    pub fn project(&self) -> Option<&Project> {
        match self {
            Command::Hilbert(project)
            | Command::Zsolve(project)
            | Command::Graver(project)
            | Command::Rays(project)
            | Command::Circuits(project) => Some(project),
            _ => None,
        }
    }

    pub fn is_session(&self) -> bool {
        matches!(self, Command::Repl(_) | Command::Smt(_))
    }
}
