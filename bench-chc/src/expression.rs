//! SMT-LIB text as S-expressions, kept as flat lists of tokens so that no depth is too great.

use std::fmt;

/// One token, or a list with its parentheses.
#[derive(Clone, Copy)]
pub struct Expression<'a>(pub &'a [&'a str]);

/// Splits `text` into tokens. A quotation that never ends takes the rest of the text.
pub fn tokens(text: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    let mut rest = text.trim_start_matches('\u{feff}').trim_ascii_start();
    while let Some(first) = rest.bytes().next() {
        let length = match first {
            b'(' | b')' => Some(1),
            b';' => rest.find('\n'),
            b'|' => rest[1..].find('|').map(|end| end + 2),
            b'"' => string_length(rest),
            _ => rest.find(|next: char| next.is_ascii_whitespace() || "();|\"".contains(next)),
        };
        let (token, after) = rest.split_at(length.unwrap_or(rest.len()));
        if first != b';' {
            tokens.push(token);
        }
        rest = after.trim_ascii_start();
    }
    tokens
}

/// Two quotes in a row stand for one.
fn string_length(text: &str) -> Option<usize> {
    let mut length = 0;
    while text[length..].starts_with('"') {
        length += text[length + 1..].find('"')? + 2;
    }
    Some(length)
}

/// The expressions that `tokens` start with; an `Err` ends them if the parentheses do not match.
pub fn sequence<'a>(
    mut tokens: &'a [&'a str],
) -> impl Iterator<Item = Result<Expression<'a>, &'static str>> {
    std::iter::from_fn(move || {
        tokens.first()?;
        let mut depth = 0_isize;
        let last = tokens.iter().position(|&token| {
            depth += isize::from(token == "(") - isize::from(token == ")");
            depth <= 0
        });
        let Some(last) = last.filter(|_| depth == 0) else {
            tokens = &[];
            return Some(Err("its parentheses do not match"));
        };
        let (expression, rest) = tokens.split_at(last + 1);
        tokens = rest;
        Some(Ok(Expression(expression)))
    })
}

/// `|x|` and `x` are one symbol.
pub fn symbol(token: &str) -> &str {
    token.trim_matches('|')
}

impl<'a> Expression<'a> {
    /// The members of a list; a token has none.
    pub fn items(self) -> Vec<Self> {
        match self.0 {
            ["(", inner @ .., ")"] => sequence(inner).flatten().collect(),
            _ => Vec::new(),
        }
    }

    /// The first token within a list.
    pub fn head(self) -> &'a str {
        self.0.get(1).copied().unwrap_or_default()
    }

    /// The symbol that a token is.
    pub fn name(self) -> &'a str {
        symbol(self.0.first().copied().unwrap_or_default())
    }

    pub fn symbols(self) -> impl Iterator<Item = &'a str> {
        self.0.iter().copied().map(symbol)
    }
}

impl fmt::Display for Expression<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.0.join(" "))
    }
}
