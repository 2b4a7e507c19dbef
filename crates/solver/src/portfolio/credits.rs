//! Says who found each conjunct of an answer.

use horn::{Term, Terms, Var, Witness};
use smtlib::print::{Notation, Printer};

use crate::knowledge::Workspace;
use crate::report::{Author, Credit};
use crate::search::Answer;

/// The most subterms of a formula that is written out.
const SHOWN: usize = 200;

/// The search at work in `ws` has found `answer`.
pub fn credits(ws: &Workspace, answer: &Answer) -> Vec<Credit> {
    let terms = &ws.cx.terms;
    let mut credits = Vec::new();
    match answer {
        Answer::Safe(invariant) => {
            for ((id, location), formula) in
                ws.system.location_ids().zip(&ws.system.locations).zip(invariant)
            {
                let author = |part: Term| {
                    let mut lemmas = ws.known.lemmas(id).iter().copied();
                    let whole =
                        lemmas.find(|it| *it == part || terms.conjuncts(*it).contains(&part));
                    ws.known.author(id, whole.unwrap_or(part))
                };
                credits.extend(of_conjuncts(
                    terms,
                    &location.name,
                    &location.variables,
                    *formula,
                    author,
                ));
            }
        }
        Answer::OfClauses(Witness::Model(model)) => {
            let author = |_| Author { search: ws.known.search, guesser: None };
            let predicates = ws.system.clauses.iter().flat_map(|it| &it.predicates);
            for (predicate, formula) in predicates.zip(&model.definitions) {
                credits.extend(of_conjuncts(
                    terms,
                    &predicate.name,
                    &predicate.parameters,
                    *formula,
                    author,
                ));
            }
        }
        Answer::Unsafe(_) | Answer::OfClauses(Witness::Derivation(_)) => {}
    }
    credits
}

fn of_conjuncts(
    terms: &Terms,
    name: &str,
    variables: &[Var],
    formula: Term,
    author: impl Fn(Term) -> Author,
) -> Vec<Credit> {
    let printer = Printer::new(terms, Notation::Infix, variables);
    let credit = |part: Term| Credit {
        location: name.into(),
        formula: (terms.subterms([part]).len() <= SHOWN).then(|| printer.line(part)),
        author: author(part),
    };
    terms.conjuncts(formula).into_iter().filter(|it| *it != Term::TRUE).map(credit).collect()
}
