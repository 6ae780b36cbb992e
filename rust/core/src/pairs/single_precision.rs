//! GSLIB works in single precision, whose rounding decides the pairs on the edge of a tolerance. Regular drilling puts
//! many there, so under its convention they are judged in its arithmetic.

use crate::geometry::Point;

/// More than single precision can change a cosine, or a length in units of the reach.
pub(super) const ROUNDING: f64 = 1e-6;

/// A direction's four tests.
#[derive(Debug, Clone, Copy)]
pub(crate) struct SinglePrecision {
    /// Sines and cosines of the angle from east to the azimuth, and from the zenith to the dip.
    heading: (f32, f32),
    descent: (f32, f32),
    least_cosines: [f32; 2],
    bandwidths: [f32; 2],
}

impl SinglePrecision {
    /// Each pair of arguments is in plan and then in section.
    pub fn new([azimuth, dip]: [f64; 2], tolerances: [f64; 2], bandwidths: [f64; 2]) -> Self {
        let sin_cos = |degrees: f32| {
            let (sin, cos) = f64::from(degrees * std::f32::consts::PI / 180.0).sin_cos();
            (sin as f32, cos as f32)
        };
        Self {
            heading: sin_cos(90.0 - azimuth as f32),
            descent: sin_cos(90.0 - dip as f32),
            least_cosines: tolerances.map(|degrees| if degrees >= 90.0 { 0.0 } else { sin_cos(degrees as f32).1 }),
            bandwidths: bandwidths.map(|width| width as f32),
        }
    }

    #[cold]
    pub fn accepts(&self, from: Point, to: Point) -> bool {
        let [east, north, up] = [0, 1, 2].map(|axis| (to[axis] - from[axis]) as f32);
        let (squared_plan, ((to_north, to_east), (level, rise))) =
            (east * east + north * north, (self.heading, self.descent));
        let (plan, length) = (squared_plan.sqrt(), (squared_plan + up * up).sqrt());
        let cosine = |part: f32, whole: f32| if whole > 0.0 { part / whole } else { 1.0 };
        let in_plan = cosine(east * to_east + north * to_north, plan);
        let signed = if in_plan < 0.0 { -plan } else { plan };
        let cosines = [in_plan, cosine(signed * level + up * rise, length)];
        let offsets = [to_east * north - to_north * east, level * up - rise * signed];
        (0..2).all(|at| cosines[at].abs() >= self.least_cosines[at] && offsets[at].abs() <= self.bandwidths[at])
    }
}

/// A tolerance in degrees, with its cosine lowered by `change`.
pub(super) fn widened(degrees: f64, change: f64) -> f64 {
    if degrees >= 90.0 || change == 0.0 {
        return degrees;
    }
    (degrees.to_radians().cos() - change).clamp(ROUNDING / 10.0, 1.0).acos().to_degrees()
}
