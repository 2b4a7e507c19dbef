//! The process that watches over one command.

use std::io::{self, BufWriter, ErrorKind, Write};
use std::os::unix::process::CommandExt;
use std::process::Command;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use nix::errno::Errno;
use nix::sys::resource::{Resource, UsageWho, getrlimit, getrusage, setrlimit};
use nix::sys::time::TimeValLike;
use nix::sys::wait::{WaitStatus, wait};
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

use super::capture::Capture;
use super::protocol::{Ending, Execution, Limits, Order, Reply};
use super::tree::{Tree, Usage};

/// The hidden subcommand that calls [`serve`].
pub const SUBCOMMAND: &str = "warden";
/// Often enough that a solver allocating flat out overshoots by tens of MiB only.
const SAMPLE_PERIOD: Duration = Duration::from_millis(20);
/// Killed processes are gone within about this long; then the tree is swept again.
const SWEEP_PERIOD: Duration = Duration::from_millis(2);
/// The kernel's own CPU limit comes this much later than ours, in case the warden is killed too.
const BACKSTOP_SECONDS: u64 = 10;

/// How and when the first process ended.
#[derive(PartialEq)]
struct Exit {
    ending: Ending,
    end: Instant,
}

/// What was seen of a tree until the watch ended.
struct Watched {
    /// `None` if a flag ended it.
    ending: Option<Ending>,
    end: Instant,
    peak: Usage,
}

/// Carries out the order on standard input, and replies on standard output.
pub fn serve() -> io::Result<()> {
    let mut line = String::new();
    io::stdin().read_line(&mut line)?;
    if !line.ends_with('\n') {
        return Ok(());
    }
    let dismissed = Arc::new(AtomicBool::new(false));
    for signal in [SIGHUP, SIGINT, SIGTERM] {
        signal_hook::flag::register(signal, dismissed.clone())?;
    }
    let orphaned = dismissed.clone();
    thread::spawn(move || {
        let _ = io::copy(&mut io::stdin(), &mut io::sink());
        orphaned.store(true, Ordering::SeqCst);
    });
    let reply: Reply =
        supervise(serde_json::from_str(&line)?, &dismissed).map_err(|cause| cause.to_string());
    // A signal may have reached the solver too, and then its answer is not its own.
    if dismissed.load(Ordering::SeqCst) {
        return Ok(());
    }
    let mut replies = BufWriter::new(io::stdout());
    let sent = serde_json::to_writer(&mut replies, &reply).map_err(io::Error::from);
    match sent.and_then(|()| replies.flush()) {
        Err(cause) if cause.kind() == ErrorKind::BrokenPipe => Ok(()),
        other => other,
    }
}

fn supervise(order: Order, dismissed: &AtomicBool) -> io::Result<Execution> {
    let Order { command, input, limits } = order;
    let (program, arguments) = command.split_first().ok_or(ErrorKind::InvalidInput)?;
    let mut tree = Tree::adopt()?;
    restrict(limits)?;
    let (stdin, mut feed) = io::pipe()?;
    let (output, stdout) = io::pipe()?;
    let (errors, stderr) = io::pipe()?;
    let flooded = Arc::new(AtomicBool::new(false));
    let [output, errors] = [output, errors].map(|stream| Capture::start(stream, flooded.clone()));
    thread::spawn(move || feed.write_all(input.as_bytes()));

    let start = Instant::now();
    let first = Command::new(program)
        .args(arguments)
        .process_group(0)
        .stdin(stdin)
        .stdout(stdout)
        .stderr(stderr)
        .spawn()?
        .id();
    let ended = reap(first);
    let watched = watch(&mut tree, &ended, limits, start, [dismissed, &flooded]);
    while ended.recv_timeout(SWEEP_PERIOD) != Err(RecvTimeoutError::Disconnected) {
        tree.kill()?;
    }

    let Watched { ending, end, peak } = watched?;
    let reaped = reaped()?;
    let output = output.finish();
    let errors = errors.finish();
    let usage = larger(peak, reaped);
    let wall_seconds = (end - start).as_secs_f64();
    let ending = match flooded.load(Ordering::SeqCst) {
        true => Some(Ending::OutputLimit),
        false => exceeded(limits, &usage, wall_seconds).or(ending),
    };
    let Usage { cpu_seconds, memory_bytes } = usage;
    let ending = ending.ok_or(ErrorKind::Interrupted)?;
    Ok(Execution { ending, cpu_seconds, wall_seconds, memory_bytes, output, errors })
}

/// Samples the tree until its first process ends, a limit is passed, or a flag is set.
fn watch(
    tree: &mut Tree,
    ended: &Receiver<Exit>,
    limits: Limits,
    start: Instant,
    flags: [&AtomicBool; 2],
) -> io::Result<Watched> {
    let mut peak = Usage { cpu_seconds: 0.0, memory_bytes: 0 };
    loop {
        match ended.recv_timeout(SAMPLE_PERIOD) {
            Ok(Exit { ending, end }) => return Ok(Watched { ending: Some(ending), end, peak }),
            // `wait` has no name for a real-time signal, and loses the status.
            Err(RecvTimeoutError::Disconnected) => {
                return Ok(Watched {
                    ending: Some(Ending::Signalled(0)),
                    end: Instant::now(),
                    peak,
                });
            }
            Err(RecvTimeoutError::Timeout) => {}
        }
        let gone = reaped()?;
        let mut now = tree.usage()?;
        now.cpu_seconds += gone.cpu_seconds;
        peak = larger(peak, now);
        let limit = exceeded(limits, &peak, start.elapsed().as_secs_f64());
        if limit.is_some() || flags.iter().any(|flag| flag.load(Ordering::SeqCst)) {
            return Ok(Watched { ending: limit, end: Instant::now(), peak });
        }
    }
}

/// Reaps the whole tree. Tells how `first` ended, and hangs up when no process is left.
fn reap(first: u32) -> Receiver<Exit> {
    let (sender, receiver) = mpsc::channel();
    thread::spawn(move || {
        loop {
            let (pid, ending) = match wait() {
                Ok(WaitStatus::Exited(pid, code)) => (pid, Ending::Exited(code)),
                Ok(WaitStatus::Signaled(pid, signal, _)) => (pid, Ending::Signalled(signal as i32)),
                Err(Errno::ECHILD) => break,
                _ => continue,
            };
            if pid.as_raw() as u32 == first {
                let _ = sender.send(Exit { ending, end: Instant::now() });
            }
        }
    });
    receiver
}

/// Sets limits that the command inherits. They bind the warden too, hence the wall time.
fn restrict(limits: Limits) -> io::Result<()> {
    let seconds = limits.cpu_seconds.max(limits.wall_seconds) as u64 + BACKSTOP_SECONDS;
    let seconds = seconds.min(getrlimit(Resource::RLIMIT_CPU)?.1);
    setrlimit(Resource::RLIMIT_CPU, seconds, seconds)?;
    Ok(setrlimit(Resource::RLIMIT_CORE, 0, 0)?)
}

/// The kernel's exact account of the reaped processes: their time, and the largest of them.
fn reaped() -> io::Result<Usage> {
    let usage = getrusage(UsageWho::RUSAGE_CHILDREN)?;
    Ok(Usage {
        cpu_seconds: (usage.user_time() + usage.system_time()).num_microseconds() as f64 / 1e6,
        memory_bytes: usage.max_rss() as u64 * 1024,
    })
}

fn larger(one: Usage, other: Usage) -> Usage {
    Usage {
        cpu_seconds: one.cpu_seconds.max(other.cpu_seconds),
        memory_bytes: one.memory_bytes.max(other.memory_bytes),
    }
}

fn exceeded(limits: Limits, usage: &Usage, wall_seconds: f64) -> Option<Ending> {
    if usage.memory_bytes > limits.memory_mib.saturating_mul(1 << 20) {
        Some(Ending::MemoryLimit)
    } else if usage.cpu_seconds > limits.cpu_seconds {
        Some(Ending::CpuLimit)
    } else if wall_seconds > limits.wall_seconds {
        Some(Ending::WallLimit)
    } else {
        None
    }
}
