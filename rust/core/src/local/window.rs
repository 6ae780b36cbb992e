//! globfit's statistics of one parameter at an anchor and its neighbours.

/// globfit's fit to the 95 % limits of Dixon's Q test: `Q_FACTOR * count^Q_POWER`, from three values on.
const Q_FACTOR: f64 = 1.9622;
const Q_POWER: f64 = -0.687;
const FEWEST_FOR_Q: f64 = 3.0;
/// Stands in for a mean of zero, whose coefficient of variation is infinite.
const LEAST_MEAN: f64 = 1e-100;

/// Angles are taken within a quarter-turn of the anchor's own.
pub(super) struct Window {
    own: f64,
    is_angle: bool,
    /// The neighbours and the anchor itself.
    count: f64,
    /// Of the neighbours' differences from `own`.
    sum: f64,
    squares: f64,
    lowest: f64,
    highest: f64,
}

impl Window {
    pub fn new(own: f64, neighbours: impl IntoIterator<Item = f64>, is_angle: bool) -> Self {
        let (lowest, highest) = (f64::INFINITY, f64::NEG_INFINITY);
        let mut window = Self { own, is_angle, count: 1.0, sum: 0.0, squares: 0.0, lowest, highest };
        for value in neighbours {
            let half_turns = if is_angle { ((value - own) / 180.0).round() } else { 0.0 };
            let difference = value - own - 180.0 * half_turns;
            window.count += 1.0;
            window.sum += difference;
            window.squares += difference * difference;
            window.lowest = window.lowest.min(difference);
            window.highest = window.highest.max(difference);
        }
        window
    }

    pub fn mean(&self) -> f64 {
        self.own + self.sum / self.count
    }

    /// The coefficient of variation; for an angle, whose zero is arbitrary, the deviation.
    pub fn variation(&self) -> f64 {
        let deviation = (self.squares / self.count - (self.sum / self.count).powi(2)).max(0.0).sqrt();
        if self.is_angle { deviation } else { deviation / self.mean().abs().max(LEAST_MEAN) }
    }

    /// The neighbours' mean, if Dixon's Q test finds the anchor's own value an outlier.
    pub fn replacement(&self) -> Option<f64> {
        let (gap, spread) = if self.lowest > 0.0 { (self.lowest, self.highest) } else { (-self.highest, -self.lowest) };
        let outlier = self.count >= FEWEST_FOR_Q && gap > 0.0 && gap > Q_FACTOR * self.count.powf(Q_POWER) * spread;
        outlier.then(|| self.own + self.sum / (self.count - 1.0))
    }
}

#[cfg(test)]
mod tests {
    use super::Window;

    #[test]
    fn the_q_test_replaces_only_outliers() {
        // With five values the threshold is 0.649.
        let replacement = |own| Window::new(own, [10.0, 11.0, 12.0, 13.0], false).replacement();
        assert_eq!([19.0, 18.0, 11.5, 5.0, 4.0].map(replacement), [Some(11.5), None, None, None, Some(11.5)]);
    }

    #[test]
    fn angles_average_across_north() {
        assert_eq!(Window::new(178.0, [2.0, 6.0], true).mean(), 182.0);
    }
}
