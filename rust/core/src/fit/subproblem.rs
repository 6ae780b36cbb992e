//! One model's share of a problem: its points, its limits and its misfit.
//!
//! Each variogram is held in a unit of its own that brings its contributions near 1, so that one set of tolerances
//! suits all data. That scaling leaves the misfit as it is.

use nalgebra::{DMatrix, DVector};

use super::quadratic::ScaledLimits;
use super::separations::Lags;
use super::{
    Contributions, Geometry, GeometryLimits, Limit, ModelLimits, Observations, SearchSpace, SoftLimit, between, direct,
    variable_pairs, variables_with,
};
use crate::model::{Matrix, Model, Shape, Structure};

/// The points of one variogram, weighted so that the misfit is a plain sum of squares.
#[derive(Debug, Clone)]
pub(crate) struct WeightedVariogram {
    pub tail: usize,
    pub head: usize,
    pub unit: f64,
    pub limits: ScaledLimits,
    /// Each point's number among the distinct lags.
    pub lags: Vec<usize>,
    /// The root of each point's weight, times the unit.
    pub root_weights: DVector<f64>,
    /// Each point's value, times the root of its weight.
    pub values: DVector<f64>,
}

#[derive(Debug, Clone)]
pub(crate) struct Subproblem {
    pub space: SearchSpace,
    pub lags: Lags,
    pub variograms: Vec<WeightedVariogram>,
    /// The size of the LMC's matrices, or 1 where the variograms are not tied by any.
    pub variables: usize,
    pub soft_limits: Vec<SoftLimit>,
}

/// A model under trial, on the optimiser's scale.
#[derive(Debug, Clone)]
pub(crate) struct Trial {
    pub types: Vec<Shape>,
    /// A value for each free parameter of the search space.
    pub parameters: Vec<f64>,
    /// Those of each variogram, in its unit.
    pub contributions: Vec<Contributions>,
}

/// Each structure's variogram, for a contribution of 1, at each distinct lag.
pub(crate) type UnitVariograms = Vec<Vec<f64>>;

impl Subproblem {
    pub fn new(geometry: GeometryLimits, limits: &ModelLimits, observations: &[Observations]) -> Self {
        let variables = variables_with(observations.len());
        let (lags, lags_of_points) = Lags::distinct(observations);
        let units = units_of(observations, variables);
        let mut variograms = Vec::with_capacity(observations.len());
        for (index, ((tail, head), own_lags)) in variable_pairs(variables).zip(lags_of_points).enumerate() {
            let (Observations { values, weights, .. }, unit) = (observations[index], units[index]);
            let mut scaled = ScaledLimits::new(&limits.sills[index], unit);
            // A zero on the diagonal empties its row; said outright, the solver need not creep up on it.
            for variable in [tail, head] {
                for (limit, diagonal) in scaled.terms.iter_mut().zip(limits.sills[direct(variable)].terms()) {
                    if diagonal.max == 0.0 {
                        *limit = Limit::fixed(limit.clamp(0.0));
                    }
                }
            }
            variograms.push(WeightedVariogram {
                tail,
                head,
                unit,
                limits: scaled,
                lags: own_lags,
                root_weights: DVector::from_fn(values.len(), |point, _| weights[point].sqrt() * unit),
                values: DVector::from_fn(values.len(), |point, _| weights[point].sqrt() * values[point]),
            });
        }
        Self { space: SearchSpace::new(geometry), lags, variograms, variables, soft_limits: limits.soft_limits.clone() }
    }

    /// Models of one variable as one: they share a geometry, and each keeps its own contributions.
    pub fn pooled(subproblems: &[Self]) -> Self {
        let mut pool = subproblems[0].clone();
        for other in &subproblems[1..] {
            let mut variogram = other.variograms[0].clone();
            if other.lags != subproblems[0].lags {
                let first = pool.lags.push(&other.lags.separations);
                variogram.lags.iter_mut().for_each(|lag| *lag += first);
            }
            pool.variograms.push(variogram);
        }
        pool
    }

    /// How many terms the model has: the nugget and the structures.
    pub fn terms(&self) -> usize {
        self.space.structures() + 1
    }

    /// The misfit of a model that is zero everywhere, which is the yardstick for all others.
    pub fn null_misfit(&self) -> f64 {
        self.variograms.iter().map(|variogram| variogram.values.norm_squared()).sum()
    }

    pub fn evaluate(&self, structure: usize, shape: Shape, parameters: &[f64], unit_variogram: &mut Vec<f64>) {
        let (basis, _) = self.space.geometry(structure, parameters).basis(shape);
        self.lags.evaluate(&basis, unit_variogram);
    }

    pub fn unit_variograms(&self, types: &[Shape], parameters: &[f64]) -> UnitVariograms {
        let mut unit_variograms = vec![Vec::new(); types.len()];
        for (structure, own) in unit_variograms.iter_mut().enumerate() {
            self.evaluate(structure, types[structure], parameters, own);
        }
        unit_variograms
    }

    pub fn misfit(&self, unit_variograms: &UnitVariograms, contributions: &[Contributions]) -> f64 {
        self.variograms.iter().zip(contributions).map(|(variogram, own)| variogram.misfit(unit_variograms, own)).sum()
    }

    pub fn misfit_of(&self, trial: &Trial) -> f64 {
        self.misfit(&self.unit_variograms(&trial.types, &trial.parameters), &trial.contributions)
    }

    /// The misfit and the cost of the soft limits.
    pub fn cost(&self, unit_variograms: &UnitVariograms, trial: &Trial) -> f64 {
        self.misfit(unit_variograms, &trial.contributions) + self.soft_cost(trial)
    }

    /// One term's contributions to all variograms, as a matrix.
    pub fn matrix(&self, contributions: &[Contributions], term: usize) -> DMatrix<f64> {
        DMatrix::from_fn(self.variables, self.variables, |tail, head| contributions[between(tail, head)][term])
    }

    /// A trial in the user's units.
    pub fn model(&self, trial: &Trial) -> Model {
        let matrix = |term: usize| -> Matrix {
            let unscaled =
                |index: usize| self.variograms[index].limits.unscaled(term, trial.contributions[index][term]);
            let row = |tail: usize| (0..self.variables).map(|head| unscaled(between(tail, head))).collect();
            (0..self.variables).map(row).collect()
        };
        let structure = |(index, &shape): (usize, &Shape)| {
            let Geometry { ranges, angles, exponent } = self.space.geometry(index, &trial.parameters);
            let exponent = shape.has_exponent().then_some(exponent);
            Structure { shape, contribution: matrix(index + 1), ranges, angles, exponent }
        };
        Model { nugget: matrix(0), structures: trial.types.iter().enumerate().map(structure).collect() }
    }

    /// A model as a trial. Its types and geometry are brought within the limits; its contributions are not.
    pub fn trial(&self, model: &Model) -> Trial {
        let mut types = Vec::new();
        for (structure, limits) in model.structures.iter().zip(&self.space.limits.structures) {
            types.push(if limits.types.contains(&structure.shape) { structure.shape } else { limits.types[0] });
        }
        let mut contributions = vec![Contributions::default(); self.variograms.len()];
        for (own, variogram) in contributions.iter_mut().zip(&self.variograms) {
            for (term, matrix) in model.matrices().enumerate() {
                own[term] = matrix[variogram.tail][variogram.head] / variogram.unit;
            }
        }
        let geometries: Vec<_> = model.structures.iter().map(Geometry::of).collect();
        Trial { types, parameters: self.space.encode(&geometries), contributions }
    }
}

/// The unit of each variogram. Units that give every variable the same total weight suit the LMC solver, which has
/// one step size; their common level is that of the points.
fn units_of(observations: &[Observations], variables: usize) -> Vec<f64> {
    let or_one = |size: f64| if size > 0.0 { size } else { 1.0 };
    let (mut scales, mut levels) = (Vec::with_capacity(variables), 0.0);
    for variable in 0..variables {
        let Observations { values, weights, .. } = observations[direct(variable)];
        let scale = or_one(weights.iter().sum()).powf(-0.25);
        let mean = values.iter().map(|value| value.abs()).sum::<f64>() / values.len() as f64;
        levels += mean / scale.powi(2);
        scales.push(scale);
    }
    let level = or_one(levels / variables as f64);
    variable_pairs(variables).map(|(tail, head)| level * scales[tail] * scales[head]).collect()
}

impl WeightedVariogram {
    pub fn is_direct(&self) -> bool {
        self.tail == self.head
    }

    /// The weighted columns that the contributions multiply: a row for each point, a column for each term.
    pub fn design(&self, unit_variograms: &UnitVariograms) -> DMatrix<f64> {
        let (points, terms) = (self.lags.len(), unit_variograms.len() + 1);
        let root_weights = self.root_weights.as_slice();
        let mut columns = Vec::with_capacity(points * terms);
        columns.extend_from_slice(root_weights);
        for structure in unit_variograms {
            columns.extend(self.lags.iter().zip(root_weights).map(|(&lag, root)| root * structure[lag]));
        }
        DMatrix::from_vec(points, terms, columns)
    }

    fn misfit(&self, unit_variograms: &UnitVariograms, contributions: &Contributions) -> f64 {
        let mut misfit = 0.0;
        for ((&lag, root), value) in self.lags.iter().zip(self.root_weights.as_slice()).zip(self.values.as_slice()) {
            let mut gamma = contributions[0];
            for (structure, contribution) in unit_variograms.iter().zip(&contributions[1..]) {
                gamma += contribution * structure[lag];
            }
            misfit += (root * gamma - value).powi(2);
        }
        misfit
    }
}
