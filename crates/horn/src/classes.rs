//! Disjoint sets of terms (union-find), such as the variables that are copies of one another.

use rustc_hash::FxHashMap;

use crate::{LoopSystem, Node, Number, System, Term, Terms, Var};

/// Each term is in a class of its own until it is joined with another.
#[derive(Default)]
pub struct Classes {
    /// For each term that has been joined, its class.
    classes: FxHashMap<Term, Term>,
    /// The members of each such class, but for the term that names it.
    members: FxHashMap<Term, Vec<Term>>,
}

impl Classes {
    /// Joins each parameter with the variables that are its arguments, and variables that a
    /// constraint equates.
    pub fn of_clauses(terms: &Terms, system: &System) -> Classes {
        let mut classes = Classes::default();
        for clause in &system.clauses {
            for at in clause.body.iter().chain(&clause.head) {
                let parameters = &system.predicate(at.predicate).parameters;
                classes.join_copies(terms, parameters, at.arguments.iter().copied());
            }
            classes.join_equated(terms, clause.constraint);
        }
        classes
    }

    /// The same for the variables of a loop system.
    pub fn of_transitions(terms: &Terms, system: &LoopSystem) -> Classes {
        let mut classes = Classes::default();
        for transition in &system.transitions {
            for source in &transition.sources {
                let copies = source.variables.iter().map(|var| var.term());
                classes.join_copies(terms, system.variables(source.location), copies);
            }
            if let Some(target) = transition.target {
                let values = transition.update.iter().copied();
                classes.join_copies(terms, system.variables(target), values);
            }
            classes.join_equated(terms, transition.guard);
        }
        classes
    }

    fn join_copies(&mut self, terms: &Terms, places: &[Var], values: impl Iterator<Item = Term>) {
        let pairs = places.iter().zip(values).filter(|(_, value)| terms.as_var(*value).is_some());
        pairs.for_each(|(place, value)| self.join(place.term(), value));
    }

    /// Joins the variables that conjuncts of `formula` equate.
    pub fn join_equated(&mut self, terms: &Terms, formula: Term) {
        let pairs = terms.conjuncts(formula).into_iter().filter_map(|it| terms.as_copy(it));
        pairs.for_each(|[a, b]| self.join(a, b));
    }

    /// The term that names the class of `term`.
    pub fn of(&self, term: Term) -> Term {
        self.classes.get(&term).copied().unwrap_or(term)
    }

    /// Makes one class of those of `a` and `b`.
    pub fn join(&mut self, a: Term, b: Term) {
        let mut both = [a, b].map(|term| self.of(term));
        both.sort_by_key(|class| self.members.get(class).map_or(0, Vec::len));
        let [smaller, larger] = both;
        if smaller != larger {
            let mut moved = self.members.remove(&smaller).unwrap_or_default();
            moved.push(smaller);
            self.classes.extend(moved.iter().map(|term| (*term, larger)));
            self.members.entry(larger).or_default().extend(moved);
        }
    }
}

impl Terms {
    /// The two variables of `formula`, if it says just that they are equal.
    pub fn as_copy(&self, formula: Term) -> Option<[Term; 2]> {
        let sides = if let Node::Equal(a, b) | Node::Iff(a, b) = self.node(formula) {
            [*a, *b]
        } else {
            let Node::Eq(difference, value) = self.node(formula) else { return None };
            let Node::Sum(form) = self.node(*difference) else { return None };
            let [(a, j), (b, k)] = form.monomials() else { return None };
            (value.is_zero() && j + k == Number::ZERO).then_some([*a, *b])?
        };
        sides.iter().all(|side| self.as_var(*side).is_some()).then_some(sides)
    }
}
