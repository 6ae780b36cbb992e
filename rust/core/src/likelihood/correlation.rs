//! A structure's correlation at many separations at once, as a function of the squared separation `s = r^2`.

use crate::model::{Profile, Shape};
use crate::simd::{Lanes, TINY, Vector};

/// Below this `s`, two samples are at one place, where the slope of a rough shape is infinite but moves nothing.
const TOGETHER: f64 = 1.0 / (1u64 << 48) as f64;
/// Beyond this `s`, nothing is correlated, not even by a hole effect.
pub(super) const UNRELATED: f64 = 1e40;

/// The correlation, and its derivatives by `s` and by the exponent.
#[derive(Clone, Copy)]
pub(super) struct Correlated<T> {
    pub value: T,
    pub slope: T,
    pub by_exponent: T,
}

/// The shapes that a search tries are written for vectors; the others go lane by lane.
pub(super) enum Correlation {
    Spherical,
    Exponential,
    Gaussian,
    Tabulated(Vec<Segment>),
    Plain(Profile),
}

/// Cubics in the distance from the start of a segment of `s`.
pub(super) struct Segment {
    value: [f64; 4],
    by_exponent: [f64; 4],
}

/// A segment is known by the leading bits of `s`, which make 16 to an octave: good to 2e-7, and far better near 0.
const TRAILING_BITS: u32 = 48;
const FIRST_SEGMENT: u64 = TOGETHER.to_bits() >> TRAILING_BITS;
const SEGMENTS: u64 = 16 * 72;
const EXPONENT_STEP: f64 = 1e-5;

impl Correlation {
    pub fn new(shape: Shape, exponent: Option<f64>) -> Self {
        match (shape, exponent) {
            (Shape::Spherical, _) => Self::Spherical,
            (Shape::Exponential, _) => Self::Exponential,
            (Shape::Gaussian, _) => Self::Gaussian,
            (_, None) => Self::Plain(Profile::new(shape, 1.0)),
            (_, Some(exponent)) => {
                let [own, shifted] = [0.0, EXPONENT_STEP].map(|step| cubics(Profile::new(shape, exponent + step)));
                let segment = |(value, shifted): ([f64; 4], [f64; 4])| Segment {
                    value,
                    by_exponent: [0, 1, 2, 3].map(|k| (shifted[k] - value[k]) / EXPONENT_STEP),
                };
                Self::Tabulated(own.into_iter().zip(shifted).map(segment).collect())
            }
        }
    }

    /// Replaces the `value` of each entry, which holds `s`, with the correlation, and sets its derivatives.
    #[inline(always)]
    pub fn apply<S: Lanes>(&self, entries: &mut [Correlated<Vector<S>>]) {
        match self {
            Self::Spherical => {
                for entry in entries {
                    let (s, one) = (entry.value.min(entry.value.like(1.0)), entry.value.like(1.0));
                    let (r, reciprocal) = root_and_reciprocal(s);
                    entry.value = r.mul_add(s.mul_add(s.like(0.5), s.like(-1.5)), one);
                    entry.slope = (s - one) * reciprocal * s.like(0.75);
                }
            }
            Self::Exponential => {
                // Two short loops overlap their steps better than one long one.
                for entry in &mut *entries {
                    (entry.value, entry.slope) = root_and_reciprocal(entry.value);
                }
                for entry in entries {
                    entry.value = decay(entry.value);
                    entry.slope = entry.value * (entry.slope * entry.slope.like(-1.5));
                }
            }
            Self::Gaussian => {
                for entry in entries {
                    entry.value = decay(entry.value);
                    entry.slope = entry.value * entry.value.like(-3.0);
                }
            }
            Self::Tabulated(segments) => by_lane(entries, |s| looked_up(segments, s)),
            Self::Plain(profile) => by_lane(entries, |s| {
                let (value, slope) = plain(profile, s);
                Correlated { value, slope, by_exponent: 0.0 }
            }),
        }
    }
}

/// The correlation and its derivative by `s`.
fn plain(profile: &Profile, s: f64) -> (f64, f64) {
    if s < TOGETHER {
        return (1.0, 0.0);
    }
    if s > UNRELATED {
        return (0.0, 0.0);
    }
    let (gamma, by_r) = profile.at(s.sqrt());
    (1.0 - gamma, -0.5 * by_r / s.sqrt())
}

fn segment_start(segment: u64) -> f64 {
    f64::from_bits((FIRST_SEGMENT + segment) << TRAILING_BITS)
}

/// Hermite's cubic for each segment.
fn cubics(profile: Profile) -> Vec<[f64; 4]> {
    let knots: Vec<_> = (0..=SEGMENTS).map(segment_start).map(|s| (s, plain(&profile, s))).collect();
    let cubic = |ends: &[(f64, (f64, f64))]| {
        let ((start, (value, slope)), (end, (end_value, end_slope))) = (ends[0], ends[1]);
        let (width, chord) = (end - start, (end_value - value) / (end - start));
        [
            value,
            slope,
            (3.0 * chord - 2.0 * slope - end_slope) / width,
            (slope + end_slope - 2.0 * chord) / width.powi(2),
        ]
    };
    knots.windows(2).map(cubic).collect()
}

#[inline(always)]
fn looked_up(segments: &[Segment], s: f64) -> Correlated<f64> {
    let number = (s.to_bits() >> TRAILING_BITS).wrapping_sub(FIRST_SEGMENT);
    let Some(Segment { value: v, by_exponent: e }) = segments.get(number as usize) else {
        return Correlated { value: f64::from(s < TOGETHER), slope: 0.0, by_exponent: 0.0 };
    };
    let t = s - segment_start(number);
    Correlated {
        value: v[0] + t * (v[1] + t * (v[2] + t * v[3])),
        slope: v[1] + t * (2.0 * v[2] + t * 3.0 * v[3]),
        by_exponent: e[0] + t * (e[1] + t * (e[2] + t * e[3])),
    }
}

#[inline(always)]
fn by_lane<S: Lanes>(entries: &mut [Correlated<Vector<S>>], at: impl Fn(f64) -> Correlated<f64>) {
    for Correlated { value, slope, by_exponent } in entries {
        let lanes = value.lanes_mut().iter_mut().zip(slope.lanes_mut()).zip(by_exponent.lanes_mut());
        for ((value, slope), by_exponent) in lanes {
            Correlated { value: *value, slope: *slope, by_exponent: *by_exponent } = at(*value);
        }
    }
}

/// `r`, and `1 / r` or else 0 where the samples are together.
#[inline(always)]
fn root_and_reciprocal<S: Lanes>(s: Vector<S>) -> (Vector<S>, Vector<S>) {
    let r = (s + s.like(TINY)).sqrt();
    (r, s.lt(s.like(TOGETHER)).select(s.like(0.0), s.like(1.0).over(r)))
}

/// `exp(-3 x)` for `x >= 0`, to 1e-14: Taylor's series for a 64th of the argument, squared six times.
#[inline(always)]
fn decay<S: Lanes>(x: Vector<S>) -> Vector<S> {
    const VANISHED: f64 = 13.0;
    let small = x.min(x.like(VANISHED)) * x.like(-3.0 / 64.0);
    let (mut even, mut odd, square) = (x.like(1.0 / 40320.0), x.like(1.0 / 362880.0), small.square());
    for (even_factorial, odd_factorial) in [(720.0, 5040.0), (24.0, 120.0), (2.0, 6.0), (1.0, 1.0)] {
        even = even.mul_add(square, x.like(1.0 / even_factorial));
        odd = odd.mul_add(square, x.like(1.0 / odd_factorial));
    }
    let mut power = odd.mul_add(small, even);
    for _ in 0..6 {
        power = power.square();
    }
    x.lt(x.like(VANISHED)).select(power, x.like(0.0))
}
