//! Small models, limits and points for the tests of fitting.

use super::{
    Constraints, Limit, Method, ModelLimits, Observations, Problem, Solution, StructureLimits, Subproblem, fit,
    variable_pairs,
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
    let limits = StructureLimits::anisotropic(&[Shape::Exponential], Limit { min: 1.0, max: 1000.0 });
    Constraints::of_one_variable(vec![limits; structures])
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

    /// With every other point too high and the rest too low, by this share.
    pub fn with_noise(mut self, share: f64) -> Self {
        for (point, value) in self.values.iter_mut().flatten().enumerate() {
            *value *= if point % 2 == 0 { 1.0 + share } else { 1.0 - share };
        }
        self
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

    pub fn fit(&self, constraints: Constraints, method: Method) -> Result<Solution> {
        let problem = Problem { method, ..Problem::least_squares(constraints) };
        Ok(fit(&problem, &self.observations(), &Control::default())?.remove(0))
    }
}

/// A model for each set of points, all with the limits of the problem's first.
pub fn fit_together(mut problem: Problem, points: &[Points]) -> Vec<Solution> {
    problem.models = vec![problem.models[0].clone(); points.len()];
    let observations: Vec<_> = points.iter().flat_map(Points::observations).collect();
    fit(&problem, &observations, &Control::default()).unwrap()
}

/// The exact points of a nugget and one isotropic exponential structure, with a sill of 1.
pub fn isotropic_points(nugget: f64, range: f64) -> Points {
    Points::exact(&model_with(nugget, &[(1.0 - nugget, [range; 3], [0.0; 3])]), 1)
}

/// One isotropic exponential structure, with a sill of 1.
pub fn isotropic_problem(range: Limit) -> Problem {
    let mut constraints = Constraints::of_one_variable(vec![StructureLimits::isotropic(&[Shape::Exponential], range)]);
    constraints.sills[0].sill = Limit::fixed(1.0);
    Problem::least_squares(constraints)
}
