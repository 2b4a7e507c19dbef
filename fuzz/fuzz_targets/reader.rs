//! Any bytes give a problem or a located error, and what is printed of a problem reads back.
//! Text after the first `~` is also tried as a witness, and as hints.
#![no_main]

use horn::{Model, Substitution, Term};
use smtlib::{
    Error, Format, Hints, Problem, decode, print, read_answers, read_hints, read_script,
    read_sygus, read_vmt, read_witness,
};

fn read_output(text: &str, problem: &mut Problem) -> Result<(), Error> {
    let Problem { terms, system, sorts, .. } = problem;
    let answers = read_answers(text, 3)?;
    answers.iter().try_for_each(|answer| read_witness(text, answer, terms, system, sorts).map(drop))
}

/// The first problem of `text`, in the format that it seems to have.
fn read(text: &str) -> Result<Problem, Error> {
    match Format::of(text) {
        Some((Format::Sygus, _)) => read_sygus(text)?.swap_remove(0),
        Some((Format::Vmt, _)) => read_vmt(text)?.swap_remove(0).problem,
        _ => read_script(text)?.first,
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(text) = decode(bytes.to_vec()) else { return };
    let (script, witness) = text.split_once('~').unwrap_or((&text, ""));
    let mut problem = match read(script) {
        Ok(problem) => problem,
        Err(error) => return assert!(error.locate("script", script).rendered.contains('^')),
    };
    if let Err(error) = read_output(witness, &mut problem) {
        error.locate("witness", witness);
    }

    let Problem { terms, system, sorts, .. } = &mut problem;
    for error in read_hints(witness, &mut Hints::default(), terms, system, sorts) {
        error.locate("hints", witness);
    }
    // Any constraint will do as a definition, once it is over the predicate's parameters.
    let mut definitions = vec![Term::TRUE; system.predicates.len()];
    for (clause, head) in system.clauses.iter().filter_map(|c| Some((c, c.head.as_ref()?))) {
        let parameters = &system.predicate(head.predicate).parameters;
        let images = clause.variables.iter().enumerate().map(|(position, var)| {
            let sort = terms.sort(var.term());
            let parameter =
                parameters.get(position).map(|p| p.term()).filter(|p| terms.sort(*p) == sort);
            (*var, parameter.unwrap_or_else(|| terms.default_term(sort)))
        });
        definitions[head.predicate.index()] =
            images.collect::<Substitution>().apply(terms, clause.constraint);
    }
    let printed = print::model(terms, system, &Model { definitions, helpers: Vec::new() });
    if let Err(error) = read_output(&printed, &mut problem) {
        panic!("{error} in\n{printed}");
    }
});
