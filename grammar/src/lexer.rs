//! The tokens of SMT-LIB 2.6, and `'` and `#` inside symbols.

use logos::{Lexer, Logos};

use crate::tree::Span;

/// A token's kind; its text is its span.
#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\r\n\x0C\u{FEFF}]+")]
#[logos(skip(r";[^\r\n]*", allow_greedy = true))]
#[logos(subpattern first = r"[a-zA-Z~!@$%^&*_+=<>.?/\-]")]
#[logos(subpattern rest = r"[a-zA-Z0-9~!@$%^&*_+=<>.?/\-'#]")]
pub enum Token {
    #[token("(")]
    Open,
    #[token(")")]
    Close,
    #[regex("[0-9]+", priority = 3)]
    Numeral,
    #[regex(r"[0-9]+\.[0-9]+", priority = 3)]
    Decimal,
    #[regex("#x[0-9a-fA-F]+|#b[01]+")]
    Bits,
    /// Digits that run into letters, which would otherwise be read as two tokens.
    #[regex("[0-9](?&rest)+", priority = 1)]
    Garbled,
    #[token("\"", close_string)]
    String,
    #[regex("(?&first)(?&rest)*", priority = 1)]
    #[token("|", close_bar)]
    Symbol,
    #[regex(":(?&rest)+")]
    Keyword,
    #[token("let")]
    Let,
    #[token("forall")]
    Forall,
    #[token("exists")]
    Exists,
    #[token("as")]
    As,
    #[token("!")]
    Bang,
    #[token("_")]
    Underscore,
    /// A word or keyword that has a meaning only in certain positions; see `parser`.
    Word(Word),
}

/// A token between its first byte and the byte after its last.
pub type Lexeme = (usize, Token, usize);

/// The words that the grammar names. Elsewhere they are ordinary symbols and keywords.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Word {
    Assert,
    CheckSat,
    CheckSatAssuming,
    CheckSatUsing,
    DeclareConst,
    DeclareDatatype,
    DeclareDatatypes,
    DeclareFun,
    DeclareRel,
    DeclareSort,
    DeclareVar,
    DefineConst,
    DefineFun,
    DefineRecursive,
    DefineRecursives,
    DefineSort,
    Echo,
    Exit,
    GetModel,
    GetValue,
    Pop,
    Push,
    Query,
    Remark,
    Request,
    Reset,
    ResetAssertions,
    Rule,
    SetOption,
    Match,
    Par,
    Model,
    Derivation,
    Step,
    Repeat,
    End,
    Assuming,
    Clause,
    Count,
    From,
    Hidden,
    Index,
    State,
    Values,
    Version,
    Assume,
    CheckSynth,
    Constraint,
    DeclarePrimedVar,
    HornConstraint,
    InvariantConstraint,
    SynthFun,
    SynthInv,
}

impl Word {
    /// The command that `symbol` names.
    pub fn command(symbol: &str) -> Option<Word> {
        Some(match symbol {
            "assert" => Word::Assert,
            "check-sat" => Word::CheckSat,
            "check-sat-assuming" => Word::CheckSatAssuming,
            "check-sat-using" => Word::CheckSatUsing,
            "declare-const" => Word::DeclareConst,
            "declare-datatype" => Word::DeclareDatatype,
            "declare-datatypes" => Word::DeclareDatatypes,
            "declare-fun" => Word::DeclareFun,
            "declare-rel" => Word::DeclareRel,
            "declare-sort" => Word::DeclareSort,
            "declare-var" => Word::DeclareVar,
            "define-const" => Word::DefineConst,
            "define-fun" => Word::DefineFun,
            "define-fun-rec" => Word::DefineRecursive,
            "define-funs-rec" => Word::DefineRecursives,
            "define-sort" => Word::DefineSort,
            "echo" => Word::Echo,
            "exit" => Word::Exit,
            "get-model" => Word::GetModel,
            "get-value" => Word::GetValue,
            "pop" => Word::Pop,
            "push" => Word::Push,
            "query" => Word::Query,
            "set-info" | "set-logic" => Word::Remark,
            "get-assertions"
            | "get-assignment"
            | "get-info"
            | "get-option"
            | "get-proof"
            | "get-unsat-assumptions"
            | "get-unsat-core" => Word::Request,
            "reset" => Word::Reset,
            "reset-assertions" => Word::ResetAssertions,
            "rule" => Word::Rule,
            "set-option" => Word::SetOption,
            "model" => Word::Model,
            "derivation" => Word::Derivation,
            _ => return None,
        })
    }

    /// The command that `symbol` names in SyGuS, which has some of SMT-LIB's too.
    pub fn in_sygus(symbol: &str) -> Option<Word> {
        Some(match symbol {
            "assume" => Word::Assume,
            "check-synth" => Word::CheckSynth,
            "chc-constraint" => Word::HornConstraint,
            "constraint" => Word::Constraint,
            "declare-primed-var" => Word::DeclarePrimedVar,
            "inv-constraint" => Word::InvariantConstraint,
            "set-feature" | "set-options" => Word::Remark,
            "synth-fun" => Word::SynthFun,
            "synth-inv" => Word::SynthInv,
            _ => return Word::command(symbol),
        })
    }

    /// The word of the derivation format that `text` is.
    pub fn in_derivation(text: &str) -> Option<Word> {
        Some(match text {
            "step" => Word::Step,
            "repeat" => Word::Repeat,
            "end" => Word::End,
            ":assuming" => Word::Assuming,
            ":clause" => Word::Clause,
            ":count" => Word::Count,
            ":from" => Word::From,
            ":hidden" => Word::Hidden,
            ":index" => Word::Index,
            ":state" => Word::State,
            ":values" => Word::Values,
            ":version" => Word::Version,
            _ => return None,
        })
    }
}

/// Where each token of `source` stands, and each stretch that is neither a token nor a comment.
pub fn lexemes(source: &str) -> impl Iterator<Item = Span> {
    Token::lexer(source).spanned().map(|(_, range)| Span::new(range.start, range.end))
}

fn close_bar(lexer: &mut Lexer<Token>) -> bool {
    lexer.remainder().find('|').map(|length| lexer.bump(length + 1)).is_some()
}

/// Inside a string, `""` is a quotation mark.
fn close_string(lexer: &mut Lexer<Token>) -> bool {
    let rest = lexer.remainder();
    let mut length = 0;
    while let Some(offset) = rest[length..].find('"') {
        length += offset + 1;
        if !rest[length..].starts_with('"') {
            lexer.bump(length);
            return true;
        }
        length += 1;
    }
    false
}
