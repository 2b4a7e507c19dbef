//! Names that read back as what they stand for.

use std::borrow::Cow;

use horn::{Terms, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::theory::Operator;

/// `name` as an SMT-LIB symbol, in bars if it needs them.
pub fn symbol(name: &str) -> Cow<'_, str> {
    const RESERVED: [&str; 18] = [
        "!",
        "_",
        "as",
        "exists",
        "forall",
        "lambda",
        "let",
        "match",
        "par",
        "BINARY",
        "DECIMAL",
        "HEXADECIMAL",
        "NUMERAL",
        "STRING",
        "assert",
        "echo",
        "exit",
        "pop",
    ];
    const COMMANDS: [&str; 7] =
        ["check-sat", "declare-", "define-", "get-", "push", "reset", "set-"];
    let is_simple =
        name.chars().all(|c| c.is_ascii_alphanumeric() || "~!@$%^&*_-+=<>.?/".contains(c))
            && name.trim_start_matches('-').starts_with(|c: char| !c.is_ascii_digit())
            && !RESERVED.contains(&name)
            && !COMMANDS.iter().any(|start| name.starts_with(start));
    if is_simple { name.into() } else { format!("|{name}|").into() }
}

/// Distinct names for `variables`, without bars: their own, with a suffix where one is repeated
/// or would hide an operator.
pub fn variable_names(terms: &Terms, variables: &[Var]) -> Vec<String> {
    let own = |var: &Var| terms.name(*var).replace(char::is_control, " ");
    let written: FxHashSet<String> = variables.iter().map(own).collect();
    let mut uses: FxHashMap<String, usize> = FxHashMap::default();
    let mut name_of = |var: &Var| {
        let base = own(var);
        let is_usable =
            !matches!(&*base, "" | "true" | "false") && Operator::named(&base).is_none();
        let count = uses.entry(base.clone()).or_default();
        loop {
            *count += 1;
            let suffixed = format!("{base}!{count}");
            match *count {
                1 if is_usable => return base,
                _ if !written.contains(&suffixed) => return suffixed,
                _ => {}
            }
        }
    };
    variables.iter().map(&mut name_of).collect()
}
