//! A C file that makes the program take a failing run.
//!
//! Each input function is a coroutine: it returns its next value, and resumes there when it is
//! called again. So a `repeat` of the derivation is a `for` loop here.

use super::Unreadable;
use super::notation::{Level, Notation, Spelling, literal};
use super::replay::{Counterexample, Event, Rounds};
use crate::graph::{External, Origin};
use crate::integer::Integer;
use crate::term::Term;

const PREAMBLE: &str = "\
/* Compile this together with the program, without optimisation, to replay a failing run. */

void abort(void);
void exit(int);
int puts(const char *);
int fflush(void *);
";

const STACK_FILLER: &str = r#"
/* The run reads an uninitialised variable. This leaves its value on the stack, and runs main. */
int main(int, char **);

static void fill_stack(void) {
    static unsigned at;
    volatile CELL cells[16384];
    for (at = 0; at < sizeof cells / sizeof *cells; at++) cells[at] = VALUE;
}

__attribute__((constructor)) static void start(void) {
    static char *arguments[] = {"program", 0};
    fill_stack();
    exit(main(ARGC, arguments));
}
"#;

const NO_CLOSED_FORM: Unreadable =
    Unreadable("an input depends on a value that the derivation does not give");

struct Coroutine<'a> {
    function: &'a str,
    notation: Notation<'a>,
    resumptions: usize,
    /// How deep its loops nest.
    depth: usize,
}

impl Coroutine<'_> {
    fn text(&mut self, term: Term, context: Level) -> Result<String, Unreadable> {
        self.notation.text(term, context).ok_or(NO_CLOSED_FORM)
    }

    fn statements(&mut self, events: &[Event], depth: usize) -> Result<String, Unreadable> {
        let indent = "    ".repeat(depth + 2);
        let mut code = String::new();
        for event in events {
            match event {
                Event::Choice { choice, guard, value } => {
                    if !matches!(&choice.origin, Origin::Input { function, .. } if function == self.function)
                    {
                        continue;
                    }
                    self.resumptions += 1;
                    let at = self.resumptions;
                    let give = format!(
                        "at = {at}; return {}; case {at}:;",
                        self.text(*value, Level::Choice)?
                    );
                    code += &match *guard {
                        Term::TRUE => format!("{indent}{give}\n"),
                        guard => format!(
                            "{indent}if ({}) {{ {give} }}\n",
                            self.text(guard, Level::Choice)?
                        ),
                    };
                }
                Event::Loop(rounds) => code += &self.rounds(rounds, depth)?,
                Event::Earlier(_) => return Err(NO_CLOSED_FORM),
            }
        }
        Ok(code)
    }

    fn rounds(&mut self, rounds: &Rounds, depth: usize) -> Result<String, Unreadable> {
        let i = format!("i{depth}");
        self.notation
            .spellings
            .insert(rounds.index, Spelling { text: i.clone(), is_natural: true });
        let body = self.statements(&rounds.body, depth + 1)?;
        if body.is_empty() {
            return Ok(body);
        }
        self.depth = self.depth.max(depth + 1);
        let count = self.text(rounds.count, Level::Sum)?;
        let header = match rounds.descends {
            true => format!("{i} = {count} - 1; {i} >= 0; {i}--"),
            false => format!("{i} = 0; {i} < {count}; {i}++"),
        };
        let indent = "    ".repeat(depth + 2);
        Ok(format!("{indent}for ({header}) {{\n{body}{indent}}}\n"))
    }
}

impl Counterexample<'_> {
    fn input_function(
        &self,
        name: &str,
        integer: Integer,
        events: &[Event],
    ) -> Result<String, Unreadable> {
        let mut coroutine =
            Coroutine { function: name, notation: self.notation(), resumptions: 0, depth: 0 };
        let body = coroutine.statements(events, 0)?;
        let signature = format!("{} {name}(void)", integer.spelling());
        if body.is_empty() {
            return Ok(format!("{signature} {{ return 0; }}"));
        }
        let indices: String =
            (0..coroutine.depth).map(|it| format!("    static long long i{it};\n")).collect();
        Ok(format!(
            "{signature} {{\n    static int at;\n{indices}    switch (at) {{\n    case 0:\n{body}    }}\n    at = -1;\n    return 0;\n}}"
        ))
    }

    /// Fills the stack with the first uninitialised value that the run reads, and starts `main` on it.
    fn stack_filler(&self, events: &[Event]) -> Option<String> {
        events.iter().find_map(|event| {
            let Event::Choice { choice, value, .. } = event else { return None };
            let Origin::Uninitialised { .. } = choice.origin else { return None };
            let declaration = &self.encoding.variables[choice.variable.0];
            let value = literal(self.terms.value(*value)?);
            let count = if declaration.name == "argc" { &value } else { "1" };
            let ty = declaration.integer.spelling();
            Some(format!(
                "\n#define CELL {ty}\n#define VALUE {value}\n#define ARGC {count}\n{STACK_FILLER}"
            ))
        })
    }

    /// Defines the input functions, and those of the conventions that the program leaves undefined.
    pub fn harness(&self) -> Result<String, Unreadable> {
        let events = self.events.as_ref().map_err(|gap| *gap)?;
        let mut code = String::from(PREAMBLE);
        for (name, external) in &self.encoding.externals {
            let stop = |message: &str| format!("puts(\"{message}\"); fflush(0); abort();");
            let definition = match external {
                External::Input(integer) => self.input_function(name, *integer, events)?,
                External::Error => {
                    format!("void {name}(void) {{ {} }}", stop(&format!("{name}() is called")))
                }
                External::Assume => format!("void {name}(int holds) {{ if (!holds) exit(0); }}"),
                External::Assert => {
                    format!(
                        "void {name}(int holds) {{ if (!holds) {{ {} }} }}",
                        stop("the assertion fails")
                    )
                }
            };
            code += &format!("\n{definition}\n");
        }
        Ok(code + &self.stack_filler(events).unwrap_or_default())
    }
}
