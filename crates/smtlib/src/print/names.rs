//! Names that read back as what they stand for.

use horn::{Terms, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::theory::Operator;

/// Distinct names for `variables`, without bars: their own, with a suffix where one is repeated
/// or would hide an operator.
pub fn variable_names(terms: &Terms, variables: &[Var]) -> Vec<String> {
    names_apart_from(terms, variables, |_| false)
}

/// Whether a variable named `name` could hide something that `terms` are printed with.
pub fn hides_symbol(terms: &Terms, name: &str) -> bool {
    let signature = terms.signature();
    let is_member = |constructor: &horn::Constructor| {
        constructor.name == name || constructor.fields.iter().any(|field| field.name == name)
    };
    Operator::named(name).is_some()
        || signature.constructors().iter().any(is_member)
        || signature.functions().iter().any(|function| function.name == name)
}

/// Like [`variable_names`], and none `is_taken`.
pub fn names_apart_from(
    terms: &Terms,
    variables: &[Var],
    is_taken: impl Fn(&str) -> bool,
) -> Vec<String> {
    let own = |var: &Var| terms.name(*var).replace(char::is_control, " ");
    let written: FxHashSet<String> = variables.iter().map(own).collect();
    let mut uses: FxHashMap<String, usize> = FxHashMap::default();
    let mut name_of = |var: &Var| {
        let base = own(var);
        let is_usable = !matches!(&*base, "" | "true" | "false")
            && !Operator::named(&base).is_some_and(Operator::is_basic)
            && !is_taken(&base);
        let count = uses.entry(base.clone()).or_default();
        loop {
            *count += 1;
            let suffixed = format!("{base}!{count}");
            match *count {
                1 if is_usable => return base,
                _ if !written.contains(&suffixed) && !is_taken(&suffixed) => return suffixed,
                _ => {}
            }
        }
    };
    variables.iter().map(&mut name_of).collect()
}
