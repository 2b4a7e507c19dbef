//! The machine that a run is on.

use procfs_core::{CpuInfo, FromRead, Meminfo};
use serde::{Deserialize, Serialize};

/// What the system tells of itself; any of it may be missing.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Machine {
    /// Its name on the network.
    pub host: Option<String>,
    /// The kernel and the architecture.
    pub system: Option<String>,
    /// The processor's model.
    pub cpu: Option<String>,
    /// Those that the run may use.
    pub cores: Option<usize>,
    /// In all.
    pub memory_bytes: Option<u64>,
}

impl Machine {
    pub(crate) fn this() -> Self {
        let names = nix::sys::utsname::uname().ok();
        let processors = CpuInfo::from_file("/proc/cpuinfo").ok();
        Self {
            host: names.map(|names| names.nodename().display().to_string()),
            system: names.map(|names| {
                let parts = [names.sysname(), names.release(), names.machine()];
                parts.map(|part| part.to_string_lossy()).join(" ")
            }),
            cpu: processors.and_then(|processors| processors.model_name(0).map(str::to_owned)),
            cores: std::thread::available_parallelism().ok().map(usize::from),
            memory_bytes: Meminfo::from_file("/proc/meminfo").ok().map(|memory| memory.mem_total),
        }
    }
}
