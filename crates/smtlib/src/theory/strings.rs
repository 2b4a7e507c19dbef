//! Strings, which can only be compared for equality.

use grammar::tree::Span;
use horn::{Declared, Operator, Sort, Term, Terms};

use crate::error::Error;

/// SMT-LIB's last character.
const LAST: u32 = 0x2FFFF;

pub const SORT: &str = "String";

pub fn sort(terms: &mut Terms) -> Sort {
    let strings = Declared { name: SORT.into(), arguments: Vec::new(), is_string: true };
    terms.signature_mut().declared_sort(strings)
}

/// The value of the literal at `span`.
pub fn literal(terms: &mut Terms, source: &str, span: Span) -> Result<Term, Error> {
    let quoted = span.text(source);
    // The standard has no meaning for them, and solvers differ.
    if !quoted.is_ascii() {
        return Err(Error::unsupported(span, r"a string with a character that needs `\u{…}`"));
    }
    let text = canonical(&quoted[1..quoted.len() - 1].replace("\"\"", "\""));
    let Sort::Declared(id) = sort(terms) else { unreachable!("strings are a declared sort") };
    let number = terms.signature_mut().string_number(text);
    Ok(terms.call(Operator::Element(id, number), &[]))
}

/// The one way in which the characters of `text` are written between quotation marks.
fn canonical(mut text: &str) -> String {
    let mut written = String::new();
    while let Some(&first) = text.as_bytes().first() {
        let code;
        (code, text) = escape(text).unwrap_or((first.into(), &text[1..]));
        match char::from_u32(code) {
            Some('"') => written += "\"\"",
            Some(plain @ ' '..='~') if plain != '\\' => written.push(plain),
            Some(_) | None => written += &format!("\\u{{{code:x}}}"),
        }
    }
    written
}

/// The character of `\u0041` or `\u{41}` at the start of `text`, and what follows it.
fn escape(text: &str) -> Option<(u32, &str)> {
    let after = text.strip_prefix("\\u")?;
    let (digits, rest) = match after.strip_prefix('{') {
        Some(inside) => {
            let length = inside.bytes().take(6).position(|byte| byte == b'}')?;
            (&inside[..length], &inside[length + 1..])
        }
        None => after.split_at_checked(4)?,
    };
    digits.bytes().all(|byte| byte.is_ascii_hexdigit()).then_some(())?;
    Some((u32::from_str_radix(digits, 16).ok().filter(|code| *code <= LAST)?, rest))
}
