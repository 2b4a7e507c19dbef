//! What a model must prove: with its definitions for the declarations, each assertion is valid.

use std::collections::{HashMap, HashSet};

use super::expression::{Expression, sequence};

/// Echoed before and after the model, to tell its errors from the task's.
pub const MARK: &str = "model";

/// A task, up to its first question.
#[derive(Default)]
pub struct Obligations<'a> {
    sorts: Vec<Expression<'a>>,
    declarations: Vec<Expression<'a>>,
    macros: Vec<Expression<'a>>,
    clauses: Vec<Expression<'a>>,
    symbols: HashSet<&'a str>,
}

/// The `define-fun`s of a model, none of which changes the meaning of the task.
pub struct Definitions<'a>(Vec<Expression<'a>>);

impl<'a> Obligations<'a> {
    /// `None` for Z3's rule dialect, where `sat` means that the query is reachable.
    pub fn read(tokens: &'a [&'a str]) -> Result<Option<Self>, String> {
        let mut task = Self::default();
        task.symbols.insert("not");
        for command in sequence(tokens) {
            let command = command?;
            task.symbols.extend(command.symbols());
            match command.head() {
                "check-sat" | "exit" => break,
                "declare-rel" | "rule" | "query" => return Ok(None),
                "declare-sort" | "define-sort" | "declare-datatype" | "declare-datatypes" => {
                    task.sorts.push(command);
                }
                "declare-fun" | "declare-const" => task.declarations.push(command),
                "define-fun" | "define-const" => task.macros.push(command),
                "assert" => task.clauses.push(*command.items().get(1).ok_or("an assert is empty")?),
                "set-logic" | "set-info" | "set-option" | "get-info" | "echo" | "push" => {}
                other => return Err(format!("the checker does not read ({other} …)")),
            }
        }
        Ok(Some(task))
    }

    pub fn clause_count(&self) -> usize {
        self.clauses.len()
    }

    /// Takes definitions in one pair of parentheses, after `(model`, or bare.
    pub fn definitions<'m>(&self, tokens: &'m [&'m str]) -> Result<Definitions<'m>, String> {
        let first =
            sequence(tokens).next().transpose().map_err(|cause| format!("the model: {cause}"))?;
        let definitions = match first.map(|first| (first.head(), first.items())) {
            Some(("model", items)) => items[1..].to_vec(),
            Some(("(" | ")", items)) => items,
            Some(("define-fun", _)) => {
                sequence(tokens).flatten().take_while(|item| item.head() == "define-fun").collect()
            }
            _ if self.declarations.is_empty() => Vec::new(),
            _ => return Err("no model follows sat".to_owned()),
        };
        let declared: HashMap<_, _> =
            self.declarations.iter().map(|command| (command.subject(), *command)).collect();
        let mut defined = HashSet::new();
        for &definition in &definitions {
            let name = definition.subject();
            let signature = defined_signature(definition)
                .ok_or("the model holds something other than a define-fun")?;
            let fault = match declared.get(name) {
                _ if !defined.insert(name) => "is given twice",
                _ if definition.0.iter().any(|token| is_ambiguous(token)) => "is not a plain term",
                Some(&declaration) if declared_signature(declaration) != signature => {
                    "has other sorts than its declaration"
                }
                None if self.symbols.contains(name) => "would change the meaning of the task",
                _ => continue,
            };
            return Err(format!("the definition of {name} {fault}"));
        }
        Ok(Definitions(definitions))
    }

    /// A script to which Z3 says `unsat` once for each clause, if the model is right.
    pub fn script(&self, Definitions(definitions): &Definitions, question: &str) -> String {
        let defined: HashSet<_> = definitions.iter().map(|command| command.subject()).collect();
        // A predicate without a definition stays free: the clauses must hold whatever it means.
        let free = self.declarations.iter().filter(|command| !defined.contains(command.subject()));
        let mark = format!("(echo \"{MARK}\")");
        let mut lines: Vec<_> = self.sorts.iter().chain(free).map(Expression::to_string).collect();
        lines.push(mark.clone());
        lines.extend(definitions.iter().map(Expression::to_string));
        lines.push(mark);
        lines.extend(self.macros.iter().map(Expression::to_string));
        for clause in &self.clauses {
            lines.push(format!("(push 1) (assert (not {clause})) {question} (pop 1)"));
        }
        lines.join("\n") + "\n"
    }
}

/// Whether Z3 might split the token otherwise than we do, or take it to define a name.
fn is_ambiguous(token: &str) -> bool {
    token.ends_with("\\|") || token.ends_with('#') || token.starts_with('"') || token == ":named"
}

/// The sorts of the arguments, then of the result.
fn declared_signature(declaration: Expression<'_>) -> Vec<&str> {
    let sorts = match &declaration.items()[..] {
        [_, _, arguments, result] => [arguments.items(), vec![*result]].concat(),
        [_, _, result] => vec![*result],
        _ => Vec::new(),
    };
    sorts.into_iter().flat_map(Expression::symbols).collect()
}

fn defined_signature(definition: Expression<'_>) -> Option<Vec<&str>> {
    let [Expression(["define-fun"]), _, parameters, result, _] = definition.items()[..] else {
        return None;
    };
    let sorts = parameters.items().into_iter().filter_map(|parameter| parameter.items().pop());
    Some(sorts.chain([result]).flat_map(Expression::symbols).collect())
}
