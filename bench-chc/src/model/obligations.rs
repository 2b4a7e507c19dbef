//! What a model must prove: with its definitions for the declarations, each assertion is valid.

use std::collections::{HashMap, HashSet};

use super::function::{Command, Function, in_order_of_use};
use super::recursion;
use super::sorts::{Sort, Sorts};
use crate::expression::{Expression, sequence};

/// Echoed before and after the model, to tell its errors from the task's.
pub const MARK: &str = "model";
/// What the questions are written in.
const OWN_SYMBOLS: [&str; 10] = ["not", "and", "or", "false", "ite", "=", "<", "+", "let", "is"];
/// Eldarica's models use it without a definition.
const SIZE: &str = "_size";

/// A task, up to its first question.
#[derive(Default)]
pub struct Obligations<'a> {
    sort_commands: Vec<Expression<'a>>,
    sorts: Sorts<'a>,
    declarations: Vec<Command<'a>>,
    macros: Vec<Command<'a>>,
    clauses: Vec<Expression<'a>>,
    symbols: HashSet<&'a str>,
}

/// The definitions of a model, none of which changes the meaning of the task.
pub struct Definitions<'a>(Vec<Command<'a>>);

/// A recursive definition has a solution if Z3 says `unsat` to one of the questions of `script`.
pub struct Recursion<'a> {
    pub name: &'a str,
    pub script: String,
}

impl<'a> Obligations<'a> {
    /// `None` for Z3's rule dialect, where `sat` means that the query is reachable.
    pub fn read(tokens: &'a [&'a str]) -> Result<Option<Self>, String> {
        let mut task = Self::default();
        task.symbols.extend(OWN_SYMBOLS);
        for command in sequence(tokens) {
            let command = command?;
            task.symbols.extend(command.symbols());
            match command.head() {
                "check-sat" | "exit" => break,
                "declare-rel" | "rule" | "query" => return Ok(None),
                "declare-sort" | "define-sort" | "declare-datatype" | "declare-datatypes" => {
                    task.sort_commands.push(command);
                    task.sorts.add(command);
                }
                "assert" => task.clauses.push(*command.items().get(1).ok_or("an assert is empty")?),
                "set-logic" | "set-info" | "set-option" | "get-info" | "echo" | "push" => {}
                other => match Command::read(command) {
                    Some(command) if command.is_definition() => task.macros.push(command),
                    Some(command) => task.declarations.push(command),
                    None => return Err(format!("the checker does not read ({other} …)")),
                },
            }
        }
        Ok(Some(task))
    }

    pub fn clause_count(&self) -> usize {
        self.clauses.len()
    }

    /// Takes definitions in one pair of parentheses, after `(model`, or bare.
    pub fn definitions(&self, tokens: &'a [&'a str]) -> Result<Definitions<'a>, String> {
        let first =
            sequence(tokens).next().transpose().map_err(|cause| format!("the model: {cause}"))?;
        let is_definition = |item: &Expression| item.head().starts_with("define-fun");
        let items = match first.map(|first| (first, first.head())) {
            Some((first, "model")) => first.items()[1..].to_vec(),
            Some((first, "(" | ")")) => first.items(),
            Some((first, _)) if is_definition(&first) => {
                sequence(tokens).flatten().take_while(is_definition).collect()
            }
            _ if self.declarations.is_empty() => Vec::new(),
            _ => return Err("no model follows sat".to_owned()),
        };
        let declared = self.declarations.iter().flat_map(|command| &command.functions);
        let declared: HashMap<_, _> =
            declared.map(|function| (function.name.name(), function)).collect();
        let macros: HashSet<_> = self.macros.iter().flat_map(Command::names).collect();
        let mut defined = HashSet::new();
        let mut definitions = Vec::new();
        for item in items {
            let command = Command::read(item).filter(Command::is_definition);
            let command = command.ok_or("the model holds something other than a define-fun")?;
            // Z3 repeats the task's own definitions, which stand as the task has them.
            if command.names().all(|name| macros.contains(name)) {
                continue;
            }
            for function in &command.functions {
                let name = function.name.name();
                let fault = match declared.get(name) {
                    _ if !defined.insert(name) => "is given twice",
                    _ if item.0.iter().any(|token| is_ambiguous(token)) => "is not a plain term",
                    Some(declaration)
                        if self.signature(declaration) != self.signature(function) =>
                    {
                        "has other sorts than its declaration"
                    }
                    None if self.symbols.contains(name) => "would change the meaning of the task",
                    _ => continue,
                };
                return Err(format!("the definition of {name} {fault}"));
            }
            definitions.push(command);
        }
        Ok(Definitions(in_order_of_use(definitions)))
    }

    /// The sorts of the arguments, then of the result.
    fn signature(&self, function: &Function<'a>) -> Vec<Result<Sort<'a>, &'a [&'a str]>> {
        let sorts = function.sorts.iter().chain([&function.result]);
        sorts.map(|sort| self.sorts.resolve(*sort).ok_or(sort.0)).collect()
    }

    /// A script to which Z3 says `unsat` once for each clause, if the model is right.
    pub fn script(&self, definitions: &Definitions<'a>, question: &str) -> String {
        let Preamble { mut lines, later_macros } = self.preamble(definitions);
        let mark = format!("(echo \"{MARK}\")");
        lines.push(mark.clone());
        lines.extend(definitions.0.iter().map(|command| command.text.to_string()));
        lines.push(mark);
        lines.extend(later_macros);
        for clause in &self.clauses {
            lines.push(format!("(push 1) (assert (not {clause})) {question} (pop 1)"));
        }
        lines.join("\n") + "\n"
    }

    /// Each may rely on the definitions before it.
    pub fn recursions(&self, definitions: &Definitions<'a>) -> Vec<Recursion<'a>> {
        let used = definitions.0.iter().flat_map(|command| command.text.symbols());
        let tildes = used
            .chain(self.symbols.iter().copied())
            .map(|symbol| symbol.bytes().take_while(|byte| *byte == b'~').count());
        let fresh = "~".repeat(tildes.max().unwrap_or(0) + 1);
        let mut lines = self.preamble(definitions).lines;
        let mut recursions = Vec::new();
        for command in &definitions.0 {
            let calls_itself =
                || command.mentions().any(|used| command.names().any(|name| name == used));
            if let Some(name) =
                command.names().next().filter(|_| command.is_recursive() && calls_itself())
            {
                let mut script = lines.join("\n");
                for question in recursion::questions(command, &self.sorts, &fresh) {
                    script += &format!("\n(push 1) {question} (check-sat) (pop 1)");
                }
                recursions.push(Recursion { name, script });
            }
            lines.push(command.text.to_string());
        }
        recursions
    }

    fn preamble(&self, Definitions(definitions): &Definitions<'a>) -> Preamble {
        let mut later: HashSet<_> = definitions.iter().flat_map(Command::names).collect();
        let mut lines: Vec<_> = self.sort_commands.iter().map(Expression::to_string).collect();
        let is_size_used = definitions.iter().flat_map(Command::mentions).any(|name| name == SIZE);
        if is_size_used && !later.contains(SIZE) && !self.symbols.contains(SIZE) {
            lines.extend(recursion::sizes(&self.sorts));
        }
        // A predicate without a definition stays free: the clauses must hold whatever it means.
        let free =
            self.declarations.iter().filter(|it| !it.names().any(|name| later.contains(name)));
        lines.extend(free.map(|command| command.text.to_string()));
        let mut later_macros = Vec::new();
        for command in &self.macros {
            if command.mentions().any(|name| later.contains(name)) {
                later.extend(command.names());
                later_macros.push(command.text.to_string());
            } else {
                lines.push(command.text.to_string());
            }
        }
        Preamble { lines, later_macros }
    }
}

/// What a model may use, and the task's definitions that use the model.
struct Preamble {
    lines: Vec<String>,
    later_macros: Vec<String>,
}

/// Whether Z3 might split the token otherwise than we do, or take it to define a name.
fn is_ambiguous(token: &str) -> bool {
    token.ends_with("\\|") || token.ends_with('#') || token.starts_with('"') || token == ":named"
}
