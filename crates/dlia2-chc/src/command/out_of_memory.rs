//! Makes `unknown` of each way in which a lack of memory would end the process: a failed
//! allocation, a panic or an abort that follows one inside Z3, and a stack that is used up.
//!
//! The thread that it happens to halts where it is. The main thread sees that, as it sees a limit.
// Signal handlers, and output that allocates nothing, have no safe interface.
#![allow(unsafe_code)]

use std::ffi::{c_int, c_void};
use std::sync::Mutex;
use std::time::Duration;

use nix::errno::Errno;
use nix::libc::{self, STDERR_FILENO, STDOUT_FILENO};
use nix::sys::signal::{SaFlags, SigAction, SigHandler, SigSet, Signal, sigaction};
use smt::address_space::{self, Watch};

use super::output;

/// Set aside, so that the main thread has memory to report with.
const RESERVE_BYTES: usize = 2 << 20;
/// How long the main thread has for that. It may be the halted one, or wait for a lock of that.
const GRACE: Duration = Duration::from_secs(1);
/// More than the guard below a stack, and than any one frame.
const STACK_GUARD_BYTES: usize = 1 << 20;

static RESERVE: Mutex<Vec<u8>> = Mutex::new(Vec::new());

/// To be called before any other thread is started.
pub fn prepare() -> nix::Result<()> {
    if let Ok(mut reserve) = RESERVE.lock() {
        drop(reserve.try_reserve(if address_space::limit().is_some() { RESERVE_BYTES } else { 0 }));
    }
    // Rust gives each thread a second stack for handlers.
    let action =
        SigAction::new(SigHandler::SigAction(on_crash), SaFlags::SA_ONSTACK, SigSet::empty());
    for signal in [Signal::SIGABRT, Signal::SIGBUS, Signal::SIGSEGV] {
        // SAFETY: the handler never returns to code that it has disturbed.
        unsafe { sigaction(signal, &action) }?;
    }
    Ok(())
}

/// Gives up the memory that was set aside.
pub fn release_reserve() {
    if let Ok(mut reserve) = RESERVE.try_lock() {
        *reserve = Vec::new();
    }
}

/// Whether a lack of memory explains that this thread is failing.
pub fn is_to_blame() -> bool {
    Watch::default().has_run_out()
        || Errno::last() == Errno::ENOMEM && address_space::limit().is_some()
}

/// Stops this thread for good, and ends the process if the main thread does not. Allocates nothing.
#[cold]
pub fn halt() -> ! {
    address_space::note_failure();
    release_reserve();
    std::thread::sleep(GRACE);
    let debt = output::debt();
    for _ in 0..debt.answers {
        write(STDOUT_FILENO, debt.text.as_deref().unwrap_or("unknown\n"));
        write(STDERR_FILENO, "; unknown: out of memory\n");
    }
    if debt.answers == 0 {
        write(STDERR_FILENO, "; stopped: out of memory\n");
    }
    signal_hook::low_level::exit(debt.exit_code)
}

fn write(stream: c_int, line: &str) {
    // SAFETY: the pointer and the length are those of one string.
    unsafe { libc::write(stream, line.as_ptr().cast(), line.len()) };
}

extern "C" fn on_crash(signal: c_int, details: *mut libc::siginfo_t, _: *mut c_void) {
    // SAFETY: the kernel passes valid details to a handler of this kind.
    let address = unsafe { (*details).si_addr() } as usize;
    if is_to_blame() || signal != libc::SIGABRT && is_below_stack(address) {
        halt();
    }
    drop(signal_hook::low_level::emulate_default_handler(signal));
}

/// Whether `address` is in the guard of this thread's stack. The C library keeps its record of a
/// thread at the top of that stack, and has no call for the bounds that a handler may use.
fn is_below_stack(address: usize) -> bool {
    // SAFETY: it only reads a register.
    let top = unsafe { libc::pthread_self() } as usize;
    let is_end = |size: usize| top.wrapping_sub(address).abs_diff(size) < STACK_GUARD_BYTES;
    smt::STACK_SIZES.into_iter().any(is_end)
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use std::hint::black_box;
    use std::process::Command;

    /// Set for the copy of the test that is to overflow its stack.
    const VICTIM: &str = "OVERFLOW_THE_STACK";

    fn descend(above: &[u8; 1024]) {
        if black_box(true) {
            descend(black_box(&{ *above }));
        }
        black_box(above);
    }

    #[test]
    fn a_stack_that_is_used_up_gives_unknown() {
        if std::env::var_os(VICTIM).is_some() {
            nix::unistd::alarm::set(120);
            super::prepare().unwrap();
            let worker = crate::limits::spawn(|| {
                // Only the address of the fault is to show the cause.
                nix::errno::Errno::clear();
                descend(&[0; 1024])
            });
            return worker.unwrap().join().unwrap();
        }
        let victim = Command::new("sh")
            .args(["-c", r#"ulimit -v 500000 && exec "$0" a_stack_that_is_used_up"#])
            .arg(std::env::current_exe().unwrap())
            .env(VICTIM, "")
            .output()
            .unwrap();
        assert!(victim.status.success() && victim.stdout.ends_with(b"unknown\n"), "{victim:?}");
        assert_eq!(victim.stderr, b"; unknown: out of memory\n");
    }
}
