//! The names of the theories that are not read. A use of one is unsupported rather than undeclared.

pub const FOREIGN_SORTS: [&str; 12] = [
    "Real",
    "Array",
    "String",
    "RegLan",
    "Seq",
    "Set",
    "List",
    "RoundingMode",
    "Float16",
    "Float32",
    "Float64",
    "Float128",
];

/// What to call `name`, if it is a function of another theory.
pub fn foreign_function(name: &str) -> Option<String> {
    const NAMES: [&str; 12] = [
        "/",
        "^",
        "**",
        "to_real",
        "to_int",
        "is_int",
        "select",
        "store",
        "concat",
        "fp",
        "int.to.str",
        "int2bv",
    ];
    const PREFIXES: [&str; 6] = ["bv", "str.", "re.", "seq.", "fp.", "set."];
    let is_foreign = NAMES.contains(&name) || PREFIXES.iter().any(|start| name.starts_with(start));
    is_foreign.then(|| format!("the function `{name}`"))
}
