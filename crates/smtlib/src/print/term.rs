//! Writes terms, without recursion and with a name for each large shared subterm.

use horn::{Term, Terms, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use super::layout::{Shape, layout, layout_form};
use super::names::{symbol, variable_names};

/// A shared subterm with more nodes than this is written once, under a name.
const NAMED_SIZE: usize = 12;
/// Conjunctions and disjunctions are broken over lines to keep to this width, down to a depth.
const WIDTH: usize = 96;
const BROKEN_DEPTH: usize = 3;

/// How terms are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    /// Standard SMT-LIB.
    SmtLib,
    /// Mathematics, for people only.
    Infix,
}

/// Writes terms over a fixed list of variables.
pub struct Printer<'a> {
    terms: &'a Terms,
    notation: Notation,
    names: FxHashMap<Term, String>,
    taken: FxHashSet<String>,
    shared_count: usize,
}

/// A subterm that is written once, under a name.
pub struct Shared {
    term: Term,
    /// What stands for it.
    pub name: String,
    /// Its definition.
    pub text: String,
}

enum Item {
    Text(&'static str),
    /// With the binding strength that its position demands, in infix notation.
    Shape(Shape, u8),
}

impl<'a> Printer<'a> {
    /// Gives each of `variables` a distinct name.
    pub fn new(terms: &'a Terms, notation: Notation, variables: &[Var]) -> Printer<'a> {
        let plain = variable_names(terms, variables);
        let names =
            variables.iter().zip(&plain).map(|(var, name)| (var.term(), symbol(name).into()));
        Printer {
            terms,
            notation,
            names: names.collect(),
            taken: plain.iter().cloned().collect(),
            shared_count: 0,
        }
    }

    /// The name of `var`.
    pub fn name(&self, var: Var) -> &str {
        self.names.get(&var.term()).map_or(self.terms.name(var), String::as_str)
    }

    /// `(name sort)` for each of `variables`.
    pub fn sorted(&self, variables: &[Var]) -> String {
        let pair = |var: &Var| format!("({} {})", self.name(*var), self.terms.sort(var.term()));
        variables.iter().map(pair).collect::<Vec<_>>().join(" ")
    }

    /// Names the large subterms that `roots` share, and returns them in the order of definition.
    /// [`Printer::line`] uses the names from then on.
    pub fn share(&mut self, roots: &[Term]) -> Vec<Shared> {
        let subterms = self.terms.subterms(roots.iter().copied());
        let mut uses: FxHashMap<Term, usize> = FxHashMap::default();
        let mut count_use = |term| *uses.entry(self.terms.unsigned(term).0).or_default() += 1;
        roots.iter().copied().for_each(&mut count_use);
        for term in subterms.iter().filter(|term| self.terms.unsigned(**term).1) {
            self.terms.node(*term).for_each_child(&mut count_use);
        }
        let mut sizes = FxHashMap::<Term, usize>::default();
        let mut shared = Vec::new();
        for term in subterms {
            let mut size = 1;
            self.terms.node(term).for_each_child(|child| size += sizes[&child]);
            if size > NAMED_SIZE && uses.get(&term).is_some_and(|uses| *uses > 1) {
                let text = self.line(term);
                let name = self.unused_name();
                self.names.insert(term, name.clone());
                shared.push(Shared { term, name, text });
                size = 1;
            }
            sizes.insert(term, size);
        }
        shared
    }

    fn unused_name(&mut self) -> String {
        loop {
            self.shared_count += 1;
            let name = format!("t{}", self.shared_count);
            if !self.taken.contains(&name) {
                return name;
            }
        }
    }

    /// `term` in SMT-LIB with its `let`s, broken over lines that start at column `indent`; on one
    /// line without an indent.
    pub fn closed(&mut self, term: Term, indent: Option<usize>) -> String {
        let shared = self.share(&[term]);
        let separator = indent.map_or(" ".into(), |indent| format!("\n{:indent$}", ""));
        let mut text = String::new();
        for Shared { name, text: value, .. } in &shared {
            text += &format!("(let (({name} {value})){separator}");
        }
        text += &match indent {
            Some(indent) => self.block(Shape::Term(term, true), indent, BROKEN_DEPTH),
            None => self.line(term),
        };
        for Shared { term, .. } in &shared {
            self.names.remove(term);
        }
        text + &")".repeat(shared.len())
    }

    fn block(&self, shape: Shape, indent: usize, depth: usize) -> String {
        let line = self.write(shape.clone());
        match self.resolve(shape) {
            Shape::Call(name @ ("and" | "or"), parts)
                if depth > 0 && indent + line.len() > WIDTH =>
            {
                let indent = indent + name.len() + 2;
                let parts = parts.into_iter().map(|part| self.block(part, indent, depth - 1));
                format!("({name} {})", parts.collect::<Vec<_>>().join(&format!("\n{:indent$}", "")))
            }
            _ => line,
        }
    }

    /// `term` on one line.
    pub fn line(&self, term: Term) -> String {
        self.write(Shape::Term(term, true))
    }

    /// Lays `shape` out until it is a call, a constant or something that has a name.
    fn resolve(&self, mut shape: Shape) -> Shape {
        loop {
            shape = match shape {
                Shape::Term(term, true) if self.names.contains_key(&term) => return shape,
                Shape::Term(term, false) if self.names.contains_key(&term) => {
                    Shape::Call("not", vec![Shape::Term(term, true)])
                }
                Shape::Term(term, positive) => layout(self.terms, term, positive),
                Shape::Form(form) => layout_form(&form),
                _ => return shape,
            }
        }
    }

    fn write(&self, shape: Shape) -> String {
        let mut text = String::new();
        let mut pending = vec![Item::Shape(shape, 0)];
        while let Some(item) = pending.pop() {
            let (shape, strength) = match item {
                Item::Text(piece) => {
                    text += piece;
                    continue;
                }
                Item::Shape(shape, strength) => (self.resolve(shape), strength),
            };
            match shape {
                Shape::Term(term, _) => text += &self.names[&term],
                Shape::Variable(var) => text += self.name(var),
                Shape::Truth(truth) => text += &truth.to_string(),
                Shape::Number(number)
                    if number.is_negative() && self.notation == Notation::SmtLib =>
                {
                    text += &format!("(- {})", number.abs());
                }
                Shape::Number(number) => text += &number.to_string(),
                Shape::Call(name, parts) => {
                    let items = match self.notation {
                        Notation::SmtLib => prefix(name, parts),
                        Notation::Infix => infix(name, parts, strength),
                    };
                    pending.extend(items.into_iter().rev());
                }
                Shape::Form(_) => unreachable!("a resolved shape is no form"),
            }
        }
        text
    }
}

fn prefix(name: &'static str, parts: Vec<Shape>) -> Vec<Item> {
    let parts = parts.into_iter().flat_map(|part| [Item::Text(" "), Item::Shape(part, 0)]);
    [Item::Text("("), Item::Text(name)].into_iter().chain(parts).chain([Item::Text(")")]).collect()
}

fn infix(name: &'static str, parts: Vec<Shape>, demanded: u8) -> Vec<Item> {
    let (before, between, strength) = match name {
        "ite" => ("if ", " then ", 0),
        "or" => ("", " ∨ ", 1),
        "and" => ("", " ∧ ", 2),
        "not" => ("¬", "", 6),
        "<=" => ("", " ≤ ", 3),
        ">=" => ("", " ≥ ", 3),
        "<" => ("", " < ", 3),
        ">" => ("", " > ", 3),
        "=" => ("", " = ", 3),
        "-" if parts.len() == 1 => ("-", "", 5),
        "-" => ("", " - ", 4),
        "+" => ("", " + ", 4),
        "*" => ("", "·", 5),
        "div" => ("", " div ", 5),
        _ => ("", " mod ", 5),
    };
    let mut items =
        vec![Item::Text(if strength < demanded { "(" } else { "" }), Item::Text(before)];
    for (position, part) in parts.into_iter().enumerate() {
        items.push(Item::Text(match position {
            0 => "",
            2 if name == "ite" => " else ",
            _ => between,
        }));
        let is_left_of_minus = position == 0 && between == " - ";
        items.push(Item::Shape(part, strength + u8::from(!is_left_of_minus)));
    }
    items.push(Item::Text(if strength < demanded { ")" } else { "" }));
    items
}
