//! Running one command under limits, and leaving nothing of it behind.
//!
//! Each command gets a warden: a copy of this program that starts it, measures the whole tree of
//! its processes, and kills them. The warden outlives even a `kill -9` of its parent, which it sees
//! as the end of its standard input.

mod capture;
mod tree;
pub mod warden;

use std::ffi::OsString;
use std::fmt;
use std::io::{self, BufReader, Write};
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};

use serde::{Deserialize, Serialize};

pub(crate) use tree::Strays;

use crate::Error;

/// Bounds on a whole tree of processes.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Limits {
    /// User and system time together.
    pub cpu_seconds: f64,
    /// From the start to the end of the first process.
    pub wall_seconds: f64,
    /// The sum of the resident sets.
    pub memory_mib: u64,
}

impl Limits {
    /// Months: more than any run needs, and far from any overflow.
    pub const MAX_SECONDS: f64 = 1e7;
}

impl fmt::Display for Limits {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let Self { cpu_seconds, wall_seconds, memory_mib } = self;
        write!(formatter, "{cpu_seconds} s CPU, {wall_seconds} s wall, {memory_mib} MiB")
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Ending {
    Exited(i32),
    Signalled(i32),
    CpuLimit,
    WallLimit,
    MemoryLimit,
    OutputLimit,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Execution {
    pub ending: Ending,
    pub cpu_seconds: f64,
    pub wall_seconds: f64,
    pub memory_bytes: u64,
    pub output: String,
    pub errors: String,
}

/// The one line that a warden reads.
#[derive(Serialize, Deserialize)]
struct Order {
    command: Vec<OsString>,
    input: String,
    limits: Limits,
}

/// What a warden writes.
type Reply = Result<Execution, String>;

pub(crate) fn execute(
    command: Vec<OsString>,
    input: &str,
    limits: Limits,
) -> Result<Execution, Error> {
    let program = command.first().cloned().unwrap_or_default();
    delegate(&Order { command, input: input.to_owned(), limits })
        .map_err(|cause| Error::Process(program.into(), cause))
}

fn delegate(order: &Order) -> io::Result<Execution> {
    let mut line = serde_json::to_vec(order)?;
    line.push(b'\n');
    // This path holds even when the binary is rebuilt during a run. With a group and a name of its
    // own, the warden is spared by Ctrl-C and by `killall bench-chc`.
    let mut warden = Command::new("/proc/self/exe")
        .arg0("chc-warden")
        .arg(warden::SUBCOMMAND)
        .process_group(0)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()?;
    let reply = warden.stdin.as_mut().zip(warden.stdout.take()).and_then(|(orders, replies)| {
        orders.write_all(&line).ok()?;
        serde_json::from_reader::<_, Reply>(BufReader::new(replies)).ok()
    });
    let status = warden.wait()?;
    reply
        .unwrap_or_else(|| Err(format!("its warden was stopped ({status})")))
        .map_err(io::Error::other)
}
