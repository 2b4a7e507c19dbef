//! A race: every solver on every task, each result stored as it comes.

mod answer;
mod progress;
mod schedule;

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::thread;
use std::time::{Instant, SystemTime, UNIX_EPOCH};

use crate::error::{Error, InFile};
use crate::format::Format;
use crate::model::Checker;
use crate::process::{self, Limits, Strays};
use crate::results::{Journal, Machine, Outcome, Record, Results, Row, Shard, Start};
use crate::solver::{self, Locator, Solver};
use crate::task::Task;
use crate::theory;
use answer::Answer;
use progress::Progress;
use schedule::Job;

/// What to run.
pub struct Race {
    /// All of them, in every shard alike.
    pub tasks: Vec<Task>,
    /// The first is the one that the report compares with the others.
    pub solvers: Vec<Solver>,
    /// Each solver runs each task with the seeds below this.
    pub seeds: u32,
    /// Of each execution.
    pub limits: Limits,
    /// Executions at once.
    pub jobs: usize,
    /// The part of the tasks to run.
    pub shard: Option<Shard>,
    /// Whether Z3 checks the models.
    pub check_models: bool,
    /// No execution starts after it.
    pub deadline: Option<Instant>,
}

impl Race {
    /// Runs whatever has no row in `folder` yet, and returns the file that it appended to.
    pub fn run(&self, folder: &Path, locator: &Locator) -> Result<PathBuf, Error> {
        let _strays = Strays::adopt().map_err(|cause| Error::Process("solvers".into(), cause))?;
        let (checker, version) = self.checker(locator)?.unzip();
        let mut journal = Journal::open(folder, self.shard)?;
        let earlier = Results::load(&[folder.to_owned()])?;
        let jobs =
            schedule::pending(&self.tasks, &self.solvers, self.seeds, self.shard, &earlier.rows);
        let start = self.start(jobs.len(), version);
        earlier
            .admit(&start)
            .and_then(|()| {
                self.tasks.iter().try_for_each(|t| earlier.admit_task(&t.name, &t.sha256))
            })
            .map_err(|cause| {
                Error::Request(format!("cannot resume: {cause}; use another --out"))
            })?;
        journal.append(&Record::Start(start))?;
        let mut progress = Progress::start(jobs.len(), earlier.rows.len());
        self.in_parallel(&jobs, checker.as_ref(), |row| {
            progress.advance(&row);
            journal.append(&Record::Result(row))
        })?;
        Ok(journal.path().to_owned())
    }

    fn checker(&self, locator: &Locator) -> Result<Option<(Checker, String)>, Error> {
        if !self.check_models {
            return Ok(None);
        }
        let found = locator.find("z3", Path::new("")).and_then(|z3| {
            let version = solver::version(&z3, &["--version".to_owned()])?;
            let certifier = locator.find("dlia2-chc", Path::new("")).ok();
            Ok(Some((Checker::new(z3, certifier, self.limits), version)))
        });
        found.map_err(|cause| {
            Error::Request(format!("cannot check models: {cause}; give --z3 or --no-models"))
        })
    }

    fn start(&self, planned: usize, checker: Option<String>) -> Start {
        Start {
            unix_time: SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_secs(),
            bench_chc: env!("CARGO_PKG_VERSION").to_owned(),
            machine: Machine::this(),
            limits: self.limits,
            jobs: self.jobs,
            shard: self.shard,
            planned,
            checker,
            solvers: self.solvers.iter().map(|solver| solver.identity.clone()).collect(),
        }
    }

    /// After an error no job starts, but those under way are still stored.
    fn in_parallel(
        &self,
        jobs: &[Job],
        checker: Option<&Checker>,
        mut store: impl FnMut(Row) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let next = &AtomicUsize::new(0);
        let stop = |_: &Error| next.store(jobs.len(), Ordering::SeqCst);
        let (sender, rows) = mpsc::channel();
        thread::scope(|scope| {
            for sender in vec![sender; self.jobs.min(jobs.len())] {
                scope.spawn(move || {
                    while let Some(job) = jobs.get(next.fetch_add(1, Ordering::SeqCst)) {
                        if self.deadline.is_some_and(|deadline| Instant::now() > deadline) {
                            break;
                        }
                        let _ = sender.send(self.perform(job, checker).inspect_err(stop));
                    }
                });
            }
            let failures =
                rows.iter().filter_map(|row| row.and_then(&mut store).inspect_err(stop).err());
            failures.reduce(|first, _| first).map_or(Ok(()), Err)
        })
    }

    fn perform(&self, job: &Job, checker: Option<&Checker>) -> Result<Row, Error> {
        let &Job { task, solver, seed } = job;
        let unpacked = task.unpack()?;
        let file = unpacked.as_ref().map_or(task.path.as_path(), |copy| copy.path());
        let done = process::execute(solver.command(file, seed), "", self.limits)?;
        let Answer { outcome, detail, witness } = Answer::read(&done, task.format());
        let script = std::fs::read(file).in_file(file)?;
        let script = String::from_utf8_lossy(&script);
        let checker = checker.filter(|_| outcome == Outcome::Sat && solver.identity.models);
        let finding = checker.map(|checker| match task.format() {
            Format::Clauses => checker.check(file, &script, witness),
            Format::Sygus => checker.check_solution(&script, witness),
            Format::Vmt => Ok(None),
        });
        let finding = finding.transpose()?.flatten();
        Ok(Row {
            task: task.name.clone(),
            sha256: task.sha256.clone(),
            family: task.family.clone(),
            theory: Some(theory::of(&script)),
            expected: task.expected,
            solver: solver.identity.name.clone(),
            seed,
            outcome,
            model: finding.as_ref().map(|finding| finding.check),
            by_certificate: finding.as_ref().is_some_and(|finding| finding.by_certificate),
            detail: detail.or(finding.and_then(|finding| finding.reason)),
            cpu_seconds: done.cpu_seconds,
            wall_seconds: done.wall_seconds,
            memory_bytes: done.memory_bytes,
            statistics: done.errors.lines().rev().find_map(|line| serde_json::from_str(line).ok()),
        })
    }
}
