//! What the user says about a program besides its text.

use std::ffi::OsString;
use std::fmt;
use std::path::PathBuf;

/// The widths of `long` and of pointers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum DataModel {
    /// 32 bits, with the layouts of i386.
    #[default]
    Ilp32,
    /// 64 bits, with the layouts of x86-64.
    Lp64,
}

impl DataModel {
    pub(crate) fn pointer_bytes(self) -> i64 {
        match self {
            DataModel::Ilp32 => 4,
            DataModel::Lp64 => 8,
        }
    }

    pub(crate) fn pointer_bits(self) -> u32 {
        8 * self.pointer_bytes() as u32
    }
}

impl fmt::Display for DataModel {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(if *self == DataModel::Ilp32 { "ILP32" } else { "LP64" })
    }
}

/// A kind of undefined behaviour that can be searched for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Check {
    /// An access outside its object or array.
    Bounds,
    /// An access through a null or dangling pointer, or a bad `free`.
    Pointers,
    /// A signed result that its type cannot hold.
    Overflow,
    /// A division by 0, or of the least value by -1.
    Division,
    /// A count that is out of range, or a left shift that loses the sign.
    Shifts,
}

impl Check {
    /// Every kind.
    pub const ALL: [Check; 5] =
        [Check::Bounds, Check::Pointers, Check::Overflow, Check::Division, Check::Shifts];

    /// As `--check` spells it.
    pub fn name(self) -> &'static str {
        match self {
            Check::Bounds => "bounds",
            Check::Pointers => "pointers",
            Check::Overflow => "overflow",
            Check::Division => "division",
            Check::Shifts => "shifts",
        }
    }
}

/// Which calls are errors.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Errors {
    /// Those of all conventions: `assert`, `reach_error` and the like.
    #[default]
    Assertions,
    /// Only that of this function. A failed assertion just ends the run.
    CallOf(String),
    /// None.
    Nothing,
}

/// One file of a program.
#[derive(Clone, Debug)]
pub struct Source {
    /// Its name, by which its headers are found. `-` stands for standard input.
    pub path: PathBuf,
    /// Its content.
    pub bytes: Vec<u8>,
    /// Arguments for the compiler, such as `-DSIZE=8`.
    pub flags: Vec<OsString>,
}

/// How a program is compiled, and what counts as its failure.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    /// The widths of `long` and of pointers.
    pub model: DataModel,
    /// The compiler, if it is not the one that comes with the solver.
    pub clang: Option<PathBuf>,
    /// The bytes that the compiler may take.
    pub memory_limit: Option<u64>,
    /// The function to start in, if it is not `main`.
    pub entry: Option<String>,
    /// Which calls are errors.
    pub errors: Errors,
    /// The undefined behaviour that is an error too. The rest is assumed not to happen.
    pub checks: Vec<Check>,
    /// Whether an allocation may return null.
    pub malloc_may_fail: bool,
    /// Whether a function without a body returns anything, and writes what its arguments reach.
    pub havocs_undefined: bool,
    /// Whether each read of a `volatile` object is an input.
    pub volatile_inputs: bool,
}

impl Settings {
    pub(crate) fn has(&self, check: Check) -> bool {
        self.checks.contains(&check)
    }
}
