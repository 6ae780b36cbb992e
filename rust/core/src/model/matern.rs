/// `1 - 2 (x/2)^v K_v(x) / Gamma(v)` with `x = scale * r`, where `scale` makes `r = 1` the practical range.
#[derive(Debug, Clone, Copy)]
pub(super) struct Matern {
    order: f64,
    factor: f64,
    scale: f64,
}

impl Matern {
    pub fn new(order: f64) -> Self {
        let unit = Self { order, factor: 2.0 / libm::tgamma(order), scale: 1.0 };
        // Newton's method on the log of the correlation, which is nearly straight.
        let mut scale = (12.0 * order).sqrt();
        for _ in 0..50 {
            let (correlation, slope) = unit.correlation(scale);
            let step = (correlation.ln() + 3.0) * correlation / slope;
            scale = (scale - step).max(0.1 * scale);
            if step.abs() < 1e-13 * scale {
                break;
            }
        }
        Self { scale, ..unit }
    }

    pub fn at(&self, r: f64) -> (f64, f64) {
        let (correlation, slope) = self.correlation(self.scale * r);
        ((1.0 - correlation).max(0.0), -self.scale * slope)
    }

    fn correlation(&self, x: f64) -> (f64, f64) {
        if x.is_nan() || x > 300.0 {
            return (0.0, 0.0);
        }
        // Nearer to zero, K overflows.
        let x = x.max(10f64.powf(-200.0 / (self.order + 1.0)));
        let (_, k, _, k_slope) = puruspe::besselik(self.order, x);
        let power = self.factor * (0.5 * x).powf(self.order);
        (power * k, power * (k_slope + self.order * k / x))
    }
}
