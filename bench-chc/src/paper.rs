//! The experiments of Kumar, Zhang, Tizpaz-Niari and Tan, *Probabilistic Guarantees for Practical
//! LIA Loop Invariant Automation*, repeated as two races, with its figures beside ours.

mod dense;
mod finding;
mod nets;
mod optimizers;
mod page;
mod runs;
mod setup;
mod time;

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Instant;

use crate::error::{Error, InFile};
use crate::process::Limits;
use crate::report::table::Table;
use crate::report::{evidence, terminal};
use crate::results::Results;
use crate::run::Race;
use crate::solver::{self, Locator, Solver};
use crate::task::{self, Task};
use finding::Finding;
use runs::Runs;

const VARIANTS: &str = include_str!("paper/variants.toml");

/// What to repeat them on.
pub struct Experiments {
    /// For all but the dense loops, which are generated.
    pub loops: Vec<Task>,
    /// The runs of each variant on each loop.
    pub seeds: u32,
    /// Of each of those runs.
    pub limits: Limits,
    /// Of a run on a dense loop.
    pub dense_limits: Limits,
    /// Runs at once.
    pub jobs: usize,
    /// No run starts after it, and the page has what is done.
    pub deadline: Instant,
}

/// What they showed.
pub struct Findings {
    disagreements: Table,
    gap: Option<String>,
    findings: Vec<Finding>,
    details: [Table; 2],
}

impl Experiments {
    /// Runs whatever has no row in `folder` yet.
    pub fn run(&self, folder: &Path, locator: &Locator) -> Result<Findings, Error> {
        let variants = solver::all_of(VARIANTS, locator)?;
        let mut rivals = solver::all_of(VARIANTS, locator)?;
        rivals.truncate(1);
        rivals.extend(solver::select(&[], None, locator)?);
        let generated = folder.join("dense/tasks");
        crate::generate::write_papers_dense_loops(&generated)?;
        let dense = Race {
            seeds: 1,
            limits: self.dense_limits,
            ..self.race(task::collect(&[generated], None)?, rivals)
        };
        let loops = self.race(self.loops.clone(), variants);
        let dense_results = results(&dense, &folder.join("dense"), locator)?;
        let loop_results = results(&loops, &folder.join("loops"), locator)?;

        let runs = Runs::new(&loop_results.rows);
        let rows = [&dense_results.rows[..], &loop_results.rows].concat();
        let planned: usize = [&dense, &loops]
            .iter()
            .map(|race| race.tasks.len() * race.solvers.len() * race.seeds as usize)
            .sum();
        Ok(Findings {
            disagreements: evidence::disagreements(&rows),
            gap: (rows.len() < planned).then(|| {
                format!("INCOMPLETE: the time ran out after {} of {planned} runs. The same command goes on.", rows.len())
            }),
            findings: vec![
                optimizers::compare(&runs),
                optimizers::convergence(&runs),
                time::shares(&runs),
                dense::compare(&dense_results.rows, self.dense_limits),
                nets::compare(&runs),
            ],
            details: [runs.by_loop(), setup::describe(&loop_results, &dense_results, &runs)],
        })
    }

    fn race(&self, tasks: Vec<Task>, solvers: Vec<Solver>) -> Race {
        let &Experiments { seeds, limits, jobs, deadline, .. } = self;
        Race {
            tasks,
            solvers,
            seeds,
            limits,
            jobs,
            shard: None,
            check_models: true,
            deadline: Some(deadline),
        }
    }
}

/// Without the rows that earlier commands stored for other tasks or seeds.
fn results(race: &Race, folder: &Path, locator: &Locator) -> Result<Results, Error> {
    let mut results = Results::load(&[race.run(folder, locator)?])?;
    let names: std::collections::HashSet<_> = race.tasks.iter().map(|task| &task.name).collect();
    results.rows.retain(|row| row.seed < race.seeds && names.contains(&row.task));
    Ok(results)
}

impl Findings {
    /// Whether some answer conflicts with another, with the expected one, or with its own model.
    pub fn has_disagreements(&self) -> bool {
        !self.disagreements.rows.is_empty()
    }

    /// The tables and verdicts, without the details.
    pub fn terminal(&self) -> String {
        let mut text =
            terminal::render(&[&self.disagreements][..usize::from(self.has_disagreements())]);
        for Finding { table, verdicts, .. } in &self.findings {
            text += terminal::render(&[table]).trim_end();
            verdicts
                .iter()
                .for_each(|it| text += &format!("\n  {} {}", it.standing.label(), it.reason));
            text += "\n\n";
        }
        text + &self.gap.as_ref().map_or(String::new(), |gap| format!("{gap}\n"))
    }

    /// Writes the page into `folder`, and returns its path.
    pub fn write(&self, folder: &Path) -> Result<PathBuf, Error> {
        let path = folder.join("index.html");
        let disagreements = self.has_disagreements().then_some(&self.disagreements);
        let page = page::render(disagreements, self.gap.as_deref(), &self.findings, &self.details);
        fs::write(&path, page).in_file(&path).map(|()| path)
    }
}
