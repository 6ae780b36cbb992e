use super::single_precision::{ROUNDING, SinglePrecision, widened};
use super::{Convention, Direction, Segments, Tolerance};
use crate::geometry::{Axes, principal_axes, sin_cos};
use crate::simd::{Lanes, Mask, Vector};

/// An angle tolerance and a bandwidth as one test on squares: `off^2 <= min(slope * along^2 + offset, limit)`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Wedge {
    slope: f64,
    offset: f64,
    limit: f64,
}

type Offsets<S> = (Vector<S>, Vector<S>);

impl Wedge {
    fn new(degrees: f64, bandwidth: f64, slack: f64, reach: f64) -> Self {
        let limit = (bandwidth + slack).powi(2);
        if degrees >= 90.0 {
            return Self { slope: 0.0, offset: f64::INFINITY, limit };
        }
        // (a + slack)^2 <= a^2 (1 + share) + slack^2 (1 + 1 / share), so ties pass at any distance.
        let tangent = degrees.to_radians().tan();
        let share = 30.0 * slack / reach;
        let offset = (slack * (1.0 + tangent.min(10.0))).powi(2) * (1.0 + 1.0 / share);
        Self { slope: tangent * tangent * (1.0 + share), offset, limit }
    }

    fn is_open(&self) -> bool {
        self.offset.is_infinite() && self.limit.is_infinite()
    }

    /// Each argument is a squared offset along the wedge and one off it.
    #[inline(always)]
    pub fn both_hold<S: Lanes>([first, second]: &[Self; 2], plan: Offsets<S>, section: Offsets<S>) -> Mask<S> {
        first.holds(plan) & second.holds(section)
    }

    #[inline(always)]
    fn holds<S: Lanes>(&self, (along, off): Offsets<S>) -> Mask<S> {
        off.le(along.mul_add(off.like(self.slope), off.like(self.offset)).min(off.like(self.limit)))
    }
}

/// How the test in section is made; the common dips need no square root.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Section {
    /// Every separation passes every test, and the frame is not rotated.
    Open,
    Level,
    Steep,
    Oblique,
}

/// Which end of a pair is its tail.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sense {
    /// The direction has no sense, so a pair counts half each way.
    Both,
    /// From tail to head along the direction.
    Along,
    /// gamv's rule, which falls back on the record order.
    Records,
}

/// A direction prepared for the search, in a frame of along, across and up.
pub(crate) struct Window {
    pub frame: Axes,
    /// The tests in plan and in section that an accepted pair must pass, and those that are enough.
    pub outer: [Wedge; 2],
    pub inner: [Wedge; 2],
    /// The judge of the pairs between the two. Without one, they are the same tests.
    pub judge: Option<SinglePrecision>,
    pub section: Section,
    /// Sine and cosine of the dip within the frame.
    pub dip: (f64, f64),
    pub sense: Sense,
    pub segments: Segments,
    /// Lengths that differ by less are the same length, rounded differently.
    pub slack: f64,
    /// Whether each sample is also paired with itself.
    pub self_pairs: bool,
}

impl Window {
    /// `magnitude` is that of the largest coordinate, whose rounding sets the slack.
    pub fn new(direction: &Direction, convention: Convention, magnitude: f64) -> Self {
        let lags = &direction.lags;
        let reach = lags.reach();
        let slack = 2.0 * f64::EPSILON * magnitude + 1e-13 * reach;
        let wedge = |degrees, bandwidth| Wedge::new(degrees, bandwidth, slack + 2e-12 * reach, reach);
        let (mut frame, tolerances, bandwidths, dip, senseless) = match direction.tolerance {
            Tolerance::Box { azimuth, horizontal_bandwidth, dip, vertical_bandwidth } => {
                let (frame, sine_cosine) = match direction.tilt {
                    Some(tilt) => (principal_axes([direction.azimuth, direction.dip, tilt]), (0.0, 1.0)),
                    None => (principal_axes([direction.azimuth, 0.0, 0.0]), sin_cos(direction.dip)),
                };
                let flat = sine_cosine.0 == 0.0 || dip >= 90.0 || convention == Convention::Gslib;
                (
                    frame,
                    [azimuth, dip],
                    [horizontal_bandwidth, vertical_bandwidth],
                    sine_cosine,
                    azimuth >= 90.0 && flat,
                )
            }
            // A cone is the test in section of a vertical direction, in a frame that stands on the cone's axis.
            Tolerance::Cone { cone, bandwidth } => {
                let [axis, left, up] = principal_axes([direction.azimuth, direction.dip, 0.0]);
                ([left, up, axis], [90.0, cone], [f64::INFINITY, bandwidth], (1.0, 0.0), cone >= 90.0)
            }
        };
        let judged = convention == Convention::Gslib && matches!(direction.tolerance, Tolerance::Box { .. });
        let judge = judged.then(|| SinglePrecision::new([direction.azimuth, direction.dip], tolerances, bandwidths));
        let [outer, inner] = [1.0, -1.0].map(|sign| {
            let margin = if judged { sign * ROUNDING } else { 0.0 };
            [0, 1].map(|at| wedge(widened(tolerances[at], margin), (bandwidths[at] + margin * reach).max(0.0)))
        });
        let section = if outer.iter().all(Wedge::is_open) {
            frame = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
            Section::Open
        } else if dip.0 == 0.0 || outer[1].is_open() {
            Section::Level
        } else if dip.1 == 0.0 {
            Section::Steep
        } else {
            Section::Oblique
        };
        let sense = match convention {
            _ if senseless => Sense::Both,
            Convention::Native => Sense::Along,
            Convention::Gslib => Sense::Records,
        };
        let segments = Segments::new(&lags.intervals(convention, slack));
        let self_pairs = convention == Convention::Gslib;
        Self { frame, outer, inner, judge, section, dip, sense, segments, slack, self_pairs }
    }

    pub fn is_senseless(&self) -> bool {
        self.sense == Sense::Both
    }

    /// The components of a separation along and off the dip, with its plan length signed like `along`.
    #[inline(always)]
    pub fn in_section<S: Lanes>(&self, along: Vector<S>, plan: Vector<S>, up: Vector<S>) -> (Vector<S>, Vector<S>) {
        let (sin, cos, zero) = (up.like(self.dip.0), up.like(self.dip.1), up.like(0.0));
        // Square across the azimuth either sign will do, and taking the one that suits the dip is order-free.
        let side = along.abs().le(up.like(self.slack)).select(up * sin * cos, along);
        let signed = side.lt(zero).select(zero - plan, plan);
        (signed.mul_add(cos, up * sin), up * cos - signed * sin)
    }
}
