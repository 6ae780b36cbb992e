//! Models of one variable that a penalty ties together. Their contributions are then unknowns like the rest: each
//! model's unknowns are its free parameters, followed by its contributions.

use std::collections::BTreeMap;

use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

use super::blocks::{self, BlockRow, BlockVector};
use super::derivatives::NormalEquations;
use super::marquardt::{Objective, shorten};
use super::quadratic::{ActiveSet, TINY};
use super::smoothness::Penalty;
use super::subproblem::UnitVariograms;
use super::{Contributions, Subproblem, Trial};

/// Models in one parallel task.
const GRAIN: usize = 16;
/// A cost below this share of the null misfit is rounding.
const EXACT: f64 = 1e-20;
/// The step of finite differences, near the root of the rounding error.
const DIFFERENCE_STEP: f64 = 1e-7;
/// A nudge downhill that tells whether a parameter, or a sill, presses on its limit.
const PARAMETER_NUDGE: f64 = 1e-12;
const SILL_NUDGE: f64 = 1e-6;
/// A spring this much stiffer than all else, on the sum of the free contributions, keeps a step on a held sill.
const SILL_SPRING: f64 = 1e6;
/// Neighbours steady each other, so they take this share of the damping of a lone model; and never less than the other.
const DAMPING_SHARE: f64 = 0.1;
const LEAST_DAMPING: f64 = 1e-12;
/// A model whose cost misses the prediction by this many times its share of the predicted fall is awkward. Its
/// caution then rises, and otherwise falls, by these factors.
const AWKWARD: f64 = 2.0;
const CAUTION_RISE: f64 = 4.0;
const CAUTION_FALL: f64 = 0.6;
const MOST_CAUTION: f64 = 1e6;

pub(super) struct Joint<'a> {
    subproblems: &'a [Subproblem],
    penalty: &'a Penalty<'a>,
    couplings: Vec<BTreeMap<usize, f64>>,
}

/// A trial of every model.
pub(super) struct Ensemble {
    pub trials: Vec<Trial>,
    pub cost: f64,
    unit_variograms: Vec<UnitVariograms>,
    own_costs: Vec<f64>,
    features: Vec<DVector<f64>>,
    /// Each model's own factor on the damping, so that one awkward model does not hold back the rest.
    caution: Vec<f64>,
}

/// One model's part of the linearised cost. Unknowns that press on a limit are zeroed throughout.
struct LinearisedModel {
    /// Of its misfit and its soft limits.
    own: NormalEquations,
    feature_slopes: DMatrix<f64>,
    /// Of the whole cost.
    downhill: DVector<f64>,
    sill_is_held: bool,
}

pub(super) struct Linearised {
    models: Vec<LinearisedModel>,
    rows: Vec<BlockRow>,
    caution: Vec<f64>,
}

impl<'a> Joint<'a> {
    pub fn new(subproblems: &'a [Subproblem], penalty: &'a Penalty) -> Self {
        Self { subproblems, penalty, couplings: penalty.couplings(subproblems.len()) }
    }

    pub fn at(&self, trials: Vec<Trial>) -> Ensemble {
        let evaluate = |(subproblem, trial): (&Subproblem, &Trial)| {
            let unit_variograms = subproblem.unit_variograms(&trial.types, &trial.parameters);
            let cost = subproblem.cost(&unit_variograms, trial);
            let features = self.penalty.features(&subproblem.space, &trial.parameters, &trial.contributions[0]);
            (unit_variograms, (cost, features))
        };
        let (unit_variograms, (own_costs, features)): (_, (Vec<f64>, Vec<_>)) =
            self.subproblems.par_iter().zip(&trials).with_min_len(GRAIN).map(evaluate).unzip();
        let cost = own_costs.iter().sum::<f64>() + self.penalty.cost(&features);
        Ensemble { caution: vec![1.0; trials.len()], trials, cost, unit_variograms, own_costs, features }
    }

    fn linearise_model(&self, ensemble: &Ensemble, model: usize) -> LinearisedModel {
        let (subproblem, trial) = (&self.subproblems[model], &ensemble.trials[model]);
        let mut own = own_equations(subproblem, trial, &ensemble.unit_variograms[model]);
        let features =
            |parameters: &[f64], own: &Contributions| self.penalty.features(&subproblem.space, parameters, own);
        let mut feature_slopes = differentiate(subproblem, trial, &ensemble.features[model], features);
        let mut strain = DVector::zeros(feature_slopes.nrows());
        for (&other, &coupling) in &self.couplings[model] {
            strain.axpy(coupling, &ensemble.features[other], 1.0);
        }
        let mut downhill = -(&own.gradient + feature_slopes.tr_mul(&strain));

        let free = &subproblem.space.free;
        let active = active_set(subproblem, &trial.contributions[0], &downhill.as_slice()[free.len()..]);
        for unknown in 0..downhill.len() {
            let pressed = match trial.parameters.get(unknown) {
                Some(&value) => {
                    free[unknown].limit.clamp(value + PARAMETER_NUDGE * downhill[unknown].signum()) == value
                }
                None => !active.free[unknown - free.len()],
            };
            if pressed {
                own.matrix.row_mut(unknown).fill(0.0);
                own.matrix.column_mut(unknown).fill(0.0);
                feature_slopes.column_mut(unknown).fill(0.0);
                downhill[unknown] = 0.0;
            }
        }
        LinearisedModel { own, feature_slopes, downhill, sill_is_held: active.sill_is_held }
    }

    /// Each model's step, before limits are applied.
    fn damped_steps(&self, linear: &mut Linearised, damping: f64) -> Option<BlockVector> {
        let curvatures = linear.models.iter().map(|model| model.own.matrix.diagonal().max());
        let typical_curvature = curvatures.sum::<f64>() / linear.models.len() as f64;
        let undamped: Vec<_> = linear.rows.iter().map(|row| row.diagonal.clone()).collect();
        for (model, BlockRow { diagonal: block, .. }) in linear.rows.iter_mut().enumerate() {
            let unknowns = block.nrows();
            if linear.models[model].sill_is_held {
                let spring = SILL_SPRING * block.diagonal().max();
                let contributions = self.subproblems[model].space.free.len()..unknowns;
                let moving: Vec<_> = contributions.filter(|&i| block[(i, i)] > 0.0).collect();
                moving.iter().for_each(|&i| moving.iter().for_each(|&j| block[(i, j)] += spring));
            }
            let added = (DAMPING_SHARE * damping * linear.caution[model] + LEAST_DAMPING) * typical_curvature + TINY;
            (0..unknowns).for_each(|i| block[(i, i)] += added);
        }
        let steps = blocks::solve(&linear.rows, linear.models.iter().map(|model| model.downhill.clone()).collect());
        linear.rows.iter_mut().zip(undamped).for_each(|(row, diagonal)| row.diagonal = diagonal);
        steps
    }
}

/// The normal equations of one model's misfit and soft limits.
fn own_equations(subproblem: &Subproblem, trial: &Trial, unit_variograms: &UnitVariograms) -> NormalEquations {
    let (variogram, contributions) = (&subproblem.variograms[0], &trial.contributions[0]);
    let misfit = subproblem.normal_equations(variogram, unit_variograms, &subproblem.slopes(trial), contributions);
    if subproblem.soft_limits.is_empty() {
        return misfit;
    }
    let excesses =
        |parameters: &[f64], own: &Contributions| DVector::from_vec(subproblem.excesses(parameters, own).collect());
    let here = excesses(&trial.parameters, contributions);
    let soft = NormalEquations::new(&differentiate(subproblem, trial, &here, excesses), &here);
    NormalEquations { matrix: misfit.matrix + soft.matrix, gradient: misfit.gradient + soft.gradient }
}

/// Which contributions may move, once those that are pulled off their limits are released.
fn active_set(subproblem: &Subproblem, contributions: &Contributions, downhill: &[f64]) -> ActiveSet {
    let limits = &subproblem.variograms[0].limits;
    let pull: Contributions = std::array::from_fn(|term| downhill.get(term).copied().unwrap_or(0.0));
    let mut active = limits.active_set(contributions);
    let nudged_sill = contributions.iter().sum::<f64>() + SILL_NUDGE * pull.iter().sum::<f64>().signum();
    active.sill_is_held &= !limits.sill.contains(nudged_sill);
    while let Some(term) = active.most_pulled(&limits.terms, contributions, &pull, 0.0) {
        active.free[term] = true;
    }
    active
}

/// Forward differences, by each unknown, of a cheap function whose value is `here`.
fn differentiate(
    subproblem: &Subproblem,
    trial: &Trial,
    here: &DVector<f64>,
    function: impl Fn(&[f64], &Contributions) -> DVector<f64>,
) -> DMatrix<f64> {
    let (free, mut parameters) = (&subproblem.space.free, trial.parameters.clone());
    let mut jacobian = DMatrix::zeros(here.len(), free.len() + subproblem.terms());
    for (unknown, mut column) in jacobian.column_iter_mut().enumerate() {
        let (mut contributions, mut step) = (trial.contributions[0], DIFFERENCE_STEP);
        if unknown < free.len() {
            if parameters[unknown] + step > free[unknown].limit.max {
                step = -step;
            }
            parameters[unknown] += step;
        } else {
            contributions[unknown - free.len()] += step;
        }
        column.copy_from(&((function(&parameters, &contributions) - here) / step));
        parameters.copy_from_slice(&trial.parameters);
    }
    jacobian
}

/// Moves a trial as far along `step` as its limits allow, and leaves in `step` how far that was.
fn advance(subproblem: &Subproblem, trial: &mut Trial, step: &mut DVector<f64>) {
    shorten(step);
    let free = &subproblem.space.free;
    for (index, value) in trial.parameters.iter_mut().enumerate() {
        step[index] = free[index].limit.clamp(*value + step[index]) - *value;
        *value = free[index].limit.clamp(*value + step[index]);
    }
    let old = trial.contributions[0];
    let wanted = std::array::from_fn(|term| old[term] + step.get(free.len() + term).unwrap_or(&0.0));
    let new = subproblem.variograms[0].limits.nearest(&wanted);
    (0..subproblem.terms()).for_each(|term| step[free.len() + term] = new[term] - old[term]);
    trial.contributions[0] = new;
}

impl Objective for Joint<'_> {
    type Position = Ensemble;
    type Linearised = Linearised;

    fn cost(&self, ensemble: &Ensemble) -> f64 {
        ensemble.cost
    }

    fn negligible(&self) -> f64 {
        EXACT * self.subproblems.iter().map(Subproblem::null_misfit).sum::<f64>()
    }

    fn linearise(&self, ensemble: &Ensemble) -> Linearised {
        let each_model = || (0..self.subproblems.len()).into_par_iter().with_min_len(GRAIN);
        let models: Vec<_> = each_model().map(|model| self.linearise_model(ensemble, model)).collect();
        let row = |model: usize| {
            let (transposed, couplings) = (models[model].feature_slopes.transpose(), &self.couplings[model]);
            let block =
                |other: usize| &transposed * &models[other].feature_slopes * *couplings.get(&other).unwrap_or(&0.0);
            let left = couplings.range(..model).map(|(&other, _)| (other, block(other))).collect();
            BlockRow { diagonal: block(model) + &models[model].own.matrix, left }
        };
        let rows = each_model().map(row).collect();
        Linearised { models, rows, caution: ensemble.caution.clone() }
    }

    fn step(&self, from: &Ensemble, linear: &mut Linearised, damping: f64) -> Option<(Ensemble, f64)> {
        let (mut steps, mut trials) = (self.damped_steps(linear, damping)?, from.trials.clone());
        for ((subproblem, trial), step) in self.subproblems.iter().zip(&mut trials).zip(&mut steps) {
            advance(subproblem, trial, step);
        }
        let descent: f64 = linear.models.iter().zip(&steps).map(|(model, step)| model.downhill.dot(step)).sum();
        let predicted = 2.0 * descent - blocks::dot(&steps, &blocks::multiply(&linear.rows, &steps));
        let mut reached = self.at(trials);

        let share = predicted.abs() / self.subproblems.len() as f64;
        for (model, step) in steps.iter().enumerate() {
            let own = &linear.models[model].own;
            let expected = from.own_costs[model] + 2.0 * own.gradient.dot(step) + step.dot(&(&own.matrix * step));
            let awkward = reached.own_costs[model] - expected > AWKWARD * share;
            let caution = linear.caution[model] * if awkward { CAUTION_RISE } else { CAUTION_FALL };
            linear.caution[model] = caution.clamp(1.0, MOST_CAUTION);
        }
        reached.caution.clone_from(&linear.caution);
        Some((reached, predicted))
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::{fit_together, isotropic_points, isotropic_problem};
    use super::super::{Limit, Problem, Smoothness};

    /// Noisy points, since the penalty is scaled by the misfit.
    fn smoothed(weight: f64) -> Vec<(f64, f64)> {
        let truths = [(0.1, 20.0), (0.4, 50.0), (0.2, 30.0)];
        let points = truths.map(|(nugget, range)| isotropic_points(nugget, range).with_noise(0.02));
        let differences = vec![vec![(0, 0.5), (1, -1.0), (2, 0.5)]];
        let smoothness = Smoothness { differences, contributions: weight, ranges: weight, allowance: None };
        let problem = Problem { smoothness, ..isotropic_problem(Limit { min: 1.0, max: 500.0 }) };
        let solutions = fit_together(problem, &points);
        solutions.iter().map(|own| (own.model.nugget[0][0], own.model.structures[0].ranges[0].ln())).collect()
    }

    #[test]
    fn a_heavier_penalty_straightens_nuggets_and_log_ranges() {
        let bend = |models: Vec<(f64, f64)>| {
            let [first, middle, last] = models[..] else { unreachable!() };
            (middle.0 - 0.5 * (first.0 + last.0)).hypot(middle.1 - 0.5 * (first.1 + last.1))
        };
        let [free, light, heavy] = [0.0, 10.0, 1e7].map(|weight| bend(smoothed(weight)));
        assert!(free > 0.6 && light < 0.9 * free && heavy < 1e-4, "{free}, {light}, {heavy}");
    }
}
