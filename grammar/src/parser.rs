//! Feeds the grammar the tokens of one command, and words its errors.

use lalrpop_util::ParseError;
use logos::{Lexer, Logos};

use crate::commands::CommandParser;
use crate::error::SyntaxError;
use crate::lexer::{Lexeme, Token, Word};
use crate::sygus::in_version_2;
use crate::tree::{Parsed, Span, Tree};

/// The deepest nesting of parentheses that is read.
pub const MAX_NESTING: usize = 1_000_000;

/// Parses the first command at or after `offset`; `None` if only blanks and comments are left.
pub fn parse_command(source: &str, offset: usize) -> Result<Option<Parsed>, SyntaxError> {
    parse(source, offset, false)
}

/// The same for a command of SyGuS, in either version.
pub fn parse_sygus_command(source: &str, offset: usize) -> Result<Option<Parsed>, SyntaxError> {
    parse(source, offset, true)
}

fn parse(source: &str, offset: usize, is_sygus: bool) -> Result<Option<Parsed>, SyntaxError> {
    let mut lexer = Token::lexer(source);
    lexer.bump(offset);
    let mut tokens =
        CommandTokens { lexer, span: None, depth: 0, command: None, opened: false, is_sygus };
    let mut tree = Tree::default();
    let mut read = |tokens: &mut dyn Iterator<Item = Result<Lexeme, SyntaxError>>| {
        CommandParser::new().parse(source, &mut tree, tokens)
    };
    let result = match is_sygus {
        true => {
            let list = tokens.by_ref().collect::<Result<_, _>>()?;
            read(&mut in_version_2(source, list).into_iter().map(Ok))
        }
        false => read(&mut tokens),
    };
    let Some(span) = tokens.span else { return Ok(None) };
    match result {
        Ok(command) => Ok(Some(Parsed { command: *command, tree, span })),
        Err(error) => Err(explain(error, source, span)),
    }
}

/// The tokens up to the parenthesis that closes the first one.
struct CommandTokens<'s> {
    lexer: Lexer<'s, Token>,
    /// From the first token to the latest.
    span: Option<Span>,
    depth: usize,
    command: Option<Word>,
    /// Whether the latest token was an opening parenthesis.
    opened: bool,
    is_sygus: bool,
}

impl CommandTokens<'_> {
    /// Producers name predicates `exit`, `query` or `step`, so such words are special only where
    /// no predicate can stand.
    fn word(&mut self, token: Token) -> Option<Word> {
        let text = self.lexer.slice();
        match (self.depth, self.command, token) {
            (1, None, Token::Symbol) if self.opened => {
                self.command =
                    if self.is_sygus { Word::in_sygus(text) } else { Word::command(text) };
                self.command
            }
            (2, None | Some(Word::Model), Token::Symbol) if text.starts_with("define-fun") => {
                Word::command(text)
            }
            (_, Some(Word::DeclareDatatype | Word::DeclareDatatypes), Token::Symbol) => {
                (self.opened && text == "par").then_some(Word::Par)
            }
            (2, Some(Word::Derivation), Token::Symbol) if self.opened => Word::in_derivation(text),
            (_, Some(Word::Derivation), Token::Keyword) => Word::in_derivation(text),
            (_, _, Token::Symbol) if self.opened && text == "match" => Some(Word::Match),
            _ => None,
        }
    }

    fn fault(&self) -> SyntaxError {
        let start = self.lexer.span().start;
        let text = self.lexer.slice();
        let first = self.lexer.source()[start..].chars().next().unwrap_or_default();
        let message = match first {
            '|' => "this quoted symbol is never closed: expected `|`".into(),
            '"' => "this string is never closed: expected `\"`".into(),
            '(' => format!("parentheses are nested deeper than the limit of {MAX_NESTING}"),
            '0'..='9' => format!("`{}` is neither a number nor a symbol", excerpt(text)),
            _ => format!(
                "unexpected character `{}` (U+{:04X}); a symbol that has it needs |bars|",
                first.escape_debug(),
                u32::from(first)
            ),
        };
        SyntaxError { message, span: Span::new(start, start + first.len_utf8()) }
    }
}

impl Iterator for CommandTokens<'_> {
    type Item = Result<Lexeme, SyntaxError>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.depth == 0 && self.span.is_some() {
            return None;
        }
        let token = self.lexer.next()?;
        let range = self.lexer.span();
        self.span.get_or_insert(Span::new(range.start, 0)).end = range.end as u32;
        let mut token = match token {
            Err(()) | Ok(Token::Garbled) => return Some(Err(self.fault())),
            Ok(Token::Open) if self.depth == MAX_NESTING => return Some(Err(self.fault())),
            Ok(token) => token,
        };
        match token {
            Token::Open => self.depth += 1,
            Token::Close => self.depth = self.depth.saturating_sub(1),
            Token::Symbol | Token::Keyword => token = self.word(token).map_or(token, Token::Word),
            _ => {}
        }
        self.opened = token == Token::Open;
        Some(Ok((range.start, token, range.end)))
    }
}

fn explain(error: ParseError<usize, Token, SyntaxError>, source: &str, read: Span) -> SyntaxError {
    let opening = Span { start: read.start, end: read.start + 1 };
    match error {
        ParseError::User { error } => error,
        ParseError::UnrecognizedToken { token: (start, ..), .. }
            if is_left_open(source, read.start as usize, start) =>
        {
            SyntaxError {
                message: "this command is left open: expected `)` before the next one".into(),
                span: opening,
            }
        }
        ParseError::UnrecognizedToken { token: (start, _, end), expected } => {
            let found = excerpt(&source[start..end]);
            let message = if start == read.start as usize {
                format!("unexpected `{found}`: expected `(` and a command")
            } else {
                format!("unexpected `{found}`: expected {}", expectation(&expected))
            };
            SyntaxError { message, span: Span::new(start, end) }
        }
        _ => SyntaxError {
            message: "the input ends inside this command: expected `)`".into(),
            span: opening,
        },
    }
}

/// Whether the command at `start` runs into the next one, which is why the token at `unexpected`
/// does not fit. Predicates may have the names of commands, so such a name shows this only if it
/// is the unexpected part, or if the command never ends.
fn is_left_open(source: &str, start: usize, unexpected: usize) -> bool {
    let mut lexer = Token::lexer(source);
    lexer.bump(start);
    let mut depth = 0_usize;
    let mut opening = None;
    let mut has_inner_command = false;
    while let Some(token) = lexer.next() {
        let at = lexer.span().start;
        match (token, opening) {
            (Ok(Token::Open), _) => depth += 1,
            (Ok(Token::Close), _) => depth = depth.saturating_sub(1),
            (Ok(Token::Symbol), Some(opening))
                if depth > 1 && opening <= unexpected && Word::command(lexer.slice()).is_some() =>
            {
                if depth == 2 && opening == unexpected {
                    return true;
                }
                has_inner_command = true;
            }
            _ => {}
        }
        if depth == 0 {
            return false;
        }
        opening = (token == Ok(Token::Open)).then_some(at);
    }
    has_inner_command
}

/// The grammar's list of terminals, in words.
fn expectation(terminals: &[String]) -> String {
    let terminals: Vec<&str> = terminals.iter().map(|name| name.trim_matches('"')).collect();
    let has = |name| terminals.contains(&name);
    if has("assert") {
        return "a command, such as `assert`".into();
    }
    if has("decimal") {
        return if has(")") { "a term or `)`" } else { "a term" }.into();
    }
    let words = terminals.iter().map(|name| match *name {
        "numeral" | "string" | "symbol" | "keyword" => format!("a {name}"),
        _ => format!("`{name}`"),
    });
    words.collect::<Vec<_>>().join(" or ")
}

/// The start of `text`, short enough for a message.
fn excerpt(text: &str) -> String {
    text.chars().take_while(|c| !c.is_control()).take(40).collect()
}
