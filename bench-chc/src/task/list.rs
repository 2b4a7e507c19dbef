//! Lists of tasks with a tab between the path, the family and the expected verdict.

use std::path::Path;

use super::mention::Mention;
use crate::results::Verdict;
use crate::{Error, text};

pub const EXTENSION: &str = "tsv";
const COLUMNS: [&str; 3] = ["path", "family", "expected"];

pub(super) fn read(list: &Path, root: Option<&Path>) -> Result<Vec<Mention>, Error> {
    let folder = root.or(list.parent()).unwrap_or(Path::new(""));
    let mut mentions = Vec::new();
    for (index, line) in text::read(list)?.lines().enumerate() {
        let fields: Vec<_> = line.trim_end().split('\t').map(str::trim).collect();
        let is_heading = mentions.is_empty()
            && fields.iter().zip(COLUMNS).all(|(field, name)| field.eq_ignore_ascii_case(name));
        if !(is_heading || fields == [""] || line.starts_with('#')) {
            let mention = mention(folder, &fields);
            mentions.push(mention.map_err(|cause| Error::Line(list.to_owned(), index + 1, cause))?);
        }
    }
    Ok(mentions)
}

fn mention(folder: &Path, fields: &[&str]) -> Result<Mention, String> {
    if fields.len() > COLUMNS.len() {
        return Err(format!("has more columns than {}", COLUMNS.join(", ")));
    }
    let [path, family, expected] = [0, 1, 2].map(|column| *fields.get(column).unwrap_or(&""));
    let expected = match expected.to_ascii_lowercase().as_str() {
        "sat" => Some(Verdict::Sat),
        "unsat" => Some(Verdict::Unsat),
        "open" | "unknown" | "" => None,
        _ => return Err(format!("the verdict must be sat, unsat or open, not {expected}")),
    };
    let file = folder.join(path);
    if !file.is_file() {
        return Err(format!("there is no file {}", file.display()));
    }
    Ok(Mention { file, family: (!family.is_empty()).then(|| family.to_owned()), expected })
}
