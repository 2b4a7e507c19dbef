//! Pointers, the heap and `--check`. Each fault is replayed under the sanitizers.

use crate::lab::Lab;

const ALL: [&str; 3] = ["--check=all", "--malloc-may-fail", "--data-model=LP64"];
const HEADERS: &str = "#include <assert.h>\n#include <stdarg.h>\n#include <stddef.h>\n#include <stdint.h>\n\
    #include <stdio.h>\n#include <stdlib.h>\n#include <string.h>\nunsigned char nondet_uchar(void);\n";

/// All of it is in line 2. `n` is any byte.
fn program(globals: &str, body: &str) -> Lab {
    let lab = Lab::new(format!(
        "#include \"all.h\"\n{globals} int main(void) {{ unsigned n = nondet_uchar(); {body} }}"
    ));
    lab.write("all.h", HEADERS);
    lab
}

/// The program is safe with the first text for `¿`. With the second it fails in this way.
fn twins(globals: &str, body: &str, [right, wrong]: [&str; 2], message: &str) {
    let outcome = program(&globals.replace('¿', right), &body.replace('¿', right)).verify(&ALL);
    assert_eq!(outcome.verdict(), "safe", "{body}\n{}{}", outcome.stdout, outcome.stderr);
    let outcome =
        program(&globals.replace('¿', wrong), &body.replace('¿', wrong)).replay_sanitized(&ALL);
    assert!(outcome.stdout.contains(message), "{}", outcome.stdout);
}

#[test]
fn an_access_stays_in_its_object() {
    twins(
        "",
        "char a[200], *p = a; if (n ¿ 200) p[n] = 1;",
        ["<", "<="],
        "writes 1 byte to `a` at offset 200, which has 200",
    );
    twins(
        "",
        "int *p = calloc(n, 4); if (p && n) return p[n - ¿];",
        ["1", "0"],
        "reads 4 bytes from the block from p.c:2",
    );
    twins(
        "",
        "int a[n + 1]; for (unsigned i = 0; i <= n + ¿; i++) *(a + i) = 0;",
        ["0", "1"],
        "writes 4 bytes to `a`",
    );
    twins("", "int g[n + 1][n + 2]; g[n][n + ¿] = 0;", ["1", "2"], "p.c:2: ");
}

#[test]
fn a_copy_names_the_array_that_it_overruns_and_the_calls() {
    let globals = "struct frame { int kind; char payload[16]; }; char wire[256]; \
        void take(struct frame *f, unsigned size) { if (size <= ¿) memcpy(f->payload, wire, size); }";
    let lab = program(&globals.replace('¿', "17"), "struct frame f; take(&f, n);");
    assert!(
        lab.replay_sanitized(&ALL)
            .stdout
            .ends_with("p.c:2: n = 17\np.c:2: in take(), called from main()\n")
    );
    let inner = globals.replace("[16];", "[16]; int more;");
    let outcome = program(&inner.replace('¿', "17"), "struct frame f; take(&f, n);").verify(&ALL);
    assert!(
        outcome.stdout.contains("memcpy writes 17 bytes to `payload`, which has 16"),
        "{}",
        outcome.stdout
    );
    assert_eq!(
        program(&inner.replace('¿', "16"), "struct frame f; take(&f, n);").verify(&ALL).verdict(),
        "safe"
    );
}

#[test]
fn a_pointer_is_neither_null_nor_stale() {
    twins(
        "",
        "int *p = malloc(4); if (¿) *p = 1; free(p);",
        ["p", "1"],
        "p.c:2: the allocation fails",
    );
    twins(
        "",
        "int *p = malloc(4); if (!p) return 0; *p = 1; if (n == ¿) free(p); return *p;",
        ["256", "9"],
        "which has been freed",
    );
    twins("", "int *p = malloc(4); if (n == ¿) free(p); free(p);", ["256", "9"], "is freed twice");
    twins("", "char *p = malloc(4); if (p) free(p + (n == ¿));", ["256", "9"], "into the middle");
    twins(
        "",
        "int out = 0, *p = &out; { int in = 1; if (n == ¿) p = &in; } return *p;",
        ["256", "9"],
        "`in`, which is out of scope",
    );
    twins(
        "",
        "char *p = malloc(4), *q; if (p && (q = realloc(p, 9))) *¿ = 1;",
        ["q", "p"],
        "which has been freed",
    );
}

#[test]
fn each_round_of_a_loop_allocates_a_block_of_its_own() {
    let globals = "struct node { struct node *next; unsigned k; };";
    let body = "struct node *list = 0; for (unsigned k = 0; k < 3; k++) { struct node *new = malloc(sizeof *new); if (!new) return 0; \
        new->next = list; new->k = k + n; list = new; } assert(list->next->k == n + 1); free(list->next); return list¿->k;";
    twins(globals, body, ["", "->next"], "which has been freed");
}

#[test]
fn arithmetic_is_defined() {
    twins(
        "",
        "int big = 2147483647 - ¿; return big + (int)n;",
        ["255", "254"],
        "a signed sum overflows",
    );
    twins("", "return 9 / (int)(n - ¿);", ["256", "255"], "a division by zero");
    twins(
        "",
        "return (1u << n % ¿) > 5;",
        ["32", "33"],
        "a shift has a count that is out of range",
    );
}

#[test]
fn bytes_overlay_as_they_do_in_memory() {
    let globals = "union word { uint32_t all; uint8_t bytes[4]; struct { unsigned low : 3; int next : 7; }; };";
    let body = "union word w = { 0x11223300 + n }; assert(w.bytes[n % 3 + 1] == 0x33 - n % 3 * 0x11); w.next = -1; \
        assert(w.low == n % 8 && w.next == -1 && w.bytes[1] == ¿);";
    twins(globals, body, ["0x33", "0x32"], "the assertion fails");
    let body = "struct { char tag; short v; int *p; } a = { 1, n }, b; int x = 5; a.p = &x; char raw[sizeof a]; \
        memcpy(raw, &a, sizeof a); memcpy(&b, raw, sizeof b); assert(b.v == n && *b.p == ¿);";
    twins("", body, ["5", "n"], "the assertion fails");
    let body = "int a[40]; for (int i = 0; i < 40; i++) a[i] = i; memmove(a + 1, a, 39 * sizeof *a); assert(a[n % 39 + 1] == n % 39 + ¿);";
    twins("", body, ["0", "1"], "the assertion fails");
}

#[test]
fn a_member_leads_back_to_its_structure() {
    let body = "struct item { int k; char name[6]; } it = { n }; char *name = it.name; \
        assert(((struct item *)(name - offsetof(struct item, name)))->k == ¿);";
    twins("", body, ["n", "3"], "the assertion fails");
    twins(
        "",
        "int x = n; uintptr_t tagged = (uintptr_t)&x | 1; assert(*(int *)(tagged - 1) == n); int a[2]; return *(a + n % ¿);",
        ["2", "3"],
        "`a`",
    );
}

#[test]
fn calls_go_through_pointers_and_take_any_arguments() {
    let globals = "int up(int x) { return x + 1; } int down(int x) { return x - 1; } int (*table[])(int) = { up, down, ¿ };";
    twins(globals, "assert(table[n % 3](5) != 5);", ["up", "0"], "a call through a null pointer");
    let globals = "long sum(int count, ...) { va_list rest; va_start(rest, count); long all = 0; \
        while (count--) all += va_arg(rest, int); all += *va_arg(rest, long *); va_end(rest); return all; }";
    twins(
        globals,
        "long last = 7; assert(sum(2, 1, (int)n, &last) == n + ¿);",
        ["8", "9"],
        "the assertion fails",
    );
}

#[test]
fn a_recursive_call_may_write_its_callers_local() {
    let globals =
        "void down(int *out, int k) { int own = 0; if (k) down(&own, k - 1); *out = own + 1; }";
    twins(
        globals,
        "int depth; down(&depth, n % 4); assert(depth <= ¿);",
        ["4", "3"],
        "the assertion fails",
    );
}

#[test]
fn strings_and_logging_are_followed() {
    let body = "char from[12] = { 0 }, to[¿]; for (int i = 0; i < 11; i++) from[i] = nondet_uchar(); \
        fprintf(stderr, \"%u: %s\\n\", n, from); strcpy(to, from); assert(strlen(to) < 12);";
    twins("", body, ["12", "11"], "strcpy writes 1 byte to `to` at offset 11");
    twins(
        "",
        "char text[¿]; sprintf(text, \"n=%u\", n);",
        ["6", "5"],
        "sprintf writes 6 bytes to `text`, which has 5",
    );
}

#[test]
fn the_length_of_a_buffer_does_not_show_in_the_clauses() {
    let size = |length: usize| {
        let body = format!(
            "static char a[{length}], b[{length}]; memset(a, n, sizeof a); memcpy(b, a, n); b[sizeof b - 1] = 0; return strlen(b);"
        );
        let lab = program("", &body);
        assert_eq!(lab.verify(&ALL).verdict(), "safe");
        lab.run(&["encode", "p.c", "--check=all"]).stdout.len()
    };
    assert!(size(65_536) < size(300) * 5 / 4);
}

#[test]
fn floating_point_stops_only_what_depends_on_it() {
    let verdict = |body: &str| {
        program("", &format!("double d = n * 1.5; {body}")).verify(&[]).verdict().to_owned()
    };
    assert_eq!(verdict("int k = d > 9 ? 1 : 2; assert(k < 3);"), "safe");
    assert_eq!(verdict("printf(\"%f\", d); assert(n != 3);"), "unsafe");
    assert_eq!(verdict("assert(d >= 0);"), "unknown");
}

#[test]
fn a_volatile_object_is_an_input_only_on_request() {
    let lab = program("volatile int flag;", "assert(!flag);");
    assert_eq!(lab.verify(&[]).verdict(), "safe");
    assert_eq!(lab.verify(&["--volatile-inputs"]).verdict(), "unsafe");
    let lab = program(
        "",
        "*(volatile int *)0x40000000 = 1; assert((*(volatile unsigned *)0x40000004 & 3) < 4);",
    );
    assert_eq!(lab.verify(&["--volatile-inputs", "--check=all"]).verdict(), "safe");
}

#[test]
fn bits_reach_the_solver_as_bit_vectors() {
    let body = "unsigned a = n * 0x01010101, b = nondet_uchar() << 9, c = a ^ b; for (int i = 0; i < 8; i++) c = c >> 1 | c << 31; \
        assert(((c << 8 | c >> ¿) ^ b) == a);";
    twins("", body, ["24", "25"], "the assertion fails");
    assert!(
        program("", &body.replace('¿', "24")).run(&["encode", "p.c"]).stdout.contains("(bvxor ")
    );
}

#[test]
fn the_other_allocators_give_blocks_of_their_size() {
    let message = "writes 1 byte to the block from p.c:2";
    for allocation in [
        "char *p = aligned_alloc(16, 32);",
        "char *p = reallocarray(0, 4, 8);",
        "char *p = 0; posix_memalign((void **)&p, 16, 32);",
    ] {
        let declaration = "void *reallocarray(void *, size_t, size_t);";
        twins(
            declaration,
            &format!("{allocation} if (p && n ¿ 32) p[n] = 1;"),
            ["<", "<="],
            message,
        );
    }
}

#[test]
fn what_the_system_supplies_has_any_value_in_a_proof() {
    for (body, verdict) in [
        ("char b[40]; if (fgets(b, 40, stdin)) assert(strlen(b) < 40);", "safe"),
        ("char b[40]; if (fgets(b, 40, stdin)) assert(strlen(b) < 39);", "unknown"),
        ("char b[40]; size_t k = fread(b, 1, 39, stdin); b[k] = 0;", "safe"),
        ("char b[40]; size_t k = fread(b, 1, 40, stdin); b[k] = 0;", "unknown"),
        ("char b[257]; b[fgetc(stdin) + 1] = 0;", "safe"),
        ("char b[257]; b[fgetc(stdin)] = 0;", "unknown"),
    ] {
        assert_eq!(program("", body).verify(&ALL).verdict(), verdict, "{body}");
    }
}

#[test]
fn a_pointer_that_was_never_set_may_be_null() {
    for claim in ["p", "!p"] {
        let outcome = program("", &format!("int *p; assert({claim});")).verify(&[]);
        assert_eq!(outcome.verdict(), "unsafe", "{claim}");
    }
}

#[test]
fn a_barrier_changes_nothing() {
    let body =
        "int x = 1; __asm__ volatile(\"\" ::: \"memory\"); __sync_synchronize(); assert(x == ¿);";
    twins("", body, ["1", "2"], "the assertion fails");
}

#[test]
fn what_only_a_settled_check_depends_on_is_in_no_clause() {
    let body = "unsigned char hash = 0, seen[256]; unsigned i = 0; \
        for (; i < n; i++) hash = hash * 3 + i, seen[hash] = 1; assert(i == n);";
    let lab = program("", body);
    let clauses = lab.run(&["encode", "--check=all", "p.c"]).stdout;
    assert!(clauses.contains("(declare-fun") && !clauses.contains("hash"), "{clauses}");
    assert_eq!(lab.verify(&ALL).verdict(), "safe");
}

#[test]
fn a_settled_assertion_still_leaves_out_the_runs_that_overflow_in_it() {
    let body = "int x = nondet_int(), y = x; for (unsigned i = 0; i < n; i++) y = x; \
        assert(x + 1 > x); assert(y != 2147483647);";
    assert_eq!(program("int nondet_int(void);", body).verify(&[]).verdict(), "safe");
}

#[test]
fn a_long_string_ends_at_its_terminator() {
    let fill = "char a[9000], b[9000]; memset(a, 'x', 9000);";
    for (body, texts) in [
        ("a[n * 30] = ¿; return strlen(a);", ["0", "1"]),
        ("a[n] = 0; memset(b, 'y', 9000); memcpy(b, a, n + ¿); return strlen(b);", ["1", "0"]),
        ("a[8999] = 0; a[n] = 0; a[n] = 1; a[¿] = 1; return strlen(a + n);", ["8998", "8999"]),
        ("memset(b, 0, 9000); memcpy(b, a, ¿); return strlen(b);", ["8999", "9000"]),
    ] {
        let [right, wrong] = texts.map(|it| format!("{fill} {}", body.replace('¿', it)));
        assert_eq!(program("", &right).verify(&ALL).verdict(), "safe", "{body}");
        program("", &wrong.replace("9000", "300").replace("8999", "299").replace("* 30", ""))
            .replay_sanitized(&ALL);
    }
}

#[test]
fn a_fault_among_constants_is_not_folded_away() {
    twins("volatile int sink;", "sink = 9 / (4 % ¿);", ["3", "2"], "a division by zero");
    twins("volatile int sink;", "sink = 9u % (4 % ¿);", ["3", "2"], "a division by zero");
    twins("volatile int sink;", "sink = 1 << (8 * ¿);", ["3", "4"], "a shift");
}
