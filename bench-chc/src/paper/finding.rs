//! The result of one experiment, and the statistics that its verdicts rest on.

use std::cmp::Ordering;
use std::fmt;

use crate::report::table::{Cell, Table};

/// A difference that chance gives more often than this shows nothing.
const SIGNIFICANCE: f64 = 0.05;

pub struct Finding {
    /// What the paper says.
    pub claim: &'static str,
    /// What was measured here.
    pub method: &'static str,
    pub table: Table,
    pub verdicts: Vec<Verdict>,
}

pub struct Verdict {
    pub standing: Standing,
    pub reason: String,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Standing {
    Confirmed,
    NotConfirmed,
    /// The experiment cannot decide it either way.
    Open,
}

impl Standing {
    pub fn of(holds: bool) -> Standing {
        if holds { Standing::Confirmed } else { Standing::NotConfirmed }
    }

    pub fn label(self) -> &'static str {
        match self {
            Standing::Confirmed => "Confirmed.",
            Standing::NotConfirmed => "Not confirmed.",
            Standing::Open => "Cannot be confirmed.",
        }
    }
}

/// On how many loops one variant does better than another, and on how many worse.
pub struct SignTest {
    better: u32,
    worse: u32,
}

impl SignTest {
    /// `Greater` is better.
    pub fn new(loops: impl Iterator<Item = Ordering>) -> SignTest {
        let mut test = SignTest { better: 0, worse: 0 };
        for ordering in loops {
            test.better += u32::from(ordering.is_gt());
            test.worse += u32::from(ordering.is_lt());
        }
        test
    }

    /// The chance of so uneven a split, either way, if a coin decided each loop.
    fn p(&self) -> f64 {
        let loops = f64::from(self.better + self.worse);
        let mut log_chance = -loops * 2f64.ln();
        let mut tail = 0.0;
        for count in (0..=self.better.min(self.worse)).map(f64::from) {
            tail += log_chance.exp();
            log_chance += ((loops - count) / (count + 1.0)).ln();
        }
        (2.0 * tail).min(1.0)
    }

    pub fn standing(&self) -> Standing {
        Standing::of(self.better > self.worse && self.p() < SIGNIFICANCE)
    }
}

impl fmt::Display for SignTest {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let p = if self.p() < 0.001 { "< 0.001".to_owned() } else { format!("= {:.3}", self.p()) };
        let loops = if self.better == 1 { "loop" } else { "loops" };
        write!(
            formatter,
            "on {} {loops}, and the reverse on {} (sign test, p {p})",
            self.better, self.worse
        )
    }
}

pub fn mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    let values: Vec<f64> = values.collect();
    (!values.is_empty()).then(|| values.iter().sum::<f64>() / values.len() as f64)
}

pub fn median(values: impl Iterator<Item = u64>) -> Option<f64> {
    let mut values: Vec<u64> = values.collect();
    values.sort_unstable();
    let below = *values.get(values.len().checked_sub(1)? / 2)?;
    Some((below as f64 + values[values.len() / 2] as f64) / 2.0)
}

pub fn number(value: Option<f64>, decimals: usize) -> Cell {
    value
        .filter(|value| value.is_finite())
        .map_or(Cell::Empty, |value| Cell::Number(value, decimals))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_sign_test_has_the_binomial_tails() {
        for (better, worse, p) in
            [(0, 0, 1.0), (5, 0, 2.0 / 32.0), (1, 9, 22.0 / 1024.0), (4, 4, 1.0)]
        {
            assert!((SignTest { better, worse }.p() - p).abs() < 1e-12, "{better}, {worse}");
        }
        assert!((SignTest { better: 1050, worse: 950 }.p() - 0.0268).abs() < 0.001);
    }
}
