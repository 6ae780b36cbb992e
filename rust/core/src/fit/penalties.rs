//! What smoothness compares between members.

use std::collections::BTreeMap;

use nalgebra::DVector;

use super::{Coefficients, Layout, Smoothness};
use crate::geometry::principal_axes;

/// The smoothness measure of Neufeld and Deutsch: the sum of `((p[i-1] + p[i+1]) / 2 - p[i])^2`.
///
/// ```
/// assert_eq!(vario_core::fit::roughness(&[1.0, 2.0, 3.0, 6.0]), 1.0);
/// ```
pub fn roughness(values: &[f64]) -> f64 {
    values.windows(3).fold(0.0, |sum, p| sum + (0.5 * (p[0] + p[2]) - p[1]).powi(2))
}

/// A [`Smoothness`] at its final strength.
pub(super) struct Penalty<'a> {
    pub differences: &'a [Vec<(usize, f64)>],
    /// The roots of the weights on contributions and on ranges.
    roots: (f64, f64),
}

impl<'a> Penalty<'a> {
    pub fn new(smoothness: &'a Smoothness, strength: f64) -> Self {
        let roots = ((strength * smoothness.contributions).sqrt(), (strength * smoothness.ranges).sqrt());
        Self { differences: if roots == (0.0, 0.0) { &[] } else { &smoothness.differences }, roots }
    }

    /// Shares of the sill, and for each structure its exponent and the tensor whose eigenvalues are its log-ranges.
    /// With the angles held, tensors differ exactly as log-ranges do; with them free, nothing jumps where an
    /// azimuth passes 180 or two axes trade places.
    pub fn features(&self, layout: &Layout, x: &[f64], coefficients: &Coefficients) -> DVector<f64> {
        let sill = coefficients.iter().sum::<f64>().max(1e-9);
        let mut features = Vec::with_capacity(1 + 8 * layout.structures());
        features.extend(coefficients[..=layout.structures()].iter().map(|c| self.roots.0 * c / sill));
        for structure in 0..layout.structures() {
            let geometry = layout.geometry(structure, x);
            let (ranges, axes) = (geometry.ranges, principal_axes(geometry.angles));
            let logs = [0, 1, 2].map(|axis| {
                let still = !layout.turns(structure) || axis == 2 && layout.template.planar;
                match ranges[axis] {
                    range if still && (range.is_infinite() || layout.repeats(structure, axis)) => 0.0,
                    // A zonal axis that turns needs a stand-in that scales with the units of distance.
                    f64::INFINITY => ranges.into_iter().fold(f64::INFINITY, f64::min).ln() + 3.0,
                    range => range.ln(),
                }
            });
            for (i, j, copies) in [(0, 0, 1.0), (1, 1, 1.0), (2, 2, 1.0), (0, 1, 2.0), (0, 2, 2.0), (1, 2, 2.0f64)] {
                let entry: f64 = (0..3).map(|axis| logs[axis] * axes[axis][i] * axes[axis][j]).sum();
                features.push(self.roots.1 * copies.sqrt() * entry);
            }
            features.push(self.roots.1 * geometry.exponent);
        }
        DVector::from_vec(features)
    }

    pub fn cost(&self, features: &[DVector<f64>]) -> f64 {
        let squared = |terms: &Vec<(usize, f64)>| -> f64 {
            let difference =
                |at: usize| terms.iter().map(|&(member, factor)| factor * features[member][at]).sum::<f64>();
            (0..features[0].len()).map(|at| difference(at).powi(2)).sum()
        };
        self.differences.iter().map(squared).sum()
    }

    /// The rows of the matrix `K` for which the cost is the sum of `K[i][j] * features[i] . features[j]`.
    pub fn couplings(&self, members: usize) -> Vec<BTreeMap<usize, f64>> {
        let mut rows = vec![BTreeMap::new(); members];
        for terms in self.differences {
            for (&(i, a), &(j, b)) in terms.iter().flat_map(|a| terms.iter().map(move |b| (a, b))) {
                *rows[i].entry(j).or_default() += a * b;
            }
        }
        rows
    }
}
