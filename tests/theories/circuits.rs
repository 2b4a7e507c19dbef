//! The SAT solver on a formula's circuit, against Z3 and the evaluator.

use horn::{Substitution, Term};
use smt::{Context, Procedure, Stop};

use super::grammar::*;
use super::reading::Reading;

/// Enough for the constants of the grammar.
const NUMBER_BITS: usize = 4;

#[test]
fn a_circuit_has_the_models_of_its_formula() {
    let mut outcomes = [0, 0];
    for seed in seeds(0..600) {
        let mut grammar = Grammar::new(seed, &["BVW", "BVW", "BIVW", "BI*"]);
        let texts = [2, 2, 3].map(|depth| grammar.formula(depth));
        let list = texts.each_ref().map(|text| ("Bool", &**text));
        let Reading { terms, variables, list, .. } = Reading::of(&grammar, &list);
        let cx = &mut Context::new(terms, &Stop::default());
        let procedure = Procedure::on_bits(NUMBER_BITS);
        if !procedure.takes(&cx.terms, list.iter().copied()) {
            continue;
        }
        let mut solver = procedure.solver(cx);
        solver.assert(cx, list[0]);
        let model = solver.solve(cx, &list[1..], &variables).unwrap();
        outcomes[usize::from(model.is_some())] += 1;
        if let Some(mut model) = model {
            assert!(list.iter().all(|it| model.holds(&cx.terms, *it)), "seed {seed}: {texts:?}");
        } else if grammar.mixture == "BVW" {
            let core = cx.terms.and(solver.core().into_iter().chain([list[0]]));
            assert_eq!(cx.is_satisfiable(core), Ok(false), "seed {seed}: {texts:?}");
        }
    }
    assert!(outcomes.iter().all(|count| *count > 50), "{outcomes:?}");
}

/// Two words whose sums have been respelled.
fn respelled(grammar: &Grammar, texts: [&str; 2]) -> (Context, [Term; 2], [Term; 2]) {
    let Reading { mut terms, list, .. } =
        Reading::of(grammar, &texts.map(|text| ("(_ BitVec 4)", text)));
    let words = [list[0], list[1]];
    let plain = words.map(|it| terms.with_plain_word_sums(it, &mut Substitution::default()));
    (Context::new(terms, &Stop::default()), words, plain)
}

#[test]
fn a_sum_of_words_keeps_its_value_in_its_plain_spelling() {
    for seed in seeds(0..200) {
        let mut grammar = Grammar::new(seed, &["BVW"]);
        let [a, b, c] = [1, 2, 2].map(|depth| grammar.term(kind('V'), depth));
        let texts = [format!("(bvsub (bvadd {a} {b}) (bvmul #xD (bvneg {a})))"), c];
        let (mut cx, words, plain) = respelled(&grammar, texts.each_ref().map(|it| &**it));
        let difference = cx.terms.word_difference(words[0], words[1]).unwrap();
        let equations = [cx.terms.word_equation(difference, 4), cx.terms.eq(words[0], words[1])];
        let same = [cx.terms.all_equal(&words, &plain), cx.terms.eq(equations[0], equations[1])];
        let same = cx.terms.and(same);
        let differ = cx.terms.not(same);
        assert_eq!(cx.is_satisfiable(differ), Ok(false), "seed {seed}: {texts:?}");
    }
}

#[test]
fn equal_sums_of_words_get_one_spelling() {
    let grammar = Grammar::new(0, &["BVW"]);
    let (_, _, plain) = respelled(
        &grammar,
        ["(bvsub (bvadd V0 #x3 V0) V1)", "(bvsub (bvmul #x2 V0) (bvadd V1 #xD))"],
    );
    assert_eq!(plain[0], plain[1]);
}
