//! From a model to an invariant for each loop.

use std::collections::BTreeMap;
use std::fmt;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Unreadable;
use super::notation::{Level, Notation, Spelling};
use crate::analysis::Ranges;
use crate::encode::{Encoding, Parameter, Subject};
use crate::expr::Variable;
use crate::graph::Loop;
use crate::interval::Interval;
use crate::table::Lone;
use crate::term::read::{Bindings, Sexp};
use crate::term::{Op, Term, Terms};

/// Why a program is safe. It is displayed as a line for each loop.
pub struct Proof<'a> {
    pub(super) encoding: &'a Encoding,
    pub(super) invariants: Vec<Invariant<'a>>,
}

pub(super) struct Invariant<'a> {
    pub place: &'a Loop,
    /// For each time that the loop is inlined and can be reached.
    instances: Vec<Instance>,
}

/// The conjuncts of an invariant.
struct Instance {
    readable: Vec<String>,
    /// Those that are C in the loop's scope, with casts to keep them from overflowing.
    compilable: Vec<String>,
}

fn disjunction<'a>(instances: impl Iterator<Item = &'a Vec<String>>) -> String {
    let mut seen = FxHashSet::default();
    let distinct: Vec<_> = instances.filter(|&it| seen.insert(it)).collect();
    match distinct[..] {
        [] => "0".into(),
        _ if distinct.iter().any(|it| it.is_empty()) => "1".into(),
        [only] => only.join(" && "),
        _ => distinct
            .iter()
            .map(|it| format!("({})", it.join(" && ")))
            .collect::<Vec<_>>()
            .join(" || "),
    }
}

impl Invariant<'_> {
    pub fn compilable(&self) -> String {
        disjunction(self.instances.iter().map(|it| &it.compilable))
    }
}

impl fmt::Display for Proof<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.invariants.iter().try_for_each(|Invariant { place, instances }| {
            let text = disjunction(instances.iter().map(|it| &it.readable));
            writeln!(formatter, "{}: invariant: {text}", self.encoding.source.place(place.at))
        })
    }
}

/// Words the invariant of one instance of a loop.
struct Wording<'a> {
    encoding: &'a Encoding,
    ranges: &'a Ranges,
    /// The variables in scope, each with the name of a pointer if it is only known by that.
    visible: FxHashMap<Variable, Option<&'a str>>,
    terms: Terms,
    symbols: FxHashMap<Parameter, Term>,
}

impl<'a> Wording<'a> {
    fn new(encoding: &'a Encoding, place: &Loop, ranges: &'a Ranges) -> Wording<'a> {
        let mut seen = FxHashSet::default();
        let mut visible = FxHashMap::default();
        let scope = std::iter::successors(place.scope, |&index| encoding.names[index].previous);
        for name in scope.map(|index| &encoding.names[index]).filter(|name| seen.insert(&name.text))
        {
            visible.extend(name.variables.iter().map(|&variable| (variable, None)));
            if let Some(alias) =
                name.alias.filter(|it| ranges.get(it.offset) == Some(Interval::point(0)))
            {
                visible.entry(alias.array).or_insert(Some(&name.text[..]));
            }
        }
        let mut terms = Terms::default();
        terms.expands_reads = true;
        Wording { encoding, ranges, visible, terms, symbols: FxHashMap::default() }
    }

    fn symbol(&mut self, parameter: Parameter) -> Term {
        *self.symbols.entry(parameter).or_insert_with(|| self.terms.symbol(String::new(), 0))
    }

    /// What the model says.
    fn definition(&mut self, definition: &Sexp, parameters: &[Parameter]) -> Option<Term> {
        let [_, _, names, _, body] = definition.items() else { return None };
        let mut bindings = Bindings::default();
        for (name, &parameter) in names.items().iter().zip(parameters) {
            bindings.insert(name.head()?, self.symbol(parameter));
        }
        Some(self.terms.read(body, &mut bindings))
    }

    /// What the clauses took for granted.
    fn bounds(&mut self, variable: Variable) -> Term {
        let declaration = &self.encoding.variables[variable.0];
        let range = self
            .ranges
            .get(variable)
            .filter(|_| declaration.is_named && declaration.lengths.is_empty());
        let Some(range) = range else { return Term::TRUE };
        let symbol = self.symbol(Parameter { variable, is_initial: false });
        match range.value() {
            Some(value) => self.terms.with_number(Op::Equal, symbol, value),
            None => self.terms.within(symbol, range, declaration.integer.range()),
        }
    }

    fn spelling(&self, parameter: Parameter, must_compile: bool) -> Option<Spelling> {
        let declaration = &self.encoding.variables[parameter.variable.0];
        let name = &declaration.name;
        let known = self.visible.get(&declaration.whole);
        let text = match (known, &declaration.function) {
            _ if !declaration.is_named => return None,
            (Some(None), _) => name.clone(),
            (Some(Some(pointer)), _) => format!("{pointer}{}", &name[name.find('[')?..]),
            (None, function) => format!("{}::{name}", function.as_deref().unwrap_or_default()),
        };
        let is_too_wide = declaration.integer.range().high > i64::MAX.into();
        let text = match must_compile {
            true if known.is_none() || parameter.is_initial => return None,
            true if is_too_wide => format!("(__int128){text}"),
            true => format!("(long long){text}"),
            false if parameter.is_initial => format!("\\old({text})"),
            false => text,
        };
        let range = self.ranges.get(parameter.variable).filter(|_| !parameter.is_initial);
        Some(Spelling { text, is_natural: range.unwrap_or(declaration.integer.range()).low >= 0 })
    }

    /// A conjunct without a text is left out, which leaves the invariant true.
    fn conjuncts(&self, invariant: Term, must_compile: bool) -> Vec<String> {
        let spelt = |(&parameter, &symbol)| Some((symbol, self.spelling(parameter, must_compile)?));
        let spellings = self.symbols.iter().filter_map(spelt).collect();
        let mut notation =
            Notation { terms: &self.terms, spellings, has_quantifiers: !must_compile };
        let conjuncts = self.terms.conjuncts(invariant);
        let context = if conjuncts.len() > 1 { Level::And } else { Level::Choice };
        let mut seen = FxHashSet::default();
        let texts = conjuncts.into_iter().filter_map(|conjunct| notation.text(conjunct, context));
        texts.filter(|text| seen.insert(text.clone())).collect()
    }
}

impl Encoding {
    /// What holds at every copy of a loop that is written out, if any is reached.
    fn ranges_of(&self, copies: &[&Loop]) -> Option<Ranges> {
        let reached = copies.iter().filter_map(|copy| self.summary.ranges[copy.head.0].clone());
        reached.reduce(|mut all, ranges| {
            all.absorb(&ranges, Lone::Drop, |_, a, b| a.join(b));
            all
        })
    }

    /// Reads a model of the clauses: `define-fun`s in one pair of parentheses.
    pub fn proof(&self, model: &str) -> Result<Proof<'_>, Unreadable> {
        let malformed = Unreadable("the model does not define the predicates");
        let model = Sexp::parse(model).ok_or(malformed)?;
        let definitions: FxHashMap<&str, &Sexp> =
            model.items().iter().filter_map(|it| Some((it.items().get(1)?.atom()?, it))).collect();
        let mut invariants = BTreeMap::new();
        let origin = |it: &Loop| (it.at, it.scope, (!it.is_copy).then_some(it.head));
        let mut copies = FxHashMap::<_, Vec<&Loop>>::default();
        self.loops.iter().for_each(|it| copies.entry(origin(it)).or_default().push(it));
        for place in &self.loops {
            let Some(copies) = copies.remove(&origin(place)) else { continue };
            let invariant =
                invariants.entry(place.at).or_insert(Invariant { place, instances: Vec::new() });
            let Some(ranges) = self.ranges_of(&copies) else { continue };
            let mut wording = Wording::new(self, place, &ranges);
            let mut whole = Term::TRUE;
            for variable in ranges.variables() {
                if self.summary.relevant[place.head.0]
                    .get(self.variables[variable.0].whole)
                    .is_some()
                {
                    let bounds = wording.bounds(variable);
                    whole = wording.terms.apply(Op::And, [whole, bounds]);
                }
            }
            if let [only] = copies[..]
                && let Some(&index) = self.system.subjects.get(&Subject::Reaches(only.head))
            {
                let predicate = &self.system.predicates[index];
                let definition = definitions.get(&predicate.name[..]).ok_or(malformed)?;
                let found =
                    wording.definition(definition, &predicate.parameters).ok_or(malformed)?;
                whole = wording.terms.apply(Op::And, [whole, found]);
            }
            if whole != Term::FALSE {
                let readable = wording.conjuncts(whole, false);
                invariant
                    .instances
                    .push(Instance { readable, compilable: wording.conjuncts(whole, true) });
            }
        }
        Ok(Proof { encoding: self, invariants: invariants.into_values().collect() })
    }
}
