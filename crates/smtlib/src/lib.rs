//! SMT-LIB scripts, SyGuS problems and VMT systems to Horn systems, and witnesses to and from text.
//!
//! Internal to `dlia2-chc`; nothing here is a stable interface.

mod clausify;
mod elaborate;
mod error;
mod format;
pub mod limits;
pub mod print;
mod problem;
mod recursion;
mod scope;
mod script;
mod sorts;
mod source;
mod spelling;
mod sygus;
mod theory;
mod verbatim;
mod vmt;
mod witness;

pub use error::{Diagnostic, Error, ErrorKind};
pub use format::Format;
pub use problem::{Dialect, Problem};
pub use script::{
    Event, Outline, Part, Question, Request, Script, Settings, Union, read_problem, read_script,
};
pub use sorts::Sorts;
pub use source::{Input, InputError, decode};
pub use sygus::read_sygus;
pub use verbatim::{Quoter, Verbatim};
pub use vmt::{Property, read_vmt};
pub use witness::{Answer, Hints, Verdict, read_answers, read_hints, read_witness};
