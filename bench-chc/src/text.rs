//! Other people's text: reading it from files, and showing it safely.

use std::path::Path;

use crate::error::{Error, InFile};

/// Enough of a solver's message to recognise it in a table.
const EXCERPT_CHARACTERS: usize = 160;

/// Spells out the characters that would steer a terminal, break a line, or be refused in XML.
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        let reorders = matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        if character.is_control() || reorders || matches!(character, '\u{fffe}' | '\u{ffff}') {
            shown.extend(character.escape_default());
        } else {
            shown.push(character);
        }
    }
    shown
}

/// The start of the first line that is not blank.
pub(crate) fn excerpt(text: &str) -> Option<String> {
    let line = text.lines().map(str::trim).find(|line| !line.is_empty())?;
    Some(line.chars().take(EXCERPT_CHARACTERS).collect())
}

/// Reads a UTF-8 file, without the byte-order mark that some editors add.
pub(crate) fn read(path: &Path) -> Result<String, Error> {
    let text = std::fs::read_to_string(path).in_file(path)?;
    Ok(text.trim_start_matches('\u{feff}').to_owned())
}
