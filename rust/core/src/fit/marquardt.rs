//! Levenberg-Marquardt, the one optimiser behind every least-squares fit.

use crate::Control;

/// No parameter moves further in one step: a factor of e^1.5 in a range, or 86 degrees.
pub(super) const LONGEST_STEP: f64 = 1.5;

pub(super) trait Objective {
    type Point;
    type Linear;

    fn cost(&self, point: &Self::Point) -> f64;
    /// A cost at which the fit is exact but for rounding.
    fn negligible(&self) -> f64;
    fn linearise(&self, point: &Self::Point) -> Self::Linear;
    /// The point that a damped step within the limits reaches, and the fall in cost that was predicted for it.
    /// `damping` is relative to the largest curvature.
    fn step(&self, point: &Self::Point, linear: &mut Self::Linear, damping: f64) -> Option<(Self::Point, f64)>;
}

/// When to stop: after so many steps, or once two in a row gain less than this share of the cost.
#[derive(Debug, Clone, Copy)]
pub(super) struct Effort {
    pub steps: usize,
    pub gain: f64,
}

pub(super) fn minimise<O: Objective>(
    objective: &O,
    mut point: O::Point,
    effort: Effort,
    control: &Control,
) -> O::Point {
    let (mut damping, mut idle) = (1e-2, 0);
    for _ in 0..effort.steps {
        let cost = objective.cost(&point);
        if cost <= objective.negligible() || idle == 2 {
            break;
        }
        let mut linear = objective.linearise(&point);
        let mut growth = 3.0;
        loop {
            if damping > 1e7 || control.is_cancelled() {
                return point;
            }
            if let Some((trial, predicted)) = objective.step(&point, &mut linear, damping) {
                let fall = cost - objective.cost(&trial);
                if fall > 0.0 {
                    let agreement = fall / predicted.max(f64::MIN_POSITIVE);
                    damping = (damping * (1.0 - (2.0 * agreement - 1.0).powi(3)).max(0.15)).max(1e-14);
                    idle = if fall < effort.gain * cost { idle + 1 } else { 0 };
                    point = trial;
                    break;
                }
                if (0.0..=0.1 * effort.gain * cost).contains(&predicted) {
                    return point;
                }
            }
            damping *= growth;
            growth *= 2.0;
        }
    }
    point
}
