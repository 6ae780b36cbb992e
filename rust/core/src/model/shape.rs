//! The types of structure. All that the numerics know of a type is in this file.

use std::f64::consts::PI;
use std::ops::{Mul, Sub};

use serde::{Deserialize, Serialize};

use super::matern::Matern;

/// The type of a structure: its variogram with a unit contribution, at a separation `r` in units of the ranges.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Shape {
    /// `1.5 r - 0.5 r^3` up to `r = 1`.
    Spherical,
    /// `1 - exp(-3 r)`.
    Exponential,
    /// `1 - exp(-3 r^2)`.
    Gaussian,
    /// `7 r^2 - 8.75 r^3 + 3.5 r^5 - 0.75 r^7` up to `r = 1`.
    Cubic,
    /// `1 - cos(pi r)`.
    HoleEffect,
    /// `1 - sin(pi r) / (pi r)`.
    SineCardinal,
    /// `r^a`, with `0 < a < 2`. It has no sill.
    Power,
    /// `1 - exp(-3 r^a)`, with `0 < a <= 2`.
    Stable,
    /// Matérn of order `a`, scaled to reach `1 - exp(-3)` at `r = 1`.
    Matern,
}

/// The least and the greatest exponent that a fit may give a shape.
#[derive(Debug, Clone, Copy)]
pub struct Exponents {
    /// Whatever the user allows; just inside what is licit.
    pub widest: (f64, f64),
    /// Unless the user says otherwise.
    pub usual: (f64, f64),
}

impl Shape {
    pub const ALL: &[Self] = &[
        Self::Spherical,
        Self::Exponential,
        Self::Gaussian,
        Self::Cubic,
        Self::HoleEffect,
        Self::SineCardinal,
        Self::Power,
        Self::Stable,
        Self::Matern,
    ];

    /// The most dimensions in which the shape is licit, up to three.
    pub fn dimensions(self) -> usize {
        if self == Self::HoleEffect { 1 } else { 3 }
    }

    pub fn has_sill(self) -> bool {
        self != Self::Power
    }

    /// Whether it swings about its sill.
    pub fn is_periodic(self) -> bool {
        matches!(self, Self::HoleEffect | Self::SineCardinal)
    }

    pub fn exponents(self) -> Option<Exponents> {
        match self {
            Self::Power => Some(Exponents { widest: (1e-3, 2.0 - 1e-6), usual: (0.05, 1.99) }),
            Self::Stable => Some(Exponents { widest: (1e-3, 2.0), usual: (0.2, 2.0) }),
            Self::Matern => Some(Exponents { widest: (0.05, 20.0), usual: (0.2, 5.0) }),
            _ => None,
        }
    }

    pub fn has_exponent(self) -> bool {
        self.exponents().is_some()
    }

    /// Whether `exponent` is licit for the shape, and what would be.
    pub(crate) fn accepts(self, exponent: Option<f64>) -> (bool, &'static str) {
        let a = exponent.unwrap_or(f64::NAN);
        match self {
            Self::Power => (a > 0.0 && a < 2.0, "a power structure needs 0 < exponent < 2"),
            Self::Stable => (a > 0.0 && a <= 2.0, "a stable structure needs 0 < exponent <= 2"),
            Self::Matern => ((0.05..=20.0).contains(&a), "a Matern structure needs 0.05 <= exponent <= 20"),
            _ => (exponent.is_none(), "only power, stable and Matern structures take one"),
        }
    }
}

/// A number, or a vector of them: all that the elementary shapes need.
pub(crate) trait Real: Copy + Sub<Output = Self> + Mul<Output = Self> {
    /// `value`, as a number of this kind.
    fn constant(self, value: f64) -> Self;
    fn at_most_one(self) -> Self;
    /// `exp(-3 x)`, for `x >= 0`.
    fn decay(self) -> Self;
}

impl Real for f64 {
    fn constant(self, value: f64) -> Self {
        value
    }

    fn at_most_one(self) -> Self {
        if self < 1.0 { self } else { 1.0 }
    }

    fn decay(self) -> Self {
        (-3.0 * self).exp()
    }
}

/// `1 - exp(-3 power)` and its derivative, given the `slope` of the power.
#[inline(always)]
fn saturating<T: Real>(power: T, slope: T) -> (T, T) {
    let rest = power.decay();
    (rest.constant(1.0) - rest, rest.constant(3.0) * slope * rest)
}

impl Shape {
    /// The value at `r` and its derivative, for the shapes that can be computed on whole vectors.
    #[inline(always)]
    pub(crate) fn elementary<T: Real>(self, r: T) -> Option<(T, T)> {
        Some(match self {
            Self::Spherical => {
                let r = r.at_most_one();
                (r * (r.constant(1.5) - r.constant(0.5) * r * r), r.constant(1.5) * (r.constant(1.0) - r * r))
            }
            Self::Exponential => saturating(r, r.constant(1.0)),
            Self::Gaussian => saturating(r * r, r.constant(2.0) * r),
            _ => return None,
        })
    }
}

/// A shape with its exponent, ready to evaluate.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Profile {
    pub shape: Shape,
    exponent: f64,
    matern: Option<Matern>,
}

impl Profile {
    pub fn new(shape: Shape, exponent: f64) -> Self {
        Self { shape, exponent, matern: (shape == Shape::Matern).then(|| Matern::new(exponent)) }
    }

    /// The value at `r` and its derivative with respect to `r`.
    #[inline(always)]
    pub fn at(&self, r: f64) -> (f64, f64) {
        if r == 0.0 {
            return (0.0, 0.0);
        }
        match self.shape {
            Shape::Spherical | Shape::Exponential | Shape::Gaussian => self.shape.elementary(r).unwrap_or_default(),
            Shape::Cubic => {
                let r = r.min(1.0);
                let s = r * r;
                (s * (7.0 - r * (8.75 - s * (3.5 - 0.75 * s))), r * (14.0 - r * (26.25 - s * (17.5 - 5.25 * s))))
            }
            Shape::HoleEffect => {
                let (sin, cos) = (PI * r).sin_cos();
                (1.0 - cos, PI * sin)
            }
            Shape::SineCardinal => {
                let (sin, cos) = (PI * r).sin_cos();
                (1.0 - sin / (PI * r), (sin / (PI * r) - cos) / r)
            }
            Shape::Power => {
                let power = r.powf(self.exponent);
                (power, self.exponent * power / r)
            }
            Shape::Stable => {
                let power = r.powf(self.exponent);
                saturating(power, self.exponent * power / r)
            }
            Shape::Matern => self.matern.map_or((0.0, 0.0), |matern| matern.at(r)),
        }
    }

    /// The derivative of the value with respect to the exponent, as a function of `r`.
    pub fn exponent_slope(&self) -> impl Fn(f64) -> f64 + use<> {
        /// Of central differences, near the cube root of the rounding error.
        const STEP: f64 = 1e-5;
        let (this, shifted) = (*self, [-STEP, STEP].map(|step| Self::new(self.shape, self.exponent + step)));
        move |r| match this.shape {
            // The derivative of a Bessel function by its order has no closed form.
            Shape::Matern => (shifted[1].at(r).0 - shifted[0].at(r).0) / (2.0 * STEP),
            _ if r > 0.0 => this.at(r).1 * r * r.ln() / this.exponent,
            _ => 0.0,
        }
    }
}

/// The contract of every shape, at the ends and the middle of its exponents.
#[cfg(test)]
mod tests {
    use nalgebra::DMatrix;

    use super::*;
    use crate::geometry::{Point, squared_distance};

    fn profiles() -> Vec<Profile> {
        let exponents = |shape: Shape| shape.exponents().map_or(vec![1.0], |own| vec![own.usual.0, 1.3, own.usual.1]);
        Shape::ALL.iter().flat_map(|&shape| exponents(shape).into_iter().map(move |a| Profile::new(shape, a))).collect()
    }

    #[test]
    fn it_starts_at_zero_and_has_its_practical_range_at_one() {
        for profile in profiles() {
            assert_eq!(profile.at(0.0).0, 0.0);
            assert!((0.0..1e-6).contains(&profile.at(1e-150).0), "{profile:?}");
            if !profile.shape.is_periodic() {
                assert!((0.95..=1.0).contains(&profile.at(1.0).0), "{profile:?}");
                assert!((1..300).all(|step| profile.at(0.01 * f64::from(step)).1 >= 0.0), "{profile:?}");
            }
        }
    }

    #[test]
    fn it_has_the_derivatives_of_its_values() {
        for profile @ Profile { shape, exponent, .. } in profiles() {
            let value = |r: f64, exponent: f64| Profile::new(shape, exponent).at(r).0;
            for r in [0.01, 0.3, 0.9, 1.4, 7.0] {
                let by_r = (value(r + 1e-6, exponent) - value(r - 1e-6, exponent)) / 2e-6;
                assert!((profile.at(r).1 - by_r).abs() < 1e-6, "{profile:?} at {r}");
                if shape.has_exponent() {
                    let by_exponent = (value(r, exponent + 1e-4) - value(r, exponent - 1e-4)) / 2e-4;
                    assert!((profile.exponent_slope()(r) - by_exponent).abs() < 1e-5, "{profile:?} at {r}");
                }
            }
        }
    }

    /// The least variance of an increment on a lattice of 64 places, which no licit variogram makes negative.
    fn least_variance(profile: Profile, dimensions: usize) -> f64 {
        let side = 64f64.powf(1.0 / dimensions as f64).round() as usize;
        let place = |node: usize| -> Point { [1, side, side * side].map(|stride| 0.3 * (node / stride % side) as f64) };
        let gamma = |i: usize, j: usize| profile.at(squared_distance(place(i), place(j)).sqrt()).0;
        DMatrix::from_fn(64, 64, |i, j| gamma(i, 0) + gamma(0, j) - gamma(i, j)).symmetric_eigenvalues().min()
    }

    #[test]
    fn it_is_licit_in_its_dimensions_and_not_beyond() {
        for profile in profiles() {
            let dimensions = profile.shape.dimensions();
            assert!(least_variance(profile, dimensions) > -1e-9, "{profile:?}");
            assert!(dimensions == 3 || least_variance(profile, dimensions + 1) < -1e-3, "{profile:?}");
        }
    }

    #[test]
    fn a_fit_can_give_it_only_licit_exponents() {
        for &shape in Shape::ALL {
            assert_eq!(shape.accepts(None).0, !shape.has_exponent());
            if let Some(Exponents { widest, usual }) = shape.exponents() {
                assert!([widest.0, usual.0, usual.1, widest.1].is_sorted());
                assert!(shape.accepts(Some(widest.0)).0 && shape.accepts(Some(widest.1)).0);
            }
        }
    }
}
