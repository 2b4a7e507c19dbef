//! The text of the program's files, for messages.

use std::path::Path;
use std::sync::{Arc, Mutex};

use rustc_hash::FxHashMap;

use crate::ir::Site;
use crate::settings::Source;

/// A longer line is not shown.
const SHOWN: usize = 400;

/// A file's name as messages give it.
pub fn name(path: &Path) -> String {
    if path == "-" {
        "standard input".into()
    } else {
        path.display().to_string().replace(char::is_control, " ")
    }
}

type Line = Box<[u8]>;

pub struct Texts {
    pub sources: Vec<Source>,
    lines: Mutex<FxHashMap<Arc<str>, Vec<Line>>>,
}

impl Texts {
    pub fn new(sources: Vec<Source>) -> Texts {
        Texts { sources, lines: Mutex::default() }
    }

    /// The file that was given under this name, unless it is a header.
    pub fn source(&self, file: &str) -> Option<&Source> {
        self.sources.iter().find(|it| name(&it.path) == file)
    }

    /// The line of `site`, before and from its column.
    pub fn around(&self, site: &Site) -> Option<(String, String)> {
        let mut files = self.lines.lock().ok()?;
        let lines = files.entry(site.file.clone()).or_insert_with(|| {
            let header = || {
                Path::new(&*site.file).is_file().then(|| std::fs::read(&*site.file).ok()).flatten()
            };
            let bytes = self
                .source(&site.file)
                .map(|it| it.bytes.clone())
                .or_else(header)
                .unwrap_or_default();
            let lines =
                bytes.split(|it| *it == b'\n').map(|it| it.strip_suffix(b"\r").unwrap_or(it));
            lines.flat_map(|it| it.split(|it| *it == b'\r')).map(Line::from).collect()
        });
        let (before, after) = lines
            .get(site.line.checked_sub(1)?)?
            .split_at_checked(site.column.saturating_sub(1))?;
        let text = |bytes| String::from_utf8_lossy(bytes).replace(char::is_control, " ");
        Some((text(before), text(after)))
    }

    /// The line of `site`, with a caret under its column.
    pub fn excerpt(&self, site: &Site) -> String {
        let parts = self.around(site).filter(|(before, after)| before.len() + after.len() <= SHOWN);
        parts.map_or(String::new(), |(before, after)| {
            format!(
                "\n{:>5} | {before}{after}\n      | {:2$}^",
                site.line,
                "",
                before.chars().count()
            )
        })
    }

    /// The variable, member or element that is written at `site`, such as `p->rows[i + 1]`.
    pub fn operand(&self, site: &Site) -> Option<String> {
        let (_, after) = self.around(site)?;
        let mut depth = 0;
        let ends = |letter: char| {
            depth += i32::from(letter == '[') - i32::from(letter == ']');
            depth < 0 || depth == 0 && !(letter.is_alphanumeric() || "_.->]".contains(letter))
        };
        let text = after.split(ends).next()?;
        Some(text[..=text.rfind(']')?].to_owned())
    }

    /// The variable that the call at `site` is assigned to.
    pub fn receiver(&self, site: &Site) -> Option<String> {
        let (before, _) = self.around(site)?;
        let target = before.trim_end().strip_suffix('=')?.trim_end();
        let name = target.rsplit(|it: char| !(it.is_alphanumeric() || it == '_')).next()?;
        let is_whole = !target[..target.len() - name.len()].ends_with(['.', '>', '*']);
        let rest = self.around(&self.closing(site)?)?.1;
        (is_whole && !name.is_empty() && rest[1..].trim_start().starts_with([';', ',']))
            .then(|| name.to_owned())
    }

    /// Where the body starts, if `site` is that of a `do`.
    pub fn body_of_do(&self, site: &Site) -> Option<Site> {
        self.around(site)?
            .1
            .strip_prefix("do")
            .filter(|it| !it.starts_with(|it: char| it.is_alphanumeric() || it == '_'))?;
        let starts = std::iter::once((site.line, site.column + 2))
            .chain((site.line + 1..).map(|line| (line, 1)));
        let sites = starts.map(|(line, column)| Site { line, column, ..site.clone() });
        let mut rests = sites.map_while(|it| Some((self.around(&it)?.1, it)));
        rests.find_map(|(rest, it)| {
            Some(Site { column: it.column + rest.find(|it: char| !it.is_whitespace())?, ..it })
        })
    }

    /// Where the call at `site` ends, if that is in the same line.
    pub fn closing(&self, site: &Site) -> Option<Site> {
        let mut depth = 0;
        let closes = |letter: char| {
            depth += i32::from(letter == '(') - i32::from(letter == ')');
            depth == 0 && letter == ')'
        };
        Some(Site { column: site.column + self.around(site)?.1.find(closes)?, ..site.clone() })
    }
}
