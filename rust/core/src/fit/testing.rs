//! Small models, limits and points for the tests of fitting.

use super::{
    Constraints, GeometryLimits, Limit, Method, ModelLimits, Observations, Problem, SillLimits, Solution,
    StructureLimits, Subproblem, fit, variable_pairs,
};
use crate::geometry::{Point, unit_vector};
use crate::model::{Model, Shape, Structure};
use crate::{Control, Result};

/// A nugget and exponential structures, each given by its contribution, ranges and angles.
pub fn model_with(nugget: f64, structures: &[(f64, [f64; 3], [f64; 3])]) -> Model {
    let structure = |&(contribution, ranges, angles): &(f64, _, _)| Structure {
        shape: Shape::Exponential,
        contribution: vec![vec![contribution]],
        ranges,
        angles,
        exponent: None,
    };
    Model { nugget: vec![vec![nugget]], structures: structures.iter().map(structure).collect() }
}

/// Wide limits for exponential structures of one variable.
pub fn free_constraints(structures: usize) -> Constraints {
    let limits = StructureLimits {
        types: vec![Shape::Exponential],
        ranges: [Limit { min: 1.0, max: 1000.0 }; 3],
        ratios: [None; 2],
        angles: [Limit::FREE; 3],
        exponent: None,
        unit_range: false,
    };
    let contributions = vec![Limit::POSITIVE; structures];
    let structures = vec![limits; structures];
    Constraints {
        geometry: GeometryLimits { structures, shared_angles: true, planar: false, azimuth_is_held: false },
        sills: vec![SillLimits { nugget: Limit::POSITIVE, contributions, sill: Limit::FREE }],
    }
}

/// Eight lags in nine directions, each with `per_point` separations that fan out from its axis.
fn separations(per_point: usize) -> Vec<Point> {
    let mut separations = Vec::new();
    for direction in 0..9 {
        let (azimuth, dip) = (40.0 * f64::from(direction), [0.0, -35.0, -70.0][direction as usize % 3]);
        for lag in 1..=8 {
            let fanned = (0..per_point).map(|step| unit_vector(azimuth + 12.0 * step as f64, dip + 9.0 * step as f64));
            separations.extend(fanned.map(|line| line.map(|part| 6.0 * f64::from(lag) * part)));
        }
    }
    separations
}

pub fn largest_difference(a: &Model, b: &Model) -> f64 {
    let (a, b) = (a.gamma(0, 0), b.gamma(0, 0));
    separations(1).into_iter().map(|separation| (a(separation) - b(separation)).abs()).fold(0.0, f64::max)
}

pub struct Points {
    separations: Vec<Point>,
    values: Vec<Vec<f64>>,
    weights: Vec<f64>,
}

impl Points {
    pub fn exact(model: &Model, separations_per_point: usize) -> Self {
        let separations = separations(separations_per_point);
        let values_of = |(tail, head)| {
            let gamma = model.gamma(tail, head);
            let mean = |own: &[Point]| own.iter().map(|&separation| gamma(separation)).sum::<f64>() / own.len() as f64;
            separations.chunks(separations_per_point).map(mean).collect()
        };
        let values = variable_pairs(model.nugget.len()).map(values_of).collect();
        Self { values, weights: vec![1.0; separations.len() / separations_per_point], separations }
    }

    fn observations(&self) -> Vec<Observations<'_>> {
        self.values
            .iter()
            .map(|values| Observations { separations: &self.separations, values, weights: &self.weights })
            .collect()
    }

    pub fn subproblem(&self, Constraints { geometry, sills }: Constraints) -> Subproblem {
        Subproblem::new(geometry, &ModelLimits { sills, ..Default::default() }, &self.observations())
    }

    pub fn fit(&self, Constraints { geometry, sills }: Constraints, method: Method) -> Result<Solution> {
        let (models, smoothness) = (vec![ModelLimits { sills, ..Default::default() }], Default::default());
        let problem = Problem { geometry, models, smoothness, start: None, method, seed: 1, diagnose: true };
        Ok(fit(&problem, &self.observations(), &Control::default())?.remove(0))
    }
}
