//! Which distances each lag holds.

use std::ops::Range;

use serde::Deserialize;

use super::Convention;
use crate::Result;
use crate::error::require;

const MOST_LAGS: usize = 10_000;
/// Lengths whose squares, and sums of them, are far from overflow and underflow.
pub(crate) const USABLE_LENGTHS: Range<f64> = 1e-100..1e100;

#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(untagged, deny_unknown_fields)]
pub enum Lags {
    /// Lag `k = 0..=count` holds the distances in `(k * spacing - tolerance, k * spacing + tolerance]`.
    Even { spacing: f64, count: usize, tolerance: f64 },
    /// Lag `k` holds the distances in `(edges[k], edges[k + 1]]`. A first edge of 0 takes in distance 0.
    Edges { edges: Vec<f64> },
}

impl Lags {
    pub(crate) fn validate(&self, convention: Convention) -> Result<()> {
        match self {
            &Self::Even { spacing, count, tolerance } => {
                for (what, length) in [("the lag", spacing), ("the lag tolerance", tolerance)] {
                    require(USABLE_LENGTHS.contains(&length), what, format!("{length:?}"), "give a positive distance")?;
                }
                require(count <= MOST_LAGS, "the number of lags", count, "give at most 10,000")
            }
            Self::Edges { edges } => {
                let native = convention == Convention::Native;
                require(native, "the convention", "GSLIB's", "it has even lags only, so give a lag in place of edges")?;
                let count = edges.len();
                require((2..=MOST_LAGS + 1).contains(&count), "the number of edges", count, "give 2 to 10,001")?;
                let rising = edges.windows(2).all(|lag| USABLE_LENGTHS.contains(&(lag[1] - lag[0])));
                require(edges[0] >= 0.0 && rising, "an edge", "out of order", "give rising distances from 0 up")
            }
        }
    }

    /// The longest distance in any lag.
    pub(crate) fn reach(&self) -> f64 {
        match self {
            &Self::Even { spacing, count, tolerance } => count as f64 * spacing + tolerance,
            Self::Edges { edges } => edges[edges.len() - 1],
        }
    }

    /// The shortest step from one lag to the next.
    pub(crate) fn finest_step(&self) -> f64 {
        match self {
            &Self::Even { spacing, .. } => spacing,
            Self::Edges { edges } => edges.windows(2).map(|lag| lag[1] - lag[0]).fold(f64::INFINITY, f64::min),
        }
    }

    /// The distances `(low, high]` of each lag. Edges move by `slack`, so that a distance that is on an edge in
    /// decimals falls on the side the rule names, however the coordinates were rounded.
    pub(crate) fn intervals(&self, convention: Convention, slack: f64) -> Vec<(f64, f64)> {
        const BELOW_ZERO: f64 = -1.0;
        let (spacing, count, tolerance) = match self {
            &Self::Even { spacing, count, tolerance } => (spacing, count, tolerance),
            Self::Edges { edges } => {
                let moved = |edge: f64| if edge == 0.0 { BELOW_ZERO } else { edge + slack };
                return edges.windows(2).map(|lag| (moved(lag[0]), moved(lag[1]))).collect();
            }
        };
        // Half a lag is common, and its shared edges must be the same number from both sides.
        let ratio = tolerance / spacing;
        let edges = (0..=count).map(|k| ((k as f64 - ratio) * spacing, (k as f64 + ratio) * spacing));
        match convention {
            Convention::Native => edges.map(|(low, high)| (low + slack, high + slack)).collect(),
            Convention::Gslib => {
                let last = (count as f64 + 0.5) * spacing;
                let closed = edges.map(|(low, high)| ((low - slack).max(slack), high.min(last) + slack));
                std::iter::once((BELOW_ZERO, slack)).chain(closed).collect()
            }
        }
    }
}
