//! From samples to a model, without Python: `cargo run --release --example fit`.

use rand::{RngExt, SeedableRng};
use vario_core::estimator::{Experiment, Measure, Plan, Variogram};
use vario_core::fit::{Constraints, Limit, Observations, Problem, StructureLimits, fit};
use vario_core::model::Shape;
use vario_core::pairs::{Convention, Direction};
use vario_core::{Control, Result, SimdLevel};

/// A moving sum of 20 independent draws along a line, whose variogram rises straight to its sill at 20.
fn transect() -> (Vec<[f64; 3]>, Vec<f64>) {
    let mut random = rand_pcg::Pcg64::seed_from_u64(1);
    let draws: Vec<f64> = (0..50_000).map(|_| random.random_range(-1.0..1.0)).collect();
    draws.windows(20).enumerate().map(|(east, window)| ([east as f64, 0.0, 0.0], window.iter().sum::<f64>())).unzip()
}

fn fitted_range() -> Result<f64> {
    let ((points, values), control) = (transect(), Control::default());
    let plan = Plan {
        variograms: vec![Variogram { measure: Measure::Semivariogram, tail: 0, head: 0 }],
        directions: vec![Direction::omnidirectional(2.0, 25)],
        convention: Convention::Native,
        moments: false,
        simd: SimdLevel::best(),
    };
    let estimates = Experiment::new(&points, &[&values], &plan, &control)?.run(&control)?;
    let separations: Vec<_> = estimates.iter().map(|lag| [lag.distance, 0.0, 0.0]).collect();
    let (values, weights): (Vec<_>, Vec<_>) = estimates.iter().map(|lag| (lag.value, lag.pairs)).unzip();
    let observations = Observations { separations: &separations, values: &values, weights: &weights };

    let either = StructureLimits::isotropic(&[Shape::Spherical, Shape::Exponential], Limit { min: 1.0, max: 200.0 });
    let problem = Problem::least_squares(Constraints::of_one_variable(vec![either]));
    let model = fit(&problem, &[observations], &control)?.remove(0).model;
    println!("{model:?}");
    Ok(model.structures[0].ranges[0])
}

fn main() -> Result<()> {
    assert!((20.0..28.0).contains(&fitted_range()?), "the range should be near the window's length");
    Ok(())
}
