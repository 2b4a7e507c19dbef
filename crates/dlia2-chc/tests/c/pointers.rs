//! Random programs with pointers, of which half have a planted fault. The verdict and the failing
//! line must be those of a run under the sanitizers.
//!
//! `PROGRAMS=0..5000` picks the seeds.

use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use crate::lab::{Lab, SANITIZERS};
use crate::random::seeds;

/// So many programs go through the compiler at once.
const BATCH: usize = 100;

const HEADER: &str = "#include <assert.h>\n#include <stdlib.h>\n#include <string.h>\n\
    typedef unsigned char u8; typedef unsigned short u16; typedef unsigned u32; typedef unsigned long long u64;\n\
    struct item { u16 key; u8 name[6]; u32 *link; u32 cells[3]; };\n\
    union word { u32 all; u16 halves[2]; u8 bytes[4]; struct { u32 low : 5, mid : 11; int top : 9; }; };\n\
    struct node { struct node *next; u32 value; };\n\
    static void add(u32 *to, u32 k) { *to += k; }\n\
    static void flip(u32 *to, u32 k) { *to = k - *to; }\n\
    static struct item renamed(struct item it, u32 k) { it.name[k % 6] = k; return it; }\n\
    static u32 depth(u32 *out, u32 k) { u32 own = k; if (k) depth(&own, k - 1); return *out += own; }\n\
    unsigned char nondet_uchar(void); void assume(int); void report(u64);\n";

/// In these, `#` is a small number, `$` a `u32` that can be assigned, and `@` any value.
const STATEMENTS: &[&str] = &[
    "$ = @;",
    "$ += @;",
    "p = &$;",
    "items[@ % 3].link = &$;",
    "one.link = p;",
    "q = &items[@ % 3];",
    "q = &one;",
    "bytes = q->name;",
    "bytes = (u8 *)words + @ % 9;",
    "bytes = (u8 *)block;",
    "bytes[@ % 6] = @;",
    "q->key = @;",
    "one = *q;",
    "items[@ % 3] = renamed(*q, @);",
    "w.bytes[@ % 4] = @;",
    "w.halves[# % 2] = @;",
    "w.mid = @;",
    "w.top = @;",
    "memset(bytes, @, @ % 7);",
    "memset(words, @, sizeof words);",
    "memmove(words + 1, words, # % 4 * 4);",
    "memmove(bytes, &w, 4);",
    "memcpy(&w, bytes + # % 3, 4);",
    "memmove(wide + #, wide + #, 80);",
    "memmove(q->cells, block, @ % 4 * 4);",
    "call = @ % 2 ? add : flip;",
    "call(&$, @);",
    "depth(&$, @ % 3);",
    "for (u32 *it = words; it < words + 4; it++) *it += @;",
    "for (int i = 0; i < 3; i++) add(q->cells + i, i);",
    "for (u32 i = 0; i <= @ % 2; i++) { struct node *new = malloc(sizeof *new); new->next = list; new->value = @; list = new; }",
    "{ u32 local[2] = { @ }; flip(local + @ % 2, 9); $ = local[0] + local[1]; }",
];
const PLACES: &[&str] = &[
    "*p",
    "*q->link",
    "words[@ % 4]",
    "wide[@ % 30]",
    "grid[@ % 5][@ % 4]",
    "q->cells[@ % 3]",
    "one.cells[# % 3]",
    "block[@ % 3]",
    "list->value",
    "global",
];
const VALUES: &[&str] = &[
    "#",
    "x",
    "y",
    "(x + y)",
    "$",
    "$",
    "bytes[# % 6]",
    "q->key",
    "q->name[# % 6]",
    "w.all",
    "w.low",
    "w.top",
    "(p == q->link)",
    "(list->next ? list->next->value : 3)",
    "($ >> 3)",
    "($ & 0xff0)",
];
/// Whether one of these fails depends on the values. None is a fault that the sanitizers miss.
const FAULTS: &[&str] = &[
    "block[@ % 4] = 1;",
    "sink = *(words + @ % 5);",
    "sink = grid[@ % 5][@ % 5];",
    "memset(block, 0, @ % 15);",
    "if (@ % 2) free(block); sink = *block;",
    "if (@ % 2) free(list); free(list); return;",
    "sink = *(@ % 2 ? p : 0);",
    "{ u32 gone = 1; if (@ % 2) p = &gone; } sink = *p;",
    "sink = list->next->value;",
    "sink = 9 / (@ % 2);",
    "{ volatile int big = 2147483646; big += (int)(@ % 4); }",
    "sink = 1u << (@ % 4 + 30);",
];

fn expand(text: &str, depth: u32, random: &mut Xoshiro256PlusPlus) -> String {
    let mut expanded = String::new();
    for letter in text.chars() {
        match letter {
            '#' => expanded += &random.random_range(0..10).to_string(),
            '$' => {
                expanded +=
                    &format!("({})", expand(PLACES.choose(random).unwrap(), depth + 1, random))
            }
            '@' => {
                expanded += &format!(
                    "(u32){}",
                    expand(
                        VALUES[..if depth > 1 { 4 } else { VALUES.len() }].choose(random).unwrap(),
                        depth + 1,
                        random
                    )
                )
            }
            _ => expanded.push(letter),
        }
    }
    expanded
}

/// The function `run`, one statement to a line, and the values of its inputs.
fn generate(seed: u64) -> (String, [u8; 2]) {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut lines = Vec::from_iter((0..random.random_range(3..12)).map(|_| {
        let guard = if random.random_ratio(1, 5) { "if (@ % 2) " } else { "" };
        expand(&format!("{guard}{}", STATEMENTS.choose(&mut random).unwrap()), 0, &mut random)
    }));
    if seed % 2 == 1 {
        lines.push(expand(FAULTS.choose(&mut random).unwrap(), 0, &mut random));
    }
    let sum = expand("(u64)@ + @ + @ + @", 0, &mut random);
    let text = format!(
        "(u32 x, u32 y) {{ static u32 global = 7, wide[30] = {{ 1, 2, [29] = 3 }}; volatile u32 sink; \
        u32 words[4] = {{ x, 1, y }}, grid[5][4] = {{ 9 }}, *p = &global, *block = calloc(3, 4); \
        struct item one = {{ 5, \"abc\", p }}, items[3] = {{ one, one, {{ y, \"z\", words }} }}, *q = items; union word w = {{ x << 9 }}; \
        u8 *bytes = one.name; void (*call)(u32 *, u32) = add; struct node *list = calloc(1, sizeof *list);\n{}\nreport({sum}); }}\n",
        lines.join("\n")
    );
    (text, random.random())
}

/// What each program reports, or else the line in it at which a sanitizer stops it.
fn execute(programs: &[(String, [u8; 2])]) -> Vec<Result<String, usize>> {
    let mut text =
        format!("#include <stdio.h>\n{HEADER}void report(u64 sum) {{ printf(\"%llu\", sum); }}\n");
    let mut main = String::from("int main(int count, char **words) { switch (atoi(words[1])) {\n");
    for (number, (program, [x, y])) in programs.iter().enumerate() {
        text += &format!("#line 1 \"run.c\"\nvoid run{number}{program}");
        main += &format!("case {number}: run{number}({x}, {y}); break;\n");
    }
    let lab = Lab::new(format!("{text}#line 1 \"main.c\"\n{main}}} }}"));
    lab.compile(&[&["p.c"], &SANITIZERS[..]].concat());
    let outcome = |number: usize| {
        let run = lab.start(&[&number.to_string()]);
        let line = run
            .stderr
            .split_once("run.c:")
            .and_then(|it| it.1.split(|it: char| !it.is_ascii_digit()).next()?.parse().ok());
        if run.code == Some(0) { Ok(run.stdout) } else { Err(line.expect(&run.stderr)) }
    };
    (0..programs.len()).map(outcome).collect()
}

#[test]
fn random_programs_with_pointers_agree_with_their_sanitized_runs() {
    let (seeds, mut open) = (Vec::from_iter(seeds().unwrap_or(0..60)), Vec::new());
    for batch in seeds.chunks(BATCH) {
        let programs = Vec::from_iter(batch.iter().map(|seed| generate(*seed)));
        for ((seed, (program, [x, y])), run) in batch.iter().zip(&programs).zip(execute(&programs))
        {
            // Every third claims the wrong sum. The inputs are pinned in a way that ranges do not show.
            let is_denied = seed % 3 == 0 && run.as_ref().is_ok_and(|it| !it.is_empty());
            let claim = format!(
                "sum {} 0+{}ULL",
                if is_denied { "!=" } else { "==" },
                run.clone().ok().filter(|it| !it.is_empty()).unwrap_or("0".into())
            );
            let text = format!(
                "#include \"head.h\"\nvoid run{program}void report(u64 sum) {{ assert({claim}); }}\n\
                int main(void) {{ u32 x = nondet_uchar(), y = nondet_uchar(); assume((x == {x}) & (y == {y}) | (x < y) & (y < x)); run(x, y); }}"
            );
            let lab = Lab::new(&text);
            lab.write("head.h", HEADER);
            let model = if seed % 4 < 2 { "LP64" } else { "ILP32" };
            let patience =
                if (open.len() + 1) * 5 <= seeds.len() { "--timeout=3" } else { "--timeout=60" };
            let outcome = lab.run(&[
                "verify",
                "p.c",
                "--threads=1",
                "--check=all",
                "--data-model",
                model,
                patience,
            ]);
            let expected = match run {
                Err(line) => format!("unsafe\np.c:{}: ", line + 1),
                Ok(_) if is_denied => {
                    format!("unsafe\np.c:{}: the assertion fails", program.lines().count() + 2)
                }
                Ok(_) => "safe\n".into(),
            };
            // One of the planted `memset`s can end inside an element, which is not modelled.
            let is_excused =
                ["time limit", "a part of an element"].iter().any(|it| outcome.stderr.contains(it));
            if outcome.verdict() == "unknown" && is_excused {
                open.push(seed);
            } else {
                assert!(
                    outcome.stdout.starts_with(&expected),
                    "seed {seed}, {model}: {expected}\n{}{}{text}",
                    outcome.stdout,
                    outcome.stderr
                );
            }
        }
    }
    println!("{} agree, and these are open: {open:?}", seeds.len() - open.len());
    assert!(open.len() * 5 <= seeds.len());
}
