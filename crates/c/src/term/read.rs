//! Reads the terms of a model or a derivation.

use rustc_hash::FxHashMap;

use super::{Op, Shape, Term, Terms};

#[derive(Debug)]
pub enum Sexp<'a> {
    Atom(&'a str),
    List(Vec<Sexp<'a>>),
}

impl<'a> Sexp<'a> {
    /// The first expression of the text.
    pub fn parse(text: &'a str) -> Option<Sexp<'a>> {
        let mut open: Vec<Vec<Sexp>> = Vec::new();
        let mut rest = text.trim_start();
        loop {
            let (item, after) = match rest.chars().next()? {
                ';' => (None, rest.split_once('\n')?.1),
                '(' => {
                    open.push(Vec::new());
                    (None, &rest[1..])
                }
                ')' => (Some(Sexp::List(open.pop()?)), &rest[1..]),
                '|' => rest[1..]
                    .split_once('|')
                    .map(|(atom, after)| (Some(Sexp::Atom(atom)), after))?,
                _ => {
                    let ends = |letter: char| letter.is_whitespace() || "();".contains(letter);
                    let (atom, after) = rest.split_at(rest.find(ends).unwrap_or(rest.len()));
                    (Some(Sexp::Atom(atom)), after)
                }
            };
            match (item, open.last_mut()) {
                (Some(item), None) => return Some(item),
                (item, list) => list.into_iter().zip(item).for_each(|(list, item)| list.push(item)),
            }
            rest = after.trim_start();
        }
    }

    pub fn atom(&self) -> Option<&'a str> {
        if let Sexp::Atom(atom) = self { Some(atom) } else { None }
    }

    pub fn items(&self) -> &[Sexp<'a>] {
        if let Sexp::List(items) = self { items } else { &[] }
    }

    /// The atom that a list starts with.
    pub fn head(&self) -> Option<&'a str> {
        self.items().first()?.atom()
    }

    /// What follows a keyword in a list.
    pub fn field(&self, keyword: &str) -> Option<&Sexp<'a>> {
        self.items().iter().skip_while(|item| item.atom() != Some(keyword)).nth(1)
    }

    /// The items of that, which may be left out if there are none.
    pub fn list(&self, keyword: &str) -> &[Sexp<'a>] {
        self.field(keyword).map_or(&[], Sexp::items)
    }
}

pub type Bindings<'a> = FxHashMap<&'a str, Term>;

impl Terms {
    /// What is not understood becomes [`Shape::Foreign`].
    pub fn read<'a>(&mut self, sexp: &Sexp<'a>, bindings: &mut Bindings<'a>) -> Term {
        self.try_read(sexp, bindings).unwrap_or_else(|| self.fresh(Shape::Foreign))
    }

    fn try_read<'a>(&mut self, sexp: &Sexp<'a>, bindings: &mut Bindings<'a>) -> Option<Term> {
        match (sexp.atom().or(sexp.head()), sexp.items()) {
            (Some("true"), []) => Some(Term::TRUE),
            (Some("false"), []) => Some(Term::FALSE),
            (Some(atom), []) => {
                bindings.get(atom).copied().or_else(|| Some(self.number(atom.parse().ok()?)))
            }
            (Some("!"), [_, body, ..]) => self.try_read(body, bindings),
            (Some(binder @ ("let" | "forall" | "exists")), [_, list, body]) => {
                self.read_binder(binder, list, body, bindings)
            }
            (Some(word), [_, arguments @ ..]) => {
                let arguments: Vec<Term> =
                    arguments.iter().map(|it| self.read(it, bindings)).collect();
                self.read_application(word, &arguments)
            }
            (None, [constant, element]) if constant.head() == Some("as") => {
                let sorts =
                    std::iter::successors(constant.items().get(2), |sort| sort.items().get(2));
                let element = self.read(element, bindings);
                Some(self.apply(Op::Constant(sorts.count().checked_sub(1)?), [element]))
            }
            _ => None,
        }
    }

    fn read_binder<'a>(
        &mut self,
        binder: &str,
        list: &Sexp<'a>,
        body: &Sexp<'a>,
        bindings: &mut Bindings<'a>,
    ) -> Option<Term> {
        let mut bound = Bindings::default();
        for pair in list.items() {
            let term = match pair.items().get(1)? {
                value if binder == "let" => self.read(value, bindings),
                Sexp::Atom("Int") => self.symbol(pair.head()?.into(), 0),
                _ => return None,
            };
            bound.insert(pair.head()?, term);
        }
        let hidden: Bindings = bound
            .iter()
            .filter_map(|(&name, &it)| Some((name, bindings.insert(name, it)?)))
            .collect();
        let body = self.read(body, bindings);
        for name in bound.keys() {
            bindings.remove(name);
        }
        bindings.extend(hidden);
        let op = match binder {
            "let" => return Some(body),
            "forall" => Op::Forall,
            _ => Op::Exists,
        };
        let symbols = list.items().iter().rev().filter_map(|pair| bound.get(pair.head()?));
        Some(symbols.fold(body, |body, &symbol| self.apply(op, [symbol, body])))
    }

    fn read_application(&mut self, word: &str, arguments: &[Term]) -> Option<Term> {
        let mut chain = |op, is_reversed| {
            let link =
                |pair: &[Term]| if is_reversed { [pair[1], pair[0]] } else { [pair[0], pair[1]] };
            let links: Vec<Term> =
                arguments.windows(2).map(|pair| self.apply(op, link(pair))).collect();
            links.into_iter().reduce(|a, b| self.apply(Op::And, [a, b]))
        };
        let op = match (word, arguments) {
            ("<", _) => return chain(Op::Less, false),
            (">", _) => return chain(Op::Less, true),
            ("<=", _) => return chain(Op::AtMost, false),
            (">=", _) => return chain(Op::AtMost, true),
            ("=", _) => return chain(Op::Equal, false),
            ("distinct" | "xor", [_, _]) => {
                return chain(Op::Equal, false).map(|it| self.apply(Op::Not, [it]));
            }
            ("not", &[a]) => return Some(self.apply(Op::Not, [a])),
            ("-", &[a]) => return Some(self.with_number(Op::Multiply, a, -1)),
            ("ite", &[a, b, c]) => return Some(self.apply(Op::Ite, [a, b, c])),
            ("store", &[a, b, c]) => return Some(self.apply(Op::Store, [a, b, c])),
            ("abs", &[a]) => {
                let is_negative = self.with_number(Op::Less, a, 0);
                let opposite = self.with_number(Op::Multiply, a, -1);
                return Some(self.apply(Op::Ite, [is_negative, opposite, a]));
            }
            ("=>", &[ref premises @ .., conclusion]) => {
                return Some(premises.iter().rev().fold(conclusion, |rest, &premise| {
                    let fails = self.apply(Op::Not, [premise]);
                    self.apply(Op::Or, [fails, rest])
                }));
            }
            ("and", _) => Op::And,
            ("or", _) => Op::Or,
            ("+", _) => Op::Add,
            ("-", _) => Op::Subtract,
            ("*", _) => Op::Multiply,
            ("div", _) => Op::Div,
            ("mod", _) => Op::Mod,
            ("select", _) => Op::Select,
            _ => return None,
        };
        arguments.iter().copied().reduce(|a, b| self.apply(op, [a, b]))
    }
}
