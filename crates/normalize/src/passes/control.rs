//! Recovers the control flow of a program whose counter is encoded in Bool arguments.
//!
//! Each reachable value of those Bools becomes a place of its own, with the pieces that leave it.

use horn::{Sort, Substitution, Term, Terms, Var};
use rustc_hash::{FxHashMap, FxHashSet};
use smt::{Context, Undecided};

use super::cases;
use crate::draft::Draft;
use crate::graph::{Graph, PlaceId, Rule, Undo};

/// With more pieces than this out of one value, or in all, the Bools are taken for data.
const PIECES_PER_VALUE: usize = 32;
const PIECES: usize = 2048;

/// A place with a value for each of its control variables.
type Point = (PlaceId, Vec<(Var, Term)>);

/// A piece of a rule, between two points; there is none where a place has no control variables.
struct Edge {
    from: Option<usize>,
    to: Option<usize>,
    draft: Draft,
}

pub fn run(cx: &mut Context, graph: &mut Graph) -> Result<(), Undecided> {
    let control = control_variables(&cx.terms, graph);
    if control.is_empty() {
        return Ok(());
    }
    let Some((points, edges)) = explore(cx, graph, &control)? else { return Ok(()) };
    let mut cases: FxHashMap<PlaceId, Vec<(Term, PlaceId)>> = FxHashMap::default();
    let mut places = Vec::new();
    for (parent, values) in &points {
        let place = graph.place(*parent);
        let digits: String =
            values.iter().map(|(_, value)| if *value == Term::TRUE { '1' } else { '0' }).collect();
        let variables =
            place.variables.iter().copied().filter(|var| !control.contains(&(*parent, *var)));
        let name = format!("{}.{digits}", place.name);
        let id = graph.add_place(name, place.predicate, variables.collect(), place.known.clone());
        let literals: Vec<Term> =
            values.iter().map(|(var, value)| cx.terms.iff(var.term(), *value)).collect();
        cases.entry(*parent).or_default().push((cx.terms.and(literals), id));
        places.push(id);
    }
    for id in graph
        .place_ids()
        .into_iter()
        .filter(|id| control.iter().any(|(place, _)| place == id))
        .collect::<Vec<_>>()
    {
        graph.remove_place(id, Undo::Join(id, cases.remove(&id).unwrap_or_default()));
    }
    for Edge { from, to, mut draft } in edges {
        let rule = &mut draft.rule;
        if let Some(from) = from {
            rule.sources[0] = places[from];
        }
        if let Some(to) = to {
            rule.update.retain(|(var, _)| !control.contains(&(points[to].0, *var)));
            rule.target = Some(places[to]);
        }
        graph.add_draft(draft);
    }
    Ok(())
}

/// The Bools that start as constants and then depend on no data, if some disjunction sets them.
fn control_variables(terms: &Terms, graph: &Graph) -> FxHashSet<(PlaceId, Var)> {
    let mut control = FxHashSet::default();
    for id in graph.place_ids() {
        let place = graph.place(id);
        if graph.incident(id).iter().all(|rule| graph.rule(*rule).sources.len() <= 1) {
            let bools = place.variables.iter().filter(|var| terms.sort(var.term()) == Sort::Bool);
            control.extend(bools.map(|var| (id, *var)));
        }
    }
    let mut is_hidden = FxHashSet::default();
    loop {
        let before = control.len();
        for rule in graph.rule_ids().into_iter().map(|id| graph.rule(id)) {
            let Some(target) = rule.target.filter(|_| !control.is_empty()) else { continue };
            let guarded = terms.variables([rule.guard]);
            let data = terms.dependents(rule.roots().skip(1), |var| match rule.sources.first() {
                Some(_) if graph.is_input(var) => guarded.binary_search(&var).is_err(),
                Some(source) => !control.contains(&(*source, var)),
                None => true,
            });
            for (var, value) in &rule.update {
                if data.contains(value) {
                    control.remove(&(target, *var));
                } else if terms.as_var(terms.unsigned(*value).0).is_some_and(|v| graph.is_input(v))
                {
                    is_hidden.insert((target, *var));
                }
            }
        }
        if control.len() == before {
            return if control.is_disjoint(&is_hidden) { FxHashSet::default() } else { control };
        }
    }
}

/// The reachable points and the pieces between them; `None` if there are too many.
#[expect(clippy::type_complexity, reason = "a pair of lists that only `run` takes apart")]
fn explore(
    cx: &mut Context,
    graph: &Graph,
    control: &FxHashSet<(PlaceId, Var)>,
) -> Result<Option<(Vec<Point>, Vec<Edge>)>, Undecided> {
    let split: FxHashSet<PlaceId> = control.iter().map(|(place, _)| *place).collect();
    let is_entry = |rule: &&Rule| {
        rule.target.is_some_and(|target| split.contains(&target))
            && !rule.sources.iter().any(|source| split.contains(source))
    };
    let entries = graph.rule_ids().into_iter().map(|id| graph.rule(id)).filter(is_entry);
    let mut pending: Vec<(Option<usize>, &Rule)> = entries.map(|rule| (None, rule)).collect();
    let (mut points, mut edges): (Vec<Point>, Vec<Edge>) = (Vec::new(), Vec::new());
    while let Some((from, rule)) = pending.pop() {
        cx.go_on()?;
        let mut rule = rule.clone();
        let mut values: Substitution =
            from.iter().flat_map(|from| points[*from].1.clone()).collect();
        rule.substitute(&mut cx.terms, &mut values);
        let next = |draft: &Draft| -> Vec<(Var, Term)> {
            let is_control =
                |var| draft.rule.target.is_some_and(|place| control.contains(&(place, var)));
            draft.rule.update.iter().copied().filter(|(var, _)| is_control(*var)).collect()
        };
        let branches = |terms: &mut Terms, graph: &Graph, draft: &Draft| {
            let (_, open) =
                *next(draft).iter().find(|(_, value)| terms.as_constant(*value).is_none())?;
            let guard = draft.rule.guard;
            let atom = *terms.atoms([open]).first()?;
            Some(
                cases::branches(terms, graph, draft)
                    .unwrap_or_else(|| cases::either_way(terms, guard, atom)),
            )
        };
        let Some(pieces) =
            cases::split(&mut cx.terms, graph, rule.into(), PIECES_PER_VALUE, branches)
        else {
            return Ok(None);
        };
        for draft in pieces {
            let point = draft
                .rule
                .target
                .filter(|target| split.contains(target))
                .map(|target| (target, next(&draft)));
            let to = point.map(|point| {
                points.iter().position(|known| *known == point).unwrap_or_else(|| {
                    let leaving = graph.place(point.0).outgoing.iter();
                    pending.extend(leaving.map(|id| (Some(points.len()), graph.rule(*id))));
                    points.push(point);
                    points.len() - 1
                })
            });
            edges.push(Edge { from, to, draft });
        }
        if edges.len() > PIECES {
            return Ok(None);
        }
    }
    Ok(Some((points, edges)))
}
