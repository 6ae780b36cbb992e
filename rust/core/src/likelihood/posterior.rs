//! What is maximised: the log-likelihood plus the log of the priors, as a function of the free parameters.

use nalgebra::{DMatrix, DVector};

use super::Problem;
use super::anisotropy::LogEllipsoid;
use super::covariance::kernel_parameters;
use super::evaluation::{Evaluation, Likelihood};
use super::parameters::Parameters;
use super::pass::Derivatives;
use crate::Result;

/// The median, as a share of the variance, and the standard deviation of the log. Nuggets span many more decades.
const NUGGET: (f64, f64) = (0.1, 2.5);
const CONTRIBUTION: (f64, f64) = (0.6, 1.2);
/// Standard deviations of the logs of the mean range and of an exponent.
const SIZE: f64 = 1.5;
const EXPONENT: f64 = 0.7;
/// How far the ellipsoid of one nested structure is likely to be from their mean, as a share of its own freedom.
const NESTED: f64 = 0.6;
/// The step of the central differences that link the parameters to the model. They cost no pass over the samples.
const STEP: f64 = 1e-5;

pub(super) struct Posterior<'a> {
    pub problem: &'a Problem,
    pub parameters: Parameters<'a>,
    pub likelihood: Likelihood<'a>,
}

/// The posterior about one vector of parameters.
pub(super) struct Local {
    pub x: DVector<f64>,
    pub value: f64,
    pub gradient: DVector<f64>,
    /// The likelihood's share of the expected curvature, and the priors'.
    pub information: DMatrix<f64>,
    pub prior_precision: DMatrix<f64>,
    pub evaluation: Evaluation,
}

impl Posterior<'_> {
    /// None if the model is too nearly singular.
    pub fn value(&self, x: &DVector<f64>) -> Result<Option<(f64, Evaluation)>> {
        let evaluation = self.likelihood.evaluate(&self.parameters.model(x.as_slice()), None)?;
        Ok(evaluation.map(|evaluation| (self.total(&evaluation, x), evaluation)))
    }

    /// With the trend of a `nearby` evaluation, and about so many `probes` of the information in all.
    pub fn about(&self, x: DVector<f64>, nearby: &Evaluation, probes: usize) -> Result<Option<Local>> {
        let sets = self.likelihood.sets;
        let derivatives =
            Derivatives { residuals: &nearby.residuals, probes: probes.div_ceil(sets.len()).min(sets.targets) };
        let Some(evaluation) = self.likelihood.evaluate(&self.parameters.model(x.as_slice()), Some(derivatives))?
        else {
            return Ok(None);
        };
        let kernel =
            self.jacobian(&x, |x| kernel_parameters(&self.parameters.model(x), self.likelihood.samples).into());
        let deviates = self.jacobian(&x, |x| self.deviates(x));
        let dispersion = self.problem.dispersion;
        Ok(Some(Local {
            value: self.total(&evaluation, &x),
            gradient: kernel.tr_mul(&evaluation.gradient) / dispersion - deviates.tr_mul(&self.deviates(x.as_slice())),
            information: kernel.tr_mul(&evaluation.information) * &kernel / dispersion,
            prior_precision: deviates.tr_mul(&deviates),
            evaluation,
            x,
        }))
    }

    /// The value and the parameters with the likeliest common factor on all coefficients, if the limits allow it.
    pub fn rescaled(&self, x: &DVector<f64>, evaluation: &Evaluation) -> Option<(f64, DVector<f64>)> {
        let (mean_square, targets) = (evaluation.mean_square, evaluation.targets);
        let scaled = self.parameters.scaled(x, mean_square)?;
        let gain = 0.5 * targets * (mean_square - 1.0 - mean_square.ln());
        Some((self.total(evaluation, &scaled) + gain / self.problem.dispersion, scaled))
    }

    fn total(&self, evaluation: &Evaluation, x: &DVector<f64>) -> f64 {
        evaluation.integrated / self.problem.dispersion - 0.5 * self.deviates(x.as_slice()).norm_squared()
    }

    /// How many of their priors' standard deviations the model's quantities are from the priors' centres.
    fn deviates(&self, x: &[f64]) -> DVector<f64> {
        let (prior, allowed, model) = (self.problem.prior, self.problem.geometry(), self.parameters.model(x));
        let mut deviates = Vec::new();
        for (&term, log) in self.parameters.coefficients.iter().zip(x) {
            let (median, spread) = if term == 0 { NUGGET } else { CONTRIBUTION };
            deviates.push((log - (median * prior.variance).ln()) / spread);
        }
        let mut logs = Vec::new();
        for structure in &model.structures {
            let log = LogEllipsoid::of(structure.ranges, structure.angles, allowed.planar);
            // A zonal structure has no ellipsoid to compare, and its one range may be far below the others' mean.
            let zonal = structure.ranges.contains(&f64::INFINITY);
            deviates.push((log.size - prior.range.ln()) / if zonal { 2.0 * SIZE } else { SIZE });
            logs.extend((!zonal).then_some(log));
        }
        deviates.extend(model.structures.iter().filter_map(|s| s.exponent).map(|exponent| exponent.ln() / EXPONENT));
        for (component, mean) in LogEllipsoid::mean_components(&logs).into_iter().enumerate() {
            deviates.push(mean / prior.anisotropy);
            deviates.extend(logs.iter().map(|log| (log.components[component] - mean) / (NESTED * prior.anisotropy)));
        }
        deviates.into()
    }

    pub fn jacobian(&self, x: &DVector<f64>, function: impl Fn(&[f64]) -> DVector<f64>) -> DMatrix<f64> {
        let mut jacobian = DMatrix::zeros(function(x.as_slice()).len(), x.len());
        for (at, limit) in self.parameters.limits.iter().enumerate() {
            let [mut below, mut above] = [x.clone(), x.clone()];
            (below[at], above[at]) = (limit.clamp(x[at] - STEP), limit.clamp(x[at] + STEP));
            if above[at] > below[at] {
                let change = function(above.as_slice()) - function(below.as_slice());
                jacobian.set_column(at, &(change / (above[at] - below[at])));
            }
        }
        jacobian
    }
}
