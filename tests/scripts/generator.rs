//! Random Horn scripts with macros, shadowing, labels and every shape of clause.

use rand::prelude::*;

/// Globals and locals draw on the same few names, so that they often hide each other.
const NAMES: [&str; 9] = ["x", "y", "z", "|x y|", "f", "g", "c", "p", "q"];

/// What an expression is, as far as that decides where a Horn clause may have it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Int,
    /// A formula without predicates and quantifiers.
    Constraint,
    /// One predicate with its arguments.
    Atom,
    /// What may stand as a premise.
    Body,
    /// Clauses without a head.
    Denial,
    Clauses,
}

impl Kind {
    fn sort(self) -> &'static str {
        if self == Kind::Int { "Int" } else { "Bool" }
    }

    /// The ways to write one. A capital stands for a part, `∀` and `∃` for a quantifier around the
    /// next part. The first two have no parts, or only parts of earlier kinds.
    #[rustfmt::skip]
    fn forms(self) -> &'static [&'static str] {
        match self {
            Kind::Int => &[
                "1", "(- 2)", "-1", "(+ I I)", "(+ I I 1)", "(- I)", "(- I I I)", "(* 2 I)",
                "(* I (- 3))", "(div I 2)", "(div I (- 2))", "(mod I 3)", "(rem I (- 2))",
                "(abs I)", "(ite C I I)",
            ],
            Kind::Constraint => &[
                "(<= I I)", "(= I I)", "(< I I I)", "(>= I I)", "(> I I)", "(distinct I I I)",
                "(not C)", "(and C C)", "(or C C false)", "(=> C C C)", "(xor C C C)", "(= C C C)",
                "(ite C C C)",
            ],
            Kind::Atom => &["(always I)", "((as always Bool) I)"],
            Kind::Body => &[
                "A", "A", "C", "(and P P)", "(and P C true)", "(or P P)", "∃P", "∃P", "(ite C P P)",
                "(=> C P)", "(not D)", "(= true A)",
            ],
            Kind::Denial => &["(not A)", "C", "(not P)", "(=> P false)", "(=> P C)", "∀D", "(or D D)"],
            Kind::Clauses => &[
                "A", "A", "D", "(=> P H)", "(=> P P H)", "(or H D)", "(and H H)", "∀H", "∀H",
                "(ite C H H)", "(= A A)", "(= A C)", "(xor A C)", "(not (and P (not H)))",
                "(implies P H)",
            ],
        }
    }
}

#[derive(Clone)]
struct Symbol {
    name: String,
    kind: Kind,
    parameters: Vec<Kind>,
}

pub struct Generator {
    rng: SmallRng,
    globals: Vec<Symbol>,
    /// Innermost last.
    locals: Vec<Symbol>,
    /// How many of the locals a label around the present term puts out of reach.
    out_of_reach: usize,
    labels: usize,
}

impl Generator {
    pub fn new(seed: u64) -> Generator {
        let rng = SmallRng::seed_from_u64(seed);
        Generator { rng, globals: Vec::new(), locals: Vec::new(), out_of_reach: 0, labels: 0 }
    }

    /// Declares the predicates.
    pub fn declarations(&mut self) -> String {
        let mut text = String::from("(declare-fun always (Int) Bool)");
        for (name, parameters) in [("p", vec![Kind::Int, Kind::Constraint]), ("q", Vec::new())] {
            let sorts: Vec<&str> = parameters.iter().map(|kind| kind.sort()).collect();
            text += &format!(" (declare-fun {name} ({}) Bool)", sorts.join(" "));
            self.globals.push(Symbol { name: name.into(), kind: Kind::Atom, parameters });
        }
        text
    }

    /// A `define-fun`, if the name that is drawn is still free.
    pub fn definition(&mut self) -> Option<String> {
        let name = self.names(1).remove(0);
        if self.globals.iter().any(|global| global.name == name) {
            return None;
        }
        let kind = self.kind();
        let count = self.rng.random_range(0..3);
        let names = self.names(count);
        let parameters: Vec<Kind> = names.iter().map(|_| self.kind()).collect();
        let list =
            names.iter().zip(&parameters).map(|(name, of)| format!("({name} {})", of.sort()));
        let list: String = list.collect();
        let body = self.under(&names, &parameters, kind, 2);
        let text = format!("(define-fun {name} ({list}) {} {body})", kind.sort());
        self.globals.push(Symbol { name, kind, parameters });
        Some(text)
    }

    /// A formula that multiplies out to Horn clauses.
    pub fn assertion(&mut self) -> String {
        self.quantified(true, Kind::Clauses, 3)
    }

    fn kind(&mut self) -> Kind {
        use Kind::*;
        *[Int, Int, Int, Constraint, Atom, Body, Denial, Clauses].choose(&mut self.rng).unwrap()
    }

    fn names(&mut self, count: usize) -> Vec<String> {
        NAMES.sample(&mut self.rng, count).map(|name| (*name).into()).collect()
    }

    fn expression(&mut self, kind: Kind, depth: usize) -> String {
        let inner = depth.saturating_sub(1);
        match self.rng.random_range(0..12) {
            0 if depth > 0 => return self.binding(kind, inner),
            1 if depth > 0 => return self.labelled(kind, inner),
            roll if roll < 5 || roll < 10 && (depth == 0 || kind == Kind::Atom) => {
                if let Some(text) = self.symbol(kind, depth) {
                    return text;
                }
            }
            _ => {}
        }
        let forms = if depth == 0 { &kind.forms()[..2] } else { kind.forms() };
        let mut quantifier = None;
        let mut text = String::new();
        for character in forms.choose(&mut self.rng).unwrap().chars() {
            let part = match character {
                'I' => Kind::Int,
                'C' => Kind::Constraint,
                'A' => Kind::Atom,
                'P' => Kind::Body,
                'D' => Kind::Denial,
                'H' => Kind::Clauses,
                '∀' | '∃' => {
                    quantifier = Some(character == '∀');
                    continue;
                }
                _ => {
                    text.push(character);
                    continue;
                }
            };
            text += &match quantifier.take() {
                Some(is_universal) => self.quantified(is_universal, part, inner),
                None => self.expression(part, inner),
            };
        }
        text
    }

    /// A use of some name that is in scope.
    fn symbol(&mut self, kind: Kind, depth: usize) -> Option<String> {
        let all: Vec<&Symbol> = self.globals.iter().chain(&self.locals).collect();
        let out_of_reach = self.globals.len()..self.globals.len() + self.out_of_reach;
        let is_usable = |at: &usize| {
            let is_simple = all[*at].parameters.iter().all(|part| (*part as u8) < kind as u8);
            all[*at].kind == kind
                && (depth > 0 || is_simple)
                && !out_of_reach.contains(at)
                && all[at + 1..].iter().all(|inner| inner.name != all[*at].name)
        };
        let chosen = (0..all.len()).filter(is_usable).choose(&mut self.rng)?;
        let Symbol { name, parameters, .. } = all[chosen].clone();
        if parameters.is_empty() {
            return Some(name);
        }
        let arguments =
            parameters.iter().map(|part| self.expression(*part, depth.saturating_sub(1)));
        Some(format!("({name} {})", arguments.collect::<Vec<_>>().join(" ")))
    }

    /// An expression with these further names in scope.
    fn under(&mut self, names: &[String], kinds: &[Kind], kind: Kind, depth: usize) -> String {
        let outer = self.locals.len();
        for (name, kind) in names.iter().zip(kinds) {
            self.locals.push(Symbol { name: name.clone(), kind: *kind, parameters: Vec::new() });
        }
        let body = self.expression(kind, depth);
        self.locals.truncate(outer);
        body
    }

    fn binding(&mut self, kind: Kind, depth: usize) -> String {
        let names = self.names(2);
        let kinds = [self.kind(), self.kind()];
        let values = kinds.map(|kind| self.expression(kind, depth.min(1)));
        let body = self.under(&names, &kinds, kind, depth + 1);
        format!("(let (({} {}) ({} {})) {body})", names[0], values[0], names[1], values[1])
    }

    fn labelled(&mut self, kind: Kind, depth: usize) -> String {
        let outer = std::mem::replace(&mut self.out_of_reach, self.locals.len());
        let term = self.expression(kind, depth);
        self.out_of_reach = outer;
        self.labels += 1;
        let name = format!("label{}", self.labels);
        let text = format!("(! {term} :named {name})");
        self.globals.push(Symbol { name, kind, parameters: Vec::new() });
        text
    }

    /// The Int ranges over three values, so that Z3 decides every comparison.
    fn quantified(&mut self, is_universal: bool, kind: Kind, depth: usize) -> String {
        let names = self.names(2);
        let body = self.under(&names, &[Kind::Int, Kind::Constraint], kind, depth);
        let variables = format!("(({} Int) ({} Bool))", names[0], names[1]);
        let range = format!("(<= 0 {} 2)", names[0]);
        match (is_universal, self.rng.random()) {
            (true, true) => format!("(forall {variables} (=> {range} {body}))"),
            (true, false) => format!("(not (exists {variables} (and {range} (not {body}))))"),
            (false, true) => format!("(exists {variables} (and {range} {body}))"),
            (false, false) => format!("(not (forall {variables} (=> {range} (not {body}))))"),
        }
    }
}
