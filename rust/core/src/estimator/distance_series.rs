//! The sum of the distances from a far point to all the samples of a leaf, without visiting them.
//!
//! With `R` the point and `s` a sample, both from the leaf's centre, and `w = R / |R|^2`, their distance is
//! `|R| sqrt(1 - 2 w.s + |w|^2 |s|^2)`. The root's Taylor series in `w` is added up over the samples once. Its terms of
//! degree `n` are Gegenbauer polynomials, which add at most `2 / (2n - 1) (|s| / |R|)^n`.

use crate::geometry::{Point, dot};
use crate::simd::{Lanes, Vector};

const DEGREE: usize = 6;
/// So many vectors go through the series side by side, because each of its steps waits for the one before.
pub(super) const TOGETHER: usize = 4;
/// The greatest relative error of a sum, a tenth of what is promised.
const TOLERANCE: f64 = 1e-10;
/// Beyond this many radii, the terms left out fall by at least that factor from one degree to the next.
const FEWEST_RADII: f64 = 8.0;

/// By the powers of the three coordinates of `w`.
type Coefficients = [[[f64; DEGREE + 1]; DEGREE + 1]; DEGREE + 1];

pub(super) struct DistanceSeries {
    coefficients: Coefficients,
    /// The series is in `w * radius`, so that its powers neither overflow nor vanish in any units.
    radius: f64,
    /// The squared distance from the centre beyond which the series is within [`TOLERANCE`].
    pub squared_least_distance: f64,
}

impl DistanceSeries {
    /// `samples` are measured from the leaf's centre.
    pub fn new(samples: &[Point]) -> Self {
        let radius = samples.iter().map(|&sample| dot(sample, sample).sqrt()).fold(f64::MIN_POSITIVE, f64::max);
        let mut coefficients = Coefficients::default();
        let mut next_moment = 0.0;
        for sample in samples {
            let scaled = sample.map(|offset| offset / radius);
            let own = taylor_series(scaled);
            let totals = coefficients.as_flattened_mut().as_flattened_mut();
            totals.iter_mut().zip(own.as_flattened().as_flattened()).for_each(|(total, term)| *total += term);
            next_moment += dot(scaled, scaled).sqrt().powi(DEGREE as i32 + 1) / samples.len() as f64;
        }
        let left_out = 2.0 / (2 * DEGREE + 1) as f64 * next_moment / (1.0 - 1.0 / FEWEST_RADII);
        let radii = libm::pow(left_out / TOLERANCE, 1.0 / (DEGREE + 1) as f64).max(FEWEST_RADII);
        Self { coefficients, radius, squared_least_distance: (radii * radius).powi(2) }
    }

    /// For points at `offsets` from the centre. With `flat`, nothing has a third coordinate.
    #[inline(always)]
    pub fn sum<S: Lanes>(&self, offsets: [[Vector<S>; 3]; TOGETHER], flat: bool) -> [Vector<S>; TOGETHER] {
        let zero = offsets[0][0].like(0.0);
        let (mut lengths, mut scaled) = ([zero; TOGETHER], [[zero; TOGETHER]; 3]);
        for (at, [x, y, z]) in offsets.into_iter().enumerate() {
            let plan = y.mul_add(y, x.square());
            let squared = if flat { plan } else { z.mul_add(z, plan) };
            let scale = zero.like(self.radius).over(squared);
            (lengths[at], scaled[0][at], scaled[1][at], scaled[2][at]) =
                (squared.root(), x * scale, y * scale, z * scale);
        }
        let mut series = [zero; TOGETHER];
        for k in (0..if flat { 1 } else { DEGREE + 1 }).rev() {
            let mut in_y = [zero; TOGETHER];
            for j in (0..DEGREE + 1 - k).rev() {
                let coefficients = &self.coefficients[k][j];
                let mut in_x = [zero.like(coefficients[DEGREE - k - j]); TOGETHER];
                for i in (0..DEGREE - k - j).rev() {
                    in_x = horner_step(in_x, scaled[0], [zero.like(coefficients[i]); TOGETHER]);
                }
                in_y = horner_step(in_y, scaled[1], in_x);
            }
            series = if flat { in_y } else { horner_step(series, scaled[2], in_y) };
        }
        horner_step(series, lengths, [zero; TOGETHER])
    }
}

type Several<S> = [Vector<S>; TOGETHER];

#[inline(always)]
fn horner_step<S: Lanes>(mut sums: Several<S>, factors: Several<S>, addends: Several<S>) -> Several<S> {
    for at in 0..TOGETHER {
        sums[at] = sums[at].mul_add(factors[at], addends[at]);
    }
    sums
}

/// That of `sqrt(1 - 2 w.s + |w|^2 |s|^2)`, by the recurrence of the Gegenbauer polynomials.
fn taylor_series(sample: Point) -> Coefficients {
    let mut series = Coefficients::default();
    series[0][0][0] = 1.0;
    for k in 0..=DEGREE {
        for j in 0..=DEGREE - k {
            for i in usize::from(j + k == 0)..=DEGREE - k - j {
                let lower = |by: usize| -> Point {
                    let along_x = i.checked_sub(by).map_or(0.0, |i| series[k][j][i]);
                    let along_y = j.checked_sub(by).map_or(0.0, |j| series[k][j][i]);
                    let along_z = k.checked_sub(by).map_or(0.0, |k| series[k][j][i]);
                    [along_x, along_y, along_z]
                };
                let degree = (i + j + k) as f64;
                let (one_lower, two_lower) =
                    (dot(sample, lower(1)), dot(sample, sample) * lower(2).iter().sum::<f64>());
                series[k][j][i] = ((2.0 * degree - 3.0) * one_lower - (degree - 3.0) * two_lower) / degree;
            }
        }
    }
    series
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::geometry::{squared_distance, unit_vector};
    use crate::testing::seeded;

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn the_series_is_within_its_tolerance_at_the_least_distance(
            samples in prop::collection::vec([-1.0..1.0, -1.0..1.0, -1.0..1.0], 1..8),
            (azimuth, dip) in (0.0..360.0, -90.0..90.0),
            decades in -80..80,
        ) {
            let samples: Vec<Point> = samples.iter().map(|sample| sample.map(|x| x * 10f64.powi(decades))).collect();
            let series = DistanceSeries::new(&samples);
            let point = unit_vector(azimuth, dip).map(|x| x * series.squared_least_distance.sqrt());
            let found = series.sum([point.map(|x| Vector::splat(pulp::Scalar::new(), x)); TOGETHER], false)[0].sum();
            let wanted: f64 = samples.iter().map(|&sample| squared_distance(sample, point).sqrt()).sum();
            prop_assert!((found / wanted - 1.0).abs() < TOLERANCE);
        }
    }
}
