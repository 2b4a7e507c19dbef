//! How many uniform samples make an ε-net (Haussler and Welzl, *ε-Nets and Simplex Range Queries*,
//! 1987).

/// The number of uniform draws that are an ε-net for ellipsoids in `dimension` dimensions with
/// probability at least `confidence`, or `cap` if that is less.
pub fn epsilon_net_size(dimension: usize, epsilon: f64, confidence: f64, cap: usize) -> usize {
    let vc_dimension = dimension * (dimension + 3) / 2;
    // The chance of failure is at most 2·φ(2m)·2^(−εm/2), which overflows unless in logarithms.
    let suffices = |m: usize| {
        let log_failure =
            (1.0 - epsilon * m as f64 / 2.0) * 2f64.ln() + log_phi(vc_dimension, 2 * m);
        m as f64 >= 8.0 / epsilon && log_failure <= (1.0 - confidence).ln()
    };
    let mut low = 0;
    let mut high = cap;
    while high - low > 1 {
        let middle = low.midpoint(high);
        if suffices(middle) { high = middle } else { low = middle }
    }
    high
}

/// ln Σᵢ C(n, i) for i from 0 to `d`.
fn log_phi(d: usize, n: usize) -> f64 {
    let mut log_binomial = 0f64;
    let mut log_sum = 0f64;
    for i in 1..=d.min(n) {
        log_binomial += ((n - i + 1) as f64 / i as f64).ln();
        let small = log_sum.min(log_binomial);
        let large = log_sum.max(log_binomial);
        log_sum = large + (small - large).exp().ln_1p();
    }
    log_sum
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_follow_the_formula() {
        for (dimension, expected) in [(2, 150.0), (5, 590.0), (10, 1900.0), (50, 39_000.0)] {
            let size = epsilon_net_size(dimension, 0.5, 0.8, 1 << 30);
            assert!((size as f64 / expected - 1.0).abs() < 0.04, "{dimension}: {size}");
            assert!(epsilon_net_size(dimension, 0.25, 0.8, 1 << 30) > 2 * size);
        }
        assert_eq!(epsilon_net_size(0, 0.5, 0.1, 1000), 16);
        assert_eq!(epsilon_net_size(50, 0.5, 0.8, 1000), 1000);
    }
}
