//! BenchExec's task definitions, as CHC-COMP writes them.

use std::path::Path;

use yaml_rust2::{Yaml, YamlLoader};

use super::mention::Mention;
use super::set;
use crate::error::{Error, InFile};
use crate::results::Verdict;
use crate::text;

pub const EXTENSIONS: [&str; 2] = ["yml", "yaml"];
const PROPERTY: &str = "check-sat.prp";

/// `None` for a YAML file that is about something else.
pub(super) fn read(path: &Path) -> Result<Option<Mention>, Error> {
    let documents = YamlLoader::load_from_str(&text::read(path)?).in_file(path)?;
    let Some(document) = documents.first().filter(|first| !first["input_files"].is_badvalue())
    else {
        return Ok(None);
    };
    let pattern = match &document["input_files"] {
        Yaml::Array(list) if list.len() == 1 => list[0].as_str(),
        single => single.as_str(),
    };
    let files = pattern.map(|pattern| set::matches(path, pattern)).transpose().in_file(path)?;
    let Some([file]) = files.as_deref() else {
        return Err("input_files must name exactly one file").in_file(path);
    };
    let expected = expected(document).in_file(path)?;
    Ok(Some(Mention { expected, ..Mention::bare(file.clone()) }))
}

fn expected(document: &Yaml) -> Result<Option<Verdict>, &'static str> {
    let property = match &document["properties"] {
        Yaml::BadValue | Yaml::Null => None,
        Yaml::Array(list) => list.iter().find(|property| {
            property["property_file"].as_str().is_some_and(|file| file.ends_with(PROPERTY))
        }),
        _ => return Err("properties must be a list"),
    };
    match property.map(|property| &property["expected_verdict"]) {
        None | Some(Yaml::BadValue | Yaml::Null) => Ok(None),
        Some(Yaml::Boolean(true)) => Ok(Some(Verdict::Sat)),
        Some(Yaml::Boolean(false)) => Ok(Some(Verdict::Unsat)),
        // The competition's word for a task on which its solvers disagreed.
        Some(Yaml::String(word)) if word == "inconsistent" => Ok(None),
        Some(_) => Err("expected_verdict must be true (sat) or false (unsat)"),
    }
}
