//! Reads the files that the command line names.

use std::ffi::OsString;
use std::io::Read;
use std::path::{Path, PathBuf};

use c::{Error, ErrorKind, Source, Translation};

use super::property::PropertyFile;
use crate::command::program_flags::{Program, Verify, is_same_file};

/// A larger file is refused.
const MAX_BYTES: u64 = 64 << 20;

/// Each file of a program, with the flags of its build.
type Files = Vec<(PathBuf, Vec<OsString>)>;

pub struct Input {
    pub translation: Translation,
    pub property: Option<PropertyFile>,
}

fn invalid(message: String) -> Error {
    Error { kind: ErrorKind::Invalid, message, excerpt: None }
}

fn read(path: &Path) -> Result<Vec<u8>, Error> {
    let read = || {
        let stream: Box<dyn Read> = match path == "-" {
            true => Box::new(std::io::stdin()),
            false => Box::new(std::fs::File::open(path)?),
        };
        let mut bytes = Vec::new();
        match stream.take(MAX_BYTES + 1).read_to_end(&mut bytes)? as u64 {
            0..=MAX_BYTES => Ok(bytes),
            _ => Err(std::io::Error::other(format!("it is larger than {} MiB", MAX_BYTES >> 20))),
        }
    };
    read().map_err(|error| invalid(format!("cannot read {path:?}: {error}")))
}

/// Each file with the flags that the build gives it. One that the build does not list, such as a
/// harness, gets those of the first that it does.
fn with_flags(program: &Program) -> Result<Files, Error> {
    let mut listed =
        program.compile_commands.as_deref().map_or(Ok(Vec::new()), c::compile_commands)?;
    if program.files.is_empty() {
        let mut seen = std::collections::HashSet::new();
        listed.retain(|(path, _)| {
            path.extension().is_some_and(|it| it == "c") && seen.insert(path.clone())
        });
        return Ok(listed);
    }
    let entry = |path: &PathBuf| listed.iter().find(|(other, _)| is_same_file(path, other));
    let usual = program.files.iter().find_map(entry).or(listed.first());
    let flags = |path| entry(path).or(usual).map(|(_, flags)| flags.clone()).unwrap_or_default();
    Ok(program.files.iter().map(|path| (path.clone(), flags(path))).collect())
}

/// The program's files, unless `verify` would write over one of them.
pub fn files(program: &Program, verify: Option<&Verify>) -> Result<Files, Error> {
    let files = with_flags(program)?;
    let paths: Vec<PathBuf> = files.iter().map(|(path, _)| path.clone()).collect();
    verify.and_then(|it| it.objection(&paths)).map_or(Ok(files), |it| Err(invalid(it)))
}

impl Input {
    pub fn read(
        program: &Program,
        files: Files,
        memory_limit: Option<u64>,
    ) -> Result<Input, Error> {
        let mut settings = program.settings(memory_limit);
        let mut property = None;
        if let Some(path) = &program.property {
            let parsed = PropertyFile::apply(&String::from_utf8_lossy(&read(path)?), &mut settings);
            property = Some(parsed.map_err(|cause| invalid(format!("{path:?}: {cause}")))?);
        }
        let source = |(path, flags): (PathBuf, _)| {
            Ok(Source { bytes: read(&path)?, path, flags: [flags, program.flags()].concat() })
        };
        let sources = files.into_iter().map(source).collect::<Result<_, Error>>()?;
        Ok(Input { translation: Translation::new(sources, settings)?, property })
    }
}
