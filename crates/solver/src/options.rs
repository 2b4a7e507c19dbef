//! What a user can set.

use anneal::Optimizer;
use tuning::Tuning;

/// A way of searching.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EngineKind {
    /// The paper's loop with simulation, lemmas and moves over structure.
    Anneal,
    /// The paper's method, as published.
    Paper,
    /// Simulation, bounded model checking and acceleration.
    Refute,
    /// Property-directed reachability.
    Pdr,
    /// Induction on clauses that are a program over lists and trees.
    Induction,
}

impl EngineKind {
    /// Its name on the command line and in statistics.
    pub fn name(self) -> &'static str {
        match self {
            EngineKind::Anneal => "anneal",
            EngineKind::Paper => "paper",
            EngineKind::Refute => "refute",
            EngineKind::Pdr => "pdr",
            EngineKind::Induction => "induction",
        }
    }
}

/// The settings of one search.
#[derive(Clone, Debug)]
pub struct Options {
    /// The engines to run; none leaves the choice to the portfolio.
    pub engines: Vec<EngineKind>,
    /// If there are any, only the searches with these names run.
    pub searches: Vec<&'static str>,
    /// If there are any, only the views with these names are searched.
    pub views: Vec<&'static str>,
    /// How many threads may run at once.
    pub threads: usize,
    /// The counted work after which a thread gives up.
    pub work_limit: u64,
    /// The counted work after which a thread begins to report its lemmas.
    pub report_work: u64,
    /// The resident bytes of the process at which it would have to give up.
    pub memory_limit: Option<u64>,
    /// For tests: a thread is made to restart after this much work, and whenever its work doubles.
    pub forced_restart: u64,
    /// Where all random choices start from.
    pub seed: u64,
    /// The number of cubes in a candidate (the paper's d), if the user has fixed it.
    pub cubes: Option<usize>,
    /// The number of atoms in a cube (the paper's c), if the user has fixed it.
    pub atoms: Option<usize>,
    /// Whether the annealing engine simulates the system. This and the next four switches are
    /// turned off only to measure what each feature is worth.
    pub simulates: bool,
    /// Whether the annealing engine runs abstract interpretation and the polynomial search.
    pub splits_phases: bool,
    /// Whether the searches make annealing moves. The paper's engine ignores this switch.
    pub anneals: bool,
    /// Whether annealing may accept a worse candidate. The paper's engine ignores this switch.
    pub is_heated: bool,
    /// Whether a move over structure or inputs changes the current choice, or draws a new one.
    pub is_local: bool,
    /// Whether the engines share facts with each other.
    pub cooperates: bool,
    /// Whether the statistics say who found each lemma of the model.
    pub explains: bool,
    /// The parameters of the paper's engine.
    pub paper: PaperParameters,
    /// The numbers that steer the searches.
    pub tuning: Tuning,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            engines: Vec::new(),
            searches: Vec::new(),
            views: Vec::new(),
            threads: 1,
            work_limit: u64::MAX,
            report_work: u64::MAX,
            memory_limit: None,
            forced_restart: u64::MAX,
            seed: 0,
            cubes: None,
            atoms: None,
            simulates: true,
            splits_phases: true,
            anneals: true,
            is_heated: true,
            is_local: true,
            cooperates: true,
            explains: false,
            paper: PaperParameters::default(),
            tuning: Tuning::default(),
        }
    }
}

/// The paper's parameters. The defaults are those of its authors' implementation.
#[derive(Clone, Debug)]
pub struct PaperParameters {
    /// What looks for a candidate that satisfies the samples.
    pub optimizer: Optimizer,
    /// Whether ε-nets are drawn; off only to measure what they are worth.
    pub draws_nets: bool,
    /// ε₀, of the first ε-net.
    pub epsilon: f64,
    /// δ₀, the confidence of each net.
    pub delta: f64,
    /// t_refine, the rounds between halvings of ε.
    pub refine_interval: u64,
    /// The most points in a net. The paper has no cap, and its guarantee ends here.
    pub net_cap: usize,
    /// cex_max, the counterexamples per clause and round.
    pub counterexamples: usize,
    /// d₀, the least L1 distance between those counterexamples.
    pub dispersion: i64,
    /// k₀, the jumps in an iterated implication pair.
    pub jumps: usize,
    /// j₀, the steps in each jump.
    pub jump_length: usize,
    /// kList, the coefficient bound of each chain, if it is fixed.
    pub coefficient_bounds: Option<Vec<i64>>,
    /// t_max, the most moves of a chain.
    pub max_moves: u64,
    /// t_check, the moves between looks at the other chains.
    pub check_interval: u64,
    /// α of the normaliser.
    pub alpha: f64,
    /// β of the normaliser.
    pub beta: f64,
    /// l₀, the draws for the first candidate.
    pub draws: usize,
    /// a₀, the first acceptance rate.
    pub acceptance: f64,
    /// How near the initial temperature must come to a₀.
    pub tolerance: f64,
    /// t_rw, the length of the random walk that estimates the initial temperature.
    pub walk: usize,
    /// The radius of D_state, the box that samples are drawn from.
    pub radius: i64,
}

impl Default for PaperParameters {
    fn default() -> PaperParameters {
        PaperParameters {
            optimizer: Optimizer::Anneal,
            draws_nets: true,
            epsilon: 0.5,
            delta: 0.8,
            refine_interval: 10,
            net_cap: 256,
            counterexamples: 5,
            dispersion: 30,
            jumps: 20,
            jump_length: 100,
            coefficient_bounds: None,
            max_moves: 1_000_000,
            check_interval: 100,
            alpha: 1000.0,
            beta: 20.0,
            draws: 30,
            acceptance: 0.3,
            tolerance: 0.001,
            walk: 100,
            radius: 1_500_000,
        }
    }
}
