//! A solver for constrained Horn clauses over numbers, arrays, datatypes and bit-vectors.
//!
//! No verdict is given until its witness has been checked against the clauses as they were read.
//!
//! ```
//! use dlia2_chc::{Cancel, Options, Problem, Verdict};
//!
//! let problem = Problem::parse(
//!     "(declare-fun up (Int) Bool)
//!      (assert (up 0))
//!      (assert (forall ((n Int)) (=> (up n) (up (+ n 1)))))
//!      (assert (not (up (- 1))))",
//! )?;
//! let answer = problem.solve(&Options::default(), &Cancel::new());
//! let Verdict::Sat { model } = answer.verdict else { panic!("the counter never falls") };
//! problem.check(&model)?;
//! # Ok::<(), dlia2_chc::Error>(())
//! ```

mod answer;
mod checking;
#[doc(hidden)]
pub mod command;
mod error;
mod incremental;
mod limits;
mod memory;
mod options;
mod pipeline;
mod problem;
mod shorten;

pub use answer::{Answer, Reason, Statistics, Verdict};
pub use error::{Error, ErrorKind};
pub use incremental::Solver;
pub use options::{Cancel, Engine, Options};
pub use problem::Problem;
