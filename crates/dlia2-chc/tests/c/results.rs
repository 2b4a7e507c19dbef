//! What a `safe` admits, the results for CI, and the limits.

use std::time::Duration;

use serde_json::Value;

use crate::lab::Lab;

const THREE: &str = "int main(void) {
  int n = unknown(), cells[4] = { 0 };
  assert(n != 7);
  assert(n != 7);
  if (n >= 0 && n <= 4) return cells[n];
}";

#[test]
fn a_safe_says_what_it_assumes_and_when_it_is_empty() {
    let said = |text: &str, flags: &[&str]| {
        let outcome = Lab::new(text).verify(flags);
        assert_eq!(outcome.verdict(), "safe");
        outcome.stderr
    };
    let plain = said(
        "int main(void) { if (unknown() & 0) reach_error(); assert(malloc(1)); }",
        &["--check=shifts"],
    );
    assert!(
        plain.contains("ILP32")
            && plain.contains("bounds,pointers,overflow,division ")
            && plain.contains("no allocation fails")
    );
    assert!(!plain.contains("warning"), "{plain}");
    assert!(said("int main(void) {}", &[]).contains("warning: the program has no assertion"));
    for body in [
        "int a = unknown(), b = unknown(); assume(a < b); assume(b < a); assert(0);",
        "for (int k = 0; k < 2;) k = 1; if (unknown()) reach_error();",
    ] {
        assert!(
            said(&format!("int main(void) {{ {body} }}"), &[])
                .contains("warning: no run reaches an assertion")
        );
    }
}

#[test]
fn an_open_order_of_evaluation_is_named_where_it_matters() {
    let warns = |expression: &str| {
        let text = format!(
            "int g, h; int bump(void) {{ return ++g; }} int get(void) {{ return g; }}\nint main(void) {{ int i = 0; assert({expression}); }}"
        );
        Lab::new(text).verify(&[]).stderr.contains("warning: p.c:2:")
    };
    assert!(warns("g + bump()") && warns("get() < bump()") && warns("i++ + i++"));
    assert!(!warns("h + bump()") && !warns("get() + get() + 1") && !warns("bump() && g"));
}

#[test]
fn each_property_gets_its_own_verdict() {
    let outcome = Lab::new(THREE).verify(&["--each", "--check=bounds", "--exit-status"]);
    let verdicts: Vec<&str> = outcome.stdout.lines().filter(|it| !it.starts_with(' ')).collect();
    assert_eq!(
        verdicts,
        [
            "unsafe",
            "p.c:3:3: assertion: unsafe",
            "p.c:4:3: assertion: safe",
            "p.c:5:32: bounds: unsafe"
        ]
    );
    assert!(outcome.stdout.contains(
        "  p.c:5: `cells[n]` has the index 4, but its array has 4 elements\n  p.c:2: n = 4\n"
    ));
    assert_eq!(outcome.code, Some(10));
}

#[test]
fn the_exit_status_tells_the_verdict_even_at_a_limit() {
    let code = |text: &str, flags: &[&str]| {
        Lab::new(text).run(&[&["verify", "p.c", "--exit-status"], flags].concat()).code
    };
    assert_eq!(code("int main(void) { assert(1); }", &[]), Some(0));
    assert_eq!(code("int main(void) { away(); }", &[]), Some(20));
    assert_eq!(code("int main(void) { @ }", &[]), Some(1));
    let collatz = "int main(void) { unsigned long long n = nondet_ulonglong(), m = n; if (n > 4) do n = n % 2 ? 3 * n + 1 : n / 2; while (n > 4 && n != m); assert(n <= 4); }";
    let outcome = Lab::new(collatz).run(&[
        "verify",
        "p.c",
        "--exit-status",
        "--json",
        "--engine=paper",
        "--timeout=1",
    ]);
    let json: Value = serde_json::from_str(&outcome.stdout).unwrap();
    assert_eq!((json["verdict"].as_str(), outcome.code), (Some("unknown"), Some(20)));
}

#[test]
fn json_and_sarif_have_each_failure_at_its_place() {
    let lab = Lab::new("");
    lab.write("a \"b\".c", THREE);
    let outcome =
        lab.run(&["verify", "a \"b\".c", "--each", "--check=bounds", "--json", "--sarif=r.sarif"]);
    let json: Value = serde_json::from_str(&outcome.stdout).unwrap();
    assert_eq!(json["verdict"], "unsafe");
    assert_eq!(json["properties"][0]["location"]["file"], "a \"b\".c");
    assert_eq!(json["properties"][0]["failure"]["inputs"][0], "a \"b\".c:2: n = 7");
    assert_eq!(json["properties"][1]["verdict"], "safe");
    let log: Value = serde_json::from_str(&lab.read("r.sarif")).unwrap();
    let results = log["runs"][0]["results"].as_array().unwrap();
    assert_eq!(
        Vec::from_iter(results.iter().map(|it| it["kind"].as_str().unwrap())),
        ["fail", "pass", "fail"]
    );
    let place = &results[2]["locations"][0]["physicalLocation"];
    assert_eq!(
        (place["artifactLocation"]["uri"].as_str(), place["region"]["startLine"].as_i64()),
        (Some("a%20%22b%22.c"), Some(5))
    );
    assert!(results[2]["message"]["text"].as_str().unwrap().starts_with("`cells\\[n\\]`"));
    let refused: Value = serde_json::from_str(&lab.verify(&["--json"]).stdout).unwrap();
    assert_eq!(refused["error"], "the program has no function main");
}

#[test]
fn a_property_file_says_what_an_error_is() {
    let lab = Lab::new(
        "#include <assert.h>\nint main(void) { int n = unknown(); assert(n > 0); if (n == 0) reach_error(); return n + 1; }",
    );
    let verdict = |formulas: &[&str]| {
        lab.write(
            "p.prp",
            String::from_iter(
                formulas.iter().map(|it| format!("CHECK( init(main()), LTL({it}) )\n")),
            ),
        );
        lab.verify(&["--property", "p.prp", "--witness", "w.yml"]).verdict().to_owned()
    };
    assert_eq!(verdict(&["G ! call(reach_error())"]), "safe");
    assert_eq!(verdict(&["G ! overflow"]), "unsafe");
    assert!(lab.read("w.yml").contains("LTL(G ! overflow)"));
    assert_eq!(verdict(&["G valid-free", "G valid-deref"]), "safe");
    assert_eq!(verdict(&["G valid-free", "G valid-deref", "G valid-memtrack"]), "unknown");
    assert!(verdict(&["F end"]).contains("line 1: the property"));
}

#[test]
fn the_invariant_of_a_do_loop_stands_at_its_body() {
    let lab = Lab::new(
        "int main(void) { int i = 0;\n  do\n    { i++; } while (i < 9);\n  assert(i == 9); }",
    );
    assert!(
        lab.verify(&["--witness", "w.yml"])
            .stdout
            .starts_with("safe\np.c:2: invariant: 0 <= i && i <= 8")
    );
    assert!(lab.read("w.yml").contains(
        "type: location_invariant\n        location: {file_name: \"p.c\", line: 3, column: 5"
    ));
}

#[cfg(target_os = "linux")]
#[test]
fn the_compiler_keeps_to_our_limits_and_ends_with_us() {
    let macros: String = (0..60).map(|k| format!("#define M{} M{k} M{k}\n", k + 1)).collect();
    let lab = Lab::new(format!("#define M0 x++;\n{macros}int main(void) {{ int x; M60 }}"));
    let path = lab.path("p.c").display().to_string();
    for (limit, cause) in [("--timeout=0.5", "time limit"), ("--memory-limit=300", "memory")] {
        let outcome = lab.run(&["verify", &path, limit]);
        assert!(
            outcome.verdict() == "unknown" && outcome.stderr.contains(cause),
            "{}",
            outcome.stderr
        );
        let is_running = || {
            let mut commands = std::fs::read_dir("/proc")
                .unwrap()
                .filter_map(|it| std::fs::read(it.ok()?.path().join("cmdline")).ok());
            commands.any(|it| String::from_utf8_lossy(&it).contains(&path))
        };
        assert!((0..600).any(|_| !is_running() || (std::thread::sleep(Duration::from_millis(100)), false).1));
    }
}

#[test]
fn nested_subscripts_make_clauses_in_step_with_their_depth() {
    for length in [8, 1000] {
        let size = |depth: usize| {
            let cell = format!("{}unknown(){}", "a[".repeat(depth), "]".repeat(depth));
            let outcome =
                Lab::new(format!("int main(void) {{ int a[{length}]; assert({cell}); }}"))
                    .run(&["encode", "p.c"]);
            assert_eq!(outcome.code, Some(0), "{}", outcome.stdout);
            outcome.stdout.len()
        };
        assert!(size(400) < 15 * size(40));
    }
}

#[test]
fn a_refused_program_leaves_a_log_that_says_why() {
    let lab = Lab::new("int main(void) { return y; }");
    assert_eq!(lab.verify(&["--sarif=r.sarif"]).code, Some(1));
    let log: Value = serde_json::from_str(&lab.read("r.sarif")).unwrap();
    let invocation = &log["runs"][0]["invocations"][0];
    assert_eq!(invocation["executionSuccessful"], false);
    let message = &invocation["toolExecutionNotifications"][0]["message"]["text"];
    assert!(message.as_str().unwrap().contains("undeclared identifier 'y'"));
}
