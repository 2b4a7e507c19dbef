//! Evaluates terms that call recursive helper functions, with memoisation. An `ite` evaluates only
//! the branch that is taken, which is what ends a recursion.

use horn::{FunctionId, Helper, Node, Operator, Term, Terms, Value, Var};
use rustc_hash::FxHashMap;

/// The deepest nesting of calls.
const DEPTH: usize = 150;

/// The values of some variables.
pub type Environment = Vec<(Var, Value)>;

#[derive(Default)]
pub struct Evaluator {
    results: FxHashMap<(FunctionId, Vec<Value>), Value>,
    depth: usize,
    /// A stack of the operands evaluated so far, for all terms that are in progress.
    operands: Vec<(Term, Value)>,
    /// How many terms have been visited.
    pub steps: u64,
    /// Evaluation fails once `steps` exceeds this.
    pub last_step: u64,
}

/// What a term is evaluated in.
#[derive(Clone, Copy)]
pub struct Scope<'a> {
    pub terms: &'a Terms,
    pub helpers: &'a [Helper],
    pub environment: &'a [(Var, Value)],
}

impl Evaluator {
    pub fn values(&mut self, scope: Scope, list: &[Term]) -> Option<Vec<Value>> {
        list.iter().map(|term| self.value(scope, *term)).collect()
    }

    pub fn holds(&mut self, scope: Scope, formula: Term) -> Option<bool> {
        Some(self.value(scope, formula)?.is_true())
    }

    /// `None` if it takes too long, or has a quantifier or a variable without a value.
    pub fn value(&mut self, scope: Scope, term: Term) -> Option<Value> {
        self.steps += 1;
        if self.steps > self.last_step {
            return None;
        }
        Some(match scope.terms.node(term) {
            Node::Var(_) => scope.environment.iter().find(|(var, _)| var.term() == term)?.1.clone(),
            Node::Ite(condition, then, otherwise) => {
                let branch = if self.holds(scope, *condition)? { then } else { otherwise };
                self.value(scope, *branch)?
            }
            // One false conjunct decides the result, even if another does not terminate.
            Node::And(conjuncts) => {
                let mut is_open = false;
                for conjunct in conjuncts {
                    match self.holds(scope, *conjunct) {
                        Some(false) => return Some(false.into()),
                        truth => is_open |= truth.is_none(),
                    }
                }
                (!is_open).then_some(true)?.into()
            }
            Node::Call(Operator::Function(function), arguments) => {
                let arguments = self.values(scope, arguments)?;
                self.call(scope, *function, arguments)?
            }
            Node::Bool(_)
            | Node::Sum(_)
            | Node::Div(..)
            | Node::Mod(..)
            | Node::Le(..)
            | Node::Lt(..)
            | Node::Eq(..)
            | Node::Equal(..)
            | Node::Iff(..)
            | Node::Not(_)
            | Node::Call(..) => self.strictly(scope, term)?,
            Node::Apply(..) | Node::Exists(..) => return None,
        })
    }

    /// The value of a term that needs those of all its children.
    fn strictly(&mut self, scope: Scope, term: Term) -> Option<Value> {
        let first = self.operands.len();
        let mut has_values = true;
        scope.terms.node(term).for_each_child(|child| match self.value(scope, child) {
            Some(value) => self.operands.push((child, value)),
            None => has_values = false,
        });
        let own = &self.operands[first..];
        let operand = |child| &own.iter().find(|(own, _)| *own == child).expect("it has a value").1;
        let value = has_values.then(|| scope.terms.combine(term, operand));
        self.operands.truncate(first);
        value
    }

    pub fn call(
        &mut self,
        scope: Scope,
        function: FunctionId,
        arguments: Vec<Value>,
    ) -> Option<Value> {
        let key = (function, arguments);
        if let Some(result) = self.results.get(&key) {
            return Some(result.clone());
        }
        let helper = scope
            .helpers
            .iter()
            .find(|helper| helper.function == function && self.depth < DEPTH)?;
        let environment: Environment =
            helper.parameters.iter().copied().zip(key.1.iter().cloned()).collect();
        self.depth += 1;
        let result = self.value(Scope { environment: &environment, ..scope }, helper.body);
        self.depth -= 1;
        self.results.insert(key, result.clone()?);
        result
    }
}
