//! Horn systems to loop systems, and witnesses back.
//!
//! The passes rewrite one [`graph`] of places and rules. Each rule knows the clauses that it came
//! from, which takes a derivation back, and each pass logs how to take a model back.
//!
//! Internal to `dlia2-chc`; nothing here is a stable interface.

mod draft;
mod graph;
mod passes;
mod undo;

use graph::{Graph, PlaceId, RuleId};
use horn::{Location, LocationId, LoopSystem, Source, System, Transition};
pub use passes::Pass;
use smt::{Context, Undecided};

/// A loop system with the way back to the clauses that it came from.
pub struct Normalized {
    /// Safe exactly if the clauses are satisfiable.
    pub system: LoopSystem,
    graph: Graph,
    /// The place of each location, and the rule of each transition.
    places: Vec<PlaceId>,
    rules: Vec<RuleId>,
}

/// Brings `system` to one loop by `passes`, usually [`Pass::STANDARD`].
pub fn normalize(
    cx: &mut Context,
    system: &System,
    passes: &[Pass],
) -> Result<Normalized, Undecided> {
    let mut graph = Graph::new(cx, system)?;
    for pass in passes {
        pass.run(cx, &mut graph)?;
    }
    let (places, rules) = (graph.place_ids(), graph.rule_ids());
    let location_of =
        |place: PlaceId| LocationId::new(places.partition_point(|other| *other < place));
    let locations = places.iter().map(|id| {
        let place = graph.place(*id);
        Location { name: place.name.clone(), variables: place.variables.clone() }
    });
    let locations = locations.collect();
    let transitions = rules.iter().map(|id| {
        let rule = graph.rule(*id);
        let sources = rule.sources.iter().enumerate().map(|(slot, place)| Source {
            location: location_of(*place),
            variables: graph.slot_variables(&mut cx.terms, *place, slot),
        });
        Transition {
            sources: sources.collect(),
            inputs: graph.inputs(&cx.terms, rule),
            guard: rule.guard,
            target: rule.target.map(location_of),
            update: rule.update.iter().map(|(_, value)| *value).collect(),
        }
    });
    let system = LoopSystem { locations, transitions: transitions.collect() };
    Ok(Normalized { system, graph, places, rules })
}
