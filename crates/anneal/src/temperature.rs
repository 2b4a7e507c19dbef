//! The initial temperature (Ben-Ameur, *Computing the Initial Temperature of Simulated Annealing*,
//! 2004), and logarithmic cooling.

/// The iteration converges in a few rounds where it converges at all.
const ROUNDS: usize = 100;

/// The costs around a move that raised the cost.
#[derive(Clone, Copy)]
pub(crate) struct Uphill {
    pub before: f64,
    pub after: f64,
}

/// How the initial temperature is estimated.
#[derive(Clone, Copy, Debug)]
pub struct TemperatureSettings {
    /// a₀: the share of uphill moves to accept at first.
    pub acceptance: f64,
    /// How near to that the estimate must come.
    pub tolerance: f64,
    /// t_rw: the length of the random walk that collects uphill moves.
    pub walk: usize,
}

impl TemperatureSettings {
    /// The temperature at which `uphill` moves are accepted at the wanted rate. `None` if there
    /// are none.
    pub(crate) fn initial(&self, uphill: &[Uphill]) -> Option<f64> {
        let rise: f64 = uphill.iter().map(|costs| costs.after - costs.before).sum();
        let mut temperature = -rise / (self.acceptance.ln() * uphill.len() as f64);
        for _ in 0..ROUNDS {
            let log_rate = log_acceptance(uphill, temperature);
            let next = temperature * (log_rate / self.acceptance.ln()).sqrt();
            if (log_rate.exp() - self.acceptance).abs() <= self.tolerance || !next.is_normal() {
                break;
            }
            temperature = next;
        }
        temperature.is_normal().then_some(temperature)
    }
}

/// ln(Σe^(−c′/T) / Σe^(−c/T)). The paper prints a sum of ratios, which can exceed 1.
fn log_acceptance(uphill: &[Uphill], temperature: f64) -> f64 {
    let log_sum = |cost: fn(&Uphill) -> f64| {
        let least = uphill.iter().map(cost).fold(f64::INFINITY, f64::min);
        let scaled = uphill.iter().map(|costs| ((least - cost(costs)) / temperature).exp());
        scaled.sum::<f64>().ln() - least / temperature
    };
    log_sum(|costs| costs.after) - log_sum(|costs| costs.before)
}

/// T₀ / ln(1 + t), for the move number t from 1.
pub(crate) fn cooled(initial: f64, move_number: u64) -> f64 {
    initial / (1.0 + move_number as f64).ln()
}

#[cfg(test)]
mod tests {
    use super::*;

    const SETTINGS: TemperatureSettings =
        TemperatureSettings { acceptance: 0.3, tolerance: 0.001, walk: 100 };

    #[test]
    fn the_estimate_reaches_the_wanted_rate_even_where_exponentials_underflow() {
        for base in [0.0, 1e6] {
            let uphill = [(base, base + 0.01), (base + 0.5, base + 3.0), (base + 2.0, base + 2.1)]
                .map(|(before, after)| Uphill { before, after });
            let temperature = SETTINGS.initial(&uphill).unwrap();
            let sum = |costs: [f64; 3]| {
                costs.iter().map(|cost| ((base - cost) / temperature).exp()).sum::<f64>()
            };
            let rate = sum(uphill.map(|costs| costs.after)) / sum(uphill.map(|costs| costs.before));
            assert!((rate - 0.3).abs() <= 0.001, "{rate}");
        }
    }

    #[test]
    fn a_walk_without_uphill_moves_gives_no_estimate() {
        assert_eq!(SETTINGS.initial(&[]), None);
    }
}
