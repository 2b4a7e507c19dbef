//! From a model to an invariant for each loop.

use std::collections::BTreeMap;
use std::fmt;

use horn::{Model, Number, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

use super::notation::{Level, Notation, Spelling};
use crate::encode::{Bits, Parameter, Subject};
use crate::flow::{Context, Loop, Name, Role, Variable};
use crate::interval::Interval;
use crate::ir::{Metadata, Site};
use crate::translation::{Encoding, Translation};

/// Why a program is safe. It is displayed as a line for each loop.
pub struct Proof<'a> {
    pub(super) translation: &'a Translation,
    pub(super) invariants: BTreeMap<Site, Invariant<'a>>,
}

pub(super) struct Invariant<'a> {
    pub place: &'a Loop,
    /// For each time that the loop is inlined, and each state of a machine, that can be reached.
    instances: Vec<Instance>,
}

/// The conjuncts of an invariant.
#[derive(Default)]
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

impl Proof<'_> {
    /// Each loop with its invariant.
    pub fn invariants(&self) -> Vec<(Site, String)> {
        self.invariants
            .iter()
            .map(|(site, it)| {
                (site.clone(), disjunction(it.instances.iter().map(|it| &it.readable)))
            })
            .collect()
    }
}

impl fmt::Display for Proof<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.invariants()
            .iter()
            .try_for_each(|(site, text)| writeln!(formatter, "{site}: invariant: {text}"))
    }
}

/// A variable in an invariant, with its term and its range.
type Symbol = (Parameter, Term, Interval);

/// The names that the source has at one instance of a loop.
struct Scope<'a> {
    translation: &'a Translation,
    /// By its name, each variable in scope: how far out it is declared, its record, and what it is.
    visible: FxHashMap<String, (usize, Metadata, &'a Name)>,
    at: Context,
}

impl<'a> Scope<'a> {
    /// `named` has the variables of each frame.
    fn new(
        translation: &'a Translation,
        at: Context,
        named: &FxHashMap<usize, Vec<&'a Name>>,
    ) -> Scope<'a> {
        let debug = &translation.unit.debug;
        let (scopes, here): (Vec<Metadata>, _) =
            (at.location.iter().flat_map(|it| debug.scopes(*it)).collect(), translation.site(at));
        let mut visible = FxHashMap::<String, (usize, Metadata, &Name)>::default();
        for &name in [at.frame, 0].iter().filter_map(|it| named.get(it)).flatten() {
            let Some((record, text)) =
                name.declared.location.and_then(|it| Some((it, debug.word(it, "name")?)))
            else {
                continue;
            };
            let (scope, site) = (debug.link(record, "scope"), debug.site(record));
            let is_global = scope.is_some_and(|it| debug.word(it, "producer").is_some());
            let distance = scopes
                .iter()
                .position(|it| Some(*it) == scope)
                .or(is_global.then_some(scopes.len()));
            let is_parameter = name.declared.frame == 0 && debug.word(record, "arg").is_some();
            if let Some(distance) = distance
                .filter(|_| !is_parameter && (site.line <= here.line || site.file != here.file))
                && visible.get(&text).is_none_or(|it| it.0 > distance)
            {
                visible.insert(text, (distance, record, name));
            }
        }
        Scope { translation, visible, at }
    }

    fn spelling(
        &self,
        Parameter { variable, is_initial }: Parameter,
        range: Interval,
        must_compile: bool,
    ) -> Option<Spelling> {
        let (program, debug) = (&self.translation.program, &self.translation.unit.debug);
        let declaration = &program.variables[variable.0];
        let Name { declared, path, object } =
            declaration.name.as_ref().filter(|_| declaration.role == Role::Number)?;
        let (record, name) =
            declared.location.and_then(|it| Some((it, debug.word(it, "name")?)))?;
        let is_visible = [0, self.at.frame].contains(&declared.frame)
            && self.visible.get(&name).is_some_and(|it| it.1 == record);
        let aliases = self
            .visible
            .iter()
            .filter(|(_, it)| object.is_some() && it.2.object == *object && it.1 != record);
        let known = is_visible
            .then_some(&name)
            .or(aliases.map(|it| it.0).min().filter(|_| path.starts_with('[')));
        let function = debug.scopes(record).skip(1).find_map(|it| debug.word(it, "name"));
        let text =
            known.map_or(format!("{}::{name}", function.unwrap_or_default()), String::clone) + path;
        let text = match must_compile {
            true if known.is_none() || is_initial => return None,
            true if declaration.range.high > i64::MAX.into() => format!("(__int128){text}"),
            true => format!("(long long){text}"),
            false if is_initial => format!("\\old({text})"),
            false => text,
        };
        Some(Spelling { text, is_natural: range.low >= 0 })
    }
}

impl<'a> Encoding<'a> {
    /// The conjuncts at a loop's head, and the variables in them. `looped` adds the ranges of those
    /// variables that only settled checks depend on.
    fn conjuncts(
        &self,
        subject: Subject,
        looped: &Encoding,
        terms: &mut Terms,
        model: Option<&Model>,
    ) -> Option<(Vec<Term>, Vec<Symbol>)> {
        let variables = &self.translation.program.variables;
        let (known, mut found, mut symbols) =
            (self.encoded.known.get(&subject)?, Term::TRUE, Vec::new());
        if let Some((model, (id, parameters))) =
            model.zip(self.encoded.clauses.predicates.get(&subject))
        {
            let terms = self.system().predicate(*id).parameters.iter().map(|it| it.term());
            symbols.extend(
                parameters
                    .iter()
                    .zip(terms)
                    .map(|(it, term)| (*it, term, variables[it.variable.0].range)),
            );
            found = model.definitions[id.index()];
        }
        let mut conjuncts = Vec::new();
        let others = looped.encoded.known.get(&subject).into_iter().flatten();
        let others = others.filter(|(variable, _)| known.iter().all(|it| it.0 != *variable));
        for &(variable, known) in
            known.iter().chain(others).filter(|(it, _)| variables[it.0].dimensions == 0)
        {
            let is_own = |it: &Symbol| it.0.variable == variable && !it.0.is_initial;
            if !symbols.iter().any(is_own) {
                symbols.push((
                    Parameter { variable, is_initial: false },
                    terms.var("", horn::Sort::Int).term(),
                    known.range,
                ));
            }
            let symbol = symbols.iter_mut().find(|it| is_own(it))?;
            symbol.2 = known.range;
            let own = symbol.1;
            conjuncts.extend(bounds(terms, own, known.range, variable, self.translation));
            let is_twin = |it: &&Symbol| {
                Some(it.0.variable) == known.twin && !it.0.is_initial && known.literal.is_none()
            };
            conjuncts.extend(symbols.iter().find(is_twin).map(|it| terms.eq(it.1, own)));
        }
        conjuncts.extend(terms.conjuncts(found));
        (found != Term::FALSE).then_some((conjuncts, symbols))
    }

    /// Words a `model` of the clauses, whose terms are in `terms`. A loop that is written out gets the
    /// ranges of its variables from `looped`, in which it is not.
    pub fn proof(&self, looped: &Encoding<'a>, terms: &Terms, model: &Model) -> Proof<'a> {
        let (translation, mut terms) = (self.translation, terms.clone());
        let (mut named, mut invariants, mut seen) =
            (FxHashMap::<usize, Vec<&Name>>::default(), BTreeMap::new(), FxHashSet::default());
        let names = translation.program.variables.iter().filter_map(|it| it.name.as_ref());
        names
            .filter(|it| seen.insert((it.declared.frame, it.declared.location)))
            .for_each(|it| named.entry(it.declared.frame).or_default().push(it));
        let mut heads = FxHashSet::default();
        for place in translation.program.loops.iter().filter(|it| {
            !translation.program.frames[it.at.frame].is_library && heads.insert(it.head)
        }) {
            let invariant = invariants
                .entry(translation.site(place.at))
                .or_insert(Invariant { place, instances: Vec::new() });
            let (source, model) =
                match self.encoded.is_cut[place.head.0] && self.encoded.matters[place.head.0] {
                    true => (self, Some(model).filter(|_| self.encoded.bits != Bits::Words)),
                    false => (looped, None),
                };
            let cases = source
                .encoded
                .known
                .range(Subject::Reaches(place.head, 0)..=Subject::Reaches(place.head, usize::MAX));
            let mut found: Vec<_> = cases
                .filter_map(|(subject, _)| source.conjuncts(*subject, looped, &mut terms, model))
                .collect();
            found.extend((!source.encoded.matters[place.head.0]).then(Default::default));
            let scope = Scope::new(translation, place.at, &named);
            for (conjuncts, symbols) in found {
                // A conjunct without a text is left out, which leaves the invariant true.
                let [readable, compilable] = [false, true].map(|must_compile| {
                    let spellings = symbols
                        .iter()
                        .filter_map(|(it, term, range)| {
                            Some((*term, scope.spelling(*it, *range, must_compile)?))
                        })
                        .collect();
                    let (mut notation, mut seen) = (
                        Notation { terms: &terms, spellings, has_quantifiers: !must_compile },
                        FxHashSet::default(),
                    );
                    let context = if conjuncts.len() > 1 { Level::And } else { Level::Choice };
                    conjuncts
                        .iter()
                        .filter_map(|it| notation.text(*it, context))
                        .filter(|text| seen.insert(text.clone()))
                        .collect()
                });
                invariant.instances.push(Instance { readable, compilable });
            }
        }
        Proof { translation, invariants }
    }
}

/// What the clauses took for granted of a variable, but for the limits of its type.
fn bounds(
    terms: &mut Terms,
    symbol: Term,
    range: Interval,
    variable: Variable,
    translation: &Translation,
) -> Vec<Term> {
    let most = translation.program.variables[variable.0].range;
    let [low, high] = [range.low, range.high].map(|it| terms.int(Number::from_i128(it)));
    if low == high {
        return vec![terms.eq(symbol, low)];
    }
    let bounds = [
        (range.low > most.low).then(|| terms.le(low, symbol)),
        (range.high < most.high).then(|| terms.le(symbol, high)),
    ];
    bounds.into_iter().flatten().collect()
}
