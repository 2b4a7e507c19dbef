//! A C file that makes the program take a failing run.
//!
//! Each input function is a coroutine: it returns its next value, and resumes there when it is
//! called again. So a `repeat` of the derivation is a `for` loop here.

use std::collections::BTreeMap;

use horn::{Sort, Term};

use super::Unreadable;
use super::notation::{Level, Notation, Spelling};
use super::replay::{Counterexample, Event, Rounds};
use crate::encode::Choice;
use crate::flow::{Convention, Origin, input_range};
use crate::interval::Interval;
use crate::ir::{Argument, Definition, Operation, Type, Value};
use crate::library;

const PREAMBLE: &str = "\
/* Compile this together with the program, without optimisation, to replay a failing run. */

void abort(void);
void exit(int);
int puts(const char *);
int fflush(void *);
";

const STARTER: &str = r#"
/* This leaves on the stack what the run reads of an uninitialised variable, and starts the program. */
DECLARATION

__attribute__((no_sanitize_address)) static void fill_stack(void) {
    static unsigned at;
    volatile CELL cells[131072 / sizeof(CELL)];
    for (at = 0; at < sizeof cells / sizeof *cells; at++) cells[at] = VALUE;
}

__attribute__((constructor)) static void start(void) {
    static char *arguments[] = {"program", 0};
    fill_stack();
    CALL;
    exit(0);
}
"#;

const ALLOCATORS: &str = r#"
/* Some allocations fail. These are hidden, so that the C library keeps its own. */
#pragma GCC visibility push(default)
void *reallocarray(void *, __SIZE_TYPE__, __SIZE_TYPE__);
__SIZE_TYPE__ strnlen(const char *, __SIZE_TYPE__);
#pragma GCC visibility pop
#define ALLOCATOR __attribute__((visibility("hidden")))

ALLOCATOR void *realloc(void *old, __SIZE_TYPE__ size) { return allocates() ? reallocarray(old, 1, size) : 0; }
ALLOCATOR void *malloc(__SIZE_TYPE__ size) { return allocates() ? reallocarray(0, 1, size) : 0; }

ALLOCATOR void *calloc(__SIZE_TYPE__ count, __SIZE_TYPE__ size) {
    char *block = allocates() ? reallocarray(0, count, size) : 0;
    for (size *= count; block && size;) block[--size] = 0;
    return block;
}

ALLOCATOR char *strndup(const char *text, __SIZE_TYPE__ most) {
    char *copy = calloc((most = strnlen(text, most)) + 1, 1);
    while (copy && most--) copy[most] = text[most];
    return copy;
}

ALLOCATOR char *strdup(const char *text) { return strndup(text, -1); }
"#;

const NO_CLOSED_FORM: Unreadable =
    Unreadable("an input depends on a value that the derivation does not give");

struct Coroutine<'a> {
    origin: &'a Origin,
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
                Event::Choice { choice, .. } if choice.origin != *self.origin => {}
                Event::Choice { guard, value, .. } => {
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

/// The C type that the IR's `ty` stands for.
fn spelling(ty: &Type, is_signed: bool) -> String {
    let sign = if is_signed { "" } else { "unsigned " };
    match ty.size {
        _ if ty.is_pointer() => "void *".into(),
        size if ty.is_floating() => (if size == 4 { "float" } else { "double" }).into(),
        0 => "void".into(),
        _ if *ty == Type::TRUTH => "_Bool".into(),
        1 => format!("{sign}char"),
        2 => format!("{sign}short"),
        4 => format!("{sign}int"),
        _ => format!("{sign}long long"),
    }
}

/// The choices of a run, without regard to its loops.
fn choices<'e>(events: &'e [Event<'e>]) -> Vec<(&'e Choice, Term)> {
    let inner = |event: &'e Event| match event {
        Event::Choice { choice, value, .. } => vec![(*choice, *value)],
        Event::Loop(rounds) => choices(&rounds.body),
        Event::Earlier(_) => Vec::new(),
    };
    events.iter().flat_map(inner).collect()
}

impl Counterexample<'_> {
    /// A function that returns the run's values of one origin, and then `last`.
    fn coroutine(
        &self,
        signature: &str,
        origin: &Origin,
        events: &[Event],
        last: u8,
    ) -> Result<String, Unreadable> {
        let mut coroutine =
            Coroutine { origin, notation: self.notation(), resumptions: 0, depth: 0 };
        let body = coroutine.statements(events, 0)?;
        if body.is_empty() {
            return Ok(format!("{signature} {{ return {last}; }}"));
        }
        let indices: String =
            (0..coroutine.depth).map(|it| format!("    static long long i{it};\n")).collect();
        Ok(format!(
            "{signature} {{\n    static int at;\n{indices}    switch (at) {{\n    case 0:\n{body}    }}\n    at = -1;\n    return {last};\n}}"
        ))
    }

    /// Starts the program with the run's arguments, on a stack that has its first uninitialised value.
    fn start(&self, choices: &[(&Choice, Term)]) -> Result<String, Unreadable> {
        let (translation, mut notation) = (self.translation, self.notation());
        let is_outside = |it: &&(&Choice, Term)| matches!(it.0.origin, Origin::Outside(_));
        if choices
            .iter()
            .filter(is_outside)
            .any(|it| it.0.at.frame != 0 || self.terms.sort(it.1) != Sort::Int)
        {
            return Err(Unreadable(
                "the run depends on memory that something outside the program writes",
            ));
        }
        let entry = translation.settings.entry.as_deref().unwrap_or("main");
        let parameters = translation
            .unit
            .named(entry)
            .and_then(|it| translation.unit.function(it))
            .map_or(&[][..], |it| &it.parameters);
        let mut argument = |position: usize| {
            let is_own = |it: &&(&Choice, Term)| {
                it.0.at.location.and_then(|it| translation.unit.debug.number(it, "arg"))
                    == Some(position as i64 + 1)
            };
            choices
                .iter()
                .filter(is_outside)
                .find(is_own)
                .and_then(|it| notation.text(it.1, Level::Choice))
        };
        let call = match entry {
            "main" => format!("exit(main({}, arguments))", argument(0).unwrap_or("1".into())),
            _ => format!(
                "{entry}({})",
                (0..parameters.len())
                    .map(|it| argument(it).unwrap_or("0".into()))
                    .collect::<Vec<_>>()
                    .join(", ")
            ),
        };
        let types: Vec<String> = parameters.iter().map(|it| spelling(&it.value.ty, true)).collect();
        let declaration = match entry {
            "main" => "int main(int, char **);".into(),
            _ => format!(
                "void {entry}({});\n__attribute__((weak)) int main(void) {{ return 0; }}",
                types.join(", ")
            ),
        };
        let mut uninitialised = choices.iter().filter(|it| it.0.origin == Origin::Uninitialised);
        let is_needed =
            call != "exit(main(1, arguments))" || uninitialised.clone().next().is_some();
        let first = uninitialised
            .find_map(|it| Some((it.0.range, self.terms.as_constant(it.1)?.to_i128()?)));
        let (range, value) = first.unwrap_or((Interval::of_type(8, false), 1));
        let cell = spelling(
            &Type { size: (i64::from(range.count().ilog2()) + 7) / 8, ..Type::BYTE },
            false,
        );
        let text = STARTER
            .replace("CELL", &cell)
            .replace("VALUE", &format!("{}ULL", value as u64))
            .replace("DECLARATION", &declaration);
        Ok(if is_needed { text.replace("CALL", &call) } else { String::new() })
    }

    /// Each function that is called and has no body, with the type of its result and its arguments.
    fn externals(&self) -> BTreeMap<&str, (&Type, &[Argument])> {
        let (unit, mut externals) = (&self.translation.unit, BTreeMap::new());
        let bodies = unit.symbols.iter().filter_map(|it| {
            if let Definition::Function(body) = &it.definition { Some(body) } else { None }
        });
        for instruction in bodies.flat_map(|it| it.instructions()) {
            if let Operation::Call { callee: Value::Symbol(callee), arguments } =
                &instruction.operation
                && unit.function(*callee).is_none()
            {
                externals.insert(&*unit.symbol(*callee).name, (&instruction.ty, &arguments[..]));
            }
        }
        externals
    }

    /// Defines the input functions, and those of the conventions that the program leaves undefined.
    pub fn harness(&self) -> Result<String, Unreadable> {
        let events = self.events.as_ref().map_err(|gap| *gap)?;
        let (translation, choices, mut code) =
            (self.translation, choices(events), String::from(PREAMBLE));
        let is_called = |name: &str| translation.program.havocked.iter().any(|it| **it == *name);
        for (name, (ty, arguments)) in self
            .externals()
            .into_iter()
            .filter(|it| it.0.bytes().all(|it| it.is_ascii_alphanumeric() || it == b'_'))
        {
            let stop = |message: &str| format!("puts(\"{message}\"); fflush(0); abort();");
            let claim = arguments.first().map_or("int".into(), |it| spelling(&it.value.ty, true));
            let definition = match Convention::of(name)
                .or(is_called(name).then_some(Convention::Input))
            {
                None => continue,
                Some(Convention::Error) => {
                    format!("void {name}(void) {{ {} }}", stop(&format!("{name}() is called")))
                }
                Some(Convention::Assume) => {
                    format!("void {name}({claim} holds) {{ if (!holds) exit(0); }}")
                }
                Some(Convention::Assert) => format!(
                    "void {name}({claim} holds) {{ if (!holds) {{ {} }} }}",
                    stop("the assertion fails")
                ),
                Some(Convention::Input) if ty.size > 0 => {
                    let is_signed =
                        input_range(name, translation.settings.model).is_none_or(|it| it.low < 0);
                    let ty = if ty.is_pointer() {
                        "__UINTPTR_TYPE__".into()
                    } else {
                        spelling(ty, is_signed)
                    };
                    self.coroutine(
                        &format!("{ty} {name}(void)"),
                        &Origin::Input(name.into()),
                        events,
                        0,
                    )?
                }
                Some(Convention::Input | Convention::Remark) => format!("void {name}(void) {{}}"),
            };
            code += &format!("\n{definition}\n");
        }
        let frames = &translation.program.frames;
        if frames
            .iter()
            .any(|it| it.is_library && library::defines(library::CONVENTIONS, &it.function))
        {
            code += &format!("\n{}", library::CONVENTIONS);
        }
        if choices.iter().any(|it| {
            it.0.origin == Origin::Allocation && self.terms.as_constant(it.1) != Some(1.into())
        }) {
            code += &format!(
                "\n{}\n{ALLOCATORS}",
                self.coroutine("static int allocates(void)", &Origin::Allocation, events, 1)?
            );
        }
        Ok(code + &self.start(&choices)?)
    }
}
