//! A clause in the input's own words.

use std::sync::Arc;

use grammar::parse_command;
use grammar::tree::{Command, Expr, Quantifier, SortedVar};
use horn::{Clause, PredicateId, Sort, System, Terms, Var};

use crate::clausify::clausify;
use crate::elaborate::Elaborator;
use crate::scope::{Binding, Scope};
use crate::sorts::Sorts;

/// The text of a clause, without the quantifier around it.
pub struct Verbatim {
    /// Its free variables, with the names that it uses. They are those of the clause, and
    /// perhaps some whose values do not matter.
    pub variables: Vec<Var>,
    /// A formula over the predicates.
    pub formula: String,
}

/// Finds the clauses of a system in its script.
pub struct Quoter<'a> {
    source: &'a str,
    scope: Scope,
}

impl<'a> Quoter<'a> {
    /// `system` and `sorts` have been read from `source`.
    pub fn new(source: &'a str, terms: &Terms, system: &System, sorts: &Arc<Sorts>) -> Quoter<'a> {
        let mut scope = Scope::of_witness(terms, system, sorts);
        for (position, predicate) in system.predicates.iter().enumerate() {
            let sorts = predicate.parameters.iter().map(|var| terms.sort(var.term())).collect();
            scope.bind(&predicate.name, Binding::Predicate(PredicateId::new(position), sorts));
        }
        Quoter { source, scope }
    }

    /// `None` unless the text says this clause and no other, with no inner quantifier, no label
    /// and no `define-fun` of the script. To be sure of that, it is read again.
    pub fn quote(&mut self, terms: &mut Terms, clause: &Clause) -> Option<Verbatim> {
        let text = self.source.get(clause.origin.formula.clone())?;
        // The formula of a `query` is the negation of its clause.
        let commands = [format!("(assert {text})"), format!("(assert (not {text}))")];
        commands.iter().find_map(|command| {
            let mark = self.scope.mark();
            let quoted = self.read_again(terms, clause, command);
            self.scope.restore(mark);
            quoted
        })
    }

    fn read_again(&mut self, terms: &mut Terms, clause: &Clause, text: &str) -> Option<Verbatim> {
        let parsed = parse_command(text, 0).ok()??;
        let (Command::Assert(mut expr), tree) = (parsed.command, &parsed.tree) else { return None };
        let mut binders: Vec<SortedVar> = Vec::new();
        loop {
            expr = match tree.expr(expr) {
                Expr::Annotated(inner, _) => *inner,
                Expr::Quantified(Quantifier::Forall, list, body) => {
                    binders.extend(list);
                    *body
                }
                _ => break,
            };
        }
        let span = tree.span(expr);
        let has_label = tree.labels().any(|label| (span.start..span.end).contains(&label.start));
        if has_label || !is_standard(span.text(text)) {
            return None;
        }
        let mut rest = clause.variables.clone();
        let mut variables = Vec::new();
        for binder in &binders {
            let name = binder.name.symbol(text);
            let sort = self.scope.sorts.sort(terms, text, tree, binder.sort).ok()?;
            let is_it = |var: &Var| terms.name(*var) == name && terms.sort(var.term()) == sort;
            let own = rest.iter().position(is_it).map(|position| rest.remove(position));
            variables.push(own.unwrap_or_else(|| terms.var(name, sort)));
        }
        // What no quantifier binds comes from `declare-var`.
        for var in &rest {
            let name = terms.name(*var);
            if self.scope.get(name).is_some() || variables.iter().any(|it| terms.name(*it) == name)
            {
                return None;
            }
            self.scope.bind(name, Binding::RuleVariable(*var));
        }
        let mut elaborator = Elaborator::new(text, tree, &self.scope, terms);
        let names = binders.iter().map(|binder| binder.name);
        elaborator.bind(names.zip(variables.iter().map(|var| var.term()))).ok()?;
        let formula = elaborator.term(expr, Sort::Bool).ok()?;
        let [read] = &clausify(terms, formula, span, &clause.origin).ok()?[..] else { return None };
        let conjuncts = |clause: &Clause| {
            let mut conjuncts = terms.conjuncts(clause.constraint);
            conjuncts.sort_unstable();
            conjuncts
        };
        let has_premises = |a: &Clause, b: &Clause| b.body.iter().all(|at| a.body.contains(at));
        let is_same = read.head == clause.head
            && conjuncts(read) == conjuncts(clause)
            && has_premises(read, clause)
            && has_premises(clause, read);
        variables.extend(rest);
        is_same.then(|| Verbatim { variables, formula: span.text(text).into() })
    }
}

/// Whether `text` has no character outside bars that other solvers refuse, as they do that of `x'`.
fn is_standard(text: &str) -> bool {
    let is_allowed = |c: char| {
        c.is_ascii_alphanumeric() || c.is_ascii_whitespace() || "()#:;~!@$%^&*_-+=<>.?/".contains(c)
    };
    text.split('|').step_by(2).all(|part| part.chars().all(is_allowed))
}
