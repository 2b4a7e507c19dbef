//! Reading a command's output as it comes, up to a limit.

use std::io::Read;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, JoinHandle};

/// For each stream: far more than any model that could be checked.
const LIMIT_BYTES: u64 = 64 << 20;

pub struct Capture(JoinHandle<Vec<u8>>);

impl Capture {
    /// Sets `flooded` once the stream passes the limit.
    pub fn start(mut stream: impl Read + Send + 'static, flooded: Arc<AtomicBool>) -> Self {
        Self(thread::spawn(move || {
            let mut bytes = Vec::new();
            // A stream that fails has ended, and what came before still counts.
            let _ = stream.by_ref().take(LIMIT_BYTES + 1).read_to_end(&mut bytes);
            if bytes.len() as u64 > LIMIT_BYTES {
                flooded.store(true, Ordering::SeqCst);
                bytes = Vec::new();
            }
            bytes
        }))
    }

    /// Waits for the end of the stream.
    pub fn finish(self) -> String {
        String::from_utf8_lossy(&self.0.join().unwrap_or_default()).into_owned()
    }
}
