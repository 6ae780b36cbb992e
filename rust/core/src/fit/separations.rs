//! Where the points of a fit observe the model.

use std::collections::HashMap;

use super::Observations;
use crate::geometry::{Point, dot, principal_axes};
use crate::model::Basis;

/// The distinct lags of a model's points; the variograms of an LMC mostly share them. A lag is one separation or
/// several, and a function's value at the lag is its mean over those.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Lags {
    pub separations: Vec<Point>,
    per_lag: usize,
}

/// The shortest and the longest of some distances.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Span {
    pub shortest: f64,
    pub longest: f64,
}

impl Lags {
    /// The distinct lags, and for each variogram the lag of each of its points.
    pub fn distinct(variograms: &[Observations]) -> (Self, Vec<Vec<usize>>) {
        let mut lags = Self { separations: Vec::new(), per_lag: variograms[0].separations_per_point() };
        let mut numbers: HashMap<&[u64], usize> = HashMap::new();
        let mut lags_of_points = Vec::with_capacity(variograms.len());
        for variogram in variograms {
            let points = variogram.separations.chunks(lags.per_lag);
            let number = |separations| {
                *numbers
                    .entry(bytemuck::cast_slice::<Point, u64>(separations))
                    .or_insert_with(|| lags.push(separations))
            };
            lags_of_points.push(points.map(number).collect());
        }
        (lags, lags_of_points)
    }

    /// Adds lags, and returns the number of the first.
    pub fn push(&mut self, separations: &[Point]) -> usize {
        let first = self.separations.len() / self.per_lag;
        self.separations.extend(separations);
        first
    }

    /// Turns a value for each separation into their mean for each lag.
    pub fn average(&self, values: &mut Vec<f64>) {
        if self.per_lag > 1 {
            let lags = values.len() / self.per_lag;
            for lag in 0..lags {
                values[lag] = values[lag * self.per_lag..][..self.per_lag].iter().sum::<f64>() / self.per_lag as f64;
            }
            values.truncate(lags);
        }
    }

    /// Writes a structure's variogram, for a contribution of 1, at each lag.
    pub fn evaluate(&self, basis: &Basis, values: &mut Vec<f64>) {
        values.clear();
        values.extend(self.separations.iter().map(|&separation| basis.value(separation)));
        self.average(values);
    }

    /// The span of the separations that lie nearest to each axis, or of all where none does.
    pub fn spans(&self, angles: [f64; 3]) -> [Span; 3] {
        let axes = principal_axes(angles);
        let empty = Span { shortest: f64::INFINITY, longest: 0.0 };
        let (mut by_axis, mut overall) = ([empty; 3], empty);
        // Coincident samples say nothing of any range.
        for &separation in self.separations.iter().filter(|&&separation| separation != [0.0; 3]) {
            let length = dot(separation, separation).sqrt();
            let along = axes.map(|axis| dot(axis, separation).abs());
            let nearest = (0..3).max_by(|&a, &b| along[a].total_cmp(&along[b])).unwrap_or(0);
            for span in [&mut by_axis[nearest], &mut overall] {
                *span = Span { shortest: span.shortest.min(length), longest: span.longest.max(length) };
            }
        }
        let unit = Span { shortest: 1.0, longest: 1.0 };
        by_axis.map(|own| [own, overall].into_iter().find(|span| span.longest > 0.0).unwrap_or(unit))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn variograms_share_their_equal_lags_and_a_lag_is_a_mean() {
        let (north, east, up) = ([0.0, 1.0, 0.0], [2.0, 0.0, 0.0], [0.0, 0.0, 4.0]);
        let (first, second) = ([north, east, north, up], [north, up, east, up]);
        let of = |separations| Observations { separations, values: &[0.0; 2], weights: &[1.0; 2] };
        let (lags, lags_of_points) = Lags::distinct(&[of(&first), of(&second)]);
        assert_eq!(lags_of_points, [[0, 1], [1, 2]]);
        let mut lengths = lags.separations.iter().map(|&h| dot(h, h).sqrt()).collect();
        lags.average(&mut lengths);
        assert_eq!(lengths, [1.5, 2.5, 3.0]);
    }
}
