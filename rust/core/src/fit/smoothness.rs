//! The penalty on differences between the models of neighbouring thresholds or anchors.

use std::collections::BTreeMap;

use nalgebra::DVector;
use serde::Deserialize;

use super::{Contributions, SearchSpace};
use crate::geometry::principal_axes;

/// Stands in for a sill of zero, in the variogram's unit, where shares of it are taken.
const LEAST_SILL: f64 = 1e-9;
/// A zonal axis that turns needs a finite stand-in that scales with the units: this much longer, in logs, than the
/// structure's shortest range.
const ZONAL_LOG_RATIO: f64 = 3.0;
/// The distinct elements of a symmetric tensor, and how often each stands in it.
const TENSOR_ELEMENTS: [(usize, usize, f64); 6] =
    [(0, 0, 1.0), (1, 1, 1.0), (2, 2, 1.0), (0, 1, 2.0), (0, 2, 2.0), (1, 2, 2.0)];

/// The smoothness measure of Neufeld and Deutsch: the sum of `((p[i-1] + p[i+1]) / 2 - p[i])^2`.
///
/// ```
/// assert_eq!(vario_core::fit::roughness(&[1.0, 2.0, 3.0, 6.0]), 1.0);
/// ```
pub fn roughness(values: &[f64]) -> f64 {
    values.windows(3).fold(0.0, |sum, p| sum + (0.5 * (p[0] + p[2]) - p[1]).powi(2))
}

/// A penalty on differences between models, in contributions relative to the sill and in log-ranges. It is scaled
/// by the misfit of independent fits, so the same weights suit any units and any level of noise.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Smoothness {
    /// Each is a list of (model, factor); its weighted sum is squared.
    pub differences: Vec<Vec<(usize, f64)>>,
    pub contributions: f64,
    pub ranges: f64,
    /// With [`super::Method::Descent`], the weights are eased until smoothing adds at most this share to the misfit.
    pub allowance: Option<f64>,
}

/// A [`Smoothness`] at its final strength.
pub(super) struct Penalty<'a> {
    differences: &'a [Vec<(usize, f64)>],
    /// The roots of the two weights.
    on_contributions: f64,
    on_ranges: f64,
}

impl<'a> Penalty<'a> {
    pub fn new(smoothness: &'a Smoothness, strength: f64) -> Self {
        let on_contributions = (strength * smoothness.contributions).sqrt();
        let on_ranges = (strength * smoothness.ranges).sqrt();
        let weightless = on_contributions == 0.0 && on_ranges == 0.0;
        Self { differences: if weightless { &[] } else { &smoothness.differences }, on_contributions, on_ranges }
    }

    pub fn is_zero(&self) -> bool {
        self.differences.is_empty()
    }

    /// What is compared between models: shares of the sill, and for each structure its exponent and the tensor whose
    /// eigenvalues are its log-ranges. With the angles held, tensors differ exactly as log-ranges do; with them free,
    /// nothing jumps where an azimuth passes 180 or two axes trade places.
    pub fn features(&self, space: &SearchSpace, parameters: &[f64], contributions: &Contributions) -> DVector<f64> {
        let (structures, sill) = (space.structures(), contributions.iter().sum::<f64>().max(LEAST_SILL));
        let mut features = Vec::with_capacity(1 + (TENSOR_ELEMENTS.len() + 2) * structures);
        features.extend(contributions[..=structures].iter().map(|own| self.on_contributions * own / sill));
        for structure in 0..structures {
            let geometry = space.geometry(structure, parameters);
            let (logs, axes) = (log_ranges(space, structure, geometry.ranges), principal_axes(geometry.angles));
            for (i, j, copies) in TENSOR_ELEMENTS {
                let element: f64 = (0..3).map(|axis| logs[axis] * axes[axis][i] * axes[axis][j]).sum();
                features.push(self.on_ranges * copies.sqrt() * element);
            }
            features.push(self.on_ranges * geometry.exponent);
        }
        DVector::from_vec(features)
    }

    /// From each model's features.
    pub fn cost(&self, features: &[DVector<f64>]) -> f64 {
        let squared = |difference: &Vec<(usize, f64)>| -> f64 {
            let of = |feature: usize| difference.iter().map(|&(model, factor)| factor * features[model][feature]).sum();
            (0..features[0].len()).map(|feature| f64::powi(of(feature), 2)).sum()
        };
        self.differences.iter().map(squared).sum()
    }

    /// The rows of the matrix `K` for which the cost is the sum of `K[i][j] * features[i] . features[j]`.
    pub fn couplings(&self, models: usize) -> Vec<BTreeMap<usize, f64>> {
        let mut rows = vec![BTreeMap::new(); models];
        for difference in self.differences {
            for &(model, factor) in difference {
                for &(other, other_factor) in difference {
                    *rows[model].entry(other).or_default() += factor * other_factor;
                }
            }
        }
        rows
    }
}

/// The logs of a structure's ranges; 0 for an axis that stays put and has no range of its own.
fn log_ranges(space: &SearchSpace, structure: usize, ranges: [f64; 3]) -> [f64; 3] {
    [0, 1, 2].map(|axis| {
        let stays_put = !space.has_free_angle(structure) || axis >= space.limits.axes();
        if stays_put && (ranges[axis].is_infinite() || space.repeats(structure, axis)) {
            0.0
        } else if ranges[axis].is_infinite() {
            ranges.into_iter().fold(f64::INFINITY, f64::min).ln() + ZONAL_LOG_RATIO
        } else {
            ranges[axis].ln()
        }
    })
}

#[cfg(test)]
mod tests {
    use super::super::Geometry;
    use super::super::testing::free_constraints;
    use super::*;

    #[test]
    fn the_penalty_compares_ellipsoids_and_not_how_they_are_written() {
        let space = SearchSpace::new(free_constraints(1).geometry);
        let smoothness = Smoothness { differences: vec![vec![(0, 1.0), (1, -1.0)]], ranges: 1.0, ..Default::default() };
        let penalty = Penalty::new(&smoothness, 1.0);
        let features = |ranges, azimuth| {
            let parameters = space.encode(&[Geometry { ranges, angles: [azimuth, 0.0, 0.0], exponent: 1.0 }]);
            penalty.features(&space, &parameters, &Contributions::default())
        };
        let cost_to = |ranges, azimuth| penalty.cost(&[features([80.0, 20.0, 5.0], 10.0), features(ranges, azimuth)]);
        assert!(cost_to([80.0, 20.0, 5.0], 190.0) < 1e-24 && cost_to([20.0, 80.0, 5.0], 100.0) < 1e-24);
        assert!((cost_to([160.0, 20.0, 5.0], 10.0) - 2f64.ln().powi(2)).abs() < 1e-12);
    }
}
