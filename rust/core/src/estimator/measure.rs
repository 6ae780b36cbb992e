//! The measures: what each pair adds, and how the sums become a value. A new measure is added here alone.

use serde::Deserialize;

use super::ends::Pairs;
use super::pass::{Run, term};
use super::target::Target;
use crate::simd::Lanes;

/// Below this share of the mean square, a variance is what rounding left of zero.
const ROUNDED_ZERO: f64 = 1e-13;

/// A two-point statistic of `t`, the tail variable at the start of a pair, and `h`, the head variable at its end.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Deserialize)]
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

    /// The first measure that has this one's term, so that the two can share its sum.
    pub(super) fn with_same_term(self) -> Self {
        match self {
            Self::Correlogram => Self::Covariance,
            Self::GeneralRelative => Self::Semivariogram,
            _ => self,
        }
    }

    /// The term of each pair: finite, or NaN if the pair does not count.
    pub(super) fn sum_terms<S: Lanes>(self, run: &mut Run<S, impl Pairs<S>, impl Target<S>>, columns: [usize; 2]) {
        match self {
            Self::Semivariogram | Self::GeneralRelative => term!(run, columns, |ends| ends.difference().square()),
            Self::CrossSemivariogram => term!(run, columns, |ends| ends.product_of_increments()),
            Self::Covariance | Self::Correlogram => term!(run, columns, |ends| ends.centred().0 * ends.centred().1),
            Self::PairwiseRelative => term!(run, columns, |ends| {
                let sum = ends.values().0 + ends.values().1;
                let relative = (ends.difference() * sum.like(2.0)).over(sum);
                sum.like(0.0).lt(sum).select(relative.square(), sum.like(f64::NAN))
            }),
            Self::Madogram | Self::Dowd => term!(run, columns, |ends| ends.difference().abs()),
            Self::CressieHawkins => term!(run, columns, |ends| ends.difference().abs().sqrt()),
        }
    }

    /// `centres` are those of the tail and head columns. Sums made without moments hold NaN in their place.
    pub fn estimate(self, sums: &Sums, centres: [f64; 2]) -> Estimate {
        let pairs = sums[0];
        let [_, distance, term, tail, head, tail2, head2] =
            sums.map(|sum| if pairs > 0.0 { sum / pairs } else { f64::NAN });
        let variance = |mean: f64, square: f64| {
            if square - mean * mean < ROUNDED_ZERO * square { 0.0 } else { square - mean * mean }
        };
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
