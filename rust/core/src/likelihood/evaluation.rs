//! The likelihood of one model, with the trend's coefficients integrated out, and its derivatives.

use std::f64::consts::TAU;

use nalgebra::{DMatrix, DVector};

use super::covariance::Covariance;
use super::panel::ROWS;
use super::pass::{Derivatives, Pass, Sums};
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

pub(super) struct Evaluation {
    pub targets: f64,
    /// Of the standardised kriging errors of the residuals.
    pub mean_square: f64,
    /// The log-likelihood at `coefficients`.
    pub plain: f64,
    /// The trend by generalised least squares.
    pub coefficients: DVector<f64>,
    /// The log of the likelihood's mean over the trend's prior. Like the restricted likelihood, and unlike the plain
    /// one, it does not take for granted what fitting the trend has removed.
    pub integrated: f64,
    /// A lower triangle. The data times its first column are the residuals from the likeliest trend, and times the
    /// others they are the independent ways in which that trend may be off.
    pub residuals: DMatrix<f64>,
    /// Of `integrated`, by the [`super::covariance::kernel_parameters`]. A pass cannot know its own `residuals` until
    /// it ends, so this is exact if it was given those, and otherwise as near as the ones it was given.
    pub gradient: DVector<f64>,
    /// Fisher's information.
    pub information: DMatrix<f64>,
    /// The variance of the squared standardised errors, over what Gaussian ones have.
    pub dispersion: f64,
}

impl Likelihood<'_> {
    /// None if the model is too nearly singular to evaluate.
    pub fn evaluate(&self, model: &Model, derivatives: Option<Derivatives>) -> Result<Option<Evaluation>> {
        let &Self { samples, sets, control, .. } = self;
        let covariance = &Covariance::new(model, samples);
        let sums = self.simd.run(Pass { covariance, samples, sets, derivatives, control })??;
        Ok(sums.and_then(|sums| self.reduce(sums, covariance)))
    }

    fn reduce(&self, sums: Sums, covariance: &Covariance) -> Option<Evaluation> {
        let (squares, terms) = (&sums.squares, self.samples.width - 1);
        let (normal, right) = (squares.view((1, 1), (terms, terms)), squares.column(0).rows(1, terms).into_owned());
        let at = |coefficients: &DVector<f64>| {
            -0.5 * (sums.targets * TAU.ln() + sums.log_variance + squares[(0, 0)] - coefficients.dot(&right))
        };
        let coefficients = normal.into_owned().cholesky()?.solve(&right);

        let prior = DVector::from_fn(terms, |term, _| if term == 0 { 0.0 } else { 1.0 / self.trend_variance });
        let precision = (normal + DMatrix::from_diagonal(&prior)).cholesky()?;
        let shrunk = precision.solve(&right);
        let narrowing = precision.ln_determinant() + terms.saturating_sub(1) as f64 * self.trend_variance.ln();
        let integrated = at(&shrunk) - 0.5 * narrowing;
        let mut residuals = precision.inverse().cholesky()?.l().insert_row(0, 0.0).insert_column(0, 0.0);
        residuals.set_column(0, &(-shrunk).insert_row(0, 1.0));

        // The kernel takes structures of unit size. All their derivatives but the first go with the contribution.
        let mut sizes = vec![1.0; ROWS];
        for term in &covariance.terms {
            sizes.extend((0..ROWS * term.fours).map(|own| if own == 0 { 1.0 } else { term.contribution }));
        }
        let count = sums.gradient.len();
        let gradient = DVector::from_fn(count, |a, _| sums.gradient[a] * sizes[a]);
        let information =
            DMatrix::from_fn(count, count, |a, b| sums.information[(a.min(b), a.max(b))] * sizes[a] * sizes[b]);
        let dispersion = 0.5 * (sums.targets * sums.powers[1] / sums.powers[0].powi(2) - 1.0);
        let (plain, finite) = (at(&coefficients), (integrated + gradient.sum() + information.sum()).is_finite());
        let (targets, mean_square) = (sums.targets, (squares[(0, 0)] - coefficients.dot(&right)) / sums.targets);
        finite.then_some(Evaluation {
            targets,
            mean_square,
            plain,
            coefficients,
            integrated,
            residuals,
            gradient,
            information,
            dispersion,
        })
    }
}
