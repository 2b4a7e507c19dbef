//! A temperature for costs whose scale is not known, and changes on the way down.

use rand::prelude::*;

/// The factor by which each rise moves the estimate.
const STEP: f32 = 1.05;

/// Follows the lower quartile of the rises in cost that moves make.
#[derive(Clone, Copy, Debug)]
pub struct Thermostat {
    small_rise: f32,
}

impl Default for Thermostat {
    fn default() -> Thermostat {
        Thermostat { small_rise: 0.1 }
    }
}

impl Thermostat {
    /// Whether to accept a move that adds `rise` to the cost. The temperature is a `part` of the
    /// usual small rise; at 0 this is plain descent.
    pub fn accepts(&mut self, rise: f32, part: f32, rng: &mut SmallRng) -> bool {
        if rise > 0.0 {
            self.small_rise *= if rise < self.small_rise { STEP.powi(-3) } else { STEP };
        }
        rise <= -part * self.small_rise * (1.0 - rng.random::<f32>()).ln()
    }
}
