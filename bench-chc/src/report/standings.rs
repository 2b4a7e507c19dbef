//! One result for each solver on each task, and the families of the tasks.

use std::collections::BTreeMap;

use super::evidence::{self, Evidence, Worth};
use crate::Error;
use crate::results::{Results, Row, Verdict};

/// Below this, a time is the noise of starting a process; it also keeps logarithms finite.
pub const LEAST_SECONDS: f64 = 0.001;

/// Which time is reported.
#[derive(Clone, Copy, Default, clap::ValueEnum)]
pub enum Clock {
    /// User and system time of all processes and threads
    #[default]
    Cpu,
    /// Time on the wall
    Wall,
}

pub struct Standings<'a> {
    pub solvers: Vec<&'a str>,
    /// Those that every solver has run, as only they compare.
    pub tasks: Vec<Standing<'a>>,
    pub left_out: usize,
    pub clock: Clock,
    /// On that clock.
    pub limit: f64,
}

pub struct Standing<'a> {
    pub name: &'a str,
    pub sha256: &'a str,
    pub family: String,
    pub theory: Option<String>,
    pub expected: Option<Verdict>,
    /// In the order of the solvers.
    pub attempts: Vec<Attempt<'a>>,
}

/// The median of a solver's runs, the unsolved last: it is solved if most of them are.
pub struct Attempt<'a> {
    pub row: &'a Row,
    pub worth: Worth,
    pub seconds: f64,
    pub runs: usize,
    pub solved_runs: usize,
}

/// Two solvers, by their positions.
#[derive(Clone, Copy)]
pub struct Pair {
    pub one: usize,
    pub other: usize,
}

/// The tasks of one family, or of one theory.
pub struct Group<'a> {
    pub name: &'a str,
    pub tasks: Vec<&'a Standing<'a>>,
}

impl Clock {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Cpu => "CPU",
            Self::Wall => "wall",
        }
    }

    fn pick(self, cpu: f64, wall: f64) -> f64 {
        match self {
            Self::Cpu => cpu,
            Self::Wall => wall,
        }
    }
}

impl<'a> Standings<'a> {
    pub fn new(results: &'a Results, clock: Clock) -> Self {
        let solvers: Vec<_> = results.solvers().iter().map(|solver| solver.name.as_str()).collect();
        let all = evidence::by_task(&results.rows);
        let unlisted = all.iter().filter(|(_, evidence)| evidence.family().is_none());
        let shared = shared_folders(unlisted.map(|(&name, _)| name));
        let standing = |(&name, evidence): (&&'a str, &Evidence<'a>)| {
            let attempts = solvers.iter().map(|solver| Attempt::median(evidence, solver, clock));
            Some(Standing {
                name,
                sha256: &evidence.rows.first()?.sha256,
                family: evidence.family().unwrap_or_else(|| family(name, shared)),
                theory: evidence.theory(),
                expected: evidence.expected(),
                attempts: attempts.collect::<Option<_>>()?,
            })
        };
        let tasks: Vec<_> = all.iter().filter_map(standing).collect();
        let limit = results.limits().map_or(0.0, |it| clock.pick(it.cpu_seconds, it.wall_seconds));
        Self { left_out: all.len() - tasks.len(), solvers, tasks, clock, limit }
    }

    /// Each family, and then all tasks together if there are several.
    pub fn families(&self) -> Vec<Group<'_>> {
        let mut families = self.grouped(|task| &task.family);
        if families.len() > 1 {
            families.push(Group { name: "(all)", tasks: self.tasks.iter().collect() });
        }
        families
    }

    pub fn theories(&self) -> Vec<Group<'_>> {
        self.grouped(|task| task.theory.as_deref().unwrap_or("(not stored)"))
    }

    fn grouped<'s>(&'s self, name: impl Fn(&'s Standing) -> &'s str) -> Vec<Group<'s>> {
        let mut groups = BTreeMap::<_, Vec<_>>::new();
        for task in &self.tasks {
            groups.entry(name(task)).or_default().push(task);
        }
        groups.into_iter().map(|(name, tasks)| Group { name, tasks }).collect()
    }
}

impl<'a> Attempt<'a> {
    fn median(evidence: &Evidence<'a>, solver: &str, clock: Clock) -> Option<Self> {
        let own = evidence.rows.iter().filter(|row| row.solver == solver);
        let mut runs: Vec<&Row> = own.copied().collect();
        let seconds = |row: &Row| clock.pick(row.cpu_seconds, row.wall_seconds);
        let unsolved = |row: &Row| evidence.worth(row) != Worth::Solved;
        runs.sort_by(|a, b| unsolved(a).cmp(&unsolved(b)).then(seconds(a).total_cmp(&seconds(b))));
        let &row = runs.get(runs.len() / 2)?;
        let solved_runs = runs.iter().filter(|row| !unsolved(row)).count();
        let worth = evidence.worth(row);
        Some(Self { row, worth, seconds: seconds(row), runs: runs.len(), solved_runs })
    }

    pub fn is_solved(&self) -> bool {
        self.worth == Worth::Solved
    }

    /// The time to a right answer.
    pub fn time(&self) -> Option<f64> {
        self.is_solved().then_some(self.seconds.max(LEAST_SECONDS))
    }

    /// The outcome, and whether it is doubted.
    pub fn status(&self) -> String {
        match self.worth {
            Worth::Wrong => format!("wrong {}", self.row.outcome),
            Worth::Disputed => format!("disputed {}", self.row.outcome),
            Worth::Solved | Worth::Unsolved => self.row.outcome.to_string(),
        }
    }
}

impl<'a> Standing<'a> {
    /// The virtual best solver's attempt.
    pub fn best(&self) -> Option<&Attempt<'a>> {
        let solved = self.attempts.iter().filter(|attempt| attempt.is_solved());
        solved.min_by(|one, other| one.seconds.total_cmp(&other.seconds))
    }
}

impl Pair {
    pub fn select(standings: &Standings, names: &[[String; 2]]) -> Result<Vec<Self>, Error> {
        let solvers = &standings.solvers;
        let find = |name: &String| {
            solvers.iter().position(|solver| solver == name).ok_or_else(|| {
                Error::Solver(
                    name.clone(),
                    format!("has no results; there are {}", solvers.join(", ")),
                )
            })
        };
        match names {
            [] => Ok((1..solvers.len()).map(|other| Self { one: 0, other }).collect()),
            _ => names
                .iter()
                .map(|[one, other]| Ok(Self { one: find(one)?, other: find(other)? }))
                .collect(),
        }
    }
}

fn folders(name: &str) -> Vec<&str> {
    name.rsplit_once('/').map_or(Vec::new(), |(folder, _)| folder.split('/').collect())
}

/// How many leading folders all names share; each keeps at least its own.
fn shared_folders<'a>(names: impl Iterator<Item = &'a str>) -> usize {
    let all: Vec<_> = names.map(folders).collect();
    let shared = |own: &Vec<_>| {
        let alike = own.iter().zip(&all[0]).take_while(|(one, other)| one == other).count();
        alike.min(own.len().saturating_sub(1))
    };
    all.iter().map(shared).min().unwrap_or(0)
}

fn family(name: &str, shared: usize) -> String {
    let family = folders(name)[shared..].join("/");
    if family.is_empty() { ".".to_owned() } else { family }
}
