//! The names of the theories that are not read. A use of one is unsupported rather than undeclared.

pub const FOREIGN_SORTS: [&str; 8] =
    ["RegLan", "Seq", "Set", "RoundingMode", "Float16", "Float32", "Float64", "Float128"];

/// What to call `name`, if it is a function of another theory.
pub fn foreign_function(name: &str) -> Option<String> {
    const NAMES: [&str; 4] = ["^", "**", "fp", "int.to.str"];
    const PREFIXES: [&str; 5] = ["str.", "re.", "seq.", "fp.", "set."];
    let is_foreign = NAMES.contains(&name) || PREFIXES.iter().any(|start| name.starts_with(start));
    is_foreign.then(|| format!("the function `{name}`"))
}
