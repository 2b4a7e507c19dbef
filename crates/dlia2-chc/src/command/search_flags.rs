//! The flags that solving a script and `verify` share.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum};
use tuning::Tuning;

use super::paper_flags::Paper;
use super::values::count;

// How to search. Not a doc comment, which clap would take for the command's description.
#[derive(Args)]
pub struct Search {
    /// The engines to run
    #[arg(long, value_name = "NAME,…", value_delimiter = ',', default_value = "auto")]
    pub engine: Vec<EngineName>,
    /// Run only these searches, whatever their engines
    #[arg(long = "search", value_name = "NAME,…", value_delimiter = ',', value_parser = one_of(solver::search_names().collect()))]
    pub only: Vec<&'static str>,
    /// Search only these views of the clauses
    #[arg(long = "view", value_name = "NAME,…", value_delimiter = ',', value_parser = one_of(transform::view_names()))]
    pub views: Vec<&'static str>,
    /// Fix the number of cubes in an annealed candidate
    #[arg(short = 'd', value_name = "N", value_parser = count(64))]
    pub cubes: Option<usize>,
    /// Fix the number of atoms in each cube
    #[arg(short = 'c', value_name = "N", value_parser = count(64))]
    pub atoms: Option<usize>,
    /// Switch parts of the solver off, to measure what they are worth
    #[arg(long, value_name = "PART,…", value_delimiter = ',')]
    pub without: Vec<Part>,
    /// Change a number that steers the searches, for an experiment; `--generate settings` lists them
    #[arg(long = "set", value_name = "NAME=VALUE", value_parser = assignment)]
    assignments: Vec<String>,
    #[command(flatten)]
    pub paper: Paper,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum EngineName {
    /// All but paper, together
    Auto,
    /// Simulation, phases and annealing over structure
    Anneal,
    /// The method as published
    Paper,
    /// The search for errors; it proves nothing safe
    Refute,
    /// Property-directed reachability
    Pdr,
    /// Induction on programs over lists and trees
    Induction,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Part {
    Cooperation,
    Heat,
    Locality,
    Moves,
    Nets,
    Phases,
    Simulation,
}

impl Search {
    pub fn tuning(&self) -> Tuning {
        let mut tuning = Tuning::default();
        for assignment in &self.assignments {
            tuning.set(assignment).expect("it was tried when the flag was read");
        }
        tuning
    }
}

fn assignment(text: &str) -> Result<String, String> {
    let tip = |error| format!("{error}\n\n  tip: '--generate settings' lists all settings");
    Tuning::default().set(text).map(|()| text.into()).map_err(tip)
}

/// Reads one of `names`, with hyphens for its spaces.
fn one_of(names: Vec<&'static str>) -> impl TypedValueParser<Value = &'static str> {
    let spelling = |name: &&str| name.replace(' ', "-");
    PossibleValuesParser::new(names.iter().map(spelling)).try_map(move |given| {
        names.iter().find(|name| spelling(name) == given).copied().ok_or("no such name")
    })
}
