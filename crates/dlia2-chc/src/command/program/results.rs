//! What is known of a program, and how that is printed.

use std::collections::BTreeSet;

use c::{Call, Counterexample, Property, Site};

use super::json;
use crate::command::cause::Cause;
use crate::command::program_flags::Verify;
use crate::command::session::{Fallback, Message, Session};

pub struct Failure {
    pub property: Property,
    pub site: Site,
    pub message: String,
    pub inputs: Vec<String>,
    pub calls: Vec<Call>,
    /// All of that, as lines.
    text: String,
}

#[derive(Default)]
pub struct Results {
    pub is_safe: bool,
    pub failures: Vec<Failure>,
    /// These two are only filled for `--each`.
    pub proved: BTreeSet<Property>,
    pub open: BTreeSet<Property>,
    pub invariants: Vec<(Site, String)>,
    /// For `--print-witness`.
    pub witness: String,
    /// Why something is open.
    pub cause: Option<Cause>,
    /// For standard error.
    pub notes: Vec<String>,
    pub assumptions: Vec<String>,
    pub warnings: Vec<String>,
    /// Why a file that was asked for is not written.
    pub unwritten: Vec<String>,
}

pub fn kind(property: &Property) -> &'static str {
    property.check.map_or("assertion", c::Check::name)
}

impl Failure {
    pub fn of(property: Property, run: &Counterexample) -> Failure {
        Failure {
            property,
            site: run.site(),
            message: run.message(),
            inputs: run.inputs(),
            calls: run.calls(),
            text: run.to_string(),
        }
    }
}

impl Results {
    pub fn verdict(&self) -> &'static str {
        match self.failures[..] {
            [] if self.is_safe => "safe",
            [] => "unknown",
            _ => "unsafe",
        }
    }

    /// Each property with its verdict, in the order of the source.
    pub fn properties(&self) -> Vec<(&Property, &'static str, Option<&Failure>)> {
        let failed = self.failures.iter().map(|it| (&it.property, "unsafe", Some(it)));
        let others = self
            .proved
            .iter()
            .map(|it| (it, "safe", None))
            .chain(self.open.iter().map(|it| (it, "unknown", None)));
        let mut all: Vec<_> = failed.chain(others).collect();
        all.sort_by_key(|it| it.0);
        all
    }

    fn text(&self, verify: &Verify) -> String {
        if verify.json {
            return json::results(self);
        }
        let mut text = format!("{}\n", self.verdict());
        for (property, verdict, failure) in self.properties() {
            if verify.each {
                text += &format!(
                    "{}:{}: {}: {verdict}\n",
                    property.site,
                    property.site.column,
                    kind(property)
                );
            }
            let indent = if verify.each { "  " } else { "" };
            text.extend(
                failure
                    .iter()
                    .flat_map(|it| it.text.lines())
                    .map(|line| format!("{indent}{line}\n")),
            );
        }
        text.extend(
            self.invariants
                .iter()
                .filter(|_| self.is_safe)
                .map(|(site, it)| format!("{site}: invariant: {it}\n")),
        );
        text + &self.witness
    }

    fn exit_code(&self, verify: &Verify) -> i32 {
        match self.verdict() {
            _ if !self.unwritten.is_empty() => 1,
            "unsafe" if verify.exit_status => 10,
            "unknown" if verify.exit_status => 20,
            _ => 0,
        }
    }

    /// Writes the SARIF log, if one is asked for. Returns why it could not.
    pub fn write_log(&self, verify: &Verify) -> Option<String> {
        let path = verify.sarif.as_ref()?;
        std::fs::write(path, json::sarif(self))
            .err()
            .map(|cause| format!("cannot write {path:?}: {cause}"))
    }

    /// Makes these the results that are given if a limit ends the run.
    pub fn announce(&self, session: &Session, verify: &Verify) {
        let exit_code = if self.write_log(verify).is_some() { 1 } else { self.exit_code(verify) };
        session.send(Message::Fallback(Fallback {
            text: self.text(verify),
            exit_code,
            is_verdict: self.verdict() != "unknown",
        }));
    }

    /// Gives them for good. Returns the exit code.
    pub fn deliver(mut self, session: &Session, verify: &Verify) -> i32 {
        self.unwritten.extend(self.write_log(verify));
        self.announce(session, verify);
        match self.cause.filter(|_| self.verdict() == "unknown") {
            Some(cause) => session.send(Message::Unknown(cause)),
            None => session.send(Message::Answer(self.text(verify))),
        }
        let assumed = (!self.assumptions.is_empty())
            .then(|| format!("note: this holds if {}", self.assumptions.join(", and ")));
        session.note(self.notes.iter().filter(|_| !self.is_safe).cloned().chain(assumed));
        self.unwritten.iter().for_each(|it| session.send(Message::Remark(format!("error: {it}"))));
        self.exit_code(verify)
    }
}
