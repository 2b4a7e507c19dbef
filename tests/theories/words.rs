//! The views of predicates over bit-vectors.

use check::{check_derivation, check_model};
use horn::{ClauseId, Derivation, Model, Step, StepId, System, Term};
use smt::{Context, Stop};
use transform::{Integers, SingleBits, Transformation};

use crate::program::assert_solved;

fn read(script: &str) -> (Context, System) {
    let problem = smtlib::read_script(script).unwrap().first.unwrap();
    (Context::new(problem.terms, &Stop::default()), problem.system)
}

#[test]
fn a_word_that_is_only_copied_gets_no_bounds() {
    let (mut cx, system) = read(
        "(declare-fun p ((_ BitVec 32) (_ BitVec 32)) Bool)
         (assert (forall ((x (_ BitVec 32)) (y (_ BitVec 32))) (=> (p x y) (p y x))))
         (assert (forall ((x (_ BitVec 32)) (y (_ BitVec 32))) (=> (p x y) (p y (bvneg x)))))",
    );
    let lowered = Integers { wraps: true }.apply(&mut cx, &system).unwrap().system().clone();
    let bounded = |at: usize| cx.terms.variables([lowered.clauses[at].constraint]).len();
    assert_eq!([bounded(0), bounded(1)], [0, 1]);
}

#[test]
fn a_model_on_single_bits_comes_back_in_words() {
    let (mut cx, system) = read(
        "(declare-fun p ((_ BitVec 8)) Bool) (assert (p #x02))
         (assert (forall ((x (_ BitVec 8))) (=> (p x) (p (bvadd x #x04)))))
         (assert (not (p #x80)))",
    );
    let lowered = SingleBits.apply(&mut cx, &system).unwrap();
    for (position, bit) in lowered.system().predicates[0].parameters.iter().enumerate() {
        let model = Model { definitions: vec![bit.term()], helpers: Vec::new() };
        let raised = lowered.model(&mut cx, &system, model.clone()).unwrap();
        assert_eq!(check_model(&mut cx, lowered.system(), &model).is_ok(), position == 1);
        assert_eq!(check_model(&mut cx, &system, &raised).is_ok(), position == 1);
    }
}

#[test]
fn a_derivation_on_single_bits_comes_back_in_words() {
    let (mut cx, system) = read(
        "(declare-fun p ((_ BitVec 5) Int) Bool) (assert (p #b10110 7))
         (assert (forall ((x (_ BitVec 5)) (n Int)) (not (and (p (bvadd x #b00011) n) (> n 2)))))",
    );
    let lowered = SingleBits.apply(&mut cx, &system).unwrap();
    let [fact, query] = &lowered.system().clauses[..] else { panic!("clauses keep their numbers") };
    let given = &fact.head.as_ref().unwrap().arguments;
    assert_eq!(given[..2], [Term::FALSE, Term::TRUE]);
    let parts = [cx.terms.all_equal(given, &query.body[0].arguments), query.constraint];
    let error = cx.terms.and(parts);
    let model = cx.solve(error, &query.variables).unwrap().unwrap();
    let values = model.of_variables(&cx.terms, &query.variables);
    let values = cx.terms.constants(&query.variables, &values);
    let steps = vec![
        Step::Apply { rule: ClauseId::new(0), values: Vec::new(), premises: Vec::new() },
        Step::Apply { rule: ClauseId::new(1), values, premises: vec![StepId::new(0)] },
    ];
    let raised = lowered.derivation(&mut cx, &system, Derivation { steps }).unwrap().unwrap();
    check_derivation(&mut cx, &system, &raised).unwrap();
}

#[test]
fn a_step_that_is_written_backwards_is_computed_from_its_premise() {
    let (mut cx, system) = read(
        "(declare-fun p ((_ BitVec 32)) Bool)
         (assert (forall ((old (_ BitVec 32)) (new (_ BitVec 32)))
           (=> (and (p old) (= old (bvsub new #x00000003))) (p new))))",
    );
    let lowered = Integers { wraps: true }.apply(&mut cx, &system).unwrap().system().clone();
    let clause = &lowered.clauses[0];
    let old = cx.terms.as_var(clause.body[0].arguments[0]).unwrap();
    assert_eq!(cx.terms.variables(clause.roots()), [old]);
}

#[test]
fn a_sum_of_bounded_summands_does_not_wrap_around() {
    let script = "(declare-fun head ((_ BitVec 32) (_ BitVec 32)) Bool)
         (declare-fun body ((_ BitVec 32) (_ BitVec 32)) Bool)
         (assert (head #x00000000 #x00000000))
         (assert (forall ((i (_ BitVec 32)) (s (_ BitVec 32)))
           (=> (and (head i s) (bvslt i #x00000700)) (body i s))))
         (assert (forall ((i (_ BitVec 32)) (s (_ BitVec 32)))
           (=> (body i s) (head (bvadd i #x00000001) (bvadd s i)))))
         (assert (forall ((i (_ BitVec 32)) (s (_ BitVec 32))) (=> (head i s) (bvsge s #x00000000))))";
    let outcome = assert_solved(&["--view", "wrapping-integers"], script, "sat");
    assert!(!outcome.out.contains("to_int"), "{}", outcome.out);
}

#[test]
fn an_equation_may_hold_only_while_two_words_are_in_step() {
    let script = "(define-sort W () (_ BitVec 32)) (declare-fun p (W W W W W) Bool)
         (assert (forall ((i W) (j W) (t W) (u W)) (p i j (bvadd t u) t u)))
         (assert (forall ((i W) (j W) (s W) (t W) (u W)) (=> (p i j s t u)
           (p (bvadd i #x00000001) (bvadd j #x00000001) (bvadd s i) t (bvadd u j)))))
         (assert (forall ((i W) (s W) (t W)) (=> (p i i s t #x00000000) (= s t))))";
    let outcome = assert_solved(&["--view", "exact", "--engine", "pdr", "--stats"], script, "sat");
    assert!(outcome.err.contains("houdini (words)"), "{}", outcome.err);
}
