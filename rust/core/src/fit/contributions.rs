//! The best contributions of a model for a given geometry. Each variogram is solved alone; only if that leaves a
//! matrix of an LMC indefinite are they solved together.

use super::derivatives::NormalEquations;
use super::quadratic::Quadratic;
use super::splitting::Splitting;
use super::subproblem::{UnitVariograms, WeightedVariogram};
use super::{Contributions, Subproblem, direct};

/// Stands in for a sill of zero where one is divided by.
const LEAST_SILL: f64 = 1e-100;

/// How closely to solve an LMC.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Precision {
    /// The largest error in a contribution near 1.
    pub tolerance: f64,
    pub iterations: usize,
}

impl Precision {
    /// As close as rounding allows.
    pub const FINAL: Self = Self { tolerance: 2e-14, iterations: 5000 };
}

/// Contributions, and the forces that keep an LMC's matrices semi-definite. A nearby problem starts from both.
#[derive(Debug, Clone, Default)]
pub(crate) struct BestContributions {
    pub contributions: Vec<Contributions>,
    pub forces: Vec<Contributions>,
}

impl Subproblem {
    pub(super) fn best_contributions(
        &self,
        unit_variograms: &UnitVariograms,
        near: Option<&BestContributions>,
        precision: Precision,
    ) -> BestContributions {
        let misfit = |variogram: &WeightedVariogram| {
            Quadratic::from_normal(&NormalEquations::new(&variogram.design(unit_variograms), &variogram.values), 0)
        };
        let misfits: Vec<_> = self.variograms.iter().map(misfit).collect();
        self.minimise(&misfits, near, precision)
    }

    /// The licit contributions within the limits that are nearest to `wanted`.
    pub(super) fn nearest_licit(&self, wanted: &[Contributions]) -> Vec<Contributions> {
        let distances: Vec<_> = wanted.iter().map(Quadratic::distance_to).collect();
        self.minimise(&distances, None, Precision::FINAL).contributions
    }

    /// The largest breach of a limit, relative to the sills of the two variables.
    pub(super) fn violation(&self, contributions: &[Contributions]) -> f64 {
        let sill = |variable: usize| contributions[direct(variable)].iter().sum::<f64>().max(LEAST_SILL);
        let breach = |(variogram, own): (&WeightedVariogram, &Contributions)| {
            variogram.limits.violation(own) / (sill(variogram.tail) * sill(variogram.head)).sqrt()
        };
        self.variograms.iter().zip(contributions).map(breach).fold(0.0, f64::max)
    }

    fn minimise(
        &self,
        costs: &[Quadratic],
        near: Option<&BestContributions>,
        precision: Precision,
    ) -> BestContributions {
        let contributions = costs.iter().zip(&self.variograms).map(|(cost, own)| cost.minimum(&own.limits)).collect();
        let separate = BestContributions { contributions, forces: Vec::new() };
        let plainly_licit = |term: usize| {
            let matrix = self.matrix(&separate.contributions, term);
            matrix.iter().all(|&contribution| contribution == 0.0) || matrix.cholesky().is_some()
        };
        if self.variables == 1 || (0..self.terms()).all(plainly_licit) {
            return separate;
        }
        let mut together = Splitting::new(self, costs).solve(near.unwrap_or(&separate), precision);
        self.restore_diagonals(&mut together.contributions);
        together
    }

    /// Rescales rows and columns, which keeps a matrix semi-definite, so that direct variograms meet their limits.
    fn restore_diagonals(&self, contributions: &mut [Contributions]) {
        for variable in 0..self.variables {
            let old = contributions[direct(variable)];
            let new = self.variograms[direct(variable)].limits.nearest(&old);
            for (variogram, cross) in self.variograms.iter().zip(&mut *contributions) {
                if (variogram.tail == variable) != (variogram.head == variable) {
                    // A diagonal that grows leaves the matrix semi-definite as it is.
                    for term in (0..self.terms()).filter(|&term| new[term] < old[term]) {
                        cross[term] *= (new[term] / old[term]).sqrt();
                    }
                }
            }
            contributions[direct(variable)] = new;
        }
    }
}
