//! Programs of several files, with the flags of their build, and the conventions of other verifiers.

use crate::lab::Lab;

const HARNESS: &str = "#include <assert.h>\n#include \"ring.h\"\nunsigned nondet_uint(void);\n\
    int main(void) { unsigned at = nondet_uint(); if (at < SLOTS) assert(next(at) < 8); }";

fn project() -> Lab {
    let lab = Lab::new(HARNESS);
    lab.write(
        "in clude/ring.h",
        "#ifndef SLOTS\n#define SLOTS 8\n#endif\nunsigned next(unsigned);",
    );
    lab.write(
        "ring.c",
        "#include \"ring.h\"\nunsigned next(unsigned at) { return (at + 1) % SLOTS; }",
    );
    lab
}

#[test]
fn files_are_linked_and_get_the_compilers_flags() {
    let lab = project();
    let verdict = |flags: &[&str]| {
        lab.verify(&[&["ring.c", "-I", "in clude"], flags].concat()).verdict().to_owned()
    };
    assert_eq!(verdict(&[]), "safe");
    assert_eq!(verdict(&["-DSLOTS=9"]), "unsafe");
    assert_eq!(verdict(&["-D", "SLOTS=9", "-USLOTS"]), "safe");
    assert_eq!(verdict(&["-U", "SLOTS", "-DSLOTS=(4 + 5)"]), "unsafe");
    assert!(verdict(&["p.c"]).contains("`main` is defined in two files"));
    let alone = lab.verify(&["-Iin clude"]);
    assert!(alone.verdict() == "unknown" && alone.stderr.contains("p.c:4:"), "{}", alone.stderr);
}

#[test]
fn a_static_name_belongs_to_its_file() {
    let lab = Lab::new(
        "static int own = 1; int other(void); int main(void) { assert(own + other() == 3); }",
    );
    lab.write("other.c", "static int own = 2; int other(void) { return own; }");
    assert_eq!(lab.verify(&["other.c"]).verdict(), "safe");
}

#[test]
fn the_standard_is_the_one_that_is_asked_for() {
    let lab = Lab::new("int main(void) { assert(__STDC_VERSION__ == 199901); }");
    assert_eq!(lab.verify(&["--std", "c99"]).verdict(), "safe");
    assert_eq!(lab.verify(&[]).verdict(), "unsafe");
    assert!(lab.verify(&["--std=c77"]).stdout.contains("invalid value 'c77'"));
}

#[test]
fn a_build_gives_each_file_its_flags() {
    let lab = project();
    for (slots, verdict) in [(8, "safe"), (9, "unsafe")] {
        lab.write(
            "build/compile_commands.json",
            format!(
                r#"[{{"directory": "..", "file": "ring.c", "command": "gcc -O2 -fplugin=x '-Iin clude' -D SLOTS={slots} -o r.o -c ring.c"}},
                {{"directory": "..", "file": "p.c", "arguments": ["cc", "-isystem", "in clude", "-DSLOTS={slots}", "p.c"]}}]"#
            ),
        );
        let flags = ["--compile-commands", "build/compile_commands.json"];
        assert_eq!(lab.verify(&[&["ring.c"], &flags[..]].concat()).verdict(), verdict);
        assert_eq!(lab.run(&[&["verify"], &flags[..]].concat()).verdict(), verdict);
    }
}

#[test]
fn paths_and_macros_pass_through_no_shell() {
    let lab = Lab::new("");
    lab.write("-$(touch x) \"a\".c", "int main(void) { assert(sizeof TEXT == 11); }");
    lab.write("@p.c", "int main(void) { assert(0); }");
    let outcome = lab.run(&["verify", "-DTEXT=\"$(touch x)\"", "--", "-$(touch x) \"a\".c"]);
    assert_eq!(outcome.verdict(), "safe", "{}", outcome.stderr);
    assert_eq!(lab.run(&["verify", "@p.c"]).stdout, "unsafe\n@p.c:1: the assertion fails\n");
    assert!(!lab.path("x").exists());
}

#[test]
fn an_entry_gets_any_arguments() {
    let lab =
        Lab::new("int half(int n, unsigned char k) { assert(n != -6 || k != 200); return n / 2; }");
    let outcome = lab.replay(&["--entry", "half"]);
    assert!(outcome.stdout.ends_with("p.c:1: n = -6\np.c:1: k = 200\n"), "{}", outcome.stdout);
    assert!(lab.verify(&["--entry=whole"]).stdout.contains("no function whole"));
}

#[test]
fn harnesses_for_other_verifiers_run_as_they_are() {
    let harnesses = [
        "short nondet_short(); int main() { short x = nondet_short(); __CPROVER_assume(x > 5); __CPROVER_assert(x > ?, \"large\"); }",
        "#include \"seahorn/seahorn.h\"\nextern int nd(void); int main() { int x = nd(); assume(x > 5); sassert(x > ?); }",
        "#include \"smack.h\"\nint main() { int x = __VERIFIER_nondet_int(); assume(x > 5); assert(x > ?); }",
        "int main() { int x; klee_make_symbolic(&x, sizeof x, \"x\"); klee_assume(x > 5); klee_assert(x > ?); }",
        "struct s { int x, y[9]; } nondet_s(void); int main() { struct s v = { 9 }; v = nondet_s(); if (v.x > 5) assert(v.x > ?); }",
    ];
    for harness in harnesses {
        assert_eq!(Lab::new(harness.replace('?', "5")).verify(&[]).verdict(), "safe", "{harness}");
        assert_eq!(
            Lab::new(harness.replace('?', "6")).verify(&[]).verdict(),
            "unsafe",
            "{harness}"
        );
    }
    for harness in [harnesses[0], harnesses[3]] {
        Lab::new(harness.replace('?', "6")).replay(&[]);
    }
}

#[test]
fn a_function_without_a_body_does_anything_only_on_request() {
    let text =
        "int sense(int *); int main(void) { int in = 0, out = 0, r = sense(&in); assert(CLAIM); }";
    for (claim, verdict) in [("out == 0", "safe"), ("in == 0", "unsafe"), ("r != 77", "unsafe")] {
        let lab = Lab::new(text.replace("CLAIM", claim));
        assert_eq!(lab.verify(&[]).verdict(), "unknown");
        assert_eq!(lab.verify(&["--undefined-functions", "havoc"]).verdict(), verdict, "{claim}");
    }
    let before =
        Lab::new("void later(void); int main(void) { if (unknown()) later(); else assert(0); }");
    assert_eq!(before.verify(&[]).verdict(), "unsafe");
}

#[test]
fn line_ends_and_encodings_change_no_verdict() {
    let text = "// caf\u{e9}\nint main(void) {\n  assert(unknown() != 3);\n}\n";
    let latin: Vec<u8> = text.chars().map(|it| it as u8).collect();
    for bytes in [
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        format!("\u{feff}{text}").into(),
        latin,
    ] {
        assert_eq!(
            Lab::new(bytes).verify(&[]).stdout,
            "unsafe\np.c:3: the assertion fails\np.c:3: unknown() = 3\n"
        );
    }
    let wide: Vec<u8> =
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert!(Lab::new(wide).verify(&[]).stdout.contains("UTF-16"));
}

#[test]
fn a_missing_compiler_is_named() {
    let outcome = Lab::new("int main(void) {}").verify(&["--clang", "absent/clang"]);
    assert!(outcome.stdout.contains("cannot run the compiler") && outcome.code == Some(1));
}

#[test]
fn no_result_is_written_over_a_file_that_only_the_build_names() {
    let text = "int main(void) { assert(0); }";
    let lab = Lab::new(text);
    lab.write("build.json", r#"[{"directory": ".", "file": "p.c", "command": "cc p.c"}]"#);
    for flag in ["--sarif", "--harness", "--witness"] {
        let outcome = lab.run(&["verify", "--compile-commands=build.json", flag, "p.c"]);
        assert!(outcome.stdout.contains("that is the program") && outcome.code == Some(1));
        assert_eq!(lab.read("p.c"), text);
    }
}
