//! Carries out a script's commands, and reports the questions that it asks.

mod ahead;
mod assertions;
pub(crate) mod context;
mod requests;
mod rules;
mod union;

use ahead::Ahead;
use assertions::{AssertionMark, Assertions};
use context::{Context, Role};
use grammar::tree::{Attribute, Command, Parsed, Span};
use grammar::{end_of_command, parse_command};
use horn::Clause;
pub use requests::{Request, Settings};
pub use union::{Part, Union};

use crate::error::{Error, line_breaks};
use crate::format::Format;
use crate::problem::{Dialect, Problem};
use crate::scope::ScopeMark;

/// Something that a script wants a response to.
pub enum Event {
    /// A verdict.
    Question(Question),
    /// A line that a client on a pipe waits for, such as `success` or the text of an `echo`.
    Reply(String),
    /// Something about the solver or its latest answer.
    Request(Request),
}

/// A `check-sat` or a `query`. [`Script::problem`] gives what it asks.
pub struct Question {
    /// What the script has set for it.
    pub settings: Settings,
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
    assertions: AssertionMark,
}

/// The state of a script after some of its commands.
#[derive(Default)]
pub struct Script {
    context: Context,
    ahead: Ahead,
    levels: Vec<Level>,
    global_declarations: bool,
    print_success: bool,
    settings: Settings,
    /// Whether it asks only what it says, so that no `check-sat` is supplied at its end.
    is_literal: bool,
    has_changed: bool,
    first_rule: Option<Span>,
    /// The line of the first assertion or rule after the latest question.
    unasked: Option<usize>,
    has_asked: bool,
    has_exited: bool,
    /// What the user should know, though it changes no answer.
    warnings: Vec<String>,
    has_warned_of_pop: bool,
    /// The latest command, and the line breaks before it.
    latest: Span,
    lines: usize,
    /// Whether the command after it is malformed.
    is_stuck: bool,
    has_failed: bool,
    /// How much of the text has been searched for the annotations of VMT.
    searched: usize,
}

/// What a whole script asks.
pub struct Outline {
    /// Its first problem, or the construct that puts that out of reach.
    pub first: Result<Problem, Error>,
    /// How many questions it has.
    pub questions: usize,
    /// Whether it has one, without settings, and wants no other response.
    pub is_plain: bool,
    /// See [`Script::take_warnings`].
    pub warnings: Vec<String>,
}

/// Reads a whole script. Any fault anywhere is the error.
pub fn read_script(source: &str) -> Result<Outline, Error> {
    let mut script = Script::default();
    let mut first = None;
    let mut questions = 0;
    let mut is_plain = true;
    while let Some(event) = script.next_event(source, true)? {
        let Event::Question(question) = event else {
            is_plain = false;
            continue;
        };
        is_plain &= questions == 0 && question.settings == Settings::default();
        first.get_or_insert_with(|| script.problem(question));
        questions += 1;
    }
    let first = first.expect("a script that ends well has asked a question");
    Ok(Outline { first, questions, is_plain, warnings: script.take_warnings() })
}

/// The first problem of a whole script, and how many it has. Any fault anywhere is the error.
pub fn read_problem(source: &str) -> Result<(Result<Problem, Error>, usize), Error> {
    read_script(source).map(|outline| (outline.first, outline.questions))
}

impl Script {
    /// A script that asks nothing unless it has a `check-sat` or a `query`.
    pub fn literal() -> Script {
        Script { is_literal: true, ..Script::default() }
    }

    /// Runs on to the next event. `source` extends that of the last call, and ends after a command
    /// unless it `is_complete`. `None` means that the text is used up.
    pub fn next_event(&mut self, source: &str, is_complete: bool) -> Result<Option<Event>, Error> {
        let event = self.run_to_event(source, is_complete);
        // VMT is the only other format that can be read as a script without an error.
        let is_suspect = match &event {
            Err(_) if !std::mem::replace(&mut self.has_failed, true) => true,
            Ok(Some(Event::Reply(_) | Event::Request(_))) => false,
            Ok(None) if !is_complete && !self.has_exited => false,
            Ok(Some(Event::Question(_)) | None) | Err(_) => {
                Format::may_be_vmt(&source[std::mem::replace(&mut self.searched, source.len())..])
            }
        };
        let Some((format, span)) = is_suspect.then(|| Format::of(source)).flatten() else {
            return event;
        };
        self.has_exited = true;
        self.searched = source.len();
        Err(format.refusal(span))
    }

    fn run_to_event(&mut self, source: &str, is_complete: bool) -> Result<Option<Event>, Error> {
        while !self.has_exited
            && let Some(parsed) = parse_command(source, self.latest.end as usize)
                .inspect_err(|_| self.is_stuck = true)?
        {
            // A client that waits for `success` sends nothing more until it has that.
            let may_grow = !is_complete && !self.print_success;
            let Ok(needed) =
                self.ahead.needed(source, &self.context.scope.sorts, &parsed, may_grow)
            else {
                return Ok(None);
            };
            let passed = Span { start: self.latest.start, end: parsed.span.start };
            self.lines += line_breaks(passed.text(source));
            self.latest = parsed.span;
            let event = self.run_after(source, &needed, &parsed).or_else(|error| {
                let error = self.context.tolerate(error)?;
                let is_rule = matches!(parsed.command, Command::Rule(..));
                let dialect = if is_rule { Dialect::Rules } else { Dialect::Clauses };
                self.context.assertions.add_unsupported(error, dialect);
                Ok::<_, Error>(None)
            })?;
            let is_neutral = matches!(parsed.command, Command::SetOption(_) | Command::Remark);
            self.has_changed |= event.is_none() && !is_neutral;
            if event.is_some() || self.print_success {
                return Ok(event.or(Some(Event::Reply("success".into()))));
            }
        }
        if is_complete || self.has_exited { self.finish() } else { Ok(None) }
    }

    /// Runs on to the next question of a whole script.
    pub fn next_question(&mut self, source: &str) -> Result<Option<Question>, Error> {
        while let Some(event) = self.next_event(source, true)? {
            if let Event::Question(question) = event {
                return Ok(Some(question));
            }
        }
        Ok(None)
    }

    /// Goes on after the command that gave `error`. The clauses are then not those that were
    /// meant, so every question is out of reach until `pop` or `reset` takes that command back.
    pub fn pass_over(&mut self, source: &str, error: &Error) {
        let offset = self.latest.end as usize;
        if std::mem::take(&mut self.is_stuck) {
            self.lines += line_breaks(self.latest.text(source));
            self.latest = Span::new(offset, end_of_command(source, offset).unwrap_or(source.len()));
        }
        let may_be_rule = self.latest.text(source).contains("rule");
        let dialect = if may_be_rule { Dialect::Rules } else { Dialect::Clauses };
        self.context.assertions.add_unsupported(error.clone(), dialect);
        self.has_changed = true;
    }

    /// Whether anything has been declared, asserted or taken back since the latest question.
    pub fn has_changed(&self) -> bool {
        self.has_changed
    }

    /// Whether `exit` has been read.
    pub fn has_exited(&self) -> bool {
        self.has_exited
    }

    /// What has been noticed since the last call that the user should know, though it changes no
    /// answer.
    pub fn take_warnings(&mut self) -> Vec<String> {
        std::mem::take(&mut self.warnings)
    }

    /// What the question just reported asks, or the construct that puts it out of reach.
    pub fn problem(&self, question: Question) -> Result<Problem, Error> {
        self.context.problem(question.goal, question.dialect)
    }

    /// The same without its clauses, which is all that it takes to read a model.
    pub fn declarations(&self, question: Question) -> Problem {
        let Context { terms, scope, assertions, .. } = &self.context;
        let mut problem =
            Problem::extract(terms, &scope.sorts, assertions.predicates(), &[], question.dialect);
        problem.system.functions = assertions.functions().into();
        problem
    }

    /// The script is over. If it has asked nothing, it asks for its assertions.
    fn finish(&mut self) -> Result<Option<Event>, Error> {
        if self.has_asked || self.is_literal {
            if let Some(line) = self.unasked.take().filter(|_| !self.has_exited) {
                self.warnings.push(format!(
                    "no `check-sat` or `query` follows the clauses from line {line} on, \
                     so no answer covers them; is the input cut off?"
                ));
            }
            return Ok(None);
        }
        if self.latest.end == 0 {
            return Err(Error::invalid(self.latest, "the input has no command"));
        }
        if let Some(rule) = self.first_rule {
            return Err(Error::invalid(rule, "these rules are followed by no `query`"));
        }
        self.warnings.push(format!(
            "`check-sat` is missing, so the input may be cut off; \
             the answer is for its commands up to the one on line {}",
            self.line()
        ));
        self.ask(Dialect::Clauses, Ok(Vec::new()))
    }

    /// The line on which the latest command starts.
    fn line(&self) -> usize {
        self.lines + 1
    }

    /// Carries out the later declarations of sorts that are `needed`, and then `parsed`.
    fn run_after(
        &mut self,
        source: &str,
        needed: &[Parsed],
        parsed: &Parsed,
    ) -> Result<Option<Event>, Error> {
        let is_done = self.ahead.carry_out(&mut self.context, source, needed, parsed)?;
        if is_done {
            return Ok(None);
        }
        self.context.provide_lists(source, parsed);
        self.run(source, parsed)
    }

    fn run(&mut self, source: &str, parsed: &Parsed) -> Result<Option<Event>, Error> {
        let Parsed { command, tree, span } = parsed;
        let line = self.line();
        let mut clauses = |expr, role| self.context.clauses(source, tree, expr, role, line);
        match command {
            Command::Assert(expr) => {
                self.unasked.get_or_insert(line);
                let clauses = clauses(*expr, Role::Assertion)?;
                self.context.assertions.add(clauses, Dialect::Clauses, *span);
            }
            Command::Rule(expr, name) => {
                self.unasked.get_or_insert(line);
                self.first_rule.get_or_insert(*span);
                let clauses = clauses(*expr, Role::Rule(*name))?;
                self.context.assertions.add(clauses, Dialect::Rules, *span);
            }
            Command::CheckSat(assumptions) => {
                let goal: Result<Vec<_>, _> =
                    assumptions.iter().map(|expr| clauses(*expr, Role::Assertion)).collect();
                return self.ask(Dialect::Clauses, goal.map(|clauses| clauses.concat()));
            }
            Command::Query(expr, attributes) => {
                let goal = clauses(*expr, Role::Query);
                let mut event = self.ask(Dialect::Rules, goal)?;
                if let Some(Event::Question(question)) = &mut event {
                    attributes.iter().for_each(|it| question.settings.read(source, it));
                }
                return Ok(event);
            }
            Command::Push(count) => self.push(level_count(source, *count)?),
            Command::Pop(count) => self.pop(level_count(source, *count)?, *span)?,
            Command::Reset => {
                self.global_declarations = false;
                self.levels.clear();
                self.context.scope.restore(ScopeMark::default());
                self.context.assertions = Assertions::default();
            }
            Command::ResetAssertions => {
                self.levels.clear();
                self.restore(Level::default());
            }
            Command::SetOption(option @ Attribute { keyword, value }) => {
                let is_on = value.is_some_and(|value| value.text(source) == "true");
                match keyword.text(source) {
                    ":global-declarations" | ":global-decls" => self.global_declarations = is_on,
                    ":print-success" => self.print_success = is_on,
                    _ => self.settings.read(source, option),
                }
            }
            Command::Echo(text) => {
                let quoted = text.text(source);
                return Ok(Some(Event::Reply(quoted[1..quoted.len() - 1].replace("\"\"", "\""))));
            }
            Command::GetModel => return Ok(Some(Event::Request(Request::Model))),
            Command::GetValue(list) => return Ok(Some(self.request_values(source, tree, list))),
            Command::Request(name, items) => return Ok(Some(self.request(source, *name, items))),
            Command::Exit => self.has_exited = true,
            Command::Remark => {}
            _ => self.context.declare(source, parsed)?,
        }
        Ok(None)
    }

    fn ask(
        &mut self,
        dialect: Dialect,
        goal: Result<Vec<Clause>, Error>,
    ) -> Result<Option<Event>, Error> {
        self.has_asked = true;
        self.has_changed = false;
        self.unasked = None;
        let goal = match goal {
            Err(error) => Err(self.context.tolerate(error)?),
            clauses => clauses,
        };
        let assertions = &self.context.assertions;
        let has_rules = dialect == Dialect::Rules || self.first_rule.is_some();
        if let (Ok(goal), None, true) = (&goal, assertions.unsupported(), has_rules) {
            assertions.require_one_meaning(dialect, goal)?;
            if dialect == Dialect::Rules {
                assertions.require_relations()?;
            }
        }
        if dialect == Dialect::Rules && assertions.has_surviving_rule() && !self.has_warned_of_pop {
            self.has_warned_of_pop = true;
            self.warnings.push(format!(
                "as in Z3, only `reset` takes back a rule, so the `query` on line {} \
                 also sees the rules of levels that have been left",
                self.line()
            ));
        }
        Ok(Some(Event::Question(Question { settings: self.settings, dialect, goal })))
    }

    fn push(&mut self, repeats: u64) {
        self.levels.extend((repeats > 0).then(|| Level {
            repeats,
            scope: self.context.scope.mark(),
            assertions: self.context.assertions.mark(),
        }));
    }

    fn pop(&mut self, mut count: u64, span: Span) -> Result<(), Error> {
        while count > 0 {
            let unmatched = || Error::invalid(span, "this pops more levels than were pushed");
            let level = self.levels.pop().ok_or_else(unmatched)?;
            let popped = count.min(level.repeats);
            let left = level.repeats - popped;
            count -= popped;
            self.restore(level);
            self.push(left);
        }
        Ok(())
    }

    fn restore(&mut self, level: Level) {
        if !self.global_declarations {
            self.context.scope.restore(level.scope);
            self.context.assertions.restore_predicates(&level.assertions);
        }
        self.context.assertions.restore_clauses(level.assertions);
    }
}

fn level_count(source: &str, numeral: Option<Span>) -> Result<u64, Error> {
    let Some(span) = numeral else { return Ok(1) };
    span.text(source).parse().map_err(|_| Error::invalid(span, "too many levels"))
}
