//! One pass over the sets. Fixed runs of them are summed apart and then in order, so threads do not change a bit.

use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

use super::covariance::Covariance;
use super::gradient::Gradient;
use super::information::Information;
use super::panel::{Four, ROWS};
use super::system::Systems;
use super::{Samples, Sets};
use crate::simd::{Lanes, Task, Vector, vectorized};
use crate::{Control, Result};

/// As many as the widest vector has lanes.
const SETS_IN_A_RUN: usize = 8;

/// Sums over the targets.
pub(super) struct Sums {
    pub targets: f64,
    /// Of the logs of the kriging variances.
    pub log_variance: f64,
    /// Of the products of the standardised kriging errors of the data's columns.
    pub squares: DMatrix<f64>,
    /// Of the squares and fourth powers of the residuals' standardised kriging errors.
    pub powers: [f64; 2],
    /// By the kernel's parameters, as if every structure had a contribution of 1.
    pub gradient: DVector<f64>,
    /// Only the upper triangle is right.
    pub information: DMatrix<f64>,
}

impl Sums {
    fn merge(mut self, other: Self) -> Self {
        self.targets += other.targets;
        self.log_variance += other.log_variance;
        self.squares += other.squares;
        self.powers = [0, 1].map(|power| self.powers[power] + other.powers[power]);
        self.gradient += other.gradient;
        self.information += other.information;
        self
    }
}

/// What a pass needs to know to differentiate.
#[derive(Clone, Copy)]
pub(super) struct Derivatives<'a> {
    /// See [`super::evaluation::Evaluation::residuals`].
    pub residuals: &'a DMatrix<f64>,
    /// How many to a set. With one for each target, the information is exact.
    pub probes: usize,
}

pub(super) struct Pass<'a> {
    pub covariance: &'a Covariance,
    pub samples: &'a Samples<'a>,
    pub sets: Sets<'a>,
    pub derivatives: Option<Derivatives<'a>>,
    pub control: &'a Control,
}

struct Workspace<S: Lanes> {
    systems: Systems<S>,
    gradient: Gradient<S>,
    information: Information<S>,
}

impl Task for Pass<'_> {
    type Output = Result<Option<Sums>>;

    fn run<S: Lanes>(self, simd: S) -> Self::Output {
        let workspace = || {
            let systems = Systems::new(simd, self.covariance, self.samples, self.sets);
            let gradient = Gradient::new(&systems, self.samples.width);
            Workspace { information: Information::new(&systems, self.covariance), gradient, systems }
        };
        let sum = |workspace: &mut Workspace<S>, rows: &[u32]| {
            self.control.check()?;
            let batches = rows.chunks(S::F64_LANES * self.sets.size);
            Ok(batches.map(|rows| self.batch(simd, workspace, Sets { rows, ..self.sets })).reduce(Sums::merge))
        };
        // A workspace takes as long to make as a run to solve, so each thread makes only a few.
        let runs = self.sets.rows.par_chunks(SETS_IN_A_RUN * self.sets.size);
        let fewest = (runs.len() / (2 * rayon::current_num_threads())).max(2);
        let sums = runs.with_min_len(fewest).map_init(workspace, sum).collect::<Result<Vec<_>>>()?;
        Ok(sums.into_iter().flatten().reduce(Sums::merge))
    }
}

impl Pass<'_> {
    /// The sums of as many `sets` as there are lanes, or fewer.
    fn batch<S: Lanes>(&self, simd: S, workspace: &mut Workspace<S>, sets: Sets) -> Sums {
        let (Workspace { systems, gradient, information }, covariance) = (workspace, self.covariance);
        vectorized!(simd, systems.solve(covariance, self.samples, sets));
        let mut sums = vectorized!(simd, self.errors(systems));
        let Some(Derivatives { residuals, probes }) = self.derivatives else { return sums };

        let count = covariance.parameters();
        let mut slopes = vec![[systems.zero; ROWS]; count / ROWS];
        vectorized!(simd, gradient.add(systems, covariance, residuals, &mut slopes));
        let mut products = vec![[systems.zero; ROWS]; count * count / ROWS];
        for probe in 0..probes {
            vectorized!(simd, information.aim(gradient, sets, probe, probes));
            vectorized!(simd, information.add(systems, covariance, &mut products));
        }
        sums.gradient = totals(&slopes).into();
        sums.information = DMatrix::from_row_slice(count, count, &totals(&products));
        sums
    }

    #[inline(always)]
    fn errors<S: Lanes>(&self, systems: &Systems<S>) -> Sums {
        let (zero, width, targets) = (systems.zero, self.samples.width, systems.first_target..systems.places.len());
        let mut squares = DMatrix::zeros(width, width);
        for first in 0..width {
            for second in 0..=first {
                let mut sum = zero;
                for row in targets.clone() {
                    sum = systems.datum(row, first).mul_add(systems.datum(row, second), sum);
                }
                (squares[(first, second)], squares[(second, first)]) = (sum.sum(), sum.sum());
            }
        }
        let (mut count, mut log_variance, mut powers) = (zero, 0.0, [zero; 2]);
        for row in targets {
            count = count + systems.present[row];
            let lanes = systems.factor.reciprocals[row].numbers().iter().zip(systems.present[row].numbers());
            // In units of the sill the factors lie between 1 and a million, so their product cannot overflow.
            let unit = self.covariance.sill.sqrt();
            let product: f64 =
                lanes.map(|(reciprocal, &present)| if present > 0.0 { reciprocal * unit } else { 1.0 }).product();
            log_variance -= 2.0 * product.ln();
            if let Some(Derivatives { residuals, .. }) = self.derivatives {
                let mut error = zero;
                for column in 0..width {
                    error = systems.datum(row, column).mul_add(zero.like(residuals[(column, 0)]), error);
                }
                powers = [powers[0] + error.square(), powers[1] + error.square().square()];
            }
        }
        Sums {
            targets: count.sum(),
            log_variance: log_variance + count.sum() * self.covariance.sill.ln(),
            squares,
            powers: [powers[0].sum(), powers[1].sum()],
            gradient: DVector::zeros(0),
            information: DMatrix::zeros(0, 0),
        }
    }
}

fn totals<S: Lanes>(fours: &[Four<S>]) -> Vec<f64> {
    fours.as_flattened().iter().map(|sum: &Vector<S>| sum.numbers().iter().sum()).collect()
}
