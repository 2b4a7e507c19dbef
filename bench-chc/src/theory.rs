//! The theory of a task, by the sorts that it mentions.

use crate::expression::tokens;

/// What a task is in if it mentions no other sort than these and `Bool`.
const INTEGERS: &str = "integers";
const THEORIES: [&str; 6] = ["datatypes", "arrays", "bit-vectors", "reals", "floats", "strings"];

/// Such as `integers`, `reals` or `datatypes + arrays`.
pub fn of(script: &str) -> String {
    let mut is_mentioned = [false; THEORIES.len()];
    for pair in tokens(script).windows(2) {
        let theory = match pair {
            ["(", "declare-datatype" | "declare-datatypes"] => "datatypes",
            ["(", "Array"] => "arrays",
            ["_", "BitVec"] => "bit-vectors",
            [_, "Real"] => "reals",
            ["_", "FloatingPoint"] | [_, "Float16" | "Float32" | "Float64" | "Float128"] => {
                "floats"
            }
            [_, "String"] => "strings",
            _ => continue,
        };
        THEORIES.iter().zip(&mut is_mentioned).for_each(|(name, is)| *is |= *name == theory);
    }
    let mentioned = THEORIES.iter().zip(is_mentioned).filter(|(_, is)| *is);
    let names: Vec<&str> = mentioned.map(|(name, _)| *name).collect();
    if names.is_empty() { INTEGERS.to_owned() } else { names.join(" + ") }
}
