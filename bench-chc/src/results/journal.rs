//! Appending to a result file, so that a kill at any moment loses no finished row.

use std::fs::{self, File, TryLockError};
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use serde::Serialize;

use super::record::{FORMAT, Record};
use super::shard::Shard;
use crate::error::{Error, InFile};

pub struct Journal {
    path: PathBuf,
    file: File,
}

#[derive(Serialize)]
struct Line<'a> {
    format: u64,
    #[serde(flatten)]
    record: &'a Record,
}

impl Journal {
    /// Takes the file for this process alone, and mends a last line that a kill cut short.
    pub fn open(folder: &Path, shard: Option<Shard>) -> Result<Self, Error> {
        fs::create_dir_all(folder).in_file(folder)?;
        let path = folder.join(match shard {
            Some(Shard { number, count }) => format!("results-{number}-of-{count}.jsonl"),
            None => "results.jsonl".to_owned(),
        });
        let mut file =
            File::options().read(true).append(true).create(true).open(&path).in_file(&path)?;
        // Some cluster file systems have no locks, and a run there goes on without one.
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            return Err("another run is writing to this file").in_file(&path);
        }
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes).in_file(&path)?;
        let whole = super::reader::without_torn_line(&bytes);
        file.set_len(whole.len() as u64).in_file(&path)?;
        if whole.last().is_some_and(|&byte| byte != b'\n') {
            file.write_all(b"\n").in_file(&path)?;
        }
        Ok(Self { path, file })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn append(&mut self, record: &Record) -> Result<(), Error> {
        let mut line = serde_json::to_vec(&Line { format: FORMAT, record }).in_file(&self.path)?;
        line.push(b'\n');
        self.file.write_all(&line).and_then(|()| self.file.sync_data()).in_file(&self.path)
    }
}
