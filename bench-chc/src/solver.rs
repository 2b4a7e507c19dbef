//! Solvers: the ready entries, those of a user's file, and their command lines.

use std::ffi::OsString;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use serde::Deserialize;

use crate::error::{Error, InFile};
use crate::process::{self, Ending, Limits};
use crate::results::Identity;
use crate::{task, text};

const READY: &str = include_str!("../solvers.toml");
const DEFAULTS: [&str; 3] = ["dlia2-chc", "spacer", "gspacer"];
/// Room for a Java virtual machine to start on a busy node.
const VERSION_LIMITS: Limits = Limits { cpu_seconds: 60.0, wall_seconds: 60.0, memory_mib: 4096 };

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Entry {
    command: Vec<String>,
    version: Option<Vec<String>>,
    #[serde(default)]
    models: bool,
}

/// A solver that was found and can be started.
pub struct Solver {
    /// What the results say of it.
    pub identity: Identity,
    program: PathBuf,
}

impl Solver {
    pub(crate) fn command(&self, task: &Path, seed: u32) -> Vec<OsString> {
        let arguments = self.identity.command.iter().skip(1).map(|argument| {
            // The path goes in last, so that nothing in it is taken for a placeholder.
            let argument = argument.replace("{seed}", &seed.to_string());
            let parts: Vec<OsString> = argument.split("{task}").map(OsString::from).collect();
            parts.join(task.as_os_str())
        });
        std::iter::once(self.program.clone().into()).chain(arguments).collect()
    }
}

/// Where programs are looked for.
pub struct Locator {
    /// Stands for the program `z3`.
    pub z3: Option<PathBuf>,
}

impl Locator {
    /// A bare name is looked for beside this program, then on `PATH`; a path starts at `base`.
    pub(crate) fn find(&self, program: &str, base: &Path) -> Result<PathBuf, String> {
        let exactly = |path: &Path| {
            let found = std::path::absolute(path).ok().filter(|path| is_program(path));
            found.ok_or_else(|| format!("{} is not an executable file", path.display()))
        };
        match &self.z3 {
            Some(z3) if program == "z3" => exactly(z3),
            _ if program.contains('/') => exactly(&base.join(program)),
            _ => {
                let own = std::env::current_exe().ok();
                let own = own.as_deref().and_then(Path::parent).map(Path::to_owned);
                let search = std::env::var_os("PATH").unwrap_or_default();
                let mut folders = own.into_iter().chain(std::env::split_paths(&search));
                let found = folders.find_map(|folder| exactly(&folder.join(program)).ok());
                found.ok_or_else(|| format!("{program} is neither beside bench-chc nor on PATH"))
            }
        }
    }
}

fn is_program(path: &Path) -> bool {
    path.metadata().is_ok_and(|file| file.is_file() && file.permissions().mode() & 0o111 != 0)
}

/// The solvers called `names`, or without names the default three and all of `config`.
pub fn select(
    names: &[String],
    config: Option<&Path>,
    locator: &Locator,
) -> Result<Vec<Solver>, Error> {
    let ready = parse(READY, Path::new("solvers.toml"))?;
    let own = config.map(|path| parse(&text::read(path)?, path)).transpose()?.unwrap_or_default();
    let base = config.and_then(Path::parent).unwrap_or(Path::new(""));
    let wanted: Vec<&str> = match names {
        [] => DEFAULTS.into_iter().chain(own.iter().map(|(name, _)| name.as_str())).collect(),
        _ => names.iter().map(String::as_str).collect(),
    };
    let mut solvers = Vec::<Solver>::new();
    for name in wanted {
        if solvers.iter().any(|solver| solver.identity.name == name) {
            continue;
        }
        let entries = own.iter().chain(&ready);
        let solver = match entries.clone().find(|(known, _)| known == name) {
            Some((_, entry)) => prepare(name, entry, base, locator),
            None => {
                let known: Vec<_> = entries.map(|(name, _)| name.as_str()).collect();
                Err(format!("has no entry; there are {}", known.join(", ")))
            }
        };
        solvers.push(solver.map_err(|cause| Error::Solver(name.to_owned(), cause))?);
    }
    Ok(solvers)
}

/// Every entry of `source`, which is part of this program.
pub(crate) fn all_of(source: &str, locator: &Locator) -> Result<Vec<Solver>, Error> {
    let prepared = parse(source, Path::new("solvers.toml"))?.into_iter().map(|(name, entry)| {
        prepare(&name, &entry, Path::new(""), locator).map_err(|cause| Error::Solver(name, cause))
    });
    prepared.collect()
}

fn parse(source: &str, path: &Path) -> Result<Vec<(String, Entry)>, Error> {
    let table: toml::Table = toml::from_str(source).map_err(|cause: toml::de::Error| {
        let before = cause.span().and_then(|span| source.get(..span.start)).unwrap_or("");
        Error::Line(path.to_owned(), before.matches('\n').count() + 1, cause.message().to_owned())
    })?;
    let entries = table.into_iter().map(|(name, value)| match entry(&name, value) {
        Ok(entry) => Ok((name, entry)),
        Err(cause) => Err(format!("[{name}]: {cause}")).in_file(path),
    });
    entries.collect()
}

fn entry(name: &str, value: toml::Value) -> Result<Entry, String> {
    if value.get("command").is_some_and(toml::Value::is_str) {
        return Err(r#"command must be a list of arguments, such as ["z3", "{task}"]"#.into());
    }
    let entry: Entry =
        value.try_into().map_err(|cause| cause.to_string().trim().replace('\n', " "))?;
    if name.is_empty() || name.contains(',') {
        Err("a name must not be empty or have a comma".into())
    } else if !entry.command.iter().skip(1).any(|argument| argument.contains("{task}")) {
        Err("command must be a program and its arguments, with {task} among them".into())
    } else {
        Ok(entry)
    }
}

fn prepare(name: &str, entry: &Entry, base: &Path, locator: &Locator) -> Result<Solver, String> {
    let program = locator.find(&entry.command[0], base)?;
    let version = match entry.version.as_deref() {
        Some([program, arguments @ ..]) => Some(version(&locator.find(program, base)?, arguments)?),
        _ => None,
    };
    let identity = Identity {
        name: name.to_owned(),
        command: entry.command.clone(),
        version,
        sha256: task::sha256(&program).map_err(|cause| cause.to_string())?,
        models: entry.models,
    };
    Ok(Solver { identity, program })
}

/// The first line that the command prints.
pub(crate) fn version(program: &Path, arguments: &[String]) -> Result<String, String> {
    let command = std::iter::once(program.into()).chain(arguments.iter().map(OsString::from));
    let done = process::execute(command.collect(), "", VERSION_LIMITS)
        .map_err(|cause| cause.to_string())?;
    let line = text::excerpt(&done.output);
    let complaint = text::excerpt(&done.errors);
    match (line, complaint) {
        (Some(line), _) => Ok(line),
        (None, Some(line)) if done.ending == Ending::Exited(0) => Ok(line),
        (None, complaint) => Err(format!(
            "{} tells no version: {}",
            program.display(),
            complaint.as_deref().unwrap_or("it prints nothing")
        )),
    }
}
