use std::f64::consts::PI;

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

impl Shape {
    /// The most dimensions in which the shape is licit, up to three.
    pub fn dimensions(self) -> usize {
        if self == Self::HoleEffect { 1 } else { 3 }
    }

    pub fn has_exponent(self) -> bool {
        matches!(self, Self::Power | Self::Stable | Self::Matern)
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
        let decay = |power: f64, slope: f64| {
            let rest = (-3.0 * power).exp();
            (1.0 - rest, 3.0 * slope * rest)
        };
        match self.shape {
            Shape::Spherical => {
                let r = if r < 1.0 { r } else { 1.0 };
                (r * (1.5 - 0.5 * r * r), 1.5 * (1.0 - r * r))
            }
            Shape::Exponential => decay(r, 1.0),
            Shape::Gaussian => decay(r * r, 2.0 * r),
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
                decay(power, self.exponent * power / r)
            }
            Shape::Matern => self.matern.map_or((0.0, 0.0), |matern| matern.at(r)),
        }
    }

    /// The derivative of the value with respect to the exponent, as a function of `r`.
    pub fn exponent_slope(&self) -> impl Fn(f64) -> f64 + use<> {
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

#[cfg(test)]
mod tests {
    use super::{Profile, Shape::*};

    #[test]
    fn every_shape_starts_at_zero_and_has_the_derivatives_of_its_values() {
        for shape in [Spherical, Exponential, Gaussian, Cubic, HoleEffect, SineCardinal, Power, Stable, Matern] {
            let value = |r: f64, exponent: f64| Profile::new(shape, exponent).at(r).0;
            assert_eq!(value(0.0, 1.3), 0.0);
            for r in [0.01, 0.3, 0.9, 1.4, 7.0] {
                let profile = Profile::new(shape, 1.3);
                let by_r = (value(r + 1e-6, 1.3) - value(r - 1e-6, 1.3)) / 2e-6;
                assert!((profile.at(r).1 - by_r).abs() < 1e-6, "{shape:?} at {r}");
                if shape.has_exponent() {
                    let by_exponent = (value(r, 1.3001) - value(r, 1.2999)) / 2e-4;
                    assert!((profile.exponent_slope()(r) - by_exponent).abs() < 1e-5, "{shape:?} at {r}");
                }
            }
        }
    }
}
