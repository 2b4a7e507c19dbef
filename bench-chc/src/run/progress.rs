//! How far a run is: a bar on a terminal, and now and then a line in a log.

use std::io::Write;
use std::time::{Duration, Instant};

use indicatif::{HumanDuration, ProgressBar, ProgressFinish, ProgressStyle};

use crate::results::Row;
use crate::text::printable;

/// Keeps the clock of the bar moving while a slow solver runs.
const TICK: Duration = Duration::from_secs(1);
/// Shows that a batch job lives, without filling its log.
const LOG_PERIOD: Duration = Duration::from_secs(30);
const TEMPLATE: &str = "{bar:24} {pos}/{len} {elapsed_precise} {wide_msg}";

pub struct Progress {
    bar: ProgressBar,
    planned: usize,
    logged: Instant,
}

impl Progress {
    pub fn start(planned: usize, stored: usize) -> Self {
        match stored {
            0 => log(&format!("{planned} to run")),
            _ => log(&format!("{planned} to run, {stored} already stored")),
        }
        let style = ProgressStyle::with_template(TEMPLATE).unwrap_or(ProgressStyle::default_bar());
        let bar = ProgressBar::new(planned as u64).with_style(style);
        bar.enable_steady_tick(TICK);
        Self { bar: bar.with_finish(ProgressFinish::AndClear), planned, logged: Instant::now() }
    }

    pub fn advance(&mut self, row: &Row) {
        self.bar.inc(1);
        let done = self.bar.position() as usize;
        // The bar's own estimate follows the last few seconds, where one time-out is all there is.
        let left = self.bar.elapsed().mul_f64((self.planned - done) as f64 / done as f64);
        let left = format!("about {} left", HumanDuration(left));
        let last = printable(&format!("{}: {} on {}", row.solver, row.outcome, row.task));
        self.bar.set_message(format!("{left}; {last}"));
        if self.bar.is_hidden() && self.logged.elapsed() >= LOG_PERIOD {
            self.logged = Instant::now();
            log(&format!("{done}/{}, {left}", self.planned));
        }
    }
}

/// A closed log must not end the run.
fn log(line: &str) {
    let _ = writeln!(std::io::stderr(), "{line}");
}
