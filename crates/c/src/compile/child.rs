//! The compiler as a process under our limits, which ends when we do.

use std::io::{Read, Write};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Command, ExitStatus, Stdio};

use nix::sys::resource::{Resource, getrlimit, setrlimit};

use super::Compiled;
use crate::error::{Error, ErrorKind};

/// The most IR and the most diagnostics that are read. The compiler dies of writing more.
const IR_BYTES: u64 = 1 << 30;
const DIAGNOSTIC_BYTES: u64 = 1 << 20;
/// A longer line of a diagnostic is cut.
const LINE_BYTES: usize = 400;

#[allow(unsafe_code)]
fn confine(command: &mut Command, memory: Option<u64>) {
    let parent = nix::unistd::getpid();
    let in_child = move || {
        setrlimit(Resource::RLIMIT_CORE, 0, 0)?;
        if let Some(bytes) = memory {
            let most = bytes.min(getrlimit(Resource::RLIMIT_DATA)?.0);
            setrlimit(Resource::RLIMIT_DATA, most, most)?;
        }
        #[cfg(target_os = "linux")]
        nix::sys::prctl::set_pdeathsig(nix::sys::signal::SIGKILL)?;
        // The parent may have ended before that took effect.
        (nix::unistd::getppid() == parent).then_some(()).ok_or(nix::Error::ESRCH.into())
    };
    // SAFETY: between `fork` and `exec` it only makes system calls, and allocates nothing.
    unsafe { command.pre_exec(in_child) };
}

fn text(stream: Option<impl Read>, most: u64) -> String {
    let mut bytes = Vec::new();
    // What could not be read shows in the compiler's exit status.
    _ = stream.map(|stream| stream.take(most).read_to_end(&mut bytes));
    String::from_utf8_lossy(&bytes).into_owned()
}

pub fn run(
    mut command: Command,
    input: Option<Vec<u8>>,
    memory: Option<u64>,
) -> Result<Compiled, Error> {
    confine(&mut command, memory);
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let program = command.get_program().to_owned();
    let cannot_run =
        |error| Error::invalid(format!("cannot run the compiler {program:?}: {error}"));
    let mut child = command.spawn().map_err(cannot_run)?;
    let (stdin, stdout, stderr) = (child.stdin.take(), child.stdout.take(), child.stderr.take());
    let (ir, said) = std::thread::scope(|scope| {
        // The compiler reads all of its input before it writes anything.
        _ = stdin.map(|mut stdin| stdin.write_all(&input.unwrap_or_default()));
        let said = scope.spawn(|| text(stderr, DIAGNOSTIC_BYTES));
        (text(stdout, IR_BYTES), said.join().unwrap_or_default())
    });
    let status = child.wait().map_err(cannot_run)?;
    let lines = said.lines().map(|line| &line[..line.floor_char_boundary(LINE_BYTES)]);
    let said = lines.collect::<Vec<_>>().join("\n");
    if status.success() { Ok(Compiled { ir, warnings: said }) } else { Err(failure(status, said)) }
}

fn failure(status: ExitStatus, said: String) -> Error {
    if ["out of memory", "bad_alloc", "Allocation failed"].iter().any(|it| said.contains(it)) {
        return Error {
            kind: ErrorKind::Memory,
            message: "the compiler ran out of memory".into(),
            excerpt: None,
        };
    }
    let first = said.lines().find_map(|line| {
        let (place, cause) = line.split_once("error: ")?;
        Some(format!("{}{cause}", place.trim_end_matches("fatal ")))
    });
    let message = first.unwrap_or_else(|| match status.signal() {
        Some(signal) => {
            format!("the compiler died of signal {signal}; the program may be nested too deeply")
        }
        None => format!("the compiler failed with {status}"),
    });
    Error { excerpt: Some(said).filter(|it| it.contains("error: ")), ..Error::invalid(message) }
}
