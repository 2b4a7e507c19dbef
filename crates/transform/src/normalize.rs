//! Simplifies a Horn system to the loop system that the searches use, and maps witnesses back.
//!
//! The passes rewrite one [`graph`] of predicates and rules. A rule is a clause in normal form; in
//! this module, "clause" alone means one of the input. The predicates that are left become the
//! locations of the loop system, and the rules its transitions.
//!
//! Witnesses return by [`back_translation`]: a derivation by each rule's provenance, and a model by
//! what each pass has logged.

mod back_translation;
mod graph;
mod guesses;
mod initial;
mod passes;
mod provenance;
mod rule;
mod simplified;
mod simplify;

use graph::{Graph, RuleId};
use horn::{Location, LocationId, LoopSystem, PredicateId, Source, System, Transition};
use initial::initial_graph;
pub use passes::Pass;
pub use simplified::Passes;
use smt::{Context, Undecided};

/// A loop system with what back-translation to the clauses needs.
pub struct Normalized {
    /// Safe exactly if the clauses are satisfiable.
    pub system: LoopSystem,
    graph: Graph,
    /// The predicate of each location, and the rule of each transition.
    predicates: Vec<PredicateId>,
    rules: Vec<RuleId>,
}

impl Normalized {
    /// Whether [`Pass::Counters`] has split a predicate on a program counter.
    pub fn has_split_counter(&self) -> bool {
        self.graph.has_split_counter
    }

    /// For each transition, how many uses of clauses one use of it stands for.
    pub fn clause_counts(&self) -> Vec<u64> {
        let counts = provenance::clause_counts(&self.graph.provenances);
        self.rules.iter().map(|id| counts[self.graph.rule(*id).provenance.index()]).collect()
    }
}

/// Turns `system` into a loop system by running `passes`, usually [`Pass::STANDARD`].
pub fn normalize(
    cx: &mut Context,
    system: &System,
    passes: &[Pass],
) -> Result<Normalized, Undecided> {
    let mut graph = initial_graph(cx, system)?;
    for pass in passes {
        pass.run(cx, &mut graph)?;
        log::debug!("{pass:?} leaves {} rules", graph.rule_ids().len());
    }
    let predicates = graph.predicate_ids();
    let rules = graph.rule_ids();
    let location_of = |predicate: PredicateId| {
        LocationId::new(predicates.partition_point(|other| *other < predicate))
    };
    let locations = predicates.iter().map(|id| {
        let predicate = graph.predicate(*id);
        Location { name: predicate.name.clone(), variables: predicate.variables.clone() }
    });
    let locations = locations.collect();
    let transitions = rules.iter().map(|id| {
        let rule = graph.rule(*id);
        let sources = rule.sources.iter().enumerate().map(|(slot, predicate)| Source {
            location: location_of(*predicate),
            variables: graph.slot_variables(&mut cx.terms, *predicate, slot),
        });
        Transition {
            sources: sources.collect(),
            inputs: graph.inputs(&cx.terms, rule),
            guard: rule.guard,
            target: rule.target.map(location_of),
            update: rule.update.iter().map(|(_, value)| *value).collect(),
        }
    });
    let transitions = transitions.collect();
    log::info!(
        "{} predicates and {} clauses became {} locations and {} transitions",
        system.predicates.len(),
        system.clauses.len(),
        predicates.len(),
        rules.len()
    );
    let system = LoopSystem { locations, transitions };
    Ok(Normalized { system, graph, predicates, rules })
}
