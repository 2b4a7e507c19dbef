//! Programs that are wrong or unsupported, and wrong usage.

use crate::lab::Lab;

#[test]
fn an_unsupported_construct_is_named_with_its_line() {
    let cases = [
        ("double d = 1; assert(d * d > 0);", "floating point"),
        ("int x; assert((long)&x != 8192);", "the address of an object"),
        ("int x; scanf(\"%d\", &x);", "a call of scanf"),
        ("extern int far; assert(far);", "a variable that the program does not define"),
        ("__asm__(\"nop\");", "inline assembly"),
        ("int x = 0; __atomic_fetch_add(&x, 1, 0);", "the instruction `atomicrmw`"),
        ("*(volatile int *)0x40000000 = 1;", "an access at a fixed address"),
        ("return *argv[0];", "a pointer from outside the program"),
        ("pthread_create(0, 0, 0, 0);", "a call of pthread_create"),
    ];
    for (body, construct) in cases {
        let lab = Lab::new(format!("\n\nint main(int argc, char **argv) {{ {body} }}"));
        let outcome = lab.verify(&[]);
        assert_eq!((&outcome.stdout[..], outcome.code), ("unknown\n", Some(0)), "{body}");
        assert!(
            outcome.stderr.contains(construct) && outcome.stderr.contains("p.c:3:"),
            "{}",
            outcome.stderr
        );
        assert_eq!(lab.run(&["encode", "p.c"]).code, Some(1));
    }
}

#[test]
fn a_syntax_error_has_its_line_and_a_caret_whatever_the_preprocessor_did() {
    let text = "#include <stdlib.h>\n#define TEN (5 + 5)\n# 70 \"other.c\"\nint main(void) {\n  int x =   /* c */ TEN   @ 1;\n}\n";
    let outcome = Lab::new(text).verify(&[]);
    assert!(outcome.stdout.starts_with("(error \"p.c:5:24: expected ';'"), "{}", outcome.stdout);
    assert_eq!(outcome.code, Some(1));
    let column = |mark| outcome.stderr.lines().rev().find_map(|line| line.find(mark));
    assert_eq!(column('^').unwrap() + 3, column('@').unwrap());
}

#[test]
fn a_wrong_program_gets_an_error() {
    let deep = format!("int main(void) {{ return {}1; }}", "!".repeat(1_000_000));
    let nested =
        format!("int main(void) {{ return {}1{}; }}", "(".repeat(100_000), ")".repeat(100_000));
    let cases = [
        ("", "no function main"),
        ("int main(void) { return y; }", "undeclared identifier 'y'"),
        ("int main(void) { goto out; }", "undeclared label 'out'"),
        ("int main(void) { break; }", "not in loop or switch"),
        ("int main(void) { 3 = 4; }", "not assignable"),
        ("int f(int a) { return a; } int main(void) { f(); }", "too few arguments"),
        ("struct s { struct s inner; } v; int main(void) {}", "incomplete type"),
        ("int main(void) { /* open", "unterminated /* comment"),
        ("#error stop\nint main(void) {}", "p.c:1:2: stop"),
        ("#include \"absent.h\"\nint main(void) {}", "absent.h"),
        (&deep, "nested too deeply"),
        (&nested, "nesting level exceeded"),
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
