//! Reading result files, and refusing to mix those that do not compare.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;

use super::record::{FORMAT, Identity, Record, Row, Start};
use crate::error::{Error, InFile};
use crate::process::Limits;

/// The contents of any number of result files.
#[derive(Default)]
pub struct Results {
    /// Every start and resumption, in order.
    pub sources: Vec<Source>,
    /// In the order of the files.
    pub rows: Vec<Row>,
    contents: BTreeMap<String, String>,
}

/// A start, and what came of it.
pub struct Source {
    /// Where it is recorded.
    pub file: PathBuf,
    /// As it was recorded.
    pub start: Start,
    /// The rows that followed it.
    pub finished: usize,
}

impl Results {
    /// Reads result files, and the `results*.jsonl` in folders.
    pub fn load(paths: &[PathBuf]) -> Result<Self, Error> {
        let mut results = Self::default();
        let mut seen = BTreeSet::new();
        for path in paths {
            for file in files(path)? {
                if seen.insert(fs::canonicalize(&file).in_file(&file)?) {
                    results.read(&file)?;
                }
            }
        }
        Ok(results)
    }

    /// Each once, in the order in which they first ran.
    pub(crate) fn solvers(&self) -> Vec<&Identity> {
        let mut seen = BTreeSet::new();
        let all = self.sources.iter().flat_map(|source| &source.start.solvers);
        all.filter(|solver| seen.insert(&solver.name)).collect()
    }

    pub(crate) fn limits(&self) -> Option<Limits> {
        self.sources.first().map(|source| source.start.limits)
    }

    /// Says why the rows of `start` would not compare with those that are here.
    pub(crate) fn admit(&self, start: &Start) -> Result<(), String> {
        for Source { file, start: earlier, .. } in &self.sources {
            let file = file.display();
            if earlier.limits != start.limits {
                return Err(format!(
                    "the limits are {}, but {} in {file}",
                    start.limits, earlier.limits
                ));
            }
            if earlier.checker.is_some() != start.checker.is_some() {
                return Err(format!("--no-models is not as it was for {file}"));
            }
            for new in &start.solvers {
                let Some(old) = earlier.solvers.iter().find(|old| old.name == new.name) else {
                    continue;
                };
                if old != new {
                    let same_entry = old.command == new.command && old.models == new.models;
                    let part = if same_entry { "build" } else { "entry" };
                    return Err(format!("solver {} has another {part} than in {file}", new.name));
                }
            }
        }
        Ok(())
    }

    /// Says so if the name stood for another file in earlier rows.
    pub(crate) fn admit_task(&self, name: &str, sha256: &str) -> Result<(), String> {
        match self.contents.get(name) {
            Some(old) if old != sha256 => {
                Err(format!("task {name} has changed since its earlier rows"))
            }
            _ => Ok(()),
        }
    }

    fn read(&mut self, file: &Path) -> Result<(), Error> {
        let bytes = fs::read(file).in_file(file)?;
        for (index, line) in without_torn_line(&bytes).split(|&byte| byte == b'\n').enumerate() {
            if !line.trim_ascii().is_empty() {
                let added = parse(line).and_then(|record| self.add(record, file));
                added.map_err(|cause| Error::Line(file.to_owned(), index + 1, cause))?;
            }
        }
        Ok(())
    }

    fn add(&mut self, record: Record, file: &Path) -> Result<(), String> {
        match record {
            Record::Start(start) => {
                if ![start.limits.cpu_seconds, start.limits.wall_seconds].iter().all(is_duration) {
                    return Err("a limit is out of range".to_owned());
                }
                self.admit(&start)?;
                self.sources.push(Source { file: file.to_owned(), start, finished: 0 });
            }
            Record::Result(row) => {
                if ![row.cpu_seconds, row.wall_seconds].iter().all(is_duration) {
                    return Err("a time is out of range".to_owned());
                }
                self.admit_task(&row.task, &row.sha256)?;
                let source = self.sources.last_mut().filter(|source| {
                    source.file == file && source.start.solvers.iter().any(|s| s.name == row.solver)
                });
                source.ok_or("no start line before this one names its solver")?.finished += 1;
                self.contents.insert(row.task.clone(), row.sha256.clone());
                self.rows.push(row);
            }
        }
        Ok(())
    }
}

fn is_duration(seconds: &f64) -> bool {
    (0.0..=2.0 * Limits::MAX_SECONDS).contains(seconds)
}

fn parse(line: &[u8]) -> Result<Record, String> {
    let value: Value = serde_json::from_slice(line)
        .map_err(|cause| format!("not JSON at column {}", cause.column()))?;
    match value.get("format").and_then(Value::as_u64) {
        Some(FORMAT) => serde_json::from_value(value).map_err(|cause| cause.to_string()),
        Some(other) => {
            Err(format!("format {other} is unknown to this release, which reads format {FORMAT}"))
        }
        None => Err("not a result of bench-chc: it has no format".to_owned()),
    }
}

/// A kill in the middle of a write leaves a last line that stops short.
pub fn without_torn_line(bytes: &[u8]) -> &[u8] {
    let last = bytes.iter().rposition(|&byte| byte == b'\n').map_or(0, |end| end + 1);
    match serde_json::from_slice::<Value>(&bytes[last..]) {
        Ok(_) => bytes,
        Err(_) => &bytes[..last],
    }
}

fn files(path: &Path) -> Result<Vec<PathBuf>, Error> {
    if !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let mut files = Vec::new();
    for entry in fs::read_dir(path).in_file(path)? {
        let name = entry.in_file(path)?.file_name();
        if name.to_str().is_some_and(|name| name.starts_with("results") && name.ends_with(".jsonl"))
        {
            files.push(path.join(name));
        }
    }
    if files.is_empty() {
        return Err("holds no results*.jsonl").in_file(path);
    }
    files.sort();
    Ok(files)
}
