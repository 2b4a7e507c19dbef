//! What gcc takes and the parser does not: an `int` left out, and a label without a statement.

/// A text to insert.
pub struct Repair {
    pub at: usize,
    pub text: &'static str,
}

fn is_in_word(letter: char) -> bool {
    letter.is_ascii_alphanumeric() || letter == '_'
}

/// The word that `text` ends with.
fn last_word(text: &str) -> &str {
    &text[text.trim_end_matches(is_in_word).len()..]
}

/// What may cure a syntax error at `at`. The caller tries it.
pub fn suggest(text: &str, at: usize) -> Option<Repair> {
    let before = text.get(..at)?.trim_end();
    let word = last_word(before);
    if ["extern", "static", "register", "auto", "const", "volatile", "inline"].contains(&word) {
        return Some(Repair { at, text: "int " });
    }
    let statement =
        before.trim_end_matches(|it: char| is_in_word(it) || it.is_whitespace() || it == '*');
    if statement.ends_with(':') {
        return Some(Repair { at: statement.len(), text: ";" });
    }
    let starts_declaration = before.is_empty() || before.ends_with([';', '}']);
    let is_function = text[at..].trim_start_matches(is_in_word).trim_start().starts_with('(');
    (starts_declaration && is_function).then_some(Repair { at, text: "int " })
}
