//! A failing run as lines of text.

use std::fmt;

use rustc_hash::FxHashMap;

use super::notation::{Level, Notation, Spelling};
use super::replay::{Counterexample, Event, Rounds};
use crate::encode::Choice;
use crate::graph::Origin;
use crate::term::Term;

/// The harness has them all.
const MAX_LINES: usize = 200;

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

    fn subject(&self, choice: &Choice) -> Option<String> {
        let encoding = self.run.encoding;
        let declaration = &encoding.variables[choice.variable.0];
        Some(match &choice.origin {
            Origin::Input { receiver: Some(name), at, .. } => {
                format!("{}: {name}", encoding.source.place(*at))
            }
            Origin::Input { function, at, .. } => {
                format!("{}: {function}()", encoding.source.place(*at))
            }
            Origin::Uninitialised { .. } if !declaration.is_named => return None,
            Origin::Uninitialised { at } => {
                format!("{}: uninitialised {}", encoding.source.place(*at), declaration.name)
            }
        })
    }

    fn list(&mut self, events: &[Event], depth: usize) {
        let indent = "  ".repeat(depth);
        for event in events {
            match event {
                _ if self.lines.len() > MAX_LINES => return,
                Event::Choice { choice, guard, value } => {
                    let Some(subject) = self.subject(choice) else { continue };
                    let condition = if *guard == Term::TRUE {
                        String::new()
                    } else {
                        format!(", if {}", self.text(*guard))
                    };
                    let value = self.text(*value);
                    self.lines.push(format!("{indent}{subject} = {value}{condition}"));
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
}

impl fmt::Display for Counterexample<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let source = &self.encoding.source;
        write!(formatter, "{}: {}", source.place(self.failure.at), self.failure.what)?;
        if let Some(caller) = &self.failure.caller {
            write!(formatter, ", in the call of {} at {}", caller.callee, source.place(caller.at))?;
        }
        writeln!(formatter)?;
        let mut listing = Listing { run: self, notation: self.notation(), lines: Vec::new() };
        match &self.events {
            Ok(events) => listing.list(events, 0),
            Err(gap) => listing.lines.push(gap.to_string()),
        }
        if listing.lines.len() > MAX_LINES {
            listing.lines.truncate(MAX_LINES);
            listing.lines.push("and more inputs, which --harness writes out".into());
        }
        listing.lines.iter().try_for_each(|line| writeln!(formatter, "{line}"))
    }
}
