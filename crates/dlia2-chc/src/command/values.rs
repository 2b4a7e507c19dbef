//! Parsers for the numbers on the command line.

use std::time::Duration;

use clap::builder::RangedU64ValueParser;

pub fn count(most: u64) -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(1..=most)
}

fn number(text: &str, is_valid: fn(&f64) -> bool, expected: &str) -> Result<f64, String> {
    text.parse().ok().filter(is_valid).ok_or_else(|| format!("expected {expected}"))
}

pub fn seconds(text: &str) -> Result<Duration, String> {
    number(text, |value| (0.0..=1e12).contains(value), "a number of seconds")
        .map(Duration::from_secs_f64)
}

pub fn fraction(text: &str) -> Result<f64, String> {
    number(text, |value| 0.0 < *value && *value < 1.0, "a number between 0 and 1")
}

pub fn at_least_one(text: &str) -> Result<f64, String> {
    number(text, |value| (1.0..=1e12).contains(value), "a number from 1 to 1e12")
}
