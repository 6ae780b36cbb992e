//! A direction as tests on squared offsets, with the slack that settles ties.

use super::single_precision::{ROUNDING, SinglePrecision, widened};
use super::{Convention, Direction, Segments, Tolerance};
use crate::geometry::{Axes, principal_axes, sin_cos};
use crate::simd::{Lanes, Mask, ROOT_ERROR, Vector};

/// What rotating a separation and squaring it may change, as a share of the reach, with a wide margin.
const ROUNDING_OF_LENGTHS: f64 = 1e-13;
/// A tie with an angle passes by a margin that grows with distance, to about this many slacks at the reach.
const SLACKS_AT_REACH: f64 = 30.0;
/// That margin stops growing as a tolerance nears 90 degrees, or it would take in pairs that are no ties.
const STEEPEST_TANGENT: f64 = 10.0;

/// An angle tolerance and a bandwidth as one test on squares: `off^2 <= min(slope * along^2 + offset, limit)`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Wedge {
    slope: f64,
    offset: f64,
    limit: f64,
    /// How far outside the angle a pair within reach can be, and still pass.
    leeway: f64,
}

type Offsets<S> = (Vector<S>, Vector<S>);

impl Wedge {
    fn new(degrees: f64, bandwidth: f64, slack: f64, reach: f64) -> Self {
        let limit = (bandwidth + slack).powi(2);
        if degrees >= 90.0 {
            return Self { slope: 0.0, offset: f64::INFINITY, limit, leeway: 0.0 };
        }
        // (a + slack)^2 <= a^2 (1 + share) + slack^2 (1 + 1 / share), so ties pass at any distance.
        let tangent = degrees.to_radians().tan();
        let share = SLACKS_AT_REACH * slack / reach;
        let offset = (slack * (1.0 + tangent.min(STEEPEST_TANGENT))).powi(2) * (1.0 + 1.0 / share);
        Self { slope: tangent * tangent * (1.0 + share), offset, limit, leeway: share * reach + offset.sqrt() }
    }

    /// The squared distance along the wedge from which the bandwidth is narrower than the angle.
    fn squared_length_of_tip(&self) -> f64 {
        if self.offset.is_infinite() { 0.0 } else { self.limit / self.slope }
    }

    #[inline(always)]
    pub fn within_bandwidth<S: Lanes>(&self, squared_off: Vector<S>) -> Mask<S> {
        squared_off.le(squared_off.like(self.limit))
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

/// Which way one pair runs along a direction.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Side {
    Back,
    /// Square across it, or of no length.
    Either,
    /// From the leaf to the partner.
    Onward,
}

impl Side {
    /// In the order of their onward shares.
    pub const ALL: [Self; 3] = [Self::Back, Self::Either, Self::Onward];

    pub fn onward_share(self) -> f64 {
        0.5 * f64::from(self as u8)
    }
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
        let slack = 2.0 * f64::EPSILON * magnitude + ROUNDING_OF_LENGTHS * reach;
        let wedge = |degrees, bandwidth| Wedge::new(degrees, bandwidth, slack + ROOT_ERROR * reach, reach);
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

    /// Whether, in a level direction, the pairs that are at least so far apart need only the tests of the bandwidths.
    pub fn is_band_beyond(&self, squared_distance: f64) -> bool {
        let [plan, section] = &self.outer;
        let tips = plan.squared_length_of_tip().max(section.squared_length_of_tip());
        squared_distance > tips + plan.limit + section.limit
    }

    pub fn is_senseless(&self) -> bool {
        self.sense == Sense::Both
    }

    /// The test in plan of a level direction, for one separation.
    pub fn side_in_plan(&self, east: f64, north: f64) -> Option<Side> {
        let [along, across] = [0, 1].map(|axis| self.frame[axis][0] * east + self.frame[axis][1] * north);
        let [squared_along, squared_across] =
            [along, across].map(|offset| Vector::splat(pulp::Scalar::new(), offset * offset));
        let side = if along.abs() <= self.slack {
            Side::Either
        } else if along < 0.0 {
            Side::Back
        } else {
            Side::Onward
        };
        (self.outer[0].holds((squared_along, squared_across)).bits() != 0).then_some(side)
    }

    /// How far beyond the edge of its azimuth tolerance the slack can take in a pair.
    pub fn leeway_in_plan(&self) -> f64 {
        self.outer[0].leeway + self.slack
    }

    /// Coincident samples are at distance zero, whatever rounding made of it.
    pub fn settle_coincident(&self, [pairs, distance, ..]: &mut [f64; 7]) {
        if *distance <= *pairs * self.slack {
            *distance = 0.0;
        }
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
