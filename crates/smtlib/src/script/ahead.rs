//! Finds the declarations of sorts that a declaration uses too early.
//!
//! SMT-LIB wants a sort declared before its use, but some producers write their datatypes in any
//! order. The later declarations are then carried out ahead of their turn. The search for them ends
//! at the next command that is no declaration or clause, so that none crosses a `push` or a question.

use std::collections::{BTreeMap, BTreeSet};

use grammar::parse_command;
use grammar::tree::{Command, Parsed, Span};
use rustc_hash::FxHashMap;

use super::context::Context;
use crate::error::Error;
use crate::sorts::Sorts;

/// The sorts that need no declaration, although a script may have its own.
const BUILT_IN: [&str; 2] = ["List", "String"];

#[derive(Default)]
pub struct Ahead {
    /// The offset up to which commands have been searched.
    searched: usize,
    /// For each sort that they declare, the offset of the first command that does.
    offsets: FxHashMap<String, usize>,
    /// The offsets of the commands that have been carried out, and whose turn is still to come.
    done: BTreeSet<u32>,
}

/// The text ends where the declaration of a sort could still follow.
pub struct Pending;

impl Ahead {
    /// The later commands that `command` needs, directly or not, in their order. A sort that none
    /// declares is left for `command` to report, unless the text `may_grow`.
    pub fn needed(
        &mut self,
        source: &str,
        sorts: &Sorts,
        command: &Parsed,
        may_grow: bool,
    ) -> Result<Vec<Parsed>, Pending> {
        if !is_declaration(&command.command) {
            return Ok(Vec::new());
        }
        let from = command.span.end as usize;
        if self.searched <= from {
            self.searched = from;
            self.offsets.clear();
        }
        let own = declared_sorts(&command.command);
        let mut missing = unknown_sorts(source, sorts, command);
        let mut needed = BTreeMap::new();
        while let Some(name) = missing.pop() {
            if own.iter().all(|span| span.symbol(source) != name)
                && let Some(offset) =
                    self.find(source, name, may_grow && !BUILT_IN.contains(&name))?
                && offset >= from
                && !needed.contains_key(&offset)
                && let Ok(Some(later)) = parse_command(source, offset)
            {
                missing.extend(unknown_sorts(source, sorts, &later));
                needed.insert(offset, later);
            }
        }
        Ok(needed.into_values().collect())
    }

    /// Carries out the `needed` commands. Returns whether `command` has been carried out too, with
    /// them or for an earlier command.
    pub fn carry_out(
        &mut self,
        context: &mut Context,
        source: &str,
        needed: &[Parsed],
        command: &Parsed,
    ) -> Result<bool, Error> {
        let has_datatypes = |it: &&Parsed| matches!(it.command, Command::DeclareDatatypes(_));
        let (mut group, mut others): (Vec<_>, Vec<_>) = needed.iter().partition(has_datatypes);
        self.declare_ready(context, source, &mut others, &group)?;
        if !group.is_empty() {
            group.splice(..0, Some(command).filter(has_datatypes));
            context.declare_datatypes(source, &group)?;
            self.done.extend(group.iter().map(|it| it.span.start));
        }
        self.declare_ready(context, source, &mut others, &[])?;
        Ok(self.done.remove(&command.span.start))
    }

    /// Carries out those of `commands` that need no sort of the others or of the `datatypes`.
    fn declare_ready(
        &mut self,
        context: &mut Context,
        source: &str,
        commands: &mut Vec<&Parsed>,
        datatypes: &[&Parsed],
    ) -> Result<(), Error> {
        loop {
            let awaited =
                commands.iter().chain(datatypes).flat_map(|it| declared_sorts(&it.command));
            let awaited: BTreeSet<&str> = awaited.map(|span| span.symbol(source)).collect();
            let is_ready = |command: &mut &Parsed| {
                let unknown = unknown_sorts(source, &context.scope.sorts, command);
                unknown.iter().all(|name| !awaited.contains(name))
            };
            let ready: Vec<&Parsed> = commands.extract_if(.., is_ready).collect();
            if ready.is_empty() {
                return Ok(());
            }
            for command in ready {
                context.declare(source, command)?;
                self.done.insert(command.span.start);
            }
        }
    }

    /// The offset of the command that declares the sort `name`.
    fn find(&mut self, source: &str, name: &str, may_grow: bool) -> Result<Option<usize>, Pending> {
        while !self.offsets.contains_key(name) {
            let Parsed { command, span, .. } = match parse_command(source, self.searched) {
                Ok(Some(next)) if may_be_passed(&next.command) => next,
                Ok(None) if may_grow => return Err(Pending),
                _ => return Ok(None),
            };
            for sort in declared_sorts(&command) {
                self.offsets.entry(sort.symbol(source).into()).or_insert(span.start as usize);
            }
            self.searched = span.end as usize;
        }
        Ok(self.offsets.get(name).copied())
    }
}

fn is_declaration(command: &Command) -> bool {
    matches!(
        command,
        Command::DeclareDatatypes(_)
            | Command::DeclareSort(..)
            | Command::DefineSort(..)
            | Command::DeclareFun(..)
            | Command::DeclareRel(..)
            | Command::DeclareVar(..)
            | Command::DefineFun(_)
    )
}

fn may_be_passed(command: &Command) -> bool {
    is_declaration(command)
        || matches!(command, Command::Assert(_) | Command::Rule(..) | Command::Remark)
}

fn declared_sorts(command: &Command) -> Vec<Span> {
    match command {
        Command::DeclareDatatypes(list) => list.iter().map(|datatype| datatype.name).collect(),
        Command::DeclareSort(name, _) | Command::DefineSort(name, ..) => vec![*name],
        _ => Vec::new(),
    }
}

/// The names of sorts in a command that are neither known nor its parameters.
fn unknown_sorts<'a>(source: &'a str, sorts: &Sorts, parsed: &Parsed) -> Vec<&'a str> {
    let parameters: Vec<&Span> = match &parsed.command {
        Command::DeclareDatatypes(list) => list.iter().flat_map(|it| &it.parameters).collect(),
        Command::DefineSort(_, parameters, _) => parameters.iter().collect(),
        _ => Vec::new(),
    };
    let plain = parsed.tree.sorts().iter().filter(|sort| sort.indices.is_empty());
    plain
        .map(|sort| sort.name.symbol(source))
        .filter(|name| !sorts.is_known(name))
        .filter(|name| parameters.iter().all(|span| span.symbol(source) != *name))
        .collect()
}
