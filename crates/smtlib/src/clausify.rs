//! An assertion to Horn clauses.
//!
//! The assertion's negation is multiplied out into cases, as far as predicates reach into it. In
//! each case the positive applications are a body, and a negative one is the head.

use grammar::tree::Span;
use horn::{Application, Clause, Node, Origin, Sort, Term, Terms, index_type};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::error::Error;
use crate::limits::MAX_EXPANSION;

index_type! {
    /// A conjunction in `Expansion::cases`.
    CaseId
}

/// A formula and the truth value that it is to have.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Signed {
    term: Term,
    sign: bool,
}

fn signed(term: Term, sign: bool) -> Signed {
    Signed { term, sign }
}

/// A conjunction, as a tree so that joining two costs the same whatever their size.
#[derive(Clone, Copy)]
enum Case {
    Literal(Signed),
    Both(CaseId, CaseId),
}

struct Expansion<'a> {
    terms: &'a mut Terms,
    span: Span,
    cases: Vec<Case>,
    /// For each formula that is done, the cases whose disjunction it is.
    done: FxHashMap<Signed, Vec<CaseId>>,
    work: usize,
}

/// The clauses that together say `assertion`, which stands at `span`.
pub fn clausify(
    terms: &mut Terms,
    assertion: Term,
    span: Span,
    origin: &Origin,
) -> Result<Vec<Clause>, Error> {
    let mut expansion =
        Expansion { terms, span, cases: Vec::new(), done: FxHashMap::default(), work: 0 };
    let cases = expansion.expand(signed(assertion, false))?;
    cases.into_iter().map(|case| expansion.clause(case, origin)).collect()
}

impl Expansion<'_> {
    fn expand(&mut self, root: Signed) -> Result<Vec<CaseId>, Error> {
        let mut pending = vec![(root, None)];
        while let Some((formula, shape)) = pending.pop() {
            if let Some(shape) = shape {
                let cases = self.multiply(shape)?;
                self.done.insert(formula, cases);
            } else if self.done.contains_key(&formula) {
                continue;
            } else if let Some(shape) = self.shape(formula)? {
                let parts: Vec<Signed> = shape.concat();
                pending.push((formula, Some(shape)));
                pending.extend(parts.into_iter().map(|part| (part, None)));
            } else {
                let case = self.add(Case::Literal(formula))?;
                self.done.insert(formula, vec![case]);
            }
        }
        Ok(self.done.remove(&root).unwrap_or_default())
    }

    /// `formula` as a disjunction of conjunctions of its parts; `None` if it is a literal.
    fn shape(&mut self, Signed { term, sign }: Signed) -> Result<Option<Vec<Vec<Signed>>>, Error> {
        if self.is_constraint(term) {
            return Ok(None);
        }
        Ok(Some(match self.terms.node(term).clone() {
            Node::Apply(_, arguments)
                if arguments.iter().all(|a| !self.terms.has_predicate(*a)) =>
            {
                return Ok(None);
            }
            Node::Not(inner) => vec![vec![signed(inner, !sign)]],
            Node::And(_) => {
                let conjuncts = self.terms.conjuncts(term).into_iter();
                let (plain, mut parts): (Vec<_>, Vec<_>) =
                    conjuncts.partition(|conjunct| self.is_constraint(*conjunct));
                parts.extend((!plain.is_empty()).then(|| self.terms.and(plain)));
                let parts = parts.into_iter().map(|part| signed(part, sign));
                if sign { vec![parts.collect()] } else { parts.map(|part| vec![part]).collect() }
            }
            Node::Iff(a, b) => vec![
                vec![signed(a, true), signed(b, sign)],
                vec![signed(a, false), signed(b, !sign)],
            ],
            Node::Ite(a, b, c) if self.terms.sort(term) == Sort::Bool => {
                vec![
                    vec![signed(a, true), signed(b, sign)],
                    vec![signed(a, false), signed(c, sign)],
                ]
            }
            Node::Exists(_, body) if sign => vec![vec![signed(body, true)]],
            _ if !self.terms.has_predicate(term) => return Ok(None),
            Node::Exists(..) => {
                let construct =
                    "a predicate under a `forall` in a premise, or an `exists` in a conclusion,";
                return Err(Error::unsupported(self.span, construct));
            }
            _ => {
                let message = "not a Horn clause: a predicate stands inside a term";
                return Err(Error::invalid(self.span, message));
            }
        }))
    }

    fn is_constraint(&self, term: Term) -> bool {
        !self.terms.has_predicate(term) && !self.terms.has_quantifier(term)
    }

    fn multiply(&mut self, shape: Vec<Vec<Signed>>) -> Result<Vec<CaseId>, Error> {
        let mut cases = Vec::new();
        for conjunction in shape {
            let mut products = self.done[&conjunction[0]].clone();
            for part in &conjunction[1..] {
                let factors = self.done[part].clone();
                let pairs =
                    products.iter().flat_map(|a| factors.iter().map(|b| Case::Both(*a, *b)));
                products = pairs.map(|case| self.add(case)).collect::<Result<_, _>>()?;
            }
            self.spend(products.len())?;
            cases.extend(products);
        }
        Ok(cases)
    }

    fn add(&mut self, case: Case) -> Result<CaseId, Error> {
        self.spend(1)?;
        self.cases.push(case);
        Ok(CaseId::new(self.cases.len() - 1))
    }

    fn spend(&mut self, amount: usize) -> Result<(), Error> {
        self.work += amount;
        if self.work <= MAX_EXPANSION {
            return Ok(());
        }
        let message =
            format!("this expands past the limit of {MAX_EXPANSION} clauses and premises");
        Err(Error::invalid(self.span, message))
    }

    fn clause(&mut self, case: CaseId, origin: &Origin) -> Result<Clause, Error> {
        let mut body: Vec<Application> = Vec::new();
        let mut constraints = Vec::new();
        let mut head = None;
        let mut pending = vec![case];
        let mut seen = FxHashSet::default();
        while let Some(case) = pending.pop() {
            self.spend(1)?;
            match self.cases[case.index()] {
                _ if !seen.insert(case) => {}
                Case::Both(first, second) => pending.extend([second, first]),
                Case::Literal(Signed { term, sign }) => {
                    let Node::Apply(predicate, arguments) = self.terms.node(term) else {
                        constraints.push(self.terms.signed(term, sign));
                        continue;
                    };
                    let application =
                        Application { predicate: *predicate, arguments: arguments.to_vec() };
                    if sign {
                        body.push(application);
                    } else if head.replace(application).is_some() {
                        let message = "not a Horn clause: it has two predicates as conclusions, \
                                       or a negated one as a premise";
                        return Err(Error::invalid(self.span, message));
                    }
                }
            }
        }
        let mut constraint = self.terms.and(constraints);
        // One quantifier may stand here twice, once with its variables as those of the clause.
        for term in body
            .iter_mut()
            .chain(&mut head)
            .flat_map(|at| &mut at.arguments)
            .chain([&mut constraint])
        {
            if self.terms.has_quantifier(*term) {
                *term = self.terms.with_fresh_binders(*term);
            }
        }
        let arguments = body.iter().chain(&head).flat_map(|at| at.arguments.iter().copied());
        let variables = self.terms.free_variables(arguments.chain([constraint]));
        Ok(Clause { variables, body, constraint, head, origin: origin.clone() })
    }
}
