//! The evidence for an answer: a model for `sat`, a derivation of `false` for `unsat`.

use crate::{ClauseId, FunctionId, Operator, Term, Terms, Var, index_type};

/// The evidence for an answer.
#[derive(Clone, Debug)]
pub enum Witness {
    /// The clauses are satisfiable.
    Model(Model),
    /// The clauses derive `false`.
    Derivation(Derivation<ClauseId>),
}

/// A definition of each predicate, over its parameters.
#[derive(Clone, Debug, Default)]
pub struct Model {
    /// In the order of the predicates.
    pub definitions: Vec<Term>,
    /// The functions that it defines. It holds whatever the others are.
    pub helpers: Vec<Helper>,
}

/// The definition of a function, which may call itself and the other helpers.
#[derive(Clone, Debug)]
pub struct Helper {
    /// What is defined.
    pub function: FunctionId,
    /// The variables of the body.
    pub parameters: Vec<Var>,
    /// Its value.
    pub body: Term,
}

impl Terms {
    /// Those of `helpers` that `roots` call, directly or not, in their order.
    pub fn called<'a>(&self, helpers: &'a [Helper], roots: &[Term]) -> Vec<&'a Helper> {
        let mut is_called = vec![false; helpers.len()];
        let mut pending = roots.to_vec();
        while !pending.is_empty() && !helpers.is_empty() {
            for term in self.subterms(std::mem::take(&mut pending)) {
                if let Some((Operator::Function(function), _)) = self.as_call(term)
                    && let Some(at) = helpers.iter().position(|helper| helper.function == function)
                    && !std::mem::replace(&mut is_called[at], true)
                {
                    pending.push(helpers[at].body);
                }
            }
        }
        helpers.iter().zip(is_called).filter_map(|(helper, is)| is.then_some(helper)).collect()
    }
}

index_type! {
    /// A step of a [`Derivation`], and so the fact that the step establishes.
    StepId
}

/// The head of a repeated stretch. Its fact is the hypothesis of an induction: the predicate of
/// `from` holds of `state`, for some values of `hidden` that satisfy `assuming`.
#[derive(Clone, Debug)]
pub struct Repeat {
    /// Counts the rounds, from 0.
    pub index: Var,
    /// How many rounds there are.
    pub count: Term,
    /// The fact before the first round.
    pub from: StepId,
    /// The arguments before round `index`.
    pub state: Vec<Term>,
    /// Stand for the arguments that have no closed form. Each is one of `state`.
    pub hidden: Vec<Var>,
    /// What is known of `hidden` before round `index`.
    pub assuming: Term,
}

impl Repeat {
    /// The index and the hidden variables, with the values that they have if `arguments` are the
    /// state before round `round`. `None` if a hidden variable is no argument of the state.
    pub fn bindings(&self, round: Term, arguments: &[Term]) -> Option<(Vec<Var>, Vec<Term>)> {
        let hidden = self.hidden.iter().map(|var| {
            let position = self.state.iter().position(|term| *term == var.term())?;
            Some((*var, *arguments.get(position)?))
        });
        hidden.chain([Some((self.index, round))]).collect()
    }
}

/// One step. `R` names a clause of a Horn system or a transition of a loop system.
#[derive(Clone, Debug)]
pub enum Step<R> {
    /// A use of a clause or transition.
    Apply {
        /// Which one.
        rule: R,
        /// Values for a clause's variables or a transition's inputs. They are constants, or terms
        /// over the indices and hidden variables in scope.
        values: Vec<Term>,
        /// An earlier fact for each premise.
        premises: Vec<StepId>,
    },
    /// Opens a repeated stretch; the steps up to the matching `End` are one round.
    Repeat(Repeat),
    /// Closes the innermost stretch, whose round ends with the step before this one. Its fact is
    /// the stretch's state after the last round.
    End,
}

/// Steps, each using earlier ones, of which the last derives `false`.
#[derive(Clone, Debug)]
pub struct Derivation<R> {
    /// In order.
    pub steps: Vec<Step<R>>,
}

impl<R> Default for Derivation<R> {
    fn default() -> Self {
        Derivation { steps: Vec::new() }
    }
}

impl<R> Derivation<R> {
    /// Appends `step`.
    pub fn push(&mut self, step: Step<R>) -> StepId {
        self.steps.push(step);
        StepId::new(self.steps.len() - 1)
    }

    /// The same steps, with the `image` of each rule in its place.
    pub fn renumbered(mut self, image: impl Fn(&R) -> R) -> Derivation<R> {
        for step in &mut self.steps {
            match step {
                Step::Apply { rule, .. } => *rule = image(rule),
                Step::Repeat(_) | Step::End => {}
            }
        }
        self
    }

    /// The position of the `End` of the repeat at position `head`.
    pub fn end_of(&self, head: usize) -> Option<usize> {
        let mut depth = 0;
        let closes = |step: &Step<R>| {
            match step {
                Step::Apply { .. } => {}
                Step::Repeat(_) => depth += 1,
                Step::End => depth -= 1,
            }
            depth == 0
        };
        self.steps[head..].iter().position(closes).map(|distance| head + distance)
    }
}
