//! BenchExec's `.set` files: a path or a pattern on each line, relative to the file.

use std::path::{Path, PathBuf};

use crate::{Error, text};

pub fn read(set: &Path) -> Result<Vec<PathBuf>, Error> {
    let mut members = Vec::new();
    for (index, line) in text::read(set)?.lines().map(str::trim).enumerate() {
        if !(line.is_empty() || line.starts_with('#') || line.starts_with("//")) {
            let found = matches(set, line);
            members.extend(found.map_err(|cause| Error::Line(set.to_owned(), index + 1, cause))?);
        }
    }
    Ok(members)
}

/// The files that `pattern` stands for when it is written in the file `origin`; at least one.
pub fn matches(origin: &Path, pattern: &str) -> Result<Vec<PathBuf>, String> {
    let folder = origin.parent().unwrap_or(Path::new(""));
    if folder.join(pattern).exists() {
        return Ok(vec![folder.join(pattern)]);
    }
    let whole = Path::new(&glob::Pattern::escape(&folder.to_string_lossy())).join(pattern);
    let files = glob::glob(&whole.to_string_lossy())
        .map_err(|cause| format!("{pattern}: {}", cause.msg))?
        .collect::<Result<Vec<_>, _>>()
        .map_err(|cause| cause.to_string())?;
    if files.is_empty() { Err(format!("no file matches {pattern}")) } else { Ok(files) }
}
