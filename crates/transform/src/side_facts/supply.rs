//! Derives the side facts that a derivation lacks. What is read from the heap was written to it
//! earlier in the same run, so a clause derives that side fact from one of the run's own facts.

use horn::{
    Application, Clause, ClauseId, Derivation, PredicateId, Step, StepId, Substitution, System,
    Term,
};
use rustc_hash::FxHashMap;
use smt::{Context, Undecided};

/// The most ways of deriving a side fact that are tried for one derivation, and the most side facts
/// that wait for one another.
const TRIES: usize = 20_000;
const DEPTH: usize = 64;

struct Supplier<'a> {
    source: &'a System,
    is_dropped: &'a [bool],
    steps: Vec<Step<ClauseId>>,
    /// The steps that derive each predicate's facts, with their arguments.
    facts: FxHashMap<PredicateId, Vec<(StepId, Vec<Term>)>>,
    /// The side facts that are being derived.
    wanted: Vec<Application>,
    tries: usize,
}

/// `given`, whose steps have only the premises that are `kept`, as a derivation from `source`.
pub fn with_side_facts(
    cx: &mut Context,
    source: &System,
    is_dropped: &[bool],
    kept: &[Vec<bool>],
    given: Derivation<ClauseId>,
) -> Result<Option<Derivation<ClauseId>>, Undecided> {
    let (steps, facts, wanted) = Default::default();
    let mut supplier = Supplier { source, is_dropped, steps, facts, wanted, tries: 0 };
    let mut numbers: Vec<StepId> = Vec::new();
    for step in given.steps {
        let (rule, values, premises) = match step {
            Step::Apply { rule, values, premises } => (rule, values, premises),
            Step::Repeat(_) | Step::End => return Ok(None),
        };
        let (clause, kept) = (source.clause(rule), &kept[rule.index()]);
        let premises: Vec<StepId> = premises.iter().map(|it| numbers[it.index()]).collect();
        let number = if supplier.main_premises(clause).count() == premises.len() {
            supplier.apply(cx, rule, values, &premises)?
        } else {
            // The values for an earlier state are arbitrary, so one of the run is sought that fits.
            let mut instance = Substitution::of(&clause.variables, &values);
            let fixed = clause.body.iter().zip(kept).filter(|it| *it.1).map(|it| it.0);
            let fixed: Vec<Term> =
                fixed.chain(&clause.head).flat_map(|at| at.arguments.clone()).collect();
            let values = instance.apply_all(&mut cx.terms, &fixed);
            let is_same = cx.terms.all_equal(&fixed, &values);
            supplier.solve(cx, rule, is_same)?
        };
        let Some(number) = number else { return Ok(None) };
        numbers.push(number);
    }
    Ok(Some(Derivation { steps: supplier.steps }))
}

impl Supplier<'_> {
    fn main_premises<'a>(&'a self, clause: &'a Clause) -> impl Iterator<Item = &'a Application> {
        clause.body.iter().filter(|it| !self.is_dropped[it.predicate.index()])
    }

    /// Adds a use of `rule`, after the steps for its side facts. `main` are its other premises.
    fn apply(
        &mut self,
        cx: &mut Context,
        rule: ClauseId,
        values: Vec<Term>,
        main: &[StepId],
    ) -> Result<Option<StepId>, Undecided> {
        let clause = self.source.clause(rule);
        let mut instance = Substitution::of(&clause.variables, &values);
        let mut main = main.iter().copied();
        let mut premises = Vec::new();
        for Application { predicate, arguments } in &clause.body {
            let premise = if self.is_dropped[predicate.index()] {
                let arguments = instance.apply_all(&mut cx.terms, arguments);
                self.side_fact(cx, Application { predicate: *predicate, arguments })?
            } else {
                main.next()
            };
            let Some(premise) = premise else { return Ok(None) };
            premises.push(premise);
        }
        let number = StepId::new(self.steps.len());
        if let Some(head) = &clause.head {
            let arguments = instance.apply_all(&mut cx.terms, &head.arguments);
            self.facts.entry(head.predicate).or_default().push((number, arguments));
        }
        self.steps.push(Step::Apply { rule, values, premises });
        Ok(Some(number))
    }

    fn side_fact(
        &mut self,
        cx: &mut Context,
        fact: Application,
    ) -> Result<Option<StepId>, Undecided> {
        let mut known = self.facts.get(&fact.predicate).into_iter().flatten();
        if let Some((number, _)) = known.find(|(_, arguments)| *arguments == fact.arguments) {
            return Ok(Some(*number));
        } else if self.wanted.contains(&fact) || self.wanted.len() == DEPTH {
            return Ok(None);
        }
        self.wanted.push(fact.clone());
        let found = self.derive(cx, &fact);
        self.wanted.pop();
        found
    }

    /// Tries each clause whose head can be `fact`.
    fn derive(
        &mut self,
        cx: &mut Context,
        fact: &Application,
    ) -> Result<Option<StepId>, Undecided> {
        for (position, clause) in self.source.clauses.iter().enumerate() {
            let Some(head) = clause.head.as_ref().filter(|it| it.predicate == fact.predicate)
            else {
                continue;
            };
            let is_wanted = cx.terms.all_equal(&head.arguments, &fact.arguments);
            if let Some(number) = self.solve(cx, ClauseId::new(position), is_wanted)? {
                return Ok(Some(number));
            }
        }
        Ok(None)
    }

    /// Adds a use of `rule` that satisfies `condition`, with known facts as its main premises.
    fn solve(
        &mut self,
        cx: &mut Context,
        rule: ClauseId,
        condition: Term,
    ) -> Result<Option<StepId>, Undecided> {
        let clause = self.source.clause(rule);
        let start = cx.terms.and([clause.constraint, condition]);
        for (main, formula) in self.choices(cx, clause, start) {
            self.tries += 1;
            if self.tries > TRIES {
                break;
            }
            let (formula, definitions) = cx.terms.solve_equations(formula, |_| true);
            let Some(mut model) = cx.solve(formula, &clause.variables)? else { continue };
            for (var, value) in definitions {
                let value = model.value(&cx.terms, value);
                model.assign(var, value);
            }
            let values = model.of_variables(&cx.terms, &clause.variables);
            let values = cx.terms.constants(&clause.variables, &values);
            if let Some(number) = self.apply(cx, rule, values, &main)? {
                return Ok(Some(number));
            }
        }
        Ok(None)
    }

    /// The ways to choose a known fact for each main premise. Each comes with the conjunction of
    /// `start` and the equations of that choice.
    fn choices(&self, cx: &mut Context, clause: &Clause, start: Term) -> Vec<(Vec<StepId>, Term)> {
        let mut choices = vec![(Vec::new(), start)];
        for premise in self.main_premises(clause) {
            let known = self.facts.get(&premise.predicate).map_or(&[][..], Vec::as_slice);
            let pairs = choices.iter().flat_map(|choice| known.iter().map(move |it| (choice, it)));
            let longer = pairs.take(TRIES).map(|((steps, formula), (number, arguments))| {
                let is_chosen = cx.terms.all_equal(&premise.arguments, arguments);
                ([&steps[..], &[*number]].concat(), cx.terms.and([*formula, is_chosen]))
            });
            choices = longer.collect();
        }
        choices
    }
}
