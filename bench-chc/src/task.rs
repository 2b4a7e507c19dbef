//! Finding the tasks that the paths on the command line stand for.

mod definition;
mod list;
mod mention;
mod set;

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Component, Path, PathBuf};

use sha2::{Digest, Sha256};
use tempfile::NamedTempFile;
use walkdir::WalkDir;

use crate::error::{Error, InFile};
use crate::format::Format;
use crate::results::Verdict;
use mention::Mention;

/// A file to solve.
#[derive(Clone, Debug)]
pub struct Task {
    /// The path from the working directory, or the absolute one of a file outside it.
    pub name: String,
    /// Absolute, so that no solver takes it for an option.
    pub path: PathBuf,
    /// What a list says; without one the report takes the folder.
    pub family: Option<String>,
    /// What its task definition or a list says.
    pub expected: Option<Verdict>,
    /// Of the file's bytes, which tells a task from another wherever it lies.
    pub sha256: String,
}

/// The tasks under `paths`, each once, in the order of their names. The paths in a list start at
/// `root`, or else beside the list.
pub fn collect(paths: &[PathBuf], root: Option<&Path>) -> Result<Vec<Task>, Error> {
    let here = std::env::current_dir().in_file(Path::new("."))?;
    let mut by_file = BTreeMap::<PathBuf, Task>::new();
    for path in paths {
        let mentions = expand(path, root)?;
        if mentions.is_empty() {
            return Err("holds no task: no .smt2, .sl, .vmt or task definition").in_file(path);
        }
        for Mention { file, family, expected } in mentions {
            let real = fs::canonicalize(&file).in_file(&file)?;
            if let Some(task) = by_file.get_mut(&real) {
                if task.expected.zip(expected).is_some_and(|(one, other)| one != other) {
                    return Err("is expected to be sat in one place and unsat in another")
                        .in_file(&file);
                }
                task.expected = task.expected.or(expected);
                task.family = task.family.take().or(family);
                continue;
            }
            // Links keep their names, as they may be what sorts files into families.
            let climbs = file.components().any(|part| part == Component::ParentDir);
            let path =
                if climbs { real.clone() } else { std::path::absolute(&file).in_file(&file)? };
            let name = name(path.strip_prefix(&here).unwrap_or(&path));
            by_file.insert(real, Task { name, sha256: sha256(&file)?, path, family, expected });
        }
    }
    let mut tasks: Vec<_> = by_file.into_values().collect();
    tasks.sort_by(|one, other| one.name.cmp(&other.name));
    Ok(tasks)
}

impl Task {
    pub(crate) fn format(&self) -> Format {
        Format::named(&self.path).unwrap_or(Format::Clauses)
    }

    /// A plain copy of a gzip-compressed task, which few solvers could read.
    pub(crate) fn unpack(&self) -> Result<Option<NamedTempFile>, Error> {
        if !has_extension(&self.path, &["gz"]) {
            return Ok(None);
        }
        let mut copy =
            NamedTempFile::with_suffix(self.format().suffix()).in_file(&std::env::temp_dir())?;
        let packed = File::open(&self.path).in_file(&self.path)?;
        std::io::copy(&mut flate2::read::MultiGzDecoder::new(packed), &mut copy)
            .in_file(&self.path)?;
        Ok(Some(copy))
    }
}

pub(crate) fn sha256(path: &Path) -> Result<String, Error> {
    let mut file = File::open(path).in_file(path)?;
    let mut digest = Sha256::new();
    let mut block = vec![0; 1 << 16];
    while let length @ 1.. = file.read(&mut block).in_file(path)? {
        digest.update(&block[..length]);
    }
    Ok(digest.finalize().iter().map(|byte| format!("{byte:02x}")).collect())
}

/// Bytes that are not UTF-8 are spelt out, so that two files never share a name.
fn name(path: &Path) -> String {
    let chunks = path.as_os_str().as_encoded_bytes().utf8_chunks();
    chunks.map(|chunk| format!("{}{}", chunk.valid(), chunk.invalid().escape_ascii())).collect()
}

fn expand(path: &Path, root: Option<&Path>) -> Result<Vec<Mention>, Error> {
    if !has_extension(path, &["set"]) || path.is_dir() {
        return expand_member(path, root);
    }
    let members = set::read(path)?.into_iter().map(|member| expand_member(&member, root));
    Ok(members.collect::<Result<Vec<_>, _>>()?.into_iter().flatten().collect())
}

fn expand_member(path: &Path, root: Option<&Path>) -> Result<Vec<Mention>, Error> {
    let kind = fs::metadata(path).in_file(path)?;
    if kind.is_dir() {
        walk(path)
    } else if !kind.is_file() {
        Err("is not a regular file, and a task is read more than once").in_file(path)
    } else if has_extension(path, &["set"]) {
        Err("a .set file cannot list another").in_file(path)
    } else if has_extension(path, &[list::EXTENSION]) {
        list::read(path, root)
    } else if has_extension(path, &definition::EXTENSIONS) {
        let mention = definition::read(path)?;
        Ok(vec![mention.ok_or("is no task definition: it has no input_files").in_file(path)?])
    } else {
        Ok(vec![Mention::bare(path.to_owned())])
    }
}

fn walk(folder: &Path) -> Result<Vec<Mention>, Error> {
    let entries = WalkDir::new(folder).follow_links(true).sort_by_file_name().into_iter();
    let mut mentions = Vec::new();
    for entry in entries.filter_entry(|entry| {
        entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".")
    }) {
        let entry = entry.in_file(folder)?;
        if !entry.file_type().is_file() {
            continue;
        } else if has_extension(entry.path(), &definition::EXTENSIONS) {
            mentions.extend(definition::read(entry.path())?);
        } else if Format::named(entry.path()).is_some() {
            mentions.push(Mention::bare(entry.into_path()));
        }
    }
    Ok(mentions)
}

fn has_extension(path: &Path, any_of: &[&str]) -> bool {
    path.extension().is_some_and(|own| any_of.iter().any(|other| own.eq_ignore_ascii_case(other)))
}
