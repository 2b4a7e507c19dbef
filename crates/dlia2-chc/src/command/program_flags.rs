//! The command lines of `verify` and `encode`.

use std::ffi::OsString;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use clap::{ArgMatches, Args, ValueEnum};

use super::search_flags::Search;

#[derive(Args)]
pub struct Program {
    /// The files of a C program; - is standard input
    #[arg(value_name = "FILE", required_unless_present = "compile_commands")]
    pub files: Vec<PathBuf>,
    /// The width of long and of pointers
    #[arg(long, value_name = "MODEL", default_value = "ILP32", ignore_case = true)]
    data_model: DataModel,
    /// Look for headers in this folder
    #[arg(short = 'I', value_name = "DIR")]
    include: Vec<OsString>,
    /// Define a macro
    #[arg(short = 'D', value_name = "NAME[=VALUE]")]
    define: Vec<OsString>,
    /// Undefine a macro
    #[arg(short = 'U', value_name = "NAME")]
    undefine: Vec<OsString>,
    /// The last two, in the order in which they were given
    #[arg(skip)]
    macros: Vec<OsString>,
    /// The version of C, as a compiler takes it [default: gnu11]
    #[arg(long, value_name = "STANDARD")]
    std: Option<String>,
    /// Take each file's flags from a build's compile_commands.json, and all its files if none is given
    #[arg(long, value_name = "FILE")]
    pub compile_commands: Option<PathBuf>,
    /// Start in this function, with any arguments
    #[arg(long, value_name = "FUNCTION")]
    entry: Option<String>,
    /// Also fail on this undefined behaviour
    #[arg(long = "check", value_name = "KIND,…", value_delimiter = ',')]
    checks: Vec<Check>,
    /// Let an allocation return null
    #[arg(long)]
    malloc_may_fail: bool,
    /// What a call of a function without a body does
    #[arg(long, value_name = "MEANING", default_value = "unknown")]
    undefined_functions: Undefined,
    /// Take each read of a volatile object for an input
    #[arg(long)]
    volatile_inputs: bool,
    /// Check a property file of SV-COMP
    #[arg(long, value_name = "FILE.prp", conflicts_with_all = ["checks", "entry"])]
    pub property: Option<PathBuf>,
    /// The compiler, in place of the one that comes with the solver
    #[arg(long, value_name = "PATH")]
    clang: Option<PathBuf>,
}

#[derive(Args)]
pub struct Verify {
    #[command(flatten)]
    pub program: Program,
    /// After unsafe, write input functions that lead the program to the error
    #[arg(long, value_name = "FILE.c")]
    pub harness: Option<PathBuf>,
    /// Write the invariants or the error in SV-COMP's witness format 2
    #[arg(long, value_name = "FILE.yml")]
    pub witness: Option<PathBuf>,
    /// Give a verdict for each assertion and check, not only the first failure
    #[arg(long)]
    pub each: bool,
    /// Print the results as one JSON object
    #[arg(long)]
    pub json: bool,
    /// Write the results in SARIF 2.1.0, for code review
    #[arg(long, value_name = "FILE")]
    pub sarif: Option<PathBuf>,
    /// Exit with 0 for safe, 10 for unsafe and 20 for unknown
    #[arg(long)]
    pub exit_status: bool,
    /// Print no invariants
    #[arg(long)]
    pub no_model: bool,
    /// Also print the model or the derivation of the clauses that encode prints
    #[arg(long, conflicts_with_all = ["each", "json"])]
    pub print_witness: bool,
    #[command(flatten)]
    pub search: Search,
}

#[derive(Clone, Copy, ValueEnum)]
#[value(rename_all = "UPPER")]
enum DataModel {
    Ilp32,
    Lp64,
}

#[derive(Clone, Copy, ValueEnum)]
enum Check {
    /// An access outside its object or array
    Bounds,
    /// A null or dangling pointer, or a bad free
    Pointers,
    /// A signed result that its type cannot hold
    Overflow,
    /// A division by zero, or of the least value by -1
    Division,
    /// A count that is out of range, or a left shift that overflows
    Shifts,
    /// All of these
    All,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Undefined {
    /// A run that reaches it gives unknown
    Unknown,
    /// It returns anything, and may write all that its arguments reach
    Havoc,
}

fn flag(name: &str, value: impl Into<OsString>) -> [OsString; 2] {
    [name.into(), value.into()]
}

impl Program {
    /// Notes the order of `-D` and `-U`, of which the later one counts.
    pub fn order_macros(&mut self, matches: &ArgMatches) {
        let positions = |id| matches.indices_of(id).into_iter().flatten();
        let defined = positions("define").zip(self.define.iter().map(|it| flag("-D", it)));
        let undefined = positions("undefine").zip(self.undefine.iter().map(|it| flag("-U", it)));
        let mut all: Vec<_> = defined.chain(undefined).collect();
        all.sort();
        self.macros = all.into_iter().flat_map(|(_, words)| words).collect();
    }

    /// The compiler's flags for every file. Each value is joined to its flag, so none can be one.
    pub fn flags(&self) -> Vec<OsString> {
        let folders = self.include.iter().flat_map(|it| flag("-I", it));
        let standard = self.std.iter().flat_map(|it| flag("-std=", it));
        let words: Vec<OsString> = folders.chain(self.macros.clone()).chain(standard).collect();
        words.chunks(2).filter(|it| !it[1].is_empty()).map(|it| it.join("".as_ref())).collect()
    }

    pub fn settings(&self, memory_limit: Option<u64>) -> c::Settings {
        let checks = |check: &Check| match check {
            Check::Bounds => vec![c::Check::Bounds],
            Check::Pointers => vec![c::Check::Pointers],
            Check::Overflow => vec![c::Check::Overflow],
            Check::Division => vec![c::Check::Division],
            Check::Shifts => vec![c::Check::Shifts],
            Check::All => c::Check::ALL.into(),
        };
        c::Settings {
            model: match self.data_model {
                DataModel::Ilp32 => c::DataModel::Ilp32,
                DataModel::Lp64 => c::DataModel::Lp64,
            },
            clang: self.clang.clone(),
            memory_limit,
            entry: self.entry.clone(),
            errors: c::Errors::Assertions,
            checks: self.checks.iter().flat_map(checks).collect(),
            malloc_may_fail: self.malloc_may_fail,
            havocs_undefined: self.undefined_functions == Undefined::Havoc,
            volatile_inputs: self.volatile_inputs,
        }
    }
}

pub fn is_same_file(a: &Path, b: &Path) -> bool {
    match (a.metadata(), b.metadata()) {
        (Ok(a), Ok(b)) => a.is_file() && a.dev() == b.dev() && a.ino() == b.ino(),
        _ => a == b,
    }
}

impl Verify {
    /// Why the files cannot be written where they are asked for, if the program has these `files`.
    pub fn objection(&self, files: &[PathBuf]) -> Option<String> {
        let outputs: Vec<&PathBuf> =
            self.harness.iter().chain(&self.witness).chain(&self.sarif).collect();
        let others = || self.program.compile_commands.iter().chain(&self.program.property);
        for (position, path) in outputs.iter().enumerate() {
            if files.iter().any(|file| is_same_file(path, file)) {
                return Some(format!("cannot write to {path:?}: that is the program"));
            } else if others().any(|file| is_same_file(path, file)) {
                return Some(format!("cannot write to {path:?}: that is an input"));
            } else if outputs[..position].iter().any(|other| is_same_file(path, other)) {
                return Some("the harness, the witness and the SARIF log need a file each".into());
            }
        }
        None
    }
}
