//! What a warden is told, and what it replies.

use std::ffi::OsString;
use std::fmt;

use serde::{Deserialize, Serialize};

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
pub(super) struct Order {
    pub(super) command: Vec<OsString>,
    pub(super) input: String,
    pub(super) limits: Limits,
}

/// What a warden writes.
pub(super) type Reply = Result<Execution, String>;
