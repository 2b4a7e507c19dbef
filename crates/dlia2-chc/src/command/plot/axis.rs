//! An axis as `--plot-over` gives it.

use std::ops::RangeInclusive;
use std::str::FromStr;

/// Floating-point numbers tell integers apart up to a little beyond this.
pub const FARTHEST: i64 = 1_000_000_000_000_000;

/// A variable as the user names it: `x`, or `x=0..100`.
#[derive(Clone, Debug)]
pub struct Axis {
    pub name: String,
    pub range: Option<RangeInclusive<i64>>,
}

impl FromStr for Axis {
    type Err = String;

    fn from_str(text: &str) -> Result<Axis, String> {
        let parts =
            text.rsplit_once('=').and_then(|(name, range)| Some((name, range.split_once("..")?)));
        let Some((name, (low, high))) = parts else {
            return Ok(Axis { name: text.into(), range: None });
        };
        let end = |text: &str| text.parse().ok().filter(|end| (-FARTHEST..=FARTHEST).contains(end));
        match end(low).zip(end(high)) {
            Some((low, high)) if low <= high => {
                Ok(Axis { name: name.into(), range: Some(low..=high) })
            }
            _ => Err("expected LOW..HIGH, two ascending integers within ±10^15".into()),
        }
    }
}
