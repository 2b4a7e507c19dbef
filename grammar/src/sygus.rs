//! The two spellings of SyGuS 1 that SMT-LIB and SyGuS 2 do not have.

use crate::lexer::{Lexeme, Token};

/// A parenthesis that is open.
#[derive(Default)]
struct List {
    /// The position of the first token of each item so far.
    items: Vec<usize>,
}

/// The tokens of a command with `(BitVec 8)` as `(_ BitVec 8)`, and no sorts in the bindings of `let`.
pub fn in_version_2(source: &str, tokens: Vec<Lexeme>) -> Vec<Lexeme> {
    let mut result: Vec<Lexeme> = Vec::with_capacity(tokens.len());
    let mut open: Vec<List> = Vec::new();
    for (start, token, end) in tokens {
        if token == Token::Close {
            let list = open.pop().unwrap_or_default();
            let is_binding = matches!(&open[..], [.., around, _]
                if matches!(around.items[..], [head, _] if result[head].1 == Token::Let));
            if let (true, &[_, sort, value]) = (is_binding, &list.items[..]) {
                result.drain(sort..value);
            }
        } else if let Some(list) = open.last_mut() {
            list.items.push(result.len());
            if list.items.len() == 1 && &source[start..end] == "BitVec" {
                result.push((start, Token::Underscore, start));
            }
        }
        if token == Token::Open {
            open.push(List::default());
        }
        result.push((start, token, end));
    }
    result
}
