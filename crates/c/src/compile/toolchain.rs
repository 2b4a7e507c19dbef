//! Finds the compiler and the standard headers.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::error::Error;
use crate::settings::DataModel;

/// Names the compiler, as `--clang` does.
const VARIABLE: &str = "DLIA2_CHC_CLANG";
/// The pinned Clang is a part of Zig, and lies in this folder beside the program.
const PINNED: &str = "ziglang/zig";

pub struct Toolchain {
    program: PathBuf,
    /// The folder of the pinned headers, if there is one.
    headers: Option<PathBuf>,
}

fn is_zig(program: &Path) -> bool {
    program.file_stem().is_some_and(|name| name == "zig")
}

impl Toolchain {
    /// The compiler that is `asked` for, or else the pinned one, or else `clang` on the `PATH`.
    pub fn find(asked: Option<&Path>) -> Result<Toolchain, Error> {
        let own = std::env::current_exe().and_then(std::fs::canonicalize).unwrap_or_default();
        // In a checkout it lies in `target`, and in a Python environment beside our package.
        let pinned =
            own.ancestors().skip(1).take(3).map(|it| it.join(PINNED)).find(|it| it.is_file());
        let folders = std::env::var_os("PATH").unwrap_or_default();
        let system =
            || std::env::split_paths(&folders).map(|it| it.join("clang")).find(|it| it.is_file());
        let asked = asked.map(Path::to_owned).or(std::env::var_os(VARIABLE).map(PathBuf::from));
        let program = asked.or(pinned.clone()).or_else(system).ok_or_else(|| {
            Error::invalid(format!(
                "C is read by Clang, and none was found: run `pip install ziglang`, and give its \
                 program `zig` to --clang or in {VARIABLE}; a system Clang 19 or later serves too"
            ))
        })?;
        let zig = Some(program.clone()).filter(|it| is_zig(it)).or(pinned);
        let headers = zig.and_then(|it| Some(it.canonicalize().ok()?.parent()?.join("lib")));
        Ok(Toolchain { program, headers })
    }

    /// A command that finds the headers of the C library for `model`, whatever the host is.
    pub fn command(&self, model: DataModel) -> Command {
        let mut command = Command::new(&self.program);
        let mut folders = match model {
            DataModel::Ilp32 => vec!["libc/include/x86-linux-musl"],
            DataModel::Lp64 => vec!["libc/include/x86_64-linux-musl"],
        };
        folders.push("libc/include/generic-musl");
        if is_zig(&self.program) {
            command.args(["clang", "-nobuiltininc"]);
            folders.insert(0, "include");
        }
        if let Some(headers) = &self.headers {
            command.arg("-nostdlibinc");
            folders.iter().for_each(|it| _ = command.arg("-idirafter").arg(headers.join(it)));
        }
        command
    }
}
