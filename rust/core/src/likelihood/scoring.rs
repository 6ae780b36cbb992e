//! Fisher scoring within limits, and what the curvature at the top says: the evidence, and plausible other models.

use nalgebra::{Cholesky, DMatrix, DVector, Dyn};
use rayon::prelude::*;

use super::evaluation::{Evaluation, Likelihood};
use super::parameters::Parameters;
use super::posterior::{Local, Posterior};
use super::{Problem, Samples, Sets, Solution};
use crate::error::invalid;
use crate::{Control, Result, SimdLevel};

const MOST_PASSES: usize = 80;
/// The longest step, in logs and radians: beyond it the curvature is another.
const LONGEST_STEP: f64 = 2.0;
/// A step must be this short before the search gives up on it.
const SHORTEST_STEP: f64 = 1e-4;
/// The gradient's turns over so many of the last steps correct the curvature, but not over a step longer than this.
const SECANTS: usize = 3;
const LONGEST_SECANT: f64 = 0.6;
/// The curvature of a parameter that nothing determines, such as the azimuth of a circle.
const LEAST_CURVATURE: f64 = 1e-3;
/// How many times stiffer than all else a constraint is made, to hold it in a step.
const RIGID: f64 = 1e6;
/// Probes of the information in a pass: enough to steer by, and enough for intervals good to a few per cent.
const STEERING_PROBES: usize = 64;
const FINAL_PROBES: usize = 1024;
/// How many times the foreseen gain a climb may still make.
const OPTIMISM: f64 = 4.0;

/// Solves each problem on the same samples and sets.
///
/// ```
/// use vario_core::fit::{Constraints, GeometryLimits, Limit, SillLimits};
/// use vario_core::likelihood::{Prior, Problem, Samples, Sets, blocks, maximise};
/// use vario_core::{Control, SimdLevel, model::Model};
///
/// let points: Vec<_> = (0..100).map(|i| [f64::from(i), 0.0, 0.0]).collect();
/// let rows: Vec<f64> = (0..100).flat_map(|i| [if i % 2 == 0 { 7.0 } else { 3.0 }, 1.0]).collect();
/// let control = Control::default();
/// let sets = blocks(&points, 12, 4, 100, &control)?;
/// let geometry = GeometryLimits { structures: vec![], shared_angles: true, planar: true, azimuth_is_held: false };
/// let sills = vec![SillLimits { nugget: Limit::POSITIVE, contributions: vec![], sill: Limit::POSITIVE }];
/// let pure_nugget = Problem {
///     constraints: Constraints { geometry, sills },
///     anisotropy: None,
///     prior: Prior { variance: 4.0, trend: 4.0, range: 20.0, anisotropy: 1.0 },
///     starts: vec![Model { nugget: vec![vec![1.0]], structures: vec![] }],
///     dispersion: 1.0,
///     tolerance: 1e-6,
///     wanted: None,
///     draws: 0,
///     seed: 0,
/// };
/// let (samples, sets) = (Samples::new(&points, &rows)?, Sets { rows: &sets, size: 12, targets: 4 });
/// let solution = &maximise(&samples, sets, &[pure_nugget], SimdLevel::best(), &control)?[0];
/// assert!((solution.coefficients[0] - 5.0).abs() < 1e-9 && (solution.model.nugget[0][0] - 4.0).abs() < 0.1);
/// # Ok::<(), vario_core::Error>(())
/// ```
pub fn maximise(
    samples: &Samples,
    sets: Sets,
    problems: &[Problem],
    simd: SimdLevel,
    control: &Control,
) -> Result<Vec<Solution>> {
    sets.validate(samples.points.len())?;
    control.begin(problems.len());
    let solve = |problem: &Problem| {
        problem.validate()?;
        let likelihood = Likelihood { samples, sets, trend_variance: problem.prior.trend, simd, control };
        let posterior = Posterior { problem, parameters: Parameters::new(problem), likelihood };
        let solution = posterior.climb(posterior.best_start()?);
        control.advance();
        solution
    };
    problems.par_iter().map(solve).collect()
}

fn singular() -> crate::Error {
    invalid("the covariance of the samples", "singular", "allow a nugget, or fit fewer terms of a trend")
}

impl Posterior<'_> {
    fn best_start(&self) -> Result<Local> {
        let mut best: Option<(f64, Evaluation, DVector<f64>)> = None;
        for start in self.problem.starts.iter().flat_map(|start| self.parameters.near(start)) {
            let Some((value, evaluation)) = self.value(&start)? else { continue };
            let (value, start) = self.rescaled(&start, &evaluation).unwrap_or((value, start));
            if best.as_ref().is_none_or(|best| value > best.0) {
                best = Some((value, evaluation, start));
            }
        }
        let (_, evaluation, start) = best.ok_or_else(singular)?;
        self.about(start, &evaluation, STEERING_PROBES)?.ok_or_else(singular)
    }

    fn climb(&self, mut local: Local) -> Result<Solution> {
        let (mut reach, mut passes) = (LONGEST_STEP, 1);
        let mut secants: Vec<(DVector<f64>, DVector<f64>)> = Vec::new();
        let converged = loop {
            let mut curvature = curvature(&local.information, &local.prior_precision);
            for (step, turn) in secants.iter().rev().take(SECANTS).rev() {
                correct(&mut curvature, step, turn);
            }
            let Some(step) = self.step(&local, &curvature, reach) else {
                if secants.is_empty() {
                    break false;
                }
                // Corrections along nearly the same line can round to a curvature that is not positive definite.
                secants.clear();
                continue;
            };
            let promised = local.gradient.dot(&step) - 0.5 * step.dot(&(&curvature * &step));
            // A spherical's likelihood has corners, where the gradient never vanishes and the reach shrinks instead.
            if promised < self.problem.tolerance || reach < SHORTEST_STEP || passes == MOST_PASSES {
                break passes < MOST_PASSES;
            }
            if self.hopeless(&local) {
                break false;
            }
            passes += 1;
            let trial = self.about(self.parameters.admit(&local.x + &step), &local.evaluation, STEERING_PROBES)?;
            let Some(trial) = trial.filter(|trial| self.is_sound(trial)) else {
                reach = 0.25 * step.norm().min(reach);
                continue;
            };
            let gained = trial.value - local.value;
            reach = if gained < 0.1 * promised { 0.4 * step.norm() } else { LONGEST_STEP.min(2.0 * reach) };
            if step.norm() < LONGEST_SECANT {
                secants.push((&trial.x - &local.x, &local.gradient - &trial.gradient));
            } else if gained > 0.0 {
                secants.clear();
            }
            if gained > 0.0 {
                local = trial;
            }
        };
        if self.problem.draws > 0 {
            let closer = self.about(local.x.clone(), &local.evaluation, FINAL_PROBES)?;
            local = closer.filter(|closer| self.is_sound(closer)).unwrap_or(local);
        }
        self.solution(local, passes, converged).ok_or_else(singular)
    }

    /// Whether the search can go on from here, and end here.
    fn is_sound(&self, local: &Local) -> bool {
        local.gradient.norm().is_finite() && self.laplace(local).is_some_and(|(evidence, _)| evidence.is_finite())
    }

    /// The best step no longer than `reach`, that keeps to the limits of each parameter and of the sill.
    fn step(&self, local: &Local, curvature: &DMatrix<f64>, reach: f64) -> Option<DVector<f64>> {
        let (sill, limit, rise) = (self.parameters.sill(local.x.as_slice()), self.problem.sill(), self.rise(&local.x));
        let mut damping = 0.0;
        loop {
            let mut damped = curvature + DMatrix::identity(local.x.len(), local.x.len()) * damping;
            let mut step = self.boxed_step(local, &damped, &local.gradient)?;
            let wanted = sill * (1.0 + rise.dot(&step));
            if limit.clamp(wanted) != wanted {
                let stiffness = RIGID * damped.trace();
                damped += stiffness * &rise * rise.transpose();
                let pull = &local.gradient + stiffness * (limit.clamp(wanted) / sill - 1.0) * &rise;
                step = self.boxed_step(local, &damped, &pull)?;
            }
            if step.norm() <= reach || !step.norm().is_finite() || damping > RIGID * curvature.trace() {
                return Some(step);
            }
            damping = LEAST_CURVATURE.max(1.5 * damping);
        }
    }

    /// The gradient of the log of the sill.
    fn rise(&self, x: &DVector<f64>) -> DVector<f64> {
        let sill = self.parameters.sill(x.as_slice());
        DVector::from_fn(
            x.len(),
            |at, _| if at < self.parameters.coefficients.len() { x[at].exp() / sill } else { 0.0 },
        )
    }

    /// Newton's step. A parameter that it takes past a limit is held there, and the others are solved again.
    fn boxed_step(&self, local: &Local, curvature: &DMatrix<f64>, gradient: &DVector<f64>) -> Option<DVector<f64>> {
        let (x, limits) = (&local.x, &self.parameters.limits);
        let pressed = |at: usize| x[at] == if gradient[at] > 0.0 { limits[at].max } else { limits[at].min };
        let mut free: Vec<usize> = (0..x.len()).filter(|&at| !pressed(at)).collect();
        let mut held = DVector::zeros(x.len());
        loop {
            let right = (gradient - curvature * &held).select_rows(&free);
            let moves = curvature.select_rows(&free).select_columns(&free).cholesky()?.solve(&right);
            let mut step = held.clone();
            free.iter().zip(&moves).for_each(|(&at, &change)| step[at] = change);
            let room = |at: usize| limits[at].clamp(x[at] + step[at]) - x[at];
            let crossing = free.iter().copied().filter(|&at| limits[at].clamp(x[at] + step[at]) != x[at] + step[at]);
            let Some(first) = crossing.min_by(|&a, &b| (room(a) / step[a]).total_cmp(&(room(b) / step[b]))) else {
                return Some(step);
            };
            // Rounding must not leave it a hair inside its limit.
            held[first] = room(first) * (1.0 + 1e-12);
            free.retain(|&at| at != first);
        }
    }

    /// Whether a fixed sill takes one of the parameters' freedom.
    fn tied(&self) -> bool {
        self.problem.sill().is_fixed() && !self.parameters.coefficients.is_empty()
    }

    /// Laplace's approximation: the evidence, and the factor of the posterior's precision.
    fn laplace(&self, local: &Local) -> Option<(f64, Cholesky<f64, Dyn>)> {
        let mut prior = local.prior_precision.clone();
        if self.tied() {
            let rise = self.rise(&local.x);
            prior += RIGID * (1.0 + local.information.trace()) * &rise * rise.transpose();
        }
        let posterior = curvature(&local.information, &prior).cholesky()?;
        let prior = curvature(&DMatrix::zeros(local.x.len(), local.x.len()), &prior).cholesky()?;
        Some((local.value - 0.5 * (posterior.ln_determinant() - prior.ln_determinant()), posterior))
    }

    /// Whether several times the gain that the curvature foresees would still fall short of the evidence wanted.
    fn hopeless(&self, local: &Local) -> bool {
        let (Some(wanted), Some((evidence, precision))) = (self.problem.wanted, self.laplace(local)) else {
            return false;
        };
        evidence + OPTIMISM * 0.5 * local.gradient.dot(&precision.solve(&local.gradient)) < wanted
    }

    fn solution(&self, local: Local, passes: usize, converged: bool) -> Option<Solution> {
        let (evidence, posterior) = self.laplace(&local)?;
        let draws = self.draws(&local.x, &posterior)?;
        Some(Solution {
            model: self.parameters.model(local.x.as_slice()),
            coefficients: local.evaluation.coefficients.as_slice().to_vec(),
            log_likelihood: local.evaluation.plain,
            evidence,
            parameters: local.x.len() - usize::from(self.tied()),
            dispersion: if local.evaluation.dispersion.is_finite() { local.evaluation.dispersion } else { 1.0 },
            passes,
            converged,
            draws,
        })
    }
}

fn curvature(information: &DMatrix<f64>, prior: &DMatrix<f64>) -> DMatrix<f64> {
    let least = LEAST_CURVATURE + f64::EPSILON.sqrt() * 1e-4 * information.trace();
    information + prior + DMatrix::identity(prior.nrows(), prior.nrows()) * least
}

/// The information is the curvature only where the model is true. This BFGS update puts in what a step has shown.
fn correct(curvature: &mut DMatrix<f64>, step: &DVector<f64>, turn: &DVector<f64>) {
    let expected = &*curvature * step;
    let (expected_along, found_along) = (step.dot(&expected), step.dot(turn));
    if expected_along > 0.0 {
        // Powell's damping keeps the matrix positive definite.
        let trust = if found_along < 0.3 * expected_along { 0.7 / (1.0 - found_along / expected_along) } else { 1.0 };
        let turn = trust * turn + (1.0 - trust) * &expected;
        *curvature += &turn * turn.transpose() / step.dot(&turn) - &expected * expected.transpose() / expected_along;
    }
}
