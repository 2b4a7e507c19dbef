//! Loops over arrays that are too long to run through.

use crate::lab::{Lab, PRELUDE};

/// `a` holds inputs, and `EACH` runs `i` over the cells.
fn program(body: &str) -> Lab {
    let text = format!(
        "{PRELUDE}int a[N], b[N], c[N], grid[N][N / 1000];\nint main(void) {{ int i, j = 0; \
         EACH a[i] = __VERIFIER_nondet_int();\n{body} }}"
    );
    let text = text.replace("EACH", "for (i = 0; i < N; i++)");
    Lab::new(text.replace("[N", "[70000").replace(" N", " 70000"))
}

/// Each is safe with the first text for `?`, and fails with the second.
const TWINS: [(&str, [&str; 2]); 6] = [
    ("EACH b[i] = a[i]; EACH c[i] = b[i]; EACH b[i] = 1; EACH check(?[i] == a[i]);", ["c", "b"]),
    (
        "EACH b[i] = 3; EACH b[i] += i; EACH if (i != 41000) b[i] -= 3; EACH check(b[i] ? i);",
        [">=", "=="],
    ),
    ("EACH if (a[i] > j) j = a[i]; EACH check(a[i] ? j);", ["<=", "<"]),
    ("EACH b[i] = a[i] < 0; EACH if (a[i] < 0 && b[i] == ?) j = 1; check(!j);", ["0", "1"]),
    (
        "for (i = 0; i < N; i += 2) b[i] = 5; for (i = ?; i < N; i += 2) check(b[i] == 5);",
        ["0", "1"],
    ),
    ("a[60000] = 0; for (i = 0; a[i]; i++) b[i] = 1; check(i ? 60000);", ["<=", "<"]),
];

#[test]
fn several_loops_are_proved_or_refuted() {
    for (body, [right, wrong]) in TWINS {
        let outcome = program(&body.replace('?', right)).verify(&[]);
        assert_eq!(outcome.verdict(), "safe", "{body}");
        program(&body.replace('?', wrong)).replay(&[]);
    }
}

#[test]
fn a_claim_about_a_grid_has_a_quantifier_for_each_dimension() {
    let row = "EACH for (j = 0; j < 70; j++)";
    let lab = program(&format!("{row} grid[i][j] = a[i]; {row} check(grid[i][j] == a[i]);"));
    let stdout = lab.verify(&[]).stdout;
    assert!(stdout.starts_with("safe") && stdout.contains("int k; (\\forall int"), "{stdout}");
}

#[test]
fn the_cells_that_a_loop_wrote_decide_the_inputs_and_the_failing_line() {
    let lab = program(
        "EACH b[i] = i; if (b[500] == 500) j = __VERIFIER_nondet_uchar();
        check(b[9] == 9);
        check(b[7] != j);",
    );
    let stdout = lab.replay(&[]).stdout;
    assert!(stdout.contains("check at p.c:6\n") && stdout.ends_with("j = 7\n"), "{stdout}");
}

#[test]
fn a_sum_or_a_count_of_cells_does_not_depend_on_their_order() {
    for (length, step) in [(150, "sum += a[i];"), (50, "if (a[i] > 9) sum++; else sum -= 2;")] {
        for (last, verdict) in [("first", "safe"), ("0", "unsafe")] {
            let lab = Lab::new(format!(
                "{PRELUDE}int a[{length}];
                int total(void) {{ int sum = 0; for (int i = 0; i < {length}; i++) {step} return sum; }}
                int main(void) {{ for (int i = 0; i < {length}; i++) a[i] = __VERIFIER_nondet_uchar();
                  int before = total(), first = a[0];
                  for (int i = 1; i < {length}; i++) a[i - 1] = a[i];
                  a[{length} - 1] = {last}; check(total() == before); }}"
            ));
            assert_eq!(lab.verify(&[]).verdict(), verdict, "{step}");
        }
    }
}
