//! The terms that `:named` has named within one command.

use grammar::tree::Span;
use horn::{Node, Term, Terms};
use rustc_hash::FxHashMap;

use crate::error::Error;
use crate::scope::Binding;

#[derive(Default)]
pub struct Labels<'a> {
    bindings: FxHashMap<&'a str, Binding>,
    in_order: Vec<Span>,
    /// For each term looked at so far, its oldest free variable. Those of a quantified formula
    /// are all older than the ones that it binds, so the oldest tells whether there is any.
    oldest_free: FxHashMap<Term, Option<Term>>,
}

/// A label, and what it stands for in later commands.
pub struct Label {
    pub name: Span,
    pub binding: Binding,
}

impl<'a> Labels<'a> {
    pub fn get(&self, name: &str) -> Option<&Binding> {
        self.bindings.get(name)
    }

    /// Producers repeat labels, and label terms with variables. The first label of a name counts,
    /// and one with variables is an error only once it is used.
    pub fn add(&mut self, source: &'a str, name: Span, terms: &Terms, value: Term) {
        if self.bindings.contains_key(name.symbol(source)) {
            return;
        }
        let binding = if self.is_closed(terms, value) {
            Binding::Value(value)
        } else {
            let message = "this label is used elsewhere, but its term has a bound variable";
            Binding::Foreign(Error::invalid(name, message))
        };
        self.bindings.insert(name.symbol(source), binding);
        self.in_order.push(name);
    }

    /// Notes a variable that stands for an unknown value, and that no quantifier binds.
    pub fn add_placeholder(&mut self, variable: Term) {
        self.oldest_free.insert(variable, Some(Term::FALSE));
    }

    fn is_closed(&mut self, terms: &Terms, root: Term) -> bool {
        for term in terms.subterms_except([root], |term| self.oldest_free.contains_key(&term)) {
            let node = terms.node(term);
            let mut oldest = terms.as_var(term).map(|_| term);
            node.for_each_child(|child| {
                oldest = oldest.into_iter().chain(self.oldest_free[&child]).min();
            });
            if let Node::Exists(bound, _) = node {
                oldest = oldest.filter(|free| bound.iter().all(|var| var.term() != *free));
            }
            self.oldest_free.insert(term, oldest);
        }
        self.oldest_free[&root].is_none()
    }

    /// Gives up the labels, in the order in which they were read.
    pub fn take(&mut self, source: &str) -> Vec<Label> {
        let label = |name: Span| {
            self.bindings.remove(name.symbol(source)).map(|binding| Label { name, binding })
        };
        self.in_order.drain(..).filter_map(label).collect()
    }
}
