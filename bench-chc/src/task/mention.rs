//! A task as a folder, a list or a definition names it.

use std::path::PathBuf;

use crate::results::Verdict;

pub struct Mention {
    pub file: PathBuf,
    pub family: Option<String>,
    pub expected: Option<Verdict>,
}

impl Mention {
    pub fn bare(file: PathBuf) -> Self {
        Self { file, family: None, expected: None }
    }
}
