//! Walks over terms. None recurses, and each visits a shared subterm once.

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::{Linear, Node, Term, Terms, Var};

/// A walk begins with room for this many terms, so that most never grow their tables.
const USUAL_SIZE: usize = 28;

/// A simultaneous replacement of subterms, which remembers its results from call to call. It
/// looks at neither sorts nor quantifiers; an [`Instance`](crate::Instance) does.
#[derive(Clone, Debug, Default)]
pub struct Substitution(FxHashMap<Term, Term>);

impl Substitution {
    /// Replaces `from` with `to`. Results that are already remembered stay as they are.
    pub fn bind(&mut self, from: Term, to: Term) {
        self.0.insert(from, to);
    }

    /// Replaces each of `variables` with the term at the same position.
    pub fn of(variables: &[Var], values: &[Term]) -> Substitution {
        variables.iter().copied().zip(values.iter().copied()).collect()
    }

    /// Replaces each of `from` with the variable at the same position.
    pub fn renaming(from: &[Var], to: &[Var]) -> Substitution {
        from.iter().zip(to).map(|(from, to)| (*from, to.term())).collect()
    }

    /// The result of the replacement on `term`.
    pub fn apply(&mut self, terms: &mut Terms, term: Term) -> Term {
        self.apply_with(terms, term, |_, rebuilt| rebuilt)
    }

    /// The results on each of `list`.
    pub fn apply_all(&mut self, terms: &mut Terms, list: &[Term]) -> Vec<Term> {
        list.iter().map(|term| self.apply(terms, *term)).collect()
    }

    /// Like [`Substitution::apply`], but passes each rebuilt subterm through `finish`.
    pub fn apply_with(
        &mut self,
        terms: &mut Terms,
        term: Term,
        mut finish: impl FnMut(&mut Terms, Term) -> Term,
    ) -> Term {
        if let Some(result) = self.0.get(&term) {
            return *result;
        }
        self.0.reserve(USUAL_SIZE);
        let mut pending = Vec::with_capacity(USUAL_SIZE);
        pending.push((term, false));
        while let Some((top, is_expanded)) = pending.pop() {
            if is_expanded {
                let mut is_changed = false;
                terms.node(top).for_each_child(|child| is_changed |= self.0[&child] != child);
                let rebuilt =
                    if is_changed { terms.rebuild(top, |child| self.0[&child]) } else { top };
                self.0.insert(top, finish(terms, rebuilt));
            } else if !self.0.contains_key(&top) {
                pending.push((top, true));
                terms.node(top).for_each_child(|child| pending.push((child, false)));
            }
        }
        self.0[&term]
    }
}

impl FromIterator<(Var, Term)> for Substitution {
    fn from_iter<I: IntoIterator<Item = (Var, Term)>>(pairs: I) -> Substitution {
        Substitution(pairs.into_iter().map(|(var, value)| (var.term(), value)).collect())
    }
}

impl Terms {
    /// `term` with each child replaced by its `image`, in normal form again.
    pub fn rebuild(&mut self, term: Term, image: impl Fn(Term) -> Term) -> Term {
        self.build(self.node(term).clone(), image).unwrap_or(term)
    }

    /// The term like `node` over the images of its children; `None` for a variable.
    fn build(&mut self, node: Node, image: impl Fn(Term) -> Term) -> Option<Term> {
        Some(match node {
            Node::Var(_) => return None,
            Node::Bool(truth) => truth.into(),
            Node::Sum(form) => {
                let monomials = form.monomials().iter();
                let sum: Linear = monomials.map(|(leaf, k)| self.operand(image(*leaf)) * k).sum();
                self.sum(sum + form.constant)
            }
            Node::Ite(a, b, c) => self.ite(image(a), image(b), image(c)),
            Node::Div(a, divisor) => self.div(image(a), &divisor),
            Node::Mod(a, modulus) => self.modulo(image(a), &modulus),
            Node::Le(a, bound) => self.at_most_zero(self.operand(image(a)) + -bound),
            Node::Eq(a, value) => self.is_zero(self.operand(image(a)) + -value),
            Node::Lt(a, bound) => self.below_zero(self.operand(image(a)) + -bound),
            Node::Equal(a, b) => self.eq(image(a), image(b)),
            Node::Call(operator, arguments) => {
                self.call(operator, &arguments.iter().map(|a| image(*a)).collect::<Vec<_>>())
            }
            Node::Not(a) => self.not(image(a)),
            Node::And(conjuncts) => self.and(conjuncts.iter().map(|a| image(*a))),
            Node::Iff(a, b) => self.iff(image(a), image(b)),
            Node::Apply(predicate, arguments) => {
                self.apply(predicate, arguments.iter().map(|a| image(*a)).collect())
            }
            Node::Exists(variables, body) => self.exists(variables.into(), image(body)),
        })
    }

    /// Copies a `term` of another store into this one.
    ///
    /// `images` maps what has been copied so far. A variable that it lacks gets a new one.
    pub fn import(&mut self, from: &Terms, term: Term, images: &mut Substitution) -> Term {
        for subterm in from.subterms_except([term], |known| images.0.contains_key(&known)) {
            let mut node = from.node(subterm).clone();
            if let Node::Exists(bound, _) = &mut node {
                // One without an image does not occur in the body.
                *bound =
                    bound.iter().filter_map(|it| self.as_var(*images.0.get(&it.term())?)).collect();
            }
            let image = self.build(node, |child| images.0[&child]);
            let image = image.unwrap_or_else(|| {
                let name = from.as_var(subterm).map_or("", |var| from.name(var));
                self.var(name, from.sort(subterm)).term()
            });
            images.bind(subterm, image);
        }
        images.0[&term]
    }

    /// The distinct subterms of `roots`, children before their parents.
    pub fn subterms(&self, roots: impl IntoIterator<Item = Term>) -> Vec<Term> {
        self.subterms_except(roots, |_| false)
    }

    /// Like [`Terms::subterms`], but neither lists nor enters a term that is to be skipped.
    pub fn subterms_except(
        &self,
        roots: impl IntoIterator<Item = Term>,
        skip: impl Fn(Term) -> bool,
    ) -> Vec<Term> {
        let mut found = Vec::with_capacity(USUAL_SIZE);
        let mut seen = FxHashSet::with_capacity_and_hasher(USUAL_SIZE, FxBuildHasher);
        let mut pending = Vec::with_capacity(USUAL_SIZE);
        pending.extend(roots);
        while let Some(term) = pending.pop() {
            if !skip(term) && seen.insert(term) {
                found.push(term);
                self.node(term).for_each_child(|child| pending.push(child));
            }
        }
        found.sort_unstable();
        found
    }

    /// The variables in `roots`, in the order of their creation.
    pub fn variables(&self, roots: impl IntoIterator<Item = Term>) -> Vec<Var> {
        self.subterms(roots).into_iter().filter_map(|term| self.as_var(term)).collect()
    }

    /// The atoms in `roots`.
    pub fn atoms(&self, roots: impl IntoIterator<Item = Term>) -> Vec<Term> {
        self.subterms(roots).into_iter().filter(|term| self.is_atom(*term)).collect()
    }

    /// The subterms of `roots` that contain a variable for which `is_marked` holds.
    pub fn dependents(
        &self,
        roots: impl IntoIterator<Item = Term>,
        is_marked: impl Fn(Var) -> bool,
    ) -> FxHashSet<Term> {
        let mut dependents = FxHashSet::default();
        for term in self.subterms(roots) {
            let mut depends = self.as_var(term).is_some_and(&is_marked);
            self.node(term).for_each_child(|child| depends |= dependents.contains(&child));
            if depends {
                dependents.insert(term);
            }
        }
        dependents
    }
}
