//! A flag for each of the paper's parameters.

use clap::{ArgAction, Args, ValueEnum, value_parser};
use solver::{Optimizer, PaperParameters};

use super::values::{at_least_one, count, fraction};

#[derive(Clone, Copy, ValueEnum)]
enum OptimizerName {
    /// Simulated annealing, as in the paper
    Anneal,
    /// Gradient descent with a line search and restarts
    Gradient,
    /// A genetic algorithm
    Genetic,
}

impl From<OptimizerName> for Optimizer {
    fn from(name: OptimizerName) -> Optimizer {
        match name {
            OptimizerName::Anneal => Optimizer::Anneal,
            OptimizerName::Gradient => Optimizer::Gradient,
            OptimizerName::Genetic => Optimizer::Genetic,
        }
    }
}

/// Declares a flag for each of the paper's parameters, with the engine's default.
macro_rules! paper_flags {
    ($($(#[doc = $help:literal])* $field:ident: $type:ty = $flag:literal, $parser:expr;)*) => {
        #[derive(Args)]
        #[command(next_help_heading = "The paper's parameters (--engine paper)")]
        pub struct Paper {
            /// What looks for a candidate that satisfies the samples
            #[arg(long, value_name = "NAME", default_value = "anneal")]
            optimizer: OptimizerName,
            $(
                $(#[doc = $help])*
                #[arg(long = $flag, value_name = "N", value_parser = $parser, default_value_t = PaperParameters::default().$field)]
                $field: $type,
            )*
            /// kList: the coefficient bound of each chain [default: 1,1,2,2 and 1,2,3,4 in turns]
            #[arg(long = "k-list", value_name = "N,…", value_delimiter = ',', action = ArgAction::Set)]
            #[arg(value_parser = value_parser!(i64).range(1..=10_000))]
            coefficient_bounds: Option<Vec<i64>>,
        }

        impl Paper {
            pub fn parameters(&self, draws_nets: bool) -> PaperParameters {
                PaperParameters {
                    optimizer: self.optimizer.into(),
                    draws_nets,
                    $($field: self.$field,)*
                    coefficient_bounds: self.coefficient_bounds.clone(),
                }
            }
        }
    };
}

paper_flags! {
    /// ε₀: the first ε-net
    epsilon: f64 = "epsilon", fraction;
    /// δ₀: the confidence of each net
    delta: f64 = "delta", fraction;
    /// t_refine: rounds between halvings of ε
    refine_interval: u64 = "t-refine", value_parser!(u64).range(1..);
    /// The most points in a net
    net_cap: usize = "net-cap", count(10_000_000);
    /// cex_max: counterexamples for each clause and round
    counterexamples: usize = "cex-max", count(1000);
    /// d₀: their least L1 distance
    dispersion: i64 = "cex-distance", value_parser!(i64).range(1..);
    /// k₀: jumps in an iterated implication pair
    jumps: usize = "k0", count(1000);
    /// j₀: steps in each jump
    jump_length: usize = "j0", count(10_000);
    /// t_max: the most moves of a chain
    max_moves: u64 = "t-max", value_parser!(u64).range(1..1 << 60);
    /// t_check: moves between looks at the other chains
    check_interval: u64 = "t-check", value_parser!(u64).range(1..1 << 60);
    /// α: where the normaliser stops being linear
    alpha: f64 = "alpha", at_least_one;
    /// β: the inverse of its slope
    beta: f64 = "beta", at_least_one;
    /// l₀: draws for the first candidate
    draws: usize = "l0", count(1_000_000);
    /// a₀: the first acceptance rate
    acceptance: f64 = "a0", fraction;
    /// How near the initial temperature must come to a₀
    tolerance: f64 = "tolerance", fraction;
    /// t_rw: the walk that estimates the initial temperature
    walk: usize = "t-rw", count(1_000_000);
    /// D_state: the radius of the box that samples are drawn from
    radius: i64 = "radius", value_parser!(i64).range(1..=1_000_000_000_000);
}
