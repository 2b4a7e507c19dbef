//! Witnesses in SV-COMP's format 2.0. Every string is quoted as JSON, which YAML reads too.

use std::time::{SystemTime, UNIX_EPOCH};

use rustc_hash::FxHashMap;
use sha2::{Digest, Sha256};

use super::invariant::Proof;
use super::notation::literal;
use super::replay::{Counterexample, Event};
use crate::encode::Encoding;
use crate::graph::Origin;
use crate::term::{Term, Terms};

/// A witness may leave the rest of a run open, so it stops after this many inputs and rounds.
const MAX_WAYPOINTS: usize = 10_000;

fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

/// In ISO 8601.
fn timestamp(time: SystemTime) -> String {
    let seconds = time.duration_since(UNIX_EPOCH).map_or(0, |since| since.as_secs());
    let mut day = seconds / 86_400;
    let mut year: u64 = 1970;
    let mut month = 0;
    loop {
        let is_leap =
            year.is_multiple_of(4) && (!year.is_multiple_of(100) || year.is_multiple_of(400));
        let length = [31, 28 + u64::from(is_leap), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31][month];
        if day < length {
            let [hour, minute, second] = [seconds / 3600 % 24, seconds / 60 % 60, seconds % 60];
            return format!(
                "{year}-{:02}-{:02}T{hour:02}:{minute:02}:{second:02}Z",
                month + 1,
                day + 1
            );
        }
        day -= length;
        year += u64::from(month == 11);
        month = (month + 1) % 12;
    }
}

/// In the form of version 4.
fn uuid(seed: &str) -> String {
    let hex: String = Sha256::digest(seed).iter().map(|byte| format!("{byte:02x}")).collect();
    format!("{}-{}-4{}-8{}-{}", &hex[..8], &hex[8..12], &hex[12..15], &hex[15..18], &hex[18..30])
}

fn document(encoding: &Encoding, entry_type: &str, content: &str) -> String {
    let now = SystemTime::now();
    let file = quoted(encoding.source.name());
    format!(
        r#"- entry_type: {entry_type}
  metadata:
    format_version: "2.0"
    uuid: "{uuid}"
    creation_time: "{time}"
    producer:
      name: dlia2-chc
      version: "{version}"
    task:
      input_files:
        - {file}
      input_file_hashes:
        {file}: "{hash}"
      specification: "CHECK( init(main()), LTL(G ! call(reach_error())) )"
      data_model: {model}
      language: C
  content:{empty}
{content}"#,
        uuid = uuid(&format!("{now:?}{file}{content}")),
        time = timestamp(now),
        version = env!("CARGO_PKG_VERSION"),
        hash = encoding.source.sha256,
        model = encoding.model,
        empty = if content.is_empty() { " []" } else { "" },
    )
}

fn location(encoding: &Encoding, at: usize) -> String {
    let location = encoding.source.locate(at);
    format!(
        "file_name: {}, line: {}, column: {}",
        quoted(location.file),
        location.line,
        location.column
    )
}

fn waypoint(encoding: &Encoding, kind: &str, at: usize) -> String {
    format!(
        "    - segment:
        - waypoint:
            type: {kind}
            action: follow
            location: {{{}}}
",
        location(encoding, at)
    )
}

impl Proof<'_> {
    /// The invariants, as far as they are C in the scope of their loops.
    pub fn witness(&self) -> String {
        let mut content = String::new();
        for invariant in &self.invariants {
            let place = invariant.place;
            if !self.encoding.source.locate(place.at).is_in_header {
                content += &format!(
                    "    - invariant:
        type: {}
        location: {{{}, function: {}}}
        value: {}
        format: c_expression
",
                    if place.is_label { "location_invariant" } else { "loop_invariant" },
                    location(self.encoding, place.at),
                    quoted(&place.function),
                    quoted(&invariant.compilable())
                );
            }
        }
        document(self.encoding, "invariant_set", &content)
    }
}

struct Waypoints<'a> {
    encoding: &'a Encoding,
    terms: Terms,
    indices: FxHashMap<Term, Term>,
    budget: usize,
    content: String,
}

impl Waypoints<'_> {
    fn evaluate(&mut self, term: Term) -> Term {
        self.terms.evaluate(term, &mut self.indices.clone())
    }

    /// Returns `None` where it has to stop.
    fn add(&mut self, events: &[Event]) -> Option<()> {
        events.iter().try_for_each(|event| match event {
            Event::Choice { choice, guard, value } => {
                self.budget = self.budget.checked_sub(1)?;
                let Origin::Input { closing, .. } = choice.origin else { return Some(()) };
                let value = self.evaluate(*value);
                match self.evaluate(*guard) {
                    Term::FALSE => return Some(()),
                    Term::TRUE => {}
                    _ => return None,
                }
                let constraint =
                    quoted(&format!("\\result == {}", literal(self.terms.value(value)?)));
                self.content += &waypoint(self.encoding, "function_return", closing);
                self.content += &format!(
                    "            constraint: {{value: {constraint}, format: acsl_expression}}\n"
                );
                Some(())
            }
            Event::Loop(rounds) => {
                let count = self.evaluate(rounds.count);
                let count = self.terms.value(count)?;
                (0..count).try_for_each(|round| {
                    self.budget = self.budget.checked_sub(1)?;
                    let index =
                        self.terms.number(if rounds.descends { count - 1 - round } else { round });
                    self.indices.insert(rounds.index, index);
                    self.add(&rounds.body)
                })
            }
            Event::Earlier(_) => None,
        })
    }
}

impl Counterexample<'_> {
    /// The first inputs, and the failure.
    pub fn witness(&self) -> String {
        let mut waypoints = Waypoints {
            encoding: self.encoding,
            terms: self.terms.clone(),
            indices: FxHashMap::default(),
            budget: MAX_WAYPOINTS,
            content: String::new(),
        };
        waypoints.add(self.events.as_deref().unwrap_or_default());
        let content = waypoints.content + &waypoint(self.encoding, "target", self.failure.at);
        document(self.encoding, "violation_sequence", &content)
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn a_timestamp_counts_leap_days() {
        assert_eq!(
            timestamp(UNIX_EPOCH + Duration::from_secs(951_868_799)),
            "2000-02-29T23:59:59Z"
        );
        assert_eq!(
            timestamp(UNIX_EPOCH + Duration::from_secs(1_735_689_600)),
            "2025-01-01T00:00:00Z"
        );
    }
}
