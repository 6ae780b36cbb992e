//! Which fitted parameters should not be taken at face value.

use nalgebra::{DMatrix, DVector};
use serde::Serialize;

use super::contributions::Precision;
use super::marquardt::{Effort, minimise};
use super::projection::{Projected, Response};
use super::{Kind, Limit, Quantity, QuantityName, Subproblem, Trial, direct};
use crate::Control;

/// The standard errors beyond which a parameter is undetermined: a factor of e in a range or ratio, 30 degrees, half a
/// unit of an exponent, and half the sill in a contribution.
const LOOSE_LOG_RANGE: f64 = 1.0;
const LOOSE_ANGLE: f64 = 30f64.to_radians();
const LOOSE_EXPONENT: f64 = 0.5;
const LOOSE_SHARE: f64 = 0.5;
/// A misfit that is higher by less than this many times the noise, or two standard errors, is as good.
const AS_GOOD: f64 = 4.0;
/// Exact points have no noise to judge by, but what they leave open must still show. So their misfit counts as at
/// least this share of the null misfit.
const LEAST_MISFIT: f64 = 1e-10;
/// A parameter this near its limit is on it, and a structure with less than this share of every sill is idle.
const NEGLIGIBLE: f64 = 1e-9;
/// The precisions of priors that hold a parameter on its limit, and that merely keep the covariance finite.
const HOLDING_PRIOR: f64 = 1e9;
const FAINT_PRIOR: f64 = 1e-2;
/// The share of ridge that outweighs rounding in the normal equations.
const RIDGE: f64 = 1e-12;
/// A refit with one parameter moved only has to show whether the misfit comes near the best.
const REFIT_EFFORT: Effort = Effort { steps: 20, gain: 1e-3 };
const REFIT_PRECISION: Precision = Precision { tolerance: 1e-5, iterations: 50 };

/// Why a fitted value is in doubt.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Doubt {
    AtMin,
    AtMax,
    /// The points allow values far from this one.
    Undetermined,
    /// The structure contributes nothing, so its other parameters mean nothing.
    Idle,
}

/// A fitted value that is in doubt.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct Finding {
    pub quantity: Quantity,
    pub doubt: Doubt,
}

pub(super) fn diagnose(subproblem: &Subproblem, trial: &Trial, control: &Control) -> Vec<Finding> {
    let diagnosis = Diagnosis::new(subproblem, trial, control);
    let mut findings = Vec::new();
    let mut note = |quantity, doubt: Option<Doubt>| findings.extend(doubt.map(|doubt| Finding { quantity, doubt }));
    let quantity = |name, structure, variable| Quantity { name, structure, axis: 0, variable };
    let structures = 0..subproblem.space.structures();
    let in_use = |&structure: &usize| !diagnosis.is_idle(structure);

    for structure in structures.clone().filter(|structure| !in_use(structure)) {
        note(quantity(QuantityName::Contribution, structure, 0), Some(Doubt::Idle));
    }
    for (index, free) in subproblem.space.free.iter().enumerate() {
        let shared = free.kind == Kind::Angle && subproblem.space.limits.shared_angles;
        if shared || in_use(&free.structure) {
            note(free.quantity(), diagnosis.of_parameter(index));
        }
    }
    for variable in 0..subproblem.variables {
        note(quantity(QuantityName::Nugget, 0, variable), diagnosis.of_term(variable, 0));
        for structure in structures.clone().filter(in_use) {
            note(quantity(QuantityName::Contribution, structure, variable), diagnosis.of_term(variable, structure + 1));
        }
        note(quantity(QuantityName::Sill, 0, variable), diagnosis.of_sill(variable));
    }
    findings
}

fn on_limit(value: f64, limit: Limit) -> Option<Doubt> {
    if value <= limit.min + NEGLIGIBLE {
        Some(Doubt::AtMin)
    } else {
        (value >= limit.max - NEGLIGIBLE).then_some(Doubt::AtMax)
    }
}

struct Diagnosis<'a> {
    subproblem: &'a Subproblem,
    trial: &'a Trial,
    misfit: f64,
    /// The misfit per spare point.
    noise: f64,
    /// Of the free parameters.
    covariance: DMatrix<f64>,
    responses: Vec<Response>,
    control: &'a Control,
}

impl<'a> Diagnosis<'a> {
    fn new(subproblem: &'a Subproblem, trial: &'a Trial, control: &'a Control) -> Self {
        let (free, variograms) = (&subproblem.space.free, &subproblem.variograms);
        let unit_variograms = subproblem.unit_variograms(&trial.types, &trial.parameters);
        let misfit = subproblem.misfit(&unit_variograms, &trial.contributions);
        let points: usize = variograms.iter().map(|variogram| variogram.values.len()).sum();
        let spare_points = points.saturating_sub(free.len() + variograms.len() * subproblem.terms()).max(1);
        let noise = misfit.max(LEAST_MISFIT * subproblem.null_misfit()) / spare_points as f64;

        let mut responses = Vec::new();
        let mut curvature = subproblem.reduced_normal_equations(trial, &unit_variograms, Some(&mut responses)).matrix;
        for (index, &value) in trial.parameters.iter().enumerate() {
            let prior = if on_limit(value, free[index].limit).is_some() { HOLDING_PRIOR } else { FAINT_PRIOR };
            curvature[(index, index)] += noise * prior + RIDGE * curvature[(index, index)];
        }
        let unknown = || DMatrix::from_element(free.len(), free.len(), f64::MAX);
        let covariance = curvature.try_inverse().unwrap_or_else(unknown) * noise;
        Self { subproblem, trial, misfit, noise, covariance, responses, control }
    }

    fn sill(&self, variable: usize) -> f64 {
        self.trial.contributions[direct(variable)].iter().sum()
    }

    fn is_idle(&self, structure: usize) -> bool {
        let share = |variable: usize| self.trial.contributions[direct(variable)][structure + 1] / self.sill(variable);
        (0..self.subproblem.variables).map(share).fold(0.0, f64::max) < NEGLIGIBLE
    }

    fn of_parameter(&self, index: usize) -> Option<Doubt> {
        let free = &self.subproblem.space.free[index];
        let loose = match free.kind {
            Kind::Range | Kind::Ratio => LOOSE_LOG_RANGE,
            Kind::Angle => LOOSE_ANGLE,
            Kind::Exponent => LOOSE_EXPONENT,
        };
        on_limit(self.trial.parameters[index], free.limit).or_else(|| {
            // Curvature overstates the doubt where two structures coincide, so the misfit itself has the last word.
            let standard_error = self.covariance[(index, index)].abs().sqrt();
            let fits_as_well = |shift: f64| self.misfit_with(index, shift) < self.misfit + AS_GOOD * self.noise;
            (standard_error > loose && (fits_as_well(-loose) || fits_as_well(loose))).then_some(Doubt::Undetermined)
        })
    }

    fn of_term(&self, variable: usize, term: usize) -> Option<Doubt> {
        let (variogram, sill) = (direct(variable), self.sill(variable));
        let limit = self.subproblem.variograms[variogram].limits.terms[term];
        if limit.is_fixed() {
            return None;
        }
        let Response { per_parameter, variances } = &self.responses[variogram];
        let follows = DVector::from_iterator(per_parameter.len(), per_parameter.iter().map(|change| change[term]));
        let variance = self.noise * variances[term] + follows.dot(&(&self.covariance * &follows));
        let share = self.trial.contributions[variogram][term] / sill;
        let loose = variance.sqrt() > LOOSE_SHARE * sill;
        on_limit(share, limit.map(|bound| bound / sill)).or(loose.then_some(Doubt::Undetermined))
    }

    fn of_sill(&self, variable: usize) -> Option<Doubt> {
        let limit = self.subproblem.variograms[direct(variable)].limits.sill;
        on_limit(1.0, limit.map(|bound| bound / self.sill(variable))).filter(|_| !limit.is_fixed())
    }

    /// The least misfit nearby with one parameter held `shift` from its value.
    fn misfit_with(&self, index: usize, shift: f64) -> f64 {
        let mut parameters = self.trial.parameters.clone();
        parameters[index] += shift;
        if !self.subproblem.space.free[index].limit.contains(parameters[index]) {
            return f64::INFINITY;
        }
        let mut held = self.subproblem.clone();
        held.space.free[index].hold(parameters[index]);
        let objective = Projected { subproblem: &held, precision: REFIT_PRECISION };
        minimise(&objective, objective.at(self.trial.types.clone(), parameters, None), REFIT_EFFORT, self.control)
            .misfit
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::{fit_together, isotropic_points, isotropic_problem};
    use super::*;

    fn doubts(nugget: f64, range: f64, limit: Limit) -> Vec<(QuantityName, Doubt)> {
        let solution = fit_together(isotropic_problem(limit), &[isotropic_points(nugget, range)]).remove(0);
        solution.findings.iter().map(|finding| (finding.quantity.name, finding.doubt)).collect()
    }

    #[test]
    fn only_what_the_points_or_the_limits_leave_in_doubt_is_named() {
        let wide = Limit { min: 1e-3, max: 1e3 };
        assert_eq!(doubts(0.2, 30.0, wide), []);
        assert_eq!(doubts(0.2, 30.0, Limit { min: 35.0, ..wide }), [(QuantityName::Range, Doubt::AtMin)]);
        assert_eq!(doubts(0.2, 30.0, Limit { max: 27.0, ..wide }), [(QuantityName::Range, Doubt::AtMax)]);
        assert!(doubts(1.0, 30.0, Limit { min: 20.0, ..wide }).contains(&(QuantityName::Contribution, Doubt::Idle)));
    }
}
