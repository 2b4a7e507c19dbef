//! A lowered system, and how it relates to its source.

use horn::{Clause, Helper, Predicate, Sort, System, Term, Terms, Var};

/// A system over simpler sorts.
pub struct Lowered {
    /// Its predicates and clauses have the numbers of their sources.
    pub system: System,
    pub coordinates: Vec<Coordinates>,
    pub inverse: Inverse,
    /// For each clause of a replay, terms over its lowered variables that are likely values of
    /// some of the source's variables. It may be empty.
    pub likely: Vec<Vec<(Var, Term)>>,
    /// The functions that the coordinates call.
    pub helpers: Vec<Helper>,
    /// Rewrites a definition, once it is over the coordinates, into the source's own theory.
    pub polish: fn(&mut Terms, Term) -> Term,
}

/// What the parameters of a lowered predicate stand for.
#[derive(Clone, Default)]
pub struct Coordinates {
    /// Terms over the source's parameters and the ghosts.
    pub terms: Vec<Term>,
    /// The predicate holds if its twin does for all values of these.
    pub ghosts: Vec<Var>,
}

/// How a derivation of the lowered system is translated back to the source.
pub enum Inverse {
    /// The source's values are terms over the lowered ones.
    Values {
        /// For each predicate, its parameters.
        parameters: Vec<Vec<Term>>,
        /// For each clause, its variables.
        variables: Vec<Vec<Term>>,
    },
    /// The lowering loses values, so Z3 must find them again. For each clause and premise, this has
    /// the position of the lowered premise that stands for it.
    Replay(Vec<Vec<usize>>),
}

impl Inverse {
    /// The replay for a lowering that keeps each premise of `source` once.
    pub fn same_steps(source: &System) -> Inverse {
        Inverse::Replay(source.clauses.iter().map(|it| (0..it.body.len()).collect()).collect())
    }
}

impl Lowered {
    /// Starts a system with no clauses. Each coordinate gets a parameter, named after its variable.
    pub fn new(
        terms: &mut Terms,
        source: &System,
        coordinates: Vec<Coordinates>,
        inverse: Inverse,
    ) -> Lowered {
        let twin = |(predicate, coordinates): (&Predicate, &Coordinates)| Predicate {
            name: predicate.name.clone(),
            parameters: coordinates.terms.iter().map(|term| stand_in(terms, *term)).collect(),
        };
        let predicates = source.predicates.iter().zip(&coordinates).map(twin).collect();
        let system = System { predicates, ..System::default() };
        let (likely, helpers) = Default::default();
        Lowered { system, coordinates, inverse, likely, helpers, polish: |_, formula| formula }
    }

    /// Each predicate's parameters in `source`, as terms that `assemble` builds from its twin's.
    pub fn assembled(
        &self,
        terms: &mut Terms,
        source: &System,
        assemble: impl Fn(&mut Terms, Sort, &mut dyn Iterator<Item = Term>) -> Term,
    ) -> Vec<Vec<Term>> {
        let parameters = |(predicate, twin): (&Predicate, &Predicate)| {
            let mut parts = twin.parameters.iter().map(|var| var.term());
            let whole = |var: &Var| {
                let sort = terms.sort(var.term());
                assemble(terms, sort, &mut parts)
            };
            predicate.parameters.iter().map(whole).collect()
        };
        source.predicates.iter().zip(&self.system.predicates).map(parameters).collect()
    }

    /// Adds the next clause, whose variables are those that occur in it.
    pub fn add(&mut self, terms: &Terms, mut clause: Clause) {
        clause.variables = terms.variables(clause.roots());
        self.system.clauses.push(clause);
    }
}

/// A new variable that can stand for `term`.
pub fn stand_in(terms: &mut Terms, term: Term) -> Var {
    let mut inner = term;
    while terms.as_var(inner).is_none() {
        let mut first = None;
        terms.node(inner).for_each_child(|child| first = first.or(Some(child)));
        let Some(child) = first else { return terms.var("v", terms.sort(term)) };
        inner = child;
    }
    let name = terms.as_var(inner).map_or("", |var| terms.name(var)).to_owned();
    terms.var(name, terms.sort(term))
}

/// `clause` with its constraint and each argument replaced by what `image` makes of them.
pub fn map_clause(clause: &Clause, mut image: impl FnMut(Term) -> Term) -> Clause {
    let mut mapped = clause.clone();
    mapped.constraint = image(clause.constraint);
    for argument in mapped.body.iter_mut().chain(&mut mapped.head).flat_map(|at| &mut at.arguments)
    {
        *argument = image(*argument);
    }
    mapped
}
