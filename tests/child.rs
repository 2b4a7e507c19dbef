//! Starts a process in a known state, so that no test depends on how it was itself started, and
//! none waits for ever.
// Only `pre_exec` can set a child's signals.
#![allow(unsafe_code)]

use std::ffi::OsStr;
use std::os::unix::process::CommandExt;
use std::process::Command;

use nix::sys::signal::{SigHandler, SigSet, Signal, signal};

/// Only a fault makes a process of a test live this long.
const LIFETIME_SECONDS: u32 = 300;

/// A command that ignores and blocks no signal that tests send (a shell's background job ignores
/// SIGINT), and that SIGALRM kills after its lifetime. That ends every wait for it or its output.
pub fn command(program: impl AsRef<OsStr>) -> Command {
    let prepare = || {
        for sent in [Signal::SIGALRM, Signal::SIGINT, Signal::SIGTERM, Signal::SIGXCPU] {
            // SAFETY: the default action runs no code of this process.
            unsafe { signal(sent, SigHandler::SigDfl) }?;
        }
        SigSet::empty().thread_set_mask()?;
        nix::unistd::alarm::set(LIFETIME_SECONDS);
        Ok(())
    };
    let mut command = Command::new(program);
    // SAFETY: `prepare` makes only system calls that are allowed between `fork` and `exec`.
    unsafe { command.pre_exec(prepare) };
    command
}
