//! A derivation is right if each step follows from earlier ones and the last gives `false`.
//!
//! A repeated stretch is proved by induction: its state holds before round 0, and one round, with
//! the index as a variable, leads from the state at the index to the state at the next. What it
//! assumes of a hidden array may speak of all cells.

use horn::{
    Application, ArrayOp, ClauseId, Derivation, Node, Number, Operator, Repeat, Sort, Step, StepId,
    Substitution, System, Term, Terms, Var,
};
use rustc_hash::FxHashSet;
use smt::{Context, Undecided, solve_quantified_within};

use crate::rejection::Rejection;

/// Z3 can search without end for an array that refutes a claim about all cells.
const CELLS_BUDGET: u32 = 300_000;

enum Fact {
    Holds(Application),
    False,
    /// It was derived within a stretch that has ended, for the rounds of that stretch only.
    Expired,
}

/// A stretch that has not ended.
struct Open<'a> {
    head: StepId,
    repeat: &'a Repeat,
    assumptions: usize,
    symbols: usize,
}

struct Checker<'a> {
    cx: &'a mut Context,
    system: &'a System,
    facts: Vec<Fact>,
    open: Vec<Open<'a>>,
    /// The indices and hidden variables in scope, and what is known of them.
    symbols: Vec<Var>,
    assumptions: Vec<Term>,
    introduced: FxHashSet<Var>,
}

/// Checks that `derivation` derives `false` from the clauses.
pub fn check_derivation(
    cx: &mut Context,
    system: &System,
    derivation: &Derivation<ClauseId>,
) -> Result<(), Rejection> {
    let mut checker = Checker {
        cx,
        system,
        facts: Vec::new(),
        open: Vec::new(),
        symbols: Vec::new(),
        assumptions: Vec::new(),
        introduced: FxHashSet::default(),
    };
    for step in &derivation.steps {
        checker.cx.go_on()?;
        let fact = match step {
            Step::Apply { rule, values, premises } => checker.apply(*rule, values, premises)?,
            Step::Repeat(repeat) => checker.begin(repeat)?,
            Step::End => checker.end()?,
        };
        checker.facts.push(fact);
    }
    match checker.facts.pop() {
        Some(Fact::False) if checker.open.is_empty() => Ok(()),
        _ => checker.fail("the derivation does not end by deriving false outside every repeat"),
    }
}

/// Whether `term` compares arrays whose indices are of a declared sort, in an equation or as the
/// indices of another array. Whether they are equal can depend on how many indices there are.
fn depends_on_size(terms: &Terms, term: Term) -> bool {
    let compared = match (terms.node(term), terms.as_array_call(term)) {
        (Node::Equal(side, _), _) => *side,
        (_, Some((ArrayOp::Select | ArrayOp::Store, operands))) => operands[1],
        _ => return false,
    };
    let signature = terms.signature();
    let has_declared =
        |sort| signature.all_parts(sort).iter().any(|part| matches!(part, Sort::Declared(_)));
    let is_over_declared =
        |sort: &Sort| matches!(sort, Sort::Array(id) if has_declared(signature.array(*id).index));
    signature.all_parts(terms.sort(compared)).iter().any(is_over_declared)
}

impl<'a> Checker<'a> {
    fn fail<T>(&self, reason: impl Into<String>) -> Result<T, Rejection> {
        Err(Rejection::Step { step: StepId::new(self.facts.len()), reason: reason.into() })
    }

    /// Requires `claim` for all values of the symbols that the assumptions allow.
    fn require(&mut self, claim: Term, reason: impl FnOnce() -> String) -> Result<(), Rejection> {
        if claim == Term::TRUE {
            return Ok(());
        }
        let denial = self.cx.terms.not(claim);
        let doubt = self.cx.terms.and(self.assumptions.iter().copied().chain([denial]));
        let doubt = self.with_any_elements(doubt)?;
        let Some(valuation) =
            solve_quantified_within(self.cx, doubt, &self.symbols, Some(CELLS_BUDGET))?
        else {
            return Ok(());
        };
        let terms = &self.cx.terms;
        let values = self.symbols.iter().zip(valuation.of_variables(terms, &self.symbols));
        let values = values.filter(|(var, _)| terms.sort(var.term()).is_scalar());
        let values =
            values.map(|(var, value)| format!(", {} = {}", terms.name(*var), value.number()));
        self.fail(reason() + &values.collect::<String>().replacen(',', " when", 1))
    }

    /// `formula` with a variable for each element of a declared sort, since that sort may be so
    /// small that they are the same.
    fn with_any_elements(&mut self, formula: Term) -> Result<Term, Undecided> {
        let terms = &mut self.cx.terms;
        let mut elements = Substitution::default();
        for term in terms.subterms_except([formula], |term| terms.is_linear(term)) {
            if let Some((Operator::Element(..), _)) = terms.as_call(term) {
                elements.bind(term, terms.var("element", terms.sort(term)).term());
            }
            if depends_on_size(terms, term) {
                return Err(Undecided);
            }
        }
        Ok(if terms.is_linear(formula) { formula } else { elements.apply(terms, formula) })
    }

    fn require_in_scope(&self, list: impl IntoIterator<Item = Term>) -> Result<(), Rejection> {
        let terms = &self.cx.terms;
        let open = list.into_iter().filter(|term| !terms.is_literal_value(*term));
        match terms.free_variables(open).into_iter().find(|var| !self.symbols.contains(var)) {
            Some(var) => self.fail(format!("`{}` is not in scope", terms.name(var))),
            None => Ok(()),
        }
    }

    fn fact(&self, step: StepId) -> Result<Application, Rejection> {
        match self.facts.get(step.index()) {
            Some(Fact::Holds(fact)) => Ok(fact.clone()),
            _ => {
                self.fail(format!("step {} gives no fact that can be used here", step.index() + 1))
            }
        }
    }

    fn apply(
        &mut self,
        rule: ClauseId,
        values: &[Term],
        premises: &[StepId],
    ) -> Result<Fact, Rejection> {
        let clause = self.system.clause(rule);
        let number = rule.index() + 1;
        if values.len() != clause.variables.len() || premises.len() != clause.body.len() {
            let variables = clause.variables.len();
            let premises = clause.body.len();
            return self.fail(format!(
                "clause {number} has {variables} variables and {premises} premises"
            ));
        }
        self.require_in_scope(values.iter().copied())?;
        let mut instance = Substitution::of(&clause.variables, values);
        let constraint = instance.apply(&mut self.cx.terms, clause.constraint);
        self.require(constraint, || format!("the constraint of clause {number} is false"))?;
        for (position, (needed, premise)) in clause.body.iter().zip(premises).enumerate() {
            let given = self.fact(*premise)?;
            let mismatch = || {
                format!("premise {} is not the fact of step {}", position + 1, premise.index() + 1)
            };
            if given.predicate != needed.predicate {
                return self.fail(mismatch());
            }
            let arguments = instance.apply_all(&mut self.cx.terms, &needed.arguments);
            let same = self.cx.terms.all_equal(&arguments, &given.arguments);
            self.require(same, mismatch)?;
        }
        Ok(clause.head.as_ref().map_or(Fact::False, |head| {
            let arguments = instance.apply_all(&mut self.cx.terms, &head.arguments);
            Fact::Holds(Application { predicate: head.predicate, arguments })
        }))
    }

    fn begin(&mut self, repeat: &'a Repeat) -> Result<Fact, Rejection> {
        let before = self.fact(repeat.from)?;
        self.require_in_scope([repeat.count])?;
        let zero = self.cx.terms.int(0);
        let is_count = self.cx.terms.le(zero, repeat.count);
        self.require(is_count, || "the count is negative".into())?;
        let is_new =
            repeat.hidden.iter().chain([&repeat.index]).all(|var| self.introduced.insert(*var));
        if !is_new || repeat.state.len() != before.arguments.len() {
            return self.fail("a repeat needs new variables, and a term for each argument");
        }
        let holds_at_first = self.has_state(repeat, zero, &before.arguments)?;
        self.require(holds_at_first, || "the state of round 0 is not the fact before it".into())?;

        let assumptions = self.assumptions.len();
        let symbols = self.symbols.len();
        self.open.push(Open { head: StepId::new(self.facts.len()), repeat, assumptions, symbols });
        self.symbols.extend(repeat.hidden.iter().chain([&repeat.index]));
        self.require_in_scope(repeat.state.iter().copied().chain([repeat.assuming]))?;
        let index = repeat.index.term();
        let terms = &mut self.cx.terms;
        self.assumptions.extend([
            terms.le(zero, index),
            terms.lt(index, repeat.count),
            repeat.assuming,
        ]);
        Ok(Fact::Holds(Application {
            predicate: before.predicate,
            arguments: repeat.state.clone(),
        }))
    }

    /// The claim that `arguments` are the state of `repeat` before round `round`.
    fn has_state(
        &mut self,
        repeat: &Repeat,
        round: Term,
        arguments: &[Term],
    ) -> Result<Term, Rejection> {
        let mut instance = Substitution::of(&[repeat.index], &[round]);
        for var in &repeat.hidden {
            let Some(position) = repeat.state.iter().position(|term| *term == var.term()) else {
                return self.fail("each hidden variable must be an argument of the state");
            };
            instance.bind(var.term(), arguments[position]);
        }
        let state = instance.apply_all(&mut self.cx.terms, &repeat.state);
        let claims = [
            self.cx.terms.all_equal(&state, arguments),
            instance.apply(&mut self.cx.terms, repeat.assuming),
        ];
        Ok(self.cx.terms.and(claims))
    }

    fn end(&mut self) -> Result<Fact, Rejection> {
        let Some(Open { head, repeat, assumptions, symbols }) = self.open.pop() else {
            return self.fail("no repeat is open");
        };
        let predicate = self.fact(head)?.predicate;
        let after = self.fact(StepId::new(self.facts.len() - 1))?;
        if after.predicate != predicate {
            return self.fail("the round ends with another predicate than it began with");
        }
        let next = self.cx.terms.sum(self.cx.terms.linear(repeat.index.term()) + Number::ONE);
        let holds_next = self.has_state(repeat, next, &after.arguments)?;
        self.require(holds_next, || "the round does not lead to the state of the next".into())?;

        self.facts[head.index()..].fill_with(|| Fact::Expired);
        self.assumptions.truncate(assumptions);
        self.symbols.truncate(symbols);
        // From here on the hidden variables stand for their values after the last round.
        self.symbols.extend(&repeat.hidden);
        let mut at_last = Substitution::of(&[repeat.index], &[repeat.count]);
        self.assumptions.push(at_last.apply(&mut self.cx.terms, repeat.assuming));
        let arguments = at_last.apply_all(&mut self.cx.terms, &repeat.state);
        Ok(Fact::Holds(Application { predicate, arguments }))
    }
}
