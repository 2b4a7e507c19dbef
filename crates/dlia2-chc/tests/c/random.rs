//! Random programs are compiled and run, and the verdicts must agree with what they computed.
//!
//! `PROGRAMS=0..10000` picks the seeds.

use std::ops::Range;

use crate::generator::{self, Program};
use crate::lab::Lab;
use crate::machines;

/// So many programs go through the compiler at once.
const BATCH: usize = 250;
const BRIEF_PATIENCE: &str = "--timeout=2";
const PATIENCE: &str = "--timeout=60";

/// Every eleventh is a state machine.
fn generate(seed: u64) -> Program {
    if seed % 11 == 10 { machines::generate(seed) } else { generator::generate(seed) }
}

/// The final values of each program, on a line of its own.
fn execute(programs: &[Program]) -> String {
    let mut text = String::from(
        "#include <stdio.h>\n#include <stdlib.h>\n#define assume(holds) if (!(holds)) abort()\n#define INPUT(type, k) (type)inputs[k]\nunsigned long long *inputs;\n",
    );
    let mut main = String::from("int main(void) {\n");
    for (number, program) in programs.iter().enumerate() {
        let long = if program.is_lp64 { "long long" } else { "int" };
        let prints: String = program
            .results
            .iter()
            .map(|it| format!("printf(\"%llu \", (unsigned long long){it});"))
            .collect();
        let whole = format!(
            "typedef {long} wide$; typedef unsigned {long} uwide$;\n{}{prints} puts(\"\"); }}\n",
            program.text
        );
        text += &whole.replace('$', &format!("_{number}"));
        let inputs: Vec<String> =
            program.inputs.iter().map(|input| format!("{input}ULL")).collect();
        main += &format!(
            "inputs = (unsigned long long[]){{ {} }}; run_{number}();\n",
            inputs.join(", ")
        );
    }
    let run = Lab::new(text + &main + "}\n").execute(&["p.c"]);
    assert_eq!(run.code, Some(0));
    run.stdout
}

/// The program, with an error where it ends with these values or where it ends with others.
fn with_claim(program: &Program, values: &str, is_safe: bool, is_symbolic: bool) -> String {
    let equalities: Vec<String> = (program.results.iter().zip(values.split_whitespace()))
        .map(|(result, value)| format!("{result} == (__typeof__({result})){value}ULL"))
        .collect();
    let mut declarations = String::from("typedef long wide$; typedef unsigned long uwide$;\n");
    // The encoder cannot tell that this is `holds`, so it goes on with symbols and not with constants.
    if is_symbolic {
        declarations += "#define assume(holds) { int a = unknown(), b = unknown(); assume((holds) | (a < b) & (b < a)); }\n";
    }
    let mut body = program.text.clone();
    while let Some(start) = body.find("INPUT(") {
        let end = start + body[start..].find(')').unwrap();
        let (declared, number) = body[start + "INPUT(".len()..end].split_once(", ").unwrap();
        declarations += &format!("{declared} unknown{number}(void);\n");
        body.replace_range(start..end, &format!("unknown{number}("));
    }
    let sign = if is_safe { "!" } else { "" };
    let ending = format!(
        "if ({sign}({})) reach_error(); }}\nint main(void) {{ run$(); }}\n",
        equalities.join(" && ")
    );
    (declarations + &body + &ending).replace('$', "_")
}

pub fn seeds() -> Option<Range<u64>> {
    let text = std::env::var("PROGRAMS").ok()?;
    let (start, end) = text.split_once("..").expect("PROGRAMS is FROM..TO");
    Some(start.parse().unwrap()..end.parse().unwrap())
}

#[test]
fn random_programs_agree_with_the_compiler() {
    let seeds: Vec<u64> = seeds().unwrap_or(0..100).collect();
    let mut open = Vec::new();
    for batch in seeds.chunks(BATCH) {
        let programs: Vec<Program> = batch.iter().map(|&seed| generate(seed)).collect();
        let output = execute(&programs);
        assert_eq!(output.lines().count(), batch.len());
        for ((seed, program), values) in batch.iter().zip(&programs).zip(output.lines()) {
            let is_safe = seed % 2 == 0;
            let text = with_claim(program, values, is_safe, seed % 8 < 6);
            let model = if program.is_lp64 { "LP64" } else { "ILP32" };
            // At most one program in five may stay open, so beyond that share each gets more time.
            let may_stay_open = (open.len() + 1) * 5 <= seeds.len();
            let patience = if may_stay_open { BRIEF_PATIENCE } else { PATIENCE };
            let flags =
                ["verify", "p.c", "--threads=1", "--harness=h.c", "--data-model", model, patience];
            let outcome = Lab::new(&text).run(&flags);
            assert_eq!(outcome.code, Some(0), "seed {seed}: {}\n{text}", outcome.stderr);
            if outcome.verdict() == "unknown" && outcome.stderr.contains("time limit") {
                open.push(seed);
            } else {
                let expected = if is_safe { "safe" } else { "unsafe" };
                assert_eq!(
                    outcome.verdict(),
                    expected,
                    "seed {seed}, {model}:\n{text}{}",
                    outcome.stderr
                );
                assert!(
                    !outcome.stderr.contains("no run reaches"),
                    "seed {seed}, {model}:\n{text}"
                );
            }
        }
    }
    println!("{} agree, and these are open: {open:?}", seeds.len() - open.len());
    assert!(open.len() * 5 <= seeds.len());
}
