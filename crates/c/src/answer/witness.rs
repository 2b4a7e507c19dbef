//! Witnesses in SV-COMP's format 2.0. Every string is quoted as JSON, which YAML reads too.

use std::time::{SystemTime, UNIX_EPOCH};

use horn::{Number, Substitution, Term, Terms};
use rustc_hash::FxHashMap;
use sha2::{Digest, Sha256};

use super::invariant::Proof;
use super::notation::literal;
use super::replay::{Counterexample, Event};
use crate::flow::Origin;
use crate::ir::Site;
use crate::settings::Source;
use crate::text::name;
use crate::translation::Translation;

/// The property of a witness, unless the user has given one.
const REACHABILITY: &str = "CHECK( init(main()), LTL(G ! call(reach_error())) )";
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

fn hash(bytes: &[u8]) -> String {
    Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}

/// In the form of version 4.
fn uuid(seed: &str) -> String {
    let hex = hash(seed.as_bytes());
    format!("{}-{}-4{}-8{}-{}", &hex[..8], &hex[8..12], &hex[12..15], &hex[15..18], &hex[18..30])
}

fn document(
    translation: &Translation,
    property: Option<&str>,
    entry_type: &str,
    content: &str,
) -> String {
    let (now, sources) = (SystemTime::now(), &translation.texts.sources);
    let file = |source: &Source| quoted(&name(&source.path));
    let files: String = sources.iter().map(|it| format!("\n        - {}", file(it))).collect();
    let hashes: String = sources
        .iter()
        .map(|it| format!("\n        {}: \"{}\"", file(it), hash(&it.bytes)))
        .collect();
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
      input_files:{files}
      input_file_hashes:{hashes}
      specification: {specification}
      data_model: {model}
      language: C
  content:{empty}
{content}"#,
        uuid = uuid(&format!("{now:?}{files}{content}")),
        time = timestamp(now),
        version = env!("CARGO_PKG_VERSION"),
        specification = quoted(property.unwrap_or(REACHABILITY)),
        model = translation.settings.model,
        empty = if content.is_empty() { " []" } else { "" },
    )
}

fn location(Site { file, line, column }: &Site) -> String {
    format!("file_name: {}, line: {line}, column: {}", quoted(file), column.max(&1))
}

fn waypoint(kind: &str, site: &Site) -> String {
    format!(
        "    - segment:
        - waypoint:
            type: {kind}
            action: follow
            location: {{{}}}
",
        location(site)
    )
}

impl Proof<'_> {
    /// The invariants, as far as they are C in the scope of their loops.
    pub fn witness(&self, property: Option<&str>) -> String {
        let (translation, mut content) = (self.translation, String::new());
        for (site, invariant) in &self.invariants {
            let place = invariant.place;
            // The format has a loop's invariant hold before each test of its condition, and that of a
            // `do` comes at the end. Ours holds at the start, which is a place like any other.
            let body = translation.texts.body_of_do(site);
            let is_location = place.is_label || body.is_some();
            if translation.texts.source(&site.file).is_some() {
                content += &format!(
                    "    - invariant:
        type: {}
        location: {{{}, function: {}}}
        value: {}
        format: c_expression
",
                    if is_location { "location_invariant" } else { "loop_invariant" },
                    location(body.as_ref().unwrap_or(site)),
                    quoted(&translation.program.frames[place.at.frame].function),
                    quoted(&invariant.compilable())
                );
            }
        }
        document(translation, property, "invariant_set", &content)
    }
}

struct Waypoints<'a> {
    translation: &'a Translation,
    terms: Terms,
    indices: FxHashMap<Term, Term>,
    budget: usize,
    content: String,
}

impl Waypoints<'_> {
    fn evaluate(&mut self, term: Term) -> Term {
        let mut substitution = Substitution::default();
        self.indices.iter().for_each(|(index, round)| substitution.bind(*index, *round));
        substitution.apply(&mut self.terms, term)
    }

    /// Returns `None` where it has to stop.
    fn add(&mut self, events: &[Event]) -> Option<()> {
        events.iter().try_for_each(|event| match event {
            Event::Choice { choice, guard, value, .. } => {
                self.budget = self.budget.checked_sub(1)?;
                let (Origin::Input(_), (_, None)) =
                    (&choice.origin, self.translation.program.outside_library(choice.at))
                else {
                    return Some(());
                };
                let site = self.translation.site(choice.at);
                let closing = self.translation.texts.closing(&site)?;
                let value = self.evaluate(*value);
                match self.evaluate(*guard) {
                    Term::FALSE => return Some(()),
                    Term::TRUE => {}
                    _ => return None,
                }
                let constraint =
                    quoted(&format!("\\result == {}", literal(&self.terms.as_constant(value)?)));
                self.content += &waypoint("function_return", &closing);
                self.content += &format!(
                    "            constraint: {{value: {constraint}, format: acsl_expression}}\n"
                );
                Some(())
            }
            Event::Loop(rounds) => {
                let count = self.evaluate(rounds.count);
                let count = self.terms.as_constant(count)?.to_i128()?;
                (0..count).try_for_each(|round| {
                    self.budget = self.budget.checked_sub(1)?;
                    let index = self.terms.int(Number::from_i128(if rounds.descends {
                        count - 1 - round
                    } else {
                        round
                    }));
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
    pub fn witness(&self, property: Option<&str>) -> String {
        let mut waypoints = Waypoints {
            translation: self.translation,
            terms: self.terms.clone(),
            indices: FxHashMap::default(),
            budget: MAX_WAYPOINTS,
            content: String::new(),
        };
        waypoints.add(self.events.as_deref().unwrap_or_default());
        let content = waypoints.content + &waypoint("target", &self.site());
        document(self.translation, property, "violation_sequence", &content)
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
