//! The likelihood of one model, with the trend's coefficients integrated out, and its derivatives.

use std::f64::consts::TAU;

use nalgebra::{DMatrix, DVector};

use super::pass::{Pass, Sums};
use super::system::Covariance;
use super::{Samples, Sets};
use crate::model::Model;
use crate::{Control, Result, SimdLevel};

#[derive(Clone, Copy)]
pub(super) struct Likelihood<'a> {
    pub samples: &'a Samples<'a>,
    pub sets: Sets<'a>,
    /// The prior variance of each coefficient of the trend but the constant, which may be anything.
    pub trend_variance: f64,
    pub simd: SimdLevel,
    pub control: &'a Control,
}

/// Derivatives are by the parameters of [`super::system::side_parameters`].
pub(super) struct Evaluation {
    /// The log-likelihood at `coefficients`.
    pub plain: f64,
    /// The trend by generalised least squares.
    pub coefficients: DVector<f64>,
    /// The log of the likelihood's mean over the trend's prior. Like the restricted likelihood, and unlike the plain
    /// one, it does not take for granted what fitting the trend has removed.
    pub integrated: f64,
    pub gradient: DVector<f64>,
    /// Fisher's information.
    pub information: DMatrix<f64>,
    /// The sum of the outer products of the targets' gradients. It matches the information if the data are Gaussian.
    pub scatter: DMatrix<f64>,
}

impl Likelihood<'_> {
    /// None if the model is too nearly singular to evaluate.
    pub fn evaluate(&self, model: &Model, differentiated: bool) -> Result<Option<Evaluation>> {
        let &Self { samples, sets, control, .. } = self;
        let covariance = &Covariance::new(model, samples);
        let sums = self.simd.run(Pass { covariance, samples, sets, differentiated, control })??;
        Ok(self.reduce(&sums))
    }

    fn reduce(&self, sums: &Sums<f64>) -> Option<Evaluation> {
        let (sides, width, terms) = (sums.sides, sums.width, sums.width - 1);
        let squares = DMatrix::from_row_slice(width, width, &sums.squares);
        let (normal, right) = (squares.view((1, 1), (terms, terms)), squares.column(0).rows(1, terms).into_owned());
        let targets = (self.sets.rows.len() / self.sets.size) as f64;
        let at = |coefficients: &DVector<f64>| {
            -0.5 * (targets * TAU.ln() + sums.log_variance + squares[(0, 0)] - coefficients.dot(&right))
        };
        let coefficients = normal.into_owned().cholesky()?.solve(&right);

        let prior = DVector::from_fn(terms, |term, _| if term == 0 { 0.0 } else { 1.0 / self.trend_variance });
        let precision = (normal + DMatrix::from_diagonal(&prior)).cholesky()?;
        let shrunk = precision.solve(&right);
        let narrowing = precision.ln_determinant() + terms.saturating_sub(1) as f64 * self.trend_variance.ln();
        let integrated = at(&shrunk) - 0.5 * narrowing;

        // The mean, over the trend's posterior, of the outer product of (1, -coefficients).
        let residual = (-shrunk).insert_row(0, 1.0);
        let moments = &residual * residual.transpose() + precision.inverse().insert_row(0, 0.0).insert_column(0, 0.0);
        let gradient = DVector::from_fn(sides, |side, _| {
            let slopes = &sums.slopes[side * width * width..];
            moments.iter().zip(slopes).map(|(moment, slope)| moment * slope).sum::<f64>() - 0.5 * sums.traces[side]
        });
        let symmetric = |lower: &[f64]| DMatrix::from_fn(sides, sides, |a, b| lower[a.max(b) * sides + a.min(b)]);
        let (information, scatter) = (symmetric(&sums.information), symmetric(&sums.scatter));
        let finite = (integrated + gradient.sum() + information.sum() + scatter.sum()).is_finite();
        finite.then(|| Evaluation {
            plain: at(&coefficients),
            coefficients,
            integrated,
            gradient,
            information,
            scatter,
        })
    }
}
