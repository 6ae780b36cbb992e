//! A structure's correlation at many separations at once, as a function of the squared separation `s = r^2`.

use super::panel::{Four, Panel, ROWS};
use crate::model::{Profile, Real, Shape};
use crate::simd::{Lanes, Vector};

/// Below this `s`, two samples are at one place, where the slope of a rough shape is infinite but moves nothing.
const TOGETHER: f64 = 1.0 / (1u64 << 48) as f64;
/// Beyond this `s`, nothing is correlated, not even by a hole effect.
pub(super) const UNRELATED: f64 = 1e40;

/// The correlations of four samples with others, and their derivatives by `s` and by the exponent.
#[derive(Clone)]
pub(super) struct Correlated<S: Lanes> {
    pub values: Panel<S>,
    pub slopes: Panel<S>,
    /// Empty for a shape without an exponent.
    pub by_exponent: Panel<S>,
}

/// How a shape is computed: on whole vectors, from a table if it has an exponent, or else lane by lane.
pub(super) enum Correlation {
    Elementary(Shape),
    Tabulated(Vec<Segment>),
    Plain(Profile),
}

/// Polynomials in the distance from the start of a segment of `s`.
pub(super) struct Segment {
    value: [f64; 4],
    by_exponent: [f64; 4],
}

/// A segment is known by the leading bits of `s`, which make 16 to an octave: good to 2e-7, and far better near 0.
const TRAILING_BITS: u32 = 48;
const FIRST_SEGMENT: u64 = TOGETHER.to_bits() >> TRAILING_BITS;
const SEGMENTS: u64 = 16 * 72;
/// The table ends at a correlation that rounding would lose beside 1.
const VANISHED: f64 = 1e-16;
const EXPONENT_STEP: f64 = 1e-5;

impl Correlation {
    pub fn new(shape: Shape, exponent: Option<f64>) -> Self {
        match exponent {
            None if shape.elementary(1.0).is_some() => Self::Elementary(shape),
            None => Self::Plain(Profile::new(shape, 1.0)),
            Some(exponent) => Self::Tabulated(table(shape, exponent)),
        }
    }

    pub fn has_exponent(&self) -> bool {
        matches!(self, Self::Tabulated(_))
    }

    /// Replaces the `values`, which hold `s`, with the correlations, and sets their derivatives.
    #[inline(always)]
    pub fn apply<S: Lanes>(&self, pairs: &mut Correlated<S>) {
        let Correlated { values, slopes, by_exponent } = pairs;
        match self {
            Self::Elementary(shape) => elementary(*shape, values, slopes),
            Self::Tabulated(segments) => {
                let derivatives = numbers(slopes).zip(numbers(by_exponent));
                for (value, (slope, by_exponent)) in numbers(values).zip(derivatives) {
                    (*value, *slope, *by_exponent) = looked_up(segments, *value);
                }
            }
            Self::Plain(profile) => {
                for (value, slope) in numbers(values).zip(numbers(slopes)) {
                    (*value, *slope) = plain(profile, *value);
                }
            }
        }
    }
}

#[inline(always)]
fn numbers<S: Lanes>(panel: &mut [Four<S>]) -> impl Iterator<Item = &mut f64> {
    panel.as_flattened_mut().iter_mut().flat_map(Vector::numbers_mut)
}

#[inline(always)]
fn elementary<S: Lanes>(shape: Shape, values: &mut [Four<S>], slopes: &mut [Four<S>]) {
    // Two short loops overlap their steps better than one long one.
    for s in values.as_flattened_mut() {
        *s = s.sqrt();
    }
    for (values, slopes) in values.iter_mut().zip(slopes) {
        for row in 0..ROWS {
            let r = values[row];
            if let Some((gamma, by_r)) = shape.elementary(r) {
                values[row] = r.like(1.0) - gamma;
                slopes[row] = r.lt(r.like(TOGETHER.sqrt())).select(r.like(0.0), by_r * r.like(-0.5).over(r));
            }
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

#[inline(always)]
fn segment_start(segment: u64) -> f64 {
    f64::from_bits((FIRST_SEGMENT + segment) << TRAILING_BITS)
}

fn table(shape: Shape, exponent: f64) -> Vec<Segment> {
    let profiles = [exponent, exponent + EXPONENT_STEP].map(|exponent| Profile::new(shape, exponent));
    let knots = |segment: u64| profiles.each_ref().map(|profile| plain(profile, segment_start(segment)));
    let (mut segments, mut starts) = (Vec::new(), knots(0));
    for segment in 0..SEGMENTS {
        let (ends, width) = (knots(segment + 1), segment_start(segment + 1) - segment_start(segment));
        let [value, shifted] = [0, 1].map(|own| hermite(starts[own], ends[own], width));
        segments.push(Segment { value, by_exponent: [0, 1, 2, 3].map(|k| (shifted[k] - value[k]) / EXPONENT_STEP) });
        starts = ends;
        if ends[0].0.abs() < VANISHED {
            break;
        }
    }
    segments
}

/// The cubic with these values and slopes at the ends of a segment.
fn hermite((value, slope): (f64, f64), (end_value, end_slope): (f64, f64), width: f64) -> [f64; 4] {
    let chord = (end_value - value) / width;
    [value, slope, (3.0 * chord - 2.0 * slope - end_slope) / width, (slope + end_slope - 2.0 * chord) / width.powi(2)]
}

#[inline(always)]
fn looked_up(segments: &[Segment], s: f64) -> (f64, f64, f64) {
    let number = (s.to_bits() >> TRAILING_BITS).wrapping_sub(FIRST_SEGMENT);
    let Some(Segment { value: v, by_exponent: e }) = segments.get(number as usize) else {
        return (f64::from(s < TOGETHER), 0.0, 0.0);
    };
    let t = s - segment_start(number);
    (
        v[0] + t * (v[1] + t * (v[2] + t * v[3])),
        v[1] + t * (2.0 * v[2] + t * 3.0 * v[3]),
        e[0] + t * (e[1] + t * (e[2] + t * e[3])),
    )
}

impl<S: Lanes> Real for Vector<S> {
    #[inline(always)]
    fn constant(self, value: f64) -> Self {
        self.like(value)
    }

    #[inline(always)]
    fn at_most_one(self) -> Self {
        self.min(self.like(1.0))
    }

    /// To 1e-14: Taylor's series for a 64th of the argument, squared six times.
    #[inline(always)]
    fn decay(self) -> Self {
        const BEYOND: f64 = 13.0;
        let small = self.min(self.like(BEYOND)) * self.like(-3.0 / 64.0);
        let (mut even, mut odd, square) = (self.like(1.0 / 40320.0), self.like(1.0 / 362880.0), small.square());
        for (even_factorial, odd_factorial) in [(720.0, 5040.0), (24.0, 120.0), (2.0, 6.0), (1.0, 1.0)] {
            even = even.mul_add(square, self.like(1.0 / even_factorial));
            odd = odd.mul_add(square, self.like(1.0 / odd_factorial));
        }
        let mut power = odd.mul_add(small, even);
        for _ in 0..6 {
            power = power.square();
        }
        self.lt(self.like(BEYOND)).select(power, self.like(0.0))
    }
}
