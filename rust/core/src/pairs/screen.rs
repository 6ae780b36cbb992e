//! What the box of a leaf says about all its pairs with a partner, before any of them is formed.

use super::window::{Section, Wedge, Window};
use crate::simd::{Lanes, Mask, ROOT_ERROR, TINY, Vector};

/// Up to this multiple of the squared reach, summing pairs that lie beyond it is cheaper than packing the others.
pub(crate) const WHOLE_REACH: f64 = 1.5;

pub(super) struct Verdict<S: Lanes> {
    /// Bounds on the squared distance.
    pub nearest: Vector<S>,
    pub farthest: Vector<S>,
    /// Some pair may be accepted.
    pub possible: Mask<S>,
    /// Every pair passes the direction's tests, and most are within reach.
    pub whole: Mask<S>,
}

/// Judges the separations that lie within `half` of `offset`, both in the window's frame.
/// `section` is the window's own, passed apart so that a caller can make it a constant.
#[inline(always)]
pub(super) fn screen<S: Lanes>(
    window: &Window,
    section: Section,
    offset: [Vector<S>; 3],
    half: [Vector<S>; 3],
) -> Verdict<S> {
    let [along, across, up] = offset;
    let (along_low, along_high) = squared_span(along, half[0]);
    let (across_low, across_high) = squared_span(across, half[1]);
    let (up_low, up_high) = squared_span(up, half[2]);
    let (plan_low, plan_high) = (along_low + across_low, along_high + across_high);
    let (nearest, farthest) = (plan_low + up_low, plan_high + up_high);
    let reach = window.segments.squared_reach();
    let mut possible = nearest.le(up.like(reach));
    let mut whole = farthest.le(up.like(WHOLE_REACH * reach));
    if section != Section::Open {
        let ((ahead_low, ahead_high), (off_low, off_high)) = match section {
            Section::Steep => ((up_low, up_high), (plan_low, plan_high)),
            Section::Oblique => {
                let (low, high) = ((plan_low + up.like(TINY)).root(), (plan_high + up.like(TINY)).root());
                let low = along.abs().le(half[0] + up.like(window.slack)).select(up.like(0.0) - high, low);
                let spread = (high - low).mul_add(up.like(0.5), high * up.like(2.0 * ROOT_ERROR));
                let (ahead, off) = window.in_section(along, (high + low) * up.like(0.5), up);
                let (sin, cos) = (up.like(window.dip.0.abs()), up.like(window.dip.1.abs()));
                let (ahead_half, off_half) = (spread.mul_add(cos, half[2] * sin), spread.mul_add(sin, half[2] * cos));
                (squared_span(ahead, ahead_half), squared_span(off, off_half))
            }
            _ => ((plan_low, plan_high), (up_low, up_high)),
        };
        possible = possible & Wedge::both_hold(&window.outer, (along_high, across_low), (ahead_high, off_low));
        whole = whole & Wedge::both_hold(&window.inner, (along_low, across_high), (ahead_low, off_high));
    }
    Verdict { nearest, farthest, possible, whole }
}

/// The least and the greatest square of a number within `half` of `centre`.
#[inline(always)]
pub(super) fn squared_span<S: Lanes>(centre: Vector<S>, half: Vector<S>) -> (Vector<S>, Vector<S>) {
    let size = centre.abs();
    ((size - half).max(size.like(0.0)).square(), (size + half).square())
}
