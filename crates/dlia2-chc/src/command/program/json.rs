//! A program's results for other programs: our own JSON, and SARIF 2.1.0.

use c::{Call, Property, Site};
use serde_json::{Value, json};

use super::results::{Failure, Results, kind};
use crate::Error;

pub fn error(error: &Error) -> String {
    format!("{:#}\n", json!({ "error": error.to_string() }))
}

fn place(site: &Site) -> Value {
    json!({ "file": *site.file, "line": site.line, "column": site.column })
}

pub fn results(results: &Results) -> String {
    let call = |it: &Call| json!({ "location": place(&it.site), "function": it.callee, "caller": it.caller });
    let property = |(property, verdict, failure): (&Property, &str, Option<&Failure>)| {
        let failure = failure.map(|it| {
            json!({ "location": place(&it.site), "message": it.message, "inputs": it.inputs, "calls": Vec::from_iter(it.calls.iter().map(call)) })
        });
        json!({ "kind": kind(property), "location": place(&property.site), "verdict": verdict, "failure": failure })
    };
    let invariants = results.invariants.iter().filter(|_| results.is_safe);
    let is_open = results.verdict() == "unknown" || !results.open.is_empty();
    let whole = json!({
        "verdict": results.verdict(),
        "reason": is_open.then(|| results.cause.map_or("limit", |it| it.name())),
        "properties": Vec::from_iter(results.properties().into_iter().map(property)),
        "invariants": Vec::from_iter(invariants.map(|(site, text)| json!({ "location": place(site), "invariant": text }))),
        "assumptions": results.assumptions,
        "warnings": results.warnings,
        "notes": if is_open { &results.notes[..] } else { &[] },
    });
    format!("{whole:#}\n")
}

/// A path as a reference to a URI.
fn uri(path: &str) -> String {
    let escaped = |byte: u8| match byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) {
        true => char::from(byte).to_string(),
        false => format!("%{byte:02X}"),
    };
    let scheme = if path.starts_with('/') { "file://" } else { "" };
    scheme.to_owned() + &path.bytes().map(escaped).collect::<String>()
}

fn location(site: &Site) -> Value {
    let region = json!({ "startLine": site.line.max(1), "startColumn": site.column.max(1) });
    json!({ "physicalLocation": { "artifactLocation": { "uri": uri(&site.file) }, "region": region } })
}

/// In SARIF's messages, brackets make a link and braces a placeholder.
fn message(text: &str) -> Value {
    let text = text.replace('\\', "\\\\").replace('[', "\\[").replace(']', "\\]");
    json!({ "text": text.replace('{', "{{").replace('}', "}}") })
}

pub fn sarif(results: &Results) -> String {
    let result = |(property, verdict, failure): (&Property, &str, Option<&Failure>)| {
        let Some(failure) = failure else {
            let (outcome, text) = if verdict == "safe" {
                ("pass", "It never fails.")
            } else {
                ("open", "It is neither proved nor refuted.")
            };
            return json!({ "ruleId": kind(property), "kind": outcome, "level": "none", "message": message(text), "locations": [location(&property.site)] });
        };
        let sites = [&failure.site].into_iter().chain(failure.calls.iter().map(|it| &it.site));
        json!({
            "ruleId": kind(property),
            "kind": "fail",
            "level": "error",
            "message": message(&[std::slice::from_ref(&failure.message), &failure.inputs].concat().join("\n")),
            "locations": [location(&property.site)],
            "stacks": [{ "frames": Vec::from_iter(sites.map(|it| json!({ "location": location(it) }))) }],
        })
    };
    let rules = ["assertion"]
        .into_iter()
        .chain(c::Check::ALL.map(c::Check::name))
        .map(|it| json!({ "id": it }));
    let notifications = results
        .warnings
        .iter()
        .chain(&results.notes)
        .map(|it| json!({ "level": "warning", "message": message(it) }));
    let run = json!({
        "tool": { "driver": { "name": "dlia2-chc", "version": env!("CARGO_PKG_VERSION"), "rules": Vec::from_iter(rules) } },
        "invocations": [{ "executionSuccessful": results.verdict() != "unknown", "toolExecutionNotifications": Vec::from_iter(notifications) }],
        "results": Vec::from_iter(results.properties().into_iter().map(result)),
        "properties": { "verdict": results.verdict(), "assumptions": results.assumptions },
    });
    format!("{:#}\n", json!({ "version": "2.1.0", "runs": [run] }))
}
