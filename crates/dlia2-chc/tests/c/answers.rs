//! What is printed and written after a verdict.

use yaml_rust2::{Yaml, YamlLoader};

use crate::lab::{Lab, PRELUDE};

const COUNT: &str = "int main(void) {
  int n = __VERIFIER_nondet_int(), sum = 0;
  assume(n >= 0 && n < 1000);
  /* counts */  for (int i = 0; i < n; i++) sum += 2;
  check(sum == 2 * n CLAIM);
}";

fn count(claim: &str) -> Lab {
    Lab::new(PRELUDE.to_owned() + &COUNT.replace("CLAIM", claim))
}

fn witness(lab: &Lab) -> Yaml {
    YamlLoader::load_from_str(&lab.read("w.yml")).unwrap()[0][0].clone()
}

#[test]
fn every_example_has_the_verdict_in_its_first_line() {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../../examples")).unwrap();
    let paths = folder
        .map(|entry| entry.unwrap().path())
        .filter(|it| it.extension().is_some_and(|it| it == "c"));
    let programs: Vec<String> = paths.map(|path| std::fs::read_to_string(path).unwrap()).collect();
    assert!(programs.len() >= 2);
    for program in programs {
        let lab = Lab::new(&program);
        match program.starts_with("// safe") {
            true => assert_eq!(lab.verify(&[]).verdict(), "safe"),
            false => drop(lab.replay(&[])),
        }
    }
}

#[test]
fn an_invariant_is_c_that_holds_and_implies_the_claim() {
    let lab = count("");
    let outcome = lab.verify(&["--witness", "w.yml"]);
    let printed = outcome.stdout.strip_prefix("safe\np.c:5: invariant: ").unwrap().trim_end();
    let witness = witness(&lab);
    assert_eq!(witness["entry_type"].as_str(), Some("invariant_set"));
    assert_eq!(witness["metadata"]["task"]["input_file_hashes"]["p.c"].as_str().unwrap().len(), 64);
    let invariant = &witness["content"][0]["invariant"];
    assert_eq!(invariant["location"]["line"].as_i64(), Some(5));
    assert_eq!(invariant["location"]["column"].as_i64(), Some(17));
    for text in [printed, invariant["value"].as_str().unwrap()] {
        let test = format!(
            "int main(void) {{ for (int n = -3; n < 9; n++) for (int i = -3; i < 9; i++) for (int sum = -9; sum < 20; sum++) {{
                int holds = {text};
                if (0 <= i && i <= n && sum == 2 * i && !holds || holds && i >= n && sum != 2 * n) return 1;
            }} }}"
        );
        assert_eq!(Lab::new(test).execute(&["p.c"]).code, Some(0), "{text}");
    }
    assert_eq!(lab.verify(&["--no-model", "--engine", "pdr,anneal"]).stdout, "safe\n");
}

#[test]
fn a_failure_has_its_line_and_its_inputs() {
    let lab = count("&& n != 7");
    let outcome = lab.replay(&["--witness", "w.yml"]);
    let failure = "p.c:1: reach_error() is called, in the call of check at p.c:6";
    assert_eq!(outcome.stdout, format!("unsafe\n{failure}\np.c:3: n = 7\n"));
    let witness = witness(&lab);
    let [input, target] = [0, 1].map(|it| witness["content"][it]["segment"][0]["waypoint"].clone());
    assert_eq!(input["type"].as_str(), Some("function_return"));
    assert_eq!(input["constraint"]["value"].as_str(), Some("\\result == 7"));
    assert_eq!(input["location"]["column"].as_i64(), Some(33));
    assert_eq!(target["type"].as_str(), Some("target"));
}

#[test]
fn millions_of_inputs_are_replayed_by_a_loop() {
    let body = "int main(void) { int i = 0; while (__VERIFIER_nondet_bool()) { \
        if (__VERIFIER_nondet_int() == i + 3) i++; else return 0; } check(i != 50000000); }";
    let lab = Lab::new(PRELUDE.to_owned() + body);
    let outcome = lab.replay(&["--witness", "w.yml"]);
    assert!(outcome.stdout.contains(" times, with $1 counting up from 0:"), "{}", outcome.stdout);
    assert!(lab.read("h.c").len() < 20_000);
    assert!(witness(&lab)["content"].as_vec().unwrap().len() > 1000);
}

#[test]
fn inputs_before_and_after_a_recursive_call_keep_their_order() {
    let body = "int walk(int k) { if (!k) return 0; assume(__VERIFIER_nondet_int() == k); int below = walk(k - 1); \
        assume(__VERIFIER_nondet_int() == -k); check(k != 40); return below + 1; } int main(void) { walk(45); }";
    Lab::new(PRELUDE.to_owned() + body).replay(&[]);
}

#[test]
fn an_input_that_does_not_matter_is_still_counted() {
    let body = "int pair(int a, int b) { return a - 2 * b; } int main(void) { __VERIFIER_nondet_uchar(); \
        if (__VERIFIER_nondet_bool()) __VERIFIER_nondet_uchar(); \
        check(pair(__VERIFIER_nondet_uchar(), __VERIFIER_nondet_uchar()) != 255); }";
    Lab::new(PRELUDE.to_owned() + body).replay(&[]);
}

#[test]
fn an_uninitialised_variable_has_any_value() {
    let lab = Lab::new(PRELUDE.to_owned() + "int main(void) { int junk; check(junk != 12345); }");
    assert!(lab.replay(&[]).stdout.ends_with("p.c:2: uninitialised junk = 12345\n"));
}

#[test]
fn z3_reads_the_clauses_and_agrees() {
    assert_eq!(count("").ask_z3(), "sat\n");
    assert_eq!(count("&& n != 7").ask_z3(), "unsat\n");
    let grid = "int grid[50][50]; int main(void) { int k = __VERIFIER_nondet_uchar() % 50; grid[k][1] = 2; check(grid[3][1] < 2); }";
    assert_eq!(Lab::new(PRELUDE.to_owned() + grid).ask_z3(), "unsat\n");
}

#[test]
fn the_clauses_grow_with_the_program_and_no_faster() {
    let size = |count: usize| {
        let doubling = |k| format!("int f{}(int x) {{ return f{k}(x) - f{k}(x - 1); }}\n", k + 1);
        let stage = |k| {
            format!(
                "int v{k} = __VERIFIER_nondet_int(); if (v{k} > x) x++; check(x != v{k}); if (x > {k}) while (x < v{k}) x += 2;\n"
            )
        };
        let functions: String = (0..count / 5).map(doubling).collect();
        let jumps: String = (0..count).map(|k| format!("if (v0 == {k}) goto l{k};\n")).collect();
        let labels: String = (0..count).map(|k| format!("l{k}: x -= {k};\n")).collect();
        let stages: String = (0..count).map(stage).collect();
        let text = format!(
            "{PRELUDE}int f0(int x) {{ return x; }}\n{functions}int main(void) {{ int x = f{}(3);\n{stages}{jumps}{labels}check(x); }}",
            count / 5
        );
        let outcome = Lab::new(text).run(&["encode", "p.c"]);
        assert_eq!(outcome.code, Some(0), "{}", outcome.stdout);
        outcome.stdout.len()
    };
    assert!(size(3000) < 15 * size(300));
}

#[test]
fn a_loop_that_is_inlined_twice_has_the_invariants_of_both() {
    let body = "int a, b; void shift(void) { while (a > 0) { a--; b++; } } \
        int main(void) { a = 50; shift(); check(b == 50); a = 70; shift(); check(b == 120); }";
    let stdout = Lab::new(PRELUDE.to_owned() + body).verify(&[]).stdout;
    let invariant = stdout.strip_prefix("safe\np.c:2: invariant: ").unwrap();
    let test = format!(
        "int holds(int a, int b) {{ return {invariant}; }}
        int main(void) {{ return !(holds(20, 30) && holds(20, 100) && !holds(0, 70)); }}"
    );
    assert_eq!(Lab::new(test).execute(&["p.c"]).code, Some(0), "{invariant}");
}
