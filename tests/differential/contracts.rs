//! Random contracts, in the shape that the Solidity compiler gives their clauses. Each function has a
//! summary with an error code, and `again` is any number of calls that unknown code makes back.

use rand::prelude::*;

const FUNCTIONS: usize = 3;
const STATE: &str = "Int Int (Array Int Int)";
const VARIABLES: &str = "((e Int) (a Int) (x0 Int) (y0 Int) (m0 (Array Int Int)) (x Int) (y Int)
    (m (Array Int Int)) (x2 Int) (y2 Int) (m2 (Array Int Int)))";

const TESTS: [&str; 6] = [
    "(<= x 2)",
    "(<= x y)",
    "(>= y 0)",
    "(distinct y 1)",
    "(<= (select m a) y)",
    "(= (select m 0) 0)",
];
const UPDATES: [&str; 7] = [
    "(+ x 1) y m",
    "0 y m",
    "x (+ y a) m",
    "(+ x a) (+ y a) m",
    "x (* x a) m",
    "x (+ y a) (store m a (+ (select m a) a))",
    "x y (store m x 1)",
];

fn clause(body: &str, head: &str) -> String {
    format!("(assert (forall {VARIABLES} (=> (and {body}) {head})))\n")
}

/// The clauses of function `f`, whose assertions fail with the codes 1 and 2.
fn function(rng: &mut SmallRng, f: usize) -> String {
    let block = |at: usize, state: &str| format!("(b{f}_{at} a x0 y0 m0 {state})");
    let summary = |code: &str, state: &str| format!("(f{f} {code} a x0 y0 m0 {state})");
    let length = rng.random_range(1..=3);
    let mut text: String = (0..=length)
        .map(|at| format!("(declare-fun b{f}_{at} (Int {STATE} {STATE}) Bool)\n"))
        .collect();
    text += &clause("(<= 0 a 255)", &block(0, "x0 y0 m0"));
    for at in 0..length {
        let (now, test) = (block(at, "x y m"), TESTS.choose(rng).unwrap());
        let call = match rng.random_range(0..7) {
            0 => "(again e x y m x2 y2 m2)".to_owned(),
            1 if f > 0 => format!("(f{} e a x y m x2 y2 m2)", f - 1),
            kind @ (2 | 3) => {
                let code = if kind == 2 { "1" } else { "2" };
                text += &clause(&format!("{now} (not {test})"), &summary(code, "x y m"));
                text += &clause(&format!("{now} {test}"), &block(at + 1, "x y m"));
                continue;
            }
            _ => {
                text += &clause(&now, &block(at + 1, UPDATES.choose(rng).unwrap()));
                continue;
            }
        };
        text += &clause(&format!("{now} {call} (> e 0)"), &summary("e", "x2 y2 m2"));
        text += &clause(&format!("{now} {call} (= e 0)"), &block(at + 1, "x2 y2 m2"));
    }
    text + &clause(&block(length, "x y m"), &summary("0", "x y m"))
}

/// A script that asks whether an assertion with the code 1 can fail.
pub fn random(rng: &mut SmallRng) -> String {
    let mut text =
        format!("(declare-fun at ({STATE}) Bool) (declare-fun again (Int {STATE} {STATE}) Bool)\n");
    text += &clause("true", "(at 0 0 ((as const (Array Int Int)) 0))");
    text += &clause("true", "(again 0 x y m x y m)");
    for f in 0..FUNCTIONS {
        text += &format!("(declare-fun f{f} (Int Int {STATE} {STATE}) Bool)\n");
        text += &function(rng, f);
        let call = format!("(f{f} e a x y m x2 y2 m2)");
        text += &clause(&format!("(at x y m) {call} (= e 0)"), "(at x2 y2 m2)");
        text += &clause(&format!("(at x y m) {call} (= e 1)"), "false");
        text += &clause(&format!("(again 0 x0 y0 m0 x y m) {call}"), "(again e x0 y0 m0 x2 y2 m2)");
    }
    text
}
