//! Programs that are wrong or unsupported, and wrong usage.

use crate::lab::Lab;

#[test]
fn an_unsupported_construct_is_named_with_its_line() {
    let cases = [
        ("double d = 1; return d > 0;", "floating point"),
        ("int *p = malloc(4);", "the heap (malloc)"),
        ("union { int i; char c; } u; u.i = 1;", "a union"),
        ("struct { int b : 3; } s; s.b = 9;", "a bit-field"),
        ("int (*f)(void) = main;", "a pointer to a function"),
        ("int x = 1; return *(char *)&x;", "a pointer to another type"),
        ("int x; return (long)&x;", "an address to an integer"),
        ("int *p = 0; return *p;", "no declared object"),
        ("int x; scanf(\"%d\", &x);", "a call of scanf"),
        ("extern int far; return far;", "defined elsewhere"),
        ("__asm__(\"nop\");", "inline assembly"),
        ("int a[9]; memset(a, 0, 8);", "memset"),
        ("return down(0, 3);", "recursive function's local"),
    ];
    for (body, construct) in cases {
        let down = "int down(int *p, int k) { int own = k; return k ? down(&own, k - 1) : *p; }";
        let lab = Lab::new(format!("\n\n{down} int main(void) {{ {body} }}"));
        let outcome = lab.verify(&[]);
        assert_eq!((&outcome.stdout[..], outcome.code), ("unknown\n", Some(0)), "{body}");
        assert!(
            outcome.stderr.contains(construct) && outcome.stderr.contains("p.c:3:"),
            "{}",
            outcome.stderr
        );
        assert_eq!(lab.run(&["encode", "p.c"]).code, Some(1));
    }
    let outcome = Lab::new("#include <pthread.h>\nint main(void) {}").verify(&[]);
    assert!(
        outcome.verdict() == "unknown" && outcome.stderr.contains("<pthread.h>"),
        "{}",
        outcome.stderr
    );
}

#[test]
fn a_syntax_error_has_its_line_and_a_caret_whatever_the_preprocessor_did() {
    let text = "#include <stdlib.h>\n#define TEN (5 + 5)\n# 70 \"other.c\"\nint main(void) {\n  int x =   /* c */ TEN   @ 1;\n}\n";
    let outcome = Lab::new(text).verify(&[]);
    assert!(
        outcome.stdout.starts_with("(error \"p.c:5:27: syntax error at '@'"),
        "{}",
        outcome.stdout
    );
    assert_eq!(outcome.code, Some(1));
    let column = |mark| outcome.stderr.lines().rev().find_map(|line| line.find(mark));
    assert_eq!(column('^').unwrap(), column('@').unwrap());
}

#[test]
fn a_wrong_program_gets_an_error() {
    let deep = format!("int main(void) {{ return {}1; }}", "!".repeat(1_000_000));
    let nested =
        format!("int main(void) {{ return {}1{}; }}", "(".repeat(100_000), ")".repeat(100_000));
    let cases = [
        ("", "no function main"),
        ("int main(void) { return y; }", "y is not declared"),
        ("int main(void) { goto out; }", "no label out"),
        ("int main(void) { break; }", "break has nowhere to go"),
        ("int main(void) { 3 = 4; }", "an object is needed"),
        ("int f(int a) { return a; } int main(void) { f(); }", "f takes 1 arguments"),
        ("struct s { struct s inner; } v; int main(void) {}", "not defined"),
        ("int a[1] = { 1, 2 }; int main(void) {}", "too many parts"),
        ("int main(void) { /* open", "syntax error"),
        ("#error stop\nint main(void) {}", "p.c:1:2: #error stop"),
        ("#include \"absent.h\"\nint main(void) {}", "absent.h"),
        (&deep, "nested too deeply"),
        (&nested, "nested too deeply"),
    ];
    for (text, cause) in cases {
        let outcome = Lab::new(text).verify(&[]);
        assert!(
            outcome.stdout.starts_with("(error ") && outcome.stdout.contains(cause),
            "{cause}: {}",
            outcome.stdout
        );
        assert_eq!(outcome.code, Some(1));
    }
    assert_eq!(Lab::new(b"\xff\xfe\0int").verify(&[]).code, Some(1));
}

#[test]
fn a_header_beside_the_program_and_odd_bytes_in_comments_are_read() {
    let lab = Lab::new(
        b"// caf\xe9\r\n#include \"limit.h\"\r\nint main(void) { assert(LIMIT == 3); }\r\n",
    );
    lab.write("limit.h", "#define LIMIT 3\n");
    assert_eq!(lab.verify(&[]).stdout, "safe\n");
}

#[test]
fn files_are_not_written_over_the_program_or_lost_in_silence() {
    let text = "int main(void) { reach_error(); }";
    let lab = Lab::new(text);
    assert_eq!(lab.verify(&["--harness", "./p.c"]).code, Some(2));
    assert_eq!(lab.verify(&["--harness", "w", "--witness", "w"]).code, Some(2));
    assert_eq!(lab.read("p.c"), text);
    let outcome = lab.verify(&["--harness", "absent/h.c"]);
    assert_eq!((outcome.verdict(), outcome.code), ("unsafe", Some(1)));
    assert_eq!(lab.run(&["verify", "absent.c"]).code, Some(1));
}
