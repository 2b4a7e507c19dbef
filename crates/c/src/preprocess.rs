//! Runs the system's preprocessor.
//!
//! The standard headers are ours. The system's describe the host, whose `long` may be wider than
//! the data model's, and most hosts have no headers for ILP32.

use std::fs::File;
use std::io;
use std::path::Path;
use std::process::{Command, Output};

use crate::{DataModel, Error, ErrorKind};

/// For a header whose functions need no declaration: they are built in, or unsupported.
const BARE: &str = "#include <stddef.h>\n";

const HEADERS: [(&str, &str); 14] = [
    ("assert.h", include_str!("../include/assert.h")),
    ("ctype.h", BARE),
    ("inttypes.h", "#include <stdint.h>\n"),
    ("limits.h", include_str!("../include/limits.h")),
    ("math.h", BARE),
    ("stdarg.h", include_str!("../include/stdarg.h")),
    ("stdbool.h", include_str!("../include/stdbool.h")),
    ("stddef.h", include_str!("../include/stddef.h")),
    ("stdint.h", include_str!("../include/stdint.h")),
    ("stdio.h", include_str!("../include/stdio.h")),
    ("stdlib.h", include_str!("../include/stdlib.h")),
    ("stdnoreturn.h", "#define noreturn _Noreturn\n"),
    ("string.h", BARE),
    ("unistd.h", BARE),
];

/// What the preprocessor calls the program.
pub const INPUT: &str = "<stdin>";

fn macros(model: DataModel) -> Vec<String> {
    let long = model.long();
    let bytes = long.bits / 8;
    vec![
        format!("-D__{model}__=1"),
        format!("-D__LONG_MAX__={}L", long.range().high),
        format!("-D__SIZEOF_LONG__={bytes}"),
        format!("-D__SIZEOF_POINTER__={bytes}"),
        "-D__SIZEOF_INT__=4".into(),
        "-D__INT_MAX__=2147483647".into(),
        "-D__CHAR_BIT__=8".into(),
        "-D__SIZE_TYPE__=unsigned long".into(),
        "-D__PTRDIFF_TYPE__=long".into(),
        "-D__GNUC__=4".into(),
    ]
}

fn run(path: &Path, text: &str, model: DataModel) -> io::Result<Output> {
    let folder = tempfile::tempdir()?;
    for (name, header) in HEADERS {
        std::fs::write(folder.path().join(name), header)?;
    }
    let input = folder.path().join("input");
    std::fs::write(&input, text)?;
    let home = path.parent().filter(|parent| !parent.as_os_str().is_empty());
    // Within standard input, `#include "…"` looks in the current folder.
    Command::new("cc")
        .args(["-E", "-std=gnu11", "-undef", "-nostdinc", "-w", "-isystem"])
        .arg(std::path::absolute(folder.path())?)
        .args(macros(model))
        .args(["-x", "c", "-"])
        .current_dir(home.unwrap_or(Path::new(".")))
        .env("LC_ALL", "C")
        .stdin(File::open(input)?)
        .output()
}

/// Returns the text with line markers. Messages call the program `name`.
pub fn preprocess(path: &Path, name: &str, text: &str, model: DataModel) -> Result<String, Error> {
    let output = run(path, text, model).map_err(|error| Error {
        kind: ErrorKind::Invalid,
        message: format!("cannot run the C preprocessor, cc -E: {error}"),
        excerpt: None,
    })?;
    if output.status.success() {
        return Ok(String::from_utf8_lossy(&output.stdout).into_owned());
    }
    let complaints = String::from_utf8_lossy(&output.stderr).replace(INPUT, name);
    let first = complaints.lines().find(|line| line.contains("error: "));
    let first = first.unwrap_or("the C preprocessor failed");
    let place = first.split(": ").next().unwrap_or(name);
    let is_missing = |header: &&str| first.contains(header);
    let system_headers = text.lines().filter_map(|line| {
        let rest = line.trim_start().strip_prefix('#')?.trim_start().strip_prefix("include")?;
        rest.trim().strip_prefix('<')?.strip_suffix('>')
    });
    Err(match system_headers.filter(is_missing).max_by_key(|header| header.len()) {
        Some(header) => Error {
            kind: ErrorKind::Unsupported,
            message: format!("{place}: the header <{header}> is not supported"),
            excerpt: None,
        },
        None => Error {
            kind: ErrorKind::Invalid,
            message: first.replacen("fatal error: ", "", 1).replacen("error: ", "", 1),
            excerpt: None,
        },
    })
}
