//! Kriging errors, by the likelihood's kernel: the means of finding blunders among very many samples.

use rayon::prelude::*;

use super::covariance::Covariance;
use super::problem::validate_model;
use super::system::Systems;
use super::{Samples, Sets};
use crate::model::Model;
use crate::simd::{Lanes, Task, vectorized};
use crate::{Control, Result, SimdLevel};

/// For the first target of each set, its value less the simple kriging estimate from the rest, and the kriging
/// variance. The values' mean is taken to be 0.
pub fn kriging_errors(
    samples: &Samples,
    sets: Sets,
    model: &Model,
    simd: SimdLevel,
    control: &Control,
) -> Result<Vec<[f64; 2]>> {
    validate_model(model)?;
    sets.validate(samples.points.len())?;
    simd.run(Errors { covariance: &Covariance::new(model, samples), samples, sets, control })?
}

struct Errors<'a> {
    covariance: &'a Covariance,
    samples: &'a Samples<'a>,
    sets: Sets<'a>,
    control: &'a Control,
}

impl Task for Errors<'_> {
    type Output = Result<Vec<[f64; 2]>>;

    fn run<S: Lanes>(self, simd: S) -> Self::Output {
        let Self { covariance, samples, sets, control } = self;
        let mut errors = vec![[0.0; 2]; sets.len()];
        let batches = errors.par_chunks_mut(S::F64_LANES).zip(sets.rows.par_chunks(S::F64_LANES * sets.size));
        let systems = || Systems::new(simd, covariance, samples, sets);
        batches.try_for_each_init(systems, |systems, (errors, rows)| {
            vectorized!(simd, systems.solve(covariance, samples, Sets { rows, ..sets }));
            let last = systems.places.len() - 1;
            let (scores, reciprocals) = (systems.datum(last, 0), systems.factor.reciprocals[last]);
            for ((error, score), reciprocal) in errors.iter_mut().zip(scores.numbers()).zip(reciprocals.numbers()) {
                *error = [score / reciprocal, reciprocal.powi(-2)];
            }
            control.check()
        })?;
        Ok(errors)
    }
}
