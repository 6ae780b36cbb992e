//! GSLIB's three angles, and the axes that they stand for.

use super::{Point, dot};

/// Three orthogonal unit vectors: the major, minor and vertical axes.
pub type Axes = [Point; 3];

/// Sine and cosine of degrees, exact at right angles so that an axis stays an axis.
pub(crate) fn sin_cos(degrees: f64) -> (f64, f64) {
    let quarters = degrees / 90.0;
    if quarters == quarters.floor() {
        [(0.0, 1.0), (1.0, 0.0), (0.0, -1.0), (-1.0, 0.0)][quarters.rem_euclid(4.0) as usize % 4]
    } else {
        degrees.to_radians().sin_cos()
    }
}

/// The unit vector of an azimuth (clockwise from north) and a dip (negative downward).
///
/// ```
/// assert_eq!(vario_core::geometry::unit_vector(90.0, 0.0), [1.0, 0.0, 0.0]);
/// ```
pub fn unit_vector(azimuth: f64, dip: f64) -> Point {
    let ((sin_a, cos_a), (sin_d, cos_d)) = (sin_cos(azimuth), sin_cos(dip));
    [sin_a * cos_d, cos_a * cos_d, sin_d]
}

/// The axes of azimuth, dip and tilt. With no tilt the minor axis is level and to the left of the major one;
/// a positive tilt raises it.
pub fn principal_axes([azimuth, dip, tilt]: [f64; 3]) -> Axes {
    let ((sin_a, cos_a), (sin_d, cos_d), (sin_t, cos_t)) = (sin_cos(azimuth), sin_cos(dip), sin_cos(tilt));
    let left = [-cos_a, sin_a, 0.0];
    let up = [-sin_a * sin_d, -cos_a * sin_d, cos_d];
    [[sin_a * cos_d, cos_a * cos_d, sin_d], combine(cos_t, left, sin_t, up), combine(cos_t, up, -sin_t, left)]
}

/// Angles that give the same ellipsoid as these axes, with the azimuth in [0, 180) and the others in [-90, 90].
pub fn angles_of(axes: &Axes) -> [f64; 3] {
    let [east, north, up] = axes[0];
    let (mut azimuth, mut dip) = (east.atan2(north).to_degrees(), up.atan2(east.hypot(north)).to_degrees());
    if azimuth < 0.0 {
        (azimuth, dip) = (azimuth + 180.0, -dip);
    }
    // An azimuth a hair west of north has just been rounded up to this too, and so turns back.
    if azimuth >= 180.0 {
        (azimuth, dip) = (azimuth - 180.0, -dip);
    }
    let level = principal_axes([azimuth, dip, 0.0]);
    let tilt = dot(axes[1], level[2]).atan2(dot(axes[1], level[1])).to_degrees();
    [azimuth + 0.0, dip + 0.0, (tilt + 90.0).rem_euclid(180.0) - 90.0]
}

/// How [`principal_axes`] change with each angle, per radian.
pub(crate) fn axes_derivatives(axes: &Axes, tilt: f64) -> [Axes; 3] {
    let [major, minor, vertical] = *axes;
    let (sin_t, cos_t) = sin_cos(tilt);
    [
        axes.map(|[east, north, _]| [north, -east, 0.0]),
        [combine(sin_t, minor, cos_t, vertical), major.map(|x| -sin_t * x), major.map(|x| -cos_t * x)],
        [[0.0; 3], vertical, minor.map(|x| -x)],
    ]
}

#[inline(always)]
pub(crate) fn rotate(axes: &Axes, vector: Point) -> Point {
    [dot(axes[0], vector), dot(axes[1], vector), dot(axes[2], vector)]
}

fn combine(a: f64, u: Point, b: f64, v: Point) -> Point {
    [a * u[0] + b * v[0], a * u[1] + b * v[1], a * u[2] + b * v[2]]
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    /// Any angle, but often one at or a hair beside a right angle.
    fn angle() -> impl Strategy<Value = f64> {
        let beside = (-4..=4, prop::sample::select(vec![-1e-15, 0.0, 1e-15]));
        prop_oneof![-400.0..400.0, beside.prop_map(|(quarters, hair)| 90.0 * f64::from(quarters) + hair)]
    }

    #[test]
    fn the_azimuth_turns_east_a_negative_dip_points_down_and_a_tilt_raises_the_left() {
        assert_eq!(principal_axes([0.0; 3]), [[0.0, 1.0, 0.0], [-1.0, 0.0, 0.0], [0.0, 0.0, 1.0]]);
        assert_eq!(principal_axes([90.0, 0.0, 0.0])[0], [1.0, 0.0, 0.0]);
        assert_eq!(principal_axes([0.0, -90.0, 0.0])[0], [0.0, 0.0, -1.0]);
        assert_eq!(principal_axes([0.0, 0.0, 90.0])[1], [0.0, 0.0, 1.0]);
    }

    proptest! {
        #![proptest_config(seeded(500))]

        #[test]
        fn axes_are_orthonormal_and_their_angles_give_the_same_lines(angles in [angle(), angle(), angle()]) {
            let (axes, canonical) = (principal_axes(angles), angles_of(&principal_axes(angles)));
            prop_assert!((0.0..180.0).contains(&canonical[0]) && canonical[1].abs() <= 90.0 && canonical[2].abs() <= 90.0);
            for (i, again) in principal_axes(canonical).into_iter().enumerate() {
                for (j, along) in rotate(&axes, again).into_iter().enumerate() {
                    prop_assert!((along.abs() - f64::from(i == j)).abs() < 1e-12, "{canonical:?}");
                }
            }
        }

        #[test]
        fn the_derivatives_are_those_of_the_axes(angles in [angle(), angle(), angle()], turned in 0..3usize) {
            let [before, after] = [-1e-5f64, 1e-5].map(|radians| {
                principal_axes(std::array::from_fn(|at| angles[at] + if at == turned { radians.to_degrees() } else { 0.0 }))
            });
            let slopes = axes_derivatives(&principal_axes(angles), angles[2])[turned];
            for (i, slope) in slopes.as_flattened().iter().enumerate() {
                prop_assert!((slope - (after.as_flattened()[i] - before.as_flattened()[i]) / 2e-5).abs() < 1e-8);
            }
        }
    }
}
