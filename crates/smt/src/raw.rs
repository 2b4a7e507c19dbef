//! Z3's C interface, made safe. The `z3` crate ties each thread to one context for its whole life,
//! so a long run could never give Z3's memory back; and it lacks the bare incremental solver, which
//! is far cheaper to create than the default one.
//!
//! Every call here has the same reason to be safe: each object holds a reference count and keeps
//! its context alive, none can leave its thread, and a [`Context`](crate::Context) and its solvers
//! use only objects of its own Z3.
#![allow(unsafe_code)]

mod ast;
mod context;
mod heap;
mod model;
mod solver;
mod theories;

pub use ast::{Ast, RawSort};
pub use context::{Interrupter, Z3, z3_version};
pub use heap::return_freed_memory;
pub use model::{Literal, RawModel};
pub use solver::{Arithmetic, RawSolver};
pub use theories::{RawConstructor, RawField, RawFunction};
