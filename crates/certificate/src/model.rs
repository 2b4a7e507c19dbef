//! The questions about a model: one for each clause.

use check::{Method, Proved, Question};
use horn::{ClauseId, FunctionId, Model, Term};
use indexmap::IndexSet;
use smtlib::print;

use crate::draft::{Draft, Help};
use crate::writer::{comment, function_declaration};

/// A clause that took the checker more work than this is hard. The model then tends to repeat large
/// terms of the clause, and a solver that does not see them as the same needs minutes.
const HARD_WORK: u64 = 400_000;

pub fn add(draft: &mut Draft, model: &Model) {
    let system = draft.system;
    draft.purpose =
        comment("It shows that the clauses hold with the definitions below, so they have a model.");
    let terms = &mut draft.cx.terms;
    if let Err(fault) = check::require_well_formed(terms, system, model) {
        return draft.refuse(&fault.to_string());
    }
    let mut model = model.clone();
    let bodies = model.helpers.iter_mut().map(|helper| &mut helper.body);
    for body in model.definitions.iter_mut().chain(bodies) {
        *body = draft.writer.without_elements(terms, *body);
    }
    draft.helpers = model.helpers.clone();
    let definitions = model.definitions.iter().map(|it| draft.lift(*it)).collect();
    let lifted = Model { definitions, helpers: Vec::new() };
    draft.definitions =
        comment("The model.") + &print::predicates(&draft.cx.terms, system, &lifted.definitions);
    let theorems = ask_theorems(draft, &model);
    let names: Vec<Term> = theorems.iter().map(|it| draft.lift(*it)).collect();
    for (position, clause) in system.clauses.iter().enumerate() {
        let defined = draft.clause(ClauseId::new(position));
        let mut question = Question::of_clause(&mut draft.cx.terms, system, &model, clause);
        question.assumed.extend(&theorems);
        let before = draft.cx.usage.work;
        let proof = check::prove_clause(draft.cx, &model.helpers, &question);
        let is_hard = proof.as_ref().is_some_and(|proof| match proof.method {
            Method::UnknownOperators => true,
            Method::Cases(_) => draft.cx.usage.work - before > HARD_WORK,
            Method::Ground | Method::UnknownProducts | Method::Quantified => false,
        });
        let known = proof.as_ref().filter(|proof| proof.method == Method::UnknownOperators);
        let known = known.map(|proof| proof.lemmas.iter().map(|(_, formula)| *formula).collect());
        let Question { mut assumed, claim, .. } =
            Question::of_clause(&mut draft.cx.terms, system, &lifted, clause);
        assumed.extend(names.iter().chain([&claim]));
        let help = draft.help(vec![proof], &assumed);
        if is_hard && theorems.is_empty() {
            ask_simplified(draft, &defined.text, &question, help, known);
            continue;
        }
        let preface = defined.text.clone() + &comment("No values make it false.");
        let variables = [clause.variables.clone(), defined.idle(clause)].concat();
        draft.ask(&preface, &variables, help, |terms, printer| {
            let fails = format!("(not {})", defined.at(terms, printer, &defined.parameters()));
            names.iter().map(|it| printer.closed(*it, None)).chain([fails]).collect()
        });
    }
}

/// Asks about each case of each theorem of `model`, and returns the theorems.
fn ask_theorems(draft: &mut Draft, model: &Model) -> Vec<Term> {
    let mut theorems = Vec::new();
    for Proved { theorem, cases } in check::theorems(draft.cx, model) {
        let name = draft.lift(theorem);
        let name = draft.writer.printer(&draft.cx.terms, &[]).closed(name, None);
        let count = cases.len();
        for (number, (Question { assumed, claim, variables }, proof)) in (1..).zip(cases) {
            let fails = draft.cx.terms.not(claim);
            let formulas = assumed.into_iter().chain([fails]).filter(|it| *it != Term::TRUE);
            let formulas: Vec<Term> = formulas.map(|it| draft.lift(it)).collect();
            let help = draft.help(vec![Some(proof)], &formulas);
            let preface = comment(&format!(
                "{name} holds by induction on its first variable. This is case {number} of {count}. \
                 It assumes the earlier theorems, and the claim for smaller values."
            ));
            draft.ask(&preface, &variables, help, |_, printer| {
                formulas.iter().map(|it| printer.closed(*it, Some(2))).collect()
            });
        }
        theorems.push(theorem);
    }
    theorems
}

/// Asks the question as the checker did, after the text of its `clause`. If the checker took the
/// operators of bit-vectors for unknown functions, `known` has all that it used of them.
fn ask_simplified(
    draft: &mut Draft,
    clause: &str,
    question: &Question,
    help: Help,
    known: Option<IndexSet<Term>>,
) {
    let mut preface = String::from(clause);
    let lemmas: Vec<Term> =
        known.iter().flatten().copied().filter(|it| *it != Term::TRUE).collect();
    for lemma in &lemmas {
        let fails = draft.cx.terms.not(*lemma);
        preface += &comment("What some bit-vector operators give at constants of this clause.");
        let variables = draft.cx.terms.variables([fails]);
        draft.ask(&std::mem::take(&mut preface), &variables, Help::default(), |_, printer| {
            vec![printer.closed(fails, Some(2))]
        });
    }
    let terms = &mut draft.cx.terms;
    let negation = question.negation(terms);
    let mut negation = terms.and(lemmas.iter().copied().chain([negation]));
    preface +=
        &comment("No values make it false. This question has the model put in, and is SIMPLIFIED:");
    preface += &comment("terms that the clause and the model spell differently are spelled alike.");
    if !lemmas.is_empty() {
        preface += &comment("It assumes what has just been shown of the operators.");
    }
    let declared = terms.signature().functions().len();
    let prefix = draft.writer.prefix("bits");
    if let Some(weaker) = known.and_then(|_| smt::with_unknown_operators(terms, negation, &prefix))
    {
        negation = weaker;
        preface +=
            &comment("It holds with any functions in the place of the bit-vector operators.");
        let added = (declared..terms.signature().functions().len()).map(FunctionId::new);
        preface.extend(added.map(|id| function_declaration(terms, id)));
    }
    draft.ask(&preface, &question.variables, help, |_, printer| {
        vec![printer.closed(negation, Some(2))]
    });
}
