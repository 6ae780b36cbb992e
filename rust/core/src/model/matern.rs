//! The Matérn structure: `1 - 2 (x/2)^v K_v(x) / Gamma(v)` with `x = scale * r`, where the scale makes `r = 1` the
//! practical range.

/// The log of the correlation that is left at a practical range, as for the exponential structure.
const LOG_CORRELATION_AT_RANGE: f64 = -3.0;
/// Newton's method stops at a step of this share, which takes about five of them.
const NEWTON_TOLERANCE: f64 = 1e-13;
const MOST_NEWTON_STEPS: usize = 50;
/// Beyond this `x`, the correlation of every licit order is below 1e-100.
const UNCORRELATED: f64 = 300.0;
/// `K_v` grows as `x^-v` toward zero, so `x` is kept to where its slope stays below 10 to this power.
const LARGEST_POWER_OF_TEN: f64 = 200.0;

#[derive(Debug, Clone, Copy)]
pub(super) struct Matern {
    order: f64,
    factor: f64,
    scale: f64,
}

/// The practical range of a Matérn structure, in units of the range parameter of its textbook form.
///
/// ```
/// assert!((vario_core::model::matern_scale(0.5) - 3.0).abs() < 1e-12);
/// ```
pub fn matern_scale(order: f64) -> f64 {
    Matern::new(order).scale
}

impl Matern {
    pub fn new(order: f64) -> Self {
        let unit = Self { order, factor: 2.0 / libm::tgamma(order), scale: 1.0 };
        // Newton's method on the log of the correlation, which is nearly straight, from the Gaussian limit.
        let mut scale = (12.0 * order).sqrt();
        for _ in 0..MOST_NEWTON_STEPS {
            let (correlation, slope) = unit.correlation(scale);
            let step = (correlation.ln() - LOG_CORRELATION_AT_RANGE) * correlation / slope;
            scale = (scale - step).max(0.1 * scale);
            if step.abs() < NEWTON_TOLERANCE * scale {
                break;
            }
        }
        Self { scale, ..unit }
    }

    /// The variogram and its slope.
    pub fn at(&self, r: f64) -> (f64, f64) {
        let (correlation, slope) = self.correlation(self.scale * r);
        ((1.0 - correlation).max(0.0), -self.scale * slope)
    }

    fn correlation(&self, x: f64) -> (f64, f64) {
        if x.is_nan() || x > UNCORRELATED {
            return (0.0, 0.0);
        }
        let x = x.max(10f64.powf(-LARGEST_POWER_OF_TEN / (self.order + 1.0)));
        let (_, bessel, _, bessel_slope) = puruspe::besselik(self.order, x);
        let power = self.factor * (0.5 * x).powf(self.order);
        (power * bessel, power * (bessel_slope + self.order * bessel / x))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn half_integer_orders_have_their_closed_forms() {
        type Polynomial = fn(f64) -> f64;
        let polynomials: [(f64, Polynomial); 3] =
            [(0.5, |_| 1.0), (1.5, |x| 1.0 + x), (2.5, |x| 1.0 + x + x * x / 3.0)];
        for (order, polynomial) in polynomials {
            for r in [1e-4, 0.2, 1.0, 3.0] {
                let x = matern_scale(order) * r;
                assert!(
                    (Matern::new(order).at(r).0 - (1.0 - polynomial(x) * (-x).exp())).abs() < 1e-12,
                    "{order} at {r}"
                );
            }
        }
    }
}
