//! The functions that a command declares or defines.

use std::collections::{HashMap, HashSet};

use crate::expression::Expression;

pub struct Function<'a> {
    pub name: Expression<'a>,
    /// A declaration has only their sorts.
    pub parameters: Vec<Expression<'a>>,
    pub sorts: Vec<Expression<'a>>,
    pub result: Expression<'a>,
    pub body: Option<Expression<'a>>,
}

/// One function, or several that call each other.
pub struct Command<'a> {
    pub text: Expression<'a>,
    pub functions: Vec<Function<'a>>,
}

impl<'a> Function<'a> {
    fn defined(head: &[Expression<'a>], body: Expression<'a>) -> Option<Self> {
        let &[name, binders, result] = head else { return None };
        let mut function =
            Function { body: Some(body), ..Self::declared(name, Vec::new(), result) };
        for binder in binders.items() {
            let [parameter, sort] = binder.items()[..] else { return None };
            function.parameters.push(parameter);
            function.sorts.push(sort);
        }
        Some(function)
    }

    fn declared(name: Expression<'a>, sorts: Vec<Expression<'a>>, result: Expression<'a>) -> Self {
        Function { name, parameters: Vec::new(), sorts, result, body: None }
    }
}

impl<'a> Command<'a> {
    /// `None` if `text` is some other command, or malformed.
    pub fn read(text: Expression<'a>) -> Option<Self> {
        let functions = match (text.head(), text.items().get(1..)?) {
            ("declare-fun", &[name, sorts, result]) => {
                vec![Function::declared(name, sorts.items(), result)]
            }
            ("declare-const", &[name, result]) => {
                vec![Function::declared(name, Vec::new(), result)]
            }
            ("define-const", &[name, result, body]) => {
                vec![Function { body: Some(body), ..Function::declared(name, Vec::new(), result) }]
            }
            ("define-fun" | "define-fun-rec", [head @ .., body]) => {
                vec![Function::defined(head, *body)?]
            }
            ("define-funs-rec", [heads, bodies]) if heads.items().len() == bodies.items().len() => {
                let pairs = heads.items().into_iter().zip(bodies.items());
                pairs
                    .map(|(head, body)| Function::defined(&head.items(), body))
                    .collect::<Option<_>>()?
            }
            _ => return None,
        };
        Some(Command { text, functions })
    }

    pub fn is_definition(&self) -> bool {
        self.text.head().starts_with("define-")
    }

    pub fn is_recursive(&self) -> bool {
        self.text.head().ends_with("-rec")
    }

    pub fn names(&self) -> impl Iterator<Item = &'a str> {
        self.functions.iter().map(|function| function.name.name())
    }

    /// The symbols of the bodies, but for the parameters.
    pub fn mentions(&self) -> impl Iterator<Item = &'a str> {
        self.functions.iter().flat_map(|function| {
            let bound: HashSet<_> = function.parameters.iter().map(|it| it.name()).collect();
            let symbols = function.body.into_iter().flat_map(Expression::symbols);
            symbols.filter(move |symbol| !bound.contains(symbol))
        })
    }
}

/// Puts each definition after those that it mentions, as Z3 needs but does not print them.
pub fn in_order_of_use(commands: Vec<Command<'_>>) -> Vec<Command<'_>> {
    let mut positions = HashMap::new();
    for (position, command) in commands.iter().enumerate() {
        positions.extend(command.names().map(|name| (name, position)));
    }
    let uses = |command: &Command| {
        command.mentions().filter_map(|name| positions.get(name).copied()).collect()
    };
    let mut uses: Vec<Vec<usize>> = commands.iter().map(uses).collect();
    let mut is_seen = vec![false; commands.len()];
    let mut commands: Vec<_> = commands.into_iter().map(Some).collect();
    let mut ordered = Vec::new();
    for first in 0..commands.len() {
        let mut path = vec![first];
        while let Some(&last) = path.last() {
            is_seen[last] = true;
            match uses[last].pop() {
                Some(used) => path.extend((!is_seen[used]).then_some(used)),
                None => {
                    ordered.extend(commands[last].take());
                    path.pop();
                }
            }
        }
    }
    ordered
}
