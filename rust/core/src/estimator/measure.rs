use serde::Deserialize;

/// A two-point statistic of `t`, the tail variable at the start of a pair, and `h`, the head variable at its end.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Measure {
    /// `mean((t - h)^2) / 2`.
    Semivariogram,
    /// Half the mean product of the two variables' increments.
    CrossSemivariogram,
    /// `mean(t h) - mean(t) mean(h)`.
    Covariance,
    /// The covariance over the deviations of `t` and `h`.
    Correlogram,
    /// `mean((t - h)^2)` over the square of the average of `mean(t)` and `mean(h)`.
    GeneralRelative,
    /// `mean((2 (t - h) / (t + h))^2) / 2`, over the pairs with `t + h > 0`.
    PairwiseRelative,
    /// `mean(|t - h|) / 2`.
    Madogram,
    /// `mean(|t - h|^0.5)^4 / (2 (0.457 + 0.494 / pairs))`.
    CressieHawkins,
    /// `2.198 median(|t - h|)^2 / 2`. A median is no sum: before the estimate, the sum of the terms must be replaced
    /// by the pairs times [`median_increments`](super::median_increments).
    Dowd,
}

/// A measure between two columns of values.
#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Variogram {
    pub measure: Measure,
    pub tail: usize,
    pub head: usize,
}

/// Sums over pairs of: 1, the distance, the measure's term, `t`, `h`, `t^2` and `h^2`. They merge by addition.
/// In the last four, and in the term of a covariance, values are taken from their column's centre.
pub type Sums = [f64; 7];

/// One point of an experimental variogram. Without pairs, all else is NaN.
#[derive(Debug, Clone, Copy, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Estimate {
    pub pairs: f64,
    pub distance: f64,
    pub value: f64,
    pub tail_mean: f64,
    pub head_mean: f64,
    pub tail_variance: f64,
    pub head_variance: f64,
}

impl Measure {
    /// Whether the value itself needs the means of the tail and the head.
    pub fn needs_moments(self) -> bool {
        matches!(self, Self::Covariance | Self::Correlogram | Self::GeneralRelative)
    }

    /// `centres` are those of the tail and head columns. Sums made without moments hold NaN in their place.
    pub fn estimate(self, sums: &Sums, centres: [f64; 2]) -> Estimate {
        let pairs = sums[0];
        let [_, distance, term, tail, head, tail2, head2] =
            sums.map(|sum| if pairs > 0.0 { sum / pairs } else { f64::NAN });
        // Below this share of the mean square, a variance is what rounding left of zero.
        let variance =
            |mean: f64, square: f64| if square - mean * mean < 1e-13 * square { 0.0 } else { square - mean * mean };
        let (tail_variance, head_variance) = (variance(tail, tail2), variance(head, head2));
        let (tail_mean, head_mean) = (tail + centres[0], head + centres[1]);
        let ratio = |above: f64, below: f64| if below > 0.0 { above / below } else { f64::NAN };
        let value = match self {
            Self::Semivariogram | Self::CrossSemivariogram | Self::PairwiseRelative | Self::Madogram => 0.5 * term,
            Self::Covariance => term - tail * head,
            Self::Correlogram => ratio(term - tail * head, tail_variance.sqrt() * head_variance.sqrt()),
            Self::GeneralRelative => ratio(term, (0.5 * (tail_mean + head_mean)).powi(2)),
            Self::Dowd => 0.5 * 2.198 * term * term,
            Self::CressieHawkins => 0.5 * term.powi(4) / (0.457 + 0.494 / pairs),
        };
        Estimate { pairs, distance, value, tail_mean, head_mean, tail_variance, head_variance }
    }
}
