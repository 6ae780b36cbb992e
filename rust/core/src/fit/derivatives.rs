//! The analytic derivatives of a model's misfit.

use nalgebra::{DMatrix, DVector};

use super::search_space::Effect;
use super::subproblem::{UnitVariograms, WeightedVariogram};
use super::{Contributions, Subproblem, Trial};
use crate::geometry::{Point, axes_derivatives, dot};

/// Gauss-Newton terms of half a cost: its gradient, and the Gram matrix of the residuals' derivatives.
#[derive(Debug, Clone)]
pub(crate) struct NormalEquations {
    pub matrix: DMatrix<f64>,
    pub gradient: DVector<f64>,
}

impl NormalEquations {
    pub fn new(jacobian: &DMatrix<f64>, residuals: &DVector<f64>) -> Self {
        let mut matrix = DMatrix::zeros(jacobian.ncols(), jacobian.ncols());
        for i in 0..jacobian.ncols() {
            for j in 0..=i {
                matrix[(i, j)] = jacobian.column(i).dot(&jacobian.column(j));
                matrix[(j, i)] = matrix[(i, j)];
            }
        }
        Self { matrix, gradient: jacobian.tr_mul(residuals) }
    }
}

/// How one free parameter moves one structure's unit variogram at each distinct lag.
pub(crate) struct Slope {
    parameter: usize,
    structure: usize,
    at_lags: Vec<f64>,
}

/// A separation as one structure sees it.
struct Reduced {
    /// Along each axis, in units of its range.
    along: Point,
    length: f64,
    /// The slope of the shape, over `length`.
    steepness: f64,
}

impl Subproblem {
    pub fn slopes(&self, trial: &Trial) -> Vec<Slope> {
        let (separations, mut slopes) = (&self.lags.separations, Vec::new());
        for (structure, &shape) in trial.types.iter().enumerate() {
            let geometry = self.space.geometry(structure, &trial.parameters);
            let (basis, axes) = geometry.basis(shape);
            let turnings = axes_derivatives(&axes, geometry.angles[2]);
            let reduce = |&separation: &Point| {
                let (along, length) = basis.reduce(separation);
                Reduced {
                    along,
                    length,
                    steepness: if length > 0.0 { basis.profile.at(length).1 / length } else { 0.0 },
                }
            };
            let reduced: Vec<_> = separations.iter().map(reduce).collect();
            for (parameter, effect) in self.space.effects(structure, &trial.parameters) {
                let mut at_lags = match effect {
                    Effect::LogRange(axis) => {
                        reduced.iter().map(|own| -own.steepness * own.along[axis] * own.along[axis]).collect()
                    }
                    Effect::Angle(angle) => {
                        let turning =
                            [0, 1, 2].map(|axis| turnings[angle][axis].map(|part| part / geometry.ranges[axis]));
                        let slope = |(own, &separation): (&Reduced, &Point)| {
                            own.steepness * dot(own.along, turning.map(|axis| dot(axis, separation)))
                        };
                        reduced.iter().zip(separations).map(slope).collect()
                    }
                    Effect::Exponent => {
                        reduced.iter().map(|own| own.length).map(basis.profile.exponent_slope()).collect()
                    }
                };
                self.lags.average(&mut at_lags);
                slopes.push(Slope { parameter, structure, at_lags });
            }
        }
        slopes
    }

    /// The normal equations of one variogram, over the free parameters and then its contributions.
    pub fn normal_equations(
        &self,
        variogram: &WeightedVariogram,
        unit_variograms: &UnitVariograms,
        slopes: &[Slope],
        contributions: &Contributions,
    ) -> NormalEquations {
        let (points, free, terms) = (variogram.lags.len(), self.space.free.len(), self.terms());
        let design = variogram.design(unit_variograms);
        let mut jacobian = DMatrix::zeros(points, free + terms);
        for Slope { parameter, structure, at_lags } in slopes {
            let contribution = contributions[structure + 1];
            let column = &mut jacobian.as_mut_slice()[parameter * points..][..points];
            for ((slope, &lag), root) in column.iter_mut().zip(&variogram.lags).zip(variogram.root_weights.as_slice()) {
                *slope += contribution * root * at_lags[lag];
            }
        }
        jacobian.columns_mut(free, terms).copy_from(&design);
        let residuals = design * DVector::from_column_slice(&contributions[..terms]) - &variogram.values;
        NormalEquations::new(&jacobian, &residuals)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::super::Limit;
    use super::super::testing::{Points, free_constraints, model_with};
    use crate::model::Shape;
    use crate::testing::seeded;

    proptest! {
        #![proptest_config(seeded(40))]

        #[test]
        fn the_gradient_is_that_of_the_misfit(
            ranges in [20.0..90.0, 10.0..60.0, 5.0..30.0f64],
            angles in [0.0..180.0, -60.0..60.0, -60.0..60.0f64],
            separations_per_point in 1..4usize,
            shared_angles: bool,
        ) {
            let mut constraints = free_constraints(2);
            constraints.geometry.shared_angles = shared_angles;
            let second = &mut constraints.geometry.structures[1];
            (second.types, second.exponent) = (vec![Shape::Stable], Some(Limit { min: 0.2, max: 2.0 }));
            second.ratios[0] = Some(Limit { min: 0.01, max: 100.0 });
            let truth = model_with(0.1, &[(0.9, [70.0, 30.0, 12.0], [40.0, -20.0, 10.0])]);
            let subproblem = Points::exact(&truth, separations_per_point).subproblem(constraints);
            let trial = subproblem.trial(&model_with(0.2, &[(0.3, ranges, angles), (0.4, [50.0, 40.0, 9.0], [10.0; 3])]));

            let unit_variograms = subproblem.unit_variograms(&trial.types, &trial.parameters);
            let (variogram, slopes) = (&subproblem.variograms[0], subproblem.slopes(&trial));
            let gradient = subproblem.normal_equations(variogram, &unit_variograms, &slopes, &trial.contributions[0]).gradient;
            for parameter in 0..trial.parameters.len() {
                let [below, above] = [-1e-6, 1e-6].map(|step| {
                    let mut moved = trial.clone();
                    moved.parameters[parameter] += step;
                    subproblem.misfit_of(&moved)
                });
                prop_assert!((2.0 * gradient[parameter] - (above - below) / 2e-6).abs() < 1e-6, "parameter {parameter}");
            }
        }
    }
}
