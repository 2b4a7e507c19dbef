//! The debug records: where an instruction comes from, and the names and types of the source.

use std::fmt;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::cursor::{Cursor, unescaped};

/// A chain of types or scopes is followed this far, so a cycle does no harm.
const CHAIN: usize = 4096;

/// A record, by the position of its file and its number there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Metadata(u32, u32);

/// A place in the source. Lines and columns count from 1.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Site {
    /// As the compiler was given it, or found it.
    pub file: Arc<str>,
    /// Its number.
    pub line: usize,
    /// In bytes.
    pub column: usize,
}

impl fmt::Display for Site {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}:{}", self.file, self.line)
    }
}

/// One step from a variable to a part of it.
#[derive(Clone, Debug)]
pub enum PathStep {
    Member(String),
    /// An element, with the size of one.
    Element {
        index: i64,
        size: i64,
    },
}

/// The text of each record, for each file.
#[derive(Default)]
pub struct Debug(Vec<FxHashMap<u32, Box<str>>>);

impl Debug {
    pub(super) fn add(&mut self, ir: &str) {
        let records = ir.lines().filter_map(|line| {
            let (number, text) = line.strip_prefix('!')?.split_once(" = ")?;
            Some((number.parse().ok()?, text.into()))
        });
        self.0.push(records.collect());
    }

    /// The record with this number in the latest file.
    pub(super) fn latest(&self, number: u32) -> Option<Metadata> {
        Some(Metadata(self.0.len().checked_sub(1)? as u32, number))
    }

    fn text(&self, record: Metadata) -> &str {
        self.0[record.0 as usize].get(&record.1).map_or("", |text| text)
    }

    fn field(&self, record: Metadata, key: &str) -> Option<Cursor<'_>> {
        let text = self.text(record);
        let (start, _) = text.match_indices(key).find(|(at, _)| {
            let (before, after) = (&text[..*at], &text[at + key.len()..]);
            before.ends_with([' ', '('])
                && after.starts_with(": ")
                && before.matches('"').count().is_multiple_of(2)
        })?;
        Some(Cursor(&text[start + key.len() + 2..]))
    }

    pub fn link(&self, record: Metadata, key: &str) -> Option<Metadata> {
        Some(Metadata(record.0, self.field(record, key)?.name("!")?.parse().ok()?))
    }

    pub fn number(&self, record: Metadata, key: &str) -> Option<i64> {
        self.field(record, key)?.number().filter(|it: &i64| it.unsigned_abs() >> 56 == 0)
    }

    pub fn word(&self, record: Metadata, key: &str) -> Option<String> {
        let bytes = unescaped(self.field(record, key)?.word()?);
        Some(String::from_utf8_lossy(&bytes).replace(char::is_control, " "))
    }

    /// Whether the record is that of a variable.
    pub fn is_variable(&self, record: Metadata) -> bool {
        self.text(record).split('(').next().is_some_and(|kind| kind.ends_with("Variable"))
    }

    /// The items of a record like `!{!3, null}`.
    pub fn items(&self, record: Metadata) -> Vec<Option<Metadata>> {
        let list = self.text(record).split(['{', '}']).nth(1).unwrap_or_default();
        let item = |text: &str| Some(Metadata(record.0, Cursor(text).name("!")?.parse().ok()?));
        list.split(',').map(item).collect()
    }

    /// `record`, and the scopes round it from the innermost.
    pub fn scopes(&self, record: Metadata) -> impl Iterator<Item = Metadata> {
        std::iter::successors(Some(record), |inner| self.link(*inner, "scope")).take(CHAIN)
    }

    pub fn site(&self, record: Metadata) -> Site {
        let file = self.scopes(record).find_map(|it| self.word(self.link(it, "file")?, "filename"));
        let [line, column] =
            ["line", "column"].map(|key| self.number(record, key).unwrap_or(0) as usize);
        Site { file: file.unwrap_or_default().into(), line, column }
    }

    /// The type without its qualifiers and other names. An enumeration is its integer type.
    fn plain(&self, ty: Metadata) -> Metadata {
        let next = |ty: &Metadata| {
            let is_own = ["DW_TAG_pointer_type", "DW_TAG_array_type"]
                .iter()
                .any(|it| self.text(*ty).contains(it));
            self.link(*ty, "baseType").filter(|_| !is_own)
        };
        std::iter::successors(Some(ty), next).take(CHAIN).last().unwrap_or(ty)
    }

    /// If `ty` is an integer type, its width and whether it is signed. `_Bool` has the width 1.
    pub fn integer(&self, ty: Metadata) -> Option<(i64, bool)> {
        let ty = self.plain(ty);
        let encoding = self.field(ty, "encoding")?.word()?;
        let bits = if encoding == "DW_ATE_boolean" { 1 } else { self.number(ty, "size")? };
        (!encoding.contains("float")).then_some((bits, encoding.starts_with("DW_ATE_signed")))
    }

    fn size(&self, ty: Metadata) -> i64 {
        self.number(self.plain(ty), "size").unwrap_or(0) / 8
    }

    /// The way from a value of type `ty` to the scalar that starts at `offset`, and the type of that.
    pub fn path(&self, mut ty: Metadata, mut offset: i64) -> Option<(Vec<PathStep>, Metadata)> {
        let mut steps = Vec::new();
        for _ in 0..CHAIN {
            ty = self.plain(ty);
            let Some(parts) = self.link(ty, "elements") else {
                return (offset == 0).then_some((steps, ty));
            };
            let parts: Vec<Metadata> = self.items(parts).into_iter().flatten().collect();
            if let Some(element) = self.link(ty, "baseType") {
                for position in 0..parts.len() {
                    let times =
                        |size: i64, it: &Metadata| size.checked_mul(self.number(*it, "count")?);
                    let size = parts[position + 1..].iter().try_fold(self.size(element), times)?;
                    steps.push(PathStep::Element { index: offset.checked_div_euclid(size)?, size });
                    offset = offset.rem_euclid(size);
                }
                ty = element;
                continue;
            }
            let start = |member: Metadata| self.number(member, "offset").unwrap_or(0) / 8;
            ty = parts
                .into_iter()
                .find(|it| (0..self.size(*it)).contains(&(offset - start(*it))))?;
            (!self.text(ty).contains("DIFlagBitField")).then_some(())?;
            steps.extend(self.word(ty, "name").map(PathStep::Member));
            offset -= start(ty);
        }
        None
    }
}
