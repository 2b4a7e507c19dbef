//! The atoms over which the tactics of predicate abstraction write their cubes.

use horn::{BitsOp, Number, Sort, Term, Terms, Var};

use crate::knowledge::{Atoms, Conjuncts, Workspace};

/// The system's own atoms, for each location.
pub fn of_text(ws: &mut Workspace) -> Conjuncts {
    let atoms = Atoms::new(ws);
    ws.system.location_ids().map(|at| atoms.at(at).map(|(atom, _)| atom).collect()).collect()
}

/// Those, then the equations between bit-vectors, and last each single bit. Generalisation drops
/// the later ones first, so a lemma speaks of whole words where it can.
pub fn with_bits(ws: &mut Workspace) -> Conjuncts {
    let mut all = of_text(ws);
    let terms = &mut ws.cx.terms;
    for (location, atoms) in ws.system.location_ids().zip(&mut all) {
        let is_word = |var: &&Var| matches!(terms.sort(var.term()), Sort::BitVec(_));
        let words: Vec<Term> =
            ws.system.variables(location).iter().filter(is_word).map(|var| var.term()).collect();
        if words.len() <= ws.tuning.atoms.paired_variables {
            for (position, word) in words.iter().enumerate() {
                let alike =
                    words[..position].iter().filter(|it| terms.sort(**it) == terms.sort(*word));
                atoms.extend(alike.collect::<Vec<_>>().into_iter().map(|it| terms.eq(*it, *word)));
            }
        }
        atoms.extend(words.into_iter().flat_map(|word| bits(terms, word)));
    }
    all
}

/// That each bit of `word` is set, the highest first.
fn bits(terms: &mut Terms, word: Term) -> Vec<Term> {
    let one = terms.bits(&Number::ONE, 1);
    let width = terms.width(word);
    let is_set = |at| {
        let bit = terms.bits_call(BitsOp::Extract { high: at, low: at }, &[word]);
        terms.eq(bit, one)
    };
    (0..width).rev().map(is_set).collect()
}
