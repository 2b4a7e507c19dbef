//! The command lines of `verify` and `encode`.

use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};

use super::search_flags::Search;

#[derive(Args)]
pub struct Program {
    /// A C program; - is standard input
    pub file: PathBuf,
    /// The width of long and of pointers
    #[arg(long, value_name = "MODEL", default_value = "ILP32", ignore_case = true)]
    data_model: DataModel,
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
    /// Print no invariants
    #[arg(long)]
    pub no_model: bool,
    /// Also print the model or the derivation of the clauses that encode prints
    #[arg(long)]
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

impl Program {
    pub fn data_model(&self) -> c::DataModel {
        match self.data_model {
            DataModel::Ilp32 => c::DataModel::Ilp32,
            DataModel::Lp64 => c::DataModel::Lp64,
        }
    }
}

fn is_same_file(a: &Path, b: &Path) -> bool {
    match (a.metadata(), b.metadata()) {
        (Ok(a), Ok(b)) => a.is_file() && a.dev() == b.dev() && a.ino() == b.ino(),
        _ => a == b,
    }
}

impl Verify {
    /// Why the files cannot be written where they are asked for.
    pub fn objection(&self) -> Option<String> {
        let outputs: Vec<&PathBuf> = self.harness.iter().chain(&self.witness).collect();
        if let Some(path) = outputs.iter().find(|path| is_same_file(path, &self.program.file)) {
            return Some(format!("cannot write to {path:?}: that is the program"));
        }
        matches!(outputs[..], [a, b] if is_same_file(a, b))
            .then(|| "the harness and the witness need a file each".into())
    }
}
