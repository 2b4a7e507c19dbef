//! The file of `--lemmas`. The main thread writes it before each answer, so that whoever reads the
//! answer finds it, however the search has ended.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::Context;
use solver::Monitor;

use super::target;
use crate::memory::NO_LEMMAS;

pub struct LemmaFile {
    path: PathBuf,
    /// Whether it holds the hints too, which are better than nothing.
    has_hints: bool,
    written: Option<Arc<str>>,
}

impl LemmaFile {
    /// Refuses a path at which the lemmas would destroy something other than earlier ones.
    pub fn admit(path: &Path, input: &Path, has_hints: bool) -> Result<(), String> {
        let is_other = !has_hints && target::holds_other_than(path, "(\n");
        let cause = target::conflict(path, &[input])
            .or(is_other.then_some("that would overwrite a file that holds no lemmas"))
            .or((path == "-").then_some("standard output is for the answer"));
        cause.map_or(Ok(()), |cause| Err(format!("cannot write the lemmas to {path:?}: {cause}")))
    }

    /// Makes sure before the search that the file can be written.
    pub fn new(path: PathBuf, has_hints: bool) -> anyhow::Result<LemmaFile> {
        let file = LemmaFile { path, has_hints, written: None };
        let opened = std::fs::File::options().append(true).create(true).open(&file.path);
        opened.with_context(|| file.failure())?;
        Ok(file)
    }

    /// Writes what the monitor has, unless the file has that already.
    pub fn update(&mut self, monitor: &Monitor) -> anyhow::Result<()> {
        let nothing = || (!self.has_hints).then(|| NO_LEMMAS.into());
        let latest = monitor.lemmas().clone().or_else(nothing);
        if let Some(text) = latest.filter(|it| Some(it) != self.written.as_ref()) {
            std::fs::write(&self.path, &*text).with_context(|| self.failure())?;
            self.written = Some(text);
        }
        Ok(())
    }

    fn failure(&self) -> String {
        format!("cannot write the lemmas to {:?}", self.path)
    }
}
