//! The command line.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::error::ErrorKind;
use clap::parser::ValueSource;
use clap::{
    Arg, ArgAction, ArgMatches, CommandFactory, FromArgMatches, Parser, Subcommand, ValueEnum,
    value_parser,
};

use super::certificates::Certificates;
use super::emulation::{Emulation, Peer, Translation};
use super::lemma_file::LemmaFile;
use super::manual::Page;
use super::plot::{Axis, Plot, target};
use super::program_flags::{Program, Verify};
use super::search_flags::{EngineName, Part, Search};
pub use super::statistics::StatsFormat;
use super::values::seconds;
use crate::{Engine, Options};

const MORE_FILES: &str = "more_files";

/// Solves constrained Horn clauses, and checks every answer.
#[derive(Parser)]
#[command(
    name = "dlia2-chc",
    subcommand_negates_reqs = true,
    args_override_self = true,
    disable_help_subcommand = true,
    override_usage = "dlia2-chc [OPTIONS] <FILE>\n       dlia2-chc [OPTIONS] check <FILE> <WITNESS>\n       dlia2-chc verify [OPTIONS] <FILE.c>...\n       dlia2-chc encode [OPTIONS] <FILE.c>..."
)]
#[command(
    after_help = "Through a link named z3, eld or golem, or with --as, it takes that solver's flags and prints what that solver would."
)]
pub struct Arguments {
    #[command(subcommand)]
    action: Option<Action>,
    /// A problem in SMT-LIB, SyGuS or VMT, which may be gzip-compressed; - is standard input
    #[arg(required_unless_present_any = ["interactive", "generate"])]
    file: Option<PathBuf>,
    /// [default: told by the content]
    #[arg(long, value_name = "FORMAT", conflicts_with = "interactive")]
    pub format: Option<FormatName>,
    /// Candidate lemmas, as the define-funs of a model; each is proved before it is used
    #[arg(long, value_name = "FILE")]
    pub hints: Option<PathBuf>,
    /// Write what was proved, whatever the answer, in the form that --hints reads
    #[arg(long, value_name = "FILE", conflicts_with = "dump_loop")]
    pub lemmas: Option<PathBuf>,
    /// Answer unknown after this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds, global = true)]
    timeout: Option<Duration>,
    /// Answer unknown rather than use more memory
    #[arg(long, value_name = "MIB", value_parser = value_parser!(u64).range(1..1 << 40), global = true)]
    memory_limit: Option<u64>,
    /// [default: the cores that this process may use]
    #[arg(long, value_name = "N", global = true)]
    threads: Option<NonZeroUsize>,
    /// With --threads 1 and no time-out, the same seed gives the same output
    #[arg(long, value_name = "N", default_value_t = 0, global = true)]
    seed: u64,
    #[command(flatten)]
    search: Search,
    /// Print the verdict alone
    #[arg(long)]
    pub no_model: bool,
    /// Also print the derivation after unsat, and the witness of a query
    #[arg(long)]
    pub print_witness: bool,
    /// Write a script in which any SMT solver can confirm the answer: every check-sat must get unsat
    #[arg(long, value_name = "FILE", global = true)]
    pub certificate: Option<PathBuf>,
    /// Print the normalised P, B, T and Q, and stop
    #[arg(long)]
    pub dump_loop: bool,
    /// Draw the samples, the invariant, the error states and the annealer's course as SVG
    #[arg(long, value_name = "FILE", conflicts_with = "dump_loop")]
    plot: Option<PathBuf>,
    /// The plot's variables as --dump-loop names them, each as NAME or NAME=LOW..HIGH
    #[arg(long, value_name = "X,Y", value_delimiter = ',', requires = "plot")]
    plot_over: Vec<Axis>,
    /// The plot's location
    #[arg(long, value_name = "NAME", requires = "plot")]
    plot_at: Option<String>,
    /// Read standard input, and answer each check-sat as it arrives
    #[arg(long = "in", conflicts_with = "file")]
    pub interactive: bool,
    /// Take this solver's flags, and print what it would
    #[arg(long = "as", value_name = "SOLVER")]
    peer: Option<Peer>,
    #[arg(skip)]
    pub emulation: Emulation,
    /// Report the search on standard error
    #[arg(long, value_name = "FORMAT", num_args = 0..=1, require_equals = true, default_missing_value = "text", global = true)]
    pub stats: Option<StatsFormat>,
    /// Log to standard error; twice for more
    #[arg(short, long, action = ArgAction::Count, global = true)]
    pub verbose: u8,
    /// Print the man page, the completions for a shell, or the settings of --set
    #[arg(long, value_name = "PAGE", exclusive = true)]
    pub generate: Option<Page>,
    /// Golem's; the logic is what the file uses
    #[arg(long, hide = true)]
    logic: Option<String>,
    /// Golem's; every answer is validated
    #[arg(long, hide = true)]
    validate: bool,
}

/// The formats that are read.
#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum FormatName {
    Smtlib,
    Sygus,
    Vmt,
}

#[derive(Subcommand)]
enum Action {
    /// Check a model (ours or another solver's) or a derivation against a script
    Check {
        /// The script
        file: PathBuf,
        /// The witness, which may start with the verdict; - is standard input
        witness: PathBuf,
    },
    /// Prove a C program safe, or find inputs on which it fails
    Verify(Box<Verify>),
    /// Print the Horn clauses of a C program, for any solver
    Encode(Box<Program>),
}

/// Z3's flags have one dash and several letters, which clap would read letter by letter.
fn from_z3(argument: OsString) -> Option<OsString> {
    match argument.to_str() {
        Some("-model" | "-smt2" | "-T:0") => None,
        Some("-in") => Some("--in".into()),
        Some(text) if text.starts_with("-T:") => Some(text.replacen("-T:", "--timeout=", 1).into()),
        _ => Some(argument),
    }
}

/// Makes one word of `--stats json`. clap cannot take an optional value only if it is a known one.
fn join_stats_format(words: &[OsString]) -> Vec<OsString> {
    let mut joined: Vec<OsString> = Vec::new();
    for word in words {
        let format = word.to_str().filter(|word| StatsFormat::from_str(word, false).is_ok());
        match joined.last_mut().zip(format) {
            Some((last, format)) if last == "--stats" => last.push(format!("={format}")),
            _ => joined.push(word.clone()),
        }
    }
    joined
}

impl Arguments {
    pub fn definition() -> clap::Command {
        Arguments::command().version(format!(
            "{} (Z3 {})",
            env!("CARGO_PKG_VERSION"),
            smt::z3_version()
        ))
    }

    /// Exits with code 2 on wrong usage.
    pub fn read() -> Arguments {
        let mut given: Vec<OsString> = std::env::args_os().collect();
        let literal =
            given.split_off(given.iter().position(|word| word == "--").unwrap_or(given.len()));
        let parse = |words: &[OsString]| Arguments::parse_flags(words, &literal);
        let refuse = |message| Arguments::definition().error(ErrorKind::InvalidValue, message);
        let as_peer = |peer: Peer| {
            let Translation { mut words, emulation } = peer.translate(&given).map_err(refuse)?;
            let arguments = parse(&words).or_else(|error| {
                let lacks_file = error.kind() == ErrorKind::MissingRequiredArgument;
                words.push("--in".into());
                if lacks_file && emulation.is_one_shot() { parse(&words) } else { Err(error) }
            })?;
            Ok(Arguments { emulation, ..arguments })
        };
        // A command line that is right in our own words is never taken for a peer's.
        let result = Peer::named(&given).map(as_peer).unwrap_or_else(|| {
            parse(&given).or_else(|error| {
                Peer::recognized(&given).map_err(refuse)?.map_or(Err(error), as_peer)
            })
        });
        result.unwrap_or_else(|error| error.exit())
    }

    /// `literal` is `--` and what follows it.
    fn parse_flags(flags: &[OsString], literal: &[OsString]) -> clap::error::Result<Arguments> {
        let flags: Vec<OsString> = flags.iter().cloned().filter_map(from_z3).collect();
        let parse = |words: &[OsString]| Arguments::parse_words(words.iter().chain(literal));
        // Where no other file is given, `json` after `--stats` is the file.
        parse(&join_stats_format(&flags)).or_else(|error| parse(&flags).map_err(|_| error))
    }

    fn parse_words<'a>(
        words: impl Iterator<Item = &'a OsString>,
    ) -> clap::error::Result<Arguments> {
        // They are taken only to be refused in plain words, so the completions do not know them.
        let more_files = Arg::new(MORE_FILES).action(ArgAction::Append).hide(true);
        let mut definition =
            Arguments::definition().arg(more_files.value_parser(value_parser!(PathBuf)));
        let matches = definition.try_get_matches_from_mut(words)?;
        let mut arguments = Arguments::from_arg_matches(&matches)?;
        match (&mut arguments.action, matches.subcommand()) {
            (Some(Action::Verify(verify)), Some((_, own))) => verify.program.order_macros(own),
            (Some(Action::Encode(program)), Some((_, own))) => program.order_macros(own),
            _ => {}
        }
        match arguments.objection(&definition, &matches) {
            Some(message) => Err(definition.error(ErrorKind::ArgumentConflict, message)),
            None => Ok(arguments),
        }
    }

    /// What is wrong with a command line that clap accepts.
    fn objection(&self, definition: &clap::Command, matches: &ArgMatches) -> Option<String> {
        if let Some(objection) = self.verify().and_then(|it| it.objection(&it.program.files)) {
            return Some(objection);
        }
        if let Some(objection) = self.objection_to_certificate() {
            return Some(objection);
        }
        if let Some((action, _)) = matches.subcommand() {
            let is_given = |id: &str| matches.value_source(id) == Some(ValueSource::CommandLine);
            let mut for_solving = definition.get_arguments().filter(|it| !it.is_global_set());
            let stray = for_solving.find(|it| {
                matches.try_contains_id(it.get_id().as_str()).is_ok()
                    && is_given(it.get_id().as_str())
            })?;
            return Some(match stray.is_positional() {
                true => format!("'{action}' comes before its files"),
                false if action == "verify" => format!("'{stray}' cannot come before 'verify'"),
                false => format!("'{stray}' is for solving, and cannot be used with '{action}'"),
            });
        }
        if let Some(second) = matches.get_one::<PathBuf>(MORE_FILES) {
            return Some(format!(
                "one file is solved at a time, but {second:?} follows {:?}\n\n  \
                 tip: to check a witness, put 'check' before the two files",
                self.file()
            ));
        }
        let plot = || target::admit(self.plot.as_ref()?, self.file()).err();
        self.objection_to_lemmas().or_else(plot)
    }

    fn objection_to_lemmas(&self) -> Option<String> {
        if self.hints.as_ref().is_some_and(|path| path == "-") && self.file() == "-" {
            return Some("standard input cannot be both the problem and the hints".into());
        }
        let path = self.lemmas.as_ref()?;
        if [&self.plot, &self.certificate].contains(&&self.lemmas) {
            return Some("'--lemmas' needs a file of its own".into());
        }
        LemmaFile::admit(path, self.file(), self.hints.as_ref() == Some(path)).err()
    }

    fn objection_to_certificate(&self) -> Option<String> {
        let path = self.certificate.as_ref()?;
        if self.program().is_some() {
            return Some(
                "'--certificate' is for Horn clauses; 'encode' writes those of a C program".into(),
            );
        } else if self.dump_loop {
            return Some("'--certificate' cannot be used with '--dump-loop'".into());
        } else if self.plot.as_ref() == Some(path) {
            return Some("'--certificate' and '--plot' need different files".into());
        }
        let inputs: Vec<&Path> = [self.file()].into_iter().chain(self.witness()).collect();
        Certificates::admit(path, &inputs).err()
    }

    /// The script.
    pub fn file(&self) -> &Path {
        match &self.action {
            Some(Action::Check { file, .. }) => file,
            Some(Action::Verify(_) | Action::Encode(_)) | None => {
                self.file.as_deref().unwrap_or(Path::new("-"))
            }
        }
    }

    /// The witness, if this is `check`.
    pub fn witness(&self) -> Option<&Path> {
        if let Some(Action::Check { witness, .. }) = &self.action { Some(witness) } else { None }
    }

    pub fn verify(&self) -> Option<&Verify> {
        if let Some(Action::Verify(verify)) = &self.action { Some(verify) } else { None }
    }

    /// The C program, if this is `verify` or `encode`.
    pub fn program(&self) -> Option<&Program> {
        match self.action.as_ref()? {
            Action::Check { .. } => None,
            Action::Verify(verify) => Some(&verify.program),
            Action::Encode(program) => Some(program),
        }
    }

    /// Whether `unknown` is an answer, and not a failure.
    pub fn may_be_unknown(&self) -> bool {
        matches!(self.action, None | Some(Action::Verify(_)))
    }

    fn search(&self) -> &Search {
        self.verify().map_or(&self.search, |verify| &verify.search)
    }

    pub fn plot(&self) -> Option<Plot> {
        Some(Plot::new(self.plot.clone()?, self.plot_over.clone(), self.plot_at.clone()))
    }

    pub fn options(&self) -> Options {
        let engine = |name: &EngineName| match name {
            EngineName::Auto => None,
            EngineName::Anneal => Some(Engine::Anneal),
            EngineName::Paper => Some(Engine::Paper),
            EngineName::Refute => Some(Engine::Refute),
            EngineName::Pdr => Some(Engine::Pdr),
            EngineName::Induction => Some(Engine::Induction),
        };
        Options {
            timeout: self.timeout,
            memory_limit: self.memory_limit.map(|mebibytes| mebibytes << 20),
            threads: self.threads,
            seed: self.seed,
            engines: self
                .search()
                .engine
                .iter()
                .map(engine)
                .collect::<Option<_>>()
                .unwrap_or_default(),
            hints: String::new(),
            keeps_lemmas: self.lemmas.is_some(),
        }
    }

    pub fn for_solver(&self) -> solver::Options {
        let search = self.search();
        solver::Options {
            cubes: search.cubes,
            atoms: search.atoms,
            simulates: !search.without.contains(&Part::Simulation),
            splits_phases: !search.without.contains(&Part::Phases),
            anneals: !search.without.contains(&Part::Moves),
            is_heated: !search.without.contains(&Part::Heat),
            is_local: !search.without.contains(&Part::Locality),
            explains: self.stats.is_some(),
            searches: search.only.clone(),
            views: search.views.clone(),
            tuning: search.tuning(),
            cooperates: !search.without.contains(&Part::Cooperation),
            paper: search.paper.parameters(!search.without.contains(&Part::Nets)),
            ..self.options().for_solver()
        }
    }
}
