//! Transition systems in VMT-LIB, with Z3 as the judge of each invariant and run.

use crate::program::*;
use crate::z3::z3;

/// `n` grows by the input `k`, which is 2 or 4.
const SYSTEM: &str = "(declare-fun n () Int) (declare-fun |n'| () Int) (declare-const k Int)
    (define-fun .n () Int (! n :next |n'|))
    (define-fun .init () Bool (! (= n 0) :init true))
    (define-fun .grows () Bool (let ((sum (+ n k))) (! (= |n'| sum) :trans true)))
    (define-fun .input () Bool (! (or (= k 2) (= k 4)) :trans true))\n";

fn with(properties: &[&str]) -> String {
    let property =
        |(at, formula)| format!("(define-fun .p{at} () Bool (! {formula} :invar-property {at}))\n");
    SYSTEM.to_owned()
        + &properties.iter().enumerate().map(property).collect::<String>()
        + "(assert true)"
}

/// Whether `claim` holds with these definitions, where `(next f)` is `f` of the next state.
fn holds(definitions: &str, claim: &str) -> bool {
    let later =
        definitions.replace("property.", "next.").replace(" n ", " |n'| ").replace(" n)", " |n'|)");
    z3(&format!("{SYSTEM} {definitions} {later} (assert (not {claim})) (check-sat)"))
        .ends_with("unsat\n")
}

#[test]
fn each_property_gets_its_invariant_or_its_run() {
    let outcome = run(&[], with(&["(distinct n 5)", "(distinct n 6)"]));
    let (invariant, states) =
        outcome.out.strip_prefix("safe\n").and_then(|it| it.split_once("unsafe\n")).unwrap();
    let claim = "(and (=> .init property.0.invariant) (=> property.0.invariant (distinct n 5))
        (=> property.0.invariant .grows .input next.0.invariant))";
    assert!(holds(invariant, claim), "{invariant}");
    let last = states.lines().count() - 1;
    let steps = (0..last)
        .map(|at| format!("(=> property.1.state.{at} next.1.state.{} .grows .input)", at + 1));
    let ends = format!("(=> property.1.state.0 .init) (=> property.1.state.{last} (= n 6))");
    assert!(holds(states, &format!("(and {ends} {})", steps.collect::<String>())), "{states}");
    assert_eq!(run(&["--no-model"], with(&["(>= n 0)", "(< n 9)"])).out, "safe\nunsafe\n");
}

#[test]
fn an_input_has_one_value_in_a_step() {
    let first = "(define-fun .first () Bool (! (= k 4) :init true))";
    let verdicts = |text: String| run(&["--no-model"], text).out;
    assert_eq!(verdicts(with(&["(distinct n 2)"])), "unsafe\n");
    assert_eq!(verdicts(with(&["(distinct n 2)", "(distinct n 6)"]) + first), "safe\nunsafe\n");
    assert_eq!(verdicts(with(&["(distinct k 3)"])), "unsafe\n");
}

#[test]
fn other_kinds_of_property_are_refused_by_name() {
    for (property, name) in [
        ("(! (> n 0) :live-property 1)", ":live-property"),
        ("(! (ltl.G (ltl.F (> n 0))) :ltl-property 1)", ":ltl-property"),
    ] {
        let outcome =
            run(&["--no-model"], format!("{} (define-fun .q () Bool {property})", with(&["true"])));
        assert_eq!((&*outcome.out, outcome.code), ("safe\nunknown\n", Some(0)));
        assert!(outcome.err.contains(name), "{outcome:?}");
    }
}

#[test]
fn a_fault_is_an_error_with_its_place() {
    let right = with(&["true"]);
    for (text, message) in [
        (SYSTEM.to_owned(), "no `:invar-property`"),
        (with(&["(> |n'| 0)"]), "only `:trans` may use"),
        (with(&["n"]), "Bool"),
        (right.replace(":next |n'|", ":next gone"), "a declared constant of the same sort"),
        (right.replace(":next |n'|", ":next n"), "in no other `:next`"),
        (right.replace("(! n :next", "(! (+ n 1) :next"), "`:next` is for a declared constant"),
        (right.replace(":init true", ":init false"), "takes the value `true`"),
        (right.replace("(assert true)", "(assert (> n 0))"), "VMT asserts only `true`"),
        (
            right.clone() + "(define-fun f ((m Int)) Bool (! (> m 0) :init true))",
            "takes no parameters",
        ),
        (
            right + "(define-fun f () Bool (exists ((m Int)) (! (> m 0) :init true)))",
            "under a quantifier",
        ),
    ] {
        let outcome = run(&[], &text);
        assert!(
            outcome.out.starts_with("(error \"line ") && outcome.out.contains(message),
            "{text}\n{outcome:?}"
        );
    }
}
