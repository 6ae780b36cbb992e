use serde::Deserialize;

use crate::Result;
use crate::error::require;

/// Whose rules decide the edges of lags and which way a pair runs.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Convention {
    /// Each pair counts once, and the record order never matters.
    #[default]
    Native,
    /// gamv's: an extra first lag for distance zero with self pairs, lags closed at both ends, pairs that run by
    /// record order, and both orders counted when the azimuth tolerance is 90 degrees or more.
    Gslib,
}

/// Lag `k = 0..=count` holds the distances in `(k * spacing - tolerance, k * spacing + tolerance]`.
#[derive(Debug, Clone, Copy, Deserialize)]
pub struct Lags {
    pub spacing: f64,
    pub count: usize,
    pub tolerance: f64,
}

/// How far a separation may stray from a direction. Angles are half-angles; 90 degrees or more accepts all.
#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(untagged)]
pub enum Tolerance {
    /// GSLIB's four tests: an angle and a bandwidth in plan, and the same in section.
    Box { azimuth: f64, horizontal_bandwidth: f64, dip: f64, vertical_bandwidth: f64 },
    /// A true cone, cut off at a radius.
    Cone { cone: f64, bandwidth: f64 },
}

#[derive(Debug, Clone, Copy, Deserialize)]
pub struct Direction {
    pub azimuth: f64,
    pub dip: f64,
    pub tolerance: Tolerance,
    pub lags: Lags,
}

impl Direction {
    /// Every separation, with a tolerance of half a lag.
    pub fn omnidirectional(spacing: f64, count: usize) -> Self {
        let tolerance = Tolerance::Cone { cone: 90.0, bandwidth: f64::INFINITY };
        Self { azimuth: 0.0, dip: 0.0, tolerance, lags: Lags { spacing, count, tolerance: 0.5 * spacing } }
    }

    pub(crate) fn validate(&self) -> Result<()> {
        let Lags { spacing, count, tolerance } = self.lags;
        for (what, length) in [("the lag", spacing), ("the lag tolerance", tolerance)] {
            require((1e-100..1e100).contains(&length), what, format!("{length:?}"), "give a positive distance")?;
        }
        require(count <= 10_000, "the number of lags", count, "give at most 10,000")?;
        require((self.azimuth + self.dip).is_finite(), "an angle", "not finite", "give degrees")?;
        let widths = match self.tolerance {
            Tolerance::Box { azimuth, horizontal_bandwidth, dip, vertical_bandwidth } => {
                [azimuth, horizontal_bandwidth, dip, vertical_bandwidth]
            }
            Tolerance::Cone { cone, bandwidth } => [cone, bandwidth, 0.0, 0.0],
        };
        require(widths.iter().all(|&width| width >= 0.0), "a tolerance or bandwidth", "negative", "give 0 or more")
    }
}

impl Lags {
    /// The distances `(low, high]` of each lag. Edges move by `slack`, so that a distance that is on an edge in
    /// decimals falls on the side the rule names, however the coordinates were rounded.
    pub(crate) fn intervals(&self, convention: Convention, slack: f64) -> Vec<(f64, f64)> {
        // Half a lag is common, and its shared edges must be the same number from both sides.
        let ratio = self.tolerance / self.spacing;
        let edges = (0..=self.count).map(|k| ((k as f64 - ratio) * self.spacing, (k as f64 + ratio) * self.spacing));
        match convention {
            Convention::Native => edges.map(|(low, high)| (low + slack, high + slack)).collect(),
            Convention::Gslib => {
                let last = (self.count as f64 + 0.5) * self.spacing;
                let closed = edges.map(|(low, high)| ((low - slack).max(slack), high.min(last) + slack));
                std::iter::once((-1.0, slack)).chain(closed).collect()
            }
        }
    }
}
