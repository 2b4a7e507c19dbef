//! SV-COMP's property files.

use c::{Check, Errors, Settings};

pub struct PropertyFile {
    /// As a witness quotes it.
    pub text: String,
    /// A part of it that is not checked, so that the program is never `safe`.
    pub unchecked: Option<String>,
}

impl PropertyFile {
    /// Makes `settings` ask what the file's `text` asks. Each of its lines is like
    /// `CHECK( init(main()), LTL(G ! overflow) )`.
    pub fn apply(text: &str, settings: &mut Settings) -> Result<PropertyFile, String> {
        let lines = (1..)
            .zip(text.trim_start_matches('\u{feff}').lines())
            .filter(|(_, line)| !line.trim().is_empty());
        let mut file = PropertyFile {
            text: lines.clone().map(|it| it.1.trim()).collect::<Vec<_>>().join("\n"),
            unchecked: None,
        };
        settings.errors = Errors::Nothing;
        for (number, line) in lines {
            let line: String = line.split_whitespace().collect();
            let parts = line
                .strip_prefix("CHECK(init(")
                .and_then(|it| it.strip_suffix("))")?.split_once("()),LTL("));
            let (entry, formula) =
                parts.ok_or(format!("line {number} is not like CHECK( init(main()), LTL(…) )"))?;
            settings.entry = Some(entry.into());
            match formula.strip_prefix("G!call(").and_then(|it| it.strip_suffix("())")) {
                Some(function) if settings.errors == Errors::Nothing => {
                    settings.errors = Errors::CallOf(function.into())
                }
                _ if formula == "G!overflow" => {
                    settings.checks.extend([Check::Overflow, Check::Shifts])
                }
                _ if formula == "Gvalid-deref" || formula == "Gvalid-free" => {
                    settings.checks.extend([Check::Bounds, Check::Pointers])
                }
                _ if formula == "Gvalid-memtrack" => file.unchecked = Some("valid-memtrack".into()),
                _ => {
                    return Err(format!(
                        "line {number}: the property {formula:?} is not supported"
                    ));
                }
            }
        }
        if file.text.is_empty() { Err("it has no property".into()) } else { Ok(file) }
    }
}
