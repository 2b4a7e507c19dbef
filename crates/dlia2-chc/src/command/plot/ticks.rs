//! The numbers along an axis, all in one format.

/// A longer number makes its whole axis scientific.
const LONGEST_PLAIN: usize = 8;

#[derive(Clone, Copy)]
pub enum Format {
    Plain { decimals: usize },
    Scientific { decimals: usize },
}

impl Format {
    /// The format that shows each of `ticks` in full.
    pub fn of(ticks: &[f64]) -> Format {
        let most_decimals = |write: fn(f64) -> String| {
            ticks.iter().map(|tick| decimals(&write(rounded(*tick)))).max().unwrap_or(0)
        };
        let plain = Format::Plain { decimals: most_decimals(|tick| tick.to_string()) };
        if ticks.iter().all(|tick| plain.write(*tick).len() <= LONGEST_PLAIN) {
            return plain;
        }
        Format::Scientific { decimals: most_decimals(|tick| format!("{tick:e}")) }
    }

    pub fn write(self, tick: f64) -> String {
        match self {
            Format::Plain { decimals } => format!("{:.decimals$}", rounded(tick)),
            Format::Scientific { decimals } => format!("{:.decimals$e}", rounded(tick)),
        }
    }
}

/// A variable's value in full, however large; nothing between two integers.
pub fn integer(tick: &f64) -> String {
    if tick.fract() == 0.0 { (*tick as i64).to_string() } else { String::new() }
}

/// Rounding hides the error of a sum of floating-point steps, and adding 0 the sign of zero.
fn rounded(tick: f64) -> f64 {
    format!("{tick:.9e}").parse().unwrap_or(tick) + 0.0
}

fn decimals(number: &str) -> usize {
    number.split_once('.').map_or(0, |(_, rest)| rest.find('e').unwrap_or(rest.len()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_axis_has_one_format() {
        for (ticks, expected) in [
            (&[-0.0, 0.1 + 0.2, 1.0][..], "0.0 0.3 1.0"),
            (&[1.0, 100.0, 1e4], "1 100 10000"),
            (&[1e-7, 1e-3, 10.0], "1e-7 1e-3 1e1"),
            (&[5e7, 1e8, 1.5e8], "5.0e7 1.0e8 1.5e8"),
        ] {
            let labels: Vec<_> = ticks.iter().map(|tick| Format::of(ticks).write(*tick)).collect();
            assert_eq!(labels.join(" "), expected);
        }
    }
}
