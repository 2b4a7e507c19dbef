//! The command. Not a part of the library's interface.
//!
//! One thread reads and solves. The main thread only prints and watches the limits, so it can
//! answer `unknown` at any moment, and no answer is ever cut short by another.

mod arguments;
mod manual;
mod paper_flags;
mod plot;
mod progress;
mod remarks;
mod session;

use std::io::{ErrorKind, Write};
use std::sync::mpsc::{Receiver, sync_channel};
use std::time::Instant;

use anyhow::Context;
use arguments::Arguments;
use session::{Message, Session};
use signal_hook::consts::{SIGINT, SIGTERM, SIGXCPU};
use solver::Monitor;

use crate::limits::{Limits, spawn};
use crate::{Cancel, Reason, Statistics};

/// Runs the command and ends the process.
pub fn main() -> ! {
    let arguments = Arguments::read();
    remarks::install(arguments.verbose);
    let code =
        run(arguments).unwrap_or_else(|error| match error.downcast_ref::<std::io::Error>() {
            // The reader has what it wanted, as with `| head -1`.
            Some(error) if error.kind() == ErrorKind::BrokenPipe => 0,
            _ => {
                remarks::remark(&format!("error: {error:#}"));
                1
            }
        });
    // Exit handlers would tear Z3 down under a thread that is still inside it.
    signal_hook::low_level::exit(code)
}

fn run(arguments: Arguments) -> anyhow::Result<i32> {
    if let Some(page) = arguments.generate {
        return print(&page.render(Arguments::definition())?).map(|()| 0);
    }
    let (cancel, monitor, format) = (Cancel::new(), Monitor::default(), arguments.stats);
    let limits = Limits::new(&arguments.options(), &cancel);
    for signal in [SIGINT, SIGTERM, SIGXCPU] {
        signal_hook::flag::register(signal, cancel.0.clone()).context("cannot handle signals")?;
    }
    let unknown_code = i32::from(arguments.witness().is_some());
    let (sender, receiver) = sync_channel(0);
    let plot = arguments.plot();
    let session = Session { arguments, monitor: monitor.clone(), plot: plot.clone(), sender };
    spawn(move || session.run());

    let code = relay(&limits, &receiver, &monitor)?.unwrap_or(unknown_code);
    let statistics = Statistics::read(&monitor);
    for fault in &statistics.faults {
        remarks::remark(&format!("INTERNAL ERROR, please report it: {fault}"));
    }
    if let Some(format) = format {
        remarks::statistics(&statistics, format);
    }
    plot.map_or(Ok(()), |plot| plot.finish(&monitor))?;
    Ok(code)
}

fn print(text: &[u8]) -> anyhow::Result<()> {
    let mut output = std::io::stdout().lock();
    progress::aside(|| output.write_all(text).and_then(|()| output.flush()))
        .context("cannot write the answer")
}

/// Prints what the session sends. Returns its exit code, or `None` if it was cut short.
fn relay(
    limits: &Limits,
    receiver: &Receiver<Message>,
    monitor: &Monitor,
) -> anyhow::Result<Option<i32>> {
    let mut owed = 1;
    loop {
        let since = Instant::now();
        let tick = || {
            if owed > 0 {
                progress::show(since.elapsed(), monitor);
            }
        };
        match limits.receive(receiver, tick) {
            Ok(Message::Owed(count)) => owed = count,
            Ok(Message::Answer(text)) => {
                print(text.as_bytes())?;
                owed = owed.saturating_sub(1);
            }
            Ok(Message::Reply(text)) => print(text.as_bytes())?,
            Ok(Message::Remark(text)) => remarks::remark(&text),
            Ok(Message::Exit(code)) => return Ok(Some(code)),
            Err(reason) => {
                print(&b"unknown\n".repeat(owed))?;
                match reason {
                    Reason::Fault => remarks::remark(
                        "INTERNAL ERROR, please report it: the solver's thread ended early",
                    ),
                    _ => log::info!("stopped: {reason:?}"),
                }
                return Ok(None);
            }
        }
    }
}
