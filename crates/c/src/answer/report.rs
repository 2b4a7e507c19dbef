//! A failing run as lines of text.

use std::fmt;

use horn::{Sort, Term};
use rustc_hash::FxHashMap;

use super::notation::{Level, Notation, Spelling};
use super::replay::{Counterexample, End, Event, Rounds};
use crate::encode::Choice;
use crate::flow::{Context, Kind, Origin, Variable};
use crate::ir::Site;
use crate::translation::Property;

/// The harness has them all.
const MAX_LINES: usize = 200;

/// A call that a failure is in.
pub struct Call {
    /// Where the call is.
    pub site: Site,
    /// The function that is called.
    pub callee: String,
    /// The one that calls it.
    pub caller: String,
}

/// The events of a run, one to a line.
struct Listing<'a> {
    run: &'a Counterexample<'a>,
    notation: Notation<'a>,
    lines: Vec<String>,
}

impl Listing<'_> {
    fn text(&mut self, term: Term) -> String {
        self.notation.text(term, Level::Choice).unwrap_or("?".into())
    }

    /// The source's name for a variable, or for its element at `indices`.
    fn name(&mut self, variable: Variable, indices: &[Term]) -> Option<String> {
        let translation = self.run.translation;
        let name = translation.program.variables[variable.0].name.as_ref()?;
        let whole = translation.unit.debug.word(name.declared.location?, "name")? + &name.path;
        Some(
            indices.iter().fold(whole, |text, index| {
                text.replacen("[]", &format!("[{}]", self.text(*index)), 1)
            }),
        )
    }

    fn line(&mut self, choice: &Choice, value: Term, indices: &[Term]) -> Option<String> {
        let (translation, text) = (self.run.translation, self.text(value));
        let (site, library) =
            (translation.site(choice.at), translation.program.outside_library(choice.at).1);
        let subject = match &choice.origin {
            Origin::Allocation => {
                return (text != "1")
                    .then(|| format!("{site}: {} fails", library.unwrap_or("the allocation")));
            }
            _ if self.run.terms.sort(value) != Sort::Int => return None,
            Origin::Input(function) => {
                let element = choice.receiver.as_ref().and_then(|it| self.name(it.0, indices));
                translation
                    .texts
                    .receiver(&site)
                    .or(element)
                    .unwrap_or(format!("{}()", library.unwrap_or(function)))
            }
            Origin::Outside(what) => self
                .name(choice.variable, &[])
                .or_else(|| translation.texts.receiver(&site))
                .unwrap_or(what.to_string()),
            Origin::Uninitialised => format!("uninitialised {}", self.name(choice.variable, &[])?),
            Origin::Blur(_) => return None,
        };
        Some(format!("{site}: {subject} = {text}"))
    }

    fn list(&mut self, events: &[Event], depth: usize) {
        let indent = "  ".repeat(depth);
        for event in events {
            match event {
                _ if self.lines.len() > MAX_LINES => return,
                Event::Choice { choice, guard, value, indices } => {
                    let Some(line) = self.line(choice, *value, indices) else { continue };
                    let condition = if *guard == Term::TRUE {
                        String::new()
                    } else {
                        format!(", if {}", self.text(*guard))
                    };
                    self.lines.push(format!("{indent}{line}{condition}"));
                }
                Event::Loop(Rounds { index, count, descends, body }) => {
                    let name = format!("${}", depth + 1);
                    let count = self.text(*count);
                    let direction = if *descends { "down to" } else { "up from" };
                    self.lines.push(format!(
                        "{indent}{count} times, with {name} counting {direction} 0:"
                    ));
                    self.notation
                        .spellings
                        .insert(*index, Spelling { text: name, is_natural: true });
                    self.list(body, depth + 1);
                }
                Event::Earlier(_) => {}
            }
        }
    }
}

impl Counterexample<'_> {
    pub(super) fn notation(&self) -> Notation<'_> {
        Notation { terms: &self.terms, spellings: FxHashMap::default(), has_quantifiers: false }
    }

    /// What fails.
    pub fn property(&self) -> Option<Property> {
        self.translation.property(self.end.failure)
    }

    /// Where it fails.
    pub fn site(&self) -> Site {
        self.translation.site(self.end.failure.at)
    }

    /// How it fails, in a sentence.
    pub fn message(&self) -> String {
        let End { failure, values, .. } = &self.end;
        let (mut notation, mut text, mut rest) =
            (self.notation(), String::new(), &failure.what[..]);
        let mut values =
            values.iter().map(|it| notation.text(*it, Level::Sum).unwrap_or("?".into()));
        while let Some((before, after)) = rest.split_once('{') {
            let blank;
            (blank, rest) = after
                .strip_prefix('{')
                .map_or_else(|| after.split_once('}').unwrap_or(("{", after)), |it| ("{", it));
            let mut value = || values.next().unwrap_or_default();
            text += before;
            text += &match blank {
                "who" => self
                    .translation
                    .program
                    .outside_library(failure.at)
                    .1
                    .unwrap_or("the program")
                    .into(),
                "source" => self
                    .translation
                    .texts
                    .operand(&self.site())
                    .map_or("a subscript".into(), |it| format!("`{it}`")),
                "bytes" => {
                    Some(value()).filter(|it| it != "1").map_or("1 byte".into(), |it| it + " bytes")
                }
                "offset" => Some(value())
                    .filter(|it| it != "0")
                    .map_or(String::new(), |it| format!(" at offset {it}")),
                "" => value(),
                other => other.into(),
            };
        }
        text + rest
    }

    /// The calls that the failure is in, from the innermost.
    pub fn calls(&self) -> Vec<Call> {
        let (program, mut outer) = (&self.translation.program, self.end.calls.clone());
        let (mut at, mut calls) = (program.outside_library(self.end.failure.at).0, Vec::new());
        let name = |at: Context| program.frames[at.frame].function.to_string();
        while let Some(call) = program.frames[at.frame].caller.or_else(|| outer.pop()) {
            calls.push(Call {
                site: self.translation.site(call),
                callee: name(at),
                caller: name(call),
            });
            at = call;
        }
        calls
    }

    /// The inputs in the order in which they are read, one to a line.
    pub fn inputs(&self) -> Vec<String> {
        let mut listing = Listing { run: self, notation: self.notation(), lines: Vec::new() };
        match &self.events {
            Ok(events) => listing.list(events, 0),
            Err(gap) => listing.lines.push(gap.to_string()),
        }
        if listing.lines.len() > MAX_LINES {
            listing.lines.truncate(MAX_LINES);
            listing.lines.push("and more inputs, which --harness writes out".into());
        }
        listing.lines
    }
}

impl fmt::Display for Counterexample<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let (calls, is_assertion) = (self.calls(), self.end.failure.kind == Kind::Assertion);
        write!(formatter, "{}: {}", self.site(), self.message())?;
        if let Some(Call { site, callee, .. }) = calls.first().filter(|_| is_assertion) {
            write!(formatter, ", in the call of {callee} at {site}")?;
        }
        writeln!(formatter)?;
        self.inputs().iter().try_for_each(|line| writeln!(formatter, "{line}"))?;
        let mut calls = calls.iter().filter(|_| !is_assertion);
        calls.try_for_each(|Call { site, callee, caller }| {
            writeln!(formatter, "{site}: in {callee}(), called from {caller}()")
        })
    }
}
