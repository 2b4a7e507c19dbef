//! S-expressions, read as a client reads them: with nothing of the code under test.

use std::collections::HashMap;
use std::fmt;

#[derive(Clone, Debug, PartialEq)]
pub enum Tree {
    Atom(String),
    List(Vec<Tree>),
}

/// Every expression of `text`, if none is left open. Bars are dropped.
pub fn trees(text: &str) -> Option<Vec<Tree>> {
    let mut open = vec![Vec::new()];
    let mut rest = text.trim_start();
    while let Some(first) = rest.chars().next() {
        let length = match first {
            '(' | ')' => 1,
            ';' => rest.find('\n')?,
            '|' | '"' => rest[1..].find(first)? + 2,
            _ => rest.find(|c: char| c.is_whitespace() || "()".contains(c)).unwrap_or(rest.len()),
        };
        match first {
            '(' => open.push(Vec::new()),
            ')' => {
                let list = Tree::List(open.pop()?);
                open.last_mut()?.push(list);
            }
            ';' => {}
            _ => open.last_mut()?.push(Tree::Atom(rest[..length].trim_matches('|').into())),
        }
        rest = rest[length..].trim_start();
    }
    open.pop().filter(|_| open.is_empty())
}

impl Tree {
    pub fn items(&self) -> &[Tree] {
        match self {
            Tree::Atom(_) => &[],
            Tree::List(items) => items,
        }
    }

    pub fn starts_with(&self, word: &str) -> bool {
        matches!(self.items().first(), Some(Tree::Atom(first)) if first == word)
    }

    pub fn without_lets(&self, bound: &HashMap<String, Tree>) -> Tree {
        match self {
            Tree::Atom(name) => bound.get(name).unwrap_or(self).clone(),
            Tree::List(items) if self.starts_with("let") => {
                let mut inner = bound.clone();
                for pair in items[1].items().iter().map(Tree::items) {
                    inner.insert(pair[0].to_string(), pair[1].without_lets(bound));
                }
                items[2].without_lets(&inner)
            }
            Tree::List(items) => {
                assert!(!items.is_empty(), "solc fails on an empty list in a term");
                Tree::List(items.iter().map(|item| item.without_lets(bound)).collect())
            }
        }
    }
}

impl fmt::Display for Tree {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Tree::Atom(text) => formatter.write_str(text),
            Tree::List(items) => {
                let items: Vec<String> = items.iter().map(Tree::to_string).collect();
                write!(formatter, "({})", items.join(" "))
            }
        }
    }
}
