//! What scripts mean, which ones are refused, and in which forms they may be saved.

use std::io::Write;

use crate::program::*;

/// Each script derives `v` of the first number and not of the second.
const MEANINGS: &[(&str, &str, &str)] = &[
    ("(assert (let ((a 1) (b 5)) (let ((a b) (b a)) (v (- a b)))))", "4", "0"),
    ("(assert (forall ((a Int)) (=> (= a 2) (forall ((a Int)) (=> (= a 7) (v a))))))", "7", "2"),
    ("(assert (forall ((|a b| Int) (c Int)) (=> (= |a b| |c| 3) (|v| c))))", "3", "4"),
    ("(assert (forall ((a Int) (a' Int)) (implies (and (= a -2) (= a' (if (iff true true) a 0))) (v a'))))", "(- 2)", "0"),
    ("(assert (v (+ (* 100 (div (- 9) 4)) (* 10 (mod (- 9) (- 4))) (rem 9 (- 4)))))", "(- 271)", "(- 269)"),
    ("(assert (v (div 90 (- 4) 3)))", "(- 8)", "(- 7)"),
    ("(assert (forall ((a Int)) (=> (< 1 a 5) ((_ divisible 2) a) (distinct 0 a 2) (v (abs (- a))))))", "4", "2"),
    ("(assert (forall ((a Int)) (or (> a 1) (v a) (< a 1))))", "1", "2"),
    ("(assert (not (exists ((a Int)) (and (= (* 2 a) 6) (not (v a))))))", "3", "6"),
    ("(assert (forall ((a Int)) (=> (exists ((k Int)) (= a (* k 5))) (v a))))", "15", "16"),
    ("(assert (and (v 1) (forall ((a Int)) (=> (or (v (+ a 10)) (= a 5)) (> a (- 10)) (and (v a) (< a 6))))))", "(- 9)", "(- 19)"),
    ("(assert (forall ((a Int)) (= (v a) (xor (> a 0) (> a 2) false))))", "2", "3"),
    ("(define-sort N () Int) (define-sort Id (T) T) (define-fun times ((a (Id N)) (b N)) N (* a b))
      (assert (forall ((a N)) (=> (= a 3) (v (times a (times 2 2))))))", "12", "6"),
    ("(define-const a Int 1) (define-fun f ((b Int)) Int (+ a b)) (assert (let ((a 50)) (v (f a))))", "51", "100"),
    ("(define-fun even ((a Int)) Bool (exists ((k Int)) (= a (* 2 k))))
      (assert (forall ((a Int)) (=> (and (even a) (even (+ a 2))) (v a))))", "4", "3"),
    ("(declare-const exit Bool) (assert (exit)) (assert (forall () (=> (and) (and exit) (v (+ 8)))))", "8", "9"),
    ("(assert (! (forall ((a Int)) (! (=> (= a (! 6 :named six)) (v a)) :pattern ((v a)) :weight 1)) :named v))
      (assert (v (+ six 1)))", "7", "5"),
    ("(assert (v (* 18446744073709551616 18446744073709551616)))", "340282366920938463463374607431768211456", "0"),
    ("(set-info :status sat) (set-option :odd (1 \"a)\" |b)|)) (set-logic ALL) (assert (v 1))", "1", "2"),
    ("(push 2) (declare-const w Bool) (assert (v 2)) (pop 1) (declare-const w Bool) (assert (v 1))", "1", "2"),
    ("(push) (declare-const r String) (assert (= r r)) (pop) (assert (v 1))", "1", "2"),
    ("(assert (v 2)) (reset) (declare-fun v (Int) Bool) (assert (v 1))", "1", "2"),
    ("(assert (forall ((mod Int) (true Int) (|-5| Int)) (=> (= mod true |-5| (mod 7 4)) (v mod))))", "3", "(- 5)"),
    ("(define-fun abs ((a Int)) Int (+ (abs a) 1)) (assert (v (abs (- 3))))", "4", "3"),
    ("(define-fun f ((a Int)) Int (rem a 2)) (declare-const rem Bool) (assert (v (f 5)))", "1", "0"),
    ("(define-fun f ((a Int)) Int (+ a -5)) (define-const |-5| Int 7) (assert (v (f 6)))", "1", "13"),
    ("(define-fun f ((a Bool)) Int (if a 1 2)) (declare-fun if (Bool Int Int) Bool) (assert (v (f true)))", "1", "2"),
    ("(define-fun c () Bool (! (v 1) :named one)) (assert one)", "1", "2"),
    ("(define-fun g ((a Int)) Int (* 2 a)) (define-fun f ((a Int)) Int (+ a (! (g 2) :named four) four))
      (assert (v (f four)))", "12", "8"),
    ("(assert (and (= (! 3 :named three :named drei) 3) (v (+ three drei))))", "6", "3"),
    ("(assert (let ((a 1)) (=> (= (! 2 :named a) 2) (v a))))", "1", "2"),
    ("(assert (=> (! (exists ((k Int)) (> k 0)) :named abs) abs (v (abs (- 2)))))", "2", "(- 2)"),
    ("(assert ((as v Bool) ((as + Int) 1 (as 2 Int))))", "3", "2"),
];

#[test]
fn scripts_mean_what_the_standard_says() {
    for (commands, derived, underived) in MEANINGS {
        for (value, verdict) in [(derived, "unsat"), (underived, "sat")] {
            assert_solved(
                &[],
                &format!("(declare-fun v (Int) Bool) {commands} (assert (not (v {value})))"),
                verdict,
            );
        }
    }
}

#[test]
fn each_question_gets_an_answer() {
    let script = "(declare-const p Bool) (declare-const q Bool) (assert (=> p q))
        (push) (assert p) (check-sat) (check-sat-assuming ((not q))) (push) (declare-const n (Seq Int)) (check-sat)
        (pop 2) (check-sat-assuming ((not q))) (assert false) (exit) (check-sat) anything";
    assert_eq!(run(&[], script).verdicts(), ["sat", "unsat", "unknown", "sat"]);
}

#[test]
fn faults_are_refused_with_their_cause_and_place() {
    for (line, column, cause) in [
        ("(assert (at 1)", 1, "expected `)`"),
        ("(assert (at 1) (assert (at 2)) (check-sat)", 1, "left open"),
        ("(assert (at 1) (assert (at 2)))", 1, "left open"),
        ("(assert (and (at 1) (declare-fun p () Bool) (check-sat)", 1, "expected `)`"),
        ("(assert (not (at 1) (set-info :status sat)", 1, "left open"),
        ("(declare-fun p (Int (assert (forall ((a Int)) (at a)))", 1, "left open"),
        (
            "(define-fun f ((a Int)) Int (abs a)) (define-fun abs ((a Int)) Int 7)",
            50,
            "`f` uses it",
        ),
        ("(assert ((as at Int) 1))", 14, "expected Int"),
        ("(assert ((as (at 1) Bool) 1))", 14, "name of a function"),
        ("(assert (forall ((a Int)) (=> (! (> a 0) :named big) big)))", 49, "bound variable"),
        ("(define-fun f ((a Int)) Bool (! (at a) :named l)) (assert l)", 47, "bound variable"),
        ("(assert (and early (! (at 1) :named early)))", 14, "unknown symbol"),
        ("(assert (at 1)))", 16, "unexpected `)`"),
        ("(asert (at 1))", 2, "expected a command"),
        ("(assert)", 8, "expected a term"),
        ("(assert (at 1x))", 13, "neither a number nor a symbol"),
        ("(assert (at |x))", 13, "never closed"),
        ("(assert (at \u{2212}1))", 13, "U+2212"),
        ("(assert (at m))", 13, "unknown symbol `m`"),
        ("(assert (at 1 2))", 10, "takes 1 argument"),
        ("(assert (at true))", 13, "expects Int"),
        ("(assert (= 1 (at 1)))", 14, "expects Int"),
        ("(assert 5)", 9, "expected Bool"),
        ("(assert (forall ((a Integer)) (at a)))", 21, "unknown sort"),
        ("(assert (let ((a 1) (a 2)) (at a)))", 22, "bound twice"),
        ("(define-fun f ((a Int)) Int (f a))", 30, "unknown symbol `f`"),
        ("(declare-fun at () Bool)", 14, "already declared"),
        ("(declare-fun and (Int) Bool)", 14, "built in"),
        ("(assert (or (at 1) (at 2)))", 9, "not a Horn clause"),
        ("(assert (at (ite (at 1) 1 2)))", 9, "not a Horn clause"),
        ("(pop)", 1, "more levels"),
        ("(declare-const r String) (assert (at m))", 38, "unknown symbol"),
    ] {
        let outcome = run(&[], format!("{COUNTER}(check-sat)\n{line}"));
        let is_told = outcome.out.starts_with(&format!("(error \"line 4 column {column}: "))
            && outcome.out.contains(cause);
        assert!(
            is_told && outcome.out.lines().count() == 1 && outcome.code == Some(1),
            "{outcome:?}"
        );
        assert!(outcome.err.contains(line) && outcome.err.contains('^'), "{outcome:?}");
    }
    assert!(run(&[], "(assert a\u{ad}b)").err.contains('^'));
    assert!(run(&[], "; nothing").out.contains("no command"));
    assert!(run(&[], "(declare-rel p ()) (rule p)").out.contains("no `query`"));
}

#[test]
fn other_theories_are_unknown_and_named() {
    for (line, construct) in [
        ("(declare-fun m ((Array Int RegLan)) Bool)", "`RegLan`"),
        ("(assert (forall ((b (_ FloatingPoint 8 24))) (at 1)))", "`FloatingPoint`"),
        ("(assert (forall ((s (Seq Int))) (at 1)))", "`Seq`"),
        ("(assert (at (^ 2 3)))", "`^`"),
        ("(assert (! (> (^ 2 3) 0) :named power)) (assert power)", "`^`"),
        ("(assert (exists ((a Int)) (at a)))", "`exists` in a conclusion"),
    ] {
        let outcome = run(&[], format!("{COUNTER}{line}"));
        assert_eq!((outcome.code, &*outcome.out), (Some(0), "unknown\n"), "{line}");
        assert!(outcome.err.contains(construct) && outcome.err.contains(":3:"), "{outcome:?}");
    }
}

#[test]
fn a_script_that_may_be_cut_off_gets_a_warning_and_its_verdict() {
    let outcome = run(&["--no-model"], COUNTER);
    assert_eq!((outcome.code, &*outcome.out), (Some(0), "sat\n"));
    assert!(outcome.err.starts_with("; warning: `check-sat` is missing"), "{outcome:?}");
    let outcome = run(&["--no-model"], format!("{COUNTER}(check-sat)\n(assert false)"));
    assert!(outcome.out == "sat\n" && outcome.err.contains("from line 4 on"), "{outcome:?}");
    assert_eq!(run(&[], format!("{COUNTER}(check-sat) (assert false) (exit)")).err, "");
}

#[test]
fn a_stray_byte_changes_no_name() {
    let script = "(declare-const |größe| Bool) (assert |größe|) (check-sat)".as_bytes();
    let expected = run(&[], script).out;
    assert!(expected.contains("|größe|"));
    for stray in [&b"; caf\xe9\n"[..], b"(set-info :source |Ren\xe9|)", b"(echo \"\xe9\")"] {
        assert_eq!(run(&[], [stray, script].concat()).out, expected);
    }
    let two_spellings = b"(declare-const |\xe9| Bool) (declare-const |\xc3\xa9| Bool)
        (assert |\xe9|) (assert (not |\xc3\xa9|))";
    assert_eq!(run(&[], two_spellings).verdict(), "sat");
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn a_file_reads_the_same_however_it_was_saved() {
    let forms = |text: &str| -> Vec<Vec<u8>> {
        let marked = format!("\u{feff}{text}");
        vec![
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
            marked.clone().into(),
            text.chars().map(|c| c as u8).collect(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
            gzip(text.as_bytes()),
        ]
    };
    for last in ["(assert (not (at 4))) ; fin", "(assert (at oops))"] {
        let text = format!("; café\n{COUNTER}{last}");
        let expected = run(&[], &text).out;
        for form in forms(&text) {
            assert_eq!(run(&[], &form).out, expected);
            let mut child = start(&["-in", "--threads=1"]);
            child.stdin.take().unwrap().write_all(&form).unwrap();
            assert_eq!(Outcome::of(child).out, expected);
        }
    }
    assert!(run(&[], &gzip(COUNTER.as_bytes())[..40]).out.contains("gzip data is damaged"));
    assert!(run(&[], b"\xff\xfe(\0\0\xd8").out.contains("not valid UTF-16"));
    assert!(run(&[], b"\xfd7zXZ\0").out.contains("compressed with xz"));
}
