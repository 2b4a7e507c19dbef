//! Terms as SMT-LIB text, with a `let` for each that is used twice.

use std::fmt::Write;

use rustc_hash::FxHashMap;

use super::{Op, Shape, Term, Terms};

/// A deeper term is named, which bounds the recursion here.
const MAX_DEPTH: usize = 40;

pub fn sort(dimensions: usize) -> String {
    format!("{}Int{}", "(Array Int ".repeat(dimensions), ")".repeat(dimensions))
}

fn word(op: Op) -> String {
    let word = match op {
        Op::Constant(dimensions) => return format!("(as const {})", sort(dimensions)),
        Op::Add => "+",
        Op::Subtract => "-",
        Op::Multiply => "*",
        Op::Div => "div",
        Op::Mod => "mod",
        Op::Less => "<",
        Op::AtMost => "<=",
        Op::Equal => "=",
        Op::Not => "not",
        Op::And => "and",
        Op::Or => "or",
        Op::Ite => "ite",
        Op::Select => "select",
        Op::Store => "store",
        Op::Forall | Op::Exists | Op::Lambda => unreachable!("only a witness binds symbols"),
    };
    word.into()
}

pub struct Printer<'a> {
    terms: &'a Terms,
    names: FxHashMap<Term, usize>,
    /// The named terms. Each level only uses those before it.
    pub levels: Vec<Vec<Term>>,
    pub symbols: Vec<Term>,
}

#[derive(Clone, Copy, Default)]
struct Height {
    /// Down to the nearest names.
    depth: usize,
    /// How many levels of names it needs.
    levels: usize,
}

impl<'a> Printer<'a> {
    /// For a text in which each of `roots` is printed once.
    pub fn new(terms: &'a Terms, roots: &[Term]) -> Printer<'a> {
        let cone = terms.cone(roots, |_| false);
        let mut uses = FxHashMap::<Term, usize>::default();
        for &used in cone.iter().flat_map(|&term| terms.arguments(term)).chain(roots) {
            *uses.entry(used).or_default() += 1;
        }
        let mut printer =
            Printer { terms, names: FxHashMap::default(), levels: Vec::new(), symbols: Vec::new() };
        let mut heights = FxHashMap::<Term, Height>::default();
        for term in cone {
            let below = terms.arguments(term).iter().map(|argument| heights[argument]);
            let depth = below.clone().map(|it| it.depth + 1).max().unwrap_or(0);
            let levels = below.map(|it| it.levels).max().unwrap_or(0);
            let is_named = depth > MAX_DEPTH || depth > 0 && uses[&term] > 1;
            if is_named {
                printer.levels.resize(printer.levels.len().max(levels + 1), Vec::new());
                printer.levels[levels].push(term);
                printer.names.insert(term, printer.names.len() + 1);
            }
            if let Shape::Symbol { .. } = terms.shape(term) {
                printer.symbols.push(term);
            }
            heights.insert(
                term,
                if is_named {
                    Height { depth: 0, levels: levels + 1 }
                } else {
                    Height { depth, levels }
                },
            );
        }
        printer
    }

    pub fn term(&self, term: Term, out: &mut String) {
        match self.names.get(&term) {
            Some(number) => drop(write!(out, "?{number}")),
            None => self.definition(term, out),
        }
    }

    pub fn definition(&self, term: Term, out: &mut String) {
        match self.terms.shape(term) {
            Shape::Number(value @ ..0) => drop(write!(out, "(- {})", value.unsigned_abs())),
            Shape::Number(value) => drop(write!(out, "{value}")),
            Shape::Truth(truth) => drop(write!(out, "{truth}")),
            Shape::Symbol { name, .. } => out.push_str(name),
            Shape::Foreign => unreachable!("only a witness has foreign terms"),
            Shape::Apply(op, _) => {
                out.push('(');
                out.push_str(&word(*op));
                self.operands(*op, term, out);
                out.push(')');
            }
        }
    }

    fn operands(&self, op: Op, term: Term, out: &mut String) {
        for &argument in self.terms.arguments(term) {
            let is_nested = matches!(op, Op::And | Op::Or | Op::Add)
                && self.terms.operands::<2>(op, argument).is_some();
            if is_nested && !self.names.contains_key(&argument) {
                self.operands(op, argument, out);
            } else {
                out.push(' ');
                self.term(argument, out);
            }
        }
    }
}
