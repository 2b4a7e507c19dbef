//! The `bench-chc` command.

mod arguments;

use std::io::{self, ErrorKind, Write};
use std::path::Path;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use bench_chc::generate::{FAMILIES, Request};
use bench_chc::paper::Experiments;
use bench_chc::process::warden;
use bench_chc::report::{Options, Report};
use bench_chc::results::Results;
use bench_chc::run::Race;
use bench_chc::solver::{self, Locator};
use bench_chc::task;
use bench_chc::text::printable;
use clap::Parser;

use arguments::Arguments;

const DISAGREEMENT: u8 = 1;
/// As clap gives for wrong usage.
const ERROR: u8 = 2;
const REPORT_FOLDER: &str = "report";

fn main() -> ExitCode {
    let ending = match Arguments::parse() {
        Arguments::Run(arguments) => run(arguments),
        Arguments::Report(arguments) => report(arguments),
        Arguments::Generate(arguments) => generate(&arguments),
        Arguments::Paper(arguments) => paper(arguments),
        Arguments::Warden => warden::serve().map(|()| ExitCode::SUCCESS).context("warden"),
    };
    ending.unwrap_or_else(|cause| {
        let _ = writeln!(io::stderr(), "error: {}", printable(&format!("{cause:#}")));
        ExitCode::from(ERROR)
    })
}

fn run(arguments: arguments::Run) -> Result<ExitCode> {
    let locator = Locator { z3: arguments.z3.clone() };
    let race = Race {
        tasks: task::collect(&arguments.paths, arguments.root.as_deref())?,
        solvers: solver::select(&arguments.solver, arguments.config.as_deref(), &locator)?,
        seeds: arguments.seeds,
        limits: arguments.limits(),
        jobs: arguments.jobs.into(),
        shard: arguments.shard,
        check_models: !arguments.no_models,
        deadline: None,
    };
    let file = race.run(&arguments.out, &locator)?;
    if race.shard.is_some() {
        let report =
            Report::new(&Results::load(std::slice::from_ref(&file))?, &Options::default())?;
        print(&format!("{}Results: {}\n", report.terminal_disagreements(), shown(&file)))?;
        return Ok(exit_code(&report));
    }
    let folder = arguments.out.join(REPORT_FOLDER);
    publish(&Report::new(&Results::load(&[arguments.out])?, &Options::default())?, &folder)
}

fn report(arguments: arguments::Report) -> Result<ExitCode> {
    let arguments::Report { paths, out, baseline, compare, time } = arguments;
    let results = Results::load(&paths)?;
    let baseline = (!baseline.is_empty()).then(|| Results::load(&baseline)).transpose()?;
    let first = &paths[0];
    ensure!(!results.sources.is_empty(), "{}: holds no results", first.display());
    let beside = first.parent().filter(|_| !first.is_dir()).unwrap_or(first);
    let folder = out.unwrap_or_else(|| beside.join(REPORT_FOLDER));
    publish(&Report::new(&results, &Options { clock: time, compare, baseline })?, &folder)
}

fn generate(arguments: &arguments::Generate) -> Result<ExitCode> {
    let arguments::Generate { families: names, out, size, scale, seed } = arguments;
    let families =
        FAMILIES.iter().filter(|it| names.is_empty() || names.iter().any(|name| name == it.name));
    let request = Request { families: families.collect(), sizes: size, scale: *scale, seeds: seed };
    print(&format!("{} tasks in {}\n", request.write(out)?, shown(out)))?;
    Ok(ExitCode::SUCCESS)
}

fn paper(arguments: arguments::Paper) -> Result<ExitCode> {
    let experiments = Experiments {
        deadline: Instant::now() + Duration::from_secs_f64(arguments.stop_after),
        loops: task::collect(&arguments.paths, None)?,
        seeds: arguments.seeds,
        limits: arguments::usual_limits(arguments.cpu_limit),
        dense_limits: arguments::usual_limits(arguments.dense_limit),
        jobs: arguments.jobs.into(),
    };
    let findings = experiments.run(&arguments.out, &Locator { z3: arguments.z3 })?;
    print(&format!("{}Page: {}\n", findings.terminal(), shown(&findings.write(&arguments.out)?)))?;
    Ok(if findings.has_disagreements() { ExitCode::from(DISAGREEMENT) } else { ExitCode::SUCCESS })
}

fn publish(report: &Report, folder: &Path) -> Result<ExitCode> {
    print(&report.terminal())?;
    print(&format!("Report: {}\n", shown(&report.write(folder)?)))?;
    if report.has_disagreements() {
        let _ = writeln!(io::stderr(), "FAILED: answers disagree; see the top of the report");
    }
    Ok(exit_code(report))
}

fn exit_code(report: &Report) -> ExitCode {
    if report.has_disagreements() { ExitCode::from(DISAGREEMENT) } else { ExitCode::SUCCESS }
}

fn shown(path: &Path) -> String {
    printable(&path.to_string_lossy())
}

/// A reader that has had enough, such as `head`, is no error.
fn print(text: &str) -> Result<()> {
    match io::stdout().write_all(text.as_bytes()) {
        Err(cause) if cause.kind() != ErrorKind::BrokenPipe => {
            Err(cause).context("standard output")
        }
        _ => Ok(()),
    }
}
