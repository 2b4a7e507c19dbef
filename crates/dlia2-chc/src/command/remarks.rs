//! Standard error. Harnesses merge it with the answer, so each line of text is an SMT-LIB comment.

use std::io::Write;
use std::time::Instant;

use super::{out_of_memory, progress};

/// Writes `text` with `; ` before each line.
pub fn remark(text: &str) {
    let lines = text.trim_end().split(['\n', '\r']).map(|line| format!("; {line}\n"));
    write(&lines.collect::<String>());
}

/// Writes `text` as it is.
pub fn write(text: &str) {
    // There is nowhere left to report that this failed.
    drop(progress::aside(|| std::io::stderr().write_all(text.as_bytes())));
}

struct Logger(Instant);

impl log::Log for Logger {
    fn enabled(&self, metadata: &log::Metadata) -> bool {
        metadata.target().starts_with("dlia2")
    }

    fn log(&self, record: &log::Record) {
        if self.enabled(record.metadata()) {
            remark(&format!("{:.3} s  {}", self.0.elapsed().as_secs_f64(), record.args()));
        }
    }

    fn flush(&self) {}
}

/// Sends panics, and with `-v` the log, through [`remark`].
pub fn install(verbosity: u8) {
    std::panic::set_hook(Box::new(|panic| {
        if out_of_memory::is_to_blame() {
            out_of_memory::halt();
        }
        remark(&format!("INTERNAL ERROR, please report it: {panic}"))
    }));
    if verbosity > 0 && log::set_boxed_logger(Box::new(Logger(Instant::now()))).is_ok() {
        log::set_max_level(if verbosity == 1 {
            log::LevelFilter::Info
        } else {
            log::LevelFilter::Debug
        });
    }
}
