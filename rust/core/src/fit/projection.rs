//! Variable projection: a model's misfit as a function of its geometry alone, with the contributions solved.

use nalgebra::{DMatrix, DVector};

use super::contributions::{BestContributions, Precision};
use super::derivatives::NormalEquations;
use super::marquardt::{Objective, shorten};
use super::quadratic::Quadratic;
use super::subproblem::UnitVariograms;
use super::{Contributions, Subproblem, Trial};
use crate::model::Shape;

/// A misfit below this share of the null misfit is rounding.
const EXACT: f64 = 1e-24;
/// Where the misfit is flat, damping is measured against this share of it, so that steps stay bounded.
const LEAST_CURVATURE: f64 = 1e-3;

pub(super) struct Projected<'a> {
    pub subproblem: &'a Subproblem,
    pub precision: Precision,
}

/// A geometry with its best contributions.
#[derive(Debug, Clone)]
pub(super) struct Candidate {
    pub trial: Trial,
    pub misfit: f64,
    unit_variograms: UnitVariograms,
    best: BestContributions,
}

/// How one variogram's contributions follow each free parameter, and how loosely its points hold them.
pub(super) struct Response {
    pub per_parameter: Vec<Contributions>,
    pub variances: Contributions,
}

impl Projected<'_> {
    pub fn at(&self, types: Vec<Shape>, parameters: Vec<f64>, near: Option<&Candidate>) -> Candidate {
        let unit_variograms = self.subproblem.unit_variograms(&types, &parameters);
        let best = self.subproblem.best_contributions(&unit_variograms, near.map(|near| &near.best), self.precision);
        let misfit = self.subproblem.misfit(&unit_variograms, &best.contributions);
        let trial = Trial { types, parameters, contributions: best.contributions.clone() };
        Candidate { trial, misfit: if misfit.is_nan() { f64::INFINITY } else { misfit }, unit_variograms, best }
    }
}

impl Subproblem {
    /// Normal equations over the free parameters, less what the free contributions would absorb (Kaufman's
    /// approximation). Each variogram's response is added to `responses` if that is given.
    pub(super) fn reduced_normal_equations(
        &self,
        trial: &Trial,
        unit_variograms: &UnitVariograms,
        mut responses: Option<&mut Vec<Response>>,
    ) -> NormalEquations {
        let (free, terms, slopes) = (self.space.free.len(), self.terms(), self.slopes(trial));
        let mut reduced = NormalEquations { matrix: DMatrix::zeros(free, free), gradient: DVector::zeros(free) };
        for (variogram, contributions) in self.variograms.iter().zip(&trial.contributions) {
            let full = self.normal_equations(variogram, unit_variograms, &slopes, contributions);
            let factor = Quadratic::from_normal(&full, free).factor(&variogram.limits.active_set(contributions));
            let coupling = |parameter: usize| {
                std::array::from_fn(|term| if term < terms { full.matrix[(free + term, parameter)] } else { 0.0 })
            };
            let per_parameter: Vec<_> = (0..free).map(|parameter| factor.solve(&coupling(parameter))).collect();
            for i in 0..free {
                reduced.gradient[i] += full.gradient[i];
                for j in 0..free {
                    let absorbed: f64 =
                        (0..terms).map(|term| full.matrix[(free + term, i)] * per_parameter[j][term]).sum();
                    reduced.matrix[(i, j)] += full.matrix[(i, j)] - absorbed;
                }
            }
            if let Some(responses) = responses.as_deref_mut() {
                let unit_pull = |term: usize| std::array::from_fn(|other| f64::from(other == term));
                let variances = std::array::from_fn(|term| factor.solve(&unit_pull(term))[term]);
                responses.push(Response { per_parameter, variances });
            }
        }
        reduced
    }
}

impl Objective for Projected<'_> {
    type Position = Candidate;
    type Linearised = NormalEquations;

    fn cost(&self, candidate: &Candidate) -> f64 {
        candidate.misfit
    }

    fn negligible(&self) -> f64 {
        EXACT * self.subproblem.null_misfit()
    }

    fn linearise(&self, candidate: &Candidate) -> NormalEquations {
        self.subproblem.reduced_normal_equations(&candidate.trial, &candidate.unit_variograms, None)
    }

    fn step(&self, from: &Candidate, normal: &mut NormalEquations, damping: f64) -> Option<(Candidate, f64)> {
        let (free, parameters) = (&self.subproblem.space.free, &from.trial.parameters);
        let curvature = normal.matrix.diagonal().iter().copied().fold(LEAST_CURVATURE * from.misfit, f64::max);
        let (mut matrix, mut downhill) = (normal.matrix.clone(), -&normal.gradient);
        for (index, &value) in parameters.iter().enumerate() {
            let limit = free[index].limit;
            let pressed = value <= limit.min && downhill[index] < 0.0 || value >= limit.max && downhill[index] > 0.0;
            if pressed {
                matrix.row_mut(index).fill(0.0);
                matrix.column_mut(index).fill(0.0);
                downhill[index] = 0.0;
            }
            matrix[(index, index)] += damping * curvature;
        }
        let mut step = matrix.cholesky()?.solve(&downhill);
        shorten(&mut step);
        let mut reached = parameters.clone();
        for (index, &value) in parameters.iter().enumerate() {
            reached[index] = free[index].limit.clamp(value + step[index]);
            step[index] = reached[index] - value;
        }
        let predicted = -2.0 * normal.gradient.dot(&step) - step.dot(&(&normal.matrix * &step));
        Some((self.at(from.trial.types.clone(), reached, Some(from)), predicted))
    }
}
