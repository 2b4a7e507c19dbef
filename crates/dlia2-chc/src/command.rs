//! The command. Not a part of the library's interface.
//!
//! One thread reads and solves. The main thread only prints and watches the limits, so it can
//! answer `unknown` at any moment, and no answer is ever cut short by another.

mod allocator;
mod arguments;
mod cause;
mod certificates;
mod emulation;
mod lemma_file;
mod manual;
mod out_of_memory;
mod output;
mod paper_flags;
mod plot;
mod program;
mod program_flags;
mod progress;
mod remarks;
mod search_flags;
mod session;
mod statistics;
mod target;
mod trace;
mod values;

use std::io::ErrorKind;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{Receiver, sync_channel};
use std::time::Instant;

pub use allocator::Allocator;
use anyhow::Context;
use arguments::Arguments;
use cause::Cause;
use lemma_file::LemmaFile;
use output::{Fallback, debt, print};
use session::{Message, Session};
use signal_hook::consts::{SIGINT, SIGTERM, SIGXCPU};
use solver::Monitor;
use statistics::StatsFormat;

use crate::limits::{Limits, spawn};
use crate::{Cancel, Reason, Statistics};

/// Runs the command and ends the process.
pub fn main() -> ! {
    allocator::limit_heaps();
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
        return print(&page.render(Arguments::definition())?, 0).map(|()| 0);
    }
    let mut relay = Relay::new(&arguments).context("cannot handle signals")?;
    let has_hints = arguments.hints == arguments.lemmas;
    relay.lemmas = arguments.lemmas.clone().map(|it| LemmaFile::new(it, has_hints)).transpose()?;
    let monitor = relay.monitor.clone();
    let format = arguments.stats;
    let plot = arguments.plot();
    debt().exit_code = i32::from(!arguments.may_be_unknown());
    let (sender, receiver) = sync_channel(0);
    let session = Session::new(arguments, monitor.clone(), plot.clone(), sender);
    spawn(move || {
        if session.arguments.program().is_some() { session.run_program() } else { session.run() }
    });

    let code = relay.run(&receiver)?;
    // From here on, to be cut short is to fail only if a plot is lost.
    debt().exit_code = if plot.is_some() { 1 } else { code };
    let statistics = Statistics::read(&monitor);
    for fault in &statistics.faults {
        remarks::remark(&format!("INTERNAL ERROR, please report it: {fault}"));
    }
    if let Some(format) = format {
        let credits = monitor.lock().found_by.clone().map_or(Vec::new(), |it| it.credits);
        statistics::report(&statistics, &credits, relay.cause, format);
    }
    plot.map_or(Ok(()), |plot| plot.finish(&monitor, relay.cause))?;
    Ok(code)
}

/// The main thread's part: it prints what the session sends, until a limit is reached.
struct Relay {
    limits: Limits,
    monitor: Monitor,
    /// The number of the signal that has come, or 0.
    signal: Arc<AtomicUsize>,
    /// Of the latest `unknown`.
    cause: Option<Cause>,
    /// Statistics in JSON have the reason, and their reader expects nothing beside them.
    remarks_reasons: bool,
    /// What an open question gets, and whether that is more than `unknown`.
    fallback: String,
    has_verdict: bool,
    lemmas: Option<LemmaFile>,
    /// Whether a depth means something to the user, who has written the clauses.
    tells_depth: bool,
}

impl Relay {
    fn new(arguments: &Arguments) -> std::io::Result<Relay> {
        let cancel = Cancel::new();
        let signal = Arc::<AtomicUsize>::default();
        for number in [SIGINT, SIGTERM, SIGXCPU] {
            signal_hook::flag::register_usize(number, signal.clone(), number as usize)?;
            signal_hook::flag::register(number, cancel.0.clone())?;
        }
        out_of_memory::prepare()?;
        let limits = Limits::new(&arguments.options(), &cancel);
        let remarks_reasons = arguments.stats != Some(StatsFormat::Json);
        Ok(Relay {
            limits,
            monitor: Monitor::default(),
            signal,
            cause: None,
            remarks_reasons,
            fallback: "unknown\n".into(),
            has_verdict: false,
            lemmas: None,
            tells_depth: remarks_reasons && arguments.program().is_none(),
        })
    }

    /// Returns the exit code.
    fn run(&mut self, receiver: &Receiver<Message>) -> anyhow::Result<i32> {
        loop {
            let since = Instant::now();
            let is_waiting = debt().answers > 0;
            let tick = || {
                if is_waiting {
                    progress::show(since.elapsed(), &self.monitor);
                }
            };
            match self.limits.receive(receiver, tick) {
                Ok(Message::Owed(count)) => debt().answers = count,
                Ok(Message::Fallback(Fallback { text, exit_code, is_verdict })) => {
                    (self.fallback, self.has_verdict) = (text.clone(), is_verdict);
                    let mut debt = debt();
                    (debt.text, debt.exit_code) = (Some(text), exit_code);
                }
                Ok(Message::Answer(text)) => {
                    self.write_lemmas()?;
                    print(text.as_bytes(), 1)?
                }
                Ok(Message::Unknown(cause)) => self.answer_unknown(cause)?,
                Ok(Message::Reply(text)) => print(text.as_bytes(), 0)?,
                Ok(Message::Remark(text)) => remarks::remark(&text),
                Ok(Message::Exit(code)) => return Ok(code),
                Err(reason) => return self.cut_short(reason),
            }
        }
    }

    fn write_lemmas(&mut self) -> anyhow::Result<()> {
        self.lemmas.as_mut().map_or(Ok(()), |file| file.update(&self.monitor))
    }

    fn answer_unknown(&mut self, cause: Cause) -> anyhow::Result<()> {
        self.write_lemmas()?;
        self.cause = Some(cause).filter(|_| !self.has_verdict);
        print(self.fallback.as_bytes(), 1)?;
        if self.remarks_reasons {
            remarks::remark(&format!(
                "{}: {cause}",
                if self.has_verdict { "stopped" } else { "unknown" }
            ));
        }
        let depth = self.monitor.lock().safe_depth;
        if self.tells_depth && depth > 0 {
            remarks::remark(&format!("no error is reachable within depth {depth}"));
        }
        Ok(())
    }

    fn cut_short(&mut self, reason: Reason) -> anyhow::Result<i32> {
        out_of_memory::release_reserve();
        let cause = match reason {
            Reason::Cancelled => Cause::Signal(self.signal.load(Ordering::SeqCst) as i32),
            _ => Cause::Solver(reason),
        };
        let open = debt().answers;
        if open == 0 && self.remarks_reasons {
            remarks::remark(&format!("stopped: {cause}"));
        }
        for _ in 0..open {
            self.answer_unknown(cause)?;
            // The later questions have not been begun.
            self.tells_depth = false;
        }
        if reason == Reason::Fault {
            self.monitor.lock().faults.push("the solver's thread ended early".into());
        }
        Ok(debt().exit_code)
    }
}
