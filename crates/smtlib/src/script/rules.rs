//! What a rule or a query of Z3's dialect may look like.
//!
//! Rules define their least fixed point, and a query asks whether it holds there. That is a
//! question about Horn clauses only if every rule concludes a relation and nothing negates one.

use grammar::tree::{Expr, ExprId, Quantifier, Span, Tree};
use horn::{Clause, Node, Term, Terms};
use rustc_hash::FxHashSet;

use crate::error::Error;
use crate::theory::Operator;

/// The premises of a rule as they were written. Its term cannot tell `¬p → q` from `¬q → p`.
pub fn premises(source: &str, tree: &Tree, mut rule: ExprId) -> Vec<ExprId> {
    let mut premises = Vec::new();
    loop {
        rule = match tree.expr(rule) {
            Expr::Annotated(body, _)
            | Expr::Let(_, body)
            | Expr::Quantified(Quantifier::Forall, _, body) => *body,
            Expr::Call(name, arguments)
                if Operator::named(name.symbol(source)) == Some(Operator::IMPLIES) =>
            {
                let Some((conclusion, rest)) = arguments.split_last() else { return premises };
                premises.extend(rest);
                *conclusion
            }
            _ => return premises,
        };
    }
}

/// Refuses a premise or a query, at `span`, that a relation can make true by being false.
pub fn require_positive(terms: &Terms, formula: Term, span: Span) -> Result<(), Error> {
    let mut seen = FxHashSet::default();
    let mut pending = vec![(formula, true)];
    while let Some((term, is_positive)) = pending.pop() {
        if !terms.has_predicate(term) || !seen.insert((term, is_positive)) {
            continue;
        }
        match terms.node(term) {
            Node::Apply(..) if is_positive => {}
            Node::Apply(..) => {
                let message = "a relation is negated here, so this is no Horn problem: \
                               rules and queries may use relations only positively";
                return Err(Error::invalid(span, message));
            }
            Node::Not(inner) => pending.push((*inner, !is_positive)),
            node @ (Node::And(_) | Node::Exists(..)) => {
                node.for_each_child(|child| pending.push((child, is_positive)));
            }
            Node::Ite(condition, then, otherwise) => {
                pending.extend([(*condition, false), (*condition, true)]);
                pending.extend([(*then, is_positive), (*otherwise, is_positive)]);
            }
            node @ (Node::Bool(_)
            | Node::Var(_)
            | Node::Sum(_)
            | Node::Div(..)
            | Node::Mod(..)
            | Node::Le(..)
            | Node::Eq(..)
            | Node::Lt(..)
            | Node::Equal(..)
            | Node::Call(..)
            | Node::Iff(..)) => {
                node.for_each_child(|child| pending.extend([(child, false), (child, true)]));
            }
        }
    }
    Ok(())
}

/// Refuses the rule at `span` if one of its clauses concludes no relation.
pub fn require_heads(clauses: &[Clause], span: Span) -> Result<(), Error> {
    if clauses.iter().all(|clause| clause.head.is_some() || clause.constraint == Term::FALSE) {
        return Ok(());
    }
    let message = "a rule must conclude a relation, not a constraint or `false`: \
                   derive an error relation, and `query` that";
    Err(Error::invalid(span, message))
}
