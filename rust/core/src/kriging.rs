//! Ordinary kriging of samples from their neighbours, to judge a model by how it predicts.

use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;
use serde::Deserialize;

use crate::error::require;
use crate::geometry::{Axes, Point, Tree, rotate, separation};
use crate::model::Model;
use crate::{Control, Result};

/// The moving neighbourhood.
#[derive(Debug, Clone, Deserialize)]
pub struct Neighbourhood {
    pub count: usize,
    /// Nearness is measured along these axes, each scaled by its own length.
    pub metric: Axes,
}

/// The estimate and kriging variance at each of `targets` from the other samples, or NaN where the system has no
/// solution. Samples at the target's own place, and those of its group if there are `groups`, are left out with it.
/// The model is that of one variable.
pub fn cross_validate(
    points: &[Point],
    values: &[f64],
    groups: Option<&[i64]>,
    targets: &[usize],
    model: &Model,
    neighbourhood: &Neighbourhood,
    control: &Control,
) -> Result<Vec<[f64; 2]>> {
    model.validate()?;
    let aligned = values.len() == points.len() && groups.is_none_or(|groups| groups.len() == points.len());
    require(aligned, "the length of a column", "wrong", "give one value per sample")?;
    require(targets.iter().all(|&target| target < points.len()), "a target", "out of range", "give sample rows")?;
    let scaled: Vec<_> =
        points.iter().map(|&point| rotate(&neighbourhood.metric, separation(points[0], point))).collect();
    let tree = Tree::new(&scaled, control)?;
    let gamma = model.gamma(0, 0);
    control.begin(targets.len());
    let krige = |&target: &usize| {
        control.check()?;
        let usable = |other: usize| points[other] != points[target] && groups.is_none_or(|of| of[other] != of[target]);
        let near = tree.nearest(scaled[target], neighbourhood.count, f64::INFINITY, usable);
        // Samples at one place would make the system singular, so they enter as their mean.
        let merged = near.chunk_by(|&a, &b| points[a] == points[b]);
        let mean = |twins: &[usize]| twins.iter().map(|&twin| values[twin]).sum::<f64>() / twins.len() as f64;
        let data: Vec<_> = merged.map(|twins| (points[twins[0]], mean(twins))).collect();
        control.advance();
        Ok(ordinary_kriging(&gamma, points[target], &data).unwrap_or([f64::NAN; 2]))
    };
    targets.par_iter().map(krige).collect()
}

/// The system is written in variograms, so that it also holds for a model with no sill.
fn ordinary_kriging(gamma: impl Fn(Point) -> f64, target: Point, data: &[(Point, f64)]) -> Option<[f64; 2]> {
    let n = data.len();
    let mut right = DVector::from_fn(n + 1, |i, _| data.get(i).map_or(0.0, |d| gamma(separation(d.0, target))));
    let unit = Some(right.max()).filter(|&unit| unit > 0.0)?;
    right /= unit;
    right[n] = 1.0;
    let mut left = DMatrix::zeros(n + 1, n + 1);
    for i in 0..=n {
        for j in 0..i {
            left[(i, j)] = if i == n { 1.0 } else { gamma(separation(data[i].0, data[j].0)) / unit };
            left[(j, i)] = left[(i, j)];
        }
    }
    let weights = left.lu().solve(&right)?;
    let estimate: f64 = data.iter().zip(weights.iter()).map(|(datum, weight)| weight * datum.1).sum();
    let variance = unit * weights.dot(&right);
    (estimate.is_finite() && variance > 0.0).then_some([estimate, variance])
}
