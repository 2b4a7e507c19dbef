//! Carries out a script's commands, and reports the questions that it asks.

use std::rc::Rc;

use grammar::parse_command;
use grammar::tree::{Command, Expr, ExprId, Parsed, SortId, Span, Tree};
use horn::{Clause, Origin, PredicateId, Sort, Term, Terms};

use crate::clausify::clausify;
use crate::elaborate::Elaborator;
use crate::error::line_breaks;
use crate::problem::Signature;
use crate::scope::{Binding, Scope, ScopeMark, SortMeaning};
use crate::{Dialect, Error, ErrorKind, Problem};

/// Something that a script wants a response to.
pub enum Event {
    /// A verdict.
    Question(Question),
    /// A line that a client on a pipe waits for, such as `success` or the text of an `echo`.
    Reply(String),
}

/// A `check-sat` or a `query`. [`Script::problem`] gives what it asks.
pub struct Question {
    dialect: Dialect,
    /// The clauses that hold for this question only.
    goal: Result<Vec<Clause>, Error>,
}

/// What `pop` goes back to.
#[derive(Clone, Default)]
struct Level {
    /// How many `push`es in a row this stands for.
    repeats: u64,
    scope: ScopeMark,
    predicates: usize,
    clauses: usize,
    unsupported: Option<Error>,
}

/// The state of a script after some of its commands.
#[derive(Default)]
pub struct Script {
    terms: Terms,
    scope: Scope,
    predicates: Vec<Signature>,
    clauses: Vec<Clause>,
    /// The first construct of another theory among the assertions in force.
    unsupported: Option<Error>,
    levels: Vec<Level>,
    global_declarations: bool,
    print_success: bool,
    /// Whether there is a datatype, whose constructors and sorts are not recorded.
    has_unknown_names: bool,
    first_rule: Option<Span>,
    has_asked: bool,
    has_exited: bool,
    /// The latest command, and the line breaks before it.
    latest: Span,
    lines: usize,
}

/// The first problem of a whole script, and how many it has. Any fault anywhere is the error.
pub fn read_problem(source: &str) -> Result<(Result<Problem, Error>, usize), Error> {
    let (mut script, mut first, mut count) = (Script::default(), None, 0);
    while let Some(event) = script.next_event(source, true)? {
        if let Event::Question(question) = event {
            first.get_or_insert_with(|| script.problem(question));
            count += 1;
        }
    }
    Ok((first.expect("a script that ends well has asked a question"), count))
}

impl Script {
    /// Runs on to the next event. `source` extends that of the last call, and ends after a command
    /// unless it `is_complete`. `None` means that the text is used up.
    pub fn next_event(&mut self, source: &str, is_complete: bool) -> Result<Option<Event>, Error> {
        while !self.has_exited
            && let Some(parsed) = parse_command(source, self.latest.end as usize)?
        {
            let passed = Span { start: self.latest.start, end: parsed.span.start };
            self.lines += line_breaks(passed.text(source));
            self.latest = parsed.span;
            let event = self.run(source, &parsed).or_else(|error| {
                let error = self.tolerate(error)?;
                self.unsupported.get_or_insert(error);
                Ok::<_, Error>(None)
            })?;
            let is_silent = !self.print_success || matches!(parsed.command, Command::GetModel);
            if event.is_some() || !is_silent {
                return Ok(event.or(Some(Event::Reply("success".into()))));
            }
        }
        if self.has_asked || !(is_complete || self.has_exited) {
            return Ok(None);
        }
        match self.first_rule {
            _ if self.latest.end == 0 => {
                Err(Error::invalid(self.latest, "the input has no command"))
            }
            Some(rule) => Err(Error::invalid(rule, "these rules are followed by no `query`")),
            None => self.ask(Dialect::Clauses, Ok(Vec::new())),
        }
    }

    /// Whether `exit` has been read.
    pub fn has_exited(&self) -> bool {
        self.has_exited
    }

    /// What the question just reported asks, or the construct that puts it out of reach.
    pub fn problem(&self, question: Question) -> Result<Problem, Error> {
        self.unsupported.clone().map_or(Ok(()), Err)?;
        let goal = question.goal?;
        let clauses: Vec<&Clause> = self.clauses.iter().chain(&goal).collect();
        Ok(Problem::extract(&self.terms, &self.predicates, &clauses, question.dialect))
    }

    /// `Ok` with an error that only makes the answer `unknown`; `Err` with one that ends the script.
    fn tolerate(&self, error: Error) -> Result<Error, Error> {
        match (error.kind, &self.unsupported) {
            (ErrorKind::Unsupported, _) => Ok(error),
            (ErrorKind::Undeclared, Some(cause)) if self.has_unknown_names => Ok(cause.clone()),
            _ => Err(error),
        }
    }

    fn run(&mut self, source: &str, parsed: &Parsed) -> Result<Option<Event>, Error> {
        let (tree, span) = (&parsed.tree, parsed.span);
        match &parsed.command {
            Command::Assert(expr) => {
                let clauses = self.clauses_of(source, tree, *expr, None, Use::Assertion)?;
                self.clauses.extend(clauses);
            }
            Command::Rule(expr, name) => {
                self.first_rule.get_or_insert(span);
                let clauses = self.clauses_of(source, tree, *expr, *name, Use::Rule)?;
                self.clauses.extend(clauses);
            }
            Command::CheckSat(assumptions) => {
                let assume = |e: &ExprId| self.clauses_of(source, tree, *e, None, Use::Assertion);
                let goal: Result<Vec<_>, _> = assumptions.iter().map(assume).collect();
                return self.ask(Dialect::Clauses, goal.map(|clauses| clauses.concat()));
            }
            Command::Query(expr) => {
                let goal = self.clauses_of(source, tree, *expr, None, Use::Query);
                return self.ask(Dialect::Rules, goal);
            }
            Command::Push(count) => self.push(level_count(source, *count)?),
            Command::Pop(count) => self.pop(level_count(source, *count)?, span)?,
            Command::Reset | Command::ResetAssertions => {
                self.global_declarations &= !matches!(parsed.command, Command::Reset);
                self.levels.clear();
                self.restore(Level::default());
            }
            Command::SetOption(key, value) => {
                let is_on = value.is_some_and(|value| value.text(source) == "true");
                match key.text(source) {
                    ":global-declarations" | ":global-decls" => self.global_declarations = is_on,
                    ":print-success" => self.print_success = is_on,
                    _ => {}
                }
            }
            Command::Echo(text) => {
                let quoted = text.text(source);
                return Ok(Some(Event::Reply(quoted[1..quoted.len() - 1].replace("\"\"", "\""))));
            }
            Command::Request => return Ok(Some(Event::Reply("unsupported".into()))),
            Command::Exit => self.has_exited = true,
            Command::GetModel | Command::Remark => {}
            declaration => self.declare(source, tree, declaration)?,
        }
        Ok(None)
    }

    fn ask(
        &mut self,
        dialect: Dialect,
        goal: Result<Vec<Clause>, Error>,
    ) -> Result<Option<Event>, Error> {
        self.has_asked = true;
        let goal = match goal {
            Err(error) => Err(self.tolerate(error)?),
            clauses => clauses,
        };
        Ok(Some(Event::Question(Question { dialect, goal })))
    }

    fn declare(&mut self, source: &str, tree: &Tree, command: &Command) -> Result<(), Error> {
        let (name, binding) = match command {
            Command::DeclareFun(name, sorts, result) => {
                (name, self.predicate(source, tree, *name, sorts, Some(*result)))
            }
            Command::DeclareRel(name, sorts) => {
                (name, self.predicate(source, tree, *name, sorts, None))
            }
            Command::DeclareVar(name, sort) => {
                let sort = self.scope.sort(source, tree, *sort);
                (
                    name,
                    sort.map(|sort| {
                        Binding::RuleVariable(self.terms.var(name.symbol(source), sort))
                    }),
                )
            }
            Command::DefineFun(definition) => {
                let elaborator = Elaborator::new(source, tree, &self.scope, &mut self.terms);
                (&definition.name, elaborator.define(definition))
            }
            Command::DeclareSort(name) => {
                let meaning = SortMeaning::Foreign(name.symbol(source).into());
                return self.scope.declare_sort(source, *name, 0, meaning);
            }
            Command::DefineSort(name, parameters, body) => {
                let meaning = self.scope.sort_meaning(source, tree, *body, parameters)?;
                return self.scope.declare_sort(source, *name, parameters.len(), meaning);
            }
            Command::Foreign(construct) => {
                self.has_unknown_names = true;
                return Err(Error::unsupported(self.latest, construct));
            }
            _ => {
                let message = "expected a command, such as `(assert …)`";
                return Err(Error::invalid(self.latest, message));
            }
        };
        let binding = binding.or_else(|error| self.tolerate(error).map(Binding::Foreign))?;
        self.scope.declare(source, *name, binding.clone())?;
        match (binding, command) {
            // A model would have to define it, so it matters even if nothing uses it.
            (Binding::Foreign(error), Command::DeclareFun(..) | Command::DeclareRel(..)) => {
                Err(error)
            }
            _ => Ok(()),
        }
    }

    fn predicate(
        &mut self,
        source: &str,
        tree: &Tree,
        span: Span,
        sorts: &[SortId],
        result: Option<SortId>,
    ) -> Result<Binding, Error> {
        let name = span.symbol(source);
        let resolve = |id: &SortId| self.scope.sort(source, tree, *id);
        let sorts: Rc<[Sort]> = sorts.iter().map(resolve).collect::<Result<_, _>>()?;
        if result.as_ref().map(resolve).transpose()? == Some(Sort::Int) {
            let kind = if sorts.is_empty() { "constant" } else { "function" };
            return Err(Error::unsupported(span, &format!("the declared Int {kind} `{name}`")));
        }
        self.predicates.push((name.into(), sorts.clone()));
        Ok(Binding::Predicate(PredicateId::new(self.predicates.len() - 1), sorts))
    }

    fn clauses_of(
        &mut self,
        source: &str,
        tree: &Tree,
        expr: ExprId,
        name: Option<Span>,
        usage: Use,
    ) -> Result<Vec<Clause>, Error> {
        let span = tree.span(expr);
        let formula = match (usage, tree.expr(expr), self.scope.get(span.symbol(source))) {
            (Use::Query, Expr::Symbol, Some(Binding::Predicate(predicate, sorts))) => {
                let any =
                    |(at, sort): (usize, &Sort)| self.terms.var(format!("x{at}"), *sort).term();
                let arguments = sorts.iter().enumerate().map(any).collect();
                self.terms.apply(*predicate, arguments)
            }
            _ => self.formula(source, tree, expr, usage)?,
        };
        let name = match tree.expr(expr) {
            Expr::Annotated(_, label) => name.or(*label),
            _ => name,
        };
        let origin = Origin { line: self.lines + 1, name: name.map(|n| n.symbol(source).into()) };
        let assertion = self.terms.signed(formula, usage != Use::Query);
        clausify(&mut self.terms, assertion, span, &origin)
    }

    fn formula(
        &mut self,
        source: &str,
        tree: &Tree,
        expr: ExprId,
        usage: Use,
    ) -> Result<Term, Error> {
        let mut elaborator = Elaborator::new(source, tree, &self.scope, &mut self.terms);
        let formula = elaborator.term(expr, Sort::Bool)?;
        if let (Use::Assertion, Some(span)) = (usage, elaborator.rule_variable) {
            return Err(Error::unsupported(span, "a variable of `declare-var` in an assertion"));
        }
        for (name, value) in elaborator.named {
            // Producers repeat labels, and give a rule the name of its predicate.
            if self.scope.get(name.symbol(source)).is_none() {
                let binding = match self.terms.is_closed(value) {
                    true => Binding::Value(value),
                    false => Binding::Foreign(Error::invalid(
                        name,
                        "this label is used elsewhere, but its term has a bound variable",
                    )),
                };
                self.scope.declare(source, name, binding)?;
            }
        }
        Ok(formula)
    }

    fn push(&mut self, repeats: u64) {
        self.levels.extend((repeats > 0).then(|| Level {
            repeats,
            scope: self.scope.mark(),
            predicates: self.predicates.len(),
            clauses: self.clauses.len(),
            unsupported: self.unsupported.clone(),
        }));
    }

    fn pop(&mut self, mut count: u64, span: Span) -> Result<(), Error> {
        while count > 0 {
            let unmatched = || Error::invalid(span, "this pops more levels than were pushed");
            let level = self.levels.pop().ok_or_else(unmatched)?;
            let (popped, repeats) = (count.min(level.repeats), level.repeats);
            count -= popped;
            self.restore(level);
            self.push(repeats - popped);
        }
        Ok(())
    }

    fn restore(&mut self, level: Level) {
        if !self.global_declarations {
            self.scope.restore(level.scope);
            self.predicates.truncate(level.predicates);
        }
        self.clauses.truncate(level.clauses);
        self.unsupported = level.unsupported;
    }
}

/// What a formula is read as.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Use {
    Assertion,
    Rule,
    Query,
}

fn level_count(source: &str, numeral: Option<Span>) -> Result<u64, Error> {
    let Some(span) = numeral else { return Ok(1) };
    span.text(source).parse().map_err(|_| Error::invalid(span, "too many levels"))
}
