//! Points of the language. Each claim is proved, and its error is found and replayed when negated.

use crate::lab::{Lab, PRELUDE};

fn program(globals: &str, body: &str, claim: &str) -> Lab {
    Lab::new(format!(
        "{PRELUDE}{globals}\nint main(void) {{ int n = __VERIFIER_nondet_uchar();\n{body}\ncheck({claim}); }}\n"
    ))
}

fn holds_with(flags: &[&str], globals: &str, body: &str, claim: &str) {
    let outcome = program(globals, body, claim).verify(flags);
    assert_eq!(outcome.verdict(), "safe", "{claim}\n{}{}", outcome.stdout, outcome.stderr);
    program(globals, body, &format!("n != 5 || !({claim})")).replay(flags);
}

/// `n` is any byte.
fn holds(globals: &str, body: &str, claim: &str) {
    holds_with(&[], globals, body, claim);
}

#[test]
fn literals_have_the_first_type_that_fits() {
    holds(
        "",
        "",
        r"-1 < 2147483648 && !(-1 < 0x80000000) && 010 == 8 && '\377' == -1 && '\x41' == 'A' && '\n' == 10",
    );
}

#[test]
fn the_data_model_sets_the_width_of_long() {
    let headers =
        "#include <limits.h>\n#include <stdint.h>\nstruct s { char c; long long w; int *p; };";
    let claim = "sizeof(long) == 8 && -1L < 1u && LONG_MAX > INT_MAX && sizeof(struct s) == 24";
    holds_with(&["--data-model", "LP64"], headers, "", claim);
    let claim = "sizeof(long) == 4 && -1L > 1u && ULONG_MAX == UINT32_MAX && sizeof(struct s) == 16 && sizeof(int64_t) == 8";
    assert_eq!(program(headers, "", claim).verify(&[]).verdict(), "safe");
}

#[test]
fn division_truncates_and_unsigned_values_wrap() {
    holds(
        "",
        "unsigned u = n - 256;",
        "-n / 7 == -(n / 7) && -n % 7 == -(n % 7) && u + 256 == n && u > 4000000000u",
    );
}

#[test]
fn bit_operations_are_exact_on_negative_values() {
    holds(
        "",
        "int m = -n - 1;",
        "(m ^ n) == -1 && (m & n) == 0 && (m | 255) == -1 && m >> 8 == -1 && ~m == n",
    );
}

#[test]
fn a_field_that_is_set_can_be_read_back() {
    let body = "unsigned old = __VERIFIER_nondet_uint(), word = old & ~0xf0u | (n & 15) << 4;";
    holds("", body, "(word >> 4 & 15) == n % 16 && ((word ^ old) & 0xff0f) == 0");
}

#[test]
fn a_guarded_division_excludes_no_run() {
    program("", "int q = n && 5 / n > 9;", "n != 0").replay(&[]);
    program("", "int x = n ? 0 : 2147483647; int y = n ? x + 1 : 0;", "y != 0").replay(&[]);
}

#[test]
fn runs_with_undefined_behaviour_are_left_out() {
    for body in [
        "int q = 5 / n;",
        "int q = 1 << n - 1;",
        "if (2147483647 - n + 1 < 0) n = 0; else if (!n) return 0;",
    ] {
        assert_eq!(program("", body, "n != 0").verify(&[]).verdict(), "safe", "{body}");
    }
}

#[test]
fn initialisers_take_designators_and_leave_out_braces() {
    let globals = "struct p { int x, y[2]; } ps[] = { 1, 2, 3, [2].y[1] = 9, { 4 } }; char text[] = \"a\" \"b\";";
    let claim = "sizeof ps == 48 && ps[0].y[1] == 3 && ps[1].x == 0 && ps[2].y[1] == 9 && ps[3].x == 4 \
        && sizeof text == 3 && text[1] == 'b' && grid[1][0] == n && grid[1][1] == 0";
    holds(globals, "int grid[2][2] = { 1, 2, n };", claim);
}

#[test]
fn a_pointer_may_gain_its_target_later_in_the_text() {
    let body =
        "int a = 0, b = 0, *p = &a, **q = &p; for (int i = 0; i < 2; i++) { **q += n; *q = &b; }";
    holds("", body, "a == n && b == n && p == &b && p != &a && p");
}

#[test]
fn pointers_move_within_arrays_and_into_members() {
    let globals = "struct s { int k; struct { short v; }; } items[3];";
    let body =
        "struct s *p = items + 1, *q = p++; p->v = n; short *v = &items[2].v; struct s copy = *p;";
    holds(globals, body, "*v == n && copy.v == n && q->v == 0 && p - q == 1 && q < p");
}

#[test]
fn recursion_sees_globals_pointers_and_static_locals() {
    let globals = "int calls; int down(int k, int *sum) { static int seen; calls++; seen++; \
        if (!k) return seen; *sum += 2; return down(k - 1, sum); }";
    holds(
        globals,
        "int sum = 0, seen = down(n, &sum);",
        "sum == 2 * n && calls == n + 1 && seen == calls",
    );
}

#[test]
fn a_large_function_that_is_called_twice_is_summarised() {
    let globals = format!(
        "int total; void add(int k) {{ {} check(k < 256); }}",
        "total += k; total -= k; ".repeat(300) + "total += k;"
    );
    holds(&globals, "add(n); add(n);", "total == 2 * n");
}

#[test]
fn a_switch_may_jump_into_a_loop() {
    let body = "int left = n % 8 + 1, done = 0; switch (left % 2) { case 0: do { done++; left--; case 1: done++; left--; } while (left); }";
    holds("", body, "done == n % 8 + 1");
}

#[test]
fn side_effects_are_sequenced() {
    let globals = "int g; int bump(void) { return ++g; } int old(a, b) int b; { return a - b; }";
    let body = "int a[2] = { 0, 0 }, i = 0; a[i++] += n; int z = (a[a[1]] = 1) + 0; int w = ({ int t = bump(); t * 2; }); n > 300 && bump();";
    holds(globals, body, "i == 1 && z == 1 && a[0] == 1 && w == 2 && g == 1 && old(n, 1) == n - 1");
}

#[test]
fn the_plain_conventions_need_no_declarations() {
    let text = "int main() { int x = unknown(), y = 0; assume(x > 0); while (y < x) y++; assert(y CLAIM x); }";
    assert_eq!(Lab::new(text.replace("CLAIM", "==")).verify(&[]).verdict(), "safe");
    Lab::new(text.replace("CLAIM", "!=")).replay(&[]);
    Lab::new(format!("#include <assert.h>\n#define CLAIM <\n{text}")).replay(&[]);
}

#[test]
fn an_empty_reach_error_is_still_the_error_and_abort_is_not() {
    let text = "void abort(void); void reach_error() {} int main(int argc, char **argv) { \
        void *p = (void *)0; if (argc > 2) abort(); if (argc > LIMIT + (unsigned long)p) { ERROR: reach_error(); } }";
    assert_eq!(Lab::new(text.replace("LIMIT", "2")).verify(&[]).verdict(), "safe");
    assert_eq!(Lab::new(text.replace("LIMIT", "1")).verify(&[]).verdict(), "unsafe");
}

#[test]
fn what_is_unsupported_may_be_declared() {
    let globals = "typedef union { int i; float f; } both; extern double scale(double); double unused = 1.5; \
        extern int elsewhere; typedef int tiny __attribute__((__mode__(__QI__))); float half(float x) { return x / 2; }";
    holds(globals, "both b; tiny t = 256 + n % 2;", "t == n % 2");
}

#[test]
fn an_int_or_the_statement_after_a_label_may_be_left_out() {
    holds(
        "static total; twice(int k) { return 2 * k; }",
        "again: int m = twice(n); { goto end; m++; end: }",
        "m + total == 2 * n",
    );
}

#[test]
fn short_loops_over_an_array_are_written_out() {
    let globals =
        "int sum(int a[40]) { int all = 0; for (int i = 0; i < 40; i++) all += a[i]; return all; }";
    let body = "int a[40], i; for (i = 39; i >= 0; i--) a[i] = __VERIFIER_nondet_uchar(); int before = sum(a), first = a[0]; \
        for (i = 0; i < 39; i++) a[i] = a[i + 1]; a[39] = first;";
    holds(globals, body, "sum(a) == before");
    // The count is only a guess.
    holds(
        "",
        "int a[2], k = 0; for (int i = 0; i < 2; i++) { a[i] = k++; if (k < 4) i--; }",
        "k == 5 && a[0] == 3",
    );
}

#[test]
fn a_long_array_has_cells_of_its_type_and_a_parameter_shares_them() {
    let globals = "void put(int m, unsigned char rows[][m], int k) { rows[k][m - 1] = 7; }";
    holds(
        globals,
        "int m = n + 1; unsigned char grid[1000][m]; put(m, grid, n);",
        "grid[n][n] == 7 && grid[999][0] < 256 && sizeof grid == 1000 * m",
    );
}

#[test]
fn an_inner_structure_hides_an_outer_one_that_was_used_before_it() {
    let body = "struct s outer = { n }; struct s { char k; } inner = { 300 };";
    holds("struct s { int k; };", body, "outer.k == n && inner.k == 44");
}

#[test]
fn what_one_branch_knows_of_a_bit_does_not_reach_another() {
    let body = "int m = __VERIFIER_nondet_uchar(), is_one = n == 1, r = is_one << 1; \
        if (n < 2) m ^= n; else m = r & 2 | is_one & m;";
    holds("", body, "n < 2 || m == 0");
}

#[test]
fn a_parameter_that_is_overwritten_for_nothing_keeps_its_value_in_the_summary() {
    let globals =
        "int last(int x, int k) { int kept = x; x = 7; if (k) last(x, k - 1); return kept; }";
    holds(globals, "", "last(n, 1) == n");
}
