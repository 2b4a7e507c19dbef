//! Running one command under limits, and leaving nothing of it behind.
//!
//! Each command gets a warden: a copy of this program that starts it, measures the whole tree of
//! its processes, and kills them. The warden outlives even a `kill -9` of its parent, which it sees
//! as the end of its standard input.

mod capture;
mod protocol;
mod tree;
pub mod warden;

use std::ffi::OsString;
use std::io::{self, BufReader, Write};
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};

pub use protocol::Limits;
pub(crate) use protocol::{Ending, Execution};
use protocol::{Order, Reply};
pub(crate) use tree::Strays;

use crate::Error;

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
