//! The flags of each file, from a build's `compile_commands.json`.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use serde::Deserialize;

use crate::error::Error;

/// The flags that name a file or a folder, and those with another value. No flag is the start of a
/// later one.
const WITH_PATH: &[&str] = &["-isystem", "-iquote", "-idirafter", "-include", "-imacros", "-I"];
const WITH_VALUE: &[&str] = &["-D", "-U"];
/// The starts of the other flags that change what a program means. The rest are left out.
const MEANINGFUL: &[&str] = &[
    "-std=",
    "-ansi",
    "-fsigned-char",
    "-funsigned-char",
    "-fshort-enums",
    "-fshort-wchar",
    "-fpack-struct",
    "-fwrapv",
    "-fno-strict-overflow",
    "-fms-extensions",
    "-fgnu89-inline",
    "-fcommon",
    "-ffreestanding",
    "-trigraphs",
];

#[derive(Deserialize)]
struct Entry {
    directory: PathBuf,
    file: PathBuf,
    arguments: Option<Vec<String>>,
    command: Option<String>,
}

/// Each file that the database at `path` lists, with the flags that bear on its meaning.
pub fn compile_commands(path: &Path) -> Result<Vec<(PathBuf, Vec<OsString>)>, Error> {
    let unreadable = |cause: String| Error::invalid(format!("cannot read {path:?}: {cause}"));
    let text = std::fs::read(path).map_err(|error| unreadable(error.to_string()))?;
    let entries: Vec<Entry> =
        serde_json::from_slice(&text).map_err(|it| unreadable(it.to_string()))?;
    let flags = |Entry { directory, file, arguments, command }: Entry| {
        let words = arguments.or_else(|| shlex::split(&command?));
        let words = words.ok_or_else(|| unreadable(format!("{file:?} has no command")))?;
        let folder = path.parent().unwrap_or(path).join(directory);
        Ok((folder.join(file), meaningful(&words, &folder)))
    };
    entries.into_iter().map(flags).collect()
}

fn meaningful(words: &[String], folder: &Path) -> Vec<OsString> {
    let mut flags: Vec<OsString> = Vec::new();
    let mut words = words.iter();
    while let Some(word) = words.next() {
        let Some(flag) = WITH_PATH.iter().chain(WITH_VALUE).find(|it| word.starts_with(**it))
        else {
            flags.extend(MEANINGFUL.iter().any(|it| word.starts_with(it)).then(|| word.into()));
            continue;
        };
        let joined = Some(&word[flag.len()..]).filter(|it| !it.is_empty());
        let Some(value) = joined.or_else(|| words.next().map(String::as_str)) else { break };
        let mut whole = OsString::from(flag);
        whole.push(if WITH_PATH.contains(flag) { folder.join(value) } else { value.into() });
        flags.push(whole);
    }
    flags
}
