//! The contributions of an LMC, whose matrices must be positive semi-definite.
//!
//! Douglas-Rachford splitting alternates between two problems that are easy apart: each variogram's own exact
//! solution, and the nearest semi-definite matrices. Anderson acceleration mixes its recent iterates.

use nalgebra::{DMatrix, DVector};

use super::contributions::{BestContributions, Precision};
use super::quadratic::Quadratic;
use super::subproblem::WeightedVariogram;
use super::{Contributions, Subproblem, direct};
use crate::model::project_psd;

/// Earlier iterates that Anderson acceleration mixes.
const MEMORY: usize = 6;
/// A mixed iterate whose step is this many times the last one's is dropped for a plain one.
const DIVERGING: f64 = 2.0;
/// Recent changes are nearly parallel, so their Gram matrix needs this share of ridge.
const MIXING_RIDGE: f64 = 1e-9;
/// A mix with a larger factor than this amplifies rounding, and is not used.
const LARGEST_MIX: f64 = 1e4;
/// Ridges on the mean Gram matrix, as shares of a term's own curvature and of the nugget's. Without them two alike
/// structures, or one that is zero at all lags, would get no stiffness.
const OWN_RIDGE: f64 = 1e-4;
const COMMON_RIDGE: f64 = 1e-9;

pub(super) struct Splitting<'a> {
    subproblem: &'a Subproblem,
    /// Each variogram's cost with a spring toward the semi-definite matrices added to its Gram matrix.
    sprung: Vec<Quadratic>,
    /// The stiffness of that spring for each term.
    stiffness: Contributions,
}

struct Iterate {
    /// A value for each term of each variogram.
    position: DVector<f64>,
    /// The semi-definite matrices nearest to the position.
    licit: Vec<Contributions>,
    /// The step that plain splitting takes from here. It is zero at the solution.
    step: DVector<f64>,
}

/// From one iterate to the next.
struct Change {
    position: DVector<f64>,
    step: DVector<f64>,
}

impl<'a> Splitting<'a> {
    pub fn new(subproblem: &'a Subproblem, costs: &[Quadratic]) -> Self {
        let (terms, variables) = (subproblem.terms(), subproblem.variables);
        let mean_gram = DMatrix::from_fn(terms, terms, |i, j| {
            (0..variables).map(|variable| costs[direct(variable)].gram[i][j]).sum::<f64>() / variables as f64
        });
        let ridge = mean_gram.diagonal().map(|curvature| OWN_RIDGE * curvature + COMMON_RIDGE * mean_gram[(0, 0)]);
        let gram = mean_gram + DMatrix::from_diagonal(&ridge);
        let inverse = gram.clone().try_inverse().unwrap_or(DMatrix::identity(terms, terms));
        // Splitting is fastest with a stiffness between a term's curvature alone and what is left once the others yield.
        let mut stiffness = Contributions::default();
        for term in 0..terms {
            let (alone, left) = (gram[(term, term)], inverse[(term, term)].recip());
            stiffness[term] = 0.5 * alone.powf(0.25) * left.powf(0.75);
        }
        let mut sprung = costs.to_vec();
        for (cost, variogram) in sprung.iter_mut().zip(&subproblem.variograms) {
            (0..terms).for_each(|term| cost.gram[term][term] += copies(variogram) * stiffness[term]);
        }
        Self { subproblem, sprung, stiffness }
    }

    pub fn solve(&self, near: &BestContributions, precision: Precision) -> BestContributions {
        let (terms, variograms) = (self.subproblem.terms(), self.subproblem.variograms.len());
        let mut current = self.at(DVector::from_fn(variograms * terms, |index, _| {
            let (variogram, term) = (index / terms, index % terms);
            let force = near.forces.get(variogram).map_or(0.0, |forces| forces[term]);
            near.contributions[variogram][term] + force / self.stiffness[term]
        }));
        let mut history: Vec<Change> = Vec::new();
        for _ in 0..precision.iterations {
            if current.step.amax() <= precision.tolerance {
                break;
            }
            let mut next = self.at(mixed(&current, &history));
            let converging = next.step.norm() < DIVERGING * current.step.norm();
            if !history.is_empty() && !converging {
                history.clear();
                next = self.at(&current.position + &current.step);
            }
            if history.len() == MEMORY {
                history.remove(0);
            }
            history.push(Change { position: &next.position - &current.position, step: &next.step - &current.step });
            current = next;
        }
        let mut forces = vec![Contributions::default(); variograms];
        for (index, position) in current.position.iter().enumerate() {
            let (variogram, term) = (index / terms, index % terms);
            forces[variogram][term] = (position - current.licit[variogram][term]) * self.stiffness[term];
        }
        BestContributions { contributions: current.licit, forces }
    }

    fn at(&self, position: DVector<f64>) -> Iterate {
        let (variograms, terms) = (&self.subproblem.variograms, self.subproblem.terms());
        let mut licit = vec![Contributions::default(); variograms.len()];
        for (own, values) in licit.iter_mut().zip(position.as_slice().chunks(terms)) {
            own[..terms].copy_from_slice(values);
        }
        for term in 0..terms {
            let mut matrix = self.subproblem.matrix(&licit, term);
            project_psd(&mut matrix);
            for (own, variogram) in licit.iter_mut().zip(variograms) {
                own[term] = matrix[(variogram.tail, variogram.head)];
            }
        }
        let mut step = DVector::zeros(position.len());
        for (index, variogram) in variograms.iter().enumerate() {
            let mut cost = self.sprung[index];
            for term in 0..terms {
                let reflected = 2.0 * licit[index][term] - position[index * terms + term];
                cost.target[term] += copies(variogram) * self.stiffness[term] * reflected;
            }
            let best = cost.minimum(&variogram.limits);
            (0..terms).for_each(|term| step[index * terms + term] = best[term] - licit[index][term]);
        }
        Iterate { position, licit, step }
    }
}

/// How often a variogram's contribution stands in its matrix.
fn copies(variogram: &WeightedVariogram) -> f64 {
    if variogram.is_direct() { 1.0 } else { 2.0 }
}

/// Anderson's next position: the mix of recent changes that would leave the least step.
fn mixed(current: &Iterate, history: &[Change]) -> DVector<f64> {
    let count = history.len();
    let ridge = |i: usize, j: usize| if i == j { 1.0 + MIXING_RIDGE } else { 1.0 };
    let gram = DMatrix::from_fn(count, count, |i, j| history[i].step.dot(&history[j].step) * ridge(i, j));
    let mut next = &current.position + &current.step;
    if let Some(factor) = gram.cholesky() {
        let mix = factor.solve(&DVector::from_fn(count, |i, _| history[i].step.dot(&current.step)));
        if mix.amax() < LARGEST_MIX {
            for (share, change) in mix.iter().zip(history) {
                next.axpy(-share, &change.position, 1.0);
                next.axpy(-share, &change.step, 1.0);
            }
        }
    }
    next
}
