//! The sorts that a task declares: its aliases, and the constructors of its datatypes.

use std::collections::HashMap;

use crate::expression::{Expression, symbol};

/// A sort is spelt out this far, since aliases of aliases can grow exponentially.
const MOST_PARTS: usize = 500;

/// A sort with its aliases replaced.
#[derive(Clone, PartialEq)]
pub enum Sort<'a> {
    Symbol(&'a str),
    List(Vec<Sort<'a>>),
}

#[derive(Default)]
pub struct Sorts<'a> {
    aliases: HashMap<&'a str, Alias<'a>>,
    datatypes: Vec<Datatype<'a>>,
}

struct Alias<'a> {
    parameters: Vec<&'a str>,
    meaning: Expression<'a>,
}

struct Datatype<'a> {
    name: Expression<'a>,
    /// The position of the first datatype of its command.
    group: usize,
    parameters: Vec<&'a str>,
    constructors: Vec<Expression<'a>>,
}

pub struct Constructor<'a> {
    pub name: Expression<'a>,
    pub fields: Vec<Field<'a>>,
}

pub struct Field<'a> {
    pub selector: Expression<'a>,
    pub sort: Sort<'a>,
}

type Bindings<'a> = HashMap<&'a str, Sort<'a>>;

fn names(list: Expression<'_>) -> Vec<&str> {
    list.items().into_iter().map(Expression::name).collect()
}

impl<'a> Sorts<'a> {
    /// Takes note of a command. What is malformed is left for Z3 to refuse.
    pub fn add(&mut self, command: Expression<'a>) {
        let group = self.datatypes.len();
        match (command.head(), &command.items()[..]) {
            ("define-sort", &[_, name, parameters, meaning]) => {
                self.aliases.insert(name.name(), Alias { parameters: names(parameters), meaning });
            }
            ("declare-datatype", &[_, name, body]) => self.add_datatype(name, body, group),
            // Before SMT-LIB 2.6 each name stood before its constructors.
            ("declare-datatypes", &[_, heads, bodies]) if heads.items().is_empty() => {
                for body in bodies.items() {
                    if let [name, constructors @ ..] = &body.items()[..] {
                        let constructors = constructors.to_vec();
                        self.datatypes.push(Datatype {
                            name: *name,
                            group,
                            parameters: Vec::new(),
                            constructors,
                        });
                    }
                }
            }
            ("declare-datatypes", &[_, heads, bodies]) => {
                for (head, body) in heads.items().into_iter().zip(bodies.items()) {
                    if let Some(name) = head.items().first() {
                        self.add_datatype(*name, body, group);
                    }
                }
            }
            _ => {}
        }
    }

    fn add_datatype(&mut self, name: Expression<'a>, body: Expression<'a>, group: usize) {
        let (parameters, constructors) = match body.items()[..] {
            [Expression(["par"]), parameters, constructors] => (names(parameters), constructors),
            _ => (Vec::new(), body),
        };
        self.datatypes.push(Datatype {
            name,
            group,
            parameters,
            constructors: constructors.items(),
        });
    }

    /// `None` if it is too large.
    pub fn resolve(&self, sort: Expression<'a>) -> Option<Sort<'a>> {
        self.expand(sort, &Bindings::new(), &mut { MOST_PARTS })
    }

    fn expand(
        &self,
        sort: Expression<'a>,
        bindings: &Bindings<'a>,
        room: &mut usize,
    ) -> Option<Sort<'a>> {
        *room = room.checked_sub(1)?;
        let (name, arguments) = match (sort.0, sort.items()) {
            ([token], _) => match bindings.get(symbol(token)) {
                Some(bound) => {
                    *room = room.checked_sub(bound.size())?;
                    return Some(bound.clone());
                }
                None => (symbol(token), Vec::new()),
            },
            (_, items) => (items.first()?.name(), items[1..].to_vec()),
        };
        let arguments = arguments.into_iter().map(|argument| self.expand(argument, bindings, room));
        let arguments: Vec<_> = arguments.collect::<Option<_>>()?;
        match self.aliases.get(name) {
            Some(Alias { parameters, meaning }) => {
                self.expand(*meaning, &parameters.iter().copied().zip(arguments).collect(), room)
            }
            None if arguments.is_empty() => Some(Sort::Symbol(name)),
            None => Some(Sort::List([vec![Sort::Symbol(name)], arguments].concat())),
        }
    }

    /// None unless `sort` is a datatype.
    pub fn constructors(&self, sort: &Sort<'a>) -> Vec<Constructor<'a>> {
        let (name, arguments) = match sort {
            Sort::List(parts) => (&parts[0], &parts[1..]),
            Sort::Symbol(_) => (sort, &[][..]),
        };
        let is_named = |datatype: &&Datatype| Sort::Symbol(datatype.name.name()) == *name;
        let Some(datatype) = self.datatypes.iter().find(is_named) else { return Vec::new() };
        let bindings = datatype.parameters.iter().copied().zip(arguments.iter().cloned()).collect();
        let field = |field: &Expression<'a>| {
            let [selector, sort] = field.items()[..] else { return None };
            Some(Field { selector, sort: self.expand(sort, &bindings, &mut { MOST_PARTS })? })
        };
        let constructor = |constructor: &Expression<'a>| match &constructor.items()[..] {
            [name, fields @ ..] => {
                Constructor { name: *name, fields: fields.iter().filter_map(field).collect() }
            }
            [] => Constructor { name: *constructor, fields: Vec::new() },
        };
        datatype.constructors.iter().map(constructor).collect()
    }

    /// The names of the datatypes without parameters, by the command that declares them.
    pub fn groups(&self) -> Vec<Vec<Expression<'a>>> {
        let groups = self.datatypes.chunk_by(|one, other| one.group == other.group);
        let plain = groups.filter(|group| group.iter().all(|it| it.parameters.is_empty()));
        plain.map(|group| group.iter().map(|datatype| datatype.name).collect()).collect()
    }
}

impl Sort<'_> {
    fn size(&self) -> usize {
        match self {
            Sort::Symbol(_) => 1,
            Sort::List(parts) => parts.iter().map(Sort::size).sum(),
        }
    }
}
