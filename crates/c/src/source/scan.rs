//! The passes over a program's characters that come before the parser.

use crate::error::{Refusable, invalid};

/// How deep brackets and `else if` chains may nest, and how many operators one expression may have.
/// The parser recurses on each.
pub const MAX_NESTING: usize = 2000;

/// The index after the string or character literal that opens at `start`, or of its line's end.
fn literal_end(bytes: &[u8], start: usize) -> usize {
    let mut at = start + 1;
    while at < bytes.len() && bytes[at] != b'\n' {
        if bytes[at] == bytes[start] {
            return at + 1;
        }
        at += if bytes[at] == b'\\' { 2 } else { 1 };
    }
    at.min(bytes.len())
}

fn is_line_marker(line: &[u8]) -> bool {
    let rest = line.trim_ascii_start().strip_prefix(b"#").map(<[u8]>::trim_ascii_start);
    rest.is_some_and(|rest| {
        rest.first().is_some_and(u8::is_ascii_digit) || rest.starts_with(b"line")
    })
}

fn line_end(bytes: &[u8], from: usize) -> usize {
    bytes[from..].iter().position(|&byte| byte == b'\n').map_or(bytes.len(), |length| from + length)
}

fn blank(bytes: &mut [u8]) {
    bytes.iter_mut().filter(|byte| **byte != b'\n').for_each(|byte| *byte = b' ');
}

/// Overwrites line markers with spaces, so that places are those of the file at hand.
pub fn without_line_markers(text: &str) -> String {
    let mut bytes = text.as_bytes().to_vec();
    for line in bytes.split_mut(|&byte| byte == b'\n').filter(|line| is_line_marker(line)) {
        blank(line);
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

/// Overwrites comments and odd white space with spaces. Every offset stays as it is.
pub fn without_comments(text: &str) -> String {
    let mut bytes = text.as_bytes().to_vec();
    let mut at = 0;
    while at < bytes.len() {
        let end = match &bytes[at..] {
            [b'"' | b'\'', ..] => {
                at = literal_end(&bytes, at);
                continue;
            }
            [b'/', b'/', ..] => Some(line_end(&bytes, at)),
            [b'/', b'*', rest @ ..] => {
                let Some(length) = rest.windows(2).position(|pair| pair == b"*/") else { break };
                Some(at + length + 4)
            }
            [b'\r' | b'\x0b' | b'\x0c', ..] => Some(at + 1),
            [0xef, 0xbb, 0xbf, ..] if at == 0 => Some(3),
            _ => None,
        };
        blank(&mut bytes[at..end.unwrap_or(at)]);
        at = end.unwrap_or(at + 1);
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

/// Whether the preprocessor would do more than remove comments.
pub fn needs_preprocessor(text: &str, uncommented: &str) -> bool {
    const MARKS: [&str; 8] =
        ["#", "__LINE__", "__FILE__", "__COUNTER__", "__STDC", "_MAX__", "_TYPE__", "_Pragma"];
    let splices = text.contains("\\\n") || text.contains("\\\r\n");
    splices || MARKS.iter().any(|mark| uncommented.contains(mark))
}

/// Refuses a text on which the parser would run out of stack.
pub fn require_shallow(text: &str) -> Refusable<()> {
    let bytes = text.as_bytes();
    // For each open bracket, the depth at which it was opened.
    let mut open = Vec::new();
    let mut depth = 0;
    let mut at = 0;
    while at < bytes.len() {
        let floor = open.last().map_or(0, |outer| outer + 1);
        let is_before_else = || bytes[at + 1..].trim_ascii_start().starts_with(b"else");
        match bytes[at] {
            b'"' | b'\'' => at = literal_end(bytes, at) - 1,
            b'#' => at = line_end(bytes, at),
            b'(' | b'[' | b'{' => {
                open.push(depth);
                depth += 1;
            }
            b')' | b']' => depth = open.pop().map_or(0, |outer| outer + 1),
            b'}' => {
                depth = open.pop().unwrap_or(0);
                if !is_before_else() {
                    depth = open.last().map_or(0, |outer| outer + 1);
                }
            }
            b';' if is_before_else() => {}
            b';' | b',' => depth = floor,
            byte if byte.is_ascii_punctuation() && byte != b'_' => depth += 1,
            _ if bytes[at..].starts_with(b"do ") || bytes[at..].starts_with(b"sizeof") => {
                depth += 1
            }
            _ => {}
        }
        if depth > 5 * MAX_NESTING || open.len() > MAX_NESTING {
            return invalid(at, "the program is nested too deeply");
        }
        at += 1;
    }
    Ok(())
}
