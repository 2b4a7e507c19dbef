//! The command line.

use std::path::PathBuf;

use bench_chc::generate::FAMILIES;
use bench_chc::process::{Limits, warden};
use bench_chc::report::Clock;
use bench_chc::results::Shard;
use clap::builder::PossibleValuesParser;
use clap::{Args, Parser, value_parser};

/// The default wall time is this many CPU limits and `WALL_SLACK_SECONDS`, so that on a busy
/// machine it is still the CPU limit that ends a solver.
const WALL_FACTOR: f64 = 2.0;
const WALL_SLACK_SECONDS: f64 = 5.0;
const MEMORY_MIB: u64 = 4096;

/// Races solvers for constrained Horn clauses, checks their answers, and reports.
#[derive(Parser)]
#[command(name = "bench-chc", version, disable_help_subcommand = true)]
#[command(after_help = "Exit code: 0, or 1 if answers disagree, or 2 after an error.")]
pub enum Arguments {
    /// Run solvers on tasks, and report; the same command resumes a run that was stopped
    Run(Run),
    /// Make tables, plots and a page from stored results
    Report(Report),
    /// Write families of tasks with known answers
    Generate(Generate),
    /// Repeat the experiments of the DLIA² paper, and write one page; the same command resumes
    Paper(Paper),
    #[command(name = warden::SUBCOMMAND, hide = true)]
    Warden,
}

#[derive(Args)]
pub struct Run {
    /// .smt2, .sl and .vmt files, folders, CHC-COMP's .set and .yml files, and .tsv lists of path,
    /// family and expected verdict
    #[arg(value_name = "PATH", required = true)]
    pub paths: Vec<PathBuf>,
    /// Where the paths in a .tsv list start, such as a checkout of the benchmarks [default: beside the list]
    #[arg(long, value_name = "DIR")]
    pub root: Option<PathBuf>,
    /// The folder for the results and the report
    #[arg(long, value_name = "DIR")]
    pub out: PathBuf,
    /// Entries of --config, or dlia2-chc, spacer, gspacer, spacer-arrays, golem, golem-nonlinear,
    /// golem-reals, golem-arrays, eldarica [default: the first three, and all of --config]
    #[arg(long, value_name = "NAME,…", value_delimiter = ',')]
    pub solver: Vec<String>,
    /// A TOML file with more solvers
    #[arg(long, value_name = "FILE")]
    pub config: Option<PathBuf>,
    /// The CPU time of all of a solver's processes on one task
    #[arg(long, value_name = "SECONDS", default_value_t = 10.0, value_parser = seconds)]
    cpu_limit: f64,
    /// [default: twice the CPU limit, plus 5]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    wall_limit: Option<f64>,
    /// The resident memory of all of a solver's processes
    #[arg(long, value_name = "MIB", default_value_t = MEMORY_MIB, value_parser = value_parser!(u64).range(1..1 << 40))]
    memory_limit: u64,
    /// How many solvers run at once
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = value_parser!(u16).range(1..=1024))]
    pub jobs: u16,
    /// Repeat each run with the seeds from 0 to N-1
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = value_parser!(u32).range(1..=1000))]
    pub seeds: u32,
    /// Run only part I of N of the tasks, counting from 1, and write no report
    #[arg(long, value_name = "I/N")]
    pub shard: Option<Shard>,
    /// The z3 that checks models and runs Spacer [default: beside bench-chc, or on PATH]
    #[arg(long, value_name = "PATH")]
    pub z3: Option<PathBuf>,
    /// Check no models
    #[arg(long)]
    pub no_models: bool,
}

#[derive(Args)]
pub struct Report {
    /// Folders that `run` wrote, or result files; all are merged
    #[arg(value_name = "DIR", required = true)]
    pub paths: Vec<PathBuf>,
    /// The folder for the report [default: `report` in the first DIR]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// List the tasks won and lost since this run
    #[arg(long, value_name = "DIR")]
    pub baseline: Vec<PathBuf>,
    /// Give the ratio of A's times to B's, and a scatter plot; may be repeated
    /// [default: the first solver and each other one]
    #[arg(long, value_name = "A,B", value_parser = pair)]
    pub compare: Vec<[String; 2]>,
    /// Which time to report
    #[arg(long, value_name = "CLOCK", default_value = "cpu")]
    pub time: Clock,
}

#[derive(Args)]
pub struct Generate {
    /// The size counts variables in dense, phases in phases, loops in nested, locations in chain,
    /// and steps to the error in deep [default: all]
    #[arg(value_name = "FAMILY", value_parser = PossibleValuesParser::new(FAMILIES.map(|family| family.name)))]
    pub families: Vec<String>,
    /// The folder for the tasks
    #[arg(long, value_name = "DIR")]
    pub out: PathBuf,
    /// [default: a few usual ones for each family]
    #[arg(long, value_name = "N,…", value_delimiter = ',')]
    pub size: Vec<u64>,
    /// Multiply the sizes by this
    #[arg(long, value_name = "K", default_value_t = 1)]
    pub scale: u64,
    /// Each seed gives a safe and an unsafe task of each size
    #[arg(long, value_name = "N,…", value_delimiter = ',', default_value = "0")]
    pub seed: Vec<u64>,
}

#[derive(Args)]
pub struct Paper {
    /// The loops, in any form that `run` takes; the dense ones are generated
    #[arg(value_name = "PATH", required = true)]
    pub paths: Vec<PathBuf>,
    /// The folder for the results and the page
    #[arg(long, value_name = "DIR")]
    pub out: PathBuf,
    /// The CPU time of one run on a loop
    #[arg(long, value_name = "SECONDS", default_value_t = 1.0, value_parser = seconds)]
    pub cpu_limit: f64,
    /// The CPU time of one run on a dense loop
    #[arg(long, value_name = "SECONDS", default_value_t = 5.0, value_parser = seconds)]
    pub dense_limit: f64,
    /// The runs of each variant on each loop
    #[arg(long, value_name = "N", default_value_t = 10, value_parser = value_parser!(u32).range(1..=1000))]
    pub seeds: u32,
    /// How many runs go on at once
    #[arg(long, value_name = "N", default_value_t = 2, value_parser = value_parser!(u16).range(1..=1024))]
    pub jobs: u16,
    /// Start no run after this much wall time, and report on those that are done
    #[arg(long, value_name = "SECONDS", default_value_t = 900.0, value_parser = seconds)]
    pub stop_after: f64,
    /// The z3 that checks models and runs Spacer [default: beside bench-chc, or on PATH]
    #[arg(long, value_name = "PATH")]
    pub z3: Option<PathBuf>,
}

impl Run {
    pub fn limits(&self) -> Limits {
        let usual = usual_limits(self.cpu_limit);
        Limits {
            wall_seconds: self.wall_limit.unwrap_or(usual.wall_seconds),
            memory_mib: self.memory_limit,
            ..usual
        }
    }
}

pub fn usual_limits(cpu_seconds: f64) -> Limits {
    let wall_seconds = (WALL_FACTOR * cpu_seconds + WALL_SLACK_SECONDS).min(Limits::MAX_SECONDS);
    Limits { cpu_seconds, wall_seconds, memory_mib: MEMORY_MIB }
}

/// In whole milliseconds, which JSON gives back exactly when a run resumes.
fn seconds(text: &str) -> Result<f64, String> {
    let seconds = text.parse().ok().map(|seconds: f64| (seconds * 1e3).round() / 1e3);
    let seconds = seconds.filter(|&seconds| seconds > 0.0 && seconds <= Limits::MAX_SECONDS);
    seconds.ok_or_else(|| format!("expected seconds from 0.001 to {}", Limits::MAX_SECONDS))
}

fn pair(text: &str) -> Result<[String; 2], &'static str> {
    let (one, other) = text.split_once(',').ok_or("expected two solvers, with a comma between")?;
    Ok([one.to_owned(), other.to_owned()])
}
