//! A folder in which the command, the C compiler and Z3 are run.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use tempfile::TempDir;

/// What every test program may use. It takes one line.
pub const PRELUDE: &str = "void abort(void); void reach_error(void); void assume(int); \
    int __VERIFIER_nondet_int(void); unsigned __VERIFIER_nondet_uint(void); \
    unsigned char __VERIFIER_nondet_uchar(void); _Bool __VERIFIER_nondet_bool(void); \
    void check(int holds) { if (!holds) reach_error(); }\n";

pub const SANITIZERS: [&str; 3] =
    ["-g", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"];

pub struct Lab(TempDir);

pub struct Outcome {
    pub stdout: String,
    pub stderr: String,
    pub code: Option<i32>,
}

impl Outcome {
    pub fn verdict(&self) -> &str {
        self.stdout.lines().next().unwrap_or_default()
    }
}

impl Lab {
    /// With the program in `p.c`.
    pub fn new(program: impl AsRef<[u8]>) -> Lab {
        let lab = Lab(tempfile::tempdir().unwrap());
        lab.write("p.c", program);
        lab
    }

    pub fn write(&self, name: &str, text: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), text).unwrap();
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    fn spawn(&self, program: impl AsRef<Path>, arguments: &[&str]) -> Outcome {
        let mut command = Command::new(program.as_ref());
        command
            .env("ASAN_OPTIONS", "detect_leaks=0:handle_abort=1")
            .env("UBSAN_OPTIONS", "print_stacktrace=1");
        let Output { status, stdout, stderr } =
            command.args(arguments).current_dir(&self.0).output().unwrap();
        let [stdout, stderr] = [stdout, stderr].map(|it| String::from_utf8_lossy(&it).into_owned());
        Outcome { stdout, stderr, code: status.code() }
    }

    pub fn run(&self, arguments: &[&str]) -> Outcome {
        let outcome = self.spawn(env!("CARGO_BIN_EXE_dlia2-chc"), arguments);
        assert!(!outcome.stderr.contains("INTERNAL"), "{}", outcome.stderr);
        outcome
    }

    pub fn verify(&self, flags: &[&str]) -> Outcome {
        self.run(&[&["verify", "--threads=1", "--timeout=120", "p.c"], flags].concat())
    }

    /// Compiles the files together, with any flags among them.
    pub fn compile(&self, files: &[&str]) {
        let built = self.spawn(
            "cc",
            &[&["-std=gnu11", "-O0", "-w", "-fsigned-char", "-o", "p"], files].concat(),
        );
        assert_eq!(built.code, Some(0), "{}", built.stderr);
    }

    /// Runs what was compiled last.
    pub fn start(&self, arguments: &[&str]) -> Outcome {
        self.spawn(self.path("p"), arguments)
    }

    pub fn execute(&self, files: &[&str]) -> Outcome {
        self.compile(files);
        self.start(&[])
    }

    /// Requires `unsafe`, and that the harness leads to a fault in the line that is named.
    pub fn replay_sanitized(&self, flags: &[&str]) -> Outcome {
        let outcome = self.verify(&[&["--harness", "h.c"], flags].concat());
        assert_eq!(outcome.verdict(), "unsafe", "{}{}", self.read("p.c"), outcome.stderr);
        let run = self.execute(&[&["p.c", "h.c"], &SANITIZERS[..]].concat());
        let place = outcome.stdout.lines().nth(1).and_then(|it| it.split(": ").next()).unwrap();
        // After a call through null, the sanitizer has lost the caller.
        let is_there =
            run.stderr.contains(place) || run.stderr.contains("pc points to the zero page");
        assert!(
            run.code != Some(0) && is_there,
            "{}{}{}",
            self.read("p.c"),
            outcome.stdout,
            run.stderr
        );
        outcome
    }

    /// Requires `unsafe`, and that the harness leads to the error.
    pub fn replay(&self, flags: &[&str]) -> Outcome {
        let outcome = self.verify(&[&["--harness", "h.c"], flags].concat());
        assert_eq!(outcome.verdict(), "unsafe", "{}{}", self.read("p.c"), outcome.stderr);
        let run = self.execute(&["p.c", "h.c"]);
        assert!(run.code.is_none(), "{}{}", self.read("p.c"), self.read("h.c"));
        let said = run.stdout + &run.stderr;
        assert!(said.contains("is called") || said.contains("ssertion"), "{said}");
        outcome
    }

    /// Z3's answer to the clauses.
    pub fn ask_z3(&self) -> String {
        self.write("p.smt2", self.run(&["encode", "p.c"]).stdout);
        let libraries = std::env::var("Z3_LIBRARY_PATH_OVERRIDE").expect("`make test` sets it");
        self.spawn(Path::new(&libraries).join("../bin/z3"), &["p.smt2"]).stdout
    }
}
