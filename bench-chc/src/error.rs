//! What can go wrong, each with its place.

use std::fmt::Display;
use std::io;
use std::path::{Path, PathBuf};

/// Why a command could not do its work. A solver's failure is a result, not an error.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// A file cannot be read, written or understood.
    #[error("{0}: {1}")]
    File(PathBuf, String),
    /// A line of a file cannot be understood.
    #[error("{0}:{1}: {2}")]
    Line(PathBuf, usize, String),
    /// The named solver cannot be used.
    #[error("solver {0}: {1}")]
    Solver(String, String),
    /// The options ask for something that cannot be had.
    #[error("{0}")]
    Request(String),
    /// A process could not be started or watched.
    #[error("cannot run {0}: {1}")]
    Process(PathBuf, io::Error),
    /// The plotting library failed.
    #[error("cannot draw a plot: {0}")]
    Plot(String),
}

pub(crate) trait InFile<T> {
    /// Names the file that a failure is about.
    fn in_file(self, path: &Path) -> Result<T, Error>;
}

impl<T, E: Display> InFile<T> for Result<T, E> {
    fn in_file(self, path: &Path) -> Result<T, Error> {
        self.map_err(|cause| Error::File(path.to_owned(), cause.to_string()))
    }
}
