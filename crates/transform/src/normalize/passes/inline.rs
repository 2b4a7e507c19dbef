//! Inlining: removes a predicate by resolving each rule into it with each rule out of it.
//!
//! A predicate is inlined only if that does not add rules, so a sequence of if-then-else blocks
//! does not blow up exponentially. Small predicates go first, so that a long chain is composed as a
//! balanced tree, and loop heads go last.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use horn::{PredicateId, Substitution, Terms};
use rustc_hash::{FxHashMap, FxHashSet};
use smt::{Context, Undecided};

use crate::normalize::graph::{BackTranslation, Graph, RuleId, SourceParameter};
use crate::normalize::provenance::{Part, Provenance, RenamedInput};
use crate::normalize::rule::Rule;
use crate::normalize::simplify::add_simplified;

/// A rule does not get more sources than this, unless it had them.
const SOURCES: usize = 6;
/// Two rules of this many nodes are not joined: the definitions of the predicates within would grow
/// quadratically.
const JOINED_NODES: usize = 2_000;
/// The nodes that copying may add to the system: this many, and as many as it had.
const SPARE_NODES: usize = 20_000;
/// The neighbours of a predicate are reconsidered when it goes, unless they have more rules than
/// this.
const BUSY_RULES: usize = 64;

/// What inlining a predicate costs, in nodes.
struct Growth {
    added: usize,
    /// The size of its rules.
    before: usize,
}

/// The least is inlined first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Priority {
    is_loop_head: bool,
    is_growing: bool,
    size: usize,
    predicate: PredicateId,
}

/// How a rule becomes a part of a composed one.
struct Renaming {
    substitution: Substitution,
    part: Part,
}

type Test = fn(&mut Terms, &Graph, PredicateId) -> bool;

struct Inliner<'a> {
    is_allowed: Test,
    terms: &'a mut Terms,
    graph: &'a mut Graph,
    heads: FxHashSet<PredicateId>,
    sizes: FxHashMap<RuleId, usize>,
    spare: usize,
}

/// Inlines what it can of the predicates for which `is_allowed` holds when their turn comes.
pub fn run(cx: &mut Context, graph: &mut Graph, is_allowed: Test) -> Result<(), Undecided> {
    let stop = cx.stop().clone();
    let heads = loop_heads(graph);
    let mut inliner = Inliner {
        is_allowed,
        terms: &mut cx.terms,
        graph,
        heads,
        sizes: FxHashMap::default(),
        spare: 0,
    };
    let rules = inliner.graph.rule_ids().into_iter();
    inliner.spare = SPARE_NODES + rules.map(|id| inliner.size(id)).sum::<usize>();

    let predicates = inliner.graph.predicate_ids().into_iter();
    let mut queue: BinaryHeap<_> =
        predicates.filter_map(|id| inliner.priority(id)).map(Reverse).collect();
    while let Some(Reverse(entry)) = queue.pop().filter(|_| !stop.is_raised()) {
        let id = entry.predicate;
        match inliner.priority(id) {
            Some(current) if current <= entry => {
                let neighbours = inliner.inline(id);
                queue.extend(
                    neighbours.into_iter().filter_map(|id| inliner.priority(id)).map(Reverse),
                );
            }
            current => queue.extend(current.map(Reverse)),
        }
    }
    Ok(())
}

/// The targets of the back edges of a depth-first search from the starts.
fn loop_heads(graph: &Graph) -> FxHashSet<PredicateId> {
    let starts = graph
        .rule_ids()
        .into_iter()
        .map(|id| graph.rule(id))
        .filter(|rule| rule.sources.is_empty());
    let mut pending: Vec<(PredicateId, bool)> =
        starts.filter_map(|rule| Some((rule.target?, true))).collect();
    let mut heads = FxHashSet::default();
    let mut is_on_path = FxHashMap::default();
    while let Some((id, is_entering)) = pending.pop() {
        match (is_entering, is_on_path.get(&id)) {
            (false, _) => drop(is_on_path.insert(id, false)),
            (true, Some(true)) => drop(heads.insert(id)),
            (true, Some(false)) => {}
            (true, None) => {
                is_on_path.insert(id, true);
                pending.push((id, false));
                let targets =
                    graph.predicate(id).outgoing.iter().filter_map(|rule| graph.rule(*rule).target);
                pending.extend(targets.map(|target| (target, true)));
            }
        }
    }
    heads
}

impl Inliner<'_> {
    fn size(&mut self, id: RuleId) -> usize {
        *self
            .sizes
            .entry(id)
            .or_insert_with(|| self.terms.subterms(self.graph.rule(id).roots()).len())
    }

    /// `None` if the predicate must stay.
    fn growth(&mut self, id: PredicateId) -> Option<Growth> {
        let predicate = self.graph.predicate(id);
        if !self.graph.is_present(id) || !predicate.incoming.is_disjoint(&predicate.outgoing) {
            return None;
        }
        (self.is_allowed)(self.terms, self.graph, id).then_some(())?;
        let incoming = predicate.incoming.clone();
        let outgoing = predicate.outgoing.clone();
        let inner_sizes: Vec<usize> = incoming.iter().map(|rule| self.size(*rule)).collect();
        let inner_size = inner_sizes.iter().copied().max().unwrap_or(0);
        let inner_sources = incoming.iter().map(|rule| self.graph.rule(*rule).sources.len()).max();
        let mut rules = 0;
        let mut before = inner_sizes.iter().sum::<usize>();
        let mut after = 0;
        for outer in outgoing.iter().copied() {
            let size = self.size(outer);
            let sources = &self.graph.rule(outer).sources;
            let uses = sources.iter().filter(|source| **source == id).count();
            let copies = incoming
                .len()
                .checked_pow(uses as u32)
                .filter(|copies| *copies <= incoming.len() + outgoing.len())?;
            let joined_sources = sources.len() - uses + uses * inner_sources.unwrap_or(0);
            if joined_sources > SOURCES.max(sources.len()) || size.min(inner_size) > JOINED_NODES {
                return None;
            }
            rules += copies;
            before += size;
            after += copies * size
                + uses * copies.div_ceil(incoming.len().max(1)) * inner_sizes.iter().sum::<usize>();
        }
        let added = after.saturating_sub(before);
        (rules <= incoming.len() + outgoing.len() && added <= self.spare)
            .then_some(Growth { added, before })
    }

    fn priority(&mut self, id: PredicateId) -> Option<Priority> {
        let Growth { added, before } = self.growth(id)?;
        Some(Priority {
            is_loop_head: self.heads.contains(&id),
            is_growing: added > 0,
            size: before + added,
            predicate: id,
        })
    }

    /// Returns the predicates whose rules have changed.
    fn inline(&mut self, id: PredicateId) -> Vec<PredicateId> {
        self.spare -= self.growth(id).map_or(0, |growth| growth.added);
        let predicate = self.graph.predicate(id);
        let incoming: Vec<_> = predicate.incoming.iter().copied().collect();
        let outgoing: Vec<_> = predicate.outgoing.iter().copied().collect();
        let inner: Vec<Rule> = incoming.iter().map(|rule| self.graph.rule(*rule).clone()).collect();
        let mut pending: Vec<Rule> =
            outgoing.iter().rev().map(|rule| self.graph.rule(*rule).clone()).collect();
        let mut neighbours: Vec<PredicateId> = inner
            .iter()
            .chain(&pending)
            .flat_map(|rule| rule.sources.iter().chain(&rule.target))
            .copied()
            .collect();
        let translation = BackTranslation::Between {
            predicate: id,
            variables: predicate.variables.clone(),
            incoming,
            outgoing,
        };
        self.graph.remove_predicate(id, translation);
        while let Some(outer) = pending.pop() {
            match outer.sources.iter().position(|source| *source == id) {
                Some(position) => {
                    pending.extend(inner.iter().map(|rule| self.compose(rule, &outer, position)))
                }
                None => add_simplified(self.terms, self.graph, outer),
            }
        }
        neighbours.sort_unstable();
        neighbours.dedup();
        neighbours.retain(|id| {
            self.graph.predicate(*id).incoming.len() + self.graph.predicate(*id).outgoing.len()
                <= BUSY_RULES
        });
        neighbours
    }

    /// The rule that uses `inner` for the source of `outer` at `position`.
    fn compose(&mut self, inner: &Rule, outer: &Rule, position: usize) -> Rule {
        let mut first = inner.clone();
        let Renaming { mut substitution, part: inner_part } =
            self.rename(inner, |slot| position + slot);
        first.substitute(self.terms, &mut substitution);

        let mut rule = outer.clone();
        let shift = |slot| if slot > position { slot + inner.sources.len() - 1 } else { slot };
        let Renaming { mut substitution, part: outer_part } = self.rename(outer, shift);
        for (var, value) in &first.update {
            substitution.bind(self.terms.copy(*var, position).term(), *value);
        }
        rule.substitute(self.terms, &mut substitution);
        rule.guard = self.terms.and([first.guard, rule.guard]);
        rule.sources.splice(position..=position, inner.sources.iter().copied());
        rule.provenance = self.graph.add_provenance(Provenance::Composed {
            inner: inner_part,
            outer: outer_part,
            position,
        });
        rule
    }

    /// Puts the sources of `rule` in other slots, and gives it inputs of its own.
    fn rename(&mut self, rule: &Rule, slot: impl Fn(usize) -> usize) -> Renaming {
        let mut substitution = Substitution::default();
        let mut inputs = Vec::new();
        for var in self.terms.variables(rule.roots()) {
            let image = match self.graph.slot_of(var) {
                Some(SourceParameter { parameter, slot: old }) => {
                    self.graph.slot_variable(self.terms, parameter, slot(old))
                }
                None => {
                    let composed = self.terms.fresh(var);
                    inputs.push(RenamedInput { own: var, composed });
                    composed
                }
            };
            substitution.bind(var.term(), image.term());
        }
        let part = Part { provenance: rule.provenance, source_count: rule.sources.len(), inputs };
        Renaming { substitution, part }
    }
}
