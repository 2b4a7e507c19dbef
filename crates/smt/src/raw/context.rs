//! One instance of Z3, and what is common to all in the process.

use std::ffi::{CStr, CString};
use std::rc::Rc;
use std::sync::atomic::{AtomicU64, Ordering};

use z3_sys::*;

use super::heap::{Padding, prefer_huge_pages};
use crate::address_space;

/// How many instances the process has.
static INSTANCES: AtomicU64 = AtomicU64::new(0);

/// A Z3 context. It is deleted with the last object that was made in it.
#[derive(Clone)]
pub struct Z3(Rc<Owned>);

struct Owned {
    context: Z3_context,
    _padding: Padding,
}

/// A way to interrupt one Z3 from another thread.
#[derive(PartialEq, Eq)]
pub struct Interrupter(Z3_context);

// SAFETY: the pointer is only passed to `Z3_interrupt`, which is meant for other threads.
unsafe impl Send for Interrupter {}

impl Interrupter {
    pub fn interrupt(&self) {
        // SAFETY: an interrupter is kept only in the list of a `Stop`, and the `Registration` that
        // keeps the context alive removes it from there, under the list's lock, before it lets go.
        unsafe { Z3_interrupt(self.0) }
    }
}

/// Z3 makes any well-sorted object unless it is refused memory.
pub(super) fn made<T>(object: Option<T>) -> T {
    object.expect("Z3 could not allocate an object")
}

impl Z3 {
    pub fn new() -> Z3 {
        extern "C" fn on_error(_: Z3_context, code: ErrorCode) {
            if code == ErrorCode::MemoutFail {
                address_space::note_failure();
            }
        }
        let padding = prefer_huge_pages();
        // SAFETY: the configuration is not used after its deletion, and the handler neither unwinds
        // nor calls Z3.
        let context = unsafe {
            Z3_mk_config().and_then(|config| {
                let context = Z3_mk_context_rc(config);
                Z3_del_config(config);
                context.inspect(|context| Z3_set_error_handler(*context, Some(on_error)))
            })
        };
        if context.is_none() {
            address_space::note_failure();
        }
        let context = Owned { context: made(context), _padding: padding };
        INSTANCES.fetch_add(1, Ordering::Relaxed);
        Z3(Rc::new(context))
    }

    pub(super) fn pointer(&self) -> Z3_context {
        self.0.context
    }

    pub fn interrupter(&self) -> Interrupter {
        Interrupter(self.pointer())
    }

    /// Limits each later check to this many resource units; 0 is no limit.
    pub fn set_resource_limit(&self, units: u32) {
        let units = CString::new(units.to_string()).expect("a numeral has no NUL");
        // SAFETY: see the module.
        unsafe { Z3_update_param_value(self.pointer(), c"rlimit".as_ptr(), units.as_ptr()) }
    }

    /// Its even share of what all instances have allocated, which Z3 counts only together.
    pub fn bytes(&self) -> u64 {
        // SAFETY: it reads a counter, under Z3's own lock.
        let total = unsafe { Z3_get_estimated_alloc_size() };
        total / INSTANCES.load(Ordering::Relaxed).max(1)
    }
}

impl Drop for Owned {
    fn drop(&mut self) {
        // SAFETY: no object of the context is left.
        unsafe { Z3_del_context(self.context) };
        INSTANCES.fetch_sub(1, Ordering::Relaxed);
    }
}

/// The linked Z3's name for itself.
pub fn z3_version() -> String {
    // SAFETY: the text is static.
    let version = unsafe { CStr::from_ptr(Z3_get_full_version()) };
    version.to_string_lossy().trim_start_matches("Z3 ").to_owned()
}

pub fn set_global_parameter(name: &CStr, value: &CStr) {
    // SAFETY: Z3 copies both, under its own lock.
    unsafe { Z3_global_param_set(name.as_ptr(), value.as_ptr()) }
}
