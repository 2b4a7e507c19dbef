//! Whether a picture may be written to a path.

use std::fs::{self, File, Metadata};
use std::io::Read;
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::fs::MetadataExt;
use std::path::Path;

/// Names that promise another format.
const OTHER_FORMATS: [&str; 14] = [
    "avif", "bmp", "eps", "gif", "gz", "jpeg", "jpg", "pdf", "png", "ps", "svgz", "tif", "tiff",
    "webp",
];

/// Refuses a path at which SVG would destroy something, or pass for another format.
pub fn admit(path: &Path, script: &Path) -> Result<(), String> {
    let refuse = |cause: &str| Err(format!("cannot plot to {path:?}: {cause}"));
    // A device or a pipe has nothing to lose.
    if let Some(existing) = fs::metadata(path).ok().filter(Metadata::is_file) {
        let is_same = |other: Option<Metadata>| {
            other
                .is_some_and(|other| other.dev() == existing.dev() && other.ino() == existing.ino())
        };
        let input = if script == "-" {
            behind(std::io::stdin().as_fd())
        } else {
            fs::metadata(script).ok()
        };
        if is_same(input) {
            return refuse("that is the input");
        } else if is_same(behind(std::io::stdout().as_fd())) {
            return refuse("the answer is written there");
        } else if !is_named_svg(path) && existing.len() > 0 && !holds_svg(path) {
            return refuse("that would overwrite a file that is not SVG");
        }
    }
    match OTHER_FORMATS.into_iter().any(|format| has_extension(path, format)) {
        true => refuse("the plot is SVG, so give it a name that ends in .svg"),
        false => Ok(()),
    }
}

pub fn is_named_svg(path: &Path) -> bool {
    has_extension(path, "svg")
}

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

fn holds_svg(path: &Path) -> bool {
    let mut start = [0; 4];
    File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok() && start == *b"<svg"
}

/// The file that a standard stream is connected to.
fn behind(stream: BorrowedFd) -> Option<Metadata> {
    File::from(stream.try_clone_to_owned().ok()?).metadata().ok()
}
