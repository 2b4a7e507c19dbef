//! Recursive functions as Horn clauses.
//!
//! Each function that a clause needs gets a predicate for its *graph*, which relates arguments to
//! their value. Its cases become clauses, and each call becomes a premise. A function whose
//! recursion ends has exactly one value for all arguments, so that changes no answer.

use grammar::tree::Span;
use horn::{
    Application, Clause, Helper, Node, Origin, Predicate, PredicateId, Substitution, System, Term,
    Terms, callee, calls,
};

use crate::error::Error;

/// The most cases of one function.
const CASES: usize = 1_000;

/// A function of `define-fun-rec`.
pub(crate) struct Recursive {
    pub definition: Helper,
    pub name: Span,
    pub line: usize,
}

struct Graphs<'a> {
    terms: &'a mut Terms,
    functions: Vec<Helper>,
    /// The number of the predicate of the first.
    first: usize,
}

/// Removes the calls of the `defined` functions, whose terms are those of `from`, from `system`.
pub(crate) fn expand(
    terms: &mut Terms,
    system: &mut System,
    from: &Terms,
    defined: &[Recursive],
) -> Result<(), Error> {
    if defined.is_empty() {
        return Ok(());
    }
    let all: Vec<Helper> = defined.iter().map(|it| imported(terms, from, &it.definition)).collect();
    let roots: Vec<Term> = system.clauses.iter().flat_map(Clause::roots).collect();
    let functions: Vec<Helper> = terms.called(&all, &roots).into_iter().cloned().collect();
    let written = |function| {
        defined.iter().find(|it| it.definition.function == function).expect("it is one of them")
    };
    if let Some(function) = horn::first_endless(terms, &functions) {
        let construct = "a recursion that does not plainly go down a list, a tree or a bounded Int";
        return Err(Error::unsupported(written(function).name, construct));
    }
    for formula in terms.quantified(roots.into_iter().chain(functions.iter().map(|it| it.body))) {
        if let Some(called) = terms.called(&functions, &[formula]).first() {
            let construct = "a call of a recursive function under a quantifier";
            return Err(Error::unsupported(written(called.function).name, construct));
        }
    }
    let mut graphs = Graphs { terms, functions: functions.clone(), first: system.predicates.len() };
    system.clauses.iter_mut().for_each(|clause| graphs.replace_calls(clause));
    for function in &functions {
        let Recursive { name, line, .. } = written(function.function);
        let predicate = PredicateId::new(system.predicates.len());
        system.predicates.push(graphs.predicate(system, function));
        let too_many = || Error::unsupported(*name, &format!("a recursion of over {CASES} cases"));
        for Case { conditions, value } in graphs.cases(function.body).ok_or_else(too_many)? {
            let arguments = function.parameters.iter().map(|var| var.term()).chain([value]);
            let mut clause = Clause {
                variables: Vec::new(),
                body: Vec::new(),
                constraint: graphs.terms.and(conditions),
                head: Some(Application { predicate, arguments: arguments.collect() }),
                origin: Origin { line: *line, ..Origin::default() },
            };
            graphs.replace_calls(&mut clause);
            system.clauses.push(clause);
        }
    }
    Ok(())
}

fn imported(terms: &mut Terms, from: &Terms, helper: &Helper) -> Helper {
    let copy = |var: &horn::Var| terms.var(from.name(*var), from.sort(var.term()));
    let parameters: Vec<_> = helper.parameters.iter().map(copy).collect();
    let mut images = Substitution::renaming(&helper.parameters, &parameters);
    Helper {
        function: helper.function,
        parameters,
        body: terms.import(from, helper.body, &mut images),
    }
}

/// Where all `conditions` hold, a function has this `value`.
struct Case {
    conditions: Vec<Term>,
    value: Term,
}

impl Graphs<'_> {
    fn predicate(&mut self, system: &System, function: &Helper) -> Predicate {
        let declared = self.terms.signature().function(function.function).clone();
        let mut name = format!("{}!graph", declared.name);
        while system.predicates.iter().any(|it| it.name == name)
            || self.terms.signature().unused_name(&name) != name
        {
            name.push('!');
        }
        let mut parameters: Vec<_> =
            function.parameters.iter().map(|var| self.terms.fresh(*var)).collect();
        parameters.push(self.terms.var("value", declared.result));
        Predicate { name, parameters }
    }

    /// Puts a new variable in the place of each call, and adds the premise that it is its value.
    fn replace_calls(&mut self, clause: &mut Clause) {
        let mut premises = Vec::new();
        let mut replace = |terms: &mut Terms, term: Term| {
            let Some(called) = callee(terms, &self.functions, term) else { return term };
            let position = self.functions.iter().take_while(|it| it.function != called.function);
            let predicate = PredicateId::new(self.first + position.count());
            let value = terms.var("value", terms.sort(term)).term();
            let given = terms.as_call(term).map_or(&[][..], |(_, arguments)| arguments);
            premises.push(Application { predicate, arguments: [given, &[value]].concat() });
            value
        };
        let mut images = Substitution::default();
        let applications = clause.body.iter_mut().chain(&mut clause.head);
        for term in applications.flat_map(|at| &mut at.arguments).chain([&mut clause.constraint]) {
            *term = images.apply_with(self.terms, *term, &mut replace);
        }
        clause.body.extend(premises);
        clause.variables = self.terms.free_variables(clause.roots());
    }

    /// The cases of `body`, split until each makes all the calls that stand in it.
    fn cases(&mut self, body: Term) -> Option<Vec<Case>> {
        let mut done = Vec::new();
        let mut pending = vec![Case { conditions: Vec::new(), value: body }];
        for _ in 0..2 * CASES {
            let Some(case) = pending.pop() else { return Some(done) };
            // An outer choice decides whether the condition of an inner one is evaluated at all.
            let parts = self.terms.subterms(case.conditions.iter().copied().chain([case.value]));
            let choice = parts.into_iter().rev().find_map(|it| Some((it, self.choice(it)?)));
            let Some((part, (condition, branches))) = choice else {
                done.push(case);
                continue;
            };
            for (branch, holds) in branches.into_iter().zip([true, false]).rev() {
                let mut images = Substitution::default();
                images.bind(part, branch);
                let mut conditions = images.apply_all(self.terms, &case.conditions);
                conditions.push(self.terms.signed(condition, holds));
                if !conditions.contains(&Term::FALSE) {
                    pending.push(Case { conditions, value: images.apply(self.terms, case.value) });
                }
            }
        }
        None
    }

    /// If a condition decides which calls `term` makes: that, and `term` where it holds and fails.
    fn choice(&mut self, term: Term) -> Option<(Term, [Term; 2])> {
        let has_call = |part: &Term| !calls(self.terms, &self.functions, *part).is_empty();
        if let Node::Ite(condition, then, otherwise) = *self.terms.node(term) {
            return [then, otherwise]
                .iter()
                .any(has_call)
                .then_some((condition, [then, otherwise]));
        }
        let Node::And(parts) = self.terms.node(term) else { return None };
        let (calling, plain): (Vec<Term>, Vec<Term>) = parts.iter().copied().partition(has_call);
        let is_choice = !calling.is_empty() && !plain.is_empty();
        is_choice.then(|| (self.terms.and(plain), [self.terms.and(calling), Term::FALSE]))
    }
}
