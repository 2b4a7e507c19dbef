//! No lowering that claims to keep errors loses one, and the exact ones add none.

use horn::{Clause, Substitution, System, Term, Terms, Var};
use smt::{Context, Stop};
use transform::{Catalogue, Chain, Flatten, OpenValues, Transformation};

use super::grammar::*;

/// The work of one query; products can take without end.
const BUDGET: u32 = 200_000;

/// One fact, and one query that uses it.
fn script(grammar: &mut Grammar) -> String {
    let kinds = [grammar.any_kind(), grammar.kinds().pop().unwrap()];
    let [first, second] = kinds.map(|kind| grammar.term(kind, 2));
    let [a, b] = kinds;
    let [guard, error, rarer] = [2, 2, 3].map(|depth| grammar.formula(depth));
    let binders = binders(&grammar.variables);
    format!(
        "{} (declare-fun p ({} {}) Bool)
         (assert (forall ({binders}) (=> {guard} (p {first} {second}))))
         (assert (forall ({binders}) (=> (and (p {}0 {}1) {error} {rarer}) false)))",
        grammar.declarations, a.sort, b.sort, a.name, b.name
    )
}

/// That `fact` gives `arguments`, over new variables.
fn derives(terms: &mut Terms, fact: &Clause, arguments: &[Term]) -> Term {
    let copies: Vec<Var> = fact.variables.iter().map(|var| terms.fresh(*var)).collect();
    let mut copy = Substitution::renaming(&fact.variables, &copies);
    let head = copy.apply_all(terms, &fact.head.as_ref().unwrap().arguments);
    let parts = [copy.apply(terms, fact.constraint), terms.all_equal(&head, arguments)];
    terms.and(parts)
}

fn has_error(cx: &mut Context, system: &System) -> Option<bool> {
    let [fact, query] = &system.clauses[..] else { return None };
    fact.head.as_ref()?;
    let premises: Vec<Term> =
        query.body.iter().map(|at| derives(&mut cx.terms, fact, &at.arguments)).collect();
    let error = cx.terms.and(premises.into_iter().chain([query.constraint]));
    cx.is_satisfiable(error).ok()
}

#[test]
fn lowerings_keep_errors() {
    let mut views_tried = std::collections::BTreeSet::new();
    for seed in seeds(0..380) {
        let script = script(&mut Grammar::new(seed, MIXTURES));
        let problem = smtlib::read_script(&script).unwrap().first.unwrap();
        let cx = &mut Context::new(problem.terms, &Stop::default());
        cx.set_budget(Some(BUDGET));
        let mut exact = problem.system;
        let Some(mut is_unsafe) = has_error(cx, &exact) else { continue };
        for step in [&OpenValues as &dyn Transformation, &Flatten] {
            // Two clauses may read one open value differently once it is a variable.
            let may_add = format!("{step:?}") == "OpenValues";
            exact = step.apply(cx, &exact).unwrap().system().clone();
            let found = has_error(cx, &exact).unwrap_or(is_unsafe);
            assert!(found == is_unsafe || found && may_add, "seed {seed}, {step:?}:\n{script}");
            is_unsafe = found;
        }
        let views = Catalogue::new(cx, exact.clone()).unwrap();
        for view in views.list().iter().filter(|_| is_unsafe) {
            let chain = Chain::new(cx, &exact, &view.steps).unwrap();
            let may_lose = view.name == "unbounded integers";
            let is_lost = has_error(cx, chain.result(&exact)) == Some(false);
            assert!(may_lose || !is_lost, "seed {seed}, {}:\n{script}", view.name);
            views_tried.insert(view.name);
        }
    }
    assert!(views_tried.len() >= 10, "{views_tried:?}");
}
