//! An ellipsoid as the exponential of a symmetric matrix: numbers that are 0 for a sphere, and that never wrap.

use std::f64::consts::SQRT_2;

use nalgebra::{Matrix3, Vector3};
use serde::Deserialize;

use crate::geometry::{angles_of, principal_axes};

/// How much freedom an ellipsoid has.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Anisotropy {
    /// A sphere.
    None,
    /// Round in plan, with a vertical range of its own.
    Vertical,
    /// Three ranges and an azimuth.
    Level,
    /// Three ranges and three angles.
    Any,
}

impl Anisotropy {
    /// Which of a [`LogEllipsoid`]'s components are free.
    pub(super) fn components(self, planar: bool) -> std::ops::Range<usize> {
        let end = match self {
            Self::None => 0,
            Self::Vertical => 1,
            Self::Level => 3,
            Self::Any => 5,
        };
        if planar { 1..end.clamp(1, 3) } else { 0..end }
    }
}

/// The symmetric matrix whose eigenvectors are the axes and whose eigenvalues are the logs of the ranges.
#[derive(Debug, Clone, Copy)]
pub(super) struct LogEllipsoid {
    /// The mean log-range.
    pub size: f64,
    /// The rest, in an orthonormal basis: level against vertical, two for the ellipse in plan, and two for the lean.
    pub components: [f64; 5],
}

/// The square root of 6.
const SQRT_6: f64 = 2.449489742783178;

impl LogEllipsoid {
    /// An infinite range counts as the longest finite one. A `planar` ellipsoid is its ellipse in plan.
    pub fn of(ranges: [f64; 3], angles: [f64; 3], planar: bool) -> Self {
        let longest = ranges.into_iter().filter(|range| range.is_finite()).fold(0.0, f64::max);
        let mut log = Matrix3::zeros();
        for (axis, range) in principal_axes(angles).map(Vector3::from).iter().zip(ranges) {
            log += range.min(longest).ln() * axis * axis.transpose();
        }
        let level = 0.5 * (log[(0, 0)] + log[(1, 1)]);
        let up = if planar { level } else { log[(2, 2)] };
        let components = [
            2.0 * (level - up) / SQRT_6,
            (log[(0, 0)] - log[(1, 1)]) / SQRT_2,
            SQRT_2 * log[(0, 1)],
            SQRT_2 * log[(0, 2)],
            SQRT_2 * log[(1, 2)],
        ];
        Self { size: (2.0 * level + up) / 3.0, components }
    }

    pub fn mean_components(all: &[Self]) -> [f64; 5] {
        std::array::from_fn(|component| all.iter().map(|one| one.components[component] / all.len() as f64).sum())
    }

    /// The ranges and angles, longest axis first; but an ellipsoid that does not lean keeps its vertical axis last.
    pub fn ranges_and_angles(&self, planar: bool) -> ([f64; 3], [f64; 3]) {
        let [flatness, along, across, lean_east, lean_north] = self.components;
        let (level, up) = (self.size + flatness / SQRT_6, self.size - 2.0 * flatness / SQRT_6);
        let [along, across, lean_east, lean_north] = [along, across, lean_east, lean_north].map(|x| x / SQRT_2);
        if lean_east == 0.0 && lean_north == 0.0 {
            let stretch = along.hypot(across);
            let azimuth = if stretch == 0.0 { 0.0 } else { 90.0 - 0.5 * across.atan2(along).to_degrees() };
            let logs = [level + stretch, level - stretch, if planar { level - stretch } else { up }];
            return (logs.map(f64::exp), [azimuth % 180.0, 0.0, 0.0]);
        }
        let rows =
            [[level + along, across, lean_east], [across, level - along, lean_north], [lean_east, lean_north, up]];
        let eigen = Matrix3::from(rows).symmetric_eigen();
        let mut order = [0, 1, 2];
        order.sort_by(|&a, &b| eigen.eigenvalues[b].total_cmp(&eigen.eigenvalues[a]));
        let axes = order.map(|axis| eigen.eigenvectors.column(axis).into_owned().into());
        (order.map(|axis| eigen.eigenvalues[axis].exp()), angles_of(&axes))
    }
}

#[cfg(test)]
mod tests {
    use super::LogEllipsoid;

    #[test]
    fn ranges_and_angles_come_back() {
        let cases = [([90.0, 30.0, 5.0], [40.0, -25.0, 60.0]), ([90.0, 30.0, 200.0], [130.0, 0.0, 0.0])];
        for (ranges, angles) in cases {
            let (found_ranges, found_angles) = LogEllipsoid::of(ranges, angles, false).ranges_and_angles(false);
            for (found, given) in found_ranges.into_iter().chain(found_angles).zip(ranges.into_iter().chain(angles)) {
                assert!((found - given).abs() < 1e-9, "{found_ranges:?} {found_angles:?}");
            }
        }
    }

    #[test]
    fn turning_an_ellipsoid_does_not_change_how_far_it_is_from_a_sphere() {
        let length =
            |angles| LogEllipsoid::of([8.0, 2.0, 1.0], angles, false).components.iter().map(|x| x * x).sum::<f64>();
        assert!((length([0.0; 3]) - length([33.0, -71.0, 12.0])).abs() < 1e-12);
    }
}
