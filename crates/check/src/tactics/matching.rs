//! Matching up to the equations that a goal has so far (*E-matching*), for theorems such as the
//! associativity of a function. What is taken for equal need not be: any instance is true.

use horn::{Node, Sort, Term, Terms, Var};
use indexmap::IndexSet;
use rustc_hash::FxHashMap;

/// The most terms that stand for one, and the most matches of one pattern with one term.
const SPELLINGS: usize = 12;
const MATCHES: usize = 16;

/// Values for some variables.
pub type Bindings = Vec<(Var, Term)>;

/// For each term, others that it may equal.
#[derive(Default)]
pub struct Equals(FxHashMap<Term, IndexSet<Term>>);

impl Equals {
    /// Notes that `term` is `value`, or any branch of it. Branches on the constructor of some other
    /// term count only if `splits`, and that term is then written out in each way.
    pub fn add(&mut self, terms: &mut Terms, term: Term, value: Term, splits: bool) {
        let mut pending = vec![value];
        while let Some(branch) = pending.pop() {
            let Node::Ite(condition, then, otherwise) = *terms.node(branch) else {
                self.0.entry(term).or_default().insert(branch);
                continue;
            };
            let tested = terms.atoms([condition]).into_iter().filter_map(|it| terms.as_test(it));
            let tested: Vec<_> = tested.collect();
            if splits || tested.is_empty() {
                pending.extend([then, otherwise]);
            }
            for (constructor, subject) in tested.into_iter().filter(|_| splits) {
                for sibling in terms.signature().siblings(constructor).to_vec() {
                    let fields = terms.fields(sibling, subject);
                    let written = terms.construct(sibling, &fields);
                    self.0
                        .entry(subject)
                        .or_default()
                        .extend((!fields.is_empty()).then_some(written));
                }
            }
        }
    }

    /// Notes the equations between trees in `formula`, each both ways.
    pub fn add_equations(&mut self, terms: &mut Terms, formula: Term) {
        for term in terms.subterms_except([formula], |it| terms.as_exists(it).is_some()) {
            if let Node::Equal(left, right) = *terms.node(term) {
                self.add(terms, left, right, false);
                self.add(terms, right, left, false);
            }
        }
    }

    /// `term` first, and then those that it may equal, the nearest first.
    pub fn spellings(&self, term: Term) -> IndexSet<Term> {
        let mut found = IndexSet::from([term]);
        for next in 0..SPELLINGS {
            let Some(known) = found.get_index(next) else { break };
            found.extend(self.0.get(known).into_iter().flatten());
        }
        found.truncate(SPELLINGS);
        found
    }

    /// The ways to extend `given` so that `pattern`, over `variables`, is the call `term`. An Int
    /// operand that is no variable matches any, since sums have too many spellings.
    pub fn matches(
        &self,
        terms: &Terms,
        variables: &[Var],
        pattern: Term,
        term: Term,
        given: &Bindings,
    ) -> Vec<Bindings> {
        let (Some((operator, parts)), Some((other, arguments))) =
            (terms.as_call(pattern), terms.as_call(term))
        else {
            return if pattern == term { vec![given.clone()] } else { Vec::new() };
        };
        if operator != other {
            return Vec::new();
        }
        let mut found = vec![given.clone()];
        for (part, argument) in parts.iter().zip(arguments) {
            let extend = |known: &Bindings| -> Vec<Bindings> {
                let Some(var) = terms.as_var(*part).filter(|it| variables.contains(it)) else {
                    let spellings = self.spellings(*argument).into_iter();
                    let mut own: Vec<Bindings> = spellings
                        .flat_map(|it| self.matches(terms, variables, *part, it, known))
                        .collect();
                    own.extend(
                        (own.is_empty() && terms.sort(*part) == Sort::Int).then(|| known.clone()),
                    );
                    return own;
                };
                match known.iter().find(|it| it.0 == var) {
                    None => vec![[&known[..], &[(var, *argument)]].concat()],
                    Some((_, value)) if self.may_be_equal(*value, *argument) => vec![known.clone()],
                    Some(_) => Vec::new(),
                }
            };
            found = found.iter().flat_map(extend).take(MATCHES).collect();
        }
        found
    }

    fn may_be_equal(&self, a: Term, b: Term) -> bool {
        !self.spellings(a).is_disjoint(&self.spellings(b))
    }
}
