//! A solver that takes more clauses between its questions.

use smtlib::{Event, Script};

use crate::memory::Memory;
use crate::problem::solve;
use crate::{Answer, Cancel, Error, ErrorKind, Options, Verdict};

/// A growing system of Horn clauses. Each question starts from the lemmas of the one before it, as
/// far as they still hold.
///
/// ```
/// use dlia2_chc::{Cancel, Options, Solver, Verdict};
///
/// let (options, cancel) = (Options::default(), Cancel::new());
/// let mut solver = Solver::new();
/// solver.add(
///     "(declare-fun up (Int) Bool)
///      (assert (up 0))
///      (assert (forall ((n Int)) (=> (up n) (up (+ n 1)))))",
/// )?;
/// solver.push();
/// solver.add("(assert (not (up 3)))")?;
/// assert!(matches!(solver.solve(&options, &cancel)?.verdict, Verdict::Unsat { .. }));
/// solver.pop()?;
/// solver.add("(assert (not (up (- 1))))")?;
/// assert!(matches!(solver.solve(&options, &cancel)?.verdict, Verdict::Sat { .. }));
/// # Ok::<(), dlia2_chc::Error>(())
/// ```
pub struct Solver {
    /// All commands so far, which `script` has carried out.
    text: String,
    script: Script,
    memory: Memory,
}

impl Default for Solver {
    fn default() -> Solver {
        Solver { text: String::new(), script: Script::literal(), memory: Memory::default() }
    }
}

impl Solver {
    /// One without clauses.
    pub fn new() -> Solver {
        Solver::default()
    }

    /// Carries out declarations, definitions, assertions and rules in SMT-LIB. After an error, none
    /// of them has been.
    pub fn add(&mut self, commands: &str) -> Result<(), Error> {
        self.run(commands, false).map(drop)
    }

    /// Opens a level, to which [`Solver::pop`] goes back.
    pub fn push(&mut self) {
        // Only the limit on the size of the text can fail it, and then the `pop` fails too.
        drop(self.add("(push 1)"));
    }

    /// Takes back what has been declared and asserted since the matching [`Solver::push`]. As in
    /// Z3, a `rule` stays.
    pub fn pop(&mut self) -> Result<(), Error> {
        self.add("(pop 1)")
    }

    /// Like [`Problem::solve`](crate::Problem::solve), for the assertions in force. It fails if
    /// those are not supported.
    pub fn solve(&mut self, options: &Options, cancel: &Cancel) -> Result<Answer, Error> {
        self.ask("(check-sat)", options, cancel)
    }

    /// The same for the rules, and a relation or a formula that they must not derive. So the
    /// verdict is `Unsat` if they do.
    pub fn query(
        &mut self,
        formula: &str,
        options: &Options,
        cancel: &Cancel,
    ) -> Result<Answer, Error> {
        self.ask(&format!("(query\n{formula}\n)"), options, cancel)
    }

    fn ask(&mut self, command: &str, options: &Options, cancel: &Cancel) -> Result<Answer, Error> {
        let problem = self.run(command, true)?.expect("the command is a question");
        let (answer, lemmas) = solve(problem, options, Some(&self.memory), cancel);
        self.memory.lemmas = lemmas.or(self.memory.lemmas.take());
        if let Verdict::Unsat { derivation } = &answer.verdict {
            self.memory.derivation = Some(derivation[..].into());
        }
        Ok(answer)
    }

    /// Carries out `commands` or none of them. They hold one question if `asks`, and else none.
    fn run(&mut self, commands: &str, asks: bool) -> Result<Option<smtlib::Problem>, Error> {
        let start = self.text.len();
        if start + commands.len() >= smtlib::limits::MAX_BYTES {
            return Err(Error::new(ErrorKind::Invalid, smtlib::InputError::TooLarge.to_string()));
        }
        self.text.extend([commands, "\n"]);
        let result = match self.questions() {
            Ok(mut found) if found.len() == usize::from(asks) && !self.script.has_exited() => {
                found.pop().transpose()
            }
            Ok(_) => {
                self.go_back(start);
                let message =
                    "`check-sat`, `query` and `exit` cannot be added; call `solve` or `query`";
                return Err(Error::new(ErrorKind::Invalid, message.into()));
            }
            Err(error) => Err(error),
        };
        result.map_err(|error| {
            let located = match error.after(start) {
                Some(error) => Error::located(&error, "commands", &self.text[start..]),
                None => {
                    Error::located(&error, "all commands", &self.text).within("among all commands")
                }
            };
            self.go_back(start);
            located
        })
    }

    /// Carries out the commands that are new, and returns the problems that they ask about.
    fn questions(&mut self) -> Result<Vec<Result<smtlib::Problem, smtlib::Error>>, smtlib::Error> {
        let mut found = Vec::new();
        while let Some(event) = self.script.next_event(&self.text, true)? {
            if let Event::Question(question) = event {
                found.push(self.script.problem(question));
            }
        }
        Ok(found)
    }

    /// Keeps only the first `length` bytes of commands, by carrying them out again.
    fn go_back(&mut self, length: usize) {
        self.text.truncate(length);
        self.script = Script::literal();
        while let Ok(Some(_)) = self.script.next_event(&self.text, true) {}
    }
}

impl std::fmt::Debug for Solver {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Solver").field("bytes", &self.text.len()).finish()
    }
}
