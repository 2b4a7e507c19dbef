//! Tests whether the counterexample of an abstraction is spurious: Z3 looks for values with which
//! the same steps are a derivation from the exact clauses.

use horn::{
    ArrayOp, ClauseId, Derivation, Step, StepId, Substitution, System, Term, Terms, Valuation, Var,
};
use smt::{Context, Undecided};

use super::Lowered;

/// A longer counterexample is not replayed.
const STEPS: usize = 2_000;
/// Most counterexamples are spurious, and refuting a long one over arrays can take minutes. So a
/// replay gets only this budget, plus as much as all the work before it.
const BUDGET: u64 = 300_000;
/// The work of an axiom about one read and one write, which Z3 leaves out of its count.
const AXIOM_WORK: u64 = 10;

/// A use of a clause.
struct Use<'a> {
    clause: ClauseId,
    /// The values of the lowered clause's variables.
    values: &'a [Term],
    premises: Vec<usize>,
}

/// A derivation from `system` by the steps of `given`, which are of `lowered`, if there is one. `kept` says for each
/// clause which premises of `given` are its own.
pub fn replay(
    cx: &mut Context,
    system: &System,
    lowered: &Lowered,
    given: &Derivation<ClauseId>,
    kept: &[Vec<usize>],
) -> Result<Option<Derivation<ClauseId>>, Undecided> {
    let Some(uses) = written_out(&cx.terms, given, kept) else { return Ok(None) };
    let terms = &mut cx.terms;
    // A fact that is used twice may need other values each time, so the steps form a tree. A child
    // comes after its parent here.
    let mut nodes: Vec<(usize, Vec<Term>)> = vec![(uses.len() - 1, Vec::new())];
    let mut steps = Vec::new();
    let mut conjuncts = Vec::new();
    let mut as_given = Vec::new();
    while let Some((position, needed)) = nodes.get(steps.len()).cloned() {
        let clause = system.clause(uses[position].clause);
        let variables: Vec<Var> = clause.variables.iter().map(|var| terms.fresh(*var)).collect();
        let mut instance = Substitution::renaming(&clause.variables, &variables);
        conjuncts.push(instance.apply(terms, clause.constraint));
        for (argument, needed) in clause.head.iter().flat_map(|head| &head.arguments).zip(needed) {
            let argument = instance.apply(terms, *argument);
            conjuncts.push(terms.eq(argument, needed));
        }
        let Use { clause: id, values, .. } = uses[position];
        let own = &lowered.system.clause(id).variables;
        let mut found = Substitution::of(own, values);
        let same = own.iter().filter(|var| clause.variables.contains(var));
        let likely = lowered.likely.get(id.index()).into_iter().flatten().copied();
        for (var, value) in same.map(|var| (*var, var.term())).chain(likely) {
            let value = found.apply(terms, value);
            if terms.is_literal_value(value) {
                let var = instance.apply(terms, var.term());
                as_given.push(terms.eq(var, value));
            }
        }
        let children = nodes.len()..nodes.len() + clause.body.len();
        for (premise, position) in clause.body.iter().zip(&uses[position].premises) {
            nodes.push((*position, instance.apply_all(terms, &premise.arguments)));
        }
        steps.push((uses[position].clause, variables, children));
        if nodes.len() > STEPS {
            return Ok(None);
        }
    }
    let path = terms.and(conjuncts);
    let as_given = terms.and(as_given.into_iter().chain([path]));
    // The values that were found mostly do, and then no product is left for Z3 to solve.
    let model = solve(cx, as_given).transpose().filter(Result::is_ok);
    let Some(model) = model.map_or_else(|| solve(cx, path), |it| it.map(Some))? else {
        return Ok(None);
    };
    let terms = &mut cx.terms;
    let count = steps.len();
    let step = |(rule, variables, children): (ClauseId, Vec<Var>, std::ops::Range<usize>)| {
        let values = model.of_variables(terms, &variables);
        let premises = children.map(|child| StepId::new(count - 1 - child)).collect();
        Step::Apply { rule, values: terms.constants(&variables, &values), premises }
    };
    Ok(Some(Derivation { steps: steps.into_iter().rev().map(step).collect() }))
}

/// Values that satisfy `path`, if there are any.
fn solve(cx: &mut Context, path: Term) -> Result<Option<Valuation>, Undecided> {
    let is_plain = !cx.terms.has_quantifier(path);
    let (path, definitions) = cx.terms.solve_equations(path, |_| is_plain);
    let budget = BUDGET + cx.usage.work;
    if AXIOM_WORK * reads_over_writes(&cx.terms, path) > budget {
        return Err(Undecided);
    }
    let before = cx.set_budget(Some(u32::try_from(budget).unwrap_or(u32::MAX)));
    let variables = cx.terms.free_variables([path]);
    let model = match is_plain && cx.terms.has_products([path]) {
        true => smt::solve_by_linear_cases(cx, path, &variables),
        false => Err(Undecided),
    };
    let model = model.or_else(|Undecided| match is_plain {
        true => cx.solve(path, &variables),
        false => smt::solve_quantified(cx, path, &variables),
    });
    cx.set_budget(before);
    let Some(mut model) = model? else { return Ok(None) };
    for (var, value) in definitions {
        let value = model.value(&cx.terms, value);
        model.assign(var, value);
    }
    Ok(Some(model))
}

/// The pairs of a read and a write in `path`.
fn reads_over_writes(terms: &Terms, path: Term) -> u64 {
    let all = terms.subterms([path]);
    let operators = || all.iter().filter_map(|it| Some(terms.as_array_call(*it)?.0));
    let count = |wanted| operators().filter(|op| *op == wanted).count() as u64;
    count(ArrayOp::Select) * count(ArrayOp::Store)
}

/// A repeated block of steps that is being unrolled.
struct Open {
    head: usize,
    rounds_left: i64,
}

/// The steps of `given`, with each round of a repeat on its own.
fn written_out<'a>(
    terms: &Terms,
    given: &'a Derivation<ClauseId>,
    kept: &[Vec<usize>],
) -> Option<Vec<Use<'a>>> {
    let mut uses = Vec::new();
    // For each given step, the latest use that has its fact.
    let mut latest = vec![0; given.steps.len()];
    let mut open: Vec<Open> = Vec::new();
    let mut position = 0;
    while let Some(step) = given.steps.get(position) {
        match step {
            Step::Apply { rule, premises, values } => {
                let premises = kept[rule.index()].iter().map(|at| latest[premises[*at].index()]);
                uses.push(Use { clause: *rule, values, premises: premises.collect() });
                latest[position] = Some(uses.len() - 1).filter(|count| *count < STEPS)?;
            }
            Step::Repeat(repeat) => {
                let count = terms.as_constant(repeat.count)?.to_i64().filter(|count| *count > 0)?;
                latest[position] = latest[repeat.from.index()];
                open.push(Open { head: position, rounds_left: count });
            }
            Step::End => {
                let Open { head, rounds_left } = open.pop()?;
                latest[position] = latest[position - 1];
                if rounds_left > 1 {
                    latest[head] = latest[position];
                    position = head;
                    open.push(Open { head, rounds_left: rounds_left - 1 });
                }
            }
        }
        position += 1;
    }
    Some(uses)
}
