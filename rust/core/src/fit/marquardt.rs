//! Levenberg-Marquardt, the one optimiser behind every least-squares fit.

use nalgebra::DVector;

use crate::Control;

/// No parameter moves further in one step: a factor of e^1.5 in a range, or 86 degrees.
const LONGEST_STEP: f64 = 1.5;
/// Damping is relative to the largest curvature. At the least it is lost in rounding; beyond the most, the step is.
const FIRST_DAMPING: f64 = 1e-2;
const LEAST_DAMPING: f64 = 1e-14;
const MOST_DAMPING: f64 = 1e7;
/// The best step multiplies the damping by this. The first failed one multiplies it by the other, which then doubles.
const FASTEST_EASING: f64 = 0.15;
const FIRST_GROWTH: f64 = 3.0;
/// A failed step that promised less than this share of the wanted gain is not worth retrying.
const NOT_WORTH_RETRYING: f64 = 0.1;

pub(super) trait Objective {
    type Position;
    type Linearised;

    fn cost(&self, position: &Self::Position) -> f64;
    /// A cost at which the fit is exact but for rounding.
    fn negligible(&self) -> f64;
    fn linearise(&self, position: &Self::Position) -> Self::Linearised;
    /// Where a damped step within the limits leads, and the fall in cost that was predicted for it.
    fn step(&self, from: &Self::Position, linear: &mut Self::Linearised, damping: f64)
    -> Option<(Self::Position, f64)>;
}

/// When to stop: after so many steps, or once two in a row gain less than this share of the cost.
#[derive(Debug, Clone, Copy)]
pub(super) struct Effort {
    pub steps: usize,
    pub gain: f64,
}

/// Scales a step down to the longest that is trusted.
pub(super) fn shorten(step: &mut DVector<f64>) {
    *step /= (step.amax() / LONGEST_STEP).max(1.0);
}

pub(super) fn minimise<O: Objective>(
    objective: &O,
    start: O::Position,
    effort: Effort,
    control: &Control,
) -> O::Position {
    let (mut position, mut damping, mut small_gains) = (start, FIRST_DAMPING, 0);
    for _ in 0..effort.steps {
        let cost = objective.cost(&position);
        if cost <= objective.negligible() || small_gains == 2 {
            break;
        }
        let mut linear = objective.linearise(&position);
        let mut growth = FIRST_GROWTH;
        loop {
            if damping > MOST_DAMPING || control.is_cancelled() {
                return position;
            }
            if let Some((reached, predicted)) = objective.step(&position, &mut linear, damping) {
                let fall = cost - objective.cost(&reached);
                if fall > 0.0 {
                    // Nielsen's rule: the better the fall was predicted, the less damping is needed.
                    let agreement = fall / predicted.max(f64::MIN_POSITIVE);
                    let easing = (1.0 - (2.0 * agreement - 1.0).powi(3)).max(FASTEST_EASING);
                    damping = (damping * easing).max(LEAST_DAMPING);
                    small_gains = if fall < effort.gain * cost { small_gains + 1 } else { 0 };
                    position = reached;
                    break;
                }
                if (0.0..=NOT_WORTH_RETRYING * effort.gain * cost).contains(&predicted) {
                    return position;
                }
            }
            damping *= growth;
            growth *= 2.0;
        }
    }
    position
}

#[cfg(test)]
mod tests {
    use nalgebra::{Matrix2, Vector2};

    use super::*;

    /// Rosenbrock's curved valley, whose floor falls to 0 at (1, 1).
    struct Valley;

    fn residuals(at: &Vector2<f64>) -> Vector2<f64> {
        Vector2::new(10.0 * (at[1] - at[0] * at[0]), 1.0 - at[0])
    }

    impl Objective for Valley {
        type Position = Vector2<f64>;
        type Linearised = Matrix2<f64>;

        fn cost(&self, at: &Vector2<f64>) -> f64 {
            residuals(at).norm_squared()
        }

        fn negligible(&self) -> f64 {
            1e-24
        }

        fn linearise(&self, at: &Vector2<f64>) -> Matrix2<f64> {
            Matrix2::new(-20.0 * at[0], 10.0, -1.0, 0.0)
        }

        fn step(&self, from: &Vector2<f64>, slopes: &mut Matrix2<f64>, damping: f64) -> Option<(Vector2<f64>, f64)> {
            let damped = slopes.tr_mul(slopes) + Matrix2::identity() * damping;
            let step = -damped.cholesky()?.solve(&slopes.tr_mul(&residuals(from)));
            Some((from + step, self.cost(from) - (residuals(from) + *slopes * step).norm_squared()))
        }
    }

    #[test]
    fn it_follows_a_curved_valley_to_its_end_unless_it_is_cancelled() {
        let (start, effort, control) = (Vector2::new(-1.2, 1.0), Effort { steps: 60, gain: 1e-12 }, Control::default());
        assert!((minimise(&Valley, start, effort, &control) - Vector2::new(1.0, 1.0)).amax() < 1e-9);
        control.cancel();
        assert_eq!(minimise(&Valley, start, effort, &control), start);
    }
}
