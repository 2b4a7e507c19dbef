//! All descendants of this process, as Linux's `/proc` shows them.

use std::collections::HashSet;
use std::io;

use nix::sys::signal::{Signal, kill};
use nix::unistd::{Pid, SysconfVar, sysconf};
use procfs_core::FromRead;
use procfs_core::process::Stat;

pub struct Tree {
    /// No process outside the tree ever enters it, so these need not be read again.
    outsiders: HashSet<i32>,
    ticks_per_second: f64,
    page_bytes: u64,
}

/// What the processes that have not been reaped use, with the children that they have reaped.
pub struct Usage {
    pub cpu_seconds: f64,
    pub memory_bytes: u64,
}

impl Tree {
    /// Makes this process the parent of its orphaned descendants, so that none can leave the tree.
    pub fn adopt() -> io::Result<Self> {
        adopt_orphans()?;
        let constant =
            |name| sysconf(name)?.ok_or_else(|| io::Error::other("sysconf has no value"));
        Ok(Self {
            outsiders: HashSet::new(),
            ticks_per_second: constant(SysconfVar::CLK_TCK)? as f64,
            page_bytes: constant(SysconfVar::PAGE_SIZE)? as u64,
        })
    }

    pub fn usage(&mut self) -> io::Result<Usage> {
        let mut ticks = 0;
        let mut pages = 0;
        // Parents are read first, so a child that is reaped meanwhile never counts twice.
        for process in self.members()?.into_iter().filter_map(stat) {
            ticks += process.utime + process.stime + (process.cutime + process.cstime) as u64;
            pages += process.rss;
        }
        Ok(Usage {
            cpu_seconds: ticks as f64 / self.ticks_per_second,
            memory_bytes: pages * self.page_bytes,
        })
    }

    /// One sweep, which can miss a process that is being forked.
    pub fn kill(&mut self) -> io::Result<()> {
        for member in self.members()? {
            // It may have ended by itself.
            let _ = kill(Pid::from_raw(member), Signal::SIGKILL);
        }
        Ok(())
    }

    /// Parents come before their children.
    fn members(&mut self) -> io::Result<Vec<i32>> {
        let root = Pid::this().as_raw();
        let mut outsiders = HashSet::new();
        let mut unplaced = Vec::new();
        for entry in std::fs::read_dir("/proc")?.flatten() {
            match entry.file_name().to_str().and_then(|name| name.parse().ok()) {
                Some(pid) if self.outsiders.contains(&pid) => _ = outsiders.insert(pid),
                Some(pid) if pid != root => unplaced.extend(stat(pid).map(|it| (pid, it.ppid))),
                _ => {}
            }
        }
        for &(pid, parent) in &unplaced {
            if parent == 0 || outsiders.contains(&parent) {
                outsiders.insert(pid);
            }
        }
        self.outsiders = outsiders;
        let mut members = vec![root];
        let mut next = 0;
        while let Some(&parent) = members.get(next) {
            members.extend(unplaced.extract_if(.., |link| link.1 == parent).map(|link| link.0));
            next += 1;
        }
        Ok(members.split_off(1))
    }
}

/// Kills, when it is dropped, whatever a warden that was itself killed has left.
pub struct Strays(Tree);

impl Strays {
    pub fn adopt() -> io::Result<Self> {
        Tree::adopt().map(Self)
    }
}

impl Drop for Strays {
    fn drop(&mut self) {
        while self.0.kill().is_ok() && nix::sys::wait::wait().is_ok() {}
    }
}

/// The name of a process is part of the line, and need not be UTF-8.
fn stat(pid: i32) -> Option<Stat> {
    let line = std::fs::read(format!("/proc/{pid}/stat")).ok()?;
    Stat::from_read(String::from_utf8_lossy(&line).as_bytes()).ok()
}

#[cfg(target_os = "linux")]
fn adopt_orphans() -> io::Result<()> {
    Ok(nix::sys::prctl::set_child_subreaper(true)?)
}

#[cfg(not(target_os = "linux"))]
fn adopt_orphans() -> io::Result<()> {
    Err(io::Error::other("limits on a tree of processes need Linux"))
}
