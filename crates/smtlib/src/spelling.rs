//! Symbols and sorts as SMT-LIB writes them.

use std::borrow::Cow;

use horn::{Signature, Sort};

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

/// Gives sorts their names.
pub trait SortName {
    /// `sort` in SMT-LIB, with the input's own names.
    fn sort_name(&self, sort: Sort) -> String;
}

impl SortName for Signature {
    fn sort_name(&self, sort: Sort) -> String {
        let applied = |name: &str, arguments: &[Sort]| {
            let arguments: String =
                arguments.iter().map(|sort| format!(" {}", self.sort_name(*sort))).collect();
            if arguments.is_empty() {
                symbol(name).into()
            } else {
                format!("({}{arguments})", symbol(name))
            }
        };
        match sort {
            Sort::Bool => "Bool".into(),
            Sort::Int => "Int".into(),
            Sort::Real => "Real".into(),
            Sort::BitVec(width) => format!("(_ BitVec {width})"),
            Sort::Array(_) => applied("Array", &self.parts(sort)),
            Sort::Datatype(id) => applied(&self.datatype(id).name, &self.datatype(id).arguments),
            Sort::Declared(id) => applied(&self.declared(id).name, &self.declared(id).arguments),
        }
    }
}
