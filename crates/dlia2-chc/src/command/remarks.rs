//! Standard error. Harnesses merge it with the answer, so each line of text is an SMT-LIB comment.

use std::io::Write;
use std::time::Instant;

use serde_json::json;

use super::arguments::StatsFormat;
use super::cause::Cause;
use super::{out_of_memory, progress};
use crate::Statistics;

/// Writes `text` with `; ` before each line.
pub fn remark(text: &str) {
    let lines = text.trim_end().split(['\n', '\r']).map(|line| format!("; {line}\n"));
    write(&lines.collect::<String>());
}

fn write(text: &str) {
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

/// `cause` is that of the latest `unknown`.
pub fn statistics(statistics: &Statistics, cause: Option<Cause>, format: StatsFormat) {
    let Statistics { engine, step, rounds, moves, smt_calls, times, faults } = statistics;
    if format == StatsFormat::Json {
        let seconds: serde_json::Map<_, _> = times
            .iter()
            .map(|(stage, time)| ((*stage).into(), time.as_secs_f64().into()))
            .collect();
        let object = json!({
            "engine": engine, "step": step, "rounds": rounds, "moves": moves, "smt_calls": smt_calls,
            "seconds": seconds, "faults": faults, "reason": cause.map(Cause::name),
        });
        return write(&format!("{object}\n"));
    }
    let finder =
        engine.zip(*step).map_or("nothing".into(), |(engine, step)| format!("{engine} ({step})"));
    let mut text = format!(
        "found by   {finder}\nrounds     {rounds}\nmoves      {moves}\nSMT calls  {smt_calls}\n"
    );
    if let Some(cause) = cause {
        text += &format!("reason     {}\n", cause.name());
    }
    for (stage, time) in times {
        text += &format!("{stage:<10} {:.3} s\n", time.as_secs_f64());
    }
    remark(&text);
}
