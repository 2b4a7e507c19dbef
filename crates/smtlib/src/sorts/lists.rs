//! The lists that Z3 has built in. They are declared at their first use, since many scripts have
//! a `List`, a `nil` or a `head` of their own.

use grammar::parse_command;
use grammar::tree::{Command, Parsed};
use horn::Terms;

use super::Sorts;

const DECLARATION: &str =
    "(declare-datatype List (par (T) ((nil) (insert (head T) (tail (List T))))))";

impl Sorts {
    /// Whether `command` uses a sort `List` that neither it nor the script declares.
    pub(crate) fn lacks_lists(&self, source: &str, command: &Parsed) -> bool {
        let is_list = |name: grammar::tree::Span| name.symbol(source) == "List";
        let is_own = matches!(&command.command, Command::DeclareDatatypes(list)
            if list.iter().any(|datatype| is_list(datatype.name)));
        command.tree.sorts().iter().any(|sort| sort.arguments.len() == 1 && is_list(sort.name))
            && !is_own
            && !self.is_known("List")
    }

    /// Declares them. Every definition sees them, and a declared symbol may share their names.
    pub(crate) fn declare_lists(&mut self, terms: &mut Terms) {
        let parsed = parse_command(DECLARATION, 0).ok().flatten();
        let Some(Parsed { command: Command::DeclareDatatypes(list), tree, .. }) = &parsed else {
            unreachable!("it declares a datatype")
        };
        self.declare_datatypes(terms, DECLARATION, &[(tree, &list[0])], 0)
            .expect("its name is free");
    }
}
