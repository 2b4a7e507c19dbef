//! Recognises the other formats that verification tasks come in, by their content.

use grammar::lexemes;
use grammar::tree::Span;

use crate::error::Error;

/// The annotations that only a transition system has.
const VMT_MARKS: [&str; 4] = [":next", ":invar-property", ":live-property", ":ltl-property"];
/// Those of its annotations that someone might also give to a clause.
const VMT_ROLES: [&str; 2] = [":init", ":trans"];
const SYGUS_COMMANDS: [&str; 6] = [
    "synth-fun",
    "synth-inv",
    "inv-constraint",
    "chc-constraint",
    "declare-primed-var",
    "check-synth",
];

/// A format other than a script of Horn clauses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// A transition system as annotated SMT-LIB terms. It is also a well-formed script, which
    /// asserts nothing about the system, so its verdict as a script would mislead.
    Vmt,
    /// A problem of syntax-guided synthesis.
    Sygus,
    /// A circuit over words.
    Btor2,
    /// Horn clauses as `head :- body.`
    Prolog,
}

impl Format {
    /// The format of `source` if it is one of these, and the place that shows it.
    pub fn of(source: &str) -> Option<(Format, Span)> {
        let btor2 = || Some((Format::Btor2, first_btor2_sort(source)?));
        let prolog = || Some((Format::Prolog, first_prolog_head(source)?));
        btor2().or_else(prolog).or_else(|| Clues::of(source).format())
    }

    /// A quick test that every part of a VMT file with an annotation passes.
    pub(crate) fn may_be_vmt(text: &str) -> bool {
        let is_keyword =
            |at: usize| VMT_MARKS.iter().chain(&VMT_ROLES).any(|it| text[at..].starts_with(it));
        text.match_indices(':').any(|(at, _)| is_keyword(at))
    }

    pub(crate) fn refusal(self, span: Span) -> Error {
        let (what, is_read) = match self {
            Format::Vmt => ("a transition system in VMT", true),
            Format::Sygus => ("a synthesis problem in SyGuS", true),
            Format::Btor2 => ("a circuit in BTOR2", false),
            Format::Prolog => ("written in Prolog", false),
        };
        let place = if is_read { " here; `dlia2-chc FILE` solves it" } else { "" };
        Error::invalid(
            span,
            format!("this is {what}, and only Horn clauses in SMT-LIB are read{place}"),
        )
    }
}

/// What the commands of a text in parentheses say about its format.
#[derive(Default)]
struct Clues {
    sygus_command: Option<Span>,
    vmt_mark: Option<Span>,
    vmt_role: Option<Span>,
    has_horn_logic: bool,
    /// Other than of `true`, with which a VMT file ends.
    has_assertion: bool,
    has_rule: bool,
}

impl Clues {
    fn of(source: &str) -> Clues {
        let mut clues = Clues::default();
        let mut depth = 0_usize;
        let mut command = "";
        for span in lexemes(source) {
            match (span.text(source), depth) {
                ("(", 0) => (command, depth) = ("", 1),
                ("(", _) => depth += 1,
                (")", _) => depth = depth.saturating_sub(1),
                (_, 0) => {}
                ("exit", 1) if command.is_empty() => break,
                (word, 1) if command.is_empty() => {
                    command = word;
                    clues.has_rule |= word == "rule";
                    if SYGUS_COMMANDS.contains(&word) {
                        clues.sygus_command.get_or_insert(span);
                    }
                }
                (word, _) => clues.note(command, word, span),
            }
        }
        clues
    }

    /// Takes in a `word` within a `command`.
    fn note(&mut self, command: &str, word: &str, span: Span) {
        self.has_horn_logic |= (command, word) == ("set-logic", "HORN");
        self.has_assertion |= command == "assert" && word != "true";
        let has_term = matches!(command, "define-fun" | "define-const" | "assert");
        if has_term && VMT_MARKS.contains(&word) {
            self.vmt_mark.get_or_insert(span);
        } else if has_term && VMT_ROLES.contains(&word) {
            self.vmt_role.get_or_insert(span);
        }
    }

    /// Clauses that were translated from VMT may have kept its annotations, and are still clauses.
    fn format(self) -> Option<(Format, Span)> {
        let has_clauses = self.has_rule || self.has_horn_logic && self.has_assertion;
        let vmt = self.vmt_mark.or(self.vmt_role.filter(|_| !self.has_assertion));
        let vmt = vmt.filter(|_| !has_clauses).map(|span| (Format::Vmt, span));
        self.sygus_command.map(|span| (Format::Sygus, span)).or(vmt)
    }
}

/// Every other line of BTOR2 needs a sort, so the first declares one: `1 sort bitvec 8`.
fn first_btor2_sort(source: &str) -> Option<Span> {
    let [number, word, kind] = Vec::from_iter(lexemes(source).take(3)).try_into().ok()?;
    let is_sort = number.text(source).bytes().all(|byte| byte.is_ascii_digit())
        && (word.text(source), kind.text(source)) == ("sort", "bitvec");
    is_sort.then_some(Span { start: number.start, end: kind.end })
}

/// A Prolog program starts with a directive, or with a head that `:-` or a full stop follows.
fn first_prolog_head(source: &str) -> Option<Span> {
    let clause = after_prolog_comments(source.trim_start_matches('\u{feff}'));
    let start = source.len() - clause.len();
    if clause.starts_with(":-") || clause.starts_with("?-") {
        return Some(Span::new(start, start + 2));
    }
    let name = match clause.chars().next()? {
        '\'' => clause[1..].find('\'')? + 2,
        'a'..='z' => clause.find(|c: char| !c.is_alphanumeric() && c != '_')?,
        _ => return None,
    };
    let mut depth = 0;
    let arguments = clause[name..].bytes().take_while(|byte| {
        let was_open = depth > 0;
        depth += i64::from(*byte == b'(') - i64::from(*byte == b')');
        was_open || depth > 0
    });
    let (head, rest) = clause.split_at(name + arguments.count());
    let rest = after_prolog_comments(rest);
    // On a pipe, the text so far ends with a parenthesis.
    let is_cut_off = rest.is_empty() && head.ends_with(')');
    let is_fact = rest.strip_prefix('.').is_some_and(|it| !it.starts_with(char::is_alphanumeric));
    (is_fact || is_cut_off || rest.starts_with(":-")).then_some(Span::new(start, start + name))
}

fn after_prolog_comments(mut text: &str) -> &str {
    loop {
        text = text.trim_start();
        let split = match text.as_bytes() {
            [b'%', ..] => text.split_once(['\n', '\r']),
            [b'/', b'*', ..] => text[2..].split_once("*/"),
            _ => return text,
        };
        text = split.map_or("", |(_, rest)| rest);
    }
}
