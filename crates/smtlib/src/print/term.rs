//! Writes terms, without recursion and with a name for each large shared subterm.

use horn::{Node, Sort, Term, Terms, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use super::layout::{Shape, layout, layout_form, operand};
use super::names::{hides_symbol, names_apart_from};
use super::notation::{Item, applied, infix, number, prefix};
use crate::spelling::{SortName, symbol};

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
#[derive(Clone)]
pub struct Printer<'a> {
    terms: &'a Terms,
    notation: Notation,
    names: FxHashMap<Term, String>,
    /// The text of each quantified formula, and of its negation.
    quantified: FxHashMap<(Term, bool), String>,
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

impl<'a> Printer<'a> {
    /// Gives each of `variables` a distinct name.
    pub fn new(terms: &'a Terms, notation: Notation, variables: &[Var]) -> Printer<'a> {
        Printer::apart_from(terms, notation, variables, [])
    }

    /// The same, and no name that it gives is one of `taken`.
    pub fn apart_from(
        terms: &'a Terms,
        notation: Notation,
        variables: &[Var],
        taken: impl IntoIterator<Item = String>,
    ) -> Printer<'a> {
        let mut printer = Printer {
            terms,
            notation,
            names: FxHashMap::default(),
            quantified: FxHashMap::default(),
            taken: taken.into_iter().collect(),
            shared_count: 0,
        };
        printer.introduce(variables);
        printer
    }

    fn introduce(&mut self, variables: &[Var]) {
        let is_taken = |name: &str| self.taken.contains(name) || hides_symbol(self.terms, name);
        for (var, name) in variables.iter().zip(names_apart_from(self.terms, variables, is_taken)) {
            self.names.insert(var.term(), symbol(&name).into());
            self.taken.insert(name);
        }
    }

    /// Writes a quantified formula, or its negation unless `positive`. Its `let`s stay inside.
    fn quantifier(&mut self, formula: Term, positive: bool) -> String {
        let Node::Exists(variables, body) = self.terms.node(formula) else {
            unreachable!("it is quantified")
        };
        // A name from outside may stand for a term that has a variable which is bound here.
        let outside = (self.taken.clone(), self.names.clone(), self.quantified.clone());
        if variables.iter().any(|var| self.names.contains_key(&var.term())) {
            self.names.retain(|term, _| self.terms.as_var(*term).is_some());
        }
        self.introduce(variables);
        let binders = self.sorted(variables);
        let body = self.enclosed(*body, Shape::Term(*body, positive), None);
        (self.taken, self.names, self.quantified) = outside;
        match self.notation {
            Notation::SmtLib => {
                format!("({} ({binders}) {body})", if positive { "exists" } else { "forall" })
            }
            Notation::Infix => format!("({}{binders}. {body})", if positive { '∃' } else { '∀' }),
        }
    }

    /// The name of `var`.
    pub fn name(&self, var: Var) -> &str {
        self.names.get(&var.term()).map_or(self.terms.name(var), String::as_str)
    }

    /// `(name sort)` for each of `variables`.
    pub fn sorted(&self, variables: &[Var]) -> String {
        let pair = |var: &Var| {
            format!(
                "({} {})",
                self.name(*var),
                self.terms.signature().sort_name(self.terms.sort(var.term()))
            )
        };
        variables.iter().map(pair).collect::<Vec<_>>().join(" ")
    }

    /// Names the large subterms that `roots` share, and returns them in the order of definition.
    /// [`Printer::line`] uses the names from then on.
    pub fn share(&mut self, roots: &[Term]) -> Vec<Shared> {
        let terms = self.terms;
        let is_quantified = |term| matches!(terms.node(term), Node::Exists(..));
        let subterms = terms.subterms_except(roots.iter().copied(), |term| {
            is_quantified(term) || self.names.contains_key(&term)
        });
        let mut reached = roots.to_vec();
        subterms
            .iter()
            .for_each(|term| terms.node(*term).for_each_child(|child| reached.push(child)));
        for formula in reached.into_iter().filter(|term| is_quantified(*term)) {
            for positive in [true, false] {
                let text = self.quantifier(formula, positive);
                self.quantified.insert((formula, positive), text);
            }
        }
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
            self.terms.node(term).for_each_child(|child| size += sizes.get(&child).unwrap_or(&1));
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
            if !self.taken.contains(&name) && !hides_symbol(self.terms, &name) {
                return name;
            }
        }
    }

    /// `term` in SMT-LIB with its `let`s, broken over lines that start at column `indent`; on one
    /// line without an indent.
    pub fn closed(&mut self, term: Term, indent: Option<usize>) -> String {
        self.enclosed(term, Shape::Term(term, true), indent)
    }

    /// `term` on one line with its `let`s, where a term of `sort` is expected.
    pub fn value(&mut self, term: Term, sort: Sort) -> String {
        self.enclosed(term, operand(self.terms, term, sort == Sort::Real), None)
    }

    fn enclosed(&mut self, term: Term, shape: Shape, indent: Option<usize>) -> String {
        let shared = self.share(&[term]);
        let separator = indent.map_or(" ".into(), |indent| format!("\n{:indent$}", ""));
        let mut text = String::new();
        for Shared { name, text: value, .. } in &shared {
            text += &format!("(let (({name} {value})){separator}");
        }
        text += &match indent {
            Some(indent) => self.block(shape, indent, BROKEN_DEPTH),
            None => self.write(shape),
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
                Shape::Term(term, positive) if self.terms.as_exists(term).is_some() => {
                    let known = self.quantified.get(&(term, positive)).cloned();
                    Shape::Text(known.unwrap_or_else(|| self.clone().quantifier(term, positive)))
                }
                Shape::Term(term, positive) => layout(self.terms, term, positive),
                Shape::Form(form, sort) => layout_form(self.terms, &form, sort),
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
                    text += &piece;
                    continue;
                }
                Item::Shape(shape, strength) => (self.resolve(shape), strength),
            };
            match shape {
                Shape::Term(term, _) => text += &self.names[&term],
                Shape::Variable(var) => text += self.name(var),
                Shape::Text(constant) => text += &constant,
                Shape::Number(value, sort) if self.notation == Notation::SmtLib => {
                    text += &number(&value, sort)
                }
                Shape::Number(value, _) => text += &value.to_string(),
                Shape::Call(name, parts) => {
                    let items = match self.notation {
                        Notation::SmtLib => prefix(name.into(), parts),
                        Notation::Infix => infix(name, parts, strength),
                    };
                    pending.extend(items.into_iter().rev());
                }
                Shape::Apply(name, parts) => {
                    let items = match self.notation {
                        Notation::SmtLib => prefix(name.into(), parts),
                        Notation::Infix => applied(name, parts),
                    };
                    pending.extend(items.into_iter().rev());
                }
                Shape::Form(..) => unreachable!("a resolved shape is no form"),
            }
        }
        text
    }
}
