//! Which separations count for a direction.

use serde::Deserialize;

use super::Lags;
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

/// How far a separation may stray from a direction. Angles are half-angles; 90 degrees or more accepts all.
#[derive(Debug, Clone, Copy, PartialEq, Deserialize)]
#[serde(untagged, deny_unknown_fields)]
pub enum Tolerance {
    /// GSLIB's four tests: an angle and a bandwidth in plan, and the same in section.
    Box { azimuth: f64, horizontal_bandwidth: f64, dip: f64, vertical_bandwidth: f64 },
    /// A true cone, cut off at a radius.
    Cone { cone: f64, bandwidth: f64 },
}

#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Direction {
    pub azimuth: f64,
    pub dip: f64,
    /// With a tilt, "in plan" and "in section" refer to the principal axes of the three angles, not to the vertical.
    pub tilt: Option<f64>,
    pub tolerance: Tolerance,
    pub lags: Lags,
}

impl Direction {
    /// Every separation, with a tolerance of half a lag.
    pub fn omnidirectional(spacing: f64, count: usize) -> Self {
        let tolerance = Tolerance::Cone { cone: 90.0, bandwidth: f64::INFINITY };
        Self {
            azimuth: 0.0,
            dip: 0.0,
            tilt: None,
            tolerance,
            lags: Lags::Even { spacing, count, tolerance: 0.5 * spacing },
        }
    }

    pub(crate) fn validate(&self, convention: Convention) -> Result<()> {
        self.lags.validate(convention)?;
        let upright = self.tilt.is_none() || convention == Convention::Native;
        require(upright, "the convention", "GSLIB's", "its directions have no tilt, so drop one of the two")?;
        require(
            (self.azimuth + self.dip + self.tilt.unwrap_or(0.0)).is_finite(),
            "an angle",
            "not finite",
            "give degrees",
        )?;
        let widths = match self.tolerance {
            Tolerance::Box { azimuth, horizontal_bandwidth, dip, vertical_bandwidth } => {
                [azimuth, horizontal_bandwidth, dip, vertical_bandwidth]
            }
            Tolerance::Cone { cone, bandwidth } => [cone, bandwidth, 0.0, 0.0],
        };
        require(widths.iter().all(|&width| width >= 0.0), "a tolerance or bandwidth", "negative", "give 0 or more")
    }
}
