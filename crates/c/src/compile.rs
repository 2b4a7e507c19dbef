//! Runs Clang, which turns each file into LLVM's intermediate representation (IR) as text.

mod child;
mod commands;
mod toolchain;

use std::ffi::OsString;
use std::path::Path;
use std::process::Command;

pub use commands::compile_commands;
pub use toolchain::Toolchain;

use crate::error::Error;
use crate::settings::{Check, DataModel, Settings, Source};

/// No optimisation and no built-in functions, so that the IR says what the source says.
const FLAGS: &[&str] = &[
    "-xc",
    "-std=gnu11",
    "-O0",
    "-g",
    "-S",
    "-emit-llvm",
    "-o-",
    "-Xclang",
    "-disable-llvm-passes",
    "-fno-builtin",
    "-fno-discard-value-names",
    "-fno-stack-protector",
    "-fintegrated-cc1",
    "-fno-crash-diagnostics",
    "-fdebug-compilation-dir=.",
    "-fbracket-depth=2048",
    // What older compilers accept is accepted, and the only warning is about the order of evaluation.
    "-Wno-everything",
    "-Wunsequenced",
    // Without optimisation, Clang would otherwise leave out the body of an inline function.
    "-Dinline=inline __attribute__((__always_inline__))",
    "-D__CPROVER_bool=_Bool",
    "-D__CPROVER_size_t=__SIZE_TYPE__",
];

/// The headers of other verifiers. They are written out only for a program that asks for one.
const HEADERS: &[(&str, &str)] = &[
    ("seahorn/seahorn.h", include_str!("../library/include/seahorn/seahorn.h")),
    ("smack.h", include_str!("../library/include/smack.h")),
];

/// The IR of one file, and the compiler's warnings about it.
pub struct Compiled {
    pub ir: String,
    pub warnings: String,
}

/// Clang's own checks. Each becomes a branch to a call of a handler.
fn sanitizers(check: Check) -> &'static [&'static str] {
    match check {
        Check::Bounds => &["-fsanitize=array-bounds"],
        // This marks where the lifetime of each local ends.
        Check::Pointers => &["-Xclang", "-fsanitize-address-use-after-scope"],
        Check::Overflow => &["-fsanitize=signed-integer-overflow"],
        // Clang folds a division of constants, even by 0. The second flag gives this check a
        // handler apart from that of an overflow.
        Check::Division => {
            &["-fsanitize=integer-divide-by-zero", "-fsanitize-recover=integer-divide-by-zero"]
        }
        Check::Shifts => &["-fsanitize=shift"],
    }
}

pub fn compile(
    toolchain: &Toolchain,
    source: &Source,
    settings: &Settings,
    checks: &[Check],
) -> Result<Compiled, Error> {
    let run = |more: &[OsString]| {
        let mut command = toolchain.command(settings.model);
        let target = if settings.model == DataModel::Ilp32 { "i386" } else { "x86_64" };
        command.arg(format!("--target={target}-linux-musl")).args(FLAGS);
        command.args(["-fsanitize-minimal-runtime", "-fno-sanitize-recover=all"]);
        command.args(checks.iter().flat_map(|check| sanitizers(*check)));
        command.args(&source.flags).args(more);
        let input = name_input(&mut command, source);
        child::run(command, input, settings.memory_limit)
    };
    run(&[]).or_else(|error| {
        let is_missing = |(name, _): &(&str, &str)| error.message.contains(&format!("'{name}'"));
        let folder = HEADERS.iter().any(is_missing).then(write_headers).flatten().ok_or(error)?;
        run(&["-idirafter".into(), folder.path().into()])
    })
}

fn write_headers() -> Option<tempfile::TempDir> {
    let folder = tempfile::tempdir().ok()?;
    for (name, text) in HEADERS {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent()?).and_then(|()| std::fs::write(&path, text)).ok()?;
    }
    Some(folder)
}

/// Tells the compiler what to read. Returns the text for its standard input, if it is to read that:
/// where there is no regular file, or line markers would change the numbers of the lines.
fn name_input(command: &mut Command, Source { path, bytes, .. }: &Source) -> Option<Vec<u8>> {
    let lines = || bytes.split_inclusive(|byte| *byte == b'\n');
    let is_plain = !path.as_os_str().as_encoded_bytes().starts_with(b"-")
        && !path.as_os_str().as_encoded_bytes().starts_with(b"@");
    if is_plain && path.is_file() && !lines().any(is_line_marker) {
        command.arg(path);
        return None;
    }
    command.arg("-iquote").arg(Path::new(".").join(path.parent().unwrap_or(path))).arg("-");
    let name: String = (crate::text::name(path).bytes()).map(|it| format!("\\{it:03o}")).collect();
    let mut text = format!("#line 1 \"{name}\"\n").into_bytes();
    let start = text.len();
    lines().for_each(|line| text.extend(if is_line_marker(line) { b"\n" } else { line }));
    if text[start..].starts_with("\u{feff}".as_bytes()) {
        text.drain(start..start + 3);
    }
    Some(text)
}

/// Whether `line` is like `# 7 "other.c"` or `#line 7`.
fn is_line_marker(line: &[u8]) -> bool {
    let Some(rest) = line.trim_ascii().strip_prefix(b"#").map(<[u8]>::trim_ascii) else {
        return false;
    };
    let number = rest.strip_prefix(b"line").unwrap_or(rest).trim_ascii();
    number.first().is_some_and(u8::is_ascii_digit) && !rest.contains(&b'\r')
}
