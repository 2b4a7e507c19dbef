//! The lemmas of the checker's proof, as uses of rules that the certificate defines and proves once.

use check::{Lemma, Theorem};
use horn::{Helper, Instance, Operator, Term, Terms};
use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::quantifiers::Quantifiers;

/// Each is for the helper, the named formula or the theorem at a position.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Rule {
    /// A call of the helper equals its body.
    Unfold(usize),
    /// If the `exists` holds, its body holds of some new constants.
    Witness(usize),
    /// If the body holds of some terms, the `exists` holds.
    Instance(usize),
    /// The theorem holds, by induction.
    Theorem(usize),
}

/// A rule, with a term for each of its variables.
pub struct Use {
    pub rule: Rule,
    pub values: Vec<Term>,
}

/// The uses that stand for `lemmas`, in a question that has the formulas `lifted`. `None` if one is
/// about a quantified formula that has no name.
pub fn translate(
    terms: &mut Terms,
    helpers: &[Helper],
    quantifiers: &Quantifiers,
    theorems: &mut IndexSet<Theorem>,
    lifted: &[Term],
    lemmas: impl IntoIterator<Item = Lemma>,
) -> Option<Vec<Use>> {
    let mut translation = Translation {
        quantifiers,
        calls: FxHashMap::default(),
        seen: FxHashSet::default(),
        uses: Vec::new(),
    };
    lifted.iter().try_for_each(|formula| translation.meet(terms, *formula))?;
    for lemma in lemmas {
        match lemma {
            Lemma::Unfolding(call) => {
                let (operator, arguments) = terms.as_call(call)?;
                let is_called = |helper: &Helper| Operator::Function(helper.function) == operator;
                let rule = Rule::Unfold(helpers.iter().position(is_called)?);
                translation.uses.push(Use { rule, values: arguments.to_vec() });
            }
            // It is valid by itself, so a solver that knows the operators can do without it.
            Lemma::Rewriting(_) => {}
            // It is asked about as a case.
            Lemma::Factor => {}
            Lemma::Induction(theorem, values) => {
                let rule = Rule::Theorem(theorems.insert_full(theorem).0);
                translation.uses.push(Use { rule, values });
            }
            Lemma::Witness(exists, values) => {
                translation.add(terms, Rule::Witness, *translation.calls.get(&exists)?, &values)?;
            }
            Lemma::Instance(exists, values) => {
                translation.add(
                    terms,
                    Rule::Instance,
                    *translation.calls.get(&exists)?,
                    &values,
                )?;
            }
        }
    }
    Some(translation.uses)
}

struct Translation<'a> {
    quantifiers: &'a Quantifiers,
    /// For each quantified formula as the checker sees it, the call of a name that stands for it.
    calls: FxHashMap<Term, Term>,
    seen: FxHashSet<Term>,
    uses: Vec<Use>,
}

impl Translation<'_> {
    /// Notes the calls of names in `lifted`. Where the checker's simplification has decided one, or
    /// made it the same as another, the certificate needs lemmas that the proof does not have.
    fn meet(&mut self, terms: &mut Terms, lifted: Term) -> Option<()> {
        for call in terms.subterms_except([lifted], |term| terms.is_linear(term)) {
            let found = self.quantifiers.as_use(terms, call).filter(|_| self.seen.insert(call));
            let Some((position, arguments)) = found else { continue };
            let named = &self.quantifiers.named[position];
            let new = |terms: &mut Terms| -> Vec<Term> {
                named.bound.iter().map(|var| terms.fresh(*var).term()).collect()
            };
            match named.original_at(terms, &arguments)? {
                Term::FALSE => {
                    let values = new(terms);
                    self.add(terms, Rule::Witness, call, &values)?;
                }
                Term::TRUE => {
                    let values = new(terms);
                    self.add(terms, Rule::Instance, call, &values)?;
                }
                original => {
                    let first = *self.calls.entry(original).or_insert(call);
                    for [from, to] in
                        [[first, call], [call, first]].into_iter().filter(|_| first != call)
                    {
                        let values = new(terms);
                        self.add(terms, Rule::Witness, from, &values)?;
                        self.add(terms, Rule::Instance, to, &values)?;
                    }
                }
            }
        }
        Some(())
    }

    fn add(
        &mut self,
        terms: &mut Terms,
        rule: fn(usize) -> Rule,
        call: Term,
        bound: &[Term],
    ) -> Option<()> {
        let (position, mut values) = self.quantifiers.as_use(terms, call)?;
        values.extend(bound);
        let named = &self.quantifiers.named[position];
        let body =
            Instance::new(terms, &named.all_variables(), &values).ok()?.of(terms, named.body);
        self.uses.push(Use { rule: rule(position), values });
        self.meet(terms, body)
    }
}
